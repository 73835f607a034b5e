//! The robust method: vote for a consensus, then score and label every member against it.

use std::sync::Arc;

use rayon::prelude::*;

use super::corrections::{self, Labels};
use super::{Job, Labelling, Member, Shape};
use crate::cable::align::Reference;
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::consensus::{Election, Vote};
use crate::error::Error;
use crate::label::robust::Landmarks;
use crate::prepare::kinship::Electorate;
use crate::progress::Stage;
use crate::score::agreement::Agreement;
use crate::score::hotspots::{AlignedMember, Finder, Hotspot};
use crate::score::{MemberId, outliers};
use crate::source::neuron::Neuron;

/// The samples beyond which memory matters more than an even load.
const LARGE_TRACE: usize = 500_000;

/// The members, made ready for the vote.
pub(super) struct Prepared<'a> {
    /// In one frame, and rooted at the common soma.
    pub neurons: Vec<Arc<Neuron>>,
    pub electorate: &'a Electorate,
    pub frame: Frame,
    pub budget: Budget,
}

/// One member against the consensus.
struct Examination {
    agreement: Agreement,
    hotspots: Vec<Hotspot>,
    /// For each of its samples, the consensus's.
    partners: Vec<u32>,
}

pub(super) fn label(job: &Job, prepared: &Prepared) -> Result<Labelling, Error> {
    let Prepared { neurons, electorate, frame, budget } = prepared;
    let tuning = &job.options.tuning;

    job.enter(Stage::Consensus)?;
    let traces: Vec<Trace> = neurons.par_iter().map(|neuron| Trace::new(neuron, frame, *budget)).collect();
    let pivot = job.pivot.or_else(|| prepared.longer_of_two());
    let members: Vec<&Neuron> = neurons.iter().map(Arc::as_ref).collect();
    let vote =
        Election { members: &members, traces: &traces, electorate, frame, pivot, tuning }.hold(job.cancellation)?;

    job.enter(Stage::Score)?;
    let own = Trace::new(&vote.consensus.neuron, frame, *budget);
    let landmarks = Landmarks::new(&own, tuning);
    job.check_size(landmarks.names.len())?;
    let paths = Paths::new(&own, |node| vote.consensus.is_guess[node]);
    let finder = Finder { consensus: &vote.consensus, paths: &paths, frame, tuning };
    let examinations = examine(job, &members, &traces, &vote, &finder)?;
    let agreements: Vec<_> =
        examinations.iter().zip(neurons).map(|(own, neuron)| (own.agreement, neuron.cable_length())).collect();
    let outliers = outliers::find(&agreements, electorate, tuning);
    let is_counted = |member: usize| job.options.keep_outliers || outliers[member].is_none();
    let counted = job.by_path.iter().filter(|&&member| is_counted(member));
    let hotspots =
        finder.rank(counted.flat_map(|&member| examinations[member].hotspots.clone()).collect(), &vote.weights);
    let scores = scores(&examinations, electorate, pivot.filter(|_| job.pivot.is_none()));

    job.enter(Stage::Label)?;
    let sites = landmarks.sites();
    let positions: Vec<_> = sites.iter().map(|&site| Some(vote.consensus.neuron.position(site))).collect();
    let are_stable = job.pivot.is_some_and(|pivot| job.is_as_read(pivot, &neurons[pivot]));
    let labels =
        Labels { names: &landmarks.names, positions: &positions, given: 0, are_stable, tolerance: frame.tolerance };
    let label = |(index, (trace, examination)): (usize, (Trace, Examination))| {
        job.cancellation.check()?;
        let mut placed = landmarks.label(&trace, &examination.partners, job.options.lambda);
        job.corrections.apply(index, &labels, &mut placed, corrections::hosts(&neurons[index]))?;
        let (sites, matched_by): (Vec<_>, _) = placed.into_iter().unzip();
        Ok(Member {
            score: scores[index],
            agreement: Some(examination.agreement),
            vote: Some(vote.weights[index]),
            outlier: outliers[index],
            in_center: is_counted(index) && job.voters.contains(&index),
            ..job.member(index, Shape::of_neuron(neurons[index].clone(), &sites), matched_by)
        })
    };
    let (members, shape) = rayon::join(
        || traces.into_par_iter().zip(examinations).enumerate().with_max_len(1).map(label).collect::<Vec<_>>(),
        || Shape::of_neuron(Arc::new(vote.consensus.neuron.clone()), &sites),
    );
    Ok(Labelling {
        members: members.into_iter().collect::<Result<_, Error>>()?,
        label_names: landmarks.names,
        label_positions: positions,
        pivot,
        consensus: Some((vote.consensus, shape)),
        hotspots,
    })
}

impl Prepared<'_> {
    /// Two cannot outvote each other, so one of them serves as the consensus.
    fn longer_of_two(&self) -> Option<usize> {
        if self.electorate.families > 2 {
            return None;
        }
        let cable = |member: &usize| self.neurons[*member].cable_in(self.neurons[*member].attached());
        self.electorate.voters.iter().rev().map(|voter| voter.member).max_by(|a, b| cable(a).total_cmp(&cable(b)))
    }
}

fn examine(
    job: &Job,
    members: &[&Neuron],
    traces: &[Trace],
    vote: &Vote,
    finder: &Finder,
) -> Result<Vec<Examination>, Error> {
    let own = finder.paths.trace;
    let reference = Reference::new(&own.points, own.forest.parents(), finder.tuning);
    let examine = |index: usize| {
        job.cancellation.check()?;
        let (neuron, trace) = (members[index], &traces[index]);
        let mut alignment = reference.align(own, trace);
        if trace.is_coarse || own.is_coarse {
            alignment.proximity = Proximity::of_cable((neuron, trace), (&vote.consensus.neuron, own), finder.frame);
        }
        let member =
            AlignedMember { id: MemberId(index), neuron, trace, alignment: &alignment, backing: &vote.backing[index] };
        let credit = |sample: usize| vote.near_miss(index, sample);
        let (hotspots, agreement) = rayon::join(
            || finder.find(&member),
            || Agreement::measure(&Paths::of(trace), finder.paths, &alignment.proximity, credit),
        );
        Ok(Examination { agreement, hotspots, partners: alignment.partners })
    };
    // A thread that waits within one member would start on the next, so large ones are taken a few at a time.
    let at_a_time = if own.len() > LARGE_TRACE { rayon::current_num_threads() } else { members.len() };
    let mut examinations = Vec::new();
    for group in Vec::from_iter(0..members.len()).chunks(at_a_time) {
        examinations
            .extend(group.par_iter().with_max_len(1).map(|&index| examine(index)).collect::<Result<Vec<_>, Error>>()?);
    }
    Ok(examinations)
}

/// The perfect agreement of an `adopted` member with itself would say nothing, and nor would its relatives'. They get
/// no more than the best of the others.
fn scores(examinations: &[Examination], electorate: &Electorate, adopted: Option<usize>) -> Vec<f64> {
    let own = |member: usize| examinations[member].agreement.score();
    let is_adopted =
        |member: usize| adopted.is_some_and(|adopted| electorate.family(member) == electorate.family(adopted));
    let rivals = electorate.voters.iter().filter(|voter| !is_adopted(voter.member));
    let best_rival = rivals.map(|voter| own(voter.member)).reduce(f64::max).unwrap_or(1.0);
    (0..examinations.len())
        .map(|member| if is_adopted(member) { own(member).min(best_rival) } else { own(member) })
        .collect()
}
