//! How firm a ranking is: the neurons are drawn again with replacement, and the algorithms ranked anew each time.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) const RESAMPLES: usize = 2000;

/// From 1, with more merit being better. Equal merits share a rank.
pub(super) fn ranks_of(merits: &[f64]) -> Vec<usize> {
    let mut ranks = Vec::new();
    for merit in merits {
        let better = merits.iter().filter(|&other| other > merit).count();
        ranks.push(better + 1);
    }
    ranks
}

/// For each algorithm and rank, in how many of the resamples it takes that.
///
/// `merits` is given how often each neuron was drawn, and gives each algorithm's merit on that draw.
pub(super) fn rank_counts(algorithms: usize, neurons: usize, merits: impl Fn(&[f64]) -> Vec<f64>) -> Vec<Vec<usize>> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut counts = vec![vec![0; algorithms]; algorithms];
    for _ in 0..RESAMPLES {
        let mut drawn = vec![0.0; neurons];
        for _ in 0..neurons {
            drawn[rng.random_range(0..neurons)] += 1.0;
        }
        for (algorithm, rank) in ranks_of(&merits(&drawn)).into_iter().enumerate() {
            counts[algorithm][rank - 1] += 1;
        }
    }
    counts
}
