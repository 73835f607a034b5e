//! `arborage measure`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::flags::{point, start_threads};
use super::reading_flags::ReadingFlags;
use super::{WithFlags, complain, print};
use crate::report::{csv, measured};
use crate::tables::MeasureTable;
use crate::{Cancellation, Error, Options, Point, measure_files};

/// Measure any neurons: length, branching, Sholl's crossings, barcodes, and the odd one out
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arborage measure cells/ --csv > morphometrics.csv
  arborage measure cells/ --types dendrite --table sholl --sholl-step 10 --csv
  arborage measure cells/ --table distances                    names the odd one out")]
pub(super) struct Measure {
    /// Files, or folders of them. They need not be tracings of one neuron, and each keeps its own soma
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    table: MeasureTable,
    /// Print CSV, with every figure
    #[arg(long)]
    csv: bool,
    /// Print no warnings
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    flags: MeasureFlags,
}

/// The flags of `measure` that decide its figures.
#[derive(Debug, Clone, clap::Args)]
pub struct MeasureFlags {
    /// The distance between Sholl's spheres [default: a round one, from the neurons' size]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    sholl_step: Option<f64>,
    /// Drop branches shorter than this
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    prune: Option<f64>,
    /// Join fragments this close [default: none are joined]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    join_gap: Option<f64>,
    /// Root the neuron at its cable nearest to here, in its file's coordinates [default: its own soma]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    soma: Option<Point>,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl MeasureFlags {
    /// The options that they stand for, checked.
    pub fn options(&self) -> Result<Options, Error> {
        let options = Options {
            sholl_step: self.sholl_step,
            prune: self.prune.unwrap_or(0.0),
            join_gap: self.join_gap,
            soma: self.soma,
            ..self.reading.options()
        };
        options.validate().map(|()| options)
    }
}

impl Measure {
    pub fn run(self) -> Result<ExitCode, Error> {
        let (options, cancellation) = (self.flags.options()?, Cancellation::default());
        start_threads(self.flags.reading.threads)?;
        let found = measure_files(&self.inputs, &options)?;
        for (kind, problems) in [("skipped", &found.skipped), ("warning", &found.warnings)] {
            for problem in problems.iter().filter(|_| !self.quiet) {
                complain(kind, problem.with_flags());
            }
        }
        match self.table {
            MeasureTable::Summary if !self.csv => print(|out| measured::summary(&found, out)),
            MeasureTable::Distances if !self.csv => {
                let distances = found.barcode_distances(&cancellation)?;
                print(|out| measured::distances(&found, &distances, out))
            }
            which => {
                let table = found.table(which, &cancellation)?;
                print(|out| if self.csv { csv::columns(&table, out) } else { measured::any_table(&found, &table, out) })
            }
        }
    }
}
