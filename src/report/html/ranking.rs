//! Every member in the order of its score.

use std::io;

use super::Report;
use super::page::{self, Fold};
use super::palette::Ink;
use super::table::{Cell, Table, Target};
use crate::analysis::{Analysis, Member};
use crate::base::numbers::counted;
use crate::report::file::Out;
use crate::report::text::{self, choices};

/// What a member is called.
pub(super) fn noun(analysis: &Analysis) -> &'static str {
    if analysis.is_of_neurons() { "tracing" } else { "tree" }
}

/// A figure from 0 to 1, with its bar.
pub(super) fn score(score: f64) -> Cell {
    Cell::figure(format!("{score:.3}")).followed_by(&page::bar(score, Ink::shade(1.0).colour()))
}

fn remark(analysis: &Analysis, member: &Member) -> Option<String> {
    match (member.other_camp(), member.outlier) {
        (Some(camp), _) => Some(format!("camp {}: with others, it traced something else", camp.number())),
        (None, Some(reason)) => Some(format!("outlier, {reason}")),
        (None, None) => text::remark(analysis, member),
    }
}

fn how_to_read(analysis: &Analysis) -> &'static str {
    if analysis.is_image_counted() {
        "Score, from 0 to 1, is agreement with the consensus, for which the image voted too, less what a tracing owes to its \
        own vote. Precision is the share of a tracing's cable that the consensus has; recall, the share of the consensus that \
        the tracing has; paths, how well their wiring agrees; on signal, the share of its cable where the image is bright. \
        Agreement is not truth: a false junction that most tracings share counts as right."
    } else if analysis.consensus.is_some() {
        "Score, from 0 to 1, is agreement with the consensus, adjusted for how plausible each tracing is by itself. \
        Precision is the share of a tracing's cable that the consensus has; recall, the share of the consensus that the \
        tracing has; paths, how well their wiring agrees. Agreement is not truth: an error that most share counts as right."
    } else {
        "Score, from 0 to 1, is mean consistency with the 1-center, the tree in the middle of them all. Distance is the \
        interleaving distance to it. Agreement is not truth."
    }
}

pub(super) fn table(Report { analysis, scene, renaming, .. }: &Report, out: &mut Out) -> io::Result<()> {
    let headings = analysis.headings().into_iter().map(Cell::figure);
    let mut table = Table::new([Cell::figure("rank"), Cell::text(noun(analysis))].into_iter().chain(headings));
    for member in analysis.ranking() {
        let name = Cell::text(text::name(member))
            .titled(renaming.text(&member.file.to_string_lossy()))
            .noted(remark(analysis, member));
        let figures = analysis.figures(member).into_iter().skip(1).map(|(_, figure)| Cell::figure(figure));
        let cells = [Cell::figure(member.rank), name, score(member.score)].into_iter().chain(figures);
        table.add(scene.usual(member.id).map(Target::Look), cells);
    }
    let gist = format!("{}, by their agreement with each other", counted(analysis.members.len(), noun(analysis)));
    Fold { heading: "Ranking", gist: &gist, how: how_to_read(analysis) }.write(out, |out| {
        table.write(out)?;
        page::how(out, &choices(analysis))
    })
}
