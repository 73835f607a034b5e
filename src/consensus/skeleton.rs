//! From the wired net to the consensus's shape: cut back to the cable that is believed, and smoothed.

use nalgebra::Point3;

use super::tally::Tally;
use crate::geometry::{Grid, median};
use crate::tree::Forest;

// Lengths are in tolerances.
/// The evidence that a side branch must bring.
const BRANCH_PRICE: f32 = 0.15;
/// A shorter twig never leaves the tolerance around its trunk.
const SHORTEST_BRANCH: f64 = 1.0;
/// A strand this near one of usual radius, with this many times its support, is an echo of it. The reach grows with
/// the radius, but only relative to the usual one: files often give radii in another unit than positions.
const ECHO_REACH: f32 = 0.65;
const ECHO_RATIO: f32 = 1.5;
/// What being an echo takes from the evidence of each unit of length.
const ECHO_DOUBT: f32 = 1.5;
/// Averaging has smoothed the cable already, and more would cut its corners.
const SMOOTHING: f32 = 0.1;

/// A tree of net nodes.
pub(super) struct Skeleton {
    pub forest: Forest,
    pub nodes: Vec<u32>,
    pub points: Vec<Point3<f32>>,
}

impl Skeleton {
    /// `forest` is the whole net as one tree. `points` and `radii` have each net node's.
    pub fn new(tally: &Tally, (forest, nodes): (Forest, Vec<u32>), points: &[Point3<f32>], radii: &[f32]) -> Self {
        let whole = Self { points: nodes.iter().map(|&node| points[node as usize]).collect(), forest, nodes };
        let mut skeleton = whole.believed(tally, radii).without_spurs();
        skeleton.smooth();
        skeleton
    }

    /// The subtree with the most evidence: length × log(support / threshold), less a price for each side branch.
    fn believed(&self, tally: &Tally, radii: &[f32]) -> Self {
        let evidence = |support: f32| ((support + 0.01) / (tally.threshold + 0.01)).ln();
        let echoes = self.echoes(tally, radii);

        let mut gains = vec![0.0; self.nodes.len()];
        // The child with the most evidence continues its parent's branch, and pays nothing.
        let mut heirs = vec![(0.0f32, 0); self.nodes.len()];
        for (at, up) in self.forest.edges().rev() {
            let length = (self.points[at] - self.points[up]).norm();
            // A long link is a gap, and only its end is backed by the node's support.
            gains[at] += (evidence(tally.support[self.nodes[at] as usize]) - ECHO_DOUBT * f32::from(echoes[at]))
                * length.min(1.0)
                - (length - 1.0).max(0.0);
            gains[at] += heirs[at].0.min(BRANCH_PRICE);
            gains[up] += (gains[at] - BRANCH_PRICE).max(0.0);
            heirs[up] = if gains[at] > heirs[up].0 { (gains[at], at) } else { heirs[up] };
        }
        let mut kept = vec![true; gains.len()];
        self.forest.edges().for_each(|(at, up)| kept[at] = kept[up] && (gains[at] > BRANCH_PRICE || heirs[up].1 == at));
        self.retain(|at| kept[at])
    }

    /// Which nodes lie within a thick neurite that is much better supported. Tracers draw such a one several times.
    fn echoes(&self, tally: &Tally, radii: &[f32]) -> Vec<bool> {
        const WIDEST: f32 = 3.0;
        let support = |at: usize| tally.support[self.nodes[at] as usize];
        let radius = |at: usize| radii[self.nodes[at] as usize];
        let usual =
            median((0..self.nodes.len()).filter(|&at| support(at) >= tally.threshold).map(|at| radius(at).into()))
                as f32;
        let reach = |at: usize| if usual > 0.0 { ECHO_REACH * radius(at) / usual } else { ECHO_REACH };
        let weak: Vec<usize> = (0..self.nodes.len())
            .filter(|&at| (tally.threshold / 2.0..1.0 / ECHO_RATIO).contains(&support(at)))
            .collect();
        let thick: Vec<usize> =
            (0..self.nodes.len()).filter(|&at| support(at) > tally.threshold && reach(at) > 0.5).collect();
        let shrunk = |places: &[usize]| places.iter().map(|&at| self.points[at] / WIDEST).collect::<Vec<_>>();
        let mut echoes = vec![false; self.nodes.len()];
        Grid::new(&shrunk(&thick)).search(&shrunk(&weak), |query, hits| {
            let covers = |&(index, squared): &(u32, f32)| {
                support(thick[index as usize]) > ECHO_RATIO * support(weak[query])
                    && WIDEST * squared.sqrt() < reach(thick[index as usize])
            };
            echoes[weak[query]] = hits.iter().any(covers);
        });
        echoes
    }

    fn retain(&self, keep: impl Fn(usize) -> bool) -> Self {
        let (forest, old) = self.forest.retain(keep);
        let nodes = old.iter().map(|&at| self.nodes[at as usize]).collect();
        Self { forest, nodes, points: old.iter().map(|&at| self.points[at as usize]).collect() }
    }

    fn without_spurs(&self) -> Self {
        let depths = self.forest.depths(|at, up| (self.points[at] - self.points[up]).norm().into());
        let lengths = self.forest.persistence(|at| depths[at]);
        self.retain(|at| lengths[at] >= SHORTEST_BRANCH)
    }

    fn smooth(&mut self) {
        let before = self.points.clone();
        for (at, up) in self.forest.edges().filter(|&(at, _)| !self.forest.is_landmark(at)) {
            self.points[at] = before[at].lerp(&nalgebra::center(&before[up], &before[at + 1]), SMOOTHING);
        }
    }
}
