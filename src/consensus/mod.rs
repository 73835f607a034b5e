//! The neuron that the members vote for. Each stage has a file:
//!
//! 1. [`overlap`] gives a rough agreement, which orders the members and drops the failures.
//! 2. [`net`] aligns them one by one into a graph of all their cable, with a [`ballot`] for each.
//! 3. [`weights`] and [`tally`] count the ballots: each node's support, and the support that cable needs. Two
//!    families are weighed as a [`pair`].
//! 4. [`wiring`] opens the graph's loops, which makes it a forest.
//! 5. [`pruning`] keeps the part with the most evidence, and [`attributes`] gives it radii and types.
//!
//! A [`count`] holds the result of the first two, and a [`draft`] that of the rest. `review` runs them in order.

mod arborescence;
mod attributes;
mod ballot;
mod count;
mod draft;
mod net;
mod overlap;
mod pair;
mod pruning;
mod tally;
#[cfg(test)]
mod tests;
mod weights;
mod wiring;

use arborage_swc::NodeId;
use attributes::Attributes;
pub(crate) use count::Count;
pub(crate) use draft::{Draft, Ground};
use net::Net;
pub(crate) use tally::Tally;
use weights::Poll;
pub(crate) use wiring::{Link, Wiring, voted_links};

use crate::base::MemberId;
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
use crate::cable::trace::{Frame, Trace};
use crate::cable::traits::Traits;
use crate::options::models::Model;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Electorate, Voter, shares};
use crate::source::neuron::{Neuron, Site};

/// The voted skeleton.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Consensus {
    /// The tree from the soma, and then any piece that most members have and that lies apart. Ids run from 1.
    pub neuron: Neuron,
    /// For each node, the weighted share of the members that trace it.
    pub support: Vec<f32>,
    /// From 0 to 1, the score that it is expected to get against a gold standard.
    pub confidence: f64,
    /// For each node, the chance that it lies on this neuron and is joined rightly.
    pub node_confidence: Vec<f32>,
    /// For each node, whether an answer confirms it.
    pub is_confirmed: Vec<bool>,
    /// For each node, whether its edge closes a gap that no member closed.
    pub(crate) is_guess: Vec<bool>,
}

impl Consensus {
    /// Its confidences come later, from how the members lie on it.
    fn new(neuron: Neuron, support: Vec<f32>, is_guess: Vec<bool>) -> Self {
        let is_confirmed = vec![false; support.len()];
        Self { neuron, support, confidence: 0.0, node_confidence: Vec::new(), is_confirmed, is_guess }
    }
}

/// All that a vote is held on. `members`, `traces` and `traits` have an entry for each member.
#[derive(Clone, Copy)]
pub(crate) struct Election<'a> {
    pub members: &'a [&'a Neuron],
    pub traces: &'a [Trace],
    pub traits: &'a [Traits],
    pub electorate: &'a Electorate,
    /// For each voter.
    pub footprints: &'a [Vec<u64>],
    pub frame: &'a Frame,
    /// The soma's radius in tolerances; 0 if it is a point.
    pub body: f32,
    /// What turns a radius into a length.
    pub radius_scale: f64,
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
    /// Between two families, the inputs of [`Model::Pair`] for each member that has a vote; else empty.
    pub pair_inputs: Vec<Vec<f64>>,
    /// For each member, the share of the vote that it and its relatives have together.
    pub family_weights: Vec<f64>,
    /// For each member, how far answers have proved it right, as the logarithm of a factor on its vote.
    pub credit: Vec<f64>,
}

impl Vote {
    /// The consensus and the weights. What was known of each sample is freed.
    pub fn into_result(self) -> (Consensus, Vec<f64>) {
        (self.consensus, self.weights)
    }
}

impl<'a> Election<'a> {
    pub fn count(&self, cancellation: &Cancellation) -> Result<Count, Error> {
        let (voters, agreements): (Vec<Voter>, Vec<f64>) = self.admitted_voters().into_iter().unzip();
        let families: Vec<usize> = voters.iter().map(|voter| voter.family).collect();
        let mut net = Net::default();
        let shares = shares(families.iter().copied());
        let mut pulls = Vec::new();
        for ((voter, agreement), share) in voters.iter().zip(agreements).zip(&shares) {
            pulls.push((&self.traces[voter.member], (share * agreement.powi(2)) as f32 + 1e-6));
        }
        let ballots = net.weave(&pulls, self.tuning, cancellation)?;
        let poll = Poll { nodes: net.points.len(), ballots: &ballots, families: &families };
        let (weights, pair_inputs) = self.weigh(&net, &poll, &voters, &shares);
        Ok(Count { net, voters, ballots, families, weights, pair_inputs })
    }

