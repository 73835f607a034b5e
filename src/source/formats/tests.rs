use std::io::{Cursor, Write};

use arborage_swc::NodeType;

use super::*;
use crate::base::error::ProblemKind;
use crate::options::Parts;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").join(name)).unwrap()
}

fn members(name: &str, bytes: &[u8], parts: Option<Parts>) -> Vec<Tracing> {
    read(Path::new(name), bytes, &Options { parts, ..Options::default() }).unwrap()
}

fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    read(Path::new(name), bytes.as_ref(), &Options::default()).unwrap_err().first().to_string()
}

fn edited(name: &str, from: &str, to: &str) -> Vec<u8> {
    let text = text::in_any_code_page(&sample(name)).into_owned();
    assert!(text.contains(from), "{from}");
    text.replacen(from, to, 1).into_bytes()
}

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each edge that has a length, from the soma outward.
fn edges(tracing: Tracing) -> Vec<[[i64; 3]; 2]> {
    let nodes = tracing.in_its_unit().morphology.into_nodes();
    let ends = nodes.iter().filter_map(|node| Some([nodes[node.parent? as usize].position, node.position]));
    let mut edges = Vec::from_iter(
        ends.filter(|[from, to]| from != to).map(|ends| ends.map(|end| end.map(|along| along.round() as i64))),
    );
    edges.sort_unstable();
    edges
}

#[test]
fn every_format_gives_the_cell_of_the_swc_file_under_any_name() {
    let expected = edges(members("cell.swc", &sample("cell.swc"), None).remove(0));
    for name in ["cell.traces", "cell.nml", "cell.asc", "cell.xml", "cell.json", "cell.zip"] {
        for called in [name, "renamed"] {
            let [tracing] = <[Tracing; 1]>::try_from(members(called, &sample(name), None)).unwrap();
            assert!(tracing.warnings.iter().all(|own| own.kind == ProblemKind::Parts), "{:?}", tracing.warnings);
            assert_eq!((tracing.file.clone(), edges(tracing)), (called.into(), expected.clone()), "{name}");
        }
    }
}

#[test]
fn types_and_radii_come_through() {
    for name in ["cell.traces", "cell.asc", "cell.xml", "cell.json"] {
        let nodes = members(name, &sample(name), None).remove(0).morphology.into_nodes();
        let tip = nodes.iter().find(|node| node.position == [0.0, -60.0, 0.0]).unwrap();
        assert_eq!((tip.kind, tip.radius), (NodeType::AXON, 0.5), "{name}");
    }
}

#[test]
fn a_fault_is_named_with_its_file_line_and_cause() {
    for (name, from, to, expected) in [
        ("cell.traces", "xd=\"30\"", "xd=\"NaN\"", "cell.traces:8: xd is \"NaN\", which is not finite"),
        ("cell.nml", "<node id=\"4\"", "<node id=\"3\"", "cell.nml:12: node 3 is already on line 11"),
        ("cell.nml", "</things>", "", "is cut short"),
        ("cell.asc", "(30 40 10 2)", "(30 4o 10 2)", "cell.asc:17: y is \"4o\", which is not a number"),
        ("cell.asc", "Incomplete\n  )", "", "cell.asc:7: this bracket is never closed"),
        ("cell.xml", " y=\"40\" z=\"10\"", "", "cell.xml:15: this point has no y"),
        ("cell.json", "\"x\": 30,", "", "cell.json:8: is not MouseLight JSON: missing field `x`"),
    ] {
        let found = refusal(name, edited(name, from, to));
        assert!(found.contains(expected), "{found}");
    }
    assert!(
        refusal("a.zip", zipped(&[("in/bad.swc", b"1 1 0 0 0 1 -1\n2 3 x 0 0 1 1")]))
            .starts_with("a.zip/in/bad.swc:2: ")
    );
    assert!(
        refusal("a.nml", "<neuroml/>").contains("is NeuroML") && refusal("a.hoc", "create soma").contains("xyz2swc")
    );
    assert!(refusal("a.zip", zipped(&[("notes.txt", b"")])).contains("holds no tracing"));
}

