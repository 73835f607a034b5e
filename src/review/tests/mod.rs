//! Questions and answers on tracings whose right result is plain. The tolerance is 1.

mod edits;

use rand::RngExt;

use crate::geometry::Point;
use crate::{Analysis, Answer, Ensemble, Options, ProblemKind, Reply, Topic, analyse};

const TRUNK: &str = "1 1 0 0 0 0.1 -1\n2 3 20 0 0 0.1 1\n3 3 60 0 0 0.1 2\n4 3 80 0 0 0.1 3\n";
const BRANCH: &str = "5 3 20 30 0 0.1 2\n";
const OTHER_BRANCH: &str = "6 3 60 -30 0 0.1 3\n";
/// Makes `BRANCH` a small part of the neuron.
const LONG_TAIL: &str = "20 3 400 0 0 0.1 4\n";
/// A bar at y = 20, by its left end and by its right.
const LEFT: &str = "7 3 20 20 0 0.1 2\n8 3 60 20 0 0.1 7\n9 3 60 2 0 0.1 8\n";
const RIGHT: &str = "7 3 60 20 0 0.1 3\n8 3 20 20 0 0.1 7\n9 3 20 2 0 0.1 8\n";

fn answer(path: &[[f64; 2]], reply: Reply) -> Answer {
    Answer::new(path.iter().map(|&[x, y]| Point::new(x, y, 0.0)).collect(), reply)
}

fn options(answers: &[Answer]) -> Options {
    Options { tolerance: Some(1.0), answers: answers.to_vec(), ..Options::default() }
}

/// Each member lies a little higher than the last, so that none is a version of another.
fn ensemble(members: &[&[&str]]) -> Ensemble {
    let mut ensemble = Ensemble::default();
    for (parts, number) in members.iter().zip(0..) {
        let text = parts.concat().replace(" 0 0.1 ", &format!(" {} 0.1 ", 0.1 * f64::from(number)));
        let morphology = arborage_swc::parse(text.as_bytes()).unwrap().morphology;
        ensemble.put_neuron(format!("m{number}"), &morphology, &options(&[])).unwrap();
    }
    ensemble
}

fn review(members: &[&[&str]], answers: &[Answer]) -> Analysis {
    analyse(&ensemble(members), &options(answers), &|_| {}).unwrap()
}

/// The consensus's node within a tolerance of a place.
fn node_at(analysis: &Analysis, x: f64, y: f64) -> Option<usize> {
    let nodes = analysis.consensus.as_ref().unwrap().neuron.nodes();
    nodes.iter().position(|node| (node.position.x - x).hypot(node.position.y - y) < 0.6)
}

fn depth_at(analysis: &Analysis, x: f64, y: f64) -> f64 {
    analysis.consensus.as_ref().unwrap().neuron.depth(node_at(analysis, x, y).unwrap())
}

fn warns(analysis: &Analysis, words: &str) -> bool {
    analysis.warnings.iter().any(|own| own.cause.contains(words))
}

fn about_answers(analysis: &Analysis) -> Vec<&str> {
    analysis.warnings.iter().filter(|own| own.kind == ProblemKind::Answer).map(|own| own.cause.as_str()).collect()
}

#[test]
fn cable_that_one_of_three_has_is_asked_about_and_kept_as_far_as_it_holds() {
    let members: &[&[&str]] = &[&[TRUNK, BRANCH], &[TRUNK], &[TRUNK]];
    let before = review(members, &[]);
    let question = &before.questions[0];
    assert_eq!((question.topic, question.in_consensus, question.traced_by.len()), (Topic::Missing, false, 1));
    assert!(
        (question.position() - Point::new(20.0, 0.0, 0.0)).norm() < 1.5 && question.path[0].x < 19.0,
        "{question:?}"
    );
    assert!(before.describe(question).starts_with("m0 traced this path; m1 and m2 did not."));

    let whole = review(members, &[before.answer(question, Reply::Yes)]);
    let consensus = whole.consensus.as_ref().unwrap();
    assert!(
        consensus.is_confirmed[node_at(&whole, 20.0, 29.0).unwrap()]
            && !consensus.is_confirmed[node_at(&whole, 70.0, 0.0).unwrap()]
    );
    assert!(whole.members[0].rank == 1 && before.members[0].rank == 3);
    assert_eq!(whole.members[0].vote, before.members[0].vote);
    assert!(whole.cable_in_doubt < before.cable_in_doubt / 2.0);

    let half = review(members, &[answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 30.0]], Reply::Until(20.0))]);
    assert!(node_at(&half, 20.0, 14.0).is_some() && node_at(&half, 20.0, 17.0).is_none());
    for reply in [Reply::Yes, Reply::No, Reply::Unsure] {
        let after = review(members, &[before.answer(question, reply)]);
        assert!(after.questions.iter().all(|next| next.topic != Topic::Missing), "{reply}");
        assert_eq!(node_at(&after, 20.0, 15.0).is_some(), reply == Reply::Yes);
    }
}

