//! The net: all cable that any member traced, each stretch once, with a ballot of what each member ran along.
//!
//! Members are woven in one by one, the best first. Cable that follows a strand of the net votes for it, and the rest
//! becomes new strands. Branches that only cross therefore stay apart.

use nalgebra::Point3;
use rustc_hash::FxHashMap;

use crate::cable::align::{Reference, STRAND_LINKS, links_between};
use crate::cable::trace::Trace;
use crate::tree::NONE;

#[derive(Default)]
pub(super) struct Net {
    pub points: Vec<Point3<f32>>,
    /// The link by which each node was added; parents come first.
    pub parents: Vec<u32>,
    /// Links that later members made between existing strands.
    pub crossings: Vec<[u32; 2]>,
}

#[derive(Default)]
struct Crossings {
    ends: Vec<[u32; 2]>,
    by_cell: FxHashMap<[i32; 3], Vec<u32>>,
}

/// A member's nearest approach to a node that it runs along.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub node: u32,
    pub sample: u32,
    pub point: Point3<f32>,
    /// How the member runs along the link from the node's parent, if it does.
    pub link: Option<Direction>,
    /// False if the member only passes here on a bridge, which votes for the links and not for the cable.
    pub is_cable: bool,
}

/// Which way a member takes a link, going outward from the soma.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Direction {
    Forward,
    Backward,
    /// The member has it on a fragment.
    Unknown,
}

#[derive(Default)]
pub(super) struct Ballot {
    pub visits: Vec<Visit>,
    pub crossings: Vec<(u32, Direction)>,
    /// The node of each of the member's samples.
    pub nodes: Vec<u32>,
}

impl Ballot {
    /// The nodes along which the member traced cable.
    pub fn cable(&self) -> impl Iterator<Item = usize> {
        self.visits.iter().filter(|visit| visit.is_cable).map(|visit| visit.node as usize)
    }
}

impl Net {
    /// The net of `members`, each with its weight, and a ballot for each.
    pub fn weave(members: &[(&Trace, f32)]) -> (Self, Vec<Ballot>) {
        let (mut net, mut crossings, mut masses) = (Self::default(), Crossings::default(), Vec::new());
        let (mut ballots, mut woven) = (Vec::new(), None);
        // One member's ballot is filled in while the next is aligned.
        for next in members.iter().map(Some).chain([None]) {
            let reference = Reference::new(if next.is_some() { &net.points } else { &[] }, &net.parents);
            let candidates = next.map(|&(trace, _)| (trace, reference.candidates(trace)));
            let (nodes, ballot) = rayon::join(
                || candidates.map(|(trace, candidates)| reference.choose(trace, &candidates)),
                || woven.take().map(|(&(trace, weight), nodes)| (net.ballot(trace, nodes, &mut crossings), weight)),
            );
            if let Some((ballot, weight)) = ballot {
                masses.resize(net.points.len(), 0.0);
                for visit in &ballot.visits {
                    let (point, mass) = (&mut net.points[visit.node as usize], &mut masses[visit.node as usize]);
                    *mass += weight;
                    *point += (visit.point - *point) * (weight / *mass);
                }
                ballots.push(ballot);
            }
            woven = next.zip(nodes).map(|(member, nodes)| (member, net.grow(member.0, nodes)));
        }
        (Self { crossings: crossings.ends, ..net }, ballots)
    }

    /// Adds a node for each sample that has none.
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

    fn ballot(&self, trace: &Trace, nodes: Vec<u32>, crossings: &mut Crossings) -> Ballot {
        let mut ballot = Ballot { visits: Vec::with_capacity(trace.len()), ..Ballot::default() };
        let mut visit_of = vec![NONE; self.points.len()];
        let mut lower_ends = Vec::new();
        for (sample, &node) in nodes.iter().enumerate() {
            let up = trace.forest.parent(sample).unwrap_or(sample);
            let direction = |is_forward: bool| match (trace.forest.subtree(0).contains(&sample), is_forward) {
                (true, true) => Direction::Forward,
                (true, false) => Direction::Backward,
                (false, _) => Direction::Unknown,
            };
            lower_ends.clear();
            if links_between(&self.parents, nodes[up], node, STRAND_LINKS, |lower| lower_ends.push(lower)).is_none() {
                lower_ends.clear();
                let (link, is_forward) = crossings.find_or_add(self, [nodes[up], node]);
                ballot.crossings.push((link, direction(is_forward)));
            }
            let (from, along) = (trace.points[up], trace.points[sample] - trace.points[up]);
            let scale = 1.0 / along.norm_squared().max(1e-12);
            let own_node = node;
            let mut visit = |node: u32, link: Option<Direction>| {
                let is_cable = trace.is_cable[sample] && (node == own_node || trace.lengths[sample] > 0.0);
                let target = self.points[node as usize];
                let point = from + along * ((target - from).dot(&along) * scale).clamp(0.0, 1.0);
                let visit = Visit { node, sample: sample as u32, point, link, is_cable };
                if let Some(known) = ballot.visits.get_mut(visit_of[node as usize] as usize) {
                    let is_nearer = (point - target).norm_squared() < (known.point - target).norm_squared();
                    *known = Visit {
                        link: known.link.or(link),
                        is_cable: known.is_cable || visit.is_cable,
                        ..if is_nearer { visit } else { *known }
                    };
                } else {
                    visit_of[node as usize] = ballot.visits.len() as u32;
                    ballot.visits.push(visit);
                }
            };
            if lower_ends.is_empty() {
                visit(node, None);
            }
            // The way goes up from the last node and down to this one, whose ancestors come in order.
            let mut ancestor = node;
            for &lower in &lower_ends {
                visit(lower, Some(direction(lower == ancestor)));
                ancestor = if lower == ancestor { self.parents[lower as usize] } else { ancestor };
                visit(self.parents[lower as usize], None);
            }
        }
        ballot.crossings.sort_unstable();
        ballot.crossings.dedup_by_key(|(link, _)| *link);
        Ballot { nodes, ..ballot }
    }
}

impl Crossings {
    /// The crossing between the same two strands at about the same place, so that votes for it are not split,
    /// and whether its ends stand in the same order.
    fn find_or_add(&mut self, net: &Net, ends: [u32; 2]) -> (u32, bool) {
        const CELL: f32 = 8.0;
        let middle = nalgebra::center(&net.points[ends[0] as usize], &net.points[ends[1] as usize]);
        let cell = |shift: [f32; 3]| [0, 1, 2].map(|axis| (middle[axis] / CELL + shift[axis]).floor() as i32);
        let is_near = |a: u32, b: u32| links_between(&net.parents, a, b, STRAND_LINKS, drop).is_some();
        let same = |&known: &u32| {
            let [a, b] = self.ends[known as usize];
            let is_forward = is_near(a, ends[0]) && is_near(b, ends[1]);
            (is_forward || is_near(a, ends[1]) && is_near(b, ends[0])).then_some((known, is_forward))
        };
        let cells = (0..8).map(|bits: u8| cell([0, 1, 2].map(|axis| f32::from(bits >> axis & 1) - 0.5)));
        // The cap keeps a tangle of noise from taking quadratic time.
        let nearby = cells.filter_map(|cell| self.by_cell.get(&cell)).flat_map(|known| known.iter().take(256));
        nearby.filter_map(same).min().unwrap_or_else(|| {
            self.by_cell.entry(cell([0.0; 3])).or_default().push(self.ends.len() as u32);
            self.ends.push(ends);
            (self.ends.len() as u32 - 1, true)
        })
    }
}
