//! The morphometrics of a comparison: the members', the consensus's with its doubt, and the gold standard's.

use std::fmt;
use std::path::Path;

use rayon::prelude::*;

use super::cells::{Cell, Field, Kind, Row, row};
use super::measured::{ShollRow, sholl_rows};
use crate::analysis::Analysis;
use crate::morphometry::doubt::{Errors, Turnout};
use crate::morphometry::sholl::{self, USUAL_SPHERES};
use crate::morphometry::summary::{Morphometric, Morphometrics};
use crate::source::neuron::Neuron;

/// What a neuron is in a comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// One of the tracings.
    Member,
    /// What they vote for.
    Consensus,
    /// The gold standard.
    Gold,
}

impl Role {
    /// As the tables have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Member => "member",
            Self::Consensus => "consensus",
            Self::Gold => "gold",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

row! {
    /// A row of `morphometrics.csv`.
    MorphometricRow<'a> {
        /// A member's path or name, `consensus` or `gold`.
        file: &'a Path,
        /// Which figure.
        measure: Morphometric,
        /// Its value.
        value: f64,
        /// Of the consensus: a gold standard's figure is expected to lie from here to `high` four times in five.
        low: Option<f64>,
        /// See `low`.
        high: Option<f64>,
        /// Over the gold standard's figure, with both rooted at its soma; with no gold standard, over the consensus's.
        ratio: Option<f64>,
        /// What `file` is.
        role: Role,
    }
}

impl Analysis {
    /// What losses and ratios are taken against: the gold standard, or else the consensus of several members.
    pub fn reference(&self) -> Option<(Role, &Neuron)> {
        let consensus = self.consensus.as_ref().filter(|_| self.members.len() > 1);
        (self.gold.as_ref().map(|gold| (Role::Gold, gold))).or(consensus.map(|own| (Role::Consensus, &own.neuron)))
    }

    /// One row for each measure of the consensus, the gold standard and each member; none for trees and fields.
    pub fn morphometric_rows(&self) -> Vec<MorphometricRow<'_>> {
        let consensus = self.consensus.as_ref().map(|own| Morphometrics::of(&own.neuron));
        let reference = self.gold_morphometrics.or(self.reference().and(consensus));
        // Each with its figures, and those of which a ratio is taken.
        let mut neurons = Vec::new();
        let name = |role: Role| (role, Path::new(role.name()));
        neurons.extend(consensus.map(|own| (name(Role::Consensus), own, self.consensus_at_gold)));
        neurons.extend(self.gold.as_ref().map(|gold| (name(Role::Gold), Morphometrics::of(gold), None)));
        for member in &self.members {
            let of_member = |own| ((Role::Member, member.file.as_path()), own, member.at_gold.or(Some(own)));
            neurons.extend(member.morphometrics.map(of_member));
        }
        let mut rows = Vec::new();
        for ((role, file), figures, compared) in neurons {
            for measure in Morphometric::ALL {
                let turnout = Turnout::of(self.families).filter(|_| role == Role::Consensus);
                let errors = turnout.map(|turnout| Errors::usual(measure, turnout));
                let value = figures.get(measure);
                let [low, high] = errors.map_or([None; 2], |errors| errors.interval(measure, value).map(Some));
                let ratio = compared.zip(reference).and_then(|(own, reference)| own.ratio(&reference, measure));
                rows.push(MorphometricRow { file, measure, value, low, high, ratio, role });
            }
        }
        rows
    }

    /// The crossings of the gold standard, the consensus and each member, in that order. All have the same spheres,
    /// around the soma of the first.
    pub fn sholl_rows(&self) -> Vec<ShollRow<'_>> {
        let gold = self.gold.as_ref().map(|gold| (Path::new(Role::Gold.name()), gold));
        let consensus = self.consensus.as_ref().map(|own| (Path::new(Role::Consensus.name()), &own.neuron));
        let members = self.members.iter().filter_map(|member| Some((member.file.as_path(), member.shape.neuron()?)));
        let neurons = Vec::from_iter(gold.into_iter().chain(consensus).chain(members));
        let Some(&(_, first)) = neurons.first() else { return Vec::new() };
        let center = first.nodes[0].position;
        let step = self.options.sholl_step.unwrap_or_else(|| sholl::reach(first, center) / USUAL_SPHERES);
        if step == 0.0 {
            return Vec::new();
        }
        let rows = |(file, neuron)| sholl_rows(file, sholl::crossings(neuron, center, step), step);
        neurons.into_par_iter().flat_map_iter(rows).collect()
    }
}
