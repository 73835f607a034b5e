//! How much better each algorithm does than the others on the same neurons, and which differences hold.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::base::statistics::{logistic, mean, share};
use crate::tree::DisjointSets;

/// The expected share of the differences said to hold that are chance, and the share that an interval leaves out.
const ERROR_RATE: f64 = 0.05;
/// Two leads that happen to be alike would pass any t-test.
const FEWEST_NEURONS: usize = 3;
const MOST_ROUNDS: usize = 10_000;
const CONVERGED: f64 = 1e-10;
/// Scores are kept this far from 0 and 1, whose log-odds are infinite.
const MARGIN: f64 = 1e-3;

/// One algorithm's score on each neuron that it traced, by the neuron's place in the study.
pub(crate) type Scores = BTreeMap<usize, f64>;

/// Each algorithm's expected mean score, had it traced every neuron of the study.
///
/// This is Rasch's model: a score is the logistic function of the neuron's ease plus the algorithm's effect. Were they
/// simply added, the small differences that an easy neuron leaves room for would flatter whoever traced only those.
/// An effect that rests on little evidence is drawn toward the average, so that two lucky neurons do not win a study.
pub(super) fn adjusted_scores(algorithms: &[Scores]) -> Vec<f64> {
    let model = Rasch::fit(algorithms, Rasch::fit(algorithms, 0.0).shrinkage(algorithms));
    let expected = |effect: &f64| mean(model.eases.values().map(|ease| logistic(ease + effect)));
    // Rounded, so that what is left of the iteration neither shows nor breaks a tie.
    model.effects.iter().map(|effect| (expected(effect) * 1e6).round() / 1e6).collect()
}

/// In log-odds.
struct Rasch {
    eases: BTreeMap<usize, f64>,
    effects: Vec<f64>,
}

impl Rasch {
    /// By Newton's steps on eases and effects in turn. `shrinkage` is how hard each effect is pulled toward 0.
    fn fit(algorithms: &[Scores], shrinkage: f64) -> Self {
        let mut by_neuron = BTreeMap::<usize, Vec<(usize, f64)>>::new();
        for (algorithm, scores) in algorithms.iter().enumerate() {
            for (&neuron, &score) in scores {
                by_neuron.entry(neuron).or_default().push((algorithm, score));
            }
        }
        let mut eases: BTreeMap<usize, f64> = by_neuron.keys().map(|&neuron| (neuron, 0.0)).collect();
        let mut effects = vec![0.0; algorithms.len()];
        for _ in 0..MOST_ROUNDS {
            for (ease, scores) in eases.values_mut().zip(by_neuron.values()) {
                *ease += newton_step(*ease, 0.0, scores.iter().map(|&(algorithm, score)| (effects[algorithm], score)));
            }
            let mut change: f64 = 0.0;
            for (effect, scores) in effects.iter_mut().zip(algorithms) {
                let step =
                    newton_step(*effect, shrinkage, scores.iter().map(|(neuron, &score)| (eases[neuron], score)));
                *effect += step;
                change = change.max(step.abs());
            }
            if change < CONVERGED {
                break;
            }
        }
        Self { eases, effects }
    }

    /// The empirical Bayes choice: how much scores stray from this model, over how much the algorithms differ.
    fn shrinkage(&self, algorithms: &[Scores]) -> f64 {
        let (mut squared_errors, mut variances, mut effects) = (0.0, 0.0, Vec::new());
        for (scores, &effect) in algorithms.iter().zip(&self.effects) {
            for (neuron, score) in scores {
                let expected = logistic(self.eases[neuron] + effect);
                squared_errors += (score - expected).powi(2);
                variances += expected * (1.0 - expected);
                effects.push(effect);
            }
        }
        let middle = mean(effects.iter().copied());
        share(share(squared_errors, variances), mean(effects.iter().map(|effect| (effect - middle).powi(2))))
    }
}

/// What to add to `own` so that it explains the scores better. Each comes with the other term of its log-odds.
fn newton_step(own: f64, shrinkage: f64, cases: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut shortfall, mut slope) = (-shrinkage * own, shrinkage);
    for (other, score) in cases {
        let expected = logistic(own + other);
        shortfall += score.clamp(MARGIN, 1.0 - MARGIN) - expected;
        slope += expected * (1.0 - expected);
    }
    (shortfall / slope).clamp(-1.0, 1.0)
}

fn neuron_count(algorithms: &[Scores]) -> usize {
    algorithms.iter().filter_map(|scores| scores.keys().last()).max().map_or(0, |last| last + 1)
}

/// How many groups of algorithms there are that share no neuron. Effects compare only within one.
pub(super) fn separate_groups(algorithms: &[Scores]) -> usize {
    let mut sets = DisjointSets::new(algorithms.len() + neuron_count(algorithms));
    for (algorithm, scores) in algorithms.iter().enumerate() {
        for neuron in scores.keys() {
            sets.join(algorithm, algorithms.len() + neuron);
        }
    }
    (0..algorithms.len()).filter(|&algorithm| sets.find(algorithm) == algorithm).count()
}

