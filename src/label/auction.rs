//! Nearly optimal prices for a square assignment, by Bertsekas's auction. They only give the exact search a good start.

/// Each round's bids are this many times finer than the last's.
const REFINEMENT: f64 = 6.0;
const ROUNDS: i32 = 8;

/// A price, 0 or more, for each of `columns`. Rows beyond those given cost nothing anywhere.
pub(super) fn prices(rows: &[Vec<f64>], columns: usize) -> Vec<f64> {
    let largest = rows.iter().flatten().fold(0.0, |largest: f64, &cost| largest.max(cost));
    let (mut prices, blank) = (vec![0.0; columns], vec![0.0; columns]);
    for step in (2..2 + ROUNDS).map(|round| largest / REFINEMENT.powi(round)).filter(|_| columns > 1 && largest > 0.0) {
        let mut holders = vec![None; columns];
        let mut waiting: Vec<usize> = (0..columns).rev().collect();
        while let Some(row) = waiting.pop() {
            let (column, margin) = best_two(rows.get(row).unwrap_or(&blank), &prices);
            prices[column] += margin + step;
            waiting.extend(holders[column].replace(row));
        }
    }
    prices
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
