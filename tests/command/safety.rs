//! Nothing is lost, and text stays text.

use crate::support::Lab;

#[test]
fn inputs_and_unrelated_files_are_never_overwritten() {
    let lab = Lab::with_cell("--tips 6");
    lab.write("mine/members.csv", "my own");
    assert!(lab.fails("compare cell -o mine", 1).contains("members.csv: it exists"));
    assert_eq!(Vec::from_iter(lab.contents("mine")), [("members.csv".to_owned(), b"my own".to_vec())]);

    lab.write("out/notes.txt", "my notes");
    (0..2).for_each(|_| _ = lab.compare("cell"));
    let before = lab.contents("out");
    assert!(lab.fails("compare cell out/consensus.swc -o out", 1).contains("it is an input"));
    assert!(lab.contents("out") == before && lab.read("out/notes.txt") == "my notes");
}

#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_leaves_the_last_report_or_none() {
    let lab = Lab::with_cell("");
    lab.compare("cell");
    let before = lab.contents("out");
    // Past the limit on file size a write fails if the signal is ignored, and otherwise the signal kills.
    for (trap, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        for folder in ["out", "fresh"] {
            let finished =
                lab.shell(&format!("{trap} ulimit -c 0 -f 20; exec \"$0\" compare cell --delta 0.2 -o {folder}"));
            assert_eq!(
                (finished.code, finished.err.contains("cannot write")),
                (code, code.is_some()),
                "{}",
                finished.err
            );
        }
        assert!(lab.contents("out") == before && !lab.path("fresh").exists());
    }
    lab.ok("compare cell --delta 0.2 -o fresh");
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_no_failure() {
    let lab = Lab::with_cell("--tips 6");
    for command in ["compare cell -o out", "check cell --csv", "completions bash"] {
        let finished = lab.shell(&format!("exec 3> >(true); wait $!; \"$0\" {command} >&3 2>&3"));
        assert_eq!(finished.code, Some(0), "{command}");
    }
    assert!(lab.path("out/report.html").exists());
}

#[cfg(unix)]
#[test]
fn names_and_labels_stay_text() {
    let lab = Lab::with_cell("--tips 6 --members 3");
    for (member, name) in [(1, "=1+1"), (2, "<script>alert(1)"), (3, "a\u{1b}[31m\",b")] {
        lab.write(&format!("odd/{name}.swc"), lab.read(&format!("cell/tracer-{member}.swc")));
    }
    assert!(!lab.ok("compare odd -o out").out.contains('\u{1b}'));
    assert_eq!(
        lab.table("out/members.csv").iter().map(|row| row.text("name")).collect::<Vec<_>>(),
        ["<script>alert(1)", "'=1+1", "a\u{1b}[31m\",b"]
    );
    assert!(
        !lab.read("out/report.html").contains("<script") && lab.read("out/report.html").contains("&#60;script&#62;")
    );

    lab.write("tree.json", r#"{"version": 1, "vertices": [{"id": 0, "value": 0, "labels": ["@SUM(A1)"]}]}"#);
    lab.compare("tree.json");
    assert_eq!(lab.table("out/vertices.csv")[0].text("label"), "'@SUM(A1)");
}
