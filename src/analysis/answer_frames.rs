//! Answers that were given before the members' unit or frame changed, moved to where their cable now lies.

use std::sync::Arc;

use rayon::prelude::*;

use super::Job;
use crate::base::error::{Problem, ProblemKind};
use crate::base::numbers::counted;
use crate::base::statistics::mean;
use crate::geometry::{Bounds, Point, SegmentIndex};
use crate::options::Options;
use crate::options::answer::{Answer, Reply};
use crate::prepare::transform::Transform;
use crate::source::neuron::Neuron;

/// From nanometres to micrometres and back, and the like, where the files themselves were converted.
const UNIT_STEPS: [f64; 4] = [1e-3, 1e3, 1e-6, 1e6];

/// The members' cable in the common frame.
struct Cable<'a> {
    indexes: Vec<SegmentIndex>,
    tolerance: f64,
    options: &'a Options,
}

impl Cable<'_> {
    /// The mean distance of the answer's points from the cable, each counted up to one tolerance. Of a drawn path only
    /// the start must lie on cable.
    fn misfit(&self, answer: &Answer) -> f64 {
        let distance = |&point: &Point| {
            let point = self.options.scaled(point);
            let found = self.indexes.iter().filter_map(|index| index.nearest_within(&point, self.tolerance));
            found.map(|found| found.squared.sqrt()).fold(self.tolerance, f64::min)
        };
        if is_speck(answer, self.tolerance, self.options) {
            return self.tolerance;
        }
        let on_cable = if answer.reply == Reply::Draw { &answer.path[..1] } else { &answer.path[..] };
        mean(on_cable.iter().map(distance))
    }

    /// Which of `transforms` lays `answer` on the cable clearly better than it lies as it was given.
    fn best(&self, answer: &Answer, transforms: &[Transform]) -> Option<Transform> {
        let misfits = transforms.iter().map(|transform| (self.misfit(&moved(answer, transform)), *transform));
        let (least, best) = misfits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (2.0 * least < self.misfit(answer)).then_some(best)
    }
}

/// In a unit a thousand times too large, any path shrinks to a speck by the origin, where the soma often lies.
fn is_speck(answer: &Answer, tolerance: f64, options: &Options) -> bool {
    answer.reply != Reply::Soma && answer.moved(|point| options.scaled(point)).length() < tolerance / 10.0
}

fn moved(answer: &Answer, transform: &Transform) -> Answer {
    answer.moved(|point| transform.apply(point))
}

fn scaling(scale: [f64; 3]) -> Transform {
    Transform { scale, ..Transform::NONE }
}

/// The job's answers in the common frame, and a note if any had to be moved there.
///
/// `placed` has the members in that frame, and `fits` took some of them there. A new member can change whose frame and
/// unit are the common ones. So an answer that lies on no cable is moved as that member was on whose cable it does lie.
pub(super) fn in_common_frame(
    job: &Job,
    placed: &[Arc<Neuron>],
    fits: &[Transform],
    tolerance: f64,
) -> (Vec<Answer>, Option<Problem>) {
    let options = job.options;
    let mut of_members = fits.to_vec();
    for input in job.inputs {
        let conversion = scaling(input.factors(options.scale));
        if conversion != Transform::NONE && !of_members.contains(&conversion) {
            of_members.push(conversion);
        }
    }
    if options.answers.is_empty() || of_members.is_empty() && are_all_in_scale(placed, tolerance, options) {
        return (options.answers.clone(), None);
    }
    let cable = Cable { indexes: placed.par_iter().map(|neuron| neuron.cable_index()).collect(), tolerance, options };
    let any_change = [&of_members[..], &UNIT_STEPS.map(|step| scaling([step; 3]))].concat();
    let of_path = |answer: &Answer| cable.best(answer, &any_change).filter(|_| answer.reply != Reply::Soma);
    let of_paths: Vec<Option<Transform>> = options.answers.par_iter().map(of_path).collect();

    let mut answers = Vec::new();
    let mut moved_count = 0;
    for (place, answer) in options.answers.iter().enumerate() {
        let mut transform = of_paths[place];
        // One point has no size to tell its unit by, so it goes with the path that stands nearest before or after it.
        if answer.reply == Reply::Soma {
            let neighbour =
                (0..place).rev().chain(place..of_paths.len()).find(|&at| options.answers[at].reply != Reply::Soma);
            let of_neighbour = neighbour.and_then(|at| of_paths[at]);
            transform = of_neighbour.filter(|transform| cable.misfit(&moved(answer, transform)) < tolerance);
            transform = transform.or_else(|| cable.best(answer, &of_members));
        }
        moved_count += usize::from(transform.is_some());
        answers.push(transform.map_or_else(|| answer.clone(), |transform| moved(answer, &transform)));
    }
    let cause = format!("{} from another unit or frame now lie on their cable here", counted(moved_count, "answer"));
    (answers, (moved_count > 0).then(|| Problem::general(cause).of_kind(ProblemKind::Unit)))
}

/// Whether no answer can be in another unit. That spares indexing the members for each answer of a review.
fn are_all_in_scale(placed: &[Arc<Neuron>], tolerance: f64, options: &Options) -> bool {
    let Some(bounds) = placed.iter().map(|neuron| neuron.bounds()).reduce(Bounds::union) else { return true };
    options.answers.iter().all(|answer| {
        let is_near = answer.path.iter().all(|&point| bounds.distance(&options.scaled(point)) < bounds.diagonal());
        is_near && !is_speck(answer, tolerance, options)
    })
}
