//! The questions as a table, and the first of them seen along three axes, over the image if there is one.

use std::fmt::Write as _;
use std::io::{self, Write};

use base64::Engine;
use rayon::prelude::*;

use super::Report;
use super::keys::swatch;
use super::page::{Escaped, Fold};
use super::picture::Projection;
use super::places::{self, List};
use super::table::{Cell, Table, Target};
use crate::analysis::Analysis;
use crate::base::numbers::{brief, counted};
use crate::geometry::{Bounds, Point};
use crate::report::figure::{self, SLAB, css};
use crate::report::file::Out;
use crate::report::text::place;
use crate::review::Question;
use crate::source::image::Slab;

const DRAWN: usize = 5;
/// The side of a view, in the units of its drawing.
const SIDE: f64 = 1000.0;
/// A view has no more edges of the consensus than this: the nearest to the doubtful place.
const MOST_EDGES: usize = 400;
const VIEWS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

pub(super) fn write(report: &Report, out: &mut Out) -> io::Result<()> {
    let analysis = report.analysis;
    if analysis.questions.is_empty() {
        let how = if analysis.members.len() == 1 {
            "None can be asked: it takes a second tracing to raise a doubt."
        } else {
            "None is open: the tracings leave no doubt that is worth a look."
        };
        return Fold { heading: "Questions", gist: "none", how }.write(out, |_| Ok(()));
    }
    let gist = format!("{} where a look would improve the consensus most", counted(analysis.questions.len(), "place"));
    let how = "How far does the neuron run along the path, from its dot? The ring is the doubtful place. Click a question to \
        answer it here. arborage-view --review asks them all, over the image; so does questions.csv.";
    Fold { heading: "Questions", gist: &gist, how }.write(out, |out| {
        table(report).write(out)?;
        drawings(report, out)
    })
}

fn table(Report { analysis, places, .. }: &Report) -> Table {
    let stake = analysis.yardstick().heading("at stake");
    let mut table =
        Table::new([Cell::figure("rank"), Cell::figure("x, y, z"), Cell::figure(stake), Cell::text("doubt")]);
    for ((target, shown), question) in places.in_list(List::Questions).zip(&analysis.questions) {
        let figures = [shown.rank.to_string(), place(analysis, question.position()), brief(question.cable_at_stake)];
        table.add(Some(target), figures.map(Cell::figure).into_iter().chain([Cell::text(analysis.describe(question))]));
    }
    table
}

fn drawings(Report { analysis, places, .. }: &Report, out: &mut Out) -> io::Result<()> {
    let rest = if analysis.image.is_some() { String::new() } else { swatch([170; 3], "the consensus") };
    writeln!(
        out,
        "<p class=\"key\">{}{}{rest}</p>",
        swatch(figure::PATH, "the path"),
        swatch(figure::RIVAL, "its rival")
    )?;
    let drawn = &analysis.questions[..DRAWN.min(analysis.questions.len())];
    // A block of the image takes much memory, so only two are held at a time.
    let at_a_time = if analysis.image.is_some() { DRAWN / 2 } else { 1 };
    let drawings: Vec<String> =
        drawn.par_iter().with_min_len(at_a_time).map(|question| views(analysis, question)).collect();
    for ((target, shown), drawing) in places.in_list(List::Questions).zip(drawings) {
        let (target, rank) = (Target::attribute(Some(target)), shown.rank);
        writeln!(out, "<figure class=\"question\"{target}><figcaption>Question {rank}</figcaption>{drawing}</figure>")?;
    }
    Ok(())
}

