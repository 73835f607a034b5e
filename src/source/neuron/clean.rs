//! From an SWC file to a neuron on its own: scaled, in as few pieces as touch, with a soma of one point at its root, and filtered by type.

use std::collections::HashSet;

use arborage_swc::{Morphology, NodeId, NodeType};

use super::{Merged, Neuron, Node};
use crate::options::Options;
use crate::tree::{NONE, orient};

impl Neuron {
    /// `gaps` has the nodes whose edge to their parent is no cable.
    pub(crate) fn from_morphology(
        morphology: &Morphology,
        gaps: &HashSet<NodeId>,
        options: &Options,
    ) -> (Self, Merged) {
        let nodes: Vec<_> = (morphology.nodes().iter().zip(morphology.standard_types()))
            .map(|(node, kind)| Node {
                id: node.id,
                position: options.scaled(node.position.into()).map(|coordinate| coordinate + 0.0),
                radius: node.radius.max(0.0) as f32,
                kind,
                bridged: gaps.contains(&node.id),
            })
            .collect();
        let parents: Vec<_> = morphology.nodes().iter().map(|node| node.parent.unwrap_or(NONE)).collect();
        let (neuron, merged) = Self::ordered(&nodes, &parents, usize::MAX).0.with_touching_pieces_merged();
        (neuron.with_point_somata().rooted_at_own_soma().of_types(&options.types), merged)
    }

    /// The widest soma node, else the root of the piece with the most cable, becomes the first node.
    pub(super) fn rooted_at_own_soma(self) -> Self {
        let cable = self.forest.subtree_sums(|node| self.step(node));
        let pieces = self.forest.roots().flat_map(|root| self.forest.subtree(root).map(move |node| (node, root)));
        let claims = pieces.filter_map(|(node, root)| match self.nodes[node] {
            Node { kind: NodeType::SOMA, radius, .. } => Some(((true, radius, cable[root], node == root), node)),
            _ => (node == root).then_some(((false, 0.0, cable[root], true), node)),
        });
        let soma = claims.reduce(|best, claim| if claim.0 > best.0 { claim } else { best }).map_or(0, |(_, node)| node);
        if soma == 0 {
            return self;
        }
        let edges: Vec<_> = self.forest.edges().map(|(node, up)| (node as u32, up as u32)).collect();
        let parents = orient(self.nodes.len(), &edges, std::iter::once(soma).chain(self.forest.roots()));
        Self::ordered(&self.nodes, &parents, soma).0
    }

    /// Other cable stays only as the way to the soma: an axon may leave from a dendrite.
    fn of_types(mut self, types: &[NodeType]) -> Self {
        if types.is_empty() {
            return self;
        }
        self.nodes.iter_mut().for_each(|node| node.bridged |= !types.contains(&node.kind));
        let wanted_below = self.forest.subtree_sums(|node| f64::from(!self.nodes[node].bridged));
        self.retain(|node| node == 0 || wanted_below[node] > 0.0)
    }
}
