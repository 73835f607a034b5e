//! From an SWC file to a neuron on its own: scaled, with a soma of one point at its root, and filtered by type.

use arborage_swc::{Morphology, NodeType};

use super::{Neuron, Node};
use crate::geometry::{Bounds, Point};
use crate::options::Options;
use crate::tree::{NONE, orient};

impl Neuron {
    pub(crate) fn from_morphology(morphology: &Morphology, options: &Options) -> Self {
        let nodes: Vec<_> = (morphology.nodes().iter().zip(morphology.standard_types()))
            .map(|(node, kind)| Node {
                id: node.id,
                position: options.scaled(node.position.into()).map(|coordinate| coordinate + 0.0),
                radius: node.radius as f32,
                kind,
                bridged: false,
            })
            .collect();
        let parents: Vec<_> = morphology.nodes().iter().map(|node| node.parent.unwrap_or(NONE)).collect();
        Self::ordered(&nodes, &parents, usize::MAX).0.with_point_somata().rooted_at_own_soma().of_types(&options.types)
    }

    /// Each connected group of soma points becomes one node at their centroid.
    fn with_point_somata(mut self) -> Self {
        let is_soma = |node: usize| self.nodes[node].kind == NodeType::SOMA;
        let mut tops: Vec<usize> = (0..self.nodes.len()).collect();
        let mut groups = std::collections::BTreeMap::<usize, Vec<usize>>::new();
        for (node, up) in self.forest.edges().filter(|&(node, up)| is_soma(node) && is_soma(up)) {
            tops[node] = tops[up];
            groups.entry(tops[up]).or_insert_with(|| vec![up]).push(node);
        }
        if groups.is_empty() {
            return self;
        }
        let whole = self.bounds().diagonal();
        let mut absorbed = vec![false; self.nodes.len()];
        for (top, group) in groups {
            let points = || group.iter().map(|&node| self.nodes[node].position);
            let extent = Bounds::around(points()).map_or(0.0, |bounds| bounds.diagonal());
            let widest = group.iter().map(|&node| self.nodes[node].radius).fold(0.0, f32::max);
            // Some tracers give whole neurites type 1. A cell body is small beside its cell, or as wide as it is long.
            if extent > (whole / 4.0).max(4.0 * f64::from(widest)) {
                group.iter().for_each(|&node| self.nodes[node].kind = NodeType::UNDEFINED);
                continue;
            }
            let origin = self.nodes[top].position;
            let centroid: Point =
                origin + points().map(|point| point - origin).sum::<nalgebra::Vector3<_>>() / group.len() as f64;
            let spread = points().map(|point| (point - centroid).norm()).sum::<f64>() / group.len() as f64;
            self.nodes[top] = Node { position: centroid, radius: widest.max(spread as f32), ..self.nodes[top] };
            group[1..].iter().for_each(|&node| absorbed[node] = true);
        }
        let merged = self.retain(|node| !absorbed[node]);
        Self::ordered(&merged.nodes, merged.forest.parents(), usize::MAX).0
    }

    /// The widest soma node, else the root of the piece with the most cable, becomes the first node.
    fn rooted_at_own_soma(self) -> Self {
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
        self.nodes.iter_mut().for_each(|node| node.bridged = !types.contains(&node.kind));
        let wanted_below = self.forest.subtree_sums(|node| f64::from(!self.nodes[node].bridged));
        self.retain(|node| node == 0 || wanted_below[node] > 0.0)
    }
}
