//! Each member against the gold standard: what it loses, and its wrong cable.

use std::io;

use super::page::Fold;
use super::scene::{Colouring, Subject};
use super::table::{Table, Target, cells};
use super::{Report, cards};
use crate::analysis::Member;
use crate::report::against_gold;
use crate::report::file::Out;
use crate::report::text::name;

pub(super) fn write(report: &Report, out: &mut Out) -> io::Result<()> {
    let Report { analysis, scene, .. } = report;
    let errors_of = |member: &Member| scene.number(Subject::Member(member.id), Colouring::Error);
    let (members, rows) = (against_gold::best_first(analysis), against_gold::rows(analysis));
    let mut table = Table::new(cells(&rows[0]));
    members.iter().zip(&rows[1..]).for_each(|(member, row)| table.add(errors_of(member).map(Target::Look), cells(row)));

    let gold = scene.number(Subject::Gold, Colouring::Plain).zip(Some("the gold standard".to_owned()));
    let caption = analysis.consensus_gold.map(|own| format!("the consensus · {:.3}", own.agreement.score()));
    let consensus = scene.number(Subject::Consensus, Colouring::Error).zip(caption);
    let card = |member: &&Member| {
        Some((errors_of(member)?, format!("{} · {:.3}", name(member), member.gold?.agreement.score())))
    };
    let pictures = Vec::from_iter(gold.into_iter().chain(consensus).chain(members.iter().filter_map(card)));

    let how = format!(
        "The gold score, from 0 to 1, is the mean of cable F1 and path agreement with the gold standard. The four losses add \
        up to what it falls short of 1. {}",
        against_gold::tolerance(analysis)
    );
    let fold = Fold { heading: "Against the gold standard", gist: "what is lost, by each kind of error", how: &how };
    fold.write_as(members.len() == 1, out, |out| {
        table.write(out)?;
        cards::write(report, &pictures, out)
    })
}
