//! Units on the way in and out, and an image that lies otherwise than the tracings.

use arborage::{Ensemble, Unit, analyse, report};

use crate::support::{Lab, assert_close, assert_says, column, rows};

/// Writes an SWC file in micrometres again as NML, whose voxels are half a micrometre and have this `scale`.
fn nml(lab: &Lab, from: &str, to: &str, side: f64, unit: &str) {
    let (mut nodes, mut edges, morphology) = (String::new(), String::new(), lab.swc(from));
    for (id, node) in morphology.nodes().iter().enumerate() {
        let [x, y, z] = node.position.map(|along| 2.0 * along);
        nodes += &format!("<node id='{id}' x='{x}' y='{y}' z='{z}'/>");
        edges.extend(node.parent.map(|up| format!("<edge source='{up}' target='{id}'/>")));
    }
    let parameters = format!("<experiment name='block'/><scale x='{side}' y='{side}' z='{side}' {unit}/>");
    lab.write(to, format!("<things><parameters>{parameters}</parameters><thing><nodes>{nodes}</nodes><edges>{edges}</edges></thing></things>"));
}

#[test]
fn files_in_different_units_are_compared_in_one_whatever_their_order() {
    let lab = Lab::with_cell("--members 3 --tips 15");
    let cables = column(&lab.compare("cell"), "cable_length");
    nml(&lab, "cell/tracer-1.swc", "mixed/1.nml", 500.0, "");
    nml(&lab, "cell/tracer-2.swc", "mixed/2.nml", 0.5, "unit='micrometer'");
    lab.moved("cell/tracer-3.swc", "3.swc", |position| position.map(|along| along / 1000.0));
    lab.write("mixed/3.swc", format!("# Unit: mm\n{}", lab.read("3.swc")));
    let warnings = lab.ok("compare mixed -o out").err;
    assert!(
        warnings.contains("1.nml: is in nm, and was converted to um") && !warnings.contains("voxel size"),
        "{warnings}"
    );
    assert_close(&column(&lab.table("out/members.csv"), "cable_length"), &cables, 0.01);
    assert!(lab.choice("unit") == "um" && lab.read("out/consensus.swc").contains("# Unit: um"));
    lab.ok("check mixed --fix -o fixed");
    assert_close(&column(&lab.compare("fixed"), "cable_length"), &cables, 0.01);
    assert_close(
        &column(&lab.compare("mixed --unit nm"), "cable_length"),
        &Vec::from_iter(cables.iter().map(|own| 1e3 * own)),
        10.0,
    );

    let figures = |tracing: &str, gold: &str| {
        let row = rows(&lab.ok(&format!("score {tracing} --gold {gold} --diadem-preset 5 --csv")).out).remove(0);
        ["gold_f1", "gold_esa", "gold_diadem"].map(|name| row.number(name))
    };
    nml(&lab, "cell/tracer-1.swc", "same.nml", 0.5, "unit='micrometer'");
    assert_close(&figures("mixed/1.nml", "mixed/2.nml"), &figures("same.nml", "mixed/2.nml"), 1e-6);
    nml(&lab, "cell/tracer-1.swc", "off.nml", 0.507, "unit='micrometer'");
    assert!(lab.ok("score off.nml --gold same.nml").err.contains("so the same voxels lie apart"));
}

#[test]
fn a_report_of_files_with_a_voxel_size_opens_again_with_the_same_gold_scores() {
    let lab = Lab::with_cell("--members 2 --tips 15");
    for member in [1, 2] {
        nml(&lab, &format!("cell/tracer-{member}.swc"), &format!("in/{member}.nml"), 0.5, "unit='micrometer'");
    }
    let stored = lab.compare("in --gold cell/truth/gold.swc")[0].number("gold_f1");
    let request = report::reopen(&lab.path("out")).unwrap().unwrap();
    let again =
        analyse(&Ensemble::read(&request.inputs, &request.options).unwrap(), &request.options, &|_| {}).unwrap();
    assert!(stored > 0.8 && again.choices.unit == Some(Unit::Micrometre));
    assert_close(&[again.members[0].gold.unwrap().agreement.f1()], &[stored], 1e-8);
}

