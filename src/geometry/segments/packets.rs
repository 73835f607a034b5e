//! Distances of many points that follow each other along cable. A packet of them shares one walk through the index.

use multiversion::multiversion;

use super::{Boxes, Lanes, Leaf, SegmentIndex, WIDE, lanes};
use crate::base::statistics::{larger, smaller};
use crate::geometry::Point;

impl SegmentIndex {
    /// Tells `found` the distance of each point to the nearest segment, with what came with it. With no segments, none.
    pub fn distances<T>(&self, mut points: impl Iterator<Item = (Point, T)>, mut found: impl FnMut(f64, T)) {
        let (mut places, mut tags) = (Vec::with_capacity(WIDE), Vec::with_capacity(WIDE));
        let (mut last, mut waiting) = (None, Vec::new());
        loop {
            for (point, tag) in points.by_ref().take(WIDE) {
                places.push(point);
                tags.push(tag);
            }
            // The leaves at both ends leave little to search, even where the packet jumps to another branch.
            let Some(end) = places.last().and_then(|place| self.nearest(place, last)) else { return };
            let seeds = [last.replace(end).unwrap_or(end).leaf, end.leaf];
            let points = [0, 1, 2].map(|axis| lanes(&places, |place| place[axis]));
            for (squared, tag) in search(self, &points, seeds, &mut waiting).into_iter().zip(tags.drain(..)) {
                found(squared.sqrt(), tag);
            }
            places.clear();
        }
    }
}

/// Each point's squared distance. `waiting` is room for the levels and blocks that are still to be opened.
#[multiversion(targets("x86_64+avx512f+bmi1", "x86_64+avx2+bmi1"))]
fn search(index: &SegmentIndex, points: &Lanes, seeds: [usize; 2], waiting: &mut Vec<(usize, usize)>) -> [f64; WIDE] {
    let mut best = [f64::INFINITY; WIDE];
    improve(&mut best, &index.leaves[seeds[0]], points);
    if seeds[1] != seeds[0] {
        improve(&mut best, &index.leaves[seeds[1]], points);
    }
    let span = points.map(|axis| [axis.into_iter().fold(axis[0], smaller), axis.into_iter().fold(axis[0], larger)]);
    let limit = best.into_iter().fold(0.0, larger);
    waiting.push((index.levels.len() - 1, 0));
    while let Some((level, block)) = waiting.pop() {
        let boxes = &index.levels[level][block];
        let mut near = near_span(boxes, &span, limit);
        while near != 0 {
            let lane = near.trailing_zeros() as usize % WIDE;
            near &= near - 1;
            let child = block * WIDE + lane;
            if (level == 0 && seeds.contains(&child)) || !may_improve(&best, boxes, lane, points) {
                continue;
            } else if level > 0 {
                waiting.push((level - 1, child));
            } else {
                improve(&mut best, &index.leaves[child], points);
            }
        }
    }
    best
}

/// A bit for each box whose squared distance to `span`, the box around the packet, is under `limit`.
#[inline(always)]
fn near_span(boxes: &Boxes, span: &[[f64; 2]; 3], limit: f64) -> u32 {
    let mut gaps = [0.0; WIDE];
    for (axis, [low, high]) in span.iter().enumerate() {
        for (lane, gap) in gaps.iter_mut().enumerate() {
            *gap += larger(larger(boxes.min[axis][lane] - high, low - boxes.max[axis][lane]), 0.0).powi(2);
        }
    }
    boxes.nearer_than(&gaps, limit)
}

/// Whether the box in `lane` is nearer to any of the points than its best so far.
#[inline(always)]
fn may_improve(best: &[f64; WIDE], boxes: &Boxes, lane: usize, points: &Lanes) -> bool {
    let mut gaps = [0.0; WIDE];
    for (axis, places) in points.iter().enumerate() {
        for (gap, at) in gaps.iter_mut().zip(places) {
            *gap += larger(larger(boxes.min[axis][lane] - at, at - boxes.max[axis][lane]), 0.0).powi(2);
        }
    }
    gaps.iter().zip(best).fold(false, |any, (gap, best)| any | (gap < best))
}

#[inline(always)]
fn improve(best: &mut [f64; WIDE], leaf: &Leaf, [xs, ys, zs]: &Lanes) {
    for segment in 0..WIDE {
        for (point, best) in best.iter_mut().enumerate() {
            *best = smaller(*best, leaf.distance_squared(segment, [xs[point], ys[point], zs[point]]));
        }
    }
}
