//! Small ensembles, camps, and the confidence of the consensus and of each node.

use std::fmt::Write;

use crate::support::{Lab, assert_close, assert_says, column};

fn confidence(lab: &Lab, members: &str) -> f64 {
    lab.compare(members);
    lab.json("out/summary.json")["consensus"]["confidence"].as_f64().unwrap()
}

#[test]
fn of_two_the_complete_one_leads_and_the_evidence_is_called_weak() {
    let lab = Lab::with_cell("--members 4 --tips 60 --missing 12 --extra 0 --rewired 0");
    let run = lab.ok("compare cell/tracer-4.swc cell/tracer-1.swc -o out");
    let scores = column(&lab.table("out/members.csv"), "score");
    assert!(scores[1] > scores[0] + 0.01, "{scores:?}");
    assert!(run.err.contains("weak evidence") && run.err.contains("that tracer-1 is the better"), "{}", run.err);
    assert_eq!(column(&lab.compare("cell/tracer-1.swc cell/tracer-4.swc"), "score"), [scores[1], scores[0]]);

    lab.write("copy.swc", lab.read("cell/tracer-4.swc"));
    assert_eq!(column(&lab.compare("cell/tracer-4.swc copy.swc"), "score"), [1.0; 2]);
}

#[test]
fn two_are_merged_into_more_than_either_has() {
    let lab = Lab::with_cell("--members 4 --tips 60 --missing 12 --extra 0 --rewired 0");
    lab.compare("cell/tracer-3.swc cell/tracer-4.swc --gold cell/truth/gold.swc");
    let recalls = column(&lab.table("out/gold.csv"), "gold_recall");
    assert!(recalls[0] > recalls[1].max(recalls[2]) + 0.02, "{recalls:?}");
}

#[test]
fn confidence_rises_with_members_and_agreement_but_not_with_copies() {
    let lab = Lab::with_cell("--members 9 --missing 0 --extra 0 --rewired 0");
    lab.ok("simulate -o rough --members 9 --missing 14 --extra 14 --rewired 6");
    lab.write("copy.swc", lab.read("cell/tracer-1.swc"));
    let [many, rough, two, copies] =
        ["cell", "rough", "cell/tracer-1.swc cell/tracer-2.swc", "cell/tracer-1.swc copy.swc"]
            .map(|members| confidence(&lab, members));
    assert!(many > 0.9 && many > rough + 0.02 && many > two && two > copies, "{many} {rough} {two} {copies}");
    let words = format!("Confidence in the consensus: {many:.2}");
    assert!(lab.ok("compare cell -o out").out.contains(&words));
    assert!(lab.read("out/report.html").contains(&format!("Confidence in the consensus</small> <b>{many:.2}")));
}

/// The low end, the expected score and the high end.
pub fn forecast(lab: &Lab) -> [f64; 3] {
    let consensus = &lab.json("out/summary.json")["consensus"];
    ["confidence_low", "confidence", "confidence_high"].map(|name| consensus[name].as_f64().unwrap())
}

#[test]
fn the_range_is_widest_for_two_and_the_words_go_by_its_low_end() {
    let lab = Lab::with_cell("--members 9 --missing 0 --extra 0 --rewired 0");
    let printed = lab.ok("compare cell -o out").out;
    let [low, expected, high] = forecast(&lab);
    assert!(0.85 <= low && low < expected && expected < high, "{low} {expected} {high}");
    assert_says(
        &printed,
        &format!("{low:.2} to {high:.2}, four times in five. Going by the low end, confidence is high"),
    );

    let printed = lab.ok("compare cell/tracer-1.swc cell/tracer-2.swc -o out").out;
    let [of_two_low, _, of_two_high] = forecast(&lab);
    assert!(of_two_high - of_two_low > 2.0 * (high - low), "{of_two_low} to {of_two_high}");
    assert!(!printed.contains("few corrections"), "{printed}");
}

#[test]
fn cells_that_share_only_their_course_get_no_confidence() {
    let lab = Lab::with_cell("--members 1 --tips 30");
    // Each is the same neuron, bent in its own way by several times what its branches lie apart.
    for cell in 0..10 {
        let phase = f64::from(cell);
        lab.moved("cell/truth/gold.swc", &format!("type/{cell}.swc"), |[x, y, z]| {
            let bend = |along: f64, turn: f64| 9.0 * (along / 40.0 + turn * phase).sin();
            [x + bend(y, 1.0), y + bend(z, 2.3), z + bend(x, 3.7)]
        });
    }
    let finished = lab.ok("compare type -o out");
    assert_says(&finished.err, "different cells");
    assert!(forecast(&lab)[1] < 0.5 && !finished.out.contains("few corrections"), "{}", finished.out);
}

