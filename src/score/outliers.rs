//! Members that are not tracings of the same thing as the rest.

use std::fmt;

use super::agreement::Agreement;
use crate::prepare::kinship::Electorate;

/// A member is an outlier when its precision or recall is below this share of the better members'.
const FAILURE: f64 = 0.35;
/// Below this share in both, it hardly touches the neuron.
const DISJOINT: f64 = 0.1;

/// Why a member is left out of the 1-center.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outlier {
    /// It has no cable at all.
    Empty,
    /// It lies elsewhere, or is in another unit.
    OtherFrame,
    /// It has only a small part of the neuron.
    TooLittle,
    /// Most of its cable is not the neuron.
    MostlyNoise,
}

impl fmt::Display for Outlier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Empty => "failed trace: no cable",
            Self::OtherFrame => "lies elsewhere: another frame, unit or cell",
            Self::TooLittle => "failed trace: misses most of the neuron",
            Self::MostlyNoise => "failed trace: mostly cable that others lack",
        })
    }
}

/// Each member comes with its cable length. It takes three to outvote one, and the best voter is never an outlier.
pub(crate) fn find(members: &[(Agreement, f64)], electorate: &Electorate) -> Vec<Option<Outlier>> {
    let best = electorate.voters.iter().map(|voter| members[voter.member].0.f1()).fold(0.0, f64::max);
    let judge = |&(Agreement { precision, recall, .. }, cable): &(Agreement, f64)| match () {
        () if electorate.families < 3 || precision.min(recall) >= FAILURE * best || best == 0.0 => None,
        () if cable == 0.0 => Some(Outlier::Empty),
        () if precision.max(recall) < DISJOINT * best => Some(Outlier::OtherFrame),
        () if recall < precision => Some(Outlier::TooLittle),
        () => Some(Outlier::MostlyNoise),
    };
    members.iter().map(judge).collect()
}
