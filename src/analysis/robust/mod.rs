//! The robust method: solve for a consensus, score and label every member against it, and build their 1-center.

mod examination;
mod judgement;
mod standing;

use std::sync::{Arc, OnceLock};

use examination::Examination;
use judgement::{Case, Judgement};
use rayon::prelude::*;

use super::centering::{self, Centering, OnPivot, Tracings};
use super::corrections::{self, Labels};
use super::imaging::Imaging;
use super::job::reused;
use super::labelling::{Labelled, Labelling};
use super::preparation::Prepared;
use super::{Consensus, Job, Shape};
use crate::base::MemberId;
use crate::base::error::{Error, Problem};
use crate::base::progress::Stage;
use crate::cable::paths::Paths;
use crate::cable::trace::Trace;
use crate::engine::skeleton::Skeleton;
use crate::engine::{Engine, Samples};
use crate::label::robust::Landmarks;
use crate::options::models::PairInputs;
use crate::prepare::kinship::Quorum;
use crate::review::{self, Agenda, Inquiry, Question, Review};
use crate::score::agreement::Agreement;
use crate::score::camps::Camp;
use crate::score::diagnosis::Diagnosis;
use crate::score::hotspots::{Finder, Hotspot, LEEWAY};
use crate::score::outliers::Outlier;
use crate::score::training::Evidence;
use crate::signal::{Sight, Sighting};

/// The stages that are kept between answers.
#[derive(Default)]
pub(super) struct Aligned {
    samples: OnceLock<Arc<Samples>>,
    imaging: OnceLock<Arc<Imaging>>,
    engine: OnceLock<Arc<Engine>>,
}

/// What the robust method finds besides the labels.
pub(super) struct Verdict {
    pub members: Vec<Scored>,
    pub voted: Voted,
}

/// One member against the consensus.
pub(super) struct Scored {
    pub score: f64,
    pub figures: Figures,
    pub node_confidence: Vec<f32>,
    /// For each node of the consensus.
    pub lacks: Vec<bool>,
    pub diagnosis: Option<Diagnosis>,
}

#[derive(Clone, Copy)]
pub(super) struct Figures {
    pub agreement: Agreement,
    pub vote: f64,
    pub outlier: Option<Outlier>,
    pub camp: Option<Camp>,
    pub cable_drawn_twice: f64,
    pub on_signal: Option<f64>,
}

pub(super) struct Voted {
    pub consensus: Consensus,
    pub shape: Shape,
    pub findings: Findings,
    pub warnings: Vec<Problem>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub hotspots: Vec<Hotspot>,
    pub questions: Vec<Question>,
    pub cable_in_doubt: f64,
    /// Between two families, the chance that the first in rank is the better.
    pub chance_of_order: Option<f64>,
    pub evidence: Option<Box<Evidence>>,
    /// The independent tracings of this cell that voted for the consensus; 0 where it is one member, or of several cells.
    pub families: usize,
}

/// What one member had in the vote. With these, the graph can be freed as soon as the questions are found.
struct Ballot {
    /// Its share of the vote.
    weight: f64,
    /// For each of its samples, the share of the vote behind that cable. Empty if it has no vote.
    support: Vec<f32>,
    /// Between two families: what it was weighed by, and its part in [`Review::balances`].
    pair: Option<(PairInputs, f64)>,
}

/// The consensus under the answers, before anything is scored.
pub(super) struct Solved {
    samples: Arc<Samples>,
    imaging: Option<Arc<Imaging>>,
    ballots: Vec<Ballot>,
    /// The member that is the consensus wherever no answer says otherwise.
    pivot: Option<usize>,
    pub review: Review,
}

impl Solved {
    /// If an image votes.
    fn sight(&self) -> Option<&Sight> {
        self.imaging.as_ref()?.sight.as_ref()
    }

