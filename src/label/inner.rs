//! Labels for inner vertices, as in appendix A of the paper: partial agreement, with the 1-center as the pivot.
//!
//! The 1-center gets its positions from these labels, so only tree distance can be used to find them.

use rayon::prelude::*;

use super::assignment::{BLOCK, assign_by_blocks};
use super::paper::unused;
use super::signature::{Signatures, TreeComparer};
use crate::base::cancel::Cancellation;
use crate::base::statistics::larger;
use crate::tree::{LabelledTree, VertexId};

/// The signatures that are compared at a time.
const LANES: usize = 4;

/// Adds labels to all trees until every vertex of each has one. Cancelled, it leaves some without.
pub(crate) fn complete(center: &mut LabelledTree, members: &mut [&mut LabelledTree], cancellation: &Cancellation) {
    let bare = |labelled: &LabelledTree| unused(&labelled.tree, labelled.tree.vertices(), &labelled.at);
    let mut added = bare(center);
    // The paper's dummy vertices: a second label on a vertex is the same as a vertex at no distance from it. They are
    // made for the member with the most vertices, which thereby has its labels.
    let largest = members.iter().map(|member| bare(member)).enumerate().max_by_key(|(_, own)| own.len());
    if let Some((largest, own)) = largest.filter(|(_, own)| own.len() > added.len()) {
        let member = &mut *members[largest];
        let partners: Vec<_> =
            pair(center, &added, member, &own, cancellation).into_iter().map(|index| own[index]).collect();
        let rest = unused(&member.tree, own.into_iter(), &partners);
        added.extend(nearest(member, &rest, center));
        member.at.extend(partners.into_iter().chain(rest));
    }
    // The largest first, so that no thread is left with one at the end.
    let mut waiting = Vec::from_iter(members.iter_mut().filter(|member| member.at.len() == center.at.len()));
    waiting.sort_by_key(|member| std::cmp::Reverse(member.tree.vertex_count()));
    waiting.into_iter().par_bridge().for_each(|member| {
        if cancellation.is_cancelled() {
            return;
        }
        let own = bare(member);
        let mut placed = vec![None; added.len()];
        let (mut theirs, mut ours) = (center.clone(), member.clone());
        for (&vertex, label) in own.iter().zip(pair(member, &own, center, &added, cancellation)) {
            placed[label] = Some(vertex);
            theirs.at.push(added[label]);
            ours.at.push(vertex);
        }
        let left: Vec<_> =
            added.iter().zip(&placed).filter(|(_, placed)| placed.is_none()).map(|(&vertex, _)| vertex).collect();
        let mut hosts = nearest(&theirs, &left, &ours).into_iter();
        member.at.extend(placed.into_iter().filter_map(|placed| placed.or_else(|| hosts.next())));
    });
    center.at.extend(added);
}

/// The minimum-cost assignment of `vertices` of `from` to `targets` of `to`, by their signatures.
fn pair(
    from: &LabelledTree,
    vertices: &[VertexId],
    to: &LabelledTree,
    targets: &[VertexId],
    cancellation: &Cancellation,
) -> Vec<usize> {
    let (signatures, comparer) = (Signatures::new(&from.tree, &from.at, 1.0), TreeComparer::new(&to.tree, &to.at));
    let cost = |squared_gap: f64| larger(squared_gap, 0.0).sqrt();
    let fill = |row: usize, costs: &mut [f64]| {
        let gaps = comparer.squared_gaps::<1>(&signatures.of(&[vertices[row]]));
        costs.iter_mut().zip(targets).for_each(|(own, target)| *own = cost(gaps[target.index()][0]));
    };
    let fill_block = |first: usize, block: &mut [Vec<f64>]| {
        let gaps = comparer.squared_gaps::<BLOCK>(&signatures.of(&vertices[first..first + block.len()]));
        for (lane, costs) in block.iter_mut().enumerate() {
            costs.iter_mut().zip(targets).for_each(|(own, target)| *own = cost(gaps[target.index()][lane]));
        }
    };
    assign_by_blocks(vertices.len(), targets.len(), cancellation, fill, fill_block)
}

/// For each of `vertices` of `from`, the vertex of `to` with the nearest signature.
fn nearest(from: &LabelledTree, vertices: &[VertexId], to: &LabelledTree) -> Vec<VertexId> {
    if vertices.len() > to.tree.vertex_count() {
        return nearest_of_few(from, vertices, to);
    }
    let (signatures, comparer) = (Signatures::new(&from.tree, &from.at, 1.0), TreeComparer::new(&to.tree, &to.at));
    let hosts = |some: &[VertexId]| {
        let mut best = [(f64::INFINITY, VertexId::ROOT); LANES];
        for (gaps, host) in comparer.squared_gaps::<LANES>(&signatures.of(some)).iter().zip(to.tree.vertices()) {
            for (best, &gap) in best.iter_mut().zip(gaps) {
                if gap < best.0 {
                    *best = (gap, host);
                }
            }
        }
        best.into_iter().take(some.len()).map(|(_, host)| host)
    };
    vertices.par_chunks(LANES).flat_map_iter(hosts).collect()
}

/// The same, with one pass for each vertex of `to`.
fn nearest_of_few(from: &LabelledTree, vertices: &[VertexId], to: &LabelledTree) -> Vec<VertexId> {
    let (signatures, comparer) = (Signatures::new(&to.tree, &to.at, 1.0), TreeComparer::new(&from.tree, &from.at));
    let mut best = vec![(f64::INFINITY, VertexId::ROOT); vertices.len()];
    for hosts in Vec::from_iter(to.tree.vertices()).chunks(LANES) {
        let gaps = comparer.squared_gaps::<LANES>(&signatures.of(hosts));
        for (best, vertex) in best.iter_mut().zip(vertices) {
            for (&gap, &host) in gaps[vertex.index()].iter().zip(hosts) {
                if gap < best.0 {
                    *best = (gap, host);
                }
            }
        }
    }
    best.into_iter().map(|(_, host)| host).collect()
}
