//! From the net and its ballots to one tree: the best-supported wiring, cut back to the well-supported cable.

use nalgebra::{Point3, Vector3};

use super::net::{Ballot, Net};
use crate::source::neuron::bridges;
use crate::tree::{DisjointSets, Forest, orient};
use crate::tune::t;

/// A tree of net nodes.
pub(super) struct Skeleton {
    pub forest: Forest,
    pub nodes: Vec<u32>,
    pub points: Vec<Point3<f32>>,
}

pub(super) struct Tally<'a> {
    pub net: &'a Net,
    pub ballots: &'a [Ballot],
    pub weights: &'a [f64],
    pub support: &'a [f32],
    pub threshold: f32,
}

impl Tally<'_> {
    pub fn skeleton(&self) -> Skeleton {
        let points = self.positions();
        let root = self.root(&points);
        let parents = orient(points.len(), &self.wiring(&points), [root]);
        let (forest, nodes) = Forest::sorted(&parents, |a, b| (a != root, a).cmp(&(b != root, b)));
        let whole = Skeleton { points: nodes.iter().map(|&node| points[node as usize]).collect(), forest, nodes };
        let mut skeleton = self.supported(&whole).without_spurs();
        skeleton.smooth();
        skeleton
    }

    /// Each node at a weighted mean of its visits, in which those far from the others count for less.
    fn positions(&self) -> Vec<Point3<f32>> {
        let mut points = self.net.points.clone();
        let width = t("WIDTH", 0.3).powi(2) as f32;
        for _ in 0..t("SHIFTS", 2.0) as usize {
            let mut pulls = vec![(Vector3::zeros(), 1e-12); points.len()];
            for (ballot, &weight) in self.ballots.iter().zip(self.weights) {
                for visit in &ballot.visits {
                    let offset = visit.point - points[visit.node as usize];
                    let weight = weight as f32 / (1.0 + offset.norm_squared() / width);
                    let (sum, mass) = &mut pulls[visit.node as usize];
                    *sum += offset * weight;
                    *mass += weight;
                }
            }
            points.iter_mut().zip(pulls).for_each(|(point, (sum, mass))| *point += sum / mass);
        }
        points
    }

    /// A well-supported node near the soma, which is the origin.
    fn root(&self, points: &[Point3<f32>]) -> usize {
        let claim = |node: usize| self.support[node].powi(2) / (1.0 + points[node].coords.norm());
        (0..points.len()).max_by(|&a, &b| claim(a).total_cmp(&claim(b))).unwrap_or(0)
    }

    /// The maximum spanning forest of the votes for links.
    fn wiring(&self, points: &[Point3<f32>]) -> Vec<(u32, u32)> {
        let own = self.net.parents.iter().zip(0..).map(|(&up, node)| (0.0, node, up));
        let mut links: Vec<(f32, u32, u32)> = own.chain(self.net.crossings.iter().map(|&[a, b]| (0.0, a, b))).collect();
        for (ballot, &weight) in self.ballots.iter().zip(self.weights) {
            let own = ballot.visits.iter().filter(|visit| visit.takes_link).map(|visit| visit.node as usize);
            own.chain(ballot.crossings.iter().map(|&link| points.len() + link as usize))
                .for_each(|link| links[link].0 += weight as f32);
        }
        links.retain(|link| link.0 > 0.0);
        links.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (trusted, doubtful) =
            links.split_at(links.partition_point(|link| link.0 >= t("TRUST", 0.3) as f32 * self.threshold));

        let mut sets = DisjointSets::new(points.len());
        let mut edges = Vec::with_capacity(points.len());
        let mut take = |sets: &mut DisjointSets, (a, b): (u32, u32)| {
            if sets.join(a as usize, b as usize) {
                edges.push((a, b));
            }
        };
        trusted.iter().for_each(|&(_, a, b)| take(&mut sets, (a, b)));
        // Where nearly every member broke off, the short way across is better than one member's detour.
        self.gaps(points, &mut sets, t("GAP", 3.0)).into_iter().for_each(|link| take(&mut sets, link));
        doubtful.iter().for_each(|&(_, a, b)| take(&mut sets, (a, b)));
        self.gaps(points, &mut sets, t("GAP2", 15.0)).into_iter().for_each(|link| take(&mut sets, link));
        edges
    }

    /// The shortest links, up to `gap`, between well-supported nodes that `sets` has not joined.
    fn gaps(&self, points: &[Point3<f32>], sets: &mut DisjointSets, gap: f64) -> Vec<(u32, u32)> {
        let accepted: Vec<usize> = (0..points.len()).filter(|&node| self.support[node] >= self.threshold).collect();
        let mut pieces = DisjointSets::new(accepted.len());
        let mut first_of = rustc_hash::FxHashMap::default();
        for (index, &node) in accepted.iter().enumerate() {
            pieces.join(index, *first_of.entry(sets.find(node)).or_insert(index));
        }
        if first_of.len() < 2 {
            return Vec::new();
        }
        let places: Vec<_> = accepted.iter().map(|&node| points[node].cast()).collect();
        let links = bridges(&places, &mut pieces, gap).into_iter();
        links.map(|(a, b)| (accepted[a as usize] as u32, accepted[b as usize] as u32)).collect()
    }

    /// The subtree from the root with the most (support - threshold) × length.
    fn supported(&self, whole: &Skeleton) -> Skeleton {
        let mut gains = vec![0.0; whole.nodes.len()];
        for (at, up) in whole.forest.edges().rev() {
            let length = (whole.points[at] - whole.points[up]).norm();
            // A long link is a gap, and only its end is backed by the node's support.
            gains[at] += self.support[whole.nodes[at] as usize] * length.min(1.0) - self.threshold * length;
            gains[up] += gains[at].max(0.0);
        }
        let mut kept = vec![false; gains.len()];
        kept[0] = true;
        whole.forest.edges().for_each(|(at, up)| kept[at] = kept[up] && gains[at] > 0.0);
        whole.retain(|at| kept[at])
    }
}

impl Skeleton {
    fn retain(&self, keep: impl Fn(usize) -> bool) -> Self {
        let (forest, old) = self.forest.retain(keep);
        let nodes = old.iter().map(|&at| self.nodes[at as usize]).collect();
        Self { forest, nodes, points: old.iter().map(|&at| self.points[at as usize]).collect() }
    }

    fn without_spurs(&self) -> Self {
        let depths = self.forest.depths(|at, up| (self.points[at] - self.points[up]).norm().into());
        let lengths = self.forest.persistence(|at| depths[at]);
        let spur = t("SPUR", 1.0);
        self.retain(|at| lengths[at] >= spur)
    }

    fn smooth(&mut self) {
        for _ in 0..t("SMOOTH", 1.0) as usize {
            let before = self.points.clone();
            for (at, up) in self.forest.edges().filter(|&(at, _)| !self.forest.is_landmark(at)) {
                self.points[at] = nalgebra::center(&before[at], &nalgebra::center(&before[up], &before[at + 1]));
            }
        }
    }
}
