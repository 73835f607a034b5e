//! A tracing against a gold standard, measured plainly and with none of the product's scoring.
//!
//! Unlike the product's path agreement, this takes path lengths as they are, jitter and all, and only on the tree that
//! hangs from the soma. That is what someone who measures the file would get.

use std::num::NonZero;

use arborage::{Neuron, Point, Reply};
use kiddo::{ImmutableKdTree, SquaredEuclidean};

/// The points between all pairs of which path lengths are compared.
const PATH_POINTS: usize = 100;
/// The same where two results are compared. With fewer, the choice of points alone moves a quality by 0.02.
const CLOSE_PATH_POINTS: usize = 500;
/// In tolerances: the shortest path that counts, the surroundings of a place, and the error that is another way.
const SHORTEST_PATH: f64 = 3.0;
const SURROUNDINGS: f64 = 4.0;
const DETOUR: f64 = 8.0;
/// A place is wired wrongly if this share of the ways around it are.
const MISWIRED: f64 = 0.1;
/// A path that is off the cable for this many tolerances has left it.
const LOST: f64 = 3.0;
/// A proofreader sees the neurite and not its middle line, so a path is on it within this many.
const FOLLOWED: f64 = 1.5;

struct Sample {
    point: Point,
    /// A root is its own parent.
    parent: usize,
    /// The cable up to the parent.
    length: f64,
    depth: f64,
}

/// Points along a tracing, parents first.
pub struct Cable {
    samples: Vec<Sample>,
    /// For each sample, the first of those before it that each hang from the one before.
    run_starts: Vec<usize>,
    /// How many, from the first, hang from the soma.
    attached: usize,
    index: ImmutableKdTree<f64, 3>,
    tolerance: f64,
}

fn harmonic_mean(a: f64, b: f64) -> f64 {
    2.0 * a * b / (a + b).max(f64::MIN_POSITIVE)
}

impl Cable {
    /// Cable within `tolerance` of other cable counts as the same.
    pub fn new(neuron: &Neuron, tolerance: f64) -> Self {
        let mut parents = vec![None; neuron.nodes().len()];
        for (node, up) in neuron.edges() {
            parents[node] = Some(up);
        }
        let (mut samples, mut sample_of) = (Vec::<Sample>::new(), Vec::<usize>::new());
        for (node, parent) in neuron.nodes().iter().zip(parents) {
            if let Some(mut parent) = parent.map(|up| sample_of[up]) {
                let (start, way) = (samples[parent].point, node.position - samples[parent].point);
                let steps = (2.5 * way.norm() / tolerance).clamp(1.0, 1e4).ceil();
                for step in 1..=steps as usize {
                    let (point, depth) =
                        (start + way * step as f64 / steps, samples[parent].depth + way.norm() / steps);
                    samples.push(Sample {
                        point,
                        parent,
                        length: f64::from(!node.bridged) * way.norm() / steps,
                        depth,
                    });
                    parent = samples.len() - 1;
                }
            } else {
                samples.push(Sample { point: node.position, parent: samples.len(), length: 0.0, depth: 0.0 });
            }
            sample_of.push(samples.len() - 1);
        }
        let points: Vec<[f64; 3]> = samples.iter().map(|sample| sample.point.into()).collect();
        let index = ImmutableKdTree::new_from_slice(&points).expect("a neuron has a node");
        let mut run_starts: Vec<usize> = (0..samples.len()).collect();
        for at in (1..samples.len()).filter(|&at| samples[at].parent + 1 == at) {
            run_starts[at] = run_starts[at - 1];
        }
        Self { run_starts, attached: sample_of[neuron.attached().end - 1] + 1, samples, index, tolerance }
    }

    /// At most `count` samples within `reach` of `point`, the nearest first.
    fn near(&self, point: Point, reach: f64, count: usize) -> Vec<usize> {
        let count = NonZero::new(count).expect("some are wanted");
        let found = self.index.query(&point.into()).nearest_n::<SquaredEuclidean<f64>>(count).execute();
        found.iter().filter(|hit| hit.distance <= reach * reach).map(|hit| hit.item as usize).collect()
    }

    pub fn length(&self) -> f64 {
        self.samples.iter().map(|sample| sample.length).sum()
    }

    /// Whether `point` lies around its root.
    pub fn starts_near(&self, point: Point) -> bool {
        (self.samples[0].point - point).norm() < SURROUNDINGS * self.tolerance
    }

    pub fn holds(&self, point: Point) -> bool {
        !self.near(point, self.tolerance, 1).is_empty()
    }

    fn counterpart(&self, point: Point) -> Option<usize> {
        self.near(point, self.tolerance, 1).pop().filter(|&sample| sample < self.attached)
    }

