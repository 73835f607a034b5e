//! What the user's actions do, with no window.

mod fixing;
mod study;

use std::path::Path;

use arborage::simulate::Kind;
use arborage::{Method, Options, Reply, report};

use super::*;
use crate::testing::open;

/// Also goes on from what the last answer did.
fn settle(session: &mut Session) {
    session.settle();
    session.move_on();
}

fn analysis(session: &Session) -> &arborage::Analysis {
    session.desk.document.analysis().unwrap()
}

#[test]
fn members_come_and_go_and_a_bad_file_changes_nothing() {
    let (mut session, folder) = open(Kind::Neurons, "--view side-by-side");
    let file = folder.path().join("cell/tracer-2.swc");
    session.remove(&file);
    settle(&mut session);
    assert_eq!(session.scene.panes.len(), 5);
    session.add(vec![folder.path().join("absent.swc")]);
    settle(&mut session);
    assert!(session.message.clone().unwrap().unwrap_err().contains("absent.swc") && session.scene.panes.len() == 5);
    session.add(vec![file.clone()]);
    for panes in [1, 6] {
        settle(&mut session);
        session.solo(&file);
        settle(&mut session);
        assert_eq!(session.scene.panes.len(), panes);
    }
}

#[test]
fn a_change_of_method_is_analysed_and_leaves_a_view_that_exists() {
    let (mut session, _folder) = open(Kind::Neurons, "--view consensus");
    session.desk.options.method = Some(Method::Paper);
    assert!(session.desk.is_busy());
    settle(&mut session);
    assert_eq!((analysis(&session).choices.method, session.settings.view), (Method::Paper, View::Center));
}

#[test]
fn a_hot_spot_shows_its_member_with_the_camera_on_it() {
    let (mut session, _folder) = open(Kind::Neurons, "");
    session.go_to_hotspot(1);
    session.advance(9.0);
    let (model, spot) = (session.model().unwrap(), analysis(&session).hotspots[1]);
    let (close_up, view) =
        (session.work.close_up.as_ref().unwrap(), egui::Rect::from_min_size(egui::Pos2::ZERO, [800.0, 600.0].into()));
    assert!(
        model.focus(&session.settings).id == spot.member
            && close_up.sentence.contains(&model.analysis.member(spot.member).short_name)
    );
    assert!(view.contains(session.camera.lens(view).project(model.placement.spot(spot.position, 0.0))));
}

#[test]
fn hot_spots_follow_the_chosen_member() {
    let (mut session, _folder) = open(Kind::Neurons, "");
    let (all, third) = (session.hotspots().len(), analysis(&session).ranking().nth(2).unwrap().clone());
    session.focus_on(&third.file);
    session.step_hotspot(1);
    let worst = *analysis(&session).hotspots.iter().find(|spot| spot.member == third.id).unwrap();
    assert_eq!((session.hotspots()[0], session.work.close_up.as_ref().unwrap().position), (worst, worst.position));
    session.show(View::Overlay);
    assert!(session.hotspots().len() == all && session.work.close_up.is_some());
    assert_eq!(session.hotspots()[session.settings.hotspot.unwrap()], worst);
}

#[test]
fn a_question_outlasts_a_change_of_view_and_its_answer_is_shown_before_the_next() {
    let (mut session, _folder) = open(Kind::Neurons, "--review");
    let first = question(&session).unwrap();
    session.show(View::Overlay);
    session.step_focus(1);
    assert_eq!(question(&session).as_ref(), Some(&first));

    let before = analysis(&session).consensus.as_ref().unwrap().neuron.cable_length();
    session.answer(if first.in_consensus { Reply::No } else { Reply::Yes });
    session.settle();
    let [came, went] = session.work.outcome.as_ref().unwrap().change.lengths();
    let grown = analysis(&session).consensus.as_ref().unwrap().neuron.cable_length() - before;
    assert!(grown.abs() > 5.0 && (came - went - grown).abs() < 2.0, "{came} {went} {grown}");
    assert!(question(&session).is_none() && session.work.close_up.as_ref().unwrap().position == first.position());
    session.advance(9.0);
    assert!(question(&session).is_some_and(|next| next != first) && session.settings.view == View::Member);
}

#[test]
fn a_rewired_hot_spot_shows_two_ways_between_the_same_points() {
    let (session, _folder) = open(Kind::Neurons, "");
    let rewired =
        Vec::from_iter(analysis(&session).hotspots.iter().filter(|spot| spot.kind == arborage::ErrorKind::Rewired));
    let tolerance = analysis(&session).choices.tolerance.unwrap();
    assert!(rewired.len() >= 3);
    for spot in rewired {
        let ways = analysis(&session).explain(spot).map(|own| [own.member, own.consensus]).unwrap();
        let [own, other] =
            ways.each_ref().map(|way| way.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum::<f64>());
        let [starts, ends] = [ways[0][0] - ways[1][0], ways[0][ways[0].len() - 1] - ways[1][ways[1].len() - 1]];
        assert!(starts.norm().max(ends.norm()) < tolerance && (own - other).abs() > 4.0 * tolerance, "{own} {other}");
    }
}

