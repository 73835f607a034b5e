//! The viewer of Arborage. It is a program, and [`main`] is its whole interface.
//!
//! A `Document` is what is open, and a `Session` has that and what the user is doing with it. `scene` turns those into
//! strokes, `imagery` makes the pictures behind them, `ui` draws the panels with egui, and only `render` knows kiss3d.
//! So all but the last is tested with no window.
#![warn(missing_docs)]

mod animation;
mod args;
#[doc(hidden)]
pub mod bench;
mod camera;
mod closeup;
mod document;
mod imagery;
mod model;
mod palette;
mod render;
mod scene;
mod session;
mod settings;
mod sketch;
mod svg;
mod task;
#[cfg(test)]
mod testing;
mod ui;

use std::process::ExitCode;

use arborage::Error;
use clap::{CommandFactory, Parser};

/// Runs `arborage-view` with this process's arguments.
pub fn main() -> ExitCode {
    let args = args::Args::parse_from(wild::args_os());
    if let Some(shell) = args.completions {
        return arborage::cli::print_completions(shell, args::Args::command())
            .unwrap_or_else(|error| arborage::cli::fail(&error));
    }
    match run(&args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Analysis(error)) => arborage::cli::fail(&error),
        Err(Failure::Graphics(cause)) => {
            arborage::cli::complain("error", cause);
            ExitCode::FAILURE
        }
    }
}

#[derive(Debug)]
enum Failure {
    Analysis(Error),
    Graphics(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Analysis(error)
    }
}

fn run(args: &args::Args) -> Result<(), Failure> {
    let mut session = args.open()?;
    if args.screenshot.is_some() || args.frames.is_some() {
        render::figures(&mut session, args)
    } else {
        render::interact(&mut session, args)
    }
}
