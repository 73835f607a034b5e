//! Edits are exact, with one member and with several.

use super::*;

/// Runs `check` on the edited consensus of one member that has `parts`, and on that of three.
fn edited(parts: &[&str], edits: &[Answer], check: impl Fn(&Analysis)) {
    for count in [1, 3] {
        let analysis = review(&vec![parts; count], edits);
        assert_eq!(about_answers(&analysis), [""; 0]);
        check(&analysis);
    }
}

fn has_cable(analysis: &Analysis, length: f64) -> bool {
    (analysis.consensus.as_ref().unwrap().neuron.cable_length() - length).abs() < 1.0
}

#[test]
fn a_drawn_path_is_the_neurons_though_no_member_traced_it() {
    edited(&[TRUNK], &[answer(&[[30.0, 0.0], [40.0, 0.0], [40.0, 25.0]], Reply::Draw)], |analysis| {
        assert!(has_cable(analysis, 105.0) && (depth_at(analysis, 40.0, 25.0) - 65.0).abs() < 0.6);
        assert!(analysis.consensus.as_ref().unwrap().is_confirmed[node_at(analysis, 40.0, 20.0).unwrap()]);
    });
}

#[test]
fn cable_on_which_a_drawn_path_ends_hangs_from_it() {
    let bar = "7 3 20 20 0 0.1 2\n8 3 60 20 0 0.1 7\n";
    edited(&[TRUNK, bar], &[answer(&[[0.0, 0.0], [0.0, 20.0], [20.0, 20.0]], Reply::Draw)], |analysis| {
        assert!(has_cable(analysis, 160.0) && node_at(analysis, 20.0, 10.0).is_none());
        assert!((depth_at(analysis, 60.0, 20.0) - 80.0).abs() < 1.0);
    });
}

#[test]
fn deleted_cable_goes_with_all_that_hangs_from_it_and_is_not_asked_about() {
    let forked = "5 3 20 30 0 0.1 2\n6 3 10 40 0 0.1 5\n7 3 30 40 0 0.1 5\n";
    for (path, left) in [([[20.0, 0.0], [20.0, 5.0]], 80.0), ([[20.0, 15.0], [20.0, 10.0]], 90.0)] {
        edited(&[TRUNK, forked], &[answer(&path, Reply::Delete)], |analysis| {
            assert!(has_cable(analysis, left), "{:?}", analysis.consensus.as_ref().unwrap().neuron.cable_length());
            assert_eq!(analysis.questions, []);
        });
    }
}

#[test]
fn the_soma_is_where_the_last_edit_puts_it() {
    let edits = [answer(&[[20.0, 30.0]], Reply::Soma), answer(&[[60.0, 0.0]], Reply::Soma)];
    edited(&[TRUNK, BRANCH], &edits, |analysis| {
        assert_eq!(analysis.consensus.as_ref().unwrap().neuron.nodes()[0].position, Point::new(60.0, 0.0, 0.0));
        assert!(has_cable(analysis, 110.0) && (depth_at(analysis, 20.0, 30.0) - 70.0).abs() < 1.0);
    });
}

#[test]
fn edits_apply_in_order() {
    let [draw, delete] = [Reply::Draw, Reply::Delete].map(|reply| answer(&[[20.0, 0.0], [20.0, 30.0]], reply));
    edited(&[TRUNK], &[draw.clone(), delete.clone()], |analysis| assert!(has_cable(analysis, 80.0)));
    edited(&[TRUNK, BRANCH], &[delete, draw], |analysis| assert!(has_cable(analysis, 110.0)));
}

#[test]
fn an_edit_that_does_not_fit_is_named_and_changes_nothing() {
    let members = &[&[TRUNK, BRANCH][..]; 3];
    for (path, reply, cause) in [
        ([[50.0, 20.0], [50.0, 40.0]], Reply::Draw, "must start on the neuron"),
        ([[20.0, 30.0], [10.0, 0.0]], Reply::Draw, "would close a loop"),
        ([[20.0, 30.0], [60.0, 0.0]], Reply::Delete, "must run along the neuron"),
    ] {
        let after = review(members, &[answer(&path, reply)]);
        assert!(about_answers(&after).concat().contains(cause), "{:?}", after.warnings);
        assert_eq!(after.consensus, review(members, &[]).consensus);
    }
}

#[test]
fn an_analyser_gives_what_a_new_analysis_does_as_answers_edits_and_options_change() {
    let (ensemble, mut options) =
        (ensemble(&[&[TRUNK, LEFT], &[TRUNK, LEFT, OTHER_BRANCH], &[TRUNK, RIGHT]]), options(&[]));
    let analyser = crate::Analyser::default();
    let changes: [fn(&mut Options); 6] = [
        |_| {},
        |options| options.answers.push(answer(&[[55.0, 0.0], [60.0, 0.0], [60.0, -30.0]], Reply::Yes)),
        |options| options.answers.push(answer(&[[70.0, 0.0], [70.0, 9.0]], Reply::Draw)),
        |options| options.answers.push(answer(&[[80.0, 0.0]], Reply::Soma)),
        |options| options.tolerance = Some(2.0),
        |options| options.answers.clear(),
    ];
    for change in changes {
        change(&mut options);
        let kept = analyser.analyse(&ensemble, &options, &|_| {}, &crate::Cancellation::default()).unwrap();
        let new = analyse(&ensemble, &options, &|_| {}).unwrap();
        assert_eq!((kept.consensus, kept.questions), (new.consensus, new.questions));
    }
}