fn views(analysis: &Analysis, question: &Question) -> String {
    let (tolerance, cube) = (analysis.choices.tolerance.unwrap_or(1.0), places::around(analysis, question));
    let width = cube.max.x - cube.min.x;
    let block = match analysis.image.as_ref().map(|image| image.around(cube)).transpose() {
        Ok(block) => block,
        Err(problem) => return format!("<p class=\"alarm\">{}</p>", Escaped(problem.cause)),
    };
    let context = if block.is_some() { Vec::new() } else { nearby_edges(analysis, cube, question.position()) };
    let count = if analysis.image.as_ref().is_some_and(|image| image.is_projection()) { 1 } else { VIEWS.len() };
    let mut svg = String::new();
    for view in VIEWS.into_iter().take(count).map(|axes| Projection::new(axes, analysis)) {
        let scale = SIDE / width;
        let at = |point: &Point| <(f64, f64)>::from(view.offset(cube, *point).map(|along| along * scale));
        let line = |points: &[Point]| {
            points.iter().map(at).fold("M".to_owned(), |line, (x, y)| format!("{line} {x:.0} {y:.0}"))
        };
        _ = write!(
            svg,
            "<svg viewBox=\"0 0 {SIDE} {SIDE}\" class=\"{}\">",
            if block.is_some() { "dark" } else { "light" }
        );
        if let Some(block) = &block {
            let slab = block.slab(&[&question.path], view.ways(), width / 2.0, SLAB * tolerance);
            let ((x, y), [width, height]) = (at(&slab.corner), slab.sides.map(|side| side.norm() * scale));
            _ = write!(
                svg,
                "<image x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" href=\"{}\"/>",
                address(&slab)
            );
        }
        _ = write!(svg, "<path stroke=\"#aaa\" d=\"{}\"/>", context.iter().map(|ends| line(ends)).collect::<String>());
        for (points, colour) in [(&question.rival, figure::RIVAL), (&question.path, figure::PATH)]
            .into_iter()
            .filter(|own| !own.0.is_empty())
        {
            _ = write!(svg, "<path class=\"way\" stroke=\"{}\" d=\"{}\"/>", css(colour), line(points));
        }
        let (colour, (x, y), (ring_x, ring_y)) = (css(figure::PATH), at(&question.path[0]), at(&question.position()));
        _ = write!(
            svg,
            "<circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"14\" fill=\"{colour}\"/><circle class=\"rim\" cx=\"{ring_x:.0}\" cy=\"{ring_y:.0}\" r=\"45\"/><circle class=\"ring\" cx=\"{ring_x:.0}\" cy=\"{ring_y:.0}\" r=\"45\"/>"
        );
        let (lengths, yardstick) = analysis.axis_lengths();
        let wide = yardstick.show(width * lengths[view.axes[0]]);
        _ = write!(svg, "<text x=\"16\" y=\"980\">{}; {wide} wide</text></svg>", view.name());
    }
    svg
}

fn nearby_edges(analysis: &Analysis, cube: Bounds, place: Point) -> Vec<[Point; 2]> {
    let Some(neuron) = analysis.consensus.as_ref().map(|consensus| &consensus.neuron) else { return Vec::new() };
    // The consensus has a node every half tolerance, which is finer than a view can show.
    let is_drawn = |node: usize| node.is_multiple_of(4) || neuron.forest.is_landmark(node);
    let inside =
        (0..neuron.nodes.len()).filter(|&node| cube.distance(&neuron.nodes[node].position) == 0.0 && is_drawn(node));
    let edge = |node: usize| {
        Some(
            [node, neuron.forest.lineage(node).skip(1).find(|&up| is_drawn(up))?].map(|end| neuron.nodes[end].position),
        )
    };
    let mut edges: Vec<[Point; 2]> = inside.filter_map(edge).collect();
    edges.sort_by(|a, b| (a[0] - place).norm_squared().total_cmp(&(b[0] - place).norm_squared()));
    edges.truncate(MOST_EDGES);
    edges
}

fn address(slab: &Slab) -> String {
    let mut bytes = Vec::new();
    let encoder = png::Encoder::new(&mut bytes, slab.size[0] as u32, slab.size[1] as u32);
    // Fewer levels pack better, and the eye misses none.
    let greys: Vec<u8> = slab.greys(1.0).into_iter().map(|grey| grey & !7).collect();
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&greys)).expect("the size fits the values");
    format!("data:image/png;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
}
