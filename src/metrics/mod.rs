//! The metrics that papers cite, each by its own definition. `docs/metrics.md` says what they were checked against.
//!
//! [`diadem`], [`fibers`] and [`pyneval`] take a tracing as it is [`Written`], since their programs do. [`runs`] takes
//! Arborage's own samples, before fragments are joined.

mod diadem;
mod fibers;
mod pyneval;
mod runs;
#[cfg(test)]
mod tests;

use crate::source::written::Written;
pub(crate) use diadem::doubt as diadem_doubt;
pub use diadem::{Discrepancy, UnmatchedNode};

use crate::base::error::Problem;
use crate::base::statistics::share;
use crate::cable::trace::Frame;
use crate::options::Options;
use crate::options::metric::Metric;
use crate::score::agreement::{Agreement, harmonic_mean};
use crate::source::neuron::Neuron;

/// How much of a tracing is right, and how much of the gold standard it has.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Shares {
    /// Of the tracing.
    pub precision: f64,
    /// Of the gold standard.
    pub recall: f64,
}

impl Shares {
    /// Their harmonic mean.
    pub fn f1(&self) -> f64 {
        harmonic_mean(self.precision, self.recall)
    }

    fn of_pairs(pairs: usize, own: usize, wanted: usize) -> Self {
        Self { precision: share(pairs as f64, own as f64), recall: share(pairs as f64, wanted as f64) }
    }
}

/// How far a tracing can be followed without an error.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Runs {
    /// The expected run length.
    pub length: f64,
    /// As a share of the most that it can be.
    pub normalized: f64,
    /// The places where the tracing breaks along the gold standard.
    pub splits: usize,
    /// The places where it runs far off a gold neuron, or into another.
    pub merges: usize,
}

/// One tracing's metrics. Each is `None` if it was not asked for, or if a warning says why it cannot be had.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Metrics {
    /// From 0 to 1.
    pub diadem: Option<f64>,
    /// The forks and tips that lower `diadem`.
    pub unmatched: Vec<UnmatchedNode>,
    /// Of the ways from root to tip.
    pub fiber: Option<Shares>,
    /// The miss-extra score, from 0 to 1.
    pub mes: Option<f64>,
    /// Expected run length, splits and merges.
    pub runs: Option<Runs>,
    /// PyNeval's, of cable.
    pub length: Option<Shares>,
    /// PyNeval's, of forks and ends.
    pub critical: Option<Shares>,
    /// PyNeval's substantial spatial distance, and the shares of the nodes that are not that far away.
    pub ssd: Option<(f64, Shares)>,
}

/// A tracing in the forms that the metrics take.
#[derive(Clone, Copy)]
pub(crate) struct Forms<'a> {
    /// Before its fragments are joined.
    pub neuron: &'a Neuron,
    /// Before `scale`. Without it, the metrics that need it are left out.
    pub written: Option<&'a Written>,
}

/// The gold standard, made ready for the metrics that are wanted.
pub(crate) struct Prepared<'a> {
    options: &'a Options,
    cable: f64,
    /// After `scale`.
    written: Option<Written>,
    key_nodes: Option<diadem::KeyTree>,
    fibers: Option<fibers::Fibers>,
    skeletons: Option<runs::Skeletons<'a>>,
    nodes: Option<pyneval::Resampled>,
}

impl<'a> Prepared<'a> {
    pub fn new(gold: Forms<'a>, frame: Frame, join_gap: f64, options: &'a Options) -> Self {
        let wants = |metric| options.metrics.contains(&metric);
        let written = gold.written.map(|own| own.moved(|point| options.scaled(point)));
        let written_for = |metric| written.as_ref().filter(|_| wants(metric));
        let for_diadem = gold.written.filter(|_| wants(Metric::Diadem));
        Self {
            options,
            cable: gold.neuron.cable_length(),
            key_nodes: for_diadem.and_then(|own| diadem::KeyTree::new(own, &options.diadem)),
            fibers: written_for(Metric::Fiber).and_then(|own| fibers::Fibers::new(own, own.points[0])),
            skeletons: wants(Metric::Erl).then(|| runs::Skeletons::new(gold.neuron, frame, join_gap)),
            nodes: written_for(Metric::Ssd).and_then(pyneval::Resampled::new),
            written,
        }
    }

    /// How many neurons the run lengths take the gold standard for.
    pub fn neurons(&self) -> Option<usize> {
        self.skeletons.as_ref().map(runs::Skeletons::count)
    }

    /// `agreement` is the tracing's with the gold standard.
    pub fn measure(&self, tracing: Forms, agreement: Agreement, warnings: &mut Vec<Problem>) -> Metrics {
        let mut metrics = Metrics::default();
        let wants = |metric| self.options.metrics.contains(&metric);
        if wants(Metric::Mes) {
            let extra = (1.0 - agreement.precision) * tracing.neuron.cable_length();
            metrics.mes = Some(share(agreement.recall * self.cable, self.cable + extra));
        }
        metrics.runs = self.skeletons.as_ref().map(|skeletons| skeletons.measure(tracing.neuron));
        let (Some(written), Some(gold)) = (tracing.written, &self.written) else { return metrics };

        let scaled = written.moved(|point| self.options.scaled(point));
        if let Some((score, unmatched)) = self.key_nodes.as_ref().and_then(|gold| diadem::measure(gold, written)) {
            metrics.diadem = Some(score);
            metrics.unmatched = unmatched;
        }
        metrics.fiber = self.fibers.as_ref().and_then(|gold| gold.measure(&scaled));
        metrics.length = wants(Metric::Length).then(|| pyneval::length(gold, &scaled));
        metrics.critical = wants(Metric::Critical).then(|| pyneval::critical_nodes(gold, &scaled));
        metrics.ssd = self.nodes.as_ref().and_then(|gold| gold.distance(&scaled));

        for (metric, is_absent, cause) in [
            (Metric::Diadem, metrics.diadem.is_none(), "DIADEM: too many forks and tips lie together"),
            (
                Metric::Fiber,
                metrics.fiber.is_none(),
                "fiber F1: too many tips, or too much or too dense cable for steps of 1",
            ),
            (Metric::Ssd, metrics.ssd.is_none(), "SSD: too much cable for steps of 2"),
        ] {
            if wants(metric) && is_absent {
                warnings.push(Problem::too_large(format!("has no {cause}, here or in the gold standard")));
            }
        }
        if metrics.diadem.is_some() {
            warnings.extend(diadem::doubt(written));
        }
        metrics
    }
}
