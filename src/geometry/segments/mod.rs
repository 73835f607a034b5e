//! The nearest of many line segments, at any distance: a hierarchy of bounding boxes, eight at a time.

mod packets;

use multiversion::multiversion;
use nalgebra::Vector3;

use super::{Bounds, Point};
use crate::base::statistics::{larger, share, smaller};

/// The segments in a leaf and the children of a box, which are each measured with one run of vector instructions.
const WIDE: usize = 8;

type Lanes = [[f64; WIDE]; 3];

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

/// Spare lanes repeat the last segment or box.
struct Leaf {
    from: Lanes,
    along: Lanes,
    per_squared_length: [f64; WIDE],
    items: [u32; WIDE],
}

struct Boxes {
    min: Lanes,
    max: Lanes,
    count: usize,
}

/// Level 0 holds the leaves' boxes. Lane `i` of block `b` is the box around block or leaf `8b + i` one level down.
pub(crate) struct SegmentIndex {
    leaves: Vec<Leaf>,
    levels: Vec<Vec<Boxes>>,
}

/// A search result: a segment's place in the order given, and its squared distance.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Nearest {
    pub item: usize,
    pub squared: f64,
    leaf: usize,
}

/// A group for each segment, and level by level for each box whose segments all share one.
pub(crate) struct Groups<'a> {
    of_item: &'a [u32],
    of_box: Vec<Vec<Option<u32>>>,
}

fn lanes<T: Copy, U>(items: &[T], lane: impl Fn(T) -> U) -> [U; WIDE] {
    std::array::from_fn(|index| lane(items[index.min(items.len() - 1)]))
}

