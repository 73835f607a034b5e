//! The whole image in bounded memory, and any part of it in full.

use nalgebra::Vector3;

use super::block::Grain;
use super::{Block, Image, MOST_VOXELS, Projection};
use crate::base::error::Problem;
use crate::geometry::{Bounds, Point};

/// At four bytes each. A larger image keeps the brightest of each few voxels.
const MOST_IN_OVERVIEW: usize = 1 << 25;
/// A copy with no more than this is projected while the view turns.
const MOST_IN_GLIMPSE: usize = 1 << 21;
/// The brightest of a picture is found from about this many values, and its ground from this many.
const JUDGED_FOR_TOP: usize = 1 << 18;
const JUDGED_FOR_GROUND: usize = 1 << 12;
/// The share of a picture that is darker than its ground. Neurites cover far less than the rest.
const GROUND: f32 = 0.3;
/// White is at least this many times as bright as the usual neurite, so that cable shows on one that saturated the camera.
const HEADROOM: f32 = 1.4;

/// An image, and a copy of it in memory that may be coarser.
#[derive(Debug)]
pub struct Overview {
    image: Image,
    pub(crate) whole: Block,
    glimpse: Block,
    /// Of the projection along z.
    pub levels: Levels,
}

/// How bright an image is, in its own values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Levels {
    /// Where there is no neurite.
    pub ground: f32,
    /// Along the neuron. It is above `ground`.
    pub usual: f32,
    /// What is shown white: the brightest, but for a few stray pixels. It is above `usual`.
    pub top: f32,
}

/// The value that each of `shares` of the finite `values` lie below; 0 if there are none.
fn quantiles<const N: usize>(values: &[f32], most_judged: usize, shares: [f32; N]) -> [f32; N] {
    // An odd stride meets every column.
    let judged = values.iter().copied().step_by((values.len() / most_judged) | 1);
    let mut sorted: Vec<f32> = judged.filter(|value| value.is_finite()).collect();
    sorted.sort_unstable_by(f32::total_cmp);
    shares.map(|share| sorted.get((share * sorted.len() as f32) as usize).copied().unwrap_or(0.0))
}

impl Block {
    /// The value of its ground, of which most of a stack consists.
    pub(crate) fn median(&self) -> f32 {
        quantiles(&self.values, JUDGED_FOR_GROUND, [0.5])[0]
    }
}

impl Levels {
    /// Of `picture`. `on_cable` has the image's values along the neuron, and may be empty.
    pub fn of(picture: &Projection, on_cable: &[f32]) -> Self {
        let [ground, bright, top] = quantiles(&picture.values, JUDGED_FOR_TOP, [GROUND, 0.99, 0.9999]);
        let [on_cable] = if on_cable.is_empty() { [ground] } else { quantiles(on_cable, JUDGED_FOR_GROUND, [0.5]) };
        // Tracings that miss the signal say nothing of it.
        let usual = [on_cable, bright, top].into_iter().find(|&level| level > ground);
        let usual = usual.unwrap_or(ground + ground.abs().max(1.0));
        Self { ground, usual, top: top.max(ground + HEADROOM * (usual - ground)) }
    }

    /// Grey levels for `picture`, with `None` where it misses the image.
    ///
    /// The curve multiplies the odds of the share from ground to top, so it rises all the way and nothing saturates.
    /// At a `gain` of 1 the usual neurite is at least half white.
    pub fn greys(&self, picture: &Projection, gain: f32) -> Vec<Option<u8>> {
        // A thin slab has a darker ground than the whole depth.
        let black = quantiles(&picture.values, JUDGED_FOR_GROUND, [GROUND])[0].min(self.ground);
        let share = |value: f32| ((value - black) / (self.top - black)).clamp(0.0, 1.0);
        let half_white = (share(self.usual) / (1.0 - share(self.usual))).min(1.0) / gain;
        let grey = |share: f32| (255.0 * share / (share + half_white * (1.0 - share)) + 0.5) as u8;
        picture.values.iter().map(|&value| value.is_finite().then(|| grey(share(value)))).collect()
    }
}

impl Overview {
    /// Reads all of `image` once. `cable` has places on the neuron.
    ///
    /// `goes_on` is told the share that has been read. If it says no, the rest stays dark.
    pub fn read(image: Image, cable: &[Point], goes_on: &mut dyn FnMut(f64) -> bool) -> Result<Self, Problem> {
        Self::read_at_most(MOST_IN_OVERVIEW, image, cable, goes_on)
    }

    pub(crate) fn read_at_most(
        most: usize,
        image: Image,
        cable: &[Point],
        goes_on: &mut dyn FnMut(f64) -> bool,
    ) -> Result<Self, Problem> {
        let mut whole = image.blank(image.bounds(), Grain::finest(most));
        image.reader().fill(&mut whole, image.placement.orientation, goes_on)?;
        let on_cable: Vec<f32> = cable.iter().filter_map(|&point| whole.value_at(whole.place_of(point))).collect();
        let (levels, glimpse) =
            (Levels::of(&whole.project(Vector3::z()), &on_cable), whole.part(image.bounds(), MOST_IN_GLIMPSE));
        Ok(Self { image, whole, glimpse, levels })
    }

    /// What it was read from.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// All of it from the direction `toward`, coarsely and at once.
    pub fn project(&self, toward: Vector3<f64>) -> Projection {
        self.glimpse.project(toward)
    }

    /// What lies within `bounds`, as finely as a screen can show whose pixels are `pixel` long.
    pub fn detail(
        &self,
        bounds: Bounds,
        toward: Vector3<f64>,
        pixel: f64,
        goes_on: &mut dyn FnMut(f64) -> bool,
    ) -> Result<Projection, Problem> {
        // Along an axis that is seen end on, one value will do.
        let lengths = toward.map(|along| if along.abs() > 1.0 - 1e-6 { f64::INFINITY } else { pixel });
        let (cell, whole) = (self.whole.cell(), self.image.bounds());
        let is_fine_enough = |axis: usize| {
            let is_spanned = bounds.min[axis] <= whole.min[axis] && bounds.max[axis] >= whole.max[axis];
            // A pooled value has voxels from beyond the bounds too, which matters where those are a few slices.
            let is_wide = is_spanned || axis < 2;
            self.whole.pooled[axis] == 1 || is_wide && cell[axis] <= 1.5 * lengths[axis]
        };
        if (0..3).all(is_fine_enough) {
            return Ok(self.whole.part(bounds, MOST_IN_OVERVIEW).project(toward));
        }
        let mut block = self.image.blank(bounds, Grain { lengths, most: MOST_VOXELS });
        self.image.reader().fill(&mut block, self.image.placement.orientation, goes_on)?;
        Ok(block.project(toward))
    }

    /// No more than `most` values of what lies within `bounds`, without a long wait for the disk.
    pub(crate) fn part(&self, bounds: Bounds, most: usize) -> Result<Block, Problem> {
        const READ_AT_ONCE: f64 = 4e6;
        let voxels = (bounds.max - bounds.min).component_div(&self.image.step()).add_scalar(1.0).product();
        if self.whole.pooled == [1; 3] || voxels > READ_AT_ONCE {
            return Ok(self.whole.part(bounds, most));
        }
        let mut block = self.image.blank(bounds, Grain::finest(most));
        self.image.reader().fill(&mut block, self.image.placement.orientation, &mut |_| true)?;
        Ok(block)
    }
}
