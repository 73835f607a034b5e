//! The algorithms in order by one measure, how firm that order is, and which leads hold.

use std::collections::{BTreeMap, BTreeSet};

use super::Missing;
use super::contrast::{self, Contrast};
use super::effects::Model;
use super::estimates::{ERROR_RATE, Estimate};
use super::measure::Measure;
use super::resampling::{self, RESAMPLES, ranks_of};
use super::results::{NeuronId, Tracings, Values};
use crate::base::statistics::mean;
use crate::tables::{ContrastRow, RankShareRow, RankingRow};

/// An algorithm that is ranked by the measure.
pub(crate) struct Standing<'a> {
    pub algorithm: &'a str,
    /// Those of its tracings.
    pub values: Values,
    /// The neurons that count against it, since it gave no result. None do under [`Missing::Skip`].
    pub absent: BTreeSet<NeuronId>,
    /// How many neurons it gave no result for, whether or not they count.
    pub no_result: usize,
    /// On a scale from 0 to 1, with the worst figure for each absent neuron. On any other, of its `values` if it has any.
    pub mean: Option<Estimate>,
    /// What it is ranked by under [`Missing::Skip`]: its expected mean, had it traced every neuron.
    pub adjusted: Option<f64>,
    /// What it is ranked by on a scale that has no worst value: the mean of its ranks on the neurons.
    pub mean_rank: Option<f64>,
    /// From 1. Equal algorithms share one.
    pub rank: usize,
    /// For each rank, in how many of the resamples it takes that.
    rank_counts: Vec<usize>,
}

pub(crate) struct Ranking<'a> {
    pub measure: Measure,
    /// The best first; at least one.
    pub standings: Vec<Standing<'a>>,
    /// The algorithms whose tracings have no such figure, each with how often it gave no result.
    pub unranked: Vec<(&'a str, usize)>,
    /// For each pair with two neurons or more in common, the higher in rank first.
    pub contrasts: Vec<Contrast<'a>>,
    /// The groups of algorithms that share no neuron.
    pub separate_groups: usize,
}

