//! The morphometrics that are compared between tracings.

use std::fmt;

use super::branches::{self, Branch};
use crate::base::numbers::brief;
use crate::base::yardstick::Yardstick;
use crate::source::neuron::Neuron;

/// The size and branching of one neuron. The first three count its fragments too, and the others only the soma's tree.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Morphometrics {
    /// All traced cable.
    pub cable_length: f64,
    /// The nodes that have a parent and no child.
    pub tips: usize,
    /// The nodes that have a parent and several children. The soma is none.
    pub forks: usize,
    /// The soma's children.
    pub stems: usize,
    /// The longest way from the soma to a tip.
    pub max_path_length: f64,
    /// The most forks on such a way. A stem has order 0.
    pub max_order: usize,
    /// The highest Strahler order among the stems; 0 if there is none.
    pub strahler: usize,
}

/// One of the [`Morphometrics`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of that name")]
pub enum Morphometric {
    CableLength,
    Tips,
    Forks,
    Stems,
    MaxPathLength,
    MaxOrder,
    Strahler,
}

impl Morphometric {
    /// Every one, in the order of the tables.
    pub const ALL: [Self; 7] =
        [Self::CableLength, Self::Tips, Self::Forks, Self::Stems, Self::MaxPathLength, Self::MaxOrder, Self::Strahler];

    /// Its column.
    pub fn name(self) -> &'static str {
        ["cable_length", "tips", "forks", "stems", "max_path_length", "max_order", "strahler"][self as usize]
    }

    /// What people call it.
    pub(crate) fn heading(self) -> &'static str {
        ["cable", "tips", "forks", "stems", "longest path", "highest order", "Strahler"][self as usize]
    }

    /// The same, with the unit of a length.
    pub(crate) fn heading_in(self, yardstick: Yardstick) -> String {
        if self.is_count() { self.heading().to_owned() } else { yardstick.heading(self.heading()) }
    }

    /// Whether it is a whole number.
    pub fn is_count(self) -> bool {
        !matches!(self, Self::CableLength | Self::MaxPathLength)
    }

    /// A value of it, as people are shown it.
    pub(crate) fn show(self, value: f64) -> String {
        if self.is_count() { format!("{value:.0}") } else { brief(value) }
    }
}

impl fmt::Display for Morphometric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Morphometrics {
    /// Of `neuron` as it is rooted.
    pub fn of(neuron: &Neuron) -> Self {
        Self::of_branches(neuron, &branches::of(neuron))
    }

    pub(crate) fn of_branches(neuron: &Neuron, branches: &[Branch]) -> Self {
        let stems = || branches.iter().filter(|branch| branch.is_stem());
        let tips = branches.iter().filter(|branch| neuron.forest.is_leaf(branch.end)).count();
        Self {
            cable_length: neuron.cable_length(),
            tips,
            forks: branches.len() - tips,
            stems: stems().count(),
            max_path_length: neuron.depths[neuron.attached()].iter().copied().fold(0.0, f64::max),
            max_order: branches.iter().filter_map(|branch| branch.order).max().unwrap_or(0),
            strahler: stems().map(|stem| stem.strahler).max().unwrap_or(0),
        }
    }

    /// The value of one of them.
    pub fn get(&self, measure: Morphometric) -> f64 {
        match measure {
            Morphometric::CableLength => self.cable_length,
            Morphometric::Tips => self.tips as f64,
            Morphometric::Forks => self.forks as f64,
            Morphometric::Stems => self.stems as f64,
            Morphometric::MaxPathLength => self.max_path_length,
            Morphometric::MaxOrder => self.max_order as f64,
            Morphometric::Strahler => self.strahler as f64,
        }
    }

    /// One of them over the same of `reference`, unless that is 0.
    pub(crate) fn ratio(&self, reference: &Self, measure: Morphometric) -> Option<f64> {
        (reference.get(measure) > 0.0).then(|| self.get(measure) / reference.get(measure))
    }
}
