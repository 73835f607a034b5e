//! Puts files into a folder so that each is whole or absent, and nothing of the user's is overwritten.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;

use super::file::{self, Out};
use crate::error::Error;
use crate::source::discover::{OWN_FILES, identity};

type Content<'a> = Box<dyn Fn(&mut Out) -> io::Result<()> + Sync + 'a>;

/// What a set of files is for. Each purpose keeps its own list, so that one never removes the files of another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Reports, which are never taken for members.
    Results,
    /// Generated members.
    Samples,
    /// Standard SWC. Each run adds to what earlier runs wrote.
    Fixed,
}

impl Purpose {
    /// The hidden file that lists the set, which is how a later run knows what it may replace.
    fn list(self) -> &'static str {
        match self {
            Self::Results => OWN_FILES,
            Self::Samples => ".arborage-made",
            Self::Fixed => ".arborage-fixed",
        }
    }

    /// The files that earlier runs wrote into `folder`.
    fn earlier_files(self, folder: &Path) -> Vec<String> {
        let listed = fs::read_to_string(folder.join(self.list())).unwrap_or_default();
        // Version 0.1 put fixed files on the samples' list too.
        let is_sample =
            |name: &str| ["tracer-", "tree-", "field-", "truth/", "image/"].iter().any(|stem| name.starts_with(stem));
        let is_own = |name: &&str| !name.is_empty() && is_inside(name) && (self != Self::Samples || is_sample(name));
        listed.lines().filter(is_own).map(str::to_owned).collect()
    }
}

/// Whether `name` stays within the folder that it is joined to.
pub(super) fn is_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// A set of files that takes the place of the set last written to the same folder.
pub(crate) struct Folder<'a> {
    purpose: Purpose,
    files: Vec<(String, Content<'a>)>,
}

impl<'a> Folder<'a> {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, files: Vec::new() }
    }

    /// The file added last is the last to appear and the first to go, so that it marks a complete set.
    pub fn add(&mut self, name: impl Into<String>, content: impl Fn(&mut Out) -> io::Result<()> + Sync + 'a) {
        self.files.push((name.into(), Box::new(content)));
    }

    pub fn bytes(&self, name: &str) -> Option<io::Result<Vec<u8>>> {
        self.files.iter().find(|(own, _)| own == name).map(|(_, content)| file::in_memory(content))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(name, _)| name.as_str())
    }

    /// `inputs` are never replaced, even if an earlier run wrote them.
    pub fn publish<'p>(&self, folder: &Path, inputs: impl Iterator<Item = &'p Path>) -> Result<(), Error> {
        if !folder.exists() {
            return self.publish_new(folder);
        }
        let inputs: HashSet<PathBuf> = inputs.map(identity).collect();
        let is_input = |name: &str| inputs.contains(&identity(&folder.join(name)));
        let earlier = self.purpose.earlier_files(folder);
        for name in self.names().filter(|name| folder.join(name).symlink_metadata().is_ok()) {
            let refuse = |cause: &str| Err(Error::writing(&folder.join(name))(io::Error::other(cause)));
            if is_input(name) {
                return refuse("it is an input; choose another folder");
            }
            if !earlier.iter().any(|known| known == name) {
                return refuse("it exists, and is not from an earlier run; choose another folder");
            }
        }
        let staging = file::staging_in(folder).map_err(Error::writing(folder))?;
        self.stage(staging.path(), folder)?;
        let earlier: Vec<&str> = earlier.iter().map(String::as_str).filter(|name| !is_input(name)).collect();
        self.swap_in(staging.path(), folder, &earlier).map_err(Error::writing(folder))
    }

    /// The whole folder appears with one rename.
    fn publish_new(&self, folder: &Path) -> Result<(), Error> {
        let destination = file::destination(folder);
        let staging = file::staging_in(file::parent(&destination)).map_err(Error::writing(folder))?;
        let staged = staging.path().join("files");
        self.stage(&staged, folder)?;
        self.write_list(&staged, self.names()).map_err(Error::writing(folder))?;
        fs::rename(&staged, destination).map_err(Error::writing(folder))
    }

    /// Writes every file into `staged`. An error names the file as it would be in `folder`.
    fn stage(&self, staged: &Path, folder: &Path) -> Result<(), Error> {
        let write = |(name, content): &(String, Content)| {
            file::create(&staged.join(name), content).map_err(Error::writing(&folder.join(name)))
        };
        // Taken strictly in turn, so that the large files, which are added first, do not end up on one thread.
        let in_turn = self.files.iter().enumerate().par_bridge();
        let mut results: Vec<_> = in_turn.map(|(index, file)| (index, write(file))).collect();
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().try_for_each(|(_, result)| result)
    }

    fn swap_in(&self, staged: &Path, folder: &Path, earlier: &[&str]) -> io::Result<()> {
        let is_rewritten = |old: &str| self.names().any(|name| name == old);
        // Both sets are listed first, so that a run killed from here on leaves nothing that the next may not replace.
        let left_over = earlier.iter().copied().filter(|old| !is_rewritten(old));
        self.write_list(folder, left_over.chain(self.names()))?;
        let keeps_earlier = self.purpose == Purpose::Fixed;
        for &old in earlier.iter().rev().filter(|_| !keeps_earlier) {
            // A link that is to be written through stays, and what it leads to goes.
            let path = if is_rewritten(old) { file::destination(&folder.join(old)) } else { folder.join(old) };
            if path.is_file() {
                fs::remove_file(path)?;
            }
        }
        for name in self.names() {
            move_into_place(&staged.join(name), &folder.join(name))?;
        }
        if keeps_earlier { Ok(()) } else { self.write_list(folder, self.names()) }
    }

    fn write_list<'n>(&self, folder: &Path, mut names: impl Iterator<Item = &'n str>) -> io::Result<()> {
        file::replace(&folder.join(self.purpose.list()), |out| names.try_for_each(|name| writeln!(out, "{name}")))
    }
}

fn move_into_place(staged: &Path, path: &Path) -> io::Result<()> {
    if path.is_symlink() {
        // The link may lead to another disk, to which nothing can be renamed.
        return file::replace(path, |out| io::copy(&mut File::open(staged)?, out).map(drop));
    }
    fs::create_dir_all(file::parent(path))?;
    fs::rename(staged, path)
}

/// Removes the results that an earlier run wrote into `folder`, and the folder if nothing else is in it.
pub(crate) fn withdraw_results<'p>(folder: &Path, inputs: impl Iterator<Item = &'p Path>) -> Result<(), Error> {
    if !folder.join(OWN_FILES).exists() {
        return Ok(());
    }
    Folder::new(Purpose::Results).publish(folder, inputs)?;
    fs::remove_file(folder.join(OWN_FILES)).map_err(Error::writing(folder))?;
    // This fails, as it should, where the user keeps files of their own.
    _ = fs::remove_dir(folder);
    Ok(())
}
