//! An answer's path, laid onto the nodes and links of the graph. Lengths are in tolerances.

use nalgebra::Point3;
use rustc_hash::FxHashMap;

use crate::cable::trace::{Frame, SPACING};
use crate::engine::Engine;
use crate::engine::graph::{LinkIndex, NodeIndex};
use crate::geometry::{Point, resampled};
use crate::options::tuning::Tuning;

/// The corners of a question's path move by less than this as they are written and read.
const ROUNDING: f32 = 0.01;

#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    pub node: NodeIndex,
    /// From the start of the path.
    pub along: f32,
    /// From the stop before; `None` at the start, and where no member joined the two.
    pub link: Option<LinkIndex>,
}

/// Where a node lies beside the path.
#[derive(Clone, Copy)]
struct Beside {
    along: f32,
    squared: f32,
}

/// Points along `path`, closer than the graph's nodes are, and how far along it each lies.
pub(super) fn samples(path: &[Point], frame: &Frame) -> (Vec<Point3<f32>>, Vec<f32>) {
    let points = resampled(path, frame.tolerance * SPACING / 2.0).into_iter().map(|point| frame.enter(point));
    let points: Vec<Point3<f32>> = points.collect();
    let mut along = vec![0.0];
    for ends in points.windows(2) {
        along.push(along[along.len() - 1] + (ends[1] - ends[0]).norm());
    }
    (points, along)
}

/// At least two stops; `None` unless most of `path` runs along cable.
pub(super) fn follow(path: &[Point], engine: &Engine, tuning: &Tuning) -> Option<Vec<Stop>> {
    let mut stops = as_asked(path, engine, tuning).or_else(|| alongside(path, engine, tuning))?;
    stops.dedup_by_key(|stop| stop.node);
    (stops.len() > 1).then_some(stops)
}

/// Of two links that lie alike, the likelier is meant.
fn price(engine: &Engine, link: LinkIndex) -> f32 {
    2.0 - engine.evidence.link_chance(link)
}

/// The very nodes that a question ran along; `None` unless each corner is one node, as in the graph that was asked about.
fn as_asked(path: &[Point], engine: &Engine, tuning: &Tuning) -> Option<Vec<Stop>> {
    let (graph, mut corners) = (&engine.graph, Vec::new());
    graph.nodes_near(&Vec::from_iter(path.iter().map(|&point| engine.frame.enter(point))), |_, near| {
        let mut there = near.iter().filter(|&&(_, squared)| squared <= ROUNDING.powi(2));
        corners.push(there.next().filter(|_| there.next().is_none()).map(|&(node, _)| node));
    });
    let mut corners: Vec<NodeIndex> = corners.into_iter().collect::<Option<_>>()?;
    corners.dedup();
    let mut stops = vec![Stop { node: corners[0], along: 0.0, link: None }];
    for ends in corners.windows(2) {
        let (start, chord) = (graph.points[ends[0]], graph.points[ends[1]] - graph.points[ends[0]]);
        let share = |node: NodeIndex| ((graph.points[node] - start).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
        let reached = graph.search(&[(ends[0], 0.0)], f32::INFINITY, |from, link, to| {
            let is_on_chord = (start + chord * share(to) - graph.points[to]).norm() <= tuning.faithful + ROUNDING;
            is_on_chord.then(|| price(engine, link) * graph.distance(from, to))
        });
        // Where no links lead straight there, the question crossed a gap, and cable that passes through it is no part.
        let way = Some(reached.way_to(ends[1])).filter(|way| !way.is_empty());
        let way = way.or_else(|| (chord.norm() <= tuning.detour).then(|| ends.to_vec()))?;
        let (before, mut passed) = (stops[stops.len() - 1].along, 0.0);
        for step in way.windows(2) {
            passed = share(step[1]).max(passed);
            let link = graph.link_between(step[0], step[1]);
            stops.push(Stop { node: step[1], along: before + passed * chord.norm(), link });
        }
    }
    Some(stops)
}

/// The nodes nearest to a path that was asked about on another graph, or drawn by hand.
fn alongside(path: &[Point], engine: &Engine, tuning: &Tuning) -> Option<Vec<Stop>> {
    let (points, along) = samples(path, &engine.frame);
    let (mut corridor, mut covered) = (FxHashMap::<NodeIndex, Beside>::default(), 0);
    engine.graph.nodes_near(&points, |sample, near| {
        covered += usize::from(!near.is_empty());
        for &(node, squared) in near {
            let offer = Beside { along: along[sample], squared };
            let known = corridor.entry(node).or_insert(offer);
            if squared < known.squared {
                *known = offer;
            }
        }
    });
    let stops = through(&corridor, [points[0], points[points.len() - 1]], engine, tuning);
    // A question may cross a jump that has no nodes, and then it is one link there.
    let linked: f32 =
        stops.windows(2).filter(|pair| pair[1].link.is_some()).map(|pair| pair[1].along - pair[0].along).sum();
    (2 * covered >= points.len() || 2.0 * linked >= along[along.len() - 1]).then_some(stops)
}

/// The way through `corridor` that keeps nearest to the path. Where it ends early, it is taken up again further on.
fn through(
    corridor: &FxHashMap<NodeIndex, Beside>,
    [start, end]: [Point3<f32>; 2],
    engine: &Engine,
    tuning: &Tuning,
) -> Vec<Stop> {
    let graph = &engine.graph;
    let mut ahead: Vec<(NodeIndex, Beside)> = corridor.iter().map(|(&node, &beside)| (node, beside)).collect();
    ahead.sort_by(|a, b| a.1.along.total_cmp(&b.1.along).then(a.0.cmp(&b.0)));
    // Dearer than any link, so that the way starts and ends where the path does.
    let loose_end = |node: NodeIndex, place: Point3<f32>| (graph.points[node] - place).norm() / tuning.faithful;
    let (mut stops, mut ahead) = (Vec::<Stop>::new(), &ahead[..]);
    while let Some(&(_, first)) = ahead.first() {
        let from = stops.last().map_or(start, |stop| graph.points[stop.node]);
        let entries = ahead.iter().take_while(|(_, beside)| beside.along <= first.along + 1.0);
        let sources: Vec<(NodeIndex, f32)> = entries.map(|&(node, _)| (node, loose_end(node, from))).collect();
        let reached = graph.search(&sources, f32::INFINITY, |from, link, to| {
            let (beside, length) = (corridor.get(&to)?, graph.distance(from, to));
            // A link that skips much more of the path than its own length would cut a bend short.
            let skipped = (beside.along - corridor[&from].along).abs();
            let price = price(engine, link) + beside.squared.sqrt() / tuning.faithful;
            (beside.along >= first.along && skipped <= length + tuning.nearby).then_some(length.max(skipped) * price)
        });
        let farthest = reached.0.keys().map(|node| corridor[node].along).fold(0.0, f32::max);
        let exits = reached.0.iter().filter(|(node, _)| corridor[node].along >= farthest - 1.0);
        let exits = exits.map(|(&node, arrival)| ((arrival.cost + loose_end(node, end)).to_bits(), node));
        for node in reached.way_to(exits.min().expect("a source is reached").1) {
            let link = stops.last().and_then(|last| graph.link_between(last.node, node));
            stops.push(Stop { node, along: corridor[&node].along, link });
        }
        ahead = &ahead[ahead.partition_point(|(_, beside)| beside.along <= farthest)..];
    }
    stops
}
