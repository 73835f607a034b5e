//! How much each member's vote counts.
//!
//! Members are judged once, against an even vote. Were they judged again by the new weights, as in STAPLE, two that share
//! their noise would raise each other until they had the whole vote.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::base::statistics::{common_bits, share};
use crate::engine::graph::{Graph, NodeIndex, PerNode, Route};
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Family, shares};

/// Members are compared with each other on at most this many nodes.
const COMPARED_NODES: usize = 8192;
/// Sums of thirds and the like are not exact.
const ROUNDING: f32 = 0.01;

/// The members in a graph, each by its route.
#[derive(Clone, Copy)]
pub(crate) struct Voters<'a> {
    pub graph: &'a Graph,
    /// Each route's family.
    pub families: &'a [Family],
}

impl Voters<'_> {
    pub fn family_count(&self) -> usize {
        self.families.iter().collect::<BTreeSet<_>>().len()
    }

    /// For each node, the sum of `weights` over the members that have cable there.
    pub fn support(&self, weights: &[f64]) -> PerNode<f32> {
        self.sum_at(|route| &route.cable, weights)
    }

    /// For each node, the sum of `weights` over the routes that have it among their `nodes`.
    pub fn sum_at(&self, nodes: impl Fn(&Route) -> &[NodeIndex], weights: &[f64]) -> PerNode<f32> {
        let mut sums = self.graph.per_node(0.0);
        for (route, &weight) in self.graph.routes.iter().zip(weights) {
            for &node in nodes(route) {
                sums[node] += weight as f32;
            }
        }
        sums
    }

    /// Whether two families or more have cable at each node.
    pub fn shared_nodes(&self) -> PerNode<bool> {
        let (mut first_family, mut is_shared) = (self.graph.per_node(None), self.graph.per_node(false));
        for (route, &family) in self.graph.routes.iter().zip(self.families) {
            for &node in &route.cable {
                is_shared[node] |= *first_family[node].get_or_insert(family) != family;
            }
        }
        is_shared
    }

    /// Weights that sum to 1, in proportion to (precision × recall)² against the other families.
    pub fn weights(&self, tuning: &Tuning) -> Vec<f64> {
        let redundancy = self.redundancy(tuning);
        let even = self.apportion(&vec![1.0; self.families.len()], &redundancy);
        let support = self.support(&even);
        let to_recall = support.iter().filter(|&&support| support >= tuning.weak_support).count() as f64;
        let merit = |(route, of_family): (&Route, f64)| {
            let (mut confirmed, mut found) = (0.0, 0.0);
            for &node in &route.cable {
                confirmed += (f64::from(support[node]) - of_family).max(0.0);
                found += f64::from(support[node] >= tuning.weak_support);
            }
            let precision = share(confirmed, (1.0 - of_family) * route.cable.len() as f64).min(1.0);
            (precision * share(found, to_recall)).powi(2) + 1e-6
        };
        let merits: Vec<f64> = self.graph.routes.par_iter().zip(self.family_sums(&even)).map(merit).collect();
        self.apportion(&merits, &redundancy)
    }

    /// Weights that sum to 1, for two families. Neither can confirm the other, so each goes by its plausibility.
    pub fn weights_of_two(&self, plausibilities: &[f64]) -> Vec<f64> {
        let best = plausibilities.iter().copied().fold(f64::MIN, f64::max);
        let merits: Vec<f64> = plausibilities.iter().map(|own| (own - best).exp().max(1e-6)).collect();
        self.apportion(&merits, &vec![1.0; merits.len()])
    }

    /// Weights in proportion to merit. A family divides its one vote by merit too.
    fn apportion(&self, merits: &[f64], redundancy: &[f64]) -> Vec<f64> {
        let of_families = self.family_sums(merits);
        let weight = |route: usize| merits[route] * (merits[route] / of_families[route]) / redundancy[route];
        let total: f64 = (0..merits.len()).map(weight).sum();
        (0..merits.len()).map(|route| weight(route) / total).collect()
    }

    /// For each route, the sum of `values` over its family.
    pub fn family_sums(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.families.iter().max().map_or(0, |last| last.0 + 1)];
        for (value, &family) in values.iter().zip(self.families) {
            sums[family.0] += value;
        }
        self.families.iter().map(|&family| sums[family.0]).collect()
    }

    /// For each member, how many families are much like it, its own included. Alike are those that share disputed cable,
    /// which the majority lacks.
    fn redundancy(&self, tuning: &Tuning) -> Vec<f64> {
        let shares = shares(self.families.iter().copied());
        let (counts, families) = (self.support(&shares), self.family_count() as f32);
        let is_disputed = |node: NodeIndex| 2.0 * counts[node] < families - ROUNDING;
        let shared: Vec<NodeIndex> =
            counts.keys().filter(|&node| is_disputed(node) && counts[node] > 1.0 + ROUNDING).collect();
        let stride = shared.len().div_ceil(COMPARED_NODES).max(1);
        let mut bit_of = self.graph.per_node(None);
        for (&node, bit) in shared.iter().step_by(stride).zip(0u16..) {
            bit_of[node] = Some(bit);
        }
        let profile = |route: &Route| {
            let mut bits = vec![0u64; shared.len().div_ceil(stride).div_ceil(64)];
            let (mut cable, mut disputed) = (0.0, 0.0);
            for &node in &route.cable {
                cable += 1.0;
                disputed += f64::from(is_disputed(node));
                if let Some(bit) = bit_of[node] {
                    bits[usize::from(bit / 64)] |= 1 << (bit % 64);
                }
            }
            Profile { bits, size: disputed + tuning.undisputed_share * cable }
        };
        let profiles: Vec<Profile> = self.graph.routes.par_iter().map(profile).collect();

        let likeness = |a: usize, b: usize| {
            if self.families[a] == self.families[b] {
                return 1.0;
            }
            let both = (stride * common_bits(&profiles[a].bits, &profiles[b].bits)) as f64;
            share(2.0 * both, profiles[a].size + profiles[b].size).min(1.0)
        };
        let count = |a: usize| (0..profiles.len()).map(|b| shares[b] * likeness(a, b)).sum();
        (0..profiles.len()).into_par_iter().map(count).collect()
    }
}

/// A member's disputed cable: a bit for each compared node, and how much there is.
struct Profile {
    bits: Vec<u64>,
    size: f64,
}
