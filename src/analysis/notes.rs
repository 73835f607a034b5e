//! What a reader should know before trusting an analysis.

use super::{Analysis, Member};
use crate::base::error::{Doubt, Problem, ProblemKind};
use crate::base::numbers::rounded_to;
use crate::base::statistics::{median, share};
use crate::geometry::Point;
use crate::options::{Method, Options, Sweep};
use crate::prepare::kinship::{Electorate, Quorum};
use crate::score::agreement::Agreement;
use crate::score::outliers::Outlier;
use crate::source::neuron::Neuron;

/// Scores this close can change places when one member is added or taken away.
pub(crate) const TOO_CLOSE: f64 = 0.01;
/// Below this best score, even the best member is mostly unlike the consensus.
const WEAK_AGREEMENT: f64 = 0.5;
/// A member's fragments are worth a warning when this share of its cable is in them.
const MUCH_LEFT_OUT: f64 = 0.1;
/// And so is this share of cable that is drawn twice.
const MUCH_DRAWN_TWICE: f64 = 0.25;
/// No higher chance is stated for the order of two: too few such pairs were seen to bear it out.
const SUREST_OF_TWO: f64 = 0.9;

pub(super) fn about(analysis: &Analysis) -> Vec<Problem> {
    let mut notes = Vec::new();
    if analysis.members.len() == 1 {
        notes.push(Problem::about(
            Doubt::FewVoters,
            match analysis.gold {
                Some(_) => "with one tracing only the gold columns mean anything",
                None if analysis.is_image_counted() => {
                    "with one tracing the score means nothing; the image checks its cable, but hardly its wiring"
                }
                None => "with one input there is nothing to compare; give more",
            },
        ));
    }
    notes.extend(about_unused_options(analysis).map(Problem::doubt));
    notes
}

pub(super) fn left_out(neuron: &Neuron) -> Option<Problem> {
    let apart = share(neuron.cable_left_out(), neuron.cable_length());
    (apart >= MUCH_LEFT_OUT).then(|| {
        Problem::about(
            Doubt::Fragments,
            format!("{:.0}% of the cable does not reach the soma within `join_gap`", 100.0 * apart),
        )
    })
}

pub(super) fn rival_soma(analysis: &Analysis, rival: Point) -> Problem {
    let [x, y, z] = <[f64; 3]>::from(analysis.options.unscaled(rival)).map(|along| rounded_to(along, 5));
    let evidence = if analysis.members.len() == 1 { "the widest node lies" } else { "other roots or wide nodes lie" };
    Problem::about(Doubt::Soma, format!("the soma is uncertain: {evidence} at {x},{y},{z} instead; `soma` settles it"))
}

/// Only neurons have a vote.
pub(super) fn about_the_vote(analysis: &Analysis, electorate: &Electorate) -> Vec<Problem> {
    let mut notes = Vec::new();
    let shares_vote = analysis.consensus.is_some();
    for member in &analysis.members {
        let mut say = |problem: Problem| notes.push(problem.in_file(&member.file));
        if let Some(kinship) = member.kinship {
            let other = analysis.member(kinship.with).file.display();
            let vote = if shares_vote && (kinship.is_copy || !electorate.has_one_origin) {
                "; they share one vote"
            } else {
                ""
            };
            let cause = if kinship.is_copy {
                format!("is a copy of {other}{vote}")
            } else {
                format!(
                    "is a version of {other}, with {:.0}% of its cable exactly the same{vote}",
                    100.0 * kinship.shared
                )
            };
            say(Problem::general(cause).of_kind(ProblemKind::Related));
        }
        if member.outlier == Some(Outlier::OtherCamp) {
            continue;
        }
        if let Some(doubt) = drawn_twice(member).filter(|_| member.outlier.is_none()) {
            say(doubt);
        }
        if let Some(reason) = member.outlier {
            let fate = if member.in_center { "kept in" } else { "left out of" };
            let cause = format!("outlier, {fate} the average tree or 1-center ({reason})");
            say(Problem::general(cause).of_kind(ProblemKind::Outlier));
        } else if let Some(doubt) = member.shape.neuron().and_then(left_out) {
            say(doubt);
        }
    }
    notes.extend(about_camps(analysis).into_iter().map(|cause| Problem::about(Doubt::Camps, cause)));
    if analysis.members.len() > 1 {
        notes.extend(about_ranking(analysis, electorate));
    }
    notes
}

fn drawn_twice(member: &Member) -> Option<Problem> {
    let twice = share(member.cable_drawn_twice?, member.shape.neuron()?.cable_length());
    (twice >= MUCH_DRAWN_TWICE)
        .then(|| Problem::about(Doubt::DrawnTwice, format!("{:.0}% of the cable is drawn twice", 100.0 * twice)))
}

