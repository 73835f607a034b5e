//! Files that lie in another frame, and `--align`.

use crate::support::{Lab, assert_close, column};

type Move = fn([f64; 3]) -> [f64; 3];

/// Each way to misplace a file, and the words for what undoes it.
const MOVES: [(Move, &str); 5] = [
    (|[x, y, z]| [x + 8.0, y - 8.0, z + 8.0], "it: shift by -"),
    (|[x, y, z]| [x, 160.0 - y, z], "it: flip y, then shift by 0, 160, 0"),
    (|[x, y, z]| [y, x, z], "it: swap x and y"),
    (|[x, y, z]| [x, y, z / 3.0], "it: scale x, y, z by "),
    (|position| position.map(|along| along * 1000.0), "it: scale by "),
];

#[test]
fn the_transform_that_fits_is_named_and_align_applies_it() {
    let lab = Lab::with_cell("--members 4 --tips 30");
    let scores = column(&lab.compare("cell --tolerance 3"), "score");
    lab.write("original.swc", lab.read("cell/tracer-2.swc"));
    for (change, words) in MOVES {
        lab.moved("original.swc", "cell/tracer-2.swc", change);
        let warnings = lab.ok("compare cell -o out").err;
        assert!(warnings.contains("tracer-2.swc: lies in another frame") && warnings.contains(words), "{warnings}");
        assert_eq!(lab.choice("frames")[0]["applied"], false);

        assert_close(&column(&lab.compare("cell --tolerance 3 --align"), "score"), &scores, 0.01);
        let (frames, moved) = (lab.choice("frames"), change([20.0, -30.0, 10.0]));
        let undone = [0, 1, 2].map(|axis| {
            let old = "xyz".find(frames[0]["axes"][axis].as_str().unwrap()).unwrap();
            frames[0]["scale"][axis].as_f64().unwrap() * moved[old] + frames[0]["shift"][axis].as_f64().unwrap()
        });
        assert_close(&undone, &[20.0, -30.0, 10.0], 0.5);
        assert!(
            frames.as_array().unwrap().len() == 1
                && arborage::report::reopen(&lab.path("out")).unwrap().unwrap().options.align
        );
    }
}

#[test]
fn either_of_a_pair_and_the_gold_file_are_named_too() {
    let lab = Lab::with_cell("--members 3 --tips 30");
    let gold = column(&lab.compare("cell --gold cell/truth/gold.swc"), "gold_score");
    for (change, _) in MOVES {
        lab.moved("cell/tracer-2.swc", "other.swc", change);
        assert!(lab.ok("compare cell/tracer-1.swc other.swc -o out").err.contains("--align applies it"));
        assert!(column(&lab.table("out/members.csv"), "score")[0] < 0.5, "the tolerance must not grow to hide it");

        lab.moved("cell/truth/gold.swc", "gold.swc", change);
        assert!(lab.ok("compare cell --gold gold.swc -o out").err.contains("gold.swc: lies in another frame"));
        assert_close(&column(&lab.compare("cell --gold gold.swc --align"), "gold_score"), &gold, 0.02);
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
    let warnings = lab.ok("compare a.swc b.swc --pivot a.swc -o out").err;
    assert!(lab.choice("soma")[1].as_f64().unwrap().abs() < 5.0 && !warnings.contains("lies far"), "{warnings}");
}
