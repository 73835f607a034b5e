//! Finds the points within distance 1 of another, for clouds measured in tolerances.
//!
//! With one fixed radius a hashed grid is built and searched several times faster than a k-d tree.

use nalgebra::Point3;
use rustc_hash::FxHashMap;

/// Twice the radius, so that a ball meets at most eight cells.
const CELL: f32 = 2.0;
/// Real cable never fills a cell with this many; a fuller one is thinned, so that a search stays bounded.
const CELL_CAPACITY: usize = 256;

pub(crate) struct Grid {
    cells: FxHashMap<[i32; 3], (u32, u32)>,
    entries: Vec<(Point3<f32>, u32)>,
}

fn cell_of(point: &Point3<f32>, shift: f32) -> [i32; 3] {
    // Truncating and then correcting is much faster than `floor` on processors without SSE4.
    [point.x, point.y, point.z].map(|coordinate| {
        let scaled = ((coordinate + shift) / CELL).clamp(-1e9, 1e9);
        let whole = scaled as i32;
        whole - i32::from(scaled < whole as f32)
    })
}

impl Grid {
    pub fn new(points: &[Point3<f32>]) -> Self {
        let mut cells = FxHashMap::with_capacity_and_hasher(points.len() / 3, Default::default());
        let mut counts = Vec::new();
        let homes: Vec<u32> = (points.iter())
            .map(|point| {
                let (home, _) = *cells.entry(cell_of(point, 0.0)).or_insert_with(|| {
                    counts.push(0u32);
                    (counts.len() as u32 - 1, 0)
                });
                counts[home as usize] += 1;
                home
            })
            .collect();
        let mut ends: Vec<u32> =
            counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
        let mut entries = vec![(Point3::origin(), 0); points.len()];
        for ((point, home), index) in points.iter().zip(homes).zip(0..) {
            entries[ends[home as usize] as usize] = (*point, index);
            ends[home as usize] += 1;
        }
        for range in cells.values_mut() {
            let (end, count) = (ends[range.0 as usize], counts[range.0 as usize] as usize);
            let start = end as usize - count;
            if count > CELL_CAPACITY {
                (0..CELL_CAPACITY)
                    .for_each(|kept| entries[start + kept] = entries[start + kept * count / CELL_CAPACITY]);
            }
            *range = (start as u32, (start + count.min(CELL_CAPACITY)) as u32);
        }
        Self { cells, entries }
    }

    pub fn searcher(&self) -> Searcher<'_> {
        Searcher { grid: self, corner: None, nearby: Vec::new() }
    }
}

/// Searches a [`Grid`], fastest when each query is close to the last.
pub(crate) struct Searcher<'a> {
    grid: &'a Grid,
    corner: Option<[i32; 3]>,
    nearby: Vec<(Point3<f32>, u32)>,
}

impl Searcher<'_> {
    /// Index and squared distance of each point within 1 of `point`.
    pub fn near(&mut self, point: Point3<f32>) -> impl Iterator<Item = (u32, f32)> {
        let corner @ [x, y, z] = cell_of(&point, -1.0);
        if self.corner.replace(corner) != Some(corner) {
            self.nearby.clear();
            for cell in (0..8).map(|bits| [x + (bits & 1), y + (bits >> 1 & 1), z + (bits >> 2)]) {
                if let Some(&(start, end)) = self.grid.cells.get(&cell) {
                    self.nearby.extend_from_slice(&self.grid.entries[start as usize..end as usize]);
                }
            }
        }
        let measured = self.nearby.iter().map(move |(other, index)| (*index, (other - point).norm_squared()));
        measured.filter(|&(_, squared)| squared <= 1.0)
    }

    pub fn nearest(&mut self, point: Point3<f32>) -> Option<(u32, f32)> {
        self.near(point).reduce(|best, other| if other.1 < best.1 { other } else { best })
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn finds_what_a_full_scan_finds() {
        let mut rng = crate::testing::rng(1);
        let points: Vec<_> = (0..600).map(|_| Point3::from([(); 3].map(|()| rng.random_range(-5.0..5.0)))).collect();
        let grid = Grid::new(&points);
        let mut searcher = grid.searcher();
        for point in &points {
            let mut found: Vec<_> = searcher.near(*point).map(|(index, _)| index as usize).collect();
            found.sort();
            let scanned: Vec<_> = (0..points.len()).filter(|&i| (points[i] - point).norm_squared() <= 1.0).collect();
            assert_eq!(found, scanned);
        }
    }
}
