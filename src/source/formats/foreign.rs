//! Formats that are not read: what each is called, and what converts it to SWC.

use std::path::Path;

use crate::base::error::{Problem, Problems};

const XYZ2SWC: &str = "NeuroMorpho.Org's xyz2swc";
const NEUROML: (&str, &str) = ("NeuroML", XYZ2SWC);
const NEUROGLANCER: (&str, &str) = ("a Neuroglancer precomputed skeleton", "navis's read_precomputed and write_swc");
const CATMAID: (&str, &str) = ("a CATMAID skeleton in JSON", "CATMAID's own export, or pymaid and navis's write_swc");

const IMAGES: [&str; 5] = ["tif", "tiff", "v3draw", "v3dpbd", "nrrd"];

/// Endings, the format's name, and a converter.
const FORMATS: [(&[&str], (&str, &str)); 11] = [
    (&["dat", "nrx"], ("Neurolucida's binary format", "Neurolucida's own export to ASC or XML, or xyz2swc")),
    (&["hoc"], ("a NEURON model", XYZ2SWC)),
    (&["am", "amiramesh"], ("an Amira mesh", "nat's read.neuron and write.neuron, or xyz2swc")),
    (&["ims"], ("an Imaris file", XYZ2SWC)),
    (&["h5", "hdf5"], ("an HDF5 morphology", "morph-tool convert, or navis")),
    (&["ndf"], ("a NeuronJ tracing", "SNT, or xyz2swc")),
    (&["mtr"], ("a TREES toolbox file", "the toolbox's swc_tree, or xyz2swc")),
    (&["p"], ("a GENESIS cell", XYZ2SWC)),
    (&["rds", "rda"], ("R data", "nat's write.neurons")),
    (&["obj", "ply", "stl"], ("a mesh", "skeletor, or navis.skeletonize")),
    (&IMAGES, ("an image", "a tracer such as Vaa3D or SNT")),
];

fn words((name, converter): (&str, &str)) -> String {
    format!("is {name}, which is not read as a tracing; make SWC of it with {converter}")
}

/// What to say of a file, if its name shows it to be in such a format.
pub(crate) fn advice(file: &Path) -> Option<String> {
    for_ending(&file.extension()?.to_str()?.to_lowercase())
}

pub(in crate::source) fn is_named_as_image(file: &Path) -> bool {
    file.extension().is_some_and(|ending| IMAGES.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

fn for_ending(ending: &str) -> Option<String> {
    FORMATS.iter().find(|(endings, _)| endings.contains(&ending)).map(|&(_, format)| words(format))
}

/// `problems` are those of reading the file as SWC, which say little if it is none.
pub(super) fn instead_of(problems: Problems, file: &Path, bytes: &[u8]) -> Problems {
    advice(file).or_else(|| advice_by_content(bytes)).map_or(problems, |cause| Problem::general(cause).into())
}

/// What to say of a file, if its bytes show it to be in such a format.
pub(in crate::source) fn advice_by_content(bytes: &[u8]) -> Option<String> {
    let start = super::glimpse(bytes);
    let marks = [(&b"# AmiraMesh"[..], "am"), (b"# Avizo", "am"), (b"\x89HDF", "h5")];
    if let Some((_, ending)) = marks.iter().find(|(mark, _)| start.starts_with(mark)) {
        return for_ending(ending);
    }
    if start.iter().filter(|byte| !byte.is_ascii_whitespace()).take(3).eq(b"[[[") {
        return Some(words(CATMAID));
    }
    is_precomputed(bytes).then(|| words(NEUROGLANCER))
}

/// Two counts, 12 bytes for each vertex, 8 for each edge, and then the same number of further bytes for each vertex.
fn is_precomputed(bytes: &[u8]) -> bool {
    let [vertices, edges, ..] = bytes.as_chunks::<4>().0 else { return false };
    let [vertices, edges] = [vertices, edges].map(|count| u64::from(u32::from_le_bytes(*count)));
    let attributes = (bytes.len() as u64).checked_sub(8 + 12 * vertices + 8 * edges);
    vertices > 0 && attributes.is_some_and(|size| size % vertices == 0)
}

/// `root` is the name of the file's first element.
pub(super) fn other_xml(root: Option<&str>) -> Problem {
    Problem::general(match root {
        Some("neuroml" | "morphml") => words(NEUROML),
        Some(root) => format!(
            "is XML with the root {root:?}; only SNT's \"tracings\", NML's \"things\" and Neurolucida's \"mbf\" are read"
        ),
        None => "is not sound XML: it has no element".to_owned(),
    })
}
