//! The two charts of distances between trees, as SVG.

use std::io::{self, Write};

use super::keys;
use super::page::{Escaped, Fold};
use super::palette::Ink;
use super::picture::Raster;
use crate::analysis::{Analysis, Member};
use crate::base::statistics::{ascending, quantile, share};
use crate::report::figure::{Spoke, StarPlot, css};
use crate::report::text::abridged;

/// With more members than this there is no room for names.
const NAMED: usize = 48;
const MOST_CELLS: usize = 400;

pub(super) fn write(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    let how = "How much each pair disagrees, on average, about the depth at which two forks or tips meet. Like members \
        stand together, so a blue block is a family that traces and wires alike.";
    Fold { heading: "Distances", gist: "which members are alike", how }.write(out, |out| heat_map(analysis, out))?;
    let how = "The 1-center is in the middle, and each spoke is a member. Its length is the worst disagreement about the \
        depth at which two labels meet, which one wrong junction can set. Its thick part is the mean, on the same scale.";
    let gist = "how far each member is from their average";
    Fold { heading: "Star plot", gist, how }.write(out, |out| star_plot(analysis, out))
}

fn caption(member: &Member) -> String {
    Escaped(abridged(&member.short_name, 24)).to_string()
}

fn heat_map(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    let members: Vec<_> =
        analysis.by_likeness().into_iter().step_by(analysis.members.len().div_ceil(MOST_CELLS)).collect();
    let distances: Vec<f64> =
        members.iter().flat_map(|a| members.iter().map(|b| analysis.mean_distance(a.id, b.id))).collect();
    // A few failed traces must not take up the whole scale.
    let largest = quantile(&ascending(distances.iter().copied()), 0.8);
    let raster = Raster {
        size: [members.len(); 2],
        inks: distances.iter().map(|&distance| Ink::shade(1.0 - share(distance, largest))).collect(),
    };
    let side = (44.0 * members.len() as f64).min(560.0);
    let cell = side / members.len() as f64;
    let most = analysis.yardstick().show(largest) + " or more";
    writeln!(out, "<p class=\"key\">{}</p>", keys::scale("0", &most, |along| Ink::shade(1.0 - along).colour()))?;
    writeln!(
        out,
        "<svg role=\"img\" aria-label=\"Heat map\" width=\"{0}\" viewBox=\"-190 -20 {0} {1}\">",
        side + 200.0,
        side + 24.0
    )?;
    writeln!(out, "<image class=\"cells\" width=\"{side}\" height=\"{side}\" href=\"{}\"/>", raster.address())?;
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

fn star_plot(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    const RADIUS: f64 = 170.0;
    let (plot, yardstick) = (StarPlot::of(analysis), analysis.yardstick());
    let reach = if plot.is_crowded() { 340 } else { 210 };
    let line = |style: &str, words: &str| {
        format!(
            "<span><svg width=\"30\" height=\"10\"><path d=\"M0 5h24\" stroke=\"#1d2330\" {style}/></svg>{words}</span>"
        )
    };
    let mut key = line("stroke-width=\"2\"", "interleaving distance") + &line("stroke-width=\"6\"", "mean distance");
    if analysis.members.iter().any(|member| !member.in_center) {
        key += &line("stroke-width=\"2\" stroke-dasharray=\"4 3\"", "left out of the 1-center");
    }
    key += &keys::scale("mean consistency: 0", "1", |value| Ink::shade(value).colour());
    writeln!(out, "<p class=\"key\">{key}</p>")?;
    writeln!(
        out,
        "<svg role=\"img\" aria-label=\"Star plot\" width=\"700\" viewBox=\"-350 -{reach} 700 {}\">",
        2 * reach
    )?;
    let angle = plot.angle_of_scale();
    for &(distance, share) in &plot.circles {
        let radius = share * RADIUS;
        let [x, y] = [angle.cos(), angle.sin()].map(|along| along * radius);
        writeln!(out, "<circle r=\"{radius:.1}\" fill=\"none\" stroke=\"#c4cad6\"/>")?;
        writeln!(out, "<text x=\"{x:.1}\" y=\"{:.1}\" fill=\"#566074\">{}</text>", y + 11.0, yardstick.show(distance))?;
    }
    for spoke @ &Spoke { member, angle, length, mean_length } in &plot.spokes {
        let [x, y] = [angle.cos(), angle.sin()].map(|along| along * length * RADIUS);
        let paint = css(Ink::shade(member.mean_consistency()).colour());
        let dashes = if member.in_center { "" } else { " stroke-dasharray=\"4 3\"" };
        write!(
            out,
            "<g stroke=\"{paint}\" fill=\"{paint}\"><title>{}: worst {}, mean {}</title>",
            caption(member),
            yardstick.show(member.interleaving_distance),
            yardstick.show(member.mean_distance)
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
