//! Counting the ballots: each node's support and position, and the support that cable needs to be believed.

use nalgebra::{Point3, Vector3};
use rustc_hash::FxHashSet;

use super::ballot::Ballot;
use super::net::Net;
use super::weights::Poll;
use crate::base::statistics::share;
use crate::options::models::logistic;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::shares;
use crate::tree::NONE;

/// Cable with more support is believed wherever it lies: apart from the rest, in the soma, or close to a thick neurite.
pub(super) const MAJORITY: f32 = 0.5;
/// Less support than this is as good as none.
pub(super) const NEGLIGIBLE_SUPPORT: f32 = 0.04;
/// The share of the vote that a pivot gets beside its own.
const PIVOTS_LEAD: f64 = 0.55;
/// Rounds of reweighting for the nodes' positions.
const POSITION_ROUNDS: usize = 2;

pub(crate) struct Tally<'a> {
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
    /// The support at which cable is as likely true as false.
    even: f32,
    /// For each node, what is taken from its log-odds because it is the cable of one member that has much alone.
    cautions: Vec<f32>,
    pub rulings: Rulings,
}

/// What a proofreader's answers add to the vote. All is empty without any.
#[derive(Default)]
pub(crate) struct Rulings {
    /// The nodes that the consensus must have.
    pub confirmed: FxHashSet<u32>,
    /// For each node, what is added to the log-odds of its cable.
    pub leanings: Vec<f32>,
    /// The first nodes of the pieces that stay, though nothing joins them to the soma.
    pub pieces: FxHashSet<u32>,
    /// The nodes of those among them that are only there to be asked about, and are left out of the consensus.
    pub withheld: FxHashSet<u32>,
    /// The ends of the links that stay against an answer, since nothing else joins the confirmed cable behind them.
    pub refused: Vec<[u32; 2]>,
}

impl<'a> Tally<'a> {
    /// `weights` has each ballot's share of the vote.
    pub(super) fn new(net: &'a Net, poll: Poll<'a>, weights: Vec<f64>, tuning: &'a Tuning) -> Self {
        let ballots = poll.ballots;
        let mut support = poll.support(&weights);
        let (lone_share, cautions) = lone_cable(&poll, &weights, &support, tuning);
        // Tracers that invent cable have much of it alone. Where they have little, what a few share is faint, not false.
        let noise = weak_share(ballots, &weights, &support, tuning).min(lone_share);
        let threshold = threshold(noise, poll.family_count(), tuning);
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
        let even = if poll.family_count() <= 2 { tuning.pair_even } else { threshold };
        Self {
            net,
            tuning,
            ballots,
            weights,
            support,
            bridging,
            threshold,
            even,
            cautions,
            rulings: Rulings::default(),
        }
    }

    /// A tally that the ballot `pivot` wins wherever no answer says otherwise.
    pub(super) fn led_by(pivot: usize, net: &'a Net, poll: Poll<'a>, weights: &[f64], tuning: &'a Tuning) -> Self {
        let mut weights: Vec<f64> = weights.iter().map(|weight| (1.0 - PIVOTS_LEAD) * weight).collect();
        weights[pivot] += PIVOTS_LEAD;
        let support = poll.support(&weights);
        Self { support, threshold: MAJORITY, even: MAJORITY, ..Self::new(net, poll, weights, tuning) }
    }

    /// What answers add to the log-odds of the cable at `node`. They must outweigh the caution before they let any in.
    pub fn leaning(&self, node: usize) -> f32 {
        let learnt = self.rulings.leanings.get(node).copied().unwrap_or(0.0);
        // A refused path may have had true cable and a false link, so a fall in the odds raises questions and cuts nothing.
        (learnt - self.cautions[node] - self.tuning.least_leaning).max(0.0)
    }

    /// Whether answers have refused the link from `parent`, or the cable at `node`.
    pub fn is_refused(&self, [node, parent]: [u32; 2]) -> bool {
        self.support[node as usize] + self.bridging[node as usize] == 0.0
            || self.rulings.refused.iter().any(|&ends| ends == [parent, node] || ends == [node, parent])
    }

    /// Whether the node by itself is evidence of cable, by the vote or by what answers have taught.
    pub fn is_believed(&self, node: usize) -> bool {
        self.support[node] * (self.leaning(node) / self.tuning.odds_power).exp() >= self.threshold
    }

    /// That the cable at `node` lies on the neuron.
    pub fn log_odds(&self, node: usize) -> f32 {
        self.log_odds_with(node, 0.0)
    }

    /// The same as a chance.
    pub fn chance(&self, node: usize) -> f32 {
        logistic(self.log_odds(node).into()) as f32
    }

    /// [`Self::log_odds`], had the node `more` of the vote.
    pub fn log_odds_with(&self, node: usize, more: f32) -> f32 {
        let odds = |support: f32| (support + 1e-4) / (1.0 - support).max(1e-4);
        self.tuning.odds_power * (odds(self.support[node] + more) / odds(self.even)).ln()
            + self.rulings.leanings.get(node).unwrap_or(&0.0)
            - self.cautions[node]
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

/// The share of its cable that next to no other vote backs, for the families alike; and [`Tally::cautions`].
fn lone_cable(poll: &Poll, weights: &[f64], support: &[f32], tuning: &Tuning) -> (f64, Vec<f32>) {
    let shares = shares(poll.families.iter().copied());
    let (mut sum, mut cautions) = (0.0, vec![0.0; support.len()]);
    for ((ballot, own), part) in poll.ballots.iter().zip(poll.family_sums(weights)).zip(shares) {
        let lone: Vec<usize> =
            ballot.cable().filter(|&node| support[node] - (own as f32) < NEGLIGIBLE_SUPPORT).collect();
        let lone_share = share(lone.len() as f64, ballot.cable().count() as f64);
        sum += part * lone_share;
        let caution = (tuning.lone_power * (lone_share / tuning.usual_lone_share).max(1.0).ln()) as f32;
        // One family has all of its cable alone.
        for node in lone.into_iter().filter(|_| poll.family_count() > 1) {
            cautions[node] = caution.max(cautions[node]);
        }
    }
    (sum / poll.family_count() as f64, cautions)
}

/// The share of its cable that has little support, for the members by their weights.
fn weak_share(ballots: &[Ballot], weights: &[f64], support: &[f32], tuning: &Tuning) -> f64 {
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
