//! The robust method: vote for a consensus, then score and label every member against it.

use rayon::prelude::*;

use super::{Job, Labelling, Shape, corrections};
use crate::cable::align::Reference;
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::consensus::{Vote, vote};
use crate::error::Problem;
use crate::label::robust::Pivot;
use crate::prepare::kinship::Electorate;
use crate::progress::Stage;
use crate::score::agreement::Agreement;
use crate::score::hotspots::{Case, Judge};
use crate::score::{MemberId, outliers};
use crate::source::neuron::Neuron;

pub(super) fn label(
    job: &Job,
    neurons: Vec<Neuron>,
    electorate: &Electorate,
    frame: &Frame,
    budget: Budget,
) -> Result<Labelling, Problem> {
    (job.progress)(Stage::Consensus);
    let count = neurons.len();
    let traces: Vec<_> = neurons.par_iter().map(|neuron| Trace::new(neuron, frame, budget)).collect();
    let cable = |member: &usize| neurons[*member].cable_in(neurons[*member].attached());
    let longest =
        || electorate.voters.iter().rev().map(|voter| voter.member).max_by(|a, b| cable(a).total_cmp(&cable(b)));
    let pivot = job.pivot.or_else(|| longest().filter(|_| electorate.families < 3));
    let vote = vote(&neurons, &traces, electorate, frame, pivot);
    let Vote { consensus, weights, backing, .. } = &vote;

    (job.progress)(Stage::Score);
    let own = Trace::new(&consensus.neuron, frame, budget);
    let paths = Paths::new(&own, |node| consensus.is_guess[node]);
    let (reference, labels) = rayon::join(|| Reference::new(&own.points, own.forest.parents()), || Pivot::new(&own));
    let judge = Judge { consensus, trace: &own, paths: &paths, frame };
    job.check_size(labels.names.len())?;
    let examine = |index: usize| {
        let (neuron, trace) = (&neurons[index], &traces[index]);
        let mut alignment = reference.align(&own, trace);
        if trace.is_coarse || own.is_coarse {
            alignment.proximity = Proximity::of_cable((neuron, trace), (&consensus.neuron, &own), frame);
        }
        let case = Case { id: MemberId(index), neuron, trace, alignment: &alignment, backing: &backing[index] };
        let (spots, agreement) = rayon::join(
            || judge.examine(&case),
            || {
                Agreement::measure(&Paths::of(trace), &paths, &alignment.proximity, |sample| {
                    vote.near_miss(index, sample)
                })
            },
        );
        ((agreement, neuron.cable_length()), (alignment.partners, spots))
    };
    let (agreements, (partners, spots)): (Vec<_>, (Vec<_>, Vec<_>)) =
        (0..count).into_par_iter().with_max_len(1).map(examine).unzip();
    let outliers = outliers::find(&agreements, electorate);
    let is_counted = |member: usize| job.options.keep_outliers || outliers[member].is_none();
    let spots =
        job.by_path.iter().filter(|&&member| is_counted(member)).flat_map(|&member| spots[member].iter().copied());
    let hotspots = judge.rank(spots.collect(), weights);
    // Of two tracings, the pivot's perfect agreement with itself would say nothing, and nor would its relatives'.
    let is_like_pivot = |member: usize| {
        job.pivot.is_none() && pivot.is_some_and(|pivot| electorate.family(member) == electorate.family(pivot))
    };
    let rivals = electorate.voters.iter().filter(|voter| !is_like_pivot(voter.member));
    let rival_score = rivals.map(|voter| agreements[voter.member].0.score()).reduce(f64::max).unwrap_or(1.0);

    (job.progress)(Stage::Label);
    let label = |(index, neuron): (usize, Neuron)| {
        let mut placed = labels.label(&traces[index], &partners[index], job.options.lambda);
        job.corrections.apply(index, &labels.names, &mut placed, corrections::places(&neuron))?;
        let (sites, matched_by): (Vec<_>, _) = placed.into_iter().unzip();
        let mut member = job.member(index, Shape::of_neuron(neuron, &sites), matched_by);
        member.score = agreements[index].0.score().min(if is_like_pivot(index) { rival_score } else { 1.0 });
        (member.agreement, member.vote) = (Some(agreements[index].0), Some(weights[index]));
        (member.outlier, member.in_center) = (outliers[index], is_counted(index) && job.voters.contains(&index));
        Ok(member)
    };
    let (members, shape) = rayon::join(
        || neurons.into_par_iter().enumerate().with_max_len(1).map(label).collect::<Vec<Result<_, Problem>>>(),
        || Shape::of_neuron(consensus.neuron.clone(), &labels.sites()),
    );
    let members = members.into_iter().collect::<Result<_, _>>()?;
    Ok(Labelling { members, label_names: labels.names, pivot, consensus: Some((vote.consensus, shape)), hotspots })
}
