//! From graph, evidence and constraints to a tree.
//!
//! 1. [`wiring`] gives every node its likeliest parent: a maximum spanning arborescence.
//! 2. [`pruning`] keeps the nodes that are worth most: a prize-collecting Steiner forest.
//! 3. [`gaps`] guesses where the kept pieces that do not reach the soma belong.
//!
//! The user's [`edits`] then act on the neuron that comes of the tree.

pub(crate) mod edits;
mod gaps;
mod pruning;
mod spanning;
mod wiring;

use pruning::Pruning;
pub(crate) use spanning::Spanning;

use std::sync::OnceLock;

use super::constraints::Constraints;
use super::evidence::Evidence;
use super::graph::{Graph, NodeIndex, PerNode};
use crate::base::statistics::mean;
use crate::cable::proximity::nearest_in;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

pub(crate) struct Tree {
    /// Over all nodes, kept or not, so that a question can follow the cable that was left out.
    pub spanning: Spanning,
    pub is_kept: PerNode<bool>,
    /// The evidence for each node, once the constraints are known. It is infinite for a confirmed node.
    pub log_odds: PerNode<f32>,
    /// The links that stay against an answer, since nothing else joins the confirmed cable behind them.
    pub makeshifts: Vec<[NodeIndex; 2]>,
    is_far: OnceLock<PerNode<bool>>,
}

impl Tree {
    pub fn is_confirmed(&self, node: NodeIndex) -> bool {
        self.log_odds[node] == f32::INFINITY
    }

    /// Whether the link above `node` is one of the makeshifts.
    pub fn is_makeshift(&self, node: NodeIndex) -> bool {
        let joins = |up: NodeIndex| self.makeshifts.contains(&[node, up]) || self.makeshifts.contains(&[up, node]);
        !self.makeshifts.is_empty() && self.spanning.parent(node).is_some_and(joins)
    }

    /// The parent of `node` if that is kept.
    pub fn kept_parent(&self, node: NodeIndex) -> Option<NodeIndex> {
        self.spanning.parent(node).filter(|&up| self.is_kept[up])
    }

    /// For finding the kept nodes within `radius`.
    pub fn kept_grid(&self, graph: &Graph, radius: f32) -> Grid {
        Grid::within(radius, &graph.points.raw, |node| self.is_kept.raw[node])
    }

    /// For each node, whether no kept node lies within the tolerance.
    fn is_far(&self, graph: &Graph) -> &PerNode<bool> {
        self.is_far.get_or_init(|| {
            let kept = self.kept_grid(graph, 1.0);
            nearest_in(&kept, &graph.points.raw, |_, _| {}).into_iter().map(|nearest| nearest == NONE).collect()
        })
    }

    /// The share of the kept nodes that do not reach the soma.
    pub fn share_apart(&self) -> f64 {
        let tops = self.spanning.tops(&self.is_kept);
        mean(tops.iter().flatten().map(|&top| f64::from(top != self.spanning.root())))
    }

    /// The kept nodes, parents first.
    pub fn kept(&self) -> impl DoubleEndedIterator<Item = NodeIndex> {
        self.spanning.nodes().iter().copied().filter(|&node| self.is_kept[node])
    }
}

/// `before` is this function's result with no constraints. The tree departs from it only where they ask for that.
pub(crate) fn solve(
    graph: &Graph,
    evidence: &Evidence,
    constraints: &Constraints,
    before: Option<&Tree>,
    tuning: &Tuning,
) -> Tree {
    let mut log_odds = evidence.nodes.clone();
    // Weak cable that a false link leads onto goes with it, or it would hang on from its other end.
    for &node in &constraints.refused {
        log_odds[node] = log_odds[node].min(-tuning.sure);
    }
    for &node in &constraints.confirmed {
        log_odds[node] = f32::INFINITY;
    }
    let spanning = wiring::likeliest(graph, evidence, constraints, before);
    let is_kept = Pruning {
        graph,
        spanning: &spanning,
        log_odds: &log_odds,
        shortest_branch: evidence.shortest_branch,
        before,
        tuning,
    }
    .most_valuable(constraints);
    let tree = Tree { spanning, is_kept, log_odds, makeshifts: Vec::new(), is_far: OnceLock::new() };
    gaps::close(tree, graph, constraints, before, tuning)
}
