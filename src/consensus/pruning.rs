//! From the wired net to the consensus's shape: cut back to the cable that is believed, and smoothed.
//!
//! This is the strong pruning of a prize-collecting tree. A node's prize is its length × log(support / threshold).

use nalgebra::Point3;

use super::tally::Tally;
use super::wiring::Wiring;
use crate::geometry::Grid;
use crate::statistics::median;
use crate::tree::{Forest, NONE};
use crate::tuning::Tuning;

/// The support with which cable that the soma does not reach is still kept.
const MAJORITY: f32 = 0.5;
/// A second drawing of a neurite is sought this many tolerances around it at most.
const WIDEST_NEURITE: f32 = 3.0;
/// Within this many tolerances, alignment has already made two drawings one.
const THINNEST_NEURITE: f32 = 0.5;

/// A forest of net nodes.
pub(super) struct Skeleton {
    pub forest: Forest,
    pub nodes: Vec<u32>,
    pub points: Vec<Point3<f32>>,
}

/// For each place of a skeleton, what keeping it would bring.
struct Gains {
    /// With the best choice of what hangs from it.
    totals: Vec<f32>,
    /// Its child with the largest gain above 0, and that gain. This child continues the branch, and pays no price.
    main_children: Vec<(usize, f32)>,
}

impl Skeleton {
    /// `positions` and `radii` have each net node's.
    pub fn pruned(tally: &Tally, wiring: &Wiring, positions: &[Point3<f32>], radii: &[f32]) -> Self {
        let points = wiring.nodes.iter().map(|&node| positions[node as usize]).collect();
        let whole = Self { points, forest: wiring.forest.clone(), nodes: wiring.nodes.clone() };
        let duplicates = whole.duplicates(tally, radii);
        let mut skeleton = whole.believed(tally, wiring, &duplicates).without_spurs(tally.tuning);
        skeleton.smooth(tally.tuning.smoothing);
        skeleton
    }

