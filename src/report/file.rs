//! Writes one file so that no failure goes unnoticed, and so that it is whole or as it was.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use xxhash_rust::xxh3::Xxh3;

use crate::base::error::Error;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;
const BUFFER: usize = 1 << 16;

pub(crate) type Out = BufWriter<Sink>;

/// Of a file's content. It tells whether the file is still as it was written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Digest(u64);

impl Digest {
    pub fn of_file(path: &Path) -> io::Result<Self> {
        let (mut file, mut hasher) = (BufReader::with_capacity(BUFFER, File::open(path)?), Xxh3::new());
        io::copy(&mut file, &mut hasher)?;
        Ok(Self(hasher.digest()))
    }

    pub fn parse(text: &str) -> Option<Self> {
        u64::from_str_radix(text, 16).ok().map(Self)
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// Takes bytes for a file, or else for memory.
pub(crate) struct Sink {
    file: Option<File>,
    memory: Vec<u8>,
    hasher: Xxh3,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(file) = &mut self.file else { return self.memory.write(bytes) };
        let count = file.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), File::flush)
    }
}

/// Closes the file, if there is one.
fn fill(file: Option<File>, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<Sink> {
    let mut out = BufWriter::with_capacity(BUFFER, Sink { file, memory: Vec::new(), hasher: Xxh3::new() });
    content(&mut out)?;
    let mut sink = out.into_inner().map_err(|error| error.into_error())?;
    sink.file.take().map_or(Ok(()), close).map(|()| sink)
}

pub(super) fn in_memory(content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<Vec<u8>> {
    fill(None, content).map(|sink| sink.memory)
}

/// Closes `file`, and tells of an error, which dropping it would not. NFS reports a full quota only now.
#[cfg(unix)]
pub(crate) fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

#[cfg(not(unix))]
pub(crate) fn close(file: File) -> io::Result<()> {
    file.sync_all()
}

/// Where writing to `path` leads: past any symbolic links, whether or not anything is there yet.
pub(super) fn destination(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { break };
        path = parent(&path).join(target);
    }
    path
}

/// The folder that holds `path`.
pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hidden folder within `folder`, from which files can be renamed into place.
pub(super) fn staging_in(folder: &Path) -> io::Result<TempDir> {
    fs::create_dir_all(folder)?;
    tempfile::Builder::new().prefix(".arborage-partial-").tempdir_in(folder)
}

pub(super) fn create(path: &Path, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<Digest> {
    fs::create_dir_all(parent(path))?;
    fill(Some(File::create(path)?), content).map(|sink| Digest(sink.hasher.digest()))
}

/// Replaces what `path` leads to in one step, and keeps its permissions.
pub(super) fn replace(path: &Path, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe can only be written to.
        return create(path, content).map(drop);
    }
    let path = destination(path);
    let staging = staging_in(parent(&path))?;
    let staged = staging.path().join("file");
    create(&staged, content)?;
    if let Some(existing) = existing {
        fs::set_permissions(&staged, existing.permissions())?;
    }
    fs::rename(staged, path)
}

/// Writes one file so that it is either whole or as it was before. A symbolic link is written through.
///
/// It replaces anything, so it is for the program's own files. [`Saved`](super::Saved) is for those that a user names.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, |out| out.write_all(bytes)).map_err(Error::writing(path))
}
