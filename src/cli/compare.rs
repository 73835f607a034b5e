//! `arborage compare`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Meter, Verbosity, WARNINGS_ON_A_SCREEN, complain};
use super::{Flags, WithFlags, print};
use crate::base::numbers::counted;
use crate::report::notices;
use crate::report::summary::{StoredKind, StoredProblem};
use crate::report::text::{self, Extent};
use crate::{Analysis, Ensemble, Error, Options, Stage, analyse, report};

/// Compare reconstructions of one neuron: their 1-center, consistency, ranking and consensus
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arborage compare tracings/ -o report
  arborage compare a.swc b.swc c.swc --scale 0.33,0.33,1 --types dendrite -o report
  arborage compare ann.swc bo.swc --image stack.tif --answers answers.csv --export snt -o report
  arborage compare mine.swc --gold gold.swc --tolerance 2 -o report
  arborage compare step*.vti --field speed --prune 0.05 -o report")]
pub(super) struct Compare {
    /// Tracings or folders of them: SWC, SNT, NML, Neurolucida, MouseLight or zip. Or else JSON merge trees, or scalar fields in .npy, .csv or .vti
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The folder for the report
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    flags: Flags,
}

impl Compare {
    pub fn run(self) -> Result<ExitCode, Error> {
        let mut options = self.flags.over(Options::default())?;
        report::gather_answers(&self.inputs, Some(&self.output), &mut options);
        self.flags.start_threads()?;
        let meter = Meter::new(self.verbosity, 1);
        let progress = |stage| meter.enter_stage(stage);
        progress(Stage::Read);
        let ensemble = Ensemble::read(&self.inputs, &options)?;
        let analysis = analyse(&ensemble, &options, &progress)?;
        progress(Stage::Report);
        let set_aside = rayon::join(|| report::publish(&analysis, &self.output), || drop(ensemble)).0?;
        drop(meter);

        if self.verbosity.quiet {
            return Ok(ExitCode::SUCCESS);
        }
        warn(&analysis, self.verbosity.extent());
        set_aside.iter().for_each(|problem| complain("warning", problem.with_flags()));
        print(|out| {
            text::write(&analysis, self.verbosity.extent(), out)?;
            writeln!(out, "\nReport: {}", text::printable(&self.output.join("report.html").to_string_lossy()))
        })
    }
}

/// On a screen, many warnings are put like with like, and only those that change the answer are sure of a place.
fn warn(analysis: &Analysis, extent: Extent) {
    let label = |kind: &StoredKind| if *kind == StoredKind::Skipped { "skipped" } else { "warning" };
    if extent == Extent::All {
        return StoredProblem::of(analysis).iter().for_each(|own| complain(label(&own.kind), &own.message));
    }
    let mut notices = notices::all(analysis);
    let count = notices.len();
    if count > WARNINGS_ON_A_SCREEN {
        notices = notices::merged(notices);
    }
    let shown = notices
        .iter()
        .filter(|own| own.changes_the_answer)
        .count()
        .clamp(WARNINGS_ON_A_SCREEN, 2 * WARNINGS_ON_A_SCREEN);
    notices.iter().take(shown).for_each(|own| complain(label(&own.kind), &own.sentence));
    if count > WARNINGS_ON_A_SCREEN {
        complain("warning", format!("--verbose prints all {}, and the report has them", counted(count, "warning")));
    }
}
