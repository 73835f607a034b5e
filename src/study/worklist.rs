//! The neurons of a study, or of its results, in the order in which they need a person.

use std::path::{Path, PathBuf};

use arborage_swc::text;

use super::case::{Case, Overrule, beside_members, has_members, name_of};
use super::plan::Subject;
use super::{Study, check_shared};
use crate::analysis::analyse_until;
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::progress::Stage;
use crate::base::unit::Unit;
use crate::options::Options;
use crate::report::folder::NEURONS;
use crate::report::{self, file, ownership};
use crate::source::discover::{answers_number, entries, first_bytes, identity, own_files, source_file};
use crate::source::table;

/// This file, beside a neuron's answers, marks it as done.
const DONE: &str = "arborage-done.txt";
const DONE_TEXT: &[u8] = b"A proofreader has marked this neuron as done in arborage-view.\n";

/// The neurons of a study, the least trusted first.
#[derive(Debug)]
pub struct Worklist {
    /// That of its folder or manifest.
    pub name: String,
    /// At least one. Those without a confidence come last.
    pub neurons: Vec<Listed>,
}

/// One neuron of a [`Worklist`].
#[derive(Debug, Clone)]
pub struct Listed {
    /// As the study has it.
    pub name: String,
    /// Of its consensus.
    pub confidence: Option<f64>,
    source: Source,
    /// The folders in which `batch` finds its answers, the best first.
    homes: Vec<PathBuf>,
}

#[derive(Debug, Clone)]
enum Source {
    Report(PathBuf),
    /// With the study's unit, if it has one.
    Subject(std::sync::Arc<Subject>, Option<Unit>),
}

impl Worklist {
    /// Whether `path` is a folder of `batch`'s results, a folder of neurons' folders, or a manifest.
    pub fn is_at(path: &Path) -> bool {
        if path.is_dir() {
            let holds_neurons = || entries(path).unwrap_or_default().iter().any(|own| own.is_dir() && has_members(own));
            return has_results(path) || own_files(path).is_empty() && !has_members(path) && holds_neurons();
        }
        let start = first_bytes(path, 256).unwrap_or_default();
        let header =
            text::decode(&start).map(|start| String::from_utf8_lossy(&start).to_lowercase()).unwrap_or_default();
        let columns: Vec<&str> = header.split(|letter: char| !letter.is_alphabetic()).collect();
        path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv"))
            && columns.contains(&"neuron")
            && columns.contains(&"file")
    }

    /// Results have each neuron's confidence. In a study, every neuron is analysed to find it.
    ///
    /// `progress` gets the neuron's place, the number of them, and the stage.
    pub fn open(
        path: &Path,
        overrule: Overrule,
        progress: &(dyn Fn(usize, usize, Stage) + Sync),
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        let options = overrule(Options::default())?;
        check_shared(&options)?;
        let is_of_results = has_results(path);
        let mut neurons = if is_of_results { of_results(path)? } else { of_study(path, &options)? };
        let count = neurons.len();
        for (place, neuron) in neurons.iter_mut().enumerate().filter(|_| !is_of_results) {
            // A neuron that fails says why when it is opened.
            let analysis = neuron.case(overrule).and_then(|mut case| {
                let ensemble = case.read()?;
                analyse_until(&ensemble, &case.options, &|stage| progress(place, count, stage), cancellation)
            });
            neuron.confidence = analysis.ok().and_then(|analysis| Some(analysis.consensus?.confidence));
            cancellation.check()?;
        }
        if neurons.is_empty() {
            return Err(Problem::of(&path.join(NEURONS), "lists no neuron").into());
        }
        neurons.sort_by(|a, b| a.confidence.unwrap_or(f64::INFINITY).total_cmp(&b.confidence.unwrap_or(f64::INFINITY)));
        Ok(Self { name: name_of(path), neurons })
    }
}

fn has_results(folder: &Path) -> bool {
    own_files(folder).iter().any(|name| name == NEURONS)
}

