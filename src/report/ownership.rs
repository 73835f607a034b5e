//! The one rule for what a run may replace or remove: only what Arborage wrote, while it is as it was written.
//!
//! In a folder of results, a hidden list gives each file's digest. A single file that the user names has no list, so it
//! must be of the kind that takes its place. Copies of inputs may be the only ones left, and are never removed.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use super::file::{self, Digest};
use super::{QUESTIONS, answers, bundle};
use crate::base::error::Error;
use crate::source::discover::{OWN_FILES, first_bytes, identity, is_same, listed_name};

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
    pub(super) fn list(self) -> &'static str {
        match self {
            Self::Results => OWN_FILES,
            Self::Samples => ".arborage-made",
            Self::Fixed => ".arborage-fixed",
        }
    }
}

/// What may become of a file in a folder that a run writes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// It is absent, or an earlier run's and unchanged.
    Replaceable,
    /// It is an earlier run's copy of an input, and can only be moved aside.
    Copy,
    Protected(Protection),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(super) enum Protection {
    #[error("it is an input; choose another place")]
    Input,
    #[error("it exists, and is not from an earlier run; choose another folder")]
    Foreign,
    #[error("it was changed after it was written, and that would be lost; rename or delete it")]
    Changed,
    #[error("it holds answers, which would be lost; rename it to answers.csv, and the next run applies them")]
    Answers,
}

impl Protection {
    pub fn of(self, path: &Path) -> Error {
        Error::writing(path)(io::Error::other(self))
    }
}

/// A line of the list. Versions 0.1 and 0.2 wrote no digests.
pub(super) type Entry = (String, Option<Digest>);

/// What earlier runs wrote into one folder, and what this run has read.
pub(super) struct Ledger<'a> {
    folder: &'a Path,
    purpose: Purpose,
    /// After a run was killed, a name may stand twice: with its old digest and its new one.
    pub entries: Vec<Entry>,
    digests: HashMap<String, Vec<Option<Digest>>>,
    inputs: HashSet<PathBuf>,
}

/// Whether `name` stays within the folder that it is joined to.
pub(crate) fn is_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

pub(super) fn write_list(folder: &Path, purpose: Purpose, entries: &[Entry]) -> io::Result<()> {
    file::replace(&folder.join(purpose.list()), |out| {
        entries.iter().try_for_each(|(name, digest)| match digest {
            Some(digest) => writeln!(out, "{name}\t{digest}"),
            None => writeln!(out, "{name}"),
        })
    })
}

/// Whether those of `names` that the report in `folder` has are still as they were written.
pub(crate) fn are_as_written(folder: &Path, names: &[&str]) -> bool {
    let ledger = Ledger::read(folder, Purpose::Results, std::iter::empty());
    names.iter().all(|name| ledger.standing(name, None) != Standing::Protected(Protection::Changed))
}

