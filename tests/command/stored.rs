//! What users have stored must keep opening. The files in `tests/stored` were written by format 1, and never change.

use arborage::{Ensemble, Method, analyse, report};

use crate::support::{assert_close, column, in_project, rows};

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
