//! The exact assignment for hard input, where all rows want the same columns: shortest augmenting paths over the whole
//! matrix, from an auction's prices.
//!
//! Idle rows, which cost nothing anywhere, make the problem square. The search is then exact from any prices, and short
//! from good ones. All idle rows are alike, so a search passes through them in one step.

use super::auction;
use super::costs::Costs;
use super::frontier::{Frontier, relax};
use crate::base::cancel::Cancellation;

const FREE: usize = usize::MAX;

struct Solver<'a> {
    /// The row after the real ones stands for all the idle ones.
    costs: Costs<'a>,
    prices: Vec<f64>,
    row_of: Vec<usize>,
    column_of: Vec<usize>,
}

/// As [`super::assignment::assign_by_blocks`].
pub(super) fn assign(mut costs: Costs, cancellation: &Cancellation) -> Vec<usize> {
    let Costs { rows, columns, .. } = costs;
    let mut prices = auction::prices(&mut costs, cancellation);
    let mut row_of = vec![FREE; columns];
    // The idle rows hold the cheapest columns, which must then all cost the same.
    let mut by_price: Vec<usize> = (0..columns).collect();
    by_price.sort_by(|&a, &b| prices[a].total_cmp(&prices[b]));
    let idle = &by_price[..columns - rows];
    let level = idle.last().map_or(0.0, |&column| prices[column]);
    for &column in idle {
        prices[column] = level;
        row_of[column] = rows;
    }
    let mut solver = Solver { costs, prices, row_of, column_of: vec![FREE; rows + 1] };
    for row in 0..rows {
        if cancellation.is_cancelled() {
            return (0..rows).collect();
        }
        solver.add(row);
    }
    solver.column_of.truncate(rows);
    solver.column_of
}

impl Solver<'_> {
    fn add(&mut self, start: usize) {
        let idle_row = self.costs.rows;
        let mut frontier = Frontier::new(&self.prices);
        // Each finished column, and its distance.
        let mut finished = Vec::new();
        let mut column = relax(&mut frontier, self.costs.row(start), start, 0.0);
        while self.row_of[column] != FREE {
            let (row, distance) = (self.row_of[column], frontier.distances[column]);
            if row == idle_row {
                // This is the column that the idle rows give up, should the path go through them.
                self.column_of[idle_row] = column;
                for held in (0..self.row_of.len()).filter(|&held| self.row_of[held] == idle_row) {
                    frontier.finish(held);
                    finished.push((held, distance));
                }
            } else {
                frontier.finish(column);
                finished.push((column, distance));
            }
            let costs = self.costs.row(row);
            let base = distance - costs[column] - self.prices[column];
            column = relax(&mut frontier, costs, row, base);
        }
        let shortest = frontier.distances[column];
        for (column, distance) in finished {
            self.prices[column] += (shortest - distance).max(0.0);
        }
        // Each row on the path takes the next column, and leaves its own to the row before.
        while column != FREE {
            let row = frontier.rows[column];
            self.row_of[column] = row;
            column = std::mem::replace(&mut self.column_of[row], column);
        }
    }
}
