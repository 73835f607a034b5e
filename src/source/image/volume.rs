//! The voxels near some cable, or a sample of all. They are read slice by slice, and the rest is never held.

use std::ops::Range;

use nalgebra::Vector3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Image;
use super::reader::{Region, Rows};
use crate::base::error::Error;
use crate::geometry::Point;
use crate::geometry::bricks::{Brick, Bricks, Home, SIDE, VOXELS};

/// A volume holds no more voxels than this, at four bytes each. Past it, they are made coarser.
const MOST_VOXELS: usize = 1 << 26;
/// A survey takes no more bricks than this.
const MOST_SURVEYED: usize = 1 << 14;
/// Bricks this many columns apart are read in one go, since a disk gives whole pages anyway.
const READ_TOGETHER: usize = 2048;

/// A part of an image, in voxels that are each the mean of a few of the image's.
pub(crate) struct Volume {
    pub voxels: Bricks,
    pub lattice: Lattice,
}

/// How a volume's voxels lie among the positions of an analysis.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lattice {
    /// Of one voxel.
    pub sides: Vector3<f64>,
    /// Where the position 0 lies, in voxels.
    pub origin: Vector3<f64>,
}

impl Lattice {
    /// Whole numbers are the middles of voxels.
    pub fn in_voxels(&self, point: Point) -> Point {
        Point::from(point.coords.component_div(&self.sides) + self.origin)
    }
}

/// How many of the image's columns, rows and slices make one voxel.
#[derive(Clone, Copy)]
struct Pooling([usize; 3]);

impl Image {
    /// All within `reach` of `places`, in voxels about as large as `grain` unless the image's are larger.
    ///
    /// `on_the_way` is told the share that has been read, and may end the reading.
    pub(crate) fn near(
        &self,
        places: impl Iterator<Item = Point> + Clone,
        reach: f64,
        grain: f64,
        on_the_way: &mut dyn FnMut(f64) -> Result<(), Error>,
    ) -> Result<Volume, Error> {
        let (step, size) = (self.step(), self.stack.layout.size());
        let mut grain = grain.max(step.min());
        let (pooling, homes) = loop {
            // A grain of just two voxels gives two in any unit.
            let pooling = Pooling([0, 1, 2].map(|axis| ((grain / step[axis] + 1e-6) as usize).clamp(1, size[axis])));
            match self.homes_near(places.clone(), reach, pooling) {
                Some(homes) => break (pooling, homes),
                None => grain *= 1.5,
            }
        };
        self.read_bricks(homes, pooling, on_the_way)
    }

    /// Bricks from all over the image, evenly spaced, in voxels like those of `near`.
    pub(crate) fn survey(
        &self,
        near: Lattice,
        on_the_way: &mut dyn FnMut(f64) -> Result<(), Error>,
    ) -> Result<Volume, Error> {
        let pooled: [usize; 3] = near.sides.component_div(&self.step()).map(|count| count.round() as usize).into();
        let size = self.stack.layout.size();
        let counts = [0, 1, 2].map(|axis| size[axis].div_ceil(pooled[axis] * SIDE));
        let taken = |stride: usize| counts.map(|count| ((count - 1) % stride / 2..count).step_by(stride));
        let mut stride = 1;
        while taken(stride).iter().map(|along| along.len() as f64).product::<f64>() > MOST_SURVEYED as f64 {
            stride += 1;
        }
        let [columns, rows, slices] = taken(stride);
        let mut homes = Vec::new();
        for z in slices {
            for y in rows.clone() {
                homes.extend(columns.clone().map(|x| Home(Vector3::new(x, y, z).cast())));
            }
        }
        self.read_bricks(homes, Pooling(pooled), on_the_way)
    }

    /// `homes` stand in the order of the file.
    fn read_bricks(
        &self,
        homes: Vec<Home>,
        pooling: Pooling,
        on_the_way: &mut dyn FnMut(f64) -> Result<(), Error>,
    ) -> Result<Volume, Error> {
        let size = self.stack.layout.size();
        let mut voxels = Bricks::new(homes);
        let homes = voxels.homes().to_vec();
        let mut reader = self.reader();
        let mut done = 0;
        for layer in homes.chunk_by(|a, b| a.0[2] == b.0[2]) {
            let regions = self.regions(layer, pooling);
            for depth in 0..SIDE {
                on_the_way((done * SIDE + depth * layer.len()) as f64 / (homes.len() * SIDE) as f64)?;
                let first = (layer[0].0[2] as usize * SIDE + depth) * pooling.0[2];
                let mut sheets = Vec::from_iter(reader.channels().map(|_| Sheet::new(layer, pooling)));
                for slice in first..(first + pooling.0[2]).min(size[2]) {
                    for (channel, sheet) in reader.channels().zip(&mut sheets) {
                        reader.read(slice, channel, &regions, self.placement.orientation, sheet)?;
                    }
                }
                for sheet in sheets {
                    sheet.add_to(&mut voxels.values[done..], depth);
                }
            }
            done += layer.len();
        }
        Ok(Volume { voxels, lattice: self.lattice(pooling) })
    }

    fn lattice(&self, Pooling(pooled): Pooling) -> Lattice {
        let pooled = Vector3::from(pooled.map(|count| count as f64));
        let origin = Vector3::from(self.placement.origin).add_scalar(0.5).component_div(&pooled).add_scalar(-0.5);
        Lattice { sides: self.step().component_mul(&pooled), origin }
    }

