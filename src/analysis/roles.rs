//! Which members are no tracings in their own right. They have no vote, or a warning says that they have one.

use super::Job;
use crate::base::error::{Problem, ProblemKind};
use crate::source::role::is_named_consensus;
use crate::source::{Ensemble, Input};

/// Whether `input` was computed from tracings. A word that the names of all `members` have says nothing of one.
fn is_derived<'a>(input: &Input, mut members: impl Iterator<Item = &'a Input>) -> bool {
    input.is_saved_result()
        || input.neuron().is_some()
            && is_named_consensus(&input.file)
            && !members.all(|other| is_named_consensus(&other.file))
}

/// Those of `members` that vote. The `pivot` always does, and a consensus does where there is too little else to compare.
pub(super) fn voters(ensemble: &Ensemble, members: &[usize], pivot: Option<usize>) -> Vec<usize> {
    let inputs = &ensemble.inputs;
    let is_gold = |member: usize| ensemble.gold.as_ref().is_some_and(|gold| gold.is_same_as(&inputs[member]));
    let mut voters = members.to_vec();
    voters.retain(|&member| !is_gold(member) || Some(member) == pivot);
    let mut tracings = voters.clone();
    tracings.retain(|&member| !is_derived(&inputs[member], inputs.iter().map(AsRef::as_ref)) || Some(member) == pivot);
    match (tracings.len(), voters.len()) {
        (2.., _) => tracings,
        (_, 1..) => voters,
        _ => members.to_vec(),
    }
}

pub(super) fn warnings(job: &Job) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for &member in job.by_path.iter().filter(|_| job.inputs.len() > 1) {
        let input = &job.inputs[member];
        if !is_derived(input, job.inputs.iter().map(AsRef::as_ref)) {
            continue;
        }
        let [what, remedy] = match input.is_saved_result() {
            true => ["was computed by Arborage", "delete its first comment"],
            false => ["is named as a consensus", "rename it"],
        };
        let cause = match job.voters.contains(&member) {
            true => format!("{what}, and yet votes: its agreement with its own members proves nothing"),
            false => format!("{what}, so it is scored but has no vote; to give it one, {remedy}"),
        };
        warnings.push(Problem::of(&input.file, cause).of_kind(ProblemKind::Role));
    }
    warnings
}
