//! The ballots on their net, before any of it is believed.

use rustc_hash::FxHashMap;

use super::ballot::Ballot;
use super::net::Net;
use super::tally::Tally;
use super::weights::Poll;
use super::wiring::Link;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::Voter;

/// `voters`, `ballots`, `families` and `weights` have an entry for each member that has a vote, best first.
pub(crate) struct Count {
    pub net: Net,
    pub voters: Vec<Voter>,
    pub ballots: Vec<Ballot>,
    pub(super) families: Vec<usize>,
    /// Each one's share of the vote.
    pub weights: Vec<f64>,
    /// See [`super::Vote::pair_inputs`].
    pub(super) pair_inputs: Vec<Vec<f64>>,
}

impl Count {
    pub(super) fn poll(&self) -> Poll<'_> {
        Poll { nodes: self.net.points.len(), ballots: &self.ballots, families: &self.families }
    }

    pub fn tally<'a>(&'a self, weights: Vec<f64>, tuning: &'a Tuning) -> Tally<'a> {
        Tally::new(&self.net, self.poll(), weights, tuning)
    }

    /// For each of `links`, the ballots that take it.
    pub fn takers<'l>(&self, links: impl Iterator<Item = &'l Link>) -> Vec<Vec<usize>> {
        let edges: Vec<u32> = links.map(|link| link.edge).collect();
        let mut takers: FxHashMap<u32, Vec<usize>> = edges.iter().map(|&edge| (edge, Vec::new())).collect();
        let first_shortcut = self.net.points.len() as u32;
        for (index, ballot) in self.ballots.iter().enumerate().filter(|_| !edges.is_empty()) {
            let own = ballot.visits.iter().filter(|visit| visit.edge.is_some()).map(|visit| visit.node);
            for edge in own.chain(ballot.shortcuts.iter().map(|&(shortcut, _)| first_shortcut + shortcut)) {
                if let Some(takers) = takers.get_mut(&edge) {
                    takers.push(index);
                }
            }
        }
        edges.iter().map(|edge| takers[edge].clone()).collect()
    }
}
