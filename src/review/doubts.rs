//! For each link of the solved tree: the chance that the neuron does not go on along it, and what knowing would gain.
//!
//! Gains are lengths in tolerances: the cable that an answer is expected to put right.

use rustc_hash::FxHashMap;

use super::Edited;
use super::binding::Binding;
use super::rivals::{self, Rival};
use crate::cable::proximity::nearest_in;
use crate::engine::Engine;
use crate::engine::evidence::chance;
use crate::engine::graph::{NodeIndex, PerNode};
use crate::engine::solve::Tree;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// The chance of what no evidence speaks for or against: that a guessed link is false, or a piece apart another cell's.
const EVEN: f32 = 0.5;

/// Of a node, and of the link from its parent.
#[derive(Clone, Copy, Default)]
pub(super) struct Doubt {
    pub length: f32,
    /// That its cable lies on the neuron.
    pub chance: f32,
    /// That the neuron, having come to the parent, does not go on here.
    pub hazard: f32,
    /// What is expected from asking, once the neuron has come to the parent.
    pub gain: f32,
    /// The cable that the answer decides.
    pub stake: f32,
    /// The consensus's cable from here on.
    pub below: f32,
    /// Whether a question may run along it.
    pub is_open: bool,
    /// By an answer or an edit.
    pub is_settled: bool,
    /// Whether its wiring is more in doubt than its cable.
    pub is_junction: bool,
    /// Whether other members have a strand of their own beside it.
    pub is_flanked: bool,
}

pub(super) struct Doubts<'a> {
    pub engine: &'a Engine,
    pub tree: &'a Tree,
    pub tuning: &'a Tuning,
    pub of: PerNode<Doubt>,
    pub rivals: FxHashMap<NodeIndex, Rival>,
    /// The cable that is expected to be wrong, whether or not it may be asked about.
    pub total: f64,
}

impl<'a> Doubts<'a> {
    pub fn new(
        engine: &'a Engine,
        tree: &'a Tree,
        binding: &Binding,
        edited: &PerNode<Edited>,
        tuning: &'a Tuning,
    ) -> Self {
        let doubt = |node: NodeIndex| {
            let length = tree.spanning.parent(node).map_or(0.0, |up| engine.graph.distance(node, up));
            // The pseudo-vote lets the solver pass weak cable, but makes it no likelier to be there.
            let lent = if tree.is_kept[node] { 0.0 } else { engine.votes.lent_to(node) };
            let chance = chance(tree.log_odds[node] + engine.unheeded(node) - lent);
            // What every member traced is not doubted, unless other evidence speaks against it.
            let is_plain =
                chance > 1.0 - tuning.negligible || engine.light.as_ref().is_some_and(|own| own.is_bright(node));
            let chance = if engine.votes.is_unanimous(node) && is_plain { 1.0 } else { chance };
            let (is_open, is_settled) = (!binding.asked.contains(&node), tree.is_confirmed(node));
            match edited[node] {
                // No path runs into these, or out of them.
                _ if tree.is_makeshift(node) => Doubt::default(),
                Edited::Deleted => Doubt::default(),
                Edited::Drawn => Doubt { length, chance: 1.0, is_settled: true, ..Doubt::default() },
                Edited::Untouched => Doubt { length, chance, is_open, is_settled, ..Doubt::default() },
            }
        };
        let of = engine.graph.points.keys().map(doubt).collect();
        let mut doubts = Self { engine, tree, tuning, of, rivals: FxHashMap::default(), total: 0.0 };
        doubts.count_cable_alongside();
        doubts.doubt_cable();
        doubts.rivals = rivals::find(&doubts, &binding.constraints);
        doubts.doubt_wiring();
        doubts.value_lacking_cable();
        doubts
    }

    /// Members that draw a thick neurite a little aside make a strand of their own. They do not doubt the neurite.
    fn count_cable_alongside(&mut self) {
        let (tree, Engine { graph, votes, .. }, negligible) = (self.tree, self.engine, self.tuning.negligible);
        let is_doubted = |&node: &NodeIndex| self.of[node].is_open && votes.support[node] < 1.0 - negligible;
        let doubted: Vec<NodeIndex> = tree.kept().filter(is_doubted).collect();
        if doubted.is_empty() {
            return;
        }
        // A bit for each route. Among more than 64, several share one.
        let (mut tracers, mut weights) = (graph.per_node(0u64), [0.0; 64]);
        for ((route, &weight), bit) in graph.routes.iter().zip(&votes.weights).zip((0..64).cycle()) {
            route.cable.iter().for_each(|&node| tracers[node] |= 1 << bit);
            weights[bit] += weight as f32;
        }
        let others = Grid::within(self.tuning.nearby, &graph.points.raw, |node| votes.support.raw[node] > negligible);
        others.search(&Vec::from_iter(doubted.iter().map(|&node| graph.points[node])), |query, hits| {
            let node = doubted[query];
            let near = hits.iter().fold(0, |near, &(other, _)| near | tracers.raw[other as usize]) & !tracers[node];
            let beside: f32 = (0..64).filter(|bit| near >> bit & 1 == 1).map(|bit| weights[bit]).sum();
            if beside > 0.0 {
                self.of[node].is_flanked = true;
                self.of[node].chance =
                    chance(tree.log_odds[node] + self.engine.unheeded(node) + votes.gain_from(node, beside))
                        .max(self.of[node].chance);
            }
        });
    }

