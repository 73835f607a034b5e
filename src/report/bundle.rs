//! The inputs of a report: copied into it on request, and found again after it has moved.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use arborage_swc::Node;

use super::folder::Folder;
use super::{answers, portable};
use crate::analysis::Analysis;
use crate::source::Given;
use crate::source::discover::{ANSWERS, MEMBERS, is_same, source_file};
use crate::source::endings::is_named_swc;

const FOLDER: &str = "inputs";

/// Whether the file of this name in a report is a copy of a member, the gold standard or the image.
pub(super) fn is_copy(name: &str) -> bool {
    Path::new(name).starts_with(FOLDER) && Path::new(name) != Path::new(FOLDER).join(ANSWERS)
}

/// Whether `file` is a report's own copy of its answers, which each run writes anew.
pub(super) fn is_bundled_answers(file: &Path) -> bool {
    file.ends_with(Path::new(FOLDER).join(ANSWERS))
}

/// Each input that is to be bundled, and its name within the report. Files keep their names, which name the members.
/// A member from memory always is, since the report could not be opened again without it.
pub(super) fn places(analysis: &Analysis) -> Vec<(PathBuf, String)> {
    let options = &analysis.options;
    let members = analysis.members.iter().filter(|member| options.bundle || member.given.is_some());
    let members =
        members.map(|member| (MEMBERS, if member.given.is_some() { &member.file } else { source_file(&member.file) }));
    let others = [("gold", &options.gold), ("image", &options.image)]
        .into_iter()
        .filter_map(|(kind, file)| Some((kind, source_file(file.as_deref().filter(|_| options.bundle)?))));
    let (mut places, mut taken) = (Vec::<(PathBuf, String)>::new(), HashSet::new());
    let mut seen = HashSet::new();
    for (kind, file) in members.chain(others).filter(|&(_, file)| seen.insert(file)) {
        let name = |path: Option<&Path>| {
            path.and_then(Path::file_name).map(|name| portable::file_name(&name.to_string_lossy()))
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

fn given<'a>(analysis: &'a Analysis, name: &Path) -> Option<&'a Given> {
    analysis.members.iter().find(|member| member.file == name)?.given.as_ref()
}

/// Unlike standard SWC, it keeps the ids and radii, so that it is read as it was given.
fn write_as_given(Given { morphology, header }: &Given, out: &mut impl Write) -> io::Result<()> {
    header.iter().flat_map(|comment| comment.split(['\n', '\r'])).try_for_each(|line| writeln!(out, "# {line}"))?;
    for &Node { id, kind, position: [x, y, z], radius, parent } in morphology.nodes() {
        let parent = parent.map_or("-1".to_owned(), |up| morphology.nodes()[up as usize].id.to_string());
        writeln!(out, "{id} {} {x} {y} {z} {radius} {parent}", kind.0)?;
    }
    Ok(())
}

/// `folder` is where the report goes. What lies in its place there already stays.
pub(super) fn add<'a>(analysis: &'a Analysis, folder: &Path, files: &mut Folder<'a>) {
    for (source, place) in places(analysis) {
        if let Some(neuron) = given(analysis, &source) {
            files.add(place, |out| write_as_given(neuron, out));
            continue;
        }
        let image = analysis.image.as_ref().filter(|image| image.path() == source);
        let copies = match image.filter(|image| image.files() != [source.clone()]) {
            // The files of one image find each other by name.
            Some(image) => {
                let home = if source.is_dir() { &place } else { place.rsplit_once('/').map_or("", |(home, _)| home) };
                let name = |file: &Path| portable::file_name(&file.file_name().unwrap_or_default().to_string_lossy());
                image.files().iter().map(|file| (file.clone(), format!("{home}/{}", name(file)))).collect()
            }
            None => vec![(source, place)],
        };
        for (source, place) in copies.into_iter().filter(|(source, place)| !is_same(source, &folder.join(place))) {
            files.add(place, move |out| match analysis.originals.get(&source) {
                Some(bytes) => out.write_all(bytes),
                None => {
                    image.map_or(Ok(()), |image| image.check_unchanged(&source))?;
                    io::copy(&mut std::fs::File::open(&source)?, out).map(drop)
                }
            });
        }
    }
    let options = &analysis.options;
    let were_bundled = options.answer_files().into_iter().flatten().any(is_bundled_answers);
    if !options.answers.is_empty() && (options.bundle || were_bundled) {
        files.add(format!("{FOLDER}/{ANSWERS}"), |out| answers::write_rows(&options.answers, &[], out));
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
