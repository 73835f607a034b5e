//! What a file is: a tracing, a gold standard, an image, or none of them.

use crate::support::{Lab, assert_close, assert_says, column, ranking, rows, texts};

/// With the folder `study/n1`, which has three tracings and their gold standard under this `name`.
fn with_gold_beside(name: &str) -> Lab {
    let lab = Lab::with_cell("--members 3 --tips 15");
    for member in 1..=3 {
        lab.write(&format!("study/n1/tracer-{member}.swc"), lab.read(&format!("cell/tracer-{member}.swc")));
    }
    lab.write(&format!("study/n1/{name}"), lab.read("cell/truth/gold.swc"));
    lab
}

#[test]
fn every_command_takes_a_gold_standard_among_the_tracings_for_what_it_is() {
    for name in ["gold.swc", "n1_GT.swc", "Ground Truth (final).swc"] {
        let lab = with_gold_beside(name);
        let expected = lab.compare("cell --gold cell/truth/gold.swc");
        let found = lab.compare("study/n1");
        lab.ok("batch study -o results");
        let of_study = lab.table("results/scores.csv");
        let scored = rows(&lab.ok("score study/n1 --gold cell/truth/gold.swc --csv").out);
        for table in [&found, &of_study] {
            assert_eq!(column(table, "score"), column(&expected, "score"), "{name}");
        }
        for table in [&found, &of_study, &scored] {
            assert_eq!(column(table, "gold_score"), column(&expected, "gold_score"), "{name}");
        }
    }
}

#[test]
fn nothing_is_its_own_gold_standard() {
    let lab = Lab::with_cell("--members 3 --tips 15");
    let scored = rows(&lab.ok("score cell --gold cell/tracer-1.swc --csv").out);
    assert_eq!(texts(&scored, "file"), ["cell/tracer-2.swc", "cell/tracer-3.swc"]);
    let finished = lab.ok("compare cell/tracer-1.swc cell/tracer-2.swc --gold ./cell/tracer-1.swc -o out");
    assert_says(&finished.err, "tracer-1.swc: is the gold standard itself");
    assert_eq!(lab.table("out/members.csv").len(), 1);
    for arguments in ["score cell/tracer-1.swc --gold cell/tracer-1.swc", "score cell --gold cell"] {
        assert_eq!(lab.run(arguments).code, Some(1), "{arguments}");
    }
}

#[test]
fn two_names_that_both_hint_at_a_gold_standard_are_refused() {
    let lab = with_gold_beside("ann_gold_v1.swc");
    lab.write("study/n1/ann_gold_v2.swc", lab.read("cell/truth/gold.swc"));
    assert_says(&lab.fails("compare study/n1 -o out", 1), "call the one that is meant gold");
    lab.write("study/n1/gold.swc", lab.read("cell/truth/gold.swc"));
    assert_says(&lab.ok("compare study/n1 -o out").err, "ann_gold_v1.swc: passed over");
    assert_eq!(lab.table("out/members.csv").len(), 3);
}

#[test]
fn an_exact_name_wins_and_a_folder_of_gold_standards_is_no_algorithm() {
    let lab = Lab::new();
    for (seed, name) in [(1, "cell_1"), (2, "cell_1_2"), (3, "test_cell_1")] {
        lab.ok(&format!("simulate -o made --members 1 --tips 12 --seed {seed}"));
        lab.write(&format!("runs/gold/{name}.swc"), lab.read("made/truth/gold.swc"));
        lab.write(&format!("runs/app/{name}.swc"), lab.read("made/tracer-1.swc"));
    }
    let scored = rows(&lab.ok("score runs/app --gold runs/gold --csv").out);
    assert_eq!(scored.len(), 4);
    for row in &scored[..3] {
        assert_eq!(row.text("reference"), row.text("file").replace("app", "gold"));
    }
    lab.ok("batch --algorithms runs/app runs/gold -o results");
    let by_gold = ranking(&lab, "gold_score");
    assert_eq!(texts(&by_gold, "algorithm"), ["app"]);
    assert_close(&column(&by_gold, "mean"), &column(&scored[3..], "gold_score"), 1e-8);
}

#[test]
fn what_could_have_been_a_tracing_is_taken_or_named() {
    let lab = with_gold_beside("gold.swc");
    let tracing = lab.read("cell/tracer-1.swc");
    lab.write("study/n1/no ending", &tracing);
    lab.write("study/n1/old/tracer-1.swc", &tracing);
    lab.write("study/n1/model.hoc", "create soma\n");
    lab.write("study/n1/notes.txt", "Traced on Monday.\n");
    lab.write("study/stray.swc", &tracing);
    let warnings = lab.ok("compare study/n1 -o out --verbose").err;
    lab.ok("batch study -o results");
    for said in [warnings, lab.read("results/warnings.csv")] {
        for name in ["no ending", "old", "model.hoc"] {
            assert_says(&said, &format!("n1/{name}: passed over"));
        }
        assert!(!said.contains("notes.txt"), "{said}");
    }
    assert_says(&lab.read("results/warnings.csv"), "stray.swc: passed over");
}

#[test]
fn compare_reads_a_neurons_folder_as_a_study_does() {
    let lab = Lab::with_cell("--members 2 --tips 10 --image");
    for member in 1..=2 {
        lab.write(&format!("study/n1/members/{member}.swc"), lab.read(&format!("cell/tracer-{member}.swc")));
    }
    lab.write("study/n1/gold.swc", lab.read("cell/truth/gold.swc"));
    lab.copy_in(&lab.path("cell/image"), "study/n1");
    lab.ok("batch study -o results");
    assert_eq!(lab.compare("study/n1"), lab.table("results/n1/members.csv"));
    assert_eq!(lab.choice("image_vote"), "counted");
}
