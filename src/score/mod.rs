//! Judging members: consistency, agreement, outliers, hot spots, gold-standard metrics and label diagnostics.

pub(crate) mod agreement;
pub(crate) mod camps;
pub(crate) mod confidence;
pub(crate) mod consistency;
pub(crate) mod gold;
pub(crate) mod hotspots;
pub(crate) mod local;
pub(crate) mod outliers;
pub(crate) mod ranking;
pub(crate) mod suggestions;
pub(crate) mod summary;
mod vaa3d;
pub(crate) mod ways;

/// A member's place among those of one analysis, in the order they were given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MemberId(pub(crate) usize);

impl MemberId {
    /// The member's place in a list with one entry for each member.
    pub fn index(self) -> usize {
        self.0
    }
}
