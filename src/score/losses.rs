//! Why a tracing's score is below 1: what it loses by missing, extra, rewired and broken cable.
//!
//! The score is computed again with each set of kinds forgiven. A kind's loss is what forgiving it gains, averaged over
//! all orders of forgiving. That is its Shapley value, so the four add up to 1 − score. What is lost by cable that only one
//! of the two has is then shared out by length, since some of that is the gap of a break or a false link.

use super::agreement::{Match, OneWay, harmonic_mean};
use super::faults::Faults;
use super::hotspots::ErrorKind;
use crate::base::numbers::PRINTS_AS_ZERO;

/// The parts of 1 − [`Agreement::score`](crate::Agreement::score).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Losses {
    /// It lacks cable.
    pub missing: f64,
    /// It has cable that is not the neuron's.
    pub extra: f64,
    /// It has the cable, joined at the wrong place.
    pub rewired: f64,
    /// It has the cable, not joined at all.
    pub broken: f64,
}

/// A set of kinds, with a bit for each of [`ErrorKind::ALL`].
#[derive(Clone, Copy)]
struct Forgiven(u32);

impl Forgiven {
    fn has(self, kind: ErrorKind) -> bool {
        self.0 >> kind as u32 & 1 == 1
    }

    fn with(self, kind: ErrorKind) -> Self {
        Self(self.0 | 1 << kind as u32)
    }
}

impl Losses {
    /// The loss of one kind.
    pub fn get(&self, kind: ErrorKind) -> f64 {
        match kind {
            ErrorKind::Missing => self.missing,
            ErrorKind::Extra => self.extra,
            ErrorKind::Rewired => self.rewired,
            ErrorKind::Broken => self.broken,
        }
    }

    /// All four together.
    pub fn total(&self) -> f64 {
        self.missing + self.extra + self.rewired + self.broken
    }

    pub(crate) fn from_fn(loss: impl FnMut(ErrorKind) -> f64) -> Self {
        let [missing, extra, rewired, broken] = ErrorKind::ALL.map(loss);
        Self { missing, extra, rewired, broken }
    }

    /// The kind with the largest loss.
    pub(crate) fn worst(&self) -> ErrorKind {
        let larger = |worst, kind| if self.get(kind) > self.get(worst) { kind } else { worst };
        ErrorKind::ALL.into_iter().fold(ErrorKind::Missing, larger)
    }

    /// The same, unless that loss would print as 0.
    pub(crate) fn notable(&self) -> Option<ErrorKind> {
        Some(self.worst()).filter(|&kind| self.get(kind) >= PRINTS_AS_ZERO)
    }

    pub(crate) fn of(found: &Match, faults: &Faults) -> Self {
        let Self { missing, extra, rewired, broken } = Self::by_forgiving(found);
        let lacked = faults.reference.shares_of_unmatched().unwrap_or([1.0, 0.0, 0.0, 0.0]);
        let added = faults.tracing.shares_of_unmatched().unwrap_or([0.0, 1.0, 0.0, 0.0]);
        let of_shared_cable = Self { rewired, broken, ..Self::default() };
        Self::from_fn(|kind| of_shared_cable.get(kind) + missing * lacked[kind as usize] + extra * added[kind as usize])
    }

    fn by_forgiving(found: &Match) -> Self {
        // By the size of a set of the other three: the share of the 24 orders in which just those come first.
        const SHARE_OF_ORDERS: [f64; 4] = [1.0 / 4.0, 1.0 / 12.0, 1.0 / 12.0, 1.0 / 4.0];
        Self::from_fn(|kind| {
            let gain = |before: Forgiven| {
                let gained = score(found, before.with(kind)) - score(found, before);
                SHARE_OF_ORDERS[before.0.count_ones() as usize] * gained
            };
            (0..16).map(Forgiven).filter(|before| !before.has(kind)).map(gain).sum::<f64>().max(0.0)
        })
    }
}

fn score(Match { there, back }: &Match, forgiven: Forgiven) -> f64 {
    // `unmatched` is the error of cable that the other lacks, and `parted` that of pairs which it does not connect.
    let one_way = |way: &OneWay, unmatched: ErrorKind, parted: ErrorKind| {
        let unless_forgiven = |kind, share: f64| if forgiven.has(kind) { 1.0 } else { share };
        let error = |kind, error: f64| if forgiven.has(kind) { 0.0 } else { error };
        let accuracy = 1.0 - error(ErrorKind::Rewired, way.traced_error) - error(ErrorKind::Broken, way.bridged_error);
        let pairs = unless_forgiven(unmatched, way.found_pairs) * unless_forgiven(parted, way.connected);
        (unless_forgiven(unmatched, way.found), pairs * accuracy)
    };
    // A tracing with no cable has none in excess.
    let excess = if there.has_cable { ErrorKind::Extra } else { ErrorKind::Missing };
    let (precision, there) = one_way(there, excess, ErrorKind::Rewired);
    let (recall, back) = one_way(back, ErrorKind::Missing, ErrorKind::Broken);
    harmonic_mean(precision, recall).midpoint(harmonic_mean(there, back))
}
