//! `arborage-view` as a user runs it. `tests/run` runs the tests that draw if this machine can.

#[cfg(target_os = "linux")]
mod desktop;
mod pictures;
#[cfg(target_os = "linux")]
mod study;
#[cfg(target_os = "linux")]
mod window;

use std::path::Path;
use std::process::Command;

use arborage::simulate::{self, Kind, Recipe};
use tempfile::TempDir;

/// A scratch folder with a made-up ensemble in `cell`.
fn folder_with(kind: Kind) -> TempDir {
    let (folder, mut recipe) = (TempDir::new().unwrap(), Recipe::default());
    (recipe.kind, recipe.image) = (kind, kind == Kind::Neurons);
    simulate::write(&recipe, &folder.path().join("cell")).unwrap();
    folder
}

fn viewer(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arborage-view"));
    command.current_dir(folder).args(arguments.split_whitespace()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command.env("ARBORAGE_UNSAVED", folder.join("unsaved"));
    command
}
