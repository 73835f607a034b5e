//! What holds for both methods.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::support::{Lab, assert_close, column, in_project};

const METHODS: [&str; 2] = ["robust", "paper"];

#[test]
fn a_report_has_every_file_and_its_rows_lead_back_to_the_input() {
    let lab = Lab::with_cell("--tips 25");
    for method in METHODS {
        let printed = lab.ok(&format!("compare cell --method {method} -o out")).out;
        assert!(printed.contains("tracer-6") && printed.contains("Agreement is not truth"), "{printed}");
        let (members, vertices) = (lab.table("out/members.csv"), lab.table("out/vertices.csv"));
        let mut ranks = column(&members, "rank");
        ranks.sort_by(f64::total_cmp);
        assert_eq!(ranks, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        assert_eq!(vertices.len() as u64, 6 * lab.json("out/summary.json")["center"]["labels"].as_u64().unwrap());

        let own = lab.swc("cell/tracer-4.swc");
        assert_close(
            &[members[3].number("cable_length"), members[3].number("tips")],
            &[own.cable_length(), own.tips() as f64],
            1e-5,
        );
        let rows: Vec<_> = vertices.iter().filter(|row| row.text("file").ends_with("tracer-4.swc")).collect();
        for row in rows.iter().filter(|row| !["cable", "missing"].contains(&row.text("matched_by"))) {
            let node = own.nodes().iter().find(|node| node.id.0 as f64 == row.number("node_id")).unwrap();
            assert_close(&["x", "y", "z"].map(|axis| row.number(axis)), &node.position, 1e-6);
        }
        for edge in lab.table("out/edges.csv").iter().filter(|edge| edge.text("file").ends_with("tracer-4.swc")) {
            let [from, to] =
                ["from", "to"].map(|end| rows.iter().find(|row| row.text("label") == edge.text(end)).unwrap());
            assert_eq!(edge.number("consistency_min"), from.number("consistency").min(to.number("consistency")));
            assert_close(&[edge.number("length")], &[from.number("depth") - to.number("depth")], 1e-6);
        }
        for vertex in lab.table("out/center.csv") {
            assert!(["min", "q1", "median", "q3", "max"].map(|name| vertex.number(name)).is_sorted());
        }
        assert_eq!(lab.swc("out/center.swc").trees(), 1);
        assert_eq!(lab.path("out/consensus.swc").exists(), method == "robust");
    }
}

#[test]
fn under_the_papers_method_the_radius_is_half_the_largest_distance() {
    let lab = Lab::with_cell("--tips 25");
    let members = lab.compare("cell --method paper");
    let distances = lab.table("out/distances.csv");
    let diameter = members.iter().flat_map(|member| column(&distances, member.text("file"))).fold(0.0, f64::max);
    assert!(diameter > 1.0);
    let radius = column(&members, "interleaving_distance").into_iter().fold(0.0, f64::max);
    assert_close(&[radius], &[diameter / 2.0], 1e-6);
}

#[test]
fn identical_members_have_distance_0_and_consistency_1() {
    let lab = Lab::with_cell("--tips 30");
    (1..=3).for_each(|copy| lab.write(&format!("same/{copy}.swc"), lab.read("cell/tracer-5.swc")));
    for method in METHODS {
        let members = lab.compare(&format!("same --method {method}"));
        assert_eq!(column(&members, "interleaving_distance"), [0.0; 3]);
        assert!(column(&lab.table("out/vertices.csv"), "consistency").iter().all(|&value| value == 1.0));
        assert!(column(&members, "score").iter().all(|&score| score > 0.99));
    }
}

#[test]
fn ids_and_row_order_change_nothing() {
    for seed in 0..3 {
        let (lab, mut rng) =
            (Lab::with_cell(&format!("--tips 20 --seed {seed}")), rand_chacha::ChaCha8Rng::seed_from_u64(seed));
        let results = || {
            METHODS.map(|method| {
                (
                    lab.compare(&format!("cell --method {method}")),
                    lab.read("out/center.json"),
                    lab.read("out/center.swc"),
                )
            })
        };
        let before = results();
        for name in (1..=6).map(|member| format!("cell/tracer-{member}.swc")) {
            let nodes = lab.swc(&name).into_nodes();
            let mut ids: Vec<i64> = (0..nodes.len() as i64).map(|id| 5 * id + rng.random_range(0..5)).collect();
            ids.shuffle(&mut rng);
            let line = |(node, id): (&arborage_swc::Node, &i64)| {
                let ([x, y, z], parent) = (node.position, node.parent.map_or(-1, |up| ids[up as usize]));
                format!("{id} {} {x} {y} {z} {} {parent}\n", node.kind.0, node.radius)
            };
            let mut lines: Vec<_> = nodes.iter().zip(&ids).map(line).collect();
            lines.shuffle(&mut rng);
            lab.write(&name, lines.concat());
        }
        assert_eq!(results(), before);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let lab = Lab::with_cell("--tips 150 --members 9");
    for method in METHODS {
        let run = |threads: usize| {
            (
                lab.compare(&format!("cell --gold cell/truth/gold.swc --method {method} --threads {threads}")),
                lab.contents("out"),
            )
                .1
        };
        assert!(run(1) == run(5));
    }
}

#[test]
fn every_bad_file_is_listed_unless_they_are_skipped() {
    let lab = Lab::with_cell("--tips 8");
    lab.write("cell/a.swc", "1 1 0 0 0 1 -1\n2 3 NaN 0 0 1 1\n");
    lab.write("cell/b.swc", "");
    let complaint = lab.fails("compare cell -o out", 1);
    assert!(
        complaint.contains("a.swc:2: x is \"NaN\"") && complaint.contains("b.swc: has no data rows"),
        "{complaint}"
    );
    assert!(!lab.path("out").exists());

    let members = lab.compare("cell --skip-bad");
    assert_eq!((members.len(), members[7].text("rank"), members[7].text("error")), (8, "", "has no data rows"));
}

#[test]
fn bad_usage_is_exit_code_2() {
    let lab = Lab::with_cell("--tips 4");
    for flags in [
        "--lambda 1.5",
        "--delta 0",
        "--delta NaN",
        "--scale 1,2",
        "--scale 1,0,1",
        "--tolerance -1",
        "--types spine",
        "--threads 0",
    ] {
        assert!(
            lab.fails(&format!("compare cell -o out {flags}"), 2).contains(flags.split(' ').next().unwrap()),
            "{flags}"
        );
    }
}

#[test]
fn scale_changes_lengths_but_positions_stay_in_the_files_frame() {
    let lab = Lab::with_cell("--tips 12");
    let run = |flags: &str| {
        (
            column(&lab.compare(&format!("cell --soma 0,0,0 {flags}")), "cable_length"),
            column(&lab.table("out/hotspots.csv"), "x"),
        )
    };
    let ((lengths, places), (doubled, same_places)) = (run(""), run("--scale 2,2,2"));
    assert_close(&doubled, &lengths.iter().map(|length| 2.0 * length).collect::<Vec<_>>(), 1e-5);
    assert_close(&same_places, &places, 1e-6);
}

#[test]
fn timings_name_the_stages_and_quiet_prints_nothing() {
    let lab = Lab::with_cell("--tips 4");
    let timed = lab.ok("compare cell -o out --timings --quiet");
    assert!(
        timed.out.is_empty() && ["read", "consensus", "report", "total"].iter().all(|stage| timed.err.contains(stage))
    );
    assert_eq!(lab.ok("compare cell -o out --quiet").err, "");
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let lab = Lab::new();
    for command in ["", "compare", "measure", "check", "batch", "simulate"] {
        assert!(lab.ok(&format!("{command} --help")).out.contains("Examples:"));
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(lab.ok(&format!("completions {shell}")).out.contains("join-gap"));
    }
}

#[test]
fn the_samples_are_what_simulate_writes() {
    let lab = Lab::with_cell("");
    assert_eq!(
        lab.read("cell/truth/errors.csv"),
        std::fs::read_to_string(in_project("swc/samples/truth/errors.csv")).unwrap()
    );
    assert_eq!(lab.read("cell/tracer-6.swc"), std::fs::read_to_string(in_project("swc/samples/tracer-6.swc")).unwrap());
}
