//! What users have stored must keep opening. The files in `tests/stored` were written by format 1, and never change.

use arborage::{Ensemble, Method, analyse, report};

use crate::support::{Lab, assert_close, column, in_project, rows};

#[test]
fn a_stored_report_opens_where_it_now_lies_and_gives_the_same_distances() {
    let folder = in_project("tests/stored/format-1/report");
    let request = report::reopen(&folder).unwrap().unwrap();
    assert_eq!(
        (request.options.delta, request.options.method, request.options.corrections.len()),
        (0.2, Some(Method::Paper), 1)
    );
    let analysis =
        analyse(&Ensemble::read(&request.inputs, &request.options).unwrap(), &request.options, &|_| {}).unwrap();
    let stored = rows(&std::fs::read_to_string(folder.join("members.csv")).unwrap());
    assert_close(
        &analysis.members.iter().map(|member| member.interleaving_distance).collect::<Vec<_>>(),
        &column(&stored, "interleaving_distance"),
        1e-8,
    );
    assert_eq!(
        arborage::TreeDocument::read(&folder.join("center.json")).unwrap().vertices.len(),
        analysis.center.shape.tree().vertex_count()
    );
}

#[test]
fn a_folder_with_no_report_is_told_apart() {
    assert_eq!(report::reopen(&in_project("swc/samples")), Ok(None));
}

#[path = "../stored/format-1/program.rs"]
mod program;

#[test]
fn a_program_written_for_the_first_release_still_works() {
    let lab = Lab::new();
    program::run(&lab.path("")).unwrap();
}

#[test]
fn a_stored_study_is_redone_in_place_and_keeps_every_file_and_column() {
    let lab = Lab::new();
    lab.copy_in(&in_project("tests/stored/format-1/neurons"), "");
    let before = ["results", "results/first", "results/second"].map(|folder| (folder, lab.contents(folder)));
    assert!(lab.ok("batch study -o results").out.contains("2 computed"));
    for (folder, files) in before {
        for (name, bytes) in files {
            let now = lab.read(&format!("{folder}/{name}"));
            let old_header = String::from_utf8(bytes).unwrap().lines().next().unwrap().to_owned();
            assert!(!name.ends_with(".csv") || now.starts_with(&old_header), "{folder}/{name}");
        }
    }
}
