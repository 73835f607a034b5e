//! Which image in a neuron's folder is its own.

use std::path::{Path, PathBuf};

use super::plan::Subject;
use crate::base::error::{Problem, ProblemKind};
use crate::source::discover::entries;
use crate::source::image;

/// An image with one of these names, or with the neuron's, is surely meant.
const NAMES: [&str; 2] = ["stack", "image"];

/// Gives `subject` the TIFF or the folder of slices that is named as its image, or else the only TIFF in `folder`.
pub(super) fn find(subject: &mut Subject, folder: &Path) {
    let is_named = |path: &PathBuf| {
        let name =
            if path.is_dir() { path.file_name() } else { path.file_stem() }.unwrap_or_default().to_string_lossy();
        let name = name.strip_suffix(".ome").unwrap_or(&name);
        NAMES.into_iter().chain([subject.name.as_str()]).any(|known| known.eq_ignore_ascii_case(name))
    };
    let is_image = |path: &PathBuf| match path.is_dir() {
        true => is_named(path) && image::tiffs_in(path).is_ok(),
        false => image::is_named_tiff(path),
    };
    let (named, others): (Vec<_>, Vec<_>) =
        entries(folder).unwrap_or_default().into_iter().filter(is_image).partition(is_named);
    let passed_over = match (&named[..], &others[..]) {
        ([], []) => return,
        ([only], _) => return subject.image = Some(only.clone()),
        // It may be a figure, in a form that is not read, and must not cost the neuron its result.
        ([], [only]) => match image::stamps(only) {
            Ok(_) => return subject.image = Some(only.clone()),
            Err(problem) => Problem { cause: format!("passed over: {}", problem.cause), ..problem },
        },
        _ => Problem::of(folder, "has several images, so none is used; call one stack.tif, or name it in a manifest"),
    };
    subject.passed_over.push(passed_over.of_kind(ProblemKind::Role));
}
