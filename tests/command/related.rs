//! Copies and versions of one tracing, the order of the arguments, and a tolerance that holds.

use crate::support::{Lab, assert_close, column};

const THREE: &str = "cell/tracer-1.swc cell/tracer-2.swc cell/tracer-3.swc";

#[test]
fn a_copy_is_named_and_changes_nothing_but_the_split_of_its_vote() {
    let lab = Lab::with_cell("--members 3 --extra 3");
    let alone = lab.compare(THREE);
    let outcome = || (lab.swc("out/consensus.swc"), lab.choice("tolerance"), lab.choice("soma"));
    let before = outcome();
    lab.write("copy.swc", lab.read("cell/tracer-3.swc") + "# saved again\n");
    let warnings = lab.ok(&format!("compare {THREE} copy.swc cell/../cell/tracer-1.swc -o out")).err;
    let together = lab.table("out/members.csv");
    assert!(warnings.contains("copy.swc: is a copy of cell/tracer-3.swc"), "{warnings}");
    assert_eq!((together.len(), together[3].text("related_to")), (4, "cell/tracer-3.swc"));
    assert_eq!((column(&together[..3], "score"), outcome()), (column(&alone, "score"), before));
    assert_close(&column(&together[2..], "vote"), &[alone[2].number("vote") / 2.0; 2], 1e-9);
}

#[test]
fn versions_of_one_tracing_cannot_outvote_the_others() {
    let lab = Lab::with_cell("--members 3 --extra 3");
    let alone = lab.compare(THREE);
    let (cable, tolerance) = (lab.swc("out/consensus.swc").cable_length(), lab.choice("tolerance"));
    lab.edited("cell/tracer-3.swc", "shorter.swc", |nodes| nodes.truncate(nodes.len() - 20));
    lab.moved("shorter.swc", "rounded.swc", |position| position.map(|along| (along * 100.0).round() / 100.0));
    let together = lab.compare(&format!("{THREE} shorter.swc rounded.swc"));
    assert_close(&column(&together[..3], "score"), &column(&alone, "score"), 0.015);
    assert_close(&[lab.swc("out/consensus.swc").cable_length() / cable], &[1.0], 0.01);
    assert_close(&[lab.choice("tolerance").as_f64().unwrap()], &[tolerance.as_f64().unwrap()], 0.1);
    assert_close(&[column(&together[2..], "vote").iter().sum()], &[alone[2].number("vote")], 0.02);
    assert_eq!(lab.choice("relatives").as_array().unwrap().len(), 2);

    let warnings = lab.ok("compare cell/tracer-3.swc shorter.swc rounded.swc -o out").err;
    assert!(warnings.contains("all files stem from one tracing"), "{warnings}");
    assert!(column(&lab.table("out/members.csv"), "score").iter().all(|&score| score > 0.95));
    // Against one other tracing, having company does not win.
    let scores = column(&lab.compare("cell/tracer-2.swc cell/tracer-3.swc shorter.swc"), "score");
    assert!(scores[2] <= scores[0] + 0.01 && (scores[1] - scores[0]).abs() < 0.01, "{scores:?}");
}

#[test]
fn the_order_of_the_arguments_changes_nothing() {
    let lab = Lab::with_cell("--members 7 --tips 25 --missing 0 --extra 0");
    let mut files: Vec<_> = (1..=7).map(|member| format!("cell/tracer-{member}.swc")).collect();
    for method in ["robust", "paper"] {
        let [forward, backward] = [(); 2].map(|()| {
            let mut members = lab.compare(&format!("{} --method {method}", files.join(" ")));
            members.sort_by(|a, b| a.text("file").cmp(b.text("file")));
            files.reverse();
            (members, lab.read("out/center.json"))
        });
        assert_eq!(forward, backward);
    }
}

#[test]
fn tracings_on_a_pixel_grid_agree_and_are_not_called_related() {
    let lab = Lab::with_cell("--members 1 --tips 15");
    for member in 1..=3 {
        lab.jittered("cell/truth/gold.swc", "noisy.swc", 0.3, member);
        lab.moved("noisy.swc", &format!("pixels/{member}.swc"), |position| position.map(f64::round));
    }
    let members = lab.compare("pixels");
    assert!(members.iter().all(|member| member.number("score") > 0.97 && member.text("related_to").is_empty()));
    assert!(lab.table("out/hotspots.csv").is_empty(), "{}", lab.choice("tolerance"));
}
