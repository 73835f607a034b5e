//! Many neurons at once: a report for each, redone only when it is out of date, and a verdict on the algorithms.
//!
//! | step | where |
//! |---|---|
//! | which neurons there are, and which algorithm made each file | [`plan`], [`folders`], [`manifest`], [`unit`] |
//! | each neuron's report, and what is read back from it | [`update`], [`findings`] |
//! | rankings, tests, losses and bias | [`evaluation`], [`ranking`], [`contrast`], [`regression`] |
//! | what people are shown | [`verdict`], [`digest`], [`figures`], [`page`] |
//! | its neurons one by one, as a proofreader opens them | [`worklist`], [`case`] |

mod bias;
mod case;
mod causes;
mod changes;
mod contents;
mod contrast;
pub(crate) mod digest;
mod effects;
mod estimates;
pub(crate) mod evaluation;
mod figures;
mod files;
mod findings;
mod fingerprint;
mod folders;
pub(crate) mod manifest;
mod measure;
mod page;
pub(crate) mod plan;
mod ranking;
pub(crate) mod regression;
mod resampling;
mod results;
mod signed_ranks;
mod unit;
pub(crate) mod update;
mod verdict;
pub(crate) mod warnings;
mod worklist;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub use case::Case;
use contents::Contents;
use evaluation::Evaluation;
pub use measure::Measure;
use plan::Subject;
use regression::Finding;
use update::Outcome;
pub use worklist::{Listed, Worklist};

use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::progress::{Stage, Tracker};
use crate::options::Options;
use crate::report::lock::Lock;

/// How a study's files are kept.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Layout {
    /// A folder with one folder for each neuron, or a manifest.
    Neurons(PathBuf),
    Algorithms {
        folders: Vec<PathBuf>,
        gold: Option<PathBuf>,
    },
}

/// What it means that an algorithm has no result for a neuron: its file is absent, empty or unreadable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
#[non_exhaustive]
pub enum Missing {
    /// It is the worst result
    #[default]
    Worst,
    /// It was not asked for, as when people were each given other neurons
    Skip,
}

/// The tracings of many neurons, and what to ask of their algorithms.
#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    layout: Layout,
    /// A regular expression whose first group finds an algorithm in a file's name.
    pub pattern: Option<String>,
    /// The measure that leads. If not given, [`Measure::GOLD_SCORE`] where there are gold standards.
    pub rank_by: Option<Measure>,
    /// The algorithm that the others are set against: its name, or its folder.
    pub baseline: Option<String>,
    /// How a neuron counts for which an algorithm has no result.
    pub missing: Missing,
}

/// What a [`Study`] comes to. Its tables and figures are in its folder of results.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The measure that leads.
    pub measure: Measure,
    /// Which algorithm leads and how firmly, and what qualifies that.
    pub sentences: Vec<String>,
    /// The algorithms that the one-sided test finds worse than the baseline, or that lack a result which it has.
    pub worse_than_baseline: Vec<String>,
    /// Those that could not be checked against it. A regression check passes only if this is empty too.
    pub unchecked: Vec<String>,
    /// Why each neuron failed that did, and a warning for each kind and algorithm of `warnings.csv`, but for the routine ones.
    pub warnings: Vec<Problem>,
}

impl Study {
    /// A folder with one folder for each neuron, or a manifest.
    pub fn of_neurons(path: impl Into<PathBuf>) -> Self {
        Self::new(Layout::Neurons(path.into()))
    }

    /// A folder for each algorithm, and perhaps one of gold standards. Their files are paired by name.
    pub fn of_algorithms(folders: Vec<PathBuf>, gold: Option<PathBuf>) -> Self {
        let (folders, gold) = folders::without_gold(folders, gold);
        Self::new(Layout::Algorithms { folders, gold })
    }

    fn new(layout: Layout) -> Self {
        Self { layout, pattern: None, rank_by: None, baseline: None, missing: Missing::default() }
    }

    /// Does what `arborage batch` does: a report in `output` for each neuron, and the tables and figures of them all.
    ///
    /// `progress` gets the share that is done and the present neuron.
    pub fn run(
        &self,
        options: &Options,
        output: &Path,
        progress: &(dyn Fn(f32, &str) + Sync),
        cancellation: &Cancellation,
    ) -> Result<Verdict, Error> {
        let (subjects, options) = &self.plan(options, Some(output))?;
        let tracker = Tracker::default();
        let progress = |place: usize, stage: Stage| {
            progress((place as f32 + tracker.enter(stage).share_done()) / subjects.len() as f32, &subjects[place].name)
        };
        let _lock = Lock::for_study(output, false)?;
        let outcomes = update::update_all(subjects, options, output, &progress, cancellation)?;
        Ok(self.conclude(options, &outcomes, output)?.1)
    }

