//! Fiber F1: how many of the ways from a root to a tip two tracings have in common.
//!
//! Fibers share their samples as far as they share cable, and those through one sample are a range. So each sample is
//! looked up once, and counts for a rectangle in the table of all pairs of fibers.

use std::ops::Range;

use nalgebra::{Point3, Vector3};

use super::{Shares, Written};
use crate::base::cancel::Cancellation;
use crate::base::limits::{MAX_FIBER_PAIRS, MAX_METRIC_SAMPLES};
use crate::geometry::{Grid, Point, Segment, SegmentIndex};
use crate::label::assignment::assign;
use crate::tree::{Forest, NONE};

/// The lengths of the definition. Samples are 1 apart.
const NODE_SPACING: f64 = 2.0;
const SHORTEST: f64 = 5.0;
const NEAR: f64 = 5.0;
const FARTHEST_CENTERS: f64 = 100.0;
/// The grid holds only the middle one of this many samples in a row, so it must be searched farther by half a row.
const ROW: usize = 5;
const REACH: f64 = NEAR + (ROW / 2) as f64;
/// In units of `REACH`.
const NEAR_SQUARED: f32 = (NEAR * NEAR / (REACH * REACH)) as f32;
/// In a dense tangle, finding more than this would take many seconds.
const MOST_HITS: usize = 50_000_000;
/// The overlap of a true positive, and that of two fibers with centers too far apart.
const LEAST_OVERLAP: f64 = 0.8;
const FAR_OVERLAP: f64 = 0.01;

struct Fiber {
    length: f64,
    /// The mean of its nodes.
    center: Point,
}

/// Points in units of `REACH`, each with the fibers that pass through it.
#[derive(Default)]
struct Marks {
    points: Vec<Point3<f32>>,
    fibers: Vec<Range<u32>>,
}

/// Samples that follow each other on the same fibers.
struct Row {
    samples: Range<usize>,
    fibers: Range<u32>,
}

/// Finds the rows whose middle sample is within 1 of a point.
enum RowIndex {
    Usual(Grid),
    /// A grid would leave some out.
    Dense(SegmentIndex, Vec<Point3<f32>>),
}

impl RowIndex {
    fn new(points: Vec<Point3<f32>>) -> Self {
        let grid = Grid::new(&points);
        if !grid.is_thinned() {
            return Self::Usual(grid);
        }
        let dots = points.iter().map(|point| Segment { from: point.cast(), to: point.cast() });
        Self::Dense(SegmentIndex::new(dots), points)
    }

    /// As [`Grid::search`]; `None` if it would take too long.
    fn search(&self, queries: &[Point3<f32>], mut found: impl FnMut(usize, &[(u32, f32)])) -> Option<()> {
        match self {
            Self::Usual(grid) => grid.search(queries, found),
            Self::Dense(index, points) => {
                let mut allowed = MOST_HITS;
                for (query, point) in queries.iter().enumerate() {
                    let hit = |row: usize| (row as u32, (points[row] - point).norm_squared());
                    let hits: Vec<_> = index.within(&point.cast(), 1.0, usize::MAX).into_iter().map(hit).collect();
                    allowed = allowed.checked_sub(hits.len())?;
                    found(query, &hits);
                }
            }
        }
        Some(())
    }
}

pub(super) struct Fibers {
    fibers: Vec<Fiber>,
    origin: Point,
    /// In units of `REACH`.
    samples: Vec<Point3<f32>>,
    rows: Vec<Row>,
    index: RowIndex,
    /// Of the steps between samples.
    middles: Marks,
}

/// Nodes every `NODE_SPACING` from the top of each unbranched stretch, and at its end.
fn resampled(tracing: &Written) -> (Forest, Vec<Point>) {
    let (mut parents, mut points) = (Vec::new(), Vec::new());
    // For each old node: the last new one, and the length since that.
    let mut states = Vec::<(u32, f64)>::with_capacity(tracing.points.len());
    for (node, &end) in tracing.points.iter().enumerate() {
        let mut add = |up: u32, point: Point| {
            parents.push(up);
            points.push(point);
            parents.len() as u32 - 1
        };
        let Some(up) = tracing.forest.parent(node) else {
            states.push((add(NONE, end), 0.0));
            continue;
        };
        let (step, is_end) = (tracing.step(node), tracing.forest.is_landmark(node));
        let (mut last, mut since) = (states[up].0, states[up].1 + step);
        while since > NODE_SPACING + if is_end { 1e-6 } else { 0.0 } {
            since -= NODE_SPACING;
            last = add(last, end.lerp(&tracing.points[up], since / step));
        }
        states.push(if is_end { (add(last, end), 0.0) } else { (last, since) });
    }
    (Forest::from_preorder(parents), points)
}

