//! The 1-center and consistency of neurons: on the example of `docs/consistency.md`, and on generated tracings.

use arborage::{Ensemble, Options, analyse};

use crate::support::{Lab, Row, assert_close, column, in_project};

const SMALL: &str = "small --tolerance 2";

fn with_small() -> Lab {
    let lab = Lab::new();
    lab.copy_in(&in_project("samples/small"), "small");
    lab
}

/// Each vertex of the last report's 1-center, as its labels, its parent's and its depth.
fn center(lab: &Lab) -> Vec<(String, String, f64)> {
    let rows = lab.table("out/center.csv");
    let vertex = |row: &Row| {
        let parent = rows[row.number("parent") as usize].text("labels");
        (row.text("labels").to_owned(), parent.to_owned(), (1e3 * row.number("depth")).round() / 1e3)
    };
    rows[1..].iter().map(vertex).collect()
}

#[test]
fn the_center_of_the_small_example_has_the_majoritys_wiring_and_the_median_lengths() {
    let lab = with_small();
    let members = lab.compare(SMALL);
    let expected =
        [("f1", "soma", 40.0), ("f2", "f1", 80.0), ("t1", "f2", 130.0), ("t2", "f2", 130.0), ("t3", "f1", 120.0)];
    assert_eq!(center(&lab), expected.map(|(label, parent, depth)| (label.to_owned(), parent.to_owned(), depth)));
    assert_close(&column(&members, "interleaving_distance"), &[0.0, 50.0, 40.0], 0.01);
    // bo has 215 of cable, and lacks 50. cy has 320, of which 40 and 30 have no counterpart, and lacks 10.
    assert_close(&column(&members, "mean_consistency"), &[1.0, 215.0 / 265.0, 250.0 / 330.0], 0.03);

    let branch = |row: &Row| (row.text("file").to_owned(), row.text("kind").to_owned(), row.number("node_id") as u32);
    let expected = [("bo", "missing", 3), ("cy", "rewired", 3), ("cy", "extra", 4), ("cy", "missing", 2)];
    assert_eq!(
        Vec::from_iter(lab.table("out/consistency.csv").iter().map(branch)),
        expected.map(|(name, kind, node)| (format!("small/{name}.swc"), kind.to_owned(), node))
    );
}

#[test]
fn the_center_has_the_members_lengths_and_not_the_pivots() {
    let lab = with_small();
    // The left arm is now 75 long in ann, 77 in bo, and 80 in cy.
    lab.write("small/ann.swc", lab.read("small/ann.swc").replace("4 3 -30 120", "4 3 -45 140"));
    lab.write("small/bo.swc", lab.read("small/bo.swc").replace("4 3 -33 124", "4 3 -46.2 141.6"));
    lab.compare(&format!("{SMALL} --pivot cy.swc"));
    let deepest = center(&lab).into_iter().filter(|(_, _, depth)| (150.0..165.0).contains(depth));
    assert_close(&Vec::from_iter(deepest.map(|(_, _, depth)| depth)), &[80.0 + 77.0], 0.6);
}

#[test]
fn the_colours_show_where_on_a_long_edge_the_counterpart_ends() {
    let mut options = Options::default();
    options.tolerance = Some(2.0);
    let ensemble = Ensemble::read(&[in_project("samples/small")], &options).unwrap();
    let cy = &analyse(&ensemble, &options, &|_| {}).unwrap().members[2];
    let coloured = cy.cable_consistency.coloured(cy.shape.neuron().unwrap());
    assert_close(&[coloured.neuron.cable_length()], &[320.0], 1e-6);
    // Its left arm is one edge, which runs from y = 80 to 144. The 1-center's ends at 120.
    let on_arm = coloured.neuron.nodes().iter().zip(&coloured.consistency).filter(|(node, _)| node.id.0 == 4);
    let parts = Vec::from_iter(on_arm.map(|(node, &value)| (node.position.y, value)));
    let [(end_of_good, good), (_, bad)] = [parts[0], parts[parts.len() - 1]];
    assert!((118.0..125.0).contains(&end_of_good) && good > 0.95 && bad == 0.0, "{parts:?}");
}

