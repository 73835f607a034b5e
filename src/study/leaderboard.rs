//! Each algorithm across all neurons.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::effects::{self, Difference, Scores};
use crate::base::error::Problem;
use crate::base::statistics::{ascending, mean, quantile};
use crate::report::file::Out;
use crate::report::sheet::Sheet;
use crate::source::table;

const RESAMPLES: usize = 2000;
/// The metrics whose means the leaderboard has, where the study measured them.
const METRICS: [&str; 7] = [
    "gold_diadem",
    "gold_fiber_f1",
    "gold_mes",
    "gold_erl_normalized",
    "gold_length_f1",
    "gold_critical_f1",
    "gold_ssd",
];

/// How one algorithm did on one neuron.
pub(crate) struct Entry {
    pub algorithm: String,
    pub score: f64,
    pub is_outlier: bool,
    rank: f64,
    gold_score: Option<f64>,
    metrics: [Option<f64>; METRICS.len()],
}

pub(crate) struct Standing {
    pub algorithm: String,
    pub neurons: usize,
    pub mean_rank: f64,
    pub mean_score: f64,
    /// The middle 95% of the mean score when neurons are drawn again with replacement.
    pub interval: [f64; 2],
    pub outliers: usize,
    pub mean_gold_score: Option<f64>,
    /// Its expected mean score, had it traced every neuron.
    pub adjusted_score: f64,
    scores: Scores,
    mean_metrics: [Option<f64>; METRICS.len()],
}

pub(crate) struct Leaderboard {
    /// By adjusted score.
    pub standings: Vec<Standing>,
    /// By places in `standings`.
    differences: Vec<Difference>,
    separate_groups: usize,
}

/// Best first. They always come from the stored report, so that a fresh run and a resumed one agree to the digit.
///
/// `algorithms` has each file's, by its path in the report.
pub(super) fn entries(algorithms: &HashMap<&str, &str>, folder: &Path) -> Result<Vec<Entry>, Problem> {
    let entry = |(_, [file, rank, score, outlier, gold_score, metrics @ ..]): table::Row<{ 5 + METRICS.len() }>| {
        let algorithm = *algorithms.get(file.as_str())?;
        let (rank, score, gold_score) = (rank.parse().ok()?, score.parse().ok()?, gold_score.parse().ok());
        let metrics = metrics.map(|metric| metric.parse().ok());
        Some(Entry { algorithm: algorithm.to_owned(), rank, score, is_outlier: outlier == "true", gold_score, metrics })
    };
    let columns = [&["file", "rank", "score", "outlier", "gold_score"], &METRICS[..]].concat();
    let rows = table::read(&folder.join("members.csv"), std::array::from_fn(|column| columns[column]), 1)?;
    let mut entries: Vec<_> = rows.into_iter().filter_map(entry).collect();
    entries.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    Ok(entries)
}

impl Standing {
    /// An algorithm with several files for one neuron counts once there, with their mean.
    fn new(algorithm: &str, neurons: &BTreeMap<usize, Vec<&Entry>>) -> Self {
        let per_neuron = |figure: &dyn Fn(&Entry) -> Option<f64>| -> Scores {
            let mut means = Scores::new();
            for (&neuron, entries) in neurons {
                let known: Vec<f64> = entries.iter().filter_map(|entry| figure(entry)).collect();
                if !known.is_empty() {
                    means.insert(neuron, mean(known));
                }
            }
            means
        };
        let scores = per_neuron(&|entry| Some(entry.score));
        let mean_if_any = |known: Scores| (!known.is_empty()).then(|| mean(known.into_values()));
        Self {
            algorithm: algorithm.to_owned(),
            neurons: neurons.len(),
            mean_rank: mean(per_neuron(&|entry| Some(entry.rank)).into_values()),
            mean_score: mean(scores.values().copied()),
            interval: bootstrap(&scores.values().copied().collect::<Vec<_>>()),
            outliers: neurons.values().filter(|entries| entries.iter().any(|entry| entry.is_outlier)).count(),
            mean_gold_score: mean_if_any(per_neuron(&|entry| entry.gold_score)),
            mean_metrics: std::array::from_fn(|metric| mean_if_any(per_neuron(&|entry| entry.metrics[metric]))),
            adjusted_score: 0.0,
            scores,
        }
    }
}

