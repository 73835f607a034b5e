//! A study as a table with a row for each neuron and algorithm.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::plan::Subject;
use crate::base::error::Problem;
use crate::report::sheet::Sheet;
use crate::source::discover::source_file;
use crate::source::{role, table};

const COLUMNS: [&str; 6] = ["neuron", "file", "algorithm", "gold", "answers", "image"];
/// What spreadsheets, R and pandas write for an empty cell.
const NOTHING: [&str; 7] = ["", "na", "n/a", "nan", "none", "null", "-"];

/// The one of [`COLUMNS`] that a heading such as "Gold standard" or "image_path" means.
fn column_of(heading: &str) -> String {
    let mut words = role::words(heading);
    if words.len() > 1 {
        words.pop_if(|word| ["file", "path", "name", "swc"].contains(&word.as_str()));
    }
    match words.join("_").as_str() {
        name if role::is_gold_name(name) => "gold",
        "method" | "tracer" => "algorithm",
        "stack" => "image",
        name => name,
    }
    .to_owned()
}

/// The file that a `cell` names; `None` if it is empty.
fn locate(cell: &str, manifest: &Path) -> Option<PathBuf> {
    if NOTHING.contains(&cell.to_lowercase().as_str()) {
        return None;
    }
    // A manifest made on Windows or macOS should work on the cluster too: slashes and accents are spelt otherwise there.
    let slashed = cell.replace('\\', "/");
    let spellings = [cell.to_owned(), slashed.nfc().collect(), slashed.nfd().collect()];
    let paths = spellings.map(|spelling| manifest.parent().unwrap_or(manifest).join(spelling));
    Some(paths.iter().find(|path| source_file(path).exists()).unwrap_or(&paths[0]).clone())
}

pub(super) fn read(manifest: &Path) -> Result<Vec<Subject>, Problem> {
    let mut subjects = BTreeMap::<String, Subject>::new();
    let mut listed = HashSet::new();
    // Names that differ only in their blanks look alike, and are one.
    let mut spellings = HashMap::new();
    let mut first_spelling = |text: String| {
        let text: String = text.nfc().collect();
        spellings.entry(Vec::from_iter(text.split_whitespace()).join(" ")).or_insert(text).clone()
    };
    for (line, [name, file, algorithm, gold, answers, image]) in table::read_renamed(manifest, COLUMNS, column_of)? {
        let [name, algorithm] = [name, algorithm].map(&mut first_spelling);
        let [mut file, gold, answers, image] = [file, gold, answers, image].map(|cell| locate(&cell, manifest));
        let subject = subjects.entry(name.clone()).or_insert_with(|| Subject { name, ..Subject::default() });
        let is_gold_row = role::is_gold_name(&algorithm);
        let mut faults = Vec::new();
        let mut set = |known: &mut Option<PathBuf>, given: Option<PathBuf>, what: &str| {
            if given.is_some_and(|given| *known.get_or_insert(given.clone()) != given) {
                faults.push(format!("gives this neuron a second {what} file"));
            }
        };
        set(&mut subject.gold, file.take_if(|_| is_gold_row), "gold");
        set(&mut subject.gold, gold, "gold");
        set(&mut subject.answers, answers, "answers");
        set(&mut subject.image, image, "image");
        match file {
            Some(file) if !listed.insert((subject.name.clone(), file.clone())) => {
                faults.push("lists this file for this neuron again".to_owned());
            }
            Some(file) => subject.members.push((file, algorithm)),
            None if algorithm.is_empty() && subject.gold.is_none() => faults.push("names no file".to_owned()),
            None if is_gold_row || algorithm.is_empty() => {}
            None => subject.without_result.push(algorithm),
        }
        if let Some(cause) = faults.first() {
            subject.problem.get_or_insert(Problem::at_line(line, cause).in_file(manifest));
        }
    }
    Ok(subjects.into_values().collect())
}

/// Paths are absolute, so that the manifest works wherever it is saved. A row with no file stands for no result.
pub(crate) fn write(subjects: &[Subject], out: &mut impl Write) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "neuron,algorithm,file,gold,answers,image")?;
    for subject in subjects {
        let mut rows: Vec<(&str, Option<&PathBuf>)> = Vec::new();
        rows.extend(subject.members.iter().map(|(file, algorithm)| (algorithm.as_str(), Some(file))));
        rows.extend(subject.author_of_gold.iter().map(|algorithm| (algorithm.as_str(), subject.gold.as_ref())));
        rows.extend(subject.without_result.iter().map(|algorithm| (algorithm.as_str(), None)));
        if rows.is_empty() {
            rows.push(("", None));
        }
        for (algorithm, file) in rows {
            sheet.text(&subject.name).text(algorithm);
            for path in [file, subject.gold.as_ref(), subject.answers.as_ref(), subject.image.as_ref()] {
                sheet.path(&path.map(std::path::absolute).transpose()?.unwrap_or_default());
            }
            sheet.end()?;
        }
    }
    sheet.finish()
}
