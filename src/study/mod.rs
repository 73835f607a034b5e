//! Many neurons at once: a report for each, redone only when it is out of date, and a leaderboard over them all.

pub(crate) mod effects;
mod fingerprint;
pub(crate) mod leaderboard;
mod page;
pub(crate) mod plan;
pub(crate) mod warnings;

use std::collections::HashMap;
use std::path::Path;

use fingerprint::Fingerprint;
use leaderboard::{Entry, Leaderboard};
use plan::Subject;
use warnings::Warning;

use crate::analysis::analyse_until;
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::progress::{Progress, Stage};
use crate::options::Options;
use crate::options::answer::AnswerSheet;
use crate::report::flags::WithFlags;
use crate::report::folder::{Folder, withdraw_results};
use crate::report::gathering::gather_later_answers;
use crate::report::lock::Lock;
use crate::report::ownership::Purpose;
use crate::report::sheet::Sheet;
use crate::report::summary::{StoredKind, StoredProblem, StoredSummary};
use crate::source::Ensemble;

/// What the study takes from one neuron's stored report.
pub(crate) struct Findings {
    entries: Vec<Entry>,
    confidence: Option<f64>,
    warnings: Vec<Warning>,
}

impl Findings {
    /// `fingerprint` is the report's.
    fn read(subject: &Subject, fingerprint: &Fingerprint, folder: &Path) -> Result<Self, Problem> {
        let (summary, algorithms) = (StoredSummary::read(folder), subject.members.iter().map(|(_, own)| own.as_str()));
        let algorithms: HashMap<&str, &str> =
            fingerprint.files.iter().map(|file| file.trim()).zip(algorithms).collect();
        let gold: Option<String> = summary.get("/parameters/gold");
        let warning = |problem: StoredProblem| {
            // A fault may be that of an entry within a member's archive.
            let mut paths = Path::new(problem.file.as_deref().unwrap_or_default()).ancestors().filter_map(Path::to_str);
            let of_gold = |path: &str| (Some(path) == gold.as_deref()).then_some("gold");
            let algorithm = paths.find_map(|path| algorithms.get(path.trim()).copied().or(of_gold(path)));
            Warning { neuron: subject.name.clone(), algorithm: algorithm.unwrap_or_default().to_owned(), problem }
        };
        Ok(Self {
            entries: leaderboard::entries(&algorithms, folder)?,
            confidence: summary.get("/consensus/confidence"),
            warnings: summary.get::<Vec<_>>("/problems").into_iter().flatten().map(warning).collect(),
        })
    }
}

pub(crate) enum State {
    Computed(Findings),
    UpToDate(Findings),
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
    fn findings(&self) -> Option<&Findings> {
        match &self.state {
            State::Computed(findings) | State::UpToDate(findings) => Some(findings),
            State::Failed(_) => None,
        }
    }

    pub fn entries(&self) -> &[Entry] {
        self.findings().map_or(&[], |findings| &findings.entries)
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

/// The options for one neuron, whose report goes to `folder`.
fn options_for(subject: &Subject, options: &Options, folder: &Path) -> Result<Options, Error> {
    let mut options = Options { gold: subject.gold.clone(), ..options.clone() };
    if let Some(file) = subject.answers.as_deref().filter(|_| !options.ignore_answers) {
        options.add_sheet(AnswerSheet::read(file)?);
    }
    gather_later_answers(&subject.own_folders, folder, &mut options);
    Ok(options)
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
        && options_for(subject, options, &folder)
            .is_ok_and(|own| stored_findings(subject, &fingerprint(own), &folder).is_some())
}

/// Refuses the options that cannot hold for every neuron.
pub(crate) fn check_shared(options: &Options) -> Result<(), Error> {
    let Options { gold, soma, image, answers, corrections, .. } = options;
    if gold.is_some() || soma.is_some() || image.is_some() || !answers.is_empty() || !corrections.is_empty() {
        let cause = "`gold`, `soma`, `image`, `answers` and labels belong to one neuron; put gold.swc and answers.csv in \
                     its folder, or compare it by itself";
        return Err(Error::Usage(cause.into()));
    }
    Ok(())
}

/// Brings each neuron's report in `output` up to date. `progress` gets the neuron's place among `subjects`.
///
/// The caller holds the [`Lock`] of `output`.
pub(crate) fn update_all<'a>(
    subjects: &'a [Subject],
    options: &Options,
    output: &Path,
    progress: &(dyn Fn(usize, Stage) + Sync),
    cancellation: &Cancellation,
) -> Result<Vec<Outcome<'a>>, Error> {
    let run = |(place, subject): (usize, &'a Subject)| {
        let (folder, mut notes) = (output.join(&subject.folder), Vec::new());
        let progress = |stage| progress(place, stage);
        let state = refresh(subject, options, &folder, &progress, cancellation, &mut notes).unwrap_or_else(|error| {
            // No earlier report may pass for this neuron's. But one that could not be replaced is not removed either.
            if matches!(error, Error::Input(_)) && subject.can_have_folder() {
                let inputs = subject.member_files().into_iter().chain(subject.gold.as_deref());
                notes.extend(withdraw_results(&folder, inputs).unwrap_or_else(|cause| {
                    vec![Problem::doubt(format!("its outdated report is still there: {cause}"))]
                }));
            }
            State::Failed(error)
        });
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
    }
    let mut options = options_for(subject, options, folder)?;
    // They come and go while the report stays up to date.
    notes.append(&mut options.answer_warnings);
    let fingerprint = Fingerprint::new(&subject.member_files(), &options);
    if let Some(findings) = stored_findings(subject, &fingerprint, folder) {
        return Ok(State::UpToDate(findings));
    }
    progress(Stage::Read);
    let analysis =
        analyse_until(&Ensemble::read(&subject.member_files(), &options)?, &options, progress, cancellation)?;
    progress(Stage::Report);
    let mut report = crate::report::files(&analysis, folder);
    report.add(fingerprint::FILE, |out| Ok(serde_json::to_writer(out, &fingerprint)?));
    notes.extend(report.publish(folder, crate::report::inputs(&analysis))?);
    Ok(State::Computed(Findings::read(subject, &fingerprint, folder)?))
}

