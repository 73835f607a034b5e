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
                &[("agreement", 17.23), ("lone cable", 32.94), ("hairpins", -28.94), ("drawn twice", -12.64)]
            }
            Self::Cable => &[("constant", -1.08), ("backing", 3.71), ("aside", -1.09), ("precision", 2.30)],
            Self::Wiring => {
                &[("constant", 3.51), ("differs", -3.12), ("tangle", -1.48), ("dispute", -0.91), ("backing", 0.54)]
            }
            Self::Junction => {
                &[("constant", -1.14), ("longer", 4.67), ("shorter", 2.86), ("cut off", 3.06), ("dispute", -1.44)]
            }
            Self::Consensus => &[
                ("constant", -2.65),
                ("agreement", 3.45),
                ("few", -4.20),
                ("pair", 1.58),
                ("pair agreement", 0.74),
                ("top score", 2.94),
                ("body", -0.11),
                ("hairpins", -1.53),
                ("left out", -0.34),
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
