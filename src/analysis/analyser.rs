//! Runs an analysis, once or again and again as answers come in.

use std::sync::{Arc, Mutex, PoisonError};

use super::assembly::{self, Stages};
use super::neurons::{self, Kept};
use super::{Analysis, Choices, Job, centering, notes, paper, roles};
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem, ProblemKind};
use crate::base::progress::Progress;
use crate::options::answer::Reply;
use crate::options::{Method, Options};
use crate::source::units::{Calibrated, Leader};
use crate::source::{Ensemble, Input};

/// Labels the members, builds their 1-center and, for neurons, their consensus, and scores each against both.
///
/// The result depends only on the members and the options, never on the number of threads.
pub fn analyse(ensemble: &Ensemble, options: &Options, progress: Progress) -> Result<Analysis, Error> {
    analyse_until(ensemble, options, progress, &Cancellation::default())
}

/// [`analyse`], which ends with [`Error::Cancelled`] soon after another thread uses `cancellation`.
pub fn analyse_until(
    ensemble: &Ensemble,
    options: &Options,
    progress: Progress,
    cancellation: &Cancellation,
) -> Result<Analysis, Error> {
    run(ensemble, options, progress, cancellation, None)
}

/// Analyses as [`analyse_until`] does, and keeps the aligned members for as long as only the answers change.
///
/// Use one for a review, in which each answer leads to a new analysis. Its clones share what it keeps.
#[derive(Clone, Default)]
pub struct Analyser(Arc<Mutex<Option<Store>>>);

/// The kept stages, and what they depend on.
struct Store {
    kept: Arc<Kept>,
    inputs: Vec<Arc<Input>>,
    options: Options,
}

impl Analyser {
    /// The same result as [`analyse_until`] gives.
    pub fn analyse(
        &self,
        ensemble: &Ensemble,
        options: &Options,
        progress: Progress,
        cancellation: &Cancellation,
    ) -> Result<Analysis, Error> {
        run(ensemble, options, progress, cancellation, Some(&self.kept_for(ensemble, options)))
    }

    pub(super) fn kept_for(&self, ensemble: &Ensemble, options: &Options) -> Arc<Kept> {
        let inputs: Vec<_> = ensemble.inputs.iter().chain(&ensemble.gold).cloned().collect();
        // The members are rooted at the soma before they are aligned, so those edits count here.
        let answers = options.answers.iter().filter(|answer| answer.reply == Reply::Soma).cloned().collect();
        let options = Options { answers, withdrawn: Vec::new(), answer_warnings: Vec::new(), ..options.clone() };
        let holds = |store: &Store| {
            store.options == options && store.inputs.iter().map(Arc::as_ptr).eq(inputs.iter().map(Arc::as_ptr))
        };
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        slot.take_if(|store| !holds(store));
        slot.get_or_insert_with(|| Store { kept: Arc::default(), inputs, options }).kept.clone()
    }
}

impl std::fmt::Debug for Analyser {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analyser").finish_non_exhaustive()
    }
}

fn run(
    ensemble: &Ensemble,
    options: &Options,
    progress: Progress,
    cancellation: &Cancellation,
    kept: Option<&Kept>,
) -> Result<Analysis, Error> {
    options.validate()?;
    ensemble.check_read_with(options)?;
    let given_scale = options.scale;
    let Calibrated { ensemble, options, unit, warnings: of_units } = &ensemble.calibrated(options, Leader::Members);
    let job = Job::new(ensemble, options, *unit, progress, cancellation)?;
    let mut warnings: Vec<_> =
        job.inputs.iter().chain(&ensemble.gold).flat_map(|input| input.warnings.clone()).collect();
    warnings.extend(of_units.iter().chain(&options.answer_warnings).cloned().chain(roles::warnings(&job)));
    let (stages, notes) = match job.inputs[0].neuron() {
        Some(_) => neurons::stages(&job, kept, &mut warnings).map(|(stages, notes)| (stages, Some(notes)))?,
        None => (stages_of_trees(&job, &mut warnings)?, None),
    };
    let request = assembly::Request { job: &job, skipped: &ensemble.skipped, given_scale };
    let mut analysis = assembly::assemble(request, stages)?;

    // The notes speak of the finished result.
    warnings.extend(notes.iter().flat_map(|notes| notes.about(&job, &analysis)));
    if analysis.consensus.is_none() && !options.answers.is_empty() {
        let cause = "`answers` are not applied: only neurons under the robust `method` have a consensus";
        warnings.push(Problem::general(cause).of_kind(ProblemKind::Answer));
    }
    warnings.extend(notes::about(&analysis));
    analysis.warnings.splice(..0, warnings);
    cancellation.check().map(|()| analysis)
}

fn stages_of_trees(job: &Job, warnings: &mut Vec<Problem>) -> Result<Stages, Error> {
    if let Some(gold) = job.gold {
        return Err(Problem::mismatch("a gold standard can only be compared with neurons").in_file(&gold.file).into());
    }
    if job.stack.is_some() {
        return Err(Problem::mismatch("an `image` can only be shown with neurons").into());
    }
    let (labelling, centering) = centering::center(job, paper::label_trees(job, warnings)?, None, None)?;
    let (method, pivot) = (Method::Paper, labelling.pivot);
    let choices =
        Choices { method, pivot, soma: None, tolerance: None, gold_tolerance: None, join_gap: None, unit: None };
    let kinships = vec![None; job.inputs.len()];
    Ok(Stages { choices, kinships, frames: Vec::new(), labelling, verdict: None, centering, gold: None, imaging: None })
}
