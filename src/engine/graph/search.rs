//! The cheapest ways through a part of the graph, by Dijkstra's algorithm.

use pathfinding::prelude::dijkstra_reach;
use rustc_hash::FxHashMap;

use super::{Graph, LinkIndex, NodeIndex};

/// `pathfinding` needs costs that can be ordered, so they are whole numbers of this fraction.
const COST_STEPS: f32 = 1e6;

/// Node `n` has the links `incident[starts[n]..starts[n + 1]]`.
pub(super) struct Adjacency {
    starts: Vec<u32>,
    incident: Vec<LinkIndex>,
}

/// A node that a search has reached.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub cost: f32,
    /// `None` at a source.
    from: Option<NodeIndex>,
}

pub(crate) struct Reached(pub FxHashMap<NodeIndex, Arrival>);

impl Adjacency {
    fn of(graph: &Graph) -> Self {
        let mut starts = vec![0u32; graph.points.len() + 1];
        for &end in graph.links.iter().flatten() {
            starts[usize::from(end)] += 1;
        }
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut incident = vec![LinkIndex(0); 2 * graph.links.len()];
        for (link, ends) in graph.links.iter_enumerated() {
            for end in ends.map(usize::from) {
                starts[end] -= 1;
                incident[starts[end] as usize] = link;
            }
        }
        Self { starts, incident }
    }
}

impl Graph {
    /// Each link at `node`, and its other end.
    fn around(&self, node: NodeIndex) -> impl Iterator<Item = (LinkIndex, NodeIndex)> {
        let Adjacency { starts, incident } = self.adjacency.get_or_init(|| Adjacency::of(self));
        let [first, end] = [0, 1].map(|next| starts[usize::from(node) + next] as usize);
        incident[first..end].iter().map(move |&link| {
            let [a, b] = self.links[link];
            (link, if a == node { b } else { a })
        })
    }

    pub fn link_between(&self, a: NodeIndex, b: NodeIndex) -> Option<LinkIndex> {
        self.around(a).find(|&(_, other)| other == b).map(|(link, _)| link)
    }

    /// All that can be reached from `sources`, each with its cost, for at most `limit`. `step_cost` gets a step's start,
    /// link and end, and bars it with `None`.
    pub fn search(
        &self,
        sources: &[(NodeIndex, f32)],
        limit: f32,
        step_cost: impl Fn(NodeIndex, LinkIndex, NodeIndex) -> Option<f32>,
    ) -> Reached {
        let whole = |(node, cost): (NodeIndex, f32)| (Some(node), (cost * COST_STEPS) as u64);
        // `None` is one start that leads to every source.
        let successors = |from: &Option<NodeIndex>| -> Vec<_> {
            let Some(from) = *from else { return sources.iter().copied().map(whole).collect() };
            self.around(from).filter_map(|(link, to)| Some((to, step_cost(from, link, to)?))).map(whole).collect()
        };
        let arrivals = dijkstra_reach(&None, successors).filter_map(|item| {
            Some((item.node?, Arrival { cost: item.total_cost as f32 / COST_STEPS, from: item.parent.flatten() }))
        });
        Reached(arrivals.take_while(|(_, arrival)| arrival.cost <= limit).collect())
    }
}

impl Reached {
    /// The nodes from a source to `end`. Empty if `end` was not reached.
    pub fn way_to(&self, end: NodeIndex) -> Vec<NodeIndex> {
        let last = self.0.contains_key(&end).then_some(end);
        let mut way: Vec<NodeIndex> = std::iter::successors(last, |node| self.0[node].from).collect();
        way.reverse();
        way
    }
}
