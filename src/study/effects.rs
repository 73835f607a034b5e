//! How much better each algorithm does than the others, once the ease of the neurons that it traced is allowed for.
//!
//! This is Rasch's model: a score is the logistic function of the neuron's ease plus the algorithm's effect. Were they
//! simply added, the small differences that an easy neuron leaves room for would flatter whoever traced only those. A
//! figure with no upper bound is the exponential of that sum. An effect that rests on little evidence is drawn toward
//! the average, so that two lucky neurons do not win a study.

use std::collections::BTreeMap;

use super::resampling;
use super::results::Values;
use crate::base::statistics::{logistic, mean, share};
use crate::tree::DisjointSets;

const MOST_ROUNDS: usize = 10_000;
const CONVERGED: f64 = 1e-10;
/// Values are kept this far from 0, and shares from 1, whose log-odds are infinite.
const MARGIN: f64 = 1e-3;

/// One algorithm on one neuron, both by their places in the model.
#[derive(Clone, Copy)]
struct Case {
    algorithm: usize,
    neuron: usize,
    value: f64,
}

pub(super) struct Model {
    cases: Vec<Case>,
    is_share: bool,
    /// What the values were divided by.
    unit: f64,
    eases: Vec<f64>,
    effects: Vec<f64>,
    /// How hard each effect is pulled toward 0.
    shrinkage: f64,
}

impl Model {
    /// Each of `algorithms` has a value.
    pub fn fit(algorithms: &[&Values], is_share: bool) -> Self {
        let unit = if is_share { 1.0 } else { mean(algorithms.iter().flat_map(|values| values.values().copied())) };
        let (mut places, mut cases) = (BTreeMap::new(), Vec::new());
        for (algorithm, values) in algorithms.iter().enumerate() {
            for (&id, &value) in *values {
                let next = places.len();
                cases.push(Case { algorithm, neuron: *places.entry(id).or_insert(next), value: share(value, unit) });
            }
        }
        let (eases, effects) = (vec![0.0; places.len()], vec![0.0; algorithms.len()]);
        let mut model = Self { cases, is_share, unit, eases, effects, shrinkage: 0.0 };
        model.solve();
        model.shrinkage = model.fitting_shrinkage();
        model.solve();
        model
    }

    /// The value for the sum of an ease and an effect, and how fast it grows with that.
    fn expected(&self, sum: f64) -> (f64, f64) {
        let value = if self.is_share { logistic(sum) } else { sum.exp() };
        (value, if self.is_share { value * (1.0 - value) } else { value })
    }

    /// By how much a case is above the model, and how fast that falls as its ease or effect grows.
    fn residual(&self, case: &Case) -> (f64, f64) {
        let (expected, slope) = self.expected(self.eases[case.neuron] + self.effects[case.algorithm]);
        (case.value.clamp(MARGIN, if self.is_share { 1.0 - MARGIN } else { f64::MAX }) - expected, slope)
    }

    /// Newton's step for each of `terms`, which `place` finds for a case.
    fn steps(&self, terms: &[f64], shrinkage: f64, place: impl Fn(&Case) -> usize) -> Vec<f64> {
        let mut sums = Vec::from_iter(terms.iter().map(|term| (-shrinkage * term, shrinkage)));
        for case in &self.cases {
            let (residual, slope) = self.residual(case);
            sums[place(case)].0 += residual;
            sums[place(case)].1 += slope;
        }
        sums.into_iter().map(|(shortfall, slope)| share(shortfall, slope).clamp(-1.0, 1.0)).collect()
    }

    /// By steps on eases and effects in turn.
    fn solve(&mut self) {
        for _ in 0..MOST_ROUNDS {
            let of_eases = self.steps(&self.eases, 0.0, |case| case.neuron);
            for (ease, step) in self.eases.iter_mut().zip(&of_eases) {
                *ease += step;
            }
            let of_effects = self.steps(&self.effects, self.shrinkage, |case| case.algorithm);
            // Moving the average effect into the eases changes no value, and saves the shrinkage doing so slowly.
            let average = mean(self.effects.iter().zip(&of_effects).map(|(effect, step)| effect + step));
            for (effect, step) in self.effects.iter_mut().zip(&of_effects) {
                *effect += step - average;
            }
            for ease in &mut self.eases {
                *ease += average;
            }
            if of_eases.iter().chain(&of_effects).all(|step| step.abs() < CONVERGED) {
                return;
            }
        }
    }

    /// The empirical Bayes choice: how much values stray from the model, over how much the algorithms differ.
    fn fitting_shrinkage(&self) -> f64 {
        let (mut squared_errors, mut variances) = (0.0, 0.0);
        for case in &self.cases {
            let (expected, variance) = self.expected(self.eases[case.neuron] + self.effects[case.algorithm]);
            squared_errors += (case.value - expected).powi(2);
            variances += variance;
        }
        let effects = || self.cases.iter().map(|case| self.effects[case.algorithm]);
        let middle = mean(effects());
        share(share(squared_errors, variances), mean(effects().map(|effect| (effect - middle).powi(2))))
    }

    /// Each algorithm's expected mean, had it traced every neuron.
    pub fn adjusted(&self) -> Vec<f64> {
        let expected = |effect: &f64| mean(self.eases.iter().map(|ease| self.expected(ease + effect).0));
        // Rounded, so that what is left of the iteration neither shows nor breaks a tie.
        self.effects.iter().map(|effect| (expected(effect) * 1e6).round() / 1e6 * self.unit).collect()
    }

