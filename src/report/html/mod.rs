//! `report.html`: one file that needs no script, GPU or network.

mod charts;
mod gold;
mod morphometrics;
mod neurons;
pub(crate) mod page;
mod picture;
mod questions;

use std::io::{self, Write};

use page::{Escaped, section};
use picture::Projection;

use super::file::Out;
use super::flags::WithFlags;
use super::text::{abridged, choices, place};
use crate::analysis::Analysis;
use crate::base::numbers::{brief, counted};

const HOTSPOTS_SHOWN: usize = 25;

pub(super) fn comparison(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let what = if analysis.is_of_neurons() { "tracing" } else { "merge tree" };
    match analysis.gold.as_ref().filter(|_| analysis.members.len() == 1) {
        Some(gold) => {
            page::open(out, "Arborage: one tracing against its gold standard")?;
            point_to_warnings(analysis, out)?;
            gold::write(analysis, gold, out)?;
            morphometrics::write(analysis, out)?;
        }
        None => {
            page::open(out, &format!("Arborage: {}", counted(analysis.members.len(), what)))?;
            members_against_each_other(analysis, out)?;
        }
    }
    section(out, "Warnings", "Files that were skipped or repaired, outliers, and reasons to doubt the result.")?;
    page::list(out, &analysis.skipped.iter().chain(&analysis.warnings).map(WithFlags::with_flags).collect::<Vec<_>>())?;
    page::close(out)
}

fn point_to_warnings(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    match analysis.skipped.len() + analysis.warnings.len() {
        0 => Ok(()),
        count => {
            writeln!(
                out,
                "<p class=\"outlier\">Read the end of this page first: it has {}.</p>",
                counted(count, "warning")
            )
        }
    }
}

fn members_against_each_other(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    if analysis.consensus.is_some() {
        for own in super::headlines::of(analysis) {
            writeln!(out, "<p><b>{}: {}.</b> {}</p>", own.topic, Escaped(own.answer), Escaped(own.detail))?;
        }
        point_to_warnings(analysis, out)?;
    }
    let views = Projection::of(crate::report::figure::frame(analysis));
    neurons::average(analysis, &views, out)?;
    if analysis.consensus.is_some() {
        questions::write(analysis, out)?;
    }
    ranking(analysis, out)?;
    writeln!(out, "<p>{}</p>", Escaped(choices(analysis)))?;
    if let Some(gold) = &analysis.gold {
        gold::write(analysis, gold, out)?;
    }
    if analysis.is_of_neurons() {
        morphometrics::write(analysis, out)?;
    }
    findings(analysis, out)?;
    neurons::members(analysis, &views, out)?;
    let how = "How much each pair disagrees, on average, about the depth at which two forks or tips meet. Like members \
        stand together, so a dark block is a family that traces and wires alike.";
    section(out, "Distances between members", how)?;
    charts::heat_map(analysis, out)?;
    let how = "The 1-center, in the middle, is the tree whose farthest member is as near as can be. Each spoke is a \
        member's worst disagreement with it, the interleaving distance, which one wrong junction can set. The thick part \
        is its mean disagreement, on a scale of its own, and with the consensus if there is one. \
        Dashed spokes are outliers, which it was not built from.";
    section(out, "Star plot", how)?;
    charts::star_plot(analysis, out)
}

fn ranking(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let how = if analysis.is_image_counted() {
        "Score, from 0 to 1, is agreement with the consensus, for which the image voted too, less what a tracing owes to its own vote. \
        Precision is the share of a member's cable that the consensus has; recall, the share of the consensus that the \
        member has; paths, how well their wiring agrees; on signal, the share of its cable where the image is bright. \
        Agreement is not truth: a false junction that most members share counts as right."
    } else if analysis.consensus.is_some() {
        "Score, from 0 to 1, is agreement with the consensus, adjusted for how plausible each tracing is by itself. \
        Precision is the share of a member's cable that the consensus \
        has; recall, the share of the consensus that the member has; paths, how well their wiring agrees. Agreement is not \
        truth: an error that most members share counts as right."
    } else {
        "Score, from 0 to 1, is mean consistency with the 1-center, and distance is the interleaving distance to it. \
        Agreement is not truth."
    };
    section(out, "Ranking", how)?;
    let headings: String =
        analysis.figures(&analysis.members[0]).into_iter().map(|(heading, _)| format!("<th>{heading}</th>")).collect();
    writeln!(out, "<table><tr><th>rank</th><th class=\"text\">member</th><th></th>{headings}</tr>")?;
    for member in analysis.ranking() {
        write!(out, "<tr><td>{}</td><td class=\"text\" title=\"{}\">", member.rank, Escaped(member.file.display()))?;
        let note = match (member.other_camp(), member.outlier) {
            (Some(camp), _) => Some(format!("camp {}: with others, it traced something else", camp.number())),
            (None, outlier) => outlier.map(|reason| format!("outlier, {reason}")),
        };
        let reason = note.map(|note| format!("<br><small class=\"outlier\">{note}</small>")).unwrap_or_default();
        write!(
            out,
            "{}{reason}</td><td>{}</td>",
            Escaped(abridged(&member.short_name, 34)),
            page::bar(0.0, member.score)
        )?;
        analysis.figures(member).into_iter().try_for_each(|(_, cell)| write!(out, "<td>{cell}</td>"))?;
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</table>")
}

fn findings(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    if analysis.consensus.is_none() {
        section(
            out,
            "Suggested relabellings",
            "Swaps of two labels in one member, and the share of the variation that each would remove.",
        )?;
        let words = analysis.suggestions.iter().take(5).map(|swap| {
            let ([a, b], member) = (swap.labels.map(|label| analysis.label_name(label)), analysis.member(swap.member));
            format!("{a} and {b} in {}: {}%", member.short_name, brief(100.0 * swap.gain))
        });
        return page::list(out, &words.collect::<Vec<_>>());
    }
    let how = format!(
        "Where single members part from the consensus, worst first. Cable is the length that is missing, extra or joined wrongly; support is \
        the share of the vote against the member there. hotspots.csv has all {}.",
        analysis.hotspots.len()
    );
    section(out, "Hot spots", &how)?;
    writeln!(
        out,
        "<table><tr><th>rank</th><th class=\"text\">member</th><th>kind</th><th>x, y, z</th><th>node</th><th>cable</th><th>support</th></tr>"
    )?;
    for (spot, rank) in analysis.hotspots.iter().take(HOTSPOTS_SHOWN).zip(1..) {
        write!(
            out,
            "<tr><td>{rank}</td><td class=\"text\">{}</td><td>{}</td>",
            Escaped(&analysis.member(spot.member).short_name),
            spot.word()
        )?;
        writeln!(
            out,
            "<td>{}</td><td>{}</td><td>{}</td><td>{:.2}</td></tr>",
            place(analysis, spot.position),
            spot.node,
            brief(spot.cable),
            spot.support
        )?;
    }
    writeln!(out, "</table>")
}
