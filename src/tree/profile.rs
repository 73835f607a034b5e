//! The mean disagreement of two labelled trees about where labels meet. The interleaving distance is the worst.

use rayon::prelude::*;

use super::{Label, LabelledTree};
use crate::base::statistics::share;

/// With more pairs of labels than this, so many are picked.
const MOST_PAIRS: usize = 2048;
/// Steps of these shares fill a square evenly: the first two powers of the plastic number's inverse.
const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// The values at which pairs of labels merge. Trees with the same labels get the same pairs.
pub(crate) struct Profile(Vec<f64>);

impl Profile {
    pub fn of(tree: &LabelledTree) -> Self {
        let count = tree.at.len();
        let merge = |[a, b]: [usize; 2]| tree.merge_value(Label::at(a), Label::at(b));
        if count * count <= MOST_PAIRS {
            return Self((0..count * count).map(|entry| merge([entry / count, entry % count])).collect());
        }
        let pair = |index: usize| STEPS.map(|step| ((0.5 + index as f64 * step).fract() * count as f64) as usize);
        Self((0..MOST_PAIRS).map(pair).map(merge).collect())
    }

    pub fn distance(&self, other: &Self) -> f64 {
        share(self.0.iter().zip(&other.0).map(|(a, b)| (a - b).abs()).sum(), self.0.len() as f64)
    }

    /// Row `i` holds the distances from profile `i` to those before it.
    pub fn pairwise(all: &[Self]) -> Vec<Vec<f64>> {
        (0..all.len()).into_par_iter().map(|i| all[..i].iter().map(|other| all[i].distance(other)).collect()).collect()
    }
}
