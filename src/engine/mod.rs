//! The neuron that the members vote for, in four parts. `docs/formulas.md` has the objective and a worked example.
//!
//! 1. [`graph`]: the members on the [`roll`], aligned into one graph. An image adds [`untraced`] cable to it, and
//!    [`refit`]s the rest. It is built once, and kept between answers.
//! 2. [`evidence`]: log-odds for each node and link, as a sum of terms.
//! 3. [`constraints`]: what the user said.
//! 4. [`solve`]: from those three to a tree, and nothing else goes in.
//!
//! [`skeleton`] turns that tree into a neuron. Lengths are in tolerances throughout, and the soma is the origin.

pub(crate) mod constraints;
pub(crate) mod evidence;
pub(crate) mod graph;
pub(crate) mod overlap;
mod refit;
mod roll;
pub(crate) mod skeleton;
pub(crate) mod solve;
#[cfg(test)]
mod tests;
mod untraced;

use std::sync::Arc;

use constraints::Constraints;
use evidence::light::Light;
use evidence::votes::Votes;
use evidence::{Evidence, Term};
use graph::{Graph, LinkIndex, NodeIndex, Origin};
use rayon::prelude::*;
use roll::Roll;
use skeleton::Skeleton;
use solve::Tree;

use crate::base::MemberId;
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
use crate::cable::footprint::footprint;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::options::models::PairInputs;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Electorate, Voter};
use crate::signal::Sight;
use crate::source::neuron::Neuron;

/// The members in one frame, rooted at one soma, and sampled.
pub(crate) struct Samples {
    pub neurons: Vec<Arc<Neuron>>,
    pub traces: Vec<Trace>,
    /// For each voter.
    pub footprints: Vec<Vec<u64>>,
    pub frame: Frame,
    pub budget: Budget,
}

impl Samples {
    pub fn new(
        neurons: Vec<Arc<Neuron>>,
        electorate: &Electorate,
        frame: Frame,
        budget: Budget,
        tuning: &Tuning,
    ) -> Self {
        let traces: Vec<Trace> = neurons.par_iter().map(|neuron| Trace::new(neuron, &frame, budget)).collect();
        let footprint = |voter: &Voter| footprint(&traces[voter.member], tuning.nearby);
        let footprints = electorate.voters.par_iter().map(footprint).collect();
        Self { neurons, traces, footprints, frame, budget }
    }
}

/// All that does not depend on the answers.
pub(crate) struct Engine {
    pub frame: Frame,
    pub graph: Graph,
    pub votes: Votes,
    /// If a stack votes.
    pub light: Option<Light>,
    pub evidence: Evidence,
    /// The solution with no constraints.
    pub unconstrained: Tree,
    /// For each member, its route or that of its original; `None` if it has no vote.
    pub route_of: Vec<Option<usize>>,
    /// Between two families, what each route was weighed by; else empty.
    pub pair_inputs: Vec<PairInputs>,
    /// Whether a pivot wins the vote.
    is_led: bool,
}

impl Engine {
    /// The member `pivot` wins the vote wherever no answer says otherwise.
    pub fn new(
        samples: &Samples,
        electorate: &Electorate,
        pivot: Option<usize>,
        sight: Option<&Sight>,
        tuning: &Tuning,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        let roll = Roll::new(samples, electorate, pivot, sight, tuning);
        let graph = roll.weave(cancellation)?;
        let (weights, pair_inputs) = roll.weights(&graph);
        let traced = Self::weighing(graph, &roll, weights, pair_inputs);
        let Some((sight, light)) = sight.zip(traced.light.as_ref()) else { return Ok(traced) };
        cancellation.check()?;
        let strands = untraced::strands(&traced.graph, &traced.unconstrained, light, &sight.signal, tuning);
        let mut graph = traced.graph.with_strands(strands);
        if pivot.is_none() {
            refit::to_image(&mut graph, &traced.unconstrained, &sight.signal, &samples.frame, tuning);
        }
        Ok(Self::weighing(graph, &roll, traced.votes.weights, traced.pair_inputs))
    }

    fn weighing(graph: Graph, roll: &Roll, weights: Vec<f64>, pair_inputs: Vec<PairInputs>) -> Self {
        let (voters, tuning) = (roll.voters(&graph), roll.tuning);
        let led = roll.pivot.map(|pivot| Votes::led_by(pivot, &voters, &weights, tuning));
        let votes = Votes::count(&voters, weights, tuning);
        let light = roll.sight.map(|sight| Light::new(&graph, &roll.sightings(sight), &sight.signal, tuning));
        let terms: Vec<&dyn Term> = match (&led, &light) {
            (Some(led), _) => vec![led],
            (None, Some(light)) => vec![&votes, light],
            (None, None) => vec![&votes],
        };
        let evidence = Evidence::sum(&graph, &terms);
        Self {
            unconstrained: solve::solve(&graph, &evidence, &Constraints::default(), None, tuning),
            route_of: roll.routes(),
            frame: roll.samples.frame,
            is_led: led.is_some(),
            graph,
            votes,
            light,
            evidence,
            pair_inputs,
        }
    }

    /// The log-odds that the image gives `node` and the evidence lacks, since not even the image outvotes a pivot.
    pub fn unheeded(&self, node: NodeIndex) -> f32 {
        self.light.as_ref().filter(|_| self.is_led).map_or(0.0, |light| light.log_odds[node])
    }

    /// Whether the members only pass `node` on a bridge, and no image shows cable there.
    pub fn is_bridge(&self, node: NodeIndex) -> bool {
        let is_seen = |light: &Light| light.is_bright(node) || self.graph.origin(node) != Origin::Traced;
        self.votes.is_bridge(node) && !self.light.as_ref().is_some_and(is_seen)
    }

    pub fn solve(&self, constraints: &Constraints, tuning: &Tuning) -> Tree {
        solve::solve(&self.graph, &self.evidence, constraints, Some(&self.unconstrained), tuning)
    }

    pub fn skeleton(&self, tree: &Tree) -> Skeleton {
        Skeleton::of_tree(tree, self)
    }

    /// The routes that take `link`.
    pub fn takers(&self, link: Option<LinkIndex>) -> Vec<usize> {
        let takes = |route: &usize| link.is_some_and(|link| self.graph.routes[*route].takes(link));
        (0..self.graph.routes.len()).filter(takes).collect()
    }

    /// The members that have `routes`, copies included.
    pub fn members_of(&self, routes: &[usize]) -> Vec<MemberId> {
        let has_one = |member: &usize| self.route_of[*member].is_some_and(|route| routes.contains(&route));
        (0..self.route_of.len()).filter(has_one).map(MemberId).collect()
    }

    /// A member's share of the vote. Copies divide their original's.
    pub fn weight_of(&self, member: usize) -> f64 {
        let copies = self.route_of.iter().filter(|&&route| route == self.route_of[member]).count();
        self.route_of[member].map_or(0.0, |route| self.votes.weights[route] / copies as f64)
    }

    /// For each sample of a member, the share of the vote behind its cable. Empty for a member with no vote.
    pub fn support_along(&self, member: usize) -> Vec<f32> {
        let nodes = self.route_of[member].map_or(&[][..], |route| &self.graph.routes[route].of_samples);
        nodes.iter().map(|&node| self.votes.support[node].min(1.0)).collect()
    }
}