/// Orders `items` so that every aligned run of a power of two, down to `least`, lies close together.
fn arrange<T: Send>(items: &mut [T], least: usize, place: &(impl Fn(&T) -> Point + Sync)) {
    if items.len() <= least {
        return;
    }
    let glimpse = items.iter().step_by(items.len().div_ceil(12)).map(place);
    let axis = Bounds::around(glimpse).map_or(0, |bounds| (bounds.max - bounds.min).imax());
    let split = items.len().next_power_of_two() / 2;
    items.select_nth_unstable_by(split, |a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    let (near, far) = items.split_at_mut(split);
    if split > 1 << 14 {
        rayon::join(|| arrange(near, least, place), || arrange(far, least, place));
    } else {
        arrange(near, least, place);
        arrange(far, least, place);
    }
}

impl Boxes {
    /// A bit for each box whose gap is under `limit`.
    #[inline(always)]
    fn nearer_than(&self, gaps: &[f64; WIDE], limit: f64) -> u32 {
        (0..WIDE).fold(0, |bits, lane| bits | u32::from(gaps[lane] < limit) << lane) & ((1 << self.count) - 1)
    }
}

impl Leaf {
    fn new(segments: &[(Segment, u32)]) -> Self {
        let mut leaf =
            Self { from: [[0.0; WIDE]; 3], along: [[0.0; WIDE]; 3], per_squared_length: [0.0; WIDE], items: [0; WIDE] };
        for lane in 0..WIDE {
            let (Segment { from, to }, item) = segments[lane.min(segments.len() - 1)];
            for axis in 0..3 {
                leaf.from[axis][lane] = from[axis];
                leaf.along[axis][lane] = to[axis] - from[axis];
            }
            leaf.per_squared_length[lane] = share(1.0, (to - from).norm_squared()).min(f64::MAX);
            leaf.items[lane] = item;
        }
        leaf
    }

    #[inline(always)]
    fn distance_squared(&self, lane: usize, point: [f64; 3]) -> f64 {
        let Self { from, along, per_squared_length, .. } = self;
        let (x, y, z) = (point[0] - from[0][lane], point[1] - from[1][lane], point[2] - from[2][lane]);
        let foot = (x * along[0][lane] + y * along[1][lane] + z * along[2][lane]) * per_squared_length[lane];
        let foot = smaller(larger(foot, 0.0), 1.0);
        (x - foot * along[0][lane]).powi(2) + (y - foot * along[1][lane]).powi(2) + (z - foot * along[2][lane]).powi(2)
    }

    #[inline(always)]
    fn distances_squared(&self, point: [f64; 3]) -> [f64; WIDE] {
        let mut squared = [0.0; WIDE];
        for (lane, squared) in squared.iter_mut().enumerate() {
            *squared = self.distance_squared(lane, point);
        }
        squared
    }

    fn bounds(&self) -> Bounds {
        let mut bounds = Bounds { min: Point::from([f64::INFINITY; 3]), max: Point::from([f64::NEG_INFINITY; 3]) };
        for axis in 0..3 {
            for (&from, along) in self.from[axis].iter().zip(self.along[axis]) {
                bounds.min[axis] = smaller(bounds.min[axis], smaller(from, from + along));
                bounds.max[axis] = larger(bounds.max[axis], larger(from, from + along));
            }
        }
        bounds
    }
}

impl SegmentIndex {
    pub fn new(segments: impl Iterator<Item = Segment>) -> Self {
        let mut segments: Vec<_> = segments.zip(0..).collect();
        arrange(&mut segments, WIDE, &|(segment, _)| nalgebra::center(&segment.from, &segment.to));
        Self::of_leaves(segments.chunks(WIDE).map(Leaf::new).collect())
    }

    /// Several times faster to build, and as fast to search if the segments mostly follow each other, as along cable.
    pub fn along_cable(items: &[u32], segment: impl Fn(u32) -> Segment + Sync) -> Self {
        let mut runs: Vec<(Point, usize)> =
            (0..items.len()).step_by(WIDE).map(|first| (segment(items[first]).from, first)).collect();
        arrange(&mut runs, WIDE, &|&(place, _)| place);
        let leaf = |&(_, first): &(Point, usize)| {
            let places: [usize; WIDE] = std::array::from_fn(|lane| (first + lane).min(items.len() - 1));
            Leaf::new(&places.map(|place| (segment(items[place]), place as u32)))
        };
        Self::of_leaves(runs.iter().map(leaf).collect())
    }

    fn of_leaves(leaves: Vec<Leaf>) -> Self {
        let (mut bounds, mut levels): (Vec<_>, _) = (leaves.iter().map(Leaf::bounds).collect(), Vec::new());
        while bounds.len() > 1 || levels.is_empty() {
            let block = |boxes: &[Bounds]| Boxes {
                min: [0, 1, 2].map(|axis| lanes(boxes, |bounds| bounds.min[axis])),
                max: [0, 1, 2].map(|axis| lanes(boxes, |bounds| bounds.max[axis])),
                count: boxes.len(),
            };
            levels.push(bounds.chunks(WIDE).map(block).collect());
            bounds = bounds.chunks(WIDE).filter_map(|boxes| boxes.iter().copied().reduce(Bounds::union)).collect();
        }
        Self { leaves, levels }
    }

    /// The nearest segment. The answer for a point close by, as `hint`, makes the search much shorter.
    pub fn nearest(&self, point: &Point, hint: Option<Nearest>) -> Option<Nearest> {
        search(self, (*point).into(), f64::INFINITY, hint.map(|hint| hint.leaf), None)
    }

    /// The nearest point of any segment, and that segment's direction unless the point is one of its ends. `hint` is as
    /// for [`Self::nearest`], and becomes this answer.
    pub fn closest_point(&self, point: &Point, hint: &mut Option<Nearest>) -> Option<(Point, Vector3<f64>)> {
        *hint = self.nearest(point, *hint);
        let found = (*hint)?;
        let leaf = &self.leaves[found.leaf];
        let lane = leaf.items.iter().position(|&item| item as usize == found.item)?;
        let (from, along) =
            (Point::from(leaf.from.map(|axis| axis[lane])), Vector3::from(leaf.along.map(|axis| axis[lane])));
        let foot = Segment { from, to: from + along }.foot(point);
        let direction = along.try_normalize(0.0).filter(|_| 0.0 < foot && foot < 1.0);
        Some((from + along * foot, direction.unwrap_or_default()))
    }

    /// The nearest segment, if one is closer than `reach`.
    pub fn nearest_within(&self, point: &Point, reach: f64) -> Option<Nearest> {
        search(self, (*point).into(), reach * reach, None, None)
    }

    /// The segments within `reach`, nearest first. Where there are more than `most`, they are some of them.
    pub fn within(&self, point: &Point, reach: f64, most: usize) -> Vec<usize> {
        let (point, limit) = ((*point).into(), (reach * reach).next_up());
        let mut found: Vec<(u64, usize)> = Vec::new();
        let mut waiting = Vec::from_iter((!self.leaves.is_empty()).then_some((self.levels.len() - 1, 0)));
        while let Some((level, block)) = waiting.pop().filter(|_| found.len() / WIDE < most) {
            let (.., near) = open(&self.levels[level][block], block, point, limit);
            for child in (0..WIDE).filter(|lane| near >> lane & 1 == 1).map(|lane| block * WIDE + lane) {
                if level > 0 {
                    waiting.push((level - 1, child));
                    continue;
                }
                let lanes = self.leaves[child].distances_squared(point).into_iter().zip(self.leaves[child].items);
                found.extend(
                    lanes
                        .filter(|&(squared, _)| squared < limit)
                        .map(|(squared, item)| (squared.to_bits(), item as usize)),
                );
            }
        }
        found.sort_unstable();
        found.dedup();
        found.into_iter().map(|(_, item)| item).take(most).collect()
    }

    /// The nearest segment outside `group`, if one is closer than the square root of `squared`.
    pub fn nearest_outside(&self, point: &Point, groups: &Groups, group: u32, squared: f64) -> Option<Nearest> {
        search(self, (*point).into(), squared, None, Some((groups, group)))
    }

    pub fn groups<'a>(&self, of_item: &'a [u32]) -> Groups<'a> {
        let shared = |groups: &[Option<u32>]| groups[0].filter(|_| groups.iter().all(|group| *group == groups[0]));
        let of_leaves =
            self.leaves.iter().map(|leaf| shared(&leaf.items.map(|item| Some(of_item[item as usize])))).collect();
        let of_box =
            std::iter::successors(Some(of_leaves), |below: &Vec<_>| Some(below.chunks(WIDE).map(shared).collect()));
        Groups { of_item, of_box: of_box.take(self.levels.len()).collect() }
    }
}