    pub fn cable(&self) -> f32 {
        self.of[self.tree.spanning.root()].below.max(1.0)
    }

    /// Of the link above `node`.
    pub fn link_chance(&self, node: NodeIndex) -> f32 {
        let is_settled =
            self.of[node].is_settled && self.tree.spanning.parent(node).is_some_and(|up| self.of[up].is_settled);
        if is_settled {
            1.0
        } else {
            self.tree.spanning.link_above(node).map_or(0.0, |link| self.engine.evidence.link_chance(link))
        }
    }

    /// The neuron is likely to end where its chance falls, and a little likely anywhere along weak cable.
    fn doubt_cable(&mut self) {
        let (tree, tuning) = (self.tree, self.tuning);
        // The lowest chance on the way to each node, of which the memory fades.
        let mut floors: PerNode<f32> = self.of.iter().map(|doubt| doubt.chance).collect();
        for (node, up) in tree.spanning.edges() {
            let doubt = &mut self.of[node];
            if doubt.length == 0.0 {
                floors[node] = floors[up];
                continue;
            }
            floors[node] = doubt.chance.min(floors[up] + tuning.weak_hazard * doubt.length);
            let fall = (1.0 - doubt.chance / floors[up].max(f32::MIN_POSITIVE)).max(0.0);
            doubt.hazard = (fall + tuning.weak_hazard * (1.0 - doubt.chance) * doubt.length).min(1.0);
        }
        let mut false_below = self.engine.graph.per_node(0.0);
        for node in tree.kept().rev() {
            let doubt = &mut self.of[node];
            let length = if tree.kept_parent(node).is_some() { doubt.length } else { 0.0 };
            doubt.below += length;
            false_below[node] += length * (1.0 - doubt.chance);
            // A slight doubt is not charged with all the doubtful cable below it.
            doubt.stake = doubt.below.min(false_below[node] / (1.0 - doubt.chance).max(EVEN));
            doubt.gain = doubt.hazard * doubt.stake;
            self.total += f64::from(length * (1.0 - doubt.chance));
            if let Some(up) = tree.kept_parent(node) {
                self.of[up].below += self.of[node].below;
                false_below[up] += false_below[node];
            }
        }
    }

    fn doubt_wiring(&mut self) {
        let (tree, cable) = (self.tree, self.cable());
        let mut has_settled = self.engine.graph.per_node(false);
        for node in tree.kept().rev().filter(|&node| node != tree.spanning.root()) {
            has_settled[node] |= self.of[node].is_settled;
            let Some(up) = tree.kept_parent(node) else {
                // The first node of a piece that lies apart.
                let doubt = &mut self.of[node];
                doubt.stake = doubt.below;
                doubt.gain = if has_settled[node] { 0.0 } else { EVEN * doubt.below };
                self.total += f64::from(doubt.gain);
                continue;
            };
            has_settled[up] |= has_settled[node];
            let (hazard, change) = match self.rivals.get(&node) {
                _ if self.of[node].length == 0.0 => continue,
                // Refusing a guess only leads to the next guess, so asking gains as little as at a crossing.
                _ if self.link_chance(node) == 0.0 => (EVEN, self.tuning.junction_worth),
                Some(rival) => (rival.hazard, rival.change),
                None => continue,
            };
            let doubt = &mut self.of[node];
            // A false junction spoils the ways between the cable behind it and the rest.
            let gain =
                hazard * self.tuning.junction_worth * change * doubt.below * (1.0 - doubt.below / cable).max(0.0);
            if gain > doubt.gain {
                (doubt.is_junction, doubt.stake) = (true, doubt.below);
            }
            doubt.hazard = 1.0 - (1.0 - doubt.hazard) * (1.0 - hazard);
            doubt.gain += gain;
            self.total += f64::from(gain);
        }
    }

    /// Cable that the consensus lacks is worth its length, unless the consensus already runs beside it.
    fn value_lacking_cable(&mut self) {
        let (graph, tree) = (&self.engine.graph, self.tree);
        let mut reach: PerNode<f32> = tree.is_kept.iter().map(|&is_kept| f32::from(is_kept)).collect();
        let mut likely = Vec::new();
        for (node, up) in tree.spanning.edges().filter(|&(node, _)| !tree.is_kept[node]) {
            reach[node] = if self.of[up].chance > 0.0 { reach[up] * (1.0 - self.of[node].hazard) } else { 0.0 };
            likely.extend((reach[node] >= self.tuning.negligible).then_some(node));
        }
        if likely.is_empty() {
            return;
        }
        let kept = tree.kept_grid(graph, self.tuning.nearby);
        let nearest = nearest_in(&kept, &Vec::from_iter(likely.iter().map(|&node| graph.points[node])), |_, _| {});
        let mut behind = graph.per_node(0.0);
        for (&node, nearest) in likely.iter().zip(nearest).rev() {
            let doubt = &mut self.of[node];
            let new = if nearest == NONE && doubt.is_open { doubt.length } else { 0.0 };
            doubt.gain = (1.0 - doubt.hazard) * new;
            doubt.stake = new + behind[node];
            self.total += f64::from(reach[node] * new);
            behind[tree.spanning.parent(node).unwrap_or(node)] += (1.0 - doubt.hazard) * doubt.stake;
        }
    }
}
