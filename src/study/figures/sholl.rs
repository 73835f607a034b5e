//! Each algorithm's mean Sholl curve over the reference's, both with a band.

use super::layout::{Axis, Panels};
use super::svg::{Anchor, BLUE, Colour, GREY, Svg};
use crate::base::statistics::median;
use crate::study::evaluation::Evaluation;
use crate::tables::MeanShollRow;

/// The panels share a scale, which goes this many times as high as the usual one needs.
const ROOM: f64 = 1.3;

/// The mean of a curve at one sphere, and the ends of its band.
type Curve = fn(&MeanShollRow) -> (f64, Option<f64>, Option<f64>);

const CURVES: [(Curve, Colour); 2] = [
    (|row| (row.reference_mean, row.reference_low, row.reference_high), GREY),
    (|row| (row.mean, row.low, row.high), BLUE),
];

fn radius(row: &MeanShollRow) -> f64 {
    row.radius.or(row.share_of_reach).unwrap_or(0.0)
}

pub(super) fn draw(evaluation: &Evaluation) -> Option<String> {
    let farthest = evaluation.sholl.iter().map(radius).reduce(f64::max)?;
    let algorithms = Vec::from_iter(evaluation.sholl.chunk_by(|a, b| a.algorithm == b.algorithm));
    let highest = |rows: &[MeanShollRow]| {
        let points = rows.iter().flat_map(|row| CURVES.map(|(curve, _)| curve(row)));
        points.map(|(mean, _, high)| high.unwrap_or(mean)).fold(0.0, f64::max)
    };
    let (usual, of_all) = (median(algorithms.iter().map(|rows| highest(rows))), highest(&evaluation.sholl));
    let shared = of_all.min(ROOM * usual);

    let mut legend = vec!["Means over the n neurons that each algorithm traced, with their 95% intervals."];
    legend.extend((of_all > shared).then_some("A panel whose band is higher has a scale of its own."));
    let mut svg = Svg::new("Sholl curves", &legend);
    svg.key([(BLUE, "the algorithm".to_owned()), (GREY, evaluation.reference_name().to_owned())]);
    let panels = Panels::new(&svg, algorithms.len());
    for (place, rows) in algorithms.into_iter().enumerate() {
        let panel = panels.panel(&mut svg, place, rows[0].algorithm);
        let x = Axis::ending_at(farthest, panel.across);
        let y = Axis::up_to(shared.max(highest(rows)), panel.upward);
        panel.draw_axes(&mut svg, &x, &y);
        for (curve, colour) in CURVES {
            let at = |row: &MeanShollRow, value: f64| [x.at(radius(row)), y.at(value)];
            let lower = rows.iter().filter_map(|row| Some(at(row, curve(row).1?)));
            let upper = rows.iter().rev().filter_map(|row| Some(at(row, curve(row).2?)));
            svg.area(&Vec::from_iter(lower.chain(upper)), colour, 0.22);
            svg.line(&Vec::from_iter(rows.iter().map(|row| at(row, curve(row).0))), colour, 1.6);
        }
        svg.text([panel.across[1] - 4.0, panel.upward[1] + 10.0], Anchor::End, GREY, &format!("n = {}", rows[0].count));
    }
    let across = match evaluation.options.sholl_step {
        Some(_) => "distance from the soma",
        None => "distance from the soma, as a share of the neuron's reach",
    };
    Some(panels.finish(svg, across, "crossings"))
}
