//! Every line that is not seven plain numbers: comments, titles, column names, spreadsheet rows and faults.

use std::collections::HashSet;

use crate::columns::{Columns, FIELDS, Names};
use crate::fault::Findings;
use crate::row::{Row, plain_row};
use crate::text::{cells, in_any_code_page, lines, number};
use crate::{Error, Fault, NodeId, Repair};

/// No data row needs more, and a line of any length must not become as many cells.
const LONGEST_LINE: usize = 4096;
const ABSENT: [&str; 6] = ["", "na", "n/a", "nan", "none", "null"];

/// Column names, and the line that they stand on.
struct Heading {
    line: u32,
    names: Names,
    /// Where they stand among the header's comments, if they are one.
    comment: Option<usize>,
}

/// What the lines so far have shown about how a file is written.
#[derive(Default)]
pub struct Dialect {
    offset: Option<[f64; 3]>,
    heading: Option<Heading>,
    /// Settled by the first data row.
    columns: Option<Columns>,
    has_title: bool,
    first_decimal_comma: Option<(u32, String)>,
    /// The comments above the data, without those that would mislead in a file written again.
    pub header: Vec<String>,
    /// What reads as a row at the end of a comment.
    pub glued_rows: Vec<Row>,
    /// The ids on faulty lines.
    pub refused: HashSet<NodeId>,
}

impl Dialect {
    pub fn allows_plain_rows(&self) -> bool {
        self.columns == Some(Columns::STANDARD)
    }

    pub fn offset(&self) -> [f64; 3] {
        self.offset.unwrap_or_default()
    }

    /// The row on `line`, or `None` if it holds no data.
    pub fn row(&mut self, at: u32, line: &[u8], findings: &mut Findings) -> Result<Option<Row>, Fault> {
        let (data, comment) = line.split_at(memchr::memchr(b'#', line).unwrap_or(line.len()));
        let data = String::from_utf8_lossy(&data[..data.len().min(LONGEST_LINE)]);
        let comment = in_any_code_page(comment.get(1..).unwrap_or_default());
        self.read_offset(&comment)?;
        let cells = filled_cells(&data);
        if cells.is_empty() {
            self.read_comment(at, &comment);
            return Ok(None);
        }
        let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
        let is_data = 2 * numbers > cells.len() || (numbers >= 4 && self.heading.is_some());
        if self.columns.is_none() && !is_data {
            self.read_words(at, line, &cells, findings);
            return Ok(None);
        }
        let named = self.heading.as_ref().map_or(0, |heading| heading.names.len());
        // R writes each row's name in front, in quotes, and no column name above it.
        let has_row_name = named > 0 && cells.len() == named + 1 && data.starts_with('"') && !data.ends_with('"');
        let cells = &cells[usize::from(has_row_name)..];
        let columns = match self.columns {
            Some(columns) => columns,
            None => self.settle_columns(cells, findings)?,
        };
        let splits_on_commas = !data.contains(';') && data.matches(',').count() + 1 >= cells.len();
        if splits_on_commas && cells.len() > named.max(FIELDS.len()) && !data.contains(['.', '"']) {
            return Err(Fault::AmbiguousCommas);
        }
        // An empty last cell is still a cell.
        let width = cells.len() + usize::from(named > 0 && data.trim_end().ends_with([',', ';', '"'])) * named;
        let row = self.data_row(at, columns, cells, width);
        if row.is_err() {
            let id = columns.0[0].and_then(|column| cells.get(column)).map(|text| Field { name: "id", text }.whole());
            self.refused.extend(id.and_then(Result::ok).flatten().map(NodeId));
        }
        row.map(Some)
    }

