//! The links of the net as a graph, and the cheapest ways through a part of it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::consensus::Link;

pub(super) struct Graph<'a> {
    pub links: &'a [Link],
    /// Node `n` has the links `incident[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    incident: Vec<u32>,
}

/// For each node that a search reached, its cost, and the node and link by which it came.
pub(super) struct Reached(pub FxHashMap<u32, (f32, Option<(u32, u32)>)>);

impl<'a> Graph<'a> {
    pub fn new(nodes: usize, links: &'a [Link]) -> Self {
        let mut starts = vec![0u32; nodes + 1];
        for end in links.iter().flat_map(|link| link.ends) {
            starts[end as usize] += 1;
        }
        for node in 1..=nodes {
            starts[node] += starts[node - 1];
        }
        let mut incident = vec![0; 2 * links.len()];
        for (link, index) in links.iter().zip(0..) {
            for end in link.ends {
                starts[end as usize] -= 1;
                incident[starts[end as usize] as usize] = index;
            }
        }
        Self { links, starts, incident }
    }

    /// Each link at `node`, and its other end.
    pub fn around(&self, node: u32) -> impl Iterator<Item = (u32, u32)> {
        let own = &self.incident[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize];
        own.iter().map(move |&link| {
            let [a, b] = self.links[link as usize].ends;
            (link, if a == node { b } else { a })
        })
    }

    /// Dijkstra's search from `sources`, each with its cost, up to `limit`. `cost` gets a step's start, link and end, and
    /// may bar it.
    pub fn search(&self, sources: &[(u32, f32)], limit: f32, cost: impl Fn(u32, u32, u32) -> Option<f32>) -> Reached {
        let mut reached = FxHashMap::default();
        // The bits of costs, which are never negative, sort as the costs do.
        let mut open: BinaryHeap<_> = sources.iter().map(|&(node, own)| Reverse((own.to_bits(), node, None))).collect();
        while let Some(Reverse((bits, node, from))) = open.pop() {
            if reached.contains_key(&node) {
                continue;
            }
            let so_far = f32::from_bits(bits);
            reached.insert(node, (so_far, from));
            for (link, next) in self.around(node).filter(|(_, next)| !reached.contains_key(next)) {
                if let Some(total) = cost(node, link, next).map(|step| so_far + step).filter(|&total| total <= limit) {
                    open.push(Reverse((total.to_bits(), next, Some((node, link)))));
                }
            }
        }
        Reached(reached)
    }
}

impl Reached {
    /// The nodes from a source to `end`, each with the link that leads to it. Empty if `end` was not reached.
    pub fn way_to(&self, end: u32) -> Vec<(u32, Option<u32>)> {
        let mut way = Vec::new();
        let mut next = Some(end);
        while let Some((node, &(_, from))) = next.and_then(|node| Some((node, self.0.get(&node)?))) {
            way.push((node, from.map(|(_, link)| link)));
            next = from.map(|(node, _)| node);
        }
        way.reverse();
        way
    }
}
