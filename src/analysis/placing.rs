//! Members that lie in another frame than the rest: what would fit, and whether it is applied.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::{FrameFit, Job, answer_frames};
use crate::base::error::{Doubt, Problem, ProblemKind};
use crate::cable::trace::Frame;
use crate::options::Options;
use crate::options::answer::Answer;
use crate::prepare::frames::{self, Fit};
use crate::prepare::kinship::Electorate;
use crate::prepare::survey::Survey;
use crate::prepare::transform::Transform;
use crate::source::neuron::Neuron;

pub(super) struct Placement {
    /// The member whose frame is the common one.
    pub reference: usize,
    /// For each member, what takes it there.
    fits: Vec<Option<Fit>>,
}

impl Placement {
    pub fn new(job: &Job, surveys: &[Survey], electorate: &Electorate, gold: Option<&Survey>) -> Self {
        let heads = electorate.heads();
        let central = || {
            let of_heads: Vec<&Survey> = heads.iter().map(|&head| &surveys[head]).collect();
            heads[frames::most_central(&of_heads, &job.options.tuning)]
        };
        let placement = Self::around(job.pivot.unwrap_or_else(central), job, surveys);
        // Where as many lie in one frame as in another, the gold standard tells which of them are out of place.
        let others: Vec<usize> = heads.iter().copied().filter(|&head| placement.has_fit(head)).collect();
        let is_tied = job.pivot.is_none() && 2 * others.len() >= heads.len();
        let Some(gold) = gold.filter(|_| is_tied) else { return placement };
        let needs_fit = |member: usize| frames::fit(&surveys[member], gold, job.options).is_some();
        match others.into_iter().find(|&other| !needs_fit(other)) {
            Some(other) if needs_fit(placement.reference) => Self::around(other, job, surveys),
            _ => placement,
        }
    }

    fn around(reference: usize, job: &Job, surveys: &[Survey]) -> Self {
        let fit = |survey: &Survey| frames::fit(survey, &surveys[reference], job.options);
        Self { reference, fits: surveys.par_iter().with_max_len(1).map(fit).collect() }
    }

    pub fn moves_any(&self) -> bool {
        self.fits.iter().flatten().any(|fit| fit.is_applied)
    }

    /// Whether `member` lay in another frame, moved since or not.
    fn has_fit(&self, member: usize) -> bool {
        self.fits[member].is_some()
    }

    /// Whether it still does.
    pub fn is_misplaced(&self, member: usize) -> bool {
        self.fits[member].is_some_and(|fit| !fit.is_applied)
    }

    pub fn place(&self, member: usize, neuron: &Arc<Neuron>) -> Arc<Neuron> {
        moved(neuron, self.fits[member].and_then(Fit::applied))
    }

    /// The job's answers where their cable now lies, and a note if any was moved. `placed` has the members there.
    pub fn answers(&self, job: &Job, placed: &[Arc<Neuron>], tolerance: f64) -> (Vec<Answer>, Option<Problem>) {
        let applied = self.fits.iter().flatten().filter_map(|fit| fit.applied());
        let fits: Vec<Transform> = applied.map(|transform| transform.before_scaling(job.options.scale)).collect();
        answer_frames::in_common_frame(job, placed, &fits, tolerance)
    }

    pub fn fits(&self, job: &Job) -> Vec<FrameFit> {
        let onto = &job.inputs[self.reference].file;
        let fitted = job.inputs.iter().zip(&self.fits);
        fitted.filter_map(|(input, fit)| Some(record(&input.file, onto, (*fit)?, job.options))).collect()
    }
}

pub(super) fn moved(neuron: &Arc<Neuron>, transform: Option<Transform>) -> Arc<Neuron> {
    match transform {
        Some(transform) => Arc::new(neuron.moved(|point| transform.apply(point), transform.stretch())),
        None => neuron.clone(),
    }
}

pub(super) fn record(file: &Path, onto: &Path, fit: Fit, options: &Options) -> FrameFit {
    let Fit { transform, is_other_frame, is_applied } = fit;
    let transform = transform.before_scaling(options.scale);
    FrameFit { file: file.to_owned(), onto: onto.to_owned(), transform, is_applied, is_other_frame }
}

pub(super) fn warning(fit: &FrameFit) -> Problem {
    let onto = fit.onto.display();
    let steps = fit.transform;
    let cause = match (fit.is_other_frame, fit.is_applied) {
        (true, true) => format!("lies in another frame, and was moved onto {onto}: {steps}. `no_align` leaves it"),
        (true, false) => {
            format!("lies in another frame than {onto}, which spoils the scores. This would fit it: {steps}")
        }
        (false, true) => format!("lies beside {onto}, and was moved onto it: {steps}"),
        (false, false) => {
            format!("lies beside {onto}, which counts as its error. This would fit, and `align` applies it: {steps}")
        }
    };
    Problem::of(&fit.file, cause).of_kind(ProblemKind::OtherFrame)
}

/// Says so if a tracing that no transform fits plainly is not where, or not as large as, the others.
pub(super) fn doubt(neuron: &Neuron, frame: &Frame, size: f64) -> Option<Problem> {
    let bounds = neuron.bounds();
    if bounds.diagonal() > 30.0 * size || (bounds.diagonal() < size / 100.0 && neuron.nodes.len() > 50) {
        Some(Problem::about(Doubt::FarOff, "its size is far from the others': another unit, or a stray point?"))
    } else {
        (bounds.distance(&frame.soma) > size)
            .then(|| Problem::about(Doubt::FarOff, "lies far from the soma: another frame, or another cell?"))
    }
}
