//! What each key node counts for: spurs nothing, gold nodes the tips below them, and excess nodes against the score.

use super::matching::{Matching, Side};
use super::tree::KeyTree;
use crate::options::metric::Weighting;
use crate::score::agreement::harmonic_mean;

/// For each node, whether it is a short tip with no partner, or the fork that only such a tip makes.
///
/// The official program forgets these marks at each new stem, so only the last stem has any.
pub(super) fn spurs(side: &Side) -> Vec<bool> {
    let tree = side.tree;
    let mut is_spur = vec![false; tree.points.len()];
    for fork in tree.forest.children(0).last().map_or(0..0, |stem| tree.forest.subtree(stem)) {
        let Some([left, right]) = tree.children(fork) else { continue };
        let is_short = |tip: usize| tree.forest.is_leaf(tip) && tree.way(fork, tip).whole < tree.parameters.spur;
        let is_loose = |tip: usize| is_short(tip) && side.partners[tip].is_none();
        let marked = match (is_loose(left), is_loose(right)) {
            (_, true) if is_short(left) => [left, right],
            (_, true) => [fork, right],
            (true, false) => [fork, left],
            (false, false) => continue,
        };
        for node in marked {
            is_spur[node] = true;
        }
    }
    is_spur
}

/// `sides` has the counts of a fork's two children.
fn weight(weighting: Weighting, count: f64, sides: Option<[f64; 2]>) -> f64 {
    match (weighting, sides) {
        (Weighting::Uniform, _) => 1.0,
        (Weighting::Sqrt, _) => count.sqrt(),
        (Weighting::Harmonic, Some([left, right])) => harmonic_mean(left, right),
        (Weighting::Degree | Weighting::Harmonic, _) => count,
    }
}

pub(super) fn of_gold(tree: &KeyTree, is_spur: &[bool]) -> Vec<f64> {
    let mut counts = vec![1.0; tree.points.len()];
    let mut weights = counts.clone();
    for fork in (1..counts.len()).rev() {
        let Some([left, right]) = tree.children(fork) else { continue };
        counts[fork] = match [left, right].map(|child| tree.forest.is_leaf(child)) {
            [true, true] if is_spur[left] || is_spur[right] => 1.0,
            [true, false] if is_spur[fork] => counts[right],
            [false, true] if is_spur[fork] => counts[left],
            _ => counts[left] + counts[right],
        };
        weights[fork] = weight(tree.parameters.weights, counts[fork], Some([counts[left], counts[right]]));
    }
    weights
}

/// The tracing's nodes that are charged, with their weights. The tracing becomes the matching's own side.
pub(super) fn excess(matching: &mut Matching) -> Vec<(usize, f64)> {
    matching.exchange_roles();
    let (tree, is_spur) = (matching.own.tree, spurs(&matching.own));
    let order: Vec<usize> = tree.right_first().into_iter().filter_map(|fork| tree.children(fork)).flatten().collect();
    let (mut counts, mut charged) = (vec![0.0; tree.points.len()], Vec::new());
    for node in order.into_iter().rev() {
        let is_free = |node: usize| matching.own.partners[node].is_none();
        if !is_free(node) || !matching.free_near(node).is_empty() {
            continue;
        }
        let sides = tree.children(node).map(|children| children.map(|child| counts[child]));
        counts[node] = match sides {
            None => f64::from(!is_spur[node] && tree.forest.parent(node).is_some_and(is_free)),
            Some(_) if matching.is_continued(node) => 0.0,
            Some([left, right]) => left + right,
        };
        let own = weight(tree.parameters.weights, counts[node], sides).floor();
        if counts[node] > 0.0 && own > 0.0 && !is_spur[node] {
            charged.push((node, own));
        }
    }
    charged
}
