use arborage_swc::Morphology;
use rand::RngExt;

use super::*;
use crate::geometry::Point;
use crate::options::metric::{Diadem, Weighting};
use crate::tree::{Forest, NONE};

/// Rows of x, y and the parent's row, from 1.
fn morphology(rows: &[(f64, f64, i32)]) -> Morphology {
    let text: String = rows.iter().zip(1..).map(|((x, y, up), id)| format!("{id} 3 {x} {y} 0 1 {up}\n")).collect();
    arborage_swc::parse(text.as_bytes()).unwrap().morphology
}

fn written(rows: &[(f64, f64, i32)]) -> Written {
    Written::new(&morphology(rows), &[])
}

/// A trunk with a side branch, and then two arms.
const CELL: [(f64, f64, i32); 7] = [
    (0.0, 0.0, -1),
    (0.0, 10.0, 1),
    (0.0, 50.0, 2),
    (30.0, 50.0, 3),
    (0.0, 100.0, 3),
    (-40.0, 100.0, 5),
    (40.0, 100.0, 5),
];
const WITHOUT_SIDE: [(f64, f64, i32); 5] =
    [(0.0, 0.0, -1), (0.0, 10.0, 1), (0.0, 100.0, 2), (-40.0, 100.0, 3), (40.0, 100.0, 3)];

fn diadem_of(gold: &[(f64, f64, i32)], test: &[(f64, f64, i32)], parameters: Diadem) -> (f64, Vec<(Discrepancy, u64)>) {
    let gold = diadem::KeyTree::new(&written(gold), &parameters).unwrap();
    let (score, unmatched) = diadem::measure(&gold, &written(test)).unwrap();
    (score, unmatched.iter().map(|node| (node.kind, node.id.0)).collect())
}

#[test]
fn diadem_weighs_a_lost_branch_an_extra_one_and_a_spur() {
    let usual = Diadem::default();
    // Three tips, a fork of 2 and one of 3. The cable still runs through the fork of the lost branch.
    assert_eq!(diadem_of(&CELL, &WITHOUT_SIDE, usual), (7.0 / 8.0, vec![(Discrepancy::Missed, 4)]));
    assert_eq!(diadem_of(&CELL, &WITHOUT_SIDE, Diadem { weights: Weighting::Uniform, ..usual }).0, 4.0 / 5.0);
    assert_eq!(diadem_of(&WITHOUT_SIDE, &CELL, usual), (4.0 / 5.0, vec![(Discrepancy::Excess, 4)]));
    assert_eq!(diadem_of(&WITHOUT_SIDE, &CELL, Diadem { excess: false, ..usual }).0, 1.0);
    for (gold, test) in [(&CELL[..], &WITHOUT_SIDE[..]), (&WITHOUT_SIDE, &CELL)] {
        assert_eq!(diadem_of(gold, test, Diadem { spur: 35.0, ..usual }).0, 1.0);
    }
}

#[test]
fn diadem_refuses_a_tip_that_is_reached_by_another_way() {
    let mut rewired = CELL;
    rewired[6].2 = 4;
    assert!(diadem_of(&CELL, &rewired, Diadem::default()).1.contains(&(Discrepancy::Missed, 7)));
}

fn random_tree(seed: u64, nodes: i32) -> Vec<(f64, f64, i32)> {
    let mut rng = crate::testing::rng(seed);
    let mut rows = vec![(0.0, 0.0, -1)];
    for row in 1..nodes {
        let up = if rng.random_bool(0.7) { row } else { rng.random_range(1..=row) };
        let (x, y, _) = rows[up as usize - 1];
        rows.push((x + rng.random_range(-6.0..9.0), y + rng.random_range(-6.0..9.0), up));
    }
    rows
}

#[test]
fn diadem_gives_any_tree_1_against_itself_though_it_forks_at_the_root_or_many_ways() {
    let star =
        [(0.0, 0.0, -1), (9.0, 0.0, 1), (0.0, 9.0, 1), (20.0, 0.0, 2), (9.0, 30.0, 2), (9.0, -20.0, 2), (30.0, 9.0, 2)];
    assert_eq!(diadem_of(&star, &star, Diadem::default()), (1.0, Vec::new()));
    for seed in 0..20 {
        let tree = random_tree(seed, 12);
        assert_eq!(diadem_of(&tree, &tree, Diadem { xy: 0.01, ..Diadem::default() }).0, 1.0, "seed {seed}");
    }
}

