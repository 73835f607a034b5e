//! Zip archives of tracings, which KNOSSOS's `.k.zip` and PyKNOSSOS's `.nmx` are too. They are unpacked in memory.

use std::borrow::Cow;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use arborage_swc::{Morphology, Node, NodeType, text};
use zip::ZipArchive;

use super::neurolucida::sphere;
use super::parts::Relation;
use super::{Contents, Reader, Tracing, glimpse, is_tracing, read_unpacked, reader_for, too_many_nodes, within};
use crate::base::error::{Problem, Problems};
use crate::base::limits::{MAX_ARCHIVE_ENTRIES, MAX_BYTES, MAX_NODES};
use crate::geometry::Point;
use crate::options::Options;
use crate::source::endings::{Format, split_name};

/// An archive may hold archives, as one of several `.k.zip` does, but those no more.
const DEEPEST: usize = 1;

/// What is left of the limits, which hold for an archive and all within it together.
struct Allowance {
    bytes: u64,
    entries: usize,
    nodes: usize,
}

/// Whether an entry of this name may be a tracing. macOS adds a hidden twin of each file.
fn is_candidate(name: &str) -> bool {
    let is_hidden =
        name.split(['/', '\\']).any(|part| part.starts_with('.') && part != "." && part != ".." || part == "__MACOSX");
    !is_hidden
        && !name.ends_with('/')
        && matches!(split_name(Path::new(name)).1, Some(Format::Tracing | Format::Shared | Format::Json))
}

/// Whether the archive at `file` holds a tracing, by its entries' names where those tell. One that is damaged may.
pub(in crate::source) fn lists_tracings(file: &Path) -> bool {
    let Some(archive) = std::fs::File::open(file).ok().and_then(|own| ZipArchive::new(own).ok()) else { return true };
    let is_sure =
        |name: &str| split_name(Path::new(name)).1 == Some(Format::Tracing) || name.ends_with("annotation.xml");
    let names: Vec<_> = archive.file_names().flatten().filter(|name| is_candidate(name)).collect();
    if names.is_empty() || names.iter().any(|name| is_sure(name)) {
        return !names.is_empty();
    }
    let contents = text::read_bytes(file).ok().map(|bytes| read(file, &bytes, &Options::default()));
    contents.is_some_and(|own| !own.is_ok_and(|contents| contents.tracings.is_empty()))
}

fn damaged(error: impl std::fmt::Display) -> Problem {
    Problem::general(format!("cannot be unpacked: {error}"))
}

impl Allowance {
    fn take_bytes(&mut self, count: usize) -> Result<(), Problem> {
        let cause = || Problem::too_large(format!("unpacks to more than the limit of {} MiB", MAX_BYTES >> 20));
        self.bytes = self.bytes.checked_sub(count as u64).ok_or_else(cause)?;
        Ok(())
    }

    /// The entries that may be tracings, by name.
    fn unpack(&mut self, file: &Path, bytes: &[u8]) -> Result<Vec<(PathBuf, Vec<u8>)>, Problem> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let cause = || Problem::too_large(format!("has more than the limit of {MAX_ARCHIVE_ENTRIES} entries"));
        self.entries = self.entries.checked_sub(archive.len()).ok_or_else(cause)?;
        let mut entries = Vec::new();
        for index in 0..archive.len() {
            let name = archive.name_for_index(index).transpose().map_err(damaged)?.unwrap_or_default().into_owned();
            if !is_candidate(&name) {
                continue;
            }
            let path = name
                .split(['/', '\\'])
                .filter(|part| !["", "."].contains(part))
                .fold(file.to_owned(), |path, part| within(&path, part));
            let (entry, mut content) =
                (archive.by_index(index).map_err(|error| damaged(error).in_file(&path))?, Vec::new());
            entry.take(self.bytes + 1).read_to_end(&mut content).map_err(|error| damaged(error).in_file(&path))?;
            self.take_bytes(content.len())?;
            if let Cow::Owned(plain) =
                text::decompress(&content).map_err(|error| Problem::from(error).in_file(&path))?
            {
                self.take_bytes(plain.len())?;
                content = plain;
            }
            if content.starts_with(&[0x1f, 0x8b]) {
                return Err(Problem::of(&path, "is packed with gzip more than once"));
            }
            entries.push((path, content));
        }
        entries.sort();
        Ok(entries)
    }
}

pub(super) fn read(file: &Path, bytes: &[u8], options: &Options) -> Result<Contents, Problems> {
    let mut allowance = Allowance { bytes: MAX_BYTES, entries: MAX_ARCHIVE_ENTRIES, nodes: MAX_NODES };
    let mut waiting = vec![(file.to_owned(), text::decompress(bytes)?.into_owned(), 0)];
    let (mut all, mut problems) = (Contents::default(), Problems::default());
    while let Some((path, bytes, depth)) = waiting.pop() {
        let start = glimpse(&bytes);
        let reader = reader_for(&path, &start);
        if reader == Reader::Archive {
            if depth > DEEPEST {
                return Err(Problem::too_large("is an archive within two others, which is past the limit")
                    .in_file(&path)
                    .into());
            }
            let entries = allowance.unpack(&path, &bytes).map_err(|problem| problem.or_in_file(&path))?;
            waiting.extend(entries.into_iter().rev().map(|(path, bytes)| (path, bytes, depth + 1)));
        } else if split_name(&path).1 == Some(Format::Tracing) || is_tracing(&path, &start) {
            match read_unpacked(&path, &bytes, reader, options) {
                Ok(contents) => add(&path, contents, &mut all, &mut allowance)?,
                Err(own) => problems.push(own.first().or_in_file(&path)),
            }
        }
    }
    if !options.skip_bad || all.tracings.is_empty() {
        return problems.unless_none().map(|()| all);
    }
    all.warnings.extend(
        problems.faults.into_iter().map(|fault| Problem { cause: format!("skipped: {}", fault.cause), ..fault }),
    );
    Ok(all)
}

fn add(entry: &Path, mut contents: Contents, all: &mut Contents, allowance: &mut Allowance) -> Result<(), Problem> {
    let nodes = contents.tracings.iter().map(|tracing| tracing.morphology.nodes().len()).sum();
    allowance.nodes = allowance.nodes.checked_sub(nodes).ok_or_else(too_many_nodes)?;
    match &mut contents.tracings[..] {
        [only] => {
            only.file = entry.to_owned();
            outline_as_soma(only);
        }
        _ if contents.relation == Some(Relation::Times) => all.relation = contents.relation,
        _ => {}
    }
    all.tracings.append(&mut contents.tracings);
    all.warnings.extend(contents.warnings.into_iter().map(|warning| warning.or_in_file(entry)));
    Ok(())
}

/// PyKNOSSOS keeps a soma in a file of its own, as loose points on its surface.
fn outline_as_soma(tracing: &mut Tracing) {
    let nodes = tracing.morphology.nodes();
    if tracing.dataset.is_some()
        && split_name(&tracing.file).0.contains("_soma_")
        && tracing.morphology.trees() == nodes.len()
    {
        let (middle, radius) = sphere(&Vec::from_iter(nodes.iter().map(|node| Point::from(node.position))));
        let soma = Node { kind: NodeType::SOMA, position: middle.into(), radius, ..nodes[0] };
        tracing.morphology = Morphology::new(vec![soma]).expect("it is a root");
    }
}
