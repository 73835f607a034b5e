//! Label diagnostics: the swaps of two labels in one member that most lower the ensemble's variation.
//!
//! Variation is the variance over the members of each entry of the induced matrix, summed over all entries. Unlike
//! consistency it needs no δ, and the effect of a swap on it is exact in O(n).

use std::ops::Range;

use rayon::prelude::*;

use crate::base::MemberId;
use crate::tree::{Label, LabelledTree};

/// Swaps are sought among at most this many labels.
const SUSPECTS: usize = 64;
const SUGGESTIONS: usize = 20;
/// A smaller gain is rounding.
const LEAST_GAIN: f64 = 1e-6;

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
    let matrices = Matrices { members, labels: doubt.len() };
    let variation = matrices.variation();
    if variation <= 0.0 {
        return Vec::new();
    }
    let mut suspects: Vec<usize> = (0..doubt.len()).collect();
    suspects.sort_by(|&a, &b| doubt[b].total_cmp(&doubt[a]));
    suspects.truncate(SUSPECTS);
    suspects.sort_unstable();
    let means: Vec<Vec<f64>> = suspects.par_iter().map(|&label| mean_row(&matrices.rows(label))).collect();

    let swaps = |(id, member): (usize, &&LabelledTree)| {
        let row = |(&label, means)| SuspectRow { label, entries: matrices.row(member, label), means };
        let rows: Vec<SuspectRow> = suspects.iter().zip(&means).map(row).collect();
        let mut found = Vec::new();
        for (place, b) in rows.iter().enumerate() {
            for a in &rows[..place] {
                let gain = (saving(a, b, members.len() as f64) / variation).min(1.0);
                if gain > LEAST_GAIN {
                    found.push(Suggestion { member: MemberId(id), labels: [a.label, b.label].map(Label::at), gain });
                }
            }
        }
        found
    };
    let mut found: Vec<_> = members.par_iter().enumerate().flat_map_iter(swaps).collect();
    found.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    found.truncate(SUGGESTIONS);
    found
}

/// The matrices that the members induce on their first `labels` labels.
struct Matrices<'a> {
    members: &'a [&'a LabelledTree],
    labels: usize,
}

impl Matrices<'_> {
    fn row(&self, member: &LabelledTree, label: usize) -> Vec<f64> {
        (0..self.labels).map(|other| member.merge_value(Label::at(label), Label::at(other))).collect()
    }

    /// One label's row in each member.
    fn rows(&self, label: usize) -> Vec<Vec<f64>> {
        self.members.iter().map(|member| self.row(member, label)).collect()
    }

    /// With many labels it is estimated from an even sample of rows, which scales all gains alike.
    fn variation(&self) -> f64 {
        let of_row = |label: usize| {
            let rows = self.rows(label);
            let means = mean_row(&rows);
            rows.iter().flat_map(|row| row.iter().zip(&means)).map(|(entry, mean)| (entry - mean).powi(2)).sum::<f64>()
        };
        let sampled: Vec<f64> =
            (0..self.labels).into_par_iter().step_by(self.labels.div_ceil(2 * SUSPECTS)).map(of_row).collect();
        sampled.iter().sum::<f64>() * self.labels as f64 / sampled.len() as f64
    }
}

fn mean_row(rows: &[Vec<f64>]) -> Vec<f64> {
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64).collect()
}

/// A label's row in one member, and in the mean of all.
struct SuspectRow<'a> {
    label: usize,
    entries: Vec<f64>,
    means: &'a Vec<f64>,
}

/// What the sum of squares over `members` matrices loses when two labels change places in one of them.
fn saving(a: &SuspectRow, b: &SuspectRow, members: f64) -> f64 {
    let per_member = members.recip();
    let of_change = |change: f64, of_means: f64| 2.0 * change * (of_means + change * per_member);
    let of_entries =
        |in_a: usize, in_b: usize| of_change(b.entries[in_b] - a.entries[in_a], a.means[in_a] - b.means[in_b]);
    // In four sums, which need not wait for each other.
    let of_columns = |columns: Range<usize>| {
        let [own, other, own_means, other_means] =
            [&a.entries, &b.entries, a.means, b.means].map(|row| row[columns.clone()].as_chunks::<4>().0);
        let mut sums = [0.0; 4];
        for (((own, other), own_means), other_means) in own.iter().zip(other).zip(own_means).zip(other_means) {
            for lane in 0..4 {
                sums[lane] += of_change(other[lane] - own[lane], own_means[lane] - other_means[lane]);
            }
        }
        let spare = columns.skip(4 * own.len()).map(|column| of_entries(column, column));
        sums.into_iter().chain(spare).sum::<f64>()
    };
    let (low, high) = (a.label.min(b.label), a.label.max(b.label));
    let others: f64 = [0..low, low + 1..high, high + 1..a.entries.len()].into_iter().map(of_columns).sum();
    // Each entry off the diagonal has a mirror image.
    2.0 * others + of_entries(a.label, b.label)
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
