//! The nearest of many line segments, at any distance: a hierarchy of bounding boxes.

use std::ops::Range;

use super::{Bounds, Point, share};

const LEAF: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Segment {
    pub from: Point,
    pub to: Point,
}

impl Segment {
    /// How far from `from` to `to` the point nearest to `point` lies, from 0 to 1.
    pub fn foot(&self, point: &Point) -> f64 {
        let along = self.to - self.from;
        share((point - self.from).dot(&along), along.norm_squared()).clamp(0.0, 1.0)
    }

    pub fn distance_squared(&self, point: &Point) -> f64 {
        (self.from + (self.to - self.from) * self.foot(point) - point).norm_squared()
    }
}

/// Boxes form an implicit binary tree: box `i` has children `2i` and `2i + 1`, which halve its segments.
pub(crate) struct SegmentIndex {
    segments: Vec<(Segment, u32)>,
    boxes: Vec<Bounds>,
}

/// A search result: a segment's place in the order given, and its squared distance.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Nearest {
    pub item: usize,
    pub squared: f64,
    slot: usize,
}

/// A group for each segment, and for each box whose segments all share one.
pub(crate) struct Groups {
    of_slot: Vec<u32>,
    of_box: Vec<Option<u32>>,
}

fn halves(slots: &Range<usize>) -> [Range<usize>; 2] {
    let middle = slots.start.midpoint(slots.end);
    [slots.start..middle, middle..slots.end]
}

impl SegmentIndex {
    pub fn new(segments: impl Iterator<Item = Segment>) -> Self {
        let segments: Vec<_> = segments.zip(0..).collect();
        let empty = Bounds { min: Point::origin(), max: Point::origin() };
        let boxes = vec![empty; 2 * segments.len().div_ceil(LEAF).next_power_of_two()];
        let mut index = Self { segments, boxes };
        index.build(1, 0..index.segments.len());
        index
    }

    fn build(&mut self, node: usize, slots: Range<usize>) {
        let segments = &mut self.segments[slots.clone()];
        if slots.len() <= LEAF {
            let ends = segments.iter().flat_map(|(segment, _)| [segment.from, segment.to]);
            self.boxes[node] = Bounds::around(ends).unwrap_or(self.boxes[node]);
            return;
        }
        let glimpse = segments.iter().step_by(slots.len().div_ceil(16)).map(|(segment, _)| segment.from);
        let axis = Bounds::around(glimpse).map_or(0, |bounds| (bounds.max - bounds.min).imax());
        let [left, right] = halves(&slots);
        let middle = |(segment, _): &(Segment, u32)| segment.from[axis] + segment.to[axis];
        segments.select_nth_unstable_by(left.len(), |a, b| middle(a).total_cmp(&middle(b)));
        self.build(2 * node, left);
        self.build(2 * node + 1, right);
        self.boxes[node] = self.boxes[2 * node].union(self.boxes[2 * node + 1]);
    }

    /// The nearest segment. The answer for a point close by, as `hint`, makes the search much shorter.
    pub fn nearest(&self, point: &Point, hint: Option<Nearest>) -> Option<Nearest> {
        let slot = hint.map_or(0, |hint| hint.slot);
        let squared = self.segments.get(slot)?.0.distance_squared(point);
        let mut best = (slot, squared);
        self.search(1, 0..self.segments.len(), point, &mut best, &|_| false, &|_| false);
        Some(self.found(best))
    }

    /// The nearest segment outside `group`, if one is closer than the square root of `squared`.
    pub fn nearest_outside(&self, point: &Point, groups: &Groups, group: u32, squared: f64) -> Option<Nearest> {
        let mut best = (usize::MAX, squared);
        let (skip_box, skip_slot) = (|node| groups.of_box[node] == Some(group), |slot| groups.of_slot[slot] == group);
        self.search(1, 0..self.segments.len(), point, &mut best, &skip_box, &skip_slot);
        (best.0 != usize::MAX).then(|| self.found(best))
    }

    pub fn groups(&self, group_of_item: &[u32]) -> Groups {
        fn fill(groups: &mut Groups, node: usize, slots: Range<usize>) -> Option<u32> {
            groups.of_box[node] = if slots.len() <= LEAF {
                let members = &groups.of_slot[slots];
                members.first().copied().filter(|first| members.iter().all(|group| group == first))
            } else {
                let [left, right] = halves(&slots);
                let (left, right) = (fill(groups, 2 * node, left), fill(groups, 2 * node + 1, right));
                left.filter(|_| left == right)
            };
            groups.of_box[node]
        }
        let of_slot = self.segments.iter().map(|&(_, item)| group_of_item[item as usize]).collect();
        let mut groups = Groups { of_slot, of_box: vec![None; self.boxes.len()] };
        fill(&mut groups, 1, 0..self.segments.len());
        groups
    }

    fn found(&self, (slot, squared): (usize, f64)) -> Nearest {
        Nearest { item: self.segments[slot].1 as usize, squared, slot }
    }

    fn search(
        &self,
        node: usize,
        slots: Range<usize>,
        point: &Point,
        best: &mut (usize, f64),
        skip_box: &impl Fn(usize) -> bool,
        skip_slot: &impl Fn(usize) -> bool,
    ) {
        if skip_box(node) {
            return;
        }
        if slots.len() <= LEAF {
            for slot in slots.filter(|&slot| !skip_slot(slot)) {
                let squared = self.segments[slot].0.distance_squared(point);
                if squared < best.1 {
                    *best = (slot, squared);
                }
            }
            return;
        }
        let gaps = [0, 1].map(|side| self.boxes[2 * node + side].distance_squared(point));
        let nearer = usize::from(gaps[1] < gaps[0]);
        for side in [nearer, 1 - nearer] {
            if gaps[side] < best.1 {
                self.search(2 * node + side, halves(&slots)[side].clone(), point, best, skip_box, skip_slot);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn finds_what_a_full_scan_finds() {
        let mut rng = crate::testing::rng(2);
        let mut point = || Point::from([(); 3].map(|()| rng.random_range(-9.0..9.0)));
        for count in [1, 4, 5, 33, 200] {
            let segments: Vec<_> = (0..count).map(|_| Segment { from: point(), to: point() }).collect();
            let index = SegmentIndex::new(segments.iter().copied());
            let mut hint = None;
            for query in (0..50).map(|_| point()) {
                hint = index.nearest(&query, hint);
                let scanned = segments.iter().map(|s| s.distance_squared(&query)).fold(f64::INFINITY, f64::min);
                assert_eq!(hint.unwrap().squared, scanned);
            }
        }
    }
}
