//! The elements of an XML file, one after another. No tree is built, and no entity is ever expanded or fetched.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::lines::{self, Lines};
use crate::base::error::Problem;
use crate::base::limits::MAX_NESTING;

/// An element's start.
pub(crate) struct Element<'a> {
    start: BytesStart<'a>,
    pub line: u32,
    /// How many elements it lies within.
    pub depth: usize,
}

pub(crate) struct Elements<'a> {
    reader: Reader<&'a [u8]>,
    lines: Lines<'a>,
    depth: usize,
}

impl<'a> Elements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { reader: Reader::from_str(text), lines: Lines::new(text), depth: 0 }
    }

    /// `None` at the end of a sound file.
    pub fn next(&mut self) -> Result<Option<Element<'a>>, Problem> {
        loop {
            let line = self.lines.at(self.reader.buffer_position() as usize);
            let depth = self.depth;
            match self.reader.read_event() {
                Ok(Event::Start(_)) if depth == MAX_NESTING => return Err(too_deep(line)),
                Ok(Event::Start(start)) => {
                    self.depth += 1;
                    return Ok(Some(Element { start, line, depth }));
                }
                Ok(Event::Empty(start)) => return Ok(Some(Element { start, line, depth })),
                Ok(Event::End(_)) => self.depth = depth.saturating_sub(1),
                Ok(Event::DocType(declarations)) if declarations.windows(8).any(|word| word == b"<!ENTITY") => {
                    return Err(Problem::at_line(line, "declares XML entities, which are not allowed"));
                }
                Ok(Event::Eof) if depth > 0 => {
                    return Err(Problem::at_line(line, "is cut short: an element is never closed"));
                }
                Ok(Event::Eof) => return Ok(None),
                Ok(_) => {}
                Err(error) => return Err(Problem::at_line(line, format!("is not sound XML: {}", brief(error)))),
            }
        }
    }
}

/// The parser quotes names, which may be of any length.
fn brief(error: impl ToString) -> String {
    error.to_string().chars().take(200).collect()
}

pub(super) fn too_deep(line: u32) -> Problem {
    Problem { line: Some(line), ..Problem::too_large(format!("is nested deeper than the limit of {MAX_NESTING}")) }
}

/// The name of the first element, if `start` reaches that far.
pub(crate) fn root_name(start: &[u8]) -> Option<String> {
    let mut reader = Reader::from_reader(start);
    loop {
        match reader.read_event().ok()? {
            Event::Start(root) | Event::Empty(root) => {
                return Some(brief(String::from_utf8_lossy(root.local_name().as_ref())));
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

impl Element<'_> {
    /// Without any prefix.
    pub fn name(&self) -> &str {
        str::from_utf8(self.start.local_name().into_inner()).unwrap_or_default()
    }

    pub fn text(&self, attribute: &str) -> Result<Option<Cow<'_, str>>, Problem> {
        let fault = |error: String| Problem::at_line(self.line, format!("is not sound XML: {error}"));
        let found = self.start.try_get_attribute(attribute).map_err(|error| fault(brief(error)))?;
        found.map(|own| own.normalized_value(XmlVersion::Implicit1_0).map_err(|error| fault(brief(error)))).transpose()
    }

    pub fn number(&self, attribute: &str) -> Result<Option<f64>, Problem> {
        self.text(attribute)?.map(|word| lines::number(self.line, attribute, &word)).transpose()
    }

    /// 0 if it is absent or unusable, as in SWC.
    pub fn width(&self, attribute: &str) -> f64 {
        self.number(attribute).ok().flatten().unwrap_or(0.0).max(0.0)
    }

    /// An id or an index. It may be written as `643.0`.
    pub fn whole(&self, attribute: &str) -> Result<Option<u64>, Problem> {
        let Some(word) = self.text(attribute)? else { return Ok(None) };
        let float = || crate::base::numbers::whole(self.number(attribute).ok()??);
        let cause = || format!("{attribute} is {:?}, which is not a whole number in range", brief(&word));
        word.trim().parse().ok().or_else(float).map(Some).ok_or_else(|| Problem::at_line(self.line, cause()))
    }

    /// A whole number that must be there.
    pub fn id(&self, attribute: &str) -> Result<u64, Problem> {
        self.whole(attribute)?.ok_or_else(|| self.lacks(attribute))
    }

    /// `None` if the first of the three is absent.
    pub fn triple(&self, [x, y, z]: [&str; 3]) -> Result<Option<[f64; 3]>, Problem> {
        let Some(first) = self.number(x)? else { return Ok(None) };
        let required = |attribute| self.number(attribute)?.ok_or_else(|| self.lacks(attribute));
        Ok(Some([first, required(y)?, required(z)?]))
    }

    /// Its `x`, `y` and `z`.
    pub fn position(&self) -> Result<[f64; 3], Problem> {
        self.triple(["x", "y", "z"])?.ok_or_else(|| self.lacks("x"))
    }

    /// Its `x`, `y` and `z`, as the sides of a voxel.
    pub fn voxel_size(&self) -> Result<[f64; 3], Problem> {
        let size = Some(self.position()?).filter(|size| size.iter().all(|side| (1e-9..=1e9).contains(side)));
        size.ok_or_else(|| Problem::at_line(self.line, "the sides of a voxel must be from 1e-9 to 1e9"))
    }

    fn lacks(&self, attribute: &str) -> Problem {
        Problem::at_line(self.line, format!("this {} has no {attribute}", brief(self.name())))
    }
}