    /// Between two attached samples.
    fn way(&self, a: usize, b: usize) -> f64 {
        let (mut first, mut second) = (a, b);
        while self.run_starts[first] != self.run_starts[second] {
            let later = if first > second { &mut first } else { &mut second };
            *later = self.samples[self.run_starts[*later]].parent;
        }
        self.samples[a].depth + self.samples[b].depth - 2.0 * self.samples[first.min(second)].depth
    }

    /// The harmonic mean of the shares of each that lie within `reach` of the other.
    pub fn f1(&self, other: &Self, reach: f64) -> f64 {
        let covered = |own: &Self, other: &Self| {
            let near = own.samples.iter().filter(|sample| !other.near(sample.point, reach, 1).is_empty());
            near.map(|sample| sample.length).sum::<f64>() / own.length().max(f64::MIN_POSITIVE)
        };
        harmonic_mean(covered(self, other), covered(other, self))
    }

    pub fn path_agreement(&self, other: &Self) -> f64 {
        harmonic_mean(self.paths_in(other, PATH_POINTS), other.paths_in(self, PATH_POINTS))
    }

    /// The mean of 1 less the relative error of a way. One whose end the other lacks scores 0.
    fn paths_in(&self, other: &Self, points: usize) -> f64 {
        let chosen = (0..points).map(|place| (2 * place + 1) * self.attached / (2 * points));
        let ends: Vec<_> = chosen.map(|own| (own, other.counterpart(self.samples[own].point))).collect();
        let (mut sum, mut pairs) = (0.0, f64::MIN_POSITIVE);
        for (place, &(a, other_a)) in ends.iter().enumerate() {
            for &(b, other_b) in &ends[..place] {
                let own = self.way(a, b);
                if own > SHORTEST_PATH * self.tolerance {
                    pairs += 1.0;
                    sum +=
                        other_a.zip(other_b).map_or(0.0, |(a, b)| (1.0 - (own - other.way(a, b)).abs() / own).max(0.0));
                }
            }
        }
        sum / pairs
    }

    /// Cable and wiring in equal parts, from 0 to 1.
    pub fn quality(&self, gold: &Self) -> f64 {
        self.f1(gold, self.tolerance).midpoint(self.path_agreement(gold))
    }

    /// The same from more points, which is slower.
    pub fn close_quality(&self, gold: &Self) -> f64 {
        let paths = harmonic_mean(self.paths_in(gold, CLOSE_PATH_POINTS), gold.paths_in(self, CLOSE_PATH_POINTS));
        self.f1(gold, self.tolerance).midpoint(paths)
    }

    /// How far this cable runs along `path`, as a proofreader would say: its nearest points must follow on each other.
    pub fn reply(&self, path: &[Point]) -> Reply {
        let (mut last, mut held, mut length) = (Vec::new(), 0.0, 0.0);
        for ends in path.windows(2) {
            let steps = (2.0 * (ends[1] - ends[0]).norm() / self.tolerance).ceil();
            for step in 1..=steps as usize {
                length += (ends[1] - ends[0]).norm() / steps;
                let mut near = self.near(ends[0].lerp(&ends[1], step as f64 / steps), FOLLOWED * self.tolerance, 24);
                let follows =
                    |new: usize| last.iter().any(|&old| self.way(old, new) <= length - held + 2.0 * self.tolerance);
                near.retain(|&new| new < self.attached && (last.is_empty() || follows(new)));
                if !near.is_empty() {
                    (last, held) = (near, length);
                } else if length - held > LOST * self.tolerance {
                    return if last.is_empty() {
                        Reply::Unsure
                    } else {
                        Reply::Until((held - self.tolerance).max(0.0))
                    };
                }
            }
        }
        if length - held < self.tolerance { Reply::Yes } else { Reply::Until(held) }
    }

    /// Whether `gold` joins many of the points around `place` by another way.
    pub fn is_miswired_around(&self, place: Point, gold: &Self) -> bool {
        let mut near = self.near(place, SURROUNDINGS * self.tolerance, 200);
        near.retain(|&own| own < self.attached);
        near.sort_unstable();
        let some = near.iter().step_by(near.len() / 24 + 1);
        let ends: Vec<_> = some.filter_map(|&own| Some((own, gold.counterpart(self.samples[own].point)?))).collect();
        let mut differing = 0.0;
        for (place, &(a, gold_a)) in ends.iter().enumerate() {
            for &(b, gold_b) in &ends[..place] {
                differing +=
                    2.0 * f64::from((self.way(a, b) - gold.way(gold_a, gold_b)).abs() > DETOUR * self.tolerance);
            }
        }
        differing > MISWIRED * (ends.len() as f64).powi(2)
    }

    /// Whether the wiring around `place` is wrong, or true cable is broken off there.
    pub fn has_fault_at(&self, place: Point, gold: &Self) -> bool {
        let near = self.near(place, SURROUNDINGS * self.tolerance, 200);
        self.is_miswired_around(place, gold)
            || near.into_iter().any(|own| own >= self.attached && gold.holds(self.samples[own].point))
    }
}
