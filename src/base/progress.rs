//! Tells a caller which stage a run has reached.

use std::fmt;
use std::sync::{Mutex, PoisonError};

/// A step of a run, in the order they happen. A run skips those that its method does not need.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the files.
    Read,
    /// Finding tolerance and soma, and joining fragments.
    Prepare,
    /// Reading the image near the cable, so that it can vote.
    Image,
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
    /// A stack can take minutes, so [`Self::Image`] is told up to this many times, at even steps through the reading.
    pub const IMAGE_STEPS: u8 = 50;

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

/// How far a run has come. It is shown as the stage, with a percentage for the image.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Advance {
    stage: Stage,
    /// How often that has been told again.
    repeats: u8,
}

impl Advance {
    /// As [`Stage::share_done`], but it also grows while the image is read.
    pub fn share_done(self) -> f32 {
        let image = Stage::Consensus.share_done() - Stage::Image.share_done();
        self.stage.share_done() + image * self.share_read().unwrap_or(0.0)
    }

    fn share_read(self) -> Option<f32> {
        (self.stage == Stage::Image)
            .then(|| f32::from(self.repeats.min(Stage::IMAGE_STEPS)) / f32::from(Stage::IMAGE_STEPS))
    }
}

impl Default for Advance {
    fn default() -> Self {
        Self { stage: Stage::Read, repeats: 0 }
    }
}

impl fmt::Display for Advance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.share_read() {
            Some(share) => write!(f, "{} {:.0}%", self.stage, 100.0 * share),
            None => self.stage.fmt(f),
        }
    }
}

/// Follows the stages of a run, from any thread.
#[derive(Debug, Default)]
pub struct Tracker(Mutex<Advance>);

impl Tracker {
    /// Takes in the next stage that is told, and gives the result.
    pub fn enter(&self, stage: Stage) -> Advance {
        let mut advance = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let repeats = if stage == advance.stage { (advance.repeats + 1).min(Stage::IMAGE_STEPS) } else { 0 };
        *advance = Advance { stage, repeats };
        *advance
    }

    /// Where the run stands.
    pub fn advance(&self) -> Advance {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Called as each stage starts.
pub type Progress<'a> = &'a (dyn Fn(Stage) + Sync);