#[test]
fn cycles_and_loose_ends_are_repaired_with_a_warning() {
    let more =
        "<edges><edge source=\"3\" target=\"4\"/><edge source=\"2\" target=\"1\"/><edge source=\"1\" target=\"99\"/>";
    let tracing = members("a.nml", &edited("cell.nml", "<edges>", more), None).remove(0);
    let causes = Vec::from_iter(tracing.warnings.iter().map(|own| own.cause.as_str()));
    assert_eq!(
        causes,
        ["the edge from 1 to 99 leaves its thing; dropped", "a cycle was cut at its longest edge, from node 3 to 4"]
    );
    let tracing = members("a.traces", &edited("cell.traces", "startson=\"0\"", "startson=\"77\""), None).remove(0);
    assert_eq!((tracing.morphology.trees(), tracing.warnings[0].kind), (2, ProblemKind::Repaired));
}

#[test]
fn tracings_that_overlap_are_members_unless_the_user_says_otherwise_and_time_points_always_are() {
    let inner = zipped(&[("annotation.xml", &sample("cell.nml"))]);
    let ensemble = zipped(&[
        ("b.asc", &sample("cell.asc")),
        ("a.swc", &sample("cell.swc")),
        ("__MACOSX/._a.swc", b"\0"),
        ("../c.k.zip", &inner),
    ]);
    let files = |tracings: Vec<Tracing>| {
        Vec::from_iter(tracings.iter().map(|own| own.file.display().to_string().replace('\\', "/")))
    };
    assert_eq!(
        files(members("z.zip", &ensemble, None)),
        ["z.zip/a.swc", "z.zip/b.asc", "z.zip/unnamed/c.k.zip/annotation.xml"]
    );
    let whole = members("z.zip", &ensemble, Some(Parts::Pieces)).remove(0).morphology;
    let ids = std::collections::HashSet::<_>::from_iter(whole.nodes().iter().map(|node| node.id));
    assert_eq!((whole.trees(), ids.len()), (3, whole.nodes().len()));
    assert_eq!(members("z.zip", &sample("cell.zip"), Some(Parts::Members)).len(), 2);
    let lapse = edited("cell.traces", "<path id=\"3\"", "<path frame=\"2\" id=\"3\"");
    assert_eq!(files(members("t.traces", &lapse, Some(Parts::Pieces))), ["t.traces/frame-1", "t.traces/frame-2"]);
}

#[test]
fn nesting_entities_and_unpacked_size_are_limited() {
    let deep = crate::base::limits::MAX_NESTING;
    assert!(refusal("a.asc", "(".repeat(deep + 2)).contains("nested deeper"));
    assert!(refusal("a.xml", format!("<mbf>{}", "<branch>".repeat(deep))).contains("nested deeper"));
    assert!(refusal("a.json", format!("{{\"idString\": {}", "[".repeat(100_000))).contains("is not MouseLight JSON"));
    assert!(
        refusal("a.nml", "<!DOCTYPE things [<!ENTITY a \"b\">]>\n<things>&a;</things>")
            .contains("declares XML entities")
    );
    let nested =
        (0..3).fold(sample("cell.swc"), |bytes, depth| zipped(&[(if depth == 0 { "a.swc" } else { "a.zip" }, &bytes)]));
    assert!(refusal("a.zip", nested).contains("within two others"));

    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&vec![b' '; 1 << 20]).unwrap();
    let half = packer.finish().unwrap().repeat(260);
    assert!(refusal("a.zip", zipped(&[("a.swc.gz", &half), ("b.swc.gz", &half)])).contains("unpacks to more than"));

    let branches = (1..deep).map(|depth| format!("((0 {depth} 0 1)")).collect::<String>();
    let deepest = format!("((Axon) (0 0 0 1) {branches}{}", ")".repeat(deep));
    assert_eq!(members("a.asc", deepest.as_bytes(), None)[0].morphology.nodes().len(), deep);
}

