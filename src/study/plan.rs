//! Which neurons a study has, and which algorithm made each file.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use regex::Regex;
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_64;

use super::folders::{self, SEPARATORS};
use super::{Layout, files, images};
use crate::analysis::names::after_image_name;
use crate::base::error::{Problem, ProblemKind};
use crate::options::Options;
use crate::report::{file, portable};
use crate::source::discover::{ANSWERS, MEMBERS, OWN_FILES, entries, identity, members_in, source_file};
use crate::source::endings::is_named_swc;
use crate::source::endings::split_name;
use crate::source::inspect::tracings_at;
use crate::source::{role, table};

/// One neuron of a study.
#[derive(Debug, Default)]
pub(crate) struct Subject {
    pub name: String,
    /// The name of its report's folder.
    pub folder: String,
    /// Each file and its algorithm.
    pub members: Vec<(PathBuf, String)>,
    pub gold: Option<PathBuf>,
    pub image: Option<PathBuf>,
    /// A proofreader's.
    pub answers: Option<PathBuf>,
    /// The folders that hold its members and no other neuron's. Answers that lie there are about this neuron.
    pub own_folders: Vec<PathBuf>,
    /// Why this neuron cannot be run; the others still can.
    pub problem: Option<Problem>,
    /// Files in its folder that take no part, and how those with several tracings were taken.
    pub passed_over: Vec<Problem>,
}

impl Subject {
    pub fn can_have_folder(&self) -> bool {
        let name = self.name.as_str();
        let is_a_path = name.starts_with('.') || name.contains(['/', '\\']);
        !is_a_path && !name.contains(char::is_control)
    }

    /// A file that holds several members gives way to those. One that cannot be read fails when the neuron is run.
    fn open_containers(&mut self, options: &Options) {
        for (file, algorithm) in std::mem::take(&mut self.members) {
            let may_hold_several = !is_named_swc(&file) && file.is_file();
            let tracings = may_hold_several.then(|| tracings_at(&file, options).ok()).flatten().unwrap_or_default();
            if tracings.len() < 2 {
                self.members.push((file, algorithm));
                continue;
            }
            self.passed_over.extend(tracings[0].warnings.iter().filter(|own| own.kind == ProblemKind::Parts).cloned());
            self.members.extend(tracings.into_iter().map(|tracing| (tracing.file, algorithm.clone())));
        }
    }

    pub fn member_files(&self) -> Vec<&Path> {
        self.members.iter().map(|(file, _)| file.as_path()).collect()
    }
}

/// `pattern` finds an algorithm's name in a file's.
pub(crate) fn read(
    layout: &Layout,
    pattern: Option<&Regex>,
    output: Option<&Path>,
    options: &Options,
) -> Result<Vec<Subject>, Problem> {
    let (study, mut subjects) = match layout {
        Layout::Neurons(study) if study.is_dir() => (study, from_folders(study, output)?),
        Layout::Neurons(manifest) => (manifest, from_manifest(manifest)?),
        Layout::Algorithms { folders, gold } => {
            let first = folders.first().ok_or(Problem::mismatch("`algorithms` names no folder"))?;
            (first, folders::read(folders, gold.as_deref())?)
        }
    };
    if subjects.is_empty() {
        return Err(Problem::of(study, "has no neuron: a study is a folder with one folder for each, or a manifest"));
    }
    for subject in &mut subjects {
        subject.open_containers(options);
        for (file, algorithm) in subject.members.iter_mut().filter(|(_, algorithm)| algorithm.is_empty()) {
            *algorithm = recognise(file, &subject.name, pattern);
        }
        let name = &subject.name;
        if !subject.can_have_folder() {
            subject.problem =
                Some(Problem::of(study, format!("the neuron's name {name:?} cannot be the name of its folder")));
        }
    }
    name_folders(&mut subjects, output);
    find_own_folders(&mut subjects);
    Ok(subjects)
}

