//! Which neurons a study has, and which algorithm made each file.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use regex::Regex;
use xxhash_rust::xxh3::xxh3_64;

use super::folders::{self, SEPARATORS};
use super::{Layout, files, manifest};
use crate::base::error::{Problem, ProblemKind};
use crate::options::Options;
use crate::report::{file, portable};
use crate::source::discover::{ANSWERS, Listing, MEMBERS, OWN_FILES, entries, identity, location, source_file};
use crate::source::endings::{Format, after_image_name, is_named_swc, split_name};
use crate::source::inspect::tracings_at;
use crate::source::{neuron_folder, role};

/// The algorithm of a file that has only its neuron's name.
const UNNAMED: &str = "unnamed";

/// One neuron of a study.
#[derive(Debug, Default)]
pub(crate) struct Subject {
    pub name: String,
    /// The name of its report's folder.
    pub folder: String,
    /// Each file and its algorithm.
    pub members: Vec<(PathBuf, String)>,
    /// The algorithms that were to trace it, and have no file for it.
    pub without_result: Vec<String>,
    pub gold: Option<PathBuf>,
    /// The algorithm whose own file that is. It does not compete on this neuron.
    pub author_of_gold: Option<String>,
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

    /// Takes the gold standard out of the members. A file whose algorithm was given keeps that, whatever its name.
    fn set_gold_apart(&mut self) {
        if let Some(gold) = self.gold.as_deref().map(location)
            && let Some(place) = self.members.iter().position(|(file, _)| location(file) == gold)
        {
            self.author_of_gold = Some(self.members.remove(place).1).filter(|algorithm| !algorithm.is_empty());
        }
        let mut named = role::golds_among(&self.member_files());
        named.retain(|&place| self.members[place].1.is_empty());
        let named: Vec<PathBuf> = named.into_iter().map(|place| self.members[place].0.clone()).collect();
        self.members.retain(|(file, _)| !named.contains(file));
        if self.gold.is_none() {
            let candidates: Vec<&Path> = named.iter().map(PathBuf::as_path).collect();
            match role::the_gold(&candidates) {
                Ok(gold) => self.gold = gold.map(Path::to_owned),
                Err(problem) => self.problem = Some(problem),
            }
        }
        if let Some(gold) = &self.gold {
            self.passed_over
                .extend(named.iter().filter(|file| *file != gold).map(|file| role::second_gold(file, gold)));
        }
    }

    /// Every algorithm that it names, some of them twice.
    pub fn algorithms(&self) -> impl Iterator<Item = &str> {
        let of_members = self.members.iter().map(|(_, algorithm)| algorithm);
        of_members.chain(&self.without_result).chain(&self.author_of_gold).map(String::as_str)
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
        Layout::Neurons(table) => (table, manifest::read(table)?),
        Layout::Algorithms { folders, gold } => {
            let first = folders.first().ok_or(Problem::mismatch("`algorithms` names no folder of tracings"))?;
            (first, folders::read(folders, gold.as_deref())?)
        }
    };
    if subjects.is_empty() {
        return Err(Problem::of(study, "has no neuron: a study is a folder with one folder for each, or a manifest"));
    }
    for subject in &mut subjects {
        // Once for whole files, and once for what an archive holds.
        subject.set_gold_apart();
        subject.open_containers(options);
        subject.set_gold_apart();
        for (file, algorithm) in subject.members.iter_mut().filter(|(_, algorithm)| algorithm.is_empty()) {
            *algorithm = recognise(file, &subject.name, pattern);
            if algorithm == UNNAMED && subject.gold.is_none() {
                let cause = "has only its neuron's name, and counts for the algorithm unnamed; if it is the gold standard, \
                             call it gold";
                subject.passed_over.push(Problem::of(file, cause).of_kind(ProblemKind::Role));
            }
        }
        let name = &subject.name;
        if !subject.can_have_folder() {
            subject.problem =
                Some(Problem::of(study, format!("the neuron's name {name:?} cannot be the name of its folder")));
        }
    }
    if matches!(layout, Layout::Neurons(_)) {
        unify_case(&mut subjects);
    }
    name_folders(&mut subjects, output);
    find_own_folders(&mut subjects);
    Ok(subjects)
}

/// `app2` and `APP2` are one algorithm, under the commoner spelling, unless both have traced one neuron.
fn unify_case(subjects: &mut [Subject]) {
    let mut uses = HashMap::<String, BTreeMap<String, usize>>::new();
    let mut distinct = HashSet::new();
    for subject in subjects.iter() {
        let mut seen = HashMap::new();
        for algorithm in subject.algorithms() {
            *uses.entry(algorithm.to_lowercase()).or_default().entry(algorithm.to_owned()).or_default() += 1;
            if *seen.entry(algorithm.to_lowercase()).or_insert(algorithm) != algorithm {
                distinct.insert(algorithm.to_lowercase());
            }
        }
    }
    for Subject { members, without_result, author_of_gold, .. } in subjects {
        for algorithm in members.iter_mut().map(|(_, algorithm)| algorithm).chain(without_result).chain(author_of_gold)
        {
            let folded = algorithm.to_lowercase();
            let commonest =
                uses[&folded].iter().max_by_key(|&(_, count)| count).filter(|_| !distinct.contains(&folded));
            if let Some((spelling, _)) = commonest {
                algorithm.clone_from(spelling);
            }
        }
    }
}

