//! What follows from all the examinations together: scores, outliers, camps, hot spots and confidences.

use rayon::prelude::*;

use super::examination::{self, Examination};
use crate::analysis::Job;
use crate::analysis::fitting::Evidence;
use crate::base::MemberId;
use crate::base::error::Error;
use crate::base::statistics::share;
use crate::cable::traits::Traits;
use crate::consensus::{Election, Vote};
use crate::options::models::Model;
use crate::score::camps::{self, Camp};
use crate::score::confidence::{NodeEvidence, Tracing, Yardstick};
use crate::score::hotspots::{Finder, Hotspot, Suspect};
use crate::score::local;
use crate::score::outliers::{self, Outlier};
use crate::score::ranking::{self, Outcome, Record};
use crate::score::ways::Scene;

pub(super) struct Verdict {
    pub members: Vec<Judged>,
    pub hotspots: Vec<Hotspot>,
    /// Of the whole consensus, and of each of its nodes.
    pub confidence: f64,
    pub of_consensus_nodes: Vec<f32>,
    /// Between two families, the chance that the first in rank is the better.
    pub chance_of_order: Option<f64>,
    pub evidence: Option<Box<Evidence>>,
}

pub(super) struct Judged {
    pub score: f64,
    pub outlier: Option<Outlier>,
    pub camp: Option<Camp>,
    pub node_confidence: Vec<f32>,
}

/// A vote, and its members' examinations.
struct Case<'a> {
    election: &'a Election<'a>,
    vote: &'a Vote,
    finder: &'a Finder<'a>,
    examinations: &'a [Examination],
}

impl Verdict {
    pub fn new(
        job: &Job,
        election: &Election,
        vote: &Vote,
        finder: &Finder,
        examinations: &[Examination],
    ) -> Result<Self, Error> {
        let (case, tuning) = (Case { election, vote, finder, examinations }, election.tuning);
        let mut evidence = Evidence::default();
        let records = case.records();
        let (scores, chance_of_order) = case.scores(&records, &mut evidence);
        let confidence = case.confidence(&records, &scores, &mut evidence);
        let camps = camps::find(election.footprints, election.electorate, &scores, tuning);
        let outliers = case.outliers(&camps);

        let dispute = case.dispute(&job.by_path);
        let yardstick = Yardstick::new(&vote.consensus, finder.paths.trace, &dispute);
        let is_counted = |member: usize| job.options.keep_outliers || outliers[member].is_none();
        let judge = |member: usize| {
            job.cancellation.check()?;
            let (tracing, junctions) = (case.tracing(member), &examinations[member].findings.junctions);
            let junctions = if is_counted(member) { &junctions[..] } else { &[] };
            Ok((case.nodes(&yardstick, &tracing), finder.weigh(MemberId(member), &tracing, junctions, &dispute)))
        };
        let (judged, of_consensus_nodes) = rayon::join(
            || (0..scores.len()).into_par_iter().with_max_len(1).map(judge).collect::<Result<Vec<_>, Error>>(),
            || case.consensus_nodes(&yardstick),
        );
        let (nodes, suspects): (Vec<_>, Vec<Vec<Suspect>>) = judged?.into_iter().unzip();

        let mut hotspots = Vec::new();
        for &member in job.by_path.iter().filter(|&&member| is_counted(member)) {
            hotspots.extend(&examinations[member].findings.hotspots);
            let likely = suspects[member].iter().filter(|suspect| suspect.certainty >= tuning.least_certainty);
            hotspots.extend(likely.map(|suspect| suspect.spot));
        }
        evidence.junctions = Vec::from_iter(
            suspects.into_iter().flatten().map(|Suspect { spot, inputs, .. }| (spot.member, spot.position, inputs)),
        );
        let mut members = Vec::new();
        for (member, (node_confidence, kept)) in nodes.into_iter().enumerate() {
            members.push(Judged {
                score: scores[member],
                outlier: outliers[member],
                camp: camps[member],
                node_confidence,
            });
            evidence.nodes.push(kept);
        }
        Ok(Self {
            members,
            hotspots: finder.rank(hotspots, &vote.weights),
            confidence,
            of_consensus_nodes,
            chance_of_order,
            evidence: tuning.keeps_evidence.then(|| Box::new(evidence)),
        })
    }
}

