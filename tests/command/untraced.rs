//! Cable that nobody traced counts nowhere, and cable that lies in pieces still counts.

use crate::support::{Lab, assert_close, column};

const LINE: &str = "1 1 0 0 0 1 -1\n2 2 100 0 0 1 1\n";

#[test]
fn bridges_other_types_and_lone_nodes_earn_nothing_against_gold() {
    let lab = Lab::new();
    lab.write("gold.swc", LINE);
    let dust: String = (10..50).map(|node| format!("{node} 2 {} 0 0 1 -1\n", 2 * node)).collect();
    let short = "1 1 0 0 0 1 -1\n2 2 20 0 0 1 1\n";
    lab.write("in/ends.swc", "1 1 0 0 0 1 -1\n2 2 10 0 0 1 1\n3 2 90 0 0 1 -1\n4 2 100 0 0 1 3\n");
    lab.write("in/mistyped.swc", "1 1 0 0 0 1 -1\n2 3 80 0 0 1 1\n3 2 100 0 0 1 2\n");
    lab.write("in/short.swc", short);
    lab.write("in/with-dust.swc", format!("{short}{dust}"));
    let members = lab.compare("in --gold gold.swc --tolerance 0.5 --join-gap 100 --types axon");
    assert_close(&column(&members, "gold_recall"), &[0.2; 4], 0.015);
    assert_eq!(members[2].number("gold_esa"), members[3].number("gold_esa"));
}

/// Members that are `whole.swc` with a little noise of their own must all agree with their consensus.
fn assert_all_agree(lab: &Lab, members: u64, flags: &str) {
    let files: Vec<_> = (0..members).map(|member| format!("{member}.swc")).collect();
    for (file, seed) in files.iter().zip(0..) {
        lab.jittered("whole.swc", file, 0.2, seed);
    }
    let rows = lab.compare(&format!("{} {flags}", files.join(" ")));
    assert!(column(&rows, "score").iter().all(|&score| score > 0.96), "{members}: {:?}", column(&rows, "score"));
    assert_eq!(lab.table("out/hotspots.csv"), [], "{members}");
    let cable = lab.json("out/summary.json")["consensus"]["cable_length"].as_f64().unwrap();
    assert_close(&[cable / rows[0].number("cable_length")], &[1.0], 0.04);
}

#[test]
fn members_in_the_same_pieces_agree() {
    let lab = Lab::with_cell("--members 1 --tips 20");
    let far_apart = |nodes: &mut Vec<arborage_swc::Node>| {
        let count = nodes.len() as u32;
        for mut node in nodes.clone() {
            node.position[0] += 400.0;
            node.parent = node.parent.map(|up| up + count);
            node.radius /= 2.0;
            nodes.push(node);
        }
    };
    lab.edited("cell/truth/gold.swc", "whole.swc", far_apart);
    for members in [2, 3, 5] {
        assert_all_agree(&lab, members, "");
        assert_eq!(lab.swc("out/consensus.swc").trees(), 2);
    }
    // Gaps of four nodes, which are left as lone ones.
    lab.edited("cell/truth/gold.swc", "whole.swc", |nodes| {
        for (_, node) in nodes.iter_mut().enumerate().filter(|(row, _)| row % 40 >= 36) {
            node.parent = None;
        }
    });
    for flags in ["--join-gap 0", "--join-gap 20"] {
        assert_all_agree(&lab, 5, flags);
    }
}

#[test]
fn the_way_to_a_filtered_axon_is_no_cable_of_the_consensus() {
    let lab = Lab::new();
    let node = |row: i32| format!("{row} {} {} {} 0 1 {}\n", if row > 50 { 2 } else { 3 }, 3 * row, row % 2, row - 1);
    lab.write("whole.swc", (1..=80).map(node).collect::<String>());
    assert_all_agree(&lab, 4, "--types axon");
    assert_eq!(lab.swc("out/consensus.swc").trees(), 1);
}

#[test]
fn a_member_that_only_bridges_a_stretch_misses_it() {
    let lab = Lab::new();
    lab.write("whole.swc", LINE);
    for member in 0..3 {
        lab.jittered("whole.swc", &format!("in/{member}.swc"), 0.3, member);
    }
    lab.write("in/ends.swc", "1 1 0 0 0 1 -1\n2 2 30 0 0 1 1\n3 2 70 0 0 1 -1\n4 2 100 0 0 1 3\n");
    let recall = lab.compare("in --tolerance 1 --join-gap 50")[3].number("cable_recall");
    let spots = lab.table("out/hotspots.csv");
    assert_eq!((spots.len(), spots[0].text("kind")), (1, "missing"));
    assert_close(&[recall, spots[0].number("cable_affected") / 100.0], &[0.62, 0.38], 0.02);
}
