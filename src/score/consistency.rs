//! Equation 2 of the paper: the cosine between two trees' weighted distances from one label to all others.
//!
//! The weight `d·exp(-d²/δ²)` dies fast, so only a ball around the label is visited. Every weight left out is below a
//! share ε of the largest, which moves a cosine over n labels by less than `2ε√n`.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::base::cancel::Cancellation;
use crate::base::statistics::larger;
use crate::tree::{LabelledTree, LabelsByVertex};

/// ε, and ε for trees with more than `MANY_LABELS`, where it decides the time of the whole run.
const NEGLIGIBLE: f64 = 1e-9;
const NEGLIGIBLE_AMONG_MANY: f64 = 1e-6;
const MANY_LABELS: usize = 4096;
/// Along cable the ball ends at 3δ, where the paper says that the weights do. Cutting cable into stretches errs by more.
const NEGLIGIBLE_ALONG_CABLE: f64 = 2e-3;
/// A subtree of so few vertices is taken whole if its top is in the ball, which is faster than finding the ball's edge.
const SMALL_SUBTREE: usize = 16;
const LANES: usize = 8;

/// The consistency of each label of `tree` with `reference`, from 0 to 1.
///
/// `delta` is a distance along the trees: labels much farther apart than it do not affect each other.
///
/// # Panics
/// If the trees have different numbers of labels.
pub fn consistency(tree: &LabelledTree, reference: &LabelledTree, delta: f64) -> Vec<f64> {
    assert_eq!(tree.at.len(), reference.at.len(), "both trees need the same labels");
    let weighting = Weighting::of_vertices(tree.at.len(), delta);
    against(&[tree], reference, &weighting, &Cancellation::default()).swap_remove(0)
}

/// What the labels count for in the equation's sums.
pub(crate) struct Weighting {
    /// How often each counts.
    masses: Vec<f64>,
    delta: f64,
    /// ε.
    negligible: f64,
}

impl Weighting {
    /// As in the paper, where each of the `labels` counts once.
    pub fn of_vertices(labels: usize, delta: f64) -> Self {
        let negligible = if labels > MANY_LABELS { NEGLIGIBLE_AMONG_MANY } else { NEGLIGIBLE };
        Self { masses: vec![1.0; labels], delta, negligible }
    }

    /// Each label stands for a stretch of cable, and counts by its length.
    pub fn of_stretches(lengths: Vec<f64>, delta: f64) -> Self {
        Self { masses: lengths, delta, negligible: NEGLIGIBLE_ALONG_CABLE }
    }
}

/// For each member, the consistency of each label. Once cancelled, it gives any values.
pub(crate) fn against(
    members: &[&LabelledTree],
    reference: &LabelledTree,
    weighting: &Weighting,
    cancellation: &Cancellation,
) -> Vec<Vec<f64>> {
    let masses = &weighting.masses;
    if masses.is_empty() {
        return vec![Vec::new(); members.len()];
    }
    let (reference, members): (_, Vec<Layout>) = rayon::join(
        || Layout::new(reference, weighting),
        || members.par_iter().map(|member| Layout::new(member, weighting)).collect(),
    );
    let counterparts: Vec<Vec<u32>> = members.par_iter().map(|member| reference.vertices_in(member)).collect();
    // In this order, one label's ball is nearly the last one's, and is still in the cache.
    let order = &reference.by_vertex.labels;
    let ordered_masses = Vec::from_iter(order.iter().map(|&label| masses[label as usize]));
    let most_vertices = members.iter().map(|member| member.masses.len()).max().unwrap_or(0);
    let scratch = || (LabelWeights::default(), Ball::default(), vec![0.0; most_vertices]);
    let mut cosines = vec![0.0; order.len() * members.len()];
    cosines.par_chunks_mut(members.len()).zip(order).for_each_init(
        scratch,
        |(wanted, ball, by_vertex), (cosines, &label)| {
            if cancellation.is_cancelled() {
                return;
            }
            reference.weigh(label as usize, ball);
            wanted.set(ball, &reference.by_vertex, &ordered_masses);
            for ((member, counterparts), cosine) in members.iter().zip(&counterparts).zip(cosines) {
                member.weigh(label as usize, ball);
                for (run, weights) in ball.by_run() {
                    by_vertex[run].copy_from_slice(weights);
                }
                *cosine = wanted.cosine(by_vertex, ball.length, counterparts);
                for run in &ball.runs {
                    by_vertex[run.clone()].fill(0.0);
                }
            }
        },
    );
    let mut values = vec![vec![0.0; order.len()]; members.len()];
    for (cosines, &label) in cosines.chunks(members.len()).zip(order) {
        for (values, &cosine) in values.iter_mut().zip(cosines) {
            values[label as usize] = cosine;
        }
    }
    values
}

