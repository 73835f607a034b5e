//! Members that are no tracings of this neuron: other cells, saved results and gold standards.

use crate::support::{Lab, assert_close, assert_says, column, ranking};

fn confidence(lab: &Lab) -> f64 {
    lab.json("out/summary.json")["consensus"]["confidence"].as_f64().unwrap()
}

#[test]
fn different_cells_at_one_soma_are_called_so_and_keep_their_own_tolerance() {
    for tips in [10, 200] {
        let lab = Lab::new();
        for seed in 11..16 {
            lab.ok(&format!("simulate -o made --members 3 --tips {tips} --seed {seed}"));
            lab.write(&format!("mixed/{seed}.swc"), lab.read("made/tracer-1.swc"));
        }
        lab.compare("mixed/11.swc");
        let alone = lab.choice("tolerance").as_f64().unwrap();
        for members in ["mixed", "mixed/11.swc mixed/12.swc"] {
            let warnings = lab.ok(&format!("compare {members} -o out")).err;
            assert!(warnings.contains("seem to be of different cells") && !warnings.contains("--align"), "{warnings}");
            assert_eq!(warnings.lines().count(), 1, "{warnings}");
            assert!(confidence(&lab) <= 0.2 && lab.choice("tolerance").as_f64().unwrap() < 1.1 * alone);
        }
        assert!(!lab.ok("compare made -o out").err.contains("different cell"));
        let tolerance = lab.choice("tolerance");
        let warnings = lab.ok("compare made mixed/11.swc -o out").err;
        assert!(warnings.contains("11.swc: overlaps the other tracings no more than by chance"), "{warnings}");
        assert!(lab.choice("tolerance") == tolerance && confidence(&lab) > 0.5);
    }
}

#[test]
fn two_nearly_straight_axons_are_not_one_in_another_frame_unless_their_bends_agree() {
    let lab = Lab::new();
    let axon = |name: &str, length: usize, place: &dyn Fn(f64) -> [f64; 3]| {
        let row = |node: usize| {
            let [x, y, z] = place(90.0 * node as f64);
            format!("{} 2 {x} {y} {z} 1 {}\n", node + 1, if node == 0 { -1 } else { node as i64 })
        };
        lab.write(name, String::from_iter((0..length).map(row)));
    };
    let wavy =
        |along: f64| [along, 80.0 * (along / 500.0).sin() + 30.0 * (along / 130.0).cos(), 20.0 * (along / 300.0).cos()];
    axon("a.swc", 40, &wavy);
    axon("shifted.swc", 40, &|along| wavy(along).map(|own| own + 700.0));
    axon("other.swc", 30, &|along| {
        [along + 900.0, 2000.0 + 60.0 * (along / 610.0).cos(), 800.0 + along * along / 90_000.0]
    });
    for (file, is_advised) in [("shifted.swc", true), ("other.swc", false)] {
        assert_eq!(
            lab.ok(&format!("score {file} --gold a.swc --metrics none")).err.contains("lies in another frame"),
            is_advised,
            "{file}"
        );
    }
}

#[test]
fn a_saved_consensus_has_no_vote_and_nor_has_a_file_that_is_named_as_one() {
    let lab = Lab::with_cell("--members 3 --tips 30");
    let (votes, before, consensus) =
        (column(&lab.compare("cell"), "vote"), confidence(&lab), lab.read("out/consensus.swc"));
    lab.write("with/reviewed.swc", &consensus);
    assert!(lab.ok("compare cell with -o out").err.contains("reviewed.swc: was computed by Arborage, so it is scored"));
    assert_eq!(column(&lab.table("out/members.csv"), "vote"), [&votes[..], &[0.0]].concat());
    assert_close(&[confidence(&lab)], &[before], 1e-3);
    assert!(lab.ok("compare cell/tracer-1.swc with -o out").err.contains("and yet votes"));
    lab.jittered("out/consensus.swc", "named/n1_consensus.swc", 0.3, 1);
    assert_says(&lab.ok("compare cell named -o out").err, "is named as a consensus, so it is scored but has no vote");
    assert_eq!(column(&lab.table("out/members.csv"), "vote"), [&votes[..], &[0.0]].concat());

    lab.copy_in(&lab.path("cell"), "study/n1");
    std::fs::rename(lab.path("study/n1/truth/gold.swc"), lab.path("study/n1/n1_Ground-Truth.swc")).unwrap();
    lab.ok("batch study -o results");
    let board = ranking(&lab, "gold_score");
    assert!(board.len() == 3 && column(&board, "mean").iter().all(|&score| score > 0.5));
}

#[test]
fn tips_count_fragments_as_cable_does() {
    let lab = Lab::with_cell("--members 3 --tips 15");
    let before = lab.compare("cell")[0].number("tips");
    lab.write("cell/tracer-1.swc", lab.read("cell/tracer-1.swc") + "9001 3 900 0 0 1 -1\n9002 3 900 20 0 1 9001\n");
    assert_eq!(lab.compare("cell")[0].number("tips"), before + 1.0);
}
