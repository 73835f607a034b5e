//! The figures of `docs/accuracy.md`: `cargo bench --bench accuracy -- --help`.

mod data;
mod figures;

use std::path::PathBuf;

use arborage::simulate::{self, Recipe};
use arborage::{Spread, Tuning};
use clap::Parser;
use data::Case;
use figures::Figures;
use rayon::prelude::*;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Each number is tried at these multiples of its value.
const FACTORS: [f64; 2] = [0.7, 1.4];

/// Measures the robust method against gold standards.
#[derive(Parser)]
struct Arguments {
    /// Has a folder for each neuron, with `members/`, `gold.swc` and perhaps a rival `*consensus*.swc`. Without it, the
    /// neurons are generated
    folder: Option<PathBuf>,
    /// Cable this near the gold standard's counts as the same
    #[arg(default_value_t = 4.0)]
    tolerance: f64,
    /// Change one of the method's numbers first
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Try these numbers lower and higher, or all if none is named
    #[arg(long, value_name = "NAME", num_args = 0..)]
    vary: Option<Vec<String>>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn read_cases(arguments: &Arguments) -> Outcome<Vec<Case>> {
    let made = tempfile::tempdir()?;
    for seed in (1..=5).filter(|_| arguments.folder.is_none()) {
        let mut recipe = Recipe::default();
        (recipe.members, recipe.missing, recipe.seed) = (12, 5, seed);
        simulate::write(&recipe, &made.path().join((100 * seed).to_string()))?;
    }
    let folders = data::entries(arguments.folder.as_deref().unwrap_or(made.path()))?;
    folders.par_iter().filter_map(|folder| Case::read(folder, arguments.tolerance).transpose()).collect()
}

fn measure(cases: &[Case], tuning: &Tuning) -> Outcome<Vec<Figures>> {
    cases.par_iter().with_max_len(1).map(|case| figures::tuned(case, tuning)).collect()
}

fn print(figures: &Figures) {
    println!("{:<50}{:>7}{:>8}{:>8}{:>8}{:>8}", "", "count", "mean", "median", "Q1", "worst");
    for (name, values) in &figures.0 {
        let Spread { mean, five_numbers: [least, lower, median, ..], .. } = Spread::of(values.iter().copied());
        println!("{name:<50}{:>7}{mean:>8.3}{median:>8.3}{lower:>8.3}{least:>8.3}", values.len());
    }
}

fn vary(cases: &[Case], tuning: &Tuning, names: &[String]) -> Outcome {
    let usual = Figures::pooled(&measure(cases, tuning)?);
    println!("{:<24}{:>9}{:>11}{:>11}", "change in", "at", "ranking", "consensus");
    for (name, value) in tuning.values() {
        if !names.is_empty() && !names.iter().any(|wanted| wanted == name) {
            continue;
        }
        for value in FACTORS.map(|factor| factor * value) {
            let varied = Figures::pooled(&measure(cases, &tuning.clone().with(name, value).ok_or("out of range")?)?);
            let [ranking, consensus] = ["ranking", "consensus"].map(|part| varied.mean_of(part) - usual.mean_of(part));
            println!("{name:<24}{value:>9.3}{ranking:>+11.4}{consensus:>+11.4}");
        }
    }
    Ok(())
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let mut tuning = Tuning::default();
    for setting in &arguments.set {
        let (name, value) = setting.split_once('=').ok_or("--set takes NAME=VALUE")?;
        tuning = tuning.with(name, value.parse()?).ok_or(format!("cannot set {setting}"))?;
    }
    let cases = read_cases(&arguments)?;
    if let Some(names) = &arguments.vary {
        return vary(&cases, &tuning, names);
    }
    let mut all = measure(&cases, &tuning)?;
    for case in &cases {
        all.push(figures::against_others(case, &tuning)?);
    }
    print(&Figures::pooled(&all));
    Ok(())
}
