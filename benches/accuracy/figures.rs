//! What is measured on one neuron.

use std::collections::BTreeMap;

use arborage::swc::Morphology;
use arborage::{Analysis, Member, Method, Options, Tuning};

use crate::Outcome;
use crate::data::{Case, Trial, as_morphology, run};

/// A rank correlation among fewer members says little.
const FEWEST_RANKED: usize = 7;
/// Two members differ clearly if their gold scores do by this much.
const CLEAR_DIFFERENCE: f64 = 0.05;
/// A rival with less cable F1 than this lies in another frame, and is no rival.
const LEAST_RIVAL: f64 = 0.1;

/// For each figure, its values.
#[derive(Default, Clone)]
pub struct Figures(pub BTreeMap<String, Vec<f64>>);

impl Figures {
    pub fn add(&mut self, name: impl Into<String>, value: f64) {
        self.0.entry(name.into()).or_default().push(value);
    }

    pub fn pooled<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut pooled = Self::default();
        for (name, values) in all.into_iter().flat_map(|figures| &figures.0) {
            pooled.0.entry(name.clone()).or_default().extend(values);
        }
        pooled
    }

    /// The mean of the means of the figures whose names start so.
    pub fn mean_of(&self, start: &str) -> f64 {
        let named = self.0.iter().filter(|(name, _)| name.starts_with(start));
        mean(&named.map(|(_, values)| mean(values)).collect::<Vec<_>>())
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// Equal values share their mean rank.
pub fn spearman(a: &[f64], b: &[f64]) -> f64 {
    let centred = |values: &[f64]| -> Vec<f64> {
        let rank = |own: &f64| values.iter().map(|other| f64::from(own > other) - f64::from(own < other)).sum();
        values.iter().map(rank).collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (centred(a), centred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt().max(f64::MIN_POSITIVE)
}

fn ranking(analysis: &Analysis, trial: &Trial, figure: fn(&Member) -> f64) -> f64 {
    spearman(&analysis.members.iter().map(figure).collect::<Vec<_>>(), &trial.truth)
}

/// The figures of the robust method that depend on `tuning`.
pub fn tuned(case: &Case, tuning: &Tuning) -> Outcome<Figures> {
    let mut options = Options::default();
    options.tuning = tuning.clone();
    let mut figures = Figures::default();
    for (index, trial) in case.trials.iter().enumerate() {
        let analysis = run(&trial.ensemble, &options)?;
        let size = if index == 0 { "all".to_owned() } else { trial.truth.len().to_string() };
        if index > 0 {
            for right in pairs_in_order(&analysis, trial) {
                figures.add(format!("ranking: pairs in order, {size} members"), right);
            }
        } else if trial.truth.len() >= FEWEST_RANKED {
            figures.add("ranking: Spearman, all members", ranking(&analysis, trial, |member| member.score));
        }
        let quality = case.score(&consensus(&analysis)?, case.tolerance)?.agreement.score();
        let best = trial.truth.iter().copied().fold(0.0, f64::max);
        figures.add(format!("consensus: lead on the best of {size} members"), quality - best);
    }
    Ok(figures)
}

fn consensus(analysis: &Analysis) -> Outcome<Morphology> {
    as_morphology(&analysis.consensus.as_ref().ok_or("there is no consensus")?.neuron)
}

/// For each pair that differs clearly: 1 if the better one scores higher, and a half for a tie.
fn pairs_in_order(analysis: &Analysis, trial: &Trial) -> Vec<f64> {
    let members = || analysis.members.iter().map(|member| member.score).zip(&trial.truth);
    let mut right = Vec::new();
    for (score, truth) in members() {
        for (other, _) in members().filter(|&(_, other)| *truth > other + CLEAR_DIFFERENCE) {
            right.push(f64::from(score > other).midpoint(f64::from(score >= other)));
        }
    }
    right
}

/// The whole ensemble's result beside the paper's method and the rival consensus.
pub fn against_others(case: &Case, tuning: &Tuning) -> Outcome<Figures> {
    let (whole, mut figures, mut options) = (&case.trials[0], Figures::default(), Options::default());
    options.tuning = tuning.clone();
    let own = consensus(&run(&whole.ensemble, &options)?)?;
    figures.add("tips: the consensus's over the gold standard's", own.tips() as f64 / case.gold.tips() as f64);
    // Cable is judged at half the tolerance, since nearly any consensus passes at the whole.
    let judge = |tracing: &Morphology| -> Outcome<[f64; 2]> {
        let (strict, loose) = (case.score(tracing, case.tolerance / 2.0)?, case.score(tracing, case.tolerance)?);
        Ok([strict.agreement.f1(), loose.agreement.path])
    };
    if let Some(theirs) = case.rival.as_ref().map(judge).transpose()?.filter(|&[f1, _]| f1 > LEAST_RIVAL) {
        for (whose, [f1, path]) in [("our", judge(&own)?), ("its", theirs)] {
            figures.add(format!("with a rival: {whose} cable F1"), f1);
            figures.add(format!("with a rival: {whose} path agreement"), path);
        }
    }
    if whole.truth.len() >= FEWEST_RANKED {
        options.method = Some(Method::Paper);
        let paper = run(&whole.ensemble, &options)?;
        figures.add("paper: Spearman of mean consistency", ranking(&paper, whole, |member| member.score));
        figures.add("paper: Spearman of the distance", ranking(&paper, whole, |member| -member.interleaving_distance));
    }
    Ok(figures)
}