#[test]
fn tracings_that_count_rows_from_the_bottom_get_the_image_flipped_and_are_exported_as_the_image_is_stored() {
    let lab = Lab::with_cell("--members 3 --tips 15 --image");
    let flags = "--image cell/image/stack.tif --export snt,napari,webknossos,vaa3d";
    lab.compare(&format!("cell {flags}"));
    let first = |file: &str, columns: [&str; 3]| columns.map(|name| lab.table(&format!("out/{file}"))[0].number(name));
    let exported = || {
        [
            first("export/questions-snt.csv", ["X", "Y", "Z"]),
            first("export/questions-napari.csv", ["axis-2", "axis-1", "axis-0"]),
        ]
    };
    let ([x, y, z], upright) = (first("questions.csv", ["x", "y", "z"]), exported());
    assert_close(upright.as_flattened(), &[x, y, z, x, y, z / 2.0], 1e-5);
    assert!(lab.read("out/export/questions.nml").contains(r#"x="1000" y="1000" z="2000" unit="nanometer""#));
    // Vaa3D's tracings must lie with its points, which are voxels.
    let tops = ["consensus.swc", "export/voxels/consensus.swc"]
        .map(|file| lab.swc(&format!("out/{file}")).nodes()[0].position[2]);
    assert_close(&[tops[0] / 2.0], &tops[1..], 1e-5);

    let mut stack =
        tiff::decoder::Decoder::new(std::fs::File::open(lab.path("cell/image/stack.tif")).unwrap()).unwrap();
    let last_row = f64::from(stack.dimensions().unwrap().1 - 1);
    for member in 1..=3 {
        lab.moved(&format!("cell/tracer-{member}.swc"), &format!("flipped/{member}.swc"), |[x, y, z]| {
            [x, last_row - y, z]
        });
    }
    assert_says(&lab.ok(&format!("compare flipped {flags} --no-align -o out")).err, "give --flip-image");
    assert!(!lab.ok(&format!("compare flipped {flags} --flip-image -o out")).err.contains("stack.tif"));
    assert!(report::reopen(&lab.path("out")).unwrap().unwrap().options.flip_image);
    let asked = lab.table("out/members.csv");
    assert_says(&lab.ok(&format!("compare flipped {flags} -o out")).err, "stack.tif: was flipped in y");
    assert_eq!((lab.choice("image_vote"), lab.table("out/members.csv")), ("counted".into(), asked));
    let [x, y, z] = first("questions.csv", ["x", "y", "z"]);
    assert_close(exported().as_flattened(), &[x, last_row - y, z, x, last_row - y, z / 2.0], 1e-5);
    assert!(
        lab.ok(&format!("compare cell {flags} --invert-image -o out")).err.contains("They fit without --invert-image")
    );
}

#[test]
fn the_units_in_other_programs_headers_are_read_and_a_silent_file_gets_the_one_that_fits() {
    let lab = Lab::with_cell("--members 4 --tips 15");
    let cables = column(&lab.compare("cell"), "cable_length");
    let navis = r#"# Meta: {"id": "1", "units": "8 nanometer"}"#;
    let headers = [(navis, 125.0), ("# All positions and radii in µm", 1.0), ("# COORDINATE: mm", 1e-3), ("", 1e3)];
    for (member, (header, factor)) in (1..).zip(headers) {
        lab.moved(&format!("cell/tracer-{member}.swc"), "bare.swc", |position| position.map(|along| along * factor));
        lab.write(&format!("mixed/{member}.swc"), format!("{header}\n{}", lab.read("bare.swc")));
    }
    assert_says(&lab.ok("compare mixed -o out").err, "4.swc: states no unit, but lies on the others in nm");
    assert_close(&column(&lab.table("out/members.csv"), "cable_length"), &cables, 0.01);
    assert_eq!(lab.choice("unit"), "um");
}

#[test]
fn a_study_has_the_unit_of_its_gold_standards() {
    let lab = Lab::new();
    let in_unit = |from: &str, to: &str, unit: &str, factor: f64| {
        lab.moved(from, "bare.swc", |position| position.map(|along| along * factor));
        lab.write(to, format!("# Unit: {unit}\n{}", lab.read("bare.swc")));
    };
    lab.ok("simulate -o made --members 2 --tips 15");
    for (neuron, unit, factor) in [("n1", "um", 1.0), ("n2", "nm", 1e3)] {
        in_unit("made/truth/gold.swc", &format!("study/{neuron}/gold.swc"), "um", 1.0);
        in_unit("made/tracer-2.swc", &format!("study/{neuron}/app.swc"), unit, factor);
    }
    lab.ok("batch study -o results --gold-tolerance 2");
    let scores = lab.table("results/scores.csv");
    for name in ["gold_score", "cable_length"] {
        assert_close(&[scores[1].number(name)], &[scores[0].number(name)], 1e-3);
    }
    assert!(scores[0].number("gold_score") > 0.7, "{:?}", scores[0]);
}

#[test]
fn a_saved_consensus_measures_as_its_report_says() {
    let lab = Lab::with_cell("--members 3 --tips 15");
    // A gap that no member closed is no cable, though the file has an edge there.
    for member in 1..=3 {
        let file = format!("cell/tracer-{member}.swc");
        lab.edited(&file, &file, |nodes| nodes[3].parent = None);
    }
    lab.compare("cell --scale 0.3,0.3,2 --unit um");
    assert_says(&lab.read("out/consensus.swc"), "# Unit: voxels of 0.3 x 0.3 x 2 um");
    let measured = &rows(&lab.ok("measure out/consensus.swc --csv").out)[0];
    let reported = lab.json("out/summary.json")["consensus"]["cable_length"].as_f64().unwrap();
    assert_close(&[measured.number("cable_length")], &[reported], 1e-4 * reported);
    assert_eq!(measured.text("unit"), "um");
}

#[test]
fn answers_survive_a_change_of_unit() {
    let lab = Lab::with_cell("--members 3 --tips 30");
    for member in 1..=3 {
        let tracing = lab.read(&format!("cell/tracer-{member}.swc"));
        lab.write(&format!("stated/{member}.swc"), format!("# Unit: um\n{tracing}"));
    }
    let cable = |flags: &str| {
        lab.compare(&format!("stated {flags}"));
        lab.json("out/summary.json")["consensus"]["cable_length"].as_f64().unwrap()
    };
    let unanswered = cable("");
    let mut answers = "answer,path\n".to_owned();
    for question in lab.table("out/questions.csv") {
        answers += &format!("yes,{}\n", question.text("path"));
    }
    lab.write("yes.csv", answers);
    let answered = cable("--answers yes.csv");
    assert!(answered > 1.01 * unanswered, "{answered} {unanswered}");
    assert_close(&[cable("--answers yes.csv --unit nm") / 1e3], &[answered], 1e-3 * answered);
}
