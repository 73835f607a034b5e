//! Wilcoxon's signed-rank test, and Holm's correction for many such tests.
//!
//! A t-test would call three equal differences certain, and let one ruined neuron hide a lead on all the others.

use statrs::distribution::{ContinuousCDF, Normal};

use super::estimates::ERROR_RATE;

/// Up to this many differences the p-value is exact. Beyond, the normal approximation is within a hundredth of it.
const MOST_EXACT: usize = 50;
/// Figures are stored to ten digits, so differences are compared to this share of the largest figure.
const RESOLUTION: f64 = 1e-9;

/// One algorithm against another, on the neurons where they differ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SignedRanks {
    /// The neurons on which it is the better, and those on which it is the worse.
    pub better: usize,
    pub worse: usize,
    /// The chance that equal algorithms would leave it at least this far ahead, and at least this far behind.
    pub p_ahead: f64,
    pub p_behind: f64,
}

impl SignedRanks {
    /// A lead may be infinite, as over no result. `largest` is the size of the figures that they are differences of.
    pub fn of(leads: &[f64], largest: f64) -> Self {
        let step = RESOLUTION * largest.max(f64::MIN_POSITIVE / RESOLUTION);
        let mut leads: Vec<f64> = leads.iter().map(|lead| (lead / step).round()).filter(|&lead| lead != 0.0).collect();
        leads.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        // Ties share their mean rank, which is whole once it is doubled.
        let mut doubled_ranks = Vec::new();
        for ties in leads.chunk_by(|a, b| a.abs() == b.abs()) {
            let below = doubled_ranks.len();
            doubled_ranks.resize(below + ties.len(), 2 * below + ties.len() + 1);
        }
        let better = leads.iter().filter(|&&lead| lead > 0.0).count();
        let ahead: usize =
            leads.iter().zip(&doubled_ranks).filter(|(lead, _)| **lead > 0.0).map(|(_, rank)| rank).sum();
        let behind = doubled_ranks.iter().sum::<usize>() - ahead;
        let [p_ahead, p_behind] = [behind, ahead].map(|sum| chance_of_at_most(sum, &doubled_ranks));
        Self { better, worse: leads.len() - better, p_ahead, p_behind }
    }

    /// Two-sided.
    pub fn p_value(&self) -> f64 {
        (2.0 * self.p_ahead.min(self.p_behind)).min(1.0)
    }

    pub fn is_ahead(&self) -> bool {
        self.p_ahead < self.p_behind
    }

    /// The other algorithm against this one.
    pub fn turned(self) -> Self {
        Self { better: self.worse, worse: self.better, p_ahead: self.p_behind, p_behind: self.p_ahead }
    }
}

/// The chance that `ranks` add up to `most` or less, if a coin decides for each whether it counts.
fn chance_of_at_most(most: usize, ranks: &[usize]) -> f64 {
    if ranks.len() > MOST_EXACT {
        let mean = ranks.iter().sum::<usize>() as f64 / 2.0;
        let deviation = ranks.iter().map(|&rank| (rank as f64).powi(2) / 4.0).sum::<f64>().sqrt();
        return Normal::standard().cdf((most as f64 - mean) / deviation);
    }
    // ways[sum] counts the subsets of the ranks so far that add up to it.
    let mut ways = vec![0.0; most + 1];
    ways[0] = 1.0;
    for &rank in ranks {
        for sum in (rank..=most).rev() {
            ways[sum] += ways[sum - rank];
        }
    }
    ways.iter().sum::<f64>() / 2f64.powi(ranks.len() as i32)
}

/// Which of `p_values` hold by Holm's method: the k-th smallest of m must be below 0.05 / (m − k + 1), as all before it.
/// The chance that any false lead holds is then under 5%, however many true ones there are.
pub(super) fn holm(p_values: &[f64]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut holds = vec![false; p_values.len()];
    for (passed, place) in order.into_iter().enumerate() {
        if p_values[place] >= ERROR_RATE / (p_values.len() - passed) as f64 {
            break;
        }
        holds[place] = true;
    }
    holds
}

/// The fewest neurons on which a lead can hold among this many `pairs`: with n like signs, p is 2 / 2ⁿ.
pub(super) fn fewest_neurons(pairs: usize) -> usize {
    (2.0 * pairs as f64 / ERROR_RATE).log2().floor() as usize + 1
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_exact_test_is_that_of_trying_every_choice_of_signs() {
        for seed in 0..40 {
            let mut rng = crate::testing::rng(seed);
            let leads: Vec<f64> = (0..rng.random_range(1..11)).map(|_| f64::from(rng.random_range(-3..6))).collect();
            let sizes: Vec<f64> = leads.iter().filter(|&&lead| lead != 0.0).map(|lead| lead.abs()).collect();
            let rank = |size: f64| {
                sizes.iter().map(|&other| f64::from(other < size) + f64::from(other == size) / 2.0).sum::<f64>() + 0.5
            };
            let seen: f64 = leads.iter().filter(|&&lead| lead > 0.0).map(|&lead| rank(lead)).sum();
            let sum_of = |signs: usize| {
                (0..sizes.len()).filter(|at| signs >> at & 1 == 1).map(|at| rank(sizes[at])).sum::<f64>()
            };
            let as_far = (0..1 << sizes.len()).filter(|&signs| sum_of(signs) >= seen).count();
            assert_eq!(SignedRanks::of(&leads, 5.0).p_ahead, as_far as f64 / f64::from(1 << sizes.len()), "{leads:?}");
        }
    }

    #[test]
    fn three_equal_leads_prove_nothing_and_one_ruin_hides_nothing() {
        assert_eq!(SignedRanks::of(&[1.0; 3], 1.0).p_value(), 0.25);
        assert_eq!(SignedRanks::of(&[0.01, 0.02, 0.01, 0.03, 0.02, f64::INFINITY], 1.0).p_value(), 2.0 / 64.0);
        assert_eq!([1, 6].map(fewest_neurons), [6, 8]);
    }

    #[test]
    fn many_differences_get_the_normal_approximation() {
        // Of the ranks 1 to 60 the first 35 are behind: z = (630 − 915) / √(60 × 61 × 121 / 24) = −2.098.
        let leads: Vec<f64> = (1..=60).map(|rank| f64::from(if rank <= 35 { -rank } else { rank })).collect();
        assert!((SignedRanks::of(&leads, 60.0).p_value() - 0.0359).abs() < 1e-4);
    }

    #[test]
    fn holms_method_stops_at_the_first_that_fails() {
        assert_eq!(holm(&[0.04, 0.01, 0.03]), [false, true, false]);
        assert_eq!(holm(&[0.04, 0.01, 0.02]), [true; 3]);
    }
}