impl Fibers {
    /// Two that are compared need the same `origin`. `None` if there is too much cable.
    pub fn new(tracing: &Written, origin: Point) -> Option<Self> {
        if tracing.cable() > MAX_METRIC_SAMPLES {
            return None;
        }
        let (forest, points) = resampled(tracing);
        let depths = forest.depths(|node, up| (points[node] - points[up]).norm());
        let mut fibers = Vec::new();
        // For each node, the fibers that end before it; and the sum and count of the nodes down to it.
        let mut before = Vec::with_capacity(points.len() + 1);
        let mut sums = Vec::<(Vector3<f64>, f64)>::with_capacity(points.len());
        for (node, point) in points.iter().enumerate() {
            let (sum, count) = forest.parent(node).map_or((Vector3::zeros(), 0.0), |up| sums[up]);
            sums.push((sum + point.coords, count + 1.0));
            before.push(fibers.len() as u32);
            if forest.is_leaf(node) && depths[node] >= SHORTEST {
                fibers.push(Fiber { length: depths[node], center: (sums[node].0 / sums[node].1).into() });
            }
        }
        before.push(fibers.len() as u32);

        let (mut samples, mut middles) = (Marks::default(), Marks::default());
        let mut last_samples = points.clone();
        for (node, &end) in points.iter().enumerate() {
            let through = before[node]..before[forest.subtree(node).end];
            if through.is_empty() {
                continue;
            }
            let mark = |marks: &mut Marks, point: Point| {
                marks.points.push(((point - origin) / REACH).cast().into());
                marks.fibers.push(through.clone());
            };
            let Some(up) = forest.parent(node) else {
                mark(&mut samples, end);
                continue;
            };
            let at = |depth: f64| points[up].lerp(&end, (depth - depths[up]) / (depths[node] - depths[up]));
            let whole_depths = (depths[up].ceil() as u64).max(1)..depths[node].ceil() as u64;
            let mut last = last_samples[up];
            for sample in whole_depths.map(|depth| at(depth as f64)).chain(forest.is_leaf(node).then_some(end)) {
                mark(&mut samples, sample);
                mark(&mut middles, nalgebra::center(&last, &sample));
                last = sample;
            }
            last_samples[node] = last;
        }
        let mut rows: Vec<Row> = Vec::new();
        for (sample, fibers) in samples.fibers.into_iter().enumerate() {
            match rows.last_mut().filter(|row| row.samples.len() < ROW && row.fibers == fibers) {
                Some(row) => row.samples.end += 1,
                None => rows.push(Row { samples: sample..sample + 1, fibers }),
            }
        }
        let samples = samples.points;
        let index = RowIndex::new(rows.iter().map(|row| samples[row.samples.start + row.samples.len() / 2]).collect());
        Some(Self { fibers, origin, samples, rows, index, middles })
    }

    /// `tracing` against these, the gold standard's. `None` if it is too large.
    pub fn measure(&self, tracing: &Written) -> Option<Shares> {
        let own = Self::new(tracing, self.origin)?;
        if own.fibers.len() * self.fibers.len() > MAX_FIBER_PAIRS {
            return None;
        }
        let (few, many) = if own.fibers.len() < self.fibers.len() { (&own, self) } else { (self, &own) };
        let (rows, columns) = (few.fibers.len(), many.fibers.len());
        let (there, back) = (few.steps_near(many)?, many.steps_near(few)?);
        let overlap = |row: usize, column: usize| {
            let (a, b) = (&few.fibers[row], &many.fibers[column]);
            if (a.center - b.center).norm_squared() > FARTHEST_CENTERS.powi(2) {
                return FAR_OVERLAP;
            }
            if 2.0 * a.length.min(b.length) < a.length.max(b.length) {
                return 0.0;
            }
            let common = f64::from(there[row * (columns + 1) + column] + back[column * (rows + 1) + row]) / 2.0;
            common / (a.length + b.length - common)
        };
        // Steps are counted whole, so an overlap can pass 1 a little.
        let fill = |row: usize, costs: &mut [f64]| {
            for (column, cost) in costs.iter_mut().enumerate() {
                *cost = (4.0 - overlap(row, column)).max(0.0);
            }
        };
        // Where one fiber at most could be paired well, it may still lose to a greater sum, so only none is a shortcut.
        let has_any = (0..rows).any(|row| (0..columns).any(|column| overlap(row, column) >= LEAST_OVERLAP));
        let partners = if has_any { assign(rows, columns, &Cancellation::default(), fill) } else { Vec::new() };
        let found = partners.into_iter().enumerate().filter(|&(row, column)| overlap(row, column) >= LEAST_OVERLAP);
        Some(Shares::of_pairs(found.count(), own.fibers.len(), self.fibers.len()))
    }

    /// For each own fiber and each of `other`, the own steps that lie near it. Rows have one spare entry.
    fn steps_near(&self, other: &Self) -> Option<Vec<i32>> {
        let width = other.fibers.len() + 1;
        let mut table = vec![0; (self.fibers.len() + 1) * width];
        let mut near: Vec<Range<u32>> = Vec::new();
        other.index.search(&self.middles.points, |step, hits| {
            near.clear();
            let is_near = |sample: &Point3<f32>| (sample - self.middles.points[step]).norm_squared() <= NEAR_SQUARED;
            for &(row, squared) in hits {
                let Row { samples, fibers } = &other.rows[row as usize];
                let is_new = near.last().is_none_or(|last| fibers.start < last.start || fibers.end > last.end);
                if is_new && (squared <= NEAR_SQUARED || other.samples[samples.clone()].iter().any(is_near)) {
                    near.push(fibers.clone());
                }
            }
            near.sort_unstable_by_key(|fibers| fibers.start);
            let (own, mut done) = (&self.middles.fibers[step], 0);
            for fibers in &near {
                let start = fibers.start.max(done);
                done = done.max(fibers.end);
                for (row, sign) in [(own.start, 1), (own.end, -1)] {
                    table[row as usize * width + start as usize] += sign;
                    table[row as usize * width + done as usize] -= sign;
                }
            }
        })?;
        // The corners of the rectangles add up to their areas.
        for row in table.chunks_mut(width) {
            for column in 1..width {
                row[column] += row[column - 1];
            }
        }
        for entry in width..table.len() {
            table[entry] += table[entry - width];
        }
        Some(table)
    }
}
