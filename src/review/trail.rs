//! An answer's path, laid onto the nodes and links of the net.

use nalgebra::Point3;
use rustc_hash::FxHashMap;

use super::graph::Graph;
use crate::cable::trace::Frame;
use crate::geometry::Grid;
use crate::options::Options;
use crate::options::answer::{Answer, Reply};

/// The distance between the samples of a path, in tolerances, unless that would make more than `MOST_SAMPLES`.
const SPACING: f32 = 0.25;
const MOST_SAMPLES: f32 = 200_000.0;
/// A path that is written stays this near its cable, in tolerances.
pub(super) const FAITHFUL: f32 = 0.15;
/// Its corners move by less than this as they are written and read.
const ROUNDING: f32 = 0.01;
/// A node this far from the path costs twice as much to pass as one on it.
const ASIDE: f32 = 0.25;
/// A link may skip this much more of the path than its own length. So no bend of the path is cut short.
const SKIP: f32 = 3.0;
/// What each tolerance between the ends of the trail and of the path costs.
const LOOSE_END: f32 = 6.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    pub node: u32,
    /// From the start of the path, in tolerances.
    pub along: f32,
    /// From the stop before; `None` at the start, and where no member joined the two.
    pub link: Option<u32>,
}

pub(super) struct Trail {
    pub stops: Vec<Stop>,
    /// How far the neuron runs along it, in tolerances; `None` if that is all the way, or unknown.
    pub held: Option<f32>,
}

/// Where a node lies beside the path.
#[derive(Clone, Copy)]
struct Beside {
    along: f32,
    squared: f32,
}

pub(super) struct Tracker<'a> {
    pub graph: &'a Graph<'a>,
    pub positions: &'a [Point3<f32>],
    /// Of `positions`.
    pub grid: &'a Grid,
    pub frame: &'a Frame,
    /// No question crosses more than this where there is no link.
    pub longest_gap: f32,
}

