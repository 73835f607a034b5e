//! Why a run stopped, and what it wants the user to know when it did not.

use std::fmt;
use std::path::{Path, PathBuf};

use arborage_swc::Fault;

use crate::base::setting::Setting;

/// What sort of thing a [`Problem`] is, for a program that must act on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProblemKind {
    /// A file cannot be opened, or a folder listed.
    Unreadable,
    /// The content is not what its format allows.
    Malformed,
    /// It is past one of the [`limits`](crate::base::limits).
    TooLarge,
    /// The members cannot be compared with each other, or an option names something that is not among them.
    Mismatch,
    /// A fault was mended so that the file could be read.
    Repaired,
    /// A member is a copy or a version of another.
    Related,
    /// A file lies in another frame.
    OtherFrame,
    /// A member is a failed trace.
    Outlier,
    /// A corrected label was renamed, or not applied.
    Label,
    /// An answer matches no cable, or contradicts another.
    Answer,
    /// A file holds several tracings, which were taken for members or for the pieces of one.
    Parts,
    /// Any other reason to doubt the result.
    Doubt,
    /// Tracings seem to be of different cells.
    DifferentCells,
    /// A member seems to be a gold standard or a saved consensus.
    Role,
    /// Files state different units or voxel sizes.
    Unit,
    /// Something of an earlier report was moved, so that it is not lost.
    SetAside,
}

/// What a [`ProblemKind::Doubt`] is about, so that a study can put like with like.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Doubt {
    FarOff,
    Soma,
    Fragments,
    DrawnTwice,
    Camps,
    WeakAgreement,
    FewVoters,
    CloseScores,
    /// Only stored reports have it.
    CenterDrawing,
    ImageMisfit,
    /// A member has the gold standard's very cable.
    SharesGold,
    /// No member comes near the gold standard.
    UnlikeGold,
}

/// Something wrong with, or worth knowing about, one file or the whole ensemble.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file concerned, if it is only one.
    pub file: Option<PathBuf>,
    /// The line, from 1, if it is only one.
    pub line: Option<u32>,
    /// What is the matter, in words. A field of [`Options`](crate::Options) is named in backticks.
    pub cause: String,
    /// What sort of thing that is.
    pub kind: ProblemKind,
    pub(crate) doubt: Option<Doubt>,
}

impl Problem {
    pub(crate) fn general(cause: impl ToString) -> Self {
        Self { file: None, line: None, cause: cause.to_string(), kind: ProblemKind::Malformed, doubt: None }
    }

    pub(crate) fn of_kind(self, kind: ProblemKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn too_large(cause: impl ToString) -> Self {
        Self::general(cause).of_kind(ProblemKind::TooLarge)
    }

    pub(crate) fn mismatch(cause: impl ToString) -> Self {
        Self::general(cause).of_kind(ProblemKind::Mismatch)
    }

    pub(crate) fn doubt(cause: impl ToString) -> Self {
        Self::general(cause).of_kind(ProblemKind::Doubt)
    }

    pub(crate) fn about(doubt: Doubt, cause: impl ToString) -> Self {
        Self { doubt: Some(doubt), ..Self::doubt(cause) }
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

    /// Unless it already names one, such as an entry of an archive.
    pub(crate) fn or_in_file(self, file: &Path) -> Self {
        if self.file.is_some() { self } else { self.in_file(file) }
    }
}

impl From<arborage_swc::Error> for Problem {
    fn from(error: arborage_swc::Error) -> Self {
        let kind = match error.fault {
            Fault::Unreadable(_) => ProblemKind::Unreadable,
            Fault::TooManyBytes | Fault::TooManyNodes | Fault::TooFar => ProblemKind::TooLarge,
            _ => ProblemKind::Malformed,
        };
        Self { file: error.file, line: error.line, cause: error.fault.to_string(), kind, doubt: None }
    }
}

impl From<&arborage_swc::Warning> for Problem {
    fn from(warning: &arborage_swc::Warning) -> Self {
        Self::at_line(warning.line, &warning.repair).of_kind(ProblemKind::Repaired)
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

    pub fn in_file(self, file: &Path) -> Self {
        let place = |problems: Vec<Problem>| problems.into_iter().map(|problem| problem.or_in_file(file)).collect();
        Self { faults: place(self.faults), repairs: place(self.repairs), unlisted: self.unlisted }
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
        let (repairs, unlisted) = (error.warnings().iter().map(Problem::from).collect(), error.unlisted());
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
    /// An option outside its range. [`Options::check`](crate::Options::check) tells which, as a type.
    #[error("{0}")]
    Usage(String),
    /// A member was read with another value of an option that acts on reading.
    #[error("{}: was read with another `{setting}` than this analysis has; read it again", file.display())]
    OptionsDiffer {
        /// The member, or the gold standard.
        file: PathBuf,
        /// The option.
        setting: Setting,
    },
    /// The caller stopped the analysis.
    #[error("the analysis was cancelled")]
    Cancelled,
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