fn question(session: &Session) -> Option<arborage::Question> {
    session.question().cloned()
}

#[test]
fn an_answer_is_on_disk_before_it_is_applied_and_can_be_taken_back() {
    let (mut session, folder) = open(Kind::Neurons, "--review");
    let (file, first) = (folder.path().join("cell/answers.csv"), question(&session).unwrap());
    session.skip_question();
    let second = question(&session).unwrap();
    session.answer(Reply::Yes);
    // No question shows yet, so this is about none.
    session.answer(Reply::No);
    assert_eq!(Vec::from_iter(report::read_answers(&file).unwrap().iter().map(|own| own.reply)), [Reply::Yes]);
    settle(&mut session);
    assert!(![first.position(), second.position()].contains(&question(&session).unwrap().position()));
    session.undo_last();
    settle(&mut session);
    assert!(question(&session) == Some(second) && report::read_answers(&file).unwrap().is_empty());
    session.ask_skipped_again();
    assert_eq!(question(&session), Some(first));
    assert!(session.save_consensus(&folder.path().join("cell/tracer-1.swc")).unwrap_err().contains("it is an input"));
}

#[test]
fn a_review_goes_on_from_its_file_and_leaves_a_users_own_sheet_alone() {
    let (mut session, folder) = open(Kind::Neurons, "");
    let [sheet, own] = ["answers.csv", "answers-2.csv"].map(|name| folder.path().join("cell").join(name));
    std::fs::write(&sheet, "path,answer,my notes\n").unwrap();
    report::write_answers(&own, &[analysis(&session).answer(&analysis(&session).questions[0], Reply::Yes)]).unwrap();
    session.toggle_review();
    settle(&mut session);
    session.answer(Reply::Unsure);
    assert_eq!((report::read_answers(&own).unwrap().len(), std::fs::read_to_string(sheet).unwrap().len()), (2, 21));
}

#[test]
fn a_report_without_its_inputs_still_asks_its_questions() {
    let (mut session, folder) = open(Kind::Neurons, "--image CELL/image/stack.tif --no-image-vote");
    let (stored, first) = (folder.path().join("report"), analysis(&session).question_rows().next().unwrap().note);
    session.export(&stored).unwrap();
    std::fs::remove_file(folder.path().join("cell/tracer-3.swc")).unwrap();
    session.receive(vec![stored.clone()]);
    settle(&mut session);
    assert!(session.message.clone().unwrap().unwrap_err().contains("tracer-3.swc is gone"));
    session.toggle_review();
    settle(&mut session);
    let close_up = session.work.close_up.as_ref().unwrap();
    assert!(close_up.sentence == first && close_up.crop.is_some() && session.imagery.overview().is_some());
    let open = session.open_questions().len();
    session.answer(Reply::Yes);
    settle(&mut session);
    assert_eq!(
        (session.open_questions().len(), report::read_answers(&stored.join("answers.csv")).unwrap().len()),
        (open - 1, 1)
    );
}

#[test]
fn a_followed_suggestion_is_kept_until_saved_and_reopens_with_the_report() {
    let (mut session, folder) = open(Kind::FullAgreement, "");
    let before = analysis(&session).center.radius;
    session.follow(analysis(&session).suggestions[0]);
    settle(&mut session);
    let after = analysis(&session).center.radius;
    assert!(after < before / 2.0);
    assert_eq!(
        report::read_corrections(&session.drawing.recovery.kept()[0]).unwrap(),
        session.desk.options.corrections
    );
    session.save_corrections(&folder.path().join("labels.csv")).unwrap();
    assert!(session.drawing.recovery.kept().is_empty());

    session.export(&folder.path().join("report")).unwrap();
    let (mut other, _other_folder) = open(Kind::Neurons, "");
    other.receive(vec![folder.path().join("report")]);
    other.settle();
    assert_eq!(analysis(&other).center.radius, after);
}

#[test]
fn the_center_follows_valid_edits_and_invalid_ones_are_still_kept() {
    let (mut session, folder) = open(Kind::FullAgreement, "");
    let (file, before) = (folder.path().join("cell/tree-1.json"), analysis(&session).center.radius);
    session.draw_on(&file).unwrap();
    let mut sink_leaf = |value: f64| {
        session.drawing.sketches[0].move_to(arborage::NodeId(0), [0.0, value]);
        session.sketch_changed();
        settle(&mut session);
        analysis(&session).center.radius
    };
    let after = sink_leaf(-100.0);
    assert!(after > before + 40.0 && sink_leaf(500.0) == after);
    let kept = arborage::TreeDocument::read_unchecked(&session.drawing.recovery.kept()[0]).unwrap();
    assert!(kept == session.drawing.sketches[0].document && session.export(&folder.path().join("report")).is_err());
}

