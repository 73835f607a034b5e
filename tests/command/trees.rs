//! Merge trees in JSON, and scalar fields.

use arborage::simulate::{Kind, Recipe};
use arborage::{Ensemble, Options, Route, analyse, interleaving_distance};

use crate::support::{Lab, column, rows};

/// Leaves a, b and c at the given values; a and b merge at `low`, and c joins them at `high`.
fn three_leaves([a, b, c, low, high]: [f64; 5]) -> String {
    let leaf = |id: u8, parent: u8, value: f64, label: char| {
        format!(
            r#"{{"id": {id}, "parent": {parent}, "value": {value}, "labels": ["{label}"], "position": [{id}, {value}]}}"#
        )
    };
    let leaves = [leaf(0, 3, a, 'a'), leaf(1, 3, b, 'b'), leaf(2, 4, c, 'c')].join(",");
    format!(
        r#"{{"version": 1, "vertices": [{leaves}, {{"id": 3, "parent": 4, "value": {low}}}, {{"id": 4, "parent": null, "value": {high}}}]}}"#
    )
}

#[test]
fn a_center_worked_by_hand_takes_midpoints_and_reads_back() {
    let lab = Lab::new();
    for (name, values) in
        [("x", [0.0, 1.0, 0.0, 2.0, 6.0]), ("y", [0.0, 1.0, 0.0, 2.0, 6.0]), ("z", [2.0, 1.0, 3.0, 6.0, 7.0])]
    {
        lab.write(&format!("trees/{name}.json"), three_leaves(values));
    }
    assert_eq!(column(&lab.compare("trees"), "interleaving_distance"), [2.0; 3]);
    let center = lab.table("out/center.csv");
    assert_eq!(
        (column(&center, "value"), column(&center, "y")),
        (vec![6.5, 4.0, 1.0, 1.0, 1.5], vec![6.5, 4.0, 1.0, 1.0, 1.5])
    );

    lab.write("center.json", lab.read("out/center.json"));
    lab.write("expected.json", three_leaves([1.0, 1.0, 1.5, 4.0, 6.5]));
    assert_eq!(column(&lab.compare("expected.json center.json"), "interleaving_distance"), [0.0; 2]);
}

#[test]
fn labels_are_enforced_unless_ignored() {
    let (lab, tree) = (Lab::new(), three_leaves([0.0, 0.0, 0.0, 2.0, 6.0]));
    lab.write("trees/x.json", &tree);
    lab.write("trees/y.json", tree.replace("\"a\"", "\"?\"").replace("\"c\"", "\"a\"").replace("\"?\"", "\"c\""));
    assert_eq!(column(&lab.compare("trees"), "interleaving_distance"), [2.0; 2]);
    assert_eq!(column(&lab.compare("trees --ignore-labels"), "interleaving_distance"), [0.0; 2]);
}

#[test]
fn each_kind_of_agreement_is_matched_its_own_way() {
    for (kind, ways) in [
        ("full-agreement", "given inner"),
        ("partial-agreement", "given greedy hungarian inner"),
        ("disagreement", "greedy hungarian inner pivot"),
    ] {
        let lab = Lab::with_cell(&format!("--kind {kind}"));
        lab.compare("cell");
        let found: std::collections::BTreeSet<_> =
            lab.table("out/vertices.csv").iter().map(|row| row.text("matched_by").to_owned()).collect();
        assert_eq!(Vec::from_iter(found).join(" "), ways);
    }
}