fn about_camps(analysis: &Analysis) -> Vec<String> {
    let camps = analysis.camps();
    let mut notes = Vec::new();
    if !camps.is_empty() {
        notes
            .push(format!("the tracings form {} camps that traced different things; look at one of each", camps.len()));
    }
    for (members, number) in camps.iter().zip(1..) {
        let usual =
            |figure: fn(Agreement) -> f64| median(members.iter().filter_map(|member| member.agreement).map(figure));
        let (has, beyond) = (100.0 * usual(|own| own.recall), 100.0 - 100.0 * usual(|own| own.precision));
        let names: Vec<&str> = members.iter().map(|member| member.short_name.as_str()).collect();
        notes.push(format!(
            "camp {number} has {has:.0}% of the consensus, and {beyond:.0}% of its cable elsewhere: {}",
            names.join(", ")
        ));
    }
    notes
}

/// What the order of two independent tracings rests on, and how sure it is.
pub(crate) fn order_of_two(analysis: &Analysis, chance: f64) -> String {
    format!(
        "the order rests on {}: a chance of about {:.0}% that {} is the better",
        if analysis.is_image_counted() { "the image" } else { "their shapes alone, which is weak evidence" },
        5.0 * (20.0 * chance.min(SUREST_OF_TWO)).round(),
        analysis.ranking().next().map_or("", |best| &best.short_name)
    )
}

fn about_ranking(analysis: &Analysis, electorate: &Electorate) -> Vec<Problem> {
    let ranking: Vec<_> = analysis.ranking().collect();
    let mut notes = Vec::new();
    if electorate.has_one_origin {
        notes.push(Problem::doubt(
            "all files stem from one tracing: the result shows how they differ, not which is right",
        ));
    } else if electorate.quorum() == Quorum::Pair {
        let who = if ranking.len() == 2 { "two tracings" } else { "two independent tracings" };
        let cause = match analysis.chance_of_order {
            Some(chance) => format!("{who} cannot outvote each other, so {}", order_of_two(analysis, chance)),
            None => format!("{who} cannot outvote each other: the result shows how they differ, not which is right"),
        };
        notes.push(Problem::about(Doubt::FewVoters, cause));
    } else if analysis.choices.method == Method::Paper {
        notes.push(Problem::doubt("the paper's method ranks real tracings poorly; prefer the default"));
    } else {
        let voters = electorate.heads().into_iter().filter(|&head| analysis.members[head].outlier.is_none()).count();
        if voters < 5 {
            let who =
                if electorate.relatives.iter().any(Option::is_some) { "independent tracings" } else { "tracings" };
            let cause = match voters {
                ..=1 => "only one tracing votes, since the others are outliers: nothing checks it".to_owned(),
                _ => format!("only {voters} {who} vote, which is few: an error that two share can pass for the truth"),
            };
            notes.push(Problem::about(Doubt::FewVoters, cause));
        }
        let leaders = ranking.iter().take_while(|member| ranking[0].score - member.score < TOO_CLOSE).count();
        if leaders > 1 {
            let cause = format!("the best {leaders} score within {TOO_CLOSE} of each other, too close to tell apart");
            notes.push(Problem::about(Doubt::CloseScores, cause));
        }
    }
    if analysis.consensus.is_some() && ranking[0].score < WEAK_AGREEMENT {
        let cause = "no tracing agrees well with the others: check that all trace one cell in one frame";
        notes.push(Problem::about(Doubt::WeakAgreement, cause));
    }
    notes
}

fn about_unused_options(analysis: &Analysis) -> Option<String> {
    let (options, default) = (&analysis.options, Options::default());
    let (flags, members): (&[_], _) = if analysis.is_of_neurons() {
        if !options.metrics.is_empty() && analysis.gold.is_none() {
            return Some("`metrics`: no effect without `gold`".into());
        }
        if options.per_node && analysis.consensus.is_none() {
            return Some("`per_node`: no effect under the paper's method".into());
        }
        (&[(options.field.is_some(), "`field`"), (options.sweep != Sweep::Sublevel, "`sweep`")], "neurons")
    } else {
        let flags = &[
            (options.method == Some(Method::Robust), "`method` robust"),
            (options.align, "`align`"),
            (options.per_node, "`per_node`"),
            (options.soma.is_some(), "`soma`"),
            (options.tolerance.is_some(), "`tolerance`"),
            (options.join_gap.is_some(), "`join_gap`"),
            (options.scale != default.scale, "`scale`"),
            (options.unit.is_some(), "`unit`"),
            (options.sholl_step.is_some(), "`sholl_step`"),
            (!options.types.is_empty(), "`types`"),
        ];
        (&flags.clone(), "merge trees and fields")
    };
    let unused: Vec<_> = flags.iter().filter(|(is_set, _)| *is_set).map(|&(_, flag)| flag).collect();
    (!unused.is_empty()).then(|| format!("{}: no effect on {members}", unused.join(", ")))
}
