//! What twenty answers gain, when the gold standard gives them.

use arborage::{Ensemble, Options, Tuning};

use crate::Outcome;
use crate::data::{Case, run};
use crate::figures::Figures;

const ANSWERS: usize = 20;
/// The draws of each size that are reviewed.
const DRAWS: usize = 3;
/// A review that loses more quality than this has done harm.
const HARM: f64 = 0.02;

pub const BEFORE: &str = "quality before";
pub const AFTER: &str = "quality after";

pub fn figures(case: &Case, tuning: &Tuning) -> Outcome<Figures> {
    let mut figures = Figures::default();
    add(case, &case.trials[0].ensemble, "all", tuning, &mut figures)?;
    for size in [2, 3] {
        let usable = case.trials[1..].iter().filter(|trial| trial.truth.len() == size && !trial.has_failure());
        for trial in usable.take(DRAWS) {
            add(case, &trial.ensemble, &size.to_string(), tuning, &mut figures)?;
        }
    }
    Ok(figures)
}

fn add(case: &Case, ensemble: &Ensemble, size: &str, tuning: &Tuning, figures: &mut Figures) -> Outcome {
    let mut options = Options::default();
    options.tuning = tuning.clone();
    let mut analysis = run(ensemble, &options)?;
    let before = case.consensus(&analysis)?.close_quality(&case.gold);
    while let Some(question) = analysis.questions.first().filter(|_| options.answers.len() < ANSWERS) {
        options.answers.push(analysis.answer(question, case.gold.reply(&question.path)));
        analysis = run(ensemble, &options)?;
    }
    let after = case.consensus(&analysis)?.close_quality(&case.gold);
    let told = analysis.consensus.as_ref().map_or(0.0, |consensus| consensus.confidence);
    for (name, value) in [
        (BEFORE, before),
        (AFTER, after),
        ("share harmed", f64::from(after < before - HARM)),
        ("error of the confidence after", (told - after).abs()),
    ] {
        figures.add(format!("review, {size} members: {name}"), value);
    }
    Ok(())
}
