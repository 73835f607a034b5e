//! The exact minimum-cost assignment, by the Hungarian method with shortest augmenting paths, without the matrix.
//!
//! Each row keeps only its cheapest columns. A search asks for more of a row only when the dearest one kept could
//! still be on the shortest path, so the result is optimal, and memory is linear on all but contrived input.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

const FIRST_KEPT: usize = 12;
/// Entries stored over all rows, beyond which a long row is computed anew each time.
const STORED_ENTRIES: usize = 1 << 24;
const FREE: usize = usize::MAX;

/// The column of each row. `fill(row, costs)` writes a row's finite costs, and there are no more rows than columns.
pub(super) fn assign(rows: usize, columns: usize, fill: impl Fn(usize, &mut [f64]) + Sync) -> Vec<usize> {
    assert!(rows <= columns, "every row needs a column");
    let shortlist = |costs: &mut Vec<f64>, row: usize, count: usize| {
        fill(row, costs);
        cheapest(costs, row, count)
    };
    let mut solver = Solver {
        lists: (0..rows)
            .into_par_iter()
            .with_min_len(16)
            .map_init(|| vec![0.0; columns], |costs, row| shortlist(costs, row, FIRST_KEPT))
            .collect(),
        stored: 0,
        row_of: vec![FREE; columns],
        held: vec![(FREE, 0.0); rows],
        prices: vec![0.0; columns],
        reached: vec![Reach::NOT; columns],
        touched: Vec::new(),
        queue: BinaryHeap::new(),
        best_free: (f64::INFINITY, FREE),
    };
    let mut costs = vec![0.0; columns];
    (0..rows).for_each(|row| solver.augment(row, &mut |row, count| shortlist(&mut costs, row, count)));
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

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Column(usize),
    /// A row whose list ran out, and the bits of the distance at which the search entered it.
    MoreOfRow(usize, u64),
}

struct Solver {
    lists: Vec<Vec<(f64, usize)>>,
    stored: usize,
    row_of: Vec<usize>,
    /// Each row's column and its cost.
    held: Vec<(usize, f64)>,
    /// Never negative, so a cost alone is a lower bound on cost plus price.
    prices: Vec<f64>,
    reached: Vec<Reach>,
    touched: Vec<usize>,
    queue: BinaryHeap<Reverse<(u64, Step)>>,
    best_free: (f64, usize),
}

impl Solver {
    fn augment(&mut self, start: usize, shortlist: &mut impl FnMut(usize, usize) -> Vec<(f64, usize)>) {
        self.best_free = (f64::INFINITY, FREE);
        self.scan(start, 0.0);
        while let Some(Reverse((_, step))) = self.queue.pop().filter(|next| f64::from_bits(next.0.0) < self.best_free.0)
        {
            match step {
                Step::Column(column) if !self.reached[column].is_final => {
                    self.reached[column].is_final = true;
                    let row = self.row_of[column];
                    self.scan(row, self.reached[column].distance - self.held[row].1 - self.prices[column]);
                }
                Step::Column(_) => {}
                Step::MoreOfRow(row, base) => {
                    let has_room = self.stored < STORED_ENTRIES;
                    let longer = shortlist(row, if has_room { 6 * self.lists[row].len() } else { self.prices.len() });
                    let shorter = std::mem::replace(&mut self.lists[row], longer);
                    self.scan(row, f64::from_bits(base));
                    if has_room {
                        self.stored += self.lists[row].len() - shorter.len();
                    } else {
                        self.lists[row] = shorter;
                    }
                }
            }
        }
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
        self.queue.clear();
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
                    self.queue.push(Reverse((key(distance), Step::Column(column))));
                }
            }
        }
        if let Some(&(dearest, _)) = list.last().filter(|_| list.len() < self.prices.len()) {
            self.queue.push(Reverse((key(base + dearest), Step::MoreOfRow(row, base.to_bits()))));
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
            let found = assign(rows, columns, |row, out| {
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
