//! From a merge tree to a neuron that has exactly the tree's path lengths, and lies along other neurons' cable.

use arborage_swc::{NodeId, NodeType};
use rayon::prelude::*;

use super::course::Course;
use super::embedding::{counterpart_vertices, diagram};
use crate::base::statistics::share;
use crate::geometry::Point;
use crate::source::neuron::{Neuron, Node, Site};
use crate::tree::{Forest, LabelledTree, NONE, VertexId};

/// The neuron gets at most about this many times the nodes of its largest guide, and `SPARE_NODES` more.
const DETAIL: usize = 4;
const SPARE_NODES: usize = 100_000;
/// The first guide's way will do unless its length is off by this share of the edge's, and by one step more.
const LEEWAY: f64 = 0.1;
/// A straight line is no neurite, and is taken only if it fits better than every guide by this many steps.
const STRAIGHT_LINE_HANDICAP: f64 = 4.0;

/// A neuron to lay edges along.
pub(crate) struct Guide<'a> {
    pub neuron: &'a Neuron,
    /// Its merge tree, with the labels of the tree that is drawn.
    pub labelled: &'a LabelledTree,
    /// Where each vertex of that lies.
    pub sites: &'a [Site],
}

/// An edge that is to be drawn.
struct Edge {
    /// The upper vertex, and the lower.
    ends: [usize; 2],
    places: [Point; 2],
    length: f64,
}

/// A guide, and its vertex for each vertex of the tree.
struct Matched<'a> {
    guide: &'a Guide<'a>,
    vertices: Vec<VertexId>,
}

impl Matched<'_> {
    fn site(&self, vertex: usize) -> Site {
        self.guide.sites[self.vertices[vertex].index()]
    }

    /// By how much its way is longer or shorter than the edge.
    fn length_misfit(&self, edge: &Edge) -> f64 {
        let [upper, lower] = edge.ends.map(|end| self.vertices[end]);
        (self.guide.labelled.tree.distance(upper, lower) - edge.length).abs()
    }

    /// That, and how far the way's ends would have to move.
    fn misfit(&self, edge: &Edge) -> f64 {
        let offset = |end: usize| (self.guide.neuron.position(self.site(edge.ends[end])) - edge.places[end]).norm();
        self.length_misfit(edge) + offset(0) + offset(1)
    }
}

/// `labelled` as a neuron, and each vertex's site on it. The path length to each vertex is its depth.
///
/// An edge takes the first guide's way between its ends. Where that is much longer or shorter, it takes the way of the
/// guide that fits best, or a straight line. The way is then straightened, or given a zigzag with teeth about `step`
/// apart, until it is as long as the edge. A vertex lies at its position in the tree, unless its edge ends before it gets there.
pub(crate) fn neuron_of(labelled: &LabelledTree, guides: &[Guide], step: f64) -> (Neuron, Vec<Site>) {
    let tree = &labelled.tree;
    let positions = tree.positions.clone().unwrap_or_else(|| diagram(tree));
    let matched: Vec<Matched> = guides
        .par_iter()
        .map(|guide| Matched { guide, vertices: counterpart_vertices(labelled, guide.labelled) })
        .collect();
    let cable: f64 = tree.forest.edges().map(|(vertex, up)| tree.values[up] - tree.values[vertex]).sum();
    let most_nodes = DETAIL * guides.iter().map(|guide| guide.neuron.nodes.len()).max().unwrap_or(0) + SPARE_NODES;
    let finest_step = cable / most_nodes as f64;
    let step = step.max(finest_step);

    let plain = Node { id: NodeId(0), position: positions[0], radius: 1.0, kind: NodeType::UNDEFINED, bridged: false };
    let soma_radius = guides.first().map_or(plain.radius, |guide| guide.neuron.nodes[0].radius);
    let mut nodes = vec![Node { kind: NodeType::SOMA, radius: soma_radius, ..plain }];
    let mut parents = vec![NONE];
    let mut sites = vec![Site::at(0)];
    for (vertex, up) in tree.forest.edges() {
        let mut above = sites[up].node;
        let places = [nodes[above as usize].position, positions[vertex]];
        let edge = Edge { ends: [up, vertex], places, length: tree.values[up] - tree.values[vertex] };
        let mut course = match best_guide(&matched, &edge, step) {
            Some(best) => Course::along(best.guide.neuron, best.site(up), best.site(vertex)),
            None => {
                let like = matched.first().map_or(&plain, |first| first.guide.neuron.node_at(first.site(vertex)));
                Course(places.map(|position| Node { position, bridged: false, ..*like }).to_vec())
            }
        };
        course.thin(share(edge.length, finest_step).ceil() as usize);
        course.fit(places[0], places[1], edge.length, step);

        let kind = course.0.last().map(|end| end.kind).filter(|&kind| kind != NodeType::SOMA).unwrap_or(plain.kind);
        for node in &course.0[1..] {
            parents.push(above);
            above = nodes.len() as u32;
            nodes.push(Node { kind, ..*node });
        }
        sites.push(Site::at(above as usize));
    }

    // Other tools let a type change only at a fork, so a vertex with one child hands its type on.
    let forest = Forest::from_preorder(parents);
    for (node, up) in forest.edges().filter(|&(_, up)| !forest.is_landmark(up)) {
        nodes[node].kind = nodes[up].kind;
    }
    for (node, id) in nodes.iter_mut().zip(1..) {
        node.id = NodeId(id);
    }
    (Neuron::new(forest, nodes), sites)
}

