//! The skeleton that the members vote for: the robust method's pivot, and its best guess at the neuron.

pub(crate) mod align;
mod arborescence;
mod flesh;
mod net;
pub(crate) mod proximity;
mod skeleton;
mod tally;
pub(crate) mod trace;
mod weights;
mod wiring;

use arborage_swc::NodeId;
use flesh::Flesh;
use net::Net;
use skeleton::Skeleton;
use tally::Tally;
use trace::{Frame, Trace};

use crate::source::neuron::{Neuron, Node};

/// A member with less than this share of the best rough agreement has no vote.
const LEAST_AGREEMENT: f64 = 0.3;

/// The voted skeleton.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Consensus {
    /// One tree from the soma, with ids from 1.
    pub neuron: Neuron,
    /// For each node, the weighted share of the members that trace it.
    pub support: Vec<f32>,
}

pub(crate) struct Vote {
    pub consensus: Consensus,
    /// For each member, its share of the vote.
    pub weights: Vec<f64>,
    /// For each sample of each member, the share of the vote behind its cable. Empty for a member with no vote.
    pub backing: Vec<Vec<f32>>,
    /// The support that cable needed to enter the consensus; infinite if a member was adopted.
    threshold: f32,
}

impl Vote {
    /// From 0 to 1, how nearly the other members carried a sample of `member` into the consensus.
    pub fn near_miss(&self, member: usize, sample: usize) -> f32 {
        let others = self.backing[member].get(sample).map_or(0.0, |backing| backing - self.weights[member] as f32);
        (others / self.threshold).clamp(0.0, 1.0).powi(2)
    }
}

/// With `pivot`, that member is the consensus, and the vote only says how well its nodes are supported.
pub(crate) fn vote(
    members: &[Neuron],
    traces: &[Trace],
    voters: &[usize],
    frame: &Frame,
    pivot: Option<usize>,
) -> Vote {
    let mut rough = vec![1.0; members.len()];
    if voters.len() > 2 {
        let found = weights::rough_agreement(&voters.iter().map(|&voter| &traces[voter]).collect::<Vec<_>>());
        voters.iter().zip(found).for_each(|(&voter, agreement)| rough[voter] = agreement);
    }
    let best = voters.iter().map(|&voter| rough[voter]).fold(0.0, f64::max);
    let mut order: Vec<usize> = voters
        .iter()
        .copied()
        .filter(|&voter| rough[voter] >= LEAST_AGREEMENT * best || Some(voter) == pivot)
        .collect();
    order.sort_by(|&a, &b| rough[b].total_cmp(&rough[a]).then(traces[b].len().cmp(&traces[a].len())));

    let voters: Vec<_> = order.iter().map(|&member| (&traces[member], rough[member].powi(2) as f32 + 1e-6)).collect();
    let (net, ballots) = Net::weave(&voters);
    let tally = Tally::new(&net, &ballots);
    let support = |nodes: &[u32]| nodes.iter().map(|&node| tally.support[node as usize].min(1.0)).collect();

    let (mut weights, mut backing) = (vec![0.0; members.len()], vec![Vec::new(); members.len()]);
    for ((&member, ballot), &weight) in order.iter().zip(&ballots).zip(&tally.weights) {
        (weights[member], backing[member]) = (weight, support(&ballot.nodes));
    }
    let consensus = if let Some(pivot) = pivot {
        adopt(&members[pivot], &traces[pivot], &backing[pivot])
    } else {
        let voters = order.iter().map(|&member| (&members[member], &traces[member]));
        let (wired, (points, flesh)) =
            rayon::join(|| wiring::tree(&tally), || (tally.positions(), Flesh::new(&tally, voters)));
        let skeleton = Skeleton::new(&tally, wired, &points, &flesh.radii);
        Consensus { support: support(&skeleton.nodes), neuron: flesh.on(skeleton, frame) }
    };
    Vote { consensus, weights, backing, threshold: if pivot.is_some() { f32::INFINITY } else { tally.threshold } }
}

fn adopt(member: &Neuron, trace: &Trace, backing: &[f32]) -> Consensus {
    let mut neuron = member.retain(|node| member.attached().contains(&node));
    neuron.nodes.iter_mut().zip(1..).for_each(|(node, id)| *node = Node { id: NodeId(id), bridged: false, ..*node });
    let next_sample = |node: usize| trace.sites.partition_point(|site| (site.node as usize) < node);
    Consensus { support: neuron.attached().map(|node| backing[next_sample(node)]).collect(), neuron }
}
