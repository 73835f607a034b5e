//! Which members are no tracings in their own right. They have no vote, or a warning says that they have one.

use super::Job;
use crate::base::error::{Problem, ProblemKind};
use crate::source::Ensemble;
use crate::source::role::{Role, suggested_by_name};

/// Those of `members` that vote. The `pivot` always does, and saved results do where there is too little else to compare.
pub(super) fn voters(ensemble: &Ensemble, members: &[usize], pivot: Option<usize>) -> Vec<usize> {
    let is_gold = |member: usize| ensemble.gold.as_ref().is_some_and(|gold| gold.is_same_as(&ensemble.inputs[member]));
    let mut voters = members.to_vec();
    voters.retain(|&member| !is_gold(member) || Some(member) == pivot);
    let mut tracings = voters.clone();
    tracings.retain(|&member| !ensemble.inputs[member].is_saved_result() || Some(member) == pivot);
    match (tracings.len(), voters.len()) {
        (2.., _) => tracings,
        (_, 1..) => voters,
        _ => members.to_vec(),
    }
}

pub(super) fn warnings(job: &Job) -> Vec<Problem> {
    let by_name: Vec<_> = job.inputs.iter().map(|input| suggested_by_name(&input.file)).collect();
    if job.inputs.len() == 1 || job.inputs[0].neuron().is_none() {
        return Vec::new();
    }
    // A word that all names have says nothing of one member.
    let is_telling = by_name.iter().any(|role| *role != by_name[0]);
    let warning = |&member: &usize| {
        let (input, votes) = (&job.inputs[member], job.voters.contains(&member));
        let cause = match by_name[member].filter(|_| is_telling && votes) {
            _ if input.is_saved_result() && votes => {
                "was computed by Arborage, and yet votes: its agreement with its own members proves nothing"
            }
            _ if input.is_saved_result() => {
                "was computed by Arborage, so it is scored but has no vote; to give it one, delete its first comment"
            }
            Some(Role::Gold) => {
                "is named like a gold standard, and votes as a tracing; if it is one, give it as `gold`"
            }
            Some(Role::Consensus) => "is named like a consensus, and votes as a tracing; if it is one, leave it out",
            None => return None,
        };
        Some(Problem::of(&input.file, cause).of_kind(ProblemKind::Role))
    };
    job.by_path.iter().filter_map(warning).collect()
}
