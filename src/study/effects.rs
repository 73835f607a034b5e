//! How much better each algorithm does than the others on the same neurons, and which differences hold.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::geometry::mean;
use crate::tree::DisjointSets;

/// The expected share of the differences said to hold that are chance, and the share that an interval leaves out.
const ERROR_RATE: f64 = 0.05;
const MOST_ROUNDS: usize = 10_000;
const CONVERGED: f64 = 1e-13;

/// One algorithm's score on each neuron that it traced, by the neuron's place in the study.
pub(crate) type Scores = BTreeMap<usize, f64>;

/// Least squares for score = the neuron's ease + the algorithm's effect, by backfitting. Over all scores, effects sum to 0.
pub(super) fn effects(algorithms: &[Scores]) -> Vec<f64> {
    let neurons = neuron_count(algorithms);
    let mut effects = vec![0.0; algorithms.len()];
    for _ in 0..MOST_ROUNDS {
        let (mut sums, mut counts) = (vec![0.0; neurons], vec![0.0; neurons]);
        for (scores, effect) in algorithms.iter().zip(&effects) {
            for (&neuron, score) in scores {
                sums[neuron] += score - effect;
                counts[neuron] += 1.0;
            }
        }
        let mut change: f64 = 0.0;
        for (scores, effect) in algorithms.iter().zip(&mut effects) {
            let next = mean(scores.iter().map(|(&neuron, score)| score - sums[neuron] / counts[neuron]));
            change = change.max((next - *effect).abs());
            *effect = next;
        }
        if change < CONVERGED {
            break;
        }
    }
    // Rounded, so that what is left of the iteration neither shows nor breaks a tie.
    effects.into_iter().map(|effect| (effect * 1e9).round() / 1e9 + 0.0).collect()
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
    let p_values = crate::geometry::ascending(differences.iter().map(|difference| difference.p_value));
    let passes = |&(rank, p_value): &(usize, &f64)| *p_value <= ERROR_RATE * (rank + 1) as f64 / p_values.len() as f64;
    if let Some((_, &largest)) = p_values.iter().enumerate().rfind(passes) {
        for difference in &mut differences {
            difference.holds = difference.p_value <= largest;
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
    Some(Difference { pair, neurons: leads.len(), mean: lead, interval: [lead - margin, lead + margin], holds: false, p_value })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planted_effects_come_back_whichever_neurons_were_traced() {
        let (ease, planted) = ([0.9, 0.85, 0.4, 0.3], [0.05, 0.0, -0.1]);
        let traced = [vec![2, 3, 1], vec![0, 1, 2, 3], vec![0, 1]];
        let scores = |algorithm: usize| traced[algorithm].iter().map(|&n| (n, ease[n] + planted[algorithm])).collect();
        let algorithms: Vec<Scores> = (0..3).map(scores).collect();
        let found = effects(&algorithms);
        assert!((found[0] - found[1] - 0.05).abs() < 1e-8 && (found[1] - found[2] - 0.1).abs() < 1e-8, "{found:?}");
        assert_eq!((separate_groups(&algorithms), separate_groups(&[[(0, 1.0)].into(), [(1, 1.0)].into()])), (1, 2));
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