#[test]
fn of_two_tracings_a_refused_branch_goes_and_its_tracer_falls_behind() {
    let members: &[&[&str]] = &[&[TRUNK, BRANCH], &[TRUNK, OTHER_BRANCH]];
    let before = review(members, &[]);
    assert_eq!(
        Vec::from_iter(before.questions[..2].iter().map(|own| (own.topic, own.in_consensus))),
        [(Topic::Extra, true); 2]
    );
    for (wrong, [x, y]) in [(0, [20.0, 30.0]), (1, [60.0, -30.0])] {
        let after = review(members, &[answer(&[[x - 4.0, 0.0], [x, 0.0], [x, y]], Reply::No)]);
        assert!(
            node_at(&after, x, y / 2.0).is_none()
                && node_at(&after, 80.0 - x, -y / 2.0).is_some()
                && node_at(&after, 79.0, 0.0).is_some()
        );
        assert!(
            after.members[wrong].score / after.members[1 - wrong].score
                < before.members[wrong].score / before.members[1 - wrong].score
        );
    }
}

#[test]
fn a_false_junction_is_cut_and_its_cable_joined_the_rival_way() {
    let members: &[&[&str]] = &[&[TRUNK, LEFT], &[TRUNK, LEFT], &[TRUNK, RIGHT]];
    let before = review(members, &[]);
    let junction = before.questions.iter().find(|own| own.topic == Topic::Junction).unwrap();
    assert_eq!((junction.traced_by.len(), junction.rival_traced_by.len()), (2, 1));
    assert!(junction.rival.iter().any(|point| point.x > 59.0) && (depth_at(&before, 25.0, 20.0) - 45.0).abs() < 2.0);
    let by_the_right = answer(&[[55.0, 0.0], [60.0, 0.0], [60.0, 20.0], [20.0, 20.0]], Reply::Yes);
    for answer in [before.answer_until(junction, junction.doubt as f64), by_the_right] {
        let after = review(members, &[answer]);
        assert!((depth_at(&after, 25.0, 20.0) - 115.0).abs() < 2.0, "{}", depth_at(&after, 25.0, 20.0));
    }
}

#[test]
fn a_break_that_is_marked_a_little_late_still_cuts_the_disputed_link() {
    // Just behind the false link lies a fork, of which a cut at the mark would leave one arm on that link.
    const BY_LEFT: &str =
        "7 3 20 3 0 0.1 2\n8 3 20 20 0 0.1 7\n9 3 60 20 0 0.1 8\n10 3 60 3 0 0.1 9\n11 3 5 9 0 0.1 7\n";
    const BY_RIGHT: &str = "7 3 60 20 0 0.1 3\n8 3 20 20 0 0.1 7\n9 3 20 3 0 0.1 8\n11 3 5 9 0 0.1 9\n";
    let late = answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 20.0]], Reply::Until(8.3));
    let after = review(&[&[TRUNK, BY_LEFT], &[TRUNK, BY_LEFT], &[TRUNK, BY_RIGHT]], &[late]);
    assert!((depth_at(&after, 5.0, 9.0) - 153.0).abs() < 3.0, "{}", depth_at(&after, 5.0, 9.0));
}