#[test]
fn a_slider_that_moves_again_ends_with_its_last_value() {
    let (mut session, _folder) = open(Kind::Neurons, "");
    for deltas in [[0.1, 0.2, 0.3], [0.4, 0.5, 0.4], [0.6, 0.4, 0.4]] {
        for delta in deltas {
            session.desk.options.delta = Some(delta);
            session.advance(0.0);
        }
        settle(&mut session);
        assert_eq!((analysis(&session).options.delta, &session.message), (Some(deltas[2]), &None));
    }
}

#[test]
fn a_corrected_label_is_saved_with_its_position() {
    let (mut session, folder) = open(Kind::Neurons, "");
    let member = &analysis(&session).members[1];
    let (member, label) = (member.id, member.shape.labelled().labels().nth(3).unwrap());
    session.correct(member, label, arborage::NodeId(7));
    session.save_corrections(&folder.path().join("labels.csv")).unwrap();
    let mut loaded = Options::default();
    report::load_labels(&folder.path().join("labels.csv"), &mut loaded).unwrap();
    let saved = loaded.label_sources[&loaded.corrections[0]].position.unwrap();
    assert!((saved - analysis(&session).label_position(label).unwrap()).norm() < 1e-6);
}

/// The replies in force, and those in `file`.
fn replies(session: &Session, file: &Path) -> [Vec<Reply>; 2] {
    [session.desk.options.answers.clone(), report::read_answers(file).unwrap()]
        .map(|all| all.iter().map(|own| own.reply).collect())
}

fn opened(session: &mut Session, report: &Path) {
    session.receive(vec![report.to_owned()]);
    session.settle();
}

#[test]
fn an_answer_that_was_corrected_or_taken_back_stays_so_when_its_report_is_opened_again() {
    let (mut session, folder) = open(Kind::Neurons, "--review --answers CELL/../first.csv");
    for _ in 0..2 {
        session.answer(Reply::Yes);
        settle(&mut session);
    }
    let (report, file) = (folder.path().join("report"), folder.path().join("report/answers.csv"));
    session.export(&report).unwrap();
    opened(&mut session, &report);
    session.start_review().unwrap();
    for _ in 0..2 {
        session.undo_last();
        settle(&mut session);
    }
    session.answer(Reply::Unsure);
    settle(&mut session);
    opened(&mut session, &report);
    assert_eq!(replies(&session, &file), [[Reply::Unsure]; 2]);
    session.start_review().unwrap();
    assert_eq!(replies(&session, &file), [[Reply::Unsure]; 2]);
}

#[test]
fn answers_that_reach_the_file_from_elsewhere_are_kept() {
    let (mut session, folder) = open(Kind::Neurons, "--review");
    let (file, last) = (folder.path().join("cell/answers.csv"), analysis(&session).questions.last().unwrap());
    report::write_answers(&file, &[analysis(&session).answer(last, Reply::Unsure)]).unwrap();
    session.answer(Reply::Yes);
    assert_eq!(replies(&session, &file), [[Reply::Unsure, Reply::Yes]; 2]);
    settle(&mut session);
    std::fs::write(&file, "my own notes").unwrap();
    session.answer(Reply::Yes);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "my own notes");
    assert_eq!(replies(&session, &folder.path().join("cell/answers-2.csv"))[1].len(), 3);
}

#[test]
fn a_report_takes_the_place_of_what_is_open_whole_or_not_at_all() {
    let (mut session, folder) = open(Kind::Neurons, "--bundle");
    let [first, second, broken] = ["first", "second", "broken"].map(|name| folder.path().join(name));
    [&first, &second, &broken].into_iter().for_each(|report| _ = session.export(report).unwrap());
    std::fs::write(broken.join("inputs/members/tracer-1.swc"), "no tracing").unwrap();
    opened(&mut session, &first);
    session.save_corrections(&folder.path().join("labels.csv")).unwrap();
    session.receive(vec![broken]);
    assert!(session.start_review().is_err());
    settle(&mut session);
    session.start_review().unwrap();
    session.answer(Reply::Unsure);
    assert!(session.desk.saved_to().unwrap().starts_with(&first) && session.work.labels.file.is_some());

    opened(&mut session, &second);
    session.start_review().unwrap();
    session.answer(Reply::Unsure);
    assert_eq!(session.entries().len(), 1);
    assert!(session.desk.saved_to().unwrap().starts_with(&second) && session.work.labels.file.is_none());
}