impl Case<'_> {
    fn records(&self) -> Vec<Record> {
        let with_rivals = examination::against_rivals(self.election, self.vote);
        let record = |(member, own): (usize, &Examination)| Record {
            agreement: own.agreement,
            with_rival: with_rivals.get(member).copied().flatten(),
            traits: self.election.traits[member],
            drawn_twice: share(own.drawn_twice, self.election.traits[member].cable.exp_m1()),
            weight: self.vote.weights[member],
        };
        self.examinations.iter().enumerate().map(record).collect()
    }

    /// Each member's score, and [`Verdict::chance_of_order`]. A chosen pivot is the measure, and agreement with it all.
    fn scores(&self, records: &[Record], evidence: &mut Evidence) -> (Vec<f64>, Option<f64>) {
        let (electorate, models) = (self.election.electorate, &self.election.tuning.models);
        if self.election.pivot.is_some() {
            return (records.iter().map(|record| record.agreement.score()).collect(), None);
        }
        if electorate.families == 2 {
            let families: Vec<_> = (0..records.len()).map(|member| electorate.family(member)).collect();
            let (scores, chance) =
                ranking::scores_of_two(records, &families, &self.vote.pair_inputs, &self.vote.credit, models);
            evidence.ranking = Some((Model::Pair, self.vote.pair_inputs.clone()));
            return (scores, Some(chance));
        }
        let inputs = ranking::inputs(records, electorate.families);
        let scores = inputs.iter().map(|own| ranking::score(own, models)).collect();
        evidence.ranking = Some((Model::Ranking, inputs));
        (scores, None)
    }

    fn confidence(&self, records: &[Record], scores: &[f64], evidence: &mut Evidence) -> f64 {
        let (Election { electorate, tuning, body, .. }, neuron) = (*self.election, &self.vote.consensus.neuron);
        let outcome = Outcome {
            top_score: self.top_score(scores),
            body,
            traits: Traits::of(self.finder.paths.trace),
            left_out: share(neuron.cable_left_out(), neuron.cable_length()),
        };
        evidence.consensus = ranking::of_consensus(records, electorate.families, &outcome);
        let expected = tuning.models.probability(Model::Consensus, &evidence.consensus);
        if neuron.cable_length() == 0.0 {
            0.0
        } else if electorate.families == 1 || electorate.has_one_origin {
            // That a tracing agrees with itself is no evidence.
            expected.min(tuning.unchecked_score)
        } else {
            expected
        }
    }

    /// Among the voters. A chosen pivot and its relatives score high whatever they are like.
    fn top_score(&self, scores: &[f64]) -> f64 {
        let electorate = self.election.electorate;
        let chosen = self.election.pivot.filter(|_| electorate.families > 1).and_then(|pivot| electorate.family(pivot));
        let others = electorate.voters.iter().filter(|voter| Some(voter.family) != chosen);
        others.map(|voter| scores[voter.member]).fold(0.0, f64::max)
    }

    fn outliers(&self, camps: &[Option<Camp>]) -> Vec<Option<Outlier>> {
        let members = self.examinations.iter().zip(self.election.members);
        let agreements: Vec<_> = members.map(|(own, neuron)| (own.agreement, neuron.cable_length())).collect();
        let mut outliers = outliers::find(&agreements, self.election.electorate, self.election.tuning);
        for (outlier, camp) in outliers.iter_mut().zip(camps) {
            if outlier.is_some() && camp.is_some_and(|camp| camp != Camp::FIRST) {
                *outlier = Some(Outlier::OtherCamp);
            }
        }
        outliers
    }

    /// Summed in the order given, which the order of the arguments must not change.
    fn dispute(&self, order: &[usize]) -> Vec<f32> {
        let member = |&member: &usize| {
            let own = &self.examinations[member];
            (&own.partners[..], &own.wiring[..], self.vote.weights[member])
        };
        local::dispute(self.finder.paths.trace.len(), order.iter().map(member))
    }

    fn tracing(&self, member: usize) -> Tracing<'_> {
        let own = &self.examinations[member];
        Tracing {
            neuron: self.election.members[member],
            trace: &self.election.traces[member],
            partners: &own.partners,
            wiring: &own.wiring,
            backing: &self.vote.backing[member],
            weight: self.vote.family_weights[member],
            precision: own.agreement.precision,
        }
    }

    /// Each node's confidence, and its evidence if that is to be kept.
    fn nodes(&self, yardstick: &Yardstick, tracing: &Tracing) -> (Vec<f32>, Vec<NodeEvidence>) {
        let tuning = self.election.tuning;
        let (mut confidences, mut kept) = (Vec::with_capacity(tracing.neuron.nodes.len()), Vec::new());
        yardstick.judge(tracing, |evidence| {
            confidences.push(evidence.confidence(&tuning.models));
            if tuning.keeps_evidence {
                kept.push(evidence);
            }
        });
        (confidences, kept)
    }

    /// The consensus is judged as one more tracing, which follows itself and has no vote.
    fn consensus_nodes(&self, yardstick: &Yardstick) -> Vec<f32> {
        let paths = self.finder.paths;
        let partners: Vec<u32> = (0..paths.trace.len() as u32).collect();
        let precisions = self.examinations.iter().zip(&self.vote.weights);
        let tracing = Tracing {
            neuron: &self.vote.consensus.neuron,
            trace: paths.trace,
            partners: &partners,
            wiring: &local::wiring(&Scene {
                trace: paths.trace,
                partners: &partners,
                consensus: paths,
                tuning: self.election.tuning,
            }),
            backing: &[],
            weight: 0.0,
            precision: precisions.map(|(own, weight)| weight * own.agreement.precision).sum(),
        };
        self.nodes(yardstick, &tracing).0
    }
}
