//! The findings of all neurons, looked at by algorithm.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::{Entry, Findings};
use super::measure::Measure;
use super::update::Outcome;
use crate::base::error::Doubt;
use crate::base::statistics::mean_if_any;
use crate::tables::Role;

/// A neuron's place in the study.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NeuronId(pub usize);

/// One algorithm's figure on each neuron where it has that.
pub(crate) type Values = BTreeMap<NeuronId, f64>;

#[derive(Clone, Copy)]
pub(crate) struct Results<'a>(pub &'a [Outcome<'a>]);

impl<'a> Results<'a> {
    pub fn name(self, neuron: NeuronId) -> &'a str {
        &self.0[neuron.0].subject.name
    }

    /// The neurons that have a report.
    pub fn neurons(self) -> impl Iterator<Item = (NeuronId, &'a Findings)> + Clone {
        self.0.iter().enumerate().filter_map(|(place, outcome)| Some((NeuronId(place), outcome.findings()?)))
    }

    /// All that the study names, even those whose every file is absent or unreadable.
    pub fn algorithms(self) -> BTreeSet<&'a str> {
        self.0.iter().flat_map(|outcome| outcome.subject.algorithms()).collect()
    }

    /// Whether `algorithm` gave a tracing of the neuron that could be read.
    pub fn has_result(self, neuron: NeuronId, algorithm: &str) -> bool {
        self.0[neuron.0]
            .findings()
            .is_some_and(|findings| findings.entries.iter().any(|entry| entry.algorithm == algorithm))
    }

    /// Whether no tracing of the neuron comes near its gold standard.
    pub fn has_wrong_gold(self, neuron: NeuronId) -> bool {
        self.0[neuron.0].findings().is_some_and(|findings| findings.warnings_about(Doubt::UnlikeGold).next().is_some())
    }

    /// What losses and bias are taken against: the gold standards if any neuron has one, and else each consensus.
    pub fn reference(self) -> Option<Role> {
        let is_there = |&role: &Role| self.neurons().any(|(_, findings)| findings.reference == Some(role));
        [Role::Gold, Role::Consensus].into_iter().find(is_there)
    }

    /// The tracings of one algorithm.
    pub fn of(self, algorithm: &'a str) -> Tracings<'a> {
        let mut by_neuron = Vec::new();
        for (neuron, findings) in self.neurons() {
            let entries: Vec<&Entry> = findings.entries.iter().filter(|entry| entry.algorithm == algorithm).collect();
            if !entries.is_empty() {
                by_neuron.push((neuron, findings, entries));
            }
        }
        Tracings { algorithm, results: self, by_neuron }
    }
}

pub(crate) struct Tracings<'a> {
    pub algorithm: &'a str,
    results: Results<'a>,
    by_neuron: Vec<(NeuronId, &'a Findings, Vec<&'a Entry>)>,
}

impl Tracings<'_> {
    /// The neurons on which `measure` was to be taken, and for which it gave no tracing that could be read. Of a neuron
    /// that failed, nothing is known for any algorithm.
    pub fn lacking(&self, measure: Measure) -> BTreeSet<NeuronId> {
        let mut lacking = BTreeSet::new();
        for (place, outcome) in self.results.0.iter().enumerate() {
            let subject = outcome.subject;
            let is_due = outcome.failure().is_none() && (subject.gold.is_some() || !measure.needs_gold());
            let is_exempt = subject.author_of_gold.as_deref() == Some(self.algorithm);
            if is_due && !is_exempt && !self.results.has_result(NeuronId(place), self.algorithm) {
                lacking.insert(NeuronId(place));
            }
        }
        lacking
    }

    /// Whether it traced any neuron on which `measure` was to be taken.
    pub fn has_any_for(&self, measure: Measure) -> bool {
        self.by_neuron.iter().any(|(_, findings, _)| findings.reference == Some(Role::Gold) || !measure.needs_gold())
    }

    /// An algorithm with several files for one neuron counts once there, with their mean.
    pub fn values(&self, figure: impl Fn(&Findings, &Entry) -> Option<f64>) -> Values {
        let mut values = Values::new();
        for (neuron, findings, entries) in &self.by_neuron {
            if let Some(mean) = mean_if_any(entries.iter().filter_map(|entry| figure(findings, entry))) {
                values.insert(*neuron, mean);
            }
        }
        values
    }

    /// The same, on the neurons whose figures were taken against `reference`.
    pub fn values_against(&self, reference: Role, figure: impl Fn(&Findings, &Entry) -> Option<f64>) -> Values {
        self.values(|findings, entry| {
            let counts = findings.reference == Some(reference) && (reference == Role::Gold || entry.is_checked);
            counts.then(|| figure(findings, entry)).flatten()
        })
    }
}
