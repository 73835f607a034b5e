//! Standard SWC from files as people have them, in a folder that may already hold other fixed files.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use xxhash_rust::xxh3::xxh3_64;

use super::folder::Folder;
use super::ownership::{Ledger, Purpose, Standing};
use super::{footer, portable};
use crate::base::error::{Error, Problem};
use crate::options::Options;
use crate::source::discover::{identity, source_file};
use crate::source::endings::split_name;
use crate::source::formats::Tracing;
use crate::source::inspect::tracings_at;

/// Says which file each fixed file came from: a digest of its path, a blank, and the name.
const SOURCES: &str = ".arborage-sources";

/// Writes the members of each of `files` into `folder`, and says what had to change. Only an unchanged file from the same
/// source is replaced.
pub(crate) fn write(files: &[(&Path, Vec<&Path>)], folder: &Path, options: &Options) -> Result<Vec<Problem>, Error> {
    let options = &Options { keeps_remarks: true, ..options.clone() };
    let stored = std::fs::read_to_string(folder.join(SOURCES)).unwrap_or_default();
    let entries = stored.lines().filter_map(|line| line.split_once(' '));
    let mut sources: BTreeMap<String, String> = entries.map(|(source, name)| (name.into(), source.into())).collect();
    let inputs = || files.iter().map(|(file, _)| source_file(file));
    let ledger = Ledger::read(folder, Purpose::Fixed, inputs());

    let notes = Mutex::new(Vec::new());
    let note = |file: &Path, cause: String| {
        notes.lock().expect("no writer panics").push(Problem::of(file, cause));
    };
    let mut fixed = Folder::new(Purpose::Fixed);
    let mut taken = HashSet::new();
    // A file is read when its first member is written, and each member is dropped once it has been.
    let members = files.iter().flat_map(|(whole, members)| {
        let read = Arc::new(OnceLock::<Mutex<Vec<Option<Tracing>>>>::new());
        members.iter().enumerate().map(move |(place, &file)| (*whole, read.clone(), place, file))
    });
    for (whole, read, place, file) in members {
        let source = format!("{:016x}", xxh3_64(identity(file).as_os_str().as_encoded_bytes()));
        // An input is not stepped around: publishing refuses it, since the user has named the wrong folder.
        let is_free = |name: &String| {
            let is_own = sources.get(name) == Some(&source) && ledger.standing(name, None) == Standing::Replaceable;
            let is_absent = folder.join(name).symlink_metadata().is_err();
            !taken.contains(&name.to_lowercase()) && (is_own || is_absent || ledger.is_input(name))
        };
        let stem = portable::file_name(&split_name(file).0);
        let mut name = format!("{stem}.swc");
        if !is_free(&name) {
            let other = (2..).map(|number| format!("{stem}-{number}.swc")).find(is_free).unwrap_or_default();
            note(file, format!("written as {other}, since {name} is another file"));
            name = other;
        }
        taken.insert(name.to_lowercase());
        sources.insert(name.clone(), source);
        fixed.add(name, move |out| {
            let tracings = read.get_or_init(|| {
                Mutex::new(tracings_at(whole, options).unwrap_or_default().into_iter().map(Some).collect())
            });
            let tracing = tracings.lock().expect("no writer panics").get_mut(place).and_then(Option::take);
            let tracing = tracing.ok_or_else(|| io::Error::other("its source has changed since it was checked"))?;
            // SWC keeps its coordinates, which its header and its synapses speak of.
            let tracing = if tracing.remarks.is_empty() { tracing.in_its_unit() } else { tracing };
            let (standard, changes) = tracing.morphology.standardised();
            for change in changes {
                note(file, change.to_string());
            }
            let origin = format!("Standard SWC from {}", file.file_name().unwrap_or_default().display());
            arborage_swc::write(out, &standard, &[tracing.comments().join("\n"), origin].join("\n"))?;
            footer::write(&tracing.remarks, &tracing.morphology, &standard, out)
        });
    }
    fixed.add(SOURCES, |out| sources.iter().try_for_each(|(name, source)| writeln!(out, "{source} {name}")));
    fixed.publish(folder, inputs())?;
    drop(fixed);
    let mut notes = notes.into_inner().expect("no writer panics");
    notes.sort_by(|a, b| a.file.cmp(&b.file));
    Ok(notes)
}
