//! Lays a tracing along a reference, strand by strand.
//!
//! The nearest point alone would hop between branches wherever they touch. Here each sample takes one of the strands
//! near it, or none, so that distance plus a price for each hop is least over the whole tree (Viterbi's algorithm).

use std::sync::atomic::{AtomicU32, Ordering};

use nalgebra::Point3;
use rayon::prelude::*;

use super::proximity::{CHUNK, NearestQueries, Proximity, nearest_hit};
use super::trace::Trace;
use crate::geometry::Grid;
use crate::tree::NONE;

/// Strands considered for one sample.
const CHOICES: usize = 3;
/// The state of a sample that lies along no strand.
const ASTRAY: usize = CHOICES;
// Following a strand costs the squared distance to it, which is at most 1.
/// The cost of a sample that follows none.
const ASTRAY_COST: f32 = 1.1;
/// The cost of taking up another strand. It is more than a mere crossing could save.
const HOP_COST: f32 = 3.5;
/// Two reference nodes at most this many links apart lie on one strand.
pub(crate) const STRAND_LINKS: u32 = 8;

/// A forest of points to align to, with parents before children.
pub(crate) struct Reference<'a> {
    points: &'a [Point3<f32>],
    parents: &'a [u32],
    grid: Grid,
}

/// Where a tracing lies on a [`Reference`].
pub(crate) struct Alignment {
    /// For each sample, the node on the strand that it follows, or `NONE`.
    pub partners: Vec<u32>,
    /// What is nearest, on whatever strand.
    pub proximity: Proximity,
}

/// The nearest node of each strand near a sample, and its squared distance, nearest first.
type Choices = [(u32, f32); CHOICES];

/// How many links lie between two nodes, if no more than `limit`. Tells `visit` of the lower end of each.
///
/// Parents come before children, so the later of two nodes is never the other's ancestor, and may safely climb.
pub(crate) fn links_between(
    parents: &[u32],
    mut a: u32,
    mut b: u32,
    limit: u32,
    mut visit: impl FnMut(u32),
) -> Option<u32> {
    for links in 0..=limit {
        if a == b {
            return Some(links);
        }
        let later = a.max(b);
        visit(later);
        (a, b) = (a.min(b), Some(parents[later as usize]).filter(|&up| up != NONE)?);
    }
    None
}

impl<'a> Reference<'a> {
    pub fn new(points: &'a [Point3<f32>], parents: &'a [u32]) -> Self {
        Self { points, parents, grid: Grid::new(points) }
    }

    /// `own` is the trace that this reference was made from.
    pub fn align(&self, own: &Trace, trace: &Trace) -> Alignment {
        let reverse = NearestQueries::new(own.len());
        let nearest: Vec<AtomicU32> = (0..trace.len()).map(|_| AtomicU32::new(NONE)).collect();
        let choices = self.choices(trace, |sample, hits| {
            let on_cable = hits.iter().filter(|&&(node, _)| own.is_cable[node as usize]);
            nearest[sample].store(nearest_hit(on_cable), Ordering::Relaxed);
            if trace.is_cable[sample] {
                reverse.offer(sample, hits);
            }
        });
        let of_tracing = nearest.into_iter().map(AtomicU32::into_inner).collect();
        let proximity = Proximity { of_tracing, of_reference: reverse.finish(&self.grid, own, trace) };
        Alignment { partners: self.choose(trace, &choices), proximity }
    }

    /// The first half of an alignment, which runs in parallel.
    pub fn candidates(&self, trace: &Trace) -> Vec<Choices> {
        self.choices(trace, |_, _| {})
    }

    /// The second half, which does not: [`Alignment::partners`].
    pub fn choose(&self, trace: &Trace, choices: &[Choices]) -> Vec<u32> {
        let own_cost =
            |choices: &Choices| std::array::from_fn(|state| choices.get(state).map_or(ASTRAY_COST, |choice| choice.1));
        let mut costs: Vec<[f32; CHOICES + 1]> = choices.iter().map(own_cost).collect();
        let node = |sample: usize, state: usize| choices[sample].get(state).map_or(NONE, |choice| choice.0);
        let step_cost = |from: u32, to: u32| match (from, to) {
            (_, NONE) => 0.0,
            (NONE, _) => HOP_COST,
            _ => links_between(self.parents, from, to, STRAND_LINKS, drop)
                .map_or(HOP_COST, |links| 0.2 * links.saturating_sub(3) as f32),
        };

        // Upward: the best state of each sample for each state of its parent.
        let mut best = vec![[ASTRAY as u8; CHOICES + 1]; trace.len()];
        for (sample, up) in trace.forest.edges().rev() {
            // Only differences matter, and sums over a long tree would lose them to rounding.
            let least = costs[sample].into_iter().fold(f32::INFINITY, f32::min);
            for above in (0..=CHOICES).filter(|&state| state == ASTRAY || node(up, state) != NONE) {
                let mut cheapest = costs[sample][ASTRAY];
                for (state, &own) in costs[sample][..CHOICES].iter().enumerate() {
                    if own < cheapest {
                        let cost = own + step_cost(node(up, above), node(sample, state));
                        if cost < cheapest {
                            (cheapest, best[sample][above]) = (cost, state as u8);
                        }
                    }
                }
                costs[up][above] += cheapest - least;
            }
        }
        let mut states = vec![0u8; trace.len()];
        for sample in 0..trace.len() {
            let cheapest =
                || (0..=CHOICES).min_by(|&a, &b| costs[sample][a].total_cmp(&costs[sample][b])).unwrap_or(ASTRAY);
            states[sample] =
                trace.forest.parent(sample).map_or_else(|| cheapest() as u8, |up| best[sample][states[up] as usize]);
        }
        states.iter().enumerate().map(|(sample, &state)| node(sample, state.into())).collect()
    }

    fn choices(&self, trace: &Trace, observe: impl Fn(usize, &[(u32, f32)]) + Sync) -> Vec<Choices> {
        let mut all = vec![[(NONE, f32::INFINITY); CHOICES]; trace.len()];
        all.par_chunks_mut(CHUNK).zip(trace.points.par_chunks(CHUNK)).enumerate().for_each(|(chunk, (all, points))| {
            let mut found = Vec::new();
            self.grid.search(points, |sample, hits| {
                observe(chunk * CHUNK + sample, hits);
                // A strand's nearest node is one that neither its parent nor a child beats.
                found.resize(hits.len(), (NONE, 0.0, NONE));
                let mut count = 0;
                for &(node, squared) in hits {
                    let up = self.parents[node as usize];
                    found[count] = (node, squared, up);
                    count += usize::from(
                        self.points
                            .get(up as usize)
                            .is_none_or(|above| squared < (above - points[sample]).norm_squared()),
                    );
                }
                for &(node, squared, _) in &found[..count] {
                    let is_beaten = found[..count].iter().fold(false, |is_beaten, child| is_beaten | (child.2 == node));
                    if !is_beaten && squared < all[sample][CHOICES - 1].1 {
                        let mut choice = (node, squared);
                        all[sample].iter_mut().for_each(|kept| {
                            if choice.1 < kept.1 {
                                std::mem::swap(kept, &mut choice)
                            }
                        });
                    }
                }
            });
        });
        all
    }
}
