//! The simple ways in which one file's frame differs from another's.

use std::fmt;

use crate::base::numbers::brief;
use crate::geometry::Point;

const AXES: [&str; 3] = ["x", "y", "z"];

/// Swaps axes, then scales and mirrors each, then shifts.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Transform {
    /// The old axis that becomes each new one; 0 is x.
    pub axes: [usize; 3],
    /// The factor along each new axis. A negative one mirrors it.
    pub scale: [f64; 3],
    /// Added last.
    pub shift: [f64; 3],
}

impl Transform {
    pub(crate) const NONE: Self = Self { axes: [0, 1, 2], scale: [1.0; 3], shift: [0.0; 3] };

    /// Where `point` goes.
    pub fn apply(&self, point: Point) -> Point {
        Point::from([0, 1, 2].map(|axis| self.scale[axis] * point[self.axes[axis]] + self.shift[axis]))
    }

    /// Where `point` came from.
    pub(crate) fn undo(&self, point: Point) -> Point {
        let mut old = Point::origin();
        for axis in 0..3 {
            old[self.axes[axis]] = (point[axis] - self.shift[axis]) / self.scale[axis];
        }
        old
    }

    /// The same swaps and factors, with the shift that takes `from` to `to`.
    pub(crate) fn taking(self, from: Point, to: Point) -> Self {
        Self { shift: (to - Self { shift: [0.0; 3], ..self }.apply(from)).into(), ..self }
    }

    /// The middle one of its three factors, which is the best guess at what it does to a radius.
    pub(crate) fn stretch(&self) -> f64 {
        crate::base::statistics::median(self.scale.map(f64::abs))
    }

    /// The same transform for coordinates that have not yet been multiplied by `voxel`.
    pub(crate) fn before_scaling(&self, voxel: [f64; 3]) -> Self {
        Self {
            axes: self.axes,
            scale: [0, 1, 2].map(|axis| self.scale[axis] * voxel[self.axes[axis]] / voxel[axis]),
            shift: [0, 1, 2].map(|axis| self.shift[axis] / voxel[axis]),
        }
    }
}

/// Its steps in words, such as "flip y, then shift by 0, 160, 0".
impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named =
            |chosen: &dyn Fn(usize) -> bool| (0..3).filter(|&axis| chosen(axis)).map(|axis| AXES[axis]).collect();
        let (swapped, flipped): (Vec<_>, Vec<_>) =
            (named(&|axis| self.axes[axis] != axis), named(&|axis| self.scale[axis] < 0.0));
        let mut steps = Vec::new();
        match swapped.len() {
            0 => {}
            2 => steps.push(format!("swap {}", swapped.join(" and "))),
            _ => steps.push(format!("swap the axes into the order {}", self.axes.map(|axis| AXES[axis]).join(", "))),
        }
        if !flipped.is_empty() {
            steps.push(format!("flip {}", flipped.join(" and ")));
        }
        let factors = self.scale.map(|factor| brief(factor.abs()));
        if factors.iter().any(|factor| *factor != factors[0]) {
            steps.push(format!("scale x, y, z by {}", factors.join(", ")));
        } else if factors[0] != brief(1.0) {
            steps.push(format!("scale by {}", factors[0]));
        }
        // All three to the precision of the largest, so that what is only noise reads as 0.
        let largest = self.shift.into_iter().map(f64::abs).fold(0.0, f64::max);
        if largest > 0.0 {
            let decimals = (2.0 - largest.log10().floor()).clamp(0.0, 12.0) as usize;
            let unit = 10f64.powi(decimals as i32);
            let shifts = self.shift.map(|shift| format!("{:.decimals$}", (shift * unit).round() / unit + 0.0));
            steps.push(format!("shift by {}", shifts.join(", ")));
        }
        f.write_str(&steps.join(", then "))
    }
}
