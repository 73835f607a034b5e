//! Counting the ballots: each node's support and position, and the support that cable needs to be believed.

use nalgebra::{Point3, Vector3};

use super::ballot::Ballot;
use super::net::Net;
use super::weights::Poll;
use crate::statistics::share;
use crate::tree::NONE;
use crate::tuning::Tuning;

/// Cable with more support is believed wherever it lies: apart from the rest, in the soma, or close to a thick neurite.
pub(super) const MAJORITY: f32 = 0.5;
/// Rounds of reweighting for the nodes' positions.
const POSITION_ROUNDS: usize = 2;

pub(super) struct Tally<'a> {
    pub net: &'a Net,
    pub tuning: &'a Tuning,
    ballots: &'a [Ballot],
    /// Each ballot's share of the vote.
    pub weights: Vec<f64>,
    /// The share of the vote behind each node.
    pub support: Vec<f32>,
    /// The share that passes each node on a bridge.
    pub bridging: Vec<f32>,
    /// The support above which a node is evidence of cable.
    pub threshold: f32,
}

impl<'a> Tally<'a> {
    /// `weights` has each ballot's share of the vote.
    pub fn new(net: &'a Net, poll: Poll<'a>, weights: Vec<f64>, tuning: &'a Tuning) -> Self {
        let ballots = poll.ballots;
        let mut support = poll.support(&weights);
        let threshold = threshold(noise(ballots, &weights, &support, tuning), poll.family_count(), tuning);
        if poll.family_count() > 2 {
            // However heavy its vote, one family alone never carries any cable.
            for (support, is_shared) in support.iter_mut().zip(shared_nodes(&poll)) {
                if !is_shared {
                    *support = support.min(tuning.lone_support * threshold);
                }
            }
        }
        let mut bridging = vec![0.0; support.len()];
        for (ballot, &weight) in ballots.iter().zip(&weights) {
            for visit in ballot.visits.iter().filter(|visit| !visit.is_cable) {
                bridging[visit.node as usize] += weight as f32;
            }
        }
        Self { net, tuning, ballots, weights, support, bridging, threshold }
    }

    pub fn voters(&self) -> impl Iterator<Item = (&'a Ballot, f32)> {
        self.ballots.iter().zip(&self.weights).map(|(ballot, &weight)| (ballot, weight as f32))
    }

    pub fn support_at(&self, nodes: &[u32]) -> Vec<f32> {
        nodes.iter().map(|&node| self.support[node as usize].min(1.0)).collect()
    }

    /// Each node at a weighted mean of its visits, in which those far from the others count for less (Cauchy weights).
    pub fn positions(&self) -> Vec<Point3<f32>> {
        let mut points = self.net.points.clone();
        for _ in 0..POSITION_ROUNDS {
            let mut pulls = vec![(Vector3::zeros(), 1e-12); points.len()];
            for (ballot, weight) in self.voters() {
                for visit in &ballot.visits {
                    let offset = visit.point - points[visit.node as usize];
                    let weight = weight / (1.0 + offset.norm_squared() / self.tuning.pull_width.powi(2));
                    let (sum, mass) = &mut pulls[visit.node as usize];
                    *sum += offset * weight;
                    *mass += weight;
                }
            }
            for (point, (sum, mass)) in points.iter_mut().zip(pulls) {
                *point += sum / mass;
            }
        }
        points
    }
}

/// The share of its cable that the average member has nearly alone.
fn noise(ballots: &[Ballot], weights: &[f64], support: &[f32], tuning: &Tuning) -> f64 {
    let mut noise = 0.0;
    for (ballot, &weight) in ballots.iter().zip(weights) {
        let weak = ballot.cable().filter(|&node| support[node] < tuning.weak_support).count();
        noise += f64::from(weight as f32) * share(weak as f64, ballot.cable().count() as f64);
    }
    noise
}

/// Tracers miss cable more often than they invent the same cable, so a minority is enough. But the more noise there is,
/// the more often a minority agrees by chance.
pub(super) fn threshold(noise: f64, families: usize, tuning: &Tuning) -> f32 {
    if families <= 2 {
        return tuning.pair_threshold;
    }
    noise.max(tuning.floor_base + tuning.floor_votes / families as f64) as f32
}

/// Whether two families or more have cable at each node.
fn shared_nodes(poll: &Poll) -> Vec<bool> {
    let mut first_family = vec![NONE; poll.nodes];
    let mut is_shared = vec![false; poll.nodes];
    for (ballot, &family) in poll.ballots.iter().zip(poll.families) {
        for node in ballot.cable() {
            if first_family[node] == NONE {
                first_family[node] = family as u32;
            }
            is_shared[node] |= first_family[node] != family as u32;
        }
    }
    is_shared
}
