//! Members that are not tracings of the same thing as the rest.

use std::fmt;

use super::agreement::Agreement;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Electorate, Quorum};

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
    /// It is no failure: with other members, it traced something else.
    OtherCamp,
}

impl fmt::Display for Outlier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Empty => "failed trace: no cable",
            Self::OtherFrame => "lies elsewhere: another frame, unit or cell",
            Self::TooLittle => "failed trace: misses most of the neuron",
            Self::MostlyNoise => "failed trace: mostly cable that others lack",
            Self::OtherCamp => "another camp: with other members, it traced something else",
        })
    }
}

/// Each member comes with its cable length. It takes three to outvote one, and the best voter is never an outlier.
pub(crate) fn find(members: &[(Agreement, f64)], electorate: &Electorate, tuning: &Tuning) -> Vec<Option<Outlier>> {
    let best = electorate.voters.iter().map(|voter| members[voter.member].0.f1()).fold(0.0, f64::max);
    let reason = |&(Agreement { precision, recall, .. }, cable): &(Agreement, f64)| {
        if electorate.quorum() != Quorum::Many || precision.min(recall) >= tuning.failure * best {
            None
        } else if cable == 0.0 {
            Some(Outlier::Empty)
        } else if precision.max(recall) < tuning.failure.powi(2) * best {
            Some(Outlier::OtherFrame)
        } else if recall < precision {
            Some(Outlier::TooLittle)
        } else {
            Some(Outlier::MostlyNoise)
        }
    };
    members.iter().map(reason).collect()
}
