//! A made-up study: a folder for each algorithm, of which each has a vice of its own, and one of gold standards.

use rand::RngExt;
use rayon::prelude::*;

use super::Recipe;
use super::growth::Arbor;
use super::tracing::{self, Counts, Truth};
use crate::report::folder::Folder;
use crate::score::hotspots::ErrorKind;

/// An algorithm makes this many times the recipe's commonest error of its own kind, and this share of the other kinds.
const VICE: f64 = 1.5;
const OTHERS: f64 = 0.25;

pub(super) fn add(recipe: &Recipe, files: &mut Folder) {
    let neurons: Vec<_> = (0..recipe.neurons).into_par_iter().map(|neuron| cell(recipe, neuron)).collect();
    for (name, neuron) in neurons.into_iter().flatten() {
        let note = recipe.note();
        files.add(name, move |out| tracing::write(&neuron, &note, out));
    }
}

/// Its gold standard and its tracings, each with its file's name.
fn cell(recipe: &Recipe, neuron: usize) -> Vec<(String, crate::Neuron)> {
    let own = Recipe { seed: recipe.rng(neuron).random(), ..recipe.clone() };
    let rng = &mut own.rng(0);
    let (size, difficulty): (f64, f64) = (rng.random_range(0.7..1.3), rng.random_range(0.4..1.6));
    let truth = Truth::new(Arbor::grow((recipe.tips() as f64 * size).ceil() as usize, rng));
    let file = format!("cell-{:0width$}.swc", neuron + 1, width = recipe.neurons.to_string().len());
    let mut files = vec![(format!("truth/{file}"), truth.neuron.clone())];
    for algorithm in 0..recipe.members {
        let rng = &mut own.rng(algorithm + 1);
        // The four vices take turns, and each further round of them is sloppier.
        let (vice, round) = (ErrorKind::ALL[algorithm % ErrorKind::ALL.len()], algorithm / ErrorKind::ALL.len());
        let commonest = recipe.missing.max(recipe.extra).max(recipe.rewired);
        let mut count = |kind: ErrorKind, usual: usize| {
            let mean = if kind == vice { VICE * commonest as f64 } else { OTHERS * usual as f64 };
            (mean * difficulty * (1.0 + round as f64 / 4.0) + rng.random::<f64>()) as usize
        };
        let counts = Counts {
            missing: count(ErrorKind::Missing, recipe.missing),
            extra: count(ErrorKind::Extra, recipe.extra),
            rewired: count(ErrorKind::Rewired, recipe.rewired),
            broken: count(ErrorKind::Broken, 0),
            largest: 0.2,
            leap: 48.0,
        };
        files.push((format!("{}/{file}", recipe.stem("tracer", algorithm)), truth.trace(counts, recipe.noise, rng).0));
    }
    files
}
