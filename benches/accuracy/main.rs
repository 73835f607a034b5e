//! The figures of `docs/accuracy.md`: `cargo bench --bench accuracy -- --help`.

mod data;
mod figures;
mod fit;
mod forecast;
mod imaged;
mod intervals;
mod review;
mod truth;
mod vary;

use std::path::PathBuf;

use arborage::simulate::{self, Recipe};
use arborage::{Spread, Tuning, fitting};
use clap::Parser;
use data::Case;
use figures::Figures;
use fit::Examples;
use rayon::prelude::*;
use vary::Subject;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Another value is chosen only if it gains this much, in ranking and consensus together, or in the quality after a review.
const LEAST_GAIN: f64 = 0.003;

/// Measures the robust method against gold standards.
#[derive(Parser)]
struct Arguments {
    /// Has a folder for each neuron, with `members/`, `gold.swc`, and perhaps a rival `*consensus*.swc` or a
    /// `stack.tif`. Without it, the neurons are generated
    folder: Option<PathBuf>,
    /// Cable this near the gold standard's counts as the same
    #[arg(default_value_t = 4.0)]
    tolerance: f64,
    /// Change one of the method's numbers first
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Try these numbers lower, higher and with their rule taken away, or all if none is named
    #[arg(long, value_name = "NAME[=VALUE]", num_args = 0..)]
    vary: Option<Vec<String>>,
    /// With --vary, only take each rule away
    #[arg(long)]
    off: bool,
    /// Print the models' coefficients, fitted on all of the neurons
    #[arg(long)]
    fit: bool,
    /// Measure each group of neurons with the models fitted, and the numbers named here chosen, on the other groups
    #[arg(long, value_name = "NAME", num_args = 0..)]
    left_out: Option<Vec<String>>,
    /// Measure only the ensembles whose names start so: all, 2, 3, 5, or "a good"
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    only: Vec<String>,
    /// Also measure the paper's method, which is slow
    #[arg(long)]
    paper: bool,
    /// Measure what twenty answers from the gold standard gain, and nothing else. --vary and --left-out then go by that
    #[arg(long)]
    review: bool,
    /// Print the intervals of the consensus's morphometrics, and how often they hold with each group left out
    #[arg(long)]
    intervals: bool,
    /// Print the margins of the consensus's confidence, and how often they hold with each group left out
    #[arg(long)]
    forecast: bool,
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

fn print(figures: &Figures) {
    println!("{:<50}{:>7}{:>8}{:>8}{:>8}{:>8}", "", "count", "mean", "median", "Q1", "worst");
    for (name, values) in &figures.0 {
        let Spread { mean, five_numbers: [least, lower, median, ..], .. } = Spread::of(values.iter().copied());
        println!("{name:<50}{:>7}{mean:>8.3}{median:>8.3}{lower:>8.3}{least:>8.3}", values.len());
    }
    for size in figures.0.keys().filter_map(|name| name.strip_suffix(review::BEFORE)) {
        let [before, after] = [review::BEFORE, review::AFTER].map(|name| figures.mean_of(&format!("{size}{name}")));
        println!("{:<57}{:>8.3}", format!("{size}share of the gap closed"), (after - before) / (1.0 - before));
    }
    if let (Some(told), Some(found)) = (figures.0.get(figures::TOLD), figures.0.get(figures::FOUND)) {
        println!("{:<50}{:>7}{:>8.3}", "confidence: Spearman", told.len(), figures::spearman(told, found));
    }
}

fn examples(cases: &[Case], tuning: &Tuning) -> Outcome<Vec<Examples>> {
    cases.par_iter().with_max_len(1).map(|case| Examples::of(case, tuning)).collect()
}

fn print_fit(cases: &[Case], tuning: &Tuning) -> Outcome {
    for (model, coefficients) in fit::all(examples(cases, tuning)?.iter()) {
        let terms = model.terms().iter().zip(coefficients).map(|((name, _), value)| format!("{name}: {value:.2}"));
        println!("{model:?} {{ {} }}", terms.collect::<Vec<_>>().join(", "));
    }
    Ok(())
}

/// For each case, a tuning in whose choice and fit its group had no part.
fn left_out(subject: Subject, cases: &[Case], tuning: &Tuning, names: &[String]) -> Outcome<Vec<Tuning>> {
    let (groups, examples) = (data::groups(cases), examples(cases, tuning)?);
    if groups.first() == groups.last() {
        return Err("there is only one group of neurons, so none can be left out".into());
    }
    let usual = if names.is_empty() { Vec::new() } else { subject.measure(cases, tuning)? };
    let choices =
        names.iter().map(|name| vary::variants(subject, cases, tuning, name, false)).collect::<Outcome<Vec<_>>>()?;
    let mut tunings = Vec::new();
    for members in groups.chunk_by(|a, b| a == b) {
        let is_other = |case: usize| groups[case] != members[0];
        let mut own = tuning.clone();
        print!("without {} to {}:", cases[tunings.len()].name, cases[tunings.len() + members.len() - 1].name);
        for variants in &choices {
            let gains = variants.iter().map(|variant| (subject.gain(&variant.figures, &usual, is_other), variant));
            if let Some((_, best)) = gains.filter(|&(gain, _)| gain > LEAST_GAIN).max_by(|a, b| a.0.total_cmp(&b.0)) {
                print!(" {} {:.3}", best.name, best.value);
                own = own.with(best.name, best.value).ok_or("out of range")?;
            }
        }
        println!();
        for (model, coefficients) in
            fit::all((0..cases.len()).filter(|&case| is_other(case)).map(|case| &examples[case]))
        {
            own = fitting::with_model(own, model, &coefficients);
        }
        tunings.extend(vec![own; members.len()]);
    }
    Ok(tunings)
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let mut tuning = Tuning::default();
    for setting in &arguments.set {
        let (name, value) = setting.split_once('=').ok_or("--set takes NAME=VALUE")?;
        tuning = tuning.with(name, value.parse()?).ok_or(format!("cannot set {setting}"))?;
    }
    let mut cases = read_cases(&arguments)?;
    for case in cases.iter_mut().filter(|_| !arguments.only.is_empty()) {
        case.trials.retain(|trial| arguments.only.iter().any(|start| trial.name().starts_with(start)));
    }
    let subject = match arguments.review {
        true => Subject::Review,
        false if cases.iter().any(|case| case.stack.is_some()) => Subject::Image,
        false => Subject::Vote,
    };
    if let Some(names) = &arguments.vary {
        return vary::print(subject, &cases, &tuning, names, arguments.off);
    }
    if arguments.intervals {
        return intervals::print(&cases);
    }
    if arguments.fit {
        return print_fit(&cases, &tuning);
    }
    let tunings = match &arguments.left_out {
        Some(names) => left_out(subject, &cases, &tuning, names)?,
        None => vec![tuning; cases.len()],
    };
    if arguments.forecast {
        return forecast::print(&cases, &tunings);
    }
    let of_case = |(case, tuning): (&Case, &Tuning)| {
        if arguments.review {
            return review::figures(case, tuning);
        }
        if case.stack.is_some() {
            return imaged::all(case, tuning);
        }
        let mut all = vec![figures::tuned(case, tuning)?];
        all.extend(case.whole().filter(|_| arguments.paper).map(figures::of_paper).transpose()?);
        Ok(Figures::pooled(&all))
    };
    print(&Figures::pooled(&cases.par_iter().zip(&tunings).with_max_len(1).map(of_case).collect::<Outcome<Vec<_>>>()?));
    Ok(())
}
