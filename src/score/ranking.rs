//! From each member's agreement with the consensus, and its own plausibility, to the score that ranks it.

use super::agreement::Agreement;
use crate::base::statistics::share;
use crate::cable::traits::Traits;
use crate::options::models::{Model, Models, logistic};

/// What is known of one member.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub agreement: Agreement,
    /// Between two families, its agreement with the other.
    pub with_rival: Option<f64>,
    pub traits: Traits,
    /// The share of its cable that is drawn twice.
    pub drawn_twice: f64,
    /// Its share of the vote.
    pub weight: f64,
}

/// The members' agreement with the consensus, by their weights.
pub(crate) fn mean_agreement(members: &[Record]) -> f64 {
    members.iter().map(|member| member.weight * member.agreement.score()).sum()
}

/// The inputs of [`Model::Ranking`] for each member. All but the first vanish as the members come to agree.
pub(crate) fn inputs(members: &[Record], families: usize) -> Vec<Vec<f64>> {
    let disagreement = (1.0 - mean_agreement(members)).max(0.0);
    // Among few, real cable is often found by one alone, and still loses the vote.
    let few = (families as f64 - 2.0).powi(-2);
    let own = |member: &Record| {
        let (score, precision) = (member.agreement.score(), member.agreement.precision);
        vec![
            score,
            few * disagreement.sqrt() * precision * (1.0 - precision),
            disagreement * score * member.traits.hairpins,
            (1.0 - score) * score * member.drawn_twice,
        ]
    };
    members.iter().map(own).collect()
}

/// Among three families or more: the model's sum, on the scale of agreement.
pub(crate) fn score(inputs: &[f64], models: &Models) -> f64 {
    share(models.sum(Model::Ranking, inputs), models.coefficient(Model::Ranking, 0)).clamp(0.0, 1.0)
}

/// Between two families, the consensus is nearly their union, and the longer would always agree with it best. So each
/// starts from its agreement with the other, and the likelier gets more. `inputs` are those of [`Model::Pair`], and
/// `credit` is what answers add to its sum.
///
/// Also gives the chance that the likelier family is the better.
pub(crate) fn scores_of_two(
    members: &[Record],
    families: &[Option<usize>],
    inputs: &[Vec<f64>],
    credit: &[f64],
    models: &Models,
) -> (Vec<f64>, f64) {
    let plausibility = |member: usize| models.sum(Model::Pair, &inputs[member]) + credit[member];
    let mut likeliest = [f64::MIN; 2];
    for (member, family) in families.iter().enumerate() {
        if let Some(family) = *family {
            likeliest[family] = likeliest[family].max(plausibility(member));
        }
    }
    let score = |(member, family): (usize, &Option<usize>)| match family.zip(members[member].with_rival) {
        Some((family, common)) => common.powf(1.5 - logistic(plausibility(member) - likeliest[1 - family])),
        None => members[member].agreement.score(),
    };
    (families.iter().enumerate().map(score).collect(), logistic((likeliest[0] - likeliest[1]).abs()))
}

/// What is known of the consensus, besides the members' records.
pub(crate) struct Outcome {
    /// A consensus that no member comes near is pieced together, however well they agree with it on average.
    pub top_score: f64,
    /// The soma's radius in tolerances: tracers wander within a large one.
    pub body: f32,
    pub traits: Traits,
    /// The share of its cable that does not reach the soma.
    pub left_out: f64,
}

/// The inputs of [`Model::Consensus`].
pub(crate) fn of_consensus(members: &[Record], families: usize, own: &Outcome) -> Vec<f64> {
    let vote = if families == 2 {
        // Agreement with their own union says little, so a pair has terms of its own.
        let common = members.iter().map(|member| member.weight * member.with_rival.unwrap_or(member.agreement.score()));
        [0.0, 0.0, 1.0, common.sum()]
    } else {
        [mean_agreement(members), 1.0 / families.max(3) as f64, 0.0, 0.0]
    };
    [&[1.0], &vote[..], &[own.top_score, f64::from(own.body).ln_1p(), own.traits.hairpins, own.left_out]].concat()
}