impl Standing<'_> {
    /// Its figure on each neuron that counts, with [`Measure::worst`] for no result.
    pub fn counted(&self, measure: Measure) -> Values {
        let mut counted = self.values.clone();
        counted.extend(self.absent.iter().map(|&neuron| (neuron, measure.worst())));
        counted
    }

    /// The neurons that its mean is taken over.
    pub fn count(&self, measure: Measure) -> usize {
        self.values.len() + if measure.is_share() { self.absent.len() } else { 0 }
    }

    /// Each rank that it ever takes when the neurons are drawn again, and in what share of the draws. One neuron gives none.
    pub fn rank_shares(&self) -> impl Iterator<Item = (usize, f64)> {
        let taken =
            (1..).zip(&self.rank_counts).filter(|&(_, &count)| count > 0 && self.values.len() + self.absent.len() > 1);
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
    pub(super) fn new(measure: Measure, algorithms: &[Tracings<'a>], missing: Missing) -> Option<Self> {
        let mut standings = Vec::new();
        let mut unranked = Vec::new();
        for tracings in algorithms {
            let values = tracings.values(|findings, entry| findings.value(entry, measure));
            let lacking = tracings.lacking(measure);
            let no_result = lacking.len();
            let absent = if missing == Missing::Worst { lacking } else { BTreeSet::new() };
            // Tracings that cannot have the figure, as a saved consensus has no score, are no failures.
            if values.is_empty() && (absent.is_empty() || tracings.has_any_for(measure)) {
                unranked.push((tracings.algorithm, no_result));
                continue;
            }
            let of_absent = absent.iter().filter(|_| measure.is_share()).map(|_| measure.worst());
            let most = if measure.is_share() { 1.0 } else { f64::MAX };
            let mean = Estimate::mean(values.values().copied().chain(of_absent)).map(|mean| mean.bounded(most));
            standings.push(Standing {
                algorithm: tracings.algorithm,
                values,
                absent,
                no_result,
                mean,
                adjusted: None,
                mean_rank: None,
                rank: 0,
                rank_counts: Vec::new(),
            });
        }
        if standings.iter().all(|standing| standing.values.is_empty()) {
            return None;
        }
        let separate_groups = match missing {
            Missing::Worst => {
                rank_on_all_neurons(&mut standings, measure);
                1
            }
            Missing::Skip => rank_by_adjusted_means(&mut standings, measure),
        };
        standings.sort_by_key(|standing| standing.rank);
        let contrasts = contrast::of_all_pairs(&standings, measure);
        Some(Self { measure, standings, unranked, contrasts, separate_groups })
    }

    pub fn standing(&self, algorithm: &str) -> Option<&Standing<'a>> {
        self.standings.iter().find(|standing| standing.algorithm == algorithm)
    }

    /// The neurons that count for any algorithm.
    pub fn neurons(&self) -> usize {
        let mut neurons = BTreeSet::<NeuronId>::new();
        for standing in &self.standings {
            neurons.extend(standing.values.keys().chain(&standing.absent));
        }
        neurons.len()
    }

    /// The contrast of the two, with `algorithm` first.
    pub fn lead(&self, algorithm: &str, other: &str) -> Option<Contrast<'a>> {
        let is_theirs =
            |contrast: &&Contrast| contrast.pair == [algorithm, other] || contrast.pair == [other, algorithm];
        let contrast = *self.contrasts.iter().find(is_theirs)?;
        Some(if contrast.pair[0] == algorithm { contrast } else { contrast.turned() })
    }

    /// The algorithms over which this one's lead holds.
    pub fn behind(&self, algorithm: &str) -> Vec<&'a str> {
        let mut behind = Vec::new();
        for contrast in self.contrasts.iter().filter(|contrast| contrast.holds) {
            let [winner, loser] = if contrast.test.is_ahead() { contrast.pair } else { contrast.turned().pair };
            if winner == algorithm {
                behind.push(loser);
            }
        }
        behind
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = RankingRow<'a>> {
        let row = |algorithm, no_result, standing: Option<&Standing>| {
            let mean = standing.and_then(|standing| standing.mean);
            let [low, high] = mean.map_or([None; 2], |mean| mean.ends());
            let ranks = standing.and_then(Standing::rank_interval);
            RankingRow {
                measure: self.measure.name(),
                algorithm,
                count: standing.map_or(0, |standing| standing.count(self.measure)),
                mean: mean.map(|mean| mean.value),
                low,
                high,
                adjusted: standing.and_then(|standing| standing.adjusted),
                rank: standing.map(|standing| standing.rank),
                rank_low: ranks.map(|[low, _]| low),
                rank_high: ranks.map(|[_, high]| high),
                no_result,
                mean_rank: standing.and_then(|standing| standing.mean_rank),
            }
        };
        let ranked =
            self.standings.iter().map(move |standing| row(standing.algorithm, standing.no_result, Some(standing)));
        ranked.chain(self.unranked.iter().map(move |&(algorithm, no_result)| row(algorithm, no_result, None)))
    }

    pub(super) fn contrast_rows(&self) -> impl Iterator<Item = ContrastRow<'a>> {
        self.contrasts.iter().map(|contrast| contrast.row(self.measure))
    }

    pub(super) fn rank_rows(&self) -> impl Iterator<Item = RankShareRow<'a>> {
        let measure = self.measure.name();
        self.standings.iter().flat_map(move |standing @ &Standing { algorithm, .. }| {
            standing.rank_shares().map(move |(rank, share)| RankShareRow { measure, algorithm, rank, share })
        })
    }
}

/// So that the order of a sum breaks no tie.
fn rounded(merit: f64) -> f64 {
    (merit * 1e9).round()
}

