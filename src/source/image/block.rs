//! A part of the image in memory, and the pictures that are made from it.

use std::ops::Range;

use nalgebra::Vector3;
use rayon::prelude::*;

use super::reader::Rows;
use crate::geometry::{Bounds, Point, Segment};

/// A picture has no more pixels along a side, and a ray no more samples.
const MOST_PIXELS: f64 = 640.0;
const MOST_SAMPLES: f64 = 96.0;
/// The depth of a slab is found once for a square of this many pixels a side.
const PATCH: usize = 4;

/// The voxels of one box.
#[derive(Debug, Clone)]
pub struct Block {
    /// The image's columns, rows and slices that it covers.
    pub(super) ranges: [Range<usize>; 3],
    /// How many of those make one value.
    pub(super) pooled: [usize; 3],
    pub(crate) size: [usize; 3],
    /// As the image has them, and minus infinity where it has none. x runs fastest.
    pub(crate) values: Vec<f32>,
    /// The value that is level 0, and the levels to one unit of value.
    black: f32,
    gain: f32,
    /// Whether any voxel is at level 0, which else stands for none.
    has_black: bool,
    /// Of one voxel of the image.
    step: Vector3<f64>,
    /// The voxel whose position is 0.
    pub(super) origin: [f64; 3],
    pub(super) is_projection: bool,
}

/// How finely a block holds its box.
#[derive(Clone, Copy)]
pub(super) struct Grain {
    /// Along each axis, voxels are pooled up to this length.
    pub lengths: Vector3<f64>,
    /// They are pooled further until there are no more values than this.
    pub most: usize,
}

impl Grain {
    pub fn finest(most: usize) -> Self {
        Self { lengths: Vector3::zeros(), most }
    }
}

/// The brightest voxel along each ray through a slab.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Slab {
    /// Columns and rows.
    pub size: [usize; 2],
    /// Row by row from the top.
    pub values: Vec<u16>,
    /// The top left corner, and the ways from it along the top and down the left side.
    pub corner: Point,
    /// See `corner`.
    pub sides: [Vector3<f64>; 2],
}

impl Block {
    /// Dark all over.
    pub(super) fn blank(ranges: [Range<usize>; 3], step: Vector3<f64>, grain: Grain, is_projection: bool) -> Self {
        let mut pooled =
            [0, 1, 2].map(|axis| ((grain.lengths[axis] / step[axis]) as usize).min(ranges[axis].len()).max(1));
        let size = |pooled: [usize; 3]| [0, 1, 2].map(|axis| ranges[axis].len().div_ceil(pooled[axis]));
        while size(pooled).iter().product::<usize>() > grain.most {
            let fineness = |axis: &usize| pooled[*axis] as f64 * step[*axis];
            let finest =
                (0..3).filter(|&axis| size(pooled)[axis] > 1).min_by(|a, b| fineness(a).total_cmp(&fineness(b)));
            pooled[finest.unwrap_or(0)] += 1;
        }
        let size = size(pooled);
        let values = vec![f32::NEG_INFINITY; size.iter().product()];
        Self {
            values,
            black: 0.0,
            gain: 1.0,
            has_black: true,
            ranges,
            pooled,
            size,
            step,
            origin: [0.0; 3],
            is_projection,
        }
    }

    /// Call once it is filled. Whole numbers stay as they are if they fit into 16 bits, and others are stretched to fit.
    pub(super) fn choose_levels(&mut self, are_whole: bool) {
        let darkest = self.values.iter().copied().filter(|value| value.is_finite()).fold(f32::MAX, f32::min);
        let lowest = darkest.min(0.0);
        let (range, most) = (self.brightest().unwrap_or(0.0) - lowest, f32::from(u16::MAX));
        (self.black, self.gain) = (lowest, if range <= 0.0 || are_whole && range <= most { 1.0 } else { most / range });
        self.has_black = self.level(darkest) == 0;
    }

    pub(super) fn brightest(&self) -> Option<f32> {
        self.values.iter().copied().reduce(f32::max)
    }

    /// The voxel that `point` lies in; `None` outside the block. Values that 16 bits cannot hold are shifted and
    /// stretched, alike throughout the block.
    #[inline]
    pub fn at(&self, point: Point) -> Option<u16> {
        self.value_at(self.place_of(point)).map(|value| self.level(value))
    }

