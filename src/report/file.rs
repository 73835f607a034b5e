//! Writes one file so that no failure goes unnoticed, and so that it is whole or as it was.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::Error;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

pub(crate) type Out = BufWriter<Sink>;

pub(crate) enum Sink {
    File(File),
    Memory(Vec<u8>),
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Memory(all) => all.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::File(file) = self { file.flush() } else { Ok(()) }
    }
}

/// Gives the bytes if they went to memory, and closes a file.
fn fill(sink: Sink, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<Vec<u8>> {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    content(&mut out)?;
    match out.into_inner().map_err(|error| error.into_error())? {
        Sink::File(file) => close(file).map(|()| Vec::new()),
        Sink::Memory(bytes) => Ok(bytes),
    }
}

pub(super) fn in_memory(content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<Vec<u8>> {
    fill(Sink::Memory(Vec::new()), content)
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
pub(super) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hidden folder within `folder`, from which files can be renamed into place.
pub(super) fn staging_in(folder: &Path) -> io::Result<TempDir> {
    fs::create_dir_all(folder)?;
    tempfile::Builder::new().prefix(".arborage-partial-").tempdir_in(folder)
}

pub(super) fn create(path: &Path, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    fs::create_dir_all(parent(path))?;
    fill(Sink::File(File::create(path)?), content).map(drop)
}

/// Replaces what `path` leads to in one step, and keeps its permissions.
pub(super) fn replace(path: &Path, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe can only be written to.
        return create(path, content);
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
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, |out| out.write_all(bytes)).map_err(Error::writing(path))
}