#[test]
fn center_swc_has_the_path_lengths_of_center_csv() {
    for (recipe, flags) in [
        ("--tips 40 --rewired 3", ""),
        ("--tips 40 --rewired 3", "--method paper"),
        ("--tips 40 --members 2", "--pivot tracer-2.swc"),
        ("--kind partial-agreement", ""),
        ("--kind fields --members 3", ""),
    ] {
        let lab = Lab::with_cell(recipe);
        lab.compare(&format!("cell {flags}"));
        let rows = lab.table("out/center.csv");
        let depth_above = |row: &Row| rows[row.number("parent") as usize].number("depth");
        let is_leaf = |row: &&Row| rows.iter().all(|other| other.text("parent") != row.text("vertex"));
        let mut expected = Vec::from_iter(rows.iter().filter(is_leaf).map(|row| row.number("depth")));
        expected.sort_by(f64::total_cmp);
        expected.push(rows[1..].iter().map(|row| row.number("depth") - depth_above(row)).sum());

        let drawn = lab.swc("out/center.swc");
        let nodes = drawn.nodes();
        let mut depths = vec![0.0; nodes.len()];
        let mut is_tip = vec![true; nodes.len()];
        for (place, node) in nodes.iter().enumerate().skip(1) {
            let up = node.parent.unwrap() as usize;
            let squares = (0..3).map(|axis| (node.position[axis] - nodes[up].position[axis]).powi(2));
            depths[place] = depths[up] + squares.sum::<f64>().sqrt();
            is_tip[up] = false;
        }
        let mut found = Vec::from_iter((0..nodes.len()).filter(|&node| is_tip[node]).map(|node| depths[node]));
        found.sort_by(f64::total_cmp);
        found.push(drawn.cable_length());
        assert_close(&found, &expected, 1e-5 * expected[expected.len() - 1]);
    }
}

#[test]
fn a_stretched_and_rewired_member_leaves_the_center_of_four_good_ones_as_it_was() {
    let lab = Lab::with_cell("--tips 30 --members 2 --rewired 4 --missing 3 --extra 3");
    for seed in 1..=4 {
        lab.jittered("cell/truth/gold.swc", &format!("good/{seed}.swc"), 0.4, seed);
    }
    // Jitter makes each of its edges much longer.
    lab.jittered("cell/tracer-2.swc", "bad.swc", 2.0, 5);
    let size = |inputs: &str| {
        lab.compare(&format!("{inputs} --keep-outliers --tolerance 3"));
        [lab.json("out/summary.json")["center"]["height"].as_f64().unwrap(), lab.swc("out/center.swc").cable_length()]
    };
    let ratios = |flags: &str| {
        let [before, after] = ["good", "good bad.swc"].map(|inputs| size(&format!("{inputs} {flags}")));
        [0, 1].map(|figure| after[figure] / before[figure])
    };
    assert_close(&ratios(""), &[1.0, 1.0], 0.015);
    assert!(ratios("--method paper")[0] > 1.05, "the bad member must be one that moves the paper's");
}

#[test]
fn each_planted_error_is_among_its_members_branches_worst_first() {
    let lab = Lab::with_cell("--tips 40 --members 5 --seed 4");
    let members = lab.compare("cell");
    let branches = lab.table("out/consistency.csv");
    assert!(members[0].number("mean_consistency") > 0.99, "{:?}", members[0]);
    for error in lab.table("cell/truth/errors.csv") {
        let is_it = |row: &Row| {
            row.text("file").ends_with(error.text("file"))
                && row.text("kind") == error.text("kind")
                && row.distance(&error) < 30.0
        };
        assert!(branches.iter().any(is_it), "{error:?}");
    }
    for of_member in branches.chunk_by(|a, b| a.text("file") == b.text("file")) {
        let lost = of_member.iter().map(|row| row.number("length") * (1.0 - row.number("consistency")));
        assert!(lost.is_sorted_by(|a, b| a + 0.1 >= *b), "{of_member:?}");
    }
}

