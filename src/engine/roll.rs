//! Who has a vote, and how much of it. Each voter becomes one route of the graph.

use std::borrow::Cow;

use super::evidence::pair;
use super::evidence::weights::Voters;
use super::graph::{Graph, Tracing};
use super::{Samples, overlap};
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
use crate::cable::trace::Trace;
use crate::options::models::PairInputs;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Electorate, Family, Quorum, shares};
use crate::signal::{Sight, Sighting};

pub(super) struct Roll<'a> {
    pub samples: &'a Samples,
    pub sight: Option<&'a Sight>,
    /// The route that wins the vote wherever no answer says otherwise.
    pub pivot: Option<usize>,
    /// For each route: its member, its family, its share as one of that family, and its rough agreement.
    members: Vec<usize>,
    families: Vec<Family>,
    shares: Vec<f64>,
    agreements: Vec<f64>,
    electorate: &'a Electorate,
    pub tuning: &'a Tuning,
}

impl<'a> Roll<'a> {
    /// `pivot` is a member.
    pub fn new(
        samples: &'a Samples,
        electorate: &'a Electorate,
        pivot: Option<usize>,
        sight: Option<&'a Sight>,
        tuning: &'a Tuning,
    ) -> Self {
        let pivot = pivot.map(|pivot| electorate.original(pivot));
        let admitted = overlap::admitted(&samples.footprints, electorate, pivot, tuning);
        let (members, families): (Vec<usize>, Vec<Family>) =
            admitted.iter().map(|(voter, _)| (voter.member, voter.family)).unzip();
        Self {
            pivot: members.iter().position(|&member| Some(member) == pivot),
            shares: shares(families.iter().copied()),
            agreements: admitted.iter().map(|&(_, agreement)| agreement).collect(),
            samples,
            sight,
            members,
            families,
            electorate,
            tuning,
        }
    }

    /// For each member, its route or that of its original; `None` if it has no vote.
    pub fn routes(&self) -> Vec<Option<usize>> {
        let route = |member: usize| self.members.iter().position(|&own| own == self.electorate.original(member));
        (0..self.samples.traces.len()).map(route).collect()
    }

    /// One for each route.
    pub fn sightings(&self, sight: &'a Sight) -> Vec<&'a Sighting> {
        self.members.iter().map(|&member| &sight.members[member]).collect()
    }

    pub fn voters<'g>(&'g self, graph: &'g Graph) -> Voters<'g> {
        Voters { graph, families: &self.families }
    }

    pub fn weave(&self, cancellation: &Cancellation) -> Result<Graph, Error> {
        // The image moves each member onto the ridge, but a pivot stays as it was drawn, and the others beside it.
        let trace = |&member: &usize| match (&self.samples.traces[member], self.sight, self.pivot) {
            (own, Some(sight), None) => {
                Cow::Owned(Trace { points: sight.members[member].points.clone(), ..own.clone() })
            }
            (own, ..) => Cow::Borrowed(own),
        };
        let traces = Vec::from_iter(self.members.iter().map(trace));
        let tracing = |route: usize| {
            let voted = self.shares[route] * self.agreements[route].powi(2);
            let pull = self.pivot.map_or(voted, |pivot| f64::from(route == pivot));
            Tracing {
                neuron: &self.samples.neurons[self.members[route]],
                trace: &traces[route],
                pull: pull as f32 + 1e-6,
            }
        };
        Graph::weave(&Vec::from_iter((0..traces.len()).map(tracing)), self.tuning, cancellation)
    }

    /// Each route's share of the vote, and between two families what it was weighed by.
    pub fn weights(&self, graph: &Graph) -> (Vec<f64>, Vec<PairInputs>) {
        let (voters, tuning) = (self.voters(graph), self.tuning);
        if self.electorate.quorum() != Quorum::Pair {
            return (voters.weights(tuning), Vec::new());
        }
        let traces = Vec::from_iter(self.members.iter().map(|&member| &self.samples.traces[member]));
        let inputs = pair::inputs(graph, &traces, &self.shares, tuning);
        (voters.weights_of_two(&Vec::from_iter(inputs.iter().map(|own| tuning.models.log_odds(own)))), inputs)
    }
}