    fn read_comment(&mut self, at: u32, comment: &str) {
        let comment = comment.trim();
        if self.columns.is_some() || comment.is_empty() || comment.starts_with("OFFSET") {
            return;
        }
        if comment.len() <= LONGEST_LINE {
            let words: Vec<&str> = comment.split_whitespace().collect();
            if words.len() > FIELDS.len() {
                self.glued_rows.extend(plain_row(at, words[words.len() - FIELDS.len()..].join(" ").as_bytes()));
            }
            // Only bare names count here: a sentence about the columns must not reorder them.
            let is_bare = |names: &Names| names.known_fields() >= 6 && names.len() <= FIELDS.len();
            let names = Names::of(&filled_cells(comment.trim_start_matches('#'))).filter(is_bare);
            if let Some(names) = names.filter(|_| self.heading.as_ref().is_none_or(|known| known.comment.is_some())) {
                self.heading = Some(Heading { line: at, names, comment: Some(self.header.len()) });
            }
        }
        self.header.push(comment.to_owned());
    }

    /// Words above the data are column names or a title.
    fn read_words(&mut self, at: u32, line: &[u8], cells: &[String], findings: &mut Findings) {
        if let Some(names) = Names::of(cells) {
            self.heading = Some(Heading { line: at, names, comment: None });
            return;
        }
        self.header.push(in_any_code_page(line).trim().to_owned());
        if !self.has_title {
            self.has_title = true;
            findings.warn(at, Repair::Title);
        }
    }

    fn settle_columns(&mut self, first_row: &[String], findings: &mut Findings) -> Result<Columns, Fault> {
        let mut columns = Columns::STANDARD;
        if let Some(heading) = &self.heading {
            match (heading.names.resolve(first_row), heading.comment) {
                (Ok((named, _)), Some(_)) if named == Columns::STANDARD => {}
                // A comment that names fewer columns than the rows have is not about them.
                (_, Some(_)) if heading.names.len() < first_row.len().min(FIELDS.len()) => {}
                (Ok((named, repairs)), comment) => {
                    columns = named;
                    for repair in repairs {
                        findings.warn(heading.line, repair);
                    }
                    if let Some(comment) = comment {
                        findings.warn(heading.line, Repair::ColumnsFromComment);
                        self.header.remove(comment);
                    }
                }
                (Err(fault), _) => return Err(fault),
            }
        }
        self.columns = Some(columns);
        Ok(columns)
    }

    fn data_row(&mut self, at: u32, columns: Columns, cells: &[String], width: usize) -> Result<Row, Fault> {
        if columns.0.iter().flatten().any(|&column| column >= width) {
            return Err(Fault::TooFewFields(cells.len().min(FIELDS.len() - 1)));
        }
        let text = |field: usize| columns.0[field].and_then(|column| cells.get(column)).map_or("", String::as_str);
        let fields: [Field; 7] = std::array::from_fn(|field| Field { name: FIELDS[field], text: text(field) });
        if let Some(field) = fields.iter().find(|field| field.text.contains(',')) {
            self.first_decimal_comma.get_or_insert_with(|| (at, field.text.to_owned()));
        }
        let [id, kind, x, y, z, radius, parent] = fields;
        let id = id.whole()?.ok_or_else(|| id.not_whole())?;
        // Some exporters write -1 for a type they do not know, and tables leave a root's parent empty.
        let kind_number = if columns.0[1].is_none() { None } else { kind.whole()? };
        let kind = u16::try_from(kind_number.unwrap_or(0)).map_err(|_| kind.not_whole())?;
        let position = [x.finite()?, y.finite()?, z.finite()?];
        let radius = if radius.is_absent() { 0.0 } else { radius.number()? };
        let is_table = self.heading.as_ref().is_some_and(|heading| heading.comment.is_none());
        let parent = if is_table && parent.is_absent() { None } else { parent.whole()? };
        Ok(Row::new(at, id, kind, position, radius, parent))
    }

    fn read_offset(&mut self, comment: &str) -> Result<(), Fault> {
        let Some(rest) = comment.trim_start().strip_prefix("OFFSET") else { return Ok(()) };
        let rest = &rest[..rest.floor_char_boundary(LONGEST_LINE)];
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

/// The cells of a line, without the empty ones at its end.
pub fn filled_cells(line: &str) -> Vec<String> {
    let mut cells = cells(line);
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

struct Field<'a> {
    name: &'static str,
    text: &'a str,
}

impl Field<'_> {
    fn is_absent(&self) -> bool {
        ABSENT.contains(&self.text.to_lowercase().as_str())
    }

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
