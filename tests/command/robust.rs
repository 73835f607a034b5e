//! The default method, against the truth that `simulate` records.

use crate::support::{Lab, assert_close, column};

fn consensus_against_gold(lab: &Lab, members: &str) -> [f64; 2] {
    lab.compare(&format!("{members} --gold cell/truth/gold.swc"));
    let consensus = &lab.table("out/gold.csv")[0];
    ["gold_f1", "gold_path_agreement"].map(|name| consensus.number(name))
}

#[test]
fn the_consensus_is_the_true_neuron_from_3_members_to_100() {
    for members in [3, 8, 100] {
        let lab = Lab::with_cell(&format!("--members {members} --tips 60 --missing 1 --extra 1"));
        let [f1, paths] = consensus_against_gold(&lab, "cell");
        assert!(f1 > 0.98 && paths > 0.93, "{members}: {f1} {paths}");
        let consensus = lab.swc("out/consensus.swc");
        assert!(consensus.trees() == 1 && consensus.tips().abs_diff(60) <= 3, "{members}: {} tips", consensus.tips());
        assert!(
            consensus.nodes()[0].kind.0 == 1
                && consensus.nodes()[1..].iter().all(|node| (2..=3).contains(&node.kind.0) && node.radius > 0.0)
        );
        assert_eq!(lab.table("out/consensus-support.csv").len(), consensus.nodes().len());
    }
}

#[test]
fn half_the_members_may_be_bad_and_each_is_named_with_its_reason() {
    let lab = Lab::with_cell("--members 5 --missing 1 --extra 1 --rewired 0");
    lab.moved("cell/tracer-1.swc", "cell/u-shifted.swc", |[x, y, z]| [x + 2000.0, y, z]);
    lab.moved("cell/tracer-2.swc", "cell/v-other-unit.swc", |position| position.map(|along| 1000.0 * along));
    lab.write("cell/w-stub.swc", lab.read("cell/tracer-3.swc").lines().take(40).collect::<Vec<_>>().join("\n"));
    lab.write("cell/x-empty.swc", "1 1 0 0 0 1 -1\n");
    let hair = (0..400)
        .map(|n| format!("{} 3 {} {} {} 1 1\n", 9000 + n, n * 37 % 300 - 150, n * 91 % 200 - 100, n * 53 % 100 - 50));
    lab.write("cell/y-noise.swc", lab.read("cell/tracer-4.swc") + &hair.collect::<String>());

    assert!(consensus_against_gold(&lab, "cell --no-align")[0] > 0.97);
    let members = lab.table("out/members.csv");
    let reasons =
        ["", "", "", "", "", "another frame", "another frame", "misses most", "no cable", "cable that others lack"];
    for (member, reason) in members.iter().zip(reasons) {
        assert!(
            member.text("outlier_reason").contains(reason) && (member.text("outlier") == "false") == reason.is_empty(),
            "{member:?}"
        );
        assert_eq!(member.number("rank") <= 5.0, reason.is_empty());
    }
    let radius = || lab.json("out/summary.json")["center"]["radius"].as_f64().unwrap();
    let without = radius();
    lab.compare("cell --no-align --keep-outliers");
    assert!(radius() > 1.5 * without);
}

#[test]
fn scores_follow_the_gold_standard_which_takes_no_part_in_the_vote() {
    let lab = Lab::with_cell("--members 8 --tips 100 --missing 6 --extra 6");
    let (alone, consensus) = (column(&lab.compare("cell"), "score"), lab.read("out/consensus.swc"));
    lab.write("cell/gold.swc", lab.read("cell/truth/gold.swc"));
    let members = lab.compare("cell --gold cell/gold.swc");
    assert_eq!((column(&members, "score"), lab.read("out/consensus.swc")), (alone.clone(), consensus));
    assert_close(&alone, &column(&members, "gold_score"), 0.03);
    assert!(alone[0] > alone[7] + 0.1);
}

#[test]
fn the_ranking_is_the_same_in_any_unit() {
    let lab = Lab::with_cell("--members 7");
    let voxels = lab.compare("cell");
    for factor in [0.33, 330.0, 3.3e-7] {
        // Radii are often left in the old unit. Thick neurites are then not seen as such, which moves scores a little.
        for (radius_factor, slack) in [(factor, 1e-4), (1.0, 0.005)] {
            for member in 1..=7 {
                lab.edited(&format!("cell/tracer-{member}.swc"), &format!("scaled/{member}.swc"), |nodes| {
                    for node in nodes {
                        node.position = node.position.map(|along| along * factor);
                        node.radius *= radius_factor;
                    }
                });
            }
            let scaled = lab.compare("scaled");
            assert_eq!(column(&scaled, "rank"), column(&voxels, "rank"));
            assert_close(&column(&scaled, "score"), &column(&voxels, "score"), slack);
        }
    }
}

