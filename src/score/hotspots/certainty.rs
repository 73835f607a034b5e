//! How likely a junction that differs from the consensus is to be wrong.

use nalgebra::Point3;

use crate::cable::paths::Paths;
use crate::cable::trace::Trace;
use crate::geometry::Grid;
use crate::statistics::share;
use crate::tree::NONE;
use crate::tuning::Tuning;

/// The points around a junction between all pairs of which the ways are compared.
const MOST_POINTS: usize = 24;

/// A member on the consensus.
pub(super) struct Scene<'a> {
    pub trace: &'a Trace,
    pub partners: &'a [u32],
    pub consensus: &'a Paths<'a>,
    pub tuning: &'a Tuning,
}

impl Scene<'_> {
    /// The inputs of [`crate::models::Model::Junction`] at each of `places`: a sample, and whether it is cut off there.
    /// `dispute` says of a sample how much the other members differ from the consensus there.
    pub fn inputs(&self, places: &[(usize, bool)], dispute: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
        if places.is_empty() {
            return Vec::new();
        }
        // A grid searches within 1, so the points shrink.
        let shrunk: Vec<Point3<f32>> = self.trace.points.iter().map(|point| point / self.tuning.surroundings).collect();
        let grid = Grid::of_some(&shrunk, |sample| sample.is_multiple_of(2) && self.partners[sample] != NONE);
        let mut all = Vec::with_capacity(places.len());
        grid.search(&places.iter().map(|&(sample, _)| shrunk[sample]).collect::<Vec<_>>(), |index, hits| {
            let (sample, is_cut_off) = places[index];
            let some = hits.iter().step_by(hits.len().div_ceil(MOST_POINTS).max(1));
            let [longer, shorter] = self.compare(&some.map(|&(sample, _)| sample as usize).collect::<Vec<_>>());
            all.push(vec![1.0, longer.sqrt(), shorter.sqrt(), f64::from(is_cut_off), dispute(sample).sqrt()]);
        });
        all
    }

    /// The shares of the pairs of `samples` whose way is much longer than in the consensus, and much shorter.
    fn compare(&self, samples: &[usize]) -> [f64; 2] {
        let detour = self.tuning.detour;
        let (mut pairs, mut counts) = (0.0, [0.0; 2]);
        for (place, &a) in samples.iter().enumerate() {
            for &b in &samples[..place] {
                let theirs = self.consensus.trace.distance(self.partners[a] as usize, self.partners[b] as usize);
                let Some((own, theirs)) = self.trace.distance(a, b).zip(theirs) else { continue };
                pairs += 1.0;
                counts[0] += f64::from(own > theirs + detour);
                counts[1] += f64::from(theirs > own + detour);
            }
        }
        counts.map(|count| share(count, pairs))
    }
}
