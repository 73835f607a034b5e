//! Other programs' formats, wherever SWC works.

use std::io::Write;

use arborage::report;

use crate::support::{Lab, assert_close, column, in_project, rows};

fn with_samples() -> Lab {
    let lab = Lab::new();
    lab.copy_in(&in_project("tests/formats"), "all");
    lab
}

fn zip(lab: &Lab, name: &str, files: &[&str]) {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for file in files {
        archive.start_file(*file, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(lab.read(file).as_bytes()).unwrap();
    }
    lab.write(name, archive.finish().unwrap().into_inner());
}

#[test]
fn all_formats_mix_in_one_folder_and_convert_to_the_same_swc() {
    let lab = with_samples();
    for (name, text) in [("all/settings.xml", "<settings/>"), ("all/notes.json", "{}"), ("all/model.nml", "<neuroml/>")]
    {
        lab.write(name, text);
    }
    let cable = lab.swc("all/cell.swc").cable_length();
    assert_close(&column(&lab.compare("all"), "cable_length"), &[cable; 7], 1e-5);
    assert_close(&column(&rows(&lab.ok("score all --gold all/cell.nml --csv").out), "gold_f1"), &[1.0; 6], 1e-6);
    lab.ok("check all --fix -o fixed");
    assert_close(&column(&rows(&lab.ok("check fixed --csv").out), "cable_length"), &[cable; 7], 1e-5);
    lab.write("other/cell.hoc", "create soma");
    assert!(lab.fails("compare other -o out", 1).contains("cell.hoc: is a NEURON model"));
}

#[test]
fn nml_members_keep_their_voxels_and_pass_their_dataset_on() {
    let lab = with_samples();
    lab.write("other.nml", lab.read("all/cell.nml").replace("y=\"-120\"", "y=\"-60\"").replace("z=\"0\"", "z=\"0.1\""));
    let members = lab.compare("all/cell.nml other.nml --export webknossos --tolerance 2");
    assert_close(&[members[0].number("cable_length")], &[lab.swc("all/cell.swc").cable_length()], 1e-5);
    assert!(lab.swc("out/consensus.swc").nodes().iter().any(|node| (node.position[1] + 120.0).abs() < 1.0));
    let exported = lab.read("out/export/questions.nml");
    let document = roxmltree::Document::parse(&exported).unwrap();
    let attribute =
        |element: &str, name: &str| document.descendants().find(|own| own.has_tag_name(element))?.attribute(name);
    assert_eq!([attribute("experiment", "name"), attribute("scale", "z")], [Some("made & up"), Some("2")]);
    let request = report::reopen(&lab.path("out")).unwrap().unwrap();
    let again = arborage::Ensemble::read(&request.inputs, &request.options).unwrap();
    let again = arborage::analyse(&again, &request.options, &|_| {}).unwrap();
    assert_eq!(
        report::file_bytes(&again, "consensus.swc").unwrap().unwrap(),
        lab.read("out/consensus.swc").into_bytes()
    );
}

#[test]
fn an_archive_of_members_compares_batches_bundles_and_opens_again() {
    let lab = Lab::with_cell("--members 3");
    let loose = column(&lab.compare("cell"), "score");
    zip(&lab, "study/n1/all.zip", &["cell/tracer-1.swc", "cell/tracer-2.swc", "cell/tracer-3.swc"]);
    assert!(lab.ok("compare study/n1 --bundle -o out").err.contains("holds 3 tracings that mostly overlap"));
    assert_eq!(column(&lab.table("out/members.csv"), "score"), loose);
    assert_eq!(rows(&lab.ok("check study/n1 --parts pieces --csv").out)[0].number("trees"), 3.0);
    lab.ok("check study/n1 --fix -o fixed");
    assert_eq!(lab.swc("fixed/tracer-2.swc"), lab.swc("cell/tracer-2.swc"));
    let against_one = rows(&lab.ok("score cell --gold study/n1/all.zip/cell/tracer-2.swc --csv").out);
    assert_eq!(against_one[1].number("gold_f1"), 1.0);
    assert!(lab.run("check study/n1/all.zip/none.swc").out.contains("is not among the tracings of its file"));

    lab.ok("batch study -o results");
    assert_eq!(lab.table("results/ranking.csv")[0].text("algorithm"), "tracer-1");
    std::fs::remove_dir_all(lab.path("study")).unwrap();
    let request = report::reopen(&lab.path("out")).unwrap().unwrap();
    assert_eq!(arborage::Ensemble::read(&request.inputs, &request.options).unwrap().files().len(), 3);
}
