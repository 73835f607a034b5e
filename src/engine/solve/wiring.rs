//! Gives each node the parent that makes the sum of the links' log-odds largest.
//!
//! Where members disagree the graph has loops. Kruskal's maximum spanning forest finds them, and Edmonds' algorithm then
//! opens each by the direction in which the members run along all of it.

use rayon::prelude::*;

use super::{Spanning, Tree};
use crate::engine::constraints::Constraints;
use crate::engine::evidence::{Evidence, chance};
use crate::engine::graph::{Graph, LinkIndex, NodeIndex};
use crate::tree::arborescence::{Arc, cheapest};
use crate::tree::{DisjointSets, NONE, orient};

/// Costs are whole numbers of this fraction, so that Edmonds' sums are exact.
const COST_STEPS: f32 = 1e4;
/// The log-odds of a required link, which no sum of evidence along a loop reaches.
const CERTAIN: f32 = 1e8;
/// Added to each link that the consensus had before any answer, so that an answer moves as few links as it can.
const ESTABLISHED: f32 = 1e4;

/// Two nodes that may be joined, and for each the log-odds that it is the parent.
#[derive(Clone, Copy)]
struct Candidate {
    ends: [NodeIndex; 2],
    log_odds: [f32; 2],
}

pub(super) fn likeliest(
    graph: &Graph,
    evidence: &Evidence,
    constraints: &Constraints,
    before: Option<&Tree>,
) -> Spanning {
    let is_old = |link: LinkIndex| {
        let hangs_by = |before: &Tree, node| before.is_kept[node] && before.spanning.link_above(node) == Some(link);
        before.is_some_and(|before| {
            graph.links[link].iter().any(|&end| hangs_by(before, end) && before.kept_parent(end).is_some())
        })
    };
    let mut allowed: Vec<_> = graph.links.keys().filter(|link| !constraints.forbidden.contains(link)).collect();
    allowed.par_sort_by_key(|&link| std::cmp::Reverse((is_old(link), evidence.link_chance(link).to_bits())));
    // The members' direction along a required link may come of the very error that the answer mends.
    let required = constraints.required.iter().map(|&ends| Candidate { ends, log_odds: [CERTAIN; 2] });
    let voted = allowed.into_iter().map(|link| Candidate {
        ends: graph.links[link],
        log_odds: evidence.links[link].map(|own| own + if is_old(link) { ESTABLISHED } else { 0.0 }),
    });

    let (root, mut sets) = (root(graph, evidence), DisjointSets::new(graph.points.len()));
    let (forest, mut loops): (Vec<Candidate>, Vec<_>) =
        required.chain(voted).partition(|candidate| sets.join(candidate.ends[0].into(), candidate.ends[1].into()));
    loops.retain(|candidate| sets.find(candidate.ends[0].into()) == sets.find(root.into()));
    let edges: Vec<(u32, u32)> = forest.iter().map(|candidate| candidate.ends.map(|end| end.0).into()).collect();
    // A piece that a refusal has parted from the soma keeps its direction.
    let roots = [root].into_iter().chain(constraints.breaks.iter().map(|&[_, beyond]| beyond));
    let mut parents = orient(graph.points.len(), &edges, roots.map(usize::from));
    open_loops(&mut parents, root, &forest, &loops);
    Spanning::new(graph, parents, root)
}

/// A likely node near the soma.
fn root(graph: &Graph, evidence: &Evidence) -> NodeIndex {
    let mut best = (0.0, NodeIndex(0));
    for (node, point) in graph.points.iter_enumerated() {
        let nearness = 1.0 / (1.0 + point.coords.norm());
        if nearness > best.0 && nearness * chance(evidence.nodes[node]).powi(2) > best.0 {
            best = (nearness * chance(evidence.nodes[node]).powi(2), node);
        }
    }
    best.1
}

/// Gives the nodes between the root and the loops their likeliest parents. No others can turn out otherwise.
fn open_loops(parents: &mut [u32], root: NodeIndex, forest: &[Candidate], loops: &[Candidate]) {
    // Those nodes, the root first, and each one's place among them.
    let mut involved = Vec::new();
    let mut places = vec![NONE; parents.len()];
    for NodeIndex(mut node) in [root].into_iter().chain(loops.iter().flat_map(|candidate| candidate.ends)) {
        while node != NONE && places[node as usize] == NONE {
            places[node as usize] = involved.len() as u32;
            involved.push(node);
            node = parents[node as usize];
        }
    }
    let mut arcs = Vec::new();
    for candidate in forest.iter().chain(loops) {
        let [a, b] = candidate.ends.map(|end| places[usize::from(end)]);
        if a != NONE && b != NONE {
            let [forward, backward] = candidate.log_odds.map(|log_odds| (-COST_STEPS * log_odds) as i64);
            arcs.push(Arc { from: a, to: b, cost: forward });
            arcs.push(Arc { from: b, to: a, cost: backward });
        }
    }
    for (&node, parent) in involved.iter().zip(cheapest(involved.len(), &arcs)).skip(1) {
        parents[node as usize] = involved[parent as usize];
    }
}
