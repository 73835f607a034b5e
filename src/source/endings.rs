//! What a file's name says of its format, and of the image that it was traced in.

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

/// In order of precedence: a folder's members are its files of the first format that it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    /// Of a neuron.
    Tracing,
    /// An ending that tracings share with other files, so that the content decides.
    Shared,
    Vti,
    Npy,
    Json,
    Csv,
}

const ENDINGS: [(&str, Format); 14] = [
    (".swc", Format::Tracing),
    (".eswc", Format::Tracing),
    (".swc.txt", Format::Tracing),
    (".traces", Format::Tracing),
    (".nmx", Format::Tracing),
    (".k.zip", Format::Tracing),
    (".nml", Format::Shared),
    (".asc", Format::Shared),
    (".xml", Format::Shared),
    (".zip", Format::Shared),
    (".vti", Format::Vti),
    (".npy", Format::Npy),
    (".json", Format::Json),
    (".csv", Format::Csv),
];

/// A file's name without its ending, and the format that the ending stands for.
pub(crate) fn split_name(path: &Path) -> (String, Option<Format>) {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let lower = name.to_ascii_lowercase();
    let unpacked = lower.strip_suffix(".gz").unwrap_or(&lower);
    let found = ENDINGS.iter().find_map(|&(ending, format)| Some((unpacked.strip_suffix(ending)?.len(), format)));
    found.map_or((name.to_string(), None), |(length, format)| (name[..length].to_owned(), Some(format)))
}

pub(crate) fn is_named_swc(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    name.contains("swc") && split_name(path).1 == Some(Format::Tracing) || split_name(path).1 == Some(Format::Csv)
}

/// Vaa3D names a tracing after its image, perhaps a seed point, and then the algorithm.
static IMAGE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i-u)\.(v3dpbd|v3draw|tiff?|raw|lsm|nrrd)[_.](x-?\d+_y-?\d+_z-?\d+_)?").expect("the pattern is valid")
});

/// The algorithm in such a name.
pub(crate) fn after_image_name(name: &str) -> Option<&str> {
    Some(&name[IMAGE.find(name)?.end()..]).filter(|rest| !rest.is_empty())
}

/// The image in such a name.
pub(crate) fn before_image_ending(name: &str) -> Option<&str> {
    Some(&name[..IMAGE.find(name)?.start()]).filter(|image| !image.is_empty())
}
