//! Whole studies.

use crate::support::{Lab, assert_close, assert_says, column, ranking, texts};

/// Three neurons, each traced by a careful, a middling and a sloppy algorithm.
pub fn study() -> Lab {
    let lab = Lab::new();
    for neuron in 1..=3 {
        lab.ok(&format!("simulate -o made --members 3 --tips 40 --missing 3 --seed {neuron}"));
        for (member, algorithm) in [(1, "careful"), (2, "middling"), (3, "sloppy")] {
            let name = format!(
                "study/n{neuron}/members/0{}_{neuron}.v3dpbd_x{neuron}_y2_z3_{algorithm}.swc",
                (member + neuron) % 3
            );
            lab.write(&name, lab.read(&format!("made/tracer-{member}.swc")));
        }
        lab.write(&format!("study/n{neuron}/gold.swc"), lab.read("made/truth/gold.swc"));
    }
    lab
}

#[test]
fn the_ranking_sums_up_the_reports_that_compare_would_write() {
    let lab = study();
    lab.ok("batch study -o results");
    let board = ranking(&lab, "score");
    assert_eq!(texts(&board, "algorithm"), ["careful", "middling", "sloppy"]);
    assert_eq!((column(&board, "count"), column(&board, "rank")), (vec![3.0; 3], vec![1.0, 2.0, 3.0]));

    let sloppy = |neuron: usize| {
        let members = lab.compare(&format!("study/n{neuron}/members --gold study/n{neuron}/gold.swc"));
        assert_eq!(members, lab.table(&format!("results/n{neuron}/members.csv")));
        members.iter().find(|member| member.text("name").ends_with("sloppy")).unwrap().number("score")
    };
    assert_close(&[board[2].number("mean")], &[(1..=3).map(sloppy).sum::<f64>() / 3.0], 1e-8);
    assert!(["low", "mean", "high"].map(|name| board[2].number(name)).is_sorted_by(|a, b| a < b));
}

#[test]
fn a_second_run_redoes_only_what_changed() {
    let lab = study();
    let run = |flags: &str| lab.ok(&format!("batch study -o results {flags}")).out;
    assert!(run("").contains("3 computed, 0 up to date"));
    let first = lab.read("results/ranking.csv");
    assert!(run("--threads 1").contains("0 computed, 3 up to date") && lab.read("results/ranking.csv") == first);
    lab.write("study/n2/gold.swc", lab.read("study/n2/gold.swc") + "# edited\n");
    std::fs::remove_file(lab.path("results/n3/edges.csv")).unwrap();
    assert!(run("").contains("2 computed, 1 up to date"));
    assert!(run("--delta 0.1").contains("3 computed"));
}

#[test]
fn a_neuron_with_a_bad_gold_standard_is_listed_and_the_rest_finish() {
    let lab = study();
    lab.ok("batch study -o results");
    lab.write("results/n1/notes.txt", "my own");
    lab.write("study/n1/gold.swc", "1 1 0 0\n");
    assert!(lab.fails("batch study -o results", 1).contains("neuron n1: study/n1/gold.swc:1"));
    assert_eq!(column(&ranking(&lab, "score"), "count"), [2.0; 3]);
    assert_eq!(
        lab.table("results/neurons.csv").iter().map(|row| row.text("status")).collect::<Vec<_>>(),
        ["failed", "ok", "ok"]
    );
    assert!(lab.read("results/report.html").contains("gold.swc:1"));
    assert_eq!(Vec::from_iter(lab.contents("results/n1").into_keys()), ["notes.txt"], "the old report must go");
}

