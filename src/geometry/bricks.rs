//! A sparse grid of voxels, held in small cubes. A voxel that is in no cube is unknown, which is NaN.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The voxels along the side of a brick.
pub(crate) const SIDE: usize = 8;
pub(crate) const VOXELS: usize = SIDE * SIDE * SIDE;

/// Column, row and slice.
pub(crate) type Voxel = Vector3<i32>;

/// A brick's place: the column, row and slice of its first voxel, each divided by [`SIDE`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Home(pub Vector3<i32>);

/// Where a voxel is held.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(u32);

/// Columns run fastest, and slices slowest.
pub(crate) type Brick = [f32; VOXELS];

pub(crate) struct Bricks {
    homes: Vec<Home>,
    places: FxHashMap<Home, u32>,
    /// In the order of `homes`.
    pub values: Vec<Brick>,
}

impl Home {
    #[inline]
    fn of(voxel: Voxel) -> Self {
        Self(voxel.map(|along| along.div_euclid(SIDE as i32)))
    }
}

impl Hash for Home {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64((self.0.z as u64) << 42 ^ (self.0.y as u64) << 21 ^ self.0.x as u64);
    }
}

impl Slot {
    #[inline]
    fn new(brick: usize, voxel: Voxel) -> Self {
        let within = |along: i32| along.rem_euclid(SIDE as i32) as usize;
        Self((((brick * SIDE + within(voxel.z)) * SIDE + within(voxel.y)) * SIDE + within(voxel.x)) as u32)
    }

    /// `offset` must not lead out of its brick.
    #[inline]
    fn moved(self, offset: Vector3<i32>) -> Self {
        Self(self.0.wrapping_add_signed((offset.z * SIDE as i32 + offset.y) * SIDE as i32 + offset.x))
    }

    /// Those of the brick at this place in [`Bricks::values`].
    pub fn all_in(brick: usize) -> impl Iterator<Item = Self> {
        (brick * VOXELS..(brick + 1) * VOXELS).map(|slot| Self(slot as u32))
    }

    /// Its brick's place in [`Bricks::values`].
    #[inline]
    pub fn brick(self) -> usize {
        self.0 as usize / VOXELS
    }
}

/// A number for each slot, which is `u32::MAX` at first. Only bricks that are written to take memory.
pub(crate) struct PerSlot(Vec<Option<Box<[u32; VOXELS]>>>);

impl PerSlot {
    pub fn new(bricks: &Bricks) -> Self {
        Self(vec![None; bricks.homes.len()])
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> u32 {
        self.0[slot.brick()].as_ref().map_or(u32::MAX, |brick| brick[slot.0 as usize % VOXELS])
    }

    #[inline]
    pub fn entry(&mut self, slot: Slot) -> &mut u32 {
        &mut self.0[slot.brick()].get_or_insert_with(|| Box::new([u32::MAX; VOXELS]))[slot.0 as usize % VOXELS]
    }
}

/// The 26 voxels that touch one.
pub(crate) struct Neighbours {
    pub offsets: [Vector3<i32>; 26],
}

impl Neighbours {
    pub fn new() -> Self {
        let all = Vec::from_iter(offsets(1).filter(|own| *own != Vector3::zeros()));
        Self { offsets: std::array::from_fn(|place| all[place]) }
    }

    /// In the order of `offsets`.
    #[inline]
    pub fn of(&self, slot: Slot, bricks: &Bricks) -> [Option<Slot>; 26] {
        let voxel = bricks.voxel(slot);
        if is_within(voxel, 1..SIDE as i32 - 1) {
            return self.offsets.map(|offset| Some(slot.moved(offset)));
        }
        self.offsets.map(|offset| bricks.slot_near(voxel + offset, slot))
    }
}

/// Whether `voxel` lies within `range` of its own brick, along each axis.
#[inline]
fn is_within(voxel: Voxel, range: Range<i32>) -> bool {
    voxel.iter().all(|along| range.contains(&along.rem_euclid(SIDE as i32)))
}

/// Every offset of at most `reach` along each axis, the zero one included.
pub(crate) fn offsets(reach: i32) -> impl Iterator<Item = Vector3<i32>> + Clone {
    let range = move || -reach..reach + 1;
    range().flat_map(move |z| range().flat_map(move |y| range().map(move |x| Vector3::new(x, y, z))))
}

/// `floor`, which is slow on processors without SSE4. A point far outside stays where one more does not overflow.
#[inline]
fn below(along: f32) -> i32 {
    let along = along.clamp(-1e9, 1e9);
    along as i32 - i32::from(along < (along as i32) as f32)
}

impl Bricks {
    /// With every voxel unknown.
    pub fn new(homes: Vec<Home>) -> Self {
        let places = homes.iter().copied().zip(0..).collect();
        Self { values: homes.par_iter().map(|_| [f32::NAN; VOXELS]).collect(), homes, places }
    }

    pub fn homes(&self) -> &[Home] {
        &self.homes
    }

    /// Where the brick at `home` stands in `homes` and `values`.
    #[inline]
    pub fn place(&self, home: Home) -> Option<usize> {
        self.places.get(&home).map(|&place| place as usize)
    }

    #[inline]
    pub fn slot(&self, voxel: Voxel) -> Option<Slot> {
        self.place(Home::of(voxel)).map(|brick| Slot::new(brick, voxel))
    }

    /// The same, but faster for a voxel in the brick of `near`.
    #[inline]
    pub fn slot_near(&self, voxel: Voxel, near: Slot) -> Option<Slot> {
        if Home::of(voxel) == self.homes[near.brick()] {
            Some(Slot::new(near.brick(), voxel))
        } else {
            self.slot(voxel)
        }
    }