fn nodes_of(name: &str, text: &str) -> Vec<arborage_swc::Node> {
    members(name, text.as_bytes(), None).remove(0).in_its_unit().morphology.into_nodes()
}

/// Each soma's position.
fn somata(name: &str, text: &str) -> Vec<[f64; 3]> {
    nodes_of(name, text).iter().filter(|node| node.kind == NodeType::SOMA).map(|node| node.position).collect()
}

fn ring([x, y, z]: [f64; 3]) -> [[f64; 3]; 4] {
    [[x + 5.0, y, z], [x, y + 5.0, z], [x - 5.0, y, z], [x, y - 5.0, z]]
}

#[test]
fn outlines_are_one_soma_by_their_names_or_where_they_lie_above_each_other() {
    let asc = |outlines: &[(&str, [f64; 3])]| {
        let points = |middle| ring(middle).map(|[x, y, z]| format!("({x} {y} {z} 1)")).concat();
        let lists: String = outlines.iter().map(|&(head, middle)| format!("({head} {})", points(middle))).collect();
        somata("a.asc", &format!("{lists}((Axon) (5 0 0 1) (50 0 0 1))"))
    };
    let xml = |outlines: &[(&str, [f64; 3])]| {
        let points = |middle| ring(middle).map(|[x, y, z]| format!("<point x='{x}' y='{y}' z='{z}'/>")).concat();
        let contours =
            outlines.iter().map(|&(name, middle)| format!("<contour name='{name}'>{}</contour>", points(middle)));
        somata("a.xml", &format!("<mbf>{}</mbf>", contours.collect::<String>()))
    };
    let (body, here, beside, above) = ("\"CellBody\" (CellBody)", [0.0; 3], [0.0, 12.0, 0.0], [0.0, 0.0, 50.0]);
    assert_eq!(asc(&[(body, here), (body, beside)]), [here, beside]);
    assert_eq!(asc(&[(body, here), (body, above)]), [[0.0, 0.0, 25.0]]);
    assert_eq!(asc(&[("\"Somatosensory cortex\" (Closed)", beside), ("(CellBody)", here)]), [here]);
    assert_eq!(xml(&[("Soma 1", here), ("Soma 2", above), ("Somatosensory cortex", beside)]), [here, above]);
    assert_eq!(xml(&[("Left soma", here), ("Left soma", beside)]), [[0.0, 6.0, 0.0]]);
    assert_eq!(xml(&[("Cell Body", here), ("Cell Body", beside)]), [here, beside]);
}

#[test]
fn a_neurolucida_tree_of_no_type_is_cable_and_a_contour_is_none() {
    let text = "((Color Red) (0 0 0 1) (0 40 0 1))\n(\"Pia\" (0 0 0 1) (9 9 9 1))\n((Closed) (1 1 1 1) (2 2 2 1))";
    let tracing = members("a.asc", text.as_bytes(), None).remove(0);
    assert_eq!((tracing.morphology.cable_length(), tracing.warnings[0].line), (40.0, Some(1)));
}

#[test]
fn nml_has_each_programs_own_unit_origin_and_radii() {
    let thing = "<thing id='1'><nodes><node id='1' x='3' y='3' z='3' radius='20'/></nodes></thing>";
    for (parameters, unit, x, radius) in [
        ("<scale x='10' y='10' z='10'/>", Some(Unit::Nanometre), 30.0, 200.0),
        ("<scale x='10' y='10' z='10'/><lastsavedin version='5.1'/>", Some(Unit::Nanometre), 20.0, 200.0),
        (
            "<scale x='10' y='10' z='10'/><lastsavedin version='5.1'/><nodes_0_based/>",
            Some(Unit::Nanometre),
            30.0,
            200.0,
        ),
        ("<scale x='10' y='10' z='10' unit='micrometer'/>", Some(Unit::Micrometre), 30.0, 20.0),
        ("<scale x='0.5' y='0.5' z='0.5'/>", None, 1.5, 10.0),
    ] {
        let text = format!("<things><parameters>{parameters}</parameters>{thing}</things>");
        let (tracing, node) = (members("a.nml", text.as_bytes(), None).remove(0), nodes_of("a.nml", &text)[0]);
        assert_eq!((tracing.unit, node.position[0], node.radius), (unit, x, radius), "{parameters}");
    }
}

