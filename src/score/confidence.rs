//! The chance that a node lies on this neuron and is joined rightly, for the members and for the consensus.

use nalgebra::Point3;

use super::local::LocalWiring;
use crate::cable::proximity::nearest_in;
use crate::cable::trace::Trace;
use crate::consensus::Consensus;
use crate::geometry::Grid;
use crate::options::models::{Model, Models};
use crate::source::neuron::Neuron;
use crate::tree::NONE;

/// Cable this many tolerances from the consensus is simply elsewhere.
const FARTHEST: f32 = 3.0;
/// A node goes by the samples beside it, or by all of its edge if that has more than this.
const LONG_EDGE: usize = 4;
/// Keeps the share of the vote that is not a family's own from reaching 0.
const LEAST_SHARE: f64 = 0.03;

/// What speaks for and against the cable from one node toward the soma.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct NodeEvidence {
    /// The share of the other families' vote behind it.
    pub backing: f64,
    /// Its distance to the consensus in tolerances, up to a few.
    pub aside: f64,
    /// The share of the ways around it that the consensus goes otherwise.
    pub differs: f64,
    /// The share of those ways that are long, though their ends are near.
    pub tangle: f64,
    /// How much the members differ there from the consensus.
    pub dispute: f64,
    /// The share of the whole tracing that lies on the consensus.
    pub precision: f64,
}

impl NodeEvidence {
    /// The inputs of [`Model::Cable`].
    pub fn of_cable(&self) -> [f64; 4] {
        [1.0, self.backing, self.aside, self.precision]
    }

    /// The inputs of [`Model::Wiring`].
    pub fn of_wiring(&self) -> [f64; 5] {
        [1.0, self.differs.sqrt(), self.tangle.sqrt(), self.dispute.sqrt(), self.backing]
    }

    pub(crate) fn confidence(&self, models: &Models) -> f32 {
        (models.probability(Model::Cable, &self.of_cable()) * models.probability(Model::Wiring, &self.of_wiring()))
            as f32
    }

    fn add(&mut self, other: &Self, share: f64) {
        self.backing += share * other.backing;
        self.aside += share * other.aside;
        self.differs += share * other.differs;
        self.tangle += share * other.tangle;
        self.dispute += share * other.dispute;
        self.precision += share * other.precision;
    }
}

/// The consensus, made ready to judge nodes by.
pub(crate) struct Yardstick<'a> {
    consensus: &'a Consensus,
    trace: &'a Trace,
    /// Of the samples, shrunk by `FARTHEST`.
    grid: Grid,
    /// For each sample.
    dispute: &'a [f32],
}

/// A tracing, and how it lies on the consensus. The slices have an entry for each sample.
pub(crate) struct Tracing<'a> {
    pub neuron: &'a Neuron,
    pub trace: &'a Trace,
    pub partners: &'a [u32],
    pub wiring: &'a [LocalWiring],
    /// The share of the vote behind it; empty if it has no vote.
    pub backing: &'a [f32],
    /// Its own family's share.
    pub weight: f64,
    pub precision: f64,
}

impl Tracing<'_> {
    /// A mean over the whole vote, without what this tracing's family put into it.
    fn of_others(&self, mean: f64, own: f64) -> f64 {
        ((mean - self.weight * own) / (1.0 - self.weight).max(LEAST_SHARE)).clamp(0.0, 1.0)
    }

    pub fn dispute_of_others(&self, sample: usize, dispute: f32) -> f64 {
        self.of_others(dispute.into(), self.wiring[sample].differs())
    }
}

impl<'a> Yardstick<'a> {
    pub fn new(consensus: &'a Consensus, trace: &'a Trace, dispute: &'a [f32]) -> Self {
        let shrunk: Vec<Point3<f32>> = trace.points.iter().map(|point| point / FARTHEST).collect();
        let grid = Grid::of_some(&shrunk, |sample| sample.is_multiple_of(2) && trace.is_cable[sample]);
        Self { consensus, trace, grid, dispute }
    }

    /// Hands `take` the evidence for each node in order.
    pub fn judge(&self, tracing: &Tracing, mut take: impl FnMut(NodeEvidence)) {
        let (trace, nearest) = (tracing.trace, self.nearest(tracing));
        let mut first = 0;
        for (index, node) in tracing.neuron.nodes.iter().enumerate() {
            let end = first + trace.sites[first..].iter().take_while(|site| site.node as usize == index).count();
            let samples = if end - first > LONG_EDGE && !node.bridged {
                // So a chord across empty space is doubted, though both of its ends are good.
                first..end
            } else if end == first {
                first..first + 1
            } else if trace.sites[end - 1].back > 0.0 {
                end - 1..end + 1
            } else {
                end - 1..end
            };
            let mut mean = NodeEvidence::default();
            for sample in samples.clone() {
                mean.add(&self.at_sample(tracing, sample, nearest[sample]), 1.0 / samples.len() as f64);
            }
            take(mean);
            first = end;
        }
    }

    /// For each sample, the consensus's that it follows, or else the nearest within `FARTHEST`, or `NONE`.
    fn nearest(&self, tracing: &Tracing) -> Vec<u32> {
        let mut nearest = tracing.partners.to_vec();
        let astray: Vec<usize> = (0..nearest.len()).filter(|&sample| nearest[sample] == NONE).collect();
        let places: Vec<_> = astray.iter().map(|&sample| tracing.trace.points[sample] / FARTHEST).collect();
        for (sample, found) in astray.into_iter().zip(nearest_in(&self.grid, &places, |_, _| {})) {
            nearest[sample] = found;
        }
        nearest
    }

    #[inline]
    fn at_sample(&self, tracing: &Tracing, sample: usize, nearest: u32) -> NodeEvidence {
        let (mut aside, mut dispute, mut support) = (FARTHEST, 0.0, 0.0);
        if nearest != NONE {
            aside = (self.trace.points[nearest as usize] - tracing.trace.points[sample]).norm();
            dispute = self.dispute[nearest as usize];
            support = self.consensus.support[self.trace.sites[nearest as usize].node as usize];
        }
        let followed = if tracing.partners[sample] == NONE { 0.0 } else { support };
        let backing = f64::from(tracing.backing.get(sample).map_or(followed, |own| own.max(followed)));
        NodeEvidence {
            backing: tracing.of_others(backing, 1.0),
            aside: aside.into(),
            differs: tracing.wiring[sample].differs(),
            tangle: tracing.wiring[sample].tangle(),
            dispute: dispute.into(),
            precision: tracing.precision,
        }
    }
}
