//! `arborage measure`, whose tables are made when Python asks for them.

use std::ffi::OsString;
use std::sync::Arc;

use arborage::Stage;
use arborage::cli::MeasureFlags;
use arborage::tables::MeasureTable;
use clap::ValueEnum;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::columns::{self, Columns};
use crate::failure::parse_flags;
use crate::members::{self, Member};
use crate::words;
use crate::work::Work;

#[pyclass(frozen, module = "arborage._core")]
pub struct Measurements {
    found: Arc<arborage::Measurements>,
    threads: Option<usize>,
}

#[pymethods]
impl Measurements {
    fn warnings(&self) -> Vec<String> {
        [words(&self.found.skipped, "skipped "), words(&self.found.warnings, "")].concat()
    }

    /// `name` is as `--table` takes it.
    fn table(&self, py: Python, name: &str) -> PyResult<Columns> {
        let (which, found) = (MeasureTable::from_str(name, false).map_err(PyValueError::new_err)?, self.found.clone());
        Work::silent(self.threads).run(py, move |watch| found.table(which, &watch.cancellation).map(columns::of))
    }
}

#[pyfunction]
pub fn measure(py: Python, neurons: Vec<Member>, flags: Vec<OsString>, work: Work) -> PyResult<Measurements> {
    let (flags, threads): (MeasureFlags, _) = (parse_flags(flags)?, work.threads);
    let found = work.run(py, move |watch| {
        watch.tell(0.0, Stage::Read);
        let mut options = flags.options()?;
        match neurons.iter().map(Member::path).collect::<Option<Vec<_>>>() {
            Some(files) => arborage::measure_files(&files, &options),
            None => arborage::measure(&members::gather(neurons, None, &mut options)?, &options),
        }
    })?;
    Ok(Measurements { found: Arc::new(found), threads })
}
