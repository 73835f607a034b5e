//! Which gold standard each tracing belongs to, by their names.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::base::error::Problem;
use crate::source::endings::split_name;
use crate::source::role;

/// Words that say which side a file is on, and not which neuron it is of.
pub(crate) const ROLES: [&str; 12] =
    ["gold", "standard", "gs", "gt", "truth", "reference", "ref", "manual", "target", "test", "pred", "auto"];

pub(crate) struct Pairing {
    /// Each gold standard with its tracings.
    pub groups: Vec<(PathBuf, Vec<PathBuf>)>,
    pub left_over: Vec<Problem>,
}

fn words(file: &Path) -> Vec<String> {
    let mut words = role::words(&split_name(file).0);
    words.retain(|word| !ROLES.contains(&word.as_str()));
    words
}

/// Whether `run` surely names the neuron of a tracing that is called `words`. A number beside it may be part of that
/// name, as in `cell_1_2`, and of two bare numbers, as in `3_run_2`, either may be the neuron's.
fn is_sure(words: &[String], run: Range<usize>) -> bool {
    let is_number = |word: &String| word.chars().all(char::is_numeric);
    let (before, key, after) = (&words[..run.start], &words[run.clone()], &words[run.end..]);
    if key.iter().all(is_number) {
        return before.iter().chain(after).all(|word| !is_number(word) || key.contains(word));
    }
    !after.first().is_some_and(is_number)
}

/// A tracing belongs to the gold standard of its name, or else to the one whose words are the longest run among its own.
pub(crate) fn pair(tracings: &[PathBuf], golds: &[PathBuf]) -> Pairing {
    let mut by_words = HashMap::<Vec<String>, Vec<usize>>::new();
    for (place, gold) in golds.iter().enumerate() {
        by_words.entry(words(gold)).or_default().push(place);
    }
    let (mut groups, mut left_over) = (BTreeMap::<usize, Vec<PathBuf>>::new(), Vec::new());
    for tracing in tracings {
        let own = words(tracing);
        // Each gold standard that fits a run of this many words, and whether that is a guess.
        let of_length = |length: usize| {
            let mut found = Vec::new();
            for (start, run) in own.windows(length).enumerate() {
                let is_guess = !is_sure(&own, start..start + length);
                found.extend(by_words.get(run).into_iter().flatten().map(|&place| (place, is_guess)));
            }
            found
        };
        let mut found = (1..=own.len()).rev().map(of_length).find(|found| !found.is_empty()).unwrap_or_default();
        found.sort_unstable();
        found.dedup_by_key(|&mut (place, _)| place);
        let has_same_name = |&(place, _): &(usize, bool)| split_name(&golds[place]).0 == split_name(tracing).0;
        if found.iter().any(has_same_name) {
            found.retain(has_same_name);
        }
        let cause = match found[..] {
            [(place, false)] => {
                groups.entry(place).or_default().push(tracing.clone());
                continue;
            }
            [] => "no gold standard has its name".to_owned(),
            [(place, true)] => {
                format!(
                    "its name may mean {} or another neuron; rename it, or score it by itself",
                    golds[place].display()
                )
            }
            [(first, _), (second, _), ..] => {
                format!("its name fits both {} and {}", golds[first].display(), golds[second].display())
            }
        };
        left_over.push(Problem::mismatch(cause).in_file(tracing));
    }
    let unused = golds.iter().enumerate().filter(|(place, _)| !groups.contains_key(place));
    left_over.extend(unused.map(|(_, gold)| Problem::mismatch("no tracing has its name").in_file(gold)));
    Pairing {
        groups: groups.into_iter().map(|(place, tracings)| (golds[place].clone(), tracings)).collect(),
        left_over,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_pair_by_whole_words_and_never_by_a_guess() {
        let paths = |names: &[&str]| Vec::from_iter(names.iter().map(PathBuf::from));
        let tracings = paths(&["test-OP_1.swc", "op_1_app2.asc", "OP_10.swc", "a-b.swc"]);
        let Pairing { groups, left_over } = pair(&tracings, &paths(&["gold-OP_1.swc", "a.swc", "b.swc"]));
        assert_eq!(groups, [("gold-OP_1.swc".into(), tracings[..2].to_vec())]);
        assert_eq!(
            Vec::from_iter(left_over.into_iter().filter_map(|own| own.file)),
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
