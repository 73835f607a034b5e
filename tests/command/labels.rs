//! Saved label corrections move the label that they meant, or none.

use crate::support::{Lab, Row, in_project};

/// The files of the stored study's first neuron, with its report and a label file beside them.
fn stored_lab() -> Lab {
    let lab = Lab::new();
    lab.copy_in(&in_project("tests/stored/format-1/neurons"), "");
    lab
}

fn corrected(lab: &Lab, report: &str) -> Vec<Row> {
    lab.table(&format!("{report}/vertices.csv"))
        .into_iter()
        .filter(|row| row.text("matched_by") == "corrected")
        .collect()
}

/// Where another member, which was not corrected, has the label that a report moved.
fn moved_label(lab: &Lab, report: &str) -> Row {
    let label = corrected(lab, report)[0].text("label").to_owned();
    let rows = lab.table(&format!("{report}/vertices.csv"));
    rows.into_iter().find(|row| row.text("file").ends_with("tracer-1.swc") && row.text("label") == label).unwrap()
}

/// Gives every member a further twig that comes first in order, so that all names of tips shift by one.
fn shift_names(lab: &Lab) {
    for member in 1..=4 {
        let name = format!("study/first/tracer-{member}.swc");
        lab.write(&name, lab.read(&name) + &format!("9001 3 -70 {} -60 1 1\n", 0.3 * f64::from(member)));
    }
}

#[test]
fn an_old_file_is_migrated_through_the_report_beside_it_however_often_that_is_rewritten() {
    let lab = stored_lab();
    let meant = moved_label(&lab, "report");
    shift_names(&lab);
    for _ in 0..2 {
        let warnings = lab.ok("compare study/first --labels labels.csv -o report").err;
        let moved = moved_label(&lab, "report");
        assert!(moved.distance(&meant) < 1e-6 && moved.text("label") != meant.text("label"), "{moved:?}");
        assert!(warnings.contains("labels.csv:2: the move of t3") && warnings.contains("is now called"), "{warnings}");
    }
}

#[test]
fn an_old_report_reopens_with_the_label_that_it_moved() {
    let lab = stored_lab();
    shift_names(&lab);
    let request = arborage::report::reopen(&lab.path("report")).unwrap().unwrap();
    let ensemble = arborage::Ensemble::read(&request.inputs, &request.options).unwrap();
    let analysis = arborage::analyse(&ensemble, &request.options, &|_| {}).unwrap();
    arborage::report::write(&analysis, &lab.path("again")).unwrap();
    assert!(moved_label(&lab, "again").distance(&moved_label(&lab, "report")) < 1e-6);

    // Saved anew, the file needs no report.
    arborage::report::save_labels(&lab.path("apart/labels.csv"), &analysis.options).unwrap();
    lab.compare("study/first --labels apart/labels.csv");
    assert!(moved_label(&lab, "out").distance(&moved_label(&lab, "report")) < 1e-6);
}

#[test]
fn with_no_report_only_a_plainly_safe_row_is_applied() {
    let lab = stored_lab();
    let rows = lab.compare("study/first");
    let vertices = lab.table("out/vertices.csv");
    let own =
        vertices.iter().find(|row| row.text("file") == rows[1].text("file") && row.text("label") == "t1").unwrap();
    lab.write("apart/labels.csv", lab.read("labels.csv") + &format!("tracer-2.swc,t1,{}\n", own.text("node_id")));
    let warnings = lab.ok("compare study/first --labels apart/labels.csv -o out").err;
    assert_eq!(corrected(&lab, "out").iter().map(|row| row.text("label")).collect::<Vec<_>>(), ["t1"]);
    assert!(warnings.contains("labels.csv:2: the move of t3") && warnings.contains("was not applied"), "{warnings}");
}

#[test]
fn a_label_that_is_gone_is_named_and_no_other_moves() {
    let lab = stored_lab();
    lab.write("far.csv", "file,label,node_id,label_x,label_y,label_z\ntracer-2.swc,t3,7,900,0,0\n");
    let warnings = lab.ok("compare study/first --labels far.csv -o out").err;
    assert!(corrected(&lab, "out").is_empty() && warnings.contains("far.csv:2:"), "{warnings}");
}
