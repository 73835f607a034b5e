//! Label corrections as CSV: `file, label, node_id`, and where the label lay: `label_x, label_y, label_z`.

use std::io;
use std::path::Path;

use arborage_swc::{NodeId, text};

use super::migration::{self, StoredReport};
use super::ownership::Saved;
use super::sheet::Sheet;
use crate::base::error::{Error, Problem};
use crate::geometry::Point;
use crate::options::{Correction, LabelSource, Options};
use crate::source::table;

const COLUMNS: [&str; 6] = ["file", "label", "node_id", "label_x", "label_y", "label_z"];
const REQUIRED: usize = 3;

struct SavedRow {
    line: u32,
    correction: Correction,
    position: Option<Point>,
}

fn parse(bytes: &[u8]) -> Result<Vec<SavedRow>, Problem> {
    let mut rows = Vec::new();
    for (line, [file, label, node, x, y, z]) in table::parse(bytes, COLUMNS, REQUIRED)? {
        let Ok(node) = node.trim_end_matches(".0").parse() else {
            return Err(Problem::at_line(line, format!("node_id is {node:?}, which is not a whole number")));
        };
        let position = match [&x, &y, &z].map(|cell| text::number(cell).filter(|number| number.is_finite())) {
            [Some(x), Some(y), Some(z)] => Some(Point::new(x, y, z)),
            _ if [x, y, z].iter().all(String::is_empty) => None,
            _ => {
                return Err(Problem::at_line(line, "label_x, label_y and label_z must be three numbers, or all empty"));
            }
        };
        rows.push(SavedRow { line, correction: Correction { file: file.into(), label, node: NodeId(node) }, position });
    }
    Ok(rows)
}

fn read(path: &Path) -> Result<Vec<SavedRow>, Problem> {
    text::read_bytes(path)
        .map_err(Problem::from)
        .and_then(|bytes| parse(&bytes))
        .map_err(|problem| problem.in_file(path))
}

/// Puts the corrections of a label file into `options`, each with where its label lay.
///
/// A row that does not say so gets it from a report in the same folder, or in a folder within that.
pub fn load_labels(path: &Path, options: &mut Options) -> Result<(), Problem> {
    let rows = read(path)?;
    let reports = if rows.iter().all(|row| row.position.is_some()) { Vec::new() } else { StoredReport::beside(path) };
    options.corrections.clear();
    for SavedRow { line, correction, position } in rows {
        let position = position.or_else(|| migration::position(&correction, path, &reports));
        options.label_sources.insert(correction.clone(), LabelSource { position, row: Some((path.to_owned(), line)) });
        options.corrections.push(correction);
    }
    Ok(())
}

/// Writes the corrections of `options`, with their labels' positions, for [`load_labels`].
pub fn save_labels(path: &Path, options: &Options) -> Result<(), Error> {
    let mut bytes = Vec::new();
    write_rows(options, &mut bytes).map_err(Error::writing(path))?;
    Saved::Labels.write(path, &bytes, [])
}

fn write_rows(options: &Options, out: &mut Vec<u8>) -> io::Result<()> {
    let mut sheet = Sheet::new(out, &COLUMNS.join(","))?;
    for correction in &options.corrections {
        let position = options.label_sources.get(correction).and_then(|source| source.position);
        sheet.path(&correction.file).text(&correction.label).count(correction.node.0).point(position).end()?;
    }
    sheet.finish()
}

/// Reads a label file's corrections by name alone, which holds only for the same members, options and version.
pub fn read_corrections(path: &Path) -> Result<Vec<Correction>, Problem> {
    Ok(read(path)?.into_iter().map(|row| row.correction).collect())
}

/// Reads the bytes of such a file.
pub fn parse_corrections(bytes: &[u8]) -> Result<Vec<Correction>, Problem> {
    Ok(parse(bytes)?.into_iter().map(|row| row.correction).collect())
}

/// Writes corrections by name alone. [`save_labels`] writes a file that outlives a change of the consensus.
pub fn write_corrections(path: &Path, corrections: &[Correction]) -> Result<(), Error> {
    save_labels(path, &Options { corrections: corrections.to_vec(), ..Options::default() })
}
