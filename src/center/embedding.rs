//! Where the vertices of a 1-center lie.

use crate::geometry::{Bounds, Point};
use crate::tree::{LabelledTree, MergeTree, VertexId};

/// For each vertex of `tree`, the vertex of `other` that stands for it: that of its first label, or else the common
/// ancestor of its children's. A branch with no label shrinks to its parent's.
pub(crate) fn counterpart_vertices(tree: &LabelledTree, other: &LabelledTree) -> Vec<VertexId> {
    let mut found = vec![None; tree.tree.vertex_count()];
    tree.labels().rev().for_each(|label| found[tree.vertex(label).index()] = Some(other.vertex(label)));
    for vertex in (0..found.len()).rev() {
        let below = || {
            tree.tree.forest.children(vertex).filter_map(|child| found[child]).reduce(|a, b| other.tree.ancestor(a, b))
        };
        found[vertex] = found[vertex].or_else(below);
    }
    tree.tree.forest.edges().for_each(|(vertex, up)| found[vertex] = found[vertex].or(found[up]));
    found.into_iter().map(|vertex| vertex.unwrap_or(VertexId::ROOT)).collect()
}

/// Where each vertex of `tree` lies in `other`, if that is embedded.
pub(crate) fn counterparts(tree: &LabelledTree, other: &LabelledTree) -> Option<Vec<Point>> {
    counterpart_vertices(tree, other).into_iter().map(|vertex| other.tree.position(vertex)).collect()
}

/// The paper's embedding: each coordinate is the midpoint of its range over the members.
pub(crate) fn midpoints(center: &LabelledTree, members: &[&LabelledTree]) -> Option<Vec<Point>> {
    let places: Vec<_> = members.iter().map(|member| counterparts(center, member)).collect::<Option<_>>()?;
    let middle = |vertex: usize| Some(Bounds::around(places.iter().map(|places| places[vertex]))?.middle());
    (0..center.tree.vertex_count()).map(middle).collect()
}

/// Positions for a tree that has none: a diagram as wide as it is high, with values as y.
pub(crate) fn diagram(tree: &MergeTree) -> Vec<Point> {
    let height = tree.height();
    let across = tree.layout(|leaf| leaf.index() as f64);
    tree.vertices().map(|vertex| Point::new(across[vertex.index()] * height, tree.value(vertex), 0.0)).collect()
}