#[test]
fn a_stretch_that_two_members_draw_a_little_apart_is_not_doubted() {
    let bulge = |y: f64| format!("5 3 90 {y} 0 0.1 4\n6 3 120 {y} 0 0.1 5\n7 3 130 0 0 0.1 6\n8 3 200 0 0 0.1 7\n");
    let doubts_cable = |y: f64| {
        let analysis = review(&[&[TRUNK, &bulge(0.0)], &[TRUNK, &bulge(y)]], &[]);
        analysis.questions.iter().any(|question| question.topic == Topic::Extra)
    };
    assert!(!doubts_cable(1.6) && doubts_cable(6.0));
}

#[test]
fn a_junction_that_all_members_share_is_tried_at_the_tip_that_comes_near() {
    let cut = answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 20.0]], Reply::Until(5.0));
    let after = review(&[&[TRUNK, LEFT][..]; 3], &[cut]);
    assert!((depth_at(&after, 25.0, 20.0) - 115.0).abs() < 2.0);
    assert!(
        after.questions[0].traced_by.is_empty() && (after.questions[0].position().x - 60.0).abs() < 1.0,
        "{:?}",
        after.questions[0]
    );
}

#[test]
fn a_crossing_taken_for_a_fork_is_mended_between_the_tips_that_face_each_other() {
    // A neurite comes round from x = 60 and crosses the branch at y = 15. All draw its far side as a twig of the branch.
    const CROSSING: &str =
        "5 3 20 15 0 0.1 2\n6 3 20 40 0 0.1 5\n7 3 0 15 0 0.1 5\n8 3 60 15 0 0.1 3\n9 3 25 15 0 0.1 8\n";
    let members = &[&[TRUNK, CROSSING][..]; 3];
    let cut = answer(&[[20.0, 10.0], [20.0, 15.0], [10.0, 15.0]], Reply::Until(5.0));
    let guessed = review(members, std::slice::from_ref(&cut));
    let question = &guessed.questions[0];
    assert!(question.traced_by.is_empty() && question.path.iter().all(|at| (at.y - 15.0).abs() < 0.5), "{question:?}");
    // The path passes over the branch, which a yes must not join it to.
    let confirmed = review(members, &[cut, guessed.answer(question, Reply::Yes)]);
    for analysis in [&guessed, &confirmed] {
        assert!((depth_at(analysis, 5.0, 15.0) - 130.0).abs() < 2.0, "{}", depth_at(analysis, 5.0, 15.0));
        assert!((depth_at(analysis, 20.0, 35.0) - 55.0).abs() < 2.0 && about_answers(analysis).is_empty());
    }
}

#[test]
fn well_supported_cable_behind_a_cut_stays_until_it_is_refused_itself() {
    let members = &[&[TRUNK, LONG_TAIL, BRANCH][..]; 3];
    let cut = answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 30.0]], Reply::Until(5.0));
    let parted = review(members, std::slice::from_ref(&cut));
    let apart = parted.consensus.as_ref().unwrap().neuron.cable_left_out();
    assert!((apart - 29.0).abs() < 2.5 && warns(&parted, "apart from the soma"), "{apart}");
    let question = &parted.questions[0];
    assert!(question.in_consensus && question.path.iter().all(|point| point.y > 3.0), "{question:?}");
    for reply in [Reply::No, Reply::Unsure] {
        let after = review(members, &[cut.clone(), parted.answer(question, reply)]);
        assert!(node_at(&after, 20.0, 28.0).is_none() && !warns(&after, "apart from the soma"), "{reply}");
    }
}

#[test]
fn a_loose_speck_that_all_members_have_is_no_hot_spot() {
    let speck = "30 3 40 40 0 0.1 -1\n31 3 43 40 0 0.1 30\n";
    assert_eq!(review(&[&[TRUNK, speck][..]; 3], &[]).hotspots.len(), 0);
    assert_eq!(review(&[&[TRUNK, speck], &[TRUNK], &[TRUNK]], &[]).hotspots.len(), 1);
}

#[test]
fn weak_cable_behind_a_cut_goes_with_it() {
    let members: &[&[&str]] = &[&[TRUNK, LONG_TAIL, BRANCH], &[TRUNK, LONG_TAIL]];
    let after = review(members, &[answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 30.0]], Reply::No)]);
    assert!(node_at(&after, 20.0, 28.0).is_none() && !warns(&after, "apart from the soma"));
}

