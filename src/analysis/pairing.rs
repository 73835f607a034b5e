//! Which gold standard each tracing belongs to, by their names.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use crate::error::Problem;
use crate::source::discover::split_name;

/// Words that say which side a file is on, and not which neuron it is of.
const ROLES: [&str; 12] =
    ["gold", "standard", "gs", "gt", "truth", "reference", "ref", "manual", "target", "test", "pred", "auto"];

pub(super) struct Pairing {
    /// Each gold standard with its tracings.
    pub groups: Vec<(PathBuf, Vec<PathBuf>)>,
    pub left_over: Vec<Problem>,
}

fn words(file: &Path) -> Vec<String> {
    let name = split_name(file).0.to_lowercase();
    let all = name.split(|own: char| !own.is_alphanumeric()).filter(|word| !word.is_empty());
    all.filter(|word| !ROLES.contains(word)).map(str::to_owned).collect()
}

/// A tracing belongs to the gold standard of its name, or else to the one whose words are the longest run among its own.
pub(super) fn pair(tracings: &[PathBuf], golds: &[PathBuf]) -> Pairing {
    let mut by_words = HashMap::<Vec<String>, Vec<usize>>::new();
    for (place, gold) in golds.iter().enumerate() {
        by_words.entry(words(gold)).or_default().push(place);
    }
    let (mut groups, mut left_over) = (BTreeMap::<usize, Vec<PathBuf>>::new(), Vec::new());
    for tracing in tracings {
        let own = words(tracing);
        let of_length =
            |length: usize| Vec::from_iter(own.windows(length).filter_map(|run| by_words.get(run)).flatten().copied());
        let mut found = (1..=own.len()).rev().map(of_length).find(|found| !found.is_empty()).unwrap_or_default();
        found.sort_unstable();
        found.dedup();
        if let Some(&same) = found.iter().find(|&&place| split_name(&golds[place]).0 == split_name(tracing).0) {
            found.retain(|&place| split_name(&golds[place]).0 == split_name(&golds[same]).0);
        }
        match found[..] {
            [place] => groups.entry(place).or_default().push(tracing.clone()),
            [] => left_over.push(Problem::mismatch("no gold standard has its name").in_file(tracing)),
            [first, second, ..] => {
                let cause = format!("its name fits both {} and {}", golds[first].display(), golds[second].display());
                left_over.push(Problem::mismatch(cause).in_file(tracing));
            }
        }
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
}
