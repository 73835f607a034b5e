//! From the wired net to the consensus's shape: cut back to the cable that is believed.
//!
//! This is the strong pruning of a prize-collecting tree. A node's prize is its length × log(support / threshold).

use nalgebra::Point3;
use rustc_hash::FxHashSet;

use super::tally::{MAJORITY, Tally};
use super::wiring::Wiring;
use crate::base::statistics::median;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::tree::{Forest, NONE};

/// A second drawing of a neurite is sought this many tolerances around it at most.
const WIDEST_NEURITE: f32 = 3.0;
/// Within this many tolerances, alignment has already made two drawings one.
const THINNEST_NEURITE: f32 = 0.75;
/// A shorter twig never leaves the tolerance around its trunk.
const SHORTEST_BRANCH: f64 = 1.0;
/// More than any way to a confirmed node can cost.
const CONFIRMED_GAIN: f32 = 1e4;

/// A forest of net nodes.
pub(crate) struct Skeleton {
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
    /// `positions` and `radii` have each net node's, in tolerances.
    pub(super) fn pruned(tally: &Tally, wiring: &Wiring, positions: &[Point3<f32>], radii: &[f32]) -> Self {
        let points = wiring.nodes.iter().map(|&node| positions[node as usize]).collect();
        let whole = Self { points, forest: wiring.forest.clone(), nodes: wiring.nodes.clone() };
        let widths = widths(tally, radii);
        let duplicates = whole.duplicates(tally, &widths);
        whole.believed(tally, wiring, &duplicates).without_spurs(tally, &widths)
    }

    /// Without the pieces whose nodes are `unwanted`.
    pub fn without(&self, unwanted: &FxHashSet<u32>) -> Self {
        self.select(self.forest.retain(|at| !unwanted.contains(&self.nodes[at])))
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
            tally.support[node] == 0.0 || tally.support[node] < tally.threshold.min(tally.bridging[node])
        };
        self.forest.parent(at).is_some_and(|up| is_passed(at) || is_passed(up))
    }

    fn gains(&self, tally: &Tally, wiring: &Wiring, duplicates: &[bool]) -> Gains {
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
            if tally.support[node] > 0.0 {
                evidence += tally.leaning(node) / tally.tuning.odds_power;
            }
            if duplicates[at] {
                evidence -= duplicate_penalty;
            }
            // A long edge is a gap, and only its last tolerance is backed by the node's support.
            let length = (self.points[at] - self.points[up]).norm();
            let own = evidence * length.min(1.0) - (length - 1.0).max(0.0);
            // Within the soma, only the ways to the neurites are worth keeping.
            gains.totals[at] += if up == 0 && wiring.in_soma.contains(&self.nodes[at]) { -1.0 } else { own };
            if tally.rulings.confirmed.contains(&self.nodes[at]) {
                gains.totals[at] += CONFIRMED_GAIN;
            }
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
        let gains = self.gains(tally, wiring, duplicates);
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
            } else if lies_apart && has_majority && !duplicates[at] || tally.rulings.pieces.contains(&self.nodes[at]) {
                parents[at] = NONE;
            }
        }
        self.select(Forest::sorted(&parents, |a, b| a.cmp(&b)))
    }

    /// Which places lie within a thick neurite that is much better supported. Tracers draw such a one several times.
    fn duplicates(&self, tally: &Tally, widths: &[f32]) -> Vec<bool> {
        let duplicate_ratio = tally.tuning.duplicate_ratio;
        let places = || 0..self.nodes.len();
        let support = |at: usize| tally.support[self.nodes[at] as usize];
        let reach = |at: usize| widths[self.nodes[at] as usize];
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

    /// A twig must reach clear of the neurite that it grows from. Tracers sprout many from the surface of a thick one.
    fn without_spurs(&self, tally: &Tally, widths: &[f32]) -> Self {
        let depths = self.forest.depths(|at, up| (self.points[at] - self.points[up]).norm().into());
        let lengths = self.forest.persistence(|at| depths[at]);
        let mut is_kept = vec![true; self.nodes.len()];
        for root in self.forest.roots().skip(1) {
            is_kept[root] = depths[self.forest.subtree(root)].iter().any(|&depth| depth >= SHORTEST_BRANCH);
        }
        for (at, up) in self.forest.edges() {
            let tip = self.nodes[self.forest.subtree(at).end - 1] as usize;
            // A soma's own width is not that of a neurite.
            let width = if up == 0 || tally.support[tip] > MAJORITY {
                0.0
            } else {
                widths[self.nodes[up] as usize].min(WIDEST_NEURITE)
            };
            let is_long = lengths[at] >= SHORTEST_BRANCH + f64::from(tally.tuning.clearance * width);
            is_kept[at] = is_kept[up] && (lengths[at] == lengths[up] || is_long);
        }
        self.select(self.forest.retain(|at| is_kept[at]))
    }
}

/// Each net node's radius in tolerances. Files often give radii in another unit than positions, so all shrink until the
/// usual neurite is thin.
fn widths(tally: &Tally, radii: &[f32]) -> Vec<f32> {
    let believed = radii.iter().zip(&tally.support).filter(|&(_, &support)| support >= tally.threshold);
    let usual = median(believed.map(|(&radius, _)| radius.into())) as f32;
    radii.iter().map(|radius| radius / (usual / THINNEST_NEURITE).max(1.0)).collect()
}
