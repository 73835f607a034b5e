//! Fits the range of the consensus's confidence, and measures it on groups of neurons that were left out.

use std::collections::{BTreeMap, BTreeSet};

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
    let mut counts = BTreeMap::<Basis, f64>::new();
    for example in &examples {
        *counts.entry(example.basis).or_default() += 1.0;
    }
    for example in &mut examples {
        example.weight /= counts[&example.basis];
    }
    Ok(examples)
}

/// The margins of `examples`, without the group that is `left_out`.
fn fit(examples: &[Example], left_out: Option<usize>) -> Margins {
    let mut misses = Vec::new();
    for example in examples {
        if Some(example.group) != left_out {
            misses.push((fitting::miss(example.expected, example.measured), example.weight));
        }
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
    let mut by_basis = BTreeMap::<Basis, Vec<Example>>::new();
    for of_case in of_cases.collect::<Outcome<Vec<_>>>()? {
        for example in of_case {
            by_basis.entry(example.basis).or_default().push(example);
        }
    }
    println!("The margins for src/score/forecast.rs, and with each group left out, where the scores lie:");
    println!("{:<18}{:>16}{:>8}{:>8}{:>8}{:>8}", "", "margins", "count", "within", "below", "width");
    for (basis, alike) in by_basis {
        let groups: BTreeSet<usize> = alike.iter().map(|example| example.group).collect();
        let mut without_group = BTreeMap::new();
        for group in groups {
            without_group.insert(group, fit(&alike, Some(group)));
        }
        let total: f64 = alike.iter().map(|example| example.weight).sum();
        let mut within = 0.0;
        let mut below = 0.0;
        let mut widths = Vec::new();
        for example in &alike {
            let [low, high] = without_group[&example.group].around(example.expected);
            within += example.weight / total * f64::from((low..=high).contains(&example.measured));
            below += example.weight / total * f64::from(example.measured < low);
            widths.push(high - low);
        }
        let [_, _, width, ..] = Spread::of(widths).five_numbers;
        let name = format!("{basis:?}");
        let margins = format!("{:.2?}", fit(&alike, None).0);
        println!("{name:<18}{margins:>16}{:>8}{within:>8.2}{below:>8.2}{width:>8.2}", alike.len());
    }
    Ok(())
}
