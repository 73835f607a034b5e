//! Rooting, joining, pruning and filtering, on neurons small enough to work by hand.

use std::sync::Arc;

use rand::RngExt;

use super::*;
use crate::options::Options;
use crate::testing::rng;
use crate::tree::DisjointSets;

const AT_ORIGIN: Rooting = Rooting {
    soma: Point::new(0.0, 0.0, 0.0),
    slack: 0.0,
    soma_reach: 5.0,
    tolerance: 1.0,
    join_gap: 0.0,
    prune: 0.0,
    radius_scale: 1.0,
};
/// An axon of 10 leaves a dendrite of 20, which also has a twig of 2.
const CELL: &str = "1 1 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 3 20 0 0 1 2\n4 2 10 10 0 1 2\n5 3 10 -2 0 1 2\n";

fn neuron(swc: &str) -> Arc<Neuron> {
    Arc::new(crate::testing::neuron(swc))
}

fn line(points: &[[f64; 2]]) -> Arc<Neuron> {
    Arc::new(crate::testing::line(points))
}

fn tip_depths(neuron: &Neuron) -> Vec<f64> {
    let tree = neuron.merge_tree(&[]).0.tree;
    crate::base::statistics::ascending(tree.leaves().map(|leaf| tree.depth(leaf)))
}

#[test]
fn a_soma_beside_an_edge_splits_it() {
    let rooted = line(&[[-4.0, 1.0], [12.0, 1.0]]).rooted(&AT_ORIGIN);
    assert_eq!((rooted.nodes[0].position, tip_depths(&rooted)), (Point::new(0.0, 1.0, 0.0), vec![4.0, 12.0]));
    assert_eq!(tip_depths(&line(&[[-4.0, 1.0], [12.0, 1.0]]).rooted(&Rooting { slack: 5.0, ..AT_ORIGIN })), [16.0]);
}

#[test]
fn fragments_within_the_gap_join_and_the_rest_is_counted() {
    let pieces =
        neuron("1 1 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 3 18 0 0 1 -1\n4 3 13 0 0 1 3\n5 3 40 0 0 1 -1\n6 3 42 0 0 1 5\n");
    for (join_gap, depth, left_out) in [(2.9, 10.0, 7.0), (3.0, 18.0, 2.0), (30.0, 42.0, 0.0)] {
        let rooted = pieces.rooted(&Rooting { join_gap, ..AT_ORIGIN });
        assert_eq!(
            (tip_depths(&rooted), rooted.cable_left_out(), rooted.cable_length()),
            (vec![depth], left_out, 17.0)
        );
    }
}

#[test]
fn bridges_are_as_short_as_kruskals() {
    for seed in 0..20 {
        let mut rng = rng(seed);
        let points: Vec<_> = (0..120).map(|_| Point::from([(); 3].map(|()| rng.random_range(0..14).into()))).collect();
        let pieces = || {
            let mut sets = DisjointSets::new(points.len());
            (0..40).for_each(|point| _ = sets.join(point, point + 40));
            sets
        };
        let length = |&(a, b): &(u32, u32)| (points[a as usize] - points[b as usize]).norm_squared();
        let mut pairs: Vec<_> =
            (0..120).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|pair| length(pair) <= 9.0).collect();
        pairs.sort_by(|a, b| length(a).total_cmp(&length(b)));
        let mut sets = pieces();
        pairs.retain(|&(a, b)| sets.join(a as usize, b as usize));
        assert_eq!(
            bridges(&points, (0..points.len()).collect(), &mut pieces(), 3.0).iter().map(length).sum::<f64>(),
            pairs.iter().map(length).sum::<f64>()
        );
    }
}

#[test]
fn pruning_drops_short_branches_and_keeps_long_ones_whole() {
    assert_eq!(tip_depths(&neuron(CELL).rooted(&Rooting { prune: 3.0, ..AT_ORIGIN })), [20.0, 20.0]);
    assert_eq!(tip_depths(&neuron(CELL).rooted(&Rooting { prune: 99.0, ..AT_ORIGIN })), [20.0]);
}

#[test]
fn a_filtered_axon_keeps_its_distance_from_the_soma() {
    let options = Options { types: vec![NodeType::AXON], scale: [1.0, 3.0, 1.0], ..Options::default() };
    let axon = Neuron::from_morphology(
        &arborage_swc::parse(CELL.as_bytes()).unwrap().morphology,
        &Default::default(),
        &options,
    )
    .0;
    assert_eq!((tip_depths(&axon), axon.cable_length()), (vec![40.0], 30.0));
}

#[test]
fn a_neurite_of_soma_type_is_not_swallowed() {
    assert_eq!(tip_depths(&neuron(&CELL.replace(" 3 ", " 1 ").replace("4 2 ", "4 1 "))), [12.0, 20.0, 20.0]);
}

#[test]
fn fragments_of_soma_type_keep_their_cable_and_an_outline_has_none() {
    let fragments = "3 1 100 50 0 1 -1\n4 1 100 150 0 1 3\n5 1 200 50 0 1 -1\n6 1 200 53 0 1 5\n";
    assert_eq!(neuron(&format!("1 1 0 0 0 3 -1\n2 3 1000 0 0 1 1\n{fragments}")).cable_length(), 1103.0);
    let outline = "1 1 5 0 0 0 -1\n2 1 0 5 0 0 1\n3 1 -5 0 0 0 2\n4 1 0 -5 0 0 3\n";
    assert_eq!(neuron(&format!("{outline}5 3 15 0 0 1 -1\n6 3 205 0 0 1 5\n")).cable_length(), 190.0);
}

#[test]
fn stems_that_start_at_the_somas_surface_hang_from_it() {
    let stems = neuron("1 1 0 0 0 12 -1\n2 3 12 0 0 1 -1\n3 3 90 0 0 1 2\n4 3 0 -14 0 1 -1\n5 3 0 -70 0 1 4\n");
    let rooted = stems.rooted(&Rooting { join_gap: 2.5, ..AT_ORIGIN });
    assert_eq!((tip_depths(&rooted), rooted.cable_length()), (vec![70.0, 90.0], 134.0));
}
