//! Cable that no member traced, found by following the light from a solved tree. It becomes part of the graph.
//!
//! Only a way across a gap, or on from a tip, can come into the neuron unasked. One that leaves its side may be another
//! cell's.

use nalgebra::Point3;

use super::evidence::light::Light;
use super::graph::{Graph, NodeIndex, Origin, Strand};
use super::solve::Tree;
use crate::cable::trace::SPACING;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::signal::Signal;
use crate::signal::ridge::Section;
use crate::signal::ways::{Arrival, Ways};
use crate::tree::DisjointSets;

struct Search<'a> {
    graph: &'a Graph,
    tree: &'a Tree,
    signal: &'a Signal,
    /// The bright nodes of the tree, from which the ways start.
    starts: Vec<NodeIndex>,
    ways: Ways<'a>,
    tuning: &'a Tuning,
}

pub(super) fn strands(graph: &Graph, tree: &Tree, light: &Light, signal: &Signal, tuning: &Tuning) -> Vec<Strand> {
    let starts: Vec<NodeIndex> = tree.kept().filter(|&node| light.is_bright(node)).collect();
    let ways = Ways::from(&Vec::from_iter(starts.iter().map(|&node| graph.points[node])), signal);
    let search = Search { graph, tree, signal, starts, ways, tuning };
    let mut strands = search.across_gaps(light);
    strands.extend(search.outward(&strands));
    strands
}

impl Search<'_> {
    /// The cheapest ways that join the parts of the tree that no bright link joins, by Kruskal's algorithm.
    fn across_gaps(&self, light: &Light) -> Vec<Strand> {
        let mut parts = DisjointSets::new(self.graph.points.len());
        for node in self.tree.kept() {
            let is_lit = self.tree.spanning.link_above(node).is_some_and(|link| !light.crosses_darkness(link));
            if let Some(up) = self.tree.kept_parent(node).filter(|_| is_lit) {
                parts.join(node.into(), up.into());
            }
        }
        let part_of: Vec<usize> = self.starts.iter().map(|&node| parts.find(node.into())).collect();
        let mut meetings = self.ways.meetings(&part_of);
        meetings.sort_by_key(|[a, b]| a.cost + b.cost);
        meetings.retain(|[a, b]| parts.join(part_of[a.start as usize], part_of[b.start as usize]));
        let strand = |[a, b]: [&Arrival; 2]| {
            let mut points =
                evenly(&Vec::from_iter(self.ways.to(a).into_iter().chain(self.ways.to(b).into_iter().rev())));
            points.pop();
            Strand {
                from: self.starts[a.start as usize],
                points,
                to: Some(self.starts[b.start as usize]),
                origin: Origin::Gap,
            }
        };
        meetings.into_iter().map(strand).collect()
    }

    /// The ways that end freely. None ends beside one of the `gaps`, or beside a longer one.
    fn outward(&self, gaps: &[Strand]) -> Vec<Strand> {
        let ends = self.farthest_ends();
        let places = Vec::from_iter(ends.iter().map(|end| self.signal.contrast.middle_of(end.slot)));
        let (grid, mut is_traced, mut is_taken) =
            (Grid::new(&places), vec![false; ends.len()], vec![false; ends.len()]);
        self.graph.nodes_near(&places, |end, near| is_traced[end] = !near.is_empty());
        let take = |strand: &Strand, is_taken: &mut [bool]| {
            grid.search(&strand.points, |_, hits| hits.iter().for_each(|&(end, _)| is_taken[end as usize] = true));
        };
        gaps.iter().for_each(|gap| take(gap, &mut is_taken));
        let mut strands = Vec::new();
        for (place, end) in ends.into_iter().enumerate() {
            let from = self.starts[end.start as usize];
            let origin = if self.is_at_tip(from) { Origin::Tip } else { Origin::Unclaimed };
            let is_new = origin == Origin::Tip || !is_traced[place];
            let way = if is_new && !is_taken[place] { self.ways.to(end) } else { continue };
            if self.is_slender(&way, end.length) {
                let strand = Strand { from, points: evenly(&way), to: None, origin };
                take(&strand, &mut is_taken);
                strands.push(strand);
            }
        }
        strands
    }

    /// For each start, the farthest place on a neurite that was reached from it. The farthest of all come first.
    fn farthest_ends(&self) -> Vec<&Arrival> {
        let shortest = |&start: &NodeIndex| if self.is_at_tip(start) { SPACING as f32 } else { self.tuning.nearby };
        let shortest = Vec::from_iter(self.starts.iter().map(shortest));
        let mut ends =
            Vec::from_iter(self.ways.arrivals.iter().filter(|end| end.length >= shortest[end.start as usize]));
        ends.sort_by(|a, b| b.length.total_cmp(&a.length));
        let mut has_end = vec![false; self.starts.len()];
        ends.retain(|end| {
            let is_first = !has_end[end.start as usize] && self.signal.is_core(end.slot);
            has_end[end.start as usize] |= is_first;
            is_first
        });
        ends
    }

    /// Whether `way` follows a neurite, and does not only cross the width of a thick one.
    fn is_slender(&self, way: &[Point3<f32>], length: f32) -> bool {
        let middle = Section::new(way[way.len() / 2], way[way.len() - 1] - way[0]);
        middle.radius(length / 2.0, &self.signal.contrast).is_some()
    }

    /// Whether less cable hangs from `node` than is worth a hot spot. The light leaves a tracing a little before its end.
    fn is_at_tip(&self, node: NodeIndex) -> bool {
        let mut below = self.tree.spanning.subtree(node).filter(|&own| self.tree.is_kept[own]);
        below.nth((self.tuning.nearby / SPACING as f32) as usize).is_none()
    }
}

/// Points along a `way` of voxels, as far apart as samples are, and without its staircase. Its first point is left out.
fn evenly(way: &[Point3<f32>]) -> Vec<Point3<f32>> {
    let smoothed = |at: usize| match way.get(at + 1) {
        Some(after) => Point3::from((way[at - 1].coords + way[at].coords + after.coords) / 3.0),
        None => way[at],
    };
    let mut points = Vec::new();
    for at in 1..way.len() {
        if (smoothed(at) - points.last().unwrap_or(&way[0])).norm() >= SPACING as f32 || at + 1 == way.len() {
            points.push(smoothed(at));
        }
    }
    points
}
