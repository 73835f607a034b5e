//! Equation 2 of the paper: the cosine between two trees' weighted distances from one label to all others.
//!
//! The weight `d·exp(-d²/δ²)` dies fast, so only a ball around the label is visited. Every weight left out is below
//! `NEGLIGIBLE` times the largest, which moves a cosine over n labels by less than `2·NEGLIGIBLE·√n`.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::cancel::Cancellation;
use crate::statistics::larger;
use crate::tree::{LabelledTree, LabelsByVertex};

const NEGLIGIBLE: f64 = 1e-9;
const LANES: usize = 8;

/// The consistency of each label of `tree` with `reference`, from 0 to 1.
///
/// `delta` is a distance along the trees: labels much farther apart than it do not affect each other.
///
/// # Panics
/// If the trees have different numbers of labels.
pub fn consistency(tree: &LabelledTree, reference: &LabelledTree, delta: f64) -> Vec<f64> {
    assert_eq!(tree.at.len(), reference.at.len(), "both trees need the same labels");
    let [values] = against(&[tree], [reference], delta, &Cancellation::default()).swap_remove(0);
    values
}

/// For each member and reference, the consistency of each label.
pub(crate) fn against<const N: usize>(
    members: &[&LabelledTree],
    references: [&LabelledTree; N],
    delta: f64,
    cancellation: &Cancellation,
) -> Vec<[Vec<f64>; N]> {
    let labels = references[0].at.len();
    let members: Vec<_> = members.par_iter().map(|member| Balls::new(member, delta)).collect();
    let references = references.map(|reference| Balls::new(reference, delta));
    let mut cosines = vec![[0.0; N]; labels * members.len()];
    let scratch = || (vec![[0.0; N]; labels], [(); N].map(|()| Ball::default()), Ball::default());
    cosines.par_chunks_mut(members.len()).enumerate().for_each_init(
        scratch,
        |(spread, wanted, ball), (label, cosines)| {
            if cancellation.is_cancelled() {
                return;
            }
            for (which, (reference, wanted)) in references.iter().zip(wanted.iter_mut()).enumerate() {
                reference.weigh(label, wanted);
                wanted
                    .labels
                    .iter()
                    .zip(&wanted.weights)
                    .for_each(|(&other, &weight)| spread[other as usize][which] = weight);
            }
            for (member, cosines) in members.iter().zip(cosines) {
                member.weigh(label, ball);
                let mut products = [0.0; N];
                for (&other, weight) in ball.labels.iter().zip(&ball.weights) {
                    (0..N).for_each(|which| products[which] += weight * spread[other as usize][which]);
                }
                *cosines = std::array::from_fn(|which| match (ball.length > 0.0, wanted[which].length > 0.0) {
                    // Rounded far inside the error bound, so that equal trees give exactly 1.
                    (true, true) => {
                        ((products[which] / ball.length / wanted[which].length * 1e12).round() / 1e12).min(1.0)
                    }
                    (here, there) => f64::from(here == there),
                });
            }
            wanted.iter().flat_map(|wanted| &wanted.labels).for_each(|&other| spread[other as usize] = [0.0; N]);
        },
    );
    let column = |member: usize, which: usize| {
        cosines.iter().skip(member).step_by(members.len()).map(|all| all[which]).collect()
    };
    (0..members.len()).map(|member| std::array::from_fn(|which| column(member, which))).collect()
}

/// About how many labels and vertices the consistency of all labels of `tree` would visit.
pub(crate) fn work(tree: &LabelledTree, delta: f64) -> f64 {
    const PROBES: usize = 32;
    let (balls, mut ball, labels) = (Balls::new(tree, delta), Ball::default(), tree.at.len());
    (0..PROBES).for_each(|probe| balls.weigh(probe * labels / PROBES, &mut ball));
    ball.visits as f64 * labels as f64 / PROBES as f64
}

/// The labels near one label, and their weights up to a common factor.
#[derive(Default)]
struct Ball {
    labels: Vec<u32>,
    weights: Vec<f64>,
    length: f64,
    /// Counts over all the balls that this has held.
    visits: usize,
}

