//! What can be wrong with a file: faults that stop the reading, and repairs that do not.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::{MAX_BYTES, MAX_COORDINATE, MAX_NODES, NodeId};

/// Why a file was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Fault {
    #[error("cannot be read: {0}")]
    Unreadable(std::io::Error),
    #[error("cannot be decompressed: {0}")]
    BadGzip(std::io::Error),
    #[error("is not a text file")]
    NotText,
    #[error("has no data rows")]
    Empty,
    #[error("has {0} of the 7 fields: id type x y z radius parent")]
    TooFewFields(usize),
    #[error("{field} is {text:?}, which is not a number")]
    NotANumber { field: &'static str, text: String },
    #[error("{field} is {text:?}, which is not finite")]
    NotFinite { field: &'static str, text: String },
    #[error("{field} is {text:?}, which is not a whole number in range")]
    NotWhole { field: &'static str, text: String },
    #[error("commas may separate fields or mark decimals here; save with decimal points, or add column names")]
    AmbiguousCommas,
    #[error("{0:?} has a comma, but other numbers have decimal points; use one mark, and no thousands separator")]
    MixedDecimalMarks(String),
    #[error("id {id} is already on line {first_line}, with other values")]
    RepeatedId { id: NodeId, first_line: u32 },
    #[error("no column is named {field}, or can be taken for it; the names above the data are: {names}")]
    UnknownColumns { field: &'static str, names: String },
    #[error("OFFSET needs three finite numbers, the same wherever it is given")]
    BadOffset,
    #[error("is larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooManyBytes,
    #[error("has more than the limit of {MAX_NODES} nodes")]
    TooManyNodes,
    #[error("a coordinate is beyond the limit of {MAX_COORDINATE:e}")]
    TooFar,
}

impl Fault {
    pub(crate) fn at(self, line: u32) -> Error {
        Error { line: Some(line), ..self.into() }
    }
}

/// A [`Fault`] and where it is.
#[derive(Debug)]
#[non_exhaustive]
pub struct Error {
    /// The file, when the bytes came from one.
    pub file: Option<PathBuf>,
    /// The line, from 1, when one line is at fault.
    pub line: Option<u32>,
    /// The cause.
    pub fault: Fault,
    /// Faults on later lines of the same file, up to a hundred.
    pub further: Vec<Error>,
    /// Boxed, to keep every `Result` small.
    rest: Box<Rest>,
}

#[derive(Debug, Default)]
struct Rest {
    unlisted: usize,
    warnings: Vec<Warning>,
}

/// Everything found wrong with a file so far.
#[derive(Default)]
pub(crate) struct Findings {
    warnings: Vec<Warning>,
    errors: Vec<Error>,
    unlisted: usize,
}

impl Findings {
    const MOST_FURTHER: usize = 100;

    pub fn warn(&mut self, line: u32, repair: Repair) {
        self.warnings.push(Warning { line, repair });
    }

    pub fn refuse(&mut self, error: Error) {
        if self.errors.len() <= Self::MOST_FURTHER {
            self.errors.push(error);
        } else {
            self.unlisted += 1;
        }
    }

    /// The repairs, or else the first fault with all the rest attached.
    pub fn conclude(mut self) -> Result<Vec<Warning>, Error> {
        self.warnings.sort_by_key(|warning| warning.line);
        self.errors.sort_by_key(|error| error.line);
        if self.errors.is_empty() {
            return Ok(self.warnings);
        }
        let first = self.errors.remove(0);
        let rest = Box::new(Rest { unlisted: self.unlisted, warnings: self.warnings });
        Err(Error { further: self.errors, rest, ..first })
    }
}

impl Error {
    /// How many faults the file has beyond this one and the further ones.
    pub fn unlisted(&self) -> usize {
        self.rest.unlisted
    }

    /// The repairs that the file needs as well, in line order.
    pub fn warnings(&self) -> &[Warning] {
        &self.rest.warnings
    }

    pub(crate) fn in_file(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { file: None, line: None, fault, further: Vec::new(), rest: Box::default() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        self.fault.fmt(f)
    }
}

impl std::error::Error for Error {}

/// Something that was changed so that a file could be read.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Repair {
    #[error("the parent of node {0} is not in the file; it is now a root")]
    MissingParent(NodeId),
    #[error("node {0} is its own parent; it is now a root")]
    SelfParent(NodeId),
    #[error("repeats line {first_line} exactly; dropped")]
    RepeatedRow { first_line: u32 },
    #[error("node {0} is on a cycle, which was cut at its longest edge, above this node")]
    Cycle(NodeId),
    #[error("text above the data was read as a title")]
    Title,
    #[error("the column {name:?} was taken for {field}")]
    InferredColumn { name: String, field: &'static str },
    #[error("no column is named {0}; it is 0 everywhere")]
    AbsentColumn(&'static str),
    #[error("the columns were read in the order that this comment gives, which is not the standard one")]
    ColumnsFromComment,
    #[error("the row of node {0} is glued to the end of this comment; it was read as data")]
    RowInComment(NodeId),
}

/// A [`Repair`] and where it was made.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// The line, from 1.
    pub line: u32,
    /// What was done.
    pub repair: Repair,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.repair)
    }
}
