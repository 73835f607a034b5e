//! The paper's figure: the 1-center with its glyphs, beside each member in the colours of its consistency.

use std::io::{self, Write};

use super::page::{self, Fold};
use super::places::{self, List};
use super::scene::{Colouring, Subject};
use super::table::{Cell, Table};
use super::{Report, cards, keys, ranking};
use crate::base::numbers::brief;
use crate::report::figure::FIVE_NUMBERS;
use crate::report::file::Out;
use crate::report::text;

pub(super) fn write(report: &Report, out: &mut Out) -> io::Result<()> {
    let Report { analysis, scene, .. } = report;
    let look = |subject: Subject| scene.number(subject, Colouring::Consistency);
    let mut pictures = Vec::new();
    let title = format!("The 1-center of {}", analysis.center.consistencies.len());
    pictures.extend(look(Subject::Center).map(|look| (look, title)));
    for member in analysis.ranking() {
        let caption = format!(
            "{}. {}: consistency {:.2}, distance {}",
            member.rank,
            text::name(member),
            member.mean_consistency(),
            analysis.yardstick().show(member.interleaving_distance)
        );
        pictures.extend(look(Subject::Member(member.id)).map(|look| (look, caption)));
    }

    let gist = format!("their average, and where each {} differs from it", ranking::noun(analysis));
    Fold { heading: "The 1-center and consistency", gist: &gist, how: "" }.write_as(true, out, |out| {
        let rings = FIVE_NUMBERS.map(|(name, colour)| keys::swatch(colour, name)).concat();
        writeln!(out, "<p class=\"key\"><span>Glyphs on the 1-center:</span>{rings}<small>{GLYPHS}</small></p>")?;
        cards::write(report, &pictures, out)?;
        branches(report, out)
    })
}

const GLYPHS: &str = "Each ring is as wide as that member's consistency falls short of 1 at the fork or tip. \
    A pale disc is one dissenter; a dark one, a place that most get wrong or lack.";

fn branches(Report { analysis, places, .. }: &Report, out: &mut Out) -> io::Result<()> {
    let mut shown = places.in_list(List::Branches).peekable();
    if shown.peek().is_none() {
        return Ok(());
    }
    let length = analysis.yardstick().heading("length");
    let words = [ranking::noun(analysis), "kind"].map(Cell::text);
    let mut table = Table::new(words.into_iter().chain(["x, y, z", "node", &length, "consistency"].map(Cell::figure)));
    let branches = places::shown_branches(analysis);
    for (target, place) in shown {
        let (member, branch) = branches[place.rank - 1];
        let words = [text::name(member), branch.kind.map(|kind| kind.to_string()).unwrap_or_default()];
        let figures = [
            text::place(analysis, branch.position),
            branch.node.to_string(),
            brief(branch.length),
            format!("{:.2}", branch.consistency),
        ];
        table.add(Some(target), words.map(Cell::text).into_iter().chain(figures.map(Cell::figure)));
    }
    writeln!(out, "<h3>The least consistent branches</h3>")?;
    page::how(out, "The worst of each, by length times the shortfall from 1; consistency.csv has every one.")?;
    table.write(out)
}
