//! Each member against the gold standard: what it loses, its wrong cable, and its largest errors.

use std::io::{self, Write};

use rayon::prelude::*;

use super::neurons::{PICTURE_BUDGET, draw_cable, images};
use super::page::{self, Escaped, section};
use super::picture::{Canvas, Projection, RIGHT, error_colour, error_entry, over};
use crate::analysis::{Analysis, Member};
use crate::base::numbers::brief;
use crate::report::against_gold;
use crate::report::file::Out;
use crate::report::text::{abridged, place};
use crate::score::hotspots::ErrorKind;
use crate::source::neuron::Neuron;

const ERRORS_SHOWN: usize = 25;

pub(super) fn write(analysis: &Analysis, gold: &Neuron, out: &mut Out) -> io::Result<()> {
    let how = "The gold score, from 0 to 1, is the mean of cable F1 and path agreement with the gold standard. The four \
        losses add up to what it falls short of 1. Rewired cable lies behind a false junction, and broken cable behind a gap.";
    section(out, "Against the gold standard", &format!("{how} {}", against_gold::tolerance(analysis)))?;
    page::table(out, &against_gold::rows(analysis))?;
    let swatch = |entry: u8, words: &str| format!("<i style=\"background:#{:x}\"></i>{words}", error_colour(entry));
    let kinds = ErrorKind::ALL.map(|kind| swatch(error_entry(kind), &kind.to_string())).concat();
    writeln!(out, "<p class=\"key\"><br>{}{kinds}</p>", swatch(RIGHT, "traced rightly"))?;
    pictures(analysis, gold, out)?;

    let how = format!(
        "The largest first. Cable is the length that is missing, extra, misplaced or cut off. gold-errors.csv has all {}; \
        differences of less than two tolerances are not listed.",
        analysis.gold_errors.len()
    );
    section(out, "Errors", &how)?;
    let mut rows = vec![["member", "kind", "x, y, z", "node", "cable"].map(str::to_owned).to_vec()];
    for error in analysis.gold_errors.iter().take(ERRORS_SHOWN) {
        let (name, at) = (analysis.member(error.member).short_name.clone(), place(analysis, error.position));
        rows.push(vec![name, error.kind.to_string(), at, error.node.to_string(), brief(error.cable)]);
    }
    if analysis.gold_errors.is_empty() { writeln!(out, "<p>None.</p>") } else { page::table(out, &rows) }
}

fn pictures(analysis: &Analysis, gold: &Neuron, out: &mut Out) -> io::Result<()> {
    let members = against_gold::best_first(analysis);
    let views = Projection::of(crate::report::figure::frame_around(gold.bounds(), analysis));
    let side = match members.len() {
        1 => 480,
        2..=60 => 300,
        _ => 150,
    };
    let behind = draw_cable(&views, side, gold, |node| (!gold.nodes[node].bridged).then_some(RIGHT));
    let picture = |member: &Member| {
        let lines = member.diagnosis.as_ref().map_or(&[][..], |diagnosis| &diagnosis.wrong_cable);
        let mut canvas = Canvas::new(&views, side, gold.nodes.len());
        for line in lines {
            canvas.line(line.ends, [error_entry(line.kind); 2]);
        }
        images(&views, over(canvas.finish(), &behind), error_colour, PICTURE_BUDGET / 3 / members.len())
    };
    if let [member] = members[..] {
        return writeln!(out, "<figure class=\"wide\">{}</figure>", picture(member));
    }
    let card = |member: &&Member| {
        let (name, score) = (abridged(&member.short_name, 20), member.gold.map_or(0.0, |own| own.agreement.score()));
        format!("<figure><figcaption>{} · {score:.3}</figcaption>{}</figure>\n", Escaped(name), picture(member))
    };
    writeln!(out, "<div class=\"cards\">\n{}</div>", members.par_iter().map(card).collect::<String>())
}
