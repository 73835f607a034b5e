//! A 2D grid as text: one row for each y. Blank lines divide the layers of a 3D grid.

use arborage_swc::text;

use super::{Field, cell_count};
use crate::base::error::{Problem, Problems};

const SPREADSHEET_ERRORS: [&str; 5] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!"];
const MASKS: [&str; 5] = ["", "na", "n/a", "#n/a", "--"];

/// The rows read so far.
#[derive(Default)]
struct Grid {
    values: Vec<f64>,
    width: usize,
    /// The rows in each layer.
    layers: Vec<usize>,
    starts_layer: bool,
    /// Whether a heading with an empty corner has said that the first column names the rows.
    has_index: bool,
    /// The first row's line, if that row counts 0, 1, 2.
    counting_row: Option<u32>,
    has_decimals: bool,
}

pub(super) fn parse(bytes: &[u8], warnings: &mut Vec<Problem>) -> Result<Field, Problems> {
    let text = text::decode(bytes)?;
    let (mut grid, mut problems) = (Grid::default(), Problems::default());
    for (at, line) in text::lines(&text) {
        if line.len() > 1 << 22 {
            return Err(Problem::at_line(at, "is longer than the limit of 4 MiB").into());
        }
        if let Err(cause) = grid.read_line(at, &String::from_utf8_lossy(line)) {
            problems.push(Problem::at_line(at, cause));
        }
        cell_count([grid.values.len().max(1), 1, 1]).map_err(Problem::general)?;
    }
    problems.unless_none()?;
    grid.weigh_numbering(warnings);
    Ok(grid.into_field()?)
}

/// A spreadsheet's `#N/A` or `#DIV/0!` is a cell, and no comment.
fn is_comment(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix('#');
    rest.is_some_and(|rest| !SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error)))
}

fn count_from_0(cells: &[String]) -> bool {
    cells.len() > 1 && cells.iter().zip(0..).all(|(cell, column)| cell.parse() == Ok(column))
}

impl Grid {
    fn read_line(&mut self, at: u32, line: &str) -> Result<(), String> {
        self.starts_layer |= line.trim().is_empty();
        if line.trim().is_empty() || is_comment(line) {
            return Ok(());
        }
        let cells = if line.contains('\t') { text::cells(&line.replace('\t', ";")) } else { text::cells(line) };
        let is_first = self.values.is_empty();
        // By default pandas numbers the rows, and names the columns beside an empty corner.
        let is_name = |cell: &String| !MASKS.contains(&cell.to_lowercase().as_str()) && text::number(cell).is_none();
        if is_first
            && cells.len() > 2
            && cells[0].is_empty()
            && (count_from_0(&cells[1..]) || cells[1..].iter().all(is_name))
        {
            self.has_index = true;
            return Ok(());
        }
        let cells = &cells[usize::from(self.has_index).min(cells.len())..];
        let value = |cell: &String| {
            text::number(cell).or_else(|| MASKS.contains(&cell.to_lowercase().as_str()).then_some(f64::NAN))
        };
        let row: Vec<Option<f64>> = cells.iter().map(value).collect();
        // A title, or column names, may stand above the grid.
        let is_heading = row.contains(&None) || cells.iter().all(String::is_empty);
        if is_first && is_heading && row.iter().flatten().all(|value| value.is_nan()) {
            return Ok(());
        }
        if !is_first && row.len() != self.width {
            return Err(format!("has {} cells, and the rows above it {}", row.len(), self.width));
        }
        if is_first && count_from_0(cells) {
            self.counting_row = Some(at);
        }
        self.has_decimals = self.has_decimals || cells.iter().any(|cell| cell.contains(['.', ',']));
        self.push(row.iter().map(|value| value.unwrap_or(f64::NAN)));
        match row.iter().position(Option::is_none) {
            Some(column) => {
                let cell: String = cells[column].chars().take(40).collect();
                Err(format!("{cell:?} is not a number; this CSV file is read as a grid of values"))
            }
            None => Ok(()),
        }
    }

    fn push(&mut self, row: impl ExactSizeIterator<Item = f64>) {
        self.width = row.len();
        self.values.extend(row);
        match self.layers.last_mut().filter(|_| !self.starts_layer) {
            Some(rows) => *rows += 1,
            None => self.layers.push(1),
        }
        self.starts_layer = false;
    }

    /// A first row or column that counts from 0 may be pandas' numbering. Above decimals, a row of them is.
    fn weigh_numbering(&mut self, warnings: &mut Vec<Problem>) {
        if let Some(line) = self.counting_row {
            if self.has_decimals {
                self.values.drain(..self.width);
                self.layers[0] -= 1;
                self.layers.retain(|&rows| rows > 0);
                warnings.push(Problem {
                    line: Some(line),
                    ..Problem::doubt("0, 1, 2 and so on were read as the columns' names")
                });
            } else {
                let cause = "0, 1, 2 and so on were read as values; if they number the columns, remove the row";
                warnings.push(Problem { line: Some(line), ..Problem::doubt(cause) });
            }
        }
        let first_column = self.values.iter().step_by(self.width.max(1));
        if first_column.len() > 2 && first_column.zip(0..).all(|(&value, row)| value == f64::from(row)) {
            let cause = "the first column counts 0, 1, 2 and was read as values; if it numbers the rows, remove it";
            warnings.push(Problem::doubt(cause));
        }
    }

    fn into_field(self) -> Result<Field, Problem> {
        let size = match self.layers[..] {
            [] => return Err(Problem::general("has no cells")),
            [height, ..] if self.layers.iter().any(|&rows| rows != height) => {
                return Err(Problem::general(
                    "has blank lines, which divide layers, but the layers differ in their rows; if it is one layer, \
                     remove them",
                ));
            }
            // A blank line after every row is a slip of line endings, not a stack of thin layers.
            [1, ..] => [self.width, self.layers.len(), 1],
            [height, ..] => [self.width, height, self.layers.len()],
        };
        cell_count(size).map_err(Problem::general)?;
        Ok(Field::on_unit_grid(size, self.values))
    }
}
