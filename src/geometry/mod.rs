//! Points, boxes, the two spatial indexes, and a sparse grid of voxels.

pub(crate) mod bricks;
mod grid;
mod polyline;
mod segments;

pub(crate) use grid::Grid;
use nalgebra::{Matrix3, Vector3};
pub(crate) use polyline::{corners, length, resampled};
pub(crate) use segments::{Segment, SegmentIndex};

/// A position in the user's frame.
pub type Point = nalgebra::Point3<f64>;

/// An axis-aligned box.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    /// The corner with the smallest coordinates.
    pub min: Point,
    /// The corner with the largest coordinates.
    pub max: Point,
}

impl Bounds {
    /// The smallest box around `points`; `None` if there are none.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    /// The smallest box around both.
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    /// The middle, which is the 1-center of each coordinate.
    pub fn middle(&self) -> Point {
        nalgebra::center(&self.min, &self.max)
    }

    /// The distance between opposite corners.
    pub fn diagonal(&self) -> f64 {
        (self.max - self.min).norm()
    }

    pub(crate) fn distance(&self, point: &Point) -> f64 {
        (point.sup(&self.min).inf(&self.max) - point).norm()
    }
}

/// How far `points` stray from the straight line that fits them best, as a root mean square.
pub(crate) fn breadth(points: &[Point]) -> f64 {
    let count = points.len().max(1) as f64;
    let middle = points.iter().map(|point| point.coords).sum::<Vector3<f64>>() / count;
    let offsets = points.iter().map(|point| point.coords - middle);
    let moments = offsets.map(|offset| offset * offset.transpose()).sum::<Matrix3<f64>>() / count;
    (moments.trace() - moments.symmetric_eigenvalues().max()).max(0.0).sqrt()
}
