//! The exact minimum-cost assignment, by the Hungarian method with shortest augmenting paths, without the matrix.
//!
//! Each row keeps only its cheapest columns, and most searches need no others. One that would is done again over whole
//! rows, with vector instructions. So the result is optimal. Hard input goes to [`super::dense`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::costs::Costs;
use super::frontier::{Frontier, relax};
use crate::base::cancel::Cancellation;

/// The rows whose costs are asked for together.
pub(super) const BLOCK: usize = 4;
const KEPT: usize = 16;
/// Entries of whole rows that are stored, beyond which a row is computed anew each time.
const STORED_ENTRIES: usize = 1 << 25;
/// Scans of whole rows, for each row, after which a problem counts as hard.
const PATIENCE: usize = 6;
const FREE: usize = usize::MAX;

/// The column of each row. `fill(row, costs)` writes a row's costs, finite and 0 or more, and there are no more rows than columns.
///
/// Once `cancellation` is used, it gives any assignment.
pub(crate) fn assign(
    rows: usize,
    columns: usize,
    cancellation: &Cancellation,
    fill: impl Fn(usize, &mut [f64]) + Sync,
) -> Vec<usize> {
    let fill_block =
        |first: usize, block: &mut [Vec<f64>]| (first..).zip(block).for_each(|(row, costs)| fill(row, costs));
    assign_by_blocks(rows, columns, cancellation, &fill, fill_block)
}

/// [`assign`] for costs that come faster a few rows at a time. `fill_block(first, block)` writes up to [`BLOCK`] rows.
pub(super) fn assign_by_blocks(
    rows: usize,
    columns: usize,
    cancellation: &Cancellation,
    fill: impl Fn(usize, &mut [f64]) + Sync,
    fill_block: impl Fn(usize, &mut [Vec<f64>]) + Sync,
) -> Vec<usize> {
    assert!(rows <= columns, "every row needs a column");
    let shortlists = |block: &mut Vec<Vec<f64>>, first: usize| {
        let block = &mut block[..BLOCK.min(rows - first)];
        fill_block(first, block);
        Vec::from_iter((first..).zip(block).map(|(row, costs)| cheapest(costs, row, KEPT)))
    };
    let mut solver = Solver::new(rows, vec![0.0; columns]);
    let firsts = (0..rows).into_par_iter().step_by(BLOCK).with_min_len(4);
    solver.lists = firsts.map_init(|| vec![vec![0.0; columns]; BLOCK], shortlists).flatten_iter().collect();
    for row in 0..rows {
        if cancellation.is_cancelled() {
            return (0..rows).collect();
        }
        if !solver.search_lists(row) {
            solver.search_whole_rows(row, &fill);
        }
        solver.augment();
        if solver.whole_scans > PATIENCE * rows {
            drop(solver);
            let costs = Costs::new(rows, columns, STORED_ENTRIES / columns, &fill, fill_block);
            return super::dense::assign(costs, cancellation);
        }
    }
    solver.held.into_iter().map(|(column, _)| column).collect()
}

/// The `count` cheapest entries, ascending. Ties start at column `first`, so that equal rows want different columns.
fn cheapest(costs: &[f64], first: usize, count: usize) -> Vec<(f64, usize)> {
    let order =
        |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then((a.1 < first, a.1).cmp(&(b.1 < first, b.1)));
    let (mut kept, mut cutoff) = (Vec::new(), f64::INFINITY);
    for columns in [first..costs.len(), 0..first] {
        for (column, &cost) in columns.clone().zip(&costs[columns]) {
            if cost < cutoff {
                kept.push((cost, column));
                if kept.len() >= 2 * count {
                    cutoff = kept.select_nth_unstable_by(count - 1, order).1.0;
                    kept.truncate(count);
                }
            }
        }
    }
    kept.sort_unstable_by(order);
    kept.truncate(count);
    kept
}

#[derive(Clone, Copy)]
struct Reach {
    distance: f64,
    row: usize,
    cost: f64,
    is_final: bool,
}

impl Reach {
    const NOT: Self = Self { distance: f64::INFINITY, row: FREE, cost: 0.0, is_final: false };
}

struct Solver {
    lists: Vec<Vec<(f64, usize)>>,
    whole_rows: Vec<Vec<f64>>,
    /// How many more whole rows may be stored.
    room: usize,
    whole_scans: usize,
    row_of: Vec<usize>,
    /// Each row's column and its cost.
    held: Vec<(usize, f64)>,
    /// Never negative, so a cost alone is a lower bound on cost plus price.
    prices: Vec<f64>,
    reached: Vec<Reach>,
    touched: Vec<usize>,
    /// The bits of a distance, and a column; or no column, where a list ran out.
    queue: BinaryHeap<Reverse<(u64, Option<usize>)>>,
    best_free: (f64, usize),
}

impl Solver {
    fn new(rows: usize, prices: Vec<f64>) -> Self {
        let columns = prices.len();
        Self {
            lists: Vec::new(),
            whole_rows: vec![Vec::new(); rows],
            room: STORED_ENTRIES / columns.max(1),
            whole_scans: 0,
            row_of: vec![FREE; columns],
            held: vec![(FREE, 0.0); rows],
            prices,
            reached: vec![Reach::NOT; columns],
            touched: Vec::new(),
            queue: BinaryHeap::new(),
            best_free: (f64::INFINITY, FREE),
        }
    }