/// Two algorithms on the neurons that both traced, where each neuron's difficulty cancels.
pub(crate) struct Difference {
    /// Their places in the order given, the earlier first.
    pub pair: [usize; 2],
    pub neurons: usize,
    /// The first one's mean lead.
    pub mean: f64,
    /// Its 95% interval.
    pub interval: [f64; 2],
    /// Whether chance does not explain it, allowing for the number of pairs.
    pub holds: bool,
    p_value: f64,
}

/// A paired t-test for each pair with two neurons or more in common, under Benjamini and Hochberg's correction.
pub(super) fn differences(algorithms: &[&Scores]) -> Vec<Difference> {
    let mut differences = Vec::new();
    for (first, own) in algorithms.iter().enumerate() {
        for (second, other) in algorithms.iter().enumerate().skip(first + 1) {
            let leads: Vec<f64> = own.iter().filter_map(|(neuron, score)| Some(score - other.get(neuron)?)).collect();
            differences.extend(paired_test([first, second], &leads));
        }
    }
    let p_values = crate::base::statistics::ascending(differences.iter().map(|difference| difference.p_value));
    let passes = |&(rank, p_value): &(usize, &f64)| *p_value <= ERROR_RATE * (rank + 1) as f64 / p_values.len() as f64;
    if let Some((_, &largest)) = p_values.iter().enumerate().rfind(passes) {
        for difference in &mut differences {
            difference.holds = difference.p_value <= largest && difference.neurons >= FEWEST_NEURONS;
        }
    }
    differences
}

fn paired_test(pair: [usize; 2], leads: &[f64]) -> Option<Difference> {
    let count = leads.len() as f64;
    let student = StudentsT::new(0.0, 1.0, count - 1.0).ok()?;
    let lead = mean(leads.iter().copied());
    let variance = leads.iter().map(|own| (own - lead).powi(2)).sum::<f64>() / (count - 1.0);
    // Scores are stored to ten digits, so equal leads are not infinitely sure.
    let error = (variance / count).sqrt().max(1e-9);
    let margin = error * student.inverse_cdf(1.0 - ERROR_RATE / 2.0);
    let p_value = 2.0 * student.sf(lead.abs() / error);
    Some(Difference {
        pair,
        neurons: leads.len(),
        mean: lead,
        interval: [lead - margin, lead + margin],
        holds: false,
        p_value,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planted_effects_come_back_whichever_neurons_were_traced() {
        let (ease, planted) = ([3.0, 2.5, 0.0, -0.5], [0.5, 0.0, -1.0]);
        let traced = [vec![2, 3, 1], vec![0, 1, 2, 3], vec![0, 1]];
        let score = |algorithm: usize, neuron: usize| logistic(ease[neuron] + planted[algorithm]);
        let scores =
            |algorithm: usize| traced[algorithm].iter().map(|&neuron| (neuron, score(algorithm, neuron))).collect();
        let algorithms: Vec<Scores> = (0..3).map(scores).collect();
        for (algorithm, found) in adjusted_scores(&algorithms).into_iter().enumerate() {
            assert!((found - mean((0..4).map(|neuron| score(algorithm, neuron)))).abs() < 1e-6, "{algorithm}: {found}");
        }
        assert_eq!((separate_groups(&algorithms), separate_groups(&[[(0, 1.0)].into(), [(1, 1.0)].into()])), (1, 2));
    }

    #[test]
    fn one_lucky_neuron_does_not_beat_a_long_record() {
        let wavering =
            |level: f64, phase: usize| (0..20).map(|n| (n, level + [-0.2, 0.0, 0.2][(n + phase) % 3])).collect();
        let adjusted = adjusted_scores(&[wavering(0.7, 0), wavering(0.5, 1), wavering(0.4, 2), [(0, 0.75)].into()]);
        assert!(adjusted[0] > adjusted[3] && adjusted[3] > adjusted[1], "{adjusted:?}");
    }

    #[test]
    fn a_steady_lead_holds_and_a_wavering_one_does_not() {
        let scores = |values: [f64; 3]| values.into_iter().enumerate().collect::<Scores>();
        let all = [scores([0.9, 0.71, 0.52]), scores([0.8, 0.6, 0.4]), scores([1.0, 0.3, 0.45])];
        let found = differences(&all.each_ref());
        assert_eq!(found.iter().map(|difference| difference.holds).collect::<Vec<_>>(), [true, false, false]);
        // Leads of 0.10, 0.11 and 0.12, and the table's 4.303 for two degrees of freedom.
        assert!((found[0].interval[1] - (0.11 + 4.303 * 0.01 / 3f64.sqrt())).abs() < 1e-5);
    }
}
