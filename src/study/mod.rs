//! Many neurons at once: a report for each, redone only when it is out of date, and a verdict on the algorithms.
//!
//! | step | where |
//! |---|---|
//! | which neurons there are, and which algorithm made each file | [`plan`], [`folders`], [`images`] |
//! | each neuron's report, and what is read back from it | [`update`], [`findings`] |
//! | rankings, losses and bias | [`evaluation`] |
//! | what people are shown | [`verdict`], [`digest`], [`figures`], [`page`] |
//! | its neurons one by one, as a proofreader opens them | [`worklist`], [`case`] |

mod bias;
mod case;
mod causes;
mod changes;
mod contents;
pub(crate) mod digest;
mod effects;
mod estimates;
pub(crate) mod evaluation;
mod figures;
mod files;
mod findings;
mod fingerprint;
mod folders;
mod images;
mod leaderboard;
mod measure;
mod page;
pub(crate) mod plan;
mod ranking;
mod results;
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
}

/// What a [`Study`] comes to. Its tables and figures are in its folder of results.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The measure that leads.
    pub measure: Measure,
    /// Which algorithm leads and how firmly, and what qualifies that.
    pub sentences: Vec<String>,
    /// The algorithms over which the baseline's lead holds.
    pub worse_than_baseline: Vec<String>,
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
        Self::new(Layout::Algorithms { folders, gold })
    }

    fn new(layout: Layout) -> Self {
        Self { layout, pattern: None, rank_by: None, baseline: None }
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
        let subjects = self.subjects(options, Some(output))?;
        let tracker = Tracker::default();
        let progress = |place: usize, stage: Stage| {
            progress((place as f32 + tracker.enter(stage).share_done()) / subjects.len() as f32, &subjects[place].name)
        };
        let _lock = Lock::for_study(output, false)?;
        let outcomes = update::update_all(&subjects, options, output, &progress, cancellation)?;
        Ok(self.conclude(options, &outcomes, output)?.1)
    }

    /// Its neurons. All that can be refused before any is run is refused here.
    pub(crate) fn subjects(&self, options: &Options, output: Option<&Path>) -> Result<Vec<Subject>, Error> {
        options.validate()?;
        check_shared(options)?;
        if self.pattern.is_some() && matches!(self.layout, Layout::Algorithms { .. }) {
            return Err(Error::Usage("`algorithms` are named by their folders, and take no `pattern`".into()));
        }
        let pattern = self.pattern.as_deref().map(regex::Regex::new).transpose();
        let pattern = pattern.map_err(|error| Error::Usage(format!("the pattern: {error}")))?;
        let subjects = plan::read(&self.layout, pattern.as_ref(), output, options)?;
        self.obstacle(options, &subjects).map_or(Ok(subjects), |cause| Err(Error::Usage(cause)))
    }

    fn baseline_name(&self) -> Option<String> {
        let given = self.baseline.clone()?;
        let Layout::Algorithms { folders, .. } = &self.layout else { return Some(given) };
        let mut named = folders.iter().zip(folders::algorithm_names(folders));
        Some(named.find(|(folder, _)| *folder == Path::new(&given)).map_or(given, |(_, name)| name))
    }

    /// Why the measure or the baseline cannot be had.
    fn obstacle(&self, options: &Options, subjects: &[Subject]) -> Option<String> {
        let algorithms = BTreeSet::from_iter(subjects.iter().flat_map(|own| &own.members).map(|(_, own)| own.as_str()));
        if let Some(baseline) = self.baseline_name().filter(|baseline| !algorithms.contains(baseline.as_str())) {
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
            worse_than_baseline: evaluation.worse_than_baseline().into_iter().map(str::to_owned).collect(),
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
