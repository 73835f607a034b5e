//! What follows from all the examinations together: scores, outliers, camps, hot spots and confidences.

use rayon::prelude::*;

use super::examination::Examination;
use super::standing::Ranking;
use super::{Figures, Scored, Solved};
use crate::analysis::Job;
use crate::analysis::centering::Centered;
use crate::analysis::preparation::Prepared;
use crate::base::MemberId;
use crate::base::error::Error;
use crate::options::models::Inputs;
use crate::score::camps::{self, Camp};
use crate::score::confidence::{NodeEvidence, NodeJudge, Tracing};
use crate::score::forecast::Forecast;
use crate::score::hotspots::{Finder, Hotspot, Suspect};
use crate::score::local::{self};
use crate::score::outliers::{self, Outlier};
use crate::score::ranking::Record;
use crate::score::training::Evidence;
use crate::score::ways::Scene;
use crate::signal::Sighting;

/// A consensus, and its members' examinations.
pub(super) struct Case<'a> {
    pub job: &'a Job<'a>,
    pub prepared: &'a Prepared,
    pub solved: &'a Solved,
    pub finder: &'a Finder<'a>,
    pub examinations: &'a [Examination],
    /// Where an image voted for the consensus, the cable that the questions leave in doubt.
    pub cable_in_doubt: Option<f64>,
}

pub(super) struct Judgement {
    pub members: Vec<Scored>,
    pub forecast: Forecast,
    /// The share of the bright signal that the consensus lacks, if an image votes.
    pub untraced_signal: Option<f64>,
    /// Of each node of the consensus.
    pub node_confidence: Vec<f32>,
    pub hotspots: Vec<Hotspot>,
    pub chance_of_order: Option<f64>,
    pub evidence: Option<Box<Evidence>>,
}

/// How good each member is as a whole.
pub(super) struct Standing {
    pub records: Vec<Record>,
    pub ranking: Ranking,
    camps: Vec<Option<Camp>>,
    outliers: Vec<Option<Outlier>>,
}

impl Standing {
    /// Whether `member` has a part in the 1-center and the hot spots.
    pub fn counts(&self, member: usize, job: &Job) -> bool {
        job.options.keep_outliers || self.outliers[member].is_none()
    }
}

impl Case<'_> {
    pub fn standing(&self) -> Standing {
        let records = self.records();
        let ranking = self.rank(&records);
        let camps = camps::find(
            &self.solved.samples.footprints,
            &self.prepared.electorate,
            &ranking.scores,
            self.finder.tuning,
        );
        Standing { outliers: self.outliers(&camps), records, ranking, camps }
    }

    /// `centered` has each member against the 1-center.
    pub fn judge(&self, standing: Standing, centered: &[Centered]) -> Result<Judgement, Error> {
        let Self { job, solved, finder, examinations, .. } = *self;
        let tuning = finder.tuning;
        let Standing { ranking: Ranking { scores, .. }, camps, outliers, .. } = &standing;
        let voting_image = solved.imaging.as_ref().filter(|imaging| imaging.sight.is_some());
        let untraced_signal = voting_image.map(|imaging| imaging.lit.share_untraced(finder.paths.trace, tuning));
        let untraced = untraced_signal.unwrap_or(0.0);
        let sighting = solved.sight().map(|sight| Sighting::new(finder.paths.trace, &sight.signal));

        let dispute = self.dispute();
        let judge = NodeJudge::new(finder.consensus, finder.paths.trace, &dispute, tuning);
        let is_counted = |member: usize| standing.counts(member, job);
        let locally = |member: usize| {
            job.cancellation.check()?;
            let tracing = self.tracing(member, &centered[member].consistency.of_samples);
            let junctions = &examinations[member].findings.junctions;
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
            || self.consensus_nodes(&judge, sighting.as_ref()),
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
            let figures = Figures {
                agreement,
                vote,
                outlier: outliers[member],
                camp: camps[member],
                cable_drawn_twice,
                on_signal: solved.sighting(member).and_then(|own| own.on_signal),
            };
            let (lacks, diagnosis) = (findings.lacks.clone(), diagnosis.clone());
            Scored { score: scores[member], figures, node_confidence, lacks, diagnosis }
        };
        let evidence = tuning.keeps_evidence.then(|| {
            let junction = |suspect: &Suspect| (suspect.spot.member, suspect.spot.position, suspect.inputs.to_vec());
            let junctions = suspects.iter().flatten().map(junction).collect();
            let (_, consensus) = self.expectation(&standing, untraced);
            let ranking = standing.ranking.inputs.clone();
            Box::new(Evidence { ranking, nodes, junctions, consensus, basis: self.basis() })
        });
        let on_signal = sighting.and_then(|sighting| sighting.on_signal).unwrap_or(1.0);
        Ok(Judgement {
            members: of_nodes.into_iter().enumerate().map(scored).collect(),
            forecast: self.forecast(&standing, on_signal, untraced),
            untraced_signal,
            node_confidence,
            hotspots: finder.rank(hotspots, &Vec::from_iter(solved.ballots.iter().map(|ballot| ballot.weight))),
            chance_of_order: standing.ranking.chance_of_order,
            evidence,
        })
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

    /// The share of the vote that `member` and its relatives have together.
    pub fn family_weight(&self, member: usize) -> f64 {
        let (electorate, family) = (&self.prepared.electorate, self.prepared.electorate.family(member));
        let relatives =
            self.job.by_path.iter().filter(|&&other| family.is_some() && electorate.family(other) == family);
        relatives.map(|&other| self.solved.ballots[other].weight).sum()
    }

    fn tracing<'a>(&'a self, member: usize, consistency: &'a [f32]) -> Tracing<'a> {
        let (Solved { samples, ballots, .. }, examination) = (self.solved, &self.examinations[member]);
        Tracing {
            neuron: &samples.neurons[member],
            trace: &samples.traces[member],
            partners: &examination.partners,
            wiring: &examination.wiring,
            consistency,
            backing: &ballots[member].support,
            weight: self.family_weight(member),
            precision: examination.agreement.precision,
            sighting: self.solved.sighting(member),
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
    fn consensus_nodes(&self, judge: &NodeJudge, sighting: Option<&Sighting>) -> Vec<f32> {
        let Finder { consensus, paths, tuning, .. } = *self.finder;
        let partners: Vec<u32> = (0..paths.trace.len() as u32).collect();
        let precisions = self.examinations.iter().zip(&self.solved.ballots);
        let tracing = Tracing {
            neuron: &consensus.neuron,
            trace: paths.trace,
            partners: &partners,
            wiring: &local::wiring(&Scene { trace: paths.trace, partners: &partners, consensus: paths, tuning }),
            consistency: &[],
            backing: &[],
            weight: 0.0,
            precision: precisions.map(|(examination, ballot)| ballot.weight * examination.agreement.precision).sum(),
            sighting,
        };
        let confidences = self.nodes(judge, &tracing).0.into_iter().zip(&consensus.backing);
        confidences.map(|(confidence, node)| if node.is_confirmed { 1.0 } else { confidence }).collect()
    }
}
