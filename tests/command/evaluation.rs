//! What a study says about algorithms.

use crate::support::{Lab, assert_close, assert_says, column, in_project, ranking, rows, rows_where, texts};

pub const VERSIONS: &str = "batch --algorithms old new --gold-folder truth --gold-tolerance 2 -o results";

/// The folders `truth`, `old` and `new`. The new version keeps less of each neuron, and least of the third.
pub fn versions(neurons: usize) -> Lab {
    let lab = Lab::new();
    for neuron in 1..=neurons {
        lab.ok(&format!("simulate -o made --members 1 --tips 12 --seed {neuron}"));
        lab.write(&format!("truth/n{neuron}_gold.swc"), lab.read("made/truth/gold.swc"));
        let (old, new) = (format!("old/n{neuron}.swc"), format!("new/N{neuron}_new.swc"));
        lab.jittered("made/truth/gold.swc", &old, 0.5, 1);
        lab.jittered("made/truth/gold.swc", &new, 0.5, 2);
        lab.edited(&new, &new, |nodes| nodes.truncate(nodes.len() * if neuron == 3 { 55 } else { 70 } / 100));
    }
    lab
}

#[test]
fn the_verdict_is_the_paired_test_on_the_gold_scores_and_decides_the_exit_code() {
    let lab = versions(6);
    let [old, new] = ["old", "new"].map(|version| {
        column(&rows(&lab.ok(&format!("score {version} --gold truth --tolerance 2 --csv")).out)[..6], "gold_score")
    });
    let leads = Vec::from_iter(old.iter().zip(&new).map(|(old, new)| old - new));
    let lead = leads.iter().sum::<f64>() / 6.0;
    let error = (leads.iter().map(|own| (own - lead).powi(2)).sum::<f64>() / 5.0 / 6.0).sqrt();

    let finished = lab.run(&format!("{VERSIONS} --baseline old/ --fail-if-worse"));
    assert_eq!(finished.code, Some(3), "{}", finished.err);
    assert_says(&finished.out, "Against the baseline old, new is behind by");
    assert_says(&finished.err, "it is worse on 6 of 6 neurons (one-sided p = 0.016)");
    let contrast = &rows_where(&lab, "contrasts.csv", "measure", "gold_score")[0];
    assert_eq!((contrast.text("algorithm"), contrast.text("holds")), ("old", "true"));
    // Two of the 64 choices of signs are this one-sided.
    assert_eq!(contrast.number("p_value"), 2.0 / 64.0);
    // With five degrees of freedom, t is 2.5706.
    assert_close(&[contrast.number("difference"), contrast.number("low")], &[lead, lead - 2.5706 * error], 1e-4);
    let worst = &lab.table("results/changes.csv")[0];
    assert_eq!(["neuron", "algorithm", "cause"].map(|name| worst.text(name)), ["n3", "new", "missing"]);
    assert_eq!(lab.json("results/verdict.json")["worse_than_baseline"][0], "new");

    assert!(lab.ok(&format!("{VERSIONS} --baseline new --fail-if-worse")).out.contains("6 up to date"));
    lab.ok(&format!("{VERSIONS} --baseline old"));
    // Here less is better, and precision cannot tell the two apart.
    assert_eq!(lab.run(&format!("{VERSIONS} --baseline old --fail-if-worse --rank-by gold_pds")).code, Some(3));
    assert_eq!(texts(&ranking(&lab, "gold_pds"), "algorithm"), ["old", "new"]);
    lab.ok(&format!("{VERSIONS} --baseline old --fail-if-worse --rank-by gold_precision"));
}

#[test]
fn too_few_neurons_give_no_interval_and_pass_no_check() {
    let lab = versions(1);
    assert_says(&lab.fails(&format!("{VERSIONS} --baseline old --fail-if-worse"), 1), "new was not checked");
    for (file, name) in [("ranking", "low"), ("ranking", "rank_low"), ("bias", "low")] {
        let cells = texts(&lab.table(&format!("results/{file}.csv")), name);
        assert!(!cells.is_empty() && cells.iter().all(String::is_empty), "{file} {name}: {cells:?}");
    }
}

