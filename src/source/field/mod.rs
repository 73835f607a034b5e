//! Scalar fields on 2D and 3D grids.

mod csv;
mod npy;
mod numbers;
mod sweep;
mod vti;

use std::path::Path;

use arborage_swc::text;

use super::discover::Format;
use crate::error::Problem;
use crate::geometry::Point;
use crate::limits::{MAX_CELLS, MAX_COORDINATE};

/// Values on a regular grid.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The number of cells along x, y and z.
    pub size: [usize; 3],
    /// Where the first cell lies.
    pub origin: [f64; 3],
    /// The step along each axis.
    pub spacing: [f64; 3],
    /// x runs fastest. A value that is not finite marks a masked cell.
    pub values: Vec<f64>,
}

impl Field {
    pub(crate) fn read(file: &Path, format: Format, array: Option<&str>) -> Result<Self, Problem> {
        Self::parse(&text::read_bytes(file)?, format, array)
    }

    /// Reads the bytes of a NumPy file, a VTK image file or a CSV grid, told apart by how they begin.
    ///
    /// `array` picks one of a VTK file's arrays.
    pub fn from_bytes(bytes: &[u8], array: Option<&str>) -> Result<Self, Problem> {
        let format = match bytes.trim_ascii_start().first() {
            Some(0x93) => Format::Npy,
            Some(b'<') => Format::Vti,
            _ => Format::Csv,
        };
        Self::parse(bytes, format, array)
    }

    fn parse(bytes: &[u8], format: Format, array: Option<&str>) -> Result<Self, Problem> {
        let field = match format {
            Format::Npy => npy::parse(bytes).map_err(Problem::general)?,
            Format::Vti => vti::parse(bytes, array).map_err(Problem::general)?,
            _ => csv::parse(bytes)?,
        };
        let corners = [field.position(0), field.position(field.values.len() - 1)];
        let mut values = field.values.iter().filter(|value| value.is_finite()).peekable();
        if values.peek().is_none() {
            return Err(Problem::general("has no cell with a finite value"));
        } else if !values
            .chain(corners.iter().flat_map(|corner| corner.iter()))
            .all(|number| number.abs() <= MAX_COORDINATE)
        {
            return Err(Problem::general(format!(
                "has a number beyond the limit of {MAX_COORDINATE:e}; mask cells with NaN"
            )));
        }
        Ok(field)
    }

    /// A grid with its first cell at the origin and a step of 1.
    pub(crate) fn on_unit_grid(size: [usize; 3], values: Vec<f64>) -> Self {
        Self { size, origin: [0.0; 3], spacing: [1.0; 3], values }
    }

    /// Where the cell at `index` in [`Self::values`] lies.
    pub fn position(&self, index: usize) -> Point {
        let [width, height, _] = self.size;
        let cell = [index % width, index / width % height, index / width / height];
        Point::from([0, 1, 2].map(|axis| self.origin[axis] + self.spacing[axis] * cell[axis] as f64))
    }
}

/// The number of cells in a grid, if it is within the limit.
fn cell_count(size: [usize; 3]) -> Result<usize, String> {
    match size.into_iter().try_fold(1usize, usize::checked_mul) {
        Some(0) => Err("has no cells".into()),
        Some(count @ ..=MAX_CELLS) => Ok(count),
        _ => Err(format!("has more than the limit of {MAX_CELLS} cells")),
    }
}

#[cfg(test)]
mod tests;
