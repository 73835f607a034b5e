//! The solved tree as a neuron.

use arborage_swc::{NodeId, NodeType};

use super::Engine;
use super::graph::NodeIndex;
use super::solve::Tree;
use crate::cable::trace::Trace;
use crate::source::neuron::{Neuron, Node, Site};
use crate::tree::{Forest, NONE};

/// What is known of one node of a [`Skeleton`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Backing {
    /// The weighted share of the members that trace it.
    pub support: f32,
    /// By an answer, or by being drawn.
    pub is_confirmed: bool,
    /// Whether its edge closes a gap that nobody closed.
    pub is_guess: bool,
}

/// The consensus, before the members are scored against it. Its ids run from 1.
#[derive(Debug, Clone)]
pub(crate) struct Skeleton {
    pub neuron: Neuron,
    /// For each node.
    pub backing: Vec<Backing>,
}

impl Skeleton {
    pub fn of_tree(tree: &Tree, engine: &Engine) -> Self {
        let Engine { graph, votes, frame, .. } = engine;
        // A piece may hang below dropped cable in the midst of another, so the order is made anew.
        let kept: Vec<NodeIndex> = tree.kept().collect();
        let mut places = graph.per_node(NONE);
        for (&node, place) in kept.iter().zip(0..) {
            places[node] = place;
        }
        let parents: Vec<u32> = kept.iter().map(|&node| tree.kept_parent(node).map_or(NONE, |up| places[up])).collect();
        let (forest, order) = Forest::sorted(&parents, |a, b| a.cmp(&b));
        let kept: Vec<NodeIndex> = order.into_iter().map(|place| kept[place as usize]).collect();

        let (mut nodes, mut backing) = (Vec::with_capacity(kept.len()), Vec::with_capacity(kept.len()));
        for last in (0..kept.len()).filter(|&place| forest.is_landmark(place)) {
            // A type may change only at a fork, as other tools demand, so each unbranched stretch votes as one.
            let stretch = &kept[nodes.len()..=last];
            let kind = if last == 0 { NodeType::SOMA } else { graph.attributes.voted_type(stretch) };
            for &node in stretch {
                let is_confirmed = tree.is_confirmed(node);
                let parent = tree.kept_parent(node).filter(|_| !is_confirmed);
                let is_guess = parent.is_some() && tree.spanning.link_above(node).is_none() || tree.is_makeshift(node);
                nodes.push(Node {
                    id: NodeId(nodes.len() as u64 + 1),
                    position: frame.leave(graph.points[node]),
                    radius: graph.attributes.radius(node),
                    kind,
                    bridged: is_guess || parent.is_some_and(|up| engine.is_bridge(node) || engine.is_bridge(up)),
                });
                let support = if is_confirmed { 1.0 } else { votes.support[node].min(1.0) };
                backing.push(Backing { support, is_confirmed, is_guess });
            }
        }
        for root in forest.roots().skip(1).filter(|&root| !forest.is_leaf(root)) {
            nodes[root].kind = nodes[root + 1].kind;
        }
        Self { neuron: Neuron::new(forest, nodes), backing }
    }

    /// A member as it is, without its lone nodes. `support` has the vote for each sample of its trace.
    pub fn of_member(member: &Neuron, trace: &Trace, support: &[f32]) -> Self {
        let is_kept = |node: usize| node == 0 || member.forest.parent(node).is_some() || !member.forest.is_leaf(node);
        let mut neuron = member.retain(is_kept);
        for (node, id) in neuron.nodes.iter_mut().zip(1..) {
            node.id = NodeId(id);
        }
        // A member may have been rooted anew, and its old soma must not claim the root back.
        if neuron.nodes.iter().any(|node| node.kind == NodeType::SOMA) {
            neuron.nodes[0].kind = NodeType::SOMA;
        }
        let backing = |node: usize| {
            let support = support[trace.sample_at(Site { node: node as u32, back: 1.0 })];
            Backing { support, is_confirmed: false, is_guess: false }
        };
        Self { neuron, backing: (0..member.nodes.len()).filter(|&node| is_kept(node)).map(backing).collect() }
    }

    /// A neuron of which nothing is in doubt, such as a gold standard. It keeps its ids.
    pub fn certain(neuron: Neuron) -> Self {
        let backing = vec![Backing { support: 1.0, is_confirmed: true, is_guess: false }; neuron.nodes.len()];
        Self { neuron, backing }
    }

    /// The share of its cable that does not reach the soma.
    pub fn share_apart(&self) -> f64 {
        crate::base::statistics::share(self.neuron.cable_left_out(), self.neuron.cable_length())
    }
}