#[test]
fn an_algorithm_alone_or_beside_its_copy_has_only_its_gold_figures() {
    let lab = versions(2);
    lab.copy_in(&lab.path("new"), "same");
    for algorithms in ["new", "new same"] {
        let printed = lab.ok(&format!("batch --algorithms {algorithms} --gold-folder truth -o results")).out;
        assert!(!printed.contains("1.000  "), "{printed}");
        assert!(ranking(&lab, "score").is_empty());
        let scores = lab.table("results/scores.csv");
        assert!(scores.iter().all(|row| row.text("score").is_empty() && row.number("gold_score") < 0.9));
        assert!(ranking(&lab, "gold_score")[0].number("mean") < 0.9);
    }
    assert_eq!(column(&ranking(&lab, "gold_score"), "rank"), [1.0, 1.0]);
    assert!(lab.ok("batch --algorithms new -o results").out.contains("There is no verdict by score"));
    assert!(!lab.path("results/scores.svg").exists(), "the earlier figure must go");
}

#[test]
fn absent_results_are_counted_and_partial_gold_shows_both_rankings() {
    let lab = versions(5);
    lab.ok(VERSIONS);
    for file in ["old/n5.swc", "new/N5_new.swc", "new/N4_new.swc", "truth/n1_gold.swc"] {
        std::fs::remove_file(lab.path(file)).unwrap();
    }
    lab.write("crashed/n2.swc", "");
    let finished = lab.ok(&format!("{} --missing skip", VERSIONS.replace("new", "new crashed")));
    let by_gold = ranking(&lab, "gold_score");
    assert_eq!(texts(&by_gold, "algorithm"), ["old", "new", "crashed"]);
    assert_eq!([column(&by_gold, "count"), column(&by_gold, "no_result")], [[3.0, 2.0, 0.0], [1.0, 2.0, 4.0]]);
    assert_eq!(column(&ranking(&lab, "score"), "count"), [3.0, 3.0, 0.0]);
    for words in ["By gold_score, against the gold standard on 3 of the 5", "By score, ", "of 2 pairs of tracings"] {
        assert!(finished.out.contains(words), "{}", finished.out);
    }
    assert_eq!(rows_where(&lab, "neurons.csv", "neuron", "n5")[0].text("status"), "untraced");
    assert!(
        !lab.path("results/n5").exists() && lab.read("results/warnings.csv").contains("no gold standard has its name")
    );
    assert_eq!(
        texts(&rows_where(&lab, "scores.csv", "algorithm", "old"), "losses_against")[..2],
        ["consensus", "gold"]
    );
}

#[test]
fn a_verdict_that_cannot_be_had_is_refused_before_any_work() {
    let lab = versions(1);
    for (arguments, words) in [
        (format!("{VERSIONS} --baseline newer"), "which are new, old"),
        (format!("{VERSIONS} --rank-by gold_mes"), "only with --metrics mes"),
        (format!("{VERSIONS} --rank-by tips"), "there is no measure"),
        (format!("{VERSIONS} --metrics diadem --rank-by gold_diadem"), "choose a --diadem-preset"),
        ("batch --algorithms old --rank-by gold_f1 -o results".to_owned(), "no neuron has one"),
    ] {
        assert!(lab.fails(&arguments, 2).contains(words), "{arguments}");
    }
    assert!(lab.fails("batch --algorithms old ./old -o results", 1).contains("named twice"));
    assert!(!lab.path("results").exists());
}

#[test]
fn diadem_is_a_finding_only_with_parameters_that_were_chosen() {
    let lab = versions(1);
    assert!(lab.ok(&format!("{VERSIONS} --metrics diadem")).out.contains("DIADEM is not ranked"));
    assert!(ranking(&lab, "gold_diadem").is_empty());
    lab.moved("old/n1.swc", "aside.swc", |[x, y, z]| [x + 2.0, y, z]);
    assert!(lab.ok("score aside.swc --gold truth/n1_gold.swc").out.contains("shown as -"));
    lab.ok(&format!("{VERSIONS} --diadem-preset 5 --rank-by gold_diadem"));
    assert!(ranking(&lab, "gold_diadem")[0].number("mean") > 0.5);
}

