//! Many neurons at once: a report for each, redone only when it is out of date, and a leaderboard over them all.

pub(crate) mod effects;
pub(crate) mod leaderboard;
mod page;
pub(crate) mod plan;

use std::io::Write;
use std::path::Path;

use leaderboard::{Entry, Leaderboard};
use plan::Subject;
use xxhash_rust::xxh3::Xxh3;

use crate::analysis::analyse_until;
use crate::cancel::Cancellation;
use crate::error::{Error, Problem};
use crate::options::Options;
use crate::progress::{Progress, Stage};
use crate::report::flags::WithFlags;
use crate::report::folder::{Folder, Purpose, withdraw_results};
use crate::report::sheet::Sheet;
use crate::report::summary::{Parameters, stored_number};
use crate::report::{read_answers, refuse_to_lose_answers};
use crate::source::Ensemble;
use crate::source::discover::{own_files, source_file};

/// A digest of everything that a neuron's report depends on.
const FINGERPRINT: &str = ".fingerprint";

/// What the study takes from one neuron's stored report.
pub(crate) struct Findings {
    entries: Vec<Entry>,
    confidence: Option<f64>,
}

impl Findings {
    fn read(subject: &Subject, folder: &Path) -> Result<Self, Problem> {
        Ok(Self {
            entries: leaderboard::entries(subject, folder)?,
            confidence: stored_number(folder, "/consensus/confidence"),
        })
    }
}

pub(crate) enum Outcome {
    Computed(Findings),
    UpToDate(Findings),
    Failed(Error),
}

impl Outcome {
    pub fn entries(&self) -> &[Entry] {
        match self {
            Self::Computed(findings) | Self::UpToDate(findings) => &findings.entries,
            Self::Failed(_) => &[],
        }
    }

    /// In the neuron's consensus.
    pub fn confidence(&self) -> Option<f64> {
        match self {
            Self::Computed(findings) | Self::UpToDate(findings) => findings.confidence,
            Self::Failed(_) => None,
        }
    }

    pub fn failure(&self) -> Option<&Error> {
        if let Self::Failed(error) = self { Some(error) } else { None }
    }
}

/// The options for one neuron, and the fingerprint that its report would have.
fn request(subject: &Subject, options: &Options) -> Result<(Options, String), Error> {
    let answers = subject.answers.as_deref().map(read_answers).transpose()?.unwrap_or_default();
    let options = Options { gold: subject.gold.clone(), answers, ..options.clone() };
    let fingerprint = fingerprint(&subject.member_files(), &options);
    Ok((options, fingerprint))
}

/// The findings of the report in `folder`, if it is whole and has this fingerprint.
fn stored_findings(subject: &Subject, folder: &Path, fingerprint: &str) -> Option<Findings> {
    let is_whole = own_files(folder).iter().all(|name| folder.join(name).is_file());
    let is_current = std::fs::read_to_string(folder.join(FINGERPRINT)).is_ok_and(|stored| stored == fingerprint);
    if is_whole && is_current { Findings::read(subject, folder).ok() } else { None }
}

/// Whether [`update_all`] would leave this neuron's report as it is.
pub(crate) fn is_up_to_date(subject: &Subject, options: &Options, output: &Path) -> bool {
    subject.problem.is_none()
        && request(subject, options)
            .is_ok_and(|(_, own)| stored_findings(subject, &output.join(&subject.name), &own).is_some())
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
pub(crate) fn update_all<'a>(
    subjects: &'a [Subject],
    options: &Options,
    output: &Path,
    progress: &(dyn Fn(usize, Stage) + Sync),
    cancellation: &Cancellation,
) -> Result<Vec<(&'a Subject, Outcome)>, Error> {
    let run = |(place, subject)| {
        let outcome = update(subject, options, output, &|stage| progress(place, stage), cancellation);
        cancellation.check().map(|()| (subject, outcome))
    };
    subjects.iter().enumerate().map(run).collect()
}

/// If this fails, no earlier report stays to pass for the neuron's.
fn update(
    subject: &Subject,
    options: &Options,
    output: &Path,
    progress: Progress,
    cancellation: &Cancellation,
) -> Outcome {
    let folder = output.join(&subject.name);
    refresh(subject, options, &folder, progress, cancellation).unwrap_or_else(|error| {
        if matches!(error, Error::Cancelled) {
            return Outcome::Failed(error);
        }
        let inputs = subject.member_files().into_iter().chain(subject.gold.as_deref());
        let withdrawal = if subject.can_have_folder() {
            refuse_to_lose_answers(&folder).and_then(|()| withdraw_results(&folder, inputs))
        } else {
            Ok(())
        };
        Outcome::Failed(match (error, withdrawal) {
            (Error::Input(mut problems), Err(cause)) => {
                problems.push(Problem::general(format!("its outdated report is still there: {cause}")));
                Error::Input(problems)
            }
            (error, _) => error,
        })
    })
}

