//! The vote again, bound by the answers: other weights, links cut and confirmed, and the wiring solved anew.

use rustc_hash::FxHashSet;

use super::lessons::Lessons;
use super::verdicts::Verdicts;
use super::{pieces, rejoining};
use crate::consensus::{Count, Draft, Election, Ground, Link, Tally, Wiring, voted_links};

/// The votes of a confirmed link, beside at most 1 for any other.
const BINDING: f32 = 1e6;

pub(super) fn amend<'a>(
    election: &Election<'a>,
    count: &'a Count,
    first: &Draft,
    ground: &Ground,
    verdicts: &Verdicts,
    lessons: &Lessons,
) -> (Tally<'a>, Wiring) {
    let mut weights: Vec<f64> =
        count.weights.iter().zip(&lessons.credit).map(|(own, credit)| own * credit.exp()).collect();
    let total: f64 = weights.iter().sum();
    for weight in &mut weights {
        *weight /= total;
    }
    let mut tally = election.led_by_pivot(count, &weights).unwrap_or_else(|| count.tally(weights, election.tuning));
    tally.rulings.leanings.clone_from(&lessons.leanings);
    tally.threshold = first.tally.threshold;
    hold_sides(&mut tally, first.tally);
    // A way through noise would be worse than the false link that it replaced. Such links stay as rivals only.
    let places = first.wiring.places();
    let is_usable = |link: &Link| {
        let [a, b] = link.ends.map(|end| places[end as usize] as usize);
        link.total() >= tally.tuning.least_way * tally.threshold
            || first.wiring.forest.parent(a.max(b)) == Some(a.min(b))
    };
    let (mut links, weak): (Vec<Link>, Vec<Link>) = links(&tally, first, verdicts).into_iter().partition(is_usable);
    let mut surprises = vec![None; tally.support.len()];
    for node in verdicts.held.iter().flat_map(|held| &held.stops[..held.clear]).map(|stop| stop.node as usize) {
        surprises[node] = Some((tally.tuning.lifted_odds - tally.log_odds(node)).clamp(0.0, tally.tuning.most_lift));
    }
    for node in verdicts.held.iter().flat_map(|held| &held.stops).map(|stop| stop.node) {
        surprises[node as usize].get_or_insert(0.0);
        tally.support[node as usize] = 1.0;
        tally.rulings.confirmed.insert(node);
    }
    let severed: Vec<u32> = verdicts.breaks.iter().map(|own| own.beyond[0]).collect();
    let mut wiring = first.wiring.solved_again(&tally, &links, election.body, &severed);
    pieces::refute_stretches(&mut tally, &wiring, first, verdicts);
    let pieces = pieces::judge(&mut tally, &wiring, first, verdicts);
    let joints = rejoining::join(&tally, &wiring, &pieces, first, ground, verdicts);
    if !(joints.guesses.is_empty() && joints.refused.is_empty()) {
        links.extend(joints.guesses.iter().chain(&joints.refused).map(|&ends| Link::unvoted(ends, [0.0; 2])));
        wiring = first.wiring.solved_again(&tally, &links, election.body, &severed);
    }
    wiring.links.extend(weak);
    lift(&mut tally, &wiring, ground, &surprises);
    (tally.rulings.pieces, tally.rulings.withheld) = (joints.apart, joints.withheld);
    tally.rulings.refused = joints.refused;
    (tally, wiring)
}

/// All the cable that the same members trace has the same support, so a slight change of their weights would let it all
/// in or out at once. That is left to the lessons, which need more evidence.
fn hold_sides(tally: &mut Tally, before: &Tally) {
    for (support, &old) in tally.support.iter_mut().zip(&before.support) {
        *support = if old < before.threshold { support.min(old) } else { support.max(before.threshold) };
    }
}

/// The net's links under the new weights, the strongest first.
fn links(tally: &Tally, first: &Draft, verdicts: &Verdicts) -> Vec<Link> {
    let old = &first.wiring.links;
    let ends = |link: &u32| old[*link as usize].ends;
    let cut: FxHashSet<[u32; 2]> = verdicts.cut.iter().map(ends).collect();
    let confirmed: FxHashSet<[u32; 2]> = verdicts.confirmed.keys().map(ends).collect();
    let mut links = voted_links(tally);
    links.extend(old.iter().filter(|link| link.is_guess()));
    links.retain(|link| !cut.contains(&link.ends));
    for link in links.iter_mut().filter(|link| confirmed.contains(&link.ends)) {
        // The members' direction along it may come of the very error that the answer mends.
        link.votes = [BINDING; 2];
    }
    for pair in verdicts.held.iter().flat_map(|held| held.stops.windows(2)).filter(|pair| pair[1].link.is_none()) {
        links.push(Link::unvoted([pair[0].node, pair[1].node], [BINDING; 2]));
    }
    links.sort_by(|a, b| b.total().total_cmp(&a.total()));
    links
}

/// Where weak cable proves true, so may what grows from it. `surprises` has by how much each confirmed node was doubted.
fn lift(tally: &mut Tally, wiring: &Wiring, ground: &Ground, surprises: &[Option<f32>]) {
    let mut lifts = vec![0.0; wiring.nodes.len()];
    for (at, up) in wiring.forest.edges() {
        let [node, parent] = [at, up].map(|place| wiring.nodes[place] as usize);
        let step = (ground.positions[node] - ground.positions[parent]).norm();
        lifts[at] = surprises[node].unwrap_or(lifts[up] * (-step / tally.tuning.lift_reach).exp());
        tally.rulings.leanings[node] += lifts[at];
    }
}
