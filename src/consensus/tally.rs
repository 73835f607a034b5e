//! Counting the ballots: each node's support and position, and the support that cable needs to be believed.

use nalgebra::{Point3, Vector3};

use super::net::{Ballot, Net};
use super::weights;
use crate::geometry::share;
use crate::tree::NONE;

/// Cable with less support than this counts toward the ensemble's noise.
const WEAK: f32 = 0.3;
/// A visit this many tolerances from a node's position pulls on it half as hard.
const PULL_WIDTH: f32 = 0.3;

pub(super) struct Tally<'a> {
    pub net: &'a Net,
    ballots: &'a [Ballot],
    /// Each ballot's share of the vote.
    pub weights: Vec<f64>,
    /// The share of the vote behind each node.
    pub support: Vec<f32>,
    /// The share that passes each node on a bridge.
    pub bridging: Vec<f32>,
    pub threshold: f32,
}

impl<'a> Tally<'a> {
    /// `families` has each ballot's.
    pub fn new(net: &'a Net, ballots: &'a [Ballot], families: &[usize]) -> Self {
        let weights = weights::settle(net.points.len(), ballots, families);
        let support = weights::support(net.points.len(), ballots, &weights);
        let mut bridging = vec![0.0; support.len()];
        for (ballot, &weight) in ballots.iter().zip(&weights) {
            for visit in ballot.visits.iter().filter(|visit| !visit.is_cable) {
                bridging[visit.node as usize] += weight as f32;
            }
        }
        let mut tally = Self { net, ballots, weights, support, bridging, threshold: 0.0 };
        let family_count = weights::family_count(families);
        tally.threshold = tally.threshold(family_count);
        if family_count > 1 {
            // However heavy its vote, one family alone never carries any cable.
            for (support, is_shared) in tally.support.iter_mut().zip(shared_nodes(net, ballots, families)) {
                if !is_shared {
                    *support = support.min(0.8 * tally.threshold);
                }
            }
        }
        tally
    }

    pub fn voters(&self) -> impl Iterator<Item = (&'a Ballot, f32)> {
        self.ballots.iter().zip(&self.weights).map(|(ballot, &weight)| (ballot, weight as f32))
    }

    /// Tracers miss cable more often than they invent the same cable, so a minority is enough. But the more of its
    /// cable the average member has nearly alone, the more often a minority agrees by chance.
    fn threshold(&self, families: usize) -> f32 {
        let doubtful = |ballot: &Ballot| ballot.cable().filter(|&node| self.support[node] < WEAK).count();
        let noise: f64 = self
            .voters()
            .map(|(ballot, weight)| f64::from(weight) * share(doubtful(ballot) as f64, ballot.cable().count() as f64))
            .sum();
        let floor = 0.08 + 0.5 / families as f64;
        (1.5 * noise - 0.08).max(floor).min(0.55) as f32
    }

    /// Each node at a weighted mean of its visits, in which those far from the others count for less.
    pub fn positions(&self) -> Vec<Point3<f32>> {
        let mut points = self.net.points.clone();

        for _ in 0..2 {
            let mut pulls = vec![(Vector3::zeros(), 1e-12); points.len()];
            for (ballot, weight) in self.voters() {
                for visit in &ballot.visits {
                    let offset = visit.point - points[visit.node as usize];
                    let weight = weight / (1.0 + offset.norm_squared() / PULL_WIDTH.powi(2));
                    let (sum, mass) = &mut pulls[visit.node as usize];
                    *sum += offset * weight;
                    *mass += weight;
                }
            }
            points.iter_mut().zip(pulls).for_each(|(point, (sum, mass))| *point += sum / mass);
        }
        points
    }
}

/// Whether two families or more have cable at each node.
fn shared_nodes(net: &Net, ballots: &[Ballot], families: &[usize]) -> Vec<bool> {
    let mut first_family = vec![NONE; net.points.len()];
    let mut is_shared = vec![false; net.points.len()];
    for (ballot, &family) in ballots.iter().zip(families) {
        for node in ballot.cable() {
            if first_family[node] == NONE {
                first_family[node] = family as u32;
            }
            is_shared[node] |= first_family[node] != family as u32;
        }
    }
    is_shared
}
