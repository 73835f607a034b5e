//! What each algorithm loses, by kind and by region.

use super::layout::{Axis, Rows};
use super::svg::{Anchor, Colour, GREY, GRID, INK, Svg};
use crate::base::numbers::PRINTS_AS_ZERO;
use crate::base::statistics::share;
use crate::report::figure::error_colour;
use crate::score::hotspots::ErrorKind;
use crate::score::losses::Losses;
use crate::score::regions::Division;
use crate::study::causes::WHOLE;
use crate::study::evaluation::Evaluation;
use crate::tables::{MeanLossRow, Role};

/// The width of one region's column.
const COLUMN: f64 = 66.0;

fn page(title: &str, legend: &[&str]) -> Svg {
    let mut svg = Svg::new(title, legend);
    svg.key(ErrorKind::ALL.map(|kind| (error_colour(kind), kind.to_string())));
    svg
}

fn bar(svg: &mut Svg, [left, right]: [f64; 2], rows: &Rows, row: usize, colour: Colour) {
    let (y, half) = (rows.middle(row), (0.36 * rows.height).min(11.0));
    svg.rectangle([left, y - half], [right, y + half], colour);
}

/// A bar of the four kinds, one after another.
fn stack(svg: &mut Svg, losses: &Losses, axis: &Axis, rows: &Rows, row: usize) {
    let mut sum = 0.0;
    for kind in ErrorKind::ALL.into_iter().filter(|&kind| losses.get(kind) > 0.0) {
        bar(svg, [sum, sum + losses.get(kind)].map(|end| axis.at(end)), rows, row, error_colour(kind));
        sum += losses.get(kind);
    }
}

pub(super) fn by_kind(evaluation: &Evaluation) -> Option<String> {
    let largest = evaluation.whole_losses().map(|own| own.losses.total()).reduce(f64::max)?;
    let mut svg = page(&format!("Why each algorithm loses against {}", evaluation.reference_name()), &[]);
    let top = svg.top();
    let rows = Rows::draw(&mut svg, evaluation.whole_losses().map(|own| own.algorithm), top, 440.0);
    let axis = Axis::up_to(largest, [rows.left, rows.right]);
    axis.draw_across(&mut svg, [rows.top, rows.bottom]);
    for (row, own) in evaluation.whole_losses().enumerate() {
        stack(&mut svg, &own.losses, &axis, &rows, row);
        svg.text([rows.right + 8.0, rows.middle(row)], Anchor::Start, INK, &format!("{:.3}", own.losses.total()));
        svg.text([rows.right + 46.0, rows.middle(row)], Anchor::Start, GREY, &format!("n = {}", own.count));
    }
    let whole = if evaluation.reference == Some(Role::Gold) { "gold_score" } else { "agreement" };
    let bottom = rows.name_axis(&mut svg, &format!("mean loss, 1 − {whole}"));
    Some(svg.finish([rows.right + 86.0, bottom]))
}

pub(super) fn by_region(evaluation: &Evaluation) -> Option<String> {
    let regional = || evaluation.losses.iter().filter(|row| row.by != WHOLE);
    let algorithms = Vec::from_iter(evaluation.whole_losses());
    regional().next()?;
    let of_region = |division: Division, region: &'static str| {
        regional().filter(move |row| row.by == division.name() && row.region == region)
    };
    let is_shown = |row: &MeanLossRow| row.share_of_cable.max(row.losses.total()) > PRINTS_AS_ZERO;
    let divisions = Division::ALL.map(|division| {
        let regions = division.regions().iter().copied();
        (division, Vec::from_iter(regions.filter(|region| of_region(division, region).any(is_shown))))
    });
    let gap = 14.0;
    let width = divisions.iter().map(|(_, regions)| COLUMN * regions.len() as f64 + gap).sum::<f64>() - gap;

    let legend = [
        "Each bar is a share of that algorithm's whole loss, and the last row has each region's share of the cable. Each block has its own scale.",
        "Extra cable counts where it leaves the neuron, and as apart if it does not hang from it.",
    ];
    let mut svg = page(&format!("Where each algorithm loses against {}", evaluation.reference_name()), &legend);
    let (names, top) = (algorithms.iter().map(|own| own.algorithm).chain(["the neurons' cable"]), svg.top() + 34.0);
    let rows = Rows::draw(&mut svg, names, top, width);
    // An algorithm's row, and its losses in one region as shares of all.
    let shares = |own: &MeanLossRow| {
        let row = algorithms.iter().position(|whole| whole.algorithm == own.algorithm)?;
        Some((row, Losses::from_fn(|kind| share(own.losses.get(kind), algorithms[row].losses.total()))))
    };
    let mut left = rows.left;
    for (division, regions) in divisions {
        let heading = ["branch order", "path from the soma, as a share of the longest", "part"][division as usize];
        svg.text([left + 2.0, top - 26.0], Anchor::Start, INK, heading);
        let all = regional().filter(|row| row.by == division.name());
        let needed = all.filter_map(|own| Some(shares(own)?.1.total().max(own.share_of_cable)));
        let largest = needed.fold(f64::MIN_POSITIVE, f64::max);
        for region in regions {
            svg.text([left + 2.0, top - 9.0], Anchor::Start, GREY, region);
            svg.line(&[[left, top - 16.0], [left, rows.bottom]], GRID, 1.0);
            let axis = Axis::new([0.0, largest], [left, left + COLUMN - 4.0], Vec::new());
            for (row, losses) in of_region(division, region).filter_map(shares) {
                stack(&mut svg, &losses, &axis, &rows, row);
            }
            // That of the neurons of the algorithm which traced the most.
            let cable = of_region(division, region).max_by_key(|row| row.count).map_or(0.0, |row| row.share_of_cable);
            bar(&mut svg, [0.0, cable].map(|end| axis.at(end)), &rows, algorithms.len(), GREY);
            svg.text([left + 2.0, rows.bottom + 10.0], Anchor::Start, GREY, &format!("{:.0}%", 100.0 * cable));
            left += COLUMN;
        }
        left += gap;
    }
    Some(svg.finish([rows.right, rows.bottom + 16.0]))
}