    #[inline]
    pub fn voxel(&self, slot: Slot) -> Voxel {
        let (at, side) = (slot.0 as i32, SIDE as i32);
        self.homes[slot.brick()].0 * side + Vector3::new(at % side, at / side % side, at / side / side % side)
    }

    #[inline]
    pub fn value(&self, slot: Slot) -> f32 {
        self.values[slot.brick()][slot.0 as usize % VOXELS]
    }

    /// The voxel that `point` lies in. Whole numbers are the middles of voxels.
    #[inline]
    pub fn slot_at(&self, point: Point3<f32>) -> Option<Slot> {
        self.slot(point.coords.map(|along| below(along + 0.5)))
    }

    /// Linearly between the known ones of the eight voxels around `point`; `None` if those have under half the weight.
    pub fn interpolated(&self, point: Point3<f32>) -> Option<f32> {
        let (near, first) = (self.slot_at(point)?, point.coords.map(below));
        let ahead = point.coords - first.cast::<f32>();
        let step = |corner: usize| Vector3::new(corner & 1, corner >> 1 & 1, corner >> 2).cast::<i32>();
        let values: [f32; 8] = if is_within(first, 0..SIDE as i32 - 1) {
            let slot = Slot::new(near.brick(), first);
            std::array::from_fn(|corner| self.value(slot.moved(step(corner))))
        } else {
            std::array::from_fn(|corner| {
                self.slot_near(first + step(corner), near).map_or(f32::NAN, |slot| self.value(slot))
            })
        };
        let [x, y, z] = <[f32; 3]>::from(ahead).map(|along| [1.0 - along, along]);
        let (mut sum, mut weights) = (0.0, 0.0);
        for (corner, value) in values.into_iter().enumerate().filter(|(_, value)| value.is_finite()) {
            let weight = x[corner & 1] * y[corner >> 1 & 1] * z[corner >> 2];
            sum += weight * value;
            weights += weight;
        }
        (weights >= 0.5).then(|| sum / weights)
    }

    /// Gives each voxel half its own value and a quarter of each neighbour's along `axis`. It stands in for an unknown one.
    pub fn blur(&mut self, axis: usize) {
        let stride = SIDE.pow(axis as u32);
        // The first voxel of each line of a brick along the axis.
        let starts: Vec<usize> = (0..VOXELS).filter(|at| (at / stride).is_multiple_of(SIDE)).collect();
        let face = |home: Home, step: i32| -> [f32; SIDE * SIDE] {
            let beside = self.place(Home(home.0 + Vector3::ith(axis, step)));
            let depth = if step < 0 { (SIDE - 1) * stride } else { 0 };
            std::array::from_fn(|line| beside.map_or(f32::NAN, |brick| self.values[brick][starts[line] + depth]))
        };
        let faces: Vec<_> = self.homes.par_iter().map(|&home| [face(home, -1), face(home, 1)]).collect();
        self.values.par_iter_mut().zip(faces).for_each(|(brick, [before, after])| {
            for (line, &start) in starts.iter().enumerate() {
                let mut previous = before[line];
                for step in 0..SIDE {
                    let at = start + step * stride;
                    let (own, next) = (brick[at], if step + 1 < SIDE { brick[at + stride] } else { after[line] });
                    let known = |value: f32| if value.is_nan() { own } else { value };
                    brick[at] = 0.5 * own + 0.25 * (known(previous) + known(next));
                    previous = own;
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eight bricks around the origin, each voxel with its `value`.
    fn filled(value: impl Fn(Voxel) -> f32) -> Bricks {
        let mut bricks = Bricks::new(offsets(1).filter(|home| home.max() <= 0).map(Home).collect());
        for at in 0..bricks.values.len() * VOXELS {
            bricks.values[at / VOXELS][at % VOXELS] = value(bricks.voxel(Slot(at as u32)));
        }
        bricks
    }

    #[test]
    fn a_blur_is_the_plain_one_across_bricks_and_at_their_edges() {
        let value = |voxel: Voxel| (voxel.dot(&Vector3::new(7, 31, 101)).pow(2) % 97) as f32;
        for axis in 0..3 {
            let mut bricks = filled(value);
            bricks.blur(axis);
            for voxel in offsets(SIDE as i32).filter(|voxel| voxel.max() < SIDE as i32) {
                let beside = |step| value((voxel + Vector3::ith(axis, step)).map(|along| along.clamp(-8, 7)));
                assert_eq!(bricks.value(bricks.slot(voxel).unwrap()), (beside(-1) + 2.0 * beside(0) + beside(1)) / 4.0);
            }
        }
    }

    #[test]
    fn neighbours_are_the_slots_of_the_voxels_beside() {
        let (bricks, neighbours) = (filled(|_| 0.0), Neighbours::new());
        for slot in (0..(bricks.values.len() * VOXELS) as u32).map(Slot) {
            let plain = neighbours.offsets.map(|offset| bricks.slot(bricks.voxel(slot) + offset));
            assert_eq!(neighbours.of(slot, &bricks), plain);
        }
    }

    #[test]
    fn interpolation_gives_a_slope_back_and_nothing_outside() {
        let slope = Vector3::new(1.0, -2.0, 3.0);
        let bricks = filled(|voxel| voxel.cast::<f32>().dot(&slope));
        for point in [[-0.25, -0.5, -0.75], [3.5, -7.25, 0.0], [-8.0, 6.75, 2.5]].map(Point3::from) {
            assert!((bricks.interpolated(point).unwrap() - point.coords.dot(&slope)).abs() < 1e-4);
        }
        assert_eq!([7.6, -1e30, f32::INFINITY].map(|x| bricks.interpolated(Point3::new(x, 0.0, 0.0))), [None; 3]);
    }
}
