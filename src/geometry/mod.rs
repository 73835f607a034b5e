//! Points, boxes and the two spatial indexes.

mod grid;
mod segments;

pub(crate) use grid::Grid;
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

/// `f64::max` without its care for NaN, which makes it one instruction.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The `share` quantile of ascending values, interpolated as NumPy and R do; 0 if there are none.
pub(crate) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return 0.0 };
    let at = share * last as f64;
    let (below, above) = (sorted[at.floor() as usize], sorted[at.ceil() as usize]);
    below + (above - below) * at.fract()
}

pub(crate) fn ascending(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    let count = values.len();
    if count == 0 {
        return 0.0;
    }
    let (lower, &mut middle, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    if count % 2 == 1 { middle } else { lower.iter().copied().fold(f64::MIN, f64::max).midpoint(middle) }
}

/// `part / whole`, or 0 where there is no whole.
pub(crate) fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole + 0.0 } else { 0.0 }
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    share(sum, count)
}

/// `count` places spread evenly along consecutive lengths: which length, and how far through it.
pub(crate) fn spread(lengths: impl Iterator<Item = f64> + Clone, count: usize) -> Vec<(usize, f64)> {
    let gap = lengths.clone().sum::<f64>() / count as f64;
    let mut places = Vec::with_capacity(count);
    let mut ahead = gap / 2.0;
    for (index, length) in lengths.enumerate() {
        while ahead < length && places.len() < count {
            places.push((index, ahead / length));
            ahead += gap;
        }
        ahead -= length;
    }
    places
}

/// A number in three significant digits or so, for people.
pub fn brief(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        ..1e-3 | 1e7.. => format!("{value:.2e}"),
        size => format!("{value:.*}", (2 - size.log10().floor() as i32).max(0) as usize),
    }
}
