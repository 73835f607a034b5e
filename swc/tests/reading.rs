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

#[test]
fn columns_are_found_by_name_and_never_scrambled() {
    let expected = shape(&parse(b"1 1 5 6 7 1 -1\n2 3 8 9 4 1 1\n").unwrap().morphology);
    for (text, notes) in [
        ("id,x,y,z,radius,type,link\n1,5,6,7,1,1,-1\n2,8,9,4,1,3,1\n", 1),
        ("id type x y z diameter parent\n1 1 5 6 7 1 -1\n2 3 8 9 4 1 1\n", 1),
        ("# id x y z radius type parent\n1 5 6 7 1 1 -1\n2 8 9 4 1 3 1\n", 1),
        ("# the id, type, x, y, z, radius and parent\n1 1 5 6 7 1 -1\n2 3 8 9 4 1 1\n", 0),
        (",node_id,label,x,y,z,radius,parent_id,type\n0,1,1,5,6,7,1,-1,root\n1,2,3,8,9,4,1,1,end\n", 0),
        ("node_id,pos_x,pos_y,pos_z,parent_id\n1,5,6,7,\n2,8,9,4,1.0\n", 2),
        ("\"PointNo\" \"Label\" \"X\" \"Y\" \"Z\" \"W\" \"Parent\"\n\"1\" 1 1 5 6 7 1 -1\n\"2\" 2 3 8 9 4 1 1\n", 1),
    ] {
        let reading = parse(text.as_bytes()).unwrap();
        assert_eq!((shape(&reading.morphology), reading.warnings.len()), (expected.clone(), notes), "{text}");
    }
    let unsure = parse(b"id,east,north,z,radius,type,parent\n1,5,6,7,1,1,-1\n").unwrap_err();
    assert!(unsure.to_string().contains("no column is named x"), "{unsure}");
}

#[test]
fn one_pass_finds_faults_and_repairs_and_counts_those_it_does_not_list() {
    let error = parse(b"1 3 0 0 0 1 -1\n2 3 1 0 0 1 77\n3 3 nan 0 0 1 1\n4 3 2 0 0 1 3\n1 3 9 9 9 1 -1\n").unwrap_err();
    let repairs: Vec<_> = error.warnings().iter().map(|warning| warning.line).collect();
    assert_eq!((error.line, error.further[0].line, repairs), (Some(3), Some(5), vec![2]));
    let error = parse(&b"1 3 nan 0 0 1 -1\n".repeat(250)).unwrap_err();
    assert_eq!((error.further.len(), error.unlisted()), (100, 149));
}

#[test]
fn a_row_in_a_comment_is_restored_only_if_others_hang_from_it() {
    let glued = parse(b"# traced twice 1 1 0 0 0 1 -1\n2 3 3 4 0 1 1\n").unwrap();
    assert_eq!((glued.morphology.cable_length(), glued.warnings[0].line), (5.0, 1));
    let example = parse(b"# for example 9 1 0 0 0 1 -1\n1 3 3 4 0 1 -1\n").unwrap();
    assert_eq!((example.morphology.nodes().len(), example.warnings), (1, vec![]));
}

#[test]
fn written_radii_are_positive_and_no_number_has_an_exponent() {
    let reading =
        parse(b"# in \xb5m\n# OFFSET 0 0 1\n1 1 1e-7 0 0 9 -1\n2 3 1e17 0 0 0 1\n3 3 1 0 0 2 2\n4 3 2 0 0 0 3\n")
            .unwrap();
    let mut text = Vec::new();
    write(&mut text, &reading.morphology, &reading.header.join("\n")).unwrap();
    let expected = "# in µm\n1 1 0.0000001 0 1 9 -1\n2 3 100000000000000000 0 1 2 1\n3 3 1 0 1 2 2\n4 3 2 0 1 2 3\n";
    assert_eq!(String::from_utf8(text).unwrap(), expected);
}

#[test]
fn node_tables_are_told_from_grids() {
    for (text, expected) in [
        ("node_id,x,y,z,parent_id\n1,0,0,0,-1\n", true),
        ("1,1,0,0,0,1,-1\n2,3,1,0,0,1,1\n3,3,nan,0,0,1,2\n", true),
        ("3,3,2,0,0,1,2\n2,3,1,0,0,1,1\n1,1,0,0,0,1,-1\n", true),
        ("0,1,2,3,4,5,6\n7,8,9,10,11,12,13\n14,15,16,17,18,19,20\n", false),
        ("x,y,z,u,v\n1,2,3,4,5\n", false),
    ] {
        assert_eq!(arborage_swc::is_node_table(text.as_bytes()), expected, "{text}");
    }
}
