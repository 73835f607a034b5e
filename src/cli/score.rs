//! `arborage score`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::flags::start_threads;
use super::metric_flags::MetricFlags;
use super::reading_flags::ReadingFlags;
use super::{WithFlags, complain, print};
use crate::report::{self, Saved, scores};
use crate::{Cancellation, Diadem, Error, Metric, Options, score_files};

/// Measure tracings against a gold standard, in the metrics that papers cite
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arborage score mine.swc --gold gold.swc --diadem-preset 5
  arborage score tracings/ --gold gold.swc --metrics all --csv > scores.csv
  arborage score automatic/ --gold manual/ --tolerance 2       pairs the files by name, and adds the means")]
pub(super) struct Score {
    /// Files, or folders of them
    #[arg(required = true, value_name = "TRACING")]
    inputs: Vec<PathBuf>,
    /// The gold standard, which may hold several neurons; or a folder with one for each tracing's name
    #[arg(long, value_name = "PATH")]
    gold: PathBuf,
    /// Print CSV, with every figure
    #[arg(long)]
    csv: bool,
    /// Write the forks and tips that DIADEM finds missed or in excess, as CSV
    #[arg(long, value_name = "FILE")]
    diadem_nodes: Option<PathBuf>,
    /// Print no warnings
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    flags: ScoreFlags,
}

/// The flags of `score` that decide its figures.
#[derive(Debug, Clone, clap::Args)]
pub struct ScoreFlags {
    /// Cable this close counts as the same [default: from the gold standard]
    #[arg(long, alias = "gold-tolerance", value_name = "T", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Join fragments this close [default: 2.5 tolerances]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    join_gap: Option<f64>,
    /// Also move a tracing that is only slightly shifted or scaled
    #[arg(long)]
    align: bool,
    /// Leave a tracing that lies in another frame where it is
    #[arg(long, conflicts_with = "align")]
    no_align: bool,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    metrics: MetricFlags,
}

impl ScoreFlags {
    /// The options that they stand for, checked.
    pub fn options(&self) -> Result<Options, Error> {
        let mut options = Options {
            tolerance: self.tolerance,
            join_gap: self.join_gap,
            align: self.align,
            no_align: self.no_align,
            metrics: Metric::USUAL.to_vec(),
            ..self.reading.options()
        };
        self.metrics.apply(&mut options);
        options.validate().map(|()| options)
    }
}

impl Score {
    pub fn run(self) -> Result<ExitCode, Error> {
        let mut options = Options { gold: Some(self.gold.clone()), ..self.flags.options()? };
        options.metrics.extend(self.diadem_nodes.as_ref().map(|_| Metric::Diadem));
        start_threads(self.flags.reading.threads)?;
        let found = score_files(&self.inputs, &options, &Cancellation::default())?;
        if let Some(file) = &self.diadem_nodes {
            let mut bytes = Vec::new();
            report::write_diadem_nodes(&found, &mut bytes).map_err(Error::writing(file))?;
            let inputs = found.tracings.iter().flat_map(|own| [own.file.as_path(), &own.reference]);
            Saved::DiademNodes.write(file, &bytes, inputs)?;
        }
        for (kind, problems) in [("skipped", &found.skipped), ("warning", &found.warnings)] {
            for problem in problems.iter().filter(|_| !self.quiet) {
                complain(kind, problem.with_flags());
            }
        }
        let has_means = self.gold.is_dir();
        print(|out| match (self.csv, has_means) {
            (false, _) => scores::write_text(&found, has_means, options.diadem == Diadem::default(), out),
            (true, false) => report::write_scores(&found, out),
            (true, true) => report::write_scores(&found, out).and_then(|()| scores::write_means(&found, out)),
        })
    }
}
