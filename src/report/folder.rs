//! Puts files into a folder so that each is whole or absent, and nothing of the user's is overwritten.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::error::Error;
use crate::source::discover::{OWN_FILES, identity};

const STAGING: &str = ".arborage-partial-";

pub(crate) type Out = BufWriter<File>;
type Content<'a> = Box<dyn Fn(&mut Out) -> io::Result<()> + Sync + 'a>;

/// A set of files that replaces the set last written to the same folder.
pub(crate) struct Folder<'a> {
    /// The hidden file that lists the set, which is how a later run knows what it may replace.
    list: &'static str,
    files: Vec<(String, Content<'a>)>,
    keeps_earlier: bool,
}

impl<'a> Folder<'a> {
    /// Files that are results, and so never taken for members.
    pub fn of_results() -> Self {
        Self { list: OWN_FILES, files: Vec::new(), keeps_earlier: false }
    }

    /// Files that are meant to be compared.
    pub fn of_inputs() -> Self {
        Self { list: ".arborage-made", ..Self::of_results() }
    }

    /// Adds to the earlier set, in place of replacing it.
    pub fn keeping_earlier(self) -> Self {
        Self { keeps_earlier: true, ..self }
    }

    /// The file added last is the last to appear and the first to go, so that it marks a complete set.
    pub fn add(&mut self, name: impl Into<String>, content: impl Fn(&mut Out) -> io::Result<()> + Sync + 'a) {
        self.files.push((name.into(), Box::new(content)));
    }

    /// `inputs` are never replaced, even if an earlier run wrote them.
    pub fn publish<'p>(&self, folder: &Path, inputs: impl Iterator<Item = &'p Path>) -> Result<(), Error> {
        let listed = fs::read_to_string(folder.join(self.list)).unwrap_or_default();
        let is_inside =
            |name: &&str| Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)));
        let earlier: Vec<&str> = listed.lines().filter(|name| !name.is_empty()).filter(is_inside).collect();
        let names = || self.files.iter().map(|(name, _)| name.as_str());
        let inputs: HashSet<PathBuf> = if folder.exists() { inputs.map(identity).collect() } else { HashSet::new() };
        let is_input = |name: &str| inputs.contains(&identity(&folder.join(name)));
        if let Some(name) = names()
            .find(|name| folder.join(name).symlink_metadata().is_ok() && (is_input(name) || !earlier.contains(name)))
        {
            let cause = if is_input(name) { "it is an input" } else { "it exists, and is not from an earlier run" };
            return Err(Error::writing(&folder.join(name))(io::Error::other(format!(
                "{cause}; choose another folder"
            ))));
        }

        let is_new = !folder.exists();
        let beside = if is_new { folder.parent().unwrap_or(folder) } else { folder };
        let beside = if beside.as_os_str().is_empty() { Path::new(".") } else { beside };
        let staging =
            fs::create_dir_all(beside).and_then(|()| tempfile::Builder::new().prefix(STAGING).tempdir_in(beside));
        let staging = staging.map_err(Error::writing(folder))?;
        let staged = staging.path().join("files");
        let write = |(name, content): &(String, Content)| {
            write_new(&staged.join(name), content).map_err(Error::writing(&folder.join(name)))
        };
        // Taken strictly in turn, so that the large files, which are added first, do not end up on one thread.
        let mut results: Vec<_> =
            self.files.iter().enumerate().par_bridge().map(|(index, file)| (index, write(file))).collect();
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().try_for_each(|(_, result)| result)?;

        let list = |names: &mut dyn Iterator<Item = &str>| {
            let text: String = names.flat_map(|name| [name, "\n"]).collect();
            fs::write(staged.join(self.list), text)?;
            if is_new { Ok(()) } else { fs::rename(staged.join(self.list), folder.join(self.list)) }
        };
        let swap = || -> io::Result<()> {
            if is_new {
                return list(&mut names()).and_then(|()| fs::rename(&staged, folder));
            }
            list(&mut earlier.iter().copied().filter(|old| names().all(|name| name != *old)).chain(names()))?;
            for old in earlier
                .iter()
                .rev()
                .filter(|name| !self.keeps_earlier && !is_input(name))
                .map(|name| folder.join(name))
                .filter(|old| old.is_file())
            {
                fs::remove_file(old)?;
            }
            for name in names() {
                fs::create_dir_all(folder.join(name).parent().unwrap_or(folder))?;
                fs::rename(staged.join(name), folder.join(name))?;
            }
            if self.keeps_earlier { Ok(()) } else { list(&mut names()) }
        };
        swap().map_err(Error::writing(folder))
    }
}

fn write_new(path: &Path, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut out = BufWriter::with_capacity(1 << 16, File::create(path)?);
    content(&mut out)?;
    out.flush()
}

/// Writes one file so that it is either whole or as it was before.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let beside = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let write = || {
        fs::create_dir_all(beside)?;
        let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(beside)?;
        let staged = staging.path().join("file");
        write_new(&staged, |out| out.write_all(bytes))?;
        fs::rename(staged, path)
    };
    write().map_err(Error::writing(path))
}
