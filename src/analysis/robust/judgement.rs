//! What follows from all the examinations together: scores, outliers, camps, hot spots and confidences.

use rayon::prelude::*;

use super::examination::{self, Examination};
use super::{Ballot, Figures, Scored, Solved};
use crate::analysis::Job;
use crate::analysis::preparation::Prepared;
use crate::base::MemberId;
use crate::base::error::Error;
use crate::options::models::{ConsensusInputs, Inputs, Model};
use crate::prepare::kinship::Quorum;
use crate::score::camps::{self, Camp};
use crate::score::confidence::{NodeEvidence, NodeJudge, Tracing};
use crate::score::hotspots::{Finder, Hotspot, Suspect};
use crate::score::local::{self};
use crate::score::outliers::{self, Outlier};
use crate::score::ranking::{self, Record};
use crate::score::training::Evidence;
use crate::score::ways::Scene;

/// A consensus, and its members' examinations.
pub(super) struct Case<'a> {
    pub job: &'a Job<'a>,
    pub prepared: &'a Prepared,
    pub solved: &'a Solved,
    pub finder: &'a Finder<'a>,
    pub examinations: &'a [Examination],
}

pub(super) struct Judgement {
    pub members: Vec<Scored>,
    /// Of the whole consensus, and of each of its nodes.
    pub confidence: f64,
    pub node_confidence: Vec<f32>,
    pub hotspots: Vec<Hotspot>,
    pub chance_of_order: Option<f64>,
    pub evidence: Option<Box<Evidence>>,
}

struct Ranking {
    scores: Vec<f64>,
    /// Between two families, the chance that the first in rank is the better.
    chance_of_order: Option<f64>,
    /// The model that was used, and each member's inputs of it.
    inputs: Option<(Model, Vec<Vec<f64>>)>,
}

