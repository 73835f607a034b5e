//! Reads and analyses away from the drawing thread.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use arborage::{Ensemble, Error, Options, Progress, Stage, TreeDocument, analyse};

use crate::model::Model;

pub enum Change {
    Add(Vec<PathBuf>),
    Remove(PathBuf),
    PutTree(PathBuf, TreeDocument),
    /// Starts again from these files, as a report asks.
    Replace(Vec<PathBuf>),
}

/// An empty ensemble has no model.
pub type Finding = (Ensemble, Option<Model>);

pub fn compute(
    mut ensemble: Ensemble,
    changes: Vec<Change>,
    options: &Options,
    progress: Progress,
) -> Result<Finding, Error> {
    progress(Stage::Read);
    for change in changes {
        match change {
            Change::Add(files) => ensemble.add(&files, options)?,
            Change::Remove(file) => ensemble.remove(&file),
            Change::PutTree(file, document) => ensemble.put_tree(&file, &document, options)?,
            Change::Replace(files) => ensemble = Ensemble::read(&files, options)?,
        }
    }
    let model =
        (ensemble.files().len() > 0).then(|| analyse(&ensemble, options, progress).map(Model::new)).transpose()?;
    Ok((ensemble, model))
}

pub struct Worker {
    thread: JoinHandle<Result<Finding, Error>>,
    stage: Arc<Mutex<Stage>>,
}

impl Worker {
    pub fn start(ensemble: Ensemble, changes: Vec<Change>, options: Options) -> Self {
        let stage = Arc::new(Mutex::new(Stage::Read));
        let shared = stage.clone();
        let report = move |stage| shared.lock().into_iter().for_each(|mut shared| *shared = stage);
        Self { thread: std::thread::spawn(move || compute(ensemble, changes, &options, &report)), stage }
    }

    pub fn stage(&self) -> Stage {
        self.stage.lock().map_or(Stage::Read, |stage| *stage)
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn finish(self) -> Result<Finding, String> {
        self.thread
            .join()
            .map_err(|_| "the analysis failed unexpectedly".to_owned())?
            .map_err(|error| error.to_string())
    }
}
