//! Which links of the net make the tree.
//!
//! Where members disagree the net has loops. The weakest link is poor evidence of where a loop should open, so the
//! direction in which members run along all of it counts too.

use nalgebra::Point3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::arborescence::{Arc, cheapest};
use super::net::Direction;
use super::tally::Tally;
use crate::source::neuron::bridges;
use crate::tree::{DisjointSets, Forest, NONE, orient};

/// A link with less than this share of the threshold behind it is one member's whim.
const WHIM: f32 = 0.3;
/// Gaps up to these lengths, in tolerances, are bridged before and after such links are tried.
const SHORT_GAP: f64 = 3.0;
const LONG_GAP: f64 = 15.0;
/// A member's direction is wrong wherever an error nearer the soma has turned it round, so it gets only this share.
const DIRECTION_TRUST: f32 = 0.75;
/// Nodes with less support matter only as the way to others.
const NEGLIGIBLE: f32 = 0.04;

#[derive(Clone, Copy)]
struct Link {
    ends: [u32; 2],
    /// For each end, the vote for its being the parent.
    votes: [f32; 2],
}

impl Link {
    fn total(&self) -> f32 {
        self.votes[0] + self.votes[1]
    }

    fn arcs(&self, number: impl Fn(u32) -> u32) -> [Arc; 2] {
        let cost = |end: usize| (-1e6 * (self.votes[end] + 0.01).ln()) as i64;
        [0, 1].map(|end| Arc { from: number(self.ends[end]), to: number(self.ends[1 - end]), cost: cost(end) })
    }
}

/// The net with its loops opened.
pub(super) struct Wired {
    /// First the tree that hangs from the soma, then the parts of the net that nothing joins to it.
    pub forest: Forest,
    /// The net node at each place in `forest`.
    pub nodes: Vec<u32>,
    /// The links across gaps that no member closed, each with its smaller end first.
    guesses: FxHashSet<[u32; 2]>,
}

impl Wired {
    pub fn is_guess(&self, a: u32, b: u32) -> bool {
        !self.guesses.is_empty() && self.guesses.contains(&[a.min(b), a.max(b)])
    }
}

pub(super) fn forest(tally: &Tally) -> Wired {
    // The root is a well-supported node near the soma, which is the origin.
    let claims = tally
        .support
        .iter()
        .zip(&tally.net.points)
        .map(|(support, point)| support * support / (1.0 + point.coords.norm()));
    let root = claims.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(node, _)| node);
    let (spanning, spare, guesses) = spanning_links(tally);
    let mut parents =
        orient(tally.net.points.len(), &spanning.iter().map(|link| link.ends.into()).collect::<Vec<_>>(), [root]);
    let sorted = |parents: &[u32]| Forest::sorted(parents, |a, b| (a != root, a).cmp(&(b != root, b)));
    let (forest, nodes) = sorted(&parents);
    let mut matters = vec![false; parents.len()];
    for &node in nodes[forest.subtree(0)].iter().rev() {
        matters[node as usize] |= tally.support[node as usize] > NEGLIGIBLE;
        if let Some(up) = Some(parents[node as usize]).filter(|&up| up != NONE) {
            matters[up as usize] |= matters[node as usize];
        }
    }
    // Only the ways from the root to the loops can turn out otherwise.
    let loops: Vec<_> = spare.iter().filter(|link| link.ends.iter().all(|&end| matters[end as usize])).collect();
    if loops.is_empty() {
        return Wired { forest, nodes, guesses };
    }
    let (mut numbers, mut open) = (vec![NONE; parents.len()], Vec::new());
    for mut node in [root as u32].into_iter().chain(loops.iter().flat_map(|link| link.ends)) {
        while node != NONE && numbers[node as usize] == NONE {
            numbers[node as usize] = open.len() as u32;
            open.push(node);
            node = parents[node as usize];
        }
    }
    let ways = spanning.iter().filter(|link| link.ends.iter().all(|&end| numbers[end as usize] != NONE));
    let arcs: Vec<_> = ways.chain(loops).flat_map(|link| link.arcs(|node| numbers[node as usize])).collect();
    open.iter()
        .zip(cheapest(open.len(), &arcs))
        .skip(1)
        .for_each(|(&node, up)| parents[node as usize] = open[up as usize]);
    let (forest, nodes) = sorted(&parents);
    Wired { forest, nodes, guesses }
}

