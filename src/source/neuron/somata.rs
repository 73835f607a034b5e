//! Which points of soma type are a cell body, and so one point, and which are cable with the wrong type.

use std::collections::BTreeMap;

use arborage_swc::NodeType;
use nalgebra::Vector3;

use super::{Neuron, Node};
use crate::geometry::{Bounds, Point};

/// A body is as wide as it is long if it reaches over no more than this many radii.
const COMPACT_RADII: f64 = 4.0;
/// A body that states no radius reaches over at most this share of its cell.
const LARGEST_SHARE: f64 = 0.25;

/// Connected points of soma type.
struct Group {
    /// The topmost first.
    nodes: Vec<usize>,
    bounds: Bounds,
    widest: f32,
    /// The cable of other types that hangs from it.
    neurites: f64,
    is_outline: bool,
}

impl Group {
    fn new(neuron: &Neuron, nodes: Vec<usize>, cable_below: &[f64]) -> Self {
        let position = |node: usize| neuron.nodes[node].position;
        let length: f64 = nodes[1..].iter().map(|&node| neuron.step(node)).sum();
        let is_chain = nodes.windows(2).all(|pair| neuron.forest.parent(pair[1]) == Some(pair[0]));
        let opening = (position(nodes[0]) - position(nodes[nodes.len() - 1])).norm();
        Self {
            bounds: Bounds::around(nodes.iter().copied().map(position)).expect("a group has a node"),
            widest: nodes.iter().map(|&node| neuron.nodes[node].radius).fold(0.0, f32::max),
            neurites: cable_below[nodes[0]],
            is_outline: is_chain && 2.0 * opening <= length,
            nodes,
        }
    }

    fn is_compact(&self) -> bool {
        self.bounds.diagonal() <= COMPACT_RADII * f64::from(self.widest)
    }

    /// Some tracers give type 1 to whole neurites, or to every fragment. Those are long, open and bear nothing else.
    fn could_be_body(&self, cell_size: f64) -> bool {
        let is_small = self.bounds.diagonal() <= LARGEST_SHARE * cell_size;
        self.is_compact() || (is_small && (self.is_outline || self.neurites > 0.0))
    }

    /// Beside the cell's own body, it takes more: it is a further outline or part of that, or another cell's.
    fn is_body_beside(&self, main: &Self) -> bool {
        let touches = main.bounds.distance(&self.bounds.middle()) <= main.widest.into();
        touches || self.is_outline || (self.is_compact() && self.neurites > 0.0)
    }

    fn as_one_node(&self, neuron: &Neuron) -> Node {
        let top = neuron.nodes[self.nodes[0]];
        let points = || self.nodes.iter().map(|&node| neuron.nodes[node].position);
        let count = self.nodes.len() as f64;
        let centroid: Point = top.position + points().map(|point| point - top.position).sum::<Vector3<f64>>() / count;
        let spread = points().map(|point| (point - centroid).norm()).sum::<f64>() / count;
        Node { position: centroid, radius: self.widest.max(spread as f32), ..top }
    }
}

impl Neuron {
    /// Each cell body of several points becomes one node at their centroid.
    pub(super) fn with_point_somata(mut self) -> Self {
        let is_soma = |node: usize| self.nodes[node].kind == NodeType::SOMA;
        if !self.forest.edges().any(|(node, up)| is_soma(node) && is_soma(up)) {
            return self;
        }
        let groups = self.soma_groups();
        let cell_size = self.bounds().diagonal();
        let candidates = groups.iter().filter(|group| group.could_be_body(cell_size));
        let main = candidates.max_by(|a, b| a.widest.total_cmp(&b.widest).then(a.neurites.total_cmp(&b.neurites)));

        let mut absorbed = vec![false; self.nodes.len()];
        for group in groups.iter().filter(|group| group.nodes.len() > 1) {
            if group.could_be_body(cell_size) && main.is_some_and(|main| group.is_body_beside(main)) {
                self.nodes[group.nodes[0]] = group.as_one_node(&self);
                for &node in &group.nodes[1..] {
                    absorbed[node] = true;
                }
            } else {
                for &node in &group.nodes {
                    self.nodes[node].kind = NodeType::UNDEFINED;
                }
            }
        }
        let merged = self.retain(|node| !absorbed[node]);
        Self::ordered(&merged.nodes, merged.forest.parents(), usize::MAX).0
    }

    fn soma_groups(&self) -> Vec<Group> {
        let is_soma = |node: &usize| self.nodes[*node].kind == NodeType::SOMA;
        let cable_below = self.forest.subtree_sums(|node| if is_soma(&node) { 0.0 } else { self.step(node) });
        let mut tops: Vec<usize> = (0..self.nodes.len()).collect();
        let mut groups = BTreeMap::<usize, Vec<usize>>::new();
        for node in (0..self.nodes.len()).filter(is_soma) {
            if let Some(up) = self.forest.parent(node).filter(is_soma) {
                tops[node] = tops[up];
            }
            groups.entry(tops[node]).or_default().push(node);
        }
        groups.into_values().map(|nodes| Group::new(self, nodes, &cable_below)).collect()
    }
}
