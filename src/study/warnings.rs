//! The warnings of all neurons, grouped so that a fault which an algorithm has everywhere is said once.

use std::collections::BTreeMap;
use std::io;

use crate::report::file::Out;
use crate::report::sheet::Sheet;
use crate::report::summary::StoredProblem;

/// The kinds that spoil figures, the gravest first. Any other follows them.
const GRAVEST: [&str; 8] = ["failed", "skipped", "different_cells", "other_frame", "unit", "far_off", "answer", "role"];
/// Those that most neurons have, and that ask for no action.
const ROUTINE: [&str; 3] = ["few_voters", "close_scores", "center_drawing"];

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
    fn kind(&self) -> &str {
        &self.0[0].problem.kind
    }

    pub fn is_failure(&self) -> bool {
        self.kind() == "failed"
    }

    pub fn is_grave(&self) -> bool {
        GRAVEST.contains(&self.kind())
    }

    pub fn is_routine(&self) -> bool {
        ROUTINE.contains(&self.kind())
    }

    fn neurons(&self) -> usize {
        self.0.chunk_by(|a, b| a.neuron == b.neuron).count()
    }

    /// Such as "app2: other frame, in 3 of 5 neurons".
    pub fn heading(&self, neurons: usize) -> String {
        let algorithm = &self.0[0].algorithm;
        let who = if algorithm.is_empty() { String::new() } else { format!("{algorithm}: ") };
        let all = if neurons == 1 { "neuron" } else { "neurons" };
        format!("{who}{}, in {} of {neurons} {all}", self.kind().replace('_', " "), self.neurons())
    }

    /// The heading, and the first warning in full.
    pub fn sentence(&self, neurons: usize) -> String {
        let Warning { neuron, problem, .. } = self.0[0];
        let lead = if self.0.len() == 1 { "In" } else { "First in" };
        format!("{}. {lead} {neuron}: {}", self.heading(neurons), problem.message)
    }
}

/// The gravest first, and among those the commonest. `warnings` stand neuron by neuron.
pub(crate) fn grouped(warnings: &[Warning]) -> Vec<Group<'_>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for warning in warnings {
        groups.entry((&warning.problem.kind, &warning.algorithm)).or_default().push(warning);
    }
    let mut groups: Vec<Group> = groups.into_values().map(Group).collect();
    groups.sort_by_cached_key(|group| {
        let gravity = GRAVEST.iter().position(|kind| *kind == group.kind()).unwrap_or(GRAVEST.len());
        (group.is_routine(), gravity, std::cmp::Reverse(group.neurons()))
    });
    groups
}

pub(super) fn write(warnings: &[Warning], out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "neuron,algorithm,kind,message")?;
    for Warning { neuron, algorithm, problem } in warnings {
        sheet.text(neuron).text(algorithm).text(&problem.kind).text(&problem.message).end()?;
    }
    sheet.finish()
}