fn refresh(
    subject: &Subject,
    options: &Options,
    folder: &Path,
    progress: Progress,
    cancellation: &Cancellation,
) -> Result<Outcome, Error> {
    if let Some(problem) = &subject.problem {
        return Err(problem.clone().into());
    }
    let (options, fingerprint) = request(subject, options)?;
    if let Some(findings) = stored_findings(subject, folder, &fingerprint) {
        return Ok(Outcome::UpToDate(findings));
    }
    progress(Stage::Read);
    let analysis =
        analyse_until(&Ensemble::read(&subject.member_files(), &options)?, &options, progress, cancellation)?;
    progress(Stage::Report);
    let mut report = crate::report::files(&analysis, folder);
    report.add(FINGERPRINT, |out| out.write_all(fingerprint.as_bytes()));
    crate::report::publish(&analysis, report, folder)?;
    Ok(Outcome::Computed(Findings::read(subject, folder)?))
}

/// Contents count, and not times: copying a study must not redo it, and restoring an old file must.
fn fingerprint(files: &[&Path], options: &Options) -> String {
    let mut digest = Xxh3::new();
    digest.update(env!("CARGO_PKG_VERSION").as_bytes());
    digest.update(&serde_json::to_vec(&Parameters::of(options)).unwrap_or_default());
    let mut read = std::collections::HashSet::new();
    for file in files.iter().copied().chain(options.gold.as_deref()) {
        let source = Some(source_file(file)).filter(|&source| read.insert(source) || source == file);
        let bytes = source.and_then(|source| arborage_swc::text::read_bytes(source).ok()).unwrap_or_default();
        for part in [file.as_os_str().as_encoded_bytes(), &bytes] {
            digest.update(&(part.len() as u64).to_le_bytes());
            digest.update(part);
        }
    }
    format!("{:032x}\n", digest.digest128())
}

/// Does what `arborage batch` does: a report in `output` for each neuron of a folder or manifest, and a leaderboard.
///
/// `pattern` is a regular expression whose first group finds an algorithm in a file's name. `progress` gets the share
/// that is done and the present neuron. The result has the warnings, and why each neuron failed that did.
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
    let results = update_all(&subjects, options, output, &progress, cancellation)?;
    conclude(study, &results, output)?;
    let problems = |(subject, outcome): &(&Subject, Outcome)| {
        let failure =
            outcome.failure().map(|error| Problem::general(format!("neuron {} failed: {error}", subject.name)));
        subject.passed_over.clone().into_iter().chain(failure)
    };
    Ok(results.iter().flat_map(problems).collect())
}

/// Writes what concerns the whole study, and gives the leaderboard.
pub(crate) fn conclude(study: &Path, results: &[(&Subject, Outcome)], output: &Path) -> Result<Leaderboard, Error> {
    let board = Leaderboard::new(results.iter().map(|(_, outcome)| outcome.entries()));
    let mut files = Folder::new(Purpose::Results);
    files.add("neurons.csv", |out| {
        let mut sheet = Sheet::new(out, "neuron,status,members,outliers,best,best_score,error,confidence")?;
        for (subject, outcome) in results {
            let (entries, failure) = (outcome.entries(), outcome.failure());
            sheet.text(&subject.name).raw(if failure.is_some() { "failed" } else { "ok" }).count(subject.members.len());
            sheet.count(entries.iter().filter(|entry| entry.is_outlier).count());
            sheet
                .text(entries.first().map_or("", |best| &best.algorithm))
                .number(entries.first().map(|best| best.score));
            sheet.text(&failure.map(Error::with_flags).unwrap_or_default()).number(outcome.confidence()).end()?;
        }
        sheet.finish()
    });
    files.add("report.html", |out| page::write(&board, results, out));
    files.add("differences.csv", |out| board.write_differences(out));
    files.add("leaderboard.csv", |out| board.write(out));
    files.publish(output, std::iter::once(study))?;
    drop(files);
    Ok(board)
}
