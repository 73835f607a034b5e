//! Judging members: consistency, agreement, outliers, hot spots, losses, gold-standard metrics and label diagnostics.

pub(crate) mod agreement;
pub(crate) mod augmented;
pub(crate) mod camps;
pub(crate) mod confidence;
pub(crate) mod consistency;
pub(crate) mod diagnosis;
pub(crate) mod faults;
pub(crate) mod forecast;
pub(crate) mod gold;
pub(crate) mod hotspots;
pub(crate) mod inconsistent;
pub(crate) mod local;
pub(crate) mod losses;
pub(crate) mod outliers;
pub(crate) mod ranking;
pub(crate) mod regions;
pub(crate) mod suggestions;
pub(crate) mod summary;
pub(crate) mod training;
mod vaa3d;
pub(crate) mod ways;
