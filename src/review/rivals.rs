//! The visible alternatives to the consensus's junctions.

use rustc_hash::FxHashMap;

use super::doubts::Doubts;
use crate::base::statistics::mean;
use crate::engine::constraints::Constraints;
use crate::engine::graph::{NodeIndex, PerNode};
use crate::geometry::Grid;

/// Another way to join the cable behind one link.
#[derive(Clone, Copy)]
pub(super) struct Rival {
    /// The chance that the link is false.
    pub hazard: f32,
    /// How much the other way would change the ways between places, from 0 to 1.
    pub change: f32,
    pub ends: [NodeIndex; 2],
}

/// A link that the tree does not use, and its chance.
struct Offer {
    chance: f32,
    change: f32,
    ends: [NodeIndex; 2],
}

/// By the node below the link that each is a rival of.
pub(super) fn find(doubts: &Doubts, constraints: &Constraints) -> FxHashMap<NodeIndex, Rival> {
    let depths = doubts.tree.spanning.depths(&doubts.engine.graph);
    let mut rivals = at_crossings(doubts, &depths);
    for (node, offers) in traced(doubts, constraints, &depths) {
        let (own, weight) = (doubts.link_chance(node), |offer: &Offer| offer.chance * offer.change);
        let offered: f32 = offers.iter().map(|offer| offer.chance).sum();
        // What every member traced has no rival, though some may draw another way as well.
        let against = offered.min(1.0 - own);
        if let Some(best) = offers.iter().max_by(|a, b| weight(a).total_cmp(&weight(b))).filter(|_| against > 0.0) {
            let change = offers.iter().map(weight).sum::<f32>() / offered;
            rivals.insert(node, Rival { hazard: against / (against + own), change, ends: best.ends });
        }
    }
    rivals
}

/// A member's link that closes a loop is offered in place of the weakest link that the consensus has in that loop.
fn traced(doubts: &Doubts, constraints: &Constraints, depths: &PerNode<f32>) -> FxHashMap<NodeIndex, Vec<Offer>> {
    let (engine, tree, spanning) = (doubts.engine, doubts.tree, &doubts.tree.spanning);
    let usual_depth = mean(tree.kept().map(|node| depths[node].into())).max(1.0) as f32;
    let mut offers = FxHashMap::<NodeIndex, Vec<Offer>>::default();
    for (link, &ends @ [a, b]) in engine.graph.links.iter_enumerated() {
        if ends.iter().any(|&end| spanning.link_above(end) == Some(link)) || constraints.forbidden.contains(&link) {
            continue;
        }
        let Some(top) = spanning.ancestor(a, b) else { continue };
        let around = depths[a] + depths[b] - 2.0 * depths[top];
        // The evidence gives even a link that nobody takes a small chance.
        let mut chance = engine.evidence.link_chance(link) - 2.0 * doubts.tuning.negligible;
        if around < doubts.tuning.detour || chance <= 0.0 {
            continue;
        }
        let mut weakest = None;
        for node in ends.into_iter().flat_map(|end| spanning.lineage(end).take_while(|&node| node != top)) {
            if !tree.is_kept[node] {
                chance = chance.min(doubts.link_chance(node));
            } else if weakest.is_none_or(|weakest| doubts.link_chance(node) < doubts.link_chance(weakest)) {
                weakest = Some(node);
            }
        }
        if let Some(weakest) = weakest.filter(|_| chance > 0.0) {
            offers.entry(weakest).or_default().push(Offer {
                chance,
                change: (around / usual_depth / 2.0).min(1.0),
                ends,
            });
        }
    }
    offers
}

/// All members may make the same false junction, by turning onto another neurite. That is doubted only where the cable
/// turns sharply and another neurite of the consensus is in sight, which is then its rival.
fn at_crossings(doubts: &Doubts, depths: &PerNode<f32>) -> FxHashMap<NodeIndex, Rival> {
    let (graph, tree, tuning) = (&doubts.engine.graph, doubts.tree, doubts.tuning);
    let above = |node: NodeIndex| tree.spanning.lineage(node).find(|&up| depths[node] - depths[up] >= tuning.nearby);
    let turn = |node: NodeIndex| {
        // What a right angle would be worth here. A turn right round is worth four times as much.
        let worth = tuning.turn_hazard * tuning.junction_worth * doubts.of[node].below * doubts.of[node].length;
        let bend = (4.0 * worth >= tuning.least_gain && !doubts.of[node].is_settled).then(|| above(node))??;
        let [before, after] =
            [graph.points[bend] - graph.points[above(bend)?], graph.points[node] - graph.points[bend]];
        let sharpness = (1.0 - before.dot(&after) / (before.norm() * after.norm())).powi(2);
        (sharpness * worth >= tuning.least_gain).then_some((node, bend, sharpness))
    };
    let (turns, mut rivals) = (Vec::from_iter(tree.kept().filter_map(turn)), FxHashMap::default());
    if turns.is_empty() {
        return rivals;
    }
    let kept = Grid::within(tuning.surroundings, &graph.points.raw, |node| node % 2 == 0 && tree.is_kept.raw[node]);
    kept.search(&Vec::from_iter(turns.iter().map(|&(_, bend, _)| graph.points[bend])), |query, hits| {
        let (node, bend, sharpness) = turns[query];
        let is_another = |&(_, other): &(u32, NodeIndex)| {
            tree.spanning.way(depths, bend, other).is_none_or(|way| way > graph.distance(bend, other) + tuning.detour)
        };
        let near = hits.iter().map(|&(other, squared)| (squared.to_bits(), NodeIndex::from(other as usize)));
        if let Some((_, other)) = near.filter(is_another).min() {
            let hazard = (tuning.turn_hazard * sharpness * doubts.of[node].length).min(1.0);
            rivals.insert(node, Rival { hazard, change: tuning.junction_worth, ends: [other, bend] });
        }
    });
    rivals
}