    /// See [`Findings::families`].
    fn independent_voters(&self, prepared: &Prepared) -> usize {
        let is_voted = self.pivot.is_none() && !prepared.cells.is_mixture() && !prepared.electorate.has_one_origin;
        if is_voted { prepared.electorate.families } else { 0 }
    }

    fn sighting(&self, member: usize) -> Option<&Sighting> {
        self.sight().map(|sight| &sight.members[member])
    }
}

pub(super) fn solve(job: &Job, prepared: &Prepared, kept: Option<&Aligned>) -> Result<(Solved, Inquiry), Error> {
    let (electorate, frame, tuning) = (&prepared.electorate, prepared.frame(), &job.options.tuning);
    let sample = || Ok(Samples::new(prepared.rooted.clone(), electorate, frame, prepared.budget(), tuning));
    let samples = reused(kept.map(|kept| &kept.samples), sample)?;
    let look = |stack| reused(kept.map(|kept| &kept.imaging), || Imaging::new(job, stack, prepared, Some(&samples)));
    let imaging = job.stack.as_ref().map(look).transpose()?;
    let sight = imaging.as_ref().and_then(|own| own.sight.as_ref());

    job.enter(Stage::Consensus)?;
    let pivot = job.pivot.or((electorate.quorum() == Quorum::Alone).then(|| electorate.voters[0].member));
    let engine = reused(kept.map(|kept| &kept.engine), || {
        Engine::new(&samples, electorate, pivot, sight, tuning, job.cancellation)
    })?;
    job.cancellation.check()?;

    let (answers, note) = prepared.placement.answers(job, &prepared.placed, frame.tolerance);
    let adopt = |pivot: usize| {
        Skeleton::of_member(&samples.neurons[pivot], &samples.traces[pivot], &engine.support_along(pivot))
    };
    let (mut review, inquiry) =
        review::review(&engine, &answers, pivot.map(adopt), prepared.unedited_soma, job.options);
    review.warnings.extend(note);
    let ballot = |member: usize| {
        let pair = |route: usize| Some((*engine.pair_inputs.get(route)?, review.balances[route]));
        Ballot {
            weight: engine.weight_of(member),
            support: engine.support_along(member),
            pair: engine.route_of[member].and_then(pair),
        }
    };
    let ballots = (0..job.inputs.len()).into_par_iter().map(ballot).collect();
    Ok((Solved { ballots, samples, imaging, pivot, review }, inquiry))
}

/// What a method finds of neurons. Only this one has a verdict.
pub(super) struct Compared {
    pub labelling: Labelling,
    pub verdict: Option<Verdict>,
    pub centering: Centering,
    pub imaging: Option<Arc<Imaging>>,
}

pub(super) fn compare(job: &Job, prepared: &Prepared, kept: Option<&Aligned>) -> Result<Compared, Error> {
    let (solved, inquiry) = solve(job, prepared, kept)?;
    job.enter(Stage::Score)?;
    let ask = || inquiry.agenda(&job.options.tuning);
    let (Agenda { questions, cable_in_doubt }, examined) = if solved.sight().is_some() && solved.pivot.is_none() {
        let agenda = ask();
        let examined = judge_and_label(job, prepared, &solved, Some(agenda.cable_in_doubt));
        (agenda, examined)
    } else {
        rayon::join(ask, || judge_and_label(job, prepared, &solved, None))
    };
    let Examined { judgement, labelling, centering, shape } = examined?;
    let families = solved.independent_voters(prepared);
    let Judgement { members, forecast, untraced_signal, node_confidence, hotspots, chance_of_order, evidence } =
        judgement;
    let Review { skeleton: Skeleton { neuron, backing }, warnings, .. } = solved.review;
    let (support, is_confirmed) = backing.iter().map(|node| (node.support, node.is_confirmed)).unzip();
    let consensus = Consensus {
        neuron,
        support,
        confidence: forecast.expected,
        confidence_low: forecast.low,
        confidence_high: forecast.high,
        untraced_signal,
        node_confidence,
        is_confirmed,
    };
    let findings = Findings { hotspots, questions, cable_in_doubt, chance_of_order, evidence, families };
    let voted = Voted { consensus, shape, findings, warnings };
    Ok(Compared { labelling, verdict: Some(Verdict { members, voted }), centering, imaging: solved.imaging })
}

