//! Scores against a gold standard.

use crate::support::{Lab, assert_close};

const GOLD: &str = "--gold cell/truth/gold.swc";

#[test]
fn a_gold_score_depends_on_the_two_files_alone() {
    let lab = Lab::with_cell("--members 4 --tips 30");
    lab.moved("cell/tracer-1.swc", "shifted.swc", |position| position.map(|along| along + 8.0));
    let row = |others: &str, file: &str| {
        lab.compare(&format!("{others} {file} {GOLD}"));
        lab.table("out/gold.csv").into_iter().find(|row| row.text("file") == file).unwrap()
    };
    for file in ["cell/tracer-3.swc", "shifted.swc"] {
        assert_eq!(row("", file), row("cell shifted.swc", file));
    }
    assert!(row("", "shifted.swc").number("gold_f1") < 0.3 && row("", "cell/tracer-1.swc").number("gold_f1") > 0.95);
    assert!(lab.ok(&format!("compare cell {GOLD} -o out")).out.contains("tolerance against gold"));
}

#[test]
fn a_tolerance_too_fine_to_sample_lowers_no_score() {
    let lab = Lab::new();
    lab.write("gold.swc", "1 1 0 0 0 1 -1\n2 3 90000 0 0 1 1\n3 3 90000 50000 0 1 2\n");
    lab.write("split.swc", "1 1 0 0 0 1 -1\n2 3 33333 0 0 1 1\n3 3 90000 0 0 1 2\n4 3 90000 50000 0 1 3\n");
    let member = &lab.compare("split.swc --gold gold.swc --gold-tolerance 0.01")[0];
    assert_close(&[member.number("gold_f1"), member.number("gold_path_agreement")], &[1.0; 2], 0.02);

    lab.write("whole.swc", lab.read("gold.swc"));
    let warnings = lab.ok("compare whole.swc split.swc --tolerance 1e-6 -o out").err;
    assert!(
        warnings.contains("too fine for this much cable") && lab.table("out/members.csv")[1].number("score") > 0.99
    );
}

#[test]
fn jitter_is_no_wrong_wiring() {
    let lab = Lab::with_cell("--members 1");
    lab.jittered("cell/truth/gold.swc", "noisy.swc", 1.2, 0);
    let member = &lab.compare(&format!("noisy.swc {GOLD} --tolerance 3"))[0];
    assert!(member.number("cable_length") > 1.05 * lab.swc("cell/truth/gold.swc").cable_length());
    assert!(member.number("gold_path_agreement") > 0.96, "{member:?}");
}

#[test]
fn the_gold_file_gets_the_warnings_of_a_member() {
    let lab = Lab::with_cell("--members 1 --tips 10");
    let second_cell = "9001 3 900 0 0 1 77777\n9002 3 900 400 0 1 9001\n";
    lab.write("gold.swc", lab.read("cell/tracer-1.swc") + second_cell);
    let warnings = lab.ok("compare cell --gold gold.swc -o out").err;
    let of_gold: String = warnings.lines().filter(|line| line.starts_with("warning: gold.swc")).collect();
    for expected in ["it is now a root", "does not reach the soma"] {
        assert!(of_gold.contains(expected), "{warnings}");
    }
    assert!(warnings.contains("tracer-1.swc: has the very same cable as the gold standard"), "{warnings}");
}
