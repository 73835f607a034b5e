//! The median 1-center against a version that reads whole matrices and tries every tree.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::base::statistics::median;
use crate::testing::{Matrix, matrix, rng};

/// Label `i + 1` hangs from the label `edges[i].0`, by an edge that is `edges[i].1` long.
fn tree(edges: &[(usize, f64)]) -> LabelledTree {
    let way = |label: usize| std::iter::successors(Some(label), |&label| Some(edges[label.checked_sub(1)?].0));
    let value = |label: usize| -way(label).filter(|&label| label > 0).map(|label| edges[label - 1].1).sum::<f64>();
    let entry = |i: usize, j: usize| value(way(i).find(|&top| way(j).any(|other| other == top)).unwrap());
    LabelledTree::from_matrix(edges.len() + 1, entry).unwrap()
}

fn random_tree(rng: &mut ChaCha8Rng, labels: usize) -> LabelledTree {
    let mut order = Vec::from_iter(0..labels);
    order[1..].shuffle(rng);
    let mut edges = vec![(0, 0.0); labels - 1];
    for place in 1..labels {
        edges[order[place] - 1] = (order[rng.random_range(0..place)], rng.random_range(1..9).into());
    }
    tree(&edges)
}

fn whole(labelled: &LabelledTree) -> PartialTree<'_> {
    PartialTree { labelled, has: vec![true; labelled.at.len()], weight: 1.0 }
}

/// The label that `label` hangs from, and the edge's length, as the induced matrix has them.
fn edge(entries: &Matrix, has: &[bool], label: usize) -> Option<(usize, f64)> {
    let above =
        (0..has.len()).filter(|&other| has[other] && other != label && entries[label][other] == entries[other][other]);
    let parent = above.min_by(|&a, &b| entries[a][a].total_cmp(&entries[b][b])).filter(|_| has[label])?;
    Some((parent, entries[label][parent] - entries[label][label]))
}

/// Every choice of a parent for each label but 0 by which all reach 0.
fn all_trees(labels: usize) -> impl Iterator<Item = Vec<usize>> {
    let decode = move |mut code: usize| {
        let mut parents = vec![0; labels];
        for parent in &mut parents[1..] {
            *parent = code % labels;
            code /= labels;
        }
        parents
    };
    let is_tree =
        move |parents: &Vec<usize>| (0..labels).all(|label| (0..labels).fold(label, |at, _| parents[at]) == 0);
    (0..labels.pow(labels as u32 - 1)).map(decode).filter(is_tree)
}

#[test]
fn no_tree_disagrees_less_with_the_matrices_and_each_edge_is_their_median() {
    for seed in 0..200 {
        let mut rng = rng(seed);
        let labels = 2 + seed as usize % 5;
        let pivot = random_tree(&mut rng, labels);
        let trees = Vec::from_iter((0..1 + seed % 7).map(|_| random_tree(&mut rng, labels)));
        let mut members = Vec::from_iter(trees.iter().map(whole));
        for member in &mut members {
            member.has[1..].fill_with(|| rng.random_bool(0.75));
        }
        let all = vec![true; labels];
        let of_members = |label: usize| {
            Vec::from_iter(members.iter().filter_map(|member| edge(&matrix(member.labelled), &member.has, label)))
        };
        let said = Vec::from_iter((0..labels).map(of_members));
        let in_pivot = matrix(&pivot);
        let of_pivot = Vec::from_iter((0..labels).map(|label| edge(&in_pivot, &all, label)));
        let disagreement = |parents: &[usize]| {
            let dissent = |label: usize| {
                let dissenters = said[label].iter().filter(|edge| edge.0 != parents[label]).count();
                (2 * dissenters).min(said[label].len())
            };
            let way = |label: usize| {
                let parent = parents[label];
                (2.0 * in_pivot[label][parent] - in_pivot[label][label] - in_pivot[parent][parent]) as usize
            };
            ((1..labels).map(dissent).sum::<usize>(), (1..labels).map(way).sum::<usize>())
        };

        let center = matrix(&median_center(&members, &pivot));
        let edges = Vec::from_iter((0..labels).map(|label| edge(&center, &all, label).unwrap_or_default()));
        let parents = Vec::from_iter(edges.iter().map(|edge| edge.0));
        // An edge that neither a member nor the pivot has would have no length.
        let is_offered = |parents: &Vec<usize>| {
            (1..labels).all(|label| said[label].iter().chain(&of_pivot[label]).any(|edge| edge.0 == parents[label]))
        };
        let least = all_trees(labels).filter(is_offered).map(|parents| disagreement(&parents)).min().unwrap();
        assert_eq!(disagreement(&parents), least, "seed {seed}");
        for label in 1..labels {
            let lengths = Vec::from_iter(said[label].iter().filter(|edge| edge.0 == parents[label]).map(|edge| edge.1));
            let expected = if lengths.is_empty() { of_pivot[label].unwrap().1 } else { median(lengths) };
            assert_eq!(edges[label].1, expected, "seed {seed}, label {label}");
        }
    }
}

#[test]
fn a_majority_that_agrees_is_the_center_whatever_the_others_and_the_pivot_are() {
    for seed in 0..50 {
        let mut rng = rng(seed);
        let [right, wrong, pivot] = [(); 3].map(|()| random_tree(&mut rng, 30));
        let members = [&wrong, &right, &right, &wrong, &right].map(whole);
        assert_eq!(matrix(&median_center(&members, &pivot)), matrix(&right), "seed {seed}");
    }
}

#[test]
fn members_that_lack_a_branch_do_not_shorten_it() {
    let with_branch = tree(&[(0, 10.0), (1, 5.0), (1, 8.0)]);
    let without = tree(&[(0, 12.0), (1, 5.0), (1, 0.0)]);
    let lacking = || PartialTree { has: vec![true, true, true, false], ..whole(&without) };
    let center = median_center(&[whole(&with_branch), lacking(), lacking()], &tree(&[(0, 1.0), (1, 1.0), (1, 1.0)]));
    assert_eq!(matrix(&center), matrix(&tree(&[(0, 12.0), (1, 5.0), (1, 8.0)])));
}

#[test]
fn two_versions_of_one_tracing_tie_with_another_tracing() {
    let [short, long] = [4.0, 10.0].map(|length| tree(&[(0, length)]));
    let version = || PartialTree { weight: 0.5, ..whole(&short) };
    assert_eq!(median_center(&[version(), version(), whole(&long)], &long).tree.height(), 7.0);
}

#[test]
fn two_close_forks_in_either_order_do_not_let_a_lone_false_junction_in() {
    // The forks 3 and 4 lie close together, and belong behind 2. One member hangs them from 1.
    let one_order = tree(&[(0, 10.0), (1, 30.0), (2, 9.0), (3, 1.0)]);
    let other_order = tree(&[(0, 10.0), (1, 30.0), (4, 1.0), (2, 9.0)]);
    let rewired = tree(&[(0, 10.0), (1, 30.0), (4, 1.0), (1, 5.0)]);
    let center = median_center(&[&one_order, &other_order, &rewired].map(whole), &one_order);
    assert_eq!(matrix(&center), matrix(&other_order));
}
