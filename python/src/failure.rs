//! The library's errors as Python's exceptions.

use std::ffi::OsString;

use arborage::{Error, Problem, ProblemKind};
use clap::error::{ContextKind, ErrorKind};
use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    arborage,
    InputError,
    PyValueError,
    "Input that cannot be used. The message names each member and cause."
);

pub fn exception(error: Error) -> PyErr {
    let is_absent = |problem: &Problem| {
        problem.kind == ProblemKind::Unreadable && problem.file.as_ref().is_some_and(|file| !file.exists())
    };
    match &error {
        Error::Input(problems) if problems.iter().all(is_absent) => PyFileNotFoundError::new_err(error.to_string()),
        Error::Input(_) => InputError::new_err(error.to_string()),
        Error::Output { .. } => PyOSError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// `flags` were keywords, and an error calls them so.
pub fn parse_flags<Flags: clap::Args>(flags: Vec<OsString>) -> PyResult<Flags> {
    let command = Flags::augment_args(clap::Command::new("arborage").no_binary_name(true).disable_help_flag(true));
    command.try_get_matches_from(flags).and_then(|matches| Flags::from_arg_matches(&matches)).map_err(|error| {
        let context = |kind| error.get(kind).map(ToString::to_string);
        let flag = context(ContextKind::InvalidArg).unwrap_or_default();
        let keyword = flag.trim_start_matches('-').split([' ', '=', '[']).next().unwrap_or_default().replace('-', "_");
        if error.kind() == ErrorKind::UnknownArgument {
            return PyTypeError::new_err(format!("got an unexpected keyword argument '{keyword}'"));
        }
        let choices =
            context(ContextKind::ValidValue).filter(|own| !own.is_empty()).map(|own| format!("expected one of {own}"));
        let cause =
            choices.or(std::error::Error::source(&error).map(ToString::to_string)).unwrap_or(error.kind().to_string());
        PyValueError::new_err(format!(
            "`{keyword}` cannot be {:?}: {cause}",
            context(ContextKind::InvalidValue).unwrap_or_default()
        ))
    })
}
