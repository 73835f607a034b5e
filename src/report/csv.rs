//! The CSV files of a report. `docs/reports.md` describes each column.

use std::io::{self, Write};

use rayon::prelude::*;

use super::file::Out;
use super::flags::WithFlags;
use super::sheet::Sheet;
use crate::analysis::Analysis;
use crate::base::MemberId;
use crate::tables::{MemberRow, Row, Table, is_asked_for};

pub(crate) fn table<R: Row>(rows: impl IntoIterator<Item = R>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", R::columns().join(","))?;
    write_rows(rows.into_iter(), out)
}

pub(crate) fn columns(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let mut sheet =
        Sheet::new(out, &Vec::from_iter(table.columns.iter().map(|column| column.name.as_str())).join(","))?;
    for row in 0..table.row_count() {
        for column in &table.columns {
            sheet.cell(&column.cell(row));
        }
        sheet.end()?;
    }
    sheet.finish()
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

/// With each option in an error named as its flag.
fn member_rows(analysis: &Analysis) -> impl Iterator<Item = MemberRow<'_>> {
    analysis.member_rows().map(|row| MemberRow { error: row.error.as_ref().map(|error| error.with_flags()), ..row })
}

/// The gold columns are there only with a gold standard, and those of a metric only if it was asked for.
fn has_column(analysis: &Analysis) -> impl Fn(&str) -> bool {
    |column| !column.starts_with("gold_") || analysis.gold.is_some() && is_asked_for(column, &analysis.options.metrics)
}

pub(super) fn members(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    some_columns(member_rows(analysis), has_column(analysis), out)
}

pub(super) fn gold(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    some_columns(analysis.gold_rows(), has_column(analysis), out)
}

/// The table that the file `name` has, in typed columns; `None` if that is no table of rows.
pub(super) fn typed(analysis: &Analysis, name: &str) -> Option<Table> {
    let (ids, has) = (analysis.members.iter().map(|member| member.id), has_column(analysis));
    Some(match name {
        "members.csv" => Table::of(member_rows(analysis), has),
        "gold.csv" => Table::of(analysis.gold_rows(), has),
        "vertices.csv" => Table::of(ids.flat_map(|id| analysis.vertex_rows(id)), has),
        "consistency.csv" => Table::of(ids.flat_map(|id| analysis.consistency_rows(id)), has),
        "edges.csv" => Table::of(ids.flat_map(|id| analysis.edge_rows(id)), has),
        "nodes.csv" => Table::of(ids.flat_map(|id| analysis.node_rows(id)), has),
        "center.csv" => Table::of(analysis.center_rows(), has),
        "hotspots.csv" => Table::of(analysis.hotspot_rows(), has),
        "suggestions.csv" => Table::of(analysis.suggestion_rows(), has),
        "diadem.csv" => Table::of(analysis.diadem_rows(), has),
        "gold-errors.csv" => Table::whole(analysis.gold_error_rows()),
        super::LOSSES => Table::whole(analysis.loss_rows()),
        super::MORPHOMETRICS => Table::whole(analysis.morphometric_rows()),
        super::SHOLL => Table::whole(analysis.sholl_rows()),
        super::SUPPORT => Table::of(analysis.support_rows(), has),
        super::QUESTIONS => Table::of(analysis.question_rows(), has),
        _ => return None,
    })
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
