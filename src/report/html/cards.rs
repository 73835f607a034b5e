//! Many looks as small pictures, side by side.

use std::io::{self, Write};

use rayon::prelude::*;

use super::page::Escaped;
use super::picture::Picture;
use super::scene::Subject;
use super::table::Target;
use super::{Report, keys};
use crate::analysis::Center;
use crate::report::figure::{self, css};
use crate::report::file::Out;

/// One set of cards stays within about this many bytes.
const BUDGET: usize = 1_000_000;
/// Of each ring, only so many of the largest glyphs are drawn.
const MOST_GLYPHS: usize = 400;

/// Each card is a look's number and a caption. The key is that of the last.
pub(super) fn write(report: &Report, cards: &[(usize, String)], out: &mut Out) -> io::Result<()> {
    let Report { analysis, scene, view, .. } = report;
    let Some((last, _)) = cards.last() else { return Ok(()) };
    let (side, class) = match cards.len() {
        ..=12 => (400, "cards few"),
        13..=60 => (240, "cards"),
        _ => (150, "cards"),
    };
    let card = |(look, caption): &(usize, String)| {
        let picture = Picture::of(scene, &scene.looks[*look], *view, side);
        let address = picture.raster.address_within(BUDGET / cards.len());
        let mut image = format!("<img alt=\"{0}\" title=\"{0}\" src=\"{address}\">", view.name());
        if scene.looks[*look].subject == Subject::Center {
            image = format!("<div class=\"glyphs\">{}{image}</div>", glyphs(&analysis.center, &picture, side));
        }
        let target = Target::attribute(Some(Target::Look(*look)));
        format!("<figure{target}><figcaption>{}</figcaption>{image}</figure>\n", Escaped(caption))
    };
    writeln!(out, "<p class=\"key\">{}</p>", keys::of(report, &scene.looks[*last]))?;
    writeln!(out, "<div class=\"{class}\">\n{}</div>", cards.par_iter().map(card).collect::<String>())
}

/// The 1-center's statistical glyphs, as SVG that lies over its picture.
fn glyphs(center: &Center, picture: &Picture, side: usize) -> String {
    let positions = center.shape.positions();
    let widest = side as f64 * (0.2 / (positions.len() as f64).sqrt()).clamp(0.006, 0.04);
    let [width, height] = picture.raster.size;
    let mut svg = format!("<svg aria-hidden=\"true\" viewBox=\"0 0 {width} {height}\">");
    for ring in figure::statistical_rings(center) {
        let mut visible = Vec::new();
        for (&size, &position) in ring.sizes.iter().zip(&positions) {
            if widest * size >= 0.5 {
                visible.push((size, position));
            }
        }
        visible.sort_by(|a, b| b.0.total_cmp(&a.0));
        svg += &format!("<g fill=\"{}\">", css(ring.colour));
        for (size, position) in visible.into_iter().take(MOST_GLYPHS) {
            let [x, y] = picture.pixel(position);
            svg += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\"/>", widest * size);
        }
        svg += "</g>";
    }
    svg + "</svg>"
}
