//! `arborage._core`: hands Python's data to the library, and its results back. It analyses nothing itself.
//!
//! Keywords arrive as the command's flags, and tables leave as the typed columns of its CSV files, so the two cannot differ.

mod columns;
mod failure;
mod measuring;
mod members;
mod trees;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use arborage::cli::{Flags, ScoreFlags};
use arborage::figure::ramp;
use arborage::tables::Table;
use arborage::{AnswerSheet, Options, Problem, Stage, Study, Tracker, report};
use columns::Columns;
use failure::{InputError, parse_flags};
use members::Member;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use work::Work;

fn words<'a>(problems: impl IntoIterator<Item = &'a Problem>, prefix: &str) -> Vec<String> {
    problems.into_iter().map(|problem| format!("{prefix}{problem}")).collect()
}

/// A finished comparison.
#[pyclass(frozen, module = "arborage._core")]
struct Analysis {
    analysis: Arc<arborage::Analysis>,
    threads: Option<usize>,
}

#[pymethods]
impl Analysis {
    fn warnings(&self) -> Vec<String> {
        [words(&self.analysis.skipped, "skipped "), words(&self.analysis.warnings, "")].concat()
    }

    fn account(&self) -> String {
        report::account(&self.analysis)
    }

    fn file_names(&self) -> Vec<String> {
        report::file_names(&self.analysis)
    }

    fn file_bytes(&self, py: Python, name: String) -> PyResult<Option<Vec<u8>>> {
        let analysis = self.analysis.clone();
        Work::silent(self.threads).run(py, move |_| report::file_bytes(&analysis, &name))
    }

    fn table(&self, py: Python, name: String) -> PyResult<Option<Columns>> {
        let analysis = self.analysis.clone();
        Work::silent(self.threads).run(py, move |_| Ok(report::table(&analysis, &name).map(columns::of)))
    }

    /// Gives the warnings.
    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Vec<String>> {
        let analysis = self.analysis.clone();
        Work::silent(self.threads).run(py, move |_| Ok(words(&report::publish(&analysis, &folder)?, "")))
    }

    /// Each member's merge tree, with the labels that they share.
    fn trees(&self) -> PyResult<Vec<trees::Tree>> {
        self.analysis.members.iter().map(|member| named_tree(&self.analysis, &member.shape)).collect()
    }

    /// Their 1-center.
    fn center(&self) -> PyResult<trees::Tree> {
        named_tree(&self.analysis, &self.analysis.center.shape)
    }

    /// Each member's name, and six doubles for each straight piece of it.
    fn segments(&self) -> Vec<(String, Vec<u8>)> {
        let of_member = |member: &arborage::Member| {
            let ends = member.shape.pieces().into_iter().flat_map(|piece| piece.ends);
            let numbers = ends.flat_map(|end| <[f64; 3]>::from(self.analysis.options.unscaled(end)));
            (member.name.clone(), numbers.flat_map(f64::to_ne_bytes).collect())
        };
        self.analysis.members.iter().map(of_member).collect()
    }
}

/// The merge tree of a member or of the 1-center, with the names that `analysis` gives its labels.
fn named_tree(analysis: &arborage::Analysis, shape: &arborage::Shape) -> PyResult<trees::Tree> {
    trees::Tree::of_labelled(shape.labelled(), |label| analysis.label_name(label).to_owned())
}

#[pyfunction]
fn compare(
    py: Python,
    members: Vec<Member>,
    gold: Option<Member>,
    answers: Option<PyBackedBytes>,
    flags: Vec<OsString>,
    work: Work,
) -> PyResult<Analysis> {
    let (flags, threads): (Flags, _) = (parse_flags(flags)?, work.threads);
    let analysis = work.run(py, move |watch| {
        watch.tell(0.0, Stage::Read);
        let mut options = flags.over(Options::default())?;
        if let Some(table) = answers {
            options.add_sheet(AnswerSheet::parse(&table, "answers".as_ref())?);
        }
        report::gather_answers(&Vec::from_iter(members.iter().filter_map(Member::source)), None, &mut options);
        let ensemble = members::gather_tracings(members, gold, &mut options)?;
        let tracker = Tracker::default();
        let progress = |stage| {
            let advance = tracker.enter(stage);
            watch.tell(advance.share_done(), advance);
        };
        arborage::analyse_until(&ensemble, &options, &progress, &watch.cancellation)
    })?;
    Ok(Analysis { analysis: Arc::new(analysis), threads })
}

