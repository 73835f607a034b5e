//! One neuron as a proofreader opens it: its files, and where its answers belong.

use std::path::{Path, PathBuf};

use super::plan::Subject;
use super::update;
use crate::base::error::{Error, Problem};
use crate::options::Options;
use crate::report::gathering::folder_of;
use crate::report::{self, file};
use crate::source::Ensemble;
use crate::source::discover::{MEMBERS, identity};
use crate::source::{image, neuron_folder, role};

/// Lays the user's flags over the options that a report has stored, or over the usual ones.
pub(super) type Overrule<'a> = &'a dyn Fn(Options) -> Result<Options, Error>;

/// What to analyse for one neuron, with all the answers so far in its options.
#[derive(Debug, Clone, Default)]
pub struct Case {
    /// The neuron's, or that of its folder or first file.
    pub name: String,
    /// The members, or folders of them.
    pub inputs: Vec<PathBuf>,
    /// As the flags, a report or the neuron's folder give them.
    pub options: Options,
    /// The report that it comes from.
    pub report: Option<PathBuf>,
    /// The folders in which a later run finds its answers, the best first.
    pub homes: Vec<PathBuf>,
    /// The file that a manifest names for them, where no folder will do.
    pub answers_file: Option<PathBuf>,
    /// The files of a study that take no part.
    pub passed_over: Vec<Problem>,
    /// Whether a study found the image in its folder, and not named.
    has_found_image: bool,
}

/// The folder of the neuron whose members lie in `folder`.
pub(super) fn beside_members(folder: &Path) -> &Path {
    if folder.ends_with(MEMBERS) { file::parent(folder) } else { folder }
}

pub(super) fn has_members(folder: &Path) -> bool {
    neuron_folder::tracings(folder).is_ok_and(|listing| !listing.files.is_empty())
}

fn has_gold(folder: &Path) -> bool {
    neuron_folder::tracings(folder).is_ok_and(|listing| listing.files.iter().any(|file| role::is_named_gold(file)))
}

pub(super) fn name_of(path: &Path) -> String {
    let whole = identity(path);
    let named = if whole.is_dir() { beside_members(&whole) } else { &whole };
    named.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Case {
    /// Of a report's folder, or of any inputs of `compare`.
    pub fn of(paths: &[PathBuf], overrule: Overrule) -> Result<Self, Error> {
        let folder = paths.first().filter(|path| paths.len() == 1 && path.is_dir());
        if let Some(case) = folder.map(|folder| Self::of_report(folder, overrule)).transpose()?.flatten() {
            return Ok(case);
        }
        let home = paths.first().map(|first| folder_of(first).to_owned());
        let named = if paths.len() == 1 { paths.first() } else { home.as_ref() };
        let mut case = Self {
            name: named.map(|path| name_of(path)).unwrap_or_default(),
            inputs: paths.to_vec(),
            options: overrule(Options::default())?,
            homes: Vec::from_iter(home),
            ..Self::default()
        };
        report::gather_answers(&case.inputs, None, &mut case.options);
        if let Some(folder) = folder.filter(|folder| case.options.gold.is_none() && !has_gold(folder)) {
            case.options.gold = neuron_folder::simulated_gold(folder);
        }
        Ok(case)
    }

    /// `None` if `folder` holds no report.
    pub(super) fn of_report(folder: &Path, overrule: Overrule) -> Result<Option<Self>, Error> {
        let Some(report::Request { inputs, options }) = report::reopen(folder)? else { return Ok(None) };
        let mut options = overrule(options)?;
        report::gather_answers(&inputs, Some(folder), &mut options);
        let (report, homes) = (Some(folder.to_owned()), vec![folder.to_owned()]);
        Ok(Some(Self { name: name_of(folder), inputs, options, report, homes, ..Self::default() }))
    }

    pub(super) fn of_subject(subject: &Subject, options: &Options) -> Result<Self, Error> {
        if let Some(problem) = &subject.problem {
            return Err(problem.clone().into());
        }
        Ok(Self {
            name: subject.name.clone(),
            inputs: subject.members.iter().map(|(file, _)| file.clone()).collect(),
            options: update::options_for(subject, options, None)?,
            answers_file: subject.answers.clone().filter(|_| subject.own_folders.is_empty()),
            passed_over: subject.passed_over.clone(),
            has_found_image: true,
            ..Self::default()
        })
    }

    /// Reads the members. The options then name the gold standard and the image that were found among them.
    pub fn read(&mut self) -> Result<Ensemble, Error> {
        let ensemble = match self.has_found_image {
            true => update::read_members(&self.inputs, &mut self.options)?,
            false => Ensemble::read(&self.inputs, &self.options)?,
        };
        self.options = ensemble.completed(&self.options);
        Ok(ensemble)
    }

    /// Whether `path` is a TIFF file, or a folder with such files and no tracing.
    pub fn is_image(path: &Path) -> bool {
        if path.is_dir() { image::tiffs_in(path).is_ok() && !has_members(path) } else { image::is_named_tiff(path) }
    }
}
