//! What users have stored must keep opening. The files in `tests/stored` were written by released versions, and never change.

use arborage::{Answer, Ensemble, MatchedBy, Method, Reply, Worklist, analyse, report};

use crate::support::{Lab, assert_close, column, in_project, rows};

#[test]
fn a_stored_report_opens_where_it_now_lies_and_gives_the_same_distances() {
    let folder = in_project("tests/stored/format-1/report");
    let request = report::reopen(&folder).unwrap().unwrap();
    assert_eq!(
        (request.options.delta, request.options.method, request.options.corrections.len()),
        (Some(0.2), Some(Method::Paper), 1)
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

#[test]
fn a_stored_study_is_redone_in_place_and_keeps_every_column() {
    for stored in ["format-1/neurons", "version-0.2", "version-0.3"] {
        let lab = Lab::new();
        lab.copy_in(&in_project("tests/stored").join(stored), "");
        let before = ["results", "results/first", "results/second"].map(|folder| (folder, lab.contents(folder)));
        assert!(lab.ok("batch study -o results").out.contains("2 computed"));
        for (folder, files) in before {
            for (name, bytes) in files {
                // `ranking.csv` and `contrasts.csv` have their figures, and an outdated table must not stay beside those.
                if ["leaderboard.csv", "differences.csv"].contains(&name.as_str()) {
                    assert!(!lab.path(folder).join(&name).exists(), "{name}");
                    continue;
                }
                let now = lab.read(&format!("{folder}/{name}"));
                let old_header = String::from_utf8(bytes).unwrap().lines().next().unwrap().to_owned();
                // There is one consistency now.
                let old_header =
                    old_header.replace(",mean_consensus_consistency", "").replace(",consensus_consistency", "");
                assert!(!name.ends_with(".csv") || now.starts_with(&old_header), "{folder}/{name}");
            }
        }
    }
}

#[test]
fn a_bundle_and_the_answers_of_version_0_2_give_the_neuron_that_they_gave() {
    let lab = Lab::new();
    lab.copy_in(&in_project("tests/stored/version-0.2/bundled"), "out");
    let cable = lab.json("out/summary.json")["consensus"]["cable_length"].as_f64().unwrap();
    let request = report::reopen(&lab.path("out")).unwrap().unwrap();
    let analysis =
        analyse(&Ensemble::read(&request.inputs, &request.options).unwrap(), &request.options, &|_| {}).unwrap();
    assert!(analysis.image_vote == Some(arborage::ImageVote::Off) && analysis.gold.is_some());
    assert_close(&[analysis.consensus.unwrap().neuron.cable_length()], &[cable], 0.01 * cable);

    let file = in_project("tests/stored/version-0.2/answers.csv");
    let replies = |answers: &[Answer]| Vec::from_iter(answers.iter().map(|answer| answer.reply));
    let expected = [Reply::Yes, Reply::No, Reply::Until(20.5), Reply::Unsure];
    assert_eq!([replies(&report::read_answers(&file).unwrap()), replies(&request.options.answers)], [expected; 2]);
    assert!(report::can_rewrite_answers(&file));

    // Such a report has no digests, and its answers only in its summary.
    let questions = lab.read("out/questions.csv");
    for edited in [questions.replacen("false,,", "false,yes,", 1), questions.replacen("rival", "rival,mine", 1)] {
        lab.write("out/questions.csv", edited);
        assert!(lab.fails("compare out/inputs/members -o out", 1).contains("would be lost"));
    }
    lab.write("out/questions.csv", questions);
    lab.compare("out/inputs/members");
    assert_eq!(replies(&report::read_answers(&lab.path("out/earlier/1/answers.csv")).unwrap()), expected);
    assert!(lab.path("out/inputs/image/stack.tif").exists() && lab.path("out/inputs/gold/gold.swc").exists());
}

#[test]
fn a_report_of_version_0_3_opens_with_its_edits_and_its_moved_label() {
    let lab = Lab::new();
    lab.copy_in(&in_project("tests/stored/version-0.3"), "");
    let request = report::reopen(&lab.path("report")).unwrap().unwrap();
    let replies = Vec::from_iter(request.options.answers.iter().map(|answer| answer.reply));
    assert_eq!(replies, [Reply::Yes, Reply::Delete, Reply::Draw]);

    let ensemble = Ensemble::read(&request.inputs, &request.options).unwrap();
    let analysis = analyse(&ensemble, &request.options, &|_| {}).unwrap();
    let cable = lab.json("report/summary.json")["consensus"]["cable_length"].as_f64().unwrap();
    assert_close(&[analysis.consensus.as_ref().unwrap().neuron.cable_length()], &[cable], 0.01 * cable);
    let rows = analysis.members.iter().flat_map(|member| analysis.vertex_rows(member.id));
    let moved = rows.filter(|row| row.matched_by == MatchedBy::Corrected);
    assert_eq!(Vec::from_iter(moved.map(|row| (row.label, row.node_id.0))), [("t2", 166)]);
}

#[test]
fn a_label_file_of_version_0_3_applies_and_its_report_is_replaced() {
    let lab = Lab::new();
    lab.copy_in(&in_project("tests/stored/version-0.3"), "");
    assert!(lab.ok("compare study/first --labels labels.csv -o report").out.contains("3 answers"));
    let mut moved = lab.table("report/vertices.csv");
    moved.retain(|row| row.text("matched_by") == "corrected");
    assert_eq!(Vec::from_iter(moved.iter().map(|row| (row.text("label"), row.text("node_id")))), [("t2", "166")]);
}

#[test]
fn a_study_of_version_0_3_keeps_its_marks_and_its_verdict() {
    let lab = Lab::new();
    lab.copy_in(&in_project("tests/stored/version-0.3"), "");
    let marked = || {
        let list = Worklist::open(&lab.path("results"), &Ok, &|_, _, _| {}, &Default::default()).unwrap();
        Vec::from_iter(list.neurons.into_iter().filter(|neuron| neuron.is_done()).map(|neuron| neuron.name))
    };
    assert_eq!(marked(), ["first"]);
    let verdict = lab.json("results/verdict.json");
    lab.ok("batch study -o results");
    assert_eq!(marked(), ["first"]);
    assert_eq!(lab.json("results/verdict.json")["sentences"][0], verdict["sentences"][0]);
    assert_eq!(lab.json("results/first/summary.json")["review"]["answers"], 3);
}
