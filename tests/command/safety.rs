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
        !lab.read("out/report.html").contains("<script>") && lab.read("out/report.html").contains("&#60;script&#62;")
    );

    lab.write("tree.json", r#"{"version": 1, "vertices": [{"id": 0, "value": 0, "labels": ["@SUM(A1)"]}]}"#);
    lab.compare("tree.json");
    assert_eq!(lab.table("out/vertices.csv")[0].text("label"), "'@SUM(A1)");
}

/// Stands in for NFS over quota: closing a file that was opened for writing fails.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn an_error_at_close_is_an_error() {
    let lab = Lab::with_cell("--tips 6");
    lab.write(
        "quota.c",
        "#include <errno.h>\n#include <fcntl.h>\n#include <sys/syscall.h>\n#include <unistd.h>\n\
         int close(int file) { int writes = (fcntl(file, F_GETFL) & O_ACCMODE) == O_WRONLY;\
         int result = syscall(SYS_close, file); if (writes) errno = EDQUOT; return writes ? -1 : result; }",
    );
    assert_eq!(lab.shell("cc -shared -fPIC quota.c -o quota.so").code, Some(0));
    for command in ["compare cell -o out", "check cell --csv > table.csv"] {
        let finished = lab.shell(&format!("LD_PRELOAD=./quota.so \"$0\" {command}"));
        assert!(finished.code == Some(1) && finished.err.contains("quota"), "{command}: {}", finished.err);
    }
    assert!(!lab.path("out").exists());
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_is_written_through() {
    let lab = Lab::with_cell("--tips 6");
    lab.compare("cell");
    lab.shell(
        "mkdir shared; mv out/members.csv shared; ln -s ../shared/members.csv out; ln -s shared/new.txt link.txt",
    );
    lab.compare("cell/tracer-1.swc cell/tracer-2.swc");
    assert!(lab.path("out/members.csv").is_symlink() && lab.table("shared/members.csv").len() == 2);
    arborage::report::write_whole(&lab.path("link.txt"), b"new").unwrap();
    assert!(lab.path("link.txt").is_symlink() && lab.read("shared/new.txt") == "new");
}
