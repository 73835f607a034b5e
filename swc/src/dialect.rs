//! Every line that is not seven plain numbers: comments, titles, column names, spreadsheet rows and faults.

use crate::rows::Row;
use crate::text::{cells, lines, number};
use crate::{Error, Fault, Repair, Warning};

const FIELDS: [&str; 7] = ["id", "type", "x", "y", "z", "radius", "parent"];
const COLUMN_NAMES: [&[&str]; 7] = [
    &["id", "n", "nodeid", "pointno", "sampleid", "samplenumber", "index"],
    &["type", "t", "label", "structure", "structureidentifier"],
    &["x"],
    &["y"],
    &["z"],
    &["radius", "r"],
    &["parent", "p", "pid", "parentid", "parentsample", "parentnumber"],
];
/// No data row needs more, and a line of any length must not become as many cells.
const LONGEST_LINE: usize = 4096;

/// What the lines so far have shown about how a file is written.
#[derive(Default)]
pub struct Dialect {
    offset: Option<[f64; 3]>,
    /// Where the seven fields stand, if column names put them in another order.
    columns: Option<[usize; 7]>,
    named_columns: usize,
    has_title: bool,
    first_decimal_comma: Option<(u32, String)>,
}

impl Dialect {
    pub fn has_standard_columns(&self) -> bool {
        self.columns.is_none()
    }

    pub fn offset(&self) -> [f64; 3] {
        self.offset.unwrap_or_default()
    }

    /// The row on `line`, or `None` if it holds no data.
    pub fn row(
        &mut self,
        at: u32,
        line: &[u8],
        first: bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Row>, Fault> {
        let line = String::from_utf8_lossy(&line[..line.len().min(LONGEST_LINE)]);
        let (data, comment) = line.split_once('#').unwrap_or((&line, ""));
        self.read_offset(comment)?;
        let mut cells = cells(data);
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        if cells.is_empty() {
            return Ok(None);
        }
        let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
        if first && 2 * numbers <= cells.len() {
            if numbers == 0
                && cells.len() >= FIELDS.len()
                && cells.iter().any(|cell| column_name(cell).starts_with('x'))
            {
                self.read_column_names(&cells);
            } else if !std::mem::replace(&mut self.has_title, true) {
                warnings.push(Warning { line: at, repair: Repair::Title });
            }
            return Ok(None);
        }
        let splits_on_commas = !data.contains(';') && data.matches(',').count() + 1 >= cells.len();
        if splits_on_commas && cells.len() > self.named_columns.max(FIELDS.len()) && !data.contains(['.', '"']) {
            return Err(Fault::AmbiguousCommas);
        }
        self.data_row(at, &cells).map(Some)
    }

    fn data_row(&mut self, at: u32, cells: &[String]) -> Result<Row, Fault> {
        let columns = self.columns.unwrap_or([0, 1, 2, 3, 4, 5, 6]);
        if columns.iter().any(|&column| column >= cells.len()) {
            return Err(Fault::TooFewFields(cells.len().min(FIELDS.len() - 1)));
        }
        let fields: [Field; 7] = std::array::from_fn(|i| Field { name: FIELDS[i], text: &cells[columns[i]] });
        if let Some(field) = fields.iter().find(|field| field.text.contains(',')) {
            self.first_decimal_comma.get_or_insert_with(|| (at, field.text.to_owned()));
        }
        let [id, kind, x, y, z, radius, parent] = fields;
        let id = id.whole()?.ok_or_else(|| id.not_whole())?;
        // Some exporters write -1 for a type they do not know.
        let kind = u16::try_from(kind.whole()?.unwrap_or(0)).map_err(|_| kind.not_whole())?;
        let position = [x.finite()?, y.finite()?, z.finite()?];
        let absent = ["", "na", "n/a", "none", "null"].contains(&radius.text.to_lowercase().as_str());
        let radius = if absent { 0.0 } else { radius.number()? };
        Ok(Row::new(at, id, kind, position, radius, parent.whole()?))
    }

    fn read_column_names(&mut self, cells: &[String]) {
        let names: Vec<_> = cells.iter().map(|cell| column_name(cell)).collect();
        let find = |known: &&[&str]| known.iter().find_map(|known| names.iter().position(|name| name == known));
        let found: Option<Vec<usize>> = COLUMN_NAMES.iter().map(find).collect();
        self.columns = found.and_then(|found| found.try_into().ok()).filter(|found| *found != [0, 1, 2, 3, 4, 5, 6]);
        self.named_columns = cells.len();
    }

    fn read_offset(&mut self, comment: &str) -> Result<(), Fault> {
        let Some(rest) = comment.trim_start().strip_prefix("OFFSET") else { return Ok(()) };
        let mut words = cells(rest.trim_start_matches([':', '=']).trim_end_matches([',', ';', '"']));
        words.retain(|word| !word.is_empty());
        let numbers: Vec<f64> = words.iter().map_while(|word| number(word)).collect();
        if numbers.is_empty() && !rest.contains(|c: char| c.is_ascii_digit()) {
            return Ok(());
        }
        let offset = <[f64; 3]>::try_from(numbers).map_err(|_| Fault::BadOffset)?;
        let usable = offset.iter().all(|shift| shift.is_finite()) && *self.offset.get_or_insert(offset) == offset;
        if usable { Ok(()) } else { Err(Fault::BadOffset) }
    }

    /// Beside decimal points, `1,234` is more likely a thousand than one and a bit.
    pub fn check_decimal_marks(&self, text: &[u8], rows: &[Row]) -> Result<(), Error> {
        let Some((at, cell)) = &self.first_decimal_comma else { return Ok(()) };
        let mut data = lines(text).filter(|(at, _)| rows.binary_search_by_key(at, |row| row.line).is_ok());
        if data.any(|(_, line)| line.iter().take_while(|&&byte| byte != b'#').any(|&byte| byte == b'.')) {
            return Err(Fault::MixedDecimalMarks(cell.clone()).at(*at));
        }
        Ok(())
    }
}

fn column_name(cell: &str) -> String {
    cell.chars().take_while(|&c| c != '(').filter(char::is_ascii_alphabetic).collect::<String>().to_lowercase()
}

struct Field<'a> {
    name: &'static str,
    text: &'a str,
}

impl Field<'_> {
    fn number(&self) -> Result<f64, Fault> {
        number(self.text).ok_or_else(|| Fault::NotANumber { field: self.name, text: self.excerpt() })
    }

    fn finite(&self) -> Result<f64, Fault> {
        let value = self.number()?;
        if value.is_finite() { Ok(value) } else { Err(Fault::NotFinite { field: self.name, text: self.excerpt() }) }
    }

    /// A whole number; `None` if it is negative.
    fn whole(&self) -> Result<Option<u64>, Fault> {
        // Digits first: a 64-bit id does not survive a float.
        let (digits, decimals) = self.text.split_once(['.', ',']).unwrap_or((self.text, ""));
        if let (Ok(value), true) = (digits.parse(), decimals.bytes().all(|digit| digit == b'0')) {
            return Ok(Some(value));
        }
        let value = self.finite()?;
        if value.fract() != 0.0 || value > 2f64.powi(53) {
            return Err(self.not_whole());
        }
        Ok((value >= 0.0).then_some(value as u64))
    }

    fn not_whole(&self) -> Fault {
        Fault::NotWhole { field: self.name, text: self.excerpt() }
    }

    fn excerpt(&self) -> String {
        self.text.chars().take(40).collect()
    }
}
