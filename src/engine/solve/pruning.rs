//! Keeps the nodes for which Σ length × log-odds, less a price for each piece that does not reach the soma, is largest.
//!
//! On a forest this prize-collecting problem is solved exactly by one pass up and one down. Side branches that do not
//! bring their price are dropped afterwards.

use super::{Spanning, Tree};
use crate::engine::constraints::Constraints;
use crate::engine::graph::{Graph, NodeIndex, PerNode};
use crate::options::tuning::Tuning;

/// The most that a node and all below it can bring, if the node is kept and if it is not.
#[derive(Clone, Copy, Default)]
struct Worth {
    kept: f64,
    dropped: f64,
}

pub(super) struct Pruning<'a> {
    pub graph: &'a Graph,
    pub spanning: &'a Spanning,
    /// Infinite for a confirmed node.
    pub log_odds: &'a PerNode<f32>,
    /// See [`Evidence`](crate::engine::evidence::Evidence).
    pub shortest_branch: f32,
    /// The solution with no constraints, unless that is the one being found.
    pub before: Option<&'a Tree>,
    pub tuning: &'a Tuning,
}

impl Pruning<'_> {
    /// For each node, whether it is kept.
    pub fn most_valuable(&self, constraints: &Constraints) -> PerNode<bool> {
        let (spanning, price) = (self.spanning, f64::from(self.tuning.piece_price));
        let (mut worth, mut prizes) = (self.graph.per_node(Worth::default()), self.graph.per_node(0.0));
        for &node in spanning.nodes().iter().rev() {
            if self.log_odds[node] == f32::INFINITY {
                worth[node].dropped = f64::NEG_INFINITY;
            }
            let (Worth { kept, dropped }, Some(up)) = (worth[node], spanning.parent(node)) else { continue };
            prizes[node] = f64::from(self.prize(node, up));
            worth[up].kept += dropped.max(kept + prizes[node]);
            worth[up].dropped += dropped.max(kept - price);
        }
        let mut is_kept = self.graph.per_node(false);
        is_kept[spanning.root()] = true;
        for &node in &spanning.nodes()[1..] {
            let entry = if spanning.parent(node).is_some_and(|up| is_kept[up]) { prizes[node] } else { -price };
            is_kept[node] = worth[node].kept + entry > worth[node].dropped;
        }
        let pays = |node: NodeIndex| {
            worth[node].kept + prizes[node] - worth[node].dropped >= self.tuning.branch_price.into()
                || self.before.is_some_and(|before| before.is_kept[node])
        };
        self.drop_twigs(&mut is_kept, pays);
        self.drop_denied(&mut is_kept, constraints);
        is_kept
    }

    /// Of the link from `up` to `node`.
    fn prize(&self, node: NodeIndex, up: NodeIndex) -> f32 {
        let log_odds = match self.log_odds[node] {
            f32::INFINITY => return 0.0,
            // An answer brings in no cable that was not asked about, but for a short link that keeps a piece joined.
            _ if self.before.is_some_and(|before| before.is_far(self.graph)[node]) => {
                -self.tuning.piece_price / self.tuning.nearby
            }
            log_odds => log_odds,
        };
        // A long link is a jump. Only its last tolerance is backed by the node's evidence, and the rest counts against it.
        let length = self.graph.distance(node, up);
        log_odds * length.min(1.0) - (length - 1.0).max(0.0)
    }

    /// At a fork the longest branch goes on. Another stays if it `pays`, and is long enough to leave its trunk.
    fn drop_twigs(&self, is_kept: &mut PerNode<bool>, pays: impl Fn(NodeIndex) -> bool) {
        // For each node, the longest way down from it, and the child that it takes.
        let mut longest = self.graph.per_node((0.0, None));
        for (node, up) in self.spanning.edges().rev().filter(|&(node, up)| is_kept[node] && is_kept[up]) {
            let length = longest[node].0 + self.graph.distance(node, up);
            if length >= longest[up].0 {
                longest[up] = (length, Some(node));
            }
        }
        for (node, up) in self.spanning.edges() {
            if let (true, Some(main)) = (is_kept[node], longest[up].1) {
                let shortest = if self.log_odds[node] == f32::INFINITY { 1.0 } else { self.shortest_branch };
                let stays = node == main || pays(node) && longest[node].0 + self.graph.distance(node, up) >= shortest;
                is_kept[node] = is_kept[up] && stays;
            }
        }
    }

    /// A piece apart from the soma goes if a path on it is not the neuron's. One look does not decide a large piece: that
    /// only loses the path, and its parts are asked about in turn.
    fn drop_denied(&self, is_kept: &mut PerNode<bool>, constraints: &Constraints) {
        if constraints.denied.is_empty() {
            return;
        }
        let most = self.tuning.denied_share * is_kept.iter().filter(|&&is_kept| is_kept).count() as f32;
        let (spanning, mut tops) = (self.spanning, self.spanning.tops(is_kept));
        for &ends @ [start, end] in &constraints.denied {
            if tops[start] == Some(spanning.root()) {
                continue;
            }
            for top in ends.into_iter().filter_map(|end| tops[end]).filter(|&top| top != spanning.root()) {
                let piece: Vec<NodeIndex> = spanning.subtree(top).filter(|&node| tops[node] == Some(top)).collect();
                if piece.iter().any(|node| constraints.confirmed.contains(node)) {
                    continue;
                }
                let fork = spanning.ancestor(start, end);
                let path =
                    ends.into_iter().flat_map(|end| spanning.lineage(end).take_while(|&node| Some(node) != fork));
                let path = path.filter(|&node| fork.is_some() && tops[node] == Some(top)).collect();
                for node in if piece.len() as f32 <= most { piece } else { path } {
                    is_kept[node] = false;
                }
            }
            tops = spanning.tops(is_kept);
        }
    }
}
