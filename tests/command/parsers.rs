//! What must hold for any bytes. The fuzzer searches for exceptions; keep any that it finds in `swc/tests/files`.

use arborage::{Field, TreeDocument};
use arborage_swc::Change;

/// No parser panics, and whatever is read can be written and read again.
pub fn exercise(bytes: &[u8]) {
    if let Ok(reading) = arborage_swc::parse(bytes) {
        let mut text = Vec::new();
        let (standard, changes) = reading.morphology.standardised();
        arborage_swc::write(&mut text, &standard, "").unwrap();
        let in_outline =
            changes.iter().map(|change| if let Change::OutlineReplaced(count) = change { count - 1 } else { 0 });
        let again = arborage_swc::parse(&text).unwrap();
        assert!(again.warnings.is_empty() && again.morphology.cable_length().is_finite());
        assert_eq!(
            (again.morphology.nodes().len() + in_outline.sum::<usize>(), again.morphology.trees()),
            (reading.morphology.nodes().len(), reading.morphology.trees())
        );
    }
    if let Ok(document) = TreeDocument::parse(bytes) {
        let mut text = Vec::new();
        document.write(&mut text).unwrap();
        assert_eq!(TreeDocument::parse(&text).unwrap(), document);
    }
    if let Ok(field) = Field::from_bytes(bytes, None) {
        assert_eq!(field.values.len(), field.size.iter().product::<usize>());
    }
    if let Ok(members) = arborage::read_tracings("fuzzed".as_ref(), bytes) {
        for morphology in members {
            assert!(!morphology.nodes().is_empty() && morphology.cable_length().is_finite());
        }
    }
    arborage_swc::is_node_table(bytes);
    _ = arborage::report::parse_corrections(bytes);
    _ = arborage::report::parse_answers(bytes, "answers.csv".as_ref());
}

#[test]
fn no_cut_or_damaged_file_breaks_a_parser() {
    use crate::support::in_project;

    let quirks = in_project("swc/tests/files")
        .read_dir()
        .unwrap()
        .flat_map(|folder| folder.unwrap().path().read_dir().into_iter().flatten());
    let others = [
        "samples/lambda/tree-1.json",
        "tests/fields/grid.npy",
        "tests/fields/text.vti",
        "tests/fields/packed.vti",
        "tests/fields/raw.vti",
    ];
    for field in &others[1..] {
        assert_eq!(
            Field::from_bytes(&std::fs::read(in_project(field)).unwrap(), None).unwrap().values,
            [1.0, 5.0, 2.0, 6.0, 7.0, 0.5]
        );
    }
    let formats = in_project("tests/formats").read_dir().unwrap();
    let files: Vec<_> = quirks.chain(formats).map(|file| file.unwrap().path()).chain(others.map(in_project)).collect();
    assert!(files.len() > 50);
    for bytes in files.iter().map(|file| std::fs::read(file).unwrap()) {
        for at in 0..bytes.len() {
            exercise(&bytes[..at]);
            exercise(&[&bytes[..at], &[b"-1,#\n\xff9"[at % 7]], &bytes[at + 1..]].concat());
        }
    }
}
