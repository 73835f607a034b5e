//! Where to draw the 1-center: a position for each vertex, and cable for each edge.

use arborage_swc::{NodeId, NodeType};

use crate::base::statistics::share;
use crate::geometry::{Bounds, Point};
use crate::source::neuron::{Neuron, Node, Site};
use crate::tree::{Forest, LabelledTree, MergeTree, NONE, VertexId};

/// Edges are drawn with fewer points if they would take more than this many times the guide's.
const DETAIL_BUDGET: usize = 4;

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

/// A neuron whose cable the 1-center's edges follow.
pub(crate) struct Guide<'a> {
    pub neuron: &'a Neuron,
    pub labelled: &'a LabelledTree,
    pub sites: &'a [Site],
}

/// The embedded `center` as a neuron, and each vertex's site on it.
///
/// An edge takes the guide's way between its two ends, bent to meet them. With no guide it is straight.
pub(crate) fn cable(center: &LabelledTree, guide: Option<Guide>) -> (Neuron, Vec<Site>) {
    let tree = &center.tree;
    let positions = tree.positions.clone().unwrap_or_else(|| diagram(tree));
    let plain = Node { id: NodeId(0), position: positions[0], radius: 1.0, kind: NodeType::UNDEFINED, bridged: false };
    let mut nodes = vec![Node { kind: NodeType::SOMA, ..guide.as_ref().map_or(plain, |guide| guide.neuron.nodes[0]) }];
    nodes[0].position = positions[0];
    let (mut parents, mut sites) = (vec![NONE], vec![Site::at(0)]);

    let guide = guide.map(|guide| {
        let ends: Vec<_> = counterpart_vertices(center, guide.labelled)
            .into_iter()
            .map(|end| guide.sites[end.index()].node as usize)
            .collect();
        let hops = guide.neuron.forest.depths(|_, _| 1.0);
        let between =
            |a: usize, b: usize| hops[a] + hops[b] - 2.0 * hops[guide.neuron.forest.ancestor(a, b).unwrap_or(0)];
        let total: f64 = tree.forest.edges().map(|(vertex, up)| between(ends[vertex], ends[up])).sum();
        (guide.neuron, ends, 1 + total as usize / (DETAIL_BUDGET * guide.neuron.nodes.len() + 100_000))
    });
    let mut way = Vec::new();
    for (vertex, up) in tree.forest.edges() {
        let mut above = sites[up].node;
        let mut push = |node: Node| {
            parents.push(std::mem::replace(&mut above, nodes.len() as u32));
            nodes.push(node);
        };
        let mut end = plain;
        if let Some((neuron, ends, stride)) = &guide {
            neuron.forest.path(ends[up], ends[vertex], &mut way);
            let [start_shift, end_shift] = [up, vertex].map(|end| positions[end] - neuron.nodes[ends[end]].position);
            let own = neuron.nodes[ends[vertex]];
            end = Node { kind: if own.kind == NodeType::SOMA { plain.kind } else { own.kind }, bridged: false, ..own };
            for step in (*stride..way.len().saturating_sub(1)).step_by(*stride) {
                let Node { position, radius, .. } = neuron.nodes[way[step]];
                let shift = start_shift.lerp(&end_shift, share(step as f64, (way.len() - 1) as f64));
                push(Node { position: position + shift, radius, ..end });
            }
        }
        push(Node { position: positions[vertex], ..end });
        sites.push(Site::at(above as usize));
    }
    // Other tools let a type change only at a fork, so a vertex with one child hands its type on.
    let forest = Forest::from_preorder(parents);
    forest.edges().filter(|&(_, up)| !forest.is_landmark(up)).for_each(|(node, up)| nodes[node].kind = nodes[up].kind);
    nodes.iter_mut().zip(1..).for_each(|(node, id)| node.id = NodeId(id));
    (Neuron::new(forest, nodes), sites)
}

/// Positions for a tree that has none: a diagram as wide as it is high, with values as y.
pub(crate) fn diagram(tree: &MergeTree) -> Vec<Point> {
    let height = tree.height();
    let across = tree.layout(|leaf| leaf.index() as f64);
    tree.vertices().map(|vertex| Point::new(across[vertex.index()] * height, tree.value(vertex), 0.0)).collect()
}