#[multiversion(targets("x86_64+avx512f+bmi1", "x86_64+avx2+bmi1"))]
fn search(
    index: &SegmentIndex,
    point: [f64; 3],
    limit: f64,
    first: Option<usize>,
    outside: Option<(&Groups, u32)>,
) -> Option<Nearest> {
    let mut best = Nearest { item: usize::MAX, squared: limit, leaf: usize::MAX };
    first.into_iter().for_each(|leaf| measure_leaf(index, leaf, point, outside, &mut best));
    // For each level down from the top: the block, its boxes' squared distances, and a bit for each still to visit.
    let mut stack = [(0, [0.0; WIDE], 0u32); 9];
    let mut level = index.levels.len() - 1;
    stack[level] = open(index.levels[level].first()?, 0, point, best.squared);
    while level < index.levels.len() {
        let (block, gaps, waiting) = &mut stack[level];
        if *waiting == 0 {
            level += 1;
            continue;
        }
        let mut lane = waiting.trailing_zeros() as usize % WIDE;
        if first.is_none() {
            lane = (lane..WIDE)
                .filter(|other| *waiting >> other & 1 == 1)
                .fold(lane, |lane, other| if gaps[other] < gaps[lane] { other } else { lane });
        }
        *waiting &= !(1 << lane);
        let child = *block * WIDE + lane;
        if gaps[lane] >= best.squared
            || outside.is_some_and(|(groups, group)| groups.of_box[level][child] == Some(group))
        {
            continue;
        } else if level > 0 {
            level -= 1;
            stack[level] = open(&index.levels[level][child], child, point, best.squared);
        } else if first != Some(child) {
            measure_leaf(index, child, point, outside, &mut best);
        }
    }
    (best.leaf != usize::MAX).then_some(best)
}

#[inline(always)]
fn open(boxes: &Boxes, block: usize, point: [f64; 3], limit: f64) -> (usize, [f64; WIDE], u32) {
    let mut gaps = [0.0; WIDE];
    for (axis, at) in point.into_iter().enumerate() {
        for (lane, gap) in gaps.iter_mut().enumerate() {
            *gap += larger(larger(boxes.min[axis][lane] - at, at - boxes.max[axis][lane]), 0.0).powi(2);
        }
    }
    (block, gaps, boxes.nearer_than(&gaps, limit))
}

#[inline(always)]
fn measure_leaf(
    index: &SegmentIndex,
    leaf: usize,
    point: [f64; 3],
    outside: Option<(&Groups, u32)>,
    best: &mut Nearest,
) {
    let (squared, items) = (index.leaves[leaf].distances_squared(point), &index.leaves[leaf].items);
    let mut nearer = (0..WIDE).fold(0u32, |bits, lane| bits | u32::from(squared[lane] < best.squared) << lane);
    while nearer != 0 {
        let lane = nearer.trailing_zeros() as usize % WIDE;
        nearer &= nearer - 1;
        if squared[lane] < best.squared
            && outside.is_none_or(|(groups, group)| groups.of_item[items[lane] as usize] != group)
        {
            *best = Nearest { item: items[lane] as usize, squared: squared[lane], leaf };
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
        for count in [1, 8, 9, 65, 600] {
            let segments: Vec<_> = (0..count).map(|_| Segment { from: point(), to: point() }).collect();
            let index = match count % 2 {
                0 => SegmentIndex::new(segments.iter().copied()),
                _ => SegmentIndex::along_cable(&Vec::from_iter(0..count), |item| segments[item as usize]),
            };
            let scan = |query: &Point| segments.iter().map(|s| s.distance_squared(query)).fold(f64::INFINITY, f64::min);
            // Scattered points, and then a line of them.
            let (from, to) = (point(), point());
            let line = (0..41).map(|step| from.lerp(&to, f64::from(step) / 40.0));
            let queries: Vec<Point> = (0..50).map(|_| point()).chain(line).collect();
            let mut hint = None;
            for query in &queries {
                hint = index.nearest(query, hint);
                assert!((hint.unwrap().squared - scan(query)).abs() < 1e-9);
            }
            let mut answered = Vec::new();
            index.distances(queries.iter().map(|&query| (query, query)), |distance, query| {
                assert!((distance.powi(2) - scan(&query)).abs() < 1e-9);
                answered.push(query);
            });
            assert_eq!(answered, queries);
        }
    }
}
