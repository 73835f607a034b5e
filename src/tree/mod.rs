//! Merge trees, their labels, and the interleaving distance between them.

pub(crate) mod arborescence;
mod forest;
mod interleaving;
mod labelled;
mod linkage;
mod profile;
mod rows;
mod sets;

pub(crate) use forest::{Forest, NONE, orient};
pub use interleaving::interleaving_distance;
pub(crate) use interleaving::pairwise_distances;
pub(crate) use labelled::LabelsByVertex;
pub use labelled::{Label, LabelledTree};
pub use linkage::InvalidMatrix;
pub(crate) use linkage::{Link, spanning_links};
pub(crate) use profile::Profile;
pub(crate) use rows::DistanceRows;
pub(crate) use sets::DisjointSets;

use crate::geometry::Point;

/// A vertex of one [`MergeTree`]. Vertices are numbered depth first from the root, which is 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VertexId(pub(crate) u32);

impl VertexId {
    /// The root of any tree.
    pub const ROOT: Self = Self(0);

    /// The vertex's place in a list with one entry for each vertex.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }
}

/// A rooted tree whose values never fall from leaf to root. A neuron's value is minus its path length to the soma.
#[derive(Debug, Clone, PartialEq)]
pub struct MergeTree {
    pub(crate) forest: Forest,
    pub(crate) values: Vec<f64>,
    pub(crate) positions: Option<Vec<Point>>,
}

impl MergeTree {
    /// How many vertices there are; at least one.
    pub fn vertex_count(&self) -> usize {
        self.values.len()
    }

    /// Every vertex, parents first.
    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = VertexId> + ExactSizeIterator + Clone + use<> {
        (0..self.values.len() as u32).map(VertexId)
    }

    /// The vertices with no child.
    pub fn leaves(&self) -> impl Iterator<Item = VertexId> {
        self.vertices().filter(|&vertex| self.is_leaf(vertex))
    }

    /// Whether `vertex` has no child.
    pub fn is_leaf(&self, vertex: VertexId) -> bool {
        self.forest.is_leaf(vertex.index())
    }

    /// The next vertex toward the root.
    pub fn parent(&self, vertex: VertexId) -> Option<VertexId> {
        self.forest.parent(vertex.index()).map(VertexId::at)
    }

    /// The function value.
    pub fn value(&self, vertex: VertexId) -> f64 {
        self.values[vertex.index()]
    }

    /// How far `vertex` is below the root; for a neuron, its path length to the soma.
    pub fn depth(&self, vertex: VertexId) -> f64 {
        self.values[0] - self.value(vertex)
    }

    /// The depth of the deepest leaf.
    pub fn height(&self) -> f64 {
        self.vertices().map(|vertex| self.depth(vertex)).fold(0.0, f64::max)
    }

    /// Where `vertex` lies, if the tree is embedded.
    pub fn position(&self, vertex: VertexId) -> Option<Point> {
        self.positions.as_ref().map(|positions| positions[vertex.index()])
    }

    /// The lowest common ancestor.
    pub fn ancestor(&self, a: VertexId, b: VertexId) -> VertexId {
        VertexId::at(self.forest.ancestor(a.index(), b.index()).unwrap_or(0))
    }

    /// The tree distance: the change in value from `a` up to the common ancestor and down to `b`.
    pub fn distance(&self, a: VertexId, b: VertexId) -> f64 {
        let top = self.value(self.ancestor(a, b));
        (top - self.value(a)) + (top - self.value(b))
    }

    /// A place from 0 to 1 across the page for each vertex, at which a diagram with values upward has no crossing.
    ///
    /// `order` ranks each leaf; sibling subtrees stand in the order of their leaves' mean rank.
    pub fn layout(&self, order: impl Fn(VertexId) -> f64) -> Vec<f64> {
        let leaves = self.forest.subtree_sums(|at| f64::from(self.forest.is_leaf(at)));
        let ranks = self.forest.subtree_sums(|at| if self.forest.is_leaf(at) { order(VertexId::at(at)) } else { 0.0 });
        let mut left = vec![0.0; self.vertex_count()];
        for at in 0..self.vertex_count() {
            let mut children: Vec<_> = self.forest.children(at).collect();
            children.sort_by(|&a, &b| (ranks[a] / leaves[a]).total_cmp(&(ranks[b] / leaves[b])));
            children.into_iter().fold(left[at], |edge, child| {
                left[child] = edge;
                edge + leaves[child]
            });
        }
        left.iter().zip(&leaves).map(|(left, width)| (left + width / 2.0) / leaves[0]).collect()
    }
}
