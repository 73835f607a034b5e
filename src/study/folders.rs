//! A study that is kept as one folder for each algorithm, and perhaps one of gold standards. Files pair by name.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::plan::Subject;
use crate::analysis::names::{self, before_image_ending};
use crate::analysis::pairing::{self, Pairing};
use crate::base::error::{Problem, ProblemKind};
use crate::source::discover::{self, identity};
use crate::source::endings::split_name;
use crate::source::role;

pub(super) const SEPARATORS: [char; 4] = ['_', '-', '.', ' '];

/// The neurons by the words of their names, so that case and separators do not part them.
#[derive(Default)]
struct Subjects(BTreeMap<Vec<String>, Subject>);

impl Subjects {
    fn named(&mut self, name: &str) -> &mut Subject {
        let words = Some(role::words(name)).filter(|words| !words.is_empty()).unwrap_or(vec![name.to_owned()]);
        self.0.entry(words).or_insert_with(|| Subject { name: name.to_owned(), ..Subject::default() })
    }
}

pub(super) fn read(folders: &[PathBuf], gold_folder: Option<&Path>) -> Result<Vec<Subject>, Problem> {
    let mut seen = HashSet::new();
    for folder in folders.iter().map(PathBuf::as_path).chain(gold_folder) {
        if !folder.is_dir() {
            return Err(Problem::of(folder, "is no folder").of_kind(ProblemKind::Unreadable));
        } else if !seen.insert(identity(folder)) {
            return Err(Problem::mismatch("is named twice among the algorithms and the gold folder").in_file(folder));
        }
    }
    let golds = discover::files(gold_folder.as_slice())?;
    let mut subjects = Subjects::default();
    for gold in &golds {
        let subject = subjects.named(&name_of_gold(gold));
        if let Some(first) = subject.gold.replace(gold.clone()) {
            subject.problem = Some(Problem::of(gold, format!("is a second gold standard, beside {}", first.display())));
        }
    }
    for (folder, algorithm) in folders.iter().zip(algorithm_names(folders)) {
        let files = discover::files(&[folder])?;
        let Pairing { groups, left_over } = pairing::pair(&files, &golds);
        let gold_of: HashMap<&PathBuf, &PathBuf> =
            groups.iter().flat_map(|(gold, files)| files.iter().map(move |file| (file, gold))).collect();
        for file in &files {
            let name = gold_of.get(file).map_or_else(|| name_of_tracing(file, &algorithm), |gold| name_of_gold(gold));
            let subject = subjects.named(&name);
            if gold_folder.is_some() && subject.gold.is_none() {
                subject.passed_over.extend(left_over.iter().find(|own| own.file.as_ref() == Some(file)).cloned());
            }
            if let Some((first, _)) = subject.members.iter().find(|(_, own)| *own == algorithm) {
                let cause = format!("is taken for the same neuron as {}, so their mean counts", first.display());
                subject.passed_over.push(Problem::mismatch(cause).in_file(file));
            }
            subject.members.push((file.clone(), algorithm.clone()));
        }
    }
    let mut subjects = Vec::from_iter(subjects.0.into_values());
    for subject in subjects.iter_mut().filter(|subject| subject.members.is_empty()) {
        let untraced = |gold| Problem::mismatch("no tracing has its name").in_file(gold);
        subject.passed_over.extend(subject.gold.as_deref().map(untraced));
    }
    subjects.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(subjects)
}

/// Each folder's own name, with those above it where two would be the same.
pub(super) fn algorithm_names(folders: &[PathBuf]) -> Vec<String> {
    // A link such as `latest` keeps its name, and only `.` and `..` need looking up.
    let whole = |folder: &PathBuf| match std::path::absolute(folder) {
        Ok(path) if folder.file_name().is_some() => path,
        _ => identity(folder),
    };
    let paths = Vec::from_iter(folders.iter().map(whole));
    names::of(&Vec::from_iter(paths.iter().map(PathBuf::as_path))).into_iter().map(|(name, _)| name).collect()
}

/// `name` without `word` at its start or end, in any case.
fn without<'a>(name: &'a str, word: &str) -> Option<&'a str> {
    let rest = name.len().checked_sub(word.len())?;
    let is_word = |part: &str| part.eq_ignore_ascii_case(word);
    let before = || name.split_at_checked(rest).filter(|(_, end)| is_word(end))?.0.strip_suffix(SEPARATORS);
    let after = || name.split_at_checked(word.len()).filter(|(start, _)| is_word(start))?.1.strip_prefix(SEPARATORS);
    before().or_else(after).filter(|rest| !rest.is_empty())
}

fn name_of_gold(file: &Path) -> String {
    let whole = split_name(file).0;
    let mut name = before_image_ending(&whole).unwrap_or(&whole);
    while let Some(rest) = pairing::ROLES.iter().find_map(|word| without(name, word)) {
        name = rest;
    }
    name.to_owned()
}

fn name_of_tracing(file: &Path, algorithm: &str) -> String {
    let name = split_name(file).0;
    before_image_ending(&name).or_else(|| without(&name, algorithm)).unwrap_or(&name).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_neuron_is_named_without_its_algorithm_its_role_or_its_image() {
        for file in ["n7.swc", "n7_APP2.swc", "app2-n7.swc.gz", "n7.tif_x1_y2_z3_other.swc"] {
            assert_eq!(name_of_tracing(Path::new(file), "app2"), "n7");
        }
        assert_eq!(name_of_tracing(Path::new("n7app2.swc"), "app2"), "n7app2");
        assert_eq!(["n7_gold_standard.swc", "gold.swc"].map(|file| name_of_gold(Path::new(file))), ["n7", "gold"]);
        assert_eq!(algorithm_names(&["a/out/", "b/out", "v1.2"].map(PathBuf::from)), ["a/out", "b/out", "v1.2"]);
    }
}
