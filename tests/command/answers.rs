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

    lab.write("study/n1/tracer-1.swc", "broken");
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
