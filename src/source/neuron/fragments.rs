//! The shortest links that join pieces: a minimum spanning forest, by Borůvka's method.

use rayon::prelude::*;

use crate::geometry::{Point, Segment, SegmentIndex};
use crate::tree::DisjointSets;

/// Links between `points`, none longer than `gap`, that join the pieces in `sets` as far as they can be joined. Each
/// starts at one of the `open` points.
pub(crate) fn bridges(points: &[Point], mut open: Vec<usize>, sets: &mut DisjointSets, gap: f64) -> Vec<(u32, u32)> {
    let index = SegmentIndex::new(points.iter().map(|&point| Segment { from: point, to: point }));
    // The slack lets a gap of exactly `gap` count, in whatever unit it is measured.
    let reach = (gap * gap * (1.0 + 1e-9)).next_up();
    let mut links = Vec::new();
    loop {
        let pieces: Vec<u32> = (0..points.len()).map(|point| sets.find(point) as u32).collect();
        let groups = index.groups(&pieces);
        let nearest = |&point: &usize| {
            let found = index.nearest_outside(&points[point], &groups, pieces[point], reach)?;
            // Rounded, so that equal gaps on a voxel grid stay equal after a change of unit.
            Some((((found.squared / reach) as f32).to_bits(), point.min(found.item), point.max(found.item), point))
        };
        let mut offers: Vec<_> = open.par_iter().filter_map(nearest).collect();
        if offers.is_empty() {
            return links;
        }
        // A point with no other piece in reach never gets one, as pieces only grow.
        open = offers.iter().map(|&(.., point)| point).collect();
        offers.sort_unstable();
        let mut has_chosen = vec![false; points.len()];
        for (_, a, b, point) in offers {
            if !std::mem::replace(&mut has_chosen[pieces[point] as usize], true) && sets.join(a, b) {
                links.push((a as u32, b as u32));
            }
        }
    }
}
