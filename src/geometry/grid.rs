//! Finds the points within one fixed distance of others, for clouds measured in tolerances.
//!
//! Queries come along cable, so a few in a row share one look at a hashed grid. That, and the one fixed radius, makes
//! it several times faster to build and to search than a k-d tree.

use multiversion::multiversion;
use nalgebra::Point3;
use rustc_hash::FxHashMap;

const CELL: f32 = 4.0;
/// Real cable never fills a cell with this many; a fuller one is thinned, so that a search stays bounded.
const CELL_CAPACITY: usize = 512;
/// Queries share a look while the box around them is no wider than this.
const RUN_WIDTH: f32 = 3.0;

pub(crate) struct Grid {
    cells: FxHashMap<u64, (u32, u32)>,
    entries: Vec<([f32; 3], u32)>,
    is_thinned: bool,
    /// Points are stored and sought in units of this.
    radius: f32,
}

fn cell_of(coordinate: f32) -> i32 {
    // Truncating and then correcting is much faster than `floor` on processors without SSE4.
    let scaled = (coordinate / CELL).clamp(-1e9, 1e9);
    scaled as i32 - i32::from(scaled < (scaled as i32) as f32)
}

/// Cells that are millions apart may share a key, which costs time and never a wrong answer.
fn key(cell: [i32; 3]) -> u64 {
    cell.into_iter().fold(0, |key, along| key << 21 | (along as u64 & 0x1f_ffff))
}

impl Grid {
    /// For finding any of `points` within the tolerance.
    pub fn new(points: &[Point3<f32>]) -> Self {
        Self::within(1.0, points, |_| true)
    }

