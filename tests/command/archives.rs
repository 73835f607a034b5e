//! Neurons as archives and whole-brain tracers hold them, measured by hand.

use crate::support::{Lab, Row, assert_close, assert_says, column, rows};

/// An axon of 30, and a dendrite that forks at y = 10 into 20 and 4.
const CELL: &str = "1 1 0 0 0 3 -1\n2 2 30 0 0 1 1\n3 3 0 10 0 1 1\n4 3 0 30 0 1 3\n5 3 4 10 0 1 3\n";

fn measured(swc: &str, flags: &str) -> Vec<Row> {
    let lab = Lab::new();
    lab.write("cell.swc", swc);
    rows(&lab.ok(&format!("measure cell.swc --csv {flags}")).out)
}

#[test]
fn branches_that_are_saved_as_trees_of_their_own_or_twice_measure_as_the_one_tree() {
    // The second piece runs toward the fork, and the third starts on it.
    let in_pieces = "1 1 0 0 0 3 -1\n2 2 30 0 0 1 1\n3 3 0 10 0 1 1\n4 3 0 30 0 1 -1\n5 3 0 10 0 1 4\n\
                     6 3 0 10 0 1 -1\n7 3 4 10 0 1 6\n";
    let with_a_branch_twice = format!("{CELL}6 3 0 10 0 1 1\n7 3 0 30 0 1 6\n");
    let there_and_back = format!("{CELL}6 3 0 10 0 1 5\n");
    for swc in [in_pieces, &with_a_branch_twice, &there_and_back] {
        assert_eq!(measured(swc, ""), measured(CELL, ""), "{swc}");
    }
    let whole = &measured(CELL, "")[0];
    assert_eq!(["cable_length", "tips", "forks"].map(|name| whole.number(name)), [64.0, 3.0, 1.0]);
}

#[test]
fn pieces_that_only_cross_on_a_voxel_stay_apart() {
    let crossing = format!("{CELL}6 3 0 10 -5 1 -1\n7 3 0 10 0 1 6\n8 3 0 10 5 1 7\n");
    assert_eq!(measured(&crossing, "")[0].number("cable_left_out"), 10.0);
}

#[test]
fn a_loose_neurite_joins_at_its_end_though_its_middle_passes_nearer() {
    // It starts 2 beyond the axon's tip, and then passes 1 from the dendrite's.
    let loose = format!("{CELL}6 2 32 0 0 1 -1\n7 2 32 31 0 1 6\n8 2 0 31 0 1 7\n9 2 -20 31 0 1 8\n");
    let row = &measured(&loose, "--join-gap 3")[0];
    assert_eq!(["tips", "forks", "max_path_length"].map(|name| row.number(name)), [3.0, 1.0, 32.0 + 31.0 + 52.0]);
}

#[test]
fn cells_with_a_soma_each_are_measured_each_by_itself() {
    let two = format!("{CELL}6 1 100 0 0 4 -1\n7 3 100 50 0 1 6\n");
    assert_eq!(column(&measured(&two, ""), "cable_length"), [50.0, 64.0]);
    assert_eq!(column(&measured(&two, "--parts pieces"), "cable_length"), [114.0]);
    // Some tracers give the root of every fragment the soma's type.
    assert_eq!(column(&measured(&two.replace("0 4 -1", "0 1 -1"), ""), "cable_length"), [114.0]);
}

#[test]
fn a_surface_needs_radii_on_nearly_all_the_cable() {
    let area = measured(CELL, "")[0].number("surface_area");
    assert_close(&[area], &[2.0 * std::f64::consts::PI * 64.0], 1e-6);
    let few = &measured(&CELL.replace("30 0 0 1 1", "30 0 0 0 1"), "")[0];
    assert_eq!([few.text("surface_area"), few.text("volume")], ["", ""]);
    let most = &measured(&CELL.replace("4 10 0 1 3", "4 10 0 0 3"), "")[0];
    assert_close(&[most.number("surface_area")], &[area], 1e-6);
}

#[test]
fn axon_and_dendrite_stand_side_by_side_and_a_soma_can_be_given() {
    let row = &measured(CELL, "")[0];
    let parts = ["axon_length", "dendrite_length", "axon_tips", "dendrite_tips"];
    assert_eq!(parts.map(|name| row.number(name)), [30.0, 34.0, 1.0, 2.0]);
    assert_eq!(measured(&CELL.replace("1 1 0", "1 3 0"), "--soma 30,0,0")[0].number("max_path_length"), 60.0);
    let lab = Lab::new();
    lab.write("cell.swc", CELL);
    assert_says(&lab.fails("measure cell.swc --soma 900,0,0", 1), "cell.swc: lies far from the --soma");
}

#[test]
fn a_fixed_file_keeps_its_synapses_its_further_columns_and_its_comments() {
    let lab = Lab::new();
    let synapses = "#start synapse\n#id x y z node direction\n#1 0 29 0 70 1\n#end synapse\n";
    lab.write("cell.swc", format!("# By the lab\n70 3 0 30 0 1 50 spiny\n50 1 0 0 0 3 -1\n{synapses}# The end\n"));
    lab.ok("check cell.swc --fix -o fixed");
    let fixed = lab.read("fixed/cell.swc");
    for kept in ["# By the lab", "#1 0 29 0 2 1\n", "# 2: 70 3 0 30 0 1 50 spiny", "#The end"] {
        assert_says(&fixed, kept);
    }
    assert_eq!(lab.swc("fixed/cell.swc").cable_length(), 30.0);
}

#[test]
fn a_somas_outline_is_fixed_into_the_sphere_that_the_standard_allows() {
    let lab = Lab::new();
    lab.write("cell.swc", "1 1 5 0 0 0 -1\n2 1 0 5 0 0 1\n3 1 -5 0 0 0 2\n4 1 0 -5 0 0 3\n5 3 -40 0 0 1 3\n");
    assert_says(&lab.ok("check cell.swc --fix -o fixed").err, "an outline of 4 points");
    let fixed = lab.swc("fixed/cell.swc");
    let [soma, tip] = fixed.nodes() else { panic!("{fixed:?}") };
    assert_eq!((soma.position, soma.radius, tip.parent), ([0.0; 3], 5.0, Some(0)));
    assert_says(&lab.read("fixed/cell.swc"), "# 1: 3 1 -5 0 0 0 2");
}