impl Tracker<'_> {
    /// `None` unless most of the path runs along cable.
    pub fn follow(&self, answer: &Answer, options: &Options) -> Option<Trail> {
        let corners: Vec<Point3<f32>> = answer.path.iter().map(|&at| self.frame.enter(options.scaled(at))).collect();
        let stops = self.as_asked(&corners).or_else(|| self.alongside(&corners))?;
        (stops.len() > 1).then(|| Trail { stops, held: held(answer, &corners) })
    }

    /// The very nodes that a question ran along; `None` unless each corner is one node, as in the net that was asked about.
    fn as_asked(&self, corners: &[Point3<f32>]) -> Option<Vec<Stop>> {
        let mut nodes = Vec::new();
        self.grid.search(corners, |_, hits| {
            let mut there = hits.iter().filter(|&&(_, squared)| squared <= ROUNDING.powi(2));
            nodes.push(there.next().filter(|_| there.next().is_none()).map(|&(node, _)| node));
        });
        let mut nodes: Vec<u32> = nodes.into_iter().collect::<Option<_>>()?;
        nodes.dedup();
        let mut stops = vec![Stop { node: nodes[0], along: 0.0, link: None }];
        for &corner in &nodes[1..] {
            stops.extend(self.straight(stops[stops.len() - 1], corner)?);
        }
        Some(stops)
    }

    /// The stops after `from`, up to the node `to`. Where no links lead straight there, the question crossed a gap, and
    /// cable that passes through the gap is no part of it.
    fn straight(&self, from: Stop, to: u32) -> Option<Vec<Stop>> {
        let point = |node: u32| self.positions[node as usize];
        let (start, chord) = (point(from.node), point(to) - point(from.node));
        let share = |node: u32| ((point(node) - start).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
        let reached = self.graph.search(&[(from.node, 0.0)], f32::INFINITY, |last, link, next| {
            let is_on_chord = (start + chord * share(next) - point(next)).norm() <= FAITHFUL + ROUNDING;
            let price = 2.0 - self.graph.links[link as usize].total().min(1.0);
            is_on_chord.then(|| price * (point(next) - point(last)).norm())
        });
        let way = match reached.way_to(to).split_first() {
            Some((_, rest)) => rest.to_vec(),
            None if chord.norm() <= self.longest_gap => vec![(to, None)],
            None => return None,
        };
        let mut passed = 0.0;
        let stop = |(node, link)| {
            passed = share(node).max(passed);
            Stop { node, along: from.along + passed * chord.norm(), link }
        };
        Some(way.into_iter().map(stop).collect())
    }

    /// The nodes nearest to a path that was drawn on another net, or by hand.
    fn alongside(&self, corners: &[Point3<f32>]) -> Option<Vec<Stop>> {
        let (samples, spacing) = sample(corners);
        let mut corridor = FxHashMap::<u32, Beside>::default();
        let mut covered = 0;
        self.grid.search(&samples, |sample, hits| {
            covered += usize::from(!hits.is_empty());
            for &(node, squared) in hits {
                let offer = Beside { along: sample as f32 * spacing, squared };
                let known = corridor.entry(node).or_insert(offer);
                if squared < known.squared {
                    *known = offer;
                }
            }
        });
        let stops = self.stops(&corridor, [corners[0], corners[corners.len() - 1]]);
        // A question may cross a gap that has no nodes, and then its trail is one link there.
        let linked: f32 =
            stops.windows(2).filter(|pair| pair[1].link.is_some()).map(|pair| pair[1].along - pair[0].along).sum();
        let found = (covered as f32 * spacing).max(linked);
        (2.0 * found >= samples.len() as f32 * spacing).then_some(stops)
    }

    /// The way through `corridor` that keeps nearest to the path. Where it ends early, it is taken up again further on.
    fn stops(&self, corridor: &FxHashMap<u32, Beside>, [start, end]: [Point3<f32>; 2]) -> Vec<Stop> {
        let mut ahead: Vec<(u32, Beside)> = corridor.iter().map(|(&node, &beside)| (node, beside)).collect();
        ahead.sort_by(|a, b| a.1.along.total_cmp(&b.1.along).then(a.0.cmp(&b.0)));
        let distance = |node: u32, to: Point3<f32>| (self.positions[node as usize] - to).norm();
        let mut stops: Vec<Stop> = Vec::new();
        let mut ahead = &ahead[..];
        while let Some(&(_, first)) = ahead.first() {
            let from = stops.last().map_or(start, |stop| self.positions[stop.node as usize]);
            let entries = ahead.iter().take_while(|(_, beside)| beside.along <= first.along + 1.0);
            let sources: Vec<(u32, f32)> = entries.map(|&(node, _)| (node, LOOSE_END * distance(node, from))).collect();
            let reached = self.graph.search(&sources, f32::INFINITY, |from, link, to| {
                let (beside, length) = (corridor.get(&to)?, distance(to, self.positions[from as usize]));
                let skipped = (beside.along - corridor[&from].along).abs();
                // Of two links that lie alike, the one with more votes is meant.
                let price = 2.0 + beside.squared / ASIDE.powi(2) - self.graph.links[link as usize].total().min(1.0);
                (beside.along >= first.along && skipped <= length + SKIP).then_some(length.max(skipped) * price)
            });
            let farthest = reached.0.keys().map(|node| corridor[node].along).fold(0.0, f32::max);
            let exits = reached.0.iter().filter(|(node, _)| corridor[node].along >= farthest - 1.0);
            let exits = exits.map(|(&node, &(cost, _))| (cost + LOOSE_END * distance(node, end), node));
            let (_, exit) = exits.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).expect("a source is reached");
            stops.extend(reached.way_to(exit).into_iter().map(|(node, link)| Stop {
                node,
                along: corridor[&node].along,
                link,
            }));
            ahead = &ahead[ahead.partition_point(|(_, beside)| beside.along <= farthest)..];
        }
        stops
    }
}

/// Evenly spaced points from the start to the end, and their spacing.
fn sample(corners: &[Point3<f32>]) -> (Vec<Point3<f32>>, f32) {
    let length: f32 = corners.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum();
    let spacing = SPACING.max(length / MOST_SAMPLES);
    let (mut samples, mut passed) = (vec![corners[0]], 0.0);
    for ends in corners.windows(2) {
        let step = (ends[1] - ends[0]).norm();
        while samples.len() as f32 * spacing < passed + step {
            samples.push(ends[0].lerp(&ends[1], (samples.len() as f32 * spacing - passed) / step));
        }
        passed += step;
    }
    samples.push(corners[corners.len() - 1]);
    (samples, spacing)
}

/// A length is in the path's own coordinates, which `scale` may stretch along each axis otherwise.
fn held(answer: &Answer, corners: &[Point3<f32>]) -> Option<f32> {
    let mut left = match answer.reply {
        Reply::Until(length) => length,
        Reply::No => 0.0,
        Reply::Yes | Reply::Unsure => return None,
    };
    let mut held = 0.0;
    for (own, measured) in answer.path.windows(2).zip(corners.windows(2)) {
        let (own, measured) = ((own[1] - own[0]).norm(), (measured[1] - measured[0]).norm());
        if left < own {
            return Some(held + measured * (left / own) as f32);
        }
        left -= own;
        held += measured;
    }
    None
}
