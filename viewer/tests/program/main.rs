//! `arborage-view` as a user runs it. Tests that cannot draw here are skipped and say so, except under `CI=true`.

mod pictures;
#[cfg(target_os = "linux")]
mod window;

use std::io::Write;
use std::path::Path;
use std::process::Command;

use arborage::simulate::{self, Kind, Recipe};
use tempfile::TempDir;

/// A scratch folder with a made-up ensemble in `cell`.
fn folder_with(kind: Kind) -> TempDir {
    let (folder, mut recipe) = (TempDir::new().unwrap(), Recipe::default());
    recipe.kind = kind;
    simulate::write(&recipe, &folder.path().join("cell")).unwrap();
    folder
}

fn viewer(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arborage-view"));
    command.current_dir(folder).args(arguments.split_whitespace()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command.env("ARBORAGE_UNSAVED", folder.join("unsaved"));
    command
}

fn has(what: &str, is_present: bool) -> bool {
    if !is_present {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{what} is needed under CI=true");
        // Written past the test harness, which hides what a passing test prints.
        _ = writeln!(std::io::stderr(), "skipped: needs {what}");
    }
    is_present
}

fn can_draw() -> bool {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    has("a graphics adapter", kiss3d::pollster::block_on(instance.request_adapter(&Default::default())).is_ok())
}
