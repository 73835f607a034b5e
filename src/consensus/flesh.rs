//! The members' radii and types, carried over to the consensus.

use arborage_swc::{NodeId, NodeType};

use super::skeleton::Skeleton;
use super::tally::Tally;
use crate::cable::trace::{Frame, Trace};
use crate::source::neuron::{Neuron, Node};

const NEURITES: [NodeType; 3] = [NodeType::AXON, NodeType::BASAL, NodeType::APICAL];

pub(super) struct Flesh {
    /// For each net node; 0 where no member gives one.
    pub radii: Vec<f32>,
    /// For each net node, the vote for each of `NEURITES`.
    kinds: Vec<[f32; 3]>,
}

impl Flesh {
    /// `members` stand in the order of the ballots.
    pub fn new<'a>(tally: &Tally, members: impl Iterator<Item = (&'a Neuron, &'a Trace)>) -> Self {
        // Radii are averaged as logarithms: tracers differ by factors.
        let mut sums = vec![(0.0, 0.0); tally.net.points.len()];
        let mut kinds = vec![[0.0; 3]; tally.net.points.len()];
        for ((ballot, weight), (member, trace)) in tally.voters().zip(members) {
            let traits = |node: &Node| (node.radius.ln(), NEURITES.iter().position(|&kind| kind == node.kind));
            let traits: Vec<_> = member.nodes.iter().map(traits).collect();
            for visit in &ballot.visits {
                let (node, (logarithm, kind)) =
                    (visit.node as usize, traits[trace.sites[visit.sample as usize].node as usize]);
                if logarithm.is_finite() {
                    sums[node] = (sums[node].0 + weight * logarithm, sums[node].1 + weight);
                }
                kind.into_iter().for_each(|kind| kinds[node][kind] += weight);
            }
        }
        let radius = |(sum, weight): (f32, f32)| if weight > 0.0 { (sum / weight).exp() } else { 0.0 };
        Self { radii: sums.into_iter().map(radius).collect(), kinds }
    }

    /// A type may change only at a fork, as other tools demand, so each unbranched stretch votes as one.
    pub fn on(&self, skeleton: &Skeleton, frame: &Frame, is_bridge: impl Fn(usize) -> bool) -> Neuron {
        let mut nodes = Vec::with_capacity(skeleton.nodes.len());
        for last in (0..skeleton.nodes.len()).filter(|&at| skeleton.forest.is_landmark(at)) {
            let stretch = nodes.len()..last + 1;
            let votes = |kind: usize| {
                skeleton.nodes[stretch.clone()].iter().map(|&node| self.kinds[node as usize][kind]).sum::<f32>()
            };
            let winner =
                (0..NEURITES.len()).filter(|&kind| votes(kind) > 0.0).max_by(|&a, &b| votes(a).total_cmp(&votes(b)));
            let kind =
                if last == 0 { NodeType::SOMA } else { winner.map_or(NodeType::UNDEFINED, |kind| NEURITES[kind]) };
            nodes.extend(stretch.map(|at| Node {
                id: NodeId(at as u64 + 1),
                position: frame.leave(skeleton.points[at]),
                radius: self.radii[skeleton.nodes[at] as usize],
                kind,
                bridged: is_bridge(at),
            }));
        }
        for root in skeleton.forest.roots().skip(1) {
            nodes[root].kind = nodes[root + 1].kind;
        }
        Neuron::new(skeleton.forest.clone(), nodes)
    }
}
