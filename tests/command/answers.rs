//! Answers count wherever they were given.

use std::fs;

use crate::support::Lab;

/// `reply` to every question of the report in `folder`.
fn to_all(lab: &Lab, folder: &str, reply: &str) -> String {
    let rows = lab.table(&format!("{folder}/questions.csv"));
    rows.iter().fold("answer,path\n".to_owned(), |text, row| format!("{text}{reply},{}\n", row.text("path")))
}

fn cable(lab: &Lab, folder: &str) -> f64 {
    lab.json(&format!("{folder}/summary.json"))["consensus"]["cable_length"].as_f64().unwrap()
}

#[test]
fn answers_beside_the_members_and_in_the_report_apply_and_a_named_file_overrules_both() {
    let lab = Lab::with_cell("--members 3 --tips 15");
    let run = |flags: &str| (lab.ok(&format!("compare cell {flags} -o out")), cable(&lab, "out"));
    let (_, unreviewed) = run("");
    let [yes, no, ones] = ["yes", "no", "1"].map(|reply| to_all(&lab, "out", reply));
    lab.write("yes.csv", &yes);
    lab.write("no.csv", &no);
    let [with_yes, with_no] = ["yes", "no"].map(|name| run(&format!("--answers {name}.csv")).1);
    assert!(with_no < with_yes && unreviewed < with_yes);

    lab.write("cell/answers.csv", &ones);
    let (finished, found) = run("");
    assert!(found == with_yes && finished.out.contains("answers from cell/answers.csv"), "{}", finished.out);
    assert_eq!(run("--ignore-answers").1, unreviewed);
    lab.write("out/answers-2.csv", &no);
    let (finished, found) = run("");
    assert!(
        found == with_no
            && finished.err.contains("cell/answers.csv:2: not applied: out/answers-2.csv:2 answers otherwise")
    );
    assert_eq!(run("--answers yes.csv").1, with_yes);
    lab.write("out/answers-2.csv", no.replace("no,", "withdrawn,"));
    assert_eq!(run("").1, unreviewed);

    fs::remove_file(lab.path("out/answers-2.csv")).unwrap();
    lab.write("cell/answers.csv", "answer,path\nperhaps,0 0 0;1 1 1\n");
    lab.write("cell/filled in.csv", &yes);
    let (finished, found) = run("");
    assert!(
        finished.err.contains("answers.csv: its answers are not applied")
            && finished.err.contains("filled in.csv: has answers that")
    );
    assert_eq!(found, unreviewed);
}

#[test]
fn a_bundle_hands_its_answers_on_and_a_report_does_not_lose_the_only_copy() {
    let lab = Lab::with_cell("--members 3 --tips 15");
    lab.compare("cell");
    lab.write("mine.csv", to_all(&lab, "out", "yes"));
    lab.compare("cell --answers mine.csv --bundle");
    let reviewed = cable(&lab, "out");
    fs::remove_file(lab.path("mine.csv")).unwrap();
    for _ in 0..2 {
        lab.compare("out/inputs/members");
        assert_eq!(cable(&lab, "out"), reviewed);
    }
    assert!(lab.ok("compare cell -o out").err.contains("out/earlier/1/answers.csv: has the earlier report's answers"));
    lab.compare("cell --answers out/earlier/1/answers.csv");
    assert_eq!(cable(&lab, "out"), reviewed);
}

#[test]
fn a_study_takes_the_answers_in_its_reports_and_names_those_that_it_cannot() {
    let lab = Lab::new();
    lab.ok("simulate -o study/n1 --members 3 --tips 15");
    lab.ok("batch study -o results");
    let (unreviewed, questions) = (cable(&lab, "results/n1"), lab.read("results/n1/questions.csv"));
    lab.write("results/n1/questions.csv", questions.replacen("false,,", "false,yes,", 1));
    let finished = lab.ok("batch study -o results");
    assert!(
        finished.out.contains("1 up to date")
            && finished.err.contains("questions.csv: has answers that are not applied")
    );
    fs::rename(lab.path("results/n1/questions.csv"), lab.path("results/n1/answers.csv")).unwrap();
    assert!(lab.ok("batch study -o results").out.contains("1 computed") && cable(&lab, "results/n1") > unreviewed);

    lab.write("study/n1/truth/gold.swc", "broken");
    lab.fails("batch study -o results", 1);
    assert_eq!(Vec::from_iter(lab.contents("results/n1").into_keys()), ["answers.csv"]);
}

#[test]
fn answers_follow_their_member_when_a_new_one_changes_the_common_frame() {
    let lab = Lab::with_cell("--members 3 --tips 40");
    let elsewhere = |[x, y, z]: [f64; 3]| [2.0 * x + 300.0, 400.0 - 2.0 * y, 2.0 * z];
    lab.write("all/1.swc", lab.read("cell/tracer-1.swc"));
    lab.moved("cell/tracer-2.swc", "all/2.swc", elsewhere);
    lab.compare("all --align --pivot 1.swc");
    lab.write("answers.csv", to_all(&lab, "out", "yes"));
    lab.moved("cell/tracer-3.swc", "all/3.swc", elsewhere);
    lab.compare("all --align");
    assert_eq!(lab.choice("frames")[0]["file"], "all/1.swc");
    let unreviewed = cable(&lab, "out");
    assert!(!lab.ok("compare all --align --answers answers.csv -o out").err.contains("matches no cable"));
    assert!(cable(&lab, "out") > unreviewed);
}

#[test]
fn edits_of_one_tracing_apply_in_order_and_stay_with_its_report() {
    let lab = Lab::new();
    lab.write("cell/only.swc", "1 1 0 0 0 1 -1\n2 3 40 0 0 1 1\n3 3 80 0 0 1 2\n4 3 40 30 0 1 2\n");
    let edits = [
        "delete,40 0 0;40 30 0",
        "draw,60 0 0;60 -20 0",
        "draw,60 -20 0;70 -20 0",
        "soma,80 0 0",
        "draw,0 50 0;9 50 0",
    ];
    lab.write("cell/answers.csv", format!("answer,path\n{}\n", edits.join("\n")));
    let finished = lab.ok("compare cell --tolerance 1 -o out");
    assert!(
        finished.err.contains("answers.csv:6: not applied: a path to draw must start on the neuron"),
        "{}",
        finished.err
    );
    assert!((cable(&lab, "out") - 110.0).abs() < 0.01);
    let consensus = lab.read("out/consensus.swc");
    assert!(consensus.lines().any(|row| row.starts_with("1 1 80 0 0 ")), "{consensus}");

    fs::remove_file(lab.path("cell/answers.csv")).unwrap();
    lab.ok("compare cell --tolerance 1 -o out");
    lab.ok("compare cell --tolerance 1 --answers out/earlier/1/answers.csv -o again");
    assert_eq!(lab.read("again/consensus.swc"), consensus);
}
