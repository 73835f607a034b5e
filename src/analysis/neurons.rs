//! The way of neurons through an analysis: a common frame and soma, a method, and perhaps a gold standard.

use std::sync::Arc;

use rayon::prelude::*;

use super::cells::Cells;
use super::placing::{self, Placement};
use super::{Analysis, Choices, Job, Kinship, conclude, gold, notes, paper, robust};
use crate::base::MemberId;
use crate::base::error::{Error, Problem, ProblemKind};
use crate::base::numbers::brief;
use crate::base::progress::Stage;
use crate::cable::trace::{Budget, Frame};
use crate::geometry::Point;
use crate::options::{Method, Options};
use crate::prepare::kinship::{Electorate, shares};
use crate::prepare::soma::Guesses;
use crate::prepare::survey::Survey;
use crate::prepare::tolerance::Scales;
use crate::source::Input;
use crate::source::neuron::{Neuron, Rooting};

pub(super) fn analyse(job: &Job, gold: Option<&Input>, warnings: &mut Vec<Problem>) -> Result<Analysis, Error> {
    job.enter(Stage::Prepare)?;
    let (options, tuning) = (job.options, &job.options.tuning);
    let read: Vec<&Arc<Neuron>> = job.inputs.iter().filter_map(|input| input.neuron()).collect();
    let surveys: Vec<Survey> = read.par_iter().map(|neuron| Survey::new(neuron, tuning)).collect();
    let electorate = Electorate::new(&surveys, &job.voters, tuning);
    let placement = Placement::new(job, &surveys, &electorate);
    let gold = gold.map(|input| gold::Gold::new(job, input, &surveys, placement.reference)).transpose()?;

    let placed: Vec<Arc<Neuron>> = (0..read.len()).map(|member| placement.place(member, read[member])).collect();
    // Two files may prove to be related once they lie in one frame.
    let (surveys, electorate) = if placement.moves_any() {
        let surveys: Vec<Survey> = placed.par_iter().map(|neuron| Survey::new(neuron, tuning)).collect();
        let electorate = Electorate::new(&surveys, &job.voters, tuning);
        (surveys, electorate)
    } else {
        (surveys, electorate)
    };
    let cells = Cells::new(&surveys, &electorate, &placement, options.tolerance);
    let scales = cells.scales(&surveys, tuning);
    let answers = placement.answers_in_common_frame(options, &surveys, scales.tolerance);
    drop(surveys);

    let method = options.method.unwrap_or(Method::Robust);
    let tolerance = affordable_tolerance(job, method, &scales, warnings);
    let in_frame = || electorate.voters.iter().filter(|voter| !placement.is_misplaced(voter.member));
    let voters = in_frame().map(|voter| placed[voter.member].as_ref());
    let voters: Vec<_> = voters.zip(shares(in_frame().map(|voter| voter.family))).collect();
    let guesses = Guesses::new(&voters, tolerance, scales.size, radius_scale(options), tuning);
    let (soma, rival_soma) = guesses.common_soma();
    let rooting = rooting(options, tolerance, soma);
    let frame = Frame { soma: rooting.soma, tolerance };
    let choices = Choices {
        method,
        pivot: None,
        soma: Some(rooting.soma),
        tolerance: Some(tolerance),
        gold_tolerance: gold.as_ref().map(|gold| gold.tolerance()),
        join_gap: Some(rooting.join_gap),
        unit: None,
    };
    let mut compare = || {
        let neurons: Vec<Arc<Neuron>> = placed.par_iter().map(|neuron| neuron.rooted(&rooting)).collect();
        let budget = Budget::shared(read.len(), scales.cable / tolerance);
        let labelling = match method {
            Method::Robust => {
                let (body, radius_scale) = (guesses.body(rooting.soma), rooting.radius_scale);
                let prepared = robust::Prepared {
                    neurons,
                    electorate: &electorate,
                    frame,
                    body,
                    radius_scale,
                    budget,
                    answers: &answers,
                };
                robust::label(job, &prepared)?
            }
            Method::Paper => paper::label_neurons(job, neurons, tolerance, warnings)?,
        };
        conclude(job, labelling, choices)
    };
    let mut analysis = match &gold {
        Some(gold) => gold.beside(job, &read, compare)?,
        None => compare()?,
    };

    for (member, relative) in analysis.members.iter_mut().zip(&electorate.relatives) {
        member.kinship =
            relative.map(|to| Kinship { with: MemberId(to.member), shared: to.shared, is_copy: to.is_copy });
    }
    warnings.extend(cells.judge(&mut analysis));
    let fits = placement.fits(job);
    warnings.extend(fits.iter().map(placing::warning));
    analysis.frames.splice(0..0, fits);
    for (member, neuron) in analysis.members.iter().zip(&placed) {
        if member.outlier.is_none() && !placement.is_misplaced(member.id.index()) {
            warnings.extend(placing::doubt(neuron, &frame, scales.size).map(|doubt| doubt.in_file(&member.file)));
        }
    }
    if let Some(gold) = &gold {
        warnings.extend(gold.warnings(&analysis, &placement, &frame, scales.size));
    }
    let rival_soma = rival_soma.filter(|_| options.soma.is_none());
    let of_vote = rival_soma.map(|rival| notes::rival_soma(&analysis, rival));
    let of_vote = of_vote.into_iter().chain(notes::about_the_vote(&analysis, &electorate));
    // Different cells are no failed traces, and finer doubts would only bury the one that matters.
    warnings.extend(of_vote.filter(|note| !cells.is_mixture() || note.kind == ProblemKind::Related));
    Ok(analysis)
}

/// The vote needs samples half a tolerance apart, and there is room for only so many.
fn affordable_tolerance(job: &Job, method: Method, scales: &Scales, warnings: &mut Vec<Problem>) -> f64 {
    let wanted = job.options.tolerance.unwrap_or(scales.tolerance);
    let finest = Budget::finest_tolerance(job.inputs.len(), scales.cable);
    if wanted >= finest || method == Method::Paper {
        return wanted;
    }
    let (wanted, used) = (brief(wanted), brief(finest));
    warnings
        .push(Problem::doubt(format!("a tolerance of {wanted} is too fine for this much cable; the vote used {used}")));
    finest
}

/// Radii are left in the files' unit.
fn radius_scale(options: &Options) -> f64 {
    crate::base::statistics::median(options.scale)
}

/// `soma` is used if the options give none.
pub(super) fn rooting(options: &Options, tolerance: f64, soma: Point) -> Rooting {
    Rooting {
        soma: options.soma.map_or(soma, |soma| options.scaled(soma)),
        slack: if options.soma.is_some() { 0.0 } else { options.tuning.root_slack * tolerance },
        soma_reach: options.tuning.soma_reach * tolerance,
        tolerance,
        join_gap: options.join_gap.unwrap_or(options.tuning.join_gap * tolerance),
        prune: options.prune,
        radius_scale: radius_scale(options),
    }
}
