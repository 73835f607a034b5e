//! The bright signal of the whole stack, and how much of it a consensus leaves untraced.
//!
//! The vote reads only what lies near cable, so it cannot know of a limb that every member lacks.

use nalgebra::Point3;

use super::Signal;
use super::contrast::Contrast;
use crate::base::statistics::share;
use crate::cable::proximity::nearest_in;
use crate::cable::trace::Trace;
use crate::geometry::Grid;
use crate::geometry::bricks::{SIDE, Slot};
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// The brightest voxel of each brick that a neurite crosses. So each stands for about as much cable, however thick.
#[derive(Default)]
pub(crate) struct LitPlaces(Vec<Point3<f32>>);

impl LitPlaces {
    /// `survey` has bricks from all over the stack, with voxels of the same size as `signal`'s.
    pub fn new(survey: &Contrast, signal: &Signal) -> Self {
        let tuning = &signal.tuning;
        let mut places = Vec::new();
        for brick in 0..survey.voxels.homes().len() {
            let value = |slot: &Slot| survey.voxels.value(*slot);
            let level = |slot: &Slot| signal.least_contrast(survey.noise_at(*slot)) * tuning.untraced_brightness;
            let lit = Vec::from_iter(Slot::all_in(brick).filter(|slot| value(slot) >= level(slot)));
            // Fewer voxels than reach across the brick are a speck.
            if lit.len() >= SIDE {
                let brightest = lit.into_iter().max_by(|a, b| value(a).total_cmp(&value(b)));
                places.extend(brightest.map(|slot| survey.middle_of(slot)));
            }
        }
        Self(places)
    }

    /// The share of them that no cable of `trace` comes near.
    pub fn share_untraced(&self, trace: &Trace, tuning: &Tuning) -> f64 {
        let cable = Grid::within(tuning.untraced_beyond, &trace.points, |sample| trace.is_cable[sample]);
        let nearest = nearest_in(&cable, &self.0, |_, _| {});
        share(nearest.iter().filter(|&&sample| sample == NONE).count() as f64, self.0.len() as f64)
    }
}
