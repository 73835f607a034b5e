//! What is measured on one neuron.

use std::collections::BTreeMap;

use arborage::{Analysis, ErrorKind, Member, Method, Options, Tuning};

use crate::Outcome;
use crate::data::{Case, Kind, NodeTruth, Trial, Truths, nodes, run};
use crate::truth::Cable;

/// A rank correlation among fewer members says little.
const FEWEST_RANKED: usize = 7;
/// Two members differ clearly if their qualities do by this much.
pub const CLEAR_DIFFERENCE: f64 = 0.05;
/// A rival with less cable F1 than this lies in another frame, and is no rival.
const LEAST_RIVAL: f64 = 0.1;

const SPOTS_CHECKED: usize = 5;
/// Two figures with one value for each ensemble, in step.
pub const TOLD: &str = "confidence: as stated";
pub const FOUND: &str = "confidence: the consensus's quality";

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
    let (mut figures, mut threes) = (Figures::default(), 0);
    for trial in &case.trials {
        if trial.kind == Kind::Unscreened {
            continue;
        }
        let analysis = run(&trial.ensemble, &options)?;
        let (size, is_whole) = (trial.name(), trial.kind == Kind::All);
        if !is_whole {
            for right in pairs_in_order(&analysis, trial, Member::mean_consistency) {
                figures.add(format!("consistency: pairs in order, {size}"), right);
            }
            for right in pairs_in_order(&analysis, trial, |member| member.score) {
                figures.add(format!("ranking: pairs in order, {size}"), right);
            }
        } else if trial.truth.len() >= FEWEST_RANKED {
            figures.add("ranking: Spearman, all members", ranking(&analysis, trial, |member| member.score));
            figures.add("consistency: Spearman of the mean", ranking(&analysis, trial, Member::mean_consistency));
            figures.add("distance: Spearman of the worst", ranking(&analysis, trial, |own| -own.interleaving_distance));
            figures.add("distance: Spearman of the mean", ranking(&analysis, trial, |own| -own.mean_distance));
        }
        let quality = case.consensus(&analysis)?.quality(&case.gold);
        let best = trial.truth.iter().copied().fold(0.0, f64::max);
        figures.add(format!("consensus: lead on the best of {size}"), quality - best);
        let of_center = Cable::new(&analysis.center.neuron, case.tolerance).quality(&case.gold);
        figures.add(format!("1-center: lead on the consensus, {size}"), of_center - quality);
        figures.add(
            "soma: found where the gold standard has it",
            analysis.choices.soma.is_some_and(|soma| case.gold.starts_near(soma)).into(),
        );
        let told = analysis.consensus.as_ref().map_or(0.0, |consensus| consensus.confidence);
        figures.add(format!("confidence: error, {size}"), (told - quality).abs());
        // The whole ensemble and two draws of three, so that small ensembles do not swamp the correlation.
        if is_whole || (trial.truth.len() == 3 && threes < 2) {
            threes += usize::from(!is_whole);
            figures.add(TOLD, told);
            figures.add(FOUND, quality);
        }
        if is_whole {
            add_local(case, &analysis, &mut figures);
            add_rival(case, &analysis, &mut figures)?;
        }
    }
    Ok(figures)
}

/// The area under the ROC curve: how often a right node has more confidence than a wrong one.
fn area(nodes: &[(f32, bool)]) -> Option<f64> {
    let mut wrong: Vec<f32> = nodes.iter().filter(|node| node.1).map(|node| node.0).collect();
    wrong.sort_by(f32::total_cmp);
    let beaten = |own: f32| wrong.partition_point(|&other| other < own) + wrong.partition_point(|&other| other <= own);
    let shares: Vec<f64> =
        nodes.iter().filter(|node| !node.1).map(|node| beaten(node.0) as f64 / 2.0 / wrong.len() as f64).collect();
    (!wrong.is_empty() && !shares.is_empty()).then(|| mean(&shares))
}

/// The confidence of each node of `member` that was judged, and its truth.
fn judged<'a>(member: &'a Member, truths: &'a Truths) -> impl Iterator<Item = (f32, NodeTruth)> + 'a {
    let confidences = nodes(member).iter().zip(member.node_confidence.iter().flatten());
    confidences.filter_map(|(node, &confidence)| Some((confidence, *truths.get(&node.id)?)))
}

