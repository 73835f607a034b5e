//! `report.html`: one file that needs no script, GPU or network.

mod charts;
pub(crate) mod page;
mod picture;

use std::io::{self, Write};

use page::{Escaped, section};
use picture::{Canvas, FAINT, Projection, Raster, UNCOVERED, colour, shade};
use rayon::prelude::*;

use super::file::Out;
use super::flags::WithFlags;
use super::text::{abridged, choices, figures, place};
use crate::analysis::{Analysis, Member, Shape};
use crate::numbers::brief;
use crate::score::summary::vertex_values;
use crate::source::neuron::Neuron;

const HOTSPOTS_SHOWN: usize = 25;
/// The members' pictures together stay within about this many bytes.
const PICTURE_BUDGET: usize = 2_500_000;

pub(super) fn comparison(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let what = if analysis.is_of_neurons() { "reconstructions of one neuron" } else { "merge trees" };
    page::open(out, &format!("Arborage: {} {what}", analysis.members.len()))?;
    writeln!(out, "<p>{}</p>", Escaped(choices(analysis)))?;
    let views = Projection::of(crate::figure::frame(analysis));
    ranking(analysis, out)?;
    average(analysis, &views, out)?;
    findings(analysis, out)?;
    members(analysis, &views, out)?;
    let how = "The interleaving distance between each pair, in order of rank: the largest disagreement about the depth at \
        which two labels meet. One wrong junction is enough to make it large. Dark blocks are members that are wired alike.";
    section(out, "Distances between members", how)?;
    charts::heat_map(analysis, out)?;
    let how = "Each spoke is a member's interleaving distance to the 1-center, in the middle: the tree whose farthest \
        member is as near as can be. Dashed spokes are outliers, which it was not built from.";
    section(out, "Star plot", how)?;
    charts::star_plot(analysis, out)?;
    section(out, "Warnings", "Files that were skipped or repaired, outliers, and reasons to doubt the result.")?;
    page::list(out, &analysis.skipped.iter().chain(&analysis.warnings).map(WithFlags::with_flags).collect::<Vec<_>>())?;
    page::close(out)
}

