//! Members that lie in another frame than the rest: what would fit, and whether it is applied.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::{FrameFit, Job};
use crate::base::error::{Doubt, Problem, ProblemKind};
use crate::base::statistics::mean;
use crate::cable::trace::Frame;
use crate::geometry::Point;
use crate::options::Options;
use crate::options::answer::Answer;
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
        let central = || {
            heads[frames::most_central(
                &heads.iter().map(|&head| &surveys[head]).collect::<Vec<_>>(),
                &job.options.tuning,
            )]
        };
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

    /// A new member can change whose frame is the common one. So an answer that lies on no cable there is moved as that
    /// member was on whose cable it does lie. `placed` has the members in the common frame.
    pub fn answers_in_common_frame(&self, options: &Options, placed: &[Arc<Neuron>], tolerance: f64) -> Vec<Answer> {
        if !self.moves_any() || options.answers.is_empty() {
            return options.answers.clone();
        }
        let indexes: Vec<_> = placed.par_iter().map(|neuron| neuron.cable_index()).collect();
        let transforms = self.transforms.iter().flatten();
        let transforms: Vec<Transform> = transforms.map(|own| own.before_scaling(options.scale)).collect();
        let misfit = |answer: &Answer| {
            let distance = |&point: &Point| {
                let found = indexes.iter().filter_map(|index| index.nearest_within(&options.scaled(point), tolerance));
                found.map(|found| found.squared.sqrt()).fold(tolerance, f64::min)
            };
            mean(answer.path.iter().map(distance))
        };
        let placed = |answer: &Answer| {
            let moved = transforms.iter().map(|transform| answer.moved(|point| transform.apply(point)));
            let best = moved.map(|own| (misfit(&own), own)).min_by(|a, b| a.0.total_cmp(&b.0));
            // It must fit clearly better, or else it stays where it was given.
            best.filter(|(least, _)| 2.0 * least < misfit(answer)).map_or_else(|| answer.clone(), |(_, own)| own)
        };
        options.answers.par_iter().map(placed).collect()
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
        Some(Problem::about(Doubt::FarOff, "its size is far from the others': another unit, or a stray point?"))
    } else {
        (bounds.distance(&frame.soma) > size)
            .then(|| Problem::about(Doubt::FarOff, "lies far from the soma: another frame, or another cell?"))
    }
}
