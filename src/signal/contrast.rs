//! How far the image rises above its local ground, and how much that ground's noise varies. Positions are in tolerances.

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use crate::cable::trace::Frame;
use crate::geometry::bricks::{Brick, Bricks, Home, Slot, offsets};
use crate::source::image::Volume;

/// The ground of a brick is that of the 26 that lie this many away, and its own. Most miss any one neurite or soma.
const NEIGHBOURHOOD: i32 = 2;
/// Every so many voxels of a brick tell its ground. It is odd, so that they lie in every column.
const GROUND_STRIDE: usize = 5;
/// This share of a normal distribution lies more than one standard deviation below its median.
const ONE_DEVIATION: f32 = 0.159;

pub(crate) struct Contrast {
    /// The blurred image, less its ground.
    pub voxels: Bricks,
    /// For each brick, the standard deviation of the blurred ground.
    noise: Vec<f32>,
    /// The sides of a voxel.
    pub sides: Vector3<f32>,
    /// Where the soma lies, in voxels.
    origin: Vector3<f32>,
}

#[derive(Clone, Copy)]
struct Ground {
    level: f32,
    noise: f32,
}

/// The value that `share` of `values` lie below; NaN if there are none.
fn quantile(values: &mut [f32], share: f32) -> f32 {
    if values.is_empty() {
        return f32::NAN;
    }
    *values.select_nth_unstable_by((share * values.len() as f32) as usize, f32::total_cmp).1
}

impl Ground {
    /// Neurites only add light, so the noise is taken from the darker half.
    fn of(brick: &Brick) -> Self {
        let mut known: Vec<f32> =
            brick.iter().copied().step_by(GROUND_STRIDE).filter(|value| !value.is_nan()).collect();
        let (level, darker) = (quantile(&mut known, 0.5), known.len().div_ceil(2));
        Self { level, noise: level - quantile(&mut known[..darker], 2.0 * ONE_DEVIATION) }
    }

    /// The median of the bricks around `home`.
    fn around(home: Home, bricks: &Bricks, grounds: &[Self]) -> Self {
        let near = offsets(1).filter_map(|offset| bricks.place(Home(home.0 + NEIGHBOURHOOD * offset)));
        let known = near.map(|brick| grounds[brick]).filter(|ground| !ground.level.is_nan());
        let (mut levels, mut noises): (Vec<f32>, Vec<f32>) = known.map(|own| (own.level, own.noise)).unzip();
        Self { level: quantile(&mut levels, 0.5), noise: quantile(&mut noises, 0.5) }
    }
}

impl Contrast {
    pub fn new(Volume { mut voxels, lattice }: Volume, frame: &Frame) -> Self {
        // Slices that lie far apart share too little to be blurred together.
        for axis in (0..3).filter(|&axis| lattice.sides[axis] < 2.5 * lattice.sides.min()) {
            voxels.blur(axis);
        }
        let own: Vec<Ground> = voxels.values.par_iter().map(Ground::of).collect();
        let grounds: Vec<Ground> = voxels.homes().par_iter().map(|&home| Ground::around(home, &voxels, &own)).collect();
        voxels.values.par_iter_mut().zip(&grounds).for_each(|(brick, ground)| {
            for value in brick {
                *value -= ground.level;
            }
        });
        Self {
            voxels,
            noise: grounds.iter().map(|ground| ground.noise).collect(),
            sides: (lattice.sides / frame.tolerance).cast(),
            origin: lattice.in_voxels(frame.soma).coords.cast(),
        }
    }

    fn in_voxels(&self, point: Point3<f32>) -> Point3<f32> {
        Point3::from(point.coords.component_div(&self.sides) + self.origin)
    }

    pub fn slot_at(&self, point: Point3<f32>) -> Option<Slot> {
        self.voxels.slot_at(self.in_voxels(point))
    }

    pub fn middle_of(&self, slot: Slot) -> Point3<f32> {
        Point3::from((self.voxels.voxel(slot).cast::<f32>() - self.origin).component_mul(&self.sides))
    }

    /// `None` where the image has nothing, or was not read.
    pub fn at(&self, point: Point3<f32>) -> Option<f32> {
        self.voxels.interpolated(self.in_voxels(point))
    }

    #[inline]
    pub fn noise_at(&self, slot: Slot) -> f32 {
        self.noise[slot.brick()]
    }
}
