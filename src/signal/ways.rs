//! The brightest ways from some cable into the signal around it, by Bellman and Ford's algorithm on the voxels.

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use super::Signal;
use crate::geometry::bricks::{Neighbours, PerSlot, Slot};
use crate::tree::NONE;

/// A cost counts in this fraction of a tolerance.
const COST_STEPS: f32 = 1e5;
/// The search takes in no more voxels than this, which bounds its time and memory.
const MOST_VOXELS: usize = 4_000_000;

/// A voxel that the search has reached.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub slot: Slot,
    /// The place among the starts of the one that it was reached from.
    pub start: u32,
    /// Of the way from there.
    pub length: f32,
    /// Its sum of length over brightness. It is whole, so that no rounding keeps a cheaper way from being passed on.
    pub cost: u64,
    /// The arrival before it; `NONE` at a start.
    from: u32,
}

pub(crate) struct Ways<'a> {
    signal: &'a Signal,
    pub arrivals: Vec<Arrival>,
    /// Where each voxel stands in `arrivals`, or `NONE`.
    places: PerSlot,
}

impl<'a> Ways<'a> {
    pub fn from(starts: &[Point3<f32>], signal: &'a Signal) -> Self {
        let (contrast, neighbours) = (&signal.contrast, Neighbours::new());
        let length = |offset: Vector3<i32>| offset.cast::<f32>().component_mul(&contrast.sides).norm();
        let lengths = neighbours.offsets.map(length);
        let mut ways = Self { signal, arrivals: Vec::new(), places: PerSlot::new(&contrast.voxels) };
        let mut waiting = Vec::new();
        for (slot, start) in
            starts.iter().zip(0..).filter_map(|(&point, start)| Some((contrast.slot_at(point)?, start)))
        {
            waiting.extend(ways.offer(Arrival { slot, start, length: 0.0, cost: 0, from: NONE }));
        }
        while !waiting.is_empty() {
            // In the order of memory, which is far faster than in that of cost, though some voxels come up twice.
            let mut round = std::mem::take(&mut waiting);
            round.sort_unstable_by_key(|&(slot, _)| slot);
            round.dedup();
            for (_, from) in round {
                let last = ways.arrivals[from as usize];
                for (slot, step) in neighbours.of(last.slot, &contrast.voxels).into_iter().zip(lengths) {
                    let lit = slot.map(|slot| (slot, signal.of(slot).0)).filter(|&(_, brightness)| brightness >= 1.0);
                    let Some((slot, brightness)) = lit else { continue };
                    let (length, cost) = (last.length + step, last.cost + (COST_STEPS * step / brightness) as u64 + 1);
                    waiting.extend(ways.offer(Arrival { slot, start: last.start, length, cost, from }));
                }
            }
        }
        ways
    }

    /// Keeps `arrival` if it is the cheapest at its voxel so far, and gives its voxel and its place.
    #[inline]
    fn offer(&mut self, arrival: Arrival) -> Option<(Slot, u32)> {
        let (place, count) = (self.places.entry(arrival.slot), self.arrivals.len());
        match self.arrivals.get_mut(*place as usize) {
            Some(known) if known.cost <= arrival.cost => return None,
            Some(known) => *known = arrival,
            None if count >= MOST_VOXELS => return None,
            None => {
                *place = count as u32;
                self.arrivals.push(arrival);
            }
        }
        Some((arrival.slot, *place))
    }

    /// Each two neighbouring voxels that were reached from different parts. `parts` has that of each start.
    pub fn meetings(&self, parts: &[usize]) -> Vec<[&Arrival; 2]> {
        let (neighbours, part) = (Neighbours::new(), |own: &Arrival| parts[own.start as usize]);
        let met = self.arrivals.par_iter().flat_map_iter(|own| {
            let beside = neighbours.of(own.slot, &self.signal.contrast.voxels).into_iter().flatten();
            let others = beside.filter_map(|slot| self.arrivals.get(self.places.get(slot) as usize));
            others.filter(move |other| part(own) < part(other)).map(move |other| [own, other])
        });
        met.collect()
    }

    /// The middles of the voxels from a start to `end`.
    pub fn to(&self, end: &Arrival) -> Vec<Point3<f32>> {
        let arrivals = std::iter::successors(Some(end), |own| self.arrivals.get(own.from as usize));
        let mut way: Vec<_> = arrivals.map(|own| self.signal.contrast.middle_of(own.slot)).collect();
        way.reverse();
        way
    }
}
