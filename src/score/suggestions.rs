//! Label diagnostics: the swaps of two labels in one member that most lower the ensemble's variation.
//!
//! Variation is the variance over the members of each entry of the induced matrix, summed over all entries. Unlike
//! consistency it needs no δ, and the effect of a swap on it is exact in O(n).

use rayon::prelude::*;

use super::MemberId;
use crate::tree::{Label, LabelledTree};

/// Swaps are sought among at most this many labels.
const SUSPECTS: usize = 64;
const SUGGESTIONS: usize = 20;

/// A relabelling that would make the members agree more.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Suggestion {
    /// The member to relabel.
    pub member: MemberId,
    /// The two labels to swap in it.
    pub labels: [Label; 2],
    /// The share of the ensemble's variation that the swap removes.
    pub gain: f64,
}

/// Best first. `doubt` has an entry for each label to consider, and picks the suspects when there are many.
pub(crate) fn suggest(members: &[&LabelledTree], doubt: &[f64]) -> Vec<Suggestion> {
    let (labels, count) = (doubt.len(), members.len() as f64);
    let mut suspects: Vec<usize> = (0..labels).collect();
    suspects.sort_by(|&a, &b| doubt[b].total_cmp(&doubt[a]));
    suspects.truncate(SUSPECTS);
    suspects.sort_unstable();
    let row = |member: &LabelledTree, label: usize| -> Vec<f64> {
        (0..labels).map(|other| member.merge_value(Label::at(label), Label::at(other))).collect()
    };
    // Each suspect's row of the mean matrix, and the squared deviations from it.
    let moments = |label: usize| {
        let rows: Vec<_> = members.iter().map(|member| row(member, label)).collect();
        let means: Vec<f64> = (0..labels).map(|other| rows.iter().map(|row| row[other]).sum::<f64>() / count).collect();
        let squares =
            rows.iter().flat_map(|row| row.iter().zip(&means)).map(|(entry, mean)| (entry - mean).powi(2)).sum::<f64>();
        (means, squares)
    };
    let means: Vec<Vec<f64>> = suspects.par_iter().map(|&label| moments(label).0).collect();
    // With many labels the total is estimated from an even sample of rows; it scales all gains alike.
    let sampled: Vec<f64> =
        (0..labels).into_par_iter().step_by(labels.div_ceil(2 * SUSPECTS)).map(|label| moments(label).1).collect();
    let variation = sampled.iter().sum::<f64>() * labels as f64 / sampled.len() as f64;

    let swaps = |(id, member): (usize, &&LabelledTree)| {
        let rows: Vec<_> = suspects.iter().map(|&label| row(member, label)).collect();
        let pairs = (0..suspects.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let suggestion = |(a, b): (usize, usize)| {
            // What the sum of squares loses when two entries, each with its own mean, change places.
            let saved = |in_a: usize, in_b: usize| {
                let change = rows[b][in_b] - rows[a][in_a];
                2.0 * change * (means[a][in_a] - means[b][in_b] + change / count)
            };
            let others = (0..labels).filter(|&other| other != suspects[a] && other != suspects[b]);
            let saved = 2.0 * others.map(|other| saved(other, other)).sum::<f64>() + saved(suspects[a], suspects[b]);
            Suggestion {
                member: MemberId(id),
                labels: [a, b].map(|index| Label::at(suspects[index])),
                gain: (saved / variation).min(1.0),
            }
        };
        pairs.map(suggestion).filter(|suggestion| suggestion.gain > 1e-6).collect::<Vec<_>>()
    };
    let mut found: Vec<_> = members.par_iter().enumerate().filter(|_| variation > 0.0).flat_map_iter(swaps).collect();
    found.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    found.truncate(SUGGESTIONS);
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{matrix, random_tree, rng};

    fn variation(trees: &[LabelledTree]) -> f64 {
        let entries: Vec<Vec<f64>> = trees.iter().map(|tree| matrix(tree).concat()).collect();
        let mean = |at: usize| entries.iter().map(|entries| entries[at]).sum::<f64>() / trees.len() as f64;
        entries
            .iter()
            .flat_map(|entries| entries.iter().enumerate())
            .map(|(at, entry)| (entry - mean(at)).powi(2))
            .sum()
    }

    #[test]
    fn a_gain_is_what_the_swap_really_saves() {
        let mut rng = rng(5);
        let trees: Vec<_> = (0..4).map(|_| random_tree(&mut rng, 9)).collect();
        let suggestions = suggest(&trees.iter().collect::<Vec<_>>(), &[0.0; 9]);
        assert!(!suggestions.is_empty());
        for Suggestion { member, labels: [a, b], gain } in suggestions {
            let mut swapped = trees.clone();
            swapped[member.0].at.swap(a.index(), b.index());
            assert!((1.0 - variation(&swapped) / variation(&trees) - gain).abs() < 1e-9);
        }
    }
}
