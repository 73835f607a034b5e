//! Fits the range of the consensus's confidence, and measures it on groups of neurons that were left out.

use std::collections::BTreeSet;

use arborage::fitting::{self, Basis, Margins};
use arborage::{Spread, Tuning};
use rayon::prelude::*;

use crate::Outcome;
use crate::data::{self, Case, Kind, run};

/// The share of the scores that lie below the range, and above it.
const TAIL: f64 = 0.1;

struct Example {
    group: usize,
    basis: Basis,
    expected: f64,
    measured: f64,
    /// Each neuron counts once for each basis, however many ensembles it gives.
    weight: f64,
}

fn examples(case: &Case, group: usize, tuning: &Tuning) -> Outcome<Vec<Example>> {
    let options = case.options(&fitting::keeping_evidence(tuning.clone()));
    let mut examples = Vec::new();
    for trial in case.trials.iter().filter(|trial| matches!(trial.kind, Kind::All | Kind::Usable)) {
        let analysis = run(&trial.ensemble, &options)?;
        let basis = fitting::evidence(&analysis).ok_or("no evidence")?.basis;
        if let Some(basis) = basis.filter(|&basis| (basis == Basis::Image) == case.stack.is_some()) {
            let expected = analysis.consensus.as_ref().ok_or("there is no consensus")?.confidence;
            let measured = case.consensus(&analysis)?.quality(&case.gold);
            examples.push(Example { group, basis, expected, measured, weight: 1.0 });
        }
    }
    let bases = Vec::from_iter(examples.iter().map(|example| example.basis));
    for example in &mut examples {
        example.weight /= bases.iter().filter(|&&basis| basis == example.basis).count() as f64;
    }
    Ok(examples)
}

fn fit(examples: &[&Example]) -> Margins {
    let mut misses = Vec::new();
    for example in examples {
        misses.push((fitting::miss(example.expected, example.measured), example.weight));
    }
    misses.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = misses.iter().map(|&(_, weight)| weight).sum();
    Margins([TAIL, 1.0 - TAIL].map(|share| {
        let mut below = 0.0;
        for &(miss, weight) in &misses {
            below += weight;
            if below >= share * total {
                return miss;
            }
        }
        f64::NAN
    }))
}

/// `tunings` has one for each case.
pub fn print(cases: &[Case], tunings: &[Tuning]) -> Outcome {
    let of_cases = cases.par_iter().zip(data::groups(cases)).zip(tunings).with_max_len(1);
    let of_cases = of_cases.map(|((case, group), tuning)| examples(case, group, tuning));
    let all = Vec::from_iter(of_cases.collect::<Outcome<Vec<_>>>()?.into_iter().flatten());
    println!("The margins for src/score/forecast.rs, and with each group left out, where the scores lie:");
    println!("{:<18}{:>16}{:>8}{:>8}{:>8}{:>8}", "", "margins", "count", "within", "below", "width");
    for basis in BTreeSet::from_iter(all.iter().map(|example| example.basis)) {
        let alike = Vec::from_iter(all.iter().filter(|example| example.basis == basis));
        let total: f64 = alike.iter().map(|example| example.weight).sum();
        let mut within = 0.0;
        let mut below = 0.0;
        let mut widths = Vec::new();
        for example in &alike {
            let others = Vec::from_iter(alike.iter().copied().filter(|other| other.group != example.group));
            let [low, high] = fit(&others).around(example.expected);
            within += example.weight / total * f64::from((low..=high).contains(&example.measured));
            below += example.weight / total * f64::from(example.measured < low);
            widths.push(high - low);
        }
        let [_, _, width, ..] = Spread::of(widths).five_numbers;
        let (name, margins) = (format!("{basis:?}"), format!("{:.2?}", fit(&alike).0));
        println!("{name:<18}{margins:>16}{:>8}{within:>8.2}{below:>8.2}{width:>8.2}", alike.len());
    }
    Ok(())
}