pub fn false_cable_area(member: &Member, truths: &Truths) -> Option<f64> {
    area(&Vec::from_iter(judged(member, truths).map(|(confidence, truth)| (confidence, !truth.is_on_neuron))))
}

/// The figures of nodes and junctions, for each member that is no outlier.
fn add_local(case: &Case, analysis: &Analysis, figures: &mut Figures) {
    for (member, truths) in analysis.members.iter().zip(&case.nodes).filter(|(member, _)| member.outlier.is_none()) {
        let on_neuron = judged(member, truths).filter(|(_, truth)| truth.is_on_neuron);
        let wiring = area(&Vec::from_iter(on_neuron.map(|(confidence, truth)| (confidence, truth.is_miswired))));
        let mut by_consistency = Vec::new();
        for (node, &consistency) in nodes(member).iter().zip(&member.cable_consistency.of_nodes) {
            if let Some(truth) = truths.get(&node.id).filter(|truth| truth.is_on_neuron) {
                by_consistency.push((consistency, truth.is_miswired));
            }
        }
        let areas = [
            ("false cable", false_cable_area(member, truths)),
            ("wrong wiring", wiring),
            ("wiring by consistency", area(&by_consistency)),
        ];
        for (name, area) in areas {
            if let Some(area) = area {
                figures.add(format!("nodes: ROC area, {name}"), area);
            }
        }
        let own = analysis.hotspots.iter().filter(|spot| spot.member == member.id && spot.kind == ErrorKind::Rewired);
        let mut true_ones = 0.0;
        for spot in own.take(SPOTS_CHECKED) {
            let is_true = f64::from(case.members[member.id.index()].has_fault_at(spot.position, &case.gold));
            figures.add("rewired: confirmed", is_true);
            true_ones += is_true;
        }
        figures.add("rewired: true ones of a member's first five", true_ones);
    }
}

/// For each pair that differs clearly: 1 if the better one has the higher `figure`, and a half for a tie.
pub fn pairs_in_order(analysis: &Analysis, trial: &Trial, figure: fn(&Member) -> f64) -> Vec<f64> {
    let members = || analysis.members.iter().map(figure).zip(&trial.truth);
    let mut right = Vec::new();
    for (score, truth) in members() {
        for (other, _) in members().filter(|&(_, other)| *truth > other + CLEAR_DIFFERENCE) {
            right.push(f64::from(score > other).midpoint(f64::from(score >= other)));
        }
    }
    right
}

/// The whole ensemble's result beside the rival consensus.
fn add_rival(case: &Case, analysis: &Analysis, figures: &mut Figures) -> Outcome {
    let own = case.consensus(analysis)?;
    let tips = analysis.consensus_shape.as_ref().map_or(0, |shape| shape.tree().leaves().count());
    figures.add("tips: the consensus's over the gold standard's", tips as f64 / case.gold_morphometrics.tips as f64);
    // Cable is judged at half the tolerance, since nearly any consensus passes at the whole.
    let judge = |tracing: &Cable| [tracing.f1(&case.gold, case.tolerance / 2.0), tracing.path_agreement(&case.gold)];
    if let Some(theirs) = case.rival.as_ref().map(judge).filter(|&[f1, _]| f1 > LEAST_RIVAL) {
        for (whose, [f1, path]) in [("our", judge(&own)), ("its", theirs)] {
            figures.add(format!("with a rival: {whose} cable F1"), f1);
            figures.add(format!("with a rival: {whose} path agreement"), path);
        }
    }
    Ok(())
}

pub fn of_paper(whole: &Trial) -> Outcome<Figures> {
    let (mut figures, mut options) = (Figures::default(), Options::default());
    if whole.truth.len() >= FEWEST_RANKED {
        options.method = Some(Method::Paper);
        let paper = run(&whole.ensemble, &options)?;
        figures.add("paper: Spearman of mean consistency", ranking(&paper, whole, |member| member.score));
        figures.add("paper: Spearman of the distance", ranking(&paper, whole, |member| -member.interleaving_distance));
    }
    Ok(figures)
}
