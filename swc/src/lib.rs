//! Reads SWC neuron reconstructions loosely, repairs them, and writes them strictly.
//!
//! [`read`] and [`parse`] give a [`Reading`]: a [`Morphology`], and a [`Warning`] for each repair.
//! What cannot be repaired is an [`Error`] that names line and cause. [`write()`] gives standard SWC.
//!
//! ```
//! let reading = arborage_swc::parse(b"7 3 3 4 0 1 0\n0 1 0 0 0 1 -1\n")?;
//! assert_eq!(reading.morphology.cable_length(), 5.0);
//!
//! let mut standard = Vec::new();
//! arborage_swc::write(&mut standard, &reading.morphology, "")?;
//! assert_eq!(standard, b"1 1 0 0 0 1 -1\n2 3 3 4 0 1 1\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod columns;
mod dialect;
mod fault;
mod link;
mod model;
mod record;
mod remarks;
mod row;
mod rows;
mod standard;
pub mod text;
mod write;

use std::path::Path;

pub use fault::{Error, Fault, Repair, Warning};
pub use model::{Morphology, Node, NodeId, NodeType};
pub use record::{Record, assemble};
pub use remarks::{Remark, remarks};
pub use standard::Change;
pub use write::write;

/// The most bytes in one file, before and after decompression.
pub const MAX_BYTES: u64 = 512 << 20;
/// The most nodes in one file.
pub const MAX_NODES: usize = 5_000_000;
/// The largest magnitude of a coordinate.
pub const MAX_COORDINATE: f64 = 1e18;

/// A file that could be read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reading {
    /// The nodes and their links, repaired.
    pub morphology: Morphology,
    /// Each repair, in line order.
    pub warnings: Vec<Warning>,
    /// The comments above the data, which hold units and credit. An offset has been applied, and is not among them.
    pub header: Vec<String>,
}

/// Reads an SWC file, whatever its extension, compression or encoding.
pub fn read(path: impl AsRef<Path>) -> Result<Reading, Error> {
    let path = path.as_ref();
    text::read_bytes(path).and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(path))
}

/// Reads the bytes of an SWC file.
pub fn parse(bytes: &[u8]) -> Result<Reading, Error> {
    let mut findings = fault::Findings::default();
    let table = rows::parse(&text::decode(bytes)?, &mut findings)?;
    let morphology = link::link(table.rows, &table.refused, &mut findings);
    let warnings = findings.conclude()?;
    if morphology.nodes().is_empty() {
        return Err(Fault::Empty.into());
    }
    Ok(Reading { morphology, warnings, header: table.header })
}

/// Whether a table, such as a CSV file, lists a neuron's nodes: by its column names, or else by its links.
pub fn is_node_table(bytes: &[u8]) -> bool {
    /// Enough for a title, a few comments and the first rows.
    const FIRST_LINES: usize = 40;
    let Ok(text) = text::decode(bytes) else { return false };
    let mut first_rows = Vec::new();
    for (_, line) in text::lines(&text).take(FIRST_LINES) {
        let line = String::from_utf8_lossy(&line[..line.len().min(1024)]);
        let cells = dialect::filled_cells(line.trim_start_matches('#'));
        if columns::Names::of(&cells).is_some_and(|names| names.has_links()) {
            return true;
        }
        let numbers: Option<Vec<f64>> = cells.iter().take(7).map(|cell| text::number(cell)).collect();
        first_rows.extend(numbers.filter(|numbers| numbers.len() == 7 && !line.starts_with('#')));
    }
    let is_root = |row: &[f64]| row[0] >= 0.0 && row[0].fract() == 0.0 && row[6] == -1.0;
    match &first_rows[..] {
        [first, second, ..] if is_root(first) && second[0] != first[0] && second[6] == first[0] => true,
        [] | [_] => false,
        _ => parse(&text).is_ok_and(|reading| {
            reading.warnings.is_empty() && 2 * reading.morphology.trees() < reading.morphology.nodes().len()
        }),
    }
}
