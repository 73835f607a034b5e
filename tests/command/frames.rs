//! Files that lie in another frame, and those that are only offset.

use crate::support::{Lab, assert_close, assert_says, column};

type Move = fn([f64; 3]) -> [f64; 3];

/// Each way to misplace a file, and the words for what undoes it.
const MOVES: [(Move, &str); 5] = [
    (|[x, y, z]| [x + 300.0, y - 80.0, z + 8.0], ": shift by -"),
    (|[x, y, z]| [x, 160.0 - y, z], ": flip y, then shift by 0, 160, 0"),
    (|[x, y, z]| [y, x, z], ": swap x and y"),
    (|[x, y, z]| [x, y, z / 3.0], ": scale x, y, z by "),
    (|position| position.map(|along| along * 1000.0), ": scale by "),
];

#[test]
fn the_transform_that_fits_is_applied_and_named_unless_no_align_leaves_it() {
    let lab = Lab::with_cell("--members 4 --tips 30");
    let scores = column(&lab.compare("cell --tolerance 3"), "score");
    lab.write("original.swc", lab.read("cell/tracer-2.swc"));
    for (change, words) in MOVES {
        lab.moved("original.swc", "cell/tracer-2.swc", change);
        let warnings = lab.ok("compare cell --no-align -o out").err;
        assert_says(&warnings, "tracer-2.swc: lies in another frame than");
        assert_says(&warnings, words);
        assert_eq!(lab.choice("frames")[0]["applied"], false);
        assert!(arborage::report::reopen(&lab.path("out")).unwrap().unwrap().options.no_align);

        assert_close(&column(&lab.compare("cell --tolerance 3"), "score"), &scores, 0.01);
        let page = lab.read("out/report.html");
        assert_says(&page[..page.find("<details").unwrap()], "lies in another frame, and was moved");
        let (frames, moved) = (lab.choice("frames"), change([20.0, -30.0, 10.0]));
        let undone = [0, 1, 2].map(|axis| {
            let old = "xyz".find(frames[0]["axes"][axis].as_str().unwrap()).unwrap();
            frames[0]["scale"][axis].as_f64().unwrap() * moved[old] + frames[0]["shift"][axis].as_f64().unwrap()
        });
        assert_close(&undone, &[20.0, -30.0, 10.0], 0.5);
        assert_eq!(frames.as_array().unwrap().len(), 1);
    }
}

#[test]
fn a_small_offset_is_the_tracings_own_error_unless_align_forgives_it() {
    let lab = Lab::with_cell("--members 1 --tips 30");
    let scored = |shift: f64, flags: &str| {
        lab.moved("cell/truth/gold.swc", "shifted.swc", |position| position.map(|along| along + shift));
        let finished = lab.ok(&format!("score shifted.swc --gold cell/truth/gold.swc --tolerance 2 --csv {flags}"));
        (crate::support::rows(&finished.out)[0].number("gold_f1"), finished.err)
    };
    let (f1, warnings) = scored(2.0, "");
    assert!(f1 < 0.5 && !warnings.contains("frame"), "{f1}: {warnings}");
    let (f1, warnings) = scored(8.0, "");
    assert!(f1 < 0.3, "{f1}");
    assert_says(&warnings, "which counts as its error");
    assert_close(&[scored(8.0, "--align").0], &[1.0], 0.01);
}

#[test]
fn either_of_a_pair_and_the_gold_file_are_named_too() {
    let lab = Lab::with_cell("--members 3 --tips 30");
    let gold = column(&lab.compare("cell --gold cell/truth/gold.swc"), "gold_score");
    for (change, _) in MOVES {
        lab.moved("cell/tracer-2.swc", "other.swc", change);
        assert_says(&lab.ok("compare cell/tracer-1.swc other.swc --no-align -o out").err, "This would fit it");
        assert!(column(&lab.table("out/members.csv"), "score")[0] < 0.5, "the tolerance must not grow to hide it");

        lab.moved("cell/truth/gold.swc", "gold.swc", change);
        assert!(lab.ok("compare cell --gold gold.swc -o out").err.contains("gold.swc: lies in another frame"));
        assert_close(&column(&lab.table("out/members.csv"), "gold_score"), &gold, 0.02);
    }
}

#[test]
fn no_transform_is_offered_for_another_cell() {
    let lab = Lab::with_cell("--members 1 --tips 30");
    for seed in 2..8 {
        lab.ok(&format!("simulate -o other --members 1 --tips 30 --seed {seed}"));
        let warnings = lab.ok("compare cell other --align -o out").err;
        assert!(lab.choice("frames")[0].is_null() && warnings.contains("of different cells"), "{warnings}");
    }
}

#[test]
fn a_misplaced_file_has_no_say_in_the_soma() {
    let lab = Lab::with_cell("--members 3 --tips 30");
    // Only the file that is moved marks its root as a soma.
    lab.write("a.swc", lab.read("cell/tracer-1.swc").replace("\n1 1 ", "\n1 3 "));
    lab.moved("cell/tracer-2.swc", "b.swc", |[x, y, z]| [x, 5000.0 - y, z]);
    let warnings = lab.ok("compare a.swc b.swc --pivot a.swc --no-align -o out").err;
    assert!(lab.choice("soma")[1].as_f64().unwrap().abs() < 5.0 && !warnings.contains("lies far"), "{warnings}");
}
