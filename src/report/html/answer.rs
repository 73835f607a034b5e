//! The words of the first screen: what to trust, and the warnings that change that.

use std::io::{self, Write};

use super::page;
use super::places::List;
use super::scene::{Colouring, Subject};
use super::table::{Cell, Table, Target};
use super::{Report, ranking};
use crate::base::error::Doubt;
use crate::base::numbers::counted;
use crate::report::file::Out;
use crate::report::headlines::{self, Headline};
use crate::report::notices::{self, Notice};
use crate::report::summary::StoredKind;
use crate::report::{against_gold, text};

const BEST_SHOWN: usize = 5;

pub(super) fn write(report: &Report, out: &mut Out) -> io::Result<()> {
    let Report { analysis, places, .. } = report;
    writeln!(out, "<div class=\"words\"><section id=\"answer\">")?;
    for Headline { topic, answer, detail } in &headlines::of(analysis) {
        page::headline(out, topic, answer, detail)?;
    }
    let is_in_headline = |own: &Notice| match own.kind {
        StoredKind::Doubt(Doubt::CloseScores) => true,
        StoredKind::Doubt(Doubt::FewVoters) => analysis.gold.is_some() || analysis.chance_of_order.is_some(),
        _ => false,
    };
    let mut weighty = notices::all(analysis);
    weighty.retain(|own| own.changes_the_answer && !is_in_headline(own));
    let mut sentences = Vec::new();
    for notice in notices::merged(weighty) {
        sentences.push(report.renaming.text(&notice.sentence));
    }
    page::alarm(out, &sentences)?;
    if analysis.members.len() > 1 {
        best(report).write(out)?;
    }
    if let Some((first, _)) = places.in_list(List::Questions).next() {
        let (target, count) = (Target::attribute(Some(first)), counted(analysis.questions.len(), "question"));
        let doubt = analysis.yardstick().show(analysis.cable_in_doubt);
        writeln!(out, "<p>In doubt: about {doubt} of cable, with {count} to settle it.")?;
        writeln!(out, "<button class=\"main scripted\"{target}>Answer the first</button></p>")?;
    }
    writeln!(out, "</section>\n{}</div>", include_str!("tour.html").replace('\r', ""))
}

/// The head of the ranking: by the gold standard if there is one.
fn best(Report { analysis, scene, .. }: &Report) -> Table {
    let members = against_gold::best_first(analysis);
    let heading = match members.len() {
        ..=BEST_SHOWN => ranking::noun(analysis).to_owned(),
        count => format!("the best {BEST_SHOWN} of {count}"),
    };
    let mut table =
        Table::new([Cell::text(heading), Cell::figure(if analysis.gold.is_some() { "gold score" } else { "score" })]);
    for member in members.into_iter().take(BEST_SHOWN) {
        let errors = scene.number(Subject::Member(member.id), Colouring::Error).filter(|_| analysis.gold.is_some());
        let score = member.gold.map_or(member.score, |gold| gold.agreement.score());
        table.add(
            errors.or(scene.usual(member.id)).map(Target::Look),
            [Cell::text(text::name(member)), ranking::score(score)],
        );
    }
    table.styled("plain best")
}
