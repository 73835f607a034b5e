//! A tracing with the roots, pieces and order of its file. Nothing is joined, and a soma keeps all its points.

use arborage_swc::{Morphology, NodeId, NodeType};

use crate::geometry::{Point, Segment};
use crate::tree::{Forest, NONE};

#[derive(Debug, Clone)]
pub(crate) struct Written {
    /// Trees and children stand in the file's order.
    pub forest: Forest,
    pub points: Vec<Point>,
    pub radii: Vec<f64>,
    pub ids: Vec<NodeId>,
}

impl Written {
    /// With any `types`, other cable stays only as the way to them.
    pub fn new(morphology: &Morphology, types: &[NodeType]) -> Self {
        let nodes = morphology.nodes();
        let parents: Vec<u32> = nodes.iter().map(|node| node.parent.unwrap_or(NONE)).collect();
        let (mut forest, mut rows) = Forest::sorted(&parents, |a, b| a.cmp(&b));
        if !types.is_empty() {
            let kinds = morphology.standard_types();
            let wanted = forest.subtree_sums(|node| types.contains(&kinds[rows[node] as usize]).into());
            let has_none = wanted.iter().all(|&count| count == 0.0);
            let (kept, old) = forest.retain(|node| wanted[node] > 0.0 || has_none && node == 0);
            rows = old.into_iter().map(|node| rows[node as usize]).collect();
            forest = kept;
        }
        let in_order = || rows.iter().map(|&row| &nodes[row as usize]);
        Self {
            forest,
            points: in_order().map(|node| node.position.into()).collect(),
            radii: in_order().map(|node| node.radius).collect(),
            ids: in_order().map(|node| node.id).collect(),
        }
    }

    pub fn moved(&self, change: impl Fn(Point) -> Point) -> Self {
        let points = self.points.iter().map(|&point| change(point)).collect();
        Self { forest: self.forest.clone(), points, radii: self.radii.clone(), ids: self.ids.clone() }
    }

    /// From `node` to its parent; a root's has no length.
    pub fn segment(&self, node: usize) -> Segment {
        Segment { from: self.points[node], to: self.points[self.forest.parent(node).unwrap_or(node)] }
    }

    /// The length of the edge above `node`.
    pub fn step(&self, node: usize) -> f64 {
        let Segment { from, to } = self.segment(node);
        (to - from).norm()
    }

    pub fn cable(&self) -> f64 {
        (0..self.points.len()).map(|node| self.step(node)).sum()
    }
}
