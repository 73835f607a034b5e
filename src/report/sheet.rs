//! Rows of CSV, in which users' text stays text and numbers are short.

use std::io::{self, Write};
use std::path::Path;

use crate::base::numbers::rounded;
use crate::geometry::Point;
use crate::source::table::looks_like_formula;
use crate::tables::Cell;

pub(crate) struct Sheet<W: Write> {
    writer: csv::Writer<W>,
    /// Cells are added without checking, and the end of the row reports the first failure.
    failure: Option<csv::Error>,
}

/// Keeps the kind of an I/O error, so that a closed pipe is still known as one.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl<W: Write> Sheet<W> {
    pub fn headless(out: W) -> Self {
        Self { writer: csv::Writer::from_writer(out), failure: None }
    }

    /// `header` is the column names with commas between them.
    pub fn new(out: W, header: &str) -> io::Result<Self> {
        let mut sheet = Self::headless(out);
        for name in header.split(',') {
            sheet.raw(name);
        }
        sheet.end().map(|()| sheet)
    }

    /// A cell that is our own word.
    pub fn raw(&mut self, cell: &str) -> &mut Self {
        if let Err(error) = self.writer.write_field(cell) {
            self.failure.get_or_insert(error);
        }
        self
    }

    /// A leading apostrophe keeps a spreadsheet from running the cell as a formula.
    pub fn text(&mut self, text: &str) -> &mut Self {
        if looks_like_formula(text) { self.raw(&format!("'{text}")) } else { self.raw(text) }
    }

    pub fn path(&mut self, path: &Path) -> &mut Self {
        self.text(&path.to_string_lossy())
    }

    pub fn count(&mut self, count: impl itoa::Integer) -> &mut Self {
        self.raw(itoa::Buffer::new().format(count))
    }

    pub fn number(&mut self, number: impl Into<Option<f64>>) -> &mut Self {
        match number.into().filter(|number| number.is_finite()) {
            Some(number) => self.raw(zmij::Buffer::new().format(rounded(number))),
            None => self.raw(""),
        }
    }

    pub fn numbers<const N: usize>(&mut self, numbers: impl Into<Option<[f64; N]>>) -> &mut Self {
        let numbers = numbers.into();
        (0..N).fold(self, |sheet, index| sheet.number(numbers.map(|numbers| numbers[index])))
    }

    pub fn point(&mut self, point: Option<Point>) -> &mut Self {
        self.numbers::<3>(point.map(<[f64; 3]>::from))
    }

    #[inline]
    pub fn cell(&mut self, cell: &Cell) {
        match cell {
            Cell::Empty => self.raw(""),
            Cell::Text(text) => self.text(text),
            Cell::Path(path) => self.raw(path),
            Cell::Count(count) => self.count(*count),
            Cell::Number(number) => self.number(*number),
            Cell::Flag(flag) => self.raw(if *flag { "true" } else { "false" }),
        };
    }

    pub fn end(&mut self) -> io::Result<()> {
        self.failure.take().map_or_else(|| self.writer.write_record(None::<&[u8]>), Err).map_err(io_error)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_text_cannot_run() {
        let mut bytes = Vec::new();
        let mut sheet = Sheet::headless(&mut bytes);
        sheet.number(0.1 + 0.2).number(-1.23456789012e-7).number(f64::NAN).text("=1+1").text("a,\"b\"").end().unwrap();
        sheet.finish().unwrap();
        assert_eq!(String::from_utf8(bytes).unwrap(), "0.3,-1.23456789e-7,,'=1+1,\"a,\"\"b\"\"\"\n");
    }
}
