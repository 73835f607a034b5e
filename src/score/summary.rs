//! From the consistency of labels to that of vertices and edges, and its spread over the members.

use crate::base::statistics::{ascending, mean, quantile};
use crate::tree::LabelledTree;

/// A value for each vertex, from one for each label: its lowest label's, or else the mean of its children's.
///
/// A branch that no label covers has 0, and no part in those means.
pub fn vertex_values(labelled: &LabelledTree, of_labels: &[f64]) -> Vec<f64> {
    let mut values: Vec<Option<f64>> = vec![None; labelled.tree.vertex_count()];
    for (vertex, &value) in labelled.at.iter().zip(of_labels) {
        values[vertex.index()] = Some(values[vertex.index()].map_or(value, |lowest| lowest.min(value)));
    }
    for vertex in (0..values.len()).rev() {
        let mut below = labelled.tree.forest.children(vertex).filter_map(|child| values[child]).peekable();
        values[vertex] = values[vertex].or_else(move || below.peek().is_some().then(|| mean(below)));
    }
    values.into_iter().map(|value| value.unwrap_or(0.0)).collect()
}

/// How the members' consistencies spread at one vertex of the 1-center.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// Their mean.
    pub mean: f64,
    /// The farthest that any lies from the mean: the paper's variational consistency.
    pub max_deviation: f64,
    /// Minimum, first quartile, median, third quartile and maximum: the paper's statistical consistency.
    pub five_numbers: [f64; 5],
}

impl Spread {
    /// The spread of `values`.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let sorted = ascending(values);
        let five_numbers @ [min, .., max] = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile(&sorted, share));
        let mean = mean(sorted).min(max).max(min);
        Self { mean, max_deviation: (max - mean).max(mean - min), five_numbers }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spread_worked_by_hand() {
        let spread = Spread::of([1.0, 0.0, 0.75, 0.5]);
        assert_eq!(
            spread,
            Spread { mean: 0.5625, max_deviation: 0.5625, five_numbers: [0.0, 0.375, 0.625, 0.8125, 1.0] }
        );
    }
}
