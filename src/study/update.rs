//! Brings each neuron's report up to date.

use std::path::Path;

use super::findings::Findings;
use super::fingerprint::{self, Fingerprint};
use super::plan::Subject;
use super::warnings::Warning;
use crate::analysis::analyse_until;
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::progress::{Progress, Stage};
use crate::options::Options;
use crate::options::answer::AnswerSheet;
use crate::report::flags::WithFlags;
use crate::report::folder::withdraw_results;
use crate::report::gathering::gather_later_answers;
use crate::report::privacy::Renaming;
use crate::report::summary::{StoredKind, StoredProblem};
use crate::source::Ensemble;

pub(crate) enum State {
    Computed(Findings),
    UpToDate(Findings),
    /// No algorithm gave a result that could be read.
    Untraced,
    Failed(Error),
}

/// What a run made of one neuron.
pub(crate) struct Outcome<'a> {
    pub subject: &'a Subject,
    pub state: State,
    /// What the run noticed beside the report, which the report's own warnings therefore lack.
    notes: Vec<Problem>,
    /// Why each of its tracings cannot be read, if none can.
    unreadable: Vec<Problem>,
}

impl Outcome<'_> {
    pub fn findings(&self) -> Option<&Findings> {
        match &self.state {
            State::Computed(findings) | State::UpToDate(findings) => Some(findings),
            State::Untraced | State::Failed(_) => None,
        }
    }

    /// As `neurons.csv` has it.
    pub fn status(&self) -> &'static str {
        match self.state {
            State::Computed(_) | State::UpToDate(_) => "ok",
            State::Untraced => "untraced",
            State::Failed(_) => "failed",
        }
    }

    /// In the neuron's consensus.
    pub fn confidence(&self) -> Option<f64> {
        self.findings()?.confidence
    }

    pub fn failure(&self) -> Option<&Error> {
        if let State::Failed(error) = &self.state { Some(error) } else { None }
    }

    /// Those that were read, or for a neuron that failed those that it has.
    pub fn members(&self) -> usize {
        self.findings().map_or(self.subject.members.len(), |findings| findings.entries.len())
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let failure = self.failure().map(|error| StoredProblem {
            kind: StoredKind::Failed,
            file: None,
            message: error.with_flags(),
        });
        let notes = self.subject.passed_over.iter().chain(&self.notes).map(StoredProblem::new);
        let mut problems: Vec<StoredProblem> = failure.into_iter().chain(notes).collect();
        problems.extend(
            self.unreadable
                .iter()
                .map(|problem| StoredProblem { kind: StoredKind::Skipped, ..StoredProblem::new(problem) }),
        );
        let mut warnings = Vec::new();
        for problem in problems {
            let is_its_file =
                |file: &Path| problem.file.as_ref().is_some_and(|faulty| Path::new(faulty).starts_with(file));
            let author = self.subject.members.iter().find(|(file, _)| is_its_file(file));
            let algorithm = author.map(|(_, algorithm)| algorithm.clone()).unwrap_or_default();
            warnings.push(Warning { neuron: self.subject.name.clone(), algorithm, problem });
        }
        warnings.extend(self.findings().into_iter().flat_map(|findings| findings.warnings.iter().cloned()));
        warnings
    }

    /// The same for the page, which names no folder above the inputs.
    pub fn public_warnings(&self) -> Vec<Warning> {
        let mut warnings = self.warnings();
        let subject = self.subject;
        let mut files = subject.member_files();
        files.extend([&subject.gold, &subject.image, &subject.answers].into_iter().filter_map(Option::as_deref));
        files.extend(self.findings().into_iter().flat_map(|findings| &findings.files).map(Path::new));
        files.extend(warnings.iter().filter_map(|warning| warning.problem.file.as_deref()).map(Path::new));
        match self.failure() {
            Some(Error::Input(problems)) => files.extend(problems.iter().filter_map(|problem| problem.file.as_deref())),
            Some(Error::Output { path, .. }) => files.push(path),
            _ => {}
        }
        let renaming = Renaming::to_names(files);
        for Warning { problem, .. } in &mut warnings {
            problem.message = renaming.text(&problem.message);
            problem.file = None;
        }
        warnings
    }
}

/// The options for one neuron, whose report goes to `folder`, if it gets one.
pub(super) fn options_for(subject: &Subject, options: &Options, folder: Option<&Path>) -> Result<Options, Error> {
    let mut options = Options { gold: subject.gold.clone(), image: subject.image.clone(), ..options.clone() };
    if let Some(file) = subject.answers.as_deref().filter(|_| !options.ignore_answers) {
        options.add_sheet(AnswerSheet::read(file)?);
    }
    gather_later_answers(&subject.own_folders, folder, &mut options);
    Ok(options)
}

