//! The image as evidence: bright cable is likelier than dark, and a link is no likelier than its darkest place.

use rayon::prelude::*;

use super::Term;
use crate::engine::graph::{Graph, LinkIndex, NodeIndex, Origin, PerLink, PerNode};
use crate::options::tuning::Tuning;
use crate::signal::{Brightness, Sighting, Signal};

/// No detour counts for more, so that it never outweighs what the solver adds for the user's answers.
const STRONGEST_PREFERENCE: f32 = 1e3;

pub(crate) struct Light {
    /// What it says of each node.
    pub log_odds: PerNode<f32>,
    /// `None` where the image has nothing.
    nodes: PerNode<Option<Brightness>>,
    /// Of each link's darkest place.
    links: PerLink<Option<Brightness>>,
    /// Of the usual neurite.
    radius: f32,
    tuning: Tuning,
}

impl Light {
    /// `sightings` has one for each route. A node is as bright as the brightest of the samples that lie at it.
    pub fn new(graph: &Graph, sightings: &[&Sighting], signal: &Signal, tuning: &Tuning) -> Self {
        let (mut nodes, mut is_in_blob) = (graph.per_node(None), graph.per_node(false));
        for (route, sighting) in graph.routes.iter().zip(sightings) {
            for (sample, &node) in route.of_samples.iter().enumerate() {
                if sighting.brightness[sample] > nodes[node] {
                    nodes[node] = sighting.brightness[sample];
                }
                is_in_blob[node] |= sighting.is_in_blob[sample];
            }
        }
        for node in graph.points.keys().filter(|&node| graph.origin(node) != Origin::Traced) {
            nodes[node] = signal.at(graph.points[node]);
        }
        let log_odds = |node: NodeIndex| match graph.origin(node) {
            Origin::Traced if is_in_blob[node] => -tuning.blob_doubt,
            Origin::Traced => nodes[node].map_or(0.0, |own: Brightness| own.log_odds(tuning)),
            Origin::Tip => tuning.tip_odds,
            // These are bright too, but may be another cell's. At even odds they come in only as a way to other cable.
            Origin::Gap | Origin::Unclaimed => 0.0,
        };
        let darkest = |&[a, b]: &[NodeIndex; 2]| {
            let between = signal.between(graph.points[a], graph.points[b]);
            Brightness::darkest([nodes[a], nodes[b], between].into_iter().flatten())
        };
        Self {
            log_odds: graph.points.keys().map(log_odds).collect(),
            links: graph.links.raw.par_iter().map(darkest).collect::<Vec<_>>().into(),
            nodes,
            radius: signal.radius,
            tuning: tuning.clone(),
        }
    }

    pub fn is_bright(&self, node: NodeIndex) -> bool {
        self.nodes[node].is_some_and(|own| !own.is_dark())
    }

    pub fn crosses_darkness(&self, link: LinkIndex) -> bool {
        self.links[link].is_some_and(Brightness::is_dark)
    }
}

impl Term for Light {
    fn add_to_nodes(&self, _graph: &Graph, log_odds: &mut PerNode<f32>) {
        log_odds.iter_mut().zip(&self.log_odds).for_each(|(sum, own)| *sum += own);
    }

    /// Light does not speak for a link: two neurites that only touch are bright there too.
    fn add_to_links(&self, _graph: &Graph, log_odds: &mut PerLink<[f32; 2]>) {
        for (ways, darkest) in log_odds.iter_mut().zip(&self.links) {
            let own = darkest.map_or(0.0, |own| own.log_odds(&self.tuning).min(0.0));
            *ways = ways.map(|way| way + own);
        }
    }

    fn resolution(&self) -> f32 {
        self.tuning.shortest_twig * self.radius
    }

    /// Of two ways to the same cable, a neuron mostly takes the shorter and brighter.
    fn add_preferences(&self, graph: &Graph, log_odds: &mut PerLink<[f32; 2]>) {
        let cost = |link: LinkIndex| {
            let ([a, b], plain) = (graph.links[link], self.tuning.plain_brightness);
            // Plain darkness costs so much that a bright way round wins, unless it is very long.
            let slowness = |own: Brightness| plain / own.0.max(self.tuning.negligible).min(plain);
            graph.distance(a, b) * self.links[link].map_or(1.0, slowness)
        };
        let from_soma = |node: &NodeIndex| graph.points[*node].coords.norm().to_bits();
        let sources = Vec::from_iter(graph.points.keys().min_by_key(from_soma).map(|node| (node, 0.0)));
        let reached = graph.search(&sources, f32::INFINITY, |_, link, _| Some(cost(link)));
        for (link, ways) in log_odds.iter_mut_enumerated() {
            if let [Some(a), Some(b)] = graph.links[link].map(|end| reached.0.get(&end).map(|own| own.cost)) {
                for (way, detour) in ways.iter_mut().zip([a + cost(link) - b, b + cost(link) - a]) {
                    *way -= (self.tuning.directness * detour).min(STRONGEST_PREFERENCE);
                }
            }
        }
    }
}
