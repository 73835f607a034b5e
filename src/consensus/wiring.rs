//! Which edges of the net make the tree.
//!
//! Where members disagree the net has loops. Kruskal's maximum spanning forest opens each at its weakest edge. That is
//! poor evidence, so Edmonds' algorithm then decides again by the direction in which members run along all of the loop.

use nalgebra::Point3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arborescence::{Arc, cheapest};
use super::ballot::Direction;
use super::tally::{MAJORITY, NEGLIGIBLE_SUPPORT, Tally};
use crate::source::neuron::bridges;
use crate::tree::{DisjointSets, Forest, NONE, orient};

/// Costs are whole numbers of this fraction, so that Edmonds' sums are exact.
const COST_STEPS: f32 = 1e6;

/// The net with its loops opened.
pub(crate) struct Wiring {
    /// First the tree that hangs from the soma, then the parts of the net that nothing joins to it.
    pub forest: Forest,
    /// The net node at each place in `forest`.
    pub nodes: Vec<u32>,
    /// The nodes that were hung straight from the root.
    pub in_soma: FxHashSet<u32>,
    /// Those of the forest, and then those that would close a loop.
    pub links: Vec<Link>,
    /// The edges across gaps that no member closed, each with its smaller end first.
    guesses: FxHashSet<[u32; 2]>,
}

impl Wiring {
    pub fn is_guess(&self, a: u32, b: u32) -> bool {
        !self.guesses.is_empty() && self.guesses.contains(&[a.min(b), a.max(b)])
    }

    /// For each node of the net, its place in `forest`.
    pub fn places(&self) -> Vec<u32> {
        let mut places = vec![0; self.nodes.len()];
        for (&node, at) in self.nodes.iter().zip(0..) {
            places[node as usize] = at;
        }
        places
    }

    /// From other `links`, the strongest first, and with no more gaps closed. Each piece that they part from the soma
    /// hangs from the first of `severed` that lies in it.
    pub fn solved_again(&self, tally: &Tally, links: &[Link], body: f32, severed: &[u32]) -> Self {
        solve(tally, Spanning::new(tally, links), self.nodes[0] as usize, body, severed)
    }
}

/// An edge of the net.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub ends: [u32; 2],
    /// For each end, the vote for its being the parent.
    pub votes: [f32; 2],
    /// Its place among the net's edges, where the shortcuts follow each node's own; `NONE` if no member takes it.
    pub(super) edge: u32,
}

impl Link {
    /// One that no member takes.
    pub fn unvoted(ends: [u32; 2], votes: [f32; 2]) -> Self {
        Self { ends, votes, edge: NONE }
    }

    pub fn total(&self) -> f32 {
        self.votes[0] + self.votes[1]
    }

    /// Whether no member takes it, though an answer may confirm it.
    pub fn is_gap(&self) -> bool {
        self.edge == NONE
    }

    pub fn is_guess(&self) -> bool {
        self.total() == 0.0
    }

    fn add_vote(&mut self, weight: f32, direction: Direction, trust: f32) {
        let forward = match direction {
            Direction::Forward => trust,
            Direction::Backward => 1.0 - trust,
            Direction::Unknown => 0.5,
        };
        self.votes[0] += weight * forward;
        self.votes[1] += weight * (1.0 - forward);
    }
}

/// A maximum spanning forest of the votes.
struct Spanning {
    sets: DisjointSets,
    edges: Vec<Link>,
    /// The edges that would close a loop.
    left_over: Vec<Link>,
}

/// `body` is the soma's radius. Where the members take no common way within it, nodes hang straight from the root.
pub(super) fn open_loops(tally: &Tally, body: f32) -> Wiring {
    let mut spanning = Spanning::new(tally, &voted_links(tally));
    spanning.close_gaps(tally);
    solve(tally, spanning, root(tally), body, &[])
}

fn solve(tally: &Tally, spanning: Spanning, root: usize, body: f32, severed: &[u32]) -> Wiring {
    let ends: Vec<(u32, u32)> = spanning.edges.iter().map(|edge| edge.ends.into()).collect();
    let mut parents =
        orient(tally.net.points.len(), &ends, [root].into_iter().chain(severed.iter().map(|&node| node as usize)));
    let in_order = |parents: &[u32]| Forest::sorted(parents, |a, b| (a != root, a).cmp(&(b != root, b)));
    let (mut forest, mut nodes) = in_order(&parents);

    let matters = leads_to_support(tally, &parents, &nodes[forest.subtree(0)]);
    let mut loops = spanning.left_over.clone();
    loops.retain(|edge| edge.ends.iter().all(|&end| matters[end as usize]));
    if !loops.is_empty() {
        rewire(&mut parents, root, &spanning.edges, &loops, tally.tuning.pseudo_vote);
        (forest, nodes) = in_order(&parents);
    }
    let mut in_soma = FxHashSet::default();
    if body > 0.0 {
        for &node in &nodes[forest.subtree(0)][1..] {
            let is_stray = || tally.support[node as usize] <= MAJORITY || in_soma.contains(&parents[node as usize]);
            if tally.net.points[node as usize].coords.norm() < body
                && is_stray()
                && !tally.rulings.confirmed.contains(&node)
            {
                in_soma.insert(node);
                parents[node as usize] = root as u32;
            }
        }
    }
    if !in_soma.is_empty() {
        (forest, nodes) = in_order(&parents);
    }
    let guessed = spanning.edges.iter().chain(&spanning.left_over).filter(|link| link.is_guess());
    let guesses = guessed.map(|&Link { ends: [a, b], .. }| [a.min(b), a.max(b)]).collect();
    let mut links = spanning.edges;
    links.extend(spanning.left_over);
    Wiring { forest, nodes, in_soma, links, guesses }
}

