//! The small logistic models of the robust method: their inputs by name, and their fitted coefficients.
//!
//! `cargo bench --bench accuracy -- FOLDER --fit` prints the coefficients for any folder of ensembles.
//! `docs/accuracy.md` says what these were fitted on.

/// One of the fitted models.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Model {
    /// Which of two tracings is the better.
    Pair,
    /// The same among three or more, where agreement with the consensus decides most.
    Ranking,
    /// Whether a node lies on the neuron.
    Cable,
    /// Whether a node that does is joined rightly.
    Wiring,
    /// Whether a junction that differs from the consensus is wrong.
    Junction,
    /// The consensus's score against a gold standard.
    Consensus,
}

impl Model {
    /// Every model.
    pub const ALL: [Self; 6] = [Self::Pair, Self::Ranking, Self::Cable, Self::Wiring, Self::Junction, Self::Consensus];

    /// The inputs in order, each with its coefficient.
    pub fn terms(self) -> &'static [(&'static str, f64)] {
        match self {
            Self::Pair => {
                &[("coverage", 1.21), ("cable", -1.45), ("spread", 2.04), ("chords", -4.90), ("hairpins", -9.88)]
            }
            Self::Ranking => {
                &[("agreement", 15.66), ("lone cable", 29.80), ("hairpins", -23.98), ("drawn twice", -11.98)]
            }
            Self::Cable => &[("constant", -1.03), ("backing", 3.70), ("aside", -0.99), ("precision", 2.27)],
            Self::Wiring => {
                &[("constant", 3.64), ("differs", -3.43), ("tangle", -1.56), ("dispute", -1.37), ("backing", 0.58)]
            }
            Self::Junction => {
                &[("constant", -1.01), ("longer", 4.49), ("shorter", 2.85), ("cut off", 3.05), ("dispute", -1.59)]
            }
            Self::Consensus => &[
                ("constant", -1.20),
                ("agreement", 4.93),
                ("few", -3.57),
                ("pair", 0.56),
                ("pair agreement", 3.23),
                ("body", -0.17),
                ("hairpins", -2.87),
                ("left out", -0.50),
            ],
        }
    }
}

/// The coefficients in use.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Models([Vec<f64>; Model::ALL.len()]);

impl Default for Models {
    fn default() -> Self {
        Self(Model::ALL.map(|model| model.terms().iter().map(|&(_, coefficient)| coefficient).collect()))
    }
}

impl Models {
    pub fn set(&mut self, model: Model, coefficients: &[f64]) {
        self.0[model as usize] = coefficients.to_vec();
    }

    pub fn coefficient(&self, model: Model, input: usize) -> f64 {
        self.0[model as usize][input]
    }

    #[inline]
    pub fn sum(&self, model: Model, inputs: &[f64]) -> f64 {
        self.0[model as usize].iter().zip(inputs).map(|(coefficient, input)| coefficient * input).sum()
    }

    #[inline]
    pub fn probability(&self, model: Model, inputs: &[f64]) -> f64 {
        logistic(self.sum(model, inputs))
    }
}

#[inline]
pub(crate) fn logistic(sum: f64) -> f64 {
    1.0 / (1.0 + (-sum).exp())
}
