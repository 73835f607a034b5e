//! Scalar fields on 2D and 3D grids.

mod csv;
mod npy;
mod numbers;
mod sweep;
mod vti;

use arborage_swc::text;
use nalgebra::Vector3;

use super::endings::Format;
use crate::base::error::{Problem, Problems};
use crate::base::limits::{MAX_CELLS, MAX_COORDINATE};
use crate::geometry::Point;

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
    /// The way that each of the grid's three axes points.
    pub directions: [[f64; 3]; 3],
    /// x runs fastest. A value that is not finite marks a masked cell.
    pub values: Vec<f64>,
}

const UPRIGHT: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

impl Field {
    /// Reads the bytes of a NumPy file, a VTK image file or a CSV grid, told apart by how they begin, packed with gzip
    /// or not.
    ///
    /// `array` picks one of a VTK file's arrays.
    pub fn from_bytes(bytes: &[u8], array: Option<&str>) -> Result<Self, Problem> {
        let bytes = text::decompress(bytes)?;
        let format = match bytes.trim_ascii_start().first() {
            Some(0x93) => Format::Npy,
            Some(b'<') => Format::Vti,
            _ if bytes.starts_with(b"\xff\xfe<") || bytes.starts_with(b"\xef\xbb\xbf<") => Format::Vti,
            _ => Format::Csv,
        };
        Self::parse(&bytes, format, array, &mut Vec::new()).map_err(Problems::first)
    }

    pub(crate) fn parse(
        bytes: &[u8],
        format: Format,
        array: Option<&str>,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self, Problems> {
        let bytes = text::decompress(bytes)?;
        let field = match format {
            Format::Npy => npy::parse(&bytes).map_err(Problem::general)?,
            // Only UTF-16 is decoded: other files may hold raw bytes.
            Format::Vti if bytes.starts_with(b"\xff\xfe") => {
                vti::parse(&text::decode(&bytes)?, array).map_err(Problem::general)?
            }
            Format::Vti => vti::parse(&bytes, array).map_err(Problem::general)?,
            _ => csv::parse(&bytes, warnings)?,
        };
        field.check()?;
        Ok(field)
    }

    pub(crate) fn check(&self) -> Result<(), Problem> {
        let cells = cell_count(self.size).map_err(Problem::general)?;
        if cells != self.values.len() {
            return Err(Problem::general(format!("has {} values for {cells} cells", self.values.len())));
        }
        let [width, height, _] = self.size;
        let cells = [0, width - 1, width * (height - 1), self.values.len() - width * height, self.values.len() - 1];
        let corners = cells.map(|cell| self.position(cell));
        let mut values = self.values.iter().filter(|value| value.is_finite()).peekable();
        if values.peek().is_none() {
            return Err(Problem::general("has no cell with a finite value"));
        }
        if !values.chain(corners.iter().flat_map(|corner| corner.iter())).all(|number| number.abs() <= MAX_COORDINATE) {
            let cause = format!("has a number beyond the limit of {MAX_COORDINATE:e}; mask cells with NaN");
            return Err(Problem::general(cause));
        }
        Ok(())
    }

    /// A grid with its first cell at the origin and a step of 1. In `values`, x runs fastest.
    pub fn on_unit_grid(size: [usize; 3], values: Vec<f64>) -> Self {
        Self { size, origin: [0.0; 3], spacing: [1.0; 3], directions: UPRIGHT, values }
    }

    /// Whether it is one layer in a plane of constant z, and so can be drawn as a surface.
    pub(crate) fn lies_flat(&self) -> bool {
        self.size[2] == 1 && self.directions[0][2] == 0.0 && self.directions[1][2] == 0.0
    }

    /// Where the cell at `index` in [`Self::values`] lies.
    pub fn position(&self, index: usize) -> Point {
        let [width, height, _] = self.size;
        self.position_after([index % width, index / width % height, index / width / height].map(|steps| steps as f64))
    }

    /// Where so many steps along each axis lead from the origin.
    fn position_after(&self, steps: [f64; 3]) -> Point {
        let along = |axis: usize| Vector3::from(self.directions[axis]) * (self.spacing[axis] * steps[axis]);
        Point::from(self.origin) + along(0) + along(1) + along(2)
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
