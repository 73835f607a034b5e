//! The short account of an analysis that a terminal shows.

use std::io::{self, Write};

use super::headlines::{self, Headline};
use super::{against_gold, figure};
use crate::analysis::{Analysis, ImageVote, Member};
use crate::base::numbers::{brief, counted};
use crate::geometry::Point;
use crate::morphometry::summary::Morphometric;
use crate::score::hotspots::Hotspot;
use crate::tables::Role;

const QUESTIONS_SHOWN: usize = 3;
const BRANCHES_SHOWN: usize = 3;
const HOTSPOTS_SHOWN: usize = 3;
const WIDEST_NAME: usize = 32;
/// The rows that a long ranking keeps at its top and at its bottom.
const ENDS: [usize; 2] = [6, 3];

/// How much the terminal is told.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// What fits on one.
    Screen,
    All,
}

/// A file name must not be able to move the cursor or recolour the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .flat_map(|c| if c.is_control() && c != '\n' { c.escape_default().collect() } else { vec![c] })
        .collect()
}

/// `name` cut in the middle to at most `width` characters.
pub fn abridged(name: &str, width: usize) -> String {
    let letters: Vec<char> = printable(name).replace('\n', " ").chars().collect();
    if letters.len() <= width {
        return letters.into_iter().collect();
    }
    let head = width * 2 / 5;
    letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - (width - head).saturating_sub(1)..]).collect()
}

/// At most `most` of `names`, and how many more there are.
pub(crate) fn listed(mut names: Vec<String>, most: usize) -> String {
    if names.len() > most {
        let unnamed = names.split_off(most).len();
        names.push(format!("and {unnamed} more"));
    }
    names.join(", ")
}

/// A position in the user's frame, fine enough to find the place.
pub(super) fn place(analysis: &Analysis, point: Point) -> String {
    let decimals =
        analysis.choices.tolerance.map_or(3.0, |tolerance| (1.0 - tolerance.log10().floor()).clamp(0.0, 12.0)) as usize;
    analysis
        .options
        .unscaled(point)
        .iter()
        .map(|coordinate| format!("{coordinate:.decimals$}"))
        .map(|text| if text.contains(|digit| ('1'..='9').contains(&digit)) { text } else { text.replace('-', "") })
        .collect::<Vec<_>>()
        .join(", ")
}

/// The automatic choices, in a sentence.
pub(super) fn choices(analysis: &Analysis) -> String {
    let choices = &analysis.choices;
    let pivot = choices.pivot.map_or("the consensus", |pivot| &analysis.member(pivot).short_name);
    let mut parts = vec![format!("Method {}", choices.method), format!("branches matched to those of {pivot}")];
    parts.extend(choices.soma.map(|soma| format!("soma at {}", place(analysis, soma))));
    let lengths = [
        ("tolerance", choices.tolerance),
        ("join gap", choices.join_gap),
        ("tolerance against gold", choices.gold_tolerance),
    ];
    let yardstick = analysis.yardstick();
    parts.extend(lengths.iter().filter_map(|&(what, length)| Some(format!("{what} {}", yardstick.show(length?)))));
    parts.extend(analysis.image_vote.map(|vote| match vote {
        ImageVote::Counted => "the image voted".to_owned(),
        ImageVote::Projection => "the image had no vote, being a projection".to_owned(),
        ImageVote::Off | ImageVote::Misfit => "the image had no vote".to_owned(),
    }));
    let count = analysis.options.answers.len();
    if count > 0 && analysis.consensus.is_some() {
        let files = analysis.options.answer_files().into_iter().flatten();
        let files = Vec::from_iter(files.map(|file| file.display().to_string()));
        let origin = if files.is_empty() { String::new() } else { format!(" from {}", files.join(" and ")) };
        parts.push(counted(count, "answer") + &origin);
    }
    parts.join("; ") + "." + &yardstick.hint().map(|hint| format!(" {hint}")).unwrap_or_default()
}

