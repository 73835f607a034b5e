//! The brightest voxel along each ray through a whole block, by Lacroute and Levoy's shear and warp.
//!
//! Each layer of voxels is shifted by whole voxels so that the rays run straight across the layers. The picture then lies
//! in the plane of the middle layer, and whoever draws it there does the warp.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::{Block, Slab};
use crate::geometry::Point;

/// A flat picture that lies somewhere among the positions of an analysis.
#[derive(Debug, Clone)]
pub struct Projection {
    /// Columns and rows.
    pub size: [usize; 2],
    /// Row by row, as the image has them; minus infinity where a ray misses it.
    pub values: Vec<f32>,
    /// The outer corner of the first value.
    pub corner: Point,
    /// The ways from there along the first row, and along the first column.
    pub sides: [Vector3<f64>; 2],
}

impl Block {
    /// As it looks from the direction `toward`.
    #[doc(hidden)]
    pub fn project(&self, toward: Vector3<f64>) -> Projection {
        let ray = toward.component_div(&self.cell());
        let deep = if self.is_projection { 2 } else { ray.iamax() };
        let axes @ [across, down] = [[1, 2], [0, 2], [0, 1]][deep];
        let (layers, middle) = (self.size[deep], self.size[deep] / 2);
        let shifts = axes.map(|axis| if layers > 1 { -ray[axis] / ray[deep] } else { 0.0 });
        let margins = shifts.map(|shift| (shift.abs() * middle as f64).round() as usize);
        let offset = |side: usize, layer: usize| {
            (margins[side] as f64 + (shifts[side] * (layer as f64 - middle as f64)).round()) as usize
        };
        let size = [0, 1].map(|side| (self.size[axes[side]] + 2 * margins[side]).max(1));
        let strides = [1, self.size[0], self.size[0] * self.size[1]];

        let mut values = vec![f32::NEG_INFINITY; size[0] * size[1]];
        let filled_layers = if self.values.is_empty() { 0 } else { layers };
        values.par_chunks_mut(size[0]).enumerate().for_each(|(row, line)| {
            for layer in 0..filled_layers {
                let Some(row) = row.checked_sub(offset(1, layer)).filter(|&row| row < self.size[down]) else {
                    continue;
                };
                let source = &self.values[layer * strides[deep] + row * strides[down]..];
                let line = &mut line[offset(0, layer)..][..self.size[across]];
                match strides[across] {
                    1 => raise(line, source.iter()),
                    stride => raise(line, source.iter().step_by(stride)),
                }
            }
        });

        let mut corner = Point::origin();
        corner[deep] = middle as f64 + 0.5;
        corner[across] = -(margins[0] as f64);
        corner[down] = -(margins[1] as f64);
        let sides = [0, 1].map(|side| Vector3::ith(axes[side], size[side] as f64 * self.cell()[axes[side]]));
        Projection { size, values, corner: self.position_of(corner), sides }
    }

    /// One of its own slabs, with the values that the image has. It is blurred by the half voxel of its pixels, or each
    /// voxel would show as a square.
    #[doc(hidden)]
    pub fn as_projection(&self, Slab { size, values, corner, sides }: Slab) -> Projection {
        let mut values: Vec<f32> = values.into_iter().map(|level| self.value_of(level)).collect();
        for (stride, count) in [(1, size[0]), (size[0], size[1])] {
            let blurred = |at: usize| match at / stride % count {
                along if along == 0 || along == count - 1 => values[at],
                _ => (values[at - stride] + 2.0 * values[at] + values[at + stride]) / 4.0,
            };
            values = (0..values.len()).map(blurred).collect();
        }
        Projection { size, values, corner, sides }
    }
}

#[inline]
fn raise<'a>(line: &mut [f32], values: impl Iterator<Item = &'a f32>) {
    for (most, &value) in line.iter_mut().zip(values) {
        *most = if value > *most { value } else { *most };
    }
}
