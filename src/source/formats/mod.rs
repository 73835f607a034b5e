//! Tracings in other programs' formats, one file for each. `docs/inputs.md` says what is taken from which.
//!
//! A reader gives the [`Contents`] of a file, and [`parts`] decides whether those are several members or the pieces of one.
//! No reader recurses, and nothing is unpacked to disk.

mod archive;
mod asc;
mod foreign;
mod graph;
mod header;
mod lines;
mod mouselight;
mod neurolucida;
mod neurolucida_xml;
mod nml;
mod parts;
mod snt;
#[cfg(test)]
mod tests;
pub(super) mod xml;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use arborage_swc::{Morphology, NodeId, Reading, Remark, text};
pub(super) use archive::lists_tracings;
pub(crate) use foreign::advice;
pub(super) use foreign::{advice_by_content, is_named_as_image};
pub(crate) use header::{Calibration, gap_comment};

use crate::base::error::{Problem, Problems};
use crate::base::limits::MAX_NODES;
use crate::base::unit::Unit;
use crate::options::Options;

/// How much of a file is looked at to tell its format.
pub(super) const GLIMPSE: usize = 1 << 16;

/// The image that a tracing in voxels belongs to.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dataset {
    /// Empty if the file does not say.
    pub name: String,
    pub voxel_size: [f64; 3],
}

/// One member, as its file has it.
#[derive(Debug)]
pub(crate) struct Tracing {
    /// Its file. Where that holds several, its name within the file follows, as if that were a folder.
    pub file: PathBuf,
    pub morphology: Morphology,
    pub dataset: Option<Dataset>,
    /// Of its coordinates, or of the dataset's voxel size if it has one.
    pub unit: Option<Unit>,
    /// Repairs and doubts, each with its file.
    pub warnings: Vec<Problem>,
    /// Comments, which hold units and credit.
    pub header: Vec<String>,
    /// The nodes whose edge to their parent only crosses a gap.
    pub gaps: HashSet<NodeId>,
    /// The rest of an SWC file, if it is being fixed.
    pub remarks: Vec<Remark>,
}

/// What one file holds.
#[derive(Debug, Default)]
struct Contents {
    tracings: Vec<Tracing>,
    /// What the format says of them, if it says anything.
    relation: Option<parts::Relation>,
    /// Those about the file as a whole.
    warnings: Vec<Problem>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reader {
    Swc,
    Xml,
    Asc,
    MouseLight,
    Archive,
}

impl Tracing {
    pub fn new(file: PathBuf, morphology: Morphology) -> Self {
        Self {
            file,
            morphology,
            dataset: None,
            unit: None,
            warnings: Vec::new(),
            header: Vec::new(),
            gaps: HashSet::new(),
            remarks: Vec::new(),
        }
    }

    pub fn of_reading(file: &Path, reading: Reading) -> Self {
        let warnings = reading.warnings.iter().map(|warning| Problem::from(warning).in_file(file)).collect();
        let stated = Calibration::in_header(&reading.header);
        let voxel_size = stated.map(|stated| stated.voxel_size).filter(|&sides| sides != [1.0; 3]);
        Self {
            warnings,
            dataset: voxel_size.map(|voxel_size| Dataset { name: String::new(), voxel_size }),
            unit: stated.and_then(|stated| stated.unit),
            gaps: header::gaps(&reading.header, &reading.morphology),
            header: reading.header,
            ..Self::new(file.to_owned(), reading.morphology)
        }
    }

    pub fn calibration(&self) -> Calibration {
        let voxel_size = self.dataset.as_ref().map_or([1.0; 3], |dataset| dataset.voxel_size);
        Calibration { voxel_size, unit: self.unit }
    }

    /// Its header, with a comment on its unit and voxel size unless that states them as they now are.
    pub fn comments(&self) -> Vec<String> {
        let mut comments = self.header.clone();
        if Calibration::in_header(&comments) != Some(self.calibration()) {
            comments.retain(|comment| !Calibration::is_our_comment(comment));
            comments.extend(self.calibration().comment());
        }
        comments
    }

    /// With its voxel size applied, and in `unit` if it states its own.
    fn in_unit(self, unit: Unit) -> Self {
        let own = self.in_its_unit();
        let factor = own.unit.map_or(1.0, |from| from.factor_to(unit));
        Self { morphology: stretched(&own.morphology, [factor; 3]), unit: Some(unit), ..own }
    }

