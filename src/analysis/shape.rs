//! A labelled tree together with the cable that its edges stand for.

use std::sync::Arc;

use arborage_swc::NodeId;

use crate::base::statistics::share;
use crate::center::embedding::diagram;
use crate::geometry::Point;
use crate::source::neuron::{Neuron, Site};
use crate::tree::{LabelledTree, MergeTree, VertexId};

/// A member, the 1-center or the consensus, as something to draw.
#[derive(Debug, Clone)]
pub struct Shape {
    pub(crate) labelled: LabelledTree,
    pub(crate) body: Body,
}

#[derive(Debug, Clone)]
pub(crate) enum Body {
    /// With each vertex's site.
    Cable(Arc<Neuron>, Vec<Site>),
    /// Straight edges, and each vertex's id.
    Straight(Vec<NodeId>),
}

/// A straight stretch of a [`Shape`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The end farther from the root, then the nearer.
    pub ends: [Point; 2],
    /// The lower vertex of the edge that it is part of; `None` on a fragment that the soma does not reach.
    pub edge: Option<VertexId>,
    /// How far up that edge each end lies, from 0 to 1.
    pub along: [f32; 2],
    /// In a tracing, the node on whose way to its parent it lies.
    pub(crate) node: Option<usize>,
}

impl Shape {
    pub(crate) fn of_neuron(neuron: Arc<Neuron>, labels: &[Site]) -> Self {
        let (labelled, sites) = neuron.merge_tree(labels);
        Self { labelled, body: Body::Cable(neuron, sites) }
    }

    /// The merge tree and its labels.
    pub fn labelled(&self) -> &LabelledTree {
        &self.labelled
    }

    /// The merge tree.
    pub fn tree(&self) -> &MergeTree {
        &self.labelled.tree
    }

    /// The tracing, if the edges follow one.
    pub fn neuron(&self) -> Option<&Neuron> {
        if let Body::Cable(neuron, _) = &self.body { Some(neuron) } else { None }
    }

    /// The id in the user's file of the node at or nearest to `vertex`. For a field it is the cell's index.
    pub fn node_id(&self, vertex: VertexId) -> NodeId {
        match &self.body {
            Body::Cable(neuron, sites) => neuron.node_at(sites[vertex.index()]).id,
            Body::Straight(ids) => ids[vertex.index()],
        }
    }

    /// Where each vertex is drawn. A tree without positions is laid out as a diagram.
    pub fn positions(&self) -> Vec<Point> {
        match &self.body {
            Body::Cable(neuron, sites) => sites.iter().map(|&site| neuron.position(site)).collect(),
            Body::Straight(_) => self.tree().positions.clone().unwrap_or_else(|| diagram(self.tree())),
        }
    }

    /// Everything to draw, edge by edge from each edge's lower end.
    pub fn pieces(&self) -> Vec<Piece> {
        let mut pieces = Vec::with_capacity(self.rough_piece_count());
        self.each_piece(|piece| pieces.push(piece));
        pieces
    }

    pub(crate) fn rough_piece_count(&self) -> usize {
        self.tree().vertex_count() + self.neuron().map_or(0, |neuron| neuron.nodes.len())
    }

    pub(crate) fn each_piece(&self, mut take: impl FnMut(Piece)) {
        let positions = self.positions();
        for (vertex, up) in self.tree().forest.edges() {
            let (mut from, mut from_along) = (positions[vertex], 0.0);
            let mut go_to = |to: Point, along: f32, node: Option<usize>| {
                take(Piece { ends: [from, to], edge: Some(VertexId::at(vertex)), along: [from_along, along], node });
                from = to;
                from_along = along;
            };
            let mut below = None;
            if let Body::Cable(neuron, sites) = &self.body {
                let [low, high] = [vertex, up].map(|end| neuron.depth_at(sites[end]));
                below = Some(sites[vertex].node as usize);
                let above = neuron.forest.lineage(sites[vertex].node as usize).skip(1);
                for node in above.take_while(|&node| Site::at(node).order(&sites[up]).is_gt()) {
                    go_to(neuron.nodes[node].position, share(low - neuron.depths[node], low - high) as f32, below);
                    below = Some(node);
                }
            }
            go_to(positions[up], 1.0, below);
        }
        let Some(neuron) = self.neuron() else { return };
        for node in neuron.attached().end..neuron.nodes.len() {
            if let Some(up) = neuron.forest.parent(node) {
                let ends = [node, up].map(|end| neuron.nodes[end].position);
                take(Piece { ends, edge: None, along: [0.0; 2], node: Some(node) });
            }
        }
    }
}