#[test]
fn neither_the_unit_nor_the_node_spacing_changes_the_consistency() {
    let lab = Lab::with_cell("--tips 25 --members 4");
    for member in (1..=4).map(|member| format!("tracer-{member}.swc")) {
        lab.moved(&format!("cell/{member}"), &format!("nm/{member}"), |position| position.map(|along| 1e3 * along));
        lab.edited(&format!("cell/{member}"), &format!("dense/{member}"), |nodes| {
            let original = std::mem::take(nodes);
            // Each node but the root gets one halfway to its parent, so that node i becomes node 2i.
            for node in &original {
                let mut node = *node;
                if let Some(up) = node.parent {
                    let mut middle = node;
                    middle.position =
                        [0, 1, 2].map(|axis| node.position[axis].midpoint(original[up as usize].position[axis]));
                    middle.id.0 += 100_000;
                    middle.parent = Some(2 * up);
                    node.parent = Some(nodes.len() as u32);
                    nodes.push(middle);
                }
                nodes.push(node);
            }
        });
    }
    let [usual, in_nanometres, dense] =
        ["cell", "nm", "dense"].map(|folder| column(&lab.compare(folder), "mean_consistency"));
    assert_close(&in_nanometres, &usual, 1e-4);
    assert_close(&dense, &usual, 0.005);
}

#[test]
fn delta_changes_the_consistency_and_not_the_confidence() {
    let lab = Lab::with_cell("--tips 20 --members 4 --rewired 2");
    let [usual, wide] = ["", "--delta 0.5"].map(|flags| {
        lab.compare(&format!("cell --per-node {flags}"));
        lab.table("out/nodes.csv")
    });
    assert_ne!(column(&usual, "consistency"), column(&wide, "consistency"));
    assert_eq!(column(&usual, "confidence"), column(&wide, "confidence"));
}

#[test]
fn the_terminal_has_each_members_consistency_and_distance_and_the_worst_branch() {
    let lab = with_small();
    let printed = lab.ok(&format!("compare {SMALL} -o out")).out;
    let bo = Vec::from_iter(printed.lines().find(|line| line.contains("2  bo")).unwrap().split_whitespace());
    assert_eq!(bo[3..5], [&format!("{:.3}", lab.table("out/members.csv")[1].number("mean_consistency")), "50.0"]);
    assert!(
        printed.contains("(4 in consistency.csv):\n  bo: missing at 1.2, 81.6, 0.0 (node 3), 49.0 units long"),
        "{printed}"
    );
}

#[test]
fn a_study_ranks_algorithms_by_their_consistency_with_no_gold_standard() {
    let lab = Lab::with_cell("--kind study --members 4 --neurons 4 --tips 15");
    let folders = "cell/tracer-1 cell/tracer-2 cell/tracer-3 cell/tracer-4";
    let printed = lab.ok(&format!("batch --algorithms {folders} --rank-by mean_consistency -o out")).out;
    assert!(printed.contains("Ranked by mean_consistency"), "{printed}");
    let scores = lab.table("out/scores.csv");
    let mut ranking = lab.table("out/ranking.csv");
    ranking.retain(|row| row.text("measure") == "mean_consistency");
    assert_eq!(ranking.len(), 4);
    for row in &ranking {
        let of_algorithm = scores.iter().filter(|score| score.text("algorithm") == row.text("algorithm"));
        assert_close(
            &[row.number("mean")],
            &[of_algorithm.map(|score| score.number("mean_consistency")).sum::<f64>() / 4.0],
            1e-4,
        );
    }
    assert!(column(&ranking, "mean").iter().rev().is_sorted(), "{ranking:?}");
}
