//! Which samples of two tracings lie within the tolerance of each other, both ways from one search.

use std::sync::atomic::{AtomicU64, Ordering};

use nalgebra::Point3;
use rayon::prelude::*;

use crate::geometry::Grid;
use crate::tree::NONE;

/// Queries in one parallel task.
pub(super) const CHUNK: usize = 512;

/// For each sample of a tracing and of a reference, the other's nearest within the tolerance, or `NONE`.
pub(crate) struct Proximity {
    pub of_tracing: Vec<u32>,
    pub of_reference: Vec<u32>,
}

/// The nearest query so far for each point of a grid: the bits of the squared distance, then the query's index.
pub(super) struct Nearest(Vec<AtomicU64>);

impl Nearest {
    pub fn new(points: usize) -> Self {
        Self((0..points).map(|_| AtomicU64::new(u64::MAX)).collect())
    }

    pub fn offer(&self, query: usize, hits: &[(u32, f32)]) {
        for &(point, squared) in hits {
            let (best, offer) = (&self.0[point as usize], u64::from(squared.to_bits()) << 32 | query as u64);
            if offer < best.load(Ordering::Relaxed) {
                best.fetch_min(offer, Ordering::Relaxed);
            }
        }
    }

    /// A thinned grid hides some of its `points` from every query, and then they must search for themselves.
    pub fn finish(self, grid: &Grid, points: &[Point3<f32>], queries: &[Point3<f32>]) -> Vec<u32> {
        if grid.is_thinned() {
            nearest_in(&Grid::new(queries), points, None)
        } else {
            self.0.into_iter().map(|best| best.into_inner() as u32).collect()
        }
    }
}

fn nearest_in(grid: &Grid, queries: &[Point3<f32>], reverse: Option<&Nearest>) -> Vec<u32> {
    let mut nearest = vec![NONE; queries.len()];
    nearest.par_chunks_mut(CHUNK).zip(queries.par_chunks(CHUNK)).enumerate().for_each(|(chunk, (nearest, queries))| {
        grid.search(queries, |query, hits| {
            nearest[query] = hits
                .iter()
                .map(|&(point, squared)| u64::from(squared.to_bits()) << 32 | u64::from(point))
                .min()
                .map_or(NONE, |best| best as u32);
            reverse.into_iter().for_each(|reverse| reverse.offer(chunk * CHUNK + query, hits));
        });
    });
    nearest
}

impl Proximity {
    /// `grid` holds `reference`.
    pub fn measure(tracing: &[Point3<f32>], reference: &[Point3<f32>], grid: &Grid) -> Self {
        let reverse = Nearest::new(reference.len());
        Self {
            of_tracing: nearest_in(grid, tracing, Some(&reverse)),
            of_reference: reverse.finish(grid, reference, tracing),
        }
    }
}
