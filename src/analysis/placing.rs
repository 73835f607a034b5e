//! Members that lie in another frame than the rest: what would fit, and whether it is applied.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::{FrameFit, Job};
use crate::cable::trace::Frame;
use crate::error::{Problem, ProblemKind};
use crate::options::Options;
use crate::prepare::frames;
use crate::prepare::kinship::Electorate;
use crate::prepare::survey::Survey;
use crate::prepare::transform::Transform;
use crate::source::neuron::Neuron;

pub(super) struct Placement {
    /// The member whose frame is the common one.
    pub reference: usize,
    /// For each member, what takes it there.
    transforms: Vec<Option<Transform>>,
    applies: bool,
}

impl Placement {
    pub fn new(job: &Job, surveys: &[Survey], electorate: &Electorate) -> Self {
        let heads = electorate.heads();
        let central = || heads[frames::most_central(&heads.iter().map(|&head| &surveys[head]).collect::<Vec<_>>())];
        let reference = job.pivot.unwrap_or_else(central);
        let transforms = surveys
            .par_iter()
            .with_max_len(1)
            .map(|own| frames::fit(own, &surveys[reference], &job.options.tuning))
            .collect();
        Self { reference, transforms, applies: job.options.align }
    }

    pub fn moves_any(&self) -> bool {
        self.applies && self.transforms.iter().any(Option::is_some)
    }

    pub fn has_misplaced(&self) -> bool {
        !self.applies && self.transforms.iter().any(Option::is_some)
    }

    /// Whether `member` lay in another frame, moved since or not.
    pub fn has_fit(&self, member: usize) -> bool {
        self.transforms[member].is_some()
    }

    /// Whether it still does.
    pub fn is_misplaced(&self, member: usize) -> bool {
        !self.applies && self.has_fit(member)
    }

    pub fn place(&self, member: usize, neuron: &Arc<Neuron>) -> Arc<Neuron> {
        moved(neuron, self.transforms[member].filter(|_| self.applies))
    }

    pub fn fits(&self, job: &Job) -> Vec<FrameFit> {
        let onto = &job.inputs[self.reference].file;
        let fitted = job.inputs.iter().zip(&self.transforms);
        fitted.filter_map(|(input, transform)| Some(record(&input.file, onto, (*transform)?, job.options))).collect()
    }
}

pub(super) fn moved(neuron: &Arc<Neuron>, transform: Option<Transform>) -> Arc<Neuron> {
    match transform {
        Some(transform) => Arc::new(neuron.moved(|point| transform.apply(point), transform.stretch())),
        None => neuron.clone(),
    }
}

pub(super) fn record(file: &Path, onto: &Path, transform: Transform, options: &Options) -> FrameFit {
    let transform = transform.before_scaling(options.scale);
    FrameFit { file: file.to_owned(), onto: onto.to_owned(), transform, is_applied: options.align }
}

pub(super) fn warning(fit: &FrameFit) -> Problem {
    let (onto, steps) = (fit.onto.display(), fit.transform);
    let cause = if fit.is_applied {
        format!("lies in another frame, and was aligned to {onto}: {steps}")
    } else {
        format!(
            "lies in another frame than {onto}, which spoils the scores. This would fit, and `align` applies it: {steps}"
        )
    };
    Problem::of(&fit.file, cause).of_kind(ProblemKind::OtherFrame)
}

/// Says so if a tracing that no transform fits plainly is not where, or not as large as, the others.
pub(super) fn doubt(neuron: &Neuron, frame: &Frame, size: f64) -> Option<Problem> {
    let bounds = neuron.bounds();
    if bounds.diagonal() > 30.0 * size || (bounds.diagonal() < size / 100.0 && neuron.nodes.len() > 50) {
        Some(Problem::doubt("its size is far from the others': another unit, or a stray point?"))
    } else {
        (bounds.distance(&frame.soma) > size)
            .then(|| Problem::doubt("lies far from the soma: another frame, or another cell?"))
    }
}
