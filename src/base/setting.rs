//! The options by name, for errors that concern one.

use std::fmt;

/// A field of [`Options`](crate::Options).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of that name")]
pub enum Setting {
    Lambda,
    Delta,
    Soma,
    Tolerance,
    JoinGap,
    Prune,
    Scale,
    Types,
    Gold,
    GoldTolerance,
    Strict,
    Field,
    Sweep,
    VoxelSize,
    Metrics,
    Diadem,
    Unit,
    ShollStep,
}

/// The field's name, such as `join_gap`.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::JoinGap => f.pad("join_gap"),
            Self::VoxelSize => f.pad("voxel_size"),
            Self::GoldTolerance => f.pad("gold_tolerance"),
            Self::ShollStep => f.pad("sholl_step"),
            one_word => f.pad(&format!("{one_word:?}").to_lowercase()),
        }
    }
}

/// An option outside its range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("`{setting}` must be {range}")]
#[non_exhaustive]
pub struct InvalidOption {
    /// Which.
    pub setting: Setting,
    /// What it may be, in words.
    pub range: &'static str,
}
