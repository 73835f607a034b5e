//! The laws of the 1-center and of geodesics, against full matrices.

use super::*;
use crate::testing::{Matrix, closure, largest_difference, matrix, random_tree, rng};
use crate::tree::{InvalidMatrix, interleaving_distance};

fn ensembles() -> impl Iterator<Item = Vec<LabelledTree>> {
    (0..150).map(|seed| {
        let mut rng = rng(seed);
        (0..1 + seed % 6).map(|_| random_tree(&mut rng, 1 + seed as usize % 23)).collect()
    })
}

fn center_of(trees: &[LabelledTree]) -> LabelledTree {
    one_center(&trees.iter().collect::<Vec<_>>()).unwrap()
}

fn entrywise(matrices: &[Matrix], mix: impl Fn(Vec<f64>) -> f64) -> Matrix {
    let size = matrices[0].len();
    (0..size).map(|i| (0..size).map(|j| mix(matrices.iter().map(|m| m[i][j]).collect())).collect()).collect()
}

#[test]
fn the_distance_is_the_largest_difference_of_the_matrices() {
    for trees in ensembles() {
        let (a, b) = (&trees[0], &trees[trees.len() - 1]);
        assert_eq!(interleaving_distance(a, b), largest_difference(&matrix(a), &matrix(b)));
    }
}

#[test]
fn the_center_is_the_tree_of_the_midpoints() {
    for trees in ensembles() {
        let matrices: Vec<_> = trees.iter().map(matrix).collect();
        let extreme = |entries: &[f64], pick: fn(f64, f64) -> f64| entries.iter().copied().reduce(pick).unwrap();
        let middle = entrywise(&matrices, |entries| (extreme(&entries, f64::min) + extreme(&entries, f64::max)) / 2.0);
        let center = center_of(&trees);
        assert_eq!(center, LabelledTree::from_matrix(middle.len(), |i, j| middle[i][j]).unwrap());
        assert_eq!(matrix(&center), closure(middle));
    }
}

#[test]
fn the_radius_is_half_the_diameter() {
    for trees in ensembles() {
        let farthest = |from: &LabelledTree| trees.iter().map(|to| interleaving_distance(from, to)).fold(0.0, f64::max);
        assert_eq!(farthest(&center_of(&trees)), trees.iter().map(farthest).fold(0.0, f64::max) / 2.0);
    }
}

#[test]
fn tree_to_matrix_to_tree_is_the_identity() {
    for tree in ensembles().flatten() {
        let rebuild = |entries: Matrix| LabelledTree::from_matrix(entries.len(), |i, j| entries[i][j]).unwrap();
        let rebuilt = rebuild(matrix(&tree));
        assert_eq!(matrix(&rebuilt), matrix(&tree));
        assert_eq!(rebuild(matrix(&rebuilt)), rebuilt);
        assert_eq!(matrix(&tree.spanned(tree.at.len())), matrix(&tree));
    }
}

#[test]
fn an_invalid_matrix_is_refused() {
    assert_eq!(LabelledTree::from_matrix(0, |_, _| 0.0), Err(InvalidMatrix::Empty));
    assert_eq!(LabelledTree::from_matrix(2, |i, j| f64::from(i == j)), Err(InvalidMatrix::Entry(1, 0)));
    assert_eq!(LabelledTree::from_matrix(2, |_, _| f64::NAN), Err(InvalidMatrix::Entry(0, 0)));
}

#[test]
fn distances_along_a_geodesic_are_linear() {
    for trees in ensembles() {
        let (a, b) = (&trees[0], &trees[trees.len() - 1]);
        for (early, late) in [(0.0, 0.25), (0.25, 0.625), (0.5, 1.0)] {
            let apart = interleaving_distance(&geodesic(a, b, early), &geodesic(a, b, late));
            assert_eq!(apart, (late - early) * interleaving_distance(a, b));
        }
        let mixed = entrywise(&[matrix(a), matrix(b)], |entries| 0.75 * entries[0] + 0.25 * entries[1]);
        assert_eq!(matrix(&geodesic(a, b, 0.25)), closure(mixed));
    }
}
