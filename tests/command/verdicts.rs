//! Verdicts that cannot be won by withholding results, and a regression check that cannot pass by checking nothing.

use std::fs;

use crate::evaluation::{VERSIONS, versions};
use crate::support::{assert_close, assert_says, column, ranking, rows_where, texts};

const CHECK: &str = "--baseline old --fail-if-worse";

#[test]
fn an_absent_an_empty_and_an_unreadable_file_each_count_as_the_worst_result() {
    let lab = versions(6);
    lab.ok(VERSIONS);
    let of_old = column(&rows_where(&lab, "scores.csv", "algorithm", "old"), "gold_score");
    let of_new = ranking(&lab, "gold_score")[1].clone();
    fs::remove_file(lab.path("old/n1.swc")).unwrap();
    lab.write("old/n2.swc", "");
    lab.write("old/n3.swc", "Segmentation fault\n");

    let printed = lab.ok(VERSIONS).out;
    let by_gold = ranking(&lab, "gold_score");
    assert_eq!(texts(&by_gold, "algorithm"), ["new", "old"]);
    assert_eq!(column(&by_gold, "no_result"), [0.0, 3.0]);
    assert_close(&column(&by_gold, "mean"), &[of_new.number("mean"), of_old[3..].iter().sum::<f64>() / 6.0], 1e-8);
    assert_says(&printed, "No result: old on 3. That counts as 0.");
    assert_says(&printed, "as --missing skip does, old would lead");

    let printed = lab.ok(&format!("{VERSIONS} --missing skip")).out;
    assert_eq!(texts(&ranking(&lab, "gold_score"), "algorithm"), ["old", "new"]);
    assert_says(&printed, "Of 6 neurons, old itself has no result on 3.");
    assert_says(&printed, "as it is by default, new would lead");
}

#[test]
fn on_a_scale_with_no_worst_value_no_result_has_the_last_rank() {
    let lab = versions(4);
    for neuron in 1..=3 {
        fs::remove_file(lab.path(&format!("old/n{neuron}.swc"))).unwrap();
    }
    lab.ok(&format!("{VERSIONS} --rank-by gold_esa"));
    let by_distance = ranking(&lab, "gold_esa");
    assert_eq!(texts(&by_distance, "algorithm"), ["new", "old"]);
    assert_eq!(column(&by_distance, "mean_rank"), [5.0 / 4.0, 7.0 / 4.0]);
}

#[test]
fn on_a_share_of_which_less_is_better_no_result_counts_as_all() {
    let lab = versions(2);
    fs::remove_file(lab.path("old/n1.swc")).unwrap();
    assert_says(&lab.ok(&format!("{VERSIONS} --rank-by gold_pds")).out, "That counts as 1.");
    let traced = rows_where(&lab, "scores.csv", "algorithm", "old")[0].number("gold_pds");
    let last = &ranking(&lab, "gold_pds")[1];
    assert_eq!(last.text("algorithm"), "old");
    assert_close(&[last.number("mean")], &[(traced + 1.0) / 2.0], 1e-8);
}

#[test]
fn a_regression_still_fails_once_it_ruins_a_neuron_or_loses_one() {
    let lab = versions(6);
    lab.edited("new/N1_new.swc", "new/N1_new.swc", |nodes| nodes.truncate(3));
    assert_says(&lab.fails(&format!("{VERSIONS} {CHECK}"), 3), "worse on 6 of 6 neurons");

    fs::remove_dir_all(lab.path("new")).unwrap();
    lab.copy_in(&lab.path("old"), "new");
    lab.ok(&format!("{VERSIONS} {CHECK}"));
    lab.write("new/n2.swc", "");
    assert_says(&lab.fails(&format!("{VERSIONS} {CHECK}"), 3), "no result on 1 neuron where the baseline has one");
}

#[test]
fn other_algorithms_in_the_study_hide_no_regression() {
    let lab = versions(5);
    for copy in ["a", "b", "c"] {
        lab.copy_in(&lab.path("old"), copy);
    }
    let error = lab.fails(&format!("{} {CHECK}", VERSIONS.replace("old new", "old new a b c")), 3);
    assert_says(&error, "new is worse than the baseline");
    assert_eq!(lab.json("results/verdict.json")["worse_than_baseline"], serde_json::json!(["new"]));
}

#[test]
fn a_check_that_could_not_have_failed_does_not_pass() {
    let lab = versions(4);
    assert_says(&lab.fails(&format!("{VERSIONS} {CHECK}"), 1), "on only 4 neurons, and the test takes 5");
    assert_eq!(lab.json("results/verdict.json")["unchecked"], serde_json::json!(["new"]));
    let alone = VERSIONS.replace("old new", "old");
    assert_says(&lab.fails(&format!("{alone} {CHECK}"), 1), "there is no algorithm but the baseline");
    lab.write("strangers/cell-9.swc", lab.read("truth/n1_gold.swc"));
    let unpaired = VERSIONS.replace("truth", "strangers");
    assert_says(&lab.fails(&format!("{unpaired} {CHECK}"), 1), "has no file that is named like one of the tracings");
}

#[test]
fn the_verdict_names_a_gold_standard_of_another_cell_and_one_that_is_a_contestants_file() {
    let lab = versions(3);
    lab.write("truth/n1_gold.swc", lab.read("truth/n3_gold.swc"));
    lab.write("truth/n2_gold.swc", lab.read("old/n2.swc"));
    let printed = lab.ok(VERSIONS).out;
    assert_says(&printed, "no tracing comes near the gold standard, which may be of another cell: n1.");
    assert_says(&printed, "On 1 neuron, the gold standard is old's own file or a version of it");
}

#[test]
fn whoever_made_a_gold_standard_neither_competes_on_it_nor_is_charged_for_it() {
    let lab = versions(2);
    let rows = [
        "n1,old,old/n1.swc,old/n1.swc",
        "n1,new,new/N1_new.swc,old/n1.swc",
        "n2,old,old/n2.swc,truth/n2_gold.swc",
        "n2,new,new/N2_new.swc,truth/n2_gold.swc",
    ];
    lab.write("plan.csv", format!("Neuron,Method,File,Gold standard\n{}", rows.join("\n")));
    assert_says(&lab.ok("batch plan.csv -o results").out, "so it does not compete there");
    let old = &ranking(&lab, "gold_score")[0];
    assert_eq!(["algorithm", "count", "no_result"].map(|name| old.text(name)), ["old", "1", "0"]);
}
