//! Nearly optimal prices for a square assignment, by Bertsekas's auction. They only give the exact search a good start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::costs::Costs;
use crate::base::cancel::Cancellation;
use crate::base::statistics::larger;

/// Each round's bids are this many times finer than the last's.
const REFINEMENT: f64 = 6.0;
const ROUNDS: i32 = 7;

/// A price, 0 or more, for each column. Idle rows make the problem square.
pub(super) fn prices(costs: &mut Costs, cancellation: &Cancellation) -> Vec<f64> {
    let columns = costs.columns;
    let mut largest = 0.0;
    for row in 0..costs.rows {
        largest = costs.row(row).iter().fold(largest, |largest, &cost| larger(largest, cost));
    }
    let mut prices = vec![0.0; columns];
    if columns < 2 || largest == 0.0 {
        return prices;
    }
    // For the rows that go by price alone. An entry is the bits of a price, and may be lower than the price is by now.
    let mut by_price: BinaryHeap<_> = (0..columns).map(|column| Reverse((0, column))).collect();
    for step in (2..2 + ROUNDS).map(|round| largest / REFINEMENT.powi(round)) {
        let mut holders = vec![None; columns];
        let mut waiting: Vec<usize> = (0..columns).rev().collect();
        while let Some(row) = waiting.pop().filter(|_| !cancellation.is_cancelled()) {
            let (column, margin) = match row < costs.rows {
                true => best_two(costs.row(row), &prices),
                false => cheapest_two(&mut by_price, &prices),
            };
            prices[column] += margin + step;
            waiting.extend(holders[column].replace(row));
        }
    }
    prices
}

/// [`best_two`] for a row that costs nothing.
fn cheapest_two(by_price: &mut BinaryHeap<Reverse<(u64, usize)>>, prices: &[f64]) -> (usize, f64) {
    let cheapest = |by_price: &mut BinaryHeap<Reverse<(u64, usize)>>| loop {
        let mut top = by_price.peek_mut().expect("there are two columns or more");
        let Reverse((known, column)) = *top;
        if known == prices[column].to_bits() {
            break column;
        }
        *top = Reverse((prices[column].to_bits(), column));
    };
    let first = cheapest(by_price);
    let entry = by_price.pop();
    let second = cheapest(by_price);
    by_price.extend(entry);
    (first, prices[second] - prices[first])
}

/// The cheapest column at these prices, and how much dearer the next is.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
fn best_two(costs: &[f64], prices: &[f64]) -> (usize, f64) {
    const BLOCK: usize = 64;
    let (mut column, mut best, mut second) = (0, f64::INFINITY, f64::INFINITY);
    for (block, (costs, prices)) in costs.chunks(BLOCK).zip(prices.chunks(BLOCK)).enumerate() {
        let totals = || costs.iter().zip(prices).map(|(cost, price)| cost + price);
        // Most blocks hold nothing cheap, and this test vectorises.
        if totals().fold(false, |has, total| has | (total < second)) {
            for (lane, total) in totals().enumerate() {
                if total < best {
                    (column, best, second) = (BLOCK * block + lane, total, best);
                } else if total < second {
                    second = total;
                }
            }
        }
    }
    (column, second - best)
}