    /// Its neurons, and the options that hold for them all. All that can be refused before any is run is refused here.
    pub(crate) fn plan(&self, options: &Options, output: Option<&Path>) -> Result<(Vec<Subject>, Options), Error> {
        options.validate()?;
        check_shared(options)?;
        if self.pattern.is_some() && matches!(self.layout, Layout::Algorithms { .. }) {
            return Err(Error::Usage("`algorithms` are named by their folders, and take no `pattern`".into()));
        }
        let pattern = self.pattern.as_deref().map(regex::Regex::new).transpose();
        let pattern = pattern.map_err(|error| Error::Usage(format!("the pattern: {error}")))?;
        let subjects = plan::read(&self.layout, pattern.as_ref(), output, options)?;
        if let Some(cause) = self.obstacle(options, &subjects) {
            return Err(Error::Usage(cause));
        }
        // An unreadable file is its algorithm's failure, and not the neuron's.
        let options = Options { skip_bad: true, takes_members_as_listed: true, ..unit::settled(&subjects, options)? };
        Ok((subjects, options))
    }

    /// Which of `algorithms` is the baseline: by its folder, by its name, or by its name in another case.
    fn find_baseline<'a>(&self, algorithms: BTreeSet<&'a str>) -> Option<&'a str> {
        let mut name = self.baseline.clone()?;
        if let Layout::Algorithms { folders, .. } = &self.layout
            && let Some(place) = folders.iter().position(|folder| folder == Path::new(&name))
        {
            name = folders::algorithm_names(folders).swap_remove(place);
        }
        algorithms.get(name.as_str()).or(algorithms.iter().find(|known| known.eq_ignore_ascii_case(&name))).copied()
    }

    /// Why the measure or the baseline cannot be had.
    fn obstacle(&self, options: &Options, subjects: &[Subject]) -> Option<String> {
        let algorithms: BTreeSet<&str> = subjects.iter().flat_map(Subject::algorithms).collect();
        if let Some(baseline) = self.baseline.as_ref().filter(|_| self.find_baseline(algorithms.clone()).is_none()) {
            let known = Vec::from_iter(algorithms).join(", ");
            return Some(format!("the `baseline` {baseline:?} is not among the algorithms, which are {known}"));
        }
        let measure = self.rank_by?;
        if measure.needs_gold() && subjects.iter().all(|subject| subject.gold.is_none()) {
            return Some(format!("`rank_by` {measure} needs gold standards, and no neuron has one"));
        }
        measure.obstacle(options)
    }

    /// Writes what concerns the whole study.
    pub(crate) fn conclude<'a>(
        &'a self,
        options: &'a Options,
        outcomes: &'a [Outcome<'a>],
        output: &Path,
    ) -> Result<(Evaluation<'a>, Verdict), Error> {
        let evaluation = Evaluation::new(self, options, outcomes);
        let manifest = if let Layout::Neurons(path) = &self.layout { Some(path.as_path()) } else { None };
        let contents = Contents::of(&evaluation);
        files::of(&contents).publish(output, manifest.into_iter())?;
        let failures = outcomes.iter().filter_map(|outcome| {
            Some(Problem::general(format!("neuron {} failed: {}", outcome.subject.name, outcome.failure()?)))
        });
        let verdict = Verdict {
            measure: evaluation.measure,
            sentences: contents.sentences,
            worse_than_baseline: evaluation.found(Finding::Worse).into_iter().map(str::to_owned).collect(),
            unchecked: evaluation.found(Finding::Unchecked).into_iter().map(str::to_owned).collect(),
            warnings: failures.chain(warnings::notable(outcomes, usize::MAX).into_iter().map(Problem::doubt)).collect(),
        };
        Ok((evaluation, verdict))
    }
}

/// Refuses the options that cannot hold for every neuron.
fn check_shared(options: &Options) -> Result<(), Error> {
    let Options { gold, soma, image, answers, corrections, .. } = options;
    if gold.is_some() || soma.is_some() || image.is_some() || !answers.is_empty() || !corrections.is_empty() {
        let cause = "`gold`, `soma`, `image`, `answers` and labels belong to one neuron; put gold.swc, stack.tif and \
                     answers.csv in its folder, or compare it by itself";
        return Err(Error::Usage(cause.into()));
    }
    Ok(())
}

/// [`Study::run`] for a folder of neurons or a manifest, which gives only the [`Verdict::warnings`].
pub fn run_study(
    study: &Path,
    pattern: Option<&str>,
    options: &Options,
    output: &Path,
    progress: &(dyn Fn(f32, &str) + Sync),
    cancellation: &Cancellation,
) -> Result<Vec<Problem>, Error> {
    let study = Study { pattern: pattern.map(str::to_owned), ..Study::of_neurons(study) };
    Ok(study.run(options, output, progress, cancellation)?.warnings)
}
