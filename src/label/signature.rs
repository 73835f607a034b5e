//! A vertex's signature is its distances to the vertices that are already matched. Like vertices have like signatures.

use std::array::from_fn;

use multiversion::multiversion;
use nalgebra::DMatrix;
use rayon::prelude::*;

use crate::geometry::Point;
use crate::tree::{DistanceRows, MergeTree, VertexId};

/// Signatures multiplied at a time: enough for full speed, and far from a whole matrix.
const BLOCK: usize = 256;

/// Points as three columns, for vector instructions.
pub(super) struct PointColumns([Vec<f64>; 3]);

impl PointColumns {
    pub fn new(points: impl Iterator<Item = Point> + Clone) -> Self {
        Self([0, 1, 2].map(|axis| points.clone().map(|point| point[axis]).collect()))
    }
}

/// Sets `row` to `kept × row + (1 - kept) × the distance from point`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
pub(super) fn mix_in_euclidean(row: &mut [f64], kept: f64, point: Point, columns: &PointColumns) {
    let [xs, ys, zs] = &columns.0;
    for (((out, x), y), z) in row.iter_mut().zip(xs).zip(ys).zip(zs) {
        let (dx, dy, dz) = (x - point.x, y - point.y, z - point.z);
        *out = kept * *out + (1.0 - kept) * (dx * dx + dy * dy + dz * dz).sqrt();
    }
}

pub(super) struct Signatures<'a> {
    tree: &'a MergeTree,
    anchors: &'a [VertexId],
    rows: DistanceRows,
    /// Each anchor's place in a row.
    places: Vec<u32>,
    /// Lambda and the anchors' positions, unless tree distance is used alone.
    euclidean: Option<(f64, PointColumns)>,
}

impl<'a> Signatures<'a> {
    pub fn new(tree: &'a MergeTree, anchors: &'a [VertexId], lambda: f64) -> Self {
        let all: Vec<usize> = (0..tree.vertex_count()).collect();
        let columns =
            |points: &Vec<Point>| (lambda, PointColumns::new(anchors.iter().map(|anchor| points[anchor.index()])));
        let euclidean = tree.positions.as_ref().filter(|_| lambda < 1.0).map(columns);
        let rows = DistanceRows::new(&tree.forest, |vertex| -tree.values[vertex], &all);
        let places = anchors.iter().map(|anchor| rows.column(anchor.index()) as u32).collect();
        Self { tree, anchors, rows, places, euclidean }
    }

    /// One signature to a column.
    pub fn of(&self, vertices: &[VertexId]) -> DMatrix<f64> {
        let mut signatures = DMatrix::zeros(self.anchors.len(), vertices.len());
        let mut distances = vec![0.0; self.tree.vertex_count()];
        for (signature, &vertex) in signatures.as_mut_slice().chunks_mut(self.anchors.len()).zip(vertices) {
            self.rows.fill(vertex.index(), &mut distances);
            for (out, &place) in signature.iter_mut().zip(&self.places) {
                *out = distances[place as usize];
            }
            if let (Some((lambda, columns)), Some(point)) = (&self.euclidean, self.tree.position(vertex)) {
                mix_in_euclidean(signature, *lambda, point, columns);
            }
        }
        signatures
    }

    /// For each of `vertices`, the anchor of `other` with the nearest signature.
    pub fn nearest_anchors(&self, vertices: &[VertexId], other: &Signatures) -> Vec<VertexId> {
        let nearest = |block: &[VertexId]| {
            let wanted = self.of(block).transpose();
            let mut best = vec![(f64::INFINITY, VertexId::ROOT); block.len()];
            for anchors in other.anchors.chunks(BLOCK) {
                let offered = other.of(anchors);
                let products = &wanted * &offered;
                for ((signature, products), &anchor) in offered.column_iter().zip(products.column_iter()).zip(anchors) {
                    let length = signature.norm_squared();
                    for (best, gap) in best.iter_mut().zip(products.iter().map(|product| length - 2.0 * product)) {
                        *best = if gap < best.0 { (gap, anchor) } else { *best };
                    }
                }
            }
            best.into_iter().map(|(_, anchor)| anchor)
        };
        vertices.par_chunks(BLOCK).flat_map_iter(nearest).collect()
    }
}

/// Compares one signature with those of all vertices of a tree in linear time, under tree distance alone.
pub(super) struct TreeComparer<'a> {
    tree: &'a MergeTree,
    anchors: &'a [VertexId],
    /// The squared length of each vertex's signature.
    lengths: Vec<f64>,
}