    /// Where one member is the consensus, a tally that it wins. Questions and answers need one.
    pub fn led_by_pivot<'c>(&self, count: &'c Count, weights: &[f64]) -> Option<Tally<'c>>
    where
        'a: 'c,
    {
        let pivot = self.electorate.original(self.pivot?);
        let ballot = count.voters.iter().position(|voter| voter.member == pivot)?;
        Some(Tally::led_by(ballot, &count.net, count.poll(), weights, self.tuning))
    }

    pub fn draft<'t>(&self, count: &Count, tally: &'t Tally<'t>) -> (Ground, Draft<'t>) {
        let tracings = count.voters.iter().map(|voter| (self.members[voter.member], &self.traces[voter.member]));
        let (wiring, (positions, attributes)) = rayon::join(
            || wiring::open_loops(tally, self.body),
            || (tally.positions(), Attributes::new(tally, tracings)),
        );
        let in_tolerances = (self.radius_scale / self.frame.tolerance) as f32;
        let radii = attributes.radii.iter().map(|radius| radius * in_tolerances).collect();
        let ground = Ground { positions, attributes, radii };
        let draft = ground.prune(tally, wiring);
        (ground, draft)
    }

    /// The members that cast `ballots`, copies included.
    pub fn members_of(&self, count: &Count, ballots: &[usize]) -> Vec<MemberId> {
        let cast =
            |member: &usize| ballots.iter().any(|&own| count.voters[own].member == self.electorate.original(*member));
        (0..self.members.len()).filter(cast).map(MemberId).collect()
    }

    /// For each member, the one of `values` that belongs to its ballot, or 0.
    pub fn by_member(&self, count: &Count, values: &[f64]) -> Vec<f64> {
        let ballot = |member: usize| count.voters.iter().position(|own| own.member == self.electorate.original(member));
        (0..self.members.len()).map(|member| ballot(member).map_or(0.0, |ballot| values[ballot])).collect()
    }

    /// The result for each member. With no `consensus`, the pivot is that.
    pub fn vote(
        &self,
        Count { voters, ballots, pair_inputs, .. }: &Count,
        tally: &Tally,
        consensus: Option<Consensus>,
    ) -> Vote {
        let count = self.members.len();
        let (mut weights, mut backing) = (vec![0.0; count], vec![Vec::new(); count]);
        let mut of_families = vec![0.0; self.electorate.families];
        for ((voter, ballot), &weight) in voters.iter().zip(ballots).zip(&tally.weights) {
            let copies: Vec<usize> =
                (0..count).filter(|&member| self.electorate.original(member) == voter.member).collect();
            for &member in &copies {
                weights[member] = weight / copies.len() as f64;
                backing[member] = tally.support_at(&ballot.nodes);
            }
            of_families[voter.family] += weight;
        }
        let family_weight = |member: usize| self.electorate.family(member).map_or(0.0, |family| of_families[family]);
        let consensus = consensus.unwrap_or_else(|| {
            let pivot = self.pivot.unwrap_or(voters[0].member);
            adopt(self.members[pivot], &self.traces[pivot], &backing[pivot])
        });
        let family_weights = (0..count).map(family_weight).collect();
        Vote { consensus, weights, backing, pair_inputs: pair_inputs.clone(), family_weights, credit: vec![0.0; count] }
    }

    /// Each ballot's share of the vote, and [`Vote::pair_inputs`].
    fn weigh(&self, net: &Net, poll: &Poll, voters: &[Voter], shares: &[f64]) -> (Vec<f64>, Vec<Vec<f64>>) {
        if self.electorate.families != 2 {
            return (poll.weights(self.tuning), Vec::new());
        }
        let member = |(voter, &share): (&Voter, &f64)| (&self.traces[voter.member], self.traits[voter.member], share);
        let inputs = pair::inputs(&net.points, &voters.iter().zip(shares).map(member).collect::<Vec<_>>());
        let plausibilities: Vec<f64> = inputs.iter().map(|own| self.tuning.models.sum(Model::Pair, own)).collect();
        let of_member = |member: usize| {
            let ballot = voters.iter().position(|voter| voter.member == self.electorate.original(member));
            ballot.map_or(Vec::new(), |ballot| inputs[ballot].clone())
        };
        (poll.weights_of_two(&plausibilities), (0..self.members.len()).map(of_member).collect())
    }

    /// The voters that are no outright failures, each with its rough agreement, best first.
    fn admitted_voters(&self) -> Vec<(Voter, f64)> {
        let agreements = if self.electorate.families > 2 {
            overlap::rough_agreement(self.footprints, self.electorate)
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
    let is_guess = vec![false; neuron.nodes.len()];
    Consensus::new(neuron, support, is_guess)
}
