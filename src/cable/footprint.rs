//! The space that a tracing fills, in coarse cells. It compares members with no alignment.

use super::trace::Trace;

const KEY_BITS: u32 = 21;

/// The keys of the cells of `side` tolerances that have cable, ascending.
pub(crate) fn footprint(trace: &Trace, side: f32) -> Vec<u64> {
    // The soma lies in the middle of a cell, in the middle of the keys. So a flipped axis has the same cells.
    let middle: i64 = 1 << (KEY_BITS - 1);
    let along = |coordinate: f32| {
        let cell = (coordinate / side + 0.5f32.copysign(coordinate)) as i64;
        (cell.clamp(-middle, middle - 1) + middle) as u64
    };
    let mut cells = Vec::new();
    for (point, &is_cable) in trace.points.iter().zip(&trace.is_cable) {
        let cell = along(point.x) << (2 * KEY_BITS) | along(point.y) << KEY_BITS | along(point.z);
        if is_cable && cells.last() != Some(&cell) {
            cells.push(cell);
        }
    }
    cells.sort_unstable();
    cells.dedup();
    cells
}