/// A neuron's folder has its name, unless some system forbids that, or takes it for another's or a file of the study.
fn name_folders(subjects: &mut [Subject], output: Option<&Path>) {
    let mut taken: HashSet<String> = files::names().map(str::to_owned).collect();
    for subject in subjects {
        let (name, portable) = (&subject.name, portable::file_name(&subject.name));
        let is_free = portable == *name && taken.insert(name.to_lowercase());
        // A folder from version 0.2 may hold answers. Only its exact name counts, whatever the disk makes of case.
        let is_there = |output: &Path| {
            entries(output).is_ok_and(|all| all.iter().any(|path| path.ends_with(name) && path.is_dir()))
        };
        subject.folder = match is_free || output.is_some_and(is_there) {
            true => name.clone(),
            false => format!("{portable}-{:06x}", xxh3_64(name.as_bytes()) >> 40),
        };
    }
}

fn find_own_folders(subjects: &mut [Subject]) {
    let folders = |subject: &Subject| {
        BTreeSet::from_iter(subject.members.iter().map(|(file, _)| file::parent(source_file(file)).to_owned()))
    };
    let folders: Vec<_> = subjects.iter().map(folders).collect();
    let mut users = HashMap::<&Path, usize>::new();
    for folder in folders.iter().flatten() {
        *users.entry(folder).or_default() += 1;
    }
    for (subject, folders) in subjects.iter_mut().zip(&folders) {
        for folder in folders {
            if users[folder.as_path()] == 1 {
                subject.own_folders.push(folder.clone());
            } else if subject.answers.is_none() && folder.join(ANSWERS).is_file() {
                let cause = "not applied, since its folder has several neurons' members; name it in the manifest";
                subject.passed_over.push(Problem::of(&folder.join(ANSWERS), cause).of_kind(ProblemKind::Answer));
            }
        }
    }
}

fn from_folders(study: &Path, output: Option<&Path>) -> Result<Vec<Subject>, Problem> {
    let output = output.map(identity);
    let folders = entries(study)?.into_iter().filter(|path| path.is_dir() && Some(identity(path)) != output);
    Ok(folders.filter_map(|folder| from_folder(&folder, &folder.file_name()?.to_string_lossy())).collect())
}

/// The neuron whose files lie in `folder`; `None` for an earlier run's output, which may lie within the study.
pub(super) fn from_folder(folder: &Path, name: &str) -> Option<Subject> {
    let (mut subject, inner) = (Subject { name: name.to_owned(), ..Subject::default() }, folder.join(MEMBERS));
    let is_gold = |file: &PathBuf| role::is_gold_name(&recognise(file, name, None));
    match members_in(folder).and_then(|own| Ok((if inner.is_dir() { members_in(&inner)? } else { own.clone() }, own))) {
        Ok((members, _)) if members.is_empty() && folder.join(OWN_FILES).exists() => return None,
        Ok((members, own)) => {
            let truth = members_in(&folder.join("truth")).unwrap_or_default();
            let mut golds: Vec<PathBuf> = own.into_iter().chain(truth).filter(is_gold).collect();
            golds.extend(members.iter().filter(|file| inner.is_dir() && is_gold(file)).cloned());
            golds.sort_by_key(|file| !split_name(file).0.eq_ignore_ascii_case("gold"));
            subject.gold = golds.first().cloned();
            subject.answers = [folder, &inner].map(|own| own.join(ANSWERS)).into_iter().find(|file| file.is_file());
            for other in golds.iter().skip(1) {
                let cause = format!("passed over: the gold standard is {}", golds[0].display());
                subject.passed_over.push(Problem::of(other, cause).of_kind(ProblemKind::Role));
            }
            subject.members =
                members.into_iter().filter(|file| !is_gold(file)).map(|file| (file, String::new())).collect();
            images::find(&mut subject, folder);
            subject.problem = subject.members.is_empty().then(|| Problem::of(folder, "holds no member"));
        }
        Err(problem) => subject.problem = Some(problem),
    }
    Some(subject)
}

