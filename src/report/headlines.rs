//! What an analysis comes to, as the terminal and the page both say it first.

use super::against_gold;
use super::text::name;
use crate::analysis::notes::{TOO_CLOSE, order_of_two};
use crate::analysis::{Analysis, Consensus, Member};
use crate::base::error::{Doubt, Problem, ProblemKind};
use crate::score::gold::GoldScores;

/// More tracings than this that share the lead are counted, and not named.
const MOST_NAMED: usize = 3;
/// A measured score this far from the expected one is worth a remark.
const SURPRISE: f64 = 0.1;
/// So is this share of untraced signal.
const MUCH_UNTRACED: f64 = 0.05;
/// The least chance that is called probable.
const PROBABLE: f64 = 0.75;

pub(super) struct Headline {
    pub topic: &'static str,
    /// A name or a figure.
    pub answer: String,
    /// Whole sentences.
    pub detail: String,
}

/// Which member to trust, and how far the consensus. A gold standard puts the consensus's measured figure first.
pub(super) fn of(analysis: &Analysis) -> Vec<Headline> {
    let of_members = best_against_gold(analysis).unwrap_or_else(|| best_by_agreement(analysis));
    let is_lone_with_gold = analysis.members.len() == 1 && analysis.gold.is_some();
    let of_consensus = consensus(analysis).filter(|_| !is_lone_with_gold);
    let in_order =
        if analysis.gold.is_some() { [of_consensus, Some(of_members)] } else { [Some(of_members), of_consensus] };
    in_order.into_iter().flatten().collect()
}

fn parts(gold: GoldScores) -> String {
    format!("cable F1 {:.3}, paths {:.3}", gold.agreement.f1(), gold.agreement.path)
}

fn best_against_gold(analysis: &Analysis) -> Option<Headline> {
    let (best, first) = (against_gold::best_first(analysis)[0], analysis.ranking().next()?);
    let (gold, first_gold) = best.gold.zip(first.gold)?;
    let score = gold.agreement.score();
    if analysis.members.len() == 1 {
        let detail = format!("That is measured, of 1 ({}).", parts(gold));
        return Some(Headline { topic: "Score against the gold standard", answer: format!("{score:.3}"), detail });
    }
    let without = match first_gold.agreement.score() {
        _ if first.id == best.id => "It also ranks first without the gold standard.".to_owned(),
        other => format!("Without the gold standard, {} ranks first; it scores {other:.3}.", name(first)),
    };
    let detail = format!("It scores {score:.3} of 1 ({}). {without}", parts(gold));
    Some(Headline { topic: "Closest to the gold standard", answer: name(best), detail })
}

fn best_by_agreement(analysis: &Analysis) -> Headline {
    let ranking: Vec<&Member> = analysis.ranking().collect();
    let best = ranking[0];
    let independent = ranking.iter().filter(|own| own.kinship.is_none() && !own.is_saved_result).count();
    let leaders = ranking.iter().take_while(|own| best.score - own.score < TOO_CLOSE).count();
    let has_no_common_ground = analysis.warnings.iter().any(|own| {
        own.doubt == Some(Doubt::WeakAgreement) || own.kind == ProblemKind::DifferentCells && own.file.is_none()
    });
    let unknown = |cause: &str| ("cannot be told".to_owned(), cause.to_owned());
    let (answer, detail) = match analysis.chance_of_order {
        _ if ranking.len() == 1 => unknown("There is only one."),
        _ if has_no_common_ground => unknown("They have too little in common."),
        _ if independent <= 1 && analysis.is_of_neurons() => unknown("All stem from one tracing."),
        Some(chance) => {
            let basis = order_of_two(analysis, chance);
            let answer = format!("{} {}", if chance < PROBABLE { "perhaps" } else { "probably" }, name(best));
            (answer, format!("Two tracings cannot outvote each other, so {basis}."))
        }
        _ if independent == 2 || ranking.len() == 2 => unknown("Two cannot outvote each other."),
        _ if leaders == 1 => {
            (name(best), format!("It scores {:.3} of 1, and the next {:.3}.", best.score, ranking[1].score))
        }
        _ => {
            let names = match leaders {
                ..=MOST_NAMED => Vec::from_iter(ranking[..leaders].iter().map(|own| name(own))).join(" or "),
                _ => format!("{}, or any of the next {}", name(best), leaders - 1),
            };
            (names, format!("They score about {:.2} of 1, too close to tell apart.", best.score))
        }
    };
    Headline { topic: if analysis.is_of_neurons() { "Tracing to trust" } else { "Most typical tree" }, answer, detail }
}

/// It goes by the low end of the confidence, since praise that is not earned does the most harm.
fn advice(low_end: f64) -> &'static str {
    match low_end {
        0.85.. => "high: it should need few corrections",
        0.7.. => "moderate: answer its first questions",
        _ => "low: it needs a person",
    }
}

fn consensus(analysis: &Analysis) -> Option<Headline> {
    let Consensus { confidence: expected, confidence_low: low, confidence_high: high, untraced_signal, .. } =
        *analysis.consensus.as_ref()?;
    let Some(gold) = analysis.consensus_gold else {
        let mut detail = format!(
            "It is the score to expect against a gold standard: {low:.2} to {high:.2}, four times in five. Going by the low end, confidence is {}.",
            advice(low)
        );
        if let Some(share) = untraced_signal.filter(|&share| share >= MUCH_UNTRACED) {
            detail += &format!(" {:.0}% of the stack's bright signal is not traced.", 100.0 * share);
        }
        return Some(Headline { topic: "Confidence in the consensus", answer: format!("{expected:.2}"), detail });
    };
    let measured = gold.agreement.score();
    let doubts_gold = |own: &Problem| own.file == analysis.options.gold && own.kind != ProblemKind::Repaired;
    let remark = match measured - expected {
        gap if gap.abs() >= SURPRISE && analysis.warnings.iter().any(doubts_gold) => {
            "; read the warning about the gold standard before you trust either"
        }
        gap if gap <= -SURPRISE => ", which is too high here: go by the measured figure",
        gap if gap >= SURPRISE => ", which is too low here: go by the measured figure",
        _ => "",
    };
    let detail = format!(
        "That is measured, of 1 ({}). Without the gold standard, {expected:.2} ({low:.2} to {high:.2}) was expected{remark}.",
        parts(gold)
    );
    Some(Headline { topic: "The consensus against the gold standard", answer: format!("{measured:.2}"), detail })
}
