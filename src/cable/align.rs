//! Lays a tracing along a reference, strand by strand. A strand is a stretch of the reference that runs by a place.
//!
//! The nearest point alone would hop between branches wherever they touch. Here each sample takes one of the strands
//! near it, or none, so that distance plus a price for each switch is least over the whole tree (Viterbi's algorithm).

use std::sync::atomic::{AtomicU32, Ordering};

use nalgebra::Point3;
use rayon::prelude::*;

use super::proximity::{CHUNK, NearestQueries, Proximity, nearest_hit};
use super::trace::Trace;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// Strands considered for one sample.
const STRANDS: usize = 3;
/// A sample's state is the strand that it follows, or this.
const UNMATCHED: usize = STRANDS;
const STATES: usize = STRANDS + 1;
/// As much as following a strand at the tolerance.
const UNMATCHED_COST: f32 = 1.0;

/// A forest of points to align to, with parents before children.
pub(crate) struct Reference<'a> {
    points: &'a [Point3<f32>],
    parents: &'a [u32],
    grid: Grid,
    tuning: &'a Tuning,
}

/// Where a tracing lies on a [`Reference`].
pub(crate) struct Alignment {
    /// For each sample, the node on the strand that it follows, or `NONE`.
    pub partners: Vec<u32>,
    /// What is nearest, on whatever strand.
    pub proximity: Proximity,
}

/// The nearest node of each strand near one sample, and its squared distance, nearest first.
#[derive(Clone, Copy)]
struct Candidates([(u32, f32); STRANDS]);

impl Candidates {
    const EMPTY: Self = Self([(NONE, f32::INFINITY); STRANDS]);

    fn node(&self, state: usize) -> u32 {
        self.0.get(state).map_or(NONE, |&(node, _)| node)
    }

    /// Keeps the offer if it is among the nearest.
    fn offer(&mut self, mut offer: (u32, f32)) {
        for kept in &mut self.0 {
            if offer.1 < kept.1 {
                std::mem::swap(kept, &mut offer);
            }
        }
    }
}

/// How many edges lie between two nodes, if no more than `limit`. Tells `visit` of the lower end of each.
///
/// Parents come before children, so the later of two nodes is never the other's ancestor, and may safely climb.
pub(crate) fn edges_between(
    parents: &[u32],
    mut a: u32,
    mut b: u32,
    limit: u32,
    mut visit: impl FnMut(u32),
) -> Option<u32> {
    for edges in 0..=limit {
        if a == b {
            return Some(edges);
        }
        let later = a.max(b);
        visit(later);
        a = a.min(b);
        b = parents[later as usize];
        if b == NONE {
            return None;
        }
    }
    None
}

/// For each sample of `reference`, a sample of `trace` that runs along it, or `NONE`. `partners` leads the other way.
pub(crate) fn followers(trace: &Trace, partners: &[u32], reference: &Trace, tuning: &Tuning) -> Vec<u32> {
    let mut followers = vec![NONE; reference.len()];
    let mut passed = Vec::new();
    for (sample, &partner) in partners.iter().enumerate() {
        // A bridge along the reference's cable does not trace it.
        if partner == NONE || (!trace.is_cable[sample] && reference.is_cable[partner as usize]) {
            continue;
        }
        followers[partner as usize] = sample as u32;
        let start = trace.forest.parent(sample).map_or(NONE, |up| partners[up]);
        passed.clear();
        let limit = tuning.strand_edges;
        if start != NONE
            && edges_between(reference.forest.parents(), start, partner, limit, |at| passed.push(at)).is_some()
        {
            for &at in &passed {
                followers[at as usize] = sample as u32;
            }
        }
    }
    followers
}

impl<'a> Reference<'a> {
    pub fn new(points: &'a [Point3<f32>], parents: &'a [u32], tuning: &'a Tuning) -> Self {
        Self { points, parents, grid: Grid::new(points), tuning }
    }

    /// `own` is the trace that this reference was made from.
    pub fn align(&self, own: &Trace, trace: &Trace) -> Alignment {
        let reverse = NearestQueries::new(own.len());
        let nearest: Vec<AtomicU32> = (0..trace.len()).map(|_| AtomicU32::new(NONE)).collect();
        let candidates = self.search(trace, |sample, hits| {
            let on_cable = hits.iter().filter(|&&(node, _)| own.is_cable[node as usize]);
            nearest[sample].store(nearest_hit(on_cable), Ordering::Relaxed);
            if trace.is_cable[sample] {
                reverse.offer(sample, hits);
            }
        });
        let of_tracing = nearest.into_iter().map(AtomicU32::into_inner).collect();
        let proximity = Proximity { of_tracing, of_reference: reverse.finish(&self.grid, own, trace) };
        Alignment { partners: self.viterbi(trace, &candidates), proximity }
    }

    /// Only [`Alignment::partners`].
    pub fn partners(&self, trace: &Trace) -> Vec<u32> {
        self.viterbi(trace, &self.search(trace, |_, _| {}))
    }