    /// The sides of one value.
    pub(crate) fn cell(&self) -> Vector3<f64> {
        self.step.component_mul(&Vector3::from(self.pooled.map(|count| count as f64)))
    }

    /// Undoes [`Self::place_of`].
    pub(crate) fn position_of(&self, place: Point) -> Point {
        let corner = Vector3::from([0, 1, 2].map(|axis| self.ranges[axis].start as f64 - 0.5 - self.origin[axis]));
        Point::from(place.coords.component_mul(&self.cell()) + corner.component_mul(&self.step))
    }

    /// The values that `bounds` touch, pooled further until they are no more than `most`. It has no levels.
    pub(crate) fn part(&self, bounds: Bounds, most: usize) -> Self {
        let [low, high] = [bounds.min, bounds.max].map(|corner| self.place_of(corner));
        let within = |axis: usize, place: f64| (place.max(0.0) as usize).min(self.size[axis]);
        let cells = [0, 1, 2].map(|axis| within(axis, low[axis])..within(axis, high[axis] + 1.0));
        // Each of this block's values counts as one voxel of the part.
        let mut part = Self::blank(cells.clone(), self.cell(), Grain::finest(most), self.is_projection);
        let zero = self.place_of(Point::origin());
        part.origin = [0, 1, 2].map(|axis| zero[axis] - 0.5);
        let [columns, rows, slices] = cells;
        for (slice, row) in slices.flat_map(|slice| rows.clone().map(move |row| (slice, row))) {
            let line = (slice * self.size[1] + row) * self.size[0];
            part.add_row([columns.start, row, slice], &self.values[line..][columns.clone()]);
        }
        part
    }

    /// In values from the block's corner.
    #[inline]
    pub(crate) fn place_of(&self, point: Point) -> Point {
        let along = |axis: usize| {
            let voxel = point[axis] / self.step[axis] + self.origin[axis] + 0.5 - self.ranges[axis].start as f64;
            voxel / self.pooled[axis] as f64
        };
        Point::new(along(0), along(1), if self.is_projection { 0.0 } else { along(2) })
    }

    #[inline]
    pub(crate) fn value_at(&self, place: Point) -> Option<f32> {
        let index =
            |axis: usize| (0.0..self.size[axis] as f64).contains(&place[axis]).then_some(place[axis] as u32 as usize);
        self.values.get((index(2)? * self.size[1] + index(1)?) * self.size[0] + index(0)?).copied()
    }

    #[inline]
    fn level(&self, value: f32) -> u16 {
        ((value - self.black) * self.gain) as u16
    }

    /// Undoes [`Self::level`].
    pub(super) fn value_of(&self, level: u16) -> f32 {
        if level == 0 && !self.has_black { f32::NEG_INFINITY } else { f32::from(level) / self.gain + self.black }
    }

