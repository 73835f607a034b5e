//! Keeps two runs from writing to one folder at once. The system frees the lock of a run that is killed.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::base::error::Error;

/// Held until it is dropped.
pub(crate) struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    /// For the moment in which a set of files is replaced. It waits for its turn.
    pub(super) fn for_writing(folder: &Path) -> Result<Self, Error> {
        Self::take(folder, ".arborage-writing", |file| file.lock().map_err(TryLockError::Error))
    }

    /// For as long as a study runs. Runs of single neurons share it, as a cluster's jobs must.
    pub fn for_study(folder: &Path, is_shared: bool) -> Result<Self, Error> {
        Self::take(folder, ".arborage-running", if is_shared { File::try_lock_shared } else { File::try_lock })
    }

    fn take(folder: &Path, name: &str, lock: fn(&File) -> Result<(), TryLockError>) -> Result<Self, Error> {
        let path = folder.join(name);
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        loop {
            let opened = File::options().read(true).write(true).create(true).truncate(false).open(&path);
            let file = opened.map_err(Error::writing(folder))?;
            match lock(&file) {
                Err(TryLockError::WouldBlock) => {
                    let cause = "another run is writing to it; wait for that to end, or choose another folder";
                    return Err(Error::writing(folder)(io::Error::other(cause)));
                }
                // Its last holder removed the file after it was opened here.
                Ok(()) if !is_at(&file, &path) => {}
                // Some cluster disks have no locks, and must still take results.
                Ok(()) | Err(TryLockError::Error(_)) => return Ok(Self { file, path }),
            }
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let place = |found: io::Result<fs::Metadata>| found.ok().map(|found| (found.dev(), found.ino()));
    place(file.metadata()) == place(fs::metadata(path))
}

/// Elsewhere the file is never removed.
#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> bool {
    true
}

impl Drop for Lock {
    fn drop(&mut self) {
        if cfg!(unix) && !matches!(self.file.try_lock(), Err(TryLockError::WouldBlock)) && is_at(&self.file, &self.path)
        {
            _ = fs::remove_file(&self.path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_study_excludes_every_other_run_and_single_neurons_share() {
        let folder = tempfile::tempdir().unwrap();
        let take = |is_shared| Lock::for_study(folder.path(), is_shared);
        let whole = take(false).unwrap();
        assert!(take(false).is_err() && take(true).is_err());
        drop(whole);
        let (first, second) = (take(true).unwrap(), take(true).unwrap());
        drop(first);
        assert!(take(false).is_err());
        drop(second);
        assert!(take(false).is_ok());
    }
}
