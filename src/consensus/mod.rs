//! The neuron that the members vote for. Each stage has a file:
//!
//! 1. [`overlap`] gives a rough agreement, which orders the members and drops the failures.
//! 2. [`net`] aligns them one by one into a graph of all their cable, with a [`ballot`] for each.
//! 3. [`weights`] and [`tally`] count the ballots: each node's support, and the support that cable needs.
//! 4. [`wiring`] opens the graph's loops, which makes it a forest.
//! 5. [`pruning`] keeps the part with the most evidence, and [`attributes`] gives it radii and types.

mod arborescence;
mod attributes;
mod ballot;
mod net;
mod overlap;
mod pruning;
mod tally;
#[cfg(test)]
mod tests;
mod weights;
mod wiring;

use arborage_swc::NodeId;
use attributes::Attributes;
use net::Net;
use pruning::Skeleton;
use tally::Tally;

use crate::cable::trace::{Frame, Trace};
use crate::cancel::Cancellation;
use crate::error::Error;
use crate::prepare::kinship::{Electorate, Voter, shares};
use crate::source::neuron::{Neuron, Site};
use crate::tuning::Tuning;

/// The voted skeleton.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Consensus {
    /// The tree from the soma, and then any piece that most members have and that lies apart. Ids run from 1.
    pub neuron: Neuron,
    /// For each node, the weighted share of the members that trace it.
    pub support: Vec<f32>,
    /// For each node, whether its edge closes a gap that no member closed.
    pub(crate) is_guess: Vec<bool>,
}

/// All that a vote is held on. `members` and `traces` have an entry for each member.
pub(crate) struct Election<'a> {
    pub members: &'a [&'a Neuron],
    pub traces: &'a [Trace],
    pub electorate: &'a Electorate,
    pub frame: &'a Frame,
    /// This member is the consensus, and the vote only says how well its nodes are supported.
    pub pivot: Option<usize>,
    pub tuning: &'a Tuning,
}

pub(crate) struct Vote {
    pub consensus: Consensus,
    /// For each member, its share of the vote.
    pub weights: Vec<f64>,
    /// For each sample of each member, the share of the vote behind its cable. Empty for a member with no vote.
    pub backing: Vec<Vec<f32>>,
    /// For each member, the share of the vote that it and its relatives have together.
    family_weights: Vec<f64>,
    /// The support that cable needed to enter the consensus; infinite if a member was adopted.
    threshold: f32,
}

impl Vote {
    /// From 0 to 1, how nearly the other families carried a sample of `member` into the consensus.
    pub fn near_miss(&self, member: usize, sample: usize) -> f32 {
        let Some(backing) = self.backing[member].get(sample) else { return 0.0 };
        ((backing - self.family_weights[member] as f32) / self.threshold).clamp(0.0, 1.0).powi(2)
    }
}

impl Election<'_> {
    pub fn hold(&self, cancellation: &Cancellation) -> Result<Vote, Error> {
        let (voters, agreements): (Vec<Voter>, Vec<f64>) = self.admitted_voters().into_iter().unzip();
        let families: Vec<usize> = voters.iter().map(|voter| voter.family).collect();
        let mut net = Net::default();
        let mut pulls = Vec::new();
        for ((voter, agreement), share) in voters.iter().zip(agreements).zip(shares(families.iter().copied())) {
            pulls.push((&self.traces[voter.member], (share * agreement.powi(2)) as f32 + 1e-6));
        }
        let ballots = net.weave(&pulls, self.tuning, cancellation)?;
        let tally = Tally::new(&net, &ballots, &families, self.tuning);

        let count = self.members.len();
        let (mut weights, mut backing) = (vec![0.0; count], vec![Vec::new(); count]);
        let mut of_families = vec![0.0; self.electorate.families];
        for ((voter, ballot), &weight) in voters.iter().zip(&ballots).zip(&tally.weights) {
            let copies: Vec<usize> =
                (0..count).filter(|&member| self.electorate.original(member) == voter.member).collect();
            for &member in &copies {
                weights[member] = weight / copies.len() as f64;
                backing[member] = tally.support_at(&ballot.nodes);
            }
            of_families[voter.family] += weight;
        }
        let family_weight = |member: usize| self.electorate.family(member).map_or(0.0, |family| of_families[family]);
        let (consensus, threshold) = match self.pivot {
            Some(pivot) => (adopt(self.members[pivot], &self.traces[pivot], &backing[pivot]), f32::INFINITY),
            None => (self.build(&tally, &voters), tally.threshold),
        };
        Ok(Vote { consensus, weights, backing, family_weights: (0..count).map(family_weight).collect(), threshold })
    }

    /// The voters that are no outright failures, each with its rough agreement, best first.
    fn admitted_voters(&self) -> Vec<(Voter, f64)> {
        let agreements = if self.electorate.families > 2 {
            overlap::rough_agreement(self.traces, self.electorate, self.tuning)
        } else {
            vec![1.0; self.electorate.voters.len()]
        };
        let least = self.tuning.least_agreement * agreements.iter().copied().fold(0.0, f64::max);
        let pivot = self.pivot.map(|pivot| self.electorate.original(pivot));
        let mut voters: Vec<(Voter, f64)> = self.electorate.voters.iter().copied().zip(agreements).collect();
        voters.retain(|&(voter, agreement)| agreement >= least || Some(voter.member) == pivot);
        voters.sort_by(|a, b| b.1.total_cmp(&a.1));
        voters
    }

    fn build(&self, tally: &Tally, voters: &[Voter]) -> Consensus {
        let tracings = voters.iter().map(|voter| (self.members[voter.member], &self.traces[voter.member]));
        let (wiring, (positions, attributes)) =
            rayon::join(|| wiring::open_loops(tally), || (tally.positions(), Attributes::new(tally, tracings)));
        let skeleton = Skeleton::pruned(tally, &wiring, &positions, &attributes.radii);
        let is_guess = skeleton.guesses(&wiring);
        let neuron = attributes.on(&skeleton, self.frame, |at| is_guess[at] || skeleton.is_bridge(at, tally));
        Consensus { neuron, support: tally.support_at(&skeleton.nodes), is_guess }
    }
}

/// A member as the consensus, without its lone nodes.
fn adopt(member: &Neuron, trace: &Trace, backing: &[f32]) -> Consensus {
    let is_kept = |node: usize| node == 0 || member.forest.parent(node).is_some() || !member.forest.is_leaf(node);
    let mut neuron = member.retain(is_kept);
    for (node, id) in neuron.nodes.iter_mut().zip(1..) {
        node.id = NodeId(id);
    }
    let kept = (0..member.nodes.len()).filter(|&node| is_kept(node));
    let support = kept.map(|node| backing[trace.sample_at(Site { node: node as u32, back: 1.0 })]).collect();
    Consensus { support, is_guess: vec![false; neuron.nodes.len()], neuron }
}
