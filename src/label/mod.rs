//! Gives every member the same labels: which of its vertices stands for which of the pivot's.

pub(crate) mod assignment;
mod auction;
mod costs;
mod dense;
mod frontier;
pub(crate) mod inner;
pub(crate) mod paper;
pub(crate) mod robust;
mod signature;

use std::collections::HashSet;
use std::fmt;

/// How a label came to its place in a member.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatchedBy {
    /// The file has it there.
    Given,
    /// The member is the pivot, so the label is its own.
    Pivot,
    /// It is the soma, or the two vertices have only each other nearby.
    Anchor,
    /// By the minimum-cost assignment.
    Hungarian,
    /// It had no partner, and shares the leaf that is most like it.
    Greedy,
    /// It had no partner, and lies on the member's cable, which passes there.
    Cable,
    /// The member lacks the cable there. The label stands in where the member stops following the pivot.
    Missing,
    /// It belongs to an inner vertex, and was placed after the 1-center was built.
    Inner,
    /// The user put it there.
    Corrected,
}

impl MatchedBy {
    /// Whether a person, and not the matching, chose the place.
    pub fn is_given(self) -> bool {
        matches!(self, Self::Given | Self::Corrected)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Given => "given",
            Self::Pivot => "pivot",
            Self::Anchor => "anchor",
            Self::Hungarian => "hungarian",
            Self::Greedy => "greedy",
            Self::Cable => "cable",
            Self::Missing => "missing",
            Self::Inner => "inner",
            Self::Corrected => "corrected",
        }
    }
}

impl fmt::Display for MatchedBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The name of the label on a neuron's root.
pub(crate) const SOMA: &str = "soma";
pub(crate) const TIP_PREFIX: &str = "t";
pub(crate) const FORK_PREFIX: &str = "f";

/// Appends `count` names such as `t1`, `t2`, passing over those in use.
pub(crate) fn add_names(names: &mut Vec<String>, prefix: &str, count: usize) {
    let taken: HashSet<&String> = names.iter().filter(|name| name.starts_with(prefix)).collect();
    let fresh: Vec<_> =
        (1..).map(|number| format!("{prefix}{number}")).filter(|name| !taken.contains(name)).take(count).collect();
    names.extend(fresh);
}

#[cfg(test)]
mod tests;
