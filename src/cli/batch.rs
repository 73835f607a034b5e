//! `arborage batch`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::terminal::{Meter, Verbosity, WARNINGS_ON_A_SCREEN, complain};
use super::{Flags, WithFlags, print};
use crate::base::numbers::counted;
use crate::report::lock::Lock;
use crate::report::text::{self, Extent, abridged};
use crate::study::digest::{self, Digest};
use crate::study::evaluation::Evaluation;
use crate::study::regression::{Check, Finding};
use crate::study::update::{self, Outcome, State};
use crate::study::{manifest, warnings};
use crate::{Error, Measure, Missing, Options, Study, Verdict};

/// The exit code where an algorithm is worse than the baseline.
const WORSE: u8 = 3;

/// Compare the reconstructions of many neurons, and judge the algorithms that made them
#[derive(clap::Args)]
#[command(after_help = "\
A neuron's folder holds its members, or a folder `members`, and perhaps `gold.swc`, `stack.tif` and `answers.csv`.
A second run redoes only the neurons whose files or options have changed.

Examples:
  arborage batch study/ -o results
  arborage batch manifest.csv -o results --rank-by gold_f1
  arborage batch study/ --pattern '_by_([a-z]+)' -o results
  arborage batch --algorithms v1/ v2/ --gold-folder gold/ --baseline v1 --fail-if-worse -o results")]
pub(super) struct Batch {
    /// A folder with one folder for each neuron, or a CSV with the columns neuron, algorithm, file, gold, answers and image
    #[arg(required_unless_present = "algorithms")]
    study: Option<PathBuf>,
    /// In place of STUDY, a folder for each algorithm; their files are paired by name
    #[arg(long, value_name = "DIR", num_args = 1.., conflicts_with_all = ["study", "pattern"])]
    algorithms: Vec<PathBuf>,
    /// With --algorithms, a folder of gold standards
    #[arg(long, value_name = "DIR", conflicts_with = "study")]
    gold_folder: Option<PathBuf>,
    /// The folder for the tables, the figures and each neuron's report
    #[arg(short, long, value_name = "DIR", required_unless_present = "list")]
    output: Option<PathBuf>,
    /// The measure that leads: score, mean_consistency, or a gold_ column [default: gold_score where there are gold standards]
    #[arg(long, value_name = "MEASURE")]
    rank_by: Option<Measure>,
    /// Give each algorithm's lead over this one, and the neurons that got most worse
    #[arg(long, value_name = "ALGORITHM")]
    baseline: Option<String>,
    /// Exit with 3 if an algorithm is worse than the baseline, and with 1 if one cannot be checked
    #[arg(long, requires = "baseline", conflicts_with_all = ["only", "list"])]
    fail_if_worse: bool,
    /// What an absent, empty or unreadable file means
    #[arg(long, value_enum, default_value_t)]
    missing: Missing,
    /// A regular expression whose first group finds the algorithm in a file's name
    #[arg(long, value_name = "REGEX")]
    pattern: Option<String>,
    /// Run this neuron alone, and write nothing about the whole study
    #[arg(long, value_name = "NEURON")]
    only: Option<String>,
    /// Print the study as a manifest, and run nothing
    #[arg(long)]
    list: bool,
    /// With --list, only the neurons whose reports a run would redo
    #[arg(long, requires_all = ["list", "output"])]
    outdated: bool,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    flags: Flags,
}

impl Batch {
    fn study(&self) -> Study {
        let of_algorithms = || Study::of_algorithms(self.algorithms.clone(), self.gold_folder.clone());
        let mut study = self.study.as_ref().map_or_else(of_algorithms, Study::of_neurons);
        study.pattern = self.pattern.clone();
        study.rank_by = self.rank_by;
        study.baseline = self.baseline.clone();
        study.missing = self.missing;
        study
    }

