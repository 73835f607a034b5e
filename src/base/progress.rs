//! Tells a caller which stage a run has reached.

use std::fmt;

/// A step of a run, in the order they happen. A run skips those that its method does not need.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the files.
    Read,
    /// Finding tolerance and soma, and joining fragments.
    Prepare,
    /// Voting for the consensus.
    Consensus,
    /// Scoring against the consensus, and finding hot spots.
    Score,
    /// Matching vertices to the pivot's.
    Label,
    /// Building the 1-center.
    Center,
    /// Measuring consistency and distances.
    Consistency,
    /// Measuring against the gold standard.
    Gold,
    /// Writing the report.
    Report,
}

impl Stage {
    /// Roughly how much of a run is done when this stage starts, from 0 to 1.
    pub fn share_done(self) -> f32 {
        self as u8 as f32 / (Self::Report as u8 + 1) as f32
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Called as each stage starts.
pub type Progress<'a> = &'a (dyn Fn(Stage) + Sync);