    /// For each algorithm and rank, how often it takes that when the neurons are drawn again with replacement. More is
    /// better if `sign` is 1. Each draw's effects are one of Newton's steps from those of all neurons.
    pub fn resampled_ranks(&self, sign: f64) -> Vec<Vec<usize>> {
        let algorithms = self.effects.len();
        let residuals = Vec::from_iter(self.cases.iter().map(|case| self.residual(case)));
        resampling::rank_counts(algorithms, self.eases.len(), |drawn| {
            let mut shortfalls = vec![0.0; algorithms];
            let mut slopes = vec![0.0; algorithms];
            for (case, (residual, slope)) in self.cases.iter().zip(&residuals) {
                shortfalls[case.algorithm] += drawn[case.neuron] * residual;
                slopes[case.algorithm] += drawn[case.neuron] * slope;
            }
            let mut merits = Vec::new();
            for (algorithm, effect) in self.effects.iter().enumerate() {
                let slope = slopes[algorithm];
                merits.push(sign * share(slope * effect + shortfalls[algorithm], slope + self.shrinkage));
            }
            merits
        })
    }

    /// How many groups of algorithms there are that share no neuron. Effects compare only within one.
    pub fn separate_groups(&self) -> usize {
        let algorithms = self.effects.len();
        let mut sets = DisjointSets::new(algorithms + self.eases.len());
        for case in &self.cases {
            sets.join(case.algorithm, algorithms + case.neuron);
        }
        (0..algorithms + self.eases.len()).filter(|&place| sets.find(place) == place).count()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::super::results::NeuronId;
    use super::resampling::RESAMPLES;
    use super::*;

    fn values(pairs: impl IntoIterator<Item = (usize, f64)>) -> Values {
        pairs.into_iter().map(|(neuron, value)| (NeuronId(neuron), value)).collect()
    }

    #[test]
    fn planted_effects_come_back_whichever_neurons_were_traced() {
        let (ease, planted) = ([3.0, 2.5, 0.0, -0.5], [0.5, 0.0, -1.0]);
        let traced = [vec![2, 3, 1], vec![0, 1, 2, 3], vec![0, 1]];
        for (is_share, link) in [(true, logistic as fn(f64) -> f64), (false, f64::exp)] {
            let score = |algorithm: usize, neuron: usize| link(ease[neuron] + planted[algorithm]);
            let all = [0, 1, 2].map(|own| values(traced[own].iter().map(|&neuron| (neuron, score(own, neuron)))));
            let model = Model::fit(&all.each_ref(), is_share);
            for (algorithm, found) in model.adjusted().into_iter().enumerate() {
                let expected = mean((0..4).map(|neuron| score(algorithm, neuron)));
                assert!((found / expected - 1.0).abs() < 1e-5, "{algorithm}: {found}");
            }
            assert_eq!(model.separate_groups(), 1);
        }
        assert_eq!(Model::fit(&[&values([(0, 1.0)]), &values([(1, 1.0)])], true).separate_groups(), 2);
    }

    #[test]
    fn one_lucky_neuron_does_not_beat_a_long_record() {
        let wavering =
            |level: f64, phase: usize| values((0..20).map(|n| (n, level + [-0.2, 0.0, 0.2][(n + phase) % 3])));
        let all = [wavering(0.7, 0), wavering(0.5, 1), wavering(0.4, 2), values([(0, 0.75)])];
        let adjusted = Model::fit(&all.each_ref(), true).adjusted();
        assert!(adjusted[0] > adjusted[3] && adjusted[3] > adjusted[1], "{adjusted:?}");
    }

    #[test]
    fn resampled_ranks_are_those_of_fitting_each_draw_anew() {
        const NEURONS: usize = 16;
        const DRAWS: usize = 300;
        let mut rng = crate::testing::rng(1);
        let eases = [(); NEURONS].map(|()| rng.random_range(-1.0..2.0));
        let all = [0.0, 0.15, 0.3, 1.0].map(|effect| {
            let cases = (0..NEURONS)
                .map(|n| (n, logistic(eases[n] + effect + rng.random_range(-0.9..0.9)), rng.random_bool(0.8)));
            values(cases.filter(|case| case.2).map(|(neuron, value, _)| (neuron, value)))
        });
        let mut naive = [[0.0; 4]; 4];
        for _ in 0..DRAWS {
            let drawn = [(); NEURONS].map(|()| NeuronId(rng.random_range(0..NEURONS)));
            let again = all.each_ref().map(|own| values((0..NEURONS).filter_map(|n| Some((n, *own.get(&drawn[n])?)))));
            let adjusted = Model::fit(&again.each_ref(), true).adjusted();
            for (shares, own) in naive.iter_mut().zip(&adjusted) {
                shares[adjusted.iter().filter(|&other| other > own).count()] += 1.0 / DRAWS as f64;
            }
        }
        let found = Model::fit(&all.each_ref(), true).resampled_ranks(1.0);
        for (count, share) in found.iter().flatten().zip(naive.as_flattened()) {
            assert!((*count as f64 / RESAMPLES as f64 - share).abs() < 0.1, "{found:?} is not {naive:?}");
        }
    }
}
