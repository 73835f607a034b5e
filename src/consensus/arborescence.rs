//! The cheapest way to give every node a parent: Edmonds' algorithm, with Tarjan's merging of heaps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::tree::{DisjointSets, NONE};

/// `to` may take `from` as its parent, at a cost.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub from: u32,
    pub to: u32,
    pub cost: i64,
}

/// A node, or a cycle that has been contracted into one.
#[derive(Default)]
struct Group {
    /// The arcs into it. Their costs are all `offset` more than they say.
    offers: BinaryHeap<Reverse<(i64, u32)>>,
    offset: i64,
    chosen: Option<u32>,
    inside: Option<usize>,
    reached_from: Option<usize>,
}

/// The parent of each of `count` nodes, all of which node 0 must reach along `arcs`.
pub(super) fn cheapest(count: usize, arcs: &[Arc]) -> Vec<u32> {
    let mut groups: Vec<Group> = (0..count).map(|_| Group::default()).collect();
    arcs.iter().zip(0..).for_each(|(arc, index)| groups[arc.to as usize].offers.push(Reverse((arc.cost, index))));
    // A set is known by its smallest node, for which `outermost` has the group that holds them all.
    let mut sets = DisjointSets::new(2 * count);
    let mut outermost: Vec<usize> = (0..count).collect();
    groups[0].reached_from = Some(0);
    let mut path = Vec::new();
    for start in 1..count {
        let mut at = outermost[sets.find(start)];
        path.clear();
        // Follow cheapest arcs backward until they reach finished ground, and contract each cycle on the way.
        while groups[at].reached_from.is_none() {
            let Some(Reverse((cost, arc))) = groups[at].offers.pop() else { break };
            let from = outermost[sets.find(arcs[arc as usize].from as usize)];
            if from == at {
                continue;
            }
            (groups[at].chosen, groups[at].offset, groups[at].reached_from) = (Some(arc), -cost, Some(start));
            path.push(at);
            at = from;
            if groups[from].reached_from == Some(start) {
                at = groups.len();
                let mut cycle = Group::default();
                for part in path.drain(path.iter().rposition(|&part| part == from).unwrap_or(0)..) {
                    sets.join(part, at);
                    groups[part].inside = Some(at);
                    let mut smaller = (std::mem::take(&mut groups[part].offers), groups[part].offset);
                    if smaller.0.len() > cycle.offers.len() {
                        smaller = (
                            std::mem::replace(&mut cycle.offers, smaller.0),
                            std::mem::replace(&mut cycle.offset, smaller.1),
                        );
                    }
                    cycle.offers.extend(
                        smaller
                            .0
                            .into_iter()
                            .map(|Reverse((cost, arc))| Reverse((cost + smaller.1 - cycle.offset, arc))),
                    );
                }
                outermost[sets.find(at)] = at;
                groups.push(cycle);
            }
        }
    }
    // From the outside in: the arc into a cycle displaces the one that its node had chosen within.
    let mut parents = vec![NONE; count];
    for group in (0..groups.len()).rev() {
        let Some(Arc { from, to, .. }) = groups[group].chosen.map(|arc| arcs[arc as usize]) else { continue };
        parents[to as usize] = from;
        let mut inner = to as usize;
        while inner != group {
            groups[inner].chosen = None;
            inner = groups[inner].inside.unwrap_or(group);
        }
    }
    parents
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn costs_as_little_as_the_best_of_all_trees() {
        const COUNT: usize = 6;
        for seed in 0..40 {
            let mut rng = crate::testing::rng(seed);
            let costs: Vec<i64> =
                (0..COUNT * COUNT).map(|pair| rng.random_range(0..9) + if pair < COUNT { 6 } else { 0 }).collect();
            let arcs: Vec<_> = (0..COUNT * COUNT)
                .map(|pair| Arc { from: (pair / COUNT) as u32, to: (pair % COUNT) as u32, cost: costs[pair] })
                .collect();
            let total = |parents: &[u32]| {
                let reaches_root =
                    |node: usize| (0..COUNT).fold(node, |at, _| if at == 0 { 0 } else { parents[at] as usize }) == 0;
                (1..COUNT)
                    .all(reaches_root)
                    .then(|| (1..COUNT).map(|node| costs[parents[node] as usize * COUNT + node]).sum::<i64>())
            };
            let all = (0..COUNT.pow(COUNT as u32 - 1)).map(|code| {
                (0..COUNT as u32).map(|node| (code * COUNT / COUNT.pow(node) % COUNT) as u32).collect::<Vec<_>>()
            });
            assert_eq!(total(&cheapest(COUNT, &arcs)), all.filter_map(|parents| total(&parents)).min());
        }
    }
}
