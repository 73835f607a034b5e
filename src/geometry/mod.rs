//! Points, boxes and the two spatial indexes.

mod grid;
mod polyline;
mod segments;

pub(crate) use grid::Grid;
pub(crate) use polyline::simplified;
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