/// Reads the members of a folder in which an image may have been found.
pub(super) fn read_members(files: &[impl AsRef<Path>], options: &mut Options) -> Result<Ensemble, Error> {
    let ensemble = Ensemble::read(files, options)?;
    // A picture in a folder of merge trees or fields is no stack of theirs.
    options.image.take_if(|_| ensemble.inputs.iter().all(|input| input.neuron().is_none()));
    Ok(ensemble)
}

/// The findings of the report in `folder`, if it is up to date.
fn stored_findings(subject: &Subject, fingerprint: &Fingerprint, folder: &Path) -> Option<Findings> {
    Findings::read(subject, &fingerprint.matching_in(folder)?, folder).ok()
}

/// Whether [`update_all`] would leave this neuron's report as it is.
pub(crate) fn is_up_to_date(subject: &Subject, options: &Options, output: &Path) -> bool {
    let folder = output.join(&subject.folder);
    let fingerprint = |options: Options| Fingerprint::new(&subject.member_files(), &options);
    let has_report = || {
        let options = options_for(subject, options, Some(&folder));
        options.is_ok_and(|options| stored_findings(subject, &fingerprint(options), &folder).is_some())
    };
    subject.problem.is_none() && (subject.members.is_empty() || has_report())
}

/// Brings each neuron's report in `output` up to date. `progress` gets the neuron's place among `subjects`.
///
/// The caller holds the lock of `output`.
pub(crate) fn update_all<'a>(
    subjects: &'a [Subject],
    options: &Options,
    output: &Path,
    progress: &(dyn Fn(usize, Stage) + Sync),
    cancellation: &Cancellation,
) -> Result<Vec<Outcome<'a>>, Error> {
    let mut outcomes = Vec::new();
    for (place, subject) in subjects.iter().enumerate() {
        let folder = output.join(&subject.folder);
        let mut notes = Vec::new();
        let mut unreadable = Vec::new();
        let state = match refresh(subject, options, &folder, &|stage| progress(place, stage), cancellation, &mut notes)
        {
            Err(Error::Input(problems)) if subject.problem.is_none() && are_all_unreadable(subject, &problems) => {
                unreadable = problems;
                State::Untraced
            }
            outcome => outcome.unwrap_or_else(State::Failed),
        };
        // No earlier report may pass for this neuron's. But one that could not be replaced is not removed either.
        if matches!(state, State::Untraced | State::Failed(Error::Input(_))) && subject.can_have_folder() {
            let inputs =
                subject.member_files().into_iter().chain(subject.gold.as_deref()).chain(subject.image.as_deref());
            match withdraw_results(&folder, inputs) {
                Ok(warnings) => notes.extend(warnings),
                Err(cause) => notes.push(Problem::doubt(format!("its outdated report is still there: {cause}"))),
            }
        }
        cancellation.check()?;
        outcomes.push(Outcome { subject, state, notes, unreadable });
    }
    Ok(outcomes)
}

/// Whether `problems` are about each of the neuron's tracings, and about nothing else.
fn are_all_unreadable(subject: &Subject, problems: &[Problem]) -> bool {
    let is_about = |problem: &Problem, file: &Path| {
        problem.file.as_ref().is_some_and(|faulty| faulty.starts_with(file) || file.starts_with(faulty))
    };
    let files = subject.member_files();
    problems.iter().all(|problem| files.iter().any(|file| is_about(problem, file)))
        && files.iter().all(|file| problems.iter().any(|problem| is_about(problem, file)))
}

fn refresh(
    subject: &Subject,
    options: &Options,
    folder: &Path,
    progress: Progress,
    cancellation: &Cancellation,
    notes: &mut Vec<Problem>,
) -> Result<State, Error> {
    if let Some(problem) = &subject.problem {
        return Err(problem.clone().into());
    } else if subject.members.is_empty() {
        return Ok(State::Untraced);
    }
    let mut options = options_for(subject, options, Some(folder))?;
    // They come and go while the report stays up to date.
    notes.append(&mut options.answer_warnings);
    let mut fingerprint = Fingerprint::new(&subject.member_files(), &options);
    if let Some(findings) = stored_findings(subject, &fingerprint, folder) {
        return Ok(State::UpToDate(findings));
    }
    progress(Stage::Read);
    let ensemble = read_members(&subject.member_files(), &mut options)?;
    let analysis = analyse_until(&ensemble, &options, progress, cancellation)?;
    progress(Stage::Report);
    if options.bundle {
        let renaming = Renaming::for_bundle(&analysis);
        fingerprint.files.iter_mut().for_each(|file| *file = renaming.text(file));
    }
    let mut report = crate::report::files(&analysis, folder);
    report.add(fingerprint::FILE, |out| Ok(serde_json::to_writer(out, &fingerprint)?));
    notes.extend(report.publish(folder, crate::report::inputs(&analysis))?);
    Ok(State::Computed(Findings::read(subject, &fingerprint, folder)?))
}
