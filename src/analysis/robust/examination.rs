//! Each member by itself against the consensus.

use rayon::prelude::*;

use super::Solved;
use crate::analysis::Job;
use crate::base::MemberId;
use crate::base::error::Error;
use crate::cable::align::Reference;
use crate::cable::indexed::Indexed;
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::engine::Samples;
use crate::prepare::kinship::Electorate;
use crate::score::agreement::{Agreement, Match};
use crate::score::diagnosis::Diagnosis;
use crate::score::faults::Faults;
use crate::score::hotspots::{AlignedMember, Finder, Findings};
use crate::score::local::{self, LocalWiring};
use crate::score::regions::Regions;
use crate::score::ways::Scene;

/// The samples beyond which memory matters more than an even load.
const LARGE_TRACE: usize = 500_000;

pub(super) struct Examination {
    pub agreement: Agreement,
    pub findings: Findings,
    /// For each of its samples, the consensus's.
    pub partners: Vec<u32>,
    /// For each sample of the consensus, its nearest within the tolerance.
    pub nearest: Vec<u32>,
    /// For each of its samples.
    pub wiring: Vec<LocalWiring>,
    /// In tolerances.
    pub drawn_twice: f64,
    pub diagnosis: Option<Diagnosis>,
}

/// The consensus, with what is built once for all members.
struct Target<'a> {
    strands: Reference<'a>,
    cable: Indexed<'a>,
    /// Only where losses are taken against it: with no gold standard, and unless it is the one member itself.
    regions: Option<Regions>,
}

pub(super) fn of_all(job: &Job, solved: &Solved, finder: &Finder) -> Result<Vec<Examination>, Error> {
    let (own, count) = (finder.paths.trace, solved.ballots.len());
    let (neuron, takes_losses) = (&finder.consensus.neuron, job.gold.is_none() && count > 1);
    let (strands, (cable, regions)) = rayon::join(
        || Reference::new(&own.points, own.forest.parents(), finder.tuning),
        || (Indexed::new(neuron), takes_losses.then(|| Regions::new(neuron, own))),
    );
    let target = Target { strands, cable, regions };
    let examine = |index: usize| {
        job.cancellation.check()?;
        Ok(examine(index, solved, &target, finder))
    };
    // A thread that waits within one member would start on the next, so large ones are taken a few at a time.
    let at_a_time = if own.len() > LARGE_TRACE { rayon::current_num_threads() } else { count };
    let mut examinations = Vec::new();
    for group in Vec::from_iter(0..count).chunks(at_a_time) {
        let group = group.par_iter().with_max_len(1);
        examinations.extend(group.map(|&index| examine(index)).collect::<Result<Vec<_>, Error>>()?);
    }
    Ok(examinations)
}

fn examine(index: usize, solved: &Solved, target: &Target, finder: &Finder) -> Examination {
    let (own, neuron, trace) = (finder.paths.trace, &*solved.samples.neurons[index], &solved.samples.traces[index]);
    let mut alignment = target.strands.align(own, trace);
    alignment.proximity =
        alignment.proximity.completed((&Indexed::new(neuron), trace), (&target.cable, own), finder.frame);
    let (backing, sighting) = (&solved.ballots[index].support, solved.sighting(index));
    let member = AlignedMember { id: MemberId(index), neuron, trace, alignment: &alignment, backing, sighting };
    let measure = || {
        let (paths, proximity) = (Paths::of(trace), &alignment.proximity);
        let found = Match::new(&paths, finder.paths, proximity);
        let faults = || Faults::new(&paths, finder.paths, proximity, finder.tuning);
        let diagnose = |regions| Diagnosis::new(&found, &faults(), regions, finder.frame);
        (found.agreement(), target.regions.as_ref().map(diagnose))
    };
    let (findings, (agreement, diagnosis)) = rayon::join(|| finder.find(&member), measure);
    let scene = Scene { trace, partners: &alignment.partners, consensus: finder.paths, tuning: finder.tuning };
    Examination {
        wiring: local::wiring(&scene),
        agreement,
        findings,
        diagnosis,
        drawn_twice: local::drawn_twice(trace, &alignment.partners, own, finder.tuning),
        partners: alignment.partners,
        nearest: alignment.proximity.of_reference,
    }
}

/// Between two families, each voter's agreement with the heaviest member of the other.
pub(super) fn against_rivals(solved: &Solved, electorate: &Electorate) -> Vec<Option<f64>> {
    let Samples { neurons, traces, frame, .. } = &*solved.samples;
    let indexed: Vec<Indexed> = neurons.par_iter().map(|neuron| Indexed::new(neuron)).collect();
    let agreement = |member: usize| {
        let family = electorate.family(member)?;
        let rivals = electorate.voters.iter().filter(|voter| voter.family != family).map(|voter| voter.member);
        let rival = rivals.max_by(|&a, &b| solved.ballots[a].weight.total_cmp(&solved.ballots[b].weight))?;
        let (own, other) = (&traces[member], &traces[rival]);
        let (tracing, reference) = ((&indexed[member], own), (&indexed[rival], other));
        let proximity = Proximity::new(tracing, reference, &other.cable_grid(), frame);
        Some(Match::new(&Paths::of(own), &Paths::of(other), &proximity).agreement().score())
    };
    (0..traces.len()).into_par_iter().map(agreement).collect()
}
