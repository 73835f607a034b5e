//! What becomes of the cable behind a cut, where no member joins it another way.
//!
//! A refusal is of one link. What lies behind it is as often this neuron, joined at the wrong place, as it is false. So
//! only small and weak pieces go at once, and the others are asked about.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::verdicts::Verdicts;
use crate::base::statistics::{mean, share};
use crate::consensus::{Draft, Tally, Wiring};

/// Past a break, cable with up to this many times the support there is the same stretch.
const SAME_STRETCH: f32 = 1.5;
/// However large the neuron, this many nodes that nobody has looked at are not dropped unasked.
const WORTH_A_LOOK: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Dropped,
    /// It is left out until it has been asked about.
    Withheld,
    /// It is as weak, but too much of it is unseen to leave it out. It lies apart until it has been asked about.
    Doubted,
    /// The members vouch for it, so the next question may be where it belongs.
    Trusted,
    Confirmed,
}

/// A tree of the wiring that does not reach the soma, and that answers have a bearing on.
pub(super) struct Piece {
    pub places: Range<usize>,
    pub standing: Standing,
}

/// Weak cable that a false link leads onto goes with it, or it would hang on from its other end. But a long stretch is
/// asked about from there, and a piece that is weak throughout is judged as one.
pub(super) fn refute_stretches(tally: &mut Tally, wiring: &Wiring, first: &Draft, verdicts: &Verdicts) {
    let (places, mut refuted) = (wiring.places(), Vec::<u32>::new());
    for beyond in verdicts.breaks.iter().map(|own| &own.beyond) {
        let mut least = f32::INFINITY;
        let stronger = beyond.iter().map(|&node| node as usize).position(|node| {
            least = least.min(tally.support[node]);
            tally.support[node] > SAME_STRETCH * least || tally.chance(node) >= tally.tuning.well_supported
        });
        let is_attached = wiring.forest.subtree(0).contains(&(places[beyond[0] as usize] as usize));
        let stretch = &beyond[..stronger.unwrap_or(if is_attached { beyond.len() } else { 0 })];
        if share(stretch.len() as f64, first.skeleton.nodes.len() as f64) < tally.tuning.large_piece {
            refuted.extend(stretch);
        }
    }
    refuted.retain(|node| !tally.rulings.confirmed.contains(node));
    for node in refuted {
        tally.support[node as usize] = 0.0;
    }
}

/// Takes the support from the pieces that are dropped. `first` is the consensus before any answer.
pub(super) fn judge(tally: &mut Tally, wiring: &Wiring, first: &Draft, verdicts: &Verdicts) -> Vec<Piece> {
    let mut was_attached = vec![false; tally.support.len()];
    for &node in &first.wiring.nodes[first.wiring.forest.subtree(0)] {
        was_attached[node as usize] = true;
    }
    let seen = verdicts.breaks.iter().flat_map(|own| &own.beyond).copied().collect();
    let judge = Judge { tally, denials: denials(wiring, verdicts), seen, whole: first.skeleton.nodes.len() as f64 };
    let mut dropped: Vec<&[u32]> = first.pieces().filter(|nodes| judge.is_denied(nodes)).collect();
    let mut pieces = Vec::new();
    for places in wiring.forest.roots().skip(1).map(|root| wiring.forest.subtree(root)) {
        let nodes = &wiring.nodes[places.clone()];
        if was_attached[nodes[0] as usize] || judge.is_confirmed(nodes) || judge.is_denied(nodes) {
            let standing = judge.standing(nodes);
            dropped.extend((standing == Standing::Dropped).then_some(nodes));
            pieces.push(Piece { places, standing });
        }
    }
    for &node in dropped.into_iter().flatten() {
        tally.support[node as usize] = 0.0;
    }
    pieces
}

/// The nodes at which a path was refused at once, or could not be made out.
fn denials(wiring: &Wiring, verdicts: &Verdicts) -> FxHashSet<u32> {
    let (places, mut denials) = (wiring.places(), FxHashSet::from_iter(verdicts.unsure.iter().copied()));
    for own in verdicts.breaks.iter().filter(|own| own.is_at_start) {
        denials.insert(own.start);
        // A refusal within a piece is of all the piece, on both sides of the cut.
        let is_in_a_piece = !wiring.forest.subtree(0).contains(&(places[own.start as usize] as usize));
        denials.extend(is_in_a_piece.then_some(own.beyond[0]));
    }
    denials
}

struct Judge<'a> {
    tally: &'a Tally<'a>,
    denials: FxHashSet<u32>,
    /// The nodes of the refused paths.
    seen: FxHashSet<u32>,
    /// How many nodes the consensus had before any answer.
    whole: f64,
}

impl Judge<'_> {
    fn standing(&self, nodes: &[u32]) -> Standing {
        let chance = mean(self.believed(nodes).map(|node| self.tally.chance(node).into()));
        let unseen: Vec<u32> = nodes.iter().copied().filter(|node| !self.seen.contains(node)).collect();
        if self.is_confirmed(nodes) {
            Standing::Confirmed
        } else if self.is_denied(nodes) {
            Standing::Dropped
        } else if chance >= self.tally.tuning.well_supported.into() {
            Standing::Trusted
        } else if self.share(&unseen) >= self.tally.tuning.vital_piece {
            Standing::Doubted
        } else if self.share(nodes) >= self.tally.tuning.large_piece || self.believed(&unseen).count() >= WORTH_A_LOOK {
            Standing::Withheld
        } else {
            Standing::Dropped
        }
    }

    fn believed(&self, nodes: &[u32]) -> impl Iterator<Item = usize> {
        nodes.iter().map(|&node| node as usize).filter(|&node| self.tally.is_believed(node))
    }

    fn share(&self, nodes: &[u32]) -> f64 {
        share(self.believed(nodes).count() as f64, self.whole)
    }

    fn is_confirmed(&self, nodes: &[u32]) -> bool {
        nodes.iter().any(|node| self.tally.rulings.confirmed.contains(node))
    }

    /// One look at one place condemns only so much of the neuron.
    fn is_denied(&self, nodes: &[u32]) -> bool {
        let denials = nodes.iter().filter(|node| self.denials.contains(node)).count();
        !self.is_confirmed(nodes) && denials as f64 * self.tally.tuning.vital_piece > self.share(nodes)
    }
}
