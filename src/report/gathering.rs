//! Finds the answers that were left beside the members or in a report, so that they count without being named.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::summary::StoredSummary;
use super::{answers, file};
use crate::base::error::{Problem, ProblemKind};
use crate::options::Options;
use crate::options::answer::{AnswerSheet, parse_path};
use crate::source::discover::{MEMBERS, answers_number, entries, first_bytes, identity, source_file};
use crate::source::formats::glimpse;

/// Puts the answers that lie with `inputs`, which are members or their folders, and in `report` into `options`.
///
/// They are those in `answers.csv`, `answers-2.csv` and so on. About one path, an answer that was named overrules the
/// report's file, that one the file beside the members, and that one what a report had stored. A file that cannot be read,
/// or that has answers under another name, gets a warning in the analysis.
pub fn gather_answers(inputs: &[impl AsRef<Path>], report: Option<&Path>, options: &mut Options) {
    if options.ignore_answers {
        return;
    }
    let (named, stored) = std::mem::take(&mut options.answers).into_iter().partition(|answer| answer.row.is_some());
    let named = AnswerSheet { answers: named, withdrawn: std::mem::take(&mut options.withdrawn), warnings: Vec::new() };
    options.answers = stored;
    let tables = tables_with(inputs, report);
    add_found(&tables, options);
    options.add_sheet(named);
    warn_of_others(&tables, options);
}

/// As [`gather_answers`], but what is found overrules what `options` have: a study names its answers before anyone has
/// reviewed its reports.
pub(crate) fn gather_later_answers(inputs: &[impl AsRef<Path>], report: Option<&Path>, options: &mut Options) {
    let tables = if options.ignore_answers { Vec::new() } else { tables_with(inputs, report) };
    add_found(&tables, options);
    warn_of_others(&tables, options);
}

fn add_found(tables: &[PathBuf], options: &mut Options) {
    for file in tables.iter().filter(|file| answers_number(file).is_some()) {
        options.add_sheet(AnswerSheet::read(file).unwrap_or_else(|error| {
            let cause = format!("its answers are not applied, since it cannot be read: {error}");
            AnswerSheet { warnings: vec![warning(file, cause)], ..AnswerSheet::default() }
        }));
    }
}

fn warn_of_others(tables: &[PathBuf], options: &mut Options) {
    let known: Vec<_> = options.answers.iter().map(|answer| &answer.path).chain(&options.withdrawn).cloned().collect();
    let others = tables.iter().filter(|file| answers_number(file).is_none());
    let warnings = others.filter_map(|file| unapplied(file, &known)).collect();
    options.add_sheet(AnswerSheet { warnings, ..AnswerSheet::default() });
}

/// A warning for each answers file in `folder` that has answers which the report there lacks.
pub(super) fn lacking_in_report(folder: &Path) -> Vec<Problem> {
    let files: Vec<PathBuf> = tables_in(folder).into_iter().filter(|file| answers_number(file).is_some()).collect();
    if files.is_empty() {
        return Vec::new();
    }
    let applied = StoredSummary::read(folder).answers();
    let lacks = |file: &&PathBuf| {
        let sheet = AnswerSheet::read(file).unwrap_or_default();
        sheet.answers.iter().any(|answer| applied.iter().all(|own| own.path != answer.path))
    };
    files.iter().filter(lacks).map(|file| warning(file, "has answers that this report does not apply")).collect()
}

fn warning(file: &Path, cause: impl ToString) -> Problem {
    Problem::of(file, cause).of_kind(ProblemKind::Answer)
}

/// `input` if it is a folder, and else the one that its file lies in.
pub(crate) fn folder_of(input: &Path) -> &Path {
    if input.is_dir() { input } else { file::parent(source_file(input)) }
}

/// The CSV files that lie with them, in rising precedence. A folder `members` has its neuron's files beside it, in a study and in a bundle.
fn tables_with(inputs: &[impl AsRef<Path>], report: Option<&Path>) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    for input in inputs.iter().map(AsRef::as_ref).filter(|input| source_file(input).exists()) {
        let folder = folder_of(input);
        folders.push(folder.to_owned());
        folders.extend(folder.ends_with(MEMBERS).then(|| file::parent(folder).to_owned()));
    }
    folders.extend(report.map(Path::to_owned));
    folders.dedup();
    // Each folder stays at its last place.
    let mut seen = HashSet::new();
    folders.reverse();
    folders.retain(|folder| seen.insert(identity(folder)));
    folders.iter().rev().flat_map(|folder| tables_in(folder)).collect()
}

fn tables_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = entries(folder).unwrap_or_default();
    files.retain(|file| file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv")) && file.is_file());
    files.sort_by_key(|file| answers_number(file));
    files
}

/// A warning if `file` is a table with answers about other paths than the `known` ones.
fn unapplied(file: &Path, known: &[Vec<crate::Point>]) -> Option<Problem> {
    const GLANCE: usize = 1024;
    let start = first_bytes(file, GLANCE).ok()?;
    let start = String::from_utf8_lossy(&glimpse(&start)).to_lowercase();
    let has_column =
        |line: &str, name: &str| line.split([',', ';', '\t']).any(|cell| cell.trim_matches([' ', '"']) == name);
    start.split(['\n', '\r']).find(|line| has_column(line, "answer") && has_column(line, "path"))?;
    let is_new = |path: &str| !parse_path(path).is_ok_and(|path| known.contains(&path));
    let cause = match answers::rows(&arborage_swc::text::read_bytes(file).ok()?) {
        Ok(rows) if rows.iter().all(|(_, [path, reply])| reply.is_empty() || !is_new(path)) => return None,
        Ok(_) => "has answers that are not applied; rename it to answers.csv".to_owned(),
        Err(problem) => format!("may have answers, but cannot be read: {problem}"),
    };
    Some(warning(file, cause))
}
