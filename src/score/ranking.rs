//! From each member's agreement with the consensus, and its own plausibility, to the score that ranks it.

use super::agreement::Agreement;
use crate::base::statistics::{logistic, share};
use crate::options::models::{ConsensusInputs, Models, RankingInputs};
use crate::prepare::kinship::{Family, Quorum};

/// What is known of one member.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub agreement: Agreement,
    /// Between two families, its agreement with the other.
    pub with_rival: Option<f64>,
    /// Its share of the vote.
    pub weight: f64,
}

/// The members' agreement with the consensus, by their weights.
pub(crate) fn mean_agreement(members: &[Record]) -> f64 {
    members.iter().map(|member| member.weight * member.agreement.score()).sum()
}

/// For each member. The second input vanishes as the members come to agree.
pub(crate) fn inputs(members: &[Record], families: usize) -> Vec<RankingInputs> {
    let disagreement = (1.0 - mean_agreement(members)).max(0.0);
    let few = (families as f64 - 2.0).powi(-2);
    let inputs = |member: &Record| {
        let (score, precision) = (member.agreement.score(), member.agreement.precision);
        RankingInputs { agreement: score, lone_cable: few * disagreement.sqrt() * precision * (1.0 - precision) }
    };
    members.iter().map(inputs).collect()
}

/// Among three families or more: the model's log-odds, on the scale of agreement.
pub(crate) fn score(inputs: &RankingInputs, models: &Models) -> f64 {
    share(models.log_odds(inputs), models.worth_of_agreement()).clamp(0.0, 1.0)
}

/// Between two families, the consensus is nearly their union, and the longer would always agree with it best. So each
/// starts from its agreement with the other, and the likelier gets more. `voters` has each one's family, and the
/// log-odds that it is the better.
///
/// Also gives the chance that the likelier family is the better.
pub(crate) fn scores_of_two(members: &[Record], voters: &[Option<(Family, f64)>]) -> (Vec<f64>, f64) {
    let likeliest = likeliest_of_two(voters.iter().flatten().copied());
    let score = |(member, voter): (&Record, &Option<(Family, f64)>)| match voter.zip(member.with_rival) {
        Some(((Family(family), log_odds), common)) => common.powf(1.5 - logistic(log_odds - likeliest[1 - family])),
        None => member.agreement.score(),
    };
    (members.iter().zip(voters).map(score).collect(), chance_of_order(likeliest))
}

/// For each of two families, the highest log-odds among its `voters`.
pub(crate) fn likeliest_of_two(voters: impl Iterator<Item = (Family, f64)>) -> [f64; 2] {
    let mut likeliest = [f64::MIN; 2];
    for (Family(family), log_odds) in voters {
        likeliest[family] = likeliest[family].max(log_odds);
    }
    likeliest
}

/// That the likelier of the two is the better.
pub(crate) fn chance_of_order([first, second]: [f64; 2]) -> f64 {
    logistic((first - second).abs())
}

/// The inputs that come of the vote. The top score is left at 0.
pub(crate) fn of_consensus(members: &[Record], families: usize) -> ConsensusInputs {
    let inputs = ConsensusInputs { constant: 1.0, ..ConsensusInputs::default() };
    if Quorum::of(families) == Quorum::Pair {
        ConsensusInputs { pair: 1.0, ..inputs }
    } else {
        ConsensusInputs { agreement: mean_agreement(members), few: 1.0 / families.max(3) as f64, ..inputs }
    }
}