/// `None` if a straight line fits better than any.
fn best_guide<'a>(guides: &'a [Matched], edge: &Edge, step: f64) -> Option<&'a Matched<'a>> {
    let first = guides.first()?;
    if first.length_misfit(edge) <= LEEWAY * edge.length + step {
        return Some(first);
    }
    let mut best = None;
    let mut least_misfit =
        ((edge.places[1] - edge.places[0]).norm() - edge.length).abs() + STRAIGHT_LINE_HANDICAP * step;
    for guide in guides {
        let misfit = guide.misfit(edge);
        if misfit < least_misfit {
            best = Some(guide);
            least_misfit = misfit;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::{line, neuron, random_tree, rng};

    /// With a label on every vertex of `guide`'s merge tree, whose edges are then multiplied by `stretch`.
    fn along(guide: &Neuron, mut stretch: impl FnMut() -> f64) -> (LabelledTree, Neuron, Vec<Site>) {
        let (labelled, sites) = guide.merge_tree(&guide.merge_tree(&[]).1);
        let mut tree = labelled.clone();
        for (vertex, up) in labelled.tree.forest.edges() {
            let length = labelled.tree.values[up] - labelled.tree.values[vertex];
            tree.tree.values[vertex] = tree.tree.values[up] - stretch() * length;
        }
        let (drawn, drawn_sites) =
            neuron_of(&tree, &[Guide { neuron: guide, labelled: &labelled, sites: &sites }], 1.0);
        (tree, drawn, drawn_sites)
    }

    fn assert_has_path_lengths(labelled: &LabelledTree, drawn: &Neuron, sites: &[Site]) {
        let tree = &labelled.tree;
        let mut cable = 0.0;
        for (vertex, up) in tree.forest.edges() {
            cable += tree.values[up] - tree.values[vertex];
            let depth = tree.values[0] - tree.values[vertex];
            assert!((drawn.depth_at(sites[vertex]) - depth).abs() < 1e-6, "vertex {vertex} is not at {depth}");
        }
        assert!((drawn.cable_length() - cable).abs() < 1e-6, "{} of cable, and not {cable}", drawn.cable_length());
    }

    fn distance_to(neuron: &Neuron, node: &Node) -> f64 {
        let squares = (1..neuron.nodes.len()).map(|edge| neuron.segment(edge).distance_squared(&node.position));
        squares.fold(f64::INFINITY, f64::min).sqrt()
    }

    /// A stem with an arch, and two arms.
    fn guide() -> Neuron {
        neuron("1 1 0 0 0 1 -1\n2 3 10 15 0 1 1\n3 3 30 15 0 1 2\n4 3 40 0 0 1 3\n5 3 60 9 9 1 4\n6 3 40 0 -30 1 4\n")
    }

    #[test]
    fn any_tree_has_its_path_lengths_with_any_guide_or_none() {
        for seed in 0..100 {
            let mut rng = rng(seed);
            let tree = random_tree(&mut rng, 12);
            let (drawn, sites) = neuron_of(&tree, &[], f64::INFINITY);
            assert_has_path_lengths(&tree, &drawn, &sites);

            let neuron = guide();
            let places = [(); 12].map(|()| Site { node: rng.random_range(1..6), back: rng.random_range(0.0..1.0) });
            let (labelled, sites) = neuron.merge_tree(&places);
            let (drawn, sites) =
                neuron_of(&tree, &[Guide { neuron: &neuron, labelled: &labelled, sites: &sites }], 3.0);
            assert_has_path_lengths(&tree, &drawn, &sites);
        }
    }

    #[test]
    fn a_guides_own_tree_gives_the_guide() {
        let guide = guide();
        let drawn = along(&guide, || 1.0).1;
        assert!(drawn.nodes.iter().all(|node| distance_to(&guide, node) < 1e-9));
        assert!(guide.nodes.iter().all(|node| distance_to(&drawn, node) < 1e-9));
    }

    #[test]
    fn edges_that_are_a_little_longer_or_shorter_stay_on_the_guide() {
        let guide = guide();
        for seed in 0..50 {
            let mut rng = rng(seed);
            let (tree, drawn, sites) = along(&guide, || rng.random_range(0.96..1.1));
            assert_has_path_lengths(&tree, &drawn, &sites);
            for node in &drawn.nodes {
                assert!(distance_to(&guide, node) < 1.5, "seed {seed}: {}", node.position);
            }
        }
    }

    #[test]
    fn the_guides_node_spacing_changes_nothing() {
        let sparse = line(&[[0.0, 0.0], [12.0, 0.0], [12.0, 9.0]]);
        let dense = line(&[[0.0, 0.0], [0.7, 0.0], [5.0, 0.0], [12.0, 0.0], [12.0, 0.1], [12.0, 9.0]]);
        let [a, b] = [sparse, dense].map(|guide| along(&guide, || 1.08).1);
        assert_eq!(a.nodes.len(), b.nodes.len());
        assert!(a.nodes.iter().zip(&b.nodes).all(|(a, b)| (a.position - b.position).norm() < 1e-6));
    }
}