/// Points every `step` along a line, and its end.
fn every(step: f64, line: &[Point]) -> Vec<Point> {
    let (mut points, mut ahead) = (Vec::new(), 0.0);
    for ends in line.windows(2) {
        let length = (ends[1] - ends[0]).norm();
        while ahead < length - 1e-9 {
            points.push(ends[0].lerp(&ends[1], ahead / length));
            ahead += step;
        }
        ahead -= length;
    }
    points.extend(line.last());
    points
}

/// Each fiber by itself, as the definition has it.
fn naive_fibers(tracing: &Written) -> Vec<Vec<Point>> {
    let fiber = |tip: usize| {
        let (mut nodes, mut stretch) = (Vec::new(), Vec::new());
        for node in Vec::from_iter(tracing.forest.lineage(tip)).into_iter().rev() {
            stretch.push(tracing.points[node]);
            if tracing.forest.is_landmark(node) {
                nodes.pop();
                nodes.extend(every(2.0, &stretch));
                stretch = vec![tracing.points[node]];
            }
        }
        nodes
    };
    (0..tracing.points.len())
        .filter(|&node| tracing.forest.is_leaf(node))
        .map(fiber)
        .filter(|own| length(own) >= 5.0)
        .collect()
}

fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum()
}

fn naive_overlap(a: &[Point], b: &[Point]) -> f64 {
    let steps_near = |own: &[Point], other: &[Point]| {
        let other = every(1.0, other);
        let is_near =
            |ends: &&[Point]| other.iter().any(|point| (point - nalgebra::center(&ends[0], &ends[1])).norm() <= 5.0);
        every(1.0, own).windows(2).filter(is_near).count() as f64
    };
    let common = steps_near(a, b).midpoint(steps_near(b, a));
    if 2.0 * length(a).min(length(b)) < length(a).max(length(b)) {
        0.0
    } else {
        common / (length(a) + length(b) - common)
    }
}

#[test]
fn fiber_f1_equals_that_of_each_pair_of_fibers_by_itself() {
    let mut recalls = Vec::new();
    for seed in 0..12 {
        let (gold, mut rng) = (random_tree(seed, 22), crate::testing::rng(seed));
        let test = Vec::from_iter(gold.iter().map(|&(x, y, up)| (x + rng.random_range(-4.0..4.0), y + 3.0, up)));
        let (gold, test) = (written(&gold[..20]), written(&test));
        let mut sides = [naive_fibers(&gold), naive_fibers(&test)];
        let counts = sides.each_ref().map(Vec::len);
        sides.sort_by_key(Vec::len);
        let row = |a: &Vec<Point>| Vec::from_iter(sides[1].iter().map(|b| (1e9 * naive_overlap(a, b)) as i64));
        let table = pathfinding::prelude::Matrix::from_rows(sides[0].iter().map(row)).unwrap();
        let partners = pathfinding::prelude::kuhn_munkres(&table).1;
        let found = partners.into_iter().enumerate().filter(|&pair| table[pair] >= 800_000_000).count();
        let shares = fibers::Fibers::new(&gold, Point::origin()).unwrap().measure(&test).unwrap();
        assert_eq!(shares, Shares::of_pairs(found, counts[1], counts[0]), "seed {seed}");
        recalls.push(shares.recall);
    }
    assert!(recalls.iter().any(|&recall| 0.0 < recall && recall < 1.0));
}

#[test]
fn every_fiber_of_a_dense_tuft_is_found() {
    let spokes = (0..300).map(|spoke| f64::from(spoke).sin_cos()).map(|(x, y)| (14.0 + 13.0 * x, 14.0 + 13.0 * y, 1));
    let tuft = written(&Vec::from_iter([(14.0, 14.0, -1)].into_iter().chain(spokes)));
    assert_eq!(fibers::Fibers::new(&tuft, Point::origin()).unwrap().measure(&tuft).unwrap().f1(), 1.0);
}

#[test]
fn run_lengths_and_splits_of_labels_along_a_line() {
    let line = Forest::from_preorder((0..11u32).map(|node| node.wrapping_sub(1)).collect());
    let lengths = Vec::from_iter((0..11).map(|node| if node == 0 { 0.0 } else { 10.0 }));
    for (text, expected, splits) in
        [("AAAAABBB00C", 20.0, 2), ("AAA00AAABBB", 20.0, 2), ("AABBBAAAAAA", 40.0, 2), ("00AAAAAA000", 25.0, 0)]
    {
        let labels = Vec::from_iter(text.bytes().map(|label| if label == b'0' { NONE } else { label.into() }));
        assert_eq!(runs::run_lengths(&line, &lengths, &[0; 11], &labels), [expected, 100.0], "{text}");
        assert_eq!(runs::splits(&line, &labels), splits, "{text}");
    }
}