/// A tree laid out for finding balls. Radii and distances found are in units of δ.
struct Balls {
    labelled: LabelledTree,
    by_vertex: LabelsByVertex,
    /// The value of each label, in the order of `by_vertex`.
    values: Vec<f64>,
    /// The lowest value in each subtree.
    floors: Vec<f64>,
    delta: f64,
}

impl Balls {
    fn new(tree: &LabelledTree, delta: f64) -> Self {
        let labelled = tree.spanned(tree.at.len());
        let by_vertex = LabelsByVertex::new(&labelled);
        let values = by_vertex.labels.iter().map(|&label| labelled.tree.value(labelled.at[label as usize])).collect();
        let mut floors = labelled.tree.values.clone();
        labelled.tree.forest.edges().rev().for_each(|(vertex, up)| floors[up] = floors[up].min(floors[vertex]));
        Self { labelled, by_vertex, values, floors, delta: delta.clamp(1e-100, 1e100) }
    }

    fn weigh(&self, label: usize, ball: &mut Ball) {
        // Beyond this, `d·exp(-d²)` is negligible beside its value at `near`.
        let reach = |near: f64| {
            let exponent = near * near - (NEGLIGIBLE * near).ln();
            (exponent + (exponent.sqrt() + 1.0).ln()).sqrt().max(near * (1.0 + 1e-12))
        };
        let whole = 2.0 * (self.labelled.tree.values[0] - self.floors[0]) / self.delta;
        let mut radius = 5.0;
        let near = loop {
            self.collect(label, radius, ball);
            let near = heaviest(&ball.weights);
            let needed = if near.is_finite() { reach(near) } else { 2.0 * radius };
            if needed <= radius || radius > whole {
                break near;
            }
            radius = needed;
        };
        ball.length = if near.is_finite() { weigh_distances(&mut ball.weights, near) } else { 0.0 };
    }

    /// Puts the distance to each label within `radius` in `weights`. Those on the label's own vertex weigh nothing.
    fn collect(&self, label: usize, radius: f64, ball: &mut Ball) {
        let (forest, values) = (&self.labelled.tree.forest, &self.labelled.tree.values);
        let start = self.labelled.at[label].index();
        ball.labels.clear();
        ball.weights.clear();
        let (radius, per_delta) = (radius * self.delta, self.delta.recip());
        let (mut seen, mut visits) = (start..start + 1, 0);
        for top in forest.lineage(start).take_while(|&top| values[top] - values[start] <= radius) {
            let rise = values[top] - values[start];
            let lowest = values[top] - (radius - rise);
            let mut take = |vertices: Range<usize>| {
                let span = self.by_vertex.span(vertices);
                ball.labels.extend_from_slice(&self.by_vertex.labels[span.clone()]);
                ball.weights.extend(self.values[span].iter().map(|value| (rise + (values[top] - value)) * per_delta));
            };
            for Range { start: mut vertex, end } in [top..seen.start, seen.end..forest.subtree(top).end] {
                // Vertices in reach come in long runs, which are copied whole.
                let mut run = vertex;
                while vertex < end {
                    visits += 1;
                    if values[vertex] < lowest {
                        take(run..vertex);
                        vertex = forest.subtree(vertex).end;
                        run = vertex;
                    } else {
                        vertex = if self.floors[vertex] >= lowest {
                            forest.subtree(vertex).end.min(end)
                        } else {
                            vertex + 1
                        };
                    }
                }
                take(run..end);
            }
            (seen, visits) = (forest.subtree(top), visits + 4);
        }
        ball.visits += visits + ball.labels.len();
    }
}