#[test]
fn an_edge_between_two_things_makes_them_one_tree() {
    let thing = |id: u32, edges: &str| {
        format!("<thing><nodes><node id='{id}' x='{id}' y='0' z='0'/></nodes><edges>{edges}</edges></thing>")
    };
    let text = format!("<things>{}{}</things>", thing(1, "<edge source='1' target='8'/>"), thing(8, ""));
    let tracing = members("a.nml", text.as_bytes(), Some(Parts::Members)).remove(0);
    assert_eq!((tracing.morphology.cable_length(), tracing.warnings.len()), (7.0, 0));
}

fn snt(paths: &[(&str, &[[i32; 2]])]) -> String {
    let path = |(attributes, points): &(&str, &[[i32; 2]])| {
        let points: String = points.iter().map(|[x, y]| format!("<point xd='{x}' yd='{y}' zd='0'/>")).collect();
        format!("<path {attributes}>{points}</path>")
    };
    format!(
        "<tracings><samplespacing x='1' y='1' z='1' units='microns'/>{}</tracings>",
        paths.iter().map(path).collect::<String>()
    )
}

#[test]
fn snt_has_the_fitted_path_where_that_is_in_use_and_a_cell_for_each_channel() {
    // The side branch starts at the middle point of the path as it was traced.
    for (is_used, cable) in [(false, 8.0 + 7.0), (true, 10.0 + 4.0)] {
        let text = snt(&[
            (&format!("id='0' fitted='1' usefitted='{is_used}'"), &[[0, 0], [4, 0], [8, 0]]),
            ("id='1' fittedversionof='0'", &[[0, 0], [4, 3], [8, 0]]),
            ("id='2' startson='0' startsindex='1' channel='2'", &[[4, 7]]),
        ]);
        let [tracing] = <[Tracing; 1]>::try_from(members("a.traces", text.as_bytes(), Some(Parts::Members))).unwrap();
        assert_eq!((tracing.morphology.cable_length(), tracing.unit), (cable, Some(Unit::Micrometre)));
    }
    let two = snt(&[("id='0' channel='1'", &[[0, 0], [90, 0]]), ("id='1' channel='2'", &[[0, 50], [90, 50]])]);
    assert_eq!(members("a.traces", two.as_bytes(), Some(Parts::Members))[1].file, Path::new("a.traces/channel-2"));
}

#[test]
fn fibres_that_run_side_by_side_are_pieces_and_one_fibre_traced_twice_is_two_members() {
    for (apart, count) in [(25, 1), (2, 2)] {
        let text =
            snt(&[("id='0' channel='1'", &[[0, 0], [1800, 0]]), ("id='1' channel='2'", &[[0, apart], [1800, apart]])]);
        assert_eq!(members("a.traces", text.as_bytes(), None).len(), count);
    }
}

#[test]
fn mouselight_keeps_an_apical_dendrite_through_its_forks_and_ends() {
    let node = |(id, parent, structure): (i32, i32, i32)| {
        format!(
            r#"{{"sampleNumber":{id},"parentNumber":{parent},"x":{id},"y":0,"z":0,"structureIdentifier":{structure}}}"#
        )
    };
    let nodes = [(1, -1, 1), (2, 1, 4), (3, 2, 6), (4, 1, 3), (5, 4, 6)].map(node).join(",");
    let kinds = nodes_of("a.json", &format!(r#"{{"neuron":{{"idString":"A","dendrite":[{nodes}]}}}}"#)).into_iter();
    assert_eq!(Vec::from_iter(kinds.map(|node| node.kind.0)), [1, 4, 4, 3, 3]);
}
