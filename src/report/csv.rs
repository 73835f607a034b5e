//! The CSV files of a report. `docs/reports.md` describes each column.

use std::io::{self, Write};

use rayon::prelude::*;

use super::file::Out;
use super::flags::WithFlags;
use super::sheet::Sheet;
use crate::analysis::Analysis;
use crate::base::MemberId;
use crate::tables::{MemberRow, Row, is_asked_for};

pub(super) fn table<R: Row>(rows: impl Iterator<Item = R>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", R::columns().join(","))?;
    write_rows(rows, out)
}

fn write_rows<R: Row>(rows: impl Iterator<Item = R>, out: impl Write) -> io::Result<()> {
    let mut sheet = Sheet::headless(out);
    for row in rows {
        row.cells(&mut |cell| sheet.cell(&cell));
        sheet.end()?;
    }
    sheet.finish()
}

/// A table with many rows for each member.
pub(super) fn by_member<R: Row, Rows: Iterator<Item = R>>(
    analysis: &Analysis,
    rows: impl Fn(MemberId) -> Rows + Sync,
    out: &mut Out,
) -> io::Result<()> {
    writeln!(out, "{}", R::columns().join(","))?;
    for members in analysis.members.chunks(rayon::current_num_threads()) {
        let format = |id: MemberId| {
            let mut bytes = Vec::new();
            write_rows(rows(id), &mut bytes).map(|()| bytes)
        };
        for bytes in members.par_iter().map(|member| format(member.id)).collect::<Vec<_>>() {
            out.write_all(&bytes?)?;
        }
    }
    Ok(())
}

/// The gold columns are there only with a gold standard.
pub(super) fn members(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let rows = analysis
        .member_rows()
        .map(|row| MemberRow { error: row.error.as_ref().map(|error| error.with_flags()), ..row });
    let has_gold = |column: &str| analysis.gold.is_some() && is_asked_for(column, &analysis.options.metrics);
    some_columns(rows, |column| has_gold(column) || !column.starts_with("gold_"), out)
}

pub(super) fn gold(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    some_columns(analysis.gold_rows(), |column| is_asked_for(column, &analysis.options.metrics), out)
}

pub(super) fn some_columns<R: Row>(
    rows: impl Iterator<Item = R>,
    is_shown: impl Fn(&str) -> bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let columns = R::columns();
    let header: Vec<String> = columns.iter().filter(|column| is_shown(column)).cloned().collect();
    let mut sheet = Sheet::new(out, &header.join(","))?;
    for row in rows {
        let mut columns = columns.iter();
        row.cells(&mut |cell| {
            if columns.next().is_some_and(|column| is_shown(column)) {
                sheet.cell(&cell);
            }
        });
        sheet.end()?;
    }
    sheet.finish()
}

/// A figure for each pair of members.
pub(super) fn matrix(
    analysis: &Analysis,
    figure: fn(&Analysis, MemberId, MemberId) -> f64,
    out: &mut Out,
) -> io::Result<()> {
    let mut sheet = Sheet::headless(out);
    sheet.raw("file");
    for member in &analysis.members {
        sheet.path(&member.file);
    }
    sheet.end()?;
    for member in &analysis.members {
        sheet.path(&member.file);
        for other in &analysis.members {
            sheet.number(figure(analysis, member.id, other.id));
        }
        sheet.end()?;
    }
    sheet.finish()
}