    /// In the order of the file; `None` if they are too many.
    fn homes_near(&self, places: impl Iterator<Item = Point>, reach: f64, pooling: Pooling) -> Option<Vec<Home>> {
        let (lattice, size) = (self.lattice(pooling), self.stack.layout.size());
        let (mut homes, mut last) = (FxHashSet::default(), None);
        for place in places {
            let middle = lattice.in_voxels(place);
            let ranges @ [columns, rows, slices] = &[0, 1, 2].map(|axis| {
                // However small `reach` is, there must be some ground to judge the cable against.
                let reach = (reach / lattice.sides[axis]).max(SIDE as f64 / 2.0);
                let count = size[axis].div_ceil(pooling.0[axis] * SIDE) as f64;
                let brick =
                    |voxel: f64, more: f64| (((voxel + 0.5) / SIDE as f64).floor() + more).clamp(0.0, count) as i32;
                brick(middle[axis] - reach, 0.0)..brick(middle[axis] + reach, 1.0)
            });
            if last.replace(ranges.clone()).as_ref() == Some(ranges) {
                continue;
            }
            for (z, y) in slices.clone().flat_map(|z| rows.clone().map(move |y| (z, y))) {
                homes.extend(columns.clone().map(|x| Home(Vector3::new(x, y, z))));
                if homes.len() * VOXELS > MOST_VOXELS {
                    return None;
                }
            }
        }
        let mut homes = Vec::from_iter(homes);
        homes.sort_unstable_by_key(|Home(own)| [own.z, own.y, own.x]);
        Some(homes)
    }

    /// The columns and rows of the image that the bricks of one layer cover.
    fn regions(&self, layer: &[Home], Pooling(pooled): Pooling) -> Vec<Region> {
        let size = self.stack.layout.size();
        let covered = |homes: &[Home], axis: usize| -> Range<usize> {
            let start = |brick: i32| (brick as usize * SIDE * pooled[axis]).min(size[axis]);
            start(homes[0].0[axis])..start(homes[homes.len() - 1].0[axis] + 1)
        };
        let is_close =
            |a: &Home, b: &Home| a.0[1] == b.0[1] && (b.0[0] - a.0[0] - 1) as usize * SIDE * pooled[0] <= READ_TOGETHER;
        let region = |homes: &[Home]| Region {
            rows: covered(homes, 1),
            columns: homes.chunk_by(|a, b| a.0[0] + 1 == b.0[0]).map(|run| covered(run, 0)).collect(),
        };
        let mut regions: Vec<Region> = layer.chunk_by(is_close).map(region).collect();
        if self.placement.orientation.is_flipped {
            regions.reverse();
        }
        regions
    }
}

/// One slice of the voxels of a layer of bricks, while it is being summed.
struct Sheet<'a> {
    layer: &'a [Home],
    pooling: Pooling,
    /// For each row of each brick: the sums of its voxels, and how many values each has.
    rows: Vec<[[f32; SIDE]; 2]>,
}

impl<'a> Sheet<'a> {
    fn new(layer: &'a [Home], pooling: Pooling) -> Self {
        Self { layer, pooling, rows: vec![[[0.0; SIDE]; 2]; layer.len() * SIDE] }
    }

    /// Raises the slice `depth` of the layer's `bricks` to its means.
    fn add_to(&self, bricks: &mut [Brick], depth: usize) {
        bricks.par_iter_mut().zip(self.rows.par_chunks(SIDE)).with_min_len(256).for_each(|(brick, rows)| {
            for (voxels, [sums, counts]) in brick[depth * SIDE * SIDE..].as_chunks_mut::<SIDE>().0.iter_mut().zip(rows)
            {
                // `max` passes over NaN, which is the mean of no values.
                *voxels = std::array::from_fn(|x| voxels[x].max(sums[x] / counts[x]));
            }
        });
    }
}

impl Rows for Sheet<'_> {
    fn add_row(&mut self, [mut column, row, _]: [usize; 3], mut values: &[f32]) {
        let Pooling([across, down, _]) = self.pooling;
        let (width, y) = (across * SIDE, row / down);
        let home = [y / SIDE, column / width].map(|along| along as i32);
        // A row lies within a run of bricks, which follow each other.
        let first = self.layer.partition_point(|own| [own.0[1], own.0[0]] < home);
        column %= width;
        for [sums, counts] in self.rows[first * SIDE + y % SIDE..].iter_mut().step_by(SIDE) {
            let own = values.split_off(..values.len().min(width - column)).unwrap_or_default();
            let mut add = |x: usize, value: f32| {
                sums[x] += if value.is_finite() { value } else { 0.0 };
                counts[x] += f32::from(value.is_finite());
            };
            match <[f32; SIDE]>::try_from(own) {
                // The usual case, of which the compiler does all eight at once.
                Ok(whole) if across == 1 => (0..SIDE).for_each(|x| add(x, whole[x])),
                _ => own.iter().zip(column as u32..).for_each(|(&value, at)| add((at / across as u32) as usize, value)),
            }
            if values.is_empty() {
                return;
            }
            column = 0;
        }
    }
}
