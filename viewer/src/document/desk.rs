//! The open document, what the user wants of it next, and the thread that gets there.

use std::path::PathBuf;

use arborage::cli::{Flags, WithFlags};
use arborage::{Advance, Error, Options, Stage, Tracker, Worklist};

use super::{Amendment, Document, Opened, Source};
use crate::task::{Reporter, Task};

#[derive(Default)]
pub struct Desk {
    pub document: Document,
    /// Where they differ from the document's, a new analysis starts.
    pub options: Options,
    /// Those that the document does not have yet.
    amendments: Vec<Amendment>,
    worker: Option<Worker>,
    /// Where the last answer was saved.
    pub(super) saved_to: Option<PathBuf>,
}

struct Worker {
    task: Task<Result<Opened, Error>, Status>,
    /// The options that it analyses with, and how many amendments it takes in; `None` while it opens something else.
    revision: Option<(Options, usize)>,
}

/// How far the worker has come.
#[derive(Clone, Copy, Default)]
pub struct Status {
    advance: Advance,
    /// While a study is opened: the neuron's place, and how many there are.
    neuron: (usize, usize),
}

/// What became of the worker's job.
pub enum News {
    /// Another document is open.
    Opened { study: Option<(Worklist, usize)>, notes: Vec<String> },
    /// The document was analysed again, and this is the one before.
    Revised(Box<Document>),
    /// The document is as it was.
    Failed(String),
}

impl Status {
    pub fn share_done(self) -> f32 {
        (self.neuron.0 as f32 + self.advance.share_done()) / self.neuron.1.max(1) as f32
    }

    pub fn words(self) -> String {
        match self.neuron {
            (place, count @ 2..) => format!("neuron {} of {count}", place + 1),
            _ => self.advance.to_string(),
        }
    }
}

/// Passes each stage on to `reporter`.
fn telling(reporter: &Reporter<Status>) -> impl Fn(usize, usize, Stage) + Sync {
    let tracker = Tracker::default();
    move |place, count, stage| reporter.report(Status { advance: tracker.enter(stage), neuron: (place, count) })
}

impl Desk {
    /// What is open stays until this has succeeded.
    pub fn open(&mut self, source: Source, flags: Option<Flags>) {
        let task = Task::start(move |own| source.open(flags.as_ref(), &telling(own), &own.cancellation));
        self.worker = Some(Worker { task, revision: None });
    }

    pub fn take_in(&mut self, Opened { document, study, notes }: Opened) -> News {
        *self = Self { options: document.options.clone(), document, ..Self::default() };
        News::Opened { study, notes }
    }

    pub fn is_opening(&self) -> bool {
        self.worker.as_ref().is_some_and(|worker| worker.revision.is_none())
    }

    pub fn amend(&mut self, amendment: Amendment) {
        // While a vertex is dragged, only its last place counts.
        if let Amendment::PutTree(file, _) = &amendment {
            let taken = self.worker.as_ref().and_then(|worker| worker.revision.as_ref()).map_or(0, |(_, count)| *count);
            let is_outdated = |known: &mut Amendment| matches!(known, Amendment::PutTree(own, _) if own == file);
            self.amendments.extract_if(taken.., is_outdated).for_each(drop);
        }
        self.amendments.push(amendment);
    }

    /// Refuses what cannot be done with a report's stored results alone.
    pub fn needs_inputs(&self) -> Result<(), String> {
        let cause =
            "the report's inputs are gone; its consensus.swc is as it was, and the answers apply once they are back";
        if self.document.origin.is_stored { Err(cause.into()) } else { Ok(()) }
    }

    fn is_outdated(&self) -> bool {
        !self.document.origin.is_stored && (self.options != self.document.options || !self.amendments.is_empty())
    }

    /// Of the analysis that is running or about to.
    pub fn status(&self) -> Option<Status> {
        self.worker.as_ref().map(|worker| worker.task.progress()).or(self.is_outdated().then(Status::default))
    }

    pub fn is_busy(&self) -> bool {
        self.status().is_some()
    }

    /// Whether a thread has yet to finish.
    pub fn is_working(&self) -> bool {
        self.worker.as_ref().is_some_and(|worker| !worker.task.is_finished())
    }

    /// One analysis runs at a time. A change of options stops it, and goes into the next.
    pub fn tend(&mut self) -> Option<News> {
        if self.document.origin.is_stored {
            // Nothing can be computed again, so only the answers may change.
            let sheet = self.options.sheet();
            self.options.clone_from(&self.document.options);
            self.options.add_sheet(sheet);
        }
        let is_unwanted = |worker: &&Worker| worker.revision.as_ref().is_some_and(|(own, _)| *own != self.options);
        if let Some(worker) = self.worker.as_ref().filter(is_unwanted) {
            worker.task.cancel();
        }
        let news = self.worker.take_if(|worker| worker.task.is_finished()).and_then(|worker| self.finish(worker));
        if self.worker.is_none() && self.is_outdated() {
            self.revise();
        }
        news
    }

    fn revise(&mut self) {
        let (document, amendments, options) = (self.document.clone(), self.amendments.clone(), self.options.clone());
        let revision = Some((options.clone(), amendments.len()));
        let task = Task::start(move |own| {
            let tell = telling(own);
            let document = document.revised(&amendments, options, &|stage| tell(0, 1, stage), &own.cancellation)?;
            Ok(Opened { document, study: None, notes: Vec::new() })
        });
        self.worker = Some(Worker { task, revision });
    }

    /// `None` if it was stopped.
    fn finish(&mut self, Worker { task, revision }: Worker) -> Option<News> {
        let result = match task.finish() {
            Some(Err(Error::Cancelled)) => return None,
            Some(result) => result.map_err(|error| error.with_flags()),
            None => Err("the analysis failed unexpectedly".to_owned()),
        };
        let Some((_, taken)) = revision else { return Some(result.map_or_else(News::Failed, |own| self.take_in(own))) };
        self.amendments.drain(..taken);
        Some(match result {
            Ok(opened) => News::Revised(Box::new(std::mem::replace(&mut self.document, opened.document))),
            Err(cause) => {
                self.options = self.document.options.clone();
                News::Failed(cause)
            }
        })
    }
}
