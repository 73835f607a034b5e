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

mod dialect;
mod fault;
mod link;
mod model;
mod rows;
mod standard;
pub mod text;
mod write;

use std::path::Path;

pub use fault::{Error, Fault, Repair, Warning};
pub use model::{Morphology, Node, NodeId, NodeType};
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
}

/// Reads an SWC file, whatever its extension, compression or encoding.
pub fn read(path: impl AsRef<Path>) -> Result<Reading, Error> {
    let path = path.as_ref();
    text::read_bytes(path).and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(path))
}

/// Reads the bytes of an SWC file.
pub fn parse(bytes: &[u8]) -> Result<Reading, Error> {
    let mut warnings = Vec::new();
    let rows = rows::parse(&text::decode(bytes)?, &mut warnings)?;
    let morphology = link::link(rows, &mut warnings)?;
    warnings.sort_by_key(|warning| warning.line);
    Ok(Reading { morphology, warnings })
}
