//! `arborage score`, and its metrics in `compare` and `batch`.

use crate::support::{Lab, ranking, rows};

const GOLD: &str = "--gold cell/truth/gold.swc";

#[test]
fn the_gold_standard_is_perfect_and_more_errors_score_lower_in_every_metric() {
    let lab = Lab::with_cell("--noise 0.1 --missing 4 --extra 4");
    lab.write("copy.swc", lab.read("cell/truth/gold.swc"));
    let tracings = "copy.swc cell/tracer-1.swc cell/tracer-6.swc";
    let found = rows(&lab.ok(&format!("score {tracings} {GOLD} --metrics all --diadem-preset 5 --csv")).out);
    for metric in ["f1", "diadem", "fiber_f1", "mes", "erl_normalized", "length_f1", "critical_f1", "ssd_f1"] {
        let [gold, best, worst] = [0, 1, 2].map(|row| found[row].number(&format!("gold_{metric}")));
        assert!(gold > 0.9999 && best > worst, "{metric}: {gold} {best} {worst}");
    }
    assert_eq!(["gold_ssd", "gold_splits", "gold_merges"].map(|column| found[0].number(column)), [0.0; 3]);
    assert_eq!(lab.contents(".").len(), 1, "it writes no file");
}

#[test]
fn compare_and_batch_give_the_figures_of_score_and_only_when_asked() {
    let lab = Lab::new();
    lab.ok("simulate -o study/cell --members 3");
    let flags = "--metrics all --diadem-preset 5 --scale 1,1,2 --tolerance 3";
    let gold = "--gold study/cell/truth/gold.swc";
    let printed = lab.ok(&format!("score study/cell {gold} {flags} --csv --diadem-nodes nodes.csv")).out;
    assert_eq!(printed, lab.ok(&format!("score study/cell {gold} {flags} --csv --threads 1")).out);
    let members = lab.compare(&format!("study/cell {gold} {flags}"));
    for column in printed.lines().next().unwrap().split(',').filter(|column| column.starts_with("gold_")) {
        assert!(members.iter().zip(rows(&printed)).all(|(a, b)| a.text(column) == b.text(column)), "{column}");
    }
    let unmatched = lab.table("nodes.csv");
    assert!(!unmatched.is_empty() && lab.table("out/diadem.csv").ends_with(&unmatched));
    lab.ok(&format!("batch study -o results {flags}"));
    assert_eq!(ranking(&lab, "gold_diadem")[0].text("mean"), members[0].text("gold_diadem"));
    lab.compare(&format!("study/cell {gold}"));
    assert!(!lab.read("out/members.csv").contains("gold_diadem") && !lab.path("out/diadem.csv").exists());
}

#[test]
fn two_folders_are_paired_by_name_with_the_means_and_what_is_left_over() {
    let lab = Lab::new();
    for seed in [1, 2] {
        lab.ok(&format!("simulate -o made --tips 10 --seed {seed}"));
        lab.write(&format!("manual/n{seed}_gold.swc"), lab.read("made/truth/gold.swc"));
        lab.write(&format!("auto/n{seed}_app.swc"), lab.read("made/tracer-6.swc"));
    }
    lab.write("manual/n3.swc", lab.read("made/truth/gold.swc"));
    lab.write("auto/n11.swc", lab.read("made/tracer-1.swc"));
    let finished = lab.ok("score auto --gold manual --csv");
    let [first, second, mean] = &rows(&finished.out)[..] else { panic!("{}", finished.out) };
    assert!(second.text("reference").ends_with("n2_gold.swc") && mean.text("file") == "mean");
    assert!((first.number("gold_mes").midpoint(second.number("gold_mes")) - mean.number("gold_mes")).abs() < 1e-8);
    assert!(finished.err.contains("n11.swc: no gold standard has") && finished.err.contains("n3.swc: no tracing has"));
    assert!(lab.ok("score auto --gold manual").out.contains("\nmean "));
}

#[test]
fn what_would_make_a_figure_mislead_is_said() {
    let lab = Lab::with_cell("");
    lab.moved("cell/tracer-1.swc", "far.swc", |[x, y, z]| [x + 500.0, y, z]);
    assert!(lab.ok(&format!("score far.swc {GOLD}")).err.contains("far.swc: lies in another frame"));
    let aligned = rows(&lab.ok(&format!("score far.swc {GOLD} --csv")).out);
    assert!(aligned[0].number("gold_fiber_f1") > 0.9);
    lab.edited("cell/tracer-1.swc", "broken.swc", |nodes| nodes[1].parent = None);
    let warnings = lab.ok(&format!("score broken.swc {GOLD}")).err;
    assert!(
        warnings.contains("DIADEM counts only the first tree") && warnings.contains("--diadem-preset"),
        "{warnings}"
    );
    lab.moved("cell/tracer-1.swc", "nm.swc", |position| position.map(|along| 1e5 * along));
    lab.write("same.swc", lab.read("nm.swc"));
    let finished = lab.ok("score same.swc --gold nm.swc --csv");
    assert!(finished.err.contains("has no fiber F1") && rows(&finished.out)[0].text("gold_fiber_f1").is_empty());
    lab.fails(&format!("score far.swc {GOLD} --diadem-preset 7"), 2);
    assert!(lab.fails(&format!("score far.swc {GOLD} --diadem-nodes far.swc"), 1).contains("it is an input"));
}

#[test]
fn nearness_is_measured_to_the_cable_and_not_to_its_samples() {
    let lab = Lab::new();
    lab.write("gold.swc", "1 3 0 0 0 1 -1\n2 3 100 0 0 1 1\n");
    for (aside, precision) in [(3.99, 1.0), (4.01, 0.0)] {
        lab.write("line.swc", format!("1 3 1 {aside} 0 1 -1\n2 3 99 {aside} 0 1 1\n"));
        let scores = rows(&lab.ok("score line.swc --gold gold.swc --tolerance 4 --csv").out);
        assert_eq!(scores[0].number("gold_precision"), precision);
    }
}
