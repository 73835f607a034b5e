//! What the folder of one neuron holds. `compare`, `score`, `batch`, the viewer and Python all read it by this.

use std::path::{Path, PathBuf};

use super::discover::{self, Listing, MEMBERS, entries};
use super::{image, role};
use crate::base::error::{Problem, ProblemKind};

/// An image with one of these names, or with the neuron's, is surely meant.
const IMAGE_NAMES: [&str; 2] = ["stack", "image"];

/// Its tracings, with any gold standard among them. If it has a folder `members`, only a gold standard counts beside that.
pub(crate) fn tracings(folder: &Path) -> Result<Listing, Problem> {
    let beside = Listing::of_folder(folder)?;
    if !folder.join(MEMBERS).is_dir() {
        return Ok(beside);
    }
    let mut listing = Listing::of_folder(&folder.join(MEMBERS))?;
    listing.passed_over.extend(beside.passed_over);
    for file in beside.files.into_iter().rev() {
        if role::is_named_gold(&file) {
            listing.files.insert(0, file);
        } else {
            listing.pass_over(&file, "the tracings are those in the folder members");
        }
    }
    Ok(listing)
}

/// The gold standard that `simulate` keeps out of the tracings' way. A study and the viewer take it; `compare` does not,
/// so that a sample can show what is said without one.
pub(crate) fn simulated_gold(folder: &Path) -> Option<PathBuf> {
    Some(folder.join("truth").join("gold.swc")).filter(|gold| gold.is_file())
}

/// `inputs` with each folder replaced by its [`tracings`].
pub(crate) fn files(inputs: &[impl AsRef<Path>]) -> Result<Listing, Problem> {
    discover::files_by(inputs, tracings)
}

/// The TIFF or the folder of slices that is named as the image of `neuron`, or else the only TIFF in `folder`. The error
/// says why none is used though there is one.
pub(crate) fn image(folder: &Path, neuron: &str) -> Result<Option<PathBuf>, Problem> {
    let is_named = |path: &PathBuf| {
        let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
        let name = name.unwrap_or_default().to_string_lossy();
        let name = name.strip_suffix(".ome").unwrap_or(&name);
        IMAGE_NAMES.into_iter().chain([neuron]).any(|known| known.eq_ignore_ascii_case(name))
    };
    let is_image = |path: &PathBuf| match path.is_dir() {
        true => is_named(path) && image::tiffs_in(path).is_ok(),
        false => image::is_named_tiff(path),
    };
    let (named, others): (Vec<_>, Vec<_>) =
        entries(folder).unwrap_or_default().into_iter().filter(is_image).partition(is_named);
    let passed_over = match (&named[..], &others[..]) {
        ([], []) => return Ok(None),
        ([only], _) => return Ok(Some(only.clone())),
        // It may be a figure, in a form that is not read, and must not cost the neuron its result.
        ([], [only]) => match image::stamps(only) {
            Ok(_) => return Ok(Some(only.clone())),
            Err(problem) => Problem { cause: format!("passed over: {}", problem.cause), ..problem },
        },
        _ => Problem::of(folder, "has several images, so none is used; call one stack.tif, or name it"),
    };
    Err(passed_over.of_kind(ProblemKind::Role))
}