/// A neuron's folder has its name, unless some system forbids that, or takes it for another's or a file of the study.
/// A report that is there keeps its folder, with the answers in it, though the name is now spelt otherwise.
fn name_folders(subjects: &mut [Subject], output: Option<&Path>) {
    let mut taken: HashSet<String> = files::names().map(str::to_owned).collect();
    let folders =
        output.and_then(|output| entries(output).ok()).unwrap_or_default().into_iter().filter(|path| path.is_dir());
    // Only the exact name counts, whatever the disk makes of case.
    let present: BTreeSet<String> = folders.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned())).collect();
    let names: HashSet<String> = subjects.iter().map(|subject| subject.name.clone()).collect();
    let mut unclaimed: HashMap<Vec<String>, &String> =
        present.iter().filter(|name| !names.contains(*name)).map(|name| (role::words(name), name)).collect();
    for subject in subjects {
        let portable = portable::file_name(&subject.name);
        let is_free = portable == subject.name && taken.insert(portable.to_lowercase());
        let made_distinct = format!("{portable}-{:06x}", xxh3_64(subject.name.as_bytes()) >> 40);
        subject.folder = if present.contains(&subject.name) {
            subject.name.clone()
        } else if !is_free {
            made_distinct
        } else {
            unclaimed.remove(&role::words(&subject.name)).unwrap_or(&subject.name).clone()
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
    let mut subjects: Vec<Subject> = folders.filter_map(|folder| from_folder(&folder)).collect();
    let mut loose = Listing::default();
    for file in Listing::of_folder(study)?.files.iter().filter(|file| split_name(file).1 == Some(Format::Tracing)) {
        loose.pass_over(file, "it lies in no neuron's folder");
    }
    if let Some(first) = subjects.first_mut() {
        first.passed_over.extend(loose.passed_over);
    }
    Ok(subjects)
}

/// The neuron whose files lie in `folder`; `None` for an earlier run's output, which may lie within the study.
fn from_folder(folder: &Path) -> Option<Subject> {
    let mut subject = Subject { name: folder.file_name()?.to_string_lossy().into_owned(), ..Subject::default() };
    let Listing { mut files, passed_over } = match neuron_folder::tracings(folder) {
        Ok(listing) if listing.files.is_empty() && folder.join(OWN_FILES).exists() => return None,
        Ok(listing) => listing,
        Err(problem) => return Some(Subject { problem: Some(problem), ..subject }),
    };
    files.extend(neuron_folder::simulated_gold(folder));
    subject.problem = files.is_empty().then(|| Problem::of(folder, "holds no tracing"));
    subject.members = files.into_iter().map(|file| (file, String::new())).collect();
    subject.passed_over = passed_over;
    subject.answers =
        [folder, &folder.join(MEMBERS)].map(|home| home.join(ANSWERS)).into_iter().find(|file| file.is_file());
    match neuron_folder::image(folder, &subject.name) {
        Ok(image) => subject.image = image,
        Err(note) => subject.passed_over.push(note),
    }
    Some(subject)
}

/// The pattern's first group, else what follows the image's name, else the file's name without the neuron's.
fn recognise(file: &Path, neuron: &str, pattern: Option<&Regex>) -> String {
    let (whole, name) = (file.file_name().unwrap_or_default().to_string_lossy(), split_name(file).0);
    let captured = pattern.and_then(|pattern| pattern.captures(&whole)).and_then(|found| found.get(1).or(found.get(0)));
    let before = || name.strip_suffix(neuron)?.strip_suffix(SEPARATORS);
    let after = || name.strip_prefix(neuron)?.strip_prefix(SEPARATORS);
    let found = captured.map(|found| found.as_str()).or_else(|| after_image_name(&name)).or_else(after).or_else(before);
    let whole = if role::words(&name) == role::words(neuron) { UNNAMED } else { &name };
    found.filter(|found| !found.is_empty()).unwrap_or(whole).to_owned()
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
            ("N7.swc", "unnamed"),
        ] {
            assert_eq!(recognise(Path::new(file), "n7", None), algorithm);
        }
        assert_eq!(recognise(Path::new("2020_by-kim_v2.swc"), "n7", Some(&Regex::new("by-([a-z]+)").unwrap())), "kim");
    }
}
