//! Why and where a tracing loses, and its errors against a gold standard.

use crate::support::{Lab, Row, assert_close, column};

const KINDS: [&str; 4] = ["missing", "extra", "rewired", "broken"];
/// An axon along x, and a dendrite along y that forks twice. A bar at y = 100 hangs from its left end, node 7.
const GOLD: &str = "1 1 0 0 0 1 -1\n2 2 100 0 0 1 1\n3 3 0 50 0 1 1\n4 3 -40 50 0 1 3\n5 3 0 90 0 1 3\n\
                    6 3 -30 90 0 1 5\n7 3 0 100 0 1 5\n8 3 100 100 0 1 7\n9 3 100 10 0 1 8\n";

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("gold.swc", GOLD);
    lab
}

/// The tracing's row of `members.csv`.
fn against_gold(lab: &Lab, tracing: &str) -> Row {
    lab.write("mine.swc", tracing);
    lab.compare("mine.swc --gold gold.swc --tolerance 1").remove(0)
}

fn losses(row: &Row) -> [f64; 4] {
    KINDS.map(|kind| row.number(&format!("loss_{kind}")))
}

fn missing(swc: &str) -> String {
    swc.replace("4 3 -40 50 0 1 3\n", "")
}

fn extra(swc: &str) -> String {
    format!("{swc}10 2 160 0 0 1 2\n")
}

#[test]
fn one_error_takes_the_whole_loss_and_is_found_where_it_lies() {
    let lab = lab();
    let rewired = GOLD.replace(
        "7 3 0 100 0 1 5\n8 3 100 100 0 1 7\n9 3 100 10 0 1 8",
        "9 3 100 10 0 1 2\n8 3 100 100 0 1 9\n7 3 0 100 0 1 8",
    );
    let broken = GOLD.replace("7 3 0 100 0 1 5", "7 3 0 100 0 1 -1");
    let cases =
        [(missing(GOLD), [0.0, 50.0]), (extra(GOLD), [100.0, 0.0]), (rewired, [100.0, 5.0]), (broken, [0.0, 100.0])];
    for (place, (tracing, [x, y])) in cases.into_iter().enumerate() {
        let row = against_gold(&lab, &tracing);
        let mut expected = [0.0; 4];
        expected[place] = 1.0 - row.number("gold_score");
        assert!(expected[place] > 0.05);
        assert_close(&losses(&row), &expected, 0.003);
        let errors = lab.table("out/gold-errors.csv");
        assert_eq!(errors[0].text("kind"), KINDS[place]);
        assert_close(&[errors[0].number("x"), errors[0].number("y")], &[x, y], 10.0);
    }
    assert_close(&losses(&against_gold(&lab, GOLD)), &[0.0; 4], 1e-9);
    assert!(lab.table("out/gold-errors.csv").is_empty());
    assert_close(&losses(&against_gold(&lab, "1 1 0 0 0 1 -1\n")), &[1.0, 0.0, 0.0, 0.0], 1e-9);
}

#[test]
fn two_losses_are_the_means_over_the_orders_of_mending_the_tracing() {
    let lab = lab();
    let [only_missing, only_extra] =
        [missing(GOLD), extra(GOLD)].map(|own| against_gold(&lab, &own).number("gold_score"));
    let both = against_gold(&lab, &extra(&missing(GOLD)));
    // Mending also changes the length that precision is a share of, so the two agree only closely.
    let gain = |mended_first: f64, left_last: f64| (mended_first - both.number("gold_score")).midpoint(1.0 - left_last);
    assert_close(&losses(&both), &[gain(only_extra, only_missing), gain(only_missing, only_extra), 0.0, 0.0], 0.005);
}

