//! Puts files into a folder so that each is whole or absent. [`ownership`] says which may make way for them.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::answers;
use super::file::{self, Digest, Out};
use super::lock::Lock;
use super::migration::SUMMARY;
use super::ownership::{self, Entry, Ledger, Protection, Purpose, Standing};
use super::privacy::Renaming;
use super::swap::Swap;
use crate::base::error::{Error, Problem, ProblemKind};
use crate::source::discover::{ANSWERS, OWN_FILES};

/// What had to make way, and may be the only copy, goes into a numbered folder within this one.
const EARLIER: &str = "earlier";
/// Only a study's results have this file.
pub(crate) const NEURONS: &str = "neurons.csv";

type Content<'a> = Box<dyn Fn(&mut Out) -> io::Result<()> + Sync + 'a>;

/// A set of files that takes the place of the set last written to the same folder.
pub(crate) struct Folder<'a> {
    purpose: Purpose,
    files: Vec<(String, Content<'a>)>,
}

/// What becomes of the files that are in a folder already.
#[derive(Default)]
struct Clearance {
    removed: Vec<String>,
    set_aside: Vec<String>,
    /// They stay as they are, and on the list.
    kept: Vec<Entry>,
}

impl<'a> Folder<'a> {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, files: Vec::new() }
    }

    /// The file added last is the last to appear and the first to go, so that it marks a complete set.
    pub fn add(&mut self, name: impl Into<String>, content: impl Fn(&mut Out) -> io::Result<()> + Sync + 'a) {
        self.files.push((name.into(), Box::new(content)));
    }

    /// Has `renaming` act on each of its files but those that are `exempt`.
    pub fn rename_paths(&mut self, renaming: Renaming, exempt: impl Fn(&str) -> bool) {
        let renaming = Arc::new(renaming);
        for (name, content) in std::mem::take(&mut self.files) {
            let renaming = renaming.clone();
            match exempt(&name) {
                true => self.files.push((name, content)),
                false => self.add(name, move |out| out.write_all(&renaming.bytes(&file::in_memory(&content)?))),
            }
        }
    }

    pub fn bytes(&self, name: &str) -> Option<io::Result<Vec<u8>>> {
        self.files.iter().find(|(own, _)| own == name).map(|(_, content)| file::in_memory(content))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(name, _)| name.as_str())
    }

    /// `inputs` are never replaced, even if an earlier run wrote them. The warnings say what was set aside.
    pub fn publish<'p>(&self, folder: &Path, inputs: impl Iterator<Item = &'p Path>) -> Result<Vec<Problem>, Error> {
        if !folder.exists() {
            match self.publish_new(folder) {
                // Another run has made it meanwhile.
                Err(_) if folder.exists() => {}
                outcome => return outcome.map(|()| Vec::new()),
            }
        }
        let staging = file::staging_in(folder).map_err(Error::writing(folder))?;
        let entries = self.stage(staging.path(), folder)?;
        let _lock = Lock::for_writing(folder)?;
        let ledger = Ledger::read(folder, self.purpose, inputs);
        let clearance = self.clearance(&ledger, &entries, staging.path(), folder)?;
        // Both sets are listed first, so that a run killed from here on leaves nothing that the next may not replace.
        let list =
            |entries: &[Entry]| ownership::write_list(folder, self.purpose, entries).map_err(Error::writing(folder));
        list(&[&ledger.entries[..], &entries].concat())?;
        let swapped = Swap::run(|swap| {
            let warnings =
                self.set_aside(&clearance.set_aside, staging.path(), folder, swap).map_err(Error::writing(folder))?;
            self.swap_in(&clearance.removed, staging.path(), folder, swap)?;
            Ok(warnings)
        });
        let listed =
            if swapped.is_ok() { list(&[&clearance.kept[..], &entries].concat()) } else { list(&ledger.entries) };
        swapped.and_then(|warnings| listed.map(|()| warnings))
    }

    /// The whole folder appears with one rename.
    fn publish_new(&self, folder: &Path) -> Result<(), Error> {
        let destination = file::destination(folder);
        let staging = file::staging_in(file::parent(&destination)).map_err(Error::writing(folder))?;
        let staged = staging.path().join("files");
        let entries = self.stage(&staged, folder)?;
        ownership::write_list(&staged, self.purpose, &entries).map_err(Error::writing(folder))?;
        fs::rename(&staged, destination).map_err(Error::writing(folder))
    }

    /// Writes every file into `staged`. An error names the file as it would be in `folder`.
    fn stage(&self, staged: &Path, folder: &Path) -> Result<Vec<Entry>, Error> {
        let write = |(name, content): &(String, Content)| {
            let digest = file::create(&staged.join(name), content).map_err(Error::writing(&folder.join(name)))?;
            Ok((name.clone(), Some(digest)))
        };
        // Taken strictly in turn, so that the large files, which are added first, do not end up on one thread.
        let in_turn = self.files.iter().enumerate().par_bridge();
        let mut results: Vec<_> = in_turn.map(|(index, file)| (index, write(file))).collect();
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Changes nothing, and refuses if one of the `new` files would replace a protected one.
    fn clearance(&self, ledger: &Ledger, new: &[Entry], staged: &Path, folder: &Path) -> Result<Clearance, Error> {
        // A neuron's report and a study's results would each remove the other's files.
        for (mark, what) in [(SUMMARY, "one neuron's report"), (NEURONS, "a study's results")] {
            let is_there = ledger.entries.iter().any(|(name, _)| name == mark) && folder.join(mark).exists();
            if is_there && !new.is_empty() && self.names().all(|name| name != mark) {
                let cause = format!("it holds {what}, which would be lost; choose another folder");
                return Err(Error::writing(folder)(io::Error::other(cause)));
            }
        }
        let mut clearance = Clearance::default();
        for (name, digest) in new {
            let path = folder.join(name);
            match ledger.standing(name, Some(staged)) {
                Standing::Replaceable => clearance.removed.push(name.clone()),
                Standing::Protected(Protection::Input) => return Err(Protection::Input.of(&path)),
                _ if path.is_file() && Digest::of_file(&path).ok() == *digest => {}
                Standing::Copy => clearance.set_aside.push(name.clone()),
                Standing::Protected(protection) => return Err(protection.of(&path)),
            }
        }
        let mut seen: HashSet<&str> = self.names().collect();
        let refilled: HashSet<_> = self.names().map(|name| Path::new(name).parent()).collect();
        for entry @ (name, _) in ledger.entries.iter().filter(|(name, _)| seen.insert(name)) {
            if self.purpose == Purpose::Fixed {
                clearance.kept.push(entry.clone());
                continue;
            }
            match ledger.standing(name, Some(staged)) {
                Standing::Replaceable => clearance.removed.push(name.clone()),
                // Among new copies, it would pass for one of this report's inputs.
                Standing::Copy if refilled.contains(&Path::new(name).parent()) && !ledger.is_input(name) => {
                    clearance.set_aside.push(name.clone())
                }
                Standing::Protected(Protection::Input) => {}
                Standing::Copy | Standing::Protected(_) => clearance.kept.push(entry.clone()),
            }
        }
        let last_listed = ledger.entries.last().map(|(name, _)| name);
        clearance.removed.sort_by_key(|name| Some(name) != last_listed);
        Ok(clearance)
    }

    /// Moves `copies` out of the way, and saves the answers that only the old report has.
    fn set_aside(&self, copies: &[String], staged: &Path, folder: &Path, swap: &mut Swap) -> io::Result<Vec<Problem>> {
        let orphans = if self.purpose == Purpose::Results { answers::orphans(folder, staged) } else { Vec::new() };
        let numbered = (1..).map(|number: u32| folder.join(EARLIER).join(number.to_string()));
        let aside: PathBuf = numbered.into_iter().find(|path| !path.exists()).unwrap_or_default();
        let mut warnings = Vec::new();
        for name in copies {
            swap.rename(&folder.join(name), &aside.join(name))?;
        }
        if !copies.is_empty() {
            let cause = "has the earlier report's copies of inputs that have since changed or gone";
            warnings.push(Problem::of(&aside, cause).of_kind(ProblemKind::SetAside));
        }
        if !orphans.is_empty() {
            let saved = staged.join(EARLIER).join(ANSWERS);
            file::create(&saved, |out| answers::write_rows(&orphans, &[], out))?;
            swap.rename(&saved, &aside.join(ANSWERS))?;
            let cause = "has the earlier report's answers that this one does not apply; `answers` takes it";
            warnings.push(Problem::of(&aside.join(ANSWERS), cause).of_kind(ProblemKind::SetAside));
        }
        Ok(warnings)
    }

    fn swap_in(&self, removed: &[String], staged: &Path, folder: &Path, swap: &mut Swap) -> Result<(), Error> {
        let rewritten: HashSet<&str> = self.names().collect();
        for old in removed {
            let path = folder.join(old);
            // A link that is to be written through stays, and what it leads to goes.
            let file = if rewritten.contains(old.as_str()) { file::destination(&path) } else { path.clone() };
            if file.is_file() {
                swap.remove(&file).map_err(Error::writing(&path))?;
            }
        }
        for name in self.names() {
            let path = folder.join(name);
            swap.put(&staged.join(name), &path).map_err(Error::writing(&path))?;
        }
        Ok(())
    }
}

/// Removes the results that an earlier run wrote into `folder`, and the folder if nothing else is in it.
pub(crate) fn withdraw_results<'p>(
    folder: &Path,
    inputs: impl Iterator<Item = &'p Path>,
) -> Result<Vec<Problem>, Error> {
    let list = folder.join(OWN_FILES);
    if !list.exists() {
        return Ok(Vec::new());
    }
    let warnings = Folder::new(Purpose::Results).publish(folder, inputs)?;
    if fs::metadata(&list).is_ok_and(|list| list.len() == 0) {
        fs::remove_file(list).map_err(Error::writing(folder))?;
    }
    // This fails, as it should, where the user keeps files of their own.
    _ = fs::remove_dir(folder);
    Ok(warnings)
}