/// Does what `arborage batch` does: a report in `output` for each neuron of a folder or manifest, and a leaderboard.
///
/// `pattern` is a regular expression whose first group finds an algorithm in a file's name. `progress` gets the share
/// that is done and the present neuron. The result has why each neuron failed that did, and a warning for each kind
/// and algorithm of `warnings.csv`, but for the routine ones.
pub fn run_study(
    study: &Path,
    pattern: Option<&str>,
    options: &Options,
    output: &Path,
    progress: &(dyn Fn(f32, &str) + Sync),
    cancellation: &Cancellation,
) -> Result<Vec<Problem>, Error> {
    options.validate()?;
    check_shared(options)?;
    let pattern =
        pattern.map(regex::Regex::new).transpose().map_err(|error| Error::Usage(format!("the pattern: {error}")))?;
    let subjects = plan::read(study, pattern.as_ref(), Some(output), options)?;
    let progress = |place: usize, stage: Stage| {
        progress((place as f32 + stage.share_done()) / subjects.len() as f32, &subjects[place].name)
    };
    let _lock = Lock::for_study(output, false)?;
    let outcomes = update_all(&subjects, options, output, &progress, cancellation)?;
    conclude(study, &outcomes, output)?;
    let failures = outcomes.iter().filter_map(|outcome| {
        Some(Problem::general(format!("neuron {} failed: {}", outcome.subject.name, outcome.failure()?)))
    });
    let sentences = notable_warnings(&outcomes).into_iter().map(Problem::doubt);
    Ok(failures.chain(sentences).collect())
}

/// A sentence for each kind and algorithm, the gravest first, without failures and what is routine.
pub(crate) fn notable_warnings(outcomes: &[Outcome]) -> Vec<String> {
    let all: Vec<Warning> = outcomes.iter().flat_map(Outcome::warnings).collect();
    let notable = warnings::grouped(&all).into_iter().filter(|group| !group.is_routine() && !group.is_failure());
    notable.map(|group| group.sentence(outcomes.len())).collect()
}

/// Writes what concerns the whole study, and gives the leaderboard.
pub(crate) fn conclude(study: &Path, outcomes: &[Outcome], output: &Path) -> Result<Leaderboard, Error> {
    let board = Leaderboard::new(outcomes.iter().map(Outcome::entries));
    let all_warnings: Vec<Warning> = outcomes.iter().flat_map(Outcome::warnings).collect();
    let mut files = Folder::new(Purpose::Results);
    files.add("neurons.csv", |out| {
        let header = "neuron,status,members,outliers,best,best_score,error,confidence,warnings,folder";
        let mut sheet = Sheet::new(out, header)?;
        for outcome in outcomes {
            let (subject, entries, failure) = (outcome.subject, outcome.entries(), outcome.failure());
            sheet.text(&subject.name).raw(if failure.is_some() { "failed" } else { "ok" }).count(outcome.members());
            sheet.count(entries.iter().filter(|entry| entry.is_outlier).count());
            sheet
                .text(entries.first().map_or("", |best| &best.algorithm))
                .number(entries.first().map(|best| best.score));
            sheet.text(&failure.map(Error::with_flags).unwrap_or_default()).number(outcome.confidence());
            sheet.count(outcome.warnings().len()).text(&subject.folder).end()?;
        }
        sheet.finish()
    });
    files.add("warnings.csv", |out| warnings::write(&all_warnings, out));
    files.add("report.html", |out| page::write(&board, outcomes, &all_warnings, out));
    files.add("differences.csv", |out| board.write_differences(out));
    files.add("leaderboard.csv", |out| board.write(out));
    files.publish(output, std::iter::once(study))?;
    drop(files);
    Ok(board)
}
