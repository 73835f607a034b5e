//! The findings of all neurons, looked at by algorithm.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::{Entry, Findings};
use super::update::Outcome;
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

    /// Those that have a file for any of them, even one that was skipped.
    pub fn algorithms(self) -> BTreeSet<&'a str> {
        let finished = self.0.iter().filter(|outcome| outcome.findings().is_some());
        finished.flat_map(|outcome| &outcome.subject.members).map(|(_, algorithm)| algorithm.as_str()).collect()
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
            let entries = Vec::from_iter(findings.entries.iter().filter(|entry| entry.algorithm == algorithm));
            by_neuron.extend((!entries.is_empty()).then_some((neuron, findings, entries)));
        }
        // Of a neuron that failed, nothing is known for any algorithm.
        let no_result = self.0.iter().filter(|outcome| outcome.failure().is_none()).count() - by_neuron.len();
        Tracings { algorithm, no_result, by_neuron }
    }
}

pub(crate) struct Tracings<'a> {
    pub algorithm: &'a str,
    /// The neurons for which it gave no tracing that could be read.
    pub no_result: usize,
    by_neuron: Vec<(NeuronId, &'a Findings, Vec<&'a Entry>)>,
}

impl Tracings<'_> {
    /// The neurons that it traced.
    pub fn count(&self) -> usize {
        self.by_neuron.len()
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
