//! The pictures of the consensus or 1-center, and of each member.

use std::io::{self, Write};

use rayon::prelude::*;

use super::charts;
use super::page::{Escaped, section};
use super::picture::{Canvas, FAINT, LACKED, Palette, Projection, Raster, UNCOVERED, colour, over, shade};
use crate::analysis::{Analysis, Member, Shape};
use crate::report::file::Out;
use crate::report::text::abridged;
use crate::score::summary::vertex_values;
use crate::source::neuron::Neuron;

/// The members' pictures together stay within about this many bytes.
pub(super) const PICTURE_BUDGET: usize = 2_500_000;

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

/// `entry` gives the place in the palette of each node's edge, if that is to be drawn.
pub(super) fn draw_cable(
    views: &[Projection],
    side: usize,
    neuron: &Neuron,
    entry: impl Fn(usize) -> Option<u8>,
) -> Vec<Raster> {
    let mut canvas = Canvas::new(views, side, neuron.nodes.len());
    for (node, up) in neuron.edges() {
        if let Some(entry) = entry(node) {
            canvas.line([neuron.nodes[node].position, neuron.nodes[up].position], [entry; 2]);
        }
    }
    canvas.finish()
}

/// The views as `img` elements, made smaller until they fit in `budget` bytes.
pub(super) fn images(views: &[Projection], rasters: Vec<Raster>, palette: Palette, budget: usize) -> String {
    let image = |(view, raster): (&Projection, &Raster)| {
        format!("<img alt=\"{0}\" title=\"{0}\" src=\"{1}\">", view.name(), raster.address(palette))
    };
    let elements: String = views.iter().zip(&rasters).map(image).collect();
    let can_shrink = rasters.iter().any(|raster| raster.entries.len() > 1000);
    if elements.len() > budget && can_shrink {
        images(views, rasters.iter().map(Raster::halved).collect(), palette, budget)
    } else {
        elements
    }
}

pub(super) fn average(analysis: &Analysis, views: &[Projection], out: &mut Out) -> io::Result<()> {
    let names = views.iter().map(Projection::name).collect::<Vec<_>>().join("; then ");
    let rasters = if let Some(consensus) = &analysis.consensus {
        let how = format!(
            "The neuron that the members vote for, coloured by the chance that each part lies on it and is joined \
            rightly. Views: {names}."
        );
        section(out, "Consensus", &how)?;
        charts::key(out, ("0", 0.0), ("1", 1.0), "")?;
        draw_cable(views, 480, &consensus.neuron, |node| Some(shade(consensus.node_confidence[node].into())))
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
    writeln!(out, "<figure class=\"wide\">{}</figure>", images(views, rasters, colour, PICTURE_BUDGET / 3))?;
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

pub(super) fn members(analysis: &Analysis, views: &[Projection], out: &mut Out) -> io::Result<()> {
    let swatch = |entry: u8, words: &str| format!(" &nbsp; <i style=\"background:#{:x}\"></i>{words}", colour(entry));
    let uncovered = swatch(UNCOVERED, "cable that no label covers");
    if analysis.consensus.is_some() {
        let how = "Confidence is the chance that cable lies on this neuron and is joined rightly. Consistency, from the \
            paper, says how alike the branching around a fork or tip is to the consensus's. Orange marks doubt in both.";
        section(out, "Members", how)?;
        writeln!(out, "<p>Colour by <label><input type=\"radio\" name=\"colour\" checked>confidence</label>")?;
        writeln!(out, "<label><input type=\"radio\" name=\"colour\" id=\"by-consistency\">consistency</label></p>")?;
        let (lacked, faint) = (swatch(LACKED, "cable that it lacks"), swatch(FAINT, "the consensus"));
        charts::key(
            out,
            ("0", 0.0),
            ("1", 1.0),
            &format!("{lacked}{faint}<span class=\"consistency\">{uncovered}</span>"),
        )?;
    } else {
        let how =
            "Each member, coloured by its consistency with the 1-center: orange marks branching that differs from it.";
        section(out, "Members", how)?;
        charts::key(out, ("0", 0.0), ("1", 1.0), &uncovered)?;
    }
    let side = if analysis.members.len() <= 60 { 300 } else { 150 };
    let behind =
        analysis.consensus.as_ref().map(|consensus| draw_cable(views, side, &consensus.neuron, |_| Some(FAINT)));
    let card = |member: &&Member| {
        let (rank, name, score) = (member.rank, Escaped(abridged(&member.short_name, 17)), member.score);
        let images = pictures(analysis, member, views, side, behind.as_deref());
        format!("<figure><figcaption><b>{rank}</b> {name} · {score:.3}</figcaption>{images}</figure>\n")
    };
    let cards: String = analysis.ranking().collect::<Vec<_>>().par_iter().map(card).collect();
    writeln!(out, "<div class=\"cards\">\n{cards}</div>")
}

/// One member in each colouring that it has. `behind` is the consensus.
fn pictures(
    analysis: &Analysis,
    member: &Member,
    views: &[Projection],
    side: usize,
    behind: Option<&[Raster]>,
) -> String {
    let budget = PICTURE_BUDGET / analysis.members.len();
    let of_labels = member.consensus_consistency.as_ref().unwrap_or(&member.consistency);
    let consistency = draw_shape(views, side, &member.shape, &vertex_values(member.shape.labelled(), of_labels));
    let (Some(consensus), Some(behind), Some(neuron), Some(confidence), Some(lacks)) =
        (&analysis.consensus, behind, member.shape.neuron(), &member.node_confidence, &member.lacks)
    else {
        return images(views, consistency, colour, budget);
    };
    let behind = over(draw_cable(views, side, &consensus.neuron, |node| lacks[node].then_some(LACKED)), behind);
    let confidence = draw_cable(views, side, neuron, |node| Some(shade(confidence[node].into())));
    let [confidence, consistency] =
        [confidence, consistency].map(|own| images(views, over(own, &behind), colour, budget / 2));
    format!("<div class=\"confidence\">{confidence}</div><div class=\"consistency\">{consistency}</div>")
}