#[test]
fn an_answer_changes_nothing_away_from_its_path() {
    // The first member has two branches alone, and that one proves true says nothing of the other.
    let members: &[&[&str]] = &[&[TRUNK, BRANCH, OTHER_BRANCH], &[TRUNK], &[TRUNK]];
    let far = |analysis: &Analysis| {
        let nodes = analysis.consensus.as_ref().unwrap().neuron.nodes().iter();
        Vec::from_iter(nodes.map(|node| node.position).filter(|position| position.x > 25.0))
    };
    for reply in [Reply::Yes, Reply::No] {
        let after = review(members, &[answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 30.0]], reply)]);
        assert_eq!(far(&after), far(&review(members, &[])));
    }
}

#[test]
fn an_answer_that_changes_nothing_leaves_the_confidence() {
    let members: &[&[&str]] = &[&[TRUNK, BRANCH], &[TRUNK, BRANCH], &[TRUNK, OTHER_BRANCH]];
    let confidence = |answers: &[Answer]| review(members, answers).consensus.unwrap().confidence;
    let kept = answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 30.0]], Reply::Yes);
    let left_out = answer(&[[55.0, 0.0], [60.0, 0.0], [60.0, -30.0]], Reply::No);
    let (before, after) = (confidence(&[]), confidence(&[kept, left_out]));
    assert!((after - before).abs() < 1e-3, "{before} {after}");
}

#[test]
fn a_bend_that_all_members_traced_is_asked_about_only_beside_another_neurite() {
    let hairpin = "1 1 0 0 0 0.1 -1\n2 3 60 0 0 0.1 1\n3 3 30 30 0 0.1 2\n4 3 30 200 0 0.1 3\n";
    assert_eq!(review(&[&[hairpin][..]; 3], &[]).questions, []);
    let passing = "5 3 0 -60 0 0.1 1\n6 3 63 -60 0 0.1 5\n7 3 63 60 0 0.1 6\n";
    let questions = review(&[&[hairpin, passing][..]; 3], &[]).questions;
    assert!(questions.len() == 1 && questions[0].rival.iter().any(|point| point.x > 62.0), "{questions:?}");
    assert_eq!((questions[0].traced_by.len(), questions[0].rival_traced_by.len()), (3, 0));
}

#[test]
fn confirmed_cable_that_nothing_else_joins_goes_back_by_a_bridge() {
    let members = &[&[TRUNK, BRANCH][..]; 3];
    let cut = answer(&[[15.0, 0.0], [20.0, 0.0], [20.0, 30.0]], Reply::Until(5.0));
    let parted = review(members, std::slice::from_ref(&cut));
    let after = review(members, &[cut, parted.answer(&parted.questions[0], Reply::Yes)]);
    let neuron = &after.consensus.as_ref().unwrap().neuron;
    assert!(neuron.cable_left_out() == 0.0 && (depth_at(&after, 20.0, 28.0) - 48.0).abs() < 1.0);
    let bridges: Vec<Point> = neuron.nodes().iter().filter(|node| node.bridged).map(|node| node.position).collect();
    assert!(bridges.len() == 1 && (bridges[0] - Point::new(20.0, 1.5, 0.0)).norm() < 2.0, "{bridges:?}");
    assert!(warns(&after, "stays as a bridge") && !warns(&after, "apart from the soma"));
    let crosses = |path: &[Point]| path[0].y < 0.5 && path[path.len() - 1].y > 4.0;
    assert!(!after.questions.iter().any(|own| crosses(&own.path)), "{:?}", after.questions);
}

#[test]
fn one_path_asks_about_doubtful_cable_and_what_may_grow_from_it() {
    const LONGER: &str = "5 3 20 36 0 0.1 2\n";
    let plain: &[&str] = &[TRUNK, LONG_TAIL];
    let members = &[&[TRUNK, LONG_TAIL, LONGER], &[TRUNK, LONG_TAIL, BRANCH], plain, plain, plain];
    let before = review(members, &[]);
    assert!(node_at(&before, 20.0, 25.0).is_some() && node_at(&before, 20.0, 34.0).is_none());
    let path = &before.questions[0].path;
    assert!(path[0].y < 0.5 && path[path.len() - 1].y > 34.0, "{path:?}");
}

