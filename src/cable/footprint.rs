//! The space that a tracing fills, in coarse cells. It compares members with no alignment.

use super::trace::Trace;

const KEY_BITS: u32 = 21;

/// The keys of the cells of `side` tolerances that have cable, ascending.
pub(crate) fn footprint(trace: &Trace, side: f32) -> Vec<u64> {
    // The soma lies in the middle of a cell, in the middle of the keys.
    let middle = (1 << (KEY_BITS - 1)) as f32 + 0.5;
    let along = |coordinate: f32| ((coordinate / side + middle) as u64).min((1 << KEY_BITS) - 1);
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
