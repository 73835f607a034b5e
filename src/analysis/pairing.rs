//! Which gold standard each tracing belongs to, by their names.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::base::error::{Problem, ProblemKind};
use crate::source::endings::split_name;
use crate::source::role;

/// Words that say which side a file is on, and not which neuron it is of.
pub(crate) const ROLES: [&str; 12] =
    ["gold", "standard", "gs", "gt", "truth", "reference", "ref", "manual", "target", "test", "pred", "auto"];
/// NeuroMorpho.Org puts this after the name of each file that it has standardised.
const ARCHIVE_MARK: &str = "cng";
/// Parts of a data set, each of which counts its neurons from 1.
const SPLITS: [&str; 5] = ["train", "training", "val", "validation", "test"];

pub(crate) struct Pairing {
    /// Each gold standard with its tracings.
    pub groups: Vec<(PathBuf, Vec<PathBuf>)>,
    /// Why each other tracing has none.
    pub left_over: Vec<Problem>,
    /// A warning for each gold standard that has no tracing.
    pub unused: Vec<Problem>,
}

fn all_words(file: &Path) -> Vec<String> {
    role::words(&split_name(file).0)
}

/// Those that tell which neuron a file is of.
fn telling_words(file: &Path) -> Vec<String> {
    let mut words = all_words(file);
    words.retain(|word| !ROLES.contains(&word.as_str()) && word != ARCHIVE_MARK);
    words
}

fn is_number(word: &str) -> bool {
    word.chars().all(char::is_numeric)
}

/// Whether both have one name, but for case, separators and the ending.
pub(crate) fn have_one_name(tracing: &Path, gold: &Path) -> bool {
    all_words(tracing) == all_words(gold)
}

/// Whether `run` surely names the neuron of a tracing that is called `words`. A number beside it may be part of that
/// name, as in `cell_1_2`, and of two bare numbers, as in `3_run_2`, either may be the neuron's.
fn is_sure(words: &[String], run: Range<usize>) -> bool {
    let key = &words[run.clone()];
    let after = &words[run.end..];
    if key.iter().all(|word| is_number(word)) {
        return words[..run.start].iter().chain(after).all(|word| !is_number(word) || key.contains(word));
    }
    !after.first().is_some_and(|word| is_number(word))
}

/// The part of a data set that a file's name says it is of.
pub(crate) fn split_of(file: &Path) -> Option<String> {
    all_words(file).into_iter().find(|word| SPLITS.contains(&word.as_str()))
}

fn are_of_different_splits(tracing: &Path, gold: &Path) -> bool {
    split_of(tracing).zip(split_of(gold)).is_some_and(|(of_tracing, of_gold)| of_tracing != of_gold)
}

/// Drops the words with which all of several `keys` end, such as `_consensus` or `_manual1`.
fn drop_common_ending(keys: &mut [Vec<String>]) {
    while let [first, _, ..] = &*keys
        && let Some(ending) = first.last().filter(|word| !is_number(word)).cloned()
        && keys.iter().all(|key| key.len() > 1 && key.last() == Some(&ending))
    {
        for key in keys.iter_mut() {
            key.pop();
        }
    }
}

/// A tracing belongs to the gold standard of its name, or else to the one whose words are the longest run among its own.
/// A file among `tracings` that is itself named as a gold standard belongs to none.
pub(crate) fn pair(tracings: &[PathBuf], golds: &[PathBuf]) -> Pairing {
    let mut keys: Vec<Vec<String>> = golds.iter().map(|gold| telling_words(gold)).collect();
    let by_whole_names = pair_by(tracings, golds, &keys);
    if !by_whole_names.groups.is_empty() {
        return by_whole_names;
    }
    drop_common_ending(&mut keys);
    pair_by(tracings, golds, &keys)
}

