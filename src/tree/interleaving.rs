//! The labelled interleaving distance, in one pass over each tree and with no matrix.

use rayon::prelude::*;

use super::LabelledTree;
use crate::base::statistics::larger;

/// The largest difference between the matrices that two trees induce.
///
/// # Panics
/// If the trees have different numbers of labels.
pub fn interleaving_distance(a: &LabelledTree, b: &LabelledTree) -> f64 {
    assert_eq!(a.at.len(), b.at.len(), "both trees need the same labels");
    let mut spans = Vec::new();
    let one_way = excess(a, b, 0.0, &mut spans);
    excess(b, a, one_way, &mut spans)
}

/// The larger of `known` and the most by which any two labels merge higher in `high` than in `low`.
///
/// All labels under a vertex of `low` have merged by its value. In `high` the last of them merge at the common
/// ancestor of the first and the last in depth-first order.
fn excess(low: &LabelledTree, high: &LabelledTree, mut known: f64, spans: &mut Vec<(u32, u32)>) -> f64 {
    let widen = |span: &mut (u32, u32), by: (u32, u32)| *span = (span.0.min(by.0), span.1.max(by.1));
    spans.clear();
    spans.resize(low.tree.vertex_count(), (u32::MAX, 0));
    low.at.iter().zip(&high.at).for_each(|(here, there)| widen(&mut spans[here.index()], (there.0, there.0)));
    for vertex in (0..spans.len()).rev() {
        let (span, value) = (spans[vertex], low.tree.values[vertex]);
        if span.0 <= span.1 && high.tree.values[0] - value > known {
            let top = high.tree.forest.ancestor(span.0 as usize, span.1 as usize).unwrap_or(0);
            known = larger(known, high.tree.values[top] - value);
        }
        if let Some(up) = low.tree.forest.parent(vertex) {
            widen(&mut spans[up], span);
        }
    }
    known
}

/// Row `i` holds the distances from tree `i` to the trees before it.
pub(crate) fn pairwise_distances(trees: &[LabelledTree]) -> Vec<Vec<f64>> {
    let row = |i: usize| trees[..i].par_iter().map(|other| interleaving_distance(&trees[i], other)).collect();
    (0..trees.len()).into_par_iter().map(row).collect()
}