fn from_manifest(manifest: &Path) -> Result<Vec<Subject>, Problem> {
    // A manifest made on Windows or macOS should work on the cluster too: slashes and accents are spelt otherwise there.
    let locate = |cell: &str| {
        let (beside, slashed) =
            (|cell: &str| manifest.parent().unwrap_or(manifest).join(cell), cell.replace('\\', "/"));
        let spellings = [cell.to_owned(), slashed.nfc().collect(), slashed.nfd().collect()];
        spellings
            .iter()
            .map(|spelling| beside(spelling))
            .find(|path| source_file(path).exists())
            .unwrap_or_else(|| beside(cell))
    };
    let mut subjects = BTreeMap::<String, Subject>::new();
    let (mut listed, mut spellings) = (HashSet::new(), HashMap::new());
    // Names that differ only in their blanks look alike, and are one.
    let mut first_spelling = |text: String| {
        let text: String = text.nfc().collect();
        spellings.entry(Vec::from_iter(text.split_whitespace()).join(" ")).or_insert(text).clone()
    };
    for (line, [name, file, algorithm, gold, answers, image]) in
        table::read(manifest, ["neuron", "file", "algorithm", "gold", "answers", "image"], 2)?
    {
        let [name, algorithm] = [name, algorithm].map(&mut first_spelling);
        let subject = subjects.entry(name.clone()).or_insert_with(|| Subject { name, ..Subject::default() });
        let mut fault = |cause: &str| {
            subject.problem = subject.problem.take().or(Some(Problem::at_line(line, cause).in_file(manifest)))
        };
        let files = [
            (gold, &mut subject.gold, "gold"),
            (answers, &mut subject.answers, "answers"),
            (image, &mut subject.image, "image"),
        ];
        for (cell, known, what) in files {
            let is_given = !["", "na", "n/a", "nan", "none", "null", "-"].contains(&cell.to_lowercase().as_str());
            if is_given && *known.get_or_insert_with(|| locate(&cell)) != locate(&cell) {
                fault(&format!("gives this neuron a second {what} file"));
            }
        }
        let file = locate(&file);
        if !listed.insert((subject.name.clone(), file.clone())) {
            fault("lists this file for this neuron again");
        }
        subject.members.push((file, algorithm));
    }
    Ok(subjects.into_values().collect())
}

/// The pattern's first group, else what follows the image's name, else the file's name without the neuron's.
fn recognise(file: &Path, neuron: &str, pattern: Option<&Regex>) -> String {
    let (whole, name) = (file.file_name().unwrap_or_default().to_string_lossy(), split_name(file).0);
    let captured = pattern.and_then(|pattern| pattern.captures(&whole)).and_then(|found| found.get(1).or(found.get(0)));
    let before = || name.strip_suffix(neuron)?.strip_suffix(SEPARATORS);
    let after = || name.strip_prefix(neuron)?.strip_prefix(SEPARATORS);
    let found = captured.map(|found| found.as_str()).or_else(|| after_image_name(&name)).or_else(after).or_else(before);
    found.filter(|found| !found.is_empty()).unwrap_or(&name).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn algorithms_are_recognised_across_neurons() {
        for (file, algorithm) in [
            ("24_22.v3dpbd_x261_y186_z150_app2.swc", "app2"),
            ("cell.tif_neutube_updated.swc", "neutube_updated"),
            ("9_5.v3dpbd_model_S.v3draw_MST.swc", "model_S.v3draw_MST"),
            ("n7_snake.swc.gz", "snake"),
            ("snake-n7.swc", "snake"),
            ("snake.swc", "snake"),
        ] {
            assert_eq!(recognise(Path::new(file), "n7", None), algorithm);
        }
        assert_eq!(recognise(Path::new("2020_by-kim_v2.swc"), "n7", Some(&Regex::new("by-([a-z]+)").unwrap())), "kim");
    }
}
