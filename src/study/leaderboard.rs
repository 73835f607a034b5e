//! Each algorithm across all neurons.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::plan::Subject;
use crate::error::Problem;
use crate::geometry::{ascending, mean, quantile};
use crate::report::folder::Out;
use crate::report::sheet::Sheet;
use crate::source::table;

const RESAMPLES: usize = 2000;

/// How one algorithm did on one neuron.
pub(crate) struct Entry {
    pub algorithm: String,
    pub score: f64,
    pub is_outlier: bool,
    rank: f64,
    gold_score: Option<f64>,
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
}

/// Best first. They always come from the stored report, so that a fresh run and a resumed one agree to the digit.
pub(super) fn entries(subject: &Subject, folder: &Path) -> Result<Vec<Entry>, Problem> {
    let entry = |(_, [file, rank, score, outlier, gold_score]): table::Row<5>| {
        let (_, algorithm) = subject.members.iter().find(|(member, _)| member.to_string_lossy().trim() == file)?;
        let (rank, score, gold_score) = (rank.parse().ok()?, score.parse().ok()?, gold_score.parse().ok());
        Some(Entry { algorithm: algorithm.clone(), rank, score, is_outlier: outlier == "true", gold_score })
    };
    let rows = table::read(&folder.join("members.csv"), ["file", "rank", "score", "outlier", "gold_score"], 1)?;
    let mut entries: Vec<_> = rows.into_iter().filter_map(entry).collect();
    entries.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    Ok(entries)
}

/// By mean score. An algorithm with several files for one neuron counts once there, with their mean.
pub(super) fn standings<'a>(neurons: impl Iterator<Item = &'a [Entry]>) -> Vec<Standing> {
    let mut results = BTreeMap::<&str, BTreeMap<usize, Vec<&Entry>>>::new();
    for (neuron, entries) in neurons.enumerate() {
        entries
            .iter()
            .for_each(|entry| results.entry(&entry.algorithm).or_default().entry(neuron).or_default().push(entry));
    }
    let standing = |(algorithm, neurons): (&str, BTreeMap<usize, Vec<&Entry>>)| {
        let per_neuron = |figure: fn(&Entry) -> Option<f64>| -> Vec<f64> {
            let known =
                neurons.values().map(|entries| entries.iter().filter_map(|entry| figure(entry)).collect::<Vec<_>>());
            known.filter(|figures| !figures.is_empty()).map(mean).collect()
        };
        let (scores, gold_scores) = (per_neuron(|entry| Some(entry.score)), per_neuron(|entry| entry.gold_score));
        Standing {
            algorithm: algorithm.to_owned(),
            neurons: neurons.len(),
            mean_rank: mean(per_neuron(|entry| Some(entry.rank))),
            interval: bootstrap(&scores),
            mean_score: mean(scores),
            outliers: neurons.values().filter(|entries| entries.iter().any(|entry| entry.is_outlier)).count(),
            mean_gold_score: (!gold_scores.is_empty()).then(|| mean(gold_scores)),
        }
    };
    let mut standings: Vec<_> = results.into_iter().map(standing).collect();
    standings.sort_by(|a, b| b.mean_score.total_cmp(&a.mean_score));
    standings
}

fn bootstrap(values: &[f64]) -> [f64; 2] {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let means =
        ascending((0..RESAMPLES).map(|_| mean(values.iter().map(|_| values[rng.random_range(0..values.len())]))));
    [0.025, 0.975].map(|share| quantile(&means, share))
}

pub(super) fn write(standings: &[Standing], out: &mut Out) -> io::Result<()> {
    let mut sheet =
        Sheet::new(out, "algorithm,count,mean_rank,mean_score,score_low,score_high,outliers,mean_gold_score")?;
    for standing in standings {
        sheet.text(&standing.algorithm).count(standing.neurons).numbers([standing.mean_rank, standing.mean_score]);
        sheet.numbers(standing.interval).count(standing.outliers).number(standing.mean_gold_score).end()?;
    }
    sheet.finish()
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
