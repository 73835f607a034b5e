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
    /// The length of it that counts.
    pub cable: f64,
    /// The sum of length × support over that.
    weight: f64,
}

/// The connected stretches of the samples at which `holds`, and each sample's, or `NONE`. They have no cable yet.
pub(super) fn connected(trace: &Trace, holds: impl Fn(usize) -> bool) -> (Vec<Stretch>, Vec<u32>) {
    let (mut stretches, mut stretch_of) = (Vec::new(), vec![NONE; trace.len()]);
    for sample in (0..trace.len()).filter(|&sample| holds(sample)) {
        stretch_of[sample] = trace.forest.parent(sample).map_or(NONE, |up| stretch_of[up]);
        if stretch_of[sample] == NONE {
            stretch_of[sample] = stretches.len() as u32;
            stretches.push(Stretch { first: sample, cable: 0.0, weight: 0.0 });
        }
    }
    (stretches, stretch_of)
}

impl Stretch {
    pub fn add(&mut self, length: f32, support: f32) {
        self.cable += f64::from(length);
        self.weight += f64::from(length * support);
    }

    pub fn mean_support(&self) -> f64 {
        self.weight / self.cable
    }
}

impl Side<'_> {
    /// The connected stretches of unmatched samples that are long enough, and far enough from the other, to report.
    /// Only what has nothing near counts.
    pub fn stretches(
        &self,
        is_unmatched: impl Fn(usize) -> bool,
        support: impl Fn(usize) -> f32,
        tuning: &Tuning,
    ) -> Vec<Stretch> {
        let trace = self.trace;
        let (mut stretches, stretch_of) = connected(trace, is_unmatched);
        let is_lonely =
            |&sample: &usize| stretch_of[sample] != NONE && self.nearest[sample] == NONE && trace.is_cable[sample];
        let mut lonely: Vec<usize> = (0..trace.len()).filter(is_lonely).collect();
        for &sample in &lonely {
            stretches[stretch_of[sample] as usize].add(trace.lengths[sample], support(sample));
        }
        lonely.retain(|&sample| stretches[stretch_of[sample] as usize].cable >= tuning.nearby.into());
        let mut is_clearly_apart = vec![false; stretches.len()];
        for sample in self.farther_than(tuning.nearby, &lonely) {
            is_clearly_apart[stretch_of[sample] as usize] = true;
        }
        stretches
            .into_iter()
            .zip(is_clearly_apart)
            .filter_map(|(stretch, is_apart)| is_apart.then_some(stretch))
            .collect()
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
