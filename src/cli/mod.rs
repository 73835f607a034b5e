//! The `arborage` command: arguments, progress and exit codes. [`Flags`] lets another program take the same options.

mod batch;
mod check;
mod compare;
mod flags;
mod measure;
mod metric_flags;
mod reading_flags;
mod score;
mod terminal;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
pub use flags::Flags;
pub use measure::MeasureFlags;
pub use score::ScoreFlags;
pub use terminal::{Meter, complain};

use crate::base::error::Error;
pub use crate::report::flags::WithFlags;
use crate::simulate::Recipe;

/// Compare several reconstructions of one neuron: which to trust, where they disagree, and what it most likely looks like
#[derive(Parser)]
#[command(name = "arborage", version, max_term_width = 110, args_override_self = true)]
#[command(after_help = "\
Examples:
  arborage simulate -o demo            make up six tracings of one neuron
  arborage compare demo -o report      rank them; then open report/report.html
  arborage-view demo --review          answer the questions about them, in 3D
  arborage score demo --gold demo/truth/gold.swc
  arborage measure demo                their lengths, tips and forks

Words:
  member       one of the reconstructions that are compared
  consensus    the neuron that they vote for
  pivot        the one whose forks and tips the others are matched to; usually the consensus
  1-center     the tree in the middle, whose farthest member is as near as can be

Exit code: 0 for success, 1 for bad input, 2 for bad usage, 3 for a regression under batch --fail-if-worse.")]
enum Command {
    Compare(compare::Compare),
    Score(score::Score),
    Measure(measure::Measure),
    Check(check::Check),
    Batch(batch::Batch),
    /// Make up an ensemble with known errors
    #[command(after_help = "\
Examples:
  arborage simulate -o demo --members 12 --tips 200 --seed 7
  arborage compare demo --gold demo/truth/gold.swc -o report     truth/errors.csv lists what to find")]
    Simulate {
        /// The folder to write
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        #[command(flatten)]
        recipe: Recipe,
    },
    /// Print a script that completes arborage's arguments in a shell
    #[command(
        after_help = "Example:\n  arborage completions bash > ~/.local/share/bash-completion/completions/arborage"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command with this process's arguments. On Windows, whose shells leave that to it, patterns are expanded.
pub fn main() -> ExitCode {
    run(wild::args_os())
}

/// Runs the command with these arguments, of which the first is its own name.
pub fn run(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> ExitCode {
    let outcome = match Command::parse_from(arguments) {
        Command::Compare(compare) => compare.run(),
        Command::Score(score) => score.run(),
        Command::Measure(measure) => measure.run(),
        Command::Check(check) => check.run(),
        Command::Batch(batch) => batch.run(),
        Command::Simulate { output, recipe } => crate::simulate::write(&recipe, &output)
            .and_then(|()| print(|out| writeln!(out, "Wrote {} to {}", recipe.summary(), output.display()))),
        Command::Completions { shell } => print_completions(shell, Command::command()),
    };
    outcome.unwrap_or_else(|error| fail(&error))
}

/// Prints `error`, and gives its exit code: 2 for bad usage, else 1.
pub fn fail(error: &Error) -> ExitCode {
    complain("error", error.with_flags());
    ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
}

/// Prints the completion script of `command`.
pub fn print_completions(shell: clap_complete::Shell, mut command: clap::Command) -> Result<ExitCode, Error> {
    let name = command.get_name().to_owned();
    print(|out| {
        clap_complete::generate(shell, &mut command, name, out);
        Ok(())
    })
}

/// Writes to standard output. A reader that has stopped reading, as `head` does, is no failure.
fn print(text: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<ExitCode, Error> {
    let mut bytes = Vec::new();
    match text(&mut bytes).and_then(|()| io::stdout().write_all(&bytes)).and_then(|()| finish_stdout()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Output { path: "standard output".into(), cause })
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}

/// Standard output may be a file on NFS, which reports a failed write when any handle on it is closed.
fn finish_stdout() -> io::Result<()> {
    io::stdout().flush()?;
    #[cfg(unix)]
    if let Ok(handle) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        crate::report::file::close(handle.into())?;
    }
    Ok(())
}
