//! Which samples of two tracings lie within the tolerance of each other, both ways from one search.

use std::sync::atomic::{AtomicU64, Ordering};

use nalgebra::Point3;
use rayon::prelude::*;

use super::indexed::Indexed;
use super::trace::{Frame, Trace};
use crate::geometry::Grid;
use crate::source::neuron::Site;
use crate::tree::NONE;

/// Queries in one parallel task.
pub(crate) const CHUNK: usize = 512;

/// For each sample of a tracing and of a reference, the other's nearest sample if its cable is within the tolerance, or `NONE`.
pub(crate) struct Proximity {
    pub of_tracing: Vec<u32>,
    pub of_reference: Vec<u32>,
}

/// A squared distance and an index in one number, which orders by the first and then the second.
fn packed(squared: f32, index: u32) -> u64 {
    u64::from(squared.to_bits()) << 32 | u64::from(index)
}

/// The index of the nearest of `hits`, or `NONE`.
pub(crate) fn nearest_hit<'a>(hits: impl Iterator<Item = &'a (u32, f32)>) -> u32 {
    hits.map(|&(index, squared)| packed(squared, index)).min().map_or(NONE, |nearest| nearest as u32)
}

/// For each sample of a reference, the nearest query that has found it so far.
pub(super) struct NearestQueries(Vec<AtomicU64>);

impl NearestQueries {
    pub fn new(samples: usize) -> Self {
        Self((0..samples).map(|_| AtomicU64::new(u64::MAX)).collect())
    }

    pub fn offer(&self, query: usize, hits: &[(u32, f32)]) {
        for &(sample, squared) in hits {
            let (best, offer) = (&self.0[sample as usize], packed(squared, query as u32));
            if offer < best.load(Ordering::Relaxed) {
                best.fetch_min(offer, Ordering::Relaxed);
            }
        }
    }

    /// A thinned grid hides some of the reference from every query, and then its samples must search for themselves.
    pub fn finish(self, grid: &Grid, reference: &Trace, tracing: &Trace) -> Vec<u32> {
        if grid.is_thinned() {
            nearest_in(&tracing.cable_grid(), &reference.points, |_, _| {})
        } else {
            self.0.into_iter().map(|best| best.into_inner() as u32).collect()
        }
    }
}

/// The nearest point of `grid` within its radius of each query, or `NONE`. `observe` sees all that each query finds.
pub(crate) fn nearest_in(
    grid: &Grid,
    queries: &[Point3<f32>],
    observe: impl Fn(usize, &[(u32, f32)]) + Sync,
) -> Vec<u32> {
    let mut nearest = vec![NONE; queries.len()];
    nearest.par_chunks_mut(CHUNK).zip(queries.par_chunks(CHUNK)).enumerate().for_each(|(chunk, (nearest, queries))| {
        grid.search(queries, |query, hits| {
            nearest[query] = nearest_hit(hits.iter());
            observe(chunk * CHUNK + query, hits);
        });
    });
    nearest
}

impl Proximity {
    /// `grid` is the reference's [`Trace::cable_grid`].
    pub fn new(tracing: (&Indexed, &Trace), reference: (&Indexed, &Trace), grid: &Grid, frame: &Frame) -> Self {
        Self::of_samples(tracing.1, reference.1, grid).completed(tracing, reference, frame)
    }

    fn of_samples(tracing: &Trace, reference: &Trace, grid: &Grid) -> Self {
        let reverse = NearestQueries::new(reference.len());
        let of_tracing = nearest_in(grid, &tracing.points, |sample, hits| {
            if tracing.is_cable[sample] {
                reverse.offer(sample, hits);
            }
        });
        Self { of_tracing, of_reference: reverse.finish(grid, reference, tracing) }
    }

    /// A sample can be within the tolerance of the other's cable, and of none of its samples. This finds those too.
    pub fn completed(mut self, tracing: (&Indexed, &Trace), reference: (&Indexed, &Trace), frame: &Frame) -> Self {
        complete(&mut self.of_tracing, tracing, reference, frame);
        complete(&mut self.of_reference, reference, tracing, frame);
        self
    }
}

fn complete(
    nearest: &mut [u32],
    (own, trace): (&Indexed, &Trace),
    (other, other_trace): (&Indexed, &Trace),
    frame: &Frame,
) {
    // The samples of a coarse trace say nothing of which cable is nearest.
    let is_open = |&found: &u32| found == NONE || other_trace.is_coarse;
    let counterpart = |&site: &Site| {
        let found = other.nearest_site(&own.neuron.position(site), frame.tolerance)?;
        Some(other_trace.sample_at(found) as u32)
    };
    let open = nearest.par_iter_mut().zip(&trace.sites).with_min_len(CHUNK).filter(|(found, _)| is_open(found));
    open.for_each(|(found, site)| *found = counterpart(site).unwrap_or(NONE));
}