    pub fn run(self) -> Result<ExitCode, Error> {
        let options = self.flags.over(Options::default())?;
        let study = self.study();
        self.flags.start_threads()?;
        let (mut subjects, options) = study.plan(&options, self.output.as_deref())?;
        if let Some(only) = &self.only {
            subjects.retain(|subject| subject.name == *only);
            subjects.first().ok_or_else(|| Error::Usage(format!("the study has no neuron {only:?}")))?;
        }
        if let Some(output) = self.output.as_deref().filter(|_| self.outdated) {
            subjects.retain(|subject| !update::is_up_to_date(subject, &options, output));
        }
        let Some(output) = self.output.as_deref().filter(|_| !self.list) else {
            for problem in subjects.iter().flat_map(|subject| &subject.passed_over).filter(|_| !self.verbosity.quiet) {
                complain("warning", problem.with_flags());
            }
            return print(|out| manifest::write(&subjects, out));
        };

        let _lock = Lock::for_study(output, self.only.is_some())?;
        let meter = Meter::new(self.verbosity, subjects.len());
        let progress = |place: usize, stage| meter.enter(place, &subjects[place].name, stage);
        let outcomes = update::update_all(&subjects, &options, output, &progress, &Default::default())?;
        drop(meter);
        for (name, error) in outcomes.iter().filter_map(|own| Some((&own.subject.name, own.failure()?))) {
            complain(&format!("error: neuron {}", text::printable(name)), error.with_flags());
        }
        let whole = self.only.is_none().then(|| study.conclude(&options, &outcomes, output)).transpose()?;
        if !self.verbosity.quiet {
            let extent = self.verbosity.extent();
            warn(&outcomes, extent);
            print(|out| {
                whole.iter().try_for_each(|(evaluation, verdict)| account(evaluation, verdict, extent, out))?;
                tally(&outcomes, output, out)
            })?;
        }
        let regression = whole.filter(|_| self.fail_if_worse).and_then(|(evaluation, _)| regression(&evaluation));
        Ok(ExitCode::from(regression.unwrap_or(outcomes.iter().any(|own| own.failure().is_some()).into())))
    }
}

/// The exit code, unless the check passes.
fn regression(evaluation: &Evaluation) -> Option<u8> {
    for Check { algorithm, finding, cause } in &evaluation.checks {
        match finding {
            Finding::Passed => {}
            Finding::Worse => {
                complain("error", format!("{algorithm} is worse than the baseline by {}: {cause}", evaluation.measure))
            }
            Finding::Unchecked => complain("error", format!("{algorithm} was not checked: {cause}")),
        }
    }
    if evaluation.checks.is_empty() {
        complain("error", "nothing was checked: there is no algorithm but the baseline");
    }
    if !evaluation.found(Finding::Worse).is_empty() {
        return Some(WORSE);
    }
    (evaluation.checks.is_empty() || !evaluation.found(Finding::Unchecked).is_empty()).then_some(1)
}

fn account(evaluation: &Evaluation, verdict: &Verdict, extent: Extent, out: &mut impl Write) -> io::Result<()> {
    const WIDEST_NAME: usize = 44;
    for Digest { title, rows, notes } in digest::all(evaluation) {
        writeln!(out, "{}:", text::printable(&title))?;
        let line = |row: &Vec<String>| row.iter().map(|cell| abridged(cell, WIDEST_NAME)).collect();
        text::ranking(&Vec::from_iter(rows.iter().map(line)), &[0], extent, out)?;
        notes.iter().try_for_each(|note| writeln!(out, "{}", text::printable(note)))?;
        writeln!(out)?;
    }
    verdict.sentences.iter().try_for_each(|sentence| writeln!(out, "{}", text::printable(sentence)))?;
    writeln!(out)
}

fn tally(outcomes: &[Outcome], output: &Path, out: &mut impl Write) -> io::Result<()> {
    let count = |is_so: fn(&State) -> bool| outcomes.iter().filter(|outcome| is_so(&outcome.state)).count();
    writeln!(
        out,
        "{} computed, {} up to date, {} failed. Results: {}",
        count(|state| matches!(state, State::Computed(_))),
        count(|state| matches!(state, State::UpToDate(_))),
        count(|state| matches!(state, State::Failed(_))),
        output.display()
    )
}

fn warn(outcomes: &[Outcome], extent: Extent) {
    let room = if extent == Extent::All { usize::MAX } else { WARNINGS_ON_A_SCREEN };
    let sentences = warnings::notable(outcomes, room);
    sentences.iter().take(room).for_each(|sentence| complain("warning", sentence));
    if sentences.len() > room {
        let rest = counted(sentences.len() - room, "more kind");
        complain("warning", format!("and {rest}, which --verbose prints and warnings.csv has"));
    }
}
