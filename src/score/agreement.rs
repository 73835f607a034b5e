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
    /// The share of the tracing's cable that lies on the reference. Cable that nearly won the vote counts in part.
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

    /// `credit` is the share for which a sample of `tracing` still counts when the reference lacks it.
    pub(crate) fn measure(
        tracing: &Trace,
        reference: &Trace,
        proximity: &Proximity,
        credit: impl Fn(usize) -> f32,
    ) -> Self {
        let (precision, there) = one_way(tracing, &proximity.of_tracing, reference, credit);
        let (recall, back) = one_way(reference, &proximity.of_reference, tracing, |_| 0.0);
        Self { precision, recall, path: harmonic_mean(there, back) }
    }
}

/// The share of `from` that `to` has, and the mean over pairs of points on `from` of 1 - the relative error of the path
/// between them, where a pair that `to` lacks or does not connect scores 0.
fn one_way(from: &Trace, nearest: &[u32], to: &Trace, credit: impl Fn(usize) -> f32) -> (f64, f64) {
    let (attached, reached) = (from.forest.subtree(0), to.forest.subtree(0));
    let [mut cable, mut found, mut attached_cable, mut connected] = [0.0; 4];
    for (sample, (&length, &other)) in from.lengths.iter().zip(nearest).enumerate() {
        let counted = f64::from(if other == NONE { length * credit(sample) } else { length });
        (cable, found) = (cable + f64::from(length), found + counted);
        if attached.contains(&sample) {
            attached_cable = cable;
            connected += if other == NONE || reached.contains(&(other as usize)) { counted } else { 0.0 };
        }
    }
    (share(found, cable), share(connected, attached_cable).powi(2) * path_accuracy(from, nearest, to))
}

/// The mean of 1 - relative error, over pairs of points spread along the cable that both trees have.
fn path_accuracy(from: &Trace, nearest: &[u32], to: &Trace) -> f64 {
    let reached = to.forest.subtree(0);
    let found = from
        .forest
        .subtree(0)
        .map(|sample| if reached.contains(&(nearest[sample] as usize)) { from.lengths[sample].into() } else { 0.0 });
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
    share(sum, pairs.into())
}