fn of_results(results: &Path) -> Result<Vec<Listed>, Problem> {
    let rows = table::read(&results.join(NEURONS), ["neuron", "confidence", "folder"], 1)?;
    let listed = |(_, [name, confidence, folder]): table::Row<3>| {
        // Version 0.1 has neither of the last two columns.
        let folder = if folder.is_empty() { &name } else { &folder };
        let report = ownership::is_inside(folder).then(|| results.join(folder))?;
        let inputs = report::reopen(&report).ok().flatten().map(|request| request.inputs).unwrap_or_default();
        let own = own_folder(&inputs, &name).filter(|own| !own.starts_with(identity(results)));
        let homes = own.into_iter().chain([report.clone()]).collect();
        let confidence = text::number(&confidence).filter(|confidence| confidence.is_finite());
        Some(Listed { name, confidence, source: Source::Report(report), homes })
    };
    Ok(rows.into_iter().filter_map(listed).collect())
}

fn of_study(study: &Path, options: &Options) -> Result<Vec<Listed>, Error> {
    let (subjects, options) = Study::of_neurons(study).plan(options, None)?;
    let listed = |subject: Subject| Listed {
        name: subject.name.clone(),
        confidence: None,
        homes: Vec::from_iter(subject.own_folders.last().map(|folder| beside_members(folder).to_owned())),
        source: Source::Subject(subject.into(), options.unit),
    };
    Ok(subjects.into_iter().map(listed).collect())
}

/// The folder that has the neuron's name and all its `members`, as in a study with one folder for each.
fn own_folder(members: &[PathBuf], name: &str) -> Option<PathBuf> {
    let mut folders = members.iter().map(|member| beside_members(file::parent(source_file(member))));
    let first = folders.next().filter(|first| first.ends_with(name) && first.is_dir())?;
    folders.all(|other| other == first).then(|| first.to_owned())
}

impl Listed {
    /// What to analyse, with the answers that are on disk now.
    pub fn case(&self, overrule: Overrule) -> Result<Case, Error> {
        let mut homes = self.homes.clone();
        let mut case = match &self.source {
            Source::Subject(subject, unit) => {
                let of_study =
                    Options { unit: *unit, skip_bad: true, takes_members_as_listed: true, ..Options::default() };
                Case::of_subject(subject, &overrule(of_study)?)?
            }
            Source::Report(report) => {
                // A file in the report overrules the study's, which could then take no answer back.
                if entries(report).unwrap_or_default().iter().any(|file| answers_number(file).is_some()) {
                    homes = vec![report.clone()];
                }
                Case::of_report(report, overrule)?
                    .ok_or_else(|| Problem::of(report, "holds no report; neurons.csv says why"))?
            }
        };
        (case.name, case.homes) = (self.name.clone(), homes);
        Ok(case)
    }

    /// Whether it has been marked so.
    pub fn is_done(&self) -> bool {
        self.homes.iter().any(|home| home.join(DONE).is_file())
    }

    /// Sets the mark, or takes it away.
    pub fn set_done(&self, is_done: bool) -> Result<(), Error> {
        let mut marks = self.homes.iter().map(|home| home.join(DONE));
        if !is_done {
            return marks.filter(|mark| mark.is_file()).try_for_each(|mark| match std::fs::read(&mark) {
                Ok(text) if text != DONE_TEXT => Err(Problem::of(&mark, "has notes in it; move it yourself").into()),
                _ => std::fs::remove_file(&mark).map_err(Error::writing(&mark)),
            });
        }
        let cause = format!("{} has no folder of its own; open the results of `arborage batch` instead", self.name);
        let mut written = Err(Error::Usage(cause));
        while let Some(mark) = marks.next().filter(|_| written.is_err()) {
            written = if mark.is_file() { Ok(()) } else { file::write_whole(&mark, DONE_TEXT) };
        }
        written
    }
}