/// All that is found by laying the members on the consensus.
struct Examined {
    judgement: Judgement,
    labelling: Labelling,
    centering: Centering,
    /// The consensus's.
    shape: Shape,
}

fn judge_and_label(
    job: &Job,
    prepared: &Prepared,
    solved: &Solved,
    cable_in_doubt: Option<f64>,
) -> Result<Examined, Error> {
    let (frame, tuning, skeleton) = (&prepared.frame(), &job.options.tuning, &solved.review.skeleton);
    let trace = Trace::new(&skeleton.neuron, frame, prepared.budget());
    let (landmarks, paths) =
        rayon::join(|| Landmarks::new(&trace, tuning), || Paths::new(&trace, |node| skeleton.backing[node].is_guess));
    job.check_size(landmarks.names.len())?;
    let finder = Finder { consensus: skeleton, paths: &paths, frame, leeway: LEEWAY, tuning };
    let examinations = examination::of_all(job, solved, &finder)?;

    job.enter(Stage::Label)?;
    let case = Case { job, prepared, solved, finder: &finder, examinations: &examinations, cable_in_doubt };
    let (standing, labelled) = rayon::join(|| case.standing(), || label_members(&case, landmarks));
    let (labelling, shape) = labelled?;

    let is_counted = |member: usize| standing.counts(member, job) && job.voters.contains(&member);
    let tracings = Tracings {
        pivot: &shape,
        pivot_trace: &trace,
        samples: &solved.samples,
        on_pivot: examinations
            .iter()
            .map(|found| OnPivot { partners: &found.partners, nearest: &found.nearest })
            .collect(),
        voters: &prepared.electorate.voters,
        is_counted: (0..job.inputs.len()).map(is_counted).collect(),
    };
    let (labelling, centering) = centering::center(job, labelling, Some(&tracings), Some(frame.tolerance))?;
    let judgement = case.judge(standing, &centering.members)?;
    Ok(Examined { judgement, labelling, centering, shape })
}

fn label_members(case: &Case, landmarks: Landmarks) -> Result<(Labelling, Shape), Error> {
    let Case { job, solved: Solved { samples, pivot, review, .. }, examinations, .. } = case;
    let (neuron, sites) = (&review.skeleton.neuron, landmarks.sites());
    let positions: Vec<_> = sites.iter().map(|&site| Some(neuron.position(site))).collect();
    let pivot = pivot.filter(|_| !review.is_amended);
    let are_stable = job.pivot.and(pivot).is_some_and(|pivot| job.is_as_read(pivot, &samples.neurons[pivot]));
    let tolerance = samples.frame.tolerance;
    let labels = Labels { names: &landmarks.names, positions: &positions, given: 0, are_stable, tolerance };
    let label = |(index, examination): (usize, &Examination)| {
        job.cancellation.check()?;
        let mut placed = landmarks.label(&samples.traces[index], &examination.partners, job.options.lambda);
        job.corrections.apply(index, &labels, &mut placed, corrections::hosts(&samples.neurons[index]))?;
        let (sites, matched_by): (Vec<_>, _) = placed.into_iter().unzip();
        Ok(Labelled { shape: Shape::of_neuron(samples.neurons[index].clone(), &sites), matched_by })
    };
    let (labelled, shape) = rayon::join(
        || examinations.par_iter().enumerate().with_max_len(1).map(label).collect::<Vec<_>>(),
        || Shape::of_neuron(Arc::new(neuron.clone()), &sites),
    );
    let members = labelled.into_iter().collect::<Result<_, Error>>()?;
    Ok((Labelling { members, names: landmarks.names, positions, pivot: pivot.map(MemberId) }, shape))
}