#[test]
fn a_piece_that_all_members_leave_apart_is_asked_about() {
    let members = &[&[TRUNK, LONG_TAIL, "5 3 20 40 0 0.1 -1\n6 3 60 40 0 0.1 5\n"][..]; 3];
    let before = review(members, &[]);
    let question = &before.questions[0];
    assert!(question.topic == Topic::Extra && (question.cable_at_stake - 40.0).abs() < 2.0, "{question:?}");
    for (reply, stays) in [(Reply::Yes, true), (Reply::No, false)] {
        assert_eq!(node_at(&review(members, &[before.answer(question, reply)]), 58.0, 40.0).is_some(), stays);
    }
}

#[test]
fn answers_that_cannot_hold_are_named_and_change_nothing() {
    let members: &[&[&str]] = &[&[TRUNK, LEFT], &[TRUNK, LEFT], &[TRUNK, RIGHT]];
    let left = [[15.0, 0.0], [20.0, 0.0], [20.0, 20.0], [50.0, 20.0]];
    let sound = review(members, &[answer(&left, Reply::Yes)]);
    for (other, cause) in [
        (answer(&[[0.0, 50.0], [30.0, 50.0]], Reply::Yes), "answer 2: not applied: its path matches no cable"),
        (answer(&[[20.0, 20.0], [80.0, 0.0]], Reply::Yes), "answer 2: not applied: its path matches no cable"),
        (answer(&left, Reply::Until(15.0)), "answer 2: not applied: it contradicts answer 1"),
    ] {
        let after = review(members, &[answer(&left, Reply::Yes), other]);
        assert!(
            about_answers(&after).len() == 1 && about_answers(&after)[0].starts_with(cause),
            "{:?}",
            after.warnings
        );
        assert_eq!(after.consensus.unwrap().neuron, sound.consensus.as_ref().unwrap().neuron);
    }
    let around = answer(&[[15.0, 0.0], [60.0, 0.0], [60.0, 20.0], [40.0, 20.0]], Reply::Yes);
    assert!(
        about_answers(&review(members, &[answer(&left, Reply::Yes), around]))[0]
            .contains("would close a loop with answer")
    );
}

#[test]
fn two_versions_of_one_tracing_are_reviewed_too() {
    let (mut options, mut ensemble) = (Options { tolerance: Some(1.0), ..Options::default() }, Ensemble::default());
    for (name, branch) in [("ann", BRANCH), ("bo", "6 3 60 -20 0 0.1 3\n")] {
        ensemble
            .put_neuron(name, &arborage_swc::parse([TRUNK, branch].concat().as_bytes()).unwrap().morphology, &options)
            .unwrap();
    }
    let before = analyse(&ensemble, &options, &|_| {}).unwrap();
    assert!(before.members.iter().any(|member| member.kinship.is_some()));
    for question in &before.questions {
        let reply = if question.position().x < 40.0 { Reply::No } else { Reply::Yes };
        options.answers.push(before.answer(question, reply));
    }
    let after = analyse(&ensemble, &options, &|_| {}).unwrap();
    assert!(node_at(&after, 60.0, -19.0).is_some() && node_at(&after, 20.0, 15.0).is_none());
}

#[test]
fn any_replies_end_the_review_and_their_order_changes_nothing() {
    let members: &[&[&str]] =
        &[&[TRUNK, LEFT, OTHER_BRANCH], &[TRUNK, LEFT], &[TRUNK, RIGHT, OTHER_BRANCH], &[TRUNK, BRANCH]];
    for seed in 0..6 {
        let (mut rng, mut answers) = (crate::testing::rng(seed), Vec::<Answer>::new());
        let mut analysis = review(members, &answers);
        while let Some(question) = analysis.questions.first() {
            let next = match rng.random_range(0..4) {
                0 => analysis.answer_until(question, rng.random_range(0.0..question.path.len() as f64 - 1.0)),
                other => analysis.answer(question, [Reply::Yes, Reply::No, Reply::Unsure][other - 1]),
            };
            assert!(
                answers.len() < 40 && answers.iter().all(|known| known.path != next.path),
                "seed {seed}: {next:?} in {answers:?}"
            );
            answers.push(next);
            analysis = review(members, &answers);
        }
        answers.reverse();
        assert_eq!(review(members, &answers).consensus, analysis.consensus, "seed {seed}");
    }
}
