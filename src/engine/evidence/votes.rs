//! The members' votes as evidence: `logit(support) - logit(threshold)` for a node, and `logit(support)` for a link.

use super::Term;
use super::weights::Voters;
use crate::base::statistics::mean;
use crate::engine::graph::{Direction, Graph, NodeIndex, Origin, PerLink, PerNode, Route};
use crate::options::tuning::Tuning;
use crate::prepare::kinship::Quorum;

pub(crate) struct Votes {
    /// Each route's share of the vote.
    pub weights: Vec<f64>,
    /// The share that traces each node.
    pub support: PerNode<f32>,
    /// Whether two families or more do.
    pub is_shared: PerNode<bool>,
    /// The share that passes each node on a bridge.
    bridging: PerNode<f32>,
    /// The support at which cable is as likely true as false.
    pub threshold: f32,
    /// Keeps the odds of no vote, and of all the votes, finite.
    pseudo_vote: f32,
}

impl Votes {
    /// `weights` has each route's share of the vote.
    pub fn count(voters: &Voters, weights: Vec<f64>, tuning: &Tuning) -> Self {
        let mut votes = Self::plain(voters, weights, tuning.pair_threshold, tuning);
        let families = voters.family_count();
        if Quorum::of(families) != Quorum::Many {
            // A little more cable is worth a risk. Many times as much is all or nothing, and needs the majority.
            let cables = || voters.graph.routes.iter().map(|route| route.cable.len());
            let balance = cables().min().unwrap_or(0) as f32 / cables().max().unwrap_or(0).max(1) as f32;
            votes.threshold += (0.5 - votes.threshold) * (1.0 - balance);
            return votes;
        }
        // Tracers miss cable more often than they invent the same cable, so a minority is enough. But the more noise there
        // is, the more often a minority agrees by chance. Noise is weak cable, as far as members also have cable alone:
        // where they invent little, what a few of them share is faint and not false.
        let routes = &voters.graph.routes;
        let weak = |(route, weight): (&Route, &f64)| {
            weight * share_of(route, |node| votes.support[node] < tuning.weak_support)
        };
        let lone = |(route, own): (&Route, f64)| {
            share_of(route, |node| votes.support[node] - (own as f32) < tuning.negligible)
        };
        let weak: f64 = routes.iter().zip(&votes.weights).map(weak).sum();
        let lone = mean(routes.iter().zip(voters.family_sums(&votes.weights)).map(lone));
        votes.threshold = (weak.min(lone) as f32).max(tuning.floor_base + tuning.floor_votes / families as f32);
        for (support, _) in votes.support.iter_mut().zip(&votes.is_shared).filter(|(_, is_shared)| !**is_shared) {
            // However heavy its vote, one family alone never carries any cable.
            *support = support.min(tuning.lone_support * votes.threshold);
        }
        votes
    }

    /// Votes that the route `pivot` wins everywhere: it gets half of them beside its own.
    pub fn led_by(pivot: usize, voters: &Voters, weights: &[f64], tuning: &Tuning) -> Self {
        let mut weights: Vec<f64> = weights.iter().map(|weight| weight / 2.0).collect();
        weights[pivot] += 0.5;
        Self::plain(voters, weights, 0.5, tuning)
    }

    fn plain(voters: &Voters, weights: Vec<f64>, threshold: f32, tuning: &Tuning) -> Self {
        let bridging = voters.sum_at(|route| &route.bridges, &weights);
        let (support, is_shared) = (voters.support(&weights), voters.shared_nodes());
        Self { support, is_shared, weights, bridging, threshold, pseudo_vote: tuning.negligible }
    }

    fn logit(&self, share: f32) -> f32 {
        ((share + self.pseudo_vote) / ((1.0 - share).max(0.0) + self.pseudo_vote)).ln()
    }

    /// Whether every member traced `node`. The weights' sum is 1 only but for rounding.
    pub fn is_unanimous(&self, node: NodeIndex) -> bool {
        self.support[node] > 1.0 - 1e-4
    }

    /// What the log-odds of `node` would gain, had it `more` of the vote.
    pub fn gain_from(&self, node: NodeIndex, more: f32) -> f32 {
        self.logit((self.support[node] + more).min(1.0)) - self.logit(self.support[node])
    }

    /// What the log-odds of the cable at `node` owe to the pseudo-vote in its favour.
    pub fn lent_to(&self, node: NodeIndex) -> f32 {
        if self.is_bridge(node) { 0.0 } else { (self.pseudo_vote / self.support[node]).ln_1p() }
    }

    /// Whether the members mostly pass `node` on a bridge.
    pub fn is_bridge(&self, node: NodeIndex) -> bool {
        self.support[node] == 0.0 || self.support[node] < self.threshold.min(self.bridging[node])
    }
}

/// The share of its cable at which `holds`.
fn share_of(route: &Route, holds: impl Fn(NodeIndex) -> bool) -> f64 {
    mean(route.cable.iter().map(|&node| f64::from(holds(node))))
}

impl Term for Votes {
    fn add_to_nodes(&self, graph: &Graph, log_odds: &mut PerNode<f32>) {
        let even = self.logit(self.threshold);
        for (node, log_odds) in log_odds.iter_mut_enumerated().filter(|&(node, _)| graph.origin(node) == Origin::Traced)
        {
            // A bridge is no evidence of cable, but it is a way to more: it makes a node free, and never a gain.
            let passing = (self.support[node] + self.bridging[node]).min(self.threshold);
            *log_odds += self.logit(self.support[node].max(passing)) - even;
        }
    }

    fn add_to_links(&self, graph: &Graph, log_odds: &mut PerLink<[f32; 2]>) {
        let mut votes = graph.per_link([0.0; 2]);
        for (route, &weight) in graph.routes.iter().zip(&self.weights) {
            for &(link, direction) in &route.links {
                let forward = match direction {
                    Direction::Forward => 1.0,
                    Direction::Backward => 0.0,
                    Direction::Unknown => 0.5,
                };
                votes[link][0] += weight as f32 * forward;
                votes[link][1] += weight as f32 * (1.0 - forward);
            }
        }
        for (log_odds, votes) in log_odds.iter_mut().flatten().zip(votes.into_iter().flatten()) {
            *log_odds += self.logit(votes);
        }
    }
}
