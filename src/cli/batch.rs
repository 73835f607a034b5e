//! `arborage batch`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use regex::Regex;

use super::terminal::{Meter, Verbosity, complain};
use super::{Flags, WithFlags, print};
use crate::report::lock::Lock;
use crate::report::sheet::Sheet;
use crate::report::text::{self, abridged};
use crate::study::leaderboard::Leaderboard;
use crate::study::plan::{self, Subject};
use crate::study::{self, State};
use crate::{Error, Options};

/// Compare the reconstructions of many neurons, and rank the algorithms across them
#[derive(clap::Args)]
#[command(after_help = "\
A neuron's folder holds its members, or a folder `members`, and perhaps `gold.swc` and `answers.csv`.
A second run redoes only the neurons whose files or options have changed.

Examples:
  arborage batch study/ -o results
  arborage batch manifest.csv -o results
  arborage batch study/ --pattern '_by_([a-z]+)' -o results")]
pub(super) struct Batch {
    /// A folder with one folder for each neuron, or a CSV with the columns neuron, algorithm, file, gold and answers
    study: PathBuf,
    /// The folder for the leaderboard and each neuron's report
    #[arg(short, long, value_name = "DIR", required_unless_present = "list")]
    output: Option<PathBuf>,
    /// A regular expression whose first group finds the algorithm in a file's name
    #[arg(long, value_name = "REGEX")]
    pattern: Option<Regex>,
    /// Run this neuron alone, and write no leaderboard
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
    pub fn run(self) -> Result<ExitCode, Error> {
        let options = self.flags.over(Options::default())?;
        study::check_shared(&options)?;
        self.flags.start_threads()?;
        let mut subjects = plan::read(&self.study, self.pattern.as_ref(), self.output.as_deref(), &options)?;
        if let Some(only) = &self.only {
            subjects.retain(|subject| subject.name == *only);
            subjects.first().ok_or_else(|| Error::Usage(format!("the study has no neuron {only:?}")))?;
        }
        if let Some(output) = self.output.as_deref().filter(|_| self.outdated) {
            subjects.retain(|subject| !study::is_up_to_date(subject, &options, output));
        }
        let Some(output) = self.output.as_deref().filter(|_| !self.list) else {
            for problem in subjects.iter().flat_map(|subject| &subject.passed_over).filter(|_| !self.verbosity.quiet) {
                complain("warning", problem.with_flags());
            }
            return print(|out| manifest(&subjects, out));
        };

        let _lock = Lock::for_study(output, self.only.is_some())?;
        let meter = Meter::new(self.verbosity, subjects.len());
        let progress = |place: usize, stage| meter.enter(place, &subjects[place].name, stage);
        let results = study::update_all(&subjects, &options, output, &progress, &Default::default())?;
        drop(meter);
        let failures: Vec<_> =
            results.iter().filter_map(|outcome| Some((&outcome.subject.name, outcome.failure()?))).collect();
        for (name, error) in &failures {
            complain(&format!("error: neuron {}", text::printable(name)), error.with_flags());
        }
        let board = if self.only.is_none() { Some(study::conclude(&self.study, &results, output)?) } else { None };
        if !self.verbosity.quiet {
            warn(&study::notable_warnings(&results));
            let kept = results.iter().filter(|outcome| matches!(outcome.state, State::UpToDate(_))).count();
            print(|out| {
                if let Some(board) = board.as_ref().filter(|board| !board.standings.is_empty()) {
                    leaderboard(board, out)?;
                }
                writeln!(
                    out,
                    "{} computed, {kept} up to date, {} failed. Results: {}",
                    results.len() - kept - failures.len(),
                    failures.len(),
                    output.display()
                )
            })?;
        }
        Ok(ExitCode::from(u8::from(!failures.is_empty())))
    }
}

fn warn(sentences: &[String]) {
    const MOST_SHOWN: usize = 12;
    for sentence in sentences.iter().take(MOST_SHOWN) {
        complain("warning", sentence);
    }
    if sentences.len() > MOST_SHOWN {
        complain("warning", format!("and {} more such groups, which warnings.csv has", sentences.len() - MOST_SHOWN));
    }
}

/// Paths are absolute, so that the manifest works wherever it is saved.
fn manifest(subjects: &[Subject], out: &mut impl Write) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "neuron,algorithm,file,gold,answers")?;
    for subject in subjects {
        let gold = subject.gold.as_deref().map(std::path::absolute).transpose()?;
        let answers = subject.answers.as_deref().map(std::path::absolute).transpose()?;
        for (file, algorithm) in &subject.members {
            sheet
                .text(&subject.name)
                .text(algorithm)
                .path(&std::path::absolute(file)?)
                .path(gold.as_deref().unwrap_or(Path::new("")))
                .path(answers.as_deref().unwrap_or(Path::new("")))
                .end()?;
        }
    }
    sheet.finish()
}

fn leaderboard(board: &Leaderboard, out: &mut impl Write) -> io::Result<()> {
    let header = ["algorithm", "adjusted", "ahead of", "neurons", "mean rank", "mean score", "95% interval"];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    for (place, standing) in board.standings.iter().enumerate() {
        let [low, high] = standing.interval;
        rows.push(vec![
            abridged(&standing.algorithm, 44),
            format!("{:.3}", standing.adjusted_score),
            board.behind(place).len().to_string(),
            standing.neurons.to_string(),
            format!("{:.1}", standing.mean_rank),
            format!("{:.3}", standing.mean_score),
            format!("{low:.3} to {high:.3}"),
        ]);
    }
    text::table(&rows, 0, out)?;
    writeln!(
        out,
        "\nAdjusted is the mean score to expect on all the neurons. \"Ahead of\" counts the leads that hold."
    )?;
    for sentence in board.verdict() {
        writeln!(out, "{}", text::printable(&sentence))?;
    }
    writeln!(out)
}
