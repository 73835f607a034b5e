//! What twenty answers gain, when the gold standard gives them.

use arborage::{Analyser, Cancellation, Options, Tuning, fitting};

use crate::Outcome;
use crate::data::{Case, Kind, Trial};
use crate::figures::Figures;

const ROUNDS: usize = 10;
const ANSWERS_IN_A_ROUND: usize = 2;
/// The draws of each size that are reviewed.
const DRAWS: usize = 4;
/// A review that loses more quality than this has done harm.
const HARM: f64 = 0.02;

pub const BEFORE: &str = "quality before";
pub const AFTER: &str = "quality after";

pub fn figures(case: &Case, tuning: &Tuning) -> Outcome<Figures> {
    let mut figures = Figures::default();
    if let Some(whole) = case.whole() {
        add(case, whole, tuning, &mut figures)?;
    }
    for size in [2, 3] {
        let usable = case.trials.iter().filter(|trial| trial.kind == Kind::Usable && trial.truth.len() == size);
        for trial in usable.take(DRAWS) {
            add(case, trial, tuning, &mut figures)?;
        }
    }
    Ok(figures)
}

fn add(case: &Case, trial: &Trial, tuning: &Tuning, figures: &mut Figures) -> Outcome {
    let (analyser, mut options) = (Analyser::default(), case.options(tuning));
    let analyse = |options: &Options| analyser.analyse(&trial.ensemble, options, &|_| {}, &Cancellation::default());
    let first = analyse(&options)?;
    let mut questions = first.questions.clone();
    for _ in 0..ROUNDS {
        let asked = questions.iter().take(ANSWERS_IN_A_ROUND);
        options.answers.extend(asked.map(|question| first.answer(question, case.gold.reply(&question.path))));
        questions = fitting::questions(&analyser, &trial.ensemble, &options)?;
    }
    let last = analyse(&options)?;
    let [before, after] =
        [case.consensus(&first)?, case.consensus(&last)?].map(|cable| cable.close_quality(&case.gold));
    let [told_before, told] =
        [first, last].map(|analysis| analysis.consensus.map_or(0.0, |consensus| consensus.confidence));
    let mut add = |name: &str, value: f64| figures.add(format!("review, {}: {name}", trial.name()), value);
    add(BEFORE, before);
    add(AFTER, after);
    add("share harmed", f64::from(after < before - HARM));
    add("rise in confidence", told - told_before);
    if after <= before {
        add("that rise with no gain", told - told_before);
    }
    Ok(())
}
