//! The skeleton that the members vote for: the robust method's pivot, and its best guess at the neuron.

mod arborescence;
mod flesh;
mod net;
mod skeleton;
mod tally;
mod weights;
mod wiring;

use arborage_swc::NodeId;
use flesh::Flesh;
use net::Net;
use skeleton::Skeleton;
use tally::Tally;

use crate::cable::trace::{Frame, Trace};
use crate::prepare::kinship::{Electorate, Voter, shares};
use crate::source::neuron::{Neuron, Site};

/// A member with less than this share of the best rough agreement has no vote.
const LEAST_AGREEMENT: f64 = 0.3;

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
    /// From 0 to 1, how nearly the other members carried a sample of `member` into the consensus.
    pub fn near_miss(&self, member: usize, sample: usize) -> f32 {
        let others =
            self.backing[member].get(sample).map_or(0.0, |backing| backing - self.family_weights[member] as f32);
        (others / self.threshold).clamp(0.0, 1.0).powi(2)
    }
}

/// With `pivot`, that member is the consensus, and the vote only says how well its nodes are supported.
pub(crate) fn vote(
    members: &[Neuron],
    traces: &[Trace],
    electorate: &Electorate,
    frame: &Frame,
    pivot: Option<usize>,
) -> Vote {
    let pivot = pivot.map(|pivot| electorate.original(pivot));
    let rough = if electorate.families > 2 {
        weights::rough_agreement(traces, electorate)
    } else {
        vec![1.0; electorate.voters.len()]
    };
    let best = rough.iter().copied().fold(0.0, f64::max);
    let mut order: Vec<(Voter, f64)> = electorate.voters.iter().copied().zip(rough).collect();
    order.retain(|&(voter, rough)| rough >= LEAST_AGREEMENT * best || Some(voter.member) == pivot);
    order.sort_by(|a, b| b.1.total_cmp(&a.1));

    let families: Vec<usize> = order.iter().map(|(voter, _)| voter.family).collect();
    let pulls = order.iter().zip(shares(families.iter().copied()));
    let voters: Vec<_> =
        pulls.map(|(&(voter, rough), share)| (&traces[voter.member], (share * rough.powi(2)) as f32 + 1e-6)).collect();
    let (net, ballots) = Net::weave(&voters);
    let tally = Tally::new(&net, &ballots, &families);
    let support = |nodes: &[u32]| nodes.iter().map(|&node| tally.support[node as usize].min(1.0)).collect();

    let (mut weights, mut backing) = (vec![0.0; members.len()], vec![Vec::new(); members.len()]);
    let mut of_families = vec![0.0; electorate.families];
    for (((voter, _), ballot), &weight) in order.iter().zip(&ballots).zip(&tally.weights) {
        let sharers: Vec<usize> =
            (0..members.len()).filter(|&member| electorate.original(member) == voter.member).collect();
        for &member in &sharers {
            weights[member] = weight / sharers.len() as f64;
            backing[member] = support(&ballot.nodes);
        }
        of_families[voter.family] += weight;
    }
    let family_weights =
        (0..members.len()).map(|member| electorate.family(member).map_or(0.0, |family| of_families[family])).collect();
    let consensus = if let Some(pivot) = pivot {
        adopt(&members[pivot], &traces[pivot], &backing[pivot])
    } else {
        let voters = order.iter().map(|(voter, _)| (&members[voter.member], &traces[voter.member]));
        let (wired, (points, flesh)) =
            rayon::join(|| wiring::forest(&tally), || (tally.positions(), Flesh::new(&tally, voters)));
        let skeleton = Skeleton::new(&tally, &wired, &points, &flesh.radii);
        let is_guess = skeleton.guesses(&wired);
        let is_bridge = |at: usize| is_guess[at] || skeleton.is_bridge(at, &tally);
        let neuron = flesh.on(&skeleton, frame, is_bridge);
        Consensus { support: support(&skeleton.nodes), neuron, is_guess }
    };
    let threshold = if pivot.is_some() { f32::INFINITY } else { tally.threshold };
    Vote { consensus, weights, backing, family_weights, threshold }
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
