//! A member's consistency all along its cable, and that cable as something to colour.

use crate::score::inconsistent::InconsistentBranch;
use crate::source::neuron::{Neuron, Node, Site};
use crate::tree::{Forest, NONE};

/// One member's consistency with the 1-center, all along its cable. Cable with no counterpart has 0.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CableConsistency {
    /// See [`Member::mean_consistency`](super::Member::mean_consistency).
    pub(crate) mean: f64,
    /// For each vertex of its tree.
    pub of_vertices: Vec<f64>,
    /// For each node of its [`Shape::neuron`](super::Shape::neuron), the mean along the edge toward the soma.
    pub of_nodes: Vec<f32>,
    /// The long edges along which it changes, in parts: where each part ends, in depth-first order, and its consistency.
    pub(crate) parts: Vec<(Site, f32)>,
    /// For each node of the 1-center's neuron, whether the member lacks the cable there. Empty under the paper's method.
    pub lacks: Vec<bool>,
    /// Where it is low, the worst first.
    pub branches: Vec<InconsistentBranch>,
}

/// A member's cable, with a node wherever its colour has to change.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ColouredCable {
    /// A node that was added has the id of the next one away from the soma.
    pub neuron: Neuron,
    /// For each node, along the edge toward the soma.
    pub consistency: Vec<f32>,
    /// For each node, the member's on whose edge it lies.
    pub(crate) source_nodes: Vec<u32>,
}

impl CableConsistency {
    /// `neuron` is the member's. However few nodes its file has, the result shows where the consistency is low.
    pub fn coloured(&self, neuron: &Neuron) -> ColouredCable {
        let mut nodes = Vec::new();
        let mut parents = Vec::new();
        let mut consistency = Vec::new();
        let mut source_nodes = Vec::new();
        let mut new_places = Vec::with_capacity(neuron.nodes.len());
        let mut waiting = &self.parts[..];
        for (place, node) in neuron.nodes.iter().enumerate() {
            let count = waiting.iter().take_while(|(site, _)| site.node as usize == place).count();
            let whole = [(Site::at(place), self.of_nodes[place])];
            let parts = if count > 0 { &waiting[..count] } else { &whole };
            waiting = &waiting[count..];

            let mut above = neuron.forest.parent(place).map_or(NONE, |up| new_places[up]);
            for &(site, value) in parts {
                parents.push(above);
                above = nodes.len() as u32;
                nodes.push(Node { position: neuron.position(site), ..*node });
                consistency.push(value);
                source_nodes.push(place as u32);
            }
            new_places.push(above);
        }
        ColouredCable { neuron: Neuron::new(Forest::from_preorder(parents), nodes), consistency, source_nodes }
    }
}