    fn viterbi(&self, trace: &Trace, candidates: &[Candidates]) -> Vec<u32> {
        // For each sample and state, the cost of the sample and, once they have been added, of all below it.
        let own_costs = |Candidates(strands): &Candidates| {
            std::array::from_fn(|state| strands.get(state).map_or(UNMATCHED_COST, |&(_, squared)| squared))
        };
        let mut costs: Vec<[f32; STATES]> = candidates.iter().map(own_costs).collect();
        // For each sample and state of its parent, its own best state.
        let mut best_states = vec![[UNMATCHED as u8; STATES]; trace.len()];
        for (sample, up) in trace.forest.edges().rev() {
            // Only differences matter, and sums over a long tree would lose them to rounding.
            let least = costs[sample].into_iter().fold(f32::INFINITY, f32::min);
            for above in 0..STATES {
                let from = candidates[up].node(above);
                if above == UNMATCHED || from != NONE {
                    let (state, cost) = self.best_step(from, &candidates[sample], &costs[sample]);
                    best_states[sample][above] = state as u8;
                    costs[up][above] += cost - least;
                }
            }
        }
        let mut states = vec![0u8; trace.len()];
        for sample in 0..trace.len() {
            states[sample] = match trace.forest.parent(sample) {
                Some(up) => best_states[sample][usize::from(states[up])],
                None => (0..STATES).min_by(|&a, &b| costs[sample][a].total_cmp(&costs[sample][b])).unwrap_or(UNMATCHED)
                    as u8,
            };
        }
        candidates.iter().zip(states).map(|(candidates, state)| candidates.node(state.into())).collect()
    }

    /// The cheapest state, and its cost, for a sample whose parent follows the node `from`.
    #[inline]
    fn best_step(&self, from: u32, candidates: &Candidates, costs: &[f32; STATES]) -> (usize, f32) {
        let mut best = (UNMATCHED, costs[UNMATCHED]);
        for (state, &own) in costs[..STRANDS].iter().enumerate() {
            if own < best.1 {
                let cost = own + self.step_cost(from, candidates.node(state));
                if cost < best.1 {
                    best = (state, cost);
                }
            }
        }
        best
    }

    #[inline]
    fn step_cost(&self, from: u32, to: u32) -> f32 {
        let stays = from != NONE && edges_between(self.parents, from, to, self.tuning.strand_edges, drop).is_some();
        if stays { 0.0 } else { self.tuning.switch_cost }
    }

    /// `observe` sees every node within the tolerance of each sample.
    fn search(&self, trace: &Trace, observe: impl Fn(usize, &[(u32, f32)]) + Sync) -> Vec<Candidates> {
        let mut all = vec![Candidates::EMPTY; trace.len()];
        all.par_chunks_mut(CHUNK).zip(trace.points.par_chunks(CHUNK)).enumerate().for_each(|(chunk, (all, points))| {
            let mut scratch = Vec::new();
            self.grid.search(points, |sample, hits| {
                observe(chunk * CHUNK + sample, hits);
                all[sample] = self.nearest_of_each_strand(points[sample], hits, &mut scratch);
            });
        });
        all
    }

    /// A strand's nearest node is one that is nearer than its parent, and has no such child.
    #[inline]
    fn nearest_of_each_strand(&self, point: Point3<f32>, hits: &[(u32, f32)], scratch: &mut Vec<Hit>) -> Candidates {
        scratch.resize(hits.len(), Hit::default());
        let mut count = 0;
        for &(node, squared) in hits {
            let parent = self.parents[node as usize];
            let beats_parent =
                self.points.get(parent as usize).is_none_or(|above| squared < (above - point).norm_squared());
            // Written always and counted only if it stays: a branch here would be mispredicted half of the time.
            scratch[count] = Hit { node, parent, squared };
            count += usize::from(beats_parent);
        }
        let mut candidates = Candidates::EMPTY;
        for hit in &scratch[..count] {
            let has_nearer_child =
                scratch[..count].iter().fold(false, |found, other| found | (other.parent == hit.node));
            if !has_nearer_child {
                candidates.offer((hit.node, hit.squared));
            }
        }
        candidates
    }
}

#[derive(Clone, Copy, Default)]
struct Hit {
    node: u32,
    parent: u32,
    squared: f32,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, neuron, trace};

    #[test]
    fn a_tracing_keeps_to_its_strand_through_a_crossing_and_leaves_it_where_it_ends() {
        // The reference runs along x, and a branch of it comes round and crosses at x = 10.
        let own = trace(&neuron("1 3 0 0 0 1 -1\n2 3 20 0 0 1 1\n3 3 10 -9 0 1 1\n4 3 10 9 0 1 3\n"));
        let member = trace(&line(&[[2.0, 0.6], [30.0, 0.6]]));
        let tuning = Tuning::default();
        let partners = Reference::new(&own.points, own.forest.parents(), &tuning).align(&own, &member).partners;
        for (point, partner) in member.points.iter().zip(partners) {
            let followed = own.points.get(partner as usize).map(|followed| followed.y);
            assert_eq!(followed, (point.x < 20.8).then_some(0.0), "at {point}");
        }
    }
}
