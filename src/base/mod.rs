//! What every other part uses: errors, limits, progress, units and small arithmetic. It knows nothing of neurons.

pub(crate) mod cancel;
pub(crate) mod clusters;
pub(crate) mod error;
pub mod limits;
pub(crate) mod numbers;
pub(crate) mod progress;
pub(crate) mod setting;
pub(crate) mod statistics;
pub(crate) mod unit;
pub(crate) mod yardstick;

/// A member's place among those of one analysis, in the order they were given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MemberId(pub(crate) usize);

impl MemberId {
    /// The member's place in a list with one entry for each member.
    pub fn index(self) -> usize {
        self.0
    }
}
