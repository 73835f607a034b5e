//! The way of neurons through an analysis: a common soma, a method, and perhaps a gold standard.

use rayon::prelude::*;

use super::{Analysis, Choices, Job, conclude, paper, robust};
use crate::consensus::trace::{Frame, Trace};
use crate::error::{Error, Problem};
use crate::options::Method;
use crate::progress::Stage;
use crate::score::gold::Standard;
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
    let voters: Vec<_> = job.voters.iter().map(|&member| read[member]).collect();
    // One member has no scatter, and no vote that the gold standard could sway.
    let scales = Scales::of(&voters.iter().copied().chain(gold.filter(|_| voters.len() == 1)).collect::<Vec<_>>());
    let tolerance = options.tolerance.unwrap_or(scales.tolerance);
    let soma = options.soma.map_or_else(|| common_soma(&voters, tolerance), |soma| options.scaled(soma));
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
    let gold_frame = Frame { soma, tolerance: options.gold_tolerance.unwrap_or(tolerance) };
    let gold_tolerance = gold.map(|_| gold_frame.tolerance);
    let choices = Choices {
        method,
        pivot: None,
        soma: Some(soma),
        tolerance: Some(tolerance),
        gold_tolerance,
        join_gap: Some(rooting.join_gap),
    };
    let mut compare = |rooted| {
        let labelling = match method {
            Method::Robust => robust::label(job, rooted, &frame)?,
            Method::Paper => paper::label_neurons(job, rooted, warnings)?,
        };
        conclude(job, labelling, choices)
    };
    let analysis = match gold {
        Some(gold) => with_gold(job, rooted, gold.rooted(&rooting), &gold_frame, compare)?,
        None => compare(rooted)?,
    };
    let members = analysis.members.iter().zip(read).filter(|(member, _)| member.outlier.is_none());
    for (file, neuron) in members.map(|(member, neuron)| (&member.file, neuron)).chain(options.gold.iter().zip(gold)) {
        warnings.extend(misplacement(neuron, &frame, scales.size).map(|cause| Problem::of(file, cause)));
    }
    Ok(analysis)
}

/// Says so if a tracing plainly is not where, or not as large as, the others.
fn misplacement(neuron: &Neuron, frame: &Frame, size: f64) -> Option<&'static str> {
    let bounds = neuron.bounds();
    if bounds.diagonal() > 30.0 * size || (bounds.diagonal() < size / 100.0 && neuron.nodes.len() > 50) {
        Some("its size is far from the others': another unit, or a stray point?")
    } else {
        (bounds.distance(&frame.soma) > size).then_some("lies far from the soma: another frame?")
    }
}

/// The members are measured against `gold` beside the comparison, in the time that its serial steps leave.
fn with_gold(
    job: &Job,
    members: Vec<Neuron>,
    gold: Neuron,
    frame: &Frame,
    compare: impl FnOnce(Vec<Neuron>) -> Result<Analysis, Problem> + Send,
) -> Result<Analysis, Problem> {
    let trace = Trace::new(&gold, frame, members.len());
    let standard = Standard::new(&gold, &trace);
    let measure = |neuron: &Neuron| standard.measure(neuron, &Trace::new(neuron, frame, members.len()));
    let (analysis, scores) = rayon::join(
        || compare(members.clone()).inspect(|_| (job.progress)(Stage::Gold)),
        || members.par_iter().with_max_len(1).map(measure).collect::<Vec<_>>(),
    );
    let mut analysis = analysis?;
    analysis.members.iter_mut().zip(scores).for_each(|(member, scores)| member.gold = Some(scores));
    analysis.consensus_gold = analysis.consensus.as_ref().map(|consensus| measure(&consensus.neuron));
    Ok(Analysis { gold: Some(gold), ..analysis })
}
