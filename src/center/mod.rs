//! The 1-center of labelled merge trees, as the paper has it and by medians; geodesics; and a neuron for a tree.

mod blend;
mod course;
pub(crate) mod drawing;
pub(crate) mod embedding;
pub(crate) mod landscape;
pub(crate) mod median;

use std::borrow::Cow;

use rayon::prelude::*;

use crate::tree::{LabelledTree, spanning_links};

/// A tree whose largest interleaving distance to `trees` is the least possible: half their diameter.
///
/// It is the merge tree of the midpoints of the induced matrices' entries, found in O(k n log² n) time.
/// `None` if there is no tree, or the trees have different numbers of labels.
pub fn one_center(trees: &[&LabelledTree]) -> Option<LabelledTree> {
    let labels = trees.first()?.at.len();
    if trees.iter().any(|tree| tree.at.len() != labels) {
        return None;
    }
    // The entrywise maximum of induced matrices is itself induced by a tree; the minimum is not. But the midpoint of
    // the two is the least of each member's midpoint with the maximum, and taking the least is pooling their links.
    let borrowed = trees.par_iter().map(|&tree| Cow::Borrowed(tree));
    let highest = borrowed.reduce_with(|a, b| Cow::Owned(blend::blend(&a, &b, f64::max)))?;
    let links =
        trees.par_iter().flat_map_iter(|tree| spanning_links(labels, blend::links(tree, &highest, f64::midpoint)));
    let own = highest.labels().map(|label| {
        let value = |tree: &LabelledTree| tree.tree.value(tree.vertex(label));
        trees.iter().map(|tree| value(tree)).fold(f64::INFINITY, f64::min).midpoint(value(&highest))
    });
    Some(LabelledTree::from_links(own.collect(), links.collect()))
}

/// The tree that lies `share` of the way from `from` to `to`, in the interleaving distance.
///
/// It is embedded if both ends are. `share` is clamped to 0..=1.
///
/// # Panics
/// If the trees have different numbers of labels.
pub fn geodesic(from: &LabelledTree, to: &LabelledTree, share: f64) -> LabelledTree {
    assert_eq!(from.at.len(), to.at.len(), "both trees need the same labels");
    let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
    let mut between = blend::blend(from, to, |a, b| (1.0 - share) * a + share * b);
    if let (Some(start), Some(end)) = (embedding::counterparts(&between, from), embedding::counterparts(&between, to)) {
        between.tree.positions = Some(start.iter().zip(&end).map(|(start, end)| start.lerp(end, share)).collect());
    }
    between
}

#[cfg(test)]
mod tests;
