//! Label corrections as CSV: `file, label, node_id`.

use std::path::Path;

use arborage_swc::NodeId;

use super::file::write_whole;
use super::sheet::Sheet;
use crate::error::{Error, Problem};
use crate::options::Correction;
use crate::source::table;

const COLUMNS: [&str; 3] = ["file", "label", "node_id"];

/// Reads the file that `--labels` names. Other columns are ignored, so rows of `vertices.csv` can be pasted in.
pub fn read_corrections(path: &Path) -> Result<Vec<Correction>, Problem> {
    let bytes = arborage_swc::text::read_bytes(path).map_err(Problem::from);
    bytes.and_then(|bytes| parse_corrections(&bytes)).map_err(|problem| problem.in_file(path))
}

/// Reads the bytes of such a file.
pub fn parse_corrections(bytes: &[u8]) -> Result<Vec<Correction>, Problem> {
    let correction = |(line, [file, label, node]): table::Row<3>| match node.trim_end_matches(".0").parse() {
        Ok(node) => Ok(Correction { file: file.into(), label, node: NodeId(node) }),
        Err(_) => Err(Problem::at_line(line, format!("node_id is {node:?}, which is not a whole number"))),
    };
    table::parse(bytes, COLUMNS, COLUMNS.len())?.into_iter().map(correction).collect()
}

/// Writes a file for `--labels`.
pub fn write_corrections(path: &Path, corrections: &[Correction]) -> Result<(), Error> {
    let mut bytes = Vec::new();
    let written = Sheet::new(&mut bytes, &COLUMNS.join(",")).and_then(|mut sheet| {
        corrections.iter().try_for_each(|row| sheet.path(&row.file).text(&row.label).count(row.node.0).end())?;
        sheet.finish()
    });
    written.map_err(Error::writing(path)).and_then(|()| write_whole(path, &bytes))
}