fn ranking(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let how = if analysis.consensus.is_some() {
        "Score, from 0 to 1, is agreement with the consensus. Precision is the share of a member's cable that the consensus \
        has; recall, the share of the consensus that the member has; paths, how well their wiring agrees. Agreement is not \
        truth: an error that most members share counts as right."
    } else {
        "Score, from 0 to 1, is mean consistency with the 1-center, and distance is the interleaving distance to it. \
        Agreement is not truth."
    };
    section(out, "Ranking", how)?;
    let headings: String =
        figures(&analysis.members[0]).into_iter().map(|(heading, _)| format!("<th>{heading}</th>")).collect();
    writeln!(out, "<table><tr><th>rank</th><th class=\"text\">member</th><th></th>{headings}</tr>")?;
    for member in analysis.ranking() {
        write!(out, "<tr><td>{}</td><td class=\"text\" title=\"{}\">", member.rank, Escaped(member.file.display()))?;
        let reason = member
            .outlier
            .map(|reason| format!("<br><small class=\"outlier\">outlier, {reason}</small>"))
            .unwrap_or_default();
        write!(
            out,
            "{}{reason}</td><td>{}</td>",
            Escaped(abridged(&member.short_name, 34)),
            page::bar(0.0, member.score)
        )?;
        figures(member).into_iter().try_for_each(|(_, cell)| write!(out, "<td>{cell}</td>"))?;
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</table>")
}

/// `values` has one for each vertex, unless no label covers it.
fn draw_shape(views: &[Projection], side: usize, shape: &Shape, values: &[Option<f64>]) -> Vec<Raster> {
    let mut canvas = Canvas::new(views, side, shape.rough_piece_count());
    shape.each_piece(|piece| {
        let ends = piece.edge.and_then(|edge| values[edge.index()].zip(values[shape.tree().parent(edge)?.index()]));
        let entry = |along: f32| ends.map_or(UNCOVERED, |(low, high)| shade(low + (high - low) * f64::from(along)));
        canvas.line(piece.ends, [entry(piece.along[0]), entry(piece.along[1])]);
    });
    canvas.finish()
}

/// `entry` gives each node's place in the palette.
fn draw_cable(views: &[Projection], side: usize, neuron: &Neuron, entry: impl Fn(usize) -> u8) -> Vec<Raster> {
    let mut canvas = Canvas::new(views, side, neuron.nodes.len());
    for (node, up) in neuron.edges() {
        canvas.line([neuron.nodes[node].position, neuron.nodes[up].position], [entry(node), entry(up)]);
    }
    canvas.finish()
}

/// The views as `img` elements, made smaller until they fit in `budget` bytes.
fn images(views: &[Projection], rasters: Vec<Raster>, budget: usize) -> String {
    let image = |(view, raster): (&Projection, &Raster)| {
        format!("<img alt=\"{0}\" title=\"{0}\" src=\"{1}\">", view.name(), raster.address())
    };
    let elements: String = views.iter().zip(&rasters).map(image).collect();
    let can_shrink = rasters.iter().any(|raster| raster.entries.len() > 1000);
    if elements.len() > budget && can_shrink {
        images(views, rasters.iter().map(Raster::halved).collect(), budget)
    } else {
        elements
    }
}

fn average(analysis: &Analysis, views: &[Projection], out: &mut Out) -> io::Result<()> {
    let names = views.iter().map(Projection::name).collect::<Vec<_>>().join("; then ");
    let rasters = if let Some(consensus) = &analysis.consensus {
        let how = format!(
            "The neuron that the members vote for, coloured by the share of the vote behind each part. Views: {names}."
        );
        section(out, "Consensus", &how)?;
        charts::key(out, ("no member", 0.0), ("all members", 1.0), "")?;
        draw_cable(views, 480, &consensus.neuron, |node| shade(consensus.support[node].into()))
    } else {
        section(
            out,
            "1-center",
            &format!("The structural average, coloured by the members' mean consistency with it. Views: {names}."),
        )?;
        charts::key(out, ("0", 0.0), ("1", 1.0), "")?;
        draw_shape(
            views,
            480,
            &analysis.center.shape,
            &analysis.center.spreads.iter().map(|spread| Some(spread.mean)).collect::<Vec<_>>(),
        )
    };
    writeln!(out, "<figure class=\"wide\">{}</figure>", images(views, rasters, PICTURE_BUDGET / 3))?;
    if let Some(gold) = analysis.consensus_gold {
        writeln!(
            out,
            "<p>Against the gold standard: cable F1 {:.3}, path agreement {:.3}.</p>",
            gold.agreement.f1(),
            gold.agreement.path
        )?;
    }
    Ok(())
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
        "Where a proofreader should look, worst first. Cable is the length that is missing, extra or joined wrongly; support is \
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
            spot.kind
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

fn members(analysis: &Analysis, views: &[Projection], out: &mut Out) -> io::Result<()> {
    let reference = if analysis.consensus.is_some() { "the consensus" } else { "the 1-center" };
    section(
        out,
        "Members",
        &format!(
            "Each member, coloured by its consistency with {reference}: orange marks branching that differs from it."
        ),
    )?;
    let swatch = |entry: u8, words: &str| format!(" &nbsp; <i style=\"background:#{:x}\"></i>{words}", colour(entry));
    let count = analysis.members.len();
    let side = if count <= 60 { 300 } else { 150 };
    let behind = analysis.consensus.as_ref().map(|consensus| draw_cable(views, side, &consensus.neuron, |_| FAINT));
    let greys = swatch(UNCOVERED, "cable that no label covers")
        + &behind.as_ref().map(|_| swatch(FAINT, "the consensus")).unwrap_or_default();
    charts::key(out, ("0", 0.0), ("1", 1.0), &greys)?;
    let card = |member: &&Member| {
        let values = vertex_values(
            member.shape.labelled(),
            member.consensus_consistency.as_ref().unwrap_or(&member.consistency),
        );
        let mut own = draw_shape(views, side, &member.shape, &values);
        if let Some(behind) = &behind {
            own = own.into_iter().zip(behind).map(|(own, behind)| own.over(behind)).collect();
        }
        let images = images(views, own, PICTURE_BUDGET / count);
        format!(
            "<figure><figcaption><b>{}</b> {} · {:.3}</figcaption>{images}</figure>\n",
            member.rank,
            Escaped(abridged(&member.short_name, 17)),
            member.score
        )
    };
    let cards: String = analysis.ranking().collect::<Vec<_>>().par_iter().map(card).collect();
    writeln!(out, "<div class=\"cards\">\n{cards}</div>")
}
