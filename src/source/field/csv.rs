//! A 2D grid as text: one row for each y. Blank lines divide the layers of a 3D grid.

use arborage_swc::text;

use super::{Field, cell_count};
use crate::error::Problem;

const SPREADSHEET_ERRORS: [&str; 5] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!"];

pub(super) fn parse(bytes: &[u8]) -> Result<Field, Problem> {
    let text = text::decode(bytes)?;
    let (mut values, mut width, mut layers) = (Vec::new(), 0, vec![0]);
    let mut has_index = false;
    for (at, line) in text::lines(&text) {
        if line.len() > 1 << 22 {
            return Err(Problem::at_line(at, "is longer than the limit of 4 MiB"));
        }
        let line = String::from_utf8_lossy(line);
        if line.trim().is_empty() {
            layers.push(0);
        }
        // A spreadsheet's `#N/A` or `#DIV/0!` is a cell, and no comment.
        let is_comment = line
            .trim_start()
            .strip_prefix('#')
            .is_some_and(|rest| !SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error)));
        if line.trim().is_empty() || is_comment {
            continue;
        }
        let is_mask = |cell: &str| ["", "na", "n/a", "#n/a", "--"].contains(&cell.to_lowercase().as_str());
        let cells = if line.contains('\t') { text::cells(&line.replace('\t', ";")) } else { text::cells(&line) };
        // By default pandas numbers the rows, and the columns above an empty corner.
        if values.is_empty()
            && cells.len() > 2
            && cells[0].is_empty()
            && cells[1..].iter().zip(0..).all(|(cell, column)| cell.parse() == Ok(column))
        {
            has_index = true;
            continue;
        }
        let cells = &cells[usize::from(has_index).min(cells.len())..];
        let row: Vec<_> =
            cells.iter().map(|cell| if is_mask(cell) { Some(f64::NAN) } else { text::number(cell) }).collect();
        // A title, or column names, may stand above the grid.
        let is_heading = row.contains(&None) || cells.iter().all(String::is_empty);
        if values.is_empty() && is_heading && row.iter().flatten().all(|value| value.is_nan()) {
            continue;
        } else if let Some(column) = row.iter().position(Option::is_none) {
            let cell: String = cells[column].chars().take(40).collect();
            return Err(Problem::at_line(
                at,
                format!("{cell:?} is not a number; a CSV file is read as a grid of values"),
            ));
        } else if !values.is_empty() && row.len() != width {
            return Err(Problem::at_line(at, format!("has {} cells, and the rows above it {width}", row.len())));
        }
        width = row.len();
        values.extend(row.into_iter().flatten());
        cell_count([values.len(), 1, 1]).map_err(Problem::general)?;
        layers.last_mut().into_iter().for_each(|rows| *rows += 1);
    }
    layers.retain(|&rows| rows > 0);
    let size = match layers[..] {
        [] => return Err(Problem::general("has no cells")),
        [height, ..] if layers.iter().any(|&rows| rows != height) => {
            return Err(Problem::general(
                "has blank lines, which divide layers, but the layers differ in their rows; if it is one layer, remove them",
            ));
        }
        // A blank line after every row is a slip of line endings, not a stack of thin layers.
        [1, ..] => [width, layers.len(), 1],
        [height, ..] => [width, height, layers.len()],
    };
    Ok(Field::on_unit_grid(size, values))
}
