//! The way of neurons through an analysis: a common soma, a method, and perhaps a gold standard.

use rayon::prelude::*;

use super::{Analysis, Choices, Job, conclude, paper, robust};
use crate::consensus::trace::{Frame, Trace};
use crate::error::{Error, Problem};
use crate::options::Method;
use crate::progress::Stage;
use crate::score::gold::Measurable;
use crate::source::Input;
use crate::source::neuron::{Neuron, Rooting, Scales, common_soma};

/// The default `--join-gap`, in tolerances.
const JOIN_GAP: f64 = 2.5;
/// How far, in tolerances, a member's own root may lie from a soma that was found and not given.
const ROOT_SLACK: f64 = 2.0;

pub(super) fn analyse(job: &Job, gold: Option<&Input>, warnings: &mut Vec<Problem>) -> Result<Analysis, Error> {
    (job.progress)(Stage::Prepare);
    let options = job.options;
    let gold = gold
        .map(|gold| gold.neuron().ok_or(Problem::of(&gold.file, "a gold standard must be an SWC file")))
        .transpose()?;
    let read: Vec<&Neuron> = job.inputs.iter().filter_map(|input| input.neuron()).collect();
    // One member has no scatter, and no vote that the gold standard could sway.
    let scales = Scales::of(&read.iter().copied().chain(gold.filter(|_| read.len() == 1)).collect::<Vec<_>>());
    let tolerance = options.tolerance.unwrap_or(scales.tolerance);
    let soma = options.soma.map_or_else(|| common_soma(&read, tolerance), |soma| options.scaled(soma));
    let slack = if options.soma.is_some() { 0.0 } else { ROOT_SLACK * tolerance };
    let rooting = Rooting {
        soma,
        slack,
        tolerance,
        join_gap: options.join_gap.unwrap_or(JOIN_GAP * tolerance),
        prune: options.prune,
    };
    let rooted: Vec<Neuron> = read.par_iter().map(|neuron| neuron.rooted(&rooting)).collect();
    let frame = Frame { soma, tolerance };

    let method = options.method.unwrap_or(Method::Robust);
    let labelling = match method {
        Method::Robust => robust::label(job, rooted, &frame)?,
        Method::Paper => paper::label_neurons(job, rooted, warnings)?,
    };
    for (member, neuron) in labelling.members.iter().zip(&read).filter(|(member, _)| member.outlier.is_none()) {
        warnings.extend(misplacement(neuron, &frame, scales.size).map(|cause| Problem::of(&member.file, cause)));
    }
    let gold_tolerance = gold.map(|_| options.gold_tolerance.unwrap_or(tolerance));
    let choices = Choices {
        method,
        pivot: None,
        soma: Some(soma),
        tolerance: Some(tolerance),
        gold_tolerance,
        join_gap: Some(rooting.join_gap),
    };
    let mut analysis = conclude(job, labelling, choices);
    if let (Some(gold), Some(tolerance), Some(file)) = (gold, gold_tolerance, &options.gold) {
        (job.progress)(Stage::Gold);
        warnings.extend(misplacement(gold, &frame, scales.size).map(|cause| Problem::of(file, cause)));
        measure_against(gold.rooted(&rooting), &Frame { soma, tolerance }, &mut analysis);
    }
    Ok(analysis)
}

/// Says so if a tracing plainly is not where, or not as large as, the others.
fn misplacement(neuron: &Neuron, frame: &Frame, size: f64) -> Option<&'static str> {
    let bounds = neuron.bounds();
    if bounds.diagonal() > 30.0 * size || (bounds.diagonal() < size / 100.0 && neuron.nodes.len() > 50) {
        Some("its size is far from the others': another unit, or a stray point?")
    } else {
        (bounds.distance_squared(&frame.soma) > size * size).then_some("lies far from the soma: another frame?")
    }
}

fn measure_against(gold: Neuron, frame: &Frame, analysis: &mut Analysis) {
    let count = analysis.members.len();
    let trace = Trace::new(&gold, frame, count);
    let reference = Measurable::new(&gold, &trace);
    let measure = |neuron: &Neuron| Measurable::new(neuron, &Trace::new(neuron, frame, count)).against(&reference);
    rayon::join(
        || analysis.consensus_gold = analysis.consensus.as_ref().map(|consensus| measure(&consensus.neuron)),
        || {
            analysis
                .members
                .par_iter_mut()
                .with_max_len(1)
                .for_each(|member| member.gold = member.shape.neuron().map(measure))
        },
    );
    analysis.gold = Some(gold);
}