#[test]
fn a_twig_that_touches_an_unbroken_trunk_is_one_split() {
    let neuron = |rows: &[(f64, f64, i32)]| {
        Neuron::from_morphology(&morphology(rows), &Default::default(), &Options::default()).0
    };
    let gold =
        neuron(&[(0.0, 0.0, -1), (40.0, 0.0, 1), (100.0, 0.0, 2), (40.0, 10.0, 2), (0.0, 10.0, 1), (-10.0, 0.0, 1)]);
    let skeletons = runs::Skeletons::new(&gold, Frame { soma: Point::origin(), tolerance: 1.0 }, 2.5);
    // The trunk runs a little aside, so that at each fork the loose twig is the nearer.
    let loose = [(-10.0, -0.4, -1), (100.0, -0.4, 1), (40.0, 0.0, -1), (40.0, 10.0, 3), (0.0, 0.0, -1), (0.0, 10.0, 5)];
    let runs = skeletons.measure(&neuron(&loose));
    let expected = (110f64.powi(2) + 2.0 * 10f64.powi(2)) / 130.0;
    assert!(runs.splits == 2 && (runs.length - expected).abs() < 1.0, "{runs:?}");
}

#[test]
fn diadem_forgives_spurs_only_on_the_last_stem_as_the_official_program_does() {
    let parameters = Diadem { spur: 35.0, ..Diadem::default() };
    let with_stem = |rows: &[(f64, f64, i32)]| [rows, &[(0.0, -10.0, 1), (0.0, -90.0, rows.len() as i32 + 1)]].concat();
    assert_eq!(
        diadem_of(&with_stem(&WITHOUT_SIDE), &with_stem(&CELL), parameters),
        (5.0 / 6.0, vec![(Discrepancy::Excess, 4)])
    );
}

#[test]
fn a_piece_that_joins_two_gold_neurons_or_runs_far_off_is_a_merge() {
    let neuron = |rows: &[(f64, f64, i32)]| {
        Neuron::from_morphology(&morphology(rows), &Default::default(), &Options::default()).0
    };
    let two = [(0.0, 0.0, -1), (100.0, 0.0, 1), (0.0, 6.0, -1), (100.0, 6.0, 3)];
    let gold = neuron(&two);
    let skeletons = runs::Skeletons::new(&gold, Frame { soma: Point::origin(), tolerance: 1.0 }, 2.5);
    let figures = |rows: &[(f64, f64, i32)]| {
        let runs = skeletons.measure(&neuron(rows));
        (runs.length.round(), runs.merges)
    };
    assert_eq!(figures(&two), (100.0, 0));
    assert_eq!(figures(&[(0.0, 0.0, -1), (100.0, 0.0, 1), (100.0, 6.0, 2), (0.0, 6.0, 3)]), (0.0, 1));
    assert_eq!(figures(&[(0.0, 0.0, -1), (100.0, 0.0, 1), (100.0, -30.0, 2), (0.0, -5.0, 1)]), (50.0, 1));
}

#[test]
fn pyneval_figures_of_worked_examples() {
    let (gold, test) = (written(&CELL), written(&WITHOUT_SIDE));
    let length = pyneval::length(&gold, &test);
    assert!((length.recall - 180.0 / 210.0).abs() < 1e-12 && (length.precision - 1.0).abs() < 1e-12);
    assert_eq!(pyneval::critical_nodes(&gold, &test), Shares { precision: 1.0, recall: 4.0 / 6.0 });
    // The side branch has nodes 2, 4 … 30 from the trunk, of 106 in all.
    let (distance, shares) = pyneval::Resampled::new(&gold).unwrap().distance(&test).unwrap();
    assert_eq!((distance, shares), (8.0, Shares { precision: 1.0, recall: 1.0 - 15.0 / 106.0 }));

    // Taking the nearest first would leave an end of each unmatched.
    let (near, shifted) = (written(&[(0.0, 0.0, -1), (2.5, 0.0, 1)]), written(&[(1.0, 0.0, -1), (-1.5, 0.0, 1)]));
    assert_eq!(pyneval::critical_nodes(&near, &shifted).recall, 1.0);
    // One way cannot serve two gold edges.
    let doubled = written(&[(0.0, 0.0, -1), (20.0, 0.0, 1), (20.0, 1.0, 1)]);
    assert!((pyneval::length(&doubled, &written(&[(0.0, 0.0, -1), (20.0, 0.0, 1)])).recall - 0.5).abs() < 0.01);
}
