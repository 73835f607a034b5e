//! How well a tracing agrees with a reference, in where its cable lies and in how it is wired.

use crate::consensus::proximity::Proximity;
use crate::consensus::trace::Trace;
use crate::geometry::{larger, share, spread};
use crate::tree::{DistanceRows, NONE};

/// Points between all pairs of which path lengths are compared.
const PATH_POINTS: usize = 128;
/// Shorter paths, in tolerances, are mostly noise.
const SHORTEST_PATH: f64 = 3.0;

/// A tracing against the consensus or a gold standard. Each figure is from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// The share of the tracing's cable that lies on the reference.
    pub precision: f64,
    /// The share of the reference's cable that the tracing has.
    pub recall: f64,
    /// How well path lengths between the same two points agree. Wrong wiring lowers it, and so does missing cable.
    pub path: f64,
}

pub(crate) fn harmonic_mean(a: f64, b: f64) -> f64 {
    share(2.0 * a * b, a + b)
}

impl Agreement {
    /// The harmonic mean of precision and recall.
    pub fn f1(&self) -> f64 {
        harmonic_mean(self.precision, self.recall)
    }

    /// The mean of cable F1 and path agreement.
    pub fn score(&self) -> f64 {
        self.f1().midpoint(self.path)
    }

    pub(crate) fn measure(tracing: &Trace, reference: &Trace, proximity: &Proximity) -> Self {
        let Proximity { of_tracing, of_reference } = proximity;
        let path = harmonic_mean(
            path_agreement(tracing, of_tracing, reference),
            path_agreement(reference, of_reference, tracing),
        );
        Self { precision: covered(tracing, of_tracing), recall: covered(reference, of_reference), path }
    }
}

fn covered(trace: &Trace, nearest: &[u32]) -> f64 {
    let found = trace.lengths.iter().zip(nearest).filter(|&(_, &nearest)| nearest != NONE);
    share(found.map(|(&length, _)| f64::from(length)).sum(), trace.cable())
}

/// The mean over pairs of points on `from` of 1 - relative error, where a pair that `to` lacks scores 0.
///
/// The share of pairs that it has is exact. Only the error among those is sampled.
fn path_agreement(from: &Trace, nearest: &[u32], to: &Trace) -> f64 {
    let (attached, reached) = (from.forest.subtree(0), to.forest.subtree(0));
    let found = attached
        .clone()
        .map(|sample| if reached.contains(&(nearest[sample] as usize)) { from.lengths[sample].into() } else { 0.0 });
    let found_share = share(found.clone().sum(), from.lengths[attached].iter().map(|&length| f64::from(length)).sum());
    let here: Vec<usize> = spread(found, PATH_POINTS).into_iter().map(|(sample, _)| sample).collect();
    let there: Vec<usize> = here.iter().map(|&sample| nearest[sample] as usize).collect();
    let rows = |trace: &Trace, samples| DistanceRows::new(&trace.forest, |sample| trace.depths[sample].into(), samples);
    let (own_rows, other_rows) = (rows(from, &here), rows(to, &there));

    let (mut own, mut other) = (vec![0.0; here.len()], vec![0.0; here.len()]);
    // A neuron smaller than the shortest path still has its longest ones judged.
    let shortest =
        SHORTEST_PATH.min(here.iter().map(|&sample| f64::from(from.depths[sample])).fold(0.0, f64::max) / 4.0);
    let (mut sum, mut pairs) = (0.0, 0);
    for a in 0..here.len() {
        // `here` is in depth-first order, so its columns are its own indices.
        own_rows.fill(a, &mut own);
        other_rows.fill(a, &mut other);
        for (b, &length) in own[..a].iter().enumerate().filter(|&(_, &length)| length > shortest) {
            sum += larger(1.0 - (length - other[other_rows.column(b)]).abs() / length, 0.0);
            pairs += 1;
        }
    }
    found_share.powi(2) * share(sum, pairs.into())
}
