//! The connected stretches of one tracing that another lacks.

use crate::cable::proximity::nearest_in;
use crate::cable::trace::Trace;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// One tracing, seen against the other.
pub(super) struct Side<'a> {
    pub trace: &'a Trace,
    /// For each sample, the other's nearest within the tolerance, or `NONE`.
    pub nearest: &'a [u32],
    pub other: &'a Trace,
}

pub(super) struct Stretch {
    /// Its sample nearest to the root.
    pub first: usize,
    /// The length of it that has nothing near.
    pub cable: f64,
    /// The sum of length × support over that.
    weight: f64,
    is_clearly_apart: bool,
}

impl Stretch {
    pub fn mean_support(&self) -> f64 {
        self.weight / self.cable
    }
}

impl Side<'_> {
    /// The connected stretches of unmatched samples that are long enough, and far enough from the other, to report.
    pub fn stretches(
        &self,
        is_unmatched: impl Fn(usize) -> bool,
        support: impl Fn(usize) -> f32,
        tuning: &Tuning,
    ) -> Vec<Stretch> {
        let trace = self.trace;
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut stretch_of = vec![NONE; trace.len()];
        let mut lonely = Vec::new();
        for sample in (0..trace.len()).filter(|&sample| is_unmatched(sample)) {
            stretch_of[sample] = trace.forest.parent(sample).map_or(NONE, |up| stretch_of[up]);
            if stretch_of[sample] == NONE {
                stretch_of[sample] = stretches.len() as u32;
                stretches.push(Stretch { first: sample, cable: 0.0, weight: 0.0, is_clearly_apart: false });
            }
            if self.nearest[sample] == NONE && trace.is_cable[sample] {
                let stretch = &mut stretches[stretch_of[sample] as usize];
                stretch.cable += f64::from(trace.lengths[sample]);
                stretch.weight += f64::from(trace.lengths[sample] * support(sample));
                lonely.push(sample);
            }
        }
        lonely.retain(|&sample| stretches[stretch_of[sample] as usize].cable >= tuning.nearby.into());
        for sample in self.farther_than(tuning.nearby, &lonely) {
            stretches[stretch_of[sample] as usize].is_clearly_apart = true;
        }
        stretches.retain(|stretch| stretch.is_clearly_apart);
        stretches
    }

    /// Those of `samples` that have none of the other's cable within `reach`.
    fn farther_than(&self, reach: f32, samples: &[usize]) -> Vec<usize> {
        if samples.is_empty() {
            return Vec::new();
        }
        let places: Vec<_> = samples.iter().map(|&sample| self.trace.points[sample]).collect();
        // At this reach, every second sample is enough.
        let others = Grid::within(reach, &self.other.points, |sample| sample % 2 == 0 && self.other.is_cable[sample]);
        let nearest = nearest_in(&others, &places, |_, _| {});
        samples.iter().zip(nearest).filter(|&(_, nearest)| nearest == NONE).map(|(&sample, _)| sample).collect()
    }
}