/// Lines of aligned cells. The columns `text` are set left, and the others right.
pub(crate) fn table(rows: &[Vec<String>], text: &[usize], out: &mut impl Write) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    for row in rows {
        let cell = |(column, (cell, width)): (usize, (&String, &usize))| {
            if text.contains(&column) { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        writeln!(out, "{}", row.iter().zip(&widths).enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// A [`table`] of ranked rows under their headings. On a screen, a long one shows only its ends.
pub(crate) fn ranking(rows: &[Vec<String>], text: &[usize], extent: Extent, out: &mut impl Write) -> io::Result<()> {
    let (top, bottom) = (1 + ENDS[0], rows.len().saturating_sub(ENDS[1]));
    if extent == Extent::All || bottom <= top + 3 {
        return table(rows, text, out);
    }
    let mut gap = vec![String::new(); rows[0].len()];
    gap[text[0]] = format!("… {} more (--verbose)", bottom - top);
    table(&[&rows[..top], &[gap], &rows[bottom..]].concat(), text, out)
}

pub(super) fn name(member: &Member) -> String {
    abridged(&member.short_name, WIDEST_NAME)
}

fn located(analysis: &Analysis, spots: &[Hotspot], out: &mut impl Write) -> io::Result<()> {
    for spot in spots.iter().take(HOTSPOTS_SHOWN) {
        let (member, at) = (name(analysis.member(spot.member)), place(analysis, spot.position));
        let cable = analysis.yardstick().show(spot.cable);
        writeln!(out, "  {member}: {} at {at} (node {}), {cable} of cable", spot.word(), spot.node)?;
    }
    Ok(())
}

fn gold_errors(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    if !analysis.gold_errors.is_empty() {
        let count = analysis.gold_errors.len();
        writeln!(out, "\nThe largest errors against the gold standard ({count} in gold-errors.csv):")?;
    }
    located(analysis, &analysis.gold_errors, out)
}

/// The consensus's length and tips, in a sentence, if they have intervals.
pub(super) fn consensus_size(analysis: &Analysis) -> Option<String> {
    let rows = analysis.morphometric_rows();
    let figure = |measure: Morphometric| {
        let row = rows.iter().find(|row| row.role == Role::Consensus && row.measure == measure)?;
        let [value, low, high] = [row.value, row.low?, row.high?].map(|own| measure.show(own));
        Some((value, format!("({low} to {high})")))
    };
    let (cable, tips) = figure(Morphometric::CableLength).zip(figure(Morphometric::Tips))?;
    Some(format!(
        "The consensus, with 80% intervals for the real neuron: cable {} {}, tips {} {}.",
        analysis.yardstick().after(&cable.0),
        cable.1,
        tips.0,
        tips.1
    ))
}

pub(crate) fn write(analysis: &Analysis, extent: Extent, out: &mut impl Write) -> io::Result<()> {
    if analysis.members.len() == 1 && analysis.gold.is_some() {
        // A tracing that is alone agrees with itself, which must not be printed as a score.
        table(&against_gold::rows(analysis), &[0], out)?;
        writeln!(out, "\nThe four losses add up to what the gold score falls short of 1.")?;
        writeln!(out, "{}", against_gold::tolerance(analysis))?;
        return gold_errors(analysis, out);
    }
    for Headline { topic, answer, detail } in headlines::of(analysis) {
        writeln!(out, "{topic}: {answer}. {}", printable(&detail))?;
    }
    writeln!(out)?;
    members(analysis, extent, out)?;
    consensus_size(analysis).iter().try_for_each(|size| writeln!(out, "{size}"))?;
    writeln!(out, "{}", printable(&choices(analysis)))?;
    inconsistent_branches(analysis, extent, out)?;
    questions(analysis, out)?;
    // On a screen, the inconsistent branches stand for the hot spots, which are mostly the same places.
    let has_other_places = analysis.members.len() > 1 || !analysis.gold_errors.is_empty();
    if !analysis.hotspots.is_empty() && (!has_other_places || extent == Extent::All) {
        let what = if analysis.members.len() == 1 { "it is most in doubt" } else { "single tracings differ most" };
        writeln!(out, "\nWhere {what} ({} in all):", counted(analysis.hotspots.len(), "hot spot"))?;
        located(analysis, &analysis.hotspots, out)?;
    }
    gold_errors(analysis, out)?;
    best_suggestion(analysis, out)
}

fn members(analysis: &Analysis, extent: Extent, out: &mut impl Write) -> io::Result<()> {
    let first = ["rank", if analysis.is_of_neurons() { "tracing" } else { "tree" }].map(str::to_owned);
    let mut rows = vec![[&first[..], &analysis.headings(), &[String::new()]].concat()];
    for member in analysis.ranking() {
        let cells = analysis.figures(member).into_iter().map(|(_, cell)| cell);
        let note = remark(analysis, member).unwrap_or_default();
        rows.push([member.rank.to_string(), name(member)].into_iter().chain(cells).chain([note]).collect());
    }
    ranking(&rows, &[1, rows[0].len() - 1], extent, out)?;
    let reference = if analysis.is_image_counted() {
        "agreement with the consensus (the neuron that the tracings and the image vote for), less a tracing's own pull on it"
    } else if analysis.consensus.is_some() {
        "agreement with the consensus (the neuron that the tracings vote for) and plausibility"
    } else {
        "mean consistency with the 1-center (the tree in the middle of them all)"
    };
    writeln!(out, "\nScore is {reference}, from 0 to 1. Agreement is not truth.")?;
    let what = if analysis.consensus.is_some() {
        "Consistency, from 0 to 1, and distance are against the 1-center (the median of their merge trees)"
    } else {
        "Distance is the interleaving distance to it"
    };
    writeln!(out, "{what}; {}.", figure::parameters(analysis))
}

/// On a screen, the worst of the members that the 1-center was built from. Otherwise, the worst of each member.
fn inconsistent_branches(analysis: &Analysis, extent: Extent, out: &mut impl Write) -> io::Result<()> {
    let mut shown = Vec::new();
    for member in analysis.ranking().filter(|member| member.in_center || extent == Extent::All) {
        shown.extend(member.cable_consistency.branches.iter().take(BRANCHES_SHOWN).map(|branch| (member, branch)));
    }
    if shown.is_empty() || analysis.members.len() == 1 {
        return Ok(());
    }
    if extent == Extent::Screen {
        shown.sort_by(|a, b| b.1.cable_lost().total_cmp(&a.1.cable_lost()));
        shown.truncate(BRANCHES_SHOWN);
    }
    let count: usize = analysis.members.iter().map(|member| member.cable_consistency.branches.len()).sum();
    writeln!(out, "\nThe least consistent branches ({count} in consistency.csv):")?;
    for (member, branch) in shown {
        let kind = branch.kind.map(|kind| format!("{kind} ")).unwrap_or_default();
        let at = place(analysis, branch.position);
        let length = analysis.yardstick().show(branch.length);
        writeln!(
            out,
            "  {}: {kind}at {at} (node {}), {length} long, consistency {:.2}",
            name(member),
            branch.node,
            branch.consistency
        )?;
    }
    Ok(())
}

/// What sets a member apart, in a few words.
pub(super) fn remark(analysis: &Analysis, member: &Member) -> Option<String> {
    match (member.other_camp(), member.outlier) {
        (Some(camp), _) => Some(format!("camp {}", camp.number())),
        (None, Some(_)) => Some("outlier".to_owned()),
        (None, None) => member.kinship.map(|kinship| {
            let tie = if kinship.is_copy { "copy" } else { "version" };
            format!("{tie} of {}", name(analysis.member(kinship.with)))
        }),
    }
}

fn questions(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    if !analysis.questions.is_empty() {
        let count = counted(analysis.questions.len(), "question");
        let doubt = analysis.yardstick().show(analysis.cable_in_doubt);
        writeln!(
            out,
            "\nLook here first ({count}, with about {doubt} of cable in doubt; answer in the report or the viewer):"
        )?;
    }
    for question in analysis.questions.iter().take(QUESTIONS_SHOWN) {
        let (at, words) = (place(analysis, question.position()), abridged(&analysis.describe(question), 400));
        writeln!(out, "  At {at}: {words}")?;
    }
    Ok(())
}

fn best_suggestion(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    let Some(best) = analysis.suggestions.first() else { return Ok(()) };
    let [a, b] = best.labels.map(|label| printable(analysis.label_name(label)));
    let (member, gain) = (name(analysis.member(best.member)), brief(100.0 * best.gain));
    writeln!(out, "\nSwapping labels {a} and {b} in {member} would remove {gain}% of the variation.")
}
