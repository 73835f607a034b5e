//! `arborage measure`, and the morphometrics of a comparison.

use crate::support::{Lab, Row, assert_close, column, rows};

/// An axon of 30, and a dendrite that forks at y = 10 into 20 and 4. A fragment of 6 lies 2 beyond the axon's tip.
const CELL: &str =
    "1 1 0 0 0 3 -1\n2 2 30 0 0 1 1\n3 3 0 10 0 1 1\n4 3 0 30 0 1 3\n5 3 4 10 0 1 3\n6 2 32 0 0 1 -1\n7 2 38 0 0 1 6\n";

fn measure(lab: &Lab, arguments: &str) -> Vec<Row> {
    rows(&lab.ok(&format!("measure {arguments} --csv")).out)
}

#[test]
fn the_flags_act_on_a_neuron_that_is_measured_by_hand() {
    let lab = Lab::new();
    lab.write("=cell.swc", CELL);
    for (flags, expected) in [
        ("", [70.0, 4.0, 1.0, 2.0, 30.0]),
        ("--join-gap 3", [70.0, 3.0, 1.0, 2.0, 38.0]),
        ("--types dendrite", [34.0, 2.0, 1.0, 1.0, 30.0]),
        ("--prune 5", [66.0, 3.0, 0.0, 2.0, 30.0]),
        ("--scale 1,2,1", [100.0, 4.0, 1.0, 2.0, 60.0]),
    ] {
        let row = &measure(&lab, &format!("=cell.swc {flags}"))[0];
        assert_eq!(
            ["cable_length", "tips", "forks", "stems", "max_path_length"].map(|name| row.number(name)),
            expected,
            "{flags}"
        );
        assert_eq!(row.text("file"), "'=cell.swc");
    }
    assert!(lab.ok("measure =cell.swc").err.contains("8.57% of the cable does not reach the soma"));
    let branches = measure(&lab, "=cell.swc --table branches");
    let twig = branches.iter().find(|row| row.text("node_id") == "5").unwrap();
    assert_eq!(["order", "length", "path_length"].map(|name| twig.number(name)), [1.0, 4.0, 14.0]);
    assert_eq!(branches[twig.number("parent") as usize - 1].text("node_id"), "3");
    assert_eq!(column(&measure(&lab, "=cell.swc --table sholl --sholl-step 12"), "crossings"), [2.0, 2.0, 1.0]);
}

#[test]
fn distances_depend_on_neither_pose_nor_company_and_name_the_odd_one_out() {
    let lab = Lab::with_cell("--members 3 --tips 30");
    lab.ok("simulate -o other --members 1 --tips 60 --seed 5");
    lab.moved("cell/tracer-2.swc", "turned.swc", |[x, y, z]| [z + 500.0, x, y]);
    let pairs = measure(&lab, "cell other --table distances");
    assert_eq!(pairs.len(), 6);
    let turned = measure(&lab, "cell/tracer-1.swc turned.swc --table distances --threads 1");
    assert_close(&column(&turned, "distance"), &column(&pairs[..1], "distance"), 1e-6);
    assert_eq!([pairs[0].text("odd_one_out"), pairs[2].text("odd_one_out")], ["", "other/tracer-1.swc"]);
    assert!(lab.ok("measure cell other --table distances").out.contains("The odd one out is other/tracer-1:"));
}

#[test]
fn what_cannot_be_measured_is_said() {
    let lab = Lab::new();
    lab.ok("simulate --kind disagreement -o trees");
    assert!(lab.fails("measure trees", 1).contains("tree-1.json: is no neuron"));
    lab.write("a.swc", CELL);
    lab.write("bad.swc", "1 1 0 0\n");
    assert!(lab.fails("measure a.swc bad.swc", 1).contains("bad.swc:1"));
    assert_eq!(measure(&lab, "a.swc bad.swc --skip-bad").len(), 1);
    assert!(lab.fails("measure a.swc --sholl-step 0", 2).contains("--sholl-step must be"));
    assert!(lab.ok("measure a.swc --sholl-step 1e-9 --table sholl").err.contains("limit of 10000 spheres"));
    lab.write("soma.swc", "1 1 0 0 0 3 -1\n");
    for table in ["summary", "sholl", "barcode", "branches", "distances"] {
        let printed = ["", "--csv"].map(|form| lab.ok(&format!("measure soma.swc a.swc --table {table} {form}")).out);
        assert!(!printed.concat().contains("NaN"), "{printed:?}");
    }
}

#[test]
fn a_comparison_has_each_neurons_figures_and_an_interval_only_for_a_voted_consensus() {
    let lab = Lab::with_cell("--members 4");
    let cable = |file: &str| {
        let is_it = |row: &Row| (row.text("file"), row.text("measure")) == (file, "cable_length");
        lab.table("out/morphometrics.csv").into_iter().find(is_it).unwrap()
    };
    lab.compare("cell --gold cell/truth/gold.swc --sholl-step 20");
    let alone = column(&measure(&lab, "cell/tracer-4.swc cell/truth/gold.swc out/consensus.swc"), "cable_length");
    assert_close(&["cell/tracer-4.swc", "gold", "consensus"].map(|file| cable(file).number("value")), &alone, 1e-3);
    assert_close(&[cable("cell/tracer-4.swc").number("ratio")], &[alone[0] / alone[1]], 1e-6);
    assert!(cable("consensus").number("low") < alone[1] && alone[1] < cable("consensus").number("high"));
    assert_eq!(cable("gold").text("low"), "");
    let of_gold = Vec::from_iter(lab.table("out/sholl.csv").into_iter().filter(|row| row.text("file") == "gold"));
    let expected = measure(&lab, "cell/truth/gold.swc --table sholl --sholl-step 20");
    assert_eq!(column(&of_gold, "crossings"), column(&expected, "crossings"));

    for unvoted in ["cell/tracer-1.swc", "cell --pivot tracer-2.swc"] {
        lab.compare(unvoted);
        assert_eq!(cable("consensus").text("low"), "", "{unvoted}");
    }
}