    /// With its voxel size applied.
    pub fn in_its_unit(self) -> Self {
        let Some(Dataset { voxel_size, .. }) = self.dataset else { return self };
        Self { morphology: stretched(&self.morphology, voxel_size), dataset: None, ..self }
    }
}

/// Radii are multiplied by the middle one of `factors`.
pub(crate) fn stretched(morphology: &Morphology, factors: [f64; 3]) -> Morphology {
    let (mut nodes, usual) = (morphology.nodes().to_vec(), crate::base::statistics::median(factors));
    for node in &mut nodes {
        node.position = [0, 1, 2].map(|axis| node.position[axis] * factors[axis]);
        node.radius *= usual;
    }
    Morphology::new(nodes).expect("the order is as it was")
}

/// `start` is the beginning of a file, unpacked and decoded. A name decides only where the content cannot.
fn reader_for(file: &Path, start: &[u8]) -> Reader {
    let is_named_swc = super::endings::is_named_swc(file);
    match start.trim_ascii_start() {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Reader::Archive,
        [b'<', ..] => Reader::Xml,
        [b'{', ..] => Reader::MouseLight,
        [b'(' | b';', ..] if !is_named_swc => Reader::Asc,
        _ => Reader::Swc,
    }
}

/// The beginning of `bytes` as text, or as they are if they are none.
pub(crate) fn glimpse(bytes: &[u8]) -> Vec<u8> {
    let mut start = Vec::new();
    if bytes.starts_with(&[0x1f, 0x8b]) {
        // What was unpacked before an error serves as well.
        let mut unpacked = std::io::Read::take(flate2::read::MultiGzDecoder::new(bytes), GLIMPSE as u64);
        _ = std::io::Read::read_to_end(&mut unpacked, &mut start);
    } else {
        start.extend(bytes.iter().take(GLIMPSE));
    }
    text::decode(&start).map(|text| text.into_owned()).unwrap_or(start)
}

/// Whether a file whose ending other programs use too holds a tracing. `start` is its [`glimpse`].
pub(super) fn is_tracing(file: &Path, start: &[u8]) -> bool {
    match reader_for(file, start) {
        Reader::Xml => xml::root_name(start).is_some_and(|root| ["tracings", "things", "mbf"].contains(&root.as_str())),
        Reader::MouseLight => mouselight::is_neurons(start),
        Reader::Asc | Reader::Archive => true,
        Reader::Swc => false,
    }
}

/// The tracings in the bytes of a file of any format that is read, each in the unit that it states.
///
/// `file` is its name in messages. Repairs are made without a word; [`Ensemble`](crate::Ensemble) tells of them.
pub fn read_tracings(file: &Path, bytes: &[u8]) -> Result<Vec<Morphology>, Problem> {
    let tracings = read(file, bytes, &Options::default()).map_err(Problems::first)?;
    Ok(tracings.into_iter().map(|tracing| tracing.in_its_unit().morphology).collect())
}

/// The unit that the file at `path` states. Of SWC only the start is read.
pub(crate) fn stated_unit(path: &Path, options: &Options) -> Option<Unit> {
    let start = glimpse(&super::discover::first_bytes(path, GLIMPSE).unwrap_or_default());
    if !path.is_file() || reader_for(path, &start) != Reader::Swc {
        return super::inspect::tracings_at(path, options).ok()?.first()?.unit;
    }
    let comments = text::lines(&start).filter_map(|(_, line)| line.trim_ascii_start().strip_prefix(b"#"));
    let header: Vec<String> = comments.map(|comment| text::in_any_code_page(comment).trim().to_owned()).collect();
    Calibration::in_header(&header)?.unit
}

/// The members in one file: at least one.
pub(crate) fn read(file: &Path, bytes: &[u8], options: &Options) -> Result<Vec<Tracing>, Problems> {
    let contents = match reader_for(file, &glimpse(bytes)) {
        Reader::Archive => archive::read(file, bytes, options),
        reader => read_unpacked(file, bytes, reader, options),
    };
    let contents = contents.map_err(|problems| problems.in_file(file))?;
    Ok(parts::members(file, contents, options.parts).map_err(|problem| problem.in_file(file))?)
}

fn read_unpacked(file: &Path, bytes: &[u8], reader: Reader, options: &Options) -> Result<Contents, Problems> {
    let one = |tracing| Contents { tracings: vec![tracing], ..Contents::default() };
    if reader == Reader::Swc {
        let reading = arborage_swc::parse(bytes).map_err(|error| foreign::instead_of(error.into(), file, bytes))?;
        let remarks = if options.keeps_remarks { arborage_swc::remarks(bytes) } else { Vec::new() };
        return Ok(one(Tracing { remarks, ..Tracing::of_reading(file, reading) }));
    }
    let decoded = text::decode(bytes)?;
    let text = text::in_any_code_page(&decoded);
    let contents = match (reader, xml::root_name(&decoded).as_deref()) {
        (Reader::Asc, _) => one(asc::read(file, &text)?),
        (Reader::MouseLight, _) => mouselight::read(file, &text)?,
        (_, Some("tracings")) => snt::read(file, &text)?,
        (_, Some("things")) => nml::read(file, &text)?,
        (_, Some("mbf")) => one(neurolucida_xml::read(file, &text)?),
        (_, root) => return Err(foreign::other_xml(root).into()),
    };
    if contents.tracings.iter().map(|tracing| tracing.morphology.nodes().len()).sum::<usize>() > MAX_NODES {
        return Err(too_many_nodes().into());
    }
    Ok(contents)
}

fn too_many_nodes() -> Problem {
    Problem::too_large(arborage_swc::Fault::TooManyNodes)
}

/// A part's own name, as the last component of a path.
fn within(file: &Path, name: &str) -> PathBuf {
    let name = name.replace(|own: char| own.is_control() || "/\\:".contains(own), "_");
    let name: String = name.trim_matches(['.', '_', ' ']).chars().take(120).collect();
    file.join(if name.is_empty() { "unnamed" } else { name.trim_end() })
}
