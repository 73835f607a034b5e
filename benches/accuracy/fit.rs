//! Fits the robust method's logistic models to gold standards.

use std::collections::BTreeMap;

use arborage::fitting::{self, Evidence, Model};
use arborage::{Analysis, Tuning};
use nalgebra::{DMatrix, DVector};

use crate::Outcome;
use crate::data::{Case, Kind, Trial, nodes, run};
use crate::figures::CLEAR_DIFFERENCE;

/// Ridge penalty, on inputs scaled to a mean square of 1.
const RIDGE: f64 = 1e-4;
const NEWTON_STEPS: usize = 25;
/// So that no large ensemble or long tracing outweighs the rest.
const MOST_PAIRS: f64 = 60.0;
const MOST_JUNCTIONS: usize = 20;
/// A neuron's whole ensemble counts as this many of its small ones.
const WHOLE_WEIGHT: f64 = 10.0;
const SEEN: [Model; 3] = [Model::SeenRanking, Model::SeenCable, Model::SeenConsensus];

pub struct Example {
    inputs: Vec<f64>,
    /// From 0 to 1.
    outcome: f64,
    weight: f64,
}

#[derive(Default)]
pub struct Examples(BTreeMap<Model, Vec<Example>>);

impl Examples {
    pub fn of(case: &Case, tuning: &Tuning) -> Outcome<Self> {
        let (mut examples, options) = (Self::default(), case.options(&fitting::keeping_evidence(tuning.clone())));
        for trial in &case.trials {
            let analysis = run(&trial.ensemble, &options)?;
            let evidence = fitting::evidence(&analysis).ok_or("no evidence")?;
            // With an image, pairs among many are so easy that the chance stated for two would come out too high.
            if case.stack.is_none() || trial.kind == Kind::Usable {
                examples.add_pairs(trial, evidence);
            }
            let quality = case.consensus(&analysis)?.quality(&case.gold);
            examples.add(
                evidence.consensus.0,
                &evidence.consensus.1,
                quality,
                if trial.kind == Kind::All && case.stack.is_none() { WHOLE_WEIGHT } else { 1.0 },
            );
            // How much the image tells depends on how few the tracings are.
            if trial.kind == Kind::All || case.stack.is_some() {
                examples.add_local(case, trial, &analysis, evidence);
            }
        }
        // The few neurons that have a stack teach only the models that need one.
        examples.0.retain(|model, _| SEEN.contains(model) == case.stack.is_some());
        // Each of them counts once, though some give ten times as many ensembles as others.
        for own in examples.0.values_mut().filter(|_| case.stack.is_some()) {
            let total: f64 = own.iter().map(|example| example.weight).sum();
            own.iter_mut().for_each(|example| example.weight /= total);
        }
        Ok(examples)
    }

    fn add(&mut self, model: Model, inputs: &[f64], outcome: f64, weight: f64) {
        self.0.entry(model).or_default().push(Example { inputs: inputs.to_vec(), outcome, weight });
    }

    /// The inputs of the better of two members, less those of the worse.
    fn add_pairs(&mut self, trial: &Trial, evidence: &Evidence) {
        let Some((model, inputs)) = &evidence.ranking else { return };
        let mut differences: Vec<Vec<f64>> = Vec::new();
        for (better, truth) in inputs.iter().zip(&trial.truth) {
            for (worse, _) in inputs.iter().zip(&trial.truth).filter(|(_, other)| *truth > *other + CLEAR_DIFFERENCE) {
                differences.push(better.iter().zip(worse).map(|(a, b)| a - b).collect());
            }
        }
        for difference in &differences {
            self.add(*model, difference, 1.0, (MOST_PAIRS / differences.len() as f64).min(1.0));
        }
    }

    fn add_local(&mut self, case: &Case, trial: &Trial, analysis: &Analysis, evidence: &Evidence) {
        // An image is there to judge noisy tracings too.
        for member in analysis.members.iter().filter(|member| member.outlier.is_none() || case.stack.is_some()) {
            let index = trial.members[member.id.index()];
            for (node, own) in nodes(member).iter().zip(&evidence.nodes[member.id.index()]) {
                let Some(truth) = case.nodes[index].get(&node.id) else { continue };
                let (model, inputs) = own.of_cable();
                self.add(model, &inputs, truth.is_on_neuron.into(), 1.0);
                if truth.is_on_neuron {
                    // Where the wiring is wrong, a node is as likely on the right side of the fault as on the wrong.
                    self.add(Model::Wiring, &own.of_wiring(), if truth.is_miswired { 0.5 } else { 1.0 }, 1.0);
                }
            }
            if case.stack.is_some() {
                continue;
            }
            let junctions: Vec<_> = evidence.junctions.iter().filter(|junction| junction.0 == member.id).collect();
            for (_, place, inputs) in junctions.iter().step_by(junctions.len().div_ceil(MOST_JUNCTIONS).max(1)) {
                self.add(Model::Junction, inputs, case.members[index].has_fault_at(*place, &case.gold).into(), 1.0);
            }
        }
    }
}

/// The coefficients of each model that there are examples for.
pub fn all<'a>(examples: impl Iterator<Item = &'a Examples> + Clone) -> Vec<(Model, Vec<f64>)> {
    let fit = |model: Model| {
        let own: Vec<&Example> = examples.clone().filter_map(|examples| examples.0.get(&model)).flatten().collect();
        Some((model, logistic_regression(&own)?))
    };
    Model::ALL.into_iter().filter_map(fit).collect()
}

/// By Newton's method.
fn logistic_regression(examples: &[&Example]) -> Option<Vec<f64>> {
    let width = examples.first()?.inputs.len();
    let total: f64 = examples.iter().map(|example| example.weight).sum();
    let square = |input: usize| examples.iter().map(|own| own.weight * own.inputs[input].powi(2)).sum::<f64>() / total;
    let penalty = DMatrix::from_diagonal(&DVector::from_fn(width, |input, _| RIDGE * square(input) + 1e-12));
    let mut coefficients = DVector::zeros(width);
    for _ in 0..NEWTON_STEPS {
        let (mut gradient, mut curvature) = (-&penalty * &coefficients, penalty.clone());
        for example in examples {
            let (inputs, weight) = (DVector::from_column_slice(&example.inputs), example.weight / total);
            let chance = 1.0 / (1.0 + f64::exp(-inputs.dot(&coefficients)));
            gradient.axpy(weight * (example.outcome - chance), &inputs, 1.0);
            curvature.ger(weight * chance * (1.0 - chance), &inputs, &inputs, 1.0);
        }
        coefficients += curvature.cholesky()?.solve(&gradient);
    }
    Some(coefficients.as_slice().to_vec())
}
