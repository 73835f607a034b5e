//! The inputs of a report: copied into it on request, and found again after it has moved.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use arborage_swc::{Morphology, Node};

use super::folder::Folder;
use crate::analysis::Analysis;
use crate::source::discover::{is_named_swc, is_same, source_file};

const FOLDER: &str = "inputs";

/// Each input that is to be bundled, and its name within the report. Files keep their names, which name the members.
/// A member from memory always is, since the report could not be opened again without it.
pub(super) fn places(analysis: &Analysis) -> Vec<(PathBuf, String)> {
    let options = &analysis.options;
    let members = analysis.members.iter().filter(|member| options.bundle || member.given.is_some());
    let members = members
        .map(|member| ("members", if member.given.is_some() { &member.file } else { source_file(&member.file) }));
    let others = [("gold", &options.gold), ("image", &options.image)]
        .into_iter()
        .filter_map(|(kind, file)| Some((kind, source_file(file.as_deref().filter(|_| options.bundle)?))));
    let (mut places, mut taken) = (Vec::<(PathBuf, String)>::new(), HashSet::new());
    let mut seen = HashSet::new();
    for (kind, file) in members.chain(others).filter(|&(_, file)| seen.insert(file)) {
        let name = |path: Option<&Path>| {
            path.and_then(Path::file_name).map(|name| name.to_string_lossy().replace(char::is_control, "_"))
        };
        let (own, parent) = (name(Some(file)).unwrap_or(kind.into()), name(file.parent()).unwrap_or("_".into()));
        let own = if given(analysis, file).is_some() && !is_named_swc(file) { own + ".swc" } else { own };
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

fn given<'a>(analysis: &'a Analysis, name: &Path) -> Option<&'a Morphology> {
    analysis.members.iter().find(|member| member.file == name)?.given.as_deref()
}

/// Unlike standard SWC, it keeps the ids and radii, so that it is read as it was given.
fn write_as_given(morphology: &Morphology, out: &mut impl Write) -> io::Result<()> {
    for &Node { id, kind, position: [x, y, z], radius, parent } in morphology.nodes() {
        let parent = parent.map_or("-1".to_owned(), |up| morphology.nodes()[up as usize].id.to_string());
        writeln!(out, "{id} {} {x} {y} {z} {radius} {parent}", kind.0)?;
    }
    Ok(())
}

/// `folder` is where the report goes. What lies in its place there already stays.
pub(super) fn add<'a>(analysis: &'a Analysis, folder: &Path, files: &mut Folder<'a>) {
    for (source, place) in places(analysis) {
        if let Some(morphology) = given(analysis, &source) {
            files.add(place, |out| write_as_given(morphology, out));
            continue;
        }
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
    let below = |end: PathBuf| folder.ancestors().map(|above| above.join(&end)).find(|path| source_file(path).exists());
    (0..parts.len()).find_map(|start| below(parts[start..].iter().collect()))
}
