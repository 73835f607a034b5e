//! Seeded inputs and naive versions, which the unit tests take as the truth.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cable::trace::{Budget, Frame, Trace};
use crate::geometry::Point;
use crate::source::neuron::Neuron;
use crate::tree::{Forest, LabelledTree, MergeTree, NONE, VertexId};

pub type Matrix = Vec<Vec<f64>>;

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Whole values, so that ties are common and sums exact. Labels fall anywhere, and some branches get none.
pub fn random_tree(rng: &mut ChaCha8Rng, labels: usize) -> LabelledTree {
    let size = rng.random_range(1..=2 * labels as u32);
    let parents: Vec<_> =
        (0..size).map(|node| if node == 0 { NONE } else { rng.random_range(node / 2..node) }).collect();
    let (forest, _) = Forest::sorted(&parents, |a, b| a.cmp(&b));
    let lengths: Vec<f64> = (0..size).map(|_| rng.random_range(0..5).into()).collect();
    let top = f64::from(rng.random_range(0..9));
    let values = forest.depths(|node, _| lengths[node]).into_iter().map(|depth| top - depth).collect();
    let positions = (0..size).map(|_| Point::from([(); 3].map(|()| rng.random_range(0.0..9.0)))).collect();
    let at = (0..labels).map(|_| VertexId(rng.random_range(0..size))).collect();
    LabelledTree { tree: MergeTree { forest, values, positions: Some(positions) }, at }
}

/// The induced matrix, by climbing.
pub fn matrix(labelled: &LabelledTree) -> Matrix {
    let forest = &labelled.tree.forest;
    let meet =
        |a: &VertexId, b: &VertexId| forest.lineage(a.index()).find(|&top| forest.lineage(b.index()).any(|v| v == top));
    labelled
        .at
        .iter()
        .map(|a| labelled.at.iter().map(|b| labelled.tree.values[meet(a, b).unwrap()]).collect())
        .collect()
}

/// The lowest value at which each pair is connected, by Floyd and Warshall's method.
pub fn closure(mut matrix: Matrix) -> Matrix {
    let size = matrix.len();
    for (via, i, j) in (0..size.pow(3)).map(|n| (n / size / size, n / size % size, n % size)) {
        matrix[i][j] = matrix[i][j].min(matrix[i][via].max(matrix[via][j]));
    }
    matrix
}

pub fn largest_difference(a: &Matrix, b: &Matrix) -> f64 {
    a.iter().flatten().zip(b.iter().flatten()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

pub fn neuron(swc: &str) -> Neuron {
    let morphology = arborage_swc::parse(swc.as_bytes()).unwrap().morphology;
    Neuron::from_morphology(&morphology, &Default::default(), &crate::Options::default()).0
}

/// An unbranched neuron in the plane.
pub fn line(points: &[[f64; 2]]) -> Neuron {
    neuron(
        &points
            .iter()
            .enumerate()
            .map(|(row, [x, y])| format!("{} 3 {x} {y} 0 1 {row}\n", row + 1))
            .collect::<String>(),
    )
}

/// The frame in which a neuron's own unit is the tolerance.
pub const UNIT_FRAME: Frame = Frame { soma: Point::new(0.0, 0.0, 0.0), tolerance: 1.0 };

pub fn trace(neuron: &Neuron) -> Trace {
    Trace::new(neuron, &UNIT_FRAME, Budget::ALONE)
}