/// About how many labels the consistency of all labels of `tree` would visit.
pub(crate) fn work(tree: &LabelledTree, delta: f64) -> f64 {
    const PROBES: usize = 32;
    let labels = tree.at.len();
    if labels == 0 {
        return 0.0;
    }
    let layout = Layout::new(tree, &Weighting::of_vertices(labels, delta));
    let mut ball = Ball::default();
    let mut visits = 0.0;
    for probe in 0..PROBES {
        layout.weigh(probe * labels / PROBES, &mut ball);
        visits += ball.masses.iter().sum::<f64>() + ball.runs.len() as f64;
    }
    visits * labels as f64 / PROBES as f64
}

/// The vertices near one label, and their weights up to a common factor.
#[derive(Default)]
struct Ball {
    runs: Vec<Range<usize>>,
    /// For each vertex of each run, its distance and later its weight.
    weights: Vec<f64>,
    /// For each, the mass of its labels.
    masses: Vec<f64>,
    /// Of the vector that has each label's weight.
    length: f64,
}

impl Ball {
    fn by_run(&self) -> impl Iterator<Item = (Range<usize>, &[f64])> {
        let mut rest = &self.weights[..];
        self.runs.iter().map(move |run| (run.clone(), rest.split_off(..run.len()).unwrap_or_default()))
    }
}

/// A reference's ball, label by label.
#[derive(Default)]
struct LabelWeights {
    /// Of places in the reference's [`LabelsByVertex`].
    runs: Vec<Range<usize>>,
    weights: Vec<f64>,
    length: f64,
}

impl LabelWeights {
    /// Each weight is multiplied by its label's mass. `masses` are in the order of `by_vertex`.
    fn set(&mut self, ball: &Ball, by_vertex: &LabelsByVertex, masses: &[f64]) {
        self.runs.clear();
        self.weights.clear();
        for (run, weights) in ball.by_run() {
            self.runs.push(by_vertex.span(run.clone()));
            for (vertex, weight) in run.zip(weights) {
                for mass in &masses[by_vertex.span(vertex..vertex + 1)] {
                    self.weights.push(weight * mass);
                }
            }
        }
        self.length = ball.length;
    }

    /// With a member's vector of this `length`, which has a weight for each vertex. `counterparts` lead to those.
    fn cosine(&self, by_vertex: &[f64], length: f64, counterparts: &[u32]) -> f64 {
        if self.length == 0.0 || length == 0.0 {
            return f64::from(self.length == length);
        }
        let mut sums = [0.0; 4];
        let mut rest = &self.weights[..];
        for run in &self.runs {
            let (weights, spare_weights) = rest.split_off(..run.len()).unwrap_or_default().as_chunks::<4>();
            let (vertices, spare_vertices) = counterparts[run.clone()].as_chunks::<4>();
            for (weights, vertices) in weights.iter().zip(vertices) {
                for lane in 0..4 {
                    sums[lane] += weights[lane] * by_vertex[vertices[lane] as usize];
                }
            }
            for (weight, &vertex) in spare_weights.iter().zip(spare_vertices) {
                sums[0] += weight * by_vertex[vertex as usize];
            }
        }
        // Rounded far inside the error bound, so that equal trees give exactly 1.
        ((sums.iter().sum::<f64>() / length / self.length * 1e12).round() / 1e12).min(1.0)
    }
}

/// A tree laid out for finding balls. Radii and distances are in units of δ.
struct Layout {
    labelled: LabelledTree,
    by_vertex: LabelsByVertex,
    /// Of the labels on each vertex.
    masses: Vec<f64>,
    /// The lowest value in each subtree.
    floors: Vec<f64>,
    delta: f64,
    negligible: f64,
    /// Enough if any label lies near the weight's peak.
    usual_reach: f64,
}

impl Layout {
    fn new(tree: &LabelledTree, weighting: &Weighting) -> Self {
        let labelled = tree.spanned(tree.at.len());
        let by_vertex = LabelsByVertex::new(&labelled);
        let mut floors = labelled.tree.values.clone();
        for (vertex, up) in labelled.tree.forest.edges().rev() {
            floors[up] = floors[up].min(floors[vertex]);
        }
        let mut masses = vec![0.0; floors.len()];
        for (vertex, mass) in labelled.at.iter().zip(&weighting.masses) {
            masses[vertex.index()] += mass;
        }
        Self {
            masses,
            negligible: weighting.negligible,
            usual_reach: reach(1.0, weighting.negligible),
            delta: weighting.delta.clamp(1e-100, 1e100),
            labelled,
            by_vertex,
            floors,
        }
    }

    /// For each of this tree's labels, in the order of its vertices, the vertex that has it in `other`.
    fn vertices_in(&self, other: &Self) -> Vec<u32> {
        self.by_vertex.labels.iter().map(|&label| other.labelled.at[label as usize].0).collect()
    }

    fn weigh(&self, label: usize, ball: &mut Ball) {
        let whole = 2.0 * (self.labelled.tree.values[0] - self.floors[0]) / self.delta;
        let mut radius = self.usual_reach;
        let near = loop {
            self.collect(label, radius, ball);
            let near = heaviest(&ball.weights);
            let needed = match near {
                // Here the weight is at least that at 1.
                0.47..=1.0 => break near,
                f64::INFINITY => 2.0 * radius,
                _ => reach(near, self.negligible),
            };
            if needed <= radius || radius > whole {
                break near;
            }
            radius = needed;
        };
        ball.length = if near.is_finite() { weigh_distances(&mut ball.weights, &ball.masses, near) } else { 0.0 };
    }

