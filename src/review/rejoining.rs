//! Another place for a piece that a cut has parted from the soma, where no member offers one.
//!
//! A tracer that joins a branch at the wrong end leaves its true root as a tip beside its true parent. So a tip that comes
//! near other cable is the best guess, and the next question asks about it.

use nalgebra::Point3;
use rustc_hash::FxHashMap;

use super::verdicts::{Break, Verdicts};
use crate::consensus::{Draft, Ground, Link, Tally, Wiring};
use crate::geometry::Grid;

/// Where neither end is a tip, a gap counts as this many tolerances longer. Neurites cross far more often than they join.
const CROSSING: f32 = 2.0;

/// A guessed link for each piece of `wiring` that can have one. `first` is the consensus before any answer.
pub(super) fn guesses(
    tally: &Tally,
    wiring: &Wiring,
    first: &Draft,
    ground: &Ground,
    verdicts: &Verdicts,
) -> Vec<Link> {
    let (forest, tuning) = (&wiring.forest, tally.tuning);
    let place_of = wiring.places();
    let mut is_cable: Vec<bool> = wiring.nodes.iter().map(|node| tally.rulings.confirmed.contains(node)).collect();
    for &node in first.skeleton.nodes.iter().filter(|&&node| tally.support[node as usize] > 0.0) {
        is_cable[place_of[node as usize] as usize] = true;
    }
    let mut degrees = vec![0u8; forest.len()];
    for (at, up) in forest.edges().filter(|&(at, up)| is_cable[at] && is_cable[up]) {
        for end in [at, up] {
            degrees[end] = degrees[end].saturating_add(1);
        }
    }
    let point = |at: usize| ground.positions[wiring.nodes[at] as usize];
    let depths = forest.depths(|at, up| (point(at) - point(up)).norm().into());
    let is_near = |at: usize, node: u32| {
        let other = place_of[node as usize] as usize;
        forest
            .ancestor(at, other)
            .is_some_and(|top| depths[at] + depths[other] - 2.0 * depths[top] < tuning.detour.into())
    };
    let mut refusals = FxHashMap::<usize, Vec<&Break>>::default();
    for own in &verdicts.breaks {
        let root = forest.lineage(place_of[own.beyond[0] as usize] as usize).last().unwrap_or(0);
        refusals.entry(root).or_default().push(own);
    }
    // A grid searches within 1, so the points shrink.
    let shrunk: Vec<Point3<f32>> = (0..forest.len()).map(|at| point(at) / tuning.rejoining_gap).collect();
    let grid = Grid::of_some(&shrunk, |at| is_cable[at] && forest.subtree(0).contains(&at));

    let mut links = Vec::new();
    for root in forest.roots().skip(1) {
        if refusals.get(&root).is_none_or(|own| own.len() as u32 >= tuning.most_refusals) {
            continue;
        }
        let mut best: Option<(f32, [usize; 2])> = None;
        grid.search(&shrunk[forest.subtree(root)], |query, hits| {
            let own = root + query;
            for &(other, squared) in hits.iter().filter(|_| is_cable[own]) {
                let other = other as usize;
                let price = tuning.rejoining_gap * squared.sqrt()
                    + if degrees[own].min(degrees[other]) > 1 { CROSSING } else { 0.0 };
                let is_refused = |cut: &Break| {
                    let [a, b] = [cut.before, cut.beyond[0]];
                    is_near(other, a) && is_near(own, b) || is_near(other, b) && is_near(own, a)
                };
                if price < best.map_or(tuning.rejoining_gap, |(least, _)| least)
                    && !verdicts.breaks.iter().any(is_refused)
                {
                    best = Some((price, [other, own]));
                }
            }
        });
        links.extend(best.map(|(_, ends)| Link::unvoted(ends.map(|at| wiring.nodes[at]), [0.0; 2])));
    }
    links
}
