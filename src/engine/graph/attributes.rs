//! The members' radii and types at each node.

use arborage_swc::NodeType;

use super::{NodeIndex, PerNode};

const NEURITES: [NodeType; 3] = [NodeType::AXON, NodeType::BASAL, NodeType::APICAL];

#[derive(Clone, Copy, Default)]
struct Sums {
    log_radius: f32,
    /// Of the members that give a radius.
    weight: f32,
    /// For each of `NEURITES`.
    type_votes: [f32; 3],
}

#[derive(Default)]
pub(crate) struct Attributes(PerNode<Sums>);

impl Attributes {
    pub(super) fn grow_to(&mut self, nodes: usize) {
        self.0.resize(nodes, Sums::default());
    }

    /// One more node, with the radius and the type of `other`.
    pub(super) fn add_like(&mut self, other: NodeIndex) {
        self.0.push(self.0[other]);
    }

    pub(super) fn add(&mut self, node: NodeIndex, log_radius: f32, kind: NodeType, weight: f32) {
        let sums = &mut self.0[node];
        if log_radius.is_finite() {
            sums.log_radius += weight * log_radius;
            sums.weight += weight;
        }
        if let Some(kind) = NEURITES.iter().position(|&neurite| neurite == kind) {
            sums.type_votes[kind] += weight;
        }
    }

    /// In place of the members'.
    pub fn set_radius(&mut self, node: NodeIndex, radius: f32) {
        self.0[node] = Sums { log_radius: radius.ln(), weight: 1.0, ..self.0[node] };
    }

    /// The geometric mean, since tracers differ by factors; 0 where none gives a radius.
    pub fn radius(&self, node: NodeIndex) -> f32 {
        let Sums { log_radius, weight, .. } = self.0[node];
        if weight > 0.0 { (log_radius / weight).exp() } else { 0.0 }
    }

    /// The type with the most votes over all of `nodes`.
    pub fn voted_type(&self, nodes: &[NodeIndex]) -> NodeType {
        let votes = [0, 1, 2].map(|kind| nodes.iter().map(|&node| self.0[node].type_votes[kind]).sum::<f32>());
        let winner = NEURITES.into_iter().zip(votes).filter(|&(_, vote)| vote > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        winner.map_or(NodeType::UNDEFINED, |(kind, _)| kind)
    }
}
