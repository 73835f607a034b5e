//! Line numbers for places in a text, and the numbers that stand there.

use arborage_swc::{Fault, text};

use crate::base::error::Problem;
use crate::base::limits::MAX_COORDINATE;

/// Counts lines as a reader moves forward.
pub(super) struct Lines<'a> {
    text: &'a [u8],
    offset: usize,
    line: u32,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), offset: 0, line: 1 }
    }

    /// The line of the byte at `offset`, which is no earlier than the last one asked for.
    pub fn at(&mut self, offset: usize) -> u32 {
        while self.offset < offset.min(self.text.len()) {
            let ends_line = matches!(self.text[self.offset..], [b'\n', ..])
                || matches!(self.text[self.offset..], [b'\r', next, ..] if next != b'\n');
            self.line += u32::from(ends_line);
            self.offset += 1;
        }
        self.line
    }

    /// The line on which `part`, a slice of the text, starts.
    pub fn of(&mut self, part: &str) -> u32 {
        self.at(part.as_ptr().addr() - self.text.as_ptr().addr())
    }
}

/// A coordinate or a length, which the file calls `what`.
pub(super) fn number(line: u32, what: &str, word: &str) -> Result<f64, Problem> {
    let shown = || word.chars().take(40).collect::<String>();
    match text::number(word.trim()) {
        Some(number) if number.abs() <= MAX_COORDINATE => Ok(number),
        Some(number) if number.is_finite() => Err(Problem { line: Some(line), ..Problem::too_large(Fault::TooFar) }),
        Some(_) => Err(Problem::at_line(line, format!("{what} is {:?}, which is not finite", shown()))),
        None => Err(Problem::at_line(line, format!("{what} is {:?}, which is not a number", shown()))),
    }
}
