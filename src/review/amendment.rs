//! The vote again, bound by the answers: other weights, links cut and confirmed, and the wiring solved anew.

use rustc_hash::FxHashSet;

use super::lessons::Lessons;
use super::rejoining;
use super::verdicts::Verdicts;
use crate::consensus::{Count, Draft, Election, Ground, Link, Tally, Wiring, voted_links};
use crate::models::logistic;
use crate::statistics::mean;

/// The votes of a confirmed link, beside at most 1 for any other.
const BINDING: f32 = 1e6;
/// Past a break, cable with up to this many times the support there is the same stretch.
const SAME_STRETCH: f32 = 1.5;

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
    // A way through noise would be worse than the false link that it replaced. Such links stay as rivals only.
    let places = first.wiring.places();
    let is_usable = |link: &Link| {
        let [a, b] = link.ends.map(|end| places[end as usize] as usize);
        link.total() >= tally.tuning.least_way * tally.threshold
            || first.wiring.forest.parent(a.max(b)) == Some(a.min(b))
    };
    let (mut links, weak): (Vec<Link>, Vec<Link>) = links(&tally, first, verdicts).into_iter().partition(is_usable);
    refute_stretches(&mut tally, verdicts);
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
    let guesses = rejoining::guesses(&tally, &wiring, first, ground, verdicts);
    if !guesses.is_empty() {
        links.extend(guesses);
        wiring = first.wiring.solved_again(&tally, &links, election.body, &severed);
    }
    wiring.links.extend(weak);
    lift(&mut tally, &wiring, ground, &surprises);
    judge_pieces(&mut tally, &wiring, first, verdicts);
    (tally, wiring)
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

/// Weak cable that a false link leads onto goes with it, or it would hang on from its other end.
fn refute_stretches(tally: &mut Tally, verdicts: &Verdicts) {
    let mut refuted = Vec::new();
    for beyond in verdicts.breaks.iter().map(|own| &own.beyond) {
        let mut least = f32::INFINITY;
        for node in beyond.iter().map(|&node| node as usize) {
            least = least.min(tally.support[node]);
            if tally.support[node] > SAME_STRETCH * least || chance(tally, node) >= tally.tuning.well_supported.into() {
                break;
            }
            refuted.push(node);
        }
    }
    for node in refuted {
        tally.support[node] = 0.0;
    }
}

fn chance(tally: &Tally, node: usize) -> f64 {
    logistic(tally.log_odds(node).into())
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

/// A piece that a cut has parted from the soma stays if it is well supported. Once any piece has been asked about by
/// itself, it stays only if it was confirmed.
fn judge_pieces(tally: &mut Tally, wiring: &Wiring, first: &Draft, verdicts: &Verdicts) {
    let mut was_attached = vec![false; tally.support.len()];
    for &node in &first.wiring.nodes[first.wiring.forest.subtree(0)] {
        was_attached[node as usize] = true;
    }
    let (places, mut denied) = (wiring.places(), FxHashSet::default());
    for own in verdicts.breaks.iter().filter(|own| own.is_at_start) {
        denied.insert(own.start);
        // A refusal within a piece is of all the piece, on both sides of the cut.
        let is_in_a_piece = !wiring.forest.subtree(0).contains(&(places[own.start as usize] as usize));
        denied.extend(is_in_a_piece.then_some(own.beyond[0]));
    }
    let unsure: FxHashSet<u32> = verdicts.unsure.iter().copied().collect();
    for piece in first.pieces() {
        let has = |set: &FxHashSet<u32>| piece.iter().any(|node| set.contains(node));
        if (has(&denied) || has(&unsure)) && !has(&tally.rulings.confirmed) {
            for &node in piece {
                tally.support[node as usize] = 0.0;
            }
        }
    }
    for root in wiring.forest.roots().skip(1) {
        let nodes = &wiring.nodes[wiring.forest.subtree(root)];
        let has = |set: &FxHashSet<u32>| nodes.iter().any(|node| set.contains(node));
        let believed = nodes.iter().map(|&node| node as usize).filter(|&node| tally.support[node] >= tally.threshold);
        let is_well_supported = mean(believed.map(|node| chance(tally, node))) >= tally.tuning.well_supported.into();
        let is_severed = was_attached[nodes[0] as usize];
        if has(&tally.rulings.confirmed) || is_severed && is_well_supported && !has(&denied) && !has(&unsure) {
            tally.rulings.pieces.insert(nodes[0]);
        } else if is_severed || has(&denied) {
            for &node in nodes {
                tally.support[node as usize] = 0.0;
            }
        }
    }
}
