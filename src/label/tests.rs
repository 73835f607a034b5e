//! Labelling against worked examples, and against the definition computed in full.

use arborage_swc::NodeId;
use pathfinding::prelude::{Matrix, kuhn_munkres_min};

use super::paper::Pivot;
use super::*;
use crate::cable::align::Reference;
use crate::source::NamedTree;
use crate::source::json::{DocumentVertex, TreeDocument};
use crate::source::neuron::Neuron;
use crate::testing::{neuron, random_tree, rng};
use crate::tree::{LabelledTree, VertexId};

/// Each vertex as its parent (itself for the root), value and label.
fn tree(vertices: &[(u64, f64, &str)]) -> NamedTree {
    let vertex = |(&(parent, value, label), id): (&(u64, f64, &str), u64)| DocumentVertex {
        parent: (parent != id).then_some(NodeId(parent)),
        labels: label.split_whitespace().map(str::to_owned).collect(),
        ..DocumentVertex::new(NodeId(id), value)
    };
    TreeDocument { vertices: vertices.iter().zip(0..).map(vertex).collect() }.to_tree().unwrap()
}

#[test]
fn the_worked_example_of_section_4_2() {
    let pivot =
        tree(&[(0, 3.0, ""), (0, 1.0, ""), (1, 0.0, "1"), (1, 0.0, "2"), (0, 2.0, ""), (4, 0.0, "3"), (4, 1.0, "4")]);
    let member = tree(&[(0, 3.0, ""), (0, 1.0, ""), (1, 0.0, "1"), (1, 0.0, "2"), (0, 0.0, "5")]);
    let at = |named: &NamedTree, name: &str| named.labels.iter().find(|(label, _)| label == name).unwrap().1;
    let row = |named: &NamedTree, from: &str, to: &[&str]| {
        to.iter().map(|to| named.tree.distance(at(named, from), at(named, to))).collect::<Vec<_>>()
    };
    // These trees have the paper's matrices.
    assert_eq!([row(&pivot, "3", &["1", "2"]), row(&member, "5", &["1", "2"])], [[6.0, 6.0]; 2]);
    assert_eq!(
        [row(&pivot, "4", &["1", "2", "3"]), row(&member, "1", &["1", "2", "5"])],
        [[5.0, 5.0, 3.0], [0.0, 2.0, 6.0]]
    );

    let placed = Pivot::new(&pivot.tree, &pivot.labels).label(&member.tree, &member.labels, 1.0, &Default::default());
    let expected =
        [("1", MatchedBy::Given), ("2", MatchedBy::Given), ("5", MatchedBy::Hungarian), ("5", MatchedBy::Greedy)];
    assert_eq!(placed, expected.map(|(name, how)| (at(&member, name), how)));
}

#[test]
fn with_no_label_in_common_leaves_take_the_cheapest_euclidean_matching() {
    for seed in 0..30 {
        let mut trees = [random_tree(&mut rng(seed), 20).tree, random_tree(&mut rng(seed + 50), 20).tree];
        trees.sort_by_key(|tree| tree.leaves().count());
        let [member, largest] = &trees;
        let pivot = Pivot::new(largest, &[]);
        let cost = |own: VertexId, other: VertexId| {
            ((member.position(own).unwrap() - largest.position(other).unwrap()).norm() * 1e9) as i64
        };
        let leaves: Vec<_> = member.leaves().collect();
        let best = kuhn_munkres_min(&Matrix::from_fn(leaves.len(), pivot.at.len(), |(row, column)| {
            cost(leaves[row], pivot.at[column])
        }))
        .0;
        let placed = pivot.label(member, &[], 0.5, &Default::default());
        let matched = placed.iter().zip(&pivot.at).filter(|((_, how), _)| *how == MatchedBy::Hungarian);
        assert_eq!(matched.map(|((own, _), other)| cost(*own, *other)).sum::<i64>(), best);
        assert!(placed.iter().all(|(vertex, _)| member.is_leaf(*vertex)));
    }
}

#[test]
fn inner_labels_reach_every_vertex_of_every_tree() {
    for seed in 0..30 {
        let mut members: Vec<LabelledTree> = (0..3).map(|member| random_tree(&mut rng(3 * seed + member), 9)).collect();
        let mut center = crate::one_center(&members.iter().collect::<Vec<_>>()).unwrap();
        inner::complete(&mut center, &mut members.iter_mut().collect::<Vec<_>>(), &Default::default());
        for tree in members.iter().chain([&center]) {
            assert_eq!(tree.at.len(), center.at.len());
            assert!(tree.labels_by_vertex().iter().all(|labels| !labels.is_empty()));
        }
    }
}

#[test]
fn fresh_names_pass_over_those_in_use() {
    let mut names = vec!["t2".to_owned()];
    add_names(&mut names, TIP_PREFIX, 2);
    assert_eq!(names, ["t2", "t1", "t3"]);
}

/// Two branches leave the soma, and come round from above and below to end `gap` apart; a negative gap crosses them.
fn pincers(gap: f64) -> Neuron {
    let (upper, lower) = (gap / 2.0, -gap / 2.0);
    neuron(&format!(
        "1 1 0 0 0 1 -1\n2 3 20 15 0 1 1\n3 3 20 30 0 1 2\n4 3 40 {upper} 0 1 2\n5 3 20 -15 0 1 1\n6 3 20 -30 0 1 5\n7 3 40 {lower} 0 1 5\n"
    ))
}

/// The member's node id and matching for the label on each of the pivot's nodes `ids`.
fn robust_labels(pivot: &Neuron, member: &Neuron, lambda: f64, ids: &[u64]) -> Vec<(u64, MatchedBy)> {
    let tuning = crate::Tuning::default();
    let [own, other] = [pivot, member].map(crate::testing::trace);
    let labels = robust::Landmarks::new(&own, &tuning);
    let placed = labels.label(
        &other,
        &Reference::new(&own.points, own.forest.parents(), &tuning).align(&own, &other).partners,
        lambda,
    );
    let label_on = |id: u64| labels.sites().iter().position(|&site| pivot.node_at(site).id == NodeId(id)).unwrap();
    ids.iter().map(|&id| placed[label_on(id)]).map(|(site, how)| (member.node_at(site).id.0, how)).collect()
}

#[test]
fn tree_distance_puts_right_two_close_tips_that_position_alone_swaps() {
    let found = |lambda| robust_labels(&pincers(1.0), &pincers(-1.0), lambda, &[4, 7, 3]);
    assert_eq!(found(0.0), [(7, MatchedBy::Hungarian), (4, MatchedBy::Hungarian), (3, MatchedBy::Anchor)]);
    assert_eq!(found(0.5), [(4, MatchedBy::Hungarian), (7, MatchedBy::Hungarian), (3, MatchedBy::Anchor)]);
}

#[test]
fn the_label_of_a_missing_branch_goes_where_the_branch_would_start() {
    let whole = pincers(9.0);
    let lacking = whole.retain(|node| whole.nodes[node].id != NodeId(3));
    assert_eq!(robust_labels(&whole, &lacking, 0.5, &[3, 2]), [(2, MatchedBy::Missing), (2, MatchedBy::Cable)]);
}