#[test]
fn a_manifest_or_a_pattern_names_the_algorithms() {
    let lab = study();
    let manifest = lab.ok("batch study --list").out.replace(",sloppy,", ",hasty,");
    lab.write("plan/manifest.csv", format!("\u{feff}{}", manifest.replace(',', ";").replace('\n', "\r\n")));
    lab.ok("batch plan/manifest.csv -o results");
    assert_eq!(ranking(&lab, "score")[2].text("algorithm"), "hasty");
    lab.ok(r"batch study -o results --pattern _(.)[a-z]+\.swc");
    assert_eq!(ranking(&lab, "score")[0].text("algorithm"), "c");

    lab.write("plan/\u{e9}/a.swc", lab.read("made/tracer-1.swc"));
    lab.write("plan/foreign.csv", "neuron,file\nn,e\u{301}\\a.swc\n");
    lab.ok("batch plan/foreign.csv -o results");

    let rows = "cell 1,app 2,made/tracer-1.swc\ncell\u{a0}1,snake,made/tracer-2.swc\nb,app\u{a0}2,made/tracer-1.swc";
    lab.write("blanks.csv", format!("neuron,algorithm,file\n{rows}"));
    lab.ok("batch blanks.csv -o blanks");
    assert_eq!(texts(&lab.table("blanks/neurons.csv"), "neuron"), ["b", "cell 1"]);
    assert_eq!(texts(&lab.table("blanks/scores.csv"), "algorithm"), ["app 2", "app 2", "snake"]);

    lab.write("stray.csv", "neuron,file\nn,made/tracer-1.swc\nTotal,\n");
    assert_says(&lab.fails("batch stray.csv -o stray", 1), "stray.csv:3: names no file");

    lab.write("escape.csv", "neuron,file\n../outside,made/tracer-1.swc\n");
    assert!(
        lab.fails("batch escape.csv -o results", 1).contains("cannot be the name of its folder")
            && !lab.path("outside").exists()
    );
}

#[test]
fn a_gold_file_among_the_members_is_used_or_named() {
    let lab = study();
    std::fs::rename(lab.path("study/n1/gold.swc"), lab.path("study/n1/members/gold.swc")).unwrap();
    lab.write("study/n2/members/gold.swc", lab.read("study/n2/gold.swc"));
    assert!(lab.ok("batch study -o results").err.contains("n2/members/gold.swc: passed over"));
    assert_eq!(lab.table("results/n1/gold.csv").len(), 4);
}

#[test]
fn where_missing_results_are_skipped_one_that_had_only_easy_neurons_does_not_lead() {
    let lab = Lab::new();
    for neuron in 0..8 {
        let errors = if neuron < 3 { 0 } else { 6 };
        let recipe = format!("--members 4 --tips 40 --missing {errors} --extra {errors} --rewired 0 --seed {neuron}");
        lab.ok(&format!("simulate -o study/n{neuron} {recipe}"));
        if neuron < 3 {
            lab.jittered(&format!("study/n{neuron}/truth/gold.swc"), "lucky.swc", 0.6, neuron);
            lab.edited("lucky.swc", &format!("study/n{neuron}/lucky.swc"), |nodes| {
                nodes.truncate(nodes.len() * 96 / 100)
            });
        }
    }
    assert_says(&lab.ok("batch study -o results --missing skip").out, "tracer-1 leads");
    let board = ranking(&lab, "score");
    assert_eq!(board[4].text("algorithm"), "lucky");
    assert!(board[4].number("mean") > board[1].number("mean"), "{board:?}");
    // Whoever traced every neuron needs little adjusting.
    assert_close(&column(&board[..4], "adjusted"), &column(&board[..4], "mean"), 0.02);
}

#[test]
fn a_fault_that_an_algorithm_has_everywhere_is_said_once_in_the_terminal_and_on_the_page() {
    let lab = Lab::new();
    for neuron in 1..=3 {
        lab.ok(&format!("simulate -o study/n{neuron} --members 4 --tips 15 --seed {neuron}"));
        let file = format!("study/n{neuron}/tracer-1.swc");
        lab.moved(&file, &file, |[x, y, z]| [x, 511.0 - y, z]);
    }
    lab.write("study/n2/tracer-4.swc", "");
    // The second run spells the study otherwise, and computes nothing.
    for (study, count) in [("study", "3 computed"), ("./study", "0 computed")] {
        let finished = lab.ok(&format!("batch {study} -o results"));
        let lines = Vec::from_iter(finished.err.lines());
        assert!(lines[0].contains("tracer-4: skipped, in 1 of 3 neurons. In n2: "), "{lines:?}");
        assert!(
            lines[1].contains("tracer-1: other frame, in 3 of 3 neurons") && lines[1].contains("flip y"),
            "{lines:?}"
        );
        assert!(finished.out.contains(count) && !finished.err.contains("tracings vote"));
        let rows = lab.table("results/warnings.csv");
        let flipped =
            rows.iter().filter(|row| (row.text("kind"), row.text("algorithm")) == ("other_frame", "tracer-1"));
        assert_eq!(Vec::from_iter(flipped.map(|row| row.text("neuron"))), ["n1", "n2", "n3"]);
        assert!(lab.read("results/report.html").contains("tracer-1: other frame, in 3 of 3 neurons"));
        assert_eq!(column(&lab.table("results/neurons.csv"), "members"), [4.0, 3.0, 4.0]);
    }
}