/// By the mean, or by the mean rank on a scale that has no worst value.
fn rank_on_all_neurons(standings: &mut [Standing], measure: Measure) {
    let mut merits: Vec<Values> = standings.iter().map(|standing| standing.counted(measure)).collect();
    if measure.is_share() {
        for figure in merits.iter_mut().flat_map(Values::values_mut) {
            *figure *= measure.sign();
        }
    } else {
        merits = ranks_on_each_neuron(&merits, measure.sign());
        for (standing, ranks) in standings.iter_mut().zip(&mut merits) {
            standing.mean_rank = Some(mean(ranks.values().copied()));
            ranks.values_mut().for_each(|rank| *rank = -*rank);
        }
    }
    let means: Vec<f64> = merits.iter().map(|merits| rounded(mean(merits.values().copied()))).collect();
    for ((standing, rank), counts) in standings.iter_mut().zip(ranks_of(&means)).zip(resampled_ranks(&merits)) {
        standing.rank = rank;
        standing.rank_counts = counts;
    }
}

/// Each algorithm's rank on each neuron. Ties share their mean rank, and no result has the last.
fn ranks_on_each_neuron(figures: &[Values], sign: f64) -> Vec<Values> {
    let mut ranks = vec![Values::new(); figures.len()];
    for (of_algorithm, values) in ranks.iter_mut().zip(figures) {
        for (neuron, &value) in values {
            let mut better = 0.0;
            let mut level = 0.0;
            for &other in figures.iter().filter_map(|others| others.get(neuron)) {
                better += f64::from(sign * other > sign * value);
                level += f64::from(other == value);
            }
            let rank = if value.is_infinite() { better + level } else { better + (level + 1.0) / 2.0 };
            of_algorithm.insert(*neuron, rank);
        }
    }
    ranks
}

/// For each algorithm and rank, how often its mean merit takes that when the neurons are drawn again with replacement.
fn resampled_ranks(merits: &[Values]) -> Vec<Vec<usize>> {
    let neurons: BTreeSet<NeuronId> = merits.iter().flat_map(|values| values.keys().copied()).collect();
    let places: BTreeMap<NeuronId, usize> = neurons.into_iter().zip(0..).collect();
    let by_place = |values: &Values| values.iter().map(|(neuron, &merit)| (places[neuron], merit)).collect();
    let merits: Vec<Vec<(usize, f64)>> = merits.iter().map(by_place).collect();
    resampling::rank_counts(merits.len(), places.len(), |drawn| {
        let mut means = Vec::new();
        for of_algorithm in &merits {
            let mut sum = 0.0;
            let mut draws = 0.0;
            for &(place, merit) in of_algorithm {
                sum += drawn[place] * merit;
                draws += drawn[place];
            }
            means.push(if draws > 0.0 { rounded(sum / draws) } else { f64::NEG_INFINITY });
        }
        means
    })
}

/// Where each has traced other neurons, plain means would reward the easy ones. Gives the number of separate groups.
fn rank_by_adjusted_means(standings: &mut [Standing], measure: Measure) -> usize {
    let values: Vec<&Values> = standings.iter().map(|standing| &standing.values).collect();
    let model = Model::fit(&values, measure.is_share());
    let adjusted = model.adjusted();
    let merits: Vec<f64> = adjusted.iter().map(|mean| rounded(measure.sign() * mean)).collect();
    let ranks = ranks_of(&merits);
    for (place, counts) in model.resampled_ranks(measure.sign()).into_iter().enumerate() {
        standings[place].adjusted = Some(adjusted[place]);
        standings[place].rank = ranks[place];
        standings[place].rank_counts = counts;
    }
    model.separate_groups()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_result_has_the_last_rank_and_ties_share_theirs() {
        let figures = [2.0, f64::INFINITY, 2.0, 1.0, f64::INFINITY].map(|value| Values::from([(NeuronId(0), value)]));
        let ranks = ranks_on_each_neuron(&figures, -1.0);
        assert_eq!(ranks.iter().map(|ranks| ranks[&NeuronId(0)]).collect::<Vec<_>>(), [2.5, 5.0, 2.5, 1.0, 5.0]);
    }
}
