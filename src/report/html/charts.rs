//! The two charts of distances between trees, as SVG.

use std::io::{self, Write};

use super::page::Escaped;
use super::picture::{Raster, colour, shade};
use crate::analysis::{Analysis, Member};
use crate::base::numbers::brief;
use crate::base::statistics::{ascending, quantile, share};
use crate::report::figure::{Spoke, StarPlot};
use crate::report::text::abridged;

/// With more members than this there is no room for names.
const NAMED: usize = 48;
const MOST_CELLS: usize = 400;

/// A colour scale from the shade `from` to the shade `to`.
pub(super) fn key(
    out: &mut impl Write,
    (low, from): (&str, f64),
    (high, to): (&str, f64),
    rest: &str,
) -> io::Result<()> {
    let stops: Vec<_> =
        (0..=8).map(|stop| format!("#{:x}", colour(shade(from + (to - from) * f64::from(stop) / 8.0)))).collect();
    writeln!(
        out,
        "<p class=\"key\">{low}<i class=\"ramp\" style=\"background:linear-gradient(90deg,{})\"></i>{high}{rest}</p>",
        stops.join(",")
    )
}

fn caption(member: &Member) -> String {
    Escaped(abridged(&member.short_name, 24)).to_string()
}

pub(super) fn heat_map(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    let members: Vec<_> =
        analysis.by_likeness().into_iter().step_by(analysis.members.len().div_ceil(MOST_CELLS)).collect();
    let distances: Vec<f64> =
        members.iter().flat_map(|a| members.iter().map(|b| analysis.mean_distance(a.id, b.id))).collect();
    // A few failed traces must not take up the whole scale.
    let largest = quantile(&ascending(distances.iter().copied()), 0.8);
    let raster = Raster {
        size: [members.len(); 2],
        entries: distances.iter().map(|&distance| shade(1.0 - share(distance, largest))).collect(),
    };
    let side = (44.0 * members.len() as f64).min(560.0);
    let cell = side / members.len() as f64;
    key(out, ("0", 1.0), (&format!("{} or more", brief(largest)), 0.0), "")?;
    writeln!(
        out,
        "<svg role=\"img\" aria-label=\"Heat map\" width=\"{0}\" viewBox=\"-190 -20 {0} {1}\">",
        side + 200.0,
        side + 24.0
    )?;
    writeln!(out, "<image width=\"{side}\" height=\"{side}\" href=\"{}\"/>", raster.address(colour))?;
    for (row, member) in members.iter().enumerate().step_by(members.len().div_ceil(NAMED)) {
        let middle = (row as f64 + 0.5) * cell;
        writeln!(
            out,
            "<text x=\"-6\" y=\"{:.1}\" text-anchor=\"end\">{} · {}</text>",
            middle + 4.0,
            caption(member),
            member.rank
        )?;
        writeln!(
            out,
            "<text x=\"{middle:.1}\" y=\"-6\" font-size=\"9\" text-anchor=\"middle\">{}</text>",
            member.rank
        )?;
    }
    writeln!(out, "</svg>")
}

pub(super) fn star_plot(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    const RADIUS: f64 = 170.0;
    let plot = StarPlot::of(analysis);
    let reach = if plot.is_crowded() { 340 } else { 210 };
    writeln!(
        out,
        "<p class=\"key\">The ring is at {} for the worst, and {} for the mean.</p>",
        brief(plot.ring),
        brief(plot.mean_ring)
    )?;
    writeln!(
        out,
        "<svg role=\"img\" aria-label=\"Star plot\" width=\"700\" viewBox=\"-350 -{reach} 700 {}\">",
        2 * reach
    )?;
    writeln!(out, "<circle r=\"{RADIUS}\" fill=\"none\" stroke=\"#c4cad6\"/>")?;
    for spoke @ &Spoke { member, angle, length, mean_length } in &plot.spokes {
        let [x, y] = [angle.cos(), angle.sin()].map(|along| along * length * RADIUS);
        let paint = colour(shade(spoke.shade()));
        let dashes = if member.in_center { "" } else { " stroke-dasharray=\"4 3\"" };
        write!(
            out,
            "<g stroke=\"#{paint:x}\" fill=\"#{paint:x}\"><title>{}: worst {}, mean {}</title>",
            caption(member),
            brief(member.interleaving_distance),
            brief(member.mean_distance)
        )?;
        let [mean_x, mean_y] = [angle.cos(), angle.sin()].map(|along| along * mean_length * RADIUS);
        write!(out, "<line x2=\"{mean_x:.1}\" y2=\"{mean_y:.1}\" stroke-width=\"6\"/>")?;
        writeln!(
            out,
            "<line x2=\"{x:.1}\" y2=\"{y:.1}\" stroke-width=\"2\"{dashes}/><circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\"/></g>"
        )?;
        if plot.has_names() {
            let is_left = spoke.points_left();
            let turn = if plot.is_crowded() { angle.to_degrees() + if is_left { 180.0 } else { 0.0 } } else { 0.0 };
            let [x, y] = [angle.cos(), angle.sin()].map(|along| along * (RADIUS + 10.0));
            write!(out, "<text transform=\"translate({x:.1} {y:.1}) rotate({turn:.1})\" y=\"4\"")?;
            writeln!(out, " text-anchor=\"{}\">{}</text>", if is_left { "end" } else { "start" }, caption(member))?;
        }
    }
    writeln!(out, "<circle r=\"5\" fill=\"#1d2330\"/></svg>")
}
