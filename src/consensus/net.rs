//! The net: a graph of all cable that any member traced, each stretch once.
//!
//! It is built by progressive alignment, the best member first. Cable that follows a strand of the net votes for it, and
//! the rest becomes new strands. Branches that only cross therefore stay apart.

use nalgebra::Point3;
use rustc_hash::FxHashMap;

use super::ballot::{Ballot, Direction, Visit, Visits};
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
use crate::cable::align::{Reference, edges_between};
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// Shortcuts are filed in cells of this many tolerances.
const SHORTCUT_CELL: f32 = 8.0;
/// No more than this many in a cell are looked at, so that a tangle of noise cannot take quadratic time.
const SHORTCUTS_SEARCHED: usize = 256;

#[derive(Default)]
pub(crate) struct Net {
    pub points: Vec<Point3<f32>>,
    /// The edge by which each node was added; parents come first.
    pub parents: Vec<u32>,
    /// The edges that later members made between existing strands, each of which closes a loop.
    pub shortcuts: Vec<[u32; 2]>,
    /// For each node, the weight of the members whose mean its point is.
    masses: Vec<f32>,
}

/// A member whose samples all have a node, and whose ballot is still to be filled in.
struct Placed<'a> {
    trace: &'a Trace,
    weight: f32,
    nodes: Vec<u32>,
}

impl Net {
    /// Adds `members`, each with the weight of its positions, and gives a ballot for each.
    pub fn weave(
        &mut self,
        members: &[(&Trace, f32)],
        tuning: &Tuning,
        cancellation: &Cancellation,
    ) -> Result<Vec<Ballot>, Error> {
        let mut shortcuts = Shortcuts::default();
        let mut ballots = Vec::new();
        let mut previous: Option<Placed> = None;
        for &(trace, weight) in members {
            cancellation.check()?;
            let reference = Reference::new(&self.points, &self.parents, tuning);
            let candidates = reference.candidates(trace);
            // Neither of these can use two threads, so the previous member's ballot waits until now.
            let (partners, ballot) = rayon::join(
                || reference.viterbi(trace, &candidates),
                || previous.take().map(|member| (member.weight, self.ballot(member, &mut shortcuts, tuning))),
            );
            if let Some((weight, ballot)) = ballot {
                self.move_toward(&ballot, weight);
                ballots.push(ballot);
            }
            previous = Some(Placed { trace, weight, nodes: self.grow(trace, partners) });
        }
        if let Some(last) = previous {
            let weight = last.weight;
            let ballot = self.ballot(last, &mut shortcuts, tuning);
            self.move_toward(&ballot, weight);
            ballots.push(ballot);
        }
        self.shortcuts = shortcuts.ends;
        Ok(ballots)
    }

    /// Adds a node for each sample that has no partner, and gives every sample's node.
    fn grow(&mut self, trace: &Trace, mut nodes: Vec<u32>) -> Vec<u32> {
        for sample in 0..trace.len() {
            if nodes[sample] == NONE {
                nodes[sample] = self.points.len() as u32;
                self.points.push(trace.points[sample]);
                self.parents.push(trace.forest.parent(sample).map_or(NONE, |up| nodes[up]));
            }
        }
        nodes
    }

    /// Keeps each node at the running mean of its visits.
    fn move_toward(&mut self, ballot: &Ballot, weight: f32) {
        self.masses.resize(self.points.len(), 0.0);
        for visit in &ballot.visits {
            let node = visit.node as usize;
            self.masses[node] += weight;
            let pull = (visit.point - self.points[node]) * (weight / self.masses[node]);
            self.points[node] += pull;
        }
    }

