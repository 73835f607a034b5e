//! Each algorithm against a baseline, neuron by neuron.

use std::collections::BTreeSet;

use super::ranking::Ranking;
use super::results::{Results, Tracings, Values};
use crate::score::hotspots::ErrorKind;
use crate::score::losses::Losses;
use crate::tables::ChangeRow;

/// By algorithm, and for each the worst change first. A neuron that only the baseline has is the worst of all.
pub(super) fn rows<'a>(
    results: Results<'a>,
    algorithms: &[Tracings<'a>],
    ranking: &Ranking<'a>,
    baseline: &'a str,
) -> Vec<ChangeRow<'a>> {
    let (measure, none) = (ranking.measure, Values::new());
    let values = |algorithm: &str| ranking.standing(algorithm).map_or(&none, |standing| &standing.values);
    let losses = |own: &Tracings| {
        ErrorKind::ALL.map(|kind| own.values(|findings, entry| Some(findings.losses(entry)?.get(kind))))
    };
    let Some(base_losses) = algorithms.iter().find(|own| own.algorithm == baseline).map(losses) else {
        return Vec::new();
    };
    let mut rows = Vec::new();
    for own in algorithms.iter().filter(|own| own.algorithm != baseline) {
        let (new, old, own_losses, first) = (values(own.algorithm), values(baseline), losses(own), rows.len());
        for neuron in BTreeSet::from_iter(new.keys().chain(old.keys())) {
            let (value, baseline_value) = (new.get(neuron).copied(), old.get(neuron).copied());
            let change = value.zip(baseline_value).map(|(new, old)| new - old);
            let growth = |kind: usize| Some(own_losses[kind].get(neuron)? - base_losses[kind].get(neuron)?);
            let growths = Losses::from_fn(|kind| growth(kind as usize).unwrap_or(0.0));
            let is_worse = change.is_some_and(|change| measure.sign() * change < 0.0);
            rows.push(ChangeRow {
                measure: measure.name(),
                neuron: results.name(*neuron),
                algorithm: own.algorithm,
                baseline,
                value,
                baseline_value,
                change,
                cause: Some(growths.worst()).filter(|&kind| is_worse && growths.get(kind) > 0.0),
            });
        }
        let gain = |row: &ChangeRow| match (row.change, row.value) {
            (Some(change), _) => measure.sign() * change,
            (None, None) => f64::MIN,
            (None, Some(_)) => f64::MAX,
        };
        rows[first..].sort_by(|a, b| gain(a).total_cmp(&gain(b)));
    }
    rows
}
