//! The DIADEM metric (Gillette, Brown and Ascoli 2011), as the official program 2.1 computes it.
//!
//! [`tree`] reduces each tracing to its forks and tips, [`matching`] pairs them where the ways to them agree, and
//! [`weights`] says what each counts for. The result depends on the roots and on the order of children in the files.

mod matching;
mod tree;
mod weights;

use std::fmt;

use arborage_swc::NodeId;
use matching::{Matching, Side};
pub(super) use tree::KeyTree;

use super::Written;
use crate::base::error::Problem;
use crate::base::statistics::share;
use crate::geometry::Point;

/// A first tree with less of its file's cable than this is worth a warning.
const MOST_OF_THE_CABLE: f64 = 0.9;

/// Why a fork or tip lowers the DIADEM score.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Discrepancy {
    /// It is the gold standard's, and the tracing lacks it.
    Missed,
    /// It is the tracing's, and the gold standard lacks it.
    Excess,
}

impl fmt::Display for Discrepancy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A fork or tip that lowers the DIADEM score.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct UnmatchedNode {
    /// Whose it is.
    pub kind: Discrepancy,
    /// Its id in that file.
    pub id: NodeId,
    /// Where it lies, with z as in the file.
    pub position: Point,
    /// What it counts for.
    pub weight: f64,
}

/// The score, and what lowers it. `None` if it would take too long.
pub(super) fn measure(gold: &KeyTree, tracing: &Written) -> Option<(f64, Vec<UnmatchedNode>)> {
    let (test, parameters) = (KeyTree::new(tracing, &gold.parameters)?, &gold.parameters);
    let mut matching = Matching::new(Side::new(gold), Side::new(&test));
    let gold_spurs = weights::spurs(&matching.own);
    let mut missed = gold.right_first();
    missed.retain(|&node| !gold_spurs[node] && !matching.match_directly(node));
    missed.retain(|&node| !matching.is_continued(node));

    let gold_weights = weights::of_gold(gold, &gold_spurs);
    let excess = if parameters.excess { weights::excess(&mut matching) } else { Vec::new() };
    let describe = |tree: &KeyTree, kind, node: usize, weight| {
        let (id, position) = tree.origins[node];
        UnmatchedNode { kind, id, position, weight }
    };
    let missed = missed.into_iter().map(|node| describe(gold, Discrepancy::Missed, node, gold_weights[node]));
    let excess = excess.into_iter().map(|(node, weight)| describe(&test, Discrepancy::Excess, node, weight));
    let unmatched: Vec<UnmatchedNode> = missed.chain(excess).collect();

    let weight_of = |kind| unmatched.iter().filter(|node| node.kind == kind).map(|node| node.weight).sum::<f64>();
    let whole: f64 = (1..gold_weights.len()).filter(|&node| !gold_spurs[node]).map(|node| gold_weights[node]).sum();
    let score = share(whole - weight_of(Discrepancy::Missed), whole + weight_of(Discrepancy::Excess));
    (!matching.is_exhausted()).then_some((score.max(0.0), unmatched))
}

/// Says so where the metric sees only a part of the file.
pub(crate) fn doubt(tracing: &Written) -> Option<Problem> {
    let first = share(tracing.forest.subtree(0).map(|node| tracing.step(node)).sum(), tracing.cable());
    let cause = format!("DIADEM counts only the first tree, which has {:.0}% of the cable", 100.0 * first);
    (first < MOST_OF_THE_CABLE && tracing.cable() > 0.0).then(|| Problem::doubt(cause))
}
