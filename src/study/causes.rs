//! Why and where each algorithm loses, over its neurons.

use super::findings::Entry;
use super::results::Tracings;
use crate::base::statistics::{mean, mean_if_any};
use crate::score::losses::Losses;
use crate::score::regions::{Division, RegionalLoss};
use crate::tables::{MeanLossRow, Role};

/// What `by` and `region` are in the row for whole neurons.
pub(super) const WHOLE: &str = "all";

/// The row for whole neurons, and then one for each region that has cable or a loss; none if it has no such neuron.
pub(super) fn rows<'a>(tracings: &Tracings<'a>, against: Role) -> Vec<MeanLossRow<'a>> {
    let values = |figure: &dyn Fn(&Entry) -> Option<f64>| tracings.values_against(against, |_, entry| figure(entry));
    let loss = |kind| tracings.values_against(against, |findings, entry| Some(findings.losses(entry)?.get(kind)));
    let recall = if against == Role::Gold { "gold_recall" } else { "cable_recall" };
    let recalls = tracings.values_against(against, |findings, entry| findings.record(entry).number(recall));
    if recalls.is_empty() {
        return Vec::new();
    }
    let whole = MeanLossRow {
        algorithm: tracings.algorithm,
        by: WHOLE.to_owned(),
        region: WHOLE,
        count: recalls.len(),
        share_of_cable: 1.0,
        recall: mean_if_any(recalls.into_values()),
        losses: Losses::from_fn(|kind| mean(loss(kind).into_values())),
        against,
    };
    let mut rows = vec![whole.clone()];
    for division in Division::ALL {
        for &region in division.regions() {
            let there = |entry: &Entry| {
                entry.regions.iter().find(|own| own.division == division && own.region == region).copied()
            };
            // A neuron that lacks the region counts with 0, so that the regions add up to the whole.
            let mean_there = |figure: &dyn Fn(RegionalLoss) -> f64| {
                mean(values(&|entry| Some(there(entry).map_or(0.0, figure))).into_values())
            };
            let row = MeanLossRow {
                by: division.to_string(),
                region,
                share_of_cable: mean_there(&|own| own.share_of_cable),
                recall: mean_if_any(values(&|entry| there(entry)?.recall).into_values()),
                losses: Losses::from_fn(|kind| mean_there(&|own| own.losses.get(kind))),
                ..whole.clone()
            };
            rows.extend((row.share_of_cable > 0.0 || row.losses.total() > 0.0).then_some(row));
        }
    }
    rows
}
