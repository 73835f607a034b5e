//! The warnings of all neurons, grouped so that a fault which an algorithm has everywhere is said once.

use std::collections::BTreeMap;
use std::io;

use super::update::Outcome;
use crate::base::numbers::counted;
use crate::report::file::Out;
use crate::report::notices::{Gravity, likewise};
use crate::report::sheet::Sheet;
use crate::report::summary::{StoredKind, StoredProblem};

/// A row of `warnings.csv`.
#[derive(Debug, Clone)]
pub(crate) struct Warning {
    pub neuron: String,
    /// Empty where it is about the whole neuron.
    pub algorithm: String,
    pub problem: StoredProblem,
}

/// The warnings of one kind about one algorithm: at least one.
pub(crate) struct Group<'a>(pub Vec<&'a Warning>);

impl Group<'_> {
    fn kind(&self) -> &StoredKind {
        &self.0[0].problem.kind
    }

    pub fn is_failure(&self) -> bool {
        *self.kind() == StoredKind::Failed
    }

    pub fn is_grave(&self) -> bool {
        matches!(Gravity::of(self.kind()), Gravity::Grave(_))
    }

    pub fn is_routine(&self) -> bool {
        Gravity::of(self.kind()) == Gravity::Routine
    }

    fn neurons(&self) -> usize {
        self.0.chunk_by(|a, b| a.neuron == b.neuron).count()
    }

    /// Such as "app2: other frame, in 3 of 5 neurons".
    pub fn heading(&self, neurons: usize) -> String {
        let algorithm = &self.0[0].algorithm;
        let who = if algorithm.is_empty() { String::new() } else { format!("{algorithm}: ") };
        let all = counted(neurons, "neuron");
        format!("{who}{}, in {} of {all}", self.kind().word().replace('_', " "), self.neurons())
    }

    /// The heading, and the first warning in full.
    pub fn sentence(&self, neurons: usize) -> String {
        let Warning { neuron, problem, .. } = self.0[0];
        let lead = if self.0.len() == 1 { "In" } else { "First in" };
        let mut message = problem.message.clone();
        // The algorithm and the neuron say where the file lies, and any other that lies beside it.
        if let Some(path) = problem.file.as_deref().filter(|_| !self.0[0].algorithm.is_empty()) {
            let folder = &path[..path.rfind(std::path::is_separator).map_or(0, |at| at + 1)];
            message = message.replacen(folder, "", 1).replace(&format!(" {folder}"), " ");
        }
        format!("{}. {lead} {neuron}: {message}", self.heading(neurons))
    }
}

/// The gravest first, and among those the commonest. `warnings` stand neuron by neuron.
pub(crate) fn grouped(warnings: &[Warning]) -> Vec<Group<'_>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for warning in warnings {
        groups.entry((warning.problem.kind.word(), &warning.algorithm)).or_default().push(warning);
    }
    let mut groups: Vec<Group> = groups.into_values().map(Group).collect();
    groups.sort_by_cached_key(|group| (Gravity::of(group.kind()), std::cmp::Reverse(group.neurons())));
    groups
}

/// A sentence for each of `groups`. If they are more than `room`, the first of each kind speaks for the others.
pub(crate) fn sentences(groups: &[Group], neurons: usize, room: usize) -> Vec<String> {
    if groups.len() <= room {
        return groups.iter().map(|group| group.sentence(neurons)).collect();
    }
    let mut sentences = Vec::new();
    for (place, first) in groups.iter().enumerate() {
        if groups[..place].iter().all(|earlier| earlier.kind() != first.kind()) {
            let alike = groups[place + 1..].iter().filter(|later| later.kind() == first.kind());
            let names = Vec::from_iter(alike.map(|own| own.0[0].algorithm.clone()).filter(|name| !name.is_empty()));
            sentences.push(first.sentence(neurons) + &if names.is_empty() { String::new() } else { likewise(names) });
        }
    }
    sentences
}

/// The [`sentences`] of a study, the gravest first, without failures and what is routine.
pub(crate) fn notable(outcomes: &[Outcome], room: usize) -> Vec<String> {
    let all: Vec<Warning> = outcomes.iter().flat_map(Outcome::warnings).collect();
    let mut groups = grouped(&all);
    groups.retain(|group| !group.is_routine() && !group.is_failure());
    sentences(&groups, outcomes.len(), room)
}

pub(super) fn write(warnings: &[Warning], out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "neuron,algorithm,kind,message")?;
    for Warning { neuron, algorithm, problem } in warnings {
        sheet.text(neuron).text(algorithm).text(&problem.kind.word()).text(&problem.message).end()?;
    }
    sheet.finish()
}