    /// Gathers at least the vertices within `radius`, but not the label's own, whose labels weigh nothing.
    fn collect(&self, label: usize, radius: f64, ball: &mut Ball) {
        let (forest, values) = (&self.labelled.tree.forest, &self.labelled.tree.values);
        let start = self.labelled.at[label].index();
        let radius = radius * self.delta;
        ball.runs.clear();
        ball.weights.clear();
        ball.masses.clear();
        let mut seen = start..start + 1;
        for top in forest.lineage(start).take_while(|&top| values[top] - values[start] <= radius) {
            let rise = values[top] - values[start];
            let lowest = values[top] - (radius - rise);
            for Range { start: mut vertex, end } in [top..seen.start, seen.end..forest.subtree(top).end] {
                let mut run_start = vertex;
                while vertex < end {
                    let subtree = forest.subtree(vertex);
                    if values[vertex] < lowest {
                        self.take(run_start..vertex, top, rise, ball);
                        vertex = subtree.end;
                        run_start = vertex;
                    } else if subtree.len() <= SMALL_SUBTREE || self.floors[vertex] >= lowest {
                        vertex = subtree.end.min(end);
                    } else {
                        vertex += 1;
                    }
                }
                self.take(run_start..end, top, rise, ball);
            }
            seen = forest.subtree(top);
        }
    }

    /// Adds vertices that are reached by going up `rise` to `top`, and down from there. One with no mass gets distance 0.
    #[inline]
    fn take(&self, run: Range<usize>, top: usize, rise: f64, ball: &mut Ball) {
        if run.is_empty() {
            return;
        }
        let values = &self.labelled.tree.values;
        let masses = &self.masses[run.clone()];
        let (at_top, per_delta) = (values[top], self.delta.recip());
        let distance =
            |(value, &mass): (&f64, &f64)| if mass > 0.0 { (rise + (at_top - value)) * per_delta } else { 0.0 };
        ball.weights.extend(values[run.clone()].iter().zip(masses).map(distance));
        ball.masses.extend_from_slice(masses);
        ball.runs.push(run);
    }
}

/// The distance beyond which `d·exp(-d²)` is a `negligible` share of its value at `near`.
fn reach(near: f64, negligible: f64) -> f64 {
    let exponent = near * near - (negligible * near).ln();
    (exponent + (exponent.sqrt() + 1.0).ln()).sqrt().max(near * (1.0 + 1e-12))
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
fn weigh_distances(distances: &mut [f64], masses: &[f64], near: f64) -> f64 {
    let per_near = near.recip();
    for distance in distances.iter_mut() {
        *distance *= per_near * exp((near - *distance) * (near + *distance));
    }
    // Fixed lanes give the same sum with every instruction set.
    let mut sums = [0.0; LANES];
    let ((weights, spare_weights), (masses, spare_masses)) =
        (distances.as_chunks::<LANES>(), masses.as_chunks::<LANES>());
    for (weights, masses) in weights.iter().zip(masses) {
        for lane in 0..LANES {
            sums[lane] += weights[lane] * weights[lane] * masses[lane];
        }
    }
    for (weight, mass) in spare_weights.iter().zip(spare_masses) {
        sums[0] += weight * weight * mass;
    }
    sums.iter().sum::<f64>().sqrt()
}

/// `exp` to a relative error below 1e-11, in arithmetic that vectorises. Powers are kept between -700 and 700.
#[inline(always)]
fn exp(power: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    const TERMS: [f64; 10] = [362880.0, 40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0];
    let power = -larger(-larger(power, -700.0), -700.0);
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
    fn naive(a: &LabelledTree, b: &LabelledTree, delta: f64, first: usize) -> Vec<f64> {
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
        (0..first).map(cosine).collect()
    }

    #[test]
    fn equals_the_full_sum_within_the_stated_bound() {
        for seed in 0..60 {
            let labels = 1 + 2 * seed as usize;
            let (a, b) = (random_tree(&mut rng(seed), labels), random_tree(&mut rng(seed + 500), labels));
            for delta in [1e-3, 0.3, 1.0, 4.0, 1e6] {
                for (fast, slow) in consistency(&a, &b, delta).into_iter().zip(naive(&a, &b, delta, labels)) {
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
    fn holds_to_six_digits_among_many_labels() {
        let (a, b) = (random_tree(&mut rng(1), MANY_LABELS + 1), random_tree(&mut rng(2), MANY_LABELS + 1));
        for (fast, slow) in consistency(&a, &b, 3.0).into_iter().zip(naive(&a, &b, 3.0, 200)) {
            assert!((fast - slow).abs() < 2e-6, "{fast} {slow}");
        }
    }

    #[test]
    fn exp_is_as_accurate_as_it_says() {
        for power in (-70_000..100).map(|step| f64::from(step) / 100.0) {
            assert!((exp(power) / power.exp() - 1.0).abs() < 1e-11, "{power}");
        }
    }
}