#[test]
fn a_study_lists_each_neurons_confidence_also_when_it_is_resumed() {
    let lab = Lab::new();
    lab.ok("simulate -o study/many --members 7");
    lab.ok("simulate -o study/two --members 2");
    let own = ["study/many", "study/two"].map(|members| confidence(&lab, members));
    for _ in 0..2 {
        lab.ok("batch study -o results");
        assert_eq!(column(&lab.table("results/neurons.csv"), "confidence"), own);
    }
}

#[test]
fn a_false_chord_and_a_false_junction_have_less_confidence_than_good_cable() {
    let lab = Lab::new();
    // A U, open at the top, whose right arm is node 5.
    let cell = "1 1 0 0 0 1 -1\n2 3 0 90 0 1 1\n3 3 60 0 0 1 1\n4 3 60 45 0 1 3\n5 3 60 90 0 1 4\n6 3 0 -50 0 1 1\n";
    lab.write("true.swc", cell);
    for seed in 1..=4 {
        lab.jittered("true.swc", &format!("cell/good-{seed}.swc"), 0.2, seed);
    }
    lab.write("cell/chord.swc", cell.replace("90 0 1 4", "90 0 1 2"));
    lab.compare("cell --tolerance 2 --per-node");
    let nodes = lab.table("out/nodes.csv");
    assert_eq!(nodes.len(), 30);
    for node in nodes {
        let is_chord = node.text("file").contains("chord") && node.text("node_id") == "5";
        assert!(if is_chord { node.number("confidence") < 0.3 } else { node.number("confidence") > 0.7 }, "{node:?}");
    }
    lab.compare("cell --tolerance 2");
    assert!(!lab.path("out/nodes.csv").exists());
    assert!(lab.ok("compare cell --per-node --method paper -o out").err.contains("--per-node: no effect"));
}

#[test]
fn members_that_traced_another_cell_together_are_a_camp_and_no_failures() {
    let lab = Lab::with_cell("--members 5 --missing 0 --extra 0 --rewired 0");
    lab.ok("simulate -o other --members 3 --missing 0 --extra 0 --rewired 0 --seed 9");
    for member in 1..=3 {
        lab.moved(&format!("other/tracer-{member}.swc"), &format!("cell/x{member}.swc"), |[x, y, z]| [x + 40.0, y, z]);
    }
    let warnings = lab.ok("compare cell -o out").err;
    assert!(warnings.contains("2 camps") && !warnings.contains("failed trace"), "{warnings}");
    assert_eq!(column(&lab.table("out/members.csv"), "camp"), [1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0]);
    assert_eq!(lab.choice("camps")[1].as_array().unwrap().len(), 3);
}

#[test]
fn cable_that_is_drawn_twice_is_measured_and_named() {
    let lab = Lab::new();
    let mut line = String::from("1 1 0 0 0 1 -1\n");
    for node in 2..=21 {
        writeln!(line, "{node} 3 {} 0 0 1 {}", 10 * (node - 1), node - 1).unwrap();
    }
    lab.write("line.swc", &line);
    for seed in 1..=3 {
        lab.jittered("line.swc", &format!("cell/{seed}.swc"), 0.2, seed);
    }
    lab.write("cell/twice.swc", line + "22 3 200 0.5 0 1 21\n23 3 100 0.5 0 1 22\n");
    assert!(lab.ok("compare cell --tolerance 2 -o out").err.contains("of the cable is drawn twice"));
    assert_close(&column(&lab.table("out/members.csv"), "cable_drawn_twice"), &[0.0, 0.0, 0.0, 100.0], 10.0);
}

#[test]
fn the_mean_distance_is_the_mean_of_the_entries_whose_worst_is_the_interleaving_distance() {
    let lab = Lab::new();
    let tree = |root: u8| {
        let leaf = |id: u8| format!(r#"{{"id": {id}, "parent": 2, "value": 0, "labels": ["{id}"]}}"#);
        format!(
            r#"{{"version": 1, "vertices": [{}, {}, {{"id": 2, "parent": null, "value": {root}}}]}}"#,
            leaf(0),
            leaf(1)
        )
    };
    lab.write("a.json", tree(1));
    lab.write("b.json", tree(5));
    // Two of the four entries differ: by 4 between the members, and by 2 from the center.
    let members = lab.compare("a.json b.json");
    assert_eq!([column(&members, "interleaving_distance"), column(&members, "mean_distance")], [[2.0; 2], [1.0; 2]]);
    assert_eq!(column(&lab.table("out/mean-distances.csv"), "a.json"), [0.0, 2.0]);
}
