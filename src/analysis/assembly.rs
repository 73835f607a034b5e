//! Puts the stages' results together as one [`Analysis`].

use std::sync::Arc;

use super::centering::{Centered, Centering};
use super::gold::{GoldFindings, Proofread};
use super::imaging::Imaging;
use super::labelling::{Labelled, Labelling};
use super::robust::{Scored, Verdict};
use super::{Analysis, Choices, FrameFit, Job, Kinship, Member, names};
use crate::base::MemberId;
use crate::base::error::{Error, Problem};
use crate::morphometry::summary::Morphometrics;
use crate::source::{Content, discover};

/// What was asked for.
pub(super) struct Request<'a> {
    pub job: &'a Job<'a>,
    pub skipped: &'a [Problem],
    /// Before the files had their say.
    pub given_scale: [f64; 3],
}

/// What was found.
pub(super) struct Stages {
    pub choices: Choices,
    pub kinships: Vec<Option<Kinship>>,
    pub frames: Vec<FrameFit>,
    pub labelling: Labelling,
    /// Only the robust method has one.
    pub verdict: Option<Verdict>,
    pub centering: Centering,
    pub gold: Option<GoldFindings>,
    pub imaging: Option<Arc<Imaging>>,
}

/// For each of `count` members, its entry in `list` if there is a list.
fn each<T>(list: Option<Vec<T>>) -> impl Iterator<Item = Option<T>> {
    list.into_iter().flatten().map(Some).chain(std::iter::repeat_with(|| None))
}

pub(super) fn assemble(Request { job, skipped, given_scale }: Request, stages: Stages) -> Result<Analysis, Error> {
    let Stages { choices, kinships, mut frames, labelling, verdict, centering, gold, imaging } = stages;
    let (scored, voted) = verdict.map(|verdict| (verdict.members, verdict.voted)).unzip();
    let (measured, gold) = gold.map(|gold| (gold.members, gold.rest)).unzip();
    let members = members(job, labelling.members, centering.members, scored, measured, kinships);

    let (mut options, mut warnings) = (job.options.clone(), Vec::new());
    warnings.extend(voted.iter().flat_map(|voted| voted.warnings.clone()));
    warnings.extend(gold.iter().flat_map(|gold| gold.warnings.clone()));
    frames.extend(gold.iter().flat_map(|gold| gold.frames.clone()));
    warnings.extend(imaging.iter().flat_map(|own| own.warnings.clone()));
    warnings.extend(job.corrections.conclude(&mut options));

    let datasets: Option<Vec<_>> = job.inputs.iter().map(|input| input.dataset.as_ref()).collect();
    let inputs = job.inputs.iter().map(Arc::as_ref).chain(job.gold);
    let originals =
        inputs.filter_map(|input| Some((discover::source_file(&input.file).into(), input.original.clone()?)));
    let gold_morphometrics = gold.as_ref().map(|gold| gold.morphometrics);
    let (gold, gold_errors, of_consensus, wrong_in_consensus) = gold
        .map(|gold| (Some(gold.neuron), gold.errors, gold.of_consensus, gold.wrong_in_consensus))
        .unwrap_or_default();
    let (of_consensus, consensus_at_gold) = of_consensus.unzip();
    let (consensus_gold, consensus_metrics) = of_consensus.map(|own| (own.scores, own.metrics)).unzip();
    let (consensus, findings) = voted.map(|voted| ((voted.consensus, voted.shape), voted.findings)).unzip();
    let ((consensus, consensus_shape), findings) = (consensus.unzip(), findings.unwrap_or_default());
    Ok(Analysis {
        options,
        choices,
        members,
        center: centering.center,
        consensus,
        consensus_shape,
        gold,
        consensus_gold,
        consensus_metrics,
        gold_errors,
        frames,
        hotspots: findings.hotspots,
        questions: findings.questions,
        cable_in_doubt: findings.cable_in_doubt,
        image: imaging.as_ref().map(|own| own.image.clone()),
        image_vote: imaging.map(|own| own.vote),
        suggestions: centering.suggestions,
        skipped: skipped.to_vec(),
        warnings,
        chance_of_order: findings.chance_of_order,
        dataset: datasets.map(|all| all[0].clone()).filter(|name| !name.is_empty()),
        given_scale,
        originals: originals.collect(),
        label_names: labelling.names,
        deciding_labels: labelling.positions.len(),
        label_positions: labelling.positions,
        distances: centering.distances,
        mean_distances: centering.mean_distances,
        evidence: findings.evidence,
        families: findings.families,
        gold_morphometrics,
        consensus_at_gold,
        wrong_in_consensus,
    })
}

