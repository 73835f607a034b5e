//! The score to expect of a consensus against a gold standard, and the range that holds it four times in five.

use crate::base::statistics::logistic;
use crate::morphometry::doubt::Turnout;

/// A score this near to 0 or 1 counts as that near, so that its log-odds are finite.
const NEAREST_TO_ENDS: f64 = 0.005;

/// What a forecast rests on, which decides how far it may be out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// The vote of independent tracings.
    Tracings(Turnout),
    /// Theirs and an image's.
    Image,
}

/// The 10th and 90th percentiles of a forecast's [`miss`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Margins(pub [f64; 2]);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Forecast {
    pub expected: f64,
    pub low: f64,
    pub high: f64,
}

fn log_odds(score: f64) -> f64 {
    let score = score.clamp(NEAREST_TO_ENDS, 1.0 - NEAREST_TO_ENDS);
    (score / (1.0 - score)).ln()
}

/// By how much a `measured` score exceeds the `expected` one, in log-odds. So taken, it is alike for good and poor ones.
pub fn miss(expected: f64, measured: f64) -> f64 {
    log_odds(measured) - log_odds(expected)
}

impl Margins {
    /// For a consensus that no vote bears out, as one tracing is: those of two tracings, which are the widest.
    pub(crate) const WIDEST: Self = Self::usual(Basis::Tracings(Turnout::Pair));

    /// On tracing algorithms. `cargo bench --bench accuracy -- FOLDER --forecast` prints them for any ensembles.
    pub(crate) const fn usual(basis: Basis) -> Self {
        match basis {
            Basis::Tracings(Turnout::Pair) => Self([-1.16, 1.21]),
            Basis::Tracings(Turnout::Few) => Self([-0.69, 0.90]),
            Basis::Tracings(Turnout::Many) => Self([-0.75, 0.71]),
            Basis::Image => Self([-0.69, 1.04]),
        }
    }

    /// The low and the high end around an `expected` score.
    pub fn around(self, expected: f64) -> [f64; 2] {
        if expected == 0.0 {
            return [0.0; 2];
        }
        let [low, high] = self.0.map(|margin| logistic(log_odds(expected) + margin));
        [low.min(expected), high.max(expected)]
    }
}

impl Forecast {
    pub fn new(expected: f64, margins: Margins) -> Self {
        let [low, high] = margins.around(expected);
        Self { expected, low, high }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn margins_multiply_the_odds() {
        // Odds of 3 become 3 / 2 and 3 × 3.
        let [low, high] = Margins([-f64::ln(2.0), f64::ln(3.0)]).around(0.75);
        assert!((low - 0.6).abs() < 1e-12, "{low}");
        assert!((high - 0.9).abs() < 1e-12, "{high}");
        assert!((miss(0.75, 0.9) - f64::ln(3.0)).abs() < 1e-12);
    }

    #[test]
    fn a_range_holds_its_expected_score_at_either_end() {
        assert_eq!(Margins::WIDEST.around(0.0), [0.0, 0.0]);
        assert_eq!(Margins::WIDEST.around(1.0)[1], 1.0);
        assert_eq!(Margins::WIDEST.around(0.0001)[0], 0.0001);
    }
}
