//! A study that is kept as one folder for each algorithm, and perhaps one of gold standards. Files pair by name.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::plan::Subject;
use crate::analysis::names;
use crate::analysis::pairing::{self, Pairing};
use crate::base::error::{Problem, ProblemKind};
use crate::source::discover::{self, Listing, identity};
use crate::source::endings::{before_image_ending, split_name};
use crate::source::role;

pub(super) const SEPARATORS: [char; 4] = ['_', '-', '.', ' '];

/// The neurons by the words of their names, so that case and separators do not part them.
#[derive(Default)]
struct Subjects {
    by_words: BTreeMap<Vec<String>, Subject>,
    /// The neuron of each gold standard.
    names_of_golds: HashMap<PathBuf, String>,
    /// About files that are of no neuron.
    passed_over: Vec<Problem>,
}

impl Subjects {
    fn named(&mut self, name: &str) -> &mut Subject {
        let words = Some(role::words(name)).filter(|words| !words.is_empty()).unwrap_or(vec![name.to_owned()]);
        self.by_words.entry(words).or_insert_with(|| Subject { name: name.to_owned(), ..Subject::default() })
    }

    /// Adds the files in one algorithm's `folder`. Says whether any has a gold standard.
    fn add(&mut self, folder: &Path, algorithm: &str, golds: &[PathBuf]) -> Result<bool, Problem> {
        let Listing { files, passed_over } = Listing::of_folder(folder)?;
        self.passed_over.extend(passed_over);
        let Pairing { groups, left_over, .. } = pairing::pair(&files, golds);
        for (gold, tracings) in &groups {
            let subject = self.named(&self.names_of_golds[gold].clone());
            let name = PathBuf::from(&subject.name);
            let is_exact = |file: &PathBuf| pairing::have_one_name(file, gold) || pairing::have_one_name(file, &name);
            let exact = tracings.iter().find(|file| is_exact(file));
            for file in tracings {
                match exact.filter(|_| !is_exact(file)) {
                    Some(exact) => {
                        let cause = format!("passed over: {} has the neuron's very name", exact.display());
                        subject.passed_over.push(Problem::mismatch(cause).in_file(file));
                    }
                    None => subject.members.push((file.clone(), algorithm.to_owned())),
                }
            }
        }
        for problem in left_over {
            let file = problem.file.clone().expect("it is about a tracing");
            if problem.kind == ProblemKind::Role {
                self.passed_over.push(problem);
                continue;
            }
            let subject = self.named(&name_of_tracing(&file, algorithm));
            subject.members.push((file, algorithm.to_owned()));
            if !golds.is_empty() && subject.gold.is_none() {
                subject.passed_over.push(problem);
            }
        }
        Ok(!groups.is_empty())
    }
}

/// The algorithms' folders, and that of the gold standards. A pattern such as `runs/*` names the latter among the former.
pub(super) fn without_gold(mut folders: Vec<PathBuf>, gold: Option<PathBuf>) -> (Vec<PathBuf>, Option<PathBuf>) {
    let gold = gold.or_else(|| folders.iter().find(|folder| is_named_gold(folder)).cloned());
    folders.retain(|folder| gold.as_ref().is_none_or(|gold| !discover::is_same(folder, gold)));
    (folders, gold)
}

fn is_named_gold(folder: &Path) -> bool {
    role::is_gold_name(&folder.file_name().unwrap_or_default().to_string_lossy())
}

pub(super) fn read(folders: &[PathBuf], gold_folder: Option<&Path>) -> Result<Vec<Subject>, Problem> {
    let mut seen = HashSet::new();
    for folder in folders.iter().map(PathBuf::as_path).chain(gold_folder) {
        if !folder.is_dir() {
            return Err(Problem::of(folder, "is no folder").of_kind(ProblemKind::Unreadable));
        } else if !seen.insert(identity(folder)) {
            return Err(Problem::mismatch("is named twice among the algorithms").in_file(folder));
        } else if is_named_gold(folder) && Some(folder) != gold_folder {
            let cause =
                "is named as a second folder of gold standards; leave it out, or rename it if it is an algorithm's";
            return Err(Problem::mismatch(cause).in_file(folder));
        }
    }
    let Listing { files: golds, passed_over } = discover::files(gold_folder.as_slice())?;
    let mut subjects = Subjects { passed_over, names_of_golds: names_of_golds(&golds), ..Subjects::default() };
    for gold in &golds {
        let subject = subjects.named(&subjects.names_of_golds[gold].clone());
        if let Some(first) = subject.gold.replace(gold.clone()) {
            subject.problem = Some(Problem::of(gold, format!("is a second gold standard, beside {}", first.display())));
        }
    }
    // In the order of their names, so that the order of the arguments changes nothing.
    let algorithms = BTreeMap::from_iter(algorithm_names(folders).into_iter().zip(folders));
    let mut is_any_paired = false;
    for (algorithm, folder) in &algorithms {
        is_any_paired |= subjects.add(folder, algorithm, &golds)?;
    }
    if let Some(folder) = gold_folder.filter(|_| !is_any_paired) {
        return Err(Problem::mismatch("has no file that is named like one of the tracings").in_file(folder));
    }
    let mut all = Vec::from_iter(subjects.by_words.into_values());
    all.sort_by(|a, b| a.name.cmp(&b.name));
    for subject in &mut all {
        for algorithm in algorithms.keys() {
            note_turnout(subject, algorithm);
        }
        if let Some(gold) = subject.gold.as_deref().filter(|_| subject.members.is_empty()) {
            subject.passed_over.push(Problem::mismatch("no tracing has its name").in_file(gold));
        }
    }
    if let Some(first) = all.first_mut() {
        first.passed_over.extend(subjects.passed_over);
    }
    Ok(all)
}

/// Notes it if `algorithm` has no file for the neuron, or several.
fn note_turnout(subject: &mut Subject, algorithm: &str) {
    let mut files = subject.members.iter().filter(|(_, author)| author == algorithm).map(|(file, _)| file);
    let Some(first) = files.next() else { return subject.without_result.push(algorithm.to_owned()) };
    for file in files {
        let cause = format!("is taken for the same neuron as {}, so their mean counts", first.display());
        subject.passed_over.push(Problem::mismatch(cause).in_file(file));
    }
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

/// The word `test` is no part of a neuron's name, unless only that tells two gold standards apart.
fn names_of_golds(golds: &[PathBuf]) -> HashMap<PathBuf, String> {
    let mut uses = HashMap::<Vec<String>, usize>::new();
    for gold in golds {
        *uses.entry(role::words(&name_of_gold(gold))).or_default() += 1;
    }
    let mut names = HashMap::new();
    for gold in golds {
        let short = name_of_gold(gold);
        let needs_split = uses[&role::words(&short)] > 1 && pairing::split_of(gold).is_some();
        names.insert(gold.clone(), if needs_split { split_name(gold).0 } else { short });
    }
    names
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