fn members(
    job: &Job,
    labelled: Vec<Labelled>,
    centered: Vec<Centered>,
    scored: Option<Vec<Scored>>,
    measured: Option<Vec<Proofread>>,
    kinships: Vec<Option<Kinship>>,
) -> Vec<Member> {
    let scores: Vec<f64> = match &scored {
        Some(scored) => scored.iter().map(|member| member.score).collect(),
        None => centered.iter().map(|member| member.consistency.cable.mean).collect(),
    };
    let ranks = ranks(job, &scores);
    let names = names::of(&job.inputs.iter().map(|input| input.file.as_path()).collect::<Vec<_>>());
    let (mut scored, mut measured) = (each(scored), each(measured));
    let mut members = Vec::new();
    for (index, ((labelled, centered), (name, short_name))) in labelled.into_iter().zip(centered).zip(names).enumerate()
    {
        let (input, scored) = (&job.inputs[index], scored.next().flatten());
        let proofread = measured.next().flatten();
        let at_gold = proofread.as_ref().map(|own| own.morphometrics);
        let (measured, against_gold) = proofread.map(|own| (own.measured, own.diagnosis)).unzip();
        let (gold, metrics) = measured.map(|own| (own.scores, own.metrics)).unzip();
        let figures = scored.as_ref().map(|scored| scored.figures);
        let (node_confidence, lacks, against_consensus) =
            scored.map(|own| (Some(own.node_confidence), Some(own.lacks), own.diagnosis)).unwrap_or_default();
        members.push(Member {
            id: MemberId(index),
            file: input.file.clone(),
            name,
            short_name,
            morphometrics: labelled.shape.neuron().map(Morphometrics::of),
            shape: labelled.shape,
            field: if let Content::Tree(_, field) = &input.content { field.clone() } else { None },
            rank: ranks[index],
            score: scores[index],
            outlier: figures.and_then(|figures| figures.outlier),
            in_center: centered.is_counted,
            agreement: figures.map(|figures| figures.agreement),
            vote: figures.map(|figures| figures.vote),
            kinship: kinships[index],
            gold,
            metrics,
            diagnosis: against_gold.or(against_consensus),
            at_gold,
            is_saved_result: input.is_saved_result(),
            given: input.given(),
            camp: figures.and_then(|figures| figures.camp),
            cable_drawn_twice: figures.map(|figures| figures.cable_drawn_twice),
            on_signal: figures.and_then(|figures| figures.on_signal),
            node_confidence,
            lacks,
            interleaving_distance: centered.interleaving_distance,
            mean_distance: centered.mean_distance,
            matched_by: labelled.matched_by,
            consistency: centered.consistency.of_labels,
            cable_consistency: centered.consistency.cable,
        });
    }
    members
}

/// Each member's, from 1.
fn ranks(job: &Job, scores: &[f64]) -> Vec<usize> {
    // Rounded, so that members with equal scores stand in the order of their paths in any unit.
    let mut order = job.by_path.clone();
    order.sort_by_key(|&member| std::cmp::Reverse((scores[member] * 1e6).round() as u32));
    let mut ranks = vec![0; scores.len()];
    for (member, rank) in order.into_iter().zip(1..) {
        ranks[member] = rank;
    }
    ranks
}