fn voted_links(tally: &Tally) -> Vec<Link> {
    let own = tally.net.parents.iter().zip(0..).map(|(&up, node)| [up, node]);
    let mut links: Vec<_> =
        own.chain(tally.net.crossings.iter().copied()).map(|ends| Link { ends, votes: [0.0; 2] }).collect();
    for (ballot, weight) in tally.voters() {
        let own = ballot.visits.iter().filter_map(|visit| Some((visit.node as usize, visit.link?)));
        for (link, direction) in own.chain(
            ballot.crossings.iter().map(|&(link, direction)| (tally.net.points.len() + link as usize, direction)),
        ) {
            let forward = match direction {
                Direction::Forward => DIRECTION_TRUST,
                Direction::Backward => 1.0 - DIRECTION_TRUST,
                Direction::Unknown => 0.5,
            };
            links[link].votes[0] += weight * forward;
            links[link].votes[1] += weight * (1.0 - forward);
        }
    }
    links.retain(|link| link.total() > 0.0);
    links
}

/// The maximum spanning forest of the votes, with gaps bridged, and the links that it leaves over.
fn spanning_links(tally: &Tally) -> (Vec<Link>, Vec<Link>, FxHashSet<[u32; 2]>) {
    let mut guesses = FxHashSet::default();
    let mut links = voted_links(tally);
    links.par_sort_by_key(|link| std::cmp::Reverse(link.total().to_bits()));
    let whim = WHIM * tally.threshold;
    let (trusted, doubtful) = links.split_at(links.partition_point(|link| link.total() >= whim));
    let mut sets = DisjointSets::new(tally.net.points.len());
    let (mut spanning, mut spare) = (Vec::with_capacity(links.len()), Vec::new());
    // Where nearly every member broke off, the short way across is better than one member's detour.
    for (links, gap, vote) in [(trusted, SHORT_GAP, whim / 2.0), (doubtful, LONG_GAP, 0.0)] {
        for &link in links {
            if sets.join(link.ends[0] as usize, link.ends[1] as usize) { &mut spanning } else { &mut spare }.push(link);
        }
        for ends in gaps(tally, &mut sets, gap) {
            sets.join(ends[0] as usize, ends[1] as usize);
            spanning.push(Link { ends, votes: [vote; 2] });
            guesses.insert([ends[0].min(ends[1]), ends[0].max(ends[1])]);
        }
    }
    (spanning, spare, guesses)
}

/// The shortest links, up to `gap`, between well-supported nodes that `sets` has not joined.
fn gaps(tally: &Tally, sets: &mut DisjointSets, gap: f64) -> Vec<[u32; 2]> {
    let accepted: Vec<usize> =
        (0..tally.net.points.len()).filter(|&node| tally.support[node] >= tally.threshold).collect();
    let mut pieces = DisjointSets::new(accepted.len());
    let mut first_of = rustc_hash::FxHashMap::default();
    for (index, &node) in accepted.iter().enumerate() {
        pieces.join(index, *first_of.entry(sets.find(node)).or_insert(index));
    }
    if first_of.len() < 2 {
        return Vec::new();
    }
    let places: Vec<Point3<f64>> = accepted.iter().map(|&node| tally.net.points[node].cast()).collect();
    bridges(&places, &mut pieces, gap)
        .into_iter()
        .map(|(a, b)| [a, b].map(|end| accepted[end as usize] as u32))
        .collect()
}
