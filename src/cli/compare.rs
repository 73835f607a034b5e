//! `arborage compare`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal::{Meter, Verbosity, complain};
use super::{Flags, WithFlags, print};
use crate::report::text;
use crate::{Ensemble, Error, Options, Stage, analyse, report};

/// Rank reconstructions of one neuron, find where they disagree, and build their consensus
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
        for (kind, problems) in
            [("skipped", &analysis.skipped), ("warning", &analysis.warnings), ("warning", &set_aside)]
        {
            for problem in problems {
                complain(kind, problem.with_flags());
            }
        }
        print(|out| {
            text::write(&analysis, out)?;
            writeln!(out, "\nReport: {}", text::printable(&self.output.join("report.html").to_string_lossy()))
        })
    }
}
