//! What a reader should know before trusting an analysis.

use super::Analysis;
use crate::error::Problem;
use crate::options::{Method, Options, Sweep};

/// Scores this close can change places when one member is added or taken away.
pub(crate) const TOO_CLOSE: f64 = 0.01;
/// Below this best score, even the best member is mostly unlike the consensus.
const WEAK_AGREEMENT: f64 = 0.5;
/// A member's fragments are worth a warning when this share of its cable is in them.
const MUCH_LEFT_OUT: f64 = 0.1;

pub(super) fn about(analysis: &Analysis) -> Vec<Problem> {
    let mut notes = Vec::new();
    for member in &analysis.members {
        let left_out = member
            .shape
            .neuron()
            .map_or(0.0, |neuron| crate::geometry::share(neuron.cable_left_out(), neuron.cable_length()));
        if let Some(reason) = member.outlier {
            let fate = if member.in_center { "kept in" } else { "left out of" };
            notes.push(Problem::of(&member.file, format!("outlier, {fate} the 1-center ({reason})")));
        } else if left_out >= MUCH_LEFT_OUT {
            let cause = format!("{:.0}% of the cable does not reach the soma within --join-gap", 100.0 * left_out);
            notes.push(Problem::of(&member.file, cause));
        }
    }
    notes.extend(about_ranking(analysis).into_iter().chain(about_unused_options(analysis)).map(Problem::general));
    notes
}

fn about_ranking(analysis: &Analysis) -> Vec<String> {
    let ranking: Vec<_> = analysis.ranking().collect();
    let voters = ranking.iter().filter(|member| member.outlier.is_none()).count();
    let leaders = ranking.iter().take_while(|member| ranking[0].score - member.score < TOO_CLOSE).count();
    let mut notes = Vec::new();
    match ranking.len() {
        1 if analysis.gold.is_some() => notes.push("with one member only the gold columns mean anything".into()),
        1 => notes.push("with one member there is nothing to compare; give more".into()),
        _ if !analysis.is_of_neurons() => {}
        2 => notes
            .push("two members cannot outvote each other: the result shows how they differ, not which is right".into()),
        _ if analysis.choices.method == Method::Paper => {
            notes.push("the paper's method ranks real tracings poorly; prefer the default".into())
        }
        _ => {
            if voters < 5 {
                notes.push(format!(
                    "only {voters} members vote, which is few: an error that two share can pass for the truth"
                ));
            }
            if leaders > 1 {
                notes.push(format!(
                    "the best {leaders} members score within {TOO_CLOSE} of each other, too close to tell apart"
                ));
            }
            if ranking[0].score < WEAK_AGREEMENT {
                notes.push(
                    "no member agrees well with the consensus: check that all trace one cell in one frame".into(),
                );
            }
        }
    }
    notes
}

fn about_unused_options(analysis: &Analysis) -> Option<String> {
    let (options, default) = (&analysis.options, Options::default());
    let (flags, members): (&[_], _) = if analysis.is_of_neurons() {
        (&[(options.field.is_some(), "--field"), (options.sweep != Sweep::Sublevel, "--superlevel")], "neurons")
    } else {
        let flags = &[
            (options.method == Some(Method::Robust), "--method robust"),
            (options.soma.is_some(), "--soma"),
            (options.tolerance.is_some(), "--tolerance"),
            (options.join_gap.is_some(), "--join-gap"),
            (options.scale != default.scale, "--scale"),
            (!options.types.is_empty(), "--types"),
        ];
        (&flags.clone(), "merge trees and fields")
    };
    let unused: Vec<_> = flags.iter().filter(|(is_set, _)| *is_set).map(|&(_, flag)| flag).collect();
    (!unused.is_empty()).then(|| format!("{}: no effect on {members}", unused.join(", ")))
}
