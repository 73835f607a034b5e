//! Copies of unsaved work, written at each edit, so that neither closing nor a crash loses it.

use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

pub struct Recovery {
    home: PathBuf,
    /// This run's own folder within `home`, made when it is first needed.
    folder: PathBuf,
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

impl Default for Recovery {
    /// In the user's folder for program state, or in `ARBORAGE_UNSAVED`.
    fn default() -> Self {
        let base = || {
            dirs::state_dir().or_else(dirs::data_local_dir).unwrap_or_else(std::env::temp_dir).join("arborage/unsaved")
        };
        Self::within(std::env::var_os("ARBORAGE_UNSAVED").map_or_else(base, PathBuf::from))
    }
}

impl Recovery {
    pub fn within(home: PathBuf) -> Self {
        let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        Self { folder: home.join(format!("{seconds}-{}", std::process::id())), home }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn discard(&self, name: &str) {
        // Neither need exist, and the folder goes only once it is empty.
        _ = std::fs::remove_file(self.path(name));
        _ = std::fs::remove_dir(&self.folder);
    }

    /// What this run has not saved.
    pub fn kept(&self) -> Vec<PathBuf> {
        files_in(&self.folder)
    }

    /// What earlier runs left, the latest first.
    pub fn earlier(&self) -> Vec<PathBuf> {
        files_in(&self.home)
            .iter()
            .rev()
            .filter(|&folder| *folder != self.folder)
            .flat_map(|folder| files_in(folder))
            .collect()
    }
}
