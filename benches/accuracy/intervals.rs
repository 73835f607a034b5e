//! Fits the intervals of the consensus's morphometrics, and measures them on groups of neurons that were left out.

use arborage::fitting::{self, Errors, Turnout};
use arborage::{Morphometric, Morphometrics, Options};
use rayon::prelude::*;

use crate::Outcome;
use crate::data::{self, Case, Trial, run};

const TURNOUTS: [Turnout; 3] = [Turnout::Pair, Turnout::Few, Turnout::Many];
/// The sizes of the ensembles that are drawn from each neuron, and how many of each.
const SIZES: [usize; 6] = [2, 3, 5, 7, 10, 16];
const DRAWS: usize = 6;

#[derive(Clone, Copy)]
struct Example {
    group: usize,
    turnout: Turnout,
    is_whole: bool,
    consensus: Morphometrics,
    gold: Morphometrics,
}

fn examples(case: &Case, group: usize) -> Outcome<Vec<Example>> {
    let whole = case.whole().ok_or("--intervals needs all members")?;
    let of_trial = |trial: &Trial| -> Outcome<Option<Example>> {
        let analysis = run(&trial.ensemble, &Options::default())?;
        let consensus = Morphometrics::of(&analysis.consensus.as_ref().ok_or("there is no consensus")?.neuron);
        let (gold, is_whole) = (case.gold_morphometrics, trial.truth.len() == whole.truth.len());
        Ok(fitting::turnout(&analysis).map(|turnout| Example { group, turnout, is_whole, consensus, gold }))
    };
    // The whole ensemble counts as much as each size.
    let mut all = Vec::from_iter(of_trial(whole)?.into_iter().flat_map(|example| [example; DRAWS]));
    for trial in whole.usable_draws(&SIZES.map(|size| (size, DRAWS)), &mut data::random_for(&case.name)) {
        all.extend(of_trial(&trial)?);
    }
    Ok(all)
}

fn fit<'a>(examples: impl Iterator<Item = &'a Example>, measure: Morphometric, turnout: Turnout) -> Option<Errors> {
    let alike = examples.filter(|own| own.turnout == turnout);
    Errors::like(alike.filter_map(|own| fitting::error(measure, own.consensus.get(measure), own.gold.get(measure))))
}

pub fn print(cases: &[Case]) -> Outcome {
    let of_cases = cases.par_iter().zip(data::groups(cases)).with_max_len(1).map(|(case, group)| examples(case, group));
    let all = of_cases.collect::<Outcome<Vec<_>>>()?.concat();
    println!("For src/morphometry/doubt.rs:");
    for measure in Morphometric::ALL {
        let errors = TURNOUTS.map(|turnout| fit(all.iter(), measure, turnout).map_or([f64::NAN; 2], |errors| errors.0));
        println!("    {errors:.2?},");
    }
    println!("\nWith each group left out, the share of the gold standards' figures within the interval:");
    println!("{:<18}{:>8}{:>8}{:>8}{:>8}", "", "2", "3 to 7", "8 up", "all");
    for measure in Morphometric::ALL {
        let holds = |own: &Example| {
            let errors = fit(all.iter().filter(|other| other.group != own.group), measure, own.turnout)?;
            let [low, high] = errors.interval(measure, own.consensus.get(measure));
            Some((low..=high).contains(&own.gold.get(measure)))
        };
        let covered = |is_counted: &dyn Fn(&Example) -> bool| {
            let held = Vec::from_iter(all.iter().filter(|own| is_counted(own)).filter_map(holds));
            format!("{:>8.2}", held.iter().filter(|&&holds| holds).count() as f64 / held.len() as f64)
        };
        let by_turnout = TURNOUTS.map(|turnout| covered(&|own| own.turnout == turnout)).concat();
        println!("{measure:<18}{by_turnout}{}", covered(&|own| own.is_whole));
    }
    Ok(())
}
