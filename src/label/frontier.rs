//! The inner loop of Dijkstra's search through an assignment, over whole rows.

use multiversion::multiversion;

use crate::base::statistics::larger;

/// The columns of one search. One that is finished has an infinite price and distance.
pub(super) struct Frontier {
    prices: Vec<f64>,
    pub distances: Vec<f64>,
    /// The row by way of which each column is nearest.
    pub rows: Vec<usize>,
}

impl Frontier {
    pub fn new(prices: &[f64]) -> Self {
        Self { prices: prices.to_vec(), distances: vec![f64::INFINITY; prices.len()], rows: vec![0; prices.len()] }
    }

    pub fn finish(&mut self, column: usize) {
        self.prices[column] = f64::INFINITY;
        self.distances[column] = f64::INFINITY;
    }
}

/// Shortens the distances by way of `row`, and gives the nearest column.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
pub(super) fn relax(open: &mut Frontier, costs: &[f64], row: usize, base: f64) -> usize {
    // Numbers that are not negative order as their bits do, and the least of integers vectorises.
    let mut least = i64::MAX;
    for (((distance, via), price), cost) in open.distances.iter_mut().zip(&mut open.rows).zip(&open.prices).zip(costs) {
        let offer = larger(base + cost + price, 0.0);
        (*distance, *via) = if offer < *distance { (offer, row) } else { (*distance, *via) };
        least = least.min(distance.to_bits() as i64);
    }
    let is_least = |distance: &f64| distance.to_bits() as i64 == least;
    let block = open
        .distances
        .chunks(32)
        .position(|block| block.iter().fold(false, |has, distance| has | is_least(distance)))
        .unwrap_or(0);
    32 * block + open.distances[32 * block..].iter().position(is_least).unwrap_or(0)
}