/// A well-supported node near the soma, which is the origin.
fn root(tally: &Tally) -> usize {
    let claim = |node: usize| tally.support[node] * tally.support[node] / (1.0 + tally.net.points[node].coords.norm());
    let claims = (0..tally.support.len()).map(|node| (claim(node), node));
    claims.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, node)| node)
}

/// For each node, whether it is in `tree`, which has parents first, and it or one below it has any support to speak of.
fn leads_to_support(tally: &Tally, parents: &[u32], tree: &[u32]) -> Vec<bool> {
    let mut matters = vec![false; parents.len()];
    for node in tree.iter().rev().map(|&node| node as usize) {
        matters[node] |= tally.support[node] > NEGLIGIBLE_SUPPORT;
        if parents[node] != NONE {
            matters[parents[node] as usize] |= matters[node];
        }
    }
    matters
}

/// Gives the nodes between the root and the loops their most likely parents. No others can turn out otherwise.
fn rewire(parents: &mut [u32], root: usize, spanning: &[Link], loops: &[Link], pseudo_vote: f32) {
    // Those nodes, the root first, and each one's place among them.
    let mut involved = Vec::new();
    let mut places = vec![NONE; parents.len()];
    for mut node in [root as u32].into_iter().chain(loops.iter().flat_map(|edge| edge.ends)) {
        while node != NONE && places[node as usize] == NONE {
            places[node as usize] = involved.len() as u32;
            involved.push(node);
            node = parents[node as usize];
        }
    }
    let mut arcs = Vec::new();
    for edge in spanning.iter().chain(loops) {
        let [a, b] = edge.ends.map(|end| places[end as usize]);
        if a != NONE && b != NONE {
            let [forward, backward] = edge.votes.map(|vote| (-COST_STEPS * (vote + pseudo_vote).ln()) as i64);
            arcs.push(Arc { from: a, to: b, cost: forward });
            arcs.push(Arc { from: b, to: a, cost: backward });
        }
    }
    for (&node, parent) in involved.iter().zip(cheapest(involved.len(), &arcs)).skip(1) {
        parents[node as usize] = involved[parent as usize];
    }
}

/// Every edge of the net that any member takes, the strongest first.
pub(crate) fn voted_links(tally: &Tally) -> Vec<Link> {
    let to_parents = tally.net.parents.iter().zip(0..).map(|(&up, node)| [up, node]);
    let all = to_parents.chain(tally.net.shortcuts.iter().copied());
    let mut edges: Vec<Link> = all.zip(0..).map(|(ends, edge)| Link { ends, votes: [0.0; 2], edge }).collect();
    let (first_shortcut, trust) = (tally.net.points.len(), tally.tuning.direction_trust);
    for (ballot, weight) in tally.voters() {
        for visit in &ballot.visits {
            if let Some(direction) = visit.edge {
                edges[visit.node as usize].add_vote(weight, direction, trust);
            }
        }
        for &(shortcut, direction) in &ballot.shortcuts {
            edges[first_shortcut + shortcut as usize].add_vote(weight, direction, trust);
        }
    }
    edges.retain(|edge| edge.total() > 0.0);
    edges.par_sort_by_key(|edge| std::cmp::Reverse(edge.total().to_bits()));
    edges
}

impl Spanning {
    fn new(tally: &Tally, edges: &[Link]) -> Self {
        let mut spanning = Self {
            sets: DisjointSets::new(tally.net.points.len()),
            edges: Vec::with_capacity(edges.len()),
            left_over: Vec::new(),
        };
        spanning.add(edges);
        spanning
    }

    fn add(&mut self, edges: &[Link]) {
        for &edge in edges {
            if self.sets.join(edge.ends[0] as usize, edge.ends[1] as usize) {
                self.edges.push(edge);
            } else {
                self.left_over.push(edge);
            }
        }
    }

    /// Joins well-supported nodes of different trees that are near enough, by edges with no vote.
    fn close_gaps(&mut self, tally: &Tally) {
        let accepted: Vec<usize> =
            (0..tally.support.len()).filter(|&node| tally.support[node] >= tally.threshold).collect();
        let mut pieces = DisjointSets::new(accepted.len());
        let mut first_of_tree = FxHashMap::default();
        for (index, &node) in accepted.iter().enumerate() {
            let first = *first_of_tree.entry(self.sets.find(node)).or_insert(index);
            pieces.join(index, first);
        }
        if first_of_tree.len() < 2 {
            return;
        }
        let places: Vec<Point3<f64>> = accepted.iter().map(|&node| tally.net.points[node].cast()).collect();
        for (a, b) in bridges(&places, &mut pieces, tally.tuning.longest_gap) {
            let [a, b] = [a, b].map(|end| accepted[end as usize] as u32);
            self.add(&[Link::unvoted([a, b], [0.0; 2])]);
        }
    }
}
