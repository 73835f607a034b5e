//! The rows of a study's tables. An interval is of 95%, and empty where there are too few neurons for one.

use super::Role;
use super::cells::{Cell, Field, Kind, Row, row};
use crate::morphometry::summary::Morphometric;
use crate::score::hotspots::ErrorKind;
use crate::score::losses::Losses;

row! {
    /// A row of `ranking.csv`: one algorithm by one measure, the best first.
    RankingRow<'a> {
        /// `score`, or a `gold_` figure.
        measure: &'a str,
        /// Its name.
        algorithm: &'a str,
        /// The neurons that its mean is taken over.
        count: usize,
        /// On a scale from 0 to 1, no result counts as the worst figure in it, unless missing results are skipped.
        mean: Option<f64>,
        /// Of the mean's interval.
        low: Option<f64>,
        /// See `low`.
        high: Option<f64>,
        /// Where missing results are skipped, the mean to expect had it traced every neuron that has the measure.
        adjusted: Option<f64>,
        /// From 1: by `adjusted` or `mean_rank` where there is one, and else by `mean`.
        rank: Option<usize>,
        /// Of the middle 95% of its ranks when the neurons are drawn again.
        rank_low: Option<usize>,
        /// See `rank_low`.
        rank_high: Option<usize>,
        /// Of the neurons on which the measure was to be taken, those for which it gave no tracing that could be read.
        no_result: usize,
        /// On a scale that has no worst value, the mean of its ranks on the neurons. No result has the last rank.
        mean_rank: Option<f64>,
    }
}

row! {
    /// A row of `contrasts.csv`: two algorithms on the neurons that count for both.
    ContrastRow<'a> {
        /// `score`, or a `gold_` figure.
        measure: &'a str,
        /// The one that ranks higher.
        algorithm: &'a str,
        /// The other.
        other: &'a str,
        /// Those neurons.
        count: usize,
        /// The mean of `algorithm`'s figure less `other`'s.
        difference: Option<f64>,
        /// Of its interval.
        low: Option<f64>,
        /// See `low`.
        high: Option<f64>,
        /// Of the two-sided signed-rank test, before any correction.
        p_value: f64,
        /// Whether chance does not explain it, allowing for the number of pairs.
        holds: bool,
        /// The one that the test puts ahead. A few large losses can put the other ahead by the mean.
        favours: Option<&'a str>,
    }
}

row! {
    /// A row of `ranks.csv`: how often an algorithm takes a rank when the neurons are drawn again.
    RankShareRow<'a> {
        /// The measure that leads.
        measure: &'a str,
        /// Its name.
        algorithm: &'a str,
        /// From 1.
        rank: usize,
        /// Of the draws.
        share: f64,
    }
}

row! {
    /// A row of `changes.csv`: one algorithm against the baseline on one neuron, the worst change first.
    ChangeRow<'a> {
        /// The measure that leads.
        measure: &'a str,
        /// The neuron's name.
        neuron: &'a str,
        /// The algorithm's.
        algorithm: &'a str,
        /// The baseline's; with none given, the leader's.
        baseline: &'a str,
        /// The algorithm's figure, if it has one.
        value: Option<f64>,
        /// The baseline's.
        baseline_value: Option<f64>,
        /// The first less the second.
        change: Option<f64>,
        /// Where it is the worse, the kind of loss that grew most.
        cause: Option<ErrorKind>,
    }
}

row! {
    /// A row of a study's `losses.csv`: the means of one algorithm over its neurons, in all or in one region.
    MeanLossRow<'a> {
        /// Its name.
        algorithm: &'a str,
        /// `all`, or how the neurons were divided.
        by: String,
        /// `all`, or which part.
        region: &'a str,
        /// The neurons.
        count: usize,
        /// The share of their cable that lies there.
        share_of_cable: f64,
        /// The share of that which it has, over the neurons with any.
        recall: Option<f64>,
        /// What it loses there.
        losses: Losses,
        /// The gold standards, or else the consensus.
        against: Role,
    }
}

row! {
    /// A row of `bias.csv`: what one algorithm does to one morphometric.
    BiasRow<'a> {
        /// Which.
        measure: Morphometric,
        /// Its name.
        algorithm: &'a str,
        /// The neurons.
        count: usize,
        /// The median of its figure over the reference's.
        ratio: f64,
        /// Of the median's interval, which takes six neurons.
        low: Option<f64>,
        /// See `low`.
        high: Option<f64>,
        /// The gold standards, or else the consensus.
        against: Role,
    }
}

row! {
    /// A row of a study's `sholl.csv`: one algorithm's mean crossings of one sphere, and the reference's on the same neurons.
    MeanShollRow<'a> {
        /// Its name.
        algorithm: &'a str,
        /// With a `sholl_step`, the sphere's radius.
        radius: Option<f64>,
        /// Without, its radius as a share of each reference's farthest reach.
        share_of_reach: Option<f64>,
        /// The neurons.
        count: usize,
        /// Its crossings.
        mean: f64,
        /// Of the mean's interval.
        low: Option<f64>,
        /// See `low`.
        high: Option<f64>,
        /// The reference's crossings.
        reference_mean: f64,
        /// Of that mean's interval.
        reference_low: Option<f64>,
        /// See `reference_low`.
        reference_high: Option<f64>,
        /// The gold standards, or else the consensus.
        against: Role,
    }
}

row! {
    /// A row of a study's `morphometrics.csv`: one figure of one neuron's consensus.
    ConsensusMorphometricRow<'a> {
        /// Its name.
        neuron: &'a str,
        /// Which figure.
        measure: Morphometric,
        /// The consensus's.
        value: f64,
        /// A gold standard's is expected to lie from here to `high` four times in five.
        low: Option<f64>,
        /// See `low`.
        high: Option<f64>,
        /// The gold standard's, if the neuron has one.
        gold: Option<f64>,
        /// Whether the interval comes from the errors on this study's other neurons, and not on BigNeuron's.
        from_study: bool,
    }
}