impl<'a> TreeComparer<'a> {
    pub fn new(tree: &'a MergeTree, anchors: &'a [VertexId]) -> Self {
        let size = tree.vertex_count();
        let (mut counts, mut sums, mut lengths) = (vec![0.0; size], vec![0.0; size], vec![0.0; size]);
        anchors.iter().for_each(|anchor| counts[anchor.index()] += 1.0);
        let rise = |vertex: usize, up: usize| tree.values[up] - tree.values[vertex];
        for (vertex, up) in tree.forest.edges().rev() {
            sums[up] += sums[vertex] + counts[vertex] * rise(vertex, up);
            counts[up] += counts[vertex];
        }
        lengths[0] = anchors.iter().map(|&anchor| tree.depth(anchor).powi(2)).sum();
        // Moving down an edge brings the anchors below it nearer, and takes all others as much farther.
        for (vertex, up) in tree.forest.edges() {
            let step = rise(vertex, up);
            let below = sums[vertex] + counts[vertex] * step;
            lengths[vertex] = lengths[up] + step * (step * counts[0] + 2.0 * (sums[up] - 2.0 * below));
            sums[vertex] = sums[up] + step * (counts[0] - 2.0 * counts[vertex]);
        }
        Self { tree, anchors, lengths }
    }

    /// For each vertex, the squared distance from its signature to each column of `signatures`, which has at most `N`.
    ///
    /// Each step waits for the one before it, so a few columns take little longer than one.
    pub fn squared_gaps<const N: usize>(&self, signatures: &DMatrix<f64>) -> Vec<[f64; N]> {
        let values = &self.tree.values;
        let mut cells = vec![[0.0; N]; values.len()];
        let (mut at_root, mut own) = ([0.0; N], [0.0; N]);
        let columns: [&[f64]; N] = from_fn(|lane| {
            &signatures.as_slice()[lane.min(signatures.ncols() - 1) * self.anchors.len()..][..self.anchors.len()]
        });
        for (row, anchor) in self.anchors.iter().enumerate() {
            let (cell, depth) = (&mut cells[anchor.index()], values[0] - values[anchor.index()]);
            for lane in 0..N {
                let entry = columns[lane][row];
                cell[lane] += entry;
                at_root[lane] += entry * depth;
                own[lane] += entry * entry;
            }
        }
        for (vertex, up) in self.tree.forest.edges().rev() {
            cells[up] = from_fn(|lane| cells[up][lane] + cells[vertex][lane]);
        }
        // Sums over subtrees turn into inner products, from the root down.
        let total = std::mem::replace(&mut cells[0], at_root);
        for (vertex, up) in self.tree.forest.edges() {
            let (step, above, below) = (values[up] - values[vertex], cells[up], cells[vertex]);
            cells[vertex] = from_fn(|lane| above[lane] + step * (total[lane] - 2.0 * below[lane]));
        }
        for (cell, length) in cells.iter_mut().zip(&self.lengths) {
            *cell = from_fn(|lane| own[lane] + length - 2.0 * cell[lane]);
        }
        cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_tree, rng};

    #[test]
    fn fast_comparisons_equal_direct_ones() {
        for seed in 0..30 {
            let (a, b) = (random_tree(&mut rng(seed), 12), random_tree(&mut rng(seed + 99), 12));
            let direct = |lambda: f64, x: VertexId, y: VertexId| -> f64 {
                let mixed = |tree: &MergeTree, from, to| {
                    lambda * tree.distance(from, to)
                        + (1.0 - lambda) * (tree.position(from).unwrap() - tree.position(to).unwrap()).norm()
                };
                a.at.iter().zip(&b.at).map(|(&i, &j)| (mixed(&a.tree, x, i) - mixed(&b.tree, y, j)).powi(2)).sum()
            };
            for x in a.tree.vertices() {
                let gaps = TreeComparer::new(&b.tree, &b.at)
                    .squared_gaps::<3>(&Signatures::new(&a.tree, &a.at, 1.0).of(&[VertexId::ROOT, x]));
                let expected = |y| [VertexId::ROOT, x, x].map(|own| direct(1.0, own, y));
                assert_eq!(gaps, b.tree.vertices().map(expected).collect::<Vec<_>>());

                let found = Signatures::new(&a.tree, &a.at, 0.3)
                    .nearest_anchors(&[x], &Signatures::new(&b.tree, &b.at, 0.3))[0];
                assert!(b.at.iter().all(|&y| direct(0.3, x, found) <= direct(0.3, x, y) + 1e-9));
            }
        }
    }
}
