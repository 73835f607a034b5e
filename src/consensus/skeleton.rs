//! From the wired net to the consensus's shape: cut back to the cable that is believed, and smoothed.

use nalgebra::Point3;

use super::tally::Tally;
use super::wiring::Wired;
use crate::geometry::{Grid, median};
use crate::tree::{Forest, NONE};

/// The support with which cable that the soma does not reach is still kept.
const MAJORITY: f32 = 0.5;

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
    /// `points` and `radii` have each net node's.
    pub fn new(tally: &Tally, wired: &Wired, points: &[Point3<f32>], radii: &[f32]) -> Self {
        let points = wired.nodes.iter().map(|&node| points[node as usize]).collect();
        let whole = Self { points, forest: wired.forest.clone(), nodes: wired.nodes.clone() };
        let mut skeleton = whole.believed(tally, wired, radii).without_spurs();
        skeleton.smooth();
        skeleton
    }

    /// For each place, whether no member joined it to its parent.
    pub fn guesses(&self, wired: &Wired) -> Vec<bool> {
        let is_guess =
            |at: usize| self.forest.parent(at).is_some_and(|up| wired.is_guess(self.nodes[at], self.nodes[up]));
        (0..self.nodes.len()).map(is_guess).collect()
    }

    /// Whether the members mostly pass from the parent to here on a bridge.
    pub fn is_bridge(&self, at: usize, tally: &Tally) -> bool {
        let is_passed = |at: usize| {
            let node = self.nodes[at] as usize;
            tally.support[node] < tally.threshold.min(tally.bridging[node])
        };
        self.forest.parent(at).is_some_and(|up| is_passed(at) || is_passed(up))
    }

    /// The subtree with the most evidence: length × log(support / threshold), less a price for each side branch.
    /// What a majority has beyond its reach is kept too, as pieces of their own.
    fn believed(&self, tally: &Tally, wired: &Wired, radii: &[f32]) -> Self {
        let log_ratio = |support: f32| ((support + 0.01) / (tally.threshold + 0.01)).ln();
        // A bridge is no evidence of cable, but it is a way to more.
        let evidence = |node: usize| match tally.support[node] {
            support if support >= tally.threshold => log_ratio(support),
            support => log_ratio(support + tally.bridging[node]).min(0.0),
        };
        let echoes = self.echoes(tally, radii);

        let mut gains = vec![0.0; self.nodes.len()];
        // The child with the most evidence continues its parent's branch, and pays nothing.
        let mut heirs = vec![(0.0f32, 0); self.nodes.len()];
        for (at, up) in self.forest.edges().rev() {
            let length = (self.points[at] - self.points[up]).norm();
            // A long link is a gap, and only its end is backed by the node's support.
            gains[at] += (evidence(self.nodes[at] as usize) - ECHO_DOUBT * f32::from(echoes[at])) * length.min(1.0)
                - (length - 1.0).max(0.0);
            gains[at] += heirs[at].0.min(BRANCH_PRICE);
            gains[up] += (gains[at] - BRANCH_PRICE).max(0.0);
            heirs[up] = if gains[at] > heirs[up].0 { (gains[at], at) } else { heirs[up] };
        }
        // A node that is its own parent is reached by no root, and so is dropped.
        let mut parents: Vec<u32> = (0..self.nodes.len() as u32).collect();
        parents[0] = NONE;
        for at in 1..parents.len() {
            let kept_parent = self.forest.parent(at).filter(|&up| parents[up] != up as u32);
            let has_majority = tally.support[self.nodes[at] as usize] > MAJORITY.max(tally.threshold) && !echoes[at];
            match kept_parent {
                Some(up) if gains[at] > BRANCH_PRICE || heirs[up].1 == at => parents[at] = up as u32,
                Some(up) if !wired.is_guess(self.nodes[at], self.nodes[up]) => {}
                _ if has_majority => parents[at] = NONE,
                _ => {}
            }
        }
        self.select(Forest::sorted(&parents, |a, b| a.cmp(&b)))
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

    /// `old` has the present place of each node of `forest`.
    fn select(&self, (forest, old): (Forest, Vec<u32>)) -> Self {
        let nodes = old.iter().map(|&at| self.nodes[at as usize]).collect();
        Self { forest, nodes, points: old.iter().map(|&at| self.points[at as usize]).collect() }
    }

    fn without_spurs(&self) -> Self {
        let depths = self.forest.depths(|at, up| (self.points[at] - self.points[up]).norm().into());
        let mut lengths = self.forest.persistence(|at| depths[at]);
        for piece in self.forest.roots().skip(1).map(|root| self.forest.subtree(root)) {
            if depths[piece.clone()].iter().all(|&depth| depth < SHORTEST_BRANCH) {
                lengths[piece].fill(0.0);
            }
        }
        self.select(self.forest.retain(|at| lengths[at] >= SHORTEST_BRANCH))
    }

    fn smooth(&mut self) {
        let before = self.points.clone();
        for (at, up) in self.forest.edges().filter(|&(at, _)| !self.forest.is_landmark(at)) {
            self.points[at] = before[at].lerp(&nalgebra::center(&before[up], &before[at + 1]), SMOOTHING);
        }
    }
}
