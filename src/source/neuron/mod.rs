//! A tracing as Arborage measures it, and how it is cleaned, joined and rooted.

mod cells;
mod clean;
mod fragments;
mod merge_tree;
mod root;
mod somata;
mod touching;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use arborage_swc::{Morphology, NodeId, NodeType};
pub(crate) use fragments::bridges;
pub(crate) use root::Rooting;
pub(crate) use touching::Merged;

use crate::geometry::{Bounds, Point, Segment, SegmentIndex};
use crate::tree::{Forest, NONE};

/// One point of a [`Neuron`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The id in the user's file.
    pub id: NodeId,
    /// Where it lies, after `scale`.
    pub position: Point,
    /// Its radius, as in the file.
    pub radius: f32,
    /// The part of the cell.
    pub kind: NodeType,
    /// Whether the edge to its parent only connects, as across a gap, and does not count as cable.
    pub bridged: bool,
}

/// A place on a neuron's cable: `back` of the way from a node to its parent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Site {
    pub node: u32,
    pub back: f32,
}

impl Site {
    pub fn at(node: usize) -> Self {
        Self { node: node as u32, back: 0.0 }
    }

    /// Depth-first order.
    pub fn order(&self, other: &Self) -> Ordering {
        self.node.cmp(&other.node).then(other.back.total_cmp(&self.back))
    }
}

/// A tracing: first the tree that hangs from the soma, then any fragments that do not.
///
/// Nodes stand depth first, in an order that comes from their positions, never from ids or rows.
#[derive(Debug, Clone, PartialEq)]
pub struct Neuron {
    pub(crate) forest: Forest,
    pub(crate) nodes: Vec<Node>,
    /// Path length from each node's root.
    pub(crate) depths: Vec<f64>,
}

