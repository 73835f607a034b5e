//! Questions, answers, the image, exports, and reports that are handed on.

use std::fs;

use arborage::report;

use crate::support::{Lab, Row};

const PAIR: &str = "cell/tracer-5.swc cell/tracer-6.swc";

fn path(row: &Row) -> Vec<[f64; 3]> {
    let point = |words: &str| {
        Vec::from_iter(words.split_whitespace().map(|number| number.parse().unwrap())).try_into().unwrap()
    };
    row.text("path").split(';').map(point).collect()
}

/// As a spreadsheet in much of Europe saves it.
fn sheet(rows: &[(&str, &str)]) -> String {
    rows.iter().fold("\u{feff}Answer;my notes;Path\r\n".to_owned(), |text, (answer, path)| {
        format!("{text}{answer};;\"{path}\"\r\n")
    })
}

/// What the truth says of a path: how far it stays on the true cable, and moves along that no faster than along itself.
fn truthful_reply(gold: &arborage_swc::Morphology, path: &[[f64; 3]]) -> String {
    let nodes = gold.nodes();
    let distance = |a: [f64; 3], b: [f64; 3]| (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt();
    let lineage =
        |node: usize| std::iter::successors(Some(node), |&own| nodes[own].parent.map(|up| up as usize)).take(5);
    let (mut held, mut length): (Vec<usize>, f64) = (Vec::new(), 0.0);
    for ends in path.windows(2) {
        let steps = distance(ends[0], ends[1]).ceil();
        for step in 0..steps as usize {
            let point = [0, 1, 2].map(|axis| ends[0][axis] + (ends[1][axis] - ends[0][axis]) * step as f64 / steps);
            let goes_on = |node: &usize| {
                held.is_empty() || held.iter().any(|&old| lineage(old).any(|top| lineage(*node).any(|own| own == top)))
            };
            held =
                (0..nodes.len()).filter(|&node| distance(nodes[node].position, point) < 3.0).filter(goes_on).collect();
            if held.is_empty() {
                return if length > 3.0 { format!("{:.1}", length - 3.0).replace('.', ",") } else { "No".into() };
            }
            length += distance(ends[0], ends[1]) / steps;
        }
    }
    "Yes".into()
}

#[test]
fn truthful_answers_mend_two_tracings_and_raise_the_confidence() {
    let lab = Lab::with_cell("--missing 3 --extra 3 --rewired 2");
    let (gold, flags) = (lab.swc("cell/truth/gold.swc"), format!("{PAIR} --gold cell/truth/gold.swc"));
    let figures = || {
        let consensus = &lab.json("out/summary.json")["consensus"];
        [&consensus["gold"]["gold_score"], &consensus["confidence"]].map(|figure| figure.as_f64().unwrap())
    };
    lab.compare(&flags);
    let (before, mut answers) = (figures(), Vec::new());
    for _ in 0..8 {
        let questions = lab.table("out/questions.csv");
        answers.extend(
            questions.iter().take(4).map(|row| (truthful_reply(&gold, &path(row)), row.text("path").to_owned())),
        );
        lab.write(
            "answers.csv",
            sheet(&Vec::from_iter(answers.iter().map(|(reply, path)| (reply.as_str(), path.as_str())))),
        );
        lab.compare(&format!("{flags} --answers answers.csv"));
    }
    let after = figures();
    assert!(1.0 - after[0] < 0.5 * (1.0 - before[0]) && after[1] > before[1], "{before:?} {after:?}");
    assert!(lab.table("out/consensus-support.csv").iter().any(|row| row.text("confirmed") == "true"));
    assert_eq!(report::reopen(&lab.path("out")).unwrap().unwrap().options.answers.len(), answers.len());
}

#[test]
fn a_length_is_in_the_files_coordinates_whatever_the_scale() {
    let lab = Lab::new();
    for (name, z) in [("a", 0.0), ("b", 0.1)] {
        lab.write(&format!("{name}.swc"), format!("1 1 0 0 {z} 1 -1\n2 3 40 0 {z} 1 1\n3 3 40 {z} 10 1 2\n"));
    }
    lab.write("answers.csv", "path,answer\n30 0 0;40 0 0;40 0 10,15\n");
    lab.compare("a.swc b.swc --scale 1,1,4 --tolerance 1 --answers answers.csv");
    let consensus = lab.swc("out/consensus.swc");
    let attached =
        consensus.nodes().iter().enumerate().take_while(|(index, node)| *index == 0 || node.parent.is_some());
    let highest = attached.map(|(_, node)| node.position[2]).fold(0.0, f64::max);
    assert!((highest - 5.0).abs() < 0.6, "{highest}");
}

#[test]
fn bad_rows_are_named_with_their_lines_and_filled_in_questions_are_never_replaced() {
    let lab = Lab::with_cell("");
    lab.compare(PAIR);
    let own = lab.table("out/questions.csv")[0].text("path").to_owned();
    lab.write("bad.csv", sheet(&[("maybe", &own), ("", "ignored"), ("yes", "1 2;3")]));
    let errors = lab.fails(&format!("compare {PAIR} --answers bad.csv -o out"), 1);
    assert!(errors.contains("bad.csv:2: the answer is \"maybe\"") && errors.contains("bad.csv:4: point 1"), "{errors}");
    lab.write("odd.csv", sheet(&[("yes", &own), ("no", &own), ("yes", "900 0 0;950 0 0")]));
    let warnings = lab.ok(&format!("compare {PAIR} --answers odd.csv -o out")).err;
    assert!(
        warnings.contains("odd.csv:3: not applied: it contradicts line 2")
            && warnings.contains("odd.csv:4: not applied: its path matches no cable"),
        "{warnings}"
    );

    lab.write("out/questions.csv", sheet(&[("yes", &own)]));
    assert!(lab.fails(&format!("compare {PAIR} -o out"), 1).contains("it holds answers"));
    assert_eq!(report::read_answers(&lab.path("out/questions.csv")).unwrap().len(), 1);
}

#[test]
fn a_batch_takes_answers_from_a_folder_or_the_manifest_and_redoes_what_they_change() {
    let lab = Lab::new();
    lab.ok("simulate -o study/n1 --members 3");
    lab.ok("batch study -o results");
    lab.write("study/n1/answers.csv", sheet(&[("yes", lab.table("results/n1/questions.csv")[0].text("path"))]));
    lab.write("manifest.csv", lab.ok("batch study --list").out);
    for (study, results) in [("study", "results"), ("manifest.csv", "listed")] {
        assert!(lab.ok(&format!("batch {study} -o {results}")).out.contains("1 computed"));
        assert_eq!(lab.json(&format!("{results}/n1/summary.json"))["review"]["answers"], 1);
    }
}

#[test]
fn the_report_shows_the_image_and_warns_where_the_tracings_miss_it() {
    let lab = Lab::with_cell("--tips 15 --image");
    let run = |flags: &str| lab.ok(&format!("compare {PAIR} --image cell/image/stack.tif {flags} -o out")).err;
    assert!(!run("").contains("bright") && lab.choice("voxel_size") == serde_json::json!([1.0, 1.0, 2.0]));
    assert!(lab.read("out/report.html").matches("class=\"dark\"><image").count() >= 3);
    assert!(run("--voxel-size 1.3,1.3,2").contains("do not lie on the bright parts"));
    assert!(run("--voxel-size 0.1,0.1,0.1").contains("of the cable lies outside it"));
    // The same tracings in voxels.
    for name in ["5", "6"] {
        let file = format!("cell/tracer-{name}.swc");
        lab.moved(&file, &file, |[x, y, z]| [x, y, z / 2.0]);
    }
    assert!(!run("").contains("bright") && lab.choice("voxel_size") == serde_json::json!([1.0, 1.0, 1.0]));

    let whole = fs::read(lab.path("cell/image/stack.tif")).unwrap();
    lab.write("half.tif", &whole[..whole.len() / 2]);
    for (image, cause) in [
        ("half.tif", "half.tif: is cut short"),
        ("cell/tracer-1.swc", "is not a sound TIFF"),
        ("cell", "holds no .tif"),
    ] {
        let error = lab.fails(&format!("compare {PAIR} --image {image} -o out"), 1);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn each_editor_gets_the_first_question_in_its_own_frame() {
    let lab = Lab::with_cell("--tips 15 --image");
    fs::rename(lab.path("cell/tracer-6.swc"), lab.path("cell/=a,\"<b>.swc")).unwrap();
    lab.compare("cell --voxel-size 1,1,2 --export vaa3d,snt,horta,webknossos,napari");
    let questions = lab.table("out/questions.csv");
    let [x, y, z] = ["x", "y", "z"].map(|axis| questions[0].number(axis));
    let near = |found: [f64; 3], expected: [f64; 3]| crate::support::assert_close(&found, &expected, 1e-5);
    for (ending, width, first, expected) in
        [("marker", 10, 0, [x + 1.0, y + 1.0, z / 2.0 + 1.0]), ("apo", 18, 4, [z / 2.0, x, y])]
    {
        let text =
            lab.read(&format!("out/export/questions.{ending}")) + &lab.read(&format!("out/export/hotspots.{ending}"));
        let rows = Vec::from_iter(
            text.lines().filter(|line| !line.starts_with('#')).map(|line| Vec::from_iter(line.split(','))),
        );
        assert!(rows.len() > questions.len() && rows.iter().all(|row| row.len() == width));
        near([0, 1, 2].map(|field| rows[0][first + field].parse().unwrap()), expected);
    }
    near(["X", "Y", "Z"].map(|axis| lab.table("out/export/questions-snt.csv")[0].number(axis)), [x, y, z]);
    near(
        ["axis-0", "axis-1", "axis-2"].map(|axis| lab.table("out/export/questions-napari.csv")[0].number(axis)),
        [z / 2.0, y, x],
    );
    for list in ["questions", "hotspots"] {
        let nodes = lab.swc(&format!("out/export/{list}-horta.swc"));
        for note in lab.json(&format!("out/export/{list}-horta.json"))["neurons"][0]["notes"].as_array().unwrap() {
            assert!(nodes.nodes().iter().any(|node| (0..3).all(|axis| note[axis] == node.position[axis])), "{note}");
        }
    }
    let nml = lab.read("out/export/questions.nml");
    assert_eq!(
        roxmltree::Document::parse(&nml).unwrap().descendants().filter(|node| node.has_tag_name("comment")).count(),
        questions.len()
    );
    for line in lab.read("out/export/review.ano").lines().filter(|line| !line.starts_with('#')) {
        assert!(lab.path("out/export").join(line.split_once('=').unwrap().1).is_file(), "{line}");
    }
}

#[test]
fn a_report_finds_its_inputs_after_a_move_or_in_itself_and_keeps_its_results_without_them() {
    let lab = Lab::new();
    lab.ok("simulate -o work/cell --tips 15 --image");
    let cell = lab.path("work/cell").display().to_string();
    for (name, flags) in [("plain", ""), ("bundled", "--bundle")] {
        lab.ok(&format!(
            "compare {cell} --image {cell}/image/stack.tif --gold {cell}/truth/gold.swc {flags} -o work/reports/{name}"
        ));
    }
    let finds_all = |folder: &str| {
        let request = report::reopen(&lab.path(folder)).unwrap().unwrap();
        request
            .inputs
            .iter()
            .chain(&request.options.image)
            .chain(&request.options.gold)
            .filter(|file| file.exists())
            .count()
            == 8
    };
    fs::rename(lab.path("work"), lab.path("moved")).unwrap();
    assert!(finds_all("moved/reports/plain"));
    fs::remove_dir_all(lab.path("moved/cell")).unwrap();
    assert!(finds_all("moved/reports/bundled") && !finds_all("moved/reports/plain"));

    let folder = lab.path("moved/reports/plain");
    let stored = report::open_stored(&folder, &report::reopen(&folder).unwrap().unwrap().options).unwrap();
    let rows = lab.table("moved/reports/plain/questions.csv");
    assert_eq!(
        Vec::from_iter(stored.question_rows().map(|row| row.note)),
        Vec::from_iter(rows.iter().map(|row| row.text("note")))
    );
    assert_eq!(
        lab.json("moved/reports/plain/summary.json")["consensus"]["confidence"],
        stored.consensus.unwrap().confidence
    );
}
