//! The chance that a node lies on this neuron and is joined rightly, for the members and for the consensus.

use super::local::LocalWiring;
use crate::cable::proximity::nearest_in;
use crate::cable::trace::{SPACING, Trace};
use crate::engine::skeleton::Skeleton;
use crate::geometry::Grid;
use crate::options::models::{CableInputs, Inputs, Model, Models, SeenCableInputs, WiringInputs};
use crate::options::tuning::Tuning;
use crate::signal::Sighting;
use crate::source::neuron::Neuron;
use crate::tree::NONE;

/// What speaks for and against the cable from one node toward the soma.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct NodeEvidence {
    /// The share of the other families' vote behind it.
    pub backing: f64,
    /// Its distance to the consensus in tolerances, up to two.
    pub aside: f64,
    /// The share of the ways around it that the consensus goes otherwise.
    pub differs: f64,
    /// The share of those ways that are long, though their ends are near.
    pub tangle: f64,
    /// How much the members differ there from the consensus.
    pub dispute: f64,
    /// 1 less its consistency with the 1-center.
    pub inconsistency: f64,
    /// The share of the whole tracing that lies on the consensus.
    pub precision: f64,
    /// The log-odds of its brightness, where an image that votes has it.
    pub light: Option<f64>,
}

impl NodeEvidence {
    /// The model of cable that judges it, and its inputs.
    pub fn of_cable(&self) -> (Model, Vec<f64>) {
        self.seen_inputs().map_or_else(|| self.cable_inputs().with_model(), |inputs| inputs.with_model())
    }

    /// The inputs of the model of wiring.
    pub fn of_wiring(&self) -> Vec<f64> {
        self.wiring_inputs().to_vec()
    }

    fn cable_inputs(&self) -> CableInputs {
        CableInputs { constant: 1.0, backing: self.backing, aside: self.aside, precision: self.precision }
    }

    fn seen_inputs(&self) -> Option<SeenCableInputs> {
        Some(SeenCableInputs { constant: 1.0, backing: self.backing, aside: self.aside, light: self.light? })
    }

    fn wiring_inputs(&self) -> WiringInputs {
        let [differs, tangle, dispute] = [self.differs, self.tangle, self.dispute].map(f64::sqrt);
        WiringInputs { constant: 1.0, differs, tangle, dispute, inconsistency: self.inconsistency.sqrt() }
    }

    pub(crate) fn confidence(&self, models: &Models) -> f32 {
        let cable = match self.seen_inputs() {
            Some(inputs) => models.probability(&inputs),
            None => models.probability(&self.cable_inputs()),
        };
        (cable * models.probability(&self.wiring_inputs())) as f32
    }

    fn add(&mut self, other: &Self, share: f64) {
        self.backing += share * other.backing;
        self.aside += share * other.aside;
        self.differs += share * other.differs;
        self.tangle += share * other.tangle;
        self.dispute += share * other.dispute;
        self.inconsistency += share * other.inconsistency;
        self.precision += share * other.precision;
        if let Some(light) = other.light {
            *self.light.get_or_insert_default() += share * light;
        }
    }
}

/// The consensus, made ready to judge nodes by.
pub(crate) struct NodeJudge<'a> {
    consensus: &'a Skeleton,
    trace: &'a Trace,
    grid: Grid,
    /// For each sample.
    dispute: &'a [f32],
    tuning: &'a Tuning,
}

/// A tracing, and how it lies on the consensus. The slices have an entry for each sample.
pub(crate) struct Tracing<'a> {
    pub neuron: &'a Neuron,
    pub trace: &'a Trace,
    pub partners: &'a [u32],
    pub wiring: &'a [LocalWiring],
    /// With the 1-center; empty for the consensus.
    pub consistency: &'a [f32],
    /// The share of the vote behind it; empty if it has no vote.
    pub backing: &'a [f32],
    /// Its own family's share.
    pub weight: f64,
    pub precision: f64,
    /// If an image votes.
    pub sighting: Option<&'a Sighting>,
}

impl Tracing<'_> {
    /// A `mean` over the whole vote, without the `own` value that this tracing's family put into it.
    pub fn of_others(&self, mean: f64, own: f64, tuning: &Tuning) -> f64 {
        ((mean - self.weight * own) / (1.0 - self.weight).max(tuning.negligible.into())).clamp(0.0, 1.0)
    }
}

impl<'a> NodeJudge<'a> {
    pub fn new(consensus: &'a Skeleton, trace: &'a Trace, dispute: &'a [f32], tuning: &'a Tuning) -> Self {
        let grid =
            Grid::within(tuning.nearby, &trace.points, |sample| sample.is_multiple_of(2) && trace.is_cable[sample]);
        Self { consensus, trace, grid, dispute, tuning }
    }

    /// Hands `take` the evidence for each node in order.
    pub fn judge(&self, tracing: &Tracing, mut take: impl FnMut(NodeEvidence)) {
        let (trace, nearest) = (tracing.trace, self.nearest(tracing));
        let mut first = 0;
        for (index, node) in tracing.neuron.nodes.iter().enumerate() {
            let end = first + trace.sites[first..].iter().take_while(|site| site.node as usize == index).count();
            let samples = if (end - first) as f64 * SPACING > self.tuning.nearby.into() && !node.bridged {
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

    /// For each sample, the consensus's that it follows, or else the nearest that is nearby, or `NONE`.
    fn nearest(&self, tracing: &Tracing) -> Vec<u32> {
        let mut nearest = tracing.partners.to_vec();
        let astray: Vec<usize> = (0..nearest.len()).filter(|&sample| nearest[sample] == NONE).collect();
        let places: Vec<_> = astray.iter().map(|&sample| tracing.trace.points[sample]).collect();
        for (sample, found) in astray.into_iter().zip(nearest_in(&self.grid, &places, |_, _| {})) {
            nearest[sample] = found;
        }
        nearest
    }

    #[inline]
    fn at_sample(&self, tracing: &Tracing, sample: usize, nearest: u32) -> NodeEvidence {
        let (mut aside, mut dispute, mut support) = (self.tuning.nearby, 0.0, 0.0);
        if nearest != NONE {
            aside = (self.trace.points[nearest as usize] - tracing.trace.points[sample]).norm();
            dispute = self.dispute[nearest as usize];
            support = self.consensus.backing[self.trace.sites[nearest as usize].node as usize].support;
        }
        let followed = if tracing.partners[sample] == NONE { 0.0 } else { support };
        let backing = f64::from(tracing.backing.get(sample).map_or(followed, |own| own.max(followed)));
        NodeEvidence {
            backing: tracing.of_others(backing, 1.0, self.tuning),
            aside: aside.into(),
            differs: tracing.wiring[sample].differs(),
            tangle: tracing.wiring[sample].tangle(),
            dispute: tracing.of_others(dispute.into(), tracing.wiring[sample].differs(), self.tuning),
            inconsistency: tracing.consistency.get(sample).map_or(0.0, |&consistency| 1.0 - f64::from(consistency)),
            precision: tracing.precision,
            light: tracing.sighting.and_then(|own| own.log_odds(sample, self.tuning)).map(f64::from),
        }
    }
}