impl<'a> Ledger<'a> {
    pub fn read<'p>(folder: &'a Path, purpose: Purpose, inputs: impl Iterator<Item = &'p Path>) -> Self {
        let listed = fs::read_to_string(folder.join(purpose.list())).unwrap_or_default();
        // Version 0.1 put fixed files on the samples' list too.
        let is_sample =
            |name: &str| ["tracer-", "tree-", "field-", "truth/", "image/"].iter().any(|stem| name.starts_with(stem));
        let entry = |line: &str| {
            let name = listed_name(line);
            let is_own = !name.is_empty() && is_inside(name) && (purpose != Purpose::Samples || is_sample(name));
            is_own.then(|| (name.to_owned(), Digest::parse(line[name.len()..].trim())))
        };
        let entries: Vec<Entry> = listed.lines().filter_map(entry).collect();
        let mut digests = HashMap::<String, Vec<_>>::new();
        for (name, digest) in &entries {
            digests.entry(name.clone()).or_default().push(*digest);
        }
        Self { folder, purpose, entries, digests, inputs: inputs.map(identity).collect() }
    }

    pub fn is_input(&self, name: &str) -> bool {
        self.inputs.contains(&identity(&self.folder.join(name)))
    }

    /// `successor` is the folder with the files that are to take the place of these, if there are any.
    pub fn standing(&self, name: &str, successor: Option<&Path>) -> Standing {
        let (path, listed) = (self.folder.join(name), self.digests.get(name));
        if path.symlink_metadata().is_err() {
            return Standing::Replaceable;
        }
        if self.purpose == Purpose::Results && listed.is_some() && bundle::is_copy(name) {
            return Standing::Copy;
        }
        if self.is_input(name) {
            return Standing::Protected(Protection::Input);
        }
        let Some(listed) = listed else { return Standing::Protected(Protection::Foreign) };
        // Hidden files are the program's own records, and a damaged one must not stop every later run.
        if name.starts_with('.') {
            return Standing::Replaceable;
        }
        let is_as_written = !path.is_file() || Digest::of_file(&path).is_ok_and(|now| listed.contains(&Some(now)));
        let has_no_digest = listed.contains(&None);
        if self.purpose == Purpose::Results && name == QUESTIONS && path.is_file() {
            match answers::typed_into(&path) {
                Some(typed) if typed.is_empty() => {}
                // Python writes the answers of its table there, and may write them again.
                Some(typed) if is_as_written && successor.is_some_and(|new| answers::report_has(new, &typed)) => {}
                Some(_) => return Standing::Protected(Protection::Answers),
                None => return Standing::Protected(Protection::Changed),
            }
        }
        if is_as_written || has_no_digest { Standing::Replaceable } else { Standing::Protected(Protection::Changed) }
    }
}

/// The kinds of single files that are saved under a name that the user gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Saved {
    /// An answers file with no columns or rows of the user's own.
    Answers,
    /// Label corrections.
    Labels,
    /// SWC that Arborage voted for.
    Consensus,
    /// The forks and tips that lower DIADEM scores.
    DiademNodes,
    /// A merge tree as JSON.
    Tree,
    /// PNG.
    Picture,
    /// SVG.
    Drawing,
}

impl Saved {
    fn description(self) -> &'static str {
        match self {
            Self::Answers => "a file of answers alone",
            Self::Labels => "a label file",
            Self::Consensus => "a consensus that Arborage saved",
            Self::DiademNodes => "a table of DIADEM's nodes",
            Self::Tree => "a merge tree",
            Self::Picture => "a PNG picture",
            Self::Drawing => "an SVG picture as Arborage writes it",
        }
    }

    /// Whether such a file may take the place of what is at `path`. What cannot be read may not be replaced.
    pub(super) fn may_replace(self, path: &Path) -> bool {
        const GLANCE: usize = 256;
        if !fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0) {
            return true;
        }
        let start = first_bytes(path, GLANCE).unwrap_or_default();
        match self {
            Self::Answers => answers::has_answers_alone(path),
            Self::Labels => super::read_corrections(path).is_ok(),
            Self::Consensus => String::from_utf8_lossy(&start).lines().any(crate::source::role::marks_a_result),
            Self::DiademNodes => start.starts_with(b"file,kind,node_id,"),
            Self::Tree => crate::TreeDocument::read_unchecked(path).is_ok(),
            Self::Picture => start.starts_with(b"\x89PNG"),
            Self::Drawing => start.starts_with(b"<svg xmlns="),
        }
    }

    /// Writes `bytes`, whole or not at all, unless that would replace one of `inputs` or a file of another kind.
    pub fn write<'p>(self, path: &Path, bytes: &[u8], inputs: impl IntoIterator<Item = &'p Path>) -> Result<(), Error> {
        if inputs.into_iter().any(|input| is_same(input, path)) {
            return Err(Protection::Input.of(path));
        }
        if !self.may_replace(path) {
            let cause = format!("it exists, and is not {}; choose another name", self.description());
            return Err(Error::writing(path)(io::Error::other(cause)));
        }
        file::write_whole(path, bytes)
    }
}