/// `keys` has the words by which each of `golds` is known.
fn pair_by(tracings: &[PathBuf], golds: &[PathBuf], keys: &[Vec<String>]) -> Pairing {
    let mut by_key = HashMap::<&[String], Vec<usize>>::new();
    for (place, key) in keys.iter().enumerate() {
        by_key.entry(key).or_default().push(place);
    }
    let names: HashSet<Vec<String>> = tracings.iter().map(|tracing| all_words(tracing)).collect();
    let strays: HashSet<usize> = role::golds_among(tracings).into_iter().collect();
    let mut groups = BTreeMap::<usize, Vec<PathBuf>>::new();
    let mut left_over = Vec::new();
    for (number, tracing) in tracings.iter().enumerate() {
        if strays.contains(&number) && strays.len() < tracings.len() {
            let cause = "passed over: it lies among the tracings, but is named as a gold standard";
            left_over.push(Problem::of(tracing, cause).of_kind(ProblemKind::Role));
            continue;
        }
        match partner(tracing, golds, &by_key, &names) {
            Ok(place) => groups.entry(place).or_default().push(tracing.clone()),
            Err(cause) => left_over.push(Problem::mismatch(cause).in_file(tracing)),
        }
    }
    let unused = golds.iter().enumerate().filter(|(place, _)| !groups.contains_key(place));
    let unused = unused.map(|(_, gold)| Problem::mismatch("no tracing has its name").in_file(gold)).collect();
    let groups = groups.into_iter().map(|(place, tracings)| (golds[place].clone(), tracings)).collect();
    Pairing { groups, left_over, unused }
}

/// The place of the gold standard of `tracing`, or why it has none. `names` has the words of all the tracings.
fn partner(
    tracing: &Path,
    golds: &[PathBuf],
    by_key: &HashMap<&[String], Vec<usize>>,
    names: &HashSet<Vec<String>>,
) -> Result<usize, String> {
    let words = telling_words(tracing);
    // Each gold standard that fits the longest run of its words, and whether that is a guess.
    let mut found = Vec::new();
    for length in (1..=words.len()).rev() {
        for (start, run) in words.windows(length).enumerate() {
            let is_guess = !is_sure(&words, start..start + length);
            found.extend(by_key.get(run).into_iter().flatten().map(|&place| (place, is_guess)));
        }
        if !found.is_empty() {
            break;
        }
    }
    found.sort_unstable();
    found.dedup_by_key(|&mut (place, _)| place);
    let whole = all_words(tracing);
    found.retain(|&(place, _)| {
        // Where a tracing has a gold standard's very name, a part of that name does not make another its tracing too.
        let name = all_words(&golds[place]);
        let is_taken = names.contains(&name) && !whole.windows(name.len()).any(|run| run == name);
        !is_taken && !are_of_different_splits(tracing, &golds[place])
    });
    let preferences: [&dyn Fn(&Path) -> bool; 3] = [
        &|gold| split_name(gold).0 == split_name(tracing).0,
        &|gold| have_one_name(tracing, gold),
        &role::is_named_gold,
    ];
    for is_preferred in preferences {
        if found.iter().any(|&(place, _)| is_preferred(&golds[place])) {
            found.retain(|&(place, _)| is_preferred(&golds[place]));
        }
    }
    match found[..] {
        [(place, false)] => Ok(place),
        [] => Err("no gold standard has its name".to_owned()),
        [(place, true)] => Err(format!(
            "its name may mean {} or another neuron; rename it, or score it by itself",
            golds[place].display()
        )),
        [(first, _), (second, _), ..] => {
            Err(format!("its name fits both {} and {}", golds[first].display(), golds[second].display()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_pair_by_whole_words_and_never_by_a_guess() {
        let paths = |names: &[&str]| Vec::from_iter(names.iter().map(PathBuf::from));
        let tracings = paths(&["test-OP_1.swc", "op_1_app2.asc", "OP_10.swc", "a-b.swc"]);
        let Pairing { groups, left_over, unused } = pair(&tracings, &paths(&["gold-OP_1.swc", "a.swc", "b.swc"]));
        assert_eq!(groups, [("gold-OP_1.swc".into(), tracings[..2].to_vec())]);
        assert_eq!(
            Vec::from_iter(left_over.into_iter().chain(unused).filter_map(|problem| problem.file)),
            paths(&["OP_10.swc", "a-b.swc", "a.swc", "b.swc"])
        );
    }

    #[test]
    fn a_number_that_may_be_something_else_pairs_nothing_and_accents_have_one_spelling() {
        for (tracing, gold, is_paired) in [
            ("2_run_a", "2", true),
            ("app2_cell_2", "cell_2", true),
            ("Zelle_a\u{308}_app2", "Zelle_\u{e4}", true),
            ("3_run_2", "2", false),
            ("cell_2_1", "cell_2", false),
            ("cell_3_app2", "cell", false),
        ] {
            let [tracings, golds] = [tracing, gold].map(|name| [PathBuf::from(format!("{name}.swc"))]);
            assert_eq!(pair(&tracings, &golds).groups.len(), usize::from(is_paired), "{tracing}");
        }
    }
}
