//! The neuron that the members vote for, in four parts. `docs/method.md` has the objective and a worked example.
//!
//! 1. [`graph`]: the members, aligned into one graph. It is built once, and kept between answers.
//! 2. [`evidence`]: log-odds for each node and link, as a sum of terms.
//! 3. [`constraints`]: what the user said.
//! 4. [`solve`]: from those three to a tree, and nothing else goes in.
//!
//! [`skeleton`] turns that tree into a neuron. Lengths are in tolerances throughout, and the soma is the origin.

pub(crate) mod constraints;
pub(crate) mod evidence;
pub(crate) mod graph;
pub(crate) mod overlap;
pub(crate) mod skeleton;
pub(crate) mod solve;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use constraints::Constraints;
use evidence::votes::Votes;
use evidence::weights::Voters;
use evidence::{Evidence, pair};
use graph::{Graph, LinkIndex, Tracing};
use rayon::prelude::*;
use skeleton::Skeleton;
use solve::Tree;

use crate::base::MemberId;
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
use crate::cable::footprint::footprint;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::options::models::PairInputs;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Electorate, Family, Quorum, Voter, shares};
use crate::source::neuron::Neuron;

/// The members in one frame, rooted at one soma, and sampled.
pub(crate) struct Samples {
    pub neurons: Vec<Arc<Neuron>>,
    pub traces: Vec<Trace>,
    /// For each voter.
    pub footprints: Vec<Vec<u64>>,
    pub frame: Frame,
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
        Self { neurons, traces, footprints, frame }
    }
}

/// All that does not depend on the answers.
pub(crate) struct Engine {
    pub frame: Frame,
    pub graph: Graph,
    pub votes: Votes,
    pub evidence: Evidence,
    /// The solution with no constraints.
    pub unconstrained: Tree,
    /// For each member, its route or that of its original; `None` if it has no vote.
    pub route_of: Vec<Option<usize>>,
    /// Between two families, what each route was weighed by; else empty.
    pub pair_inputs: Vec<PairInputs>,
}

impl Engine {
    /// The member `pivot` wins the vote wherever no answer says otherwise.
    pub fn new(
        samples: &Samples,
        electorate: &Electorate,
        pivot: Option<usize>,
        tuning: &Tuning,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        let pivot = pivot.map(|pivot| electorate.original(pivot));
        let admitted = overlap::admitted(&samples.footprints, electorate, pivot, tuning);
        let families: Vec<Family> = admitted.iter().map(|(voter, _)| voter.family).collect();
        let shares = shares(families.iter().copied());
        let tracing = |(&(Voter { member, .. }, agreement), share): (&(Voter, f64), &f64)| {
            let pull = pivot.map_or(share * agreement.powi(2), |pivot| f64::from(member == pivot));
            Tracing { neuron: &samples.neurons[member], trace: &samples.traces[member], pull: pull as f32 + 1e-6 }
        };
        let graph = Graph::weave(&Vec::from_iter(admitted.iter().zip(&shares).map(tracing)), tuning, cancellation)?;

        let voters = Voters { graph: &graph, families: &families };
        let (weights, pair_inputs) = if electorate.quorum() == Quorum::Pair {
            let members = admitted.iter().map(|(voter, _)| &samples.traces[voter.member]);
            let inputs = pair::inputs(&graph, &members.collect::<Vec<_>>(), &shares, tuning);
            (voters.weights_of_two(&Vec::from_iter(inputs.iter().map(|own| tuning.models.log_odds(own)))), inputs)
        } else {
            (voters.weights(tuning), Vec::new())
        };
        let route = |member: usize| admitted.iter().position(|(voter, _)| voter.member == electorate.original(member));
        let led = pivot.and_then(route).map(|pivot| Votes::led_by(pivot, &voters, &weights, tuning));
        let votes = Votes::count(&voters, weights, tuning);
        let evidence = Evidence::sum(&graph, &[led.as_ref().unwrap_or(&votes)]);
        Ok(Self {
            unconstrained: solve::solve(&graph, &evidence, &Constraints::default(), None, tuning),
            route_of: (0..samples.traces.len()).map(route).collect(),
            frame: samples.frame,
            graph,
            votes,
            evidence,
            pair_inputs,
        })
    }

    pub fn solve(&self, constraints: &Constraints, tuning: &Tuning) -> Tree {
        solve::solve(&self.graph, &self.evidence, constraints, Some(&self.unconstrained), tuning)
    }

    pub fn skeleton(&self, tree: &Tree) -> Skeleton {
        Skeleton::of_tree(tree, &self.graph, &self.votes, &self.frame)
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
