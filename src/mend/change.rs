//! What an answer or an edit did to the neuron.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use crate::geometry::{Point, Segment, length, resampled};
use crate::source::neuron::Neuron;

/// A stretch of cable is new if it lies this many tolerances from the other neuron somewhere, as far as it lies this
/// many from it. Less is the same cable, smoothed otherwise.
const PLAINLY_APART: f64 = 0.25;
const APART: f64 = 0.02;

/// The cable that only one of two neurons has, as short lines.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Change {
    /// Of the later one.
    pub came: Vec<[Point; 2]>,
    /// Of the earlier one.
    pub went: Vec<[Point; 2]>,
}

impl Change {
    /// From `before` to `after`.
    pub fn between(before: &Neuron, after: &Neuron, tolerance: f64) -> Self {
        let (came, went) = rayon::join(|| only_in(after, before, tolerance), || only_in(before, after, tolerance));
        Self { came, went }
    }

    /// Of what came, and of what went.
    pub fn lengths(&self) -> [f64; 2] {
        [&self.came, &self.went].map(|lines| lines.iter().fold(0.0, |sum, line| sum + length(line)))
    }

    /// Every end of a line.
    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        self.came.iter().chain(&self.went).flatten().copied()
    }
}

fn edges(neuron: &Neuron) -> impl Iterator<Item = Segment> {
    neuron.traced_edges().map(|node| neuron.segment(node))
}

fn only_in(neuron: &Neuron, other: &Neuron, tolerance: f64) -> Vec<[Point; 2]> {
    // Most edges are as they were, and need no closer look.
    let key = |edge: &Segment| [edge.from, edge.to].map(|end| end.coords.map(f64::to_bits));
    let (known, index) =
        (FxHashSet::from_iter(edges(other).map(|edge| key(&edge))), LazyCell::new(|| other.cable_index()));
    let is_apart = |point: &Point, by: f64| index.nearest_within(point, by * tolerance).is_none();
    let middle = |[from, to]: &[Point; 2]| nalgebra::center(from, to);
    let mut steps: Vec<[Point; 2]> = Vec::new();
    for segment in edges(neuron).filter(|edge| !known.contains(&key(edge))) {
        let samples = resampled(&[segment.to, segment.from], 0.25 * tolerance);
        steps.extend(samples.windows(2).map(|ends| [ends[0], ends[1]]).filter(|step| is_apart(&middle(step), APART)));
    }
    // Nodes stand depth first, so the steps of a stretch follow each other.
    let stretches = steps.chunk_by(|a, b| (a[1] - b[0]).norm() < APART * tolerance);
    stretches.filter(|own| own.iter().any(|step| is_apart(&middle(step), PLAINLY_APART))).flatten().copied().collect()
}
