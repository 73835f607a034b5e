//! Rows that come from somewhere else than text, with the same checks and repairs.

use crate::fault::Findings;
use crate::row::Row;
use crate::{Error, Fault, MAX_COORDINATE, MAX_NODES, NodeId, NodeType, Reading, link};

/// The seven fields of an SWC row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Record {
    /// Its own.
    pub id: NodeId,
    /// The part of the cell.
    pub kind: NodeType,
    /// Where it lies.
    pub position: [f64; 3],
    /// One that is not usable is read as 0.
    pub radius: f64,
    /// Its parent's id; `None` for a root.
    pub parent: Option<NodeId>,
}

/// Reads rows in any order as [`parse`](crate::parse) would. Each comes with the line that messages give for it.
pub fn assemble(records: impl IntoIterator<Item = (u32, Record)>) -> Result<Reading, Error> {
    let (mut findings, mut rows) = (Findings::default(), Vec::new());
    for (line, Record { id, kind, position, radius, parent }) in records {
        if rows.len() == MAX_NODES {
            return Err(Fault::TooManyNodes.at(line));
        }
        for (field, along) in ["x", "y", "z"].into_iter().zip(position) {
            if !along.is_finite() {
                findings.refuse(Fault::NotFinite { field, text: along.to_string() }.at(line));
            } else if along.abs() > MAX_COORDINATE {
                findings.refuse(Fault::TooFar.at(line));
            }
        }
        rows.push(Row::new(line, id.0, kind.0, position, radius, parent.map(|up| up.0)));
    }
    let morphology = link::link(rows, &Default::default(), &mut findings);
    let warnings = findings.conclude()?;
    if morphology.nodes().is_empty() {
        return Err(Fault::Empty.into());
    }
    Ok(Reading { morphology, warnings, header: Vec::new() })
}