#[test]
fn each_planted_error_is_one_hot_spot() {
    let (mut planted, mut found, mut rows) = (0, 0, 0);
    for seed in 1..=4 {
        let lab = Lab::with_cell(&format!("--tips 200 --members 7 --seed {seed}"));
        lab.compare("cell");
        let (spots, errors) = (lab.table("out/hotspots.csv"), lab.table("cell/truth/errors.csv"));
        let is_found = |error: &&crate::support::Row| {
            spots.iter().any(|spot| {
                spot.text("file").ends_with(error.text("file"))
                    && spot.text("kind") == error.text("kind")
                    && spot.distance(error) < 12.0
            })
        };
        (planted, found, rows) =
            (planted + errors.len(), found + errors.iter().filter(is_found).count(), rows + spots.len());
        assert!(
            spots
                .iter()
                .map(|spot| -spot.number("cable_affected") * spot.number("support"))
                .is_sorted_by(|a, b| *a <= b + 0.1)
        );
    }
    assert!(100 * found >= 92 * planted && 100 * rows <= 112 * planted, "{found} of {planted} in {rows} rows");
}

#[test]
fn a_lost_junction_is_rewired_and_costs_paths_but_not_cable() {
    let lab = Lab::new();
    let cell = "1 1 0 0 0 1 -1\n2 3 50 0 0 1 1\n3 3 100 0 0 1 2\n4 3 50 2 0 1 2\n5 3 50 60 0 1 4\n";
    ["a", "b", "c"].iter().for_each(|name| lab.write(&format!("cell/{name}.swc"), cell));
    lab.write("cell/d.swc", cell.replace("50 2 0 1 2", "50 2 0 1 -1"));
    let broken = &lab.compare("cell --tolerance 1 --join-gap 0")[3];
    assert!(
        broken.number("cable_f1") > 0.99
            && broken.number("path_agreement") < 0.7
            && broken.number("cable_left_out") == 58.0
    );
    let spots = lab.table("out/hotspots.csv");
    assert_eq!((spots.len(), spots[0].text("kind"), spots[0].text("node_id")), (1, "rewired", "4"));
}

#[test]
fn one_member_against_gold_gives_the_figures_worked_by_hand() {
    let lab = Lab::new();
    lab.write("gold.swc", "1 1 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 3 20 0 0 1 2\n");
    lab.write("half.swc", "1 1 0 0 0 1 -1\n2 3 10 0 0 1 1\n");
    let member = &lab.compare("half.swc --gold gold.swc --tolerance 0.1")[0];
    let figures = ["precision", "recall", "f1", "path_agreement", "tip_recall", "fork_precision", "esa", "dsa", "pds"];
    assert_close(
        &figures.map(|name| member.number(&format!("gold_{name}"))),
        &[1.0, 0.5, 2.0 / 3.0, 0.4, 0.0, 1.0, 1.25, 6.0, 9.0 / 44.0],
        0.01,
    );
}

#[test]
fn few_or_close_members_are_called_so() {
    let lab = Lab::with_cell("--members 4 --missing 0 --extra 0 --rewired 0");
    let warnings = lab.ok("compare cell -o out").err;
    assert!(warnings.contains("only 4 tracings vote") && warnings.contains("too close to tell apart"), "{warnings}");
    assert!(lab.ok("compare cell/tracer-1.swc cell/tracer-2.swc -o out").err.contains("two tracings cannot outvote"));
}

#[test]
fn the_center_follows_cable() {
    let lab = Lab::with_cell("");
    lab.ok("compare cell -o first");
    let center = &lab.compare("first/center.swc --gold cell/truth/gold.swc --tolerance 2")[0];
    assert!(center.number("gold_f1") > 0.97, "{center:?}");
}

#[test]
fn a_chosen_pivot_and_corrected_labels_are_obeyed() {
    let lab = Lab::with_cell("--tips 10");
    lab.write("labels.csv", "file,label,node_id\ntracer-2.swc,t3,7\n");
    for method in ["robust", "paper"] {
        lab.compare(&format!("cell --method {method} --pivot tracer-3.swc --labels labels.csv"));
        assert!(lab.json("out/summary.json")["choices"]["pivot"].as_str().unwrap().ends_with("tracer-3.swc"));
        let corrected: Vec<_> =
            lab.table("out/vertices.csv").into_iter().filter(|row| row.text("matched_by") == "corrected").collect();
        assert_eq!(
            corrected.iter().map(|row| [row.text("label"), row.text("node_id")]).collect::<Vec<_>>(),
            [["t3", "7"]]
        );
    }
    lab.write("labels.csv", "file,label,node_id\ntracer-2.swc,t3,99999\n");
    assert!(
        lab.fails("compare cell --labels labels.csv -o out", 1).contains("node 99999 is not on this member's tree")
    );
}

/// These are no truth, only what the method gives today. Change them when a change of the method is meant to move them.
#[test]
fn the_scores_of_a_realistic_ensemble_do_not_drift() {
    let lab = Lab::with_cell("--members 9 --tips 120 --noise 0.7 --missing 9 --extra 7 --rewired 3 --seed 11");
    lab.edited("cell/tracer-4.swc", "cell/tracer-4.swc", |nodes| {
        for node in nodes.iter_mut().step_by(90) {
            node.parent = None;
        }
    });
    let scores = column(&lab.compare("cell"), "score");
    assert_close(&scores, &[0.994, 0.927, 0.924, 0.905, 0.866, 0.824, 0.782, 0.754, 0.735], 0.002);
    assert_close(
        &[lab.choice("tolerance").as_f64().unwrap(), lab.swc("out/consensus.swc").cable_length() / 1000.0],
        &[3.393, 7.906],
        0.02,
    );
}
