//! Many looks as small pictures, side by side.

use std::io::{self, Write};

use rayon::prelude::*;

use super::page::Escaped;
use super::picture::{Picture, Projection};
use super::table::Target;
use super::{Report, keys};
use crate::report::file::Out;

/// One set of cards stays within about this many bytes.
const BUDGET: usize = 1_000_000;

/// Each card is a look's number and a caption. The key is that of the last.
pub(super) fn write(report: &Report, cards: &[(usize, String)], out: &mut Out) -> io::Result<()> {
    let Report { scene, views, .. } = report;
    let Some((last, _)) = cards.last() else { return Ok(()) };
    let (side, views) = match cards.len() {
        ..=12 => (300, &views[..]),
        13..=60 => (240, &views[..1]),
        _ => (150, &views[..1]),
    };
    let card = |(look, caption): &(usize, String)| {
        let image = |&view: &Projection| {
            let picture = Picture::of(scene, &scene.looks[*look], view, side);
            let address = picture.raster.address_within(BUDGET / cards.len() / views.len());
            format!("<img alt=\"{0}\" title=\"{0}\" src=\"{address}\">", view.name())
        };
        let (target, images) =
            (Target::attribute(Some(Target::Look(*look))), String::from_iter(views.iter().map(image)));
        format!("<figure{target}><figcaption>{}</figcaption>{images}</figure>\n", Escaped(caption))
    };
    writeln!(out, "<p class=\"key\">{}</p>", keys::of(report, &scene.looks[*last]))?;
    writeln!(out, "<div class=\"cards\">\n{}</div>", cards.par_iter().map(card).collect::<String>())
}