    /// What lies within `margin` of `lines`, seen with the unit vectors `right` and `up`.
    ///
    /// The slab is `depth` thick, and bends to keep the nearest line in its middle. A flat one would lose a long path, and
    /// a thick one would show what only passes in front of it.
    pub fn slab(&self, lines: &[&[Point]], [right, up]: [Vector3<f64>; 2], margin: f64, depth: f64) -> Slab {
        let toward = right.cross(&up);
        let turned =
            |point: &Point| Point::new(right.dot(&point.coords), -up.dot(&point.coords), toward.dot(&point.coords));
        let steps = lines.iter().flat_map(|line| line.windows(2));
        let guides: Vec<[Point; 2]> = steps.map(|ends| [turned(&ends[0]), turned(&ends[1])]).collect();
        let corners = guides.iter().flatten().map(|&end| (end, end)).reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1)));
        let (low, high) = corners.unwrap_or_default();
        let (start, extent) = (low - Vector3::repeat(margin), high - low + Vector3::repeat(2.0 * margin));
        let finest = self.cell().min();
        let pixel = (0.5 * finest).max(extent.xy().max() / MOST_PIXELS);
        let size = [0, 1].map(|axis| (extent[axis] / pixel) as usize + 1);
        let samples = if self.is_projection { 1.0 } else { (depth / finest).clamp(1.0, MOST_SAMPLES).ceil() };
        let back = |x: f64, y: f64, z: f64| Point::from(right * x - up * y + toward * z);
        let stride = self.place_of(Point::from(toward * depth / samples)) - self.place_of(Point::origin());

        let mut values = vec![0; size[0] * size[1]];
        values.par_chunks_mut(PATCH * size[0]).enumerate().for_each(|(band, values)| {
            let place = |column: usize, row: usize| {
                (start.x + (column as f64 + 0.5) * pixel, start.y + ((band * PATCH + row) as f64 + 0.5) * pixel)
            };
            let middle = |column: usize| middle_depth(&guides, place(column + PATCH / 2, PATCH / 2));
            let middles: Vec<f64> = (0..size[0]).step_by(PATCH).map(middle).collect();
            for (index, value) in values.iter_mut().enumerate() {
                let (x, y) = place(index % size[0], index / size[0]);
                let middle = back(x, y, middles[index % size[0] / PATCH]);
                let first = self.place_of(middle + toward * depth * (0.5 / samples - 0.5));
                let ray = (0..samples as u32).filter_map(|sample| self.value_at(first + stride * f64::from(sample)));
                *value = self.level(ray.fold(f32::NEG_INFINITY, |most, own| if own > most { own } else { most }));
            }
        });
        let sides = [right * pixel * size[0] as f64, -up * pixel * size[1] as f64];
        Slab { size, values, corner: back(start.x, start.y, low.z.midpoint(high.z)), sides }
    }
}

impl Rows for Block {
    fn add_row(&mut self, start: [usize; 3], values: &[f32]) {
        let [first, row, slice] = [0, 1, 2].map(|axis| start[axis] - self.ranges[axis].start);
        let line = (slice / self.pooled[2] * self.size[1] + row / self.pooled[1]) * self.size[0];
        if self.pooled[0] == 1 {
            // The usual case, of which the compiler does several at once.
            for (own, &value) in self.values[line + first..].iter_mut().zip(values) {
                *own = if value > *own && value < f32::INFINITY { value } else { *own };
            }
            return;
        }
        let (head, rest) = values.split_at((first.next_multiple_of(self.pooled[0]) - first).min(values.len()));
        let groups = Some(head).filter(|head| !head.is_empty()).into_iter().chain(rest.chunks(self.pooled[0]));
        for (own, group) in self.values[line + first / self.pooled[0]..].iter_mut().zip(groups) {
            *own = group.iter().filter(|value| value.is_finite()).fold(*own, |most, value| value.max(most));
        }
    }
}

/// The depth of the guides' point that is nearest on the picture.
fn middle_depth(guides: &[[Point; 2]], (x, y): (f64, f64)) -> f64 {
    let (place, flat) = (Point::new(x, y, 0.0), |end: Point| Point::new(end.x, end.y, 0.0));
    let measured = guides.iter().map(|&[from, to]| {
        let segment = Segment { from: flat(from), to: flat(to) };
        (segment.distance_squared(&place), from.z + (to.z - from.z) * segment.foot(&place))
    });
    measured.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, depth)| depth)
}

impl Slab {
    /// Grey levels, row by row. The background is black, and the brightest hundredth white.
    ///
    /// A `gain` above 1 brings out faint cable, at the cost of the bright.
    pub fn greys(&self, gain: f32) -> Vec<u8> {
        let mut sorted = self.values.clone();
        sorted.sort_unstable();
        let level =
            |share: f32| sorted.get((share * sorted.len() as f32) as usize).map_or(0.0, |&value| f32::from(value));
        // Where the picture reaches past the image it has zeros, which are no background.
        let outside = sorted.partition_point(|&value| value == 0) as f32 / sorted.len() as f32;
        let black = if outside < 0.6 { level(outside + 0.2 * (1.0 - outside)) } else { 0.0 };
        let white = level(0.995).max(black + 1.0);
        let grey = |value: u16| (gain * (f32::from(value) - black) / (white - black)).clamp(0.0, 1.0).powf(0.7);
        self.values.iter().map(|&value| (255.0 * grey(value)) as u8).collect()
    }
}
