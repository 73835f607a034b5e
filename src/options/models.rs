//! The small logistic models of the robust method: their inputs by name, and their fitted coefficients.
//!
//! `cargo bench --bench accuracy -- FOLDER --fit` prints the coefficients for any folder of ensembles.
//! `docs/accuracy.md` says what these were fitted on.

use crate::base::statistics::logistic;

/// What one model judges by.
pub(crate) trait Inputs {
    const MODEL: Model;

    /// In the order of [`Model::terms`].
    fn values(&self) -> impl IntoIterator<Item = f64>;

    fn to_vec(&self) -> Vec<f64> {
        self.values().into_iter().collect()
    }

    fn with_model(&self) -> (Model, Vec<f64>) {
        (Self::MODEL, self.to_vec())
    }
}

/// Declares each model once: a type for its inputs, and a coefficient for each field of that.
macro_rules! models {
    ($($(#[doc = $doc:literal])+ $model:ident($inputs:ident) { $($(#[doc = $input_doc:literal])* $input:ident: $coefficient:literal,)+ })+) => {
        /// One of the fitted models.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Model {
            $($(#[doc = $doc])+ $model,)+
        }

        impl Model {
            /// Every model.
            pub const ALL: [Self; [$(Self::$model),+].len()] = [$(Self::$model),+];

            /// The inputs in order, each with its coefficient.
            pub fn terms(self) -> &'static [(&'static str, f64)] {
                match self {
                    $(Self::$model => &[$((stringify!($input), $coefficient),)+],)+
                }
            }
        }

        $(
            #[derive(Debug, Clone, Copy, Default, PartialEq)]
            pub(crate) struct $inputs {
                $($(#[doc = $input_doc])* pub $input: f64,)+
            }

            impl Inputs for $inputs {
                const MODEL: Model = Model::$model;

                #[inline]
                fn values(&self) -> impl IntoIterator<Item = f64> {
                    [$(self.$input),+]
                }
            }
        )+
    };
}

models! {
    /// Which of two tracings is the better.
    Pair(PairInputs) {
        /// The share that it has of all the cable that either has.
        coverage: 1.28,
        /// By how much its lead in that exceeds `flood_lead`: so much more cable is noise.
        flood: -15.32,
        /// The logarithm of its radius of gyration.
        spread: 2.88,
        /// The share of its cable that is ruler-straight, as where a tracer jumps a gap, times the two's disagreement.
        chords: -10.09,
        /// The same of its sharp turns, as where a tracer changes to another neurite, each weighed by the cable behind it.
        hairpins: -12.23,
    }
    /// The same among three or more, where agreement with the consensus decides most.
    Ranking(RankingInputs) {
        agreement: 15.46,
        /// Among few, real cable is often found by one alone, and still loses the vote.
        lone_cable: 24.12,
    }
    /// Whether a node lies on the neuron.
    Cable(CableInputs) {
        constant: -0.48,
        backing: 3.34,
        aside: -1.22,
        precision: 1.95,
    }
    /// Whether a node that does is joined rightly.
    Wiring(WiringInputs) {
        constant: 4.13,
        differs: -2.04,
        tangle: -1.38,
        dispute: -0.97,
        inconsistency: -1.81,
    }
    /// Whether a junction that differs from the consensus is wrong.
    Junction(JunctionInputs) {
        constant: -1.12,
        /// The root of the share of the ways around it that are much longer than the consensus's.
        longer: 4.38,
        /// The same of those that are much shorter.
        shorter: 2.65,
        /// 1 if the member does not join the cable at all.
        cut_off: 3.18,
        /// How much the other members differ from the consensus there.
        dispute: -1.09,
    }
    /// The consensus's score against a gold standard.
    Consensus(ConsensusInputs) {
        constant: -2.73,
        /// The members' mean agreement with it, unless they are two.
        agreement: 3.65,
        /// 1 over the number of families, unless they are two.
        few: -3.60,
        /// 1 if they are two. Agreement with their own union says little, so a pair has terms of its own.
        pair: 2.22,
        /// A consensus that no member comes near is pieced together, however well they agree with it on average.
        top_score: 2.58,
    }
    /// Which of any number of tracings is the better, where an image votes.
    SeenRanking(SeenRankingInputs) {
        agreement: 12.94,
        /// Its family's share of the vote, times its disagreement. A heavy vote draws the consensus to its own errors.
        own_vote: -6.03,
    }
    /// Whether a node in the image lies on the neuron.
    SeenCable(SeenCableInputs) {
        constant: 0.58,
        backing: 1.07,
        aside: -0.89,
        /// The log-odds that the image gives it.
        light: 0.34,
    }
    /// The score of a consensus that an image voted for.
    SeenConsensus(SeenConsensusInputs) {
        constant: 2.29,
        /// The share of its cable that the questions leave in doubt.
        doubt: -6.06,
        /// The root of the share of the stack's bright signal that lies far from it.
        untraced: -1.68,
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
        assert_eq!(coefficients.len(), model.terms().len(), "{model:?} needs a coefficient for each input");
        self.0[model as usize] = coefficients.to_vec();
    }

    #[inline]
    pub fn log_odds<I: Inputs>(&self, inputs: &I) -> f64 {
        self.0[I::MODEL as usize].iter().zip(inputs.values()).map(|(coefficient, input)| coefficient * input).sum()
    }

    #[inline]
    pub fn probability(&self, inputs: &impl Inputs) -> f64 {
        logistic(self.log_odds(inputs))
    }

    /// The log-odds that a lead of 1 in agreement with the neuron gives one member over another.
    pub fn worth_of_agreement(&self) -> f64 {
        self.log_odds(&RankingInputs { agreement: 1.0, ..RankingInputs::default() })
    }
}
