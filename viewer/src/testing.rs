//! Sessions on generated ensembles, for the tests that need no window.

use arborage::simulate::{self, Kind, Recipe};
use clap::Parser;
use tempfile::TempDir;

use crate::args::Args;
use crate::session::Session;
use crate::session::recovery::Recovery;

/// The ensemble is in the folder's `cell`, for which `CELL` stands in `flags`. Merge trees have one pair of labels swapped.
pub fn open(kind: Kind, flags: &str) -> (Session, TempDir) {
    let (folder, mut recipe) = (TempDir::new().unwrap(), Recipe::default());
    (recipe.kind, recipe.swap, recipe.seed) = (kind, true, 2);
    recipe.image = flags.contains("--image");
    let cell = folder.path().join("cell");
    simulate::write(&recipe, &cell).unwrap();
    let flags = flags.replace("CELL", cell.to_str().unwrap());
    let mut session =
        Args::parse_from(["arborage-view", "-q", cell.to_str().unwrap()].into_iter().chain(flags.split_whitespace()))
            .open()
            .unwrap();
    session.drawing.recovery = Recovery::within(folder.path().join("unsaved"));
    session.settle();
    (session, folder)
}
