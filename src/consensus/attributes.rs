//! The members' radii and types, carried over to the consensus.

use arborage_swc::{NodeId, NodeType};

use super::pruning::Skeleton;
use super::tally::Tally;
use crate::cable::trace::{Frame, Trace};
use crate::source::neuron::{Neuron, Node};

const NEURITES: [NodeType; 3] = [NodeType::AXON, NodeType::BASAL, NodeType::APICAL];

pub(super) struct Attributes {
    /// For each net node, the members' geometric mean, since tracers differ by factors; 0 where none gives one.
    pub radii: Vec<f32>,
    /// For each net node, the vote for each of `NEURITES`.
    type_votes: Vec<[f32; 3]>,
}

impl Attributes {
    /// `members` stand in the order of the ballots.
    pub fn new<'a>(tally: &Tally, members: impl Iterator<Item = (&'a Neuron, &'a Trace)>) -> Self {
        let count = tally.net.points.len();
        let (mut log_sums, mut masses) = (vec![0.0; count], vec![0.0; count]);
        let mut type_votes = vec![[0.0; 3]; count];
        for ((ballot, weight), (member, trace)) in tally.voters().zip(members) {
            let log_radii: Vec<f32> = member.nodes.iter().map(|node| node.radius.ln()).collect();
            for visit in &ballot.visits {
                let (node, own) = (visit.node as usize, trace.sites[visit.sample as usize].node as usize);
                if log_radii[own].is_finite() {
                    log_sums[node] += weight * log_radii[own];
                    masses[node] += weight;
                }
                if let Some(kind) = NEURITES.iter().position(|&kind| kind == member.nodes[own].kind) {
                    type_votes[node][kind] += weight;
                }
            }
        }
        let radius = |(sum, mass): (f32, f32)| if mass > 0.0 { (sum / mass).exp() } else { 0.0 };
        Self { radii: log_sums.into_iter().zip(masses).map(radius).collect(), type_votes }
    }

    /// A type may change only at a fork, as other tools demand, so each unbranched stretch votes as one.
    pub fn on(&self, skeleton: &Skeleton, frame: &Frame, is_bridge: impl Fn(usize) -> bool) -> Neuron {
        let mut nodes = Vec::with_capacity(skeleton.nodes.len());
        for last in (0..skeleton.nodes.len()).filter(|&at| skeleton.forest.is_landmark(at)) {
            let stretch = nodes.len()..last + 1;
            let kind = if last == 0 { NodeType::SOMA } else { self.voted_type(&skeleton.nodes[stretch.clone()]) };
            for at in stretch {
                nodes.push(Node {
                    id: NodeId(at as u64 + 1),
                    position: frame.leave(skeleton.points[at]),
                    radius: self.radii[skeleton.nodes[at] as usize],
                    kind,
                    bridged: is_bridge(at),
                });
            }
        }
        for root in skeleton.forest.roots().skip(1) {
            nodes[root].kind = nodes[root + 1].kind;
        }
        Neuron::new(skeleton.forest.clone(), nodes)
    }

    fn voted_type(&self, nodes: &[u32]) -> NodeType {
        let votes = [0, 1, 2].map(|kind| nodes.iter().map(|&node| self.type_votes[node as usize][kind]).sum::<f32>());
        let winner = NEURITES.into_iter().zip(votes).filter(|&(_, vote)| vote > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        winner.map_or(NodeType::UNDEFINED, |(kind, _)| kind)
    }
}
