//! What speaks for each node and link, as log-odds: `ln(p / (1 - p))`. Above 0, cable is worth keeping.
//!
//! Each source of knowledge is a [`Term`], and the evidence is their sum. A new source needs its file, and its place in
//! the list that the [`super::Engine`] hands to [`Evidence::sum`].

pub(crate) mod light;
pub(crate) mod pair;
pub(crate) mod votes;
pub(crate) mod weights;

use rayon::prelude::*;

use super::graph::{Graph, LinkIndex, PerLink, PerNode};

pub(crate) struct Evidence {
    /// That the node lies on this neuron.
    pub nodes: PerNode<f32>,
    /// For each end of the link, that it is the other's parent.
    pub links: PerLink<[f32; 2]>,
    /// A shorter side branch cannot be told from its trunk.
    pub shortest_branch: f32,
    /// That the link is the neuron's, in either direction, as a chance.
    link_chances: PerLink<f32>,
}

/// One source of knowledge about the graph. Where it knows nothing, it adds nothing.
pub(crate) trait Term {
    fn add_to_nodes(&self, _graph: &Graph, _log_odds: &mut PerNode<f32>) {}

    fn add_to_links(&self, _graph: &Graph, _log_odds: &mut PerLink<[f32; 2]>) {}

    /// What it says of a side branch that is shorter than this, it only says of the trunk.
    fn resolution(&self) -> f32 {
        1.0
    }

    /// What only chooses among links. The one that loses is no less likely for it, and can still be asked about.
    fn add_preferences(&self, _graph: &Graph, _log_odds: &mut PerLink<[f32; 2]>) {}
}

impl Evidence {
    pub fn sum(graph: &Graph, terms: &[&dyn Term]) -> Self {
        let (mut nodes, mut links) = (graph.per_node(0.0), graph.per_link([0.0; 2]));
        for term in terms {
            term.add_to_nodes(graph, &mut nodes);
            term.add_to_links(graph, &mut links);
        }
        let either_way = |ways: &[f32; 2]| (chance(ways[0]) + chance(ways[1])).min(1.0);
        let link_chances = links.raw.par_iter().map(either_way).collect::<Vec<_>>().into();
        terms.iter().for_each(|term| term.add_preferences(graph, &mut links));
        let shortest_branch = terms.iter().map(|term| term.resolution()).fold(1.0, f32::max);
        Self { nodes, links, shortest_branch, link_chances }
    }

    pub fn link_chance(&self, link: LinkIndex) -> f32 {
        self.link_chances[link]
    }
}

/// The probability that has these log-odds.
pub(crate) fn chance(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}
