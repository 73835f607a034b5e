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
use crate::report::summary::{StoredKind, StoredProblem};
use crate::source::Ensemble;

pub(crate) enum State {
    Computed(Findings),
    UpToDate(Findings),
    /// It has a gold standard, and no algorithm gave a result.
    Untraced,
    Failed(Error),
}

/// What a run made of one neuron.
pub(crate) struct Outcome<'a> {
    pub subject: &'a Subject,
    pub state: State,
    /// What the run noticed beside the report, which the report's own warnings therefore lack.
    notes: Vec<Problem>,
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
        let of_neuron = |problem| Warning { neuron: self.subject.name.clone(), algorithm: String::new(), problem };
        let stored = self.findings().into_iter().flat_map(|findings| findings.warnings.iter().cloned());
        failure.into_iter().chain(notes).map(of_neuron).chain(stored).collect()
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
    subject.problem.is_none()
        && options_for(subject, options, Some(&folder))
            .is_ok_and(|own| stored_findings(subject, &fingerprint(own), &folder).is_some())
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
    let run =
        |(place, subject): (usize, &'a Subject)| {
            let (folder, mut notes) = (output.join(&subject.folder), Vec::new());
            let progress = |stage| progress(place, stage);
            let state =
                refresh(subject, options, &folder, &progress, cancellation, &mut notes).unwrap_or_else(State::Failed);
            // No earlier report may pass for this neuron's. But one that could not be replaced is not removed either.
            if matches!(state, State::Untraced | State::Failed(Error::Input(_))) && subject.can_have_folder() {
                let inputs =
                    subject.member_files().into_iter().chain(subject.gold.as_deref()).chain(subject.image.as_deref());
                notes.extend(withdraw_results(&folder, inputs).unwrap_or_else(|cause| {
                    vec![Problem::doubt(format!("its outdated report is still there: {cause}"))]
                }));
            }
            cancellation.check().map(|()| Outcome { subject, state, notes })
        };
    subjects.iter().enumerate().map(run).collect()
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
    let fingerprint = Fingerprint::new(&subject.member_files(), &options);
    if let Some(findings) = stored_findings(subject, &fingerprint, folder) {
        return Ok(State::UpToDate(findings));
    }
    progress(Stage::Read);
    let ensemble = read_members(&subject.member_files(), &mut options)?;
    let analysis = analyse_until(&ensemble, &options, progress, cancellation)?;
    progress(Stage::Report);
    let mut report = crate::report::files(&analysis, folder);
    report.add(fingerprint::FILE, |out| Ok(serde_json::to_writer(out, &fingerprint)?));
    notes.extend(report.publish(folder, crate::report::inputs(&analysis))?);
    Ok(State::Computed(Findings::read(subject, &fingerprint, folder)?))
}
