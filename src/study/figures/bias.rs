//! What each algorithm does to each morphometric.

use super::layout::{Axis, Rows};
use super::svg::{Anchor, BLUE, GREY, INK, Svg, VERMILION};
use crate::base::statistics::{ascending, quantile};
use crate::morphometry::summary::Morphometric;
use crate::study::evaluation::Evaluation;
use crate::tables::BiasRow;

/// The width of one morphometric's column, and of the gap beside it.
const COLUMN: f64 = 96.0;
const GAP: f64 = 28.0;
/// Each axis runs from 1 over one of these to as many times.
const FACTORS: [f64; 4] = [1.25, 2.0, 4.0, 10.0];
/// With more algorithms than `FEW`, it takes in only this share of the ratios and of their intervals' ends, so that a
/// few failures do not squeeze the rest.
const SHOWN: f64 = 0.85;
const FEW: usize = 10;

pub(super) fn draw(evaluation: &Evaluation) -> Option<String> {
    evaluation.bias.first()?;
    let legend = [
        "The median over neurons of the algorithm's figure over the reference's, with its 95% interval where there are six neurons.",
        "The axes are logarithmic. An interval may go on past their ends, and a median that lies beyond is drawn there in orange.",
    ];
    let mut svg = Svg::new(&format!("Bias of the morphometrics against {}", evaluation.reference_name()), &legend);
    let has_rows = |name: &&str| evaluation.bias.iter().any(|row| row.algorithm == *name);
    let names = Vec::from_iter(evaluation.algorithms.iter().map(|own| own.algorithm).filter(has_rows));
    let (top, width) = (svg.top() + 16.0, (COLUMN + GAP) * Morphometric::ALL.len() as f64);
    let rows = Rows::draw(&mut svg, names.iter().copied(), top, width);
    for (column, measure) in Morphometric::ALL.into_iter().enumerate() {
        let left = rows.left + GAP / 2.0 + (COLUMN + GAP) * column as f64;
        let own = Vec::from_iter(names.iter().map(|name| evaluation.bias_of(name, measure)));
        let axis =
            axis(own.iter().flatten().copied(), if names.len() > FEW { SHOWN } else { 1.0 }, [left, left + COLUMN]);
        svg.text([left + COLUMN / 2.0, top - 10.0], Anchor::Middle, INK, measure.heading());
        axis.draw_across(&mut svg, [rows.top, rows.bottom]);
        svg.line(&[rows.top, rows.bottom].map(|y| [axis.at(0.0), y]), GREY, 1.0);
        for (row, bias) in own.into_iter().enumerate().filter_map(|(row, bias)| Some((row, bias?))) {
            let at = |ratio: f64| [axis.at(ratio.ln()), rows.middle(row)];
            if let Some((low, high)) = bias.low.zip(bias.high) {
                svg.line(&[at(low), at(high)], BLUE, 1.5);
            }
            svg.dot(at(bias.ratio), 3.0, if bias.ratio.ln().abs() > axis.end() { VERMILION } else { BLUE }, 1.0);
        }
    }
    let bottom = rows.name_axis(&mut svg, "ratio");
    Some(svg.finish([rows.right, bottom]))
}

/// Of the logarithms of ratios, with 1 in its middle.
fn axis<'a>(rows: impl Iterator<Item = &'a BiasRow<'a>>, shown: f64, pixels: [f64; 2]) -> Axis {
    let ratios = rows.flat_map(|row| [Some(row.ratio), row.low, row.high]).flatten();
    let farthest = quantile(&ascending(ratios.map(|ratio| ratio.max(f64::MIN_POSITIVE).ln().abs())), shown);
    let factor = FACTORS.into_iter().find(|factor| factor.ln() >= farthest).unwrap_or(FACTORS[FACTORS.len() - 1]);
    let ticks = [1.0 / factor, 1.0, factor].map(|ratio| (ratio.ln(), ratio.to_string()));
    Axis::new([-factor.ln(), factor.ln()], pixels, ticks.to_vec())
}