/// The scores and DIADEM's unmatched nodes, and the warnings.
#[pyfunction]
fn score(
    py: Python,
    members: Vec<Member>,
    gold: Member,
    flags: Vec<OsString>,
    work: Work,
) -> PyResult<(Columns, Columns, Vec<String>)> {
    let flags: ScoreFlags = parse_flags(flags)?;
    work.run(py, move |watch| {
        watch.tell(0.0, Stage::Gold);
        let mut options = flags.options()?;
        let files: Option<Vec<_>> = members.iter().map(Member::path).collect();
        let scores = if let Some((files, gold)) = files.zip(gold.path()) {
            options.gold = Some(gold);
            arborage::score_files(&files, &options, &watch.cancellation)?
        } else {
            arborage::score(
                &members::gather_tracings(members, Some(gold), &mut options)?,
                &options,
                &watch.cancellation,
            )?
        };
        let [table, nodes] = [report::score_table(&scores), Table::of(scores.diadem_rows(), |_| true)].map(columns::of);
        Ok((table, nodes, [words(&scores.skipped, "skipped "), words(&scores.warnings, "")].concat()))
    })
}

/// A study as `_study.py` has it: `study`, or else `algorithms`.
#[derive(FromPyObject)]
struct Plan {
    study: Option<PathBuf>,
    algorithms: Vec<PathBuf>,
    gold_folder: Option<PathBuf>,
    pattern: Option<String>,
    rank_by: Option<String>,
    baseline: Option<String>,
    missing: String,
}

/// Gives the warnings.
#[pyfunction]
fn batch(py: Python, plan: Plan, output: PathBuf, flags: Vec<OsString>, work: Work) -> PyResult<Vec<String>> {
    let flags: Flags = parse_flags(flags)?;
    work.run(py, move |watch| {
        let mut study = plan.study.map_or(Study::of_algorithms(plan.algorithms, plan.gold_folder), Study::of_neurons);
        study.pattern = plan.pattern;
        study.rank_by = plan.rank_by.as_deref().map(str::parse).transpose()?;
        study.baseline = plan.baseline;
        study.missing = clap::ValueEnum::from_str(&plan.missing, true)
            .map_err(|cause| arborage::Error::Usage(format!("`missing`: {cause}")))?;
        let (options, progress) = (flags.over(Options::default())?, |done, neuron: &str| watch.tell(done, neuron));
        Ok(words(&study.run(&options, &output, &progress, &watch.cancellation)?.warnings, ""))
    })
}

/// Gives the warnings.
#[pyfunction]
fn write_files(py: Python, files: Vec<(String, Vec<u8>)>, folder: PathBuf) -> PyResult<Vec<String>> {
    Work::silent(None).run(py, move |_| Ok(words(&report::publish_files(&files, &folder)?, "")))
}

/// The report's colour for a value from 0 to 1.
#[pyfunction]
fn colour(value: f64) -> (u8, u8, u8) {
    ramp(value).into()
}

/// Runs the `arborage` command, and gives its exit code.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| arborage::cli::run(arguments));
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(1)
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("InputError", module.py().get_type::<InputError>())?;
    module.add_class::<Analysis>()?;
    module.add_class::<measuring::Measurements>()?;
    module.add_class::<trees::Tree>()?;
    module.add_function(wrap_pyfunction!(compare, module)?)?;
    module.add_function(wrap_pyfunction!(score, module)?)?;
    module.add_function(wrap_pyfunction!(measuring::measure, module)?)?;
    module.add_function(wrap_pyfunction!(batch, module)?)?;
    module.add_function(wrap_pyfunction!(write_files, module)?)?;
    module.add_function(wrap_pyfunction!(columns::parse_table, module)?)?;
    module.add_function(wrap_pyfunction!(colour, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(trees::one_center, module)?)?;
    module.add_function(wrap_pyfunction!(trees::interleaving_distance, module)?)?;
    module.add_function(wrap_pyfunction!(trees::geodesic, module)?)
}
