//! `leaderboard.csv` and `differences.csv`, which go by `score` whatever measure leads.

use std::io;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::effects::RESAMPLES;
use super::evaluation::Evaluation;
use super::measure::Measure;
use super::results::Values;
use crate::base::statistics::{ascending, mean, quantile};
use crate::report::file::Out;
use crate::report::sheet::Sheet;
use crate::tables::is_asked_for;

/// The metrics whose means it has, where the study measured them.
const METRICS: [&str; 7] = [
    "gold_diadem",
    "gold_fiber_f1",
    "gold_mes",
    "gold_erl_normalized",
    "gold_length_f1",
    "gold_critical_f1",
    "gold_ssd",
];

pub(super) fn write(evaluation: &Evaluation, out: &mut Out) -> io::Result<()> {
    let (by_score, has_gold) = (evaluation.ranking(Measure::SCORE), evaluation.ranking(Measure::GOLD_SCORE).is_some());
    let is_measured = |measure: &Measure| {
        has_gold && METRICS.contains(&measure.name()) && is_asked_for(measure.name(), &evaluation.options.metrics)
    };
    let metrics = Vec::from_iter(Measure::all().filter(is_measured));
    let header =
        "algorithm,count,mean_rank,mean_score,score_low,score_high,outliers,mean_gold_score,adjusted_score,ahead_of";
    let more: String = metrics.iter().map(|metric| format!(",mean_{metric}")).collect();
    let mut sheet = Sheet::new(out, &format!("{header}{more},no_result"))?;

    let mut algorithms = Vec::from_iter(evaluation.algorithms.iter().filter(|own| own.count() > 0));
    let standing = |algorithm: &str| by_score?.standing(algorithm);
    algorithms.sort_by_key(|own| standing(own.algorithm).map_or((usize::MAX, ""), |own| (own.rank, own.algorithm)));
    for own in algorithms {
        let mean_of = |measure: Measure| Some(evaluation.ranking(measure)?.standing(own.algorithm)?.mean.value);
        let ranks = own.values(|findings, entry| findings.record(entry).number("rank").filter(|_| entry.is_checked));
        let outliers = own.values(|findings, entry| findings.is_outlier(entry).then_some(1.0));
        let standing = standing(own.algorithm);
        sheet.text(own.algorithm).count(own.count()).number(standing.map(|_| mean(ranks.into_values())));
        sheet.number(mean_of(Measure::SCORE)).numbers(standing.and_then(|own| bootstrap(&own.values)));
        sheet.count(outliers.len()).number(mean_of(Measure::GOLD_SCORE)).number(standing.map(|own| own.adjusted));
        sheet.count(by_score.map_or(0, |ranking| ranking.behind(own.algorithm).len()));
        for &metric in &metrics {
            sheet.number(mean_of(metric));
        }
        sheet.count(own.no_result).end()?;
    }
    sheet.finish()
}

pub(super) fn write_differences(evaluation: &Evaluation, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "algorithm,other,count,difference,difference_low,difference_high,holds")?;
    for contrast in evaluation.ranking(Measure::SCORE).into_iter().flat_map(|ranking| &ranking.contrasts) {
        sheet.text(contrast.pair[0]).text(contrast.pair[1]).count(contrast.neurons).number(contrast.test.mean);
        sheet.numbers(contrast.test.interval).raw(&contrast.holds.to_string()).end()?;
    }
    sheet.finish()
}

/// The middle 95% of the mean when the neurons are drawn again with replacement; `None` for one neuron.
fn bootstrap(values: &Values) -> Option<[f64; 2]> {
    let (values, mut rng) = (Vec::from_iter(values.values().copied()), ChaCha8Rng::seed_from_u64(0));
    let means =
        ascending((0..RESAMPLES).map(|_| mean(values.iter().map(|_| values[rng.random_range(0..values.len())]))));
    (values.len() > 1).then(|| [0.025, 0.975].map(|share| quantile(&means, share)))
}

#[cfg(test)]
mod tests {
    use super::super::results::NeuronId;
    use super::*;

    #[test]
    fn the_interval_is_near_the_normal_one_for_many_values() {
        // Half zeros and half ones: the mean's standard error is 0.5 / √400.
        let [low, high] = bootstrap(&(0..).map(NeuronId).zip([0.0, 1.0].repeat(200)).collect()).unwrap();
        assert!((low - 0.451).abs() < 0.005 && (high - 0.549).abs() < 0.005, "{low} {high}");
    }
}
