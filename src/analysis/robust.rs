//! The robust method: vote for a consensus, then score and label every member against it.

use rayon::prelude::*;

use super::{Job, Labelling, Shape, corrections};
use crate::consensus::align::Reference;
use crate::consensus::trace::{Frame, Trace};
use crate::consensus::{Vote, vote};
use crate::error::Problem;
use crate::label::robust::Pivot;
use crate::progress::Stage;
use crate::score::agreement::Agreement;
use crate::score::hotspots::{Case, Judge};
use crate::score::{MemberId, outliers};
use crate::source::neuron::Neuron;

pub(super) fn label(job: &Job, neurons: Vec<Neuron>, frame: &Frame) -> Result<Labelling, Problem> {
    (job.progress)(Stage::Consensus);
    let (count, voters) = (neurons.len(), &job.voters);
    let traces: Vec<_> = neurons.par_iter().map(|neuron| Trace::new(neuron, frame, count)).collect();
    let cable = |member: &usize| neurons[*member].cable_in(neurons[*member].attached());
    let pivot = job.pivot.or_else(|| {
        (voters.len() < 3).then(|| voters.iter().copied().rev().max_by(|a, b| cable(a).total_cmp(&cable(b))))?
    });
    let vote = vote(&neurons, &traces, voters, frame, pivot);
    let Vote { consensus, weights, backing, .. } = &vote;

    (job.progress)(Stage::Score);
    let own = Trace::new(&consensus.neuron, frame, count);
    let (reference, labels) = rayon::join(|| Reference::new(&own.points, own.forest.parents()), || Pivot::new(&own));
    let judge = Judge { consensus, trace: &own, frame };
    job.check_size(labels.names.len())?;
    let examine = |index: usize| {
        let (neuron, trace) = (&neurons[index], &traces[index]);
        let alignment = reference.align(trace);
        let case = Case { id: MemberId(index), neuron, trace, alignment: &alignment, backing: &backing[index] };
        let (spots, agreement) = rayon::join(
            || judge.examine(&case),
            || Agreement::measure(trace, &own, &alignment.proximity, |sample| vote.near_miss(index, sample)),
        );
        ((agreement, neuron.cable_length()), (alignment.partners, spots))
    };
    let (agreements, (partners, spots)): (Vec<_>, (Vec<_>, Vec<_>)) =
        (0..count).into_par_iter().with_max_len(1).map(examine).unzip();
    let outliers = outliers::find(&agreements, voters);
    let is_counted = |member: usize| job.options.keep_outliers || outliers[member].is_none();
    let hotspots = judge.rank(spots.into_iter().flatten().filter(|spot| is_counted(spot.member.0)).collect(), weights);

    (job.progress)(Stage::Label);
    let label = |(index, neuron): (usize, Neuron)| {
        let mut placed = labels.label(&traces[index], &partners[index], job.options.lambda);
        job.corrections.apply(index, &labels.names, &mut placed, corrections::places(&neuron))?;
        let (sites, matched_by): (Vec<_>, _) = placed.into_iter().unzip();
        let mut member = job.member(index, Shape::of_neuron(neuron, &sites), matched_by);
        // Of two members, the pivot's perfect agreement with itself would say nothing.
        let other = voters.iter().copied().find(|&other| other != index);
        let scored = other.filter(|_| Some(index) == pivot && job.pivot.is_none()).unwrap_or(index);
        member.score = agreements[scored].0.score();
        (member.agreement, member.vote) = (Some(agreements[index].0), Some(weights[index]));
        (member.outlier, member.in_center) = (outliers[index], is_counted(index) && voters.contains(&index));
        Ok(member)
    };
    let (members, shape) = rayon::join(
        || neurons.into_par_iter().enumerate().with_max_len(1).map(label).collect::<Vec<Result<_, Problem>>>(),
        || Shape::of_neuron(consensus.neuron.clone(), &labels.sites()),
    );
    let members = members.into_iter().collect::<Result<_, _>>()?;
    Ok(Labelling { members, label_names: labels.names, pivot, consensus: Some((vote.consensus, shape)), hotspots })
}
