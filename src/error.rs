//! Why a run stopped, and what it wants the user to know when it did not.

use std::fmt;
use std::path::{Path, PathBuf};

/// Something wrong with, or worth knowing about, one file or the whole ensemble.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file concerned, if it is only one.
    pub file: Option<PathBuf>,
    /// The line, from 1, if it is only one.
    pub line: Option<u32>,
    /// What is the matter.
    pub cause: String,
}

impl Problem {
    pub(crate) fn general(cause: impl ToString) -> Self {
        Self { file: None, line: None, cause: cause.to_string() }
    }

    pub(crate) fn at_line(line: u32, cause: impl ToString) -> Self {
        Self { line: Some(line), ..Self::general(cause) }
    }

    pub(crate) fn of(file: &Path, cause: impl ToString) -> Self {
        Self::general(cause).in_file(file)
    }

    pub(crate) fn in_file(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }
}

impl From<arborage_swc::Error> for Problem {
    fn from(error: arborage_swc::Error) -> Self {
        Self { file: error.file, line: error.line, cause: error.fault.to_string() }
    }
}

impl From<&arborage_swc::Warning> for Problem {
    fn from(warning: &arborage_swc::Warning) -> Self {
        Self::at_line(warning.line, &warning.repair)
    }
}

/// All that is wrong with a file that was refused.
#[derive(Debug, Default)]
pub(crate) struct Problems {
    pub faults: Vec<Problem>,
    /// What would have been repaired.
    pub repairs: Vec<Problem>,
    /// How many more faults there are.
    pub unlisted: usize,
}

impl Problems {
    const MOST_LISTED: usize = 100;

    pub fn push(&mut self, fault: Problem) {
        if self.faults.len() < Self::MOST_LISTED {
            self.faults.push(fault);
        } else {
            self.unlisted += 1;
        }
    }

    pub fn unless_none(self) -> Result<(), Self> {
        if self.faults.is_empty() { Ok(()) } else { Err(self) }
    }

    /// The first fault, which says so if it is not the only one.
    pub fn first(mut self) -> Problem {
        let mut first = self.faults.swap_remove(0);
        let others = self.faults.len() + self.unlisted;
        if others > 0 {
            first.cause += &format!(" (and {others} more; `arborage check` lists them)");
        }
        first
    }
}

impl From<Problem> for Problems {
    fn from(fault: Problem) -> Self {
        Self { faults: vec![fault], ..Self::default() }
    }
}

impl From<arborage_swc::Error> for Problems {
    fn from(mut error: arborage_swc::Error) -> Self {
        let (repairs, unlisted) = (error.warnings.iter().map(Problem::from).collect(), error.unlisted);
        let further = std::mem::take(&mut error.further);
        Self { faults: [error].into_iter().chain(further).map(Problem::from).collect(), repairs, unlisted }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: {}", file.display(), self.cause),
            (Some(file), None) => write!(f, "{}: {}", file.display(), self.cause),
            (None, Some(line)) => write!(f, "line {line}: {}", self.cause),
            (None, None) => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Problem {}

/// Why a run stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Input that cannot be used; every problem found is listed.
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Input(Vec<Problem>),
    /// An option outside its range.
    #[error("{0}")]
    Usage(String),
    /// A result that could not be stored.
    #[error("cannot write {}: {cause}", path.display())]
    Output {
        /// The file or folder.
        path: PathBuf,
        /// What went wrong.
        cause: std::io::Error,
    },
}

impl Error {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        |cause| Self::Output { path: path.to_owned(), cause }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Input(vec![problem])
    }
}