impl Neuron {
    /// `parents` in any order; the tree whose root is `soma` comes first. Also gives each node's old number.
    pub(crate) fn ordered(nodes: &[Node], parents: &[u32], soma: usize) -> (Self, Vec<u32>) {
        let key = |node: usize| (node != soma, [0, 1, 2].map(|axis| nodes[node].position[axis]));
        let by_position = |a: usize, b: usize| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal);
        let has_ties = std::cell::Cell::new(false);
        let (mut forest, mut old) = Forest::sorted(parents, |a, b| {
            has_ties.set(has_ties.get() || by_position(a, b).is_eq());
            by_position(a, b)
        });
        if has_ties.get() {
            // Siblings on one spot are told apart by a digest of everything below them.
            let mut digests = vec![0u64; nodes.len()];
            for node in old.iter().rev().map(|&node| node as usize) {
                let mut hasher = rustc_hash::FxHasher::default();
                (digests[node], key(node).1.map(f64::to_bits), nodes[node].radius.to_bits()).hash(&mut hasher);
                digests[node] = hasher.finish();
                if parents[node] != NONE {
                    digests[parents[node] as usize] = digests[parents[node] as usize].wrapping_add(digests[node]);
                }
            }
            (forest, old) = Forest::sorted(parents, |a, b| by_position(a, b).then(digests[a].cmp(&digests[b])));
        }
        (Self::new(forest, old.iter().map(|&node| nodes[node as usize]).collect()), old)
    }

    pub(crate) fn new(forest: Forest, nodes: Vec<Node>) -> Self {
        let depths = forest.depths(|node, up| (nodes[node].position - nodes[up].position).norm());
        Self { forest, nodes, depths }
    }

    pub(crate) fn retain(&self, keep: impl Fn(usize) -> bool) -> Self {
        let (forest, old) = self.forest.retain(keep);
        Self::new(forest, old.iter().map(|&node| self.nodes[node as usize]).collect())
    }

    /// Every node, parents first; the soma is the first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Each edge as the places of a node and of its parent in [`Self::nodes`].
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.forest.edges()
    }

    /// The nodes that hang from the soma.
    pub fn attached(&self) -> Range<usize> {
        self.forest.subtree(0)
    }

    /// The path length from the node at `index` to the soma, or to the root of its fragment.
    pub fn depth(&self, index: usize) -> f64 {
        self.depths[index]
    }

    /// The length of all traced cable, fragments included.
    pub fn cable_length(&self) -> f64 {
        self.cable_in(0..self.nodes.len())
    }

    /// The nodes that have a parent and no child, fragments included.
    pub fn tips(&self) -> usize {
        self.forest.edges().filter(|&(node, _)| self.forest.is_leaf(node)).count()
    }

    /// The length of the fragments that could not be joined to the soma.
    pub fn cable_left_out(&self) -> f64 {
        self.cable_in(self.attached().end..self.nodes.len())
    }

    /// The box around all nodes.
    pub fn bounds(&self) -> Bounds {
        let soma = Bounds { min: self.nodes[0].position, max: self.nodes[0].position };
        Bounds::around(self.nodes.iter().map(|node| node.position)).unwrap_or(soma)
    }

    /// The ends of the traced edges, some of them twice. A lone node and the mere way to the soma have no part in a size.
    pub(crate) fn cable_points(&self) -> impl Iterator<Item = Point> {
        self.traced_edges().map(|node| self.segment(node)).flat_map(|Segment { from, to }| [from, to])
    }

    pub(crate) fn cable_in(&self, nodes: Range<usize>) -> f64 {
        nodes.fold(0.0, |sum, node| sum + self.traced(node))
    }

    /// The length of the edge above `node`.
    pub(crate) fn step(&self, node: usize) -> f64 {
        let Segment { from, to } = self.segment(node);
        (to - from).norm()
    }

    /// The cable that the edge above `node` counts for.
    pub(crate) fn traced(&self, node: usize) -> f64 {
        if self.nodes[node].bridged { 0.0 } else { self.step(node) }
    }

    /// From `node` to its parent; a root's has no length.
    pub(crate) fn segment(&self, node: usize) -> Segment {
        Segment { from: self.nodes[node].position, to: self.nodes[self.forest.parent(node).unwrap_or(node)].position }
    }

    /// The nodes whose edge to their parent was traced. A bridge is no cable, and nor is a lone node.
    pub(crate) fn traced_edges(&self) -> impl Iterator<Item = usize> + Clone {
        self.forest.edges().map(|(node, _)| node).filter(|&node| !self.nodes[node].bridged)
    }

    /// For distances to the cable. Its items stand in the order of [`Self::traced_edges`]; with none, it has the root.
    pub(crate) fn cable_index(&self) -> SegmentIndex {
        let root = self.traced_edges().next().is_none().then_some(0);
        let nodes: Vec<u32> = self.traced_edges().chain(root).map(|node| node as u32).collect();
        SegmentIndex::along_cable(&nodes, |node| self.segment(node as usize))
    }

    /// The same neuron with each position changed, and its radii multiplied by `stretch`.
    pub(crate) fn moved(&self, change: impl Fn(Point) -> Point, stretch: f64) -> Self {
        let moved =
            |node: &Node| Node { position: change(node.position), radius: node.radius * stretch as f32, ..*node };
        Self::ordered(&self.nodes.iter().map(moved).collect::<Vec<_>>(), self.forest.parents(), 0).0
    }

    pub(crate) fn position(&self, site: Site) -> Point {
        let Segment { from, to } = self.segment(site.node as usize);
        from + (to - from) * f64::from(site.back)
    }

    pub(crate) fn depth_at(&self, site: Site) -> f64 {
        let node = site.node as usize;
        let above = self.depths[self.forest.parent(node).unwrap_or(node)];
        (self.depths[node] - f64::from(site.back) * (self.depths[node] - above)).max(above)
    }

    /// The nearer end of the edge that `site` lies on.
    pub(crate) fn node_at(&self, site: Site) -> &Node {
        let node = site.node as usize;
        &self.nodes[self.forest.parent(node).filter(|_| site.back > 0.5).unwrap_or(node)]
    }

    /// The neuron as SWC nodes, each moved by `place`.
    pub(crate) fn to_morphology(&self, place: impl Fn(Point) -> Point) -> Morphology {
        let nodes = self.nodes.iter().enumerate().map(|(index, node)| arborage_swc::Node {
            id: node.id,
            kind: node.kind,
            position: place(node.position).into(),
            radius: node.radius.into(),
            parent: self.forest.parent(index).map(|up| up as u32),
        });
        Morphology::new(nodes.collect()).expect("a forest has parents first")
    }
}

#[cfg(test)]
mod tests;
