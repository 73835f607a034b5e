//! Each member by itself against the consensus.

use rayon::prelude::*;

use crate::analysis::Job;
use crate::base::MemberId;
use crate::base::error::Error;
use crate::cable::align::Reference;
use crate::cable::indexed::Indexed;
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::cable::trace::Trace;
use crate::consensus::{Election, Vote};
use crate::score::agreement::Agreement;
use crate::score::hotspots::{AlignedMember, Finder, Findings};
use crate::score::local::{self, LocalWiring};
use crate::score::ways::Scene;
use crate::source::neuron::Neuron;

/// The samples beyond which memory matters more than an even load.
const LARGE_TRACE: usize = 500_000;

pub(super) struct Examination {
    pub agreement: Agreement,
    pub findings: Findings,
    /// For each of its samples, the consensus's.
    pub partners: Vec<u32>,
    pub wiring: Vec<LocalWiring>,
    /// In tolerances.
    pub drawn_twice: f64,
}

pub(super) fn of_all(job: &Job, election: &Election, vote: &Vote, finder: &Finder) -> Result<Vec<Examination>, Error> {
    let (own, count) = (finder.paths.trace, election.members.len());
    let reference = Reference::new(&own.points, own.forest.parents(), finder.tuning);
    let consensus = Indexed::new(&vote.consensus.neuron);
    let examine = |index: usize| {
        job.cancellation.check()?;
        let (neuron, trace) = (election.members[index], &election.traces[index]);
        Ok(examine(MemberId(index), neuron, trace, &reference, &consensus, vote, finder))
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

fn examine(
    id: MemberId,
    neuron: &Neuron,
    trace: &Trace,
    reference: &Reference,
    consensus: &Indexed,
    vote: &Vote,
    finder: &Finder,
) -> Examination {
    let own = finder.paths.trace;
    let mut alignment = reference.align(own, trace);
    alignment.proximity = alignment.proximity.completed((&Indexed::new(neuron), trace), (consensus, own), finder.frame);
    let member = AlignedMember { id, neuron, trace, alignment: &alignment, backing: &vote.backing[id.index()] };
    let (findings, agreement) = rayon::join(
        || finder.find(&member),
        || Agreement::measure(&Paths::of(trace), finder.paths, &alignment.proximity),
    );
    Examination {
        agreement,
        findings,
        wiring: local::wiring(&Scene {
            trace,
            partners: &alignment.partners,
            consensus: finder.paths,
            tuning: finder.tuning,
        }),
        drawn_twice: local::drawn_twice(trace, &alignment.partners, own, finder.tuning),
        partners: alignment.partners,
    }
}

/// Between two families, each voter's agreement with the heaviest member of the other. Else empty.
pub(super) fn against_rivals(election: &Election, vote: &Vote) -> Vec<Option<f64>> {
    let (electorate, traces) = (election.electorate, election.traces);
    if electorate.families != 2 || election.pivot.is_some() {
        return Vec::new();
    }
    let indexed: Vec<Indexed> = election.members.par_iter().map(|neuron| Indexed::new(neuron)).collect();
    let agreement = |member: usize| {
        let family = electorate.family(member)?;
        let rivals = electorate.voters.iter().filter(|voter| voter.family != family).map(|voter| voter.member);
        let rival = rivals.max_by(|&a, &b| vote.weights[a].total_cmp(&vote.weights[b]))?;
        let (own, other) = (&traces[member], &traces[rival]);
        let (tracing, reference) = ((&indexed[member], own), (&indexed[rival], other));
        let proximity = Proximity::new(tracing, reference, &other.cable_grid(), election.frame);
        Some(Agreement::measure(&Paths::of(own), &Paths::of(other), &proximity).score())
    };
    (0..traces.len()).into_par_iter().map(agreement).collect()
}
