//! The robust method: vote for a consensus, then score and label every member against it.

mod examination;
mod verdict;

use std::sync::Arc;

use examination::Examination;
use rayon::prelude::*;
use verdict::Verdict;

use super::corrections::{self, Labels};
use super::{Job, Labelling, Member, Shape};
use crate::base::error::Error;
use crate::base::progress::Stage;
use crate::cable::footprint::footprint;
use crate::cable::paths::Paths;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::cable::traits::Traits;
use crate::consensus::Election;
use crate::label::robust::Landmarks;
use crate::options::answer::Answer;
use crate::prepare::kinship::Electorate;
use crate::review;
use crate::score::hotspots::Finder;
use crate::source::neuron::Neuron;

/// The members, made ready for the vote.
pub(super) struct Prepared<'a> {
    /// In one frame, and rooted at the common soma.
    pub neurons: Vec<Arc<Neuron>>,
    pub electorate: &'a Electorate,
    pub frame: Frame,
    /// The soma's radius in tolerances; 0 if it is a point.
    pub body: f32,
    /// What turns a radius into a length.
    pub radius_scale: f64,
    pub budget: Budget,
    /// In the members' frame.
    pub answers: &'a [Answer],
}

pub(super) fn label(job: &Job, prepared: &Prepared) -> Result<Labelling, Error> {
    let &Prepared { ref neurons, electorate, ref frame, body, radius_scale, budget, answers } = prepared;
    let tuning = &job.options.tuning;

    job.enter(Stage::Consensus)?;
    let traces: Vec<Trace> = neurons.par_iter().map(|neuron| Trace::new(neuron, frame, budget)).collect();
    let traits: Vec<Traits> = traces.par_iter().map(Traits::of).collect();
    let voters = electorate.voters.par_iter();
    let footprints: Vec<_> = voters.map(|voter| footprint(&traces[voter.member], tuning.rough_cell)).collect();
    let pivot = job.pivot.or((electorate.families == 1).then(|| electorate.voters[0].member));
    let election = Election {
        members: &neurons.iter().map(Arc::as_ref).collect::<Vec<_>>(),
        traces: &traces,
        traits: &traits,
        electorate,
        footprints: &footprints,
        frame,
        body,
        radius_scale,
        pivot,
        tuning,
    };
    let (vote, review) = review::hold(&election, answers, job.options, job.cancellation)?;

    job.enter(Stage::Score)?;
    let own = Trace::new(&vote.consensus.neuron, frame, budget);
    let landmarks = Landmarks::new(&own, tuning);
    job.check_size(landmarks.names.len())?;
    let paths = Paths::new(&own, |node| vote.consensus.is_guess[node]);
    let finder = Finder { consensus: &vote.consensus, paths: &paths, frame, tuning };
    let examinations = examination::of_all(job, &election, &vote, &finder)?;
    let mut verdict = Verdict::new(job, &election, &vote, &finder, &examinations)?;
    let (mut consensus, weights) = vote.into_result();
    consensus.confidence = review.confidence(verdict.confidence, tuning);
    consensus.node_confidence = std::mem::take(&mut verdict.of_consensus_nodes);
    for (confidence, _) in consensus.node_confidence.iter_mut().zip(&consensus.is_confirmed).filter(|own| *own.1) {
        *confidence = 1.0;
    }
    drop(paths);
    let pivot = pivot.filter(|_| !review.is_amended);

    job.enter(Stage::Label)?;
    let sites = landmarks.sites();
    let positions: Vec<_> = sites.iter().map(|&site| Some(consensus.neuron.position(site))).collect();
    let are_stable = job.pivot.and(pivot).is_some_and(|pivot| job.is_as_read(pivot, &neurons[pivot]));
    let labels =
        Labels { names: &landmarks.names, positions: &positions, given: 0, are_stable, tolerance: frame.tolerance };
    let label = |(index, ((trace, examination), judged)): (usize, ((Trace, Examination), verdict::Judged))| {
        job.cancellation.check()?;
        let mut placed = landmarks.label(&trace, &examination.partners, job.options.lambda);
        job.corrections.apply(index, &labels, &mut placed, corrections::hosts(&neurons[index]))?;
        let (sites, matched_by): (Vec<_>, _) = placed.into_iter().unzip();
        drop((trace, examination.partners, examination.wiring));
        Ok(Member {
            score: judged.score,
            agreement: Some(examination.agreement),
            vote: Some(weights[index]),
            outlier: judged.outlier,
            camp: judged.camp,
            in_center: (job.options.keep_outliers || judged.outlier.is_none()) && job.voters.contains(&index),
            cable_drawn_twice: Some(examination.drawn_twice * frame.tolerance),
            node_confidence: Some(judged.node_confidence),
            lacks: Some(examination.findings.lacks),
            ..job.member(index, Shape::of_neuron(neurons[index].clone(), &sites), matched_by)
        })
    };
    let members = traces.into_par_iter().zip(examinations).zip(verdict.members).enumerate().with_max_len(1);
    let (members, shape) = rayon::join(
        || members.map(label).collect::<Vec<_>>(),
        || Shape::of_neuron(Arc::new(consensus.neuron.clone()), &sites),
    );
    Ok(Labelling {
        members: members.into_iter().collect::<Result<_, Error>>()?,
        label_names: landmarks.names,
        label_positions: positions,
        pivot,
        consensus: Some((consensus, shape)),
        hotspots: verdict.hotspots,
        chance_of_order: verdict.chance_of_order,
        evidence: verdict.evidence,
        review: Some(review),
    })
}
