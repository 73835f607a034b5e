//! The algorithms in order by one measure, how firm that order is, and which leads hold.

use std::collections::BTreeSet;

use super::effects::{Model, RESAMPLES};
use super::estimates::{ERROR_RATE, Estimate, TTest, largest_passing};
use super::measure::Measure;
use super::results::{Tracings, Values};
use crate::tables::{ContrastRow, RankShareRow, RankingRow};

/// No lead holds on fewer: two that happen to be alike would pass any t-test.
pub(super) const FEWEST_NEURONS: usize = 3;

/// An algorithm that has the measure on some neuron.
pub(crate) struct Standing<'a> {
    pub algorithm: &'a str,
    pub values: Values,
    pub no_result: usize,
    pub mean: Estimate,
    /// Its expected mean, had it traced every neuron.
    pub adjusted: f64,
    /// From 1. Equal algorithms share one.
    pub rank: usize,
    /// For each rank, in how many of the resamples it takes that; none where it has one neuron.
    rank_counts: Vec<usize>,
}

/// Two algorithms on the neurons that both traced, where each neuron's difficulty cancels.
#[derive(Clone, Copy)]
pub(crate) struct Contrast<'a> {
    pub pair: [&'a str; 2],
    pub neurons: usize,
    /// Of the first one's figure less the second's.
    pub test: TTest,
    /// Whether chance does not explain it, allowing for the number of pairs.
    pub holds: bool,
}

pub(crate) struct Ranking<'a> {
    pub measure: Measure,
    /// The best first; at least one.
    pub standings: Vec<Standing<'a>>,
    /// The algorithms that have the measure on no neuron, each with how often it gave no result.
    pub unranked: Vec<(&'a str, usize)>,
    /// For each pair with two neurons or more in common, the higher in rank first.
    pub contrasts: Vec<Contrast<'a>>,
    /// The groups of algorithms that share no neuron.
    pub separate_groups: usize,
}

impl Standing<'_> {
    /// Each rank that it ever takes when the neurons are drawn again, and in what share of the draws.
    pub fn rank_shares(&self) -> impl Iterator<Item = (usize, f64)> {
        let taken = (1..).zip(&self.rank_counts).filter(|&(_, &count)| count > 0);
        taken.map(|(rank, &count)| (rank, count as f64 / RESAMPLES as f64))
    }

    /// The middle 95% of those.
    pub fn rank_interval(&self) -> Option<[usize; 2]> {
        let reaching = |wanted: f64| {
            let mut sum = 0.0;
            self.rank_shares().find_map(|(rank, share)| {
                sum += share;
                (sum >= wanted).then_some(rank)
            })
        };
        Some([reaching(ERROR_RATE / 2.0)?.min(self.rank), reaching(1.0 - ERROR_RATE / 2.0)?.max(self.rank)])
    }
}

impl<'a> Ranking<'a> {
    /// `None` if no algorithm has the measure.
    pub(super) fn new(measure: Measure, algorithms: &[Tracings<'a>]) -> Option<Self> {
        let values = |own: &Tracings| own.values(|findings, entry| findings.value(entry, measure));
        let (ranked, unranked): (Vec<_>, Vec<_>) =
            algorithms.iter().map(|own| (own, values(own))).partition(|(_, values)| !values.is_empty());
        ranked.first()?;
        let model = Model::fit(&Vec::from_iter(ranked.iter().map(|(_, values)| values)), measure.is_share());
        let (adjusted, sign) = (model.adjusted(), measure.sign());
        let mut standings = Vec::new();
        for (((tracings, values), &own), counts) in ranked.into_iter().zip(&adjusted).zip(model.resampled_ranks(sign)) {
            let most = if measure.is_share() { 1.0 } else { f64::MAX };
            standings.push(Standing {
                algorithm: tracings.algorithm,
                no_result: tracings.no_result,
                mean: Estimate::mean(values.values().copied())?.bounded(most),
                adjusted: own,
                rank: 1 + adjusted.iter().filter(|&&other| sign * other > sign * own).count(),
                rank_counts: if values.len() > 1 { counts } else { Vec::new() },
                values,
            });
        }
        standings.sort_by_key(|standing| standing.rank);
        let unranked = unranked.into_iter().map(|(own, _)| (own.algorithm, own.no_result)).collect();
        let contrasts = contrasts(&Vec::from_iter(standings.iter().map(|own| (own.algorithm, &own.values))));
        Some(Self { measure, standings, unranked, contrasts, separate_groups: model.separate_groups() })
    }

    pub fn standing(&self, algorithm: &str) -> Option<&Standing<'a>> {
        self.standings.iter().find(|standing| standing.algorithm == algorithm)
    }

    /// The neurons on which any algorithm has the measure.
    pub fn neurons(&self) -> usize {
        BTreeSet::from_iter(self.standings.iter().flat_map(|standing| standing.values.keys())).len()
    }

