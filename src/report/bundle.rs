//! The inputs of a report: copied into it on request, and found again after it has moved.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use super::folder::Folder;
use crate::analysis::Analysis;
use crate::source::discover::is_same;

const FOLDER: &str = "inputs";

/// Each input that is to be bundled, and its name within the report. Files keep their names, which name the members.
pub(super) fn places(analysis: &Analysis) -> Vec<(PathBuf, String)> {
    let options = &analysis.options;
    let members = analysis.members.iter().map(|member| ("members", member.file.as_path()));
    let others = [("gold", &options.gold), ("image", &options.image)]
        .into_iter()
        .filter_map(|(kind, file)| Some((kind, file.as_deref()?)));
    let (mut places, mut taken) = (Vec::<(PathBuf, String)>::new(), HashSet::new());
    for (kind, file) in members.chain(others).filter(|_| options.bundle) {
        let name = |path: Option<&Path>| {
            path.and_then(Path::file_name).map(|name| name.to_string_lossy().replace(char::is_control, "_"))
        };
        let (own, parent) = (name(Some(file)).unwrap_or(kind.into()), name(file.parent()).unwrap_or("_".into()));
        let is_ambiguous =
            analysis.members.iter().filter(|other| other.file.file_name() == file.file_name()).count() > 1;
        let folders = (1..).map(|attempt| match attempt {
            1 if !is_ambiguous => String::new(),
            1 => format!("{parent}/"),
            _ => format!("{parent}-{attempt}/"),
        });
        // Some disks take names that differ in case for the same.
        let free = folders
            .map(|folder| format!("{FOLDER}/{kind}/{folder}{own}"))
            .find(|place| taken.insert(place.to_lowercase()));
        places.extend(free.map(|place| (file.to_owned(), place)));
    }
    places
}

/// `folder` is where the report goes. What lies in its place there already stays.
pub(super) fn add(analysis: &Analysis, folder: &Path, files: &mut Folder) {
    for (source, place) in places(analysis) {
        let copies = match analysis.image.as_ref().filter(|image| image.path() == source && source.is_dir()) {
            Some(image) => {
                let slice = |file: &PathBuf| {
                    (file.clone(), format!("{place}/{}", file.file_name().unwrap_or_default().display()))
                };
                image.files().iter().map(slice).collect()
            }
            None => vec![(source, place)],
        };
        for (source, place) in copies.into_iter().filter(|(source, place)| !is_same(source, &folder.join(place))) {
            files.add(place, move |out| std::io::copy(&mut std::fs::File::open(&source)?, out).map(drop));
        }
    }
}

/// Where `file`, an absolute path, may be now that it and the report in `folder` have moved together: the longest end of
/// its path that exists below a folder above the report.
pub(super) fn moved(file: &Path, folder: &Path) -> Option<PathBuf> {
    let mut parts = Vec::new();
    for part in file.components() {
        match part {
            Component::Normal(name) => parts.push(name),
            Component::ParentDir => _ = parts.pop(),
            _ => {}
        }
    }
    let below = |end: PathBuf| folder.ancestors().map(|above| above.join(&end)).find(|path| path.exists());
    (0..parts.len()).find_map(|start| below(parts[start..].iter().collect()))
}
