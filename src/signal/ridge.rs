//! Looks across a neurite: where its middle is, how wide it is, and whether it outshines what lies beside it.

use std::f32::consts::FRAC_1_SQRT_2;

use nalgebra::{Point3, Vector3};

use super::contrast::Contrast;
use crate::tree::Forest;

/// The directions around a line that are looked in.
pub(super) const SIDES: usize = 8;
/// The steps of mean shift. Each is shorter than the ring is wide, so cable cannot wander to a neurite far away.
const SHIFTS: usize = 4;
/// Light within this many standard deviations of the ground pulls no cable.
const MERE_NOISE: f32 = 2.0;

/// The cosine and sine of each direction. Opposite ones are half the list apart.
const AROUND: [[f32; 2]; SIDES] = {
    const H: f32 = FRAC_1_SQRT_2;
    [[1.0, 0.0], [H, H], [0.0, 1.0], [-H, H], [-1.0, 0.0], [-H, -H], [0.0, -1.0], [H, -H]]
};

/// A place on a line, and the plane across the line there.
#[derive(Clone, Copy)]
pub(crate) struct Section {
    pub point: Point3<f32>,
    axes: [Vector3<f32>; 2],
}

impl Section {
    /// The first axis lies within a slice, where a microscope is sharpest.
    pub fn new(point: Point3<f32>, along: Vector3<f32>) -> Self {
        let along = along.try_normalize(1e-6).unwrap_or(Vector3::x());
        let level = along.cross(&Vector3::z()).try_normalize(1e-3).unwrap_or(Vector3::x());
        Self { point, axes: [level, along.cross(&level)] }
    }

    /// For each of `points`, whose lines are `forest`.
    pub fn along(points: &[Point3<f32>], forest: &Forest) -> Vec<Self> {
        let section = |at: usize| {
            let before = forest.lineage(at).take(3).last().unwrap_or(at);
            let next = |at: usize| forest.children(at).next().unwrap_or(at);
            Self::new(points[at], points[next(next(at))] - points[before])
        };
        (0..points.len()).map(section).collect()
    }

    fn directions(&self) -> [Vector3<f32>; SIDES] {
        AROUND.map(|[cosine, sine]| self.axes[0] * cosine + self.axes[1] * sine)
    }

    /// Moved within its plane toward the light, by mean shift.
    pub fn centred(mut self, ring: f32, contrast: &Contrast) -> Self {
        let floor = MERE_NOISE * contrast.slot_at(self.point).map_or(0.0, |slot| contrast.noise_at(slot));
        let weight = |point| contrast.at(point).map(|own| (own - floor).max(0.0));
        for _ in 0..SHIFTS {
            let Some(own) = weight(self.point) else { break };
            let (mut pull, mut weights) = (Vector3::zeros(), own);
            for direction in self.directions() {
                let weight = weight(self.point + direction * ring).unwrap_or(own);
                pull += direction * weight;
                weights += weight;
            }
            if weights == 0.0 {
                break;
            }
            self.point += pull * (ring / weights);
        }
        self
    }

    /// The contrast on each side, `distance` away, as far as it is known.
    pub fn beside(&self, distance: f32, contrast: &Contrast) -> impl Iterator<Item = f32> {
        self.directions().into_iter().filter_map(move |direction| contrast.at(self.point + direction * distance))
    }

    /// Half the width at half the brightness, in the direction where that is least; `None` past `most`.
    pub fn radius(&self, most: f32, contrast: &Contrast) -> Option<f32> {
        let (own, step) = (contrast.at(self.point).filter(|&own| own > 0.0)?, 0.5 * contrast.sides.min());
        let reach = |direction: Vector3<f32>| {
            let mut last = own;
            for count in 1..=(most / step) as usize {
                let here = contrast.at(self.point + direction * (step * count as f32))?;
                if here < 0.5 * own {
                    return Some(step * (count as f32 - (0.5 * own - here) / (last - here)));
                }
                last = here;
            }
            None
        };
        let reaches = self.directions().map(reach);
        (0..SIDES / 2).filter_map(|side| Some(reaches[side]?.midpoint(reaches[side + SIDES / 2]?))).reduce(f32::min)
    }
}
