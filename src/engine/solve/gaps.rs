//! Joins the kept pieces that do not reach the soma, across gaps that no member closed.
//!
//! A tracer that joins a branch by its wrong end leaves the true root as a tip beside its true parent. One that loses a
//! faint stretch, or takes a crossing for a fork, leaves two tips that face each other. So a gap always starts at a tip,
//! and may be `join_gap` long, and as much again for each tip that points straight across it.

use std::collections::BTreeSet;

use nalgebra::Vector3;

use super::{Spanning, Tree};
use crate::engine::constraints::Constraints;
use crate::engine::graph::{Graph, NodeIndex, PerNode};
use crate::options::tuning::Tuning;
use crate::tree::{DisjointSets, orient};

pub(super) fn close(
    tree: Tree,
    graph: &Graph,
    constraints: &Constraints,
    before: Option<&Tree>,
    tuning: &Tuning,
) -> Tree {
    let (spanning, tops) = (&tree.spanning, tree.spanning.tops(&tree.is_kept));
    if tops.iter().flatten().all(|&top| top == spanning.root()) {
        return tree;
    }
    let headings = headings(&tree, graph, tuning);
    let tips: Vec<NodeIndex> = tree.kept().filter(|&node| headings[node].is_some()).collect();
    let mut gaps = Vec::new();
    let grid = tree.kept_grid(graph, 3.0 * tuning.join_gap);
    grid.search(&Vec::from_iter(tips.iter().map(|&tip| graph.points[tip])), |query, hits| {
        let tip = tips[query];
        for other in hits.iter().map(|&(node, _)| NodeIndex(node)).filter(|&other| tops[other] != tops[tip]) {
            let way = (graph.points[other] - graph.points[tip]).try_normalize(0.0).unwrap_or_default();
            let pointing =
                |from: NodeIndex, way: Vector3<f32>| headings[from].map_or(0.0, |own| own.dot(&way).max(0.0));
            let length = graph.distance(tip, other) / (1.0 + pointing(tip, way) + pointing(other, -way));
            gaps.extend((length <= tuning.join_gap).then_some((length.to_bits(), [tip, other])));
        }
    });
    gaps.sort_unstable();

    let depths = spanning.depths(graph);
    let is_near = |a: NodeIndex, b: NodeIndex| spanning.way(&depths, a, b).is_some_and(|way| way < tuning.detour);
    let is_refused = |[from, to]: [NodeIndex; 2]| {
        let is_same = |[a, b]: [NodeIndex; 2]| is_near(from, a) && is_near(to, b);
        constraints.breaks.iter().any(|&[a, b]| is_same([a, b]) || is_same([b, a]))
    };
    let within_pieces = spanning.edges().filter(|&(node, _)| tops[node] != Some(node));
    let mut edges: Vec<(u32, u32)> = within_pieces.map(|(node, up)| (node.0, up.0)).collect();
    let mut pieces = DisjointSets::new(graph.points.len());
    let mut join = |ends: [NodeIndex; 2], is_allowed: &dyn Fn() -> bool| {
        let [a, b] = ends.map(|end| tops[end].unwrap_or(end).into());
        let joins = pieces.find(a) != pieces.find(b) && is_allowed() && pieces.join(a, b);
        edges.extend(joins.then_some((ends[0].0, ends[1].0)));
        joins
    };
    for (_, ends) in gaps {
        join(ends, &|| !is_refused(ends));
    }
    // Confirmed cable hangs from the soma somehow, so with no other place it goes back where it was. A long link
    // would be new cable far from the answer that confirms it, and is left to the user to draw.
    let is_short = |&[a, b]: &[NodeIndex; 2]| graph.distance(a, b) <= tuning.surroundings;
    let mut confirmed: BTreeSet<NodeIndex> = constraints.confirmed.iter().filter_map(|&node| tops[node]).collect();
    let mut makeshifts = Vec::new();
    for (before, first) in before.into_iter().flat_map(|before| before.kept().map(move |node| (before, node))) {
        if !tops[first].is_some_and(|top| confirmed.remove(&top)) {
            continue;
        }
        let old_way =
            before.spanning.lineage(first).take_while(|&node| before.is_kept[node]).filter(|&node| tree.is_kept[node]);
        let old_way: Vec<NodeIndex> = old_way.collect();
        let old_links = old_way.windows(2).map(|ends| [ends[1], ends[0]]).filter(is_short);
        makeshifts.extend(old_links.filter(|&ends| join(ends, &|| true)));
    }
    let roots = tree.kept().chain(spanning.nodes().iter().copied()).map(usize::from);
    Tree {
        spanning: Spanning::new(graph, orient(graph.points.len(), &edges, roots), spanning.root()),
        makeshifts,
        ..tree
    }
}

/// For each tip of the kept cable, the direction in which it ends.
fn headings(tree: &Tree, graph: &Graph, tuning: &Tuning) -> PerNode<Option<Vector3<f32>>> {
    let neighbours = |node: NodeIndex| {
        tree.kept_parent(node).into_iter().chain(tree.spanning.children(node).filter(|&child| tree.is_kept[child]))
    };
    let mut headings = graph.per_node(None);
    for tip in tree.kept().filter(|&node| neighbours(node).nth(1).is_none()) {
        let (mut last, mut at) = (tip, tip);
        while let Some(next) =
            neighbours(at).find(|&next| next != last).filter(|_| graph.distance(tip, at) < tuning.nearby)
        {
            (last, at) = (at, next);
        }
        headings[tip] = Some((graph.points[tip] - graph.points[at]).try_normalize(0.0).unwrap_or_default());
    }
    headings
}
