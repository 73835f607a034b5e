//! From a tally to a consensus. A proofreader's answers lead to a second draft on the same ground.

use nalgebra::Point3;

use super::Consensus;
use super::attributes::Attributes;
use super::pruning::Skeleton;
use super::tally::Tally;
use super::wiring::Wiring;
use crate::cable::trace::Frame;

/// What each node of the net is like, whether or not it is believed.
pub(crate) struct Ground {
    pub positions: Vec<Point3<f32>>,
    pub(super) attributes: Attributes,
    /// In tolerances.
    pub(super) radii: Vec<f32>,
}

pub(crate) struct Draft<'a> {
    pub tally: &'a Tally<'a>,
    pub wiring: Wiring,
    /// The part of `wiring` that is believed.
    pub skeleton: Skeleton,
}

impl Ground {
    pub fn prune<'a>(&self, tally: &'a Tally<'a>, wiring: Wiring) -> Draft<'a> {
        Draft { skeleton: Skeleton::pruned(tally, &wiring, &self.positions, &self.radii), tally, wiring }
    }

    pub fn consensus(&self, Draft { tally, wiring, skeleton }: &Draft, frame: &Frame) -> Consensus {
        let is_guess = skeleton.guesses(wiring);
        let neuron = self.attributes.on(skeleton, frame, |at| is_guess[at] || skeleton.is_bridge(at, tally));
        let is_confirmed = skeleton.nodes.iter().map(|node| tally.rulings.confirmed.contains(node)).collect();
        Consensus { is_confirmed, ..Consensus::new(neuron, tally.support_at(&skeleton.nodes), is_guess) }
    }
}

impl Draft<'_> {
    /// The share of the consensus's nodes that do not reach the soma.
    pub fn share_apart(&self) -> f64 {
        1.0 - self.skeleton.forest.subtree(0).len() as f64 / self.skeleton.nodes.len() as f64
    }

    /// The net's nodes in each piece of the consensus that does not reach the soma.
    pub fn pieces(&self) -> impl Iterator<Item = &[u32]> {
        let Skeleton { forest, nodes, .. } = &self.skeleton;
        forest.roots().skip(1).map(|root| &nodes[forest.subtree(root)])
    }
}
