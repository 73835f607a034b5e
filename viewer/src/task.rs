//! Work on another thread, so that the window never waits for it.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use arborage::Cancellation;

/// It is told to stop when it is dropped. `P` says how far it has come.
pub struct Task<T, P = ()> {
    thread: Option<JoinHandle<T>>,
    reporter: Arc<Reporter<P>>,
}

/// The work's side of a [`Task`].
#[derive(Default)]
pub struct Reporter<P> {
    pub cancellation: Cancellation,
    progress: Mutex<P>,
}

impl<P> Reporter<P> {
    pub fn report(&self, progress: P) {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }
}

impl<T: Send + 'static, P: Default + Copy + Send + 'static> Task<T, P> {
    pub fn start(work: impl FnOnce(&Reporter<P>) -> T + Send + 'static) -> Self {
        let reporter = Arc::new(Reporter::default());
        let shared = reporter.clone();
        Self { thread: Some(std::thread::spawn(move || work(&shared))), reporter }
    }

    pub fn progress(&self) -> P {
        *self.reporter.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cancel(&self) {
        self.reporter.cancellation.cancel();
    }

    pub fn is_cancelled(&self) -> bool {
        self.reporter.cancellation.is_cancelled()
    }

    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits for the result; `None` if the work panicked.
    pub fn finish(mut self) -> Option<T> {
        self.thread.take()?.join().ok()
    }
}

impl<T, P> Drop for Task<T, P> {
    fn drop(&mut self) {
        self.reporter.cancellation.cancel();
    }
}
