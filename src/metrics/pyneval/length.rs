//! A gold edge is found if the tracing has a way of about its length between its ends, which no other edge has used.

use super::MOST_CANDIDATES;
use crate::base::statistics::share;
use crate::geometry::SegmentIndex;
use crate::metrics::{Shares, Written};
use crate::tree::{Forest, NONE};

/// The way must end within this many radii of the gold node.
const RADII: f64 = 2.0;
/// And differ in length by less than this share.
const ERROR: f64 = 0.2;
/// Ways may overlap by this share of an edge.
const SLACK: f64 = 0.001;

/// A place on the tracing: `up` of the way from `node` to its parent.
#[derive(Clone, Copy)]
struct Foot {
    node: usize,
    up: f64,
}

/// What earlier ways have taken of one edge.
#[derive(Clone, Default)]
struct Taken {
    is_whole: bool,
    spans: Vec<[f64; 2]>,
}

struct Ways<'a> {
    tracing: &'a Written,
    depths: Vec<f64>,
    taken: Vec<Taken>,
}

pub(in crate::metrics) fn length(gold: &Written, tracing: &Written) -> Shares {
    let edges: Vec<u32> = (0..tracing.points.len() as u32).filter(|&node| tracing.step(node as usize) > 0.0).collect();
    let index = SegmentIndex::along_cable(&edges, |node| tracing.segment(node as usize));
    let feet_near = |node: usize| -> Vec<Foot> {
        let point = &gold.points[node];
        let foot =
            |item: usize| Foot { node: edges[item] as usize, up: tracing.segment(edges[item] as usize).foot(point) };
        index.within(point, RADII * gold.radii[node], MOST_CANDIDATES).into_iter().map(foot).collect()
    };
    let feet: Vec<Vec<Foot>> = (0..gold.points.len()).map(feet_near).collect();
    let depths = tracing.forest.depths(|node, _| tracing.step(node));
    let mut ways = Ways { tracing, depths, taken: vec![Taken::default(); tracing.points.len()] };

    // The first edge to ask gets a contested way, and PyNeval walks the last child first.
    let (_, order) = Forest::sorted(gold.forest.parents(), |a, b| b.cmp(&a));
    let (mut found, mut used) = (0.0, 0.0);
    for node in order.into_iter().map(|node| node as usize).filter(|&node| gold.forest.parents()[node] != NONE) {
        let (wanted, above) = (gold.step(node), &feet[gold.forest.parents()[node] as usize]);
        let mut pairs = feet[node].iter().flat_map(|&a| above.iter().map(move |&b| [a, b]));
        if let Some(length) = pairs.find_map(|ends| ways.take(ends, wanted)) {
            found += wanted;
            used += length;
        }
    }
    Shares { precision: share(used, tracing.cable()).min(1.0), recall: share(found, gold.cable()).min(1.0) }
}

impl Ways<'_> {
    /// Takes the way between `ends` and gives its length, if that suits `wanted` and the way is still free.
    fn take(&mut self, ends: [Foot; 2], wanted: f64) -> Option<f64> {
        let forest = &self.tracing.forest;
        let top = forest.ancestor(ends[0].node, ends[1].node)?;
        let [a, b] = ends.map(|foot| self.depths[foot.node] - foot.up * self.tracing.step(foot.node));
        let length = a + b - 2.0 * self.depths[top].min(a).min(b);
        if (length - wanted).abs() >= ERROR * wanted {
            return None;
        }
        let spans = if ends[0].node == ends[1].node {
            vec![(top, [ends[0].up.min(ends[1].up), ends[0].up.max(ends[1].up) - SLACK])]
        } else {
            let span = |foot: Foot| if foot.node == top { [0.0, foot.up - SLACK] } else { [foot.up, 1.0 - SLACK] };
            ends.map(|foot| (foot.node, span(foot))).to_vec()
        };
        let climb = |foot: &Foot| forest.lineage(foot.node).take_while(move |&node| node != top).skip(1);
        let between: Vec<usize> = ends.iter().flat_map(climb).collect();
        let is_free = |&(node, [start, end]): &(usize, [f64; 2])| {
            let Taken { is_whole, spans } = &self.taken[node];
            !is_whole && (start >= end || spans.iter().all(|other| other[1] < start || end < other[0]))
        };
        if !spans.iter().all(is_free) || !between.iter().all(|&node| is_free(&(node, [0.0, 1.0]))) {
            return None;
        }
        for (node, span) in spans.into_iter().filter(|(_, [start, end])| start < end) {
            self.taken[node].spans.push(span);
        }
        for node in between {
            self.taken[node].is_whole = true;
        }
        Some(length)
    }
}