/// A distance whose weight is at or near the largest: the last before the weight's peak, or the first after it.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
fn heaviest(distances: &[f64]) -> f64 {
    const PEAK: f64 = std::f64::consts::FRAC_1_SQRT_2;
    // Positive numbers order as their bits do, and integer extremes vectorise.
    let (mut before, mut after) = (0, f64::INFINITY.to_bits() as i64);
    for bits in distances.iter().map(|distance| distance.to_bits() as i64) {
        let is_before = bits <= PEAK.to_bits() as i64;
        before = before.max(if is_before { bits } else { 0 });
        after = after.min(if is_before { i64::MAX } else { bits });
    }
    let [before, after] = [before, after].map(|bits| f64::from_bits(bits as u64));
    let weight = |distance: f64| distance * exp(-distance * distance);
    if before > 0.0 && (after.is_infinite() || weight(before) > weight(after)) { before } else { after }
}

/// Turns distances into weights relative to that of `near`, so that none underflows, and gives their length.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
fn weigh_distances(distances: &mut [f64], near: f64) -> f64 {
    let per_near = near.recip();
    distances.iter_mut().for_each(|distance| *distance *= per_near * exp((near - *distance) * (near + *distance)));
    // Fixed lanes give the same sum with every instruction set.
    let mut sums = [0.0; LANES];
    let (blocks, rest) = distances.as_chunks::<LANES>();
    blocks.iter().for_each(|block| (0..LANES).for_each(|lane| sums[lane] += block[lane] * block[lane]));
    (sums.iter().sum::<f64>() + rest.iter().map(|weight| weight * weight).sum::<f64>()).sqrt()
}

/// `exp` to a relative error below 1e-11, in arithmetic that vectorises. Powers below -700 count as -700.
#[inline(always)]
fn exp(power: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    const TERMS: [f64; 10] = [362880.0, 40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0];
    let power = larger(power, -700.0);
    let shifted = power * std::f64::consts::LOG2_E + ROUNDER;
    let rest = power - (shifted - ROUNDER) * std::f64::consts::LN_2;
    let series = TERMS.iter().fold(0.0, |sum, factorial| sum * rest + factorial.recip());
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_tree, rng};

    /// Equation 2 over all labels, scaled in logarithms.
    fn naive(a: &LabelledTree, b: &LabelledTree, delta: f64) -> Vec<f64> {
        let unit = |tree: &LabelledTree, label: usize| -> Option<Vec<f64>> {
            let distances = tree.at.iter().map(|&other| tree.tree.distance(tree.at[label], other));
            let logs: Vec<f64> = distances.map(|d| d.ln() - (d / delta).powi(2)).collect();
            let top = logs.iter().copied().reduce(f64::max).filter(|top| top.is_finite())?;
            let length = logs.iter().map(|log| (2.0 * (log - top)).exp()).sum::<f64>().sqrt();
            Some(logs.iter().map(|log| (log - top).exp() / length).collect())
        };
        let cosine = |label| match (unit(a, label), unit(b, label)) {
            (Some(a), Some(b)) => a.iter().zip(b).map(|(a, b)| a * b).sum(),
            (a, b) => f64::from(a.is_none() && b.is_none()),
        };
        (0..a.at.len()).map(cosine).collect()
    }

    #[test]
    fn equals_the_full_sum_within_the_stated_bound() {
        for seed in 0..60 {
            let labels = 1 + 2 * seed as usize;
            let (a, b) = (random_tree(&mut rng(seed), labels), random_tree(&mut rng(seed + 500), labels));
            for delta in [1e-3, 0.3, 1.0, 4.0, 1e6] {
                for (fast, slow) in consistency(&a, &b, delta).into_iter().zip(naive(&a, &b, delta)) {
                    assert!(
                        (fast - slow).abs() < 2.0 * NEGLIGIBLE * (labels as f64).sqrt(),
                        "{seed} {delta}: {fast} {slow}"
                    );
                }
                assert!(consistency(&a, &a, delta).iter().all(|&value| value == 1.0));
            }
        }
    }

    #[test]
    fn exp_is_as_accurate_as_it_says() {
        for power in (-70_000..100).map(|step| f64::from(step) / 100.0) {
            assert!((exp(power) / power.exp() - 1.0).abs() < 1e-11, "{power}");
        }
    }
}