    /// For finding, within `radius`, the points at the indices that `keep` allows.
    pub fn within(radius: f32, points: &[Point3<f32>], keep: impl Fn(usize) -> bool) -> Self {
        let kept = || {
            points
                .iter()
                .zip(0u32..)
                .filter(|&(_, index)| keep(index as usize))
                .map(|(point, index)| (point * radius.recip(), index))
        };
        let mut cells = FxHashMap::with_capacity_and_hasher(points.len() / 8, Default::default());
        let (mut counts, mut last) = (Vec::new(), (u64::MAX, 0));
        let home = |point: Point3<f32>| {
            let key = key([point.x, point.y, point.z].map(cell_of));
            if key != last.0 {
                last = (key, cells.entry(key).or_insert((counts.len() as u32, 0)).0);
                counts.resize(cells.len(), 0u32);
            }
            counts[last.1 as usize] += 1;
            last.1
        };
        let homes: Vec<u32> = kept().map(|(point, _)| point).map(home).collect();
        let mut ends: Vec<u32> =
            counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
        let mut entries = vec![([0.0; 3], 0); homes.len()];
        for ((point, index), home) in kept().zip(homes) {
            entries[ends[home as usize] as usize] = (point.into(), index);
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
        Self { cells, entries, radius, is_thinned: counts.iter().any(|&count| count as usize > CELL_CAPACITY) }
    }

    /// Whether some points can never be found.
    pub fn is_thinned(&self) -> bool {
        self.is_thinned
    }

    /// Tells `found`, for each of `queries` in turn, the index of every point within the radius, and its squared
    /// distance in radii.
    pub fn search(&self, queries: &[Point3<f32>], mut found: impl FnMut(usize, &[(u32, f32)])) {
        let (mut nearby, mut hits) = (Nearby::default(), Vec::new());
        let (mut start, per_radius) = (0, self.radius.recip());
        let query = |index: usize| queries.get(index).map(|point| point * per_radius);
        while let Some(first) = query(start) {
            let (mut low, mut high, mut end) = (first, first, start + 1);
            while let Some(next) = query(end).filter(|next| (high.sup(next) - low.inf(next)).max() <= RUN_WIDTH) {
                (low, high, end) = (low.inf(&next), high.sup(&next), end + 1);
            }
            self.gather([0, 1, 2].map(|axis| (low[axis] - 1.0, high[axis] + 1.0)), &mut nearby);
            hits.resize(hits.len().max(nearby.count), (0, 0.0));
            for (index, &query) in (start..).zip(&queries[start..end]) {
                let count =
                    if nearby.count > 0 { within_one(&nearby, (query * per_radius).into(), &mut hits) } else { 0 };
                found(index, &hits[..count]);
            }
            start = end;
        }
    }

    fn gather(&self, limits: [(f32, f32); 3], nearby: &mut Nearby) {
        let [xs, ys, zs] = limits.map(|(low, high)| cell_of(low)..cell_of(high) + 1);
        nearby.count = 0;
        for x in xs {
            for y in ys.clone() {
                for &(start, end) in zs.clone().filter_map(|z| self.cells.get(&key([x, y, z]))) {
                    nearby.extend(&self.entries[start as usize..end as usize], limits);
                }
            }
        }
    }
}

const LANES: usize = 8;

/// The points around a run of queries, in blocks for vector instructions.
#[derive(Default)]
struct Nearby {
    blocks: Vec<([[f32; LANES]; 3], [u32; LANES])>,
    count: usize,
}

impl Nearby {
    fn extend(&mut self, entries: &[([f32; 3], u32)], limits: [(f32, f32); 3]) {
        self.blocks.resize(self.blocks.len().max((self.count + entries.len()) / LANES + 1), Default::default());
        for &(point, index) in entries {
            // Written always and counted only if inside: a branch here would be mispredicted half of the time.
            let ((coordinates, indices), lane) = (&mut self.blocks[self.count / LANES], self.count % LANES);
            (0..3).for_each(|axis| coordinates[axis][lane] = point[axis]);
            indices[lane] = index;
            self.count +=
                usize::from((0..3).fold(true, |inside, axis| {
                    inside & (point[axis] >= limits[axis].0) & (point[axis] <= limits[axis].1)
                }));
        }
    }
}

#[multiversion(targets("x86_64+avx2+bmi1"))]
fn within_one(nearby: &Nearby, query: [f32; 3], hits: &mut [(u32, f32)]) -> usize {
    // Hits are picked from many blocks at once, since the end of each picking is a mispredicted branch.
    const BLOCKS: usize = u64::BITS as usize / LANES;
    let (mut count, mut squared) = (0, [[0.0; LANES]; BLOCKS]);
    let groups = nearby.blocks[..nearby.count.div_ceil(LANES)].chunks(BLOCKS);
    for (blocks, left) in groups.zip((1..=nearby.count).rev().step_by(BLOCKS * LANES)) {
        let mut inside = 0u64;
        for (block, ((coordinates, _), squared)) in blocks.iter().zip(&mut squared).enumerate() {
            let mut bits = 0u32;
            for lane in 0..LANES {
                let x = coordinates[0][lane] - query[0];
                let y = coordinates[1][lane] - query[1];
                let z = coordinates[2][lane] - query[2];
                squared[lane] = x * x + y * y + z * z;
                bits |= u32::from(squared[lane] <= 1.0) << lane;
            }
            inside |= u64::from(bits) << (block * LANES);
        }
        inside &= u64::MAX >> (BLOCKS * LANES).saturating_sub(left);
        while inside != 0 {
            let place = inside.trailing_zeros() as usize;
            hits[count] = (blocks[place / LANES].1[place % LANES], squared[place / LANES][place % LANES]);
            (count, inside) = (count + 1, inside & (inside - 1));
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn finds_what_a_full_scan_finds() {
        let mut rng = crate::testing::rng(1);
        let step = |at: &Point3<f32>| Some(at.map(|along| 0.98 * along + rng.random_range(-0.7..0.7)));
        let points: Vec<_> = std::iter::successors(Some(Point3::origin()), step).take(900).collect();
        let mut answered = 0;
        Grid::new(&points).search(&points, |query, hits| {
            let mut found: Vec<_> = hits.iter().map(|&(index, _)| index as usize).collect();
            found.sort();
            assert_eq!(
                found,
                (0..points.len()).filter(|&i| (points[i] - points[query]).norm_squared() <= 1.0).collect::<Vec<_>>()
            );
            answered += 1;
        });
        assert_eq!(answered, points.len());
    }
}
