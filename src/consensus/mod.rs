//! The skeleton that the members vote for: the robust method's pivot, and its best guess at the neuron.

pub(crate) mod align;
mod extract;
mod net;
pub(crate) mod trace;
mod weights;

use arborage_swc::{NodeId, NodeType};
use extract::{Skeleton, Tally};
use net::{Ballot, Net};
use trace::{Frame, Trace};

use crate::source::neuron::{Neuron, Node};
use crate::tune::t;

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
}

/// With `pivot`, that member is the consensus, and the vote only says how well its nodes are supported.
pub(crate) fn vote(members: &[Neuron], traces: &[Trace], frame: &Frame, pivot: Option<usize>) -> Vote {
    let rough = if members.len() > 2 { weights::rough_agreement(traces) } else { vec![1.0; members.len()] };
    let best = rough.iter().copied().fold(0.0, f64::max);
    let mut order: Vec<usize> =
        (0..members.len()).filter(|&m| rough[m] >= t("CUT", 0.1) * best || Some(m) == pivot).collect();
    order.sort_by(|&a, &b| rough[b].total_cmp(&rough[a]).then(traces[b].len().cmp(&traces[a].len())));

    let mut net = Net::default();
    let start: Vec<f64> = order.iter().map(|&member| rough[member].powi(2) + 1e-6).collect();
    let ballots: Vec<Ballot> =
        order.iter().zip(&start).map(|(&member, &weight)| net.weave(&traces[member], weight as f32)).collect();
    let threshold = (t("THETA", 0.2) + t("THETAK", 0.8) / order.len() as f64).min(0.45) as f32;
    let voter_weights = weights::settle(net.points.len(), &ballots, &start, threshold);
    let support = weights::support(net.points.len(), &ballots, &voter_weights);

    let (mut weights, mut backing) = (vec![0.0; members.len()], vec![Vec::new(); members.len()]);
    for ((&member, ballot), &weight) in order.iter().zip(&ballots).zip(&voter_weights) {
        weights[member] = weight;
        backing[member] = ballot.nodes.iter().map(|&node| support[node as usize].min(1.0)).collect();
    }
    let consensus = if let Some(pivot) = pivot {
        adopt(&members[pivot], &traces[pivot], &backing[pivot])
    } else {
        let skeleton =
            Tally { net: &net, ballots: &ballots, weights: &voter_weights, support: &support, threshold }.skeleton();
        let voters = order
            .iter()
            .zip(&ballots)
            .map(|(&member, ballot)| (&members[member], &traces[member], ballot, weights[member]));
        let support = skeleton.nodes.iter().map(|&node| support[node as usize].min(1.0)).collect();
        Consensus { neuron: flesh_out(skeleton, net.points.len(), voters, frame), support }
    };
    Vote { consensus, weights, backing }
}

fn adopt(member: &Neuron, trace: &Trace, backing: &[f32]) -> Consensus {
    let mut neuron = member.retain(|node| member.attached().contains(&node));
    neuron.nodes.iter_mut().zip(1..).for_each(|(node, id)| *node = Node { id: NodeId(id), bridged: false, ..*node });
    let next_sample = |node: usize| trace.sites.partition_point(|site| (site.node as usize) < node);
    Consensus { support: neuron.attached().map(|node| backing[next_sample(node)]).collect(), neuron }
}

/// Gives the skeleton the members' radii and types.
fn flesh_out<'a>(
    skeleton: Skeleton,
    net_size: usize,
    voters: impl Iterator<Item = (&'a Neuron, &'a Trace, &'a Ballot, f64)>,
    frame: &Frame,
) -> Neuron {
    const NEURITES: [NodeType; 3] = [NodeType::AXON, NodeType::BASAL, NodeType::APICAL];
    let mut place = vec![usize::MAX; net_size];
    skeleton.nodes.iter().enumerate().for_each(|(at, &node)| place[node as usize] = at);
    // Radii are averaged as logarithms: tracers differ by factors.
    let mut radii = vec![(0.0, 0.0); skeleton.nodes.len()];
    let mut kinds = vec![[0.0; NEURITES.len()]; skeleton.nodes.len()];
    for (member, trace, ballot, weight) in voters {
        let logarithms: Vec<f32> = member.nodes.iter().map(|node| node.radius.ln()).collect();
        for visit in ballot.visits.iter().filter(|visit| place[visit.node as usize] != usize::MAX) {
            let (at, node) = (place[visit.node as usize], trace.sites[visit.sample as usize].node as usize);
            if logarithms[node].is_finite() {
                radii[at] = (radii[at].0 + weight as f32 * logarithms[node], radii[at].1 + weight as f32);
            }
            if let Some(kind) = NEURITES.iter().position(|&kind| kind == member.nodes[node].kind) {
                kinds[at][kind] += weight as f32;
            }
        }
    }
    // A type may change only at a fork, as other tools demand, so each unbranched stretch votes as one.
    let mut nodes = Vec::with_capacity(radii.len());
    for last in (0..radii.len()).filter(|&at| skeleton.forest.is_landmark(at)) {
        let stretch = nodes.len()..last + 1;
        let votes = |kind: usize| kinds[stretch.clone()].iter().map(|votes| votes[kind]).sum::<f32>();
        let winner =
            (0..NEURITES.len()).filter(|&kind| votes(kind) > 0.0).max_by(|&a, &b| votes(a).total_cmp(&votes(b)));
        let kind = if last == 0 { NodeType::SOMA } else { winner.map_or(NodeType::UNDEFINED, |kind| NEURITES[kind]) };
        nodes.extend(stretch.map(|at| Node {
            id: NodeId(at as u64 + 1),
            position: frame.leave(skeleton.points[at]),
            radius: if radii[at].1 > 0.0 { (radii[at].0 / radii[at].1).exp() } else { 0.0 },
            kind,
            bridged: false,
        }));
    }
    Neuron::new(skeleton.forest, nodes)
}
