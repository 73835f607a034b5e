//! The short account of an analysis that a terminal shows.

use std::io::{self, Write};

use super::against_gold;
use crate::analysis::Consensus;
use crate::analysis::{Analysis, ImageVote, Member};
use crate::base::numbers::{brief, counted};
use crate::geometry::Point;
use crate::morphometry::summary::Morphometric;
use crate::score::hotspots::Hotspot;
use crate::tables::Role;

const QUESTIONS_SHOWN: usize = 3;
const HOTSPOTS_SHOWN: usize = 3;
const WIDEST_NAME: usize = 40;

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
    parts.extend(choices.tolerance.map(|tolerance| format!("tolerance {}", brief(tolerance))));
    parts.extend(choices.join_gap.map(|gap| format!("join gap {}", brief(gap))));
    parts.extend(choices.gold_tolerance.map(|tolerance| format!("tolerance against gold {}", brief(tolerance))));
    parts.extend(choices.unit.map(|unit| format!("lengths in {unit}")));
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
    parts.join("; ") + "."
}

/// How far to trust the consensus, in a sentence.
pub(super) fn confidence(consensus: &Consensus) -> String {
    let advice = match consensus.confidence {
        0.85.. => "high: it should need few corrections",
        0.7.. => "moderate: answer its first questions",
        _ => "low: it needs a person",
    };
    format!("Confidence in the consensus: {:.2}, which is {advice}.", consensus.confidence)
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

pub(super) fn name(member: &Member) -> String {
    abridged(&member.short_name, WIDEST_NAME)
}

fn located(analysis: &Analysis, spots: &[Hotspot], out: &mut impl Write) -> io::Result<()> {
    for spot in spots.iter().take(HOTSPOTS_SHOWN) {
        let (member, at) = (name(analysis.member(spot.member)), place(analysis, spot.position));
        writeln!(out, "  {member}: {} at {at} (node {}), cable length {}", spot.word(), spot.node, brief(spot.cable))?;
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
fn consensus_size(analysis: &Analysis) -> Option<String> {
    let rows = analysis.morphometric_rows();
    let figure = |measure: Morphometric| {
        let row = rows.iter().find(|row| row.role == Role::Consensus && row.measure == measure)?;
        let [value, low, high] = [row.value, row.low?, row.high?].map(|own| measure.show(own));
        Some(format!("{} {value} ({low} to {high})", measure.heading()))
    };
    let (cable, tips) = figure(Morphometric::CableLength).zip(figure(Morphometric::Tips))?;
    Some(format!("The consensus, with 80% intervals for the real neuron: {cable}, {tips}."))
}

pub(crate) fn write(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    if analysis.members.len() > 1 || analysis.gold.is_none() {
        return comparison(analysis, out);
    }
    // A tracing that is alone agrees with itself, which must not be printed as a score.
    table(&against_gold::rows(analysis), &[0], out)?;
    writeln!(out, "\nThe four losses add up to what the gold score falls short of 1.")?;
    writeln!(out, "{}", against_gold::tolerance(analysis))?;
    gold_errors(analysis, out)
}

fn comparison(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    let headings = analysis.figures(&analysis.members[0]).into_iter().map(|(heading, _)| heading);
    let mut rows = vec![
        ["rank", if analysis.is_of_neurons() { "tracing" } else { "tree" }]
            .into_iter()
            .chain(headings)
            .chain([""])
            .map(str::to_owned)
            .collect::<Vec<_>>(),
    ];
    for member in analysis.ranking() {
        let note = match (member.other_camp(), member.outlier, member.kinship) {
            (Some(camp), ..) => format!("camp {}", camp.number()),
            (None, Some(_), _) => "outlier".to_owned(),
            (None, None, Some(kinship)) => {
                format!(
                    "{} of {}",
                    if kinship.is_copy { "copy" } else { "version" },
                    name(analysis.member(kinship.with))
                )
            }
            (None, None, None) => String::new(),
        };
        let cells = analysis.figures(member).into_iter().map(|(_, cell)| cell);
        rows.push([member.rank.to_string(), name(member)].into_iter().chain(cells).chain([note]).collect());
    }
    table(&rows, &[1, rows[0].len() - 1], out)?;
    let reference = if analysis.is_image_counted() {
        "agreement with the consensus (the neuron that the tracings and the image vote for), less a tracing's own pull on it"
    } else if analysis.consensus.is_some() {
        "agreement with the consensus (the neuron that the tracings vote for) and plausibility"
    } else {
        "mean consistency with the 1-center (the tree in the middle of them all)"
    };
    writeln!(out, "\nScore is {reference}, from 0 to 1. Agreement is not truth.")?;
    writeln!(out, "{}", printable(&choices(analysis)))?;
    if let Some(consensus) = &analysis.consensus {
        writeln!(out, "{}", confidence(consensus))?;
    }
    if let Some(size) = consensus_size(analysis) {
        writeln!(out, "{size}")?;
    }
    if let Some(gold) = analysis.consensus_gold {
        writeln!(out, "The consensus against gold: F1 {:.3}, paths {:.3}.", gold.agreement.f1(), gold.agreement.path)?;
    }
    if !analysis.questions.is_empty() {
        let (count, doubt) = (analysis.questions.len(), brief(analysis.cable_in_doubt));
        writeln!(
            out,
            "\nLook here first ({count} questions, with about {doubt} of cable in doubt; arborage-view --review asks them):"
        )?;
    }
    for question in analysis.questions.iter().take(QUESTIONS_SHOWN) {
        writeln!(
            out,
            "  At {}: {}",
            place(analysis, question.position()),
            abridged(&analysis.describe(question), 400)
        )?;
    }
    if !analysis.hotspots.is_empty() {
        let what = if analysis.members.len() == 1 { "it is most in doubt" } else { "single tracings differ most" };
        writeln!(out, "\nWhere {what} ({} hot spots in all):", analysis.hotspots.len())?;
    }
    located(analysis, &analysis.hotspots, out)?;
    gold_errors(analysis, out)?;
    if let Some(best) = analysis.suggestions.first() {
        let ([a, b], member) =
            (best.labels.map(|label| printable(analysis.label_name(label))), name(analysis.member(best.member)));
        writeln!(
            out,
            "\nSwapping labels {a} and {b} in {member} would remove {}% of the variation.",
            brief(100.0 * best.gain)
        )?;
    }
    Ok(())
}
