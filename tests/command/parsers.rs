//! What must hold for any bytes. The fuzzer searches for exceptions, and each one it finds is kept in `tests/fuzzed`.

use arborage::{Field, TreeDocument};

/// No parser panics, and whatever is read can be written and read again.
pub fn exercise(bytes: &[u8]) {
    if let Ok(reading) = arborage_swc::parse(bytes) {
        let mut text = Vec::new();
        arborage_swc::write(&mut text, &reading.morphology.standardised().0, "").unwrap();
        let again = arborage_swc::parse(&text).unwrap();
        assert!(again.warnings.is_empty() && again.morphology.cable_length().is_finite());
        assert_eq!(
            (again.morphology.nodes().len(), again.morphology.trees()),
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
    _ = arborage::report::parse_corrections(bytes);
}

#[test]
fn the_fuzzers_findings_stay_mended() {
    let files: Vec<_> =
        crate::support::in_project("tests/fuzzed").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    files.iter().for_each(|file| exercise(&std::fs::read(file).unwrap()));
}
