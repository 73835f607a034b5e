//! A 1-center that a minority cannot move, for members that each have only some of the labels.
//!
//! A member's induced matrix says two things of each label `i` that the member has. It hangs from the deepest other
//! label `j` on its way to the root, for which `M[i][j] = M[j][j]`; and that edge is `M[i][j] - M[i][i]` long. Of all
//! trees that are made of the members' and the pivot's edges, this one minimises
//!
//! 1. the members that hang a label from another label than the tree does, summed over the labels. They count up to half
//!    of those that have the label, so an edge of a majority always lowers the sum, and one of a minority never; then
//! 2. how far apart its edges' ends lie in the pivot, which so decides where the members are split; and then
//! 3. the sum of the differences between each edge's length and its length in the members that have that edge.
//!
//! The first two are a cheapest arborescence, and the last a median. They take O(k n log n) time for k members and n labels.
//!
//! The median of each entry of the matrices would not do. An entry is a depth, so one false junction shifts all entries
//! behind it, and neighbouring entries, on which different members have a say, no longer fit together.

use rayon::prelude::*;

use crate::base::statistics::share;
use crate::geometry::Point;
use crate::tree::arborescence::{self, Arc};
use crate::tree::{Forest, Label, LabelledTree, Link, NONE};

/// A weight of 1 as a whole number, so that ties are exact. Every count up to 16 divides it.
const WHOLE_VOTE: f64 = 720_720.0;
/// The longest way in the pivot as a whole number.
const LONGEST_WAY: i64 = 1 << 16;

/// A member, which has no say about the labels that it lacks.
pub(crate) struct PartialTree<'a> {
    pub labelled: &'a LabelledTree,
    /// For each label, whether it lies on the member's own cable, and does not just stand in for cable that is lacking.
    pub has: Vec<bool>,
    /// At most 1.
    pub weight: f64,
}

/// What one member says.
struct Opinion<'a> {
    member: &'a PartialTree<'a>,
    /// For each label, the one that it hangs from; `NONE` for the root, and for one that the member lacks.
    parents: Vec<u32>,
    votes: i64,
}

/// Label 0 must be the root of `pivot`, which has every label. It decides only where no majority does: the wiring on
/// which the members are split, and the length of an edge that none has.
///
/// If the pivot has positions, so has the result: each coordinate is its median over the members that have the label.
pub(crate) fn median_center(members: &[PartialTree], pivot: &LabelledTree) -> LabelledTree {
    let labels = pivot.at.len();
    let opinions: Vec<Opinion> = members
        .par_iter()
        .map(|member| Opinion {
            member,
            parents: label_parents(member.labelled, &member.has, pivot),
            votes: (member.weight * WHOLE_VOTE).round() as i64,
        })
        .collect();
    let mut parents = majority_parents(&opinions, pivot);
    parents[0] = NONE;

    let edge_length = |label: usize| {
        let parent = parents[label];
        let in_tree = |tree: &LabelledTree| tree.tree.distance(tree.at[label], tree.at[parent as usize]);
        let with_edge = opinions.iter().filter(|opinion| opinion.parents[label] == parent);
        weighted_median(with_edge.map(|opinion| (in_tree(opinion.member.labelled), opinion.votes)))
            .unwrap_or_else(|| in_tree(pivot))
    };
    let lengths: Vec<f64> = (1..labels).into_par_iter().map(edge_length).collect();
    let mut values = vec![0.0; labels];
    let mut links = Vec::with_capacity(labels);
    let (_, parents_first) = Forest::sorted(&parents, |a, b| a.cmp(&b));
    for &label in &parents_first[1..] {
        let parent = parents[label as usize];
        values[label as usize] = values[parent as usize] - lengths[label as usize - 1];
        links.push(Link { value: values[parent as usize], ends: [label, parent] });
    }
    let mut center = LabelledTree::from_links(values, links);
    let position = |labels: &Vec<Label>| median_position(&opinions, pivot, labels[0].index());
    center.tree.positions = center.labels_by_vertex().par_iter().map(position).collect();
    center
}

