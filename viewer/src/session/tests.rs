//! What the user's actions do, with no window.

use arborage::simulate::Kind;
use arborage::{Method, report};

use super::*;
use crate::testing::{open, settle};

fn analysis(session: &Session) -> &arborage::Analysis {
    &session.model.as_ref().unwrap().analysis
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
    session.options.method = Some(Method::Paper);
    assert!(session.stage().is_some());
    settle(&mut session);
    assert_eq!((analysis(&session).choices.method, session.settings.view), (Method::Paper, View::Center));
}

#[test]
fn a_hot_spot_shows_its_member_with_the_camera_on_it() {
    let (mut session, _folder) = open(Kind::Neurons, "");
    session.go_to_hotspot(1);
    session.advance(9.0);
    let (model, spot) = (session.model.as_ref().unwrap(), analysis(&session).hotspots[1]);
    assert_eq!(
        (session.scene.panes[0].subjects[0], session.camera.target),
        (Subject::Member(spot.member), model.placement.spot(spot.position, 0.0))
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
    assert_eq!(report::read_corrections(&session.recovery.kept()[0]).unwrap(), session.options.corrections);
    session.save_corrections(&folder.path().join("labels.csv")).unwrap();
    assert!(session.recovery.kept().is_empty());

    session.export(&folder.path().join("report")).unwrap();
    let (mut other, _other_folder) = open(Kind::Neurons, "");
    other.add(vec![folder.path().join("report")]);
    settle(&mut other);
    assert_eq!(analysis(&other).center.radius, after);
}

#[test]
fn the_center_follows_valid_edits_and_invalid_ones_are_still_kept() {
    let (mut session, folder) = open(Kind::FullAgreement, "");
    let (file, before) = (folder.path().join("cell/tree-1.json"), analysis(&session).center.radius);
    session.draw_on(&file).unwrap();
    let mut sink_leaf = |value: f64| {
        session.sketches[0].move_to(arborage::NodeId(0), [0.0, value]);
        session.sketch_changed();
        settle(&mut session);
        analysis(&session).center.radius
    };
    let after = sink_leaf(-100.0);
    assert!(after > before + 40.0 && sink_leaf(500.0) == after);
    let kept = arborage::TreeDocument::read_unchecked(&session.recovery.kept()[0]).unwrap();
    assert!(kept == session.sketches[0].document && session.export(&folder.path().join("report")).is_err());
}

#[test]
fn a_slider_that_moves_again_ends_with_its_last_value() {
    let (mut session, _folder) = open(Kind::Neurons, "");
    for deltas in [[0.1, 0.2, 0.3], [0.4, 0.5, 0.4], [0.6, 0.4, 0.4]] {
        for delta in deltas {
            session.options.delta = delta;
            session.advance(0.0);
        }
        settle(&mut session);
        assert_eq!((analysis(&session).options.delta, &session.message), (deltas[2], &None));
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
