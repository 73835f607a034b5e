//! What a stack shows of a neuron. Positions and lengths are in tolerances.
//!
//! 1. [`contrast`] takes the local ground off the image.
//! 2. [`calibration`] checks that the tracings lie on the signal, and learns how bright the neuron is.
//! 3. A [`Signal`] then says of any place how bright it is for this neuron.
//! 4. A [`Sighting`] is one tracing in that light, seen from the middles of its neurites, which [`ridge`] finds.
//! 5. [`ways`] follows the light on from the cable.
//! 6. [`untraced`] finds the light that lies far from all cable.

pub(crate) mod calibration;
pub(crate) mod contrast;
pub(crate) mod ridge;
mod sighting;
pub(crate) mod untraced;
pub(crate) mod ways;

use contrast::Contrast;
use nalgebra::Point3;
use ridge::Section;
pub(crate) use sighting::Sighting;

use crate::geometry::bricks::{Slot, offsets};
use crate::options::tuning::Tuning;

/// A link is looked at in no more places than this.
const MOST_STEPS: f32 = 256.0;

/// The contrast at a place over the least that a neurite has there. From 1, the place is on the signal.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Brightness(pub f32);

impl Brightness {
    pub fn is_dark(self) -> bool {
        self.0 < 1.0
    }

    /// That cable here lies on a neurite.
    pub fn log_odds(self, tuning: &Tuning) -> f32 {
        tuning.light_slope * self.0.max(tuning.plain_brightness.recip()).min(tuning.plain_brightness).ln()
    }

    pub fn darkest(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        all.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

pub(crate) struct Signal {
    pub contrast: Contrast,
    /// The least contrast of this neuron's neurites.
    faintest: f32,
    /// Of its usual neurite, as the image shows it.
    pub radius: f32,
    tuning: Tuning,
}

/// A stack that fits, and every member in it.
pub(crate) struct Sight {
    pub signal: Signal,
    pub members: Vec<Sighting>,
}

impl Signal {
    #[inline]
    fn judged(&self, contrast: f32, slot: Slot) -> Brightness {
        Brightness(contrast / self.least_contrast(self.contrast.noise_at(slot)))
    }

    /// What a neurite has at least, where the ground has this `noise`.
    #[inline]
    fn least_contrast(&self, noise: f32) -> f32 {
        self.faintest.max(self.tuning.noise_deviations * noise)
    }

    /// `None` where the image has nothing.
    pub fn at(&self, point: Point3<f32>) -> Option<Brightness> {
        Some(self.judged(self.contrast.at(point)?, self.contrast.slot_at(point)?))
    }

    /// NaN where the image has nothing.
    #[inline]
    fn of(&self, slot: Slot) -> Brightness {
        self.judged(self.contrast.voxels.value(slot), slot)
    }

    /// The same as [`Self::at`], but the glow beside a bright neurite is dark. Also says whether it lies in a blob: it
    /// is bright, and so is what lies on most sides of it.
    fn across(&self, section: &Section) -> Option<(Brightness, bool)> {
        let contrast = self.contrast.at(section.point)?;
        let own = self.judged(contrast, self.contrast.slot_at(section.point)?);
        let (mut brightest, mut lit_sides) = (0.0, 0);
        // That far aside, the usual neurite has long ended.
        for other in section.beside(2.0 * self.radius, &self.contrast) {
            brightest = other.max(brightest);
            lit_sides += usize::from(2.0 * other > contrast);
        }
        let over_glow = contrast / (self.tuning.glow * brightest).max(f32::MIN_POSITIVE);
        Some((Brightness(own.0.min(over_glow)), !own.is_dark() && 2 * lit_sides > ridge::SIDES))
    }

    /// Whether cable could end at `slot`: nothing two voxels away is twice as bright.
    pub fn is_core(&self, slot: Slot) -> bool {
        let voxels = &self.contrast.voxels;
        let (own, voxel) = (voxels.value(slot), voxels.voxel(slot));
        let mut near = offsets(1).filter_map(|offset| voxels.slot_near(voxel + 2 * offset, slot));
        !near.any(|other| voxels.value(other) > 2.0 * own)
    }

    /// The darkest place on the straight line between two points, of those between them.
    pub fn between(&self, from: Point3<f32>, to: Point3<f32>) -> Option<Brightness> {
        let steps = ((to - from).norm() / self.contrast.sides.min()).ceil().clamp(2.0, MOST_STEPS);
        Brightness::darkest((1..steps as usize).filter_map(|step| self.at(from.lerp(&to, step as f32 / steps))))
    }
}