    /// The contrast of the two, turned so that its mean is above 0 where `algorithm` is the better.
    pub fn lead(&self, algorithm: &str, other: &str) -> Option<Contrast<'a>> {
        let is_theirs = |own: &&Contrast| own.pair == [algorithm, other] || own.pair == [other, algorithm];
        let mut contrast = *self.contrasts.iter().find(is_theirs)?;
        let is_first = contrast.pair[0] == algorithm;
        if !is_first {
            contrast.pair.reverse();
        }
        if is_first != (self.measure.sign() > 0.0) {
            let TTest { mean, interval: [low, high], .. } = contrast.test;
            contrast.test = TTest { mean: -mean, interval: [-high, -low], ..contrast.test };
        }
        Some(contrast)
    }

    /// The algorithms over which this one's lead holds.
    pub fn behind(&self, algorithm: &str) -> Vec<&'a str> {
        let loser = |contrast: &Contrast<'a>| {
            let [first, second] = contrast.pair;
            let is_first_ahead = self.measure.sign() * contrast.test.mean > 0.0;
            let [winner, loser] = if is_first_ahead { [first, second] } else { [second, first] };
            (contrast.holds && winner == algorithm).then_some(loser)
        };
        self.contrasts.iter().filter_map(loser).collect()
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = RankingRow<'a>> {
        let row = |algorithm, no_result, own: Option<&Standing>| {
            let ([low, high], ranks) =
                (own.map_or([None; 2], |own| own.mean.ends()), own.and_then(Standing::rank_interval));
            RankingRow {
                measure: self.measure.name(),
                algorithm,
                count: own.map_or(0, |own| own.values.len()),
                mean: own.map(|own| own.mean.value),
                low,
                high,
                adjusted: own.map(|own| own.adjusted),
                rank: own.map(|own| own.rank),
                rank_low: ranks.map(|[low, _]| low),
                rank_high: ranks.map(|[_, high]| high),
                no_result,
            }
        };
        let ranked = self.standings.iter().map(move |own| row(own.algorithm, own.no_result, Some(own)));
        ranked.chain(self.unranked.iter().map(move |&(algorithm, no_result)| row(algorithm, no_result, None)))
    }

    pub(super) fn contrast_rows(&self) -> impl Iterator<Item = ContrastRow<'a>> {
        self.contrasts.iter().map(|&Contrast { pair: [algorithm, other], neurons, test, holds }| ContrastRow {
            measure: self.measure.name(),
            algorithm,
            other,
            count: neurons,
            difference: test.mean,
            low: test.interval[0],
            high: test.interval[1],
            p_value: test.p_value,
            holds,
        })
    }

    pub(super) fn rank_rows(&self) -> impl Iterator<Item = RankShareRow<'a>> {
        let measure = self.measure.name();
        self.standings.iter().flat_map(move |own @ &Standing { algorithm, .. }| {
            own.rank_shares().map(move |(rank, share)| RankShareRow { measure, algorithm, rank, share })
        })
    }
}

/// A paired t-test for each pair, under Benjamini and Hochberg's correction.
fn contrasts<'a>(algorithms: &[(&'a str, &Values)]) -> Vec<Contrast<'a>> {
    // Figures are stored to ten digits, so equal leads are not infinitely sure.
    const LEAST_ERROR: f64 = 1e-9;
    let mut contrasts = Vec::new();
    for (place, &(first, own)) in algorithms.iter().enumerate() {
        for &(second, other) in &algorithms[place + 1..] {
            let leads = Vec::from_iter(own.iter().filter_map(|(neuron, value)| Some(value - other.get(neuron)?)));
            let contrast = |test| Contrast { pair: [first, second], neurons: leads.len(), test, holds: false };
            contrasts.extend(TTest::of(&leads, LEAST_ERROR).map(contrast));
        }
    }
    if let Some(largest) = largest_passing(contrasts.iter().map(|contrast| contrast.test.p_value)) {
        for contrast in &mut contrasts {
            contrast.holds = contrast.test.p_value <= largest && contrast.neurons >= FEWEST_NEURONS;
        }
    }
    contrasts
}

#[cfg(test)]
mod tests {
    use super::super::results::NeuronId;
    use super::*;

    #[test]
    fn a_steady_lead_holds_and_a_wavering_one_does_not() {
        let all = [[0.9, 0.71, 0.52], [0.8, 0.6, 0.4], [1.0, 0.3, 0.45]];
        let all = all.map(|values| Values::from_iter((0..).map(NeuronId).zip(values)));
        let found = contrasts(&all.each_ref().map(|values| ("", values)));
        assert_eq!(Vec::from_iter(found.iter().map(|contrast| contrast.holds)), [true, false, false]);
    }
}
