//! The members against the gold standard, as the terminal and the page both tell it.

use super::text::name;
use crate::analysis::{Analysis, Member};
use crate::score::hotspots::ErrorKind;

/// By their gold scores.
pub(super) fn best_first(analysis: &Analysis) -> Vec<&Member> {
    let (mut members, score) =
        (Vec::from_iter(analysis.ranking()), |own: &Member| own.gold.map_or(0.0, |own| own.agreement.score()));
    members.sort_by(|a, b| score(b).total_cmp(&score(a)));
    members
}

/// The headings, and then each member's figures and losses against the gold standard.
pub(super) fn rows(analysis: &Analysis) -> Vec<Vec<String>> {
    let headings = ["tracing", "gold score", "precision", "recall", "paths"].map(str::to_owned);
    let mut rows = vec![[&headings[..], &ErrorKind::ALL.map(|kind| kind.to_string())].concat()];
    for member in best_first(analysis) {
        let Some((gold, diagnosis)) = member.gold.zip(member.diagnosis.as_ref()) else { continue };
        let shares = [gold.agreement.score(), gold.agreement.precision, gold.agreement.recall, gold.agreement.path];
        let figures = shares.into_iter().chain(ErrorKind::ALL.map(|kind| diagnosis.losses.get(kind)));
        rows.push([name(member)].into_iter().chain(figures.map(|figure| format!("{figure:.3}"))).collect());
    }
    rows
}

/// The one choice that the figures against a gold standard depend on, in a sentence.
pub(super) fn tolerance(analysis: &Analysis) -> String {
    let tolerance = analysis.yardstick().show(analysis.choices.gold_tolerance.unwrap_or_default());
    format!("Cable within {tolerance} of the gold standard counts as the same; --gold-tolerance sets that.")
}
