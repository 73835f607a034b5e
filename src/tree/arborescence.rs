//! The cheapest way to give every node a parent: Edmonds' algorithm, with Tarjan's merging of heaps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{DisjointSets, NONE};

/// `to` may take `from` as its parent, at a cost.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub from: u32,
    pub to: u32,
    pub cost: i64,
}

/// The arcs into a group, cheapest first. Each costs `offset` more than it says.
#[derive(Default)]
struct Offers {
    heap: BinaryHeap<Reverse<(i64, u32)>>,
    offset: i64,
}

impl Offers {
    /// Moves the smaller heap into the larger.
    fn merge(&mut self, mut other: Self) {
        if other.heap.len() > self.heap.len() {
            std::mem::swap(self, &mut other);
        }
        let shift = other.offset - self.offset;
        self.heap.extend(other.heap.into_iter().map(|Reverse((cost, arc))| Reverse((cost + shift, arc))));
    }
}

/// A node, or a cycle that has been contracted into one.
#[derive(Default)]
struct Group {
    offers: Offers,
    /// The arc into it that it has taken.
    chosen: Option<u32>,
    /// The cycle that it has been contracted into.
    inside: Option<usize>,
    /// The node from which the search first came to it.
    reached_from: Option<usize>,
}

struct Contraction<'a> {
    arcs: &'a [Arc],
    groups: Vec<Group>,
    sets: DisjointSets,
    /// A set is known by its smallest node, for which this has the group that holds them all.
    outermost: Vec<usize>,
}

/// The parent of each of `count` nodes, all of which node 0 must reach along `arcs`.
pub(crate) fn cheapest(count: usize, arcs: &[Arc]) -> Vec<u32> {
    let mut groups: Vec<Group> = (0..count).map(|_| Group::default()).collect();
    for (arc, index) in arcs.iter().zip(0..) {
        groups[arc.to as usize].offers.heap.push(Reverse((arc.cost, index)));
    }
    groups[0].reached_from = Some(0);
    let mut contraction =
        Contraction { arcs, groups, sets: DisjointSets::new(2 * count), outermost: (0..count).collect() };
    for start in 1..count {
        contraction.search_from(start);
    }
    contraction.expand(count)
}

impl Contraction<'_> {
    fn group_of(&mut self, node: usize) -> usize {
        self.outermost[self.sets.find(node)]
    }

    /// Follows the cheapest arcs backward until they reach finished ground, and contracts each cycle on the way.
    fn search_from(&mut self, start: usize) {
        let mut at = self.group_of(start);
        let mut path = Vec::new();
        while self.groups[at].reached_from.is_none() {
            let Some(Reverse((cost, arc))) = self.groups[at].offers.heap.pop() else { break };
            let from = self.group_of(self.arcs[arc as usize].from as usize);
            if from == at {
                continue;
            }
            let group = &mut self.groups[at];
            group.chosen = Some(arc);
            group.reached_from = Some(start);
            // From now on, another arc costs only what it adds to this one.
            group.offers.offset = -cost;
            path.push(at);
            at = from;
            if self.groups[from].reached_from == Some(start) {
                let cycle = path.split_off(path.iter().rposition(|&part| part == from).unwrap_or(0));
                at = self.contract(&cycle);
            }
        }
    }

    fn contract(&mut self, parts: &[usize]) -> usize {
        let cycle = self.groups.len();
        let mut offers = Offers::default();
        for &part in parts {
            self.sets.join(part, cycle);
            self.groups[part].inside = Some(cycle);
            offers.merge(std::mem::take(&mut self.groups[part].offers));
        }
        self.outermost[self.sets.find(cycle)] = cycle;
        self.groups.push(Group { offers, ..Group::default() });
        cycle
    }

    /// From the outside in: the arc into a cycle displaces the one that its node had chosen within.
    fn expand(mut self, count: usize) -> Vec<u32> {
        let mut parents = vec![NONE; count];
        for group in (0..self.groups.len()).rev() {
            let Some(arc) = self.groups[group].chosen else { continue };
            let Arc { from, to, .. } = self.arcs[arc as usize];
            parents[to as usize] = from;
            let mut inner = to as usize;
            while inner != group {
                self.groups[inner].chosen = None;
                inner = self.groups[inner].inside.unwrap_or(group);
            }
        }
        parents
    }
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