/// For each label that a tree `has`, the next such label toward the root. Those on one vertex follow the pivot's order.
fn label_parents(tree: &LabelledTree, has: &[bool], pivot: &LabelledTree) -> Vec<u32> {
    let mut labels = Vec::from_iter((0..has.len()).filter(|&label| has[label]));
    labels.sort_by_key(|&label| (tree.at[label], pivot.at[label]));
    let mut parents = vec![NONE; has.len()];
    // In depth-first order, the labels on the way to the present one are a stack.
    let mut way: Vec<usize> = Vec::new();
    for label in labels {
        let is_above =
            |above: usize| tree.tree.forest.subtree(tree.at[above].index()).contains(&tree.at[label].index());
        while way.last().is_some_and(|&above| !is_above(above)) {
            way.pop();
        }
        parents[label] = way.last().map_or(NONE, |&above| above as u32);
        way.push(label);
    }
    parents
}

/// The tree whose edges have the largest majorities in all. Of those, its edges are the shortest in the pivot.
///
/// That is the pivot's own wiring unless a majority is against it. Where members only swap two forks that lie close
/// together, it keeps the branch hanging from the same neurite.
fn majority_parents(opinions: &[Opinion], pivot: &LabelledTree) -> Vec<u32> {
    let labels = pivot.at.len();
    let of_pivot = label_parents(pivot, &vec![true; labels], pivot);
    let longest_way = 2.0 * pivot.tree.height();
    let mut arcs = Vec::new();
    let mut offers: Vec<(u32, i64)> = Vec::new();
    for (label, &parent_in_pivot) in of_pivot.iter().enumerate().skip(1) {
        offers.clear();
        offers.push((parent_in_pivot, 0));
        for opinion in opinions.iter().filter(|opinion| opinion.parents[label] != NONE) {
            offers.push((opinion.parents[label], opinion.votes));
        }
        offers.sort_unstable();
        let all_votes: i64 = offers.iter().map(|offer| offer.1).sum();
        for of_one_parent in offers.chunk_by(|a, b| a.0 == b.0) {
            let parent = of_one_parent[0].0;
            let votes: i64 = of_one_parent.iter().map(|offer| offer.1).sum();
            let majority = (2 * votes - all_votes).max(0);
            let way = pivot.tree.distance(pivot.at[label], pivot.at[parent as usize]);
            let way = (share(way, longest_way) * LONGEST_WAY as f64) as i64 + i64::from(parent != parent_in_pivot);
            // All the ways together count for less than the smallest majority.
            let cost = way - majority * (LONGEST_WAY + 1) * labels as i64;
            arcs.push(Arc { from: parent, to: label as u32, cost });
        }
    }
    arborescence::cheapest(labels, &arcs)
}

fn median_position(opinions: &[Opinion], pivot: &LabelledTree, label: usize) -> Option<Point> {
    let in_tree = |tree: &LabelledTree| tree.tree.position(tree.at[label]);
    let mut position = in_tree(pivot)?;
    for axis in 0..3 {
        let with_label = opinions.iter().filter(|opinion| opinion.member.has[label]);
        let coordinates =
            with_label.filter_map(|opinion| Some((in_tree(opinion.member.labelled)?[axis], opinion.votes)));
        position[axis] = weighted_median(coordinates).unwrap_or(position[axis]);
    }
    Some(position)
}

/// Where the votes split evenly, it is the midpoint of the two values in the middle.
fn weighted_median(values: impl Iterator<Item = (f64, i64)>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let all_votes: i64 = values.iter().map(|&(_, votes)| votes).sum();
    let mut votes_so_far = 0;
    for (place, &(value, votes)) in values.iter().enumerate() {
        votes_so_far += votes;
        if 2 * votes_so_far == all_votes {
            return Some(values.get(place + 1).map_or(value, |next| value.midpoint(next.0)));
        } else if 2 * votes_so_far > all_votes {
            return Some(value);
        }
    }
    None
}

#[cfg(test)]
mod tests;