    /// For each place, whether no member joined it to its parent.
    pub fn guesses(&self, wiring: &Wiring) -> Vec<bool> {
        let is_guess =
            |at: usize| self.forest.parent(at).is_some_and(|up| wiring.is_guess(self.nodes[at], self.nodes[up]));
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

    fn gains(&self, tally: &Tally, duplicates: &[bool]) -> Gains {
        let Tuning { pseudo_vote, branch_price, duplicate_penalty, .. } = *tally.tuning;
        let log_ratio = |support: f32| ((support + pseudo_vote) / (tally.threshold + pseudo_vote)).ln();
        let mut gains = Gains { totals: vec![0.0; self.nodes.len()], main_children: vec![(0, 0.0); self.nodes.len()] };
        for (at, up) in self.forest.edges().rev() {
            let node = self.nodes[at] as usize;
            let mut evidence = if tally.support[node] >= tally.threshold {
                log_ratio(tally.support[node])
            } else {
                // A bridge is no evidence of cable, but it is a way to more.
                log_ratio(tally.support[node] + tally.bridging[node]).min(0.0)
            };
            if duplicates[at] {
                evidence -= duplicate_penalty;
            }
            // A long edge is a gap, and only its last tolerance is backed by the node's support.
            let length = (self.points[at] - self.points[up]).norm();
            gains.totals[at] += evidence * length.min(1.0) - (length - 1.0).max(0.0);
            // The main child gets back the price that it paid.
            gains.totals[at] += gains.main_children[at].1.min(branch_price);
            let total = gains.totals[at];
            gains.totals[up] += (total - branch_price).max(0.0);
            if total > gains.main_children[up].1 {
                gains.main_children[up] = (at, total);
            }
        }
        gains
    }

    /// The subtree with the largest gain. What a majority has beyond its reach is kept too, as pieces of their own.
    fn believed(&self, tally: &Tally, wiring: &Wiring, duplicates: &[bool]) -> Self {
        let gains = self.gains(tally, duplicates);
        // A node that is its own parent is reached by no root, and so is dropped.
        let mut parents: Vec<u32> = (0..self.nodes.len() as u32).collect();
        parents[0] = NONE;
        for at in 1..parents.len() {
            let kept_parent = self.forest.parent(at).filter(|&up| parents[up] != up as u32);
            let pays = |&up: &usize| gains.totals[at] > tally.tuning.branch_price || gains.main_children[up].0 == at;
            let lies_apart = kept_parent.is_none_or(|up| wiring.is_guess(self.nodes[at], self.nodes[up]));
            let has_majority = tally.support[self.nodes[at] as usize] > MAJORITY.max(tally.threshold);
            if let Some(up) = kept_parent.filter(pays) {
                parents[at] = up as u32;
            } else if lies_apart && has_majority && !duplicates[at] {
                parents[at] = NONE;
            }
        }
        self.select(Forest::sorted(&parents, |a, b| a.cmp(&b)))
    }

    /// Which places lie within a thick neurite that is much better supported. Tracers draw such a one several times.
    fn duplicates(&self, tally: &Tally, radii: &[f32]) -> Vec<bool> {
        let Tuning { duplicate_reach, duplicate_ratio, .. } = *tally.tuning;
        let places = || 0..self.nodes.len();
        let support = |at: usize| tally.support[self.nodes[at] as usize];
        let radius = |at: usize| radii[self.nodes[at] as usize];
        let usual = median(places().filter(|&at| support(at) >= tally.threshold).map(|at| radius(at).into())) as f32;
        let reach = |at: usize| if usual > 0.0 { duplicate_reach * radius(at) / usual } else { duplicate_reach };
        let weak: Vec<usize> =
            places().filter(|&at| (tally.threshold / 2.0..1.0 / duplicate_ratio).contains(&support(at))).collect();
        let thick: Vec<usize> =
            places().filter(|&at| support(at) > tally.threshold && reach(at) > THINNEST_NEURITE).collect();
        // A grid searches within 1, so the points shrink.
        let shrunk = |places: &[usize]| places.iter().map(|&at| self.points[at] / WIDEST_NEURITE).collect::<Vec<_>>();
        let mut duplicates = vec![false; self.nodes.len()];
        Grid::new(&shrunk(&thick)).search(&shrunk(&weak), |query, hits| {
            let covers = |&(index, squared): &(u32, f32)| {
                let other = thick[index as usize];
                support(other) > duplicate_ratio * support(weak[query])
                    && WIDEST_NEURITE * squared.sqrt() < reach(other)
            };
            duplicates[weak[query]] = hits.iter().any(covers);
        });
        duplicates
    }

    /// `old` has the present place of each node of `forest`.
    fn select(&self, (forest, old): (Forest, Vec<u32>)) -> Self {
        let nodes = old.iter().map(|&at| self.nodes[at as usize]).collect();
        Self { forest, nodes, points: old.iter().map(|&at| self.points[at as usize]).collect() }
    }

    fn without_spurs(&self, tuning: &Tuning) -> Self {
        let depths = self.forest.depths(|at, up| (self.points[at] - self.points[up]).norm().into());
        let mut lengths = self.forest.persistence(|at| depths[at]);
        for piece in self.forest.roots().skip(1).map(|root| self.forest.subtree(root)) {
            if piece.len() == 1 || depths[piece.clone()].iter().all(|&depth| depth < tuning.shortest_branch) {
                lengths[piece].fill(f64::NEG_INFINITY);
            }
        }
        self.select(self.forest.retain(|at| lengths[at] >= tuning.shortest_branch))
    }

    /// One step of Laplacian smoothing, in which roots, forks and tips stay.
    fn smooth(&mut self, share: f32) {
        let before = self.points.clone();
        for (at, up) in self.forest.edges() {
            if !self.forest.is_landmark(at) {
                self.points[at] = before[at].lerp(&nalgebra::center(&before[up], &before[at + 1]), share);
            }
        }
    }
}