#[test]
fn a_gap_that_is_closed_at_the_wrong_end_is_a_break_and_no_rewiring() {
    let lab = lab();
    // The bar's far end comes within the join gap of the axon, and its own start does not.
    let bar = GOLD.replace("7 3 0 100 0 1 5", "7 3 0 100 0 1 -1").replace("9 3 100 10 ", "9 3 100 2 ");
    lab.write("gold.swc", GOLD.replace("9 3 100 10 ", "9 3 100 2 "));
    let row = against_gold(&lab, &bar);
    assert_close(&losses(&row), &[0.0, 0.0, 0.0, 1.0 - row.number("gold_score")], 0.005);
    assert!(row.number("cable_left_out") == 0.0 && row.number("gold_score") < 0.9);
    assert_eq!(lab.table("out/gold-errors.csv")[0].text("kind"), "broken");
}

#[test]
fn a_speck_does_not_turn_a_lost_branch_into_a_break() {
    let speck = GOLD.replace("8 3 100 100 0 1 7", "8 3 100 14 0 1 -1");
    let [missing, _, _, broken] = losses(&against_gold(&lab(), &speck));
    assert!(missing > 10.0 * broken && broken > 0.0, "{missing} {broken}");
}

#[test]
fn a_loss_lies_in_the_regions_of_its_cable() {
    let lab = lab();
    let whole = against_gold(&lab, &extra(&GOLD.replace("9 3 100 10 0 1 8\n", "")));
    let rows = lab.table("out/losses.csv");
    let cell =
        |region: &str, column: &str| rows.iter().find(|row| row.text("region") == region).unwrap().number(column);
    // The lost 90 of 460 are of order 2, and the last 31% of the longest path. The extra cable leaves from the axon's tip.
    for (region, kind) in [("2 to 3", "missing"), ("dendrite", "missing"), ("0 to 1", "extra"), ("axon", "extra")] {
        let column = format!("loss_{kind}");
        assert_close(&[cell(region, &column)], &[whole.number(&column)], 1e-6);
    }
    assert_close(&[cell("80 to 100%", "loss_missing") / whole.number("loss_missing")], &[58.0 / 90.0], 0.02);
    assert_close(&[cell("axon", "share_of_cable"), cell("dendrite", "recall")], &[100.0 / 460.0, 270.0 / 360.0], 0.01);
}

#[test]
fn one_tracing_and_its_gold_standard_get_its_errors_and_no_score_of_its_own() {
    let lab = lab();
    lab.write("mine.swc", missing(GOLD));
    let printed = lab.ok("compare mine.swc --gold gold.swc -o out").out;
    assert!(printed.contains("mine: missing at") && !printed.contains("Confidence"), "{printed}");
    let page = lab.read("out/report.html");
    assert!(page.contains(">missing</td>") && !page.contains("leave no doubt") && !page.contains("Ranking"));
    assert_eq!(lab.compare("mine.swc")[0].text("loss_missing"), "");
}

#[test]
fn with_no_gold_standard_every_member_loses_against_the_consensus_outliers_too() {
    let lab = Lab::with_cell("--members 5");
    lab.edited("cell/tracer-1.swc", "cell/stump.swc", |nodes| nodes.truncate(40));
    let members = lab.compare("cell");
    assert_eq!((members[0].text("outlier"), members[0].text("losses_against")), ("true", "consensus"));
    for member in &members {
        let agreement = member.number("cable_f1").midpoint(member.number("path_agreement"));
        assert_close(&[losses(member).iter().sum()], &[1.0 - agreement], 1e-8);
    }
    assert!(losses(&members[0])[0] > 0.8);
}

#[test]
fn errors_are_given_in_the_members_frame_when_the_gold_standard_is_aligned() {
    let lab = Lab::with_cell("--members 3");
    lab.compare("cell --gold cell/truth/gold.swc");
    let before = lab.table("out/gold-errors.csv");
    lab.moved("cell/truth/gold.swc", "far.swc", |[x, y, z]| [2.0 * x + 900.0, 2.0 * y, 2.0 * z]);
    lab.compare("cell --gold far.swc --align");
    let after = lab.table("out/gold-errors.csv");
    assert!(before[0].distance(&after[0]) < 5.0, "{:?} {:?}", before[0], after[0]);
    assert_close(&column(&after[..1], "cable_affected"), &column(&before[..1], "cable_affected"), 5.0);
}
