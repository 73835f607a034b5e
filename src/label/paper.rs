//! Leaf labels as in sections 4.1 to 4.3 of the paper: full agreement, partial agreement and disagreement.

use std::collections::HashMap;

use multiversion::multiversion;

use super::assignment::assign;
use super::signature::{PointColumns, Signatures, mix_in_euclidean};
use super::{MatchedBy, TIP_PREFIX, add_names};
use crate::base::cancel::Cancellation;
use crate::geometry::Point;
use crate::tree::{MergeTree, VertexId};

/// The pivot's given labels, and one more for each leaf without.
pub(crate) struct Pivot<'a> {
    tree: &'a MergeTree,
    pub names: Vec<String>,
    pub at: Vec<VertexId>,
    given: HashMap<&'a str, usize>,
}

/// The vertices of `among` that are not in `used`.
pub(super) fn unused(tree: &MergeTree, among: impl Iterator<Item = VertexId>, used: &[VertexId]) -> Vec<VertexId> {
    let mut is_used = vec![false; tree.vertex_count()];
    used.iter().for_each(|vertex| is_used[vertex.index()] = true);
    among.filter(|vertex| !is_used[vertex.index()]).collect()
}

impl<'a> Pivot<'a> {
    pub fn new(tree: &'a MergeTree, given: &'a [(String, VertexId)]) -> Self {
        let mut sorted: Vec<_> = given.iter().collect();
        sorted.sort_by_key(|(name, _)| (name.len(), name));
        let (mut names, mut at): (Vec<_>, Vec<_>) = sorted.iter().map(|&label| label.clone()).unzip();
        let bare = unused(tree, tree.leaves(), &at);
        add_names(&mut names, TIP_PREFIX, bare.len());
        at.extend(bare);
        Self {
            tree,
            names,
            at,
            given: sorted.into_iter().enumerate().map(|(label, (name, _))| (name.as_str(), label)).collect(),
        }
    }

    /// The labels on the pivot itself.
    pub fn own(&self) -> Vec<(VertexId, MatchedBy)> {
        let how = |label: usize| if label < self.given.len() { MatchedBy::Given } else { MatchedBy::Pivot };
        self.at.iter().enumerate().map(|(label, &vertex)| (vertex, how(label))).collect()
    }

    /// How many of a member's labels the pivot has too.
    pub fn shared(&self, given: &[(String, VertexId)]) -> usize {
        given.iter().filter(|(name, _)| self.given.contains_key(name.as_str())).count()
    }

    /// A vertex of `tree` for each label. Labels that both trees were given stay where they are.
    pub fn label(
        &self,
        tree: &MergeTree,
        given: &[(String, VertexId)],
        lambda: f64,
        cancellation: &Cancellation,
    ) -> Vec<(VertexId, MatchedBy)> {
        let is_embedded = tree.positions.is_some() && self.tree.positions.is_some();
        let lambda = if is_embedded { lambda } else { 1.0 };
        let mut placed = vec![None; self.at.len()];
        for (name, vertex) in given {
            self.given
                .get(name.as_str())
                .into_iter()
                .for_each(|&label| placed[label] = Some((*vertex, MatchedBy::Given)));
        }

        let (theirs, ours, open) = split(&self.at, &placed);
        let leaves = unused(tree, tree.leaves(), &ours);
        let targets: Vec<_> = open.iter().map(|&label| self.at[label]).collect();
        let member = Side { tree, anchors: &ours, open: &leaves };
        let pivot = Side { tree: self.tree, anchors: &theirs, open: &targets };
        let pairs: Vec<(usize, usize)> = if leaves.len() <= targets.len() {
            member.match_into(&pivot, lambda, is_embedded, cancellation).into_iter().enumerate().collect()
        } else {
            pivot.match_into(&member, lambda, is_embedded, cancellation).into_iter().zip(0..).collect()
        };
        pairs.into_iter().for_each(|(leaf, target)| placed[open[target]] = Some((leaves[leaf], MatchedBy::Hungarian)));

        let (theirs, ours, open) = split(&self.at, &placed);
        if !open.is_empty() {
            let left: Vec<_> = open.iter().map(|&label| self.at[label]).collect();
            let hosts = Signatures::new(self.tree, &theirs, lambda)
                .nearest_anchors(&left, &Signatures::new(tree, &ours, lambda));
            open.into_iter().zip(hosts).for_each(|(label, host)| placed[label] = Some((host, MatchedBy::Greedy)));
        }
        placed.into_iter().flatten().collect()
    }
}

/// The placed labels' vertices in the pivot and in the member, and the labels that have no place yet.
fn split(pivot: &[VertexId], placed: &[Option<(VertexId, MatchedBy)>]) -> (Vec<VertexId>, Vec<VertexId>, Vec<usize>) {
    let (theirs, ours) =
        pivot.iter().zip(placed).filter_map(|(&vertex, placed)| Some((vertex, placed.as_ref()?.0))).unzip();
    (theirs, ours, (0..placed.len()).filter(|&label| placed[label].is_none()).collect())
}

/// One tree's part in an assignment.
struct Side<'a> {
    tree: &'a MergeTree,
    anchors: &'a [VertexId],
    open: &'a [VertexId],
}

impl Side<'_> {
    /// For each open vertex, its partner among the open vertices of `other`, which are no fewer.
    fn match_into(&self, other: &Side, lambda: f64, is_embedded: bool, cancellation: &Cancellation) -> Vec<usize> {
        if self.open.is_empty() {
            return Vec::new();
        } else if self.anchors.is_empty() {
            // With no label in common and no positions, values are all there is to go by.
            let place = |tree: &MergeTree, vertex: VertexId| {
                tree.position(vertex).filter(|_| is_embedded).unwrap_or(Point::new(0.0, 0.0, tree.value(vertex)))
            };
            let columns = PointColumns::new(other.open.iter().map(|&vertex| place(other.tree, vertex)));
            let fill = |row: usize, costs: &mut [f64]| {
                mix_in_euclidean(costs, 0.0, place(self.tree, self.open[row]), &columns)
            };
            return assign(self.open.len(), other.open.len(), cancellation, fill);
        }
        let ours = Signatures::new(self.tree, self.anchors, lambda);
        let theirs = Signatures::new(other.tree, other.anchors, lambda).of(other.open).transpose();
        let fill =
            |row: usize, costs: &mut [f64]| gaps(ours.of(&[self.open[row]]).as_slice(), theirs.as_slice(), costs);
        assign(self.open.len(), other.open.len(), cancellation, fill)
    }
}

/// The distance from `signature` to each of `others`, which are stored one anchor after another.
#[multiversion(targets("x86_64+avx2", "aarch64+neon"))]
fn gaps(signature: &[f64], others: &[f64], costs: &mut [f64]) {
    costs.fill(0.0);
    for (own, others) in signature.iter().zip(others.chunks(costs.len())) {
        costs.iter_mut().zip(others).for_each(|(cost, other)| *cost += (own - other) * (own - other));
    }
    costs.iter_mut().for_each(|cost| *cost = cost.sqrt());
}
