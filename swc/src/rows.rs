//! Lines to rows. Plain lines take a fast path; all others go to [`Dialect`], which also words the errors.

use std::collections::HashSet;

use crate::dialect::Dialect;
use crate::fault::Findings;
use crate::row::{Row, plain_row};
use crate::{Error, Fault, MAX_COORDINATE, MAX_NODES, NodeId, Repair, text};

/// All that the lines of a file hold.
pub struct Table {
    pub rows: Vec<Row>,
    /// The ids on lines that were refused. Their children's parent is faulty, and not missing.
    pub refused: HashSet<NodeId>,
    /// The comments above the data.
    pub header: Vec<String>,
}

/// Goes on past a faulty line, so that one pass finds them all. Only a limit stops it.
pub fn parse(text: &[u8], findings: &mut Findings) -> Result<Table, Error> {
    let mut rows = Vec::with_capacity((text.len() / 32).min(MAX_NODES));
    let mut dialect = Dialect::default();
    for (number, line) in text::lines(text) {
        if let Some(row) = plain_row(number, line).filter(|_| dialect.allows_plain_rows()) {
            rows.push(row);
        } else if !line.trim_ascii().is_empty() {
            match dialect.row(number, line, findings) {
                Ok(row) => rows.extend(row),
                // Without its columns, nothing can be said of the other lines.
                Err(fault @ Fault::UnknownColumns { .. }) => return Err(fault.at(number)),
                Err(fault) => findings.refuse(fault.at(number)),
            }
        }
        if rows.len() > MAX_NODES {
            return Err(Fault::TooManyNodes.at(number));
        }
    }
    if let Err(error) = dialect.check_decimal_marks(text, &rows) {
        findings.refuse(error);
    }
    restore_glued_rows(&mut rows, &dialect.glued_rows, findings);
    let offset = dialect.offset();
    for row in &mut rows {
        for (coordinate, shift) in row.node.position.iter_mut().zip(offset) {
            *coordinate += shift;
        }
        if row.node.position.iter().any(|coordinate| coordinate.abs() > MAX_COORDINATE) {
            findings.refuse(Fault::TooFar.at(row.line));
        }
    }
    Ok(Table { rows, refused: dialect.refused, header: dialect.header })
}

/// A row at the end of a comment has lost its line break if other rows hang from it. Otherwise it is an example.
fn restore_glued_rows(rows: &mut Vec<Row>, glued: &[Row], findings: &mut Findings) {
    if glued.is_empty() {
        return;
    }
    let ids: HashSet<NodeId> = rows.iter().map(|row| row.node.id).collect();
    let mut missing: HashSet<NodeId> =
        rows.iter().filter_map(|row| row.parent).filter(|id| !ids.contains(id)).collect();
    for row in glued {
        if missing.remove(&row.node.id) {
            findings.warn(row.line, Repair::RowInComment(row.node.id));
            rows.push(*row);
        }
    }
    rows.sort_by_key(|row| row.line);
}