impl Case<'_> {
    pub fn judge(&self) -> Result<Judgement, Error> {
        let Self { job, prepared, solved, finder, examinations } = *self;
        let (records, tuning) = (self.records(), finder.tuning);
        let Ranking { scores, chance_of_order, inputs: ranking } = self.rank(&records);
        let of_consensus = self.consensus_inputs(&records, &scores);
        let camps = camps::find(&solved.samples.footprints, &prepared.electorate, &scores, tuning);
        let outliers = self.outliers(&camps);

        let dispute = self.dispute();
        let judge = NodeJudge::new(finder.consensus, finder.paths.trace, &dispute, tuning);
        let is_counted = |member: usize| job.options.keep_outliers || outliers[member].is_none();
        let locally = |member: usize| {
            job.cancellation.check()?;
            let (tracing, junctions) = (self.tracing(member), &examinations[member].findings.junctions);
            let junctions = if is_counted(member) { &junctions[..] } else { &[] };
            let scene = Scene { trace: tracing.trace, partners: tracing.partners, consensus: finder.paths, tuning };
            let dispute_of_others = |sample: usize| {
                let of_all = dispute[tracing.partners[sample] as usize];
                tracing.of_others(of_all.into(), tracing.wiring[sample].differs(), tuning)
            };
            let suspects = finder.weigh(MemberId(member), tracing.neuron, &scene, junctions, dispute_of_others);
            Ok((self.nodes(&judge, &tracing), suspects))
        };
        let (local, node_confidence) = rayon::join(
            || (0..scores.len()).into_par_iter().with_max_len(1).map(locally).collect::<Result<Vec<_>, Error>>(),
            || self.consensus_nodes(&judge),
        );
        let ((of_nodes, nodes), suspects): ((Vec<_>, Vec<_>), Vec<Vec<Suspect>>) = local?.into_iter().unzip();

        let mut hotspots = Vec::new();
        for &member in job.by_path.iter().filter(|&&member| is_counted(member)) {
            hotspots.extend(&examinations[member].findings.hotspots);
            let likely = suspects[member].iter().filter(|suspect| suspect.certainty >= tuning.least_certainty);
            hotspots.extend(likely.map(|suspect| suspect.spot));
        }
        let scored = |(member, node_confidence): (usize, Vec<f32>)| {
            let Examination { agreement, drawn_twice, ref findings, ref diagnosis, .. } = examinations[member];
            let (vote, cable_drawn_twice) = (solved.ballots[member].weight, drawn_twice * finder.frame.tolerance);
            let figures =
                Figures { agreement, vote, outlier: outliers[member], camp: camps[member], cable_drawn_twice };
            let (lacks, diagnosis) = (findings.lacks.clone(), diagnosis.clone());
            Scored { score: scores[member], figures, node_confidence, lacks, diagnosis }
        };
        let evidence = tuning.keeps_evidence.then(|| {
            let junction = |suspect: &Suspect| (suspect.spot.member, suspect.spot.position, suspect.inputs.to_vec());
            let junctions = suspects.iter().flatten().map(junction).collect();
            Box::new(Evidence { ranking, nodes, junctions, consensus: of_consensus.to_vec() })
        });
        Ok(Judgement {
            members: of_nodes.into_iter().enumerate().map(scored).collect(),
            confidence: self.confidence(&of_consensus),
            node_confidence,
            hotspots: finder.rank(hotspots, &Vec::from_iter(solved.ballots.iter().map(|ballot| ballot.weight))),
            chance_of_order,
            evidence,
        })
    }

    /// Whether the members are ranked as two families that cannot outvote each other.
    fn is_pair(&self) -> bool {
        self.prepared.electorate.quorum() == Quorum::Pair && self.solved.pivot.is_none()
    }

    fn records(&self) -> Vec<Record> {
        let ballots = &self.solved.ballots;
        let with_rivals = if self.is_pair() {
            examination::against_rivals(self.solved, &self.prepared.electorate)
        } else {
            Vec::new()
        };
        let record = |(member, examination): (usize, &Examination)| Record {
            agreement: examination.agreement,
            with_rival: with_rivals.get(member).copied().flatten(),
            weight: ballots[member].weight,
        };
        self.examinations.iter().enumerate().map(record).collect()
    }

    fn rank(&self, records: &[Record]) -> Ranking {
        let (electorate, models, ballots) =
            (&self.prepared.electorate, &self.finder.tuning.models, &self.solved.ballots);
        if self.solved.pivot.is_some() {
            // A pivot is the measure, and agreement with it is all.
            let scores = records.iter().map(|record| record.agreement.score()).collect();
            return Ranking { scores, chance_of_order: None, inputs: None };
        }
        if self.is_pair() {
            let (scores, chance) = self.scores_of_two(records, |balance| balance);
            let inputs =
                ballots.iter().map(|ballot| ballot.pair.map_or(Vec::new(), |(inputs, _)| inputs.to_vec())).collect();
            return Ranking { scores, chance_of_order: Some(chance), inputs: Some((Model::Pair, inputs)) };
        }
        let inputs = ranking::inputs(records, electorate.families);
        let scores = inputs.iter().map(|inputs| ranking::score(inputs, models)).collect();
        Ranking {
            scores,
            chance_of_order: None,
            inputs: Some((Model::Ranking, inputs.iter().map(Inputs::to_vec).collect())),
        }
    }

    /// `counted` says how much of a member's balance of answers counts.
    fn scores_of_two(&self, records: &[Record], counted: impl Fn(f64) -> f64) -> (Vec<f64>, f64) {
        let models = &self.finder.tuning.models;
        // Each unit of cable that answers prove right or wrong moves a member's F1 by about half its share.
        let voter = |(member, ballot): (usize, &Ballot)| {
            let (inputs, balance) = ballot.pair?;
            let log_odds = models.log_odds(&inputs) + models.worth_of_agreement() * counted(balance) / 2.0;
            Some((self.prepared.electorate.family(member)?, log_odds))
        };
        ranking::scores_of_two(records, &Vec::from_iter(self.solved.ballots.iter().enumerate().map(voter)))
    }

    fn consensus_inputs(&self, records: &[Record], scores: &[f64]) -> ConsensusInputs {
        let electorate = &self.prepared.electorate;
        // Answers that show which of two is the better do not make their consensus any better.
        let unanswered = self.is_pair().then(|| self.scores_of_two(records, |_| 0.0).0);
        let scores = unanswered.as_deref().unwrap_or(scores);
        // A chosen pivot and its relatives score high whatever they are like.
        let chosen = self
            .solved
            .pivot
            .filter(|_| electorate.quorum() != Quorum::Alone)
            .and_then(|pivot| electorate.family(pivot));
        let others = electorate.voters.iter().filter(|voter| Some(voter.family) != chosen);
        ConsensusInputs {
            top_score: others.map(|voter| scores[voter.member]).fold(0.0, f64::max),
            ..ranking::of_consensus(records, electorate.families)
        }
    }

    fn confidence(&self, inputs: &ConsensusInputs) -> f64 {
        let (Prepared { electorate, cells, .. }, review, tuning) =
            (self.prepared, &self.solved.review, self.finder.tuning);
        let most = if self.finder.consensus.neuron.cable_length() == 0.0 {
            0.0
        } else if cells.is_mixture() {
            tuning.mixture_score
        } else if electorate.quorum() == Quorum::Alone || electorate.has_one_origin {
            // That a tracing agrees with itself is no evidence.
            tuning.unchecked_score
        } else {
            1.0
        };
        let of_the_vote = tuning.models.probability(inputs);
        // What answers have mended is right, however the members voted. An answer that changes nothing adds nothing.
        let mended = of_the_vote * (1.0 - review.mended) + review.mended;
        // Half of a score is of the ways between two places, and those that lead into a parted piece are lost.
        mended.min(most) * (1.0 - review.parted).powi(2).midpoint(1.0)
    }

    fn outliers(&self, camps: &[Option<Camp>]) -> Vec<Option<Outlier>> {
        let members = self.examinations.iter().zip(&self.solved.samples.neurons);
        let agreements: Vec<_> =
            members.map(|(examination, neuron)| (examination.agreement, neuron.cable_length())).collect();
        let mut outliers = outliers::find(&agreements, &self.prepared.electorate, self.finder.tuning);
        for (outlier, camp) in outliers.iter_mut().zip(camps) {
            if outlier.is_some() && camp.is_some_and(|camp| camp != Camp::FIRST) {
                *outlier = Some(Outlier::OtherCamp);
            }
        }
        outliers
    }

    /// Summed in the order of the paths, which the order of the arguments must not change.
    fn dispute(&self) -> Vec<f32> {
        let member = |&member: &usize| {
            let Examination { partners, wiring, .. } = &self.examinations[member];
            (&partners[..], &wiring[..], self.solved.ballots[member].weight)
        };
        local::dispute(self.finder.paths.trace.len(), self.job.by_path.iter().map(member))
    }

    fn tracing(&self, member: usize) -> Tracing<'_> {
        let (Solved { samples, ballots, .. }, examination) = (self.solved, &self.examinations[member]);
        let electorate = &self.prepared.electorate;
        let family = electorate.family(member);
        let relatives =
            self.job.by_path.iter().filter(|&&other| family.is_some() && electorate.family(other) == family);
        Tracing {
            neuron: &samples.neurons[member],
            trace: &samples.traces[member],
            partners: &examination.partners,
            wiring: &examination.wiring,
            backing: &ballots[member].support,
            weight: relatives.map(|&other| ballots[other].weight).sum(),
            precision: examination.agreement.precision,
        }
    }

    /// Each node's confidence, and its evidence if that is to be kept.
    fn nodes(&self, judge: &NodeJudge, tracing: &Tracing) -> (Vec<f32>, Vec<NodeEvidence>) {
        let tuning = self.finder.tuning;
        let (mut confidences, mut kept) = (Vec::with_capacity(tracing.neuron.nodes.len()), Vec::new());
        judge.judge(tracing, |evidence| {
            confidences.push(evidence.confidence(&tuning.models));
            if tuning.keeps_evidence {
                kept.push(evidence);
            }
        });
        (confidences, kept)
    }

    /// The consensus is judged as one more tracing, which follows itself and has no vote.
    fn consensus_nodes(&self, judge: &NodeJudge) -> Vec<f32> {
        let Finder { consensus, paths, tuning, .. } = *self.finder;
        let partners: Vec<u32> = (0..paths.trace.len() as u32).collect();
        let precisions = self.examinations.iter().zip(&self.solved.ballots);
        let tracing = Tracing {
            neuron: &consensus.neuron,
            trace: paths.trace,
            partners: &partners,
            wiring: &local::wiring(&Scene { trace: paths.trace, partners: &partners, consensus: paths, tuning }),
            backing: &[],
            weight: 0.0,
            precision: precisions.map(|(examination, ballot)| ballot.weight * examination.agreement.precision).sum(),
        };
        let confidences = self.nodes(judge, &tracing).0.into_iter().zip(&consensus.backing);
        confidences.map(|(confidence, node)| if node.is_confirmed { 1.0 } else { confidence }).collect()
    }
}
