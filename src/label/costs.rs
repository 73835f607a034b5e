//! The rows of an assignment's costs: stored as far as there is room, and beyond that computed each time they are read.

use rayon::prelude::*;

use super::assignment::BLOCK;

pub(super) struct Costs<'a> {
    pub rows: usize,
    pub columns: usize,
    stored: Vec<Vec<f64>>,
    fill: &'a dyn Fn(usize, &mut [f64]),
    computed: Vec<f64>,
    zeros: Vec<f64>,
}

impl<'a> Costs<'a> {
    /// There is `room` for this many rows.
    pub fn new(
        rows: usize,
        columns: usize,
        room: usize,
        fill: &'a dyn Fn(usize, &mut [f64]),
        fill_block: impl Fn(usize, &mut [Vec<f64>]) + Sync,
    ) -> Self {
        let mut stored = vec![vec![0.0; columns]; rows.min(room)];
        stored.par_chunks_mut(BLOCK).enumerate().for_each(|(place, block)| fill_block(place * BLOCK, block));
        Self { rows, columns, stored, fill, computed: vec![0.0; columns], zeros: vec![0.0; columns] }
    }

    /// A row beyond the last is idle, and costs nothing anywhere.
    pub fn row(&mut self, row: usize) -> &[f64] {
        if row >= self.rows {
            return &self.zeros;
        }
        if let Some(stored) = self.stored.get(row) {
            return stored;
        }
        (self.fill)(row, &mut self.computed);
        &self.computed
    }
}
