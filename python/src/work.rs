//! Runs the library on threads of its own, while the calling thread has let go of the interpreter and listens for Ctrl-C.

use std::fmt::Display;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use arborage::{Cancellation, Error};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::failure::exception;

/// How often signals are checked, and progress is told.
const GLANCE: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 256;

/// How to run one call.
#[derive(FromPyObject)]
pub struct Work {
    pub threads: Option<usize>,
    /// Called with the share that is done, and what is being done.
    progress: Option<Py<PyAny>>,
}

/// What the working threads and the calling one share.
#[derive(Default)]
pub struct Watch {
    pub cancellation: Cancellation,
    state: Mutex<(f32, String)>,
}

impl Watch {
    pub fn tell(&self, done: f32, what: impl Display) {
        if let Ok(mut state) = self.state.lock() {
            *state = (done, what.to_string());
        }
    }
}

impl Work {
    pub fn silent(threads: Option<usize>) -> Self {
        Self { threads, progress: None }
    }

    /// After an exception in Python it returns at once, and `job` is left to notice that it was cancelled.
    pub fn run<T: Send + 'static>(
        self,
        py: Python,
        job: impl FnOnce(&Watch) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let (watch, (sender, mut receiver)) = (Arc::new(Watch::default()), mpsc::channel());
        // A pool for each call, since one that lived on would hang in the children of a fork, as `multiprocessing` makes.
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).min(MOST_THREADS));
        // A panic drops the sender, which is reported below.
        let pool = builder.panic_handler(drop).build().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        let shared = watch.clone();
        pool.spawn(move || _ = sender.send(job(&shared)));
        loop {
            let waiting = &mut receiver;
            match py.detach(move || waiting.recv_timeout(GLANCE)) {
                Ok(result) => return result.map_err(exception),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("Arborage met an error of its own"));
                }
                Err(RecvTimeoutError::Timeout) => {
                    self.attend(py, &watch).inspect_err(|_| watch.cancellation.cancel())?
                }
            }
        }
    }

    fn attend(&self, py: Python, watch: &Watch) -> PyResult<()> {
        py.check_signals()?;
        let state = watch.state.lock().map(|state| state.clone()).unwrap_or_default();
        self.progress.as_ref().map_or(Ok(()), |progress| progress.call1(py, state).map(drop))
    }
}
