//! The short tables of an [`Evaluation`] that people are shown, in the terminal and on the page.

use super::evaluation::Evaluation;
use super::ranking::Ranking;
use super::regression::Finding;
use super::verdict::{self, FEW_ALGORITHMS};
use crate::morphometry::summary::Morphometric;
use crate::score::hotspots::ErrorKind;
use crate::tables::MeanLossRow;

/// The morphometrics whose bias is shown.
const BIASES: [Morphometric; 3] = [Morphometric::CableLength, Morphometric::Tips, Morphometric::MaxPathLength];

/// A table of rounded figures, whose first column has names.
pub(crate) struct Digest {
    pub title: String,
    /// The headings, and then the rows.
    pub rows: Vec<Vec<String>>,
    /// How to read it, and what it comes to.
    pub notes: Vec<String>,
}

fn texts<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(str::to_owned).to_vec()
}

pub(super) fn ranking(evaluation: &Evaluation, ranking: &Ranking) -> Digest {
    let measure = ranking.measure;
    let first = &ranking.standings[0];
    // The figure that decides the order, where that is not the mean.
    let (decisive, note) = if first.adjusted.is_some() {
        (Some("adjusted"), "Adjusted is the mean to expect on all the neurons. ")
    } else if first.mean_rank.is_some() {
        (Some("mean rank"), "The order goes by the mean of the ranks on each neuron. ")
    } else {
        (None, "")
    };
    let mut rows = vec![texts(["algorithm", "rank", "ranks", "mean", "95% interval", "neurons", "no result"])];
    rows[0].splice(3..3, decisive.map(str::to_owned));
    for row in ranking.rows() {
        let ranks = row.rank_low.zip(row.rank_high);
        let mut cells = vec![
            row.algorithm.to_owned(),
            row.rank.map(|rank| rank.to_string()).unwrap_or_default(),
            ranks
                .map(|(low, high)| if low == high { low.to_string() } else { format!("{low} to {high}") })
                .unwrap_or_default(),
            row.mean.map(|value| measure.show(value)).unwrap_or_default(),
            row.low.zip(row.high).map(|(low, high)| measure.show_interval([low, high])).unwrap_or_default(),
            row.count.to_string(),
            row.no_result.to_string(),
        ];
        let figure = row.adjusted.map(|value| measure.show(value)).or(row.mean_rank.map(|rank| format!("{rank:.2}")));
        cells.splice(3..3, decisive.map(|_| figure.unwrap_or_default()));
        rows.push(cells);
    }
    let mut notes = Vec::new();
    if measure == evaluation.measure {
        notes.push(format!("{note}Ranks are the middle 95% when neurons are drawn again."));
    }
    Digest { title: format!("By {}", verdict::basis(evaluation, ranking)), rows, notes }
}

/// Each algorithm's lead over the baseline, where they are too many for a sentence each.
pub(super) fn leads(evaluation: &Evaluation) -> Option<Digest> {
    let (ranking, baseline) = evaluation.leading().zip(evaluation.baseline)?;
    let measure = ranking.measure;
    let mut rows = vec![texts(["algorithm", "lead", "95% interval", "test", "neurons", "holds", "check"])];
    for check in &evaluation.checks {
        let Some(contrast) = ranking.lead(check.algorithm, baseline) else { continue };
        let finding = match check.finding {
            Finding::Passed => "passed",
            Finding::Worse => "worse",
            Finding::Unchecked => "not checked",
        };
        rows.push(vec![
            check.algorithm.to_owned(),
            contrast.lead.map(|lead| measure.show(lead.value)).unwrap_or_default(),
            contrast.lead.and_then(|lead| lead.interval).map(|ends| measure.show_interval(ends)).unwrap_or_default(),
            verdict::p_value(contrast.test.p_value()),
            contrast.neurons.to_string(),
            (if contrast.holds { "yes" } else { "no" }).to_owned(),
            finding.to_owned(),
        ]);
    }
    let title = format!("Leads over the baseline {baseline}");
    (evaluation.algorithms.len() > FEW_ALGORITHMS).then_some(Digest { title, rows, notes: Vec::new() })
}

pub(super) fn worst_neurons(evaluation: &Evaluation) -> Option<Digest> {
    let (baseline, measure) = (evaluation.baseline?, evaluation.measure);
    let mut rows = vec![texts(["neuron", "algorithm", "baseline", "now", "change", "mostly"])];
    for row in verdict::worst_changes(evaluation) {
        let [before, now, change] =
            [row.baseline_value, row.value, row.change].map(|own| own.map(|own| measure.show(own)));
        rows.push(vec![
            row.neuron.to_owned(),
            row.algorithm.to_owned(),
            before.unwrap_or_default(),
            now.unwrap_or("no result".to_owned()),
            change.unwrap_or_default(),
            row.cause.map(|kind| kind.to_string()).unwrap_or_default(),
        ]);
    }
    let title = format!("The neurons that got most worse than with {baseline}, by {measure}");
    (rows.len() > 1).then_some(Digest { title, rows, notes: Vec::new() })
}

pub(super) fn losses_and_bias(evaluation: &Evaluation) -> Option<Digest> {
    let kinds = ErrorKind::ALL.map(|kind| kind.to_string());
    let mut rows =
        vec![[&texts(["algorithm"])[..], &kinds, &BIASES.map(|own| format!("{} ×", own.heading()))].concat()];
    for &MeanLossRow { algorithm, losses, .. } in evaluation.whole_losses() {
        let ratio =
            |measure| evaluation.bias_of(algorithm, measure).map_or(String::new(), |row| format!("{:.2}", row.ratio));
        let by_kind = ErrorKind::ALL.map(|kind| format!("{:.3}", losses.get(kind)));
        rows.push([&texts([algorithm])[..], &by_kind, &BIASES.map(ratio)].concat());
    }
    let reference = evaluation.reference_name();
    let mut notes = vec![format!(
        "On the neurons that it traced, the four losses add up to what a perfect tracing would gain. × is the median ratio to {reference}."
    )];
    if evaluation.algorithms.len() <= FEW_ALGORITHMS {
        notes.extend(evaluation.algorithms.iter().filter_map(|own| verdict::whereabouts(evaluation, own.algorithm)));
    }
    (rows.len() > 1).then(|| Digest {
        title: format!("Why each loses, and its bias, against {reference}"),
        rows,
        notes,
    })
}

/// All that apply, in the order to read them.
pub(crate) fn all(evaluation: &Evaluation) -> Vec<Digest> {
    let rankings = evaluation.leading().into_iter().chain(evaluation.second()).map(|own| ranking(evaluation, own));
    rankings
        .chain([losses_and_bias(evaluation), leads(evaluation), worst_neurons(evaluation)].into_iter().flatten())
        .collect()
}
