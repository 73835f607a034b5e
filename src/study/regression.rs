//! The regression check: each algorithm against the baseline alone. One that could not have failed does not pass.

use super::estimates::ERROR_RATE;
use super::evaluation::Evaluation;
use super::ranking::{Ranking, Standing};
use super::verdict::p_value;
use crate::base::numbers::counted;

/// With four neurons, even a loss on all of them has a one-sided p of 1/16.
const FEWEST_NEURONS: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finding {
    Passed,
    Worse,
    Unchecked,
}

/// One algorithm against the baseline.
pub(crate) struct Check<'a> {
    pub algorithm: &'a str,
    pub finding: Finding,
    /// Why, unless it has passed.
    pub cause: String,
}

/// One for each algorithm but the baseline; none without a baseline.
pub(super) fn check_all<'a>(evaluation: &Evaluation<'a>) -> Vec<Check<'a>> {
    let Some(baseline) = evaluation.baseline else { return Vec::new() };
    let mut checks = Vec::new();
    for algorithm in evaluation.algorithms.iter().map(|tracings| tracings.algorithm).filter(|&name| name != baseline) {
        let both = evaluation
            .leading()
            .and_then(|ranking| Some((ranking, ranking.standing(algorithm)?, ranking.standing(baseline)?)));
        let (finding, cause) = match both {
            Some((ranking, standing, of_baseline)) => check(evaluation, ranking, standing, of_baseline),
            None => (Finding::Unchecked, format!("it and the baseline do not both have {}", evaluation.measure)),
        };
        checks.push(Check { algorithm, finding, cause });
    }
    checks
}

fn check(evaluation: &Evaluation, ranking: &Ranking, standing: &Standing, baseline: &Standing) -> (Finding, String) {
    let lost =
        standing.absent.iter().filter(|&&neuron| evaluation.results.has_result(neuron, baseline.algorithm)).count();
    if lost > 0 {
        return (Finding::Worse, format!("it has no result on {} where the baseline has one", counted(lost, "neuron")));
    }
    let contrast = ranking.lead(standing.algorithm, baseline.algorithm);
    if let Some(contrast) = contrast.filter(|contrast| contrast.test.p_behind < ERROR_RATE) {
        let chance = p_value(contrast.test.p_behind);
        return (
            Finding::Worse,
            format!("it is worse on {} of {} neurons (one-sided {chance})", contrast.test.worse, contrast.neurons),
        );
    }
    // Nothing can be worse than a baseline that has nothing, or be judged by the gold standard of another cell.
    let mut telling = 0;
    for (neuron, &value) in &baseline.values {
        let is_at_worst = value == ranking.measure.worst();
        let has_wrong_gold = ranking.measure.needs_gold() && evaluation.results.has_wrong_gold(*neuron);
        telling += usize::from(standing.values.contains_key(neuron) && !is_at_worst && !has_wrong_gold);
    }
    if telling < FEWEST_NEURONS {
        let cause = format!(
            "it could have been worse on only {}, and the test takes {FEWEST_NEURONS}",
            counted(telling, "neuron")
        );
        return (Finding::Unchecked, cause);
    }
    (Finding::Passed, String::new())
}
