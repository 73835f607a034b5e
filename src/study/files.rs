//! The files about the whole study, which lie beside the neurons' folders.

use std::io::{self, Write};

use serde_json::json;

use super::contents::Contents;
use super::evaluation::Evaluation;
use super::findings::Findings;
use super::ranking::Ranking;
use super::regression::Finding;
use super::{bias, figures, page, warnings};
use crate::base::error::Error;
use crate::report::csv;
use crate::report::file::Out;
use crate::report::flags::WithFlags;
use crate::report::folder::Folder;
use crate::report::ownership::Purpose;
use crate::report::sheet::Sheet;
use crate::tables::{Cell, MemberRow, Row};

type Writer = fn(&Contents, &mut Out) -> io::Result<()>;

/// The last marks a whole set.
const FILES: [(&str, Writer); 13] = [
    ("scores.csv", |study, out| scores(study.evaluation, out)),
    ("neurons.csv", |study, out| neurons(study.evaluation, out)),
    ("warnings.csv", |study, out| warnings::write(&study.warnings, out)),
    ("report.html", page::write),
    ("ranking.csv", |study, out| csv::table(study.evaluation.rankings.iter().flat_map(Ranking::rows), out)),
    ("contrasts.csv", |study, out| csv::table(study.evaluation.rankings.iter().flat_map(Ranking::contrast_rows), out)),
    ("ranks.csv", |study, out| csv::table(study.evaluation.leading().into_iter().flat_map(Ranking::rank_rows), out)),
    ("changes.csv", |study, out| csv::table(study.evaluation.changes.iter().cloned(), out)),
    ("losses.csv", |study, out| csv::table(study.evaluation.losses.iter().cloned(), out)),
    ("bias.csv", |study, out| csv::table(study.evaluation.bias.iter().cloned(), out)),
    ("sholl.csv", |study, out| csv::table(study.evaluation.sholl.iter().cloned(), out)),
    ("morphometrics.csv", |study, out| csv::table(bias::consensus_rows(study.evaluation.results), out)),
    ("verdict.json", verdict),
];

/// The columns of `members.csv` that compare a tracing with the others, and so mean nothing where there is no other.
const GOLD_FREE: [&str; 10] = [
    "rank",
    "score",
    "outlier",
    "interleaving_distance",
    "mean_distance",
    "mean_consistency",
    "cable_precision",
    "cable_recall",
    "cable_f1",
    "path_agreement",
];

/// No neuron's folder may have one of these.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FILES.into_iter().map(|(name, _)| name).chain(figures::names())
}

pub(super) fn of<'a>(contents: &'a Contents) -> Folder<'a> {
    let mut files = Folder::new(Purpose::Results);
    for figure in &contents.figures {
        files.add(figure.file, |out| out.write_all(figure.svg.as_bytes()));
    }
    for (name, write) in FILES {
        files.add(name, move |out| write(contents, out));
    }
    files
}

fn scores(evaluation: &Evaluation, out: &mut Out) -> io::Result<()> {
    let (results, mut columns) = (evaluation.results, MemberRow::columns());
    let is_anywhere = |column: &str| results.neurons().any(|(_, findings)| findings.members.column(column).is_some());
    columns.retain(|column| !column.starts_with("gold_") || is_anywhere(column));
    let mut sheet = Sheet::new(out, &format!("neuron,algorithm,{}", columns.join(",")))?;
    for (neuron, findings) in results.neurons() {
        for (row, algorithm) in findings.algorithms.iter().enumerate() {
            let is_checked = findings.entries.iter().any(|entry| entry.row == row && entry.is_checked);
            let has_losses = is_checked || findings.reference == Some(crate::tables::Role::Gold);
            sheet.text(results.name(neuron)).text(algorithm);
            for column in &columns {
                let is_void =
                    !is_checked && GOLD_FREE.contains(&column.as_str()) || !has_losses && column.starts_with("loss");
                sheet.cell(&if is_void { Cell::Empty } else { findings.members.record(row).cell(column) });
            }
            sheet.end()?;
        }
    }
    sheet.finish()
}

fn neurons(evaluation: &Evaluation, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(
        out,
        "neuron,status,members,outliers,best,best_score,error,confidence,warnings,folder,image_vote,confidence_low,confidence_high",
    )?;
    for outcome in evaluation.results.0 {
        let (subject, findings) = (outcome.subject, outcome.findings());
        let (best, score) = findings.and_then(Findings::best).unzip();
        sheet.text(&subject.name).raw(outcome.status()).count(outcome.members());
        sheet.count(findings.map_or(0, Findings::outliers)).text(best.unwrap_or_default()).number(score);
        sheet.text(&outcome.failure().map(Error::with_flags).unwrap_or_default()).number(outcome.confidence());
        sheet.count(outcome.warnings().len()).text(&subject.folder);
        sheet.text(findings.and_then(|own| own.image_vote.as_deref()).unwrap_or_default());
        sheet.number(findings.and_then(|found| found.confidence_low));
        sheet.number(findings.and_then(|found| found.confidence_high)).end()?;
    }
    sheet.finish()
}

fn verdict(Contents { evaluation, sentences, .. }: &Contents, out: &mut Out) -> io::Result<()> {
    let verdict = json!({
        "format": 1,
        "version": env!("CARGO_PKG_VERSION"),
        "measure": evaluation.measure.name(),
        "baseline": evaluation.baseline,
        "worse_than_baseline": evaluation.found(Finding::Worse),
        "unchecked": evaluation.found(Finding::Unchecked),
        "sentences": sentences,
    });
    serde_json::to_writer_pretty(&mut *out, &verdict)?;
    writeln!(out)
}
