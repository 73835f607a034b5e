//! How far a gold standard's morphometrics may lie from the consensus's.
//!
//! An error is the gold standard's figure over the consensus's, with 1 added to both if they are counts, which may be 0.
//! How much the members differ does not foretell it, but their number does.

use super::summary::Morphometric;
use crate::base::statistics::{ascending, median, quantile};

/// The share of the errors that an interval is to hold.
const COVERAGE: f64 = 0.8;
/// With fewer errors to go by, their median is too unsure, and an interval holds too seldom.
const FEWEST_ERRORS: usize = 9;

/// How many independent tracings voted for a consensus.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turnout {
    /// Two.
    Pair,
    /// Three to seven.
    Few,
    /// Eight or more.
    Many,
}

impl Turnout {
    /// `None` for one tracing, whose error nothing foretells.
    pub fn of(families: usize) -> Option<Self> {
        match families {
            ..=1 => None,
            2 => Some(Self::Pair),
            3..=7 => Some(Self::Few),
            _ => Some(Self::Many),
        }
    }
}

/// For each [`Morphometric`] and [`Turnout`], on BigNeuron's tracing algorithms.
/// `cargo bench --bench accuracy -- FOLDER --intervals` prints these for any folder of ensembles.
const USUAL: [[[f64; 2]; 3]; Morphometric::ALL.len()] = [
    [[0.55, 1.61], [0.81, 1.55], [0.83, 1.32]],
    [[0.30, 2.47], [0.57, 2.25], [0.52, 1.78]],
    [[0.30, 2.82], [0.53, 2.64], [0.52, 1.77]],
    [[0.59, 1.70], [0.67, 1.50], [0.67, 1.50]],
    [[0.62, 1.70], [0.85, 1.25], [0.94, 1.14]],
    [[0.30, 1.93], [0.57, 1.75], [0.52, 1.32]],
    [[0.80, 1.25], [0.80, 1.25], [0.80, 1.25]],
];

/// The range of 80% of the errors of one morphometric.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Errors(pub [f64; 2]);

fn offset(measure: Morphometric) -> f64 {
    measure.is_count().into()
}

/// The error of one consensus; `None` if it or the gold standard has no cable.
pub fn error(measure: Morphometric, consensus: f64, gold: f64) -> Option<f64> {
    Some((gold + offset(measure)) / (consensus + offset(measure))).filter(|error| error.is_normal())
}

impl Errors {
    /// Those of tracing algorithms at large.
    pub fn usual(measure: Morphometric, turnout: Turnout) -> Self {
        Self(USUAL[measure as usize][turnout as usize])
    }

    /// Where the next error will lie four times in five, if it is of a neuron like those that had `errors`.
    ///
    /// It reaches by the same factor to each side of their median. The next error's distance from that falls about as
    /// often into each of the n + 1 gaps between the n known ones, whatever their distribution.
    pub fn like(errors: impl IntoIterator<Item = f64>) -> Option<Self> {
        let logarithms = Vec::from_iter(errors.into_iter().map(f64::ln));
        let (middle, count) = (median(logarithms.iter().copied()), logarithms.len() as f64);
        let distances = ascending(logarithms.iter().map(|own| (own - middle).abs()));
        (distances.len() >= FEWEST_ERRORS).then(|| {
            let reach = quantile(&distances, (COVERAGE * (count + 1.0) - 1.0) / (count - 1.0));
            Self([middle - reach, middle + reach].map(f64::exp))
        })
    }

    /// Where a gold standard's figure is expected, given the consensus's `value`.
    pub fn interval(&self, measure: Morphometric, value: f64) -> [f64; 2] {
        let ends = self.0.map(|error| ((value + offset(measure)) * error - offset(measure)).max(0.0));
        if measure.is_count() { ends.map(f64::round) } else { ends }
    }
}