    /// Dijkstra's search from `start` to the nearest free column; false if the lists are too short to be sure.
    fn search_lists(&mut self, start: usize) -> bool {
        self.best_free = (f64::INFINITY, FREE);
        self.queue.clear();
        self.scan(start, 0.0);
        while let Some(Reverse((_, next))) = self.queue.pop().filter(|next| f64::from_bits(next.0.0) < self.best_free.0)
        {
            let Some(column) = next else {
                self.touched.drain(..).for_each(|column| self.reached[column] = Reach::NOT);
                return false;
            };
            if !std::mem::replace(&mut self.reached[column].is_final, true) {
                self.scan(self.row_of[column], self.base_through(column));
            }
        }
        true
    }

    /// What the distance to another column is beyond its cost and price, by way of the row that holds `column`.
    fn base_through(&self, column: usize) -> f64 {
        self.reached[column].distance - self.held[self.row_of[column]].1 - self.prices[column]
    }

    fn search_whole_rows(&mut self, start: usize, fill: &impl Fn(usize, &mut [f64])) {
        let columns = self.prices.len();
        let mut open = Frontier::new(&self.prices);
        let (mut row, mut base, mut spare) = (start, 0.0, Vec::new());
        let mut bases = vec![0.0; self.held.len()];
        loop {
            if self.whole_rows[row].is_empty() {
                spare.resize(columns, 0.0);
                fill(row, &mut spare);
                if self.room > 0 {
                    (self.whole_rows[row], self.room) = (spare.clone(), self.room - 1);
                }
            }
            bases[row] = base;
            self.whole_scans += 1;
            let column = relax(
                &mut open,
                if self.whole_rows[row].is_empty() { &spare } else { &self.whole_rows[row] },
                row,
                base,
            );
            let (distance, via) = (open.distances[column], open.rows[column]);
            self.reached[column] =
                Reach { distance, row: via, cost: distance - bases[via] - self.prices[column], is_final: true };
            self.touched.push(column);
            if self.row_of[column] == FREE {
                self.best_free = (distance, column);
                return;
            }
            open.finish(column);
            (row, base) = (self.row_of[column], self.base_through(column));
        }
    }

    /// Moves the rows along the path that was found, and raises the prices so that it stays optimal.
    fn augment(&mut self) {
        let (shortest, mut column) = self.best_free;
        while column != FREE {
            let Reach { row, cost, .. } = self.reached[column];
            self.row_of[column] = row;
            column = std::mem::replace(&mut self.held[row], (column, cost)).0;
        }
        for column in self.touched.drain(..) {
            let reach = std::mem::replace(&mut self.reached[column], Reach::NOT);
            self.prices[column] += if reach.is_final { (shortest - reach.distance).max(0.0) } else { 0.0 };
        }
    }

    fn scan(&mut self, row: usize, base: f64) {
        // The bits of numbers that are not negative sort as the numbers do.
        let key = |distance: f64| if distance > 0.0 { distance.to_bits() } else { 0 };
        let list = &self.lists[row];
        for &(cost, column) in list {
            if base + cost >= self.best_free.0 {
                return;
            }
            let (distance, reach) = (base + cost + self.prices[column], &mut self.reached[column]);
            if distance < reach.distance && distance < self.best_free.0 && !reach.is_final {
                if reach.row == FREE {
                    self.touched.push(column);
                }
                *reach = Reach { distance, row, cost, is_final: false };
                if self.row_of[column] == FREE {
                    self.best_free = (distance, column);
                } else {
                    self.queue.push(Reverse((key(distance), Some(column))));
                }
            }
        }
        if let Some(&(dearest, _)) = list.last().filter(|_| list.len() < self.prices.len()) {
            self.queue.push(Reverse((key(base + dearest), None)));
        }
    }
}

#[cfg(test)]
mod tests {
    use pathfinding::prelude::{Matrix, kuhn_munkres_min};
    use rand::RngExt;

    use super::*;

    #[test]
    fn costs_as_little_as_the_dense_hungarian_method() {
        for seed in 0..120 {
            let mut rng = crate::testing::rng(seed);
            let rows = rng.random_range(1..90);
            let columns = rows + rng.random_range(0..3) * rng.random_range(0..20);
            // A large share for the column makes all rows want the same few, and a small spread makes ties.
            let (spread, shared) = ([2, 1000][seed as usize % 2], [0, 1, 50][seed as usize % 3]);
            let costs =
                Matrix::from_fn(rows, columns, |(_, column)| rng.random_range(0..spread) + shared * column as i64);
            let found = assign(rows, columns, &Cancellation::default(), |row, out| {
                (0..columns).for_each(|column| out[column] = costs[(row, column)] as f64)
            });
            assert_eq!(found.iter().collect::<std::collections::HashSet<_>>().len(), rows);
            assert_eq!(
                found.iter().enumerate().map(|(row, &column)| costs[(row, column)]).sum::<i64>(),
                kuhn_munkres_min(&costs).0
            );
        }
    }
}