impl Leaderboard {
    pub(super) fn new<'a>(neurons: impl Iterator<Item = &'a [Entry]>) -> Self {
        let mut results = BTreeMap::<&str, BTreeMap<usize, Vec<&Entry>>>::new();
        for (neuron, entries) in neurons.enumerate() {
            for entry in entries {
                results.entry(&entry.algorithm).or_default().entry(neuron).or_default().push(entry);
            }
        }
        let mut standings: Vec<_> =
            results.iter().map(|(algorithm, neurons)| Standing::new(algorithm, neurons)).collect();
        let scores: Vec<Scores> = standings.iter().map(|standing| standing.scores.clone()).collect();
        for (standing, adjusted) in standings.iter_mut().zip(effects::adjusted_scores(&scores)) {
            standing.adjusted_score = adjusted;
        }
        standings.sort_by(|a, b| b.adjusted_score.total_cmp(&a.adjusted_score));
        let differences = effects::differences(&standings.iter().map(|standing| &standing.scores).collect::<Vec<_>>());
        Self { standings, differences, separate_groups: effects::separate_groups(&scores) }
    }

    /// The places of the algorithms over which the one at `place` has a lead that holds.
    pub fn behind(&self, place: usize) -> Vec<usize> {
        let loser = |difference: &Difference| {
            let [first, second] = difference.pair;
            let [winner, loser] = if difference.mean > 0.0 { [first, second] } else { [second, first] };
            (difference.holds && winner == place).then_some(loser)
        };
        self.differences.iter().filter_map(loser).collect()
    }

    /// How far the order can be trusted, in sentences.
    pub fn verdict(&self) -> Vec<String> {
        const MOST_NAMED: usize = 6;
        let [leader, others @ ..] = &self.standings[..] else { return Vec::new() };
        let behind = self.behind(0);
        let rivals = others.iter().zip(1..).filter(|(_, place)| !behind.contains(place));
        let mut rivals: Vec<String> = rivals.map(|(rival, _)| rival.algorithm.clone()).collect();
        if rivals.len() > MOST_NAMED {
            let unnamed = rivals.split_off(MOST_NAMED).len();
            rivals.push(format!("and {unnamed} more"));
        }
        let mut sentences = Vec::new();
        if !rivals.is_empty() {
            sentences.push(format!("{} leads, but cannot be told apart from {}.", leader.algorithm, rivals.join(", ")));
        } else if !others.is_empty() {
            sentences.push(format!("{} leads, and its lead holds over every other algorithm.", leader.algorithm));
        }
        if self.separate_groups > 1 {
            sentences.push(format!(
                "The algorithms form {} groups that share no neuron, so the order between groups means nothing.",
                self.separate_groups
            ));
        }
        sentences
    }

    pub(super) fn write(&self, out: &mut Out) -> io::Result<()> {
        let header = "algorithm,count,mean_rank,mean_score,score_low,score_high,outliers,mean_gold_score,adjusted_score,ahead_of";
        let is_measured =
            |metric: &usize| self.standings.iter().any(|standing| standing.mean_metrics[*metric].is_some());
        let metrics: Vec<usize> = (0..METRICS.len()).filter(is_measured).collect();
        let more: String = metrics.iter().map(|&metric| format!(",mean_{}", METRICS[metric])).collect();
        let mut sheet = Sheet::new(out, &format!("{header}{more}"))?;
        for (place, standing) in self.standings.iter().enumerate() {
            sheet.text(&standing.algorithm).count(standing.neurons).numbers([standing.mean_rank, standing.mean_score]);
            sheet.numbers(standing.interval).count(standing.outliers).number(standing.mean_gold_score);
            sheet.number(standing.adjusted_score).count(self.behind(place).len());
            for &metric in &metrics {
                sheet.number(standing.mean_metrics[metric]);
            }
            sheet.end()?;
        }
        sheet.finish()
    }

    pub(super) fn write_differences(&self, out: &mut Out) -> io::Result<()> {
        let mut sheet = Sheet::new(out, "algorithm,other,count,difference,difference_low,difference_high,holds")?;
        for difference in &self.differences {
            let [first, second] = difference.pair.map(|place| &self.standings[place].algorithm);
            sheet.text(first).text(second).count(difference.neurons).number(difference.mean);
            sheet.numbers(difference.interval).raw(&difference.holds.to_string()).end()?;
        }
        sheet.finish()
    }
}

fn bootstrap(values: &[f64]) -> [f64; 2] {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let means =
        ascending((0..RESAMPLES).map(|_| mean(values.iter().map(|_| values[rng.random_range(0..values.len())]))));
    [0.025, 0.975].map(|share| quantile(&means, share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_near_the_normal_one_for_many_values() {
        // Half zeros and half ones: the mean's standard error is 0.5 / √400.
        let [low, high] = bootstrap(&[0.0, 1.0].repeat(200));
        assert!((low - 0.451).abs() < 0.005 && (high - 0.549).abs() < 0.005, "{low} {high}");
    }
}
