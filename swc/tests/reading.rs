//! Each quirk has a file of its own under `files/`.

use std::io::Write;
use std::path::{Path, PathBuf};

use arborage_swc::{Fault, MAX_BYTES, MAX_NODES, Morphology, NodeId, NodeType, Repair, parse, read, write};
use proptest::prelude::*;

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(name)
}

/// Each node's position and its parent's, in an order that forgets ids and rows.
fn shape(morphology: &Morphology) -> Vec<String> {
    let nodes = morphology.nodes();
    let above = |parent: Option<u32>| parent.map(|up| nodes[up as usize].position);
    let mut edges: Vec<_> = nodes.iter().map(|node| format!("{:?}", (node.position, above(node.parent)))).collect();
    edges.sort();
    edges
}

fn plain() -> Morphology {
    read(file("clean/plain.swc")).unwrap().morphology
}

#[test]
fn the_plain_file_has_the_counts_worked_by_hand() {
    let plain = plain();
    assert_eq!((plain.nodes().len(), plain.trees(), plain.tips()), (5, 1, 3));
    assert!((plain.cable_length() - (5.0 + 5.0 + 4.5 + 4f64.hypot(1.25))).abs() < 1e-12);
}

#[test]
fn every_clean_form_reads_like_the_plain_file() {
    let paths: Vec<_> = file("clean").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() > 30);
    for path in paths {
        let reading = read(&path).unwrap();
        assert_eq!(shape(&reading.morphology), shape(&plain()), "{path:?}");
        assert_eq!(reading.warnings, [], "{path:?}");
    }
}

#[test]
fn repairs_name_their_line() {
    for (name, line, repair) in [
        ("title", 1, Repair::Title),
        ("repeated-row", 6, Repair::RepeatedRow { first_line: 3 }),
        ("missing-parent", 1, Repair::MissingParent(NodeId(1))),
        ("self-parent", 1, Repair::SelfParent(NodeId(1))),
        ("cycle", 1, Repair::Cycle(NodeId(1))),
    ] {
        let reading = read(file(&format!("repaired/{name}.swc"))).unwrap();
        assert_eq!(shape(&reading.morphology), shape(&plain()), "{name}");
        assert_eq!(reading.warnings.into_iter().map(|w| (w.line, w.repair)).collect::<Vec<_>>(), [(line, repair)]);
    }
}

#[test]
fn refusals_name_file_line_and_cause() {
    for expected in [
        "empty.swc: has no data rows",
        "six-fields.swc:2: has 6 of the 7 fields",
        "nan.swc:2: x is \"NaN\", which is not finite",
        "infinite.swc:2: z is \"inf\", which is not finite",
        "word.swc:2: y is \"five\", which is not a number",
        "fractional-id.swc:2: id is \"2.5\", which is not a whole number",
        "repeated-id.swc:2: id 1 is already on line 1",
        "binary.swc: is not a text file",
        "too-far.swc:2: a coordinate is beyond the limit",
        "ambiguous-commas.swc:1: commas may separate",
        "thousands.swc:2: \"1,250\" has a comma",
        "short-offset.swc:1: OFFSET needs three",
        "truncated.swc.gz: cannot be decompressed",
        "absent.swc: cannot be read",
    ] {
        let message = read(file("refused").join(expected.split(':').next().unwrap())).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn fork_and_end_marks_are_not_written_but_custom_types_are() {
    let marked = read(file("clean/fork-and-end-types.swc")).unwrap().morphology;
    assert_eq!(marked.standard_types(), [1, 0, 0, 0, 0].map(NodeType));
    let custom = parse(b"1 1 0 0 0 1 -1\n2 5 1 0 0 1 1\n3 5 2 0 0 1 2\n").unwrap().morphology;
    assert_eq!(custom.standard_types(), [1, 5, 5].map(NodeType));
}

#[test]
fn limits_hold_after_decompression() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&[b' '; 1 << 20]).unwrap();
    let bomb = packer.finish().unwrap().repeat((MAX_BYTES >> 20) as usize + 1);
    assert!(matches!(parse(&bomb).unwrap_err().fault, Fault::TooManyBytes));
    assert!(matches!(parse(&b"1 1 0 0 0 1 -1\n".repeat(MAX_NODES + 1)).unwrap_err().fault, Fault::TooManyNodes));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_links_become_a_forest_that_survives_writing(
        rows in prop::collection::vec((-1e9..1e9f64, -1..30i32), 1..25),
    ) {
        let lines: Vec<_> = rows.iter().zip(1..).map(|((x, parent), id)| format!("{id} 3 {x} {id} 0 1 {parent}")).collect();
        let forward = parse(lines.join("\n").as_bytes()).unwrap().morphology;
        let backward = parse(lines.into_iter().rev().collect::<Vec<_>>().join("\n").as_bytes()).unwrap().morphology;
        prop_assert_eq!(forward.nodes().len(), rows.len());
        prop_assert_eq!(shape(&forward), shape(&backward));

        let mut text = Vec::new();
        write(&mut text, &forward, "OFFSET 1 2 3").unwrap();
        let again = parse(&text).unwrap();
        prop_assert_eq!(shape(&again.morphology), shape(&forward));
        prop_assert!(again.warnings.is_empty());
    }
}
