//! Reads and analyses away from the drawing thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use arborage::cli::WithFlags;
use arborage::{
    Advance, Analyser, Cancellation, Ensemble, Error, Options, Progress, Stage, Tracker, TreeDocument, report,
};

use crate::model::Model;

pub enum Change {
    Add(Vec<PathBuf>),
    Remove(PathBuf),
    PutTree(PathBuf, TreeDocument),
    /// Starts again from these files, as a report asks.
    Replace(Vec<PathBuf>),
    /// Shows what the report in this folder has stored.
    Stored(PathBuf),
}

/// How to open `inputs`, which `report` may name, and what to tell the user of files that are gone.
///
/// The answers that lie with them go into `options`.
pub fn opening(inputs: &[PathBuf], report: Option<&Path>, options: &mut Options) -> (Change, Option<String>) {
    report::gather_answers(inputs, report, options);
    let Some(report) = report else { return (Change::Replace(inputs.to_vec()), None) };
    if let Some(gone) = inputs
        .iter()
        .find(|input| !report::source_file(input).exists())
        .filter(|_| report.join("consensus.swc").exists())
    {
        let note = format!(
            "{} is gone, so only the stored consensus and questions are shown. Answers are saved, but not applied.",
            gone.display()
        );
        return (Change::Stored(report.to_owned()), Some(note));
    }
    let gone =
        [&mut options.image, &mut options.gold].map(|file| file.take_if(|file| !report::source_file(file).exists()));
    let notes = gone.into_iter().flatten().map(|file| format!("{} is gone, and is left out.", file.display()));
    (Change::Replace(inputs.to_vec()), notes.reduce(|all, next| all + "\n" + &next))
}

/// An empty ensemble has no model.
pub type Finding = (Ensemble, Option<Model>);

pub fn compute(
    analyser: &Analyser,
    mut ensemble: Ensemble,
    changes: Vec<Change>,
    options: &Options,
    progress: Progress,
    cancellation: &Cancellation,
) -> Result<Finding, Error> {
    progress(Stage::Read);
    for change in changes {
        match change {
            Change::Add(files) => ensemble.add(&files, options)?,
            Change::Remove(file) => ensemble.remove(&file),
            Change::PutTree(file, document) => ensemble.put_tree(&file, &document, options)?,
            Change::Replace(files) => ensemble = Ensemble::read(&files, options)?,
            Change::Stored(folder) => {
                return Ok((Ensemble::default(), Some(Model::new(report::open_stored(&folder, options)?))));
            }
        }
    }
    let model = (ensemble.files().len() > 0)
        .then(|| analyser.analyse(&ensemble, options, progress, cancellation).map(Model::new))
        .transpose()?;
    Ok((ensemble, model))
}

pub struct Worker {
    thread: JoinHandle<Result<Finding, Error>>,
    tracker: Arc<Tracker>,
    cancellation: Cancellation,
    /// Whether it also changes the members, which would be lost were it stopped.
    has_changes: bool,
}

impl Worker {
    pub fn start(analyser: Analyser, ensemble: Ensemble, changes: Vec<Change>, options: Options) -> Self {
        let tracker = Arc::new(Tracker::default());
        let shared = tracker.clone();
        let report = move |stage| _ = shared.enter(stage);
        let (cancellation, has_changes) = (Cancellation::default(), !changes.is_empty());
        let own = cancellation.clone();
        let thread = std::thread::spawn(move || compute(&analyser, ensemble, changes, &options, &report, &own));
        Self { thread, tracker, cancellation, has_changes }
    }

    /// Stops an analysis whose options are no longer wanted.
    pub fn abandon(&self) {
        if !self.has_changes {
            self.cancellation.cancel();
        }
    }

    /// Stops it whatever it does, since what it works on is being closed.
    pub fn discard(self) {
        self.cancellation.cancel();
    }

    pub fn stage(&self) -> Advance {
        self.tracker.advance()
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    /// `None` if it was stopped.
    pub fn finish(self) -> Option<Result<Finding, String>> {
        match self.thread.join() {
            Ok(Err(Error::Cancelled)) => None,
            Ok(result) => Some(result.map_err(|error| error.with_flags())),
            Err(_) => Some(Err("the analysis failed unexpectedly".to_owned())),
        }
    }
}
