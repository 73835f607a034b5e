//! What the terminal is told: the answer first, on one screen, and every length with its unit.

use crate::support::Lab;

const FOLDER: &str = "a-folder-with-a-long-name/and-another-one-within-it";

#[test]
fn many_tracings_and_warnings_fit_a_screen_and_verbose_has_them_all() {
    let lab = Lab::new();
    lab.ok(&format!("simulate -o {FOLDER} --members 30 --tips 12 --rewired 3"));
    for copied in 1..=9 {
        lab.write(&format!("{FOLDER}/copy-{copied}.swc"), lab.read(&format!("{FOLDER}/tracer-0{copied}.swc")));
    }
    lab.write(&format!("{FOLDER}/unreadable.swc"), "1 1 0 0\n");
    let short = lab.ok(&format!("compare {FOLDER} --skip-bad -o out"));
    let ranks = |printed: &str| -> Vec<usize> {
        printed.lines().filter_map(|line| line.split_whitespace().next()?.parse().ok()).collect()
    };
    assert_eq!(ranks(&short.out), [1, 2, 3, 4, 5, 6, 37, 38, 39]);
    assert!(short.out.lines().count() + short.err.lines().count() <= 40, "{}{}", short.err, short.out);
    assert!(short.err.starts_with("skipped: unreadable.swc") && !short.err.contains(FOLDER), "{}", short.err);
    assert!(short.err.matches("is a copy of").count() == 1 && short.err.contains("and 5 more)"), "{}", short.err);

    let whole = lab.ok(&format!("compare {FOLDER} --skip-bad -o out --verbose"));
    assert_eq!(ranks(&whole.out), Vec::from_iter(1..=39));
    assert_eq!(whole.err.matches(&format!("is a copy of {FOLDER}")).count(), 9);
}

#[test]
fn the_first_line_names_no_winner_that_the_tracings_do_not_show() {
    let lab = Lab::with_cell("--tips 20 --members 6");
    lab.ok("simulate -o other --tips 20 --seed 7");
    lab.write("copy.swc", lab.read("cell/tracer-2.swc"));
    let first_line = |inputs: &str| lab.ok(&format!("compare {inputs} -o out")).out.lines().next().unwrap().to_owned();
    for (inputs, words) in [
        ("cell/tracer-1.swc cell/tracer-5.swc cell/tracer-6.swc", "Tracing to trust: tracer-1. "),
        ("cell/tracer-1.swc cell/tracer-6.swc", "Two tracings cannot outvote each other"),
        ("cell/tracer-2.swc copy.swc", "cannot be told. All stem from one tracing."),
        ("cell/tracer-1.swc other/tracer-2.swc", "cannot be told. They have too little in common."),
        ("cell/tracer-1.swc", "cannot be told. There is only one."),
    ] {
        assert!(first_line(inputs).contains(words), "{inputs}: {}", first_line(inputs));
    }
    assert!(
        lab.read("out/report.html").contains("1 tracing of one neuron")
            && lab.read("out/consensus.swc").contains("of 1 member,")
    );
}

#[test]
fn a_measured_figure_leads_and_overrules_the_expected_one_unless_the_gold_standard_is_in_doubt() {
    let lab = Lab::with_cell("--tips 20 --members 6");
    let unseen = (0..12)
        .map(f64::from)
        .map(|way| format!("{} 3 {} {} 40 1 1\n", 9000.0 + way, 90.0 * way.cos(), 90.0 * way.sin()));
    lab.write("fuller.swc", lab.read("cell/truth/gold.swc") + &String::from_iter(unseen));
    lab.moved("cell/truth/gold.swc", "flipped.swc", |[x, y, z]| [x, 500.0 - y, z]);
    for (gold, words) in [("fuller.swc", "too high here"), ("flipped.swc", "read the warning about the gold standard")]
    {
        let printed = lab.ok(&format!("compare cell --gold {gold} --no-align -o out")).out;
        let (line, measured) = (printed.lines().next().unwrap(), lab.table("out/gold.csv")[0].number("gold_score"));
        assert!(line.starts_with(&format!("The consensus against the gold standard: {measured:.2}.")), "{line}");
        assert!(line.contains(words) && lab.read("out/report.html").contains(words), "{line}");
    }
}

#[test]
fn every_length_has_the_unit_of_the_files_or_the_flag() {
    let lab = Lab::with_cell("--tips 20 --members 3 --missing 4");
    for member in 1..=3 {
        lab.write(
            &format!("nm/{member}.swc"),
            "# Unit: nm\n".to_owned() + &lab.read(&format!("cell/tracer-{member}.swc")),
        );
    }
    let before_cable = regex::Regex::new(r"(\S+) of cable").unwrap();
    for (inputs, unit, in_csv) in [("cell", "units", "units"), ("cell --unit um", "µm", "um"), ("nm", "nm", "nm")] {
        let printed = lab.ok(&format!("compare {inputs} -o out")).out;
        let texts = [(printed, unit), (lab.read("out/report.html"), unit), (lab.read("out/questions.csv"), in_csv)];
        for (text, unit) in &texts {
            let words = Vec::from_iter(before_cable.captures_iter(text).map(|found| found[1].to_owned()));
            assert!(!words.is_empty() && words.iter().all(|word| word == unit), "{inputs}: {words:?}");
        }
        assert!(texts[0].0.contains(&format!("cable ({unit})")) && texts[0].0.contains("--unit") == (unit == "units"));
        assert!(lab.ok(&format!("measure {inputs}")).out.contains(&format!("longest path ({unit})")));
        let scored = lab.ok(&format!("score {inputs} --gold cell/truth/gold.swc")).out;
        assert!(scored.contains(&format!(" {unit} of the gold standard")), "{scored}");
    }
    assert!(lab.ok("check nm/1.swc").out.contains(" nm of cable)"));
}
