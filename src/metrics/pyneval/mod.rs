//! The length, critical-node and SSD metrics, as PyNeval 1.1.1 defines them with its default settings.

mod length;

pub(super) use length::length;
use pathfinding::prelude::bfs;

use super::{Shares, Written};
use crate::base::limits::MAX_METRIC_SAMPLES;
use crate::base::statistics::share;
use crate::geometry::{Point, Segment, SegmentIndex};

/// Critical nodes match within this distance, SSD counts from it, and SSD's nodes are at least this far apart.
const DISTANCE: f64 = 2.0;
/// Bounds the work where many nodes or edges lie on one spot.
const MOST_CANDIDATES: usize = 64;

fn index_of(points: &[Point]) -> SegmentIndex {
    let places: Vec<u32> = (0..points.len() as u32).collect();
    SegmentIndex::along_cable(&places, |place| Segment { from: points[place as usize], to: points[place as usize] })
}

/// The nodes that have other than two neighbours.
fn critical(tracing: &Written) -> Vec<Point> {
    let neighbours = |node: usize| tracing.forest.children(node).count() + tracing.forest.parent(node).iter().len();
    (0..tracing.points.len()).filter(|&node| neighbours(node) != 2).map(|node| tracing.points[node]).collect()
}

/// By a maximum matching.
pub(super) fn critical_nodes(gold: &Written, tracing: &Written) -> Shares {
    let (wanted, own) = (critical(gold), critical(tracing));
    let index = index_of(&own);
    let candidates: Vec<Vec<usize>> =
        wanted.iter().map(|point| index.within(point, DISTANCE, MOST_CANDIDATES)).collect();
    let mut partners: Vec<Option<usize>> = vec![None; own.len()];
    for start in 0..wanted.len() {
        // A step is a gold node, and the own node that it would give up. The way ends where none need give one up.
        let onward = |&(node, _): &(Option<usize>, Option<usize>)| {
            node.iter().flat_map(|&node| &candidates[node]).map(|&own| (partners[own], Some(own))).collect::<Vec<_>>()
        };
        for steps in bfs(&(Some(start), None), onward, |(node, _)| node.is_none()).unwrap_or_default().windows(2) {
            if let Some(taken) = steps[1].1 {
                partners[taken] = steps[0].0;
            }
        }
    }
    Shares::of_pairs(partners.iter().flatten().count(), own.len(), wanted.len())
}

/// A tracing's nodes, with more along each long edge.
pub(super) struct Resampled {
    points: Vec<Point>,
    index: SegmentIndex,
}

impl Resampled {
    /// `None` if there is too much cable.
    pub fn new(tracing: &Written) -> Option<Self> {
        if tracing.cable() / DISTANCE > MAX_METRIC_SAMPLES {
            return None;
        }
        let mut points = Vec::with_capacity(tracing.points.len());
        for node in 0..tracing.points.len() {
            let (Segment { from, to }, parts) =
                (tracing.segment(node), (tracing.step(node) / DISTANCE).floor().max(1.0));
            points.extend((0..parts as usize).rev().map(|part| from + (to - from) / parts * part as f64));
        }
        Some(Self { index: index_of(&points), points })
    }

    /// `tracing` against these, the gold standard's.
    pub fn distance(&self, tracing: &Written) -> Option<(f64, Shares)> {
        let own = Self::new(tracing)?;
        let ((there, precision), (back, recall)) = (own.one_way(self), self.one_way(&own));
        Some((there.midpoint(back), Shares { precision, recall }))
    }

    /// The mean distance of the nodes that are far from `other`, and the share that are not.
    fn one_way(&self, other: &Self) -> (f64, f64) {
        let (mut sum, mut far) = (0.0, 0.0);
        other.index.distances(self.points.iter().map(|&point| (point, ())), |distance, ()| {
            if distance >= DISTANCE {
                sum += distance;
                far += 1.0;
            }
        });
        (share(sum, far), 1.0 - far / self.points.len() as f64)
    }
}