#[test]
fn the_top_suggestion_undoes_a_swap_nine_times_in_ten() {
    let lab = Lab::new();
    let is_undone = |&seed: &u64| {
        let mut recipe = Recipe::default();
        (recipe.kind, recipe.swap, recipe.seed, recipe.tips) =
            (Kind::FullAgreement, true, seed, Some(4 + seed as usize % 12));
        arborage::simulate::write(&recipe, &lab.path("trees")).unwrap();
        let analysis =
            analyse(&Ensemble::read(&[lab.path("trees")], &Options::default()).unwrap(), &Options::default(), &|_| {})
                .unwrap();
        let truth = &lab.table("trees/truth/swap.csv")[0];
        analysis.suggestions.first().is_some_and(|top| {
            let names = top.labels.map(|label| analysis.label_name(label));
            analysis.member(top.member).file.ends_with(truth.text("file"))
                && ["label", "other_label"].iter().all(|name| names.contains(&truth.text(name)))
        })
    };
    let undone = (0..200).filter(is_undone).count();
    println!("{undone} of 200 swaps undone");
    assert!(undone >= 180);
}

#[test]
fn following_a_suggestion_shrinks_the_radius() {
    let lab = Lab::with_cell("--kind full-agreement --swap --seed 2");
    let radius = |flags: &str| {
        column(&lab.compare(&format!("cell {flags}")), "interleaving_distance").into_iter().fold(0.0, f64::max)
    };
    let (before, top) = (radius(""), lab.table("out/suggestions.csv").remove(0));
    let [file, a, b, at_a, at_b] =
        ["file", "label", "other_label", "node_id", "other_node_id"].map(|name| top.text(name));
    lab.write("labels.csv", format!("file,label,node_id\n{file},{a},{at_b}\n{file},{b},{at_a}\n"));
    assert!(radius("--labels labels.csv") < before / 2.0);
}

#[test]
fn a_morph_starts_at_the_member_and_ends_at_the_center() {
    for recipe in ["--kind partial-agreement", "--tips 12"] {
        let lab = Lab::with_cell(recipe);
        let analysis =
            analyse(&Ensemble::read(&[lab.path("cell")], &Options::default()).unwrap(), &Options::default(), &|_| {})
                .unwrap();
        let (member, center) = (&analysis.members[5], analysis.center.shape.labelled());
        let [start, end] = [0.0, 1.0].map(|share| analysis.morph(member.id, share, Route::Geodesic));
        assert_eq!(
            (
                interleaving_distance(&start.labelled, member.shape.labelled()),
                interleaving_distance(&end.labelled, center)
            ),
            (0.0, 0.0)
        );
        assert_eq!(start.consistency, member.consistency);
        let at_end =
            if analysis.is_of_neurons() { member.consistency.clone() } else { vec![1.0; end.consistency.len()] };
        assert_eq!(end.consistency, at_end);
        let slid = analysis.morph(member.id, 0.0, Route::Linear);
        assert_eq!(
            slid.labelled
                .tree()
                .vertices()
                .map(|vertex| slid.labelled.tree().position(vertex).unwrap())
                .collect::<Vec<_>>(),
            member.shape.positions()
        );
    }
}

#[test]
fn fields_have_a_leaf_for_each_pit_and_the_center_has_a_field() {
    let lab = Lab::with_cell("--kind fields --members 3 --tips 7");
    assert_eq!(column(&lab.compare("cell --prune 0.01"), "tips"), [7.0; 3]);
    let counted = rows(&lab.ok("check --csv out/center-field.npy out/center.json").out);
    assert_eq!(column(&counted, "tips"), [7.0; 2]);

    let values = || {
        let mut values = column(&lab.table("out/center.csv"), "value");
        values.sort_by(f64::total_cmp);
        values
    };
    let center = values();
    std::fs::copy(lab.path("out/center-field.npy"), lab.path("made.npy")).unwrap();
    lab.compare("made.npy");
    assert_eq!(values(), center);
}

#[test]
fn neurons_and_trees_do_not_mix() {
    let lab = Lab::with_cell("--tips 4");
    lab.write("tree.json", three_leaves([0.0, 0.0, 0.0, 1.0, 2.0]));
    assert!(lab.fails("compare cell tree.json -o out", 1).contains("tree.json: cannot be compared with"));
    assert!(lab.ok("compare tree.json --soma 1,2,3 -o out").err.contains("--soma: no effect"));
}