#[test]
fn the_sample_study_is_generated_and_each_algorithm_is_told_its_vice() {
    let lab = Lab::new();
    lab.ok("simulate --kind study --members 4 --tips 20 -o study");
    let sample = std::fs::read_to_string(in_project("samples/study/tracer-4/cell-10.swc")).unwrap();
    assert_eq!(lab.read("study/tracer-4/cell-10.swc"), sample);
    let algorithms = [1, 2, 3, 4].map(|number| format!("study/tracer-{number}")).join(" ");
    lab.ok(&format!("batch --algorithms {algorithms} --gold-folder study/truth -o results"));
    let kinds = ["missing", "extra", "rewired", "broken"].map(|kind| format!("loss_{kind}"));
    for (vice, number) in kinds.iter().zip(1..) {
        let own = rows_where(&lab, "losses.csv", "algorithm", &format!("tracer-{number}"));
        assert!(kinds.iter().all(|kind| own[0].number(kind) <= own[0].number(vice)), "{:?}", own[0]);
        for division in ["order", "distance", "part"] {
            let parts = own.iter().filter(|row| row.text("by") == division).map(|row| row.number(vice));
            assert_close(&[parts.sum()], &[own[0].number(vice)], 1e-8);
        }
    }

    // The median of ten, from the files as `measure` sees them.
    let tips = |folder: &str| column(&rows(&lab.ok(&format!("measure study/{folder} --csv")).out), "tips");
    let mut ratios = Vec::from_iter(tips("tracer-1").iter().zip(tips("truth")).map(|(own, gold)| own / gold));
    ratios.sort_by(f64::total_cmp);
    let bias = rows_where(&lab, "bias.csv", "algorithm", "tracer-1").remove(1);
    let expected = [ratios[4].midpoint(ratios[5]), ratios[1], ratios[8]];
    assert_close(&["ratio", "low", "high"].map(|name| bias.number(name)), &expected, 1e-8);

    // These algorithms err far less than real ones, which the study's own gold standards show.
    let cable = rows_where(&lab, "morphometrics.csv", "measure", "cable_length");
    assert!(cable.iter().all(|row| row.text("from_study") == "true" && row.number("high") < 1.3 * row.number("low")));
}

#[test]
fn figures_are_well_formed_whatever_the_names_and_do_not_depend_on_the_threads() {
    let lab = versions(3);
    let row = |neuron: usize, algorithm: &str, file: String| {
        format!("{},{algorithm},{file},truth/n{neuron}_gold.swc\n", ["<i>&", "scores.svg", "=1+1"][neuron - 1])
    };
    let of_neuron =
        |n: usize| row(n, "<script>", format!("old/n{n}.swc")) + &row(n, "a&b'", format!("new/N{n}_new.swc"));
    lab.write("plan.csv", format!("neuron,algorithm,file,gold\n{}", [1, 2, 3].map(of_neuron).concat()));
    lab.ok("batch plan.csv -o results --sholl-step 25 --metrics all");
    lab.ok("batch plan.csv -o again --sholl-step 25 --metrics all --threads 1");
    let files = lab.contents("results");
    assert!(files == lab.contents("again"));
    let figures = Vec::from_iter(files.keys().filter(|name| name.ends_with(".svg")));
    assert_eq!(figures.len(), 7);
    for name in figures {
        let text = lab.read(&format!("results/{name}"));
        let document = roxmltree::Document::parse(&text).unwrap();
        assert!(document.descendants().any(|node| node.text() == Some("a&b'")) && !text.contains("NaN"), "{name}");
    }
    assert!(!lab.read("results/report.html").contains("<script>"));
    assert_eq!(column(&lab.table("results/sholl.csv")[..2], "radius"), [25.0, 50.0]);
}