    /// Walks each step of the member, from a sample's parent to the sample, along the net.
    fn ballot(&self, Placed { trace, nodes, .. }: Placed, shortcuts: &mut Shortcuts, tuning: &Tuning) -> Ballot {
        let mut visits = Visits::new(&self.points, trace.len() + trace.len() / 16);
        let mut taken = Vec::new();
        // The lower end of each edge of the net that the step passes.
        let mut passed = Vec::new();
        for (sample, &node) in nodes.iter().enumerate() {
            let step = Step::new(trace, sample, node);
            let start = nodes[trace.forest.parent(sample).unwrap_or(sample)];
            passed.clear();
            if edges_between(&self.parents, start, node, tuning.strand_edges, |lower| passed.push(lower)).is_none() {
                passed.clear();
                let (shortcut, is_forward) = shortcuts.find_or_add(self, [start, node], tuning);
                taken.push((shortcut, step.direction(is_forward)));
            }
            if passed.is_empty() {
                visits.add(step.visit(self, node, None));
            }
            // The step goes up from `start` and then down to `node`, whose ancestors come in order.
            let mut ancestor = node;
            for &lower in &passed {
                let upper = self.parents[lower as usize];
                let is_downward = lower == ancestor;
                if is_downward {
                    ancestor = upper;
                }
                visits.add(step.visit(self, lower, Some(step.direction(is_downward))));
                visits.add(step.visit(self, upper, None));
            }
        }
        taken.sort_unstable();
        taken.dedup_by_key(|(shortcut, _)| *shortcut);
        Ballot { visits: visits.list, shortcuts: taken, nodes }
    }
}

/// The straight piece of a member from a sample's parent to the sample.
struct Step {
    sample: u32,
    /// The sample's node.
    node: u32,
    from: Point3<f32>,
    along: nalgebra::Vector3<f32>,
    per_squared_length: f32,
    hangs_from_soma: bool,
    ends_on_cable: bool,
    is_cable: bool,
}

impl Step {
    #[inline]
    fn new(trace: &Trace, sample: usize, node: u32) -> Self {
        let from = trace.points[trace.forest.parent(sample).unwrap_or(sample)];
        let along = trace.points[sample] - from;
        Self {
            sample: sample as u32,
            node,
            from,
            along,
            per_squared_length: 1.0 / along.norm_squared().max(1e-12),
            hangs_from_soma: trace.forest.subtree(0).contains(&sample),
            ends_on_cable: trace.is_cable[sample],
            is_cable: trace.lengths[sample] > 0.0,
        }
    }

    fn direction(&self, is_forward: bool) -> Direction {
        match (self.hangs_from_soma, is_forward) {
            (true, true) => Direction::Forward,
            (true, false) => Direction::Backward,
            (false, _) => Direction::Unknown,
        }
    }

    #[inline]
    fn visit(&self, net: &Net, node: u32, edge: Option<Direction>) -> Visit {
        let foot = ((net.points[node as usize] - self.from).dot(&self.along) * self.per_squared_length).clamp(0.0, 1.0);
        let is_cable = self.is_cable || (self.ends_on_cable && node == self.node);
        Visit { node, sample: self.sample, point: self.from + self.along * foot, edge, is_cable }
    }
}

#[derive(Default)]
struct Shortcuts {
    ends: Vec<[u32; 2]>,
    by_cell: FxHashMap<[i32; 3], Vec<u32>>,
}

impl Shortcuts {
    /// The shortcut between the same two strands at about the same place, so that votes for it are not split, and
    /// whether its ends stand in the same order.
    fn find_or_add(&mut self, net: &Net, [start, end]: [u32; 2], tuning: &Tuning) -> (u32, bool) {
        let middle = nalgebra::center(&net.points[start as usize], &net.points[end as usize]);
        let cell = |shift: [f32; 3]| [0, 1, 2].map(|axis| (middle[axis] / SHORTCUT_CELL + shift[axis]).floor() as i32);
        let is_near = |a: u32, b: u32| edges_between(&net.parents, a, b, tuning.strand_edges, drop).is_some();
        let mut matches = Vec::new();
        for corner in 0..8u8 {
            let Some(filed) = self.by_cell.get(&cell([0, 1, 2].map(|axis| f32::from(corner >> axis & 1) - 0.5))) else {
                continue;
            };
            for &known in filed.iter().take(SHORTCUTS_SEARCHED) {
                let [a, b] = self.ends[known as usize];
                if is_near(a, start) && is_near(b, end) {
                    matches.push((known, true));
                } else if is_near(a, end) && is_near(b, start) {
                    matches.push((known, false));
                }
            }
        }
        if let Some(oldest) = matches.into_iter().min() {
            return oldest;
        }
        let new = self.ends.len() as u32;
        self.by_cell.entry(cell([0.0; 3])).or_default().push(new);
        self.ends.push([start, end]);
        (new, true)
    }
}
