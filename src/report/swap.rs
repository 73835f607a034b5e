//! Replaces several files as one: if any cannot be replaced, as while Excel holds it, all are put back as they were.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::file;
use crate::base::error::Error;

/// The renames so far. Nothing is removed until it is dropped.
pub(super) struct Swap {
    /// Each from where to where.
    moves: Vec<[PathBuf; 2]>,
    /// Hidden folders, each on the disk of the files that wait in it.
    holds: Vec<TempDir>,
}

impl Swap {
    /// Does `steps`, and undoes them if one fails.
    pub fn run<T>(steps: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        let mut swap = Self { moves: Vec::new(), holds: Vec::new() };
        let outcome = steps(&mut swap);
        if outcome.is_err() {
            swap.undo();
        }
        outcome
    }

    fn undo(self) {
        let mut is_whole = true;
        for [from, to] in self.moves.iter().rev() {
            is_whole &= fs::rename(to, from).is_ok();
        }
        // What could not be put back must not be deleted with its folder.
        for hold in self.holds.into_iter().filter(|_| !is_whole) {
            _ = hold.keep();
        }
    }

    pub fn rename(&mut self, from: &Path, to: &Path) -> io::Result<()> {
        fs::create_dir_all(file::parent(to))?;
        fs::rename(from, to)?;
        self.moves.push([from.to_owned(), to.to_owned()]);
        Ok(())
    }

    /// A free name in a hidden folder beside `path`.
    fn place_beside(&mut self, path: &Path) -> io::Result<PathBuf> {
        let folder = std::path::absolute(file::parent(path))?;
        let known = self.holds.iter().position(|hold| hold.path().parent() == Some(&folder));
        if known.is_none() {
            self.holds.push(file::staging_in(&folder)?);
        }
        let hold = &self.holds[known.unwrap_or(self.holds.len() - 1)];
        Ok(hold.path().join(format!("{}-{}", self.moves.len(), path.file_name().unwrap_or_default().display())))
    }

    pub fn remove(&mut self, path: &Path) -> io::Result<()> {
        let place = self.place_beside(path)?;
        self.rename(path, &place)
    }

    /// Puts `staged` at `path`. A symbolic link there is written through.
    pub fn put(&mut self, staged: &Path, path: &Path) -> io::Result<()> {
        let destination = file::destination(path);
        let existing = fs::metadata(&destination).ok();
        if existing.as_ref().is_some_and(fs::Metadata::is_file) {
            self.remove(&destination)?;
        }
        if !path.is_symlink() {
            return self.rename(staged, path);
        }
        // A device can only be written to. Any other link may lead to another disk, to which nothing can be renamed.
        let is_device = existing.is_some_and(|existing| !existing.is_file());
        let copy = if is_device { destination.clone() } else { self.place_beside(&destination)? };
        file::create(&copy, |out| io::copy(&mut File::open(staged)?, out).map(drop))?;
        if is_device { Ok(()) } else { self.rename(&copy, &destination) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn where_one_file_cannot_be_replaced_all_stay_as_they_were() {
        let folder = TempDir::new().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["first", "outdated", "held", "new first", "new second"] {
            fs::write(path(name), name).unwrap();
        }
        let steps = |swap: &mut Swap| {
            swap.remove(&path("outdated"))?;
            swap.put(&path("new first"), &path("first"))?;
            swap.put(&path("new second"), &path("second"))?;
            swap.put(&path("never written"), &path("held"))
        };
        assert!(Swap::run(|swap| steps(swap).map_err(Error::writing(folder.path()))).is_err());
        for name in ["first", "outdated", "held"] {
            assert_eq!(fs::read_to_string(path(name)).unwrap(), name);
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 5, "nothing new may stay");
    }
}
