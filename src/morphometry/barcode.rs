//! The barcode of a neuron's merge tree, and the 1-Wasserstein distance between two.

use crate::base::cancel::Cancellation;
use crate::base::statistics::{larger, median, smaller};
use crate::label::assignment::assign;
use crate::source::neuron::Neuron;

/// From a fork, or the soma, to a tip. Both ends are path lengths from the soma.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bar {
    pub start: f64,
    pub end: f64,
}

impl Bar {
    /// What it costs to drop it.
    fn half(&self) -> f64 {
        (self.end - self.start) / 2.0
    }

    /// What it costs to move it onto `other`.
    fn distance(&self, other: &Self) -> f64 {
        larger((self.start - other.start).abs(), (self.end - other.end).abs())
    }

    /// Two bars that are paired are moved together, or else both dropped.
    fn cost_with(&self, other: &Self) -> f64 {
        smaller(self.distance(other), self.half() + other.half())
    }
}

/// One bar for each tip of the soma's tree, by the elder rule: at a fork, the side that reaches farthest goes on, and
/// the others' bars start there. The longest comes first.
pub(crate) fn of(neuron: &Neuron) -> Vec<Bar> {
    let mut farthest: Vec<Option<f64>> = vec![None; neuron.attached().len()];
    let mut bars = Vec::new();
    for (node, up) in neuron.attached().rev().filter_map(|node| Some((node, neuron.forest.parent(node)?))) {
        let own = farthest[node].unwrap_or(neuron.depths[node]);
        bars.extend(farthest[up].map(|other| Bar { start: neuron.depths[up], end: own.min(other) }));
        farthest[up] = Some(farthest[up].map_or(own, |other| own.max(other)));
    }
    bars.extend(farthest[0].map(|end| Bar { start: 0.0, end }));
    bars.sort_unstable_by(|a, b| b.half().total_cmp(&a.half()).then(a.start.total_cmp(&b.start)));
    bars
}

/// The least cost of turning one barcode into the other, by moving and dropping bars.
pub(crate) fn distance(a: &[Bar], b: &[Bar], cancellation: &Cancellation) -> f64 {
    let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let fill = |row: usize, costs: &mut [f64]| fill_costs(&few[row], many, costs);
    let mut costs = Vec::from_iter(many.iter().map(Bar::half));
    for (own, partner) in few.iter().zip(assign(few.len(), many.len(), cancellation, fill)) {
        costs[partner] = own.cost_with(&many[partner]);
    }
    costs.into_iter().fold(0.0, |sum, cost| sum + cost)
}

/// The cost of pairing `bar` with each of `others`. One that is taken need not be dropped by itself, and adding half of
/// `bar` keeps that saving from making a cost negative.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
fn fill_costs(bar: &Bar, others: &[Bar], costs: &mut [f64]) {
    for (cost, other) in costs.iter_mut().zip(others) {
        *cost = larger(bar.cost_with(other) - other.half() + bar.half(), 0.0);
    }
}

/// Among three neurons or more, the one whose barcode has the largest median distance to the others'.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct OddOneOut {
    /// Its place among the neurons.
    pub place: usize,
    /// That median.
    pub to_others: f64,
    /// The median distance among the rest.
    pub among_others: f64,
}

/// `pairs` has the distance of each two of `count`. `None` among fewer than three, and where two are equally far out.
pub(crate) fn odd_one_out(count: usize, pairs: &[([usize; 2], f64)]) -> Option<OddOneOut> {
    let mut distances = vec![Vec::new(); count];
    for &([a, b], distance) in pairs {
        distances[a].push(distance);
        distances[b].push(distance);
    }
    let mut medians: Vec<(usize, f64)> = distances.into_iter().map(median).enumerate().collect();
    medians.sort_by(|a, b| b.1.total_cmp(&a.1));
    let [(place, to_others), (_, next), _, ..] = medians[..] else { return None };
    let others = pairs.iter().filter(|(pair, _)| !pair.contains(&place));
    let among_others = median(others.map(|&(_, distance)| distance));
    (to_others > next * (1.0 + 1e-9)).then_some(OddOneOut { place, to_others, among_others })
}
