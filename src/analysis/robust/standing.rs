//! How good each member is, and how good their consensus.

use super::Ballot;
use super::examination::{self, Examination};
use super::judgement::{Case, Standing};
use crate::analysis::preparation::Prepared;
use crate::base::statistics::share;
use crate::morphometry::doubt::Turnout;
use crate::options::models::{ConsensusInputs, Inputs, Model, SeenConsensusInputs, SeenRankingInputs};
use crate::prepare::kinship::Quorum;
use crate::score::forecast::{Basis, Forecast, Margins};
use crate::score::ranking::{self, Record};

pub(super) struct Ranking {
    pub scores: Vec<f64>,
    /// Between two families, the chance that the first in rank is the better.
    pub chance_of_order: Option<f64>,
    /// The model that was used, and each member's inputs of it.
    pub inputs: Option<(Model, Vec<Vec<f64>>)>,
}

impl Case<'_> {
    /// Whether the members are ranked as two families that cannot outvote each other.
    fn is_pair(&self) -> bool {
        self.prepared.electorate.quorum() == Quorum::Pair && self.solved.pivot.is_none()
    }

    pub fn records(&self) -> Vec<Record> {
        let ballots = &self.solved.ballots;
        let with_rivals = if self.is_pair() && self.solved.sight().is_none() {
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

    pub fn rank(&self, records: &[Record]) -> Ranking {
        let (electorate, models, ballots) =
            (&self.prepared.electorate, &self.finder.tuning.models, &self.solved.ballots);
        if self.solved.pivot.is_some() {
            // A pivot is the measure, and agreement with it is all.
            let scores = records.iter().map(|record| record.agreement.score()).collect();
            return Ranking { scores, chance_of_order: None, inputs: None };
        }
        if self.solved.sight().is_some() {
            return self.rank_in_sight(records);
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

    /// The image has had its say in the consensus, so shapes need not be judged.
    fn rank_in_sight(&self, records: &[Record]) -> Ranking {
        let models = &self.finder.tuning.models;
        let inputs = |(member, record): (usize, &Record)| {
            let agreement = record.agreement.score();
            SeenRankingInputs { agreement, own_vote: self.family_weight(member) * (1.0 - agreement) }
        };
        let inputs = Vec::from_iter(records.iter().enumerate().map(inputs));
        let voters = self.prepared.electorate.voters.iter();
        let voters = voters.map(|voter| (voter.family, models.log_odds(&inputs[voter.member])));
        let perfect = models.log_odds(&SeenRankingInputs { agreement: 1.0, own_vote: 0.0 });
        Ranking {
            scores: inputs.iter().map(|inputs| share(models.log_odds(inputs), perfect).clamp(0.0, 1.0)).collect(),
            chance_of_order: self.is_pair().then(|| ranking::chance_of_order(ranking::likeliest_of_two(voters))),
            inputs: Some((Model::SeenRanking, inputs.iter().map(Inputs::to_vec).collect())),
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

    /// The score that the vote's consensus is expected to get, and the model's inputs that this rests on.
    /// `untraced` is the share of an image's bright signal that it lacks.
    pub fn expectation(&self, standing: &Standing, untraced: f64) -> (f64, (Model, Vec<f64>)) {
        let models = &self.finder.tuning.models;
        if let Some(in_doubt) = self.cable_in_doubt {
            let doubt = share(in_doubt, self.finder.consensus.neuron.cable_length()).min(1.0);
            let inputs = SeenConsensusInputs { constant: 1.0, doubt, untraced: untraced.sqrt() };
            return (models.probability(&inputs), inputs.with_model());
        }
        // Answers that show which of two is the better do not make their consensus any better.
        let records = &standing.records;
        let unanswered = self.is_pair().then(|| self.scores_of_two(records, |_| 0.0).0);
        let top_score = self.top_score(unanswered.as_deref().unwrap_or(&standing.ranking.scores));
        let inputs = ConsensusInputs { top_score, ..ranking::of_consensus(records, self.prepared.electorate.families) };
        (models.probability(&inputs), inputs.with_model())
    }

    fn top_score(&self, scores: &[f64]) -> f64 {
        let electorate = &self.prepared.electorate;
        // A chosen pivot and its relatives score high whatever they are like.
        let chosen = self
            .solved
            .pivot
            .filter(|_| electorate.quorum() != Quorum::Alone)
            .and_then(|pivot| electorate.family(pivot));
        let others = electorate.voters.iter().filter(|voter| Some(voter.family) != chosen);
        others.map(|voter| scores[voter.member]).fold(0.0, f64::max)
    }

    /// `None` if no vote of independent tracings of one cell bears the consensus out.
    pub fn basis(&self) -> Option<Basis> {
        let turnout = Turnout::of(self.solved.independent_voters(self.prepared))?;
        Some(if self.cable_in_doubt.is_some() { Basis::Image } else { Basis::Tracings(turnout) })
    }

    /// `on_signal` is the share of the consensus that an image shows, and `untraced` the share of the signal that it lacks.
    pub fn forecast(&self, standing: &Standing, on_signal: f64, untraced: f64) -> Forecast {
        let margins = self.basis().map_or(Margins::WIDEST, Margins::usual);
        let mut forecast = Forecast::new(self.confidence(standing, on_signal, untraced), margins);
        // All the untraced signal may be of other cells.
        forecast.high = forecast.high.max(self.confidence(standing, on_signal, 0.0));
        forecast
    }

    fn confidence(&self, standing: &Standing, on_signal: f64, untraced: f64) -> f64 {
        let (Prepared { electorate, cells, .. }, review, tuning) =
            (self.prepared, &self.solved.review, self.finder.tuning);
        let (of_the_vote, _) = self.expectation(standing, untraced);
        let most = if self.finder.consensus.neuron.cable_length() == 0.0 {
            0.0
        } else if cells.is_mixture() {
            tuning.mixture_score
        } else if electorate.quorum() == Quorum::Alone || electorate.has_one_origin {
            // That a tracing agrees with itself is no evidence.
            tuning.unchecked_score
        } else {
            // Members that agree only within a wide tolerance say little of where the cable is.
            (tuning.usual_scatter / self.prepared.looseness(self.job.options)).powi(2).min(1.0)
        };
        // A member that is the consensus keeps its dark cable, and its gaps: with a recall of r, F1 is 2r / (1 + r).
        let recall = 1.0 - untraced;
        let lit = if self.solved.pivot.is_some() { on_signal * 2.0 * recall / (1.0 + recall) } else { 1.0 };
        // What answers have mended is right, however the members voted. An answer that changes nothing adds nothing.
        // Where the doubt that is left is what the model goes by, they have counted already.
        let mended = if self.cable_in_doubt.is_some() { 0.0 } else { review.mended };
        let mended = of_the_vote * (1.0 - mended) + mended;
        // Half of a score is of the ways between two places, and those that lead into a parted piece are lost.
        lit * mended.min(most) * (1.0 - review.parted).powi(2).midpoint(1.0)
    }
}
