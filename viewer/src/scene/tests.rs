//! Scenes against the analysis that they show.

use arborage::simulate::Kind;
use egui::{Pos2, Rect};

use super::layout::{pick_vertex, ports};
use super::*;
use crate::testing::open;

const AREA: Rect = Rect { min: Pos2::ZERO, max: Pos2::new(900.0, 600.0) };

fn top_layer(scene: &Scene) -> &[Stroke] {
    &scene.strokes[scene.panes[0].strokes.last().unwrap().clone()]
}

#[test]
fn a_member_is_drawn_along_all_its_cable_in_the_colours_of_its_consistency() {
    let (session, _folder) = open(Kind::Neurons, "--member tracer-6 --colour consistency");
    let (model, palette) = (&session.model().unwrap(), session.palette());
    let (member, strokes) = (model.focus(&session.settings), top_layer(&session.scene));
    let length = |stroke: &Stroke| {
        f64::from((crate::camera::Spot::from(stroke.ends[0]) - crate::camera::Spot::from(stroke.ends[1])).norm())
    };
    let drawn = strokes.iter().map(length).sum::<f64>() * model.placement.radius;
    assert!((drawn - member.shape.neuron().unwrap().cable_length()).abs() < 0.1);

    let coloured = member.cable_consistency.coloured(member.shape.neuron().unwrap());
    let expected = coloured.consistency[1..].iter().map(|&value| [palette.shade(value).to_array(); 2]);
    assert_eq!(Vec::from_iter(strokes.iter().map(|stroke| stroke.colours)), Vec::from_iter(expected));
    assert!(length_in(&session.scene, palette.shade(0.0)) > 0.1, "its extra cable is drawn as 0");
    assert!(length_in(&session.scene, palette.lacked) > 0.1, "what it lacks of the 1-center is drawn");
}

#[test]
fn the_first_view_has_the_center_beside_the_members_and_states_its_parameters() {
    let (session, _folder) = open(Kind::Neurons, "--delta 0.1 --lambda 0.25");
    let (model, scene) = (&session.model().unwrap(), &session.scene);
    let members = model.analysis.ranking().map(|member| vec![Subject::Member(member.id)]);
    let expected = Vec::from_iter([vec![Subject::Center]].into_iter().chain(members));
    assert_eq!(Vec::from_iter(scene.panes.iter().map(|pane| pane.subjects.clone())), expected);
    assert!(scene.legend.contains(&Key::FiveNumbers));
    let states_both =
        |key: &Key| matches!(key, Key::Parameters(words) if words.ends_with("(0.100 of the height), λ = 0.25"));
    assert!(scene.legend.iter().any(states_both), "{:?}", scene.legend);
}

#[test]
fn the_least_consistent_vertex_has_the_largest_disc_and_lies_on_top() {
    let (session, _folder) = open(Kind::FullAgreement, "--member 6 --delta 0.3 --encoding vertices");
    let model = &session.model().unwrap();
    let values = &model.focus(&session.settings).cable_consistency.of_vertices;
    let discs = &top_layer(&session.scene)[values.len() - 1..];
    assert!(discs.is_sorted_by_key(|disc| disc.widths[0]) && discs[0].widths[0] < discs[values.len() - 1].widths[0]);
    let worst = values.iter().copied().fold(1.0, f64::min) as f32;
    assert_eq!(discs[values.len() - 1].colours[0], session.palette().shade(worst).to_array());
}

#[test]
fn cable_shows_its_confidence_by_default_and_the_overlay_what_members_lack() {
    let (session, _folder) = open(Kind::Neurons, "--member tracer-6");
    let (model, palette) = (&session.model().unwrap(), session.palette());
    let confidence = model.focus(&session.settings).node_confidence.as_ref().unwrap();
    let colours: Vec<_> = top_layer(&session.scene).iter().map(|stroke| stroke.colours).collect();
    assert_eq!(colours, Vec::from_iter(confidence[1..].iter().map(|&own| [palette.shade(own).to_array(); 2])));

    let halos = |flags: &str| {
        let scene = open(Kind::Neurons, flags).0.scene;
        scene.strokes.iter().filter(|stroke| stroke.colours[0] == palette.lacked.to_array()).count()
    };
    assert!(halos("--view overlay") > 10 && halos("--colour member") == 0);
}

fn length_in(scene: &Scene, colour: Color32) -> f32 {
    let own = scene.strokes.iter().filter(|stroke| stroke.colours[0] == colour.to_array());
    own.map(|stroke| (crate::camera::Spot::from(stroke.ends[0]) - crate::camera::Spot::from(stroke.ends[1])).norm())
        .sum()
}

#[test]
fn two_people_have_a_colour_each_and_a_copy_is_marked() {
    let (mut session, folder) = open(Kind::Neurons, "");
    std::fs::copy(folder.path().join("cell/tracer-2.swc"), folder.path().join("twin.swc")).unwrap();
    session.open(["cell/tracer-2.swc", "cell/tracer-5.swc", "twin.swc"].map(|file| folder.path().join(file)).to_vec());
    session.settle();
    session.show(View::Overlay);
    session.settle();
    let model = session.model().unwrap();
    for member in &model.analysis.members {
        let drawn = f64::from(length_in(&session.scene, crate::palette::of_member(member.id))) * model.placement.radius;
        assert!((drawn - member.shape.neuron().unwrap().cable_length()).abs() < 0.1);
    }
    session.show(View::SideBySide);
    session.settle();
    assert_eq!(session.scene.panes.iter().filter(|pane| pane.title.contains("(copy of ")).count(), 1);
}

#[test]
fn against_the_gold_standard_each_kind_of_error_has_its_colour_and_a_faultless_member_has_none() {
    let (mut session, _folder) = open(Kind::Neurons, "--view gold --member tracer-1");
    let mut kinds_shown = Vec::new();
    for _ in 0..6 {
        let colour = |kind| crate::palette::rgb(arborage::figure::error_colour(kind));
        kinds_shown.push(arborage::ErrorKind::ALL.map(|kind| length_in(&session.scene, colour(kind)) > 0.05));
        session.step_focus(1);
        session.settle();
    }
    assert!(kinds_shown[0] == [false; 4] && kinds_shown.contains(&[true, true, true, false]), "{kinds_shown:?}");
}

#[test]
fn with_radii_cable_is_as_thick_as_the_file_says() {
    let (session, _folder) = open(Kind::Neurons, "--member 1 --radii");
    let model = session.model().unwrap();
    let nodes = model.focus(&session.settings).shape.neuron().unwrap().nodes();
    for (stroke, node) in top_layer(&session.scene).iter().zip(&nodes[1..]) {
        assert!((stroke.widths[0] * model.placement.radius as f32 + 2.0 * node.radius).abs() < 1e-4);
    }
}

#[test]
fn a_line_is_as_wide_as_its_ribbons_less_consistent_end() {
    let [lines, ribbons] = ["lines", "ribbons"]
        .map(|encoding| open(Kind::FullAgreement, &format!("--member 6 --delta 0.3 --encoding {encoding}")).0.scene);
    assert!(top_layer(&ribbons).iter().any(|ribbon| ribbon.widths[0] != ribbon.widths[1]));
    for (line, ribbon) in top_layer(&lines).iter().zip(top_layer(&ribbons)) {
        assert_eq!(line.widths, [ribbon.widths[0].max(ribbon.widths[1]); 2]);
    }
}

#[test]
fn graduated_glyphs_nest_and_have_one_scale_at_any_delta() {
    for (summary, rings) in [("statistical", 5), ("variational", 6)] {
        let mut scales = Vec::new();
        for delta in [0.3, 1.0] {
            let flags = format!("--view center --encoding vertices --delta {delta} --summary {summary}");
            let (session, _folder) = open(Kind::FullAgreement, &flags);
            let (scene, spreads) = (&session.scene, &session.model().unwrap().analysis.center.spreads);
            let discs = &scene.strokes[scene.panes[0].strokes[0].clone()];
            let widths = Vec::from_iter(discs.iter().map(|disc| f64::from(disc.widths[0])));
            assert_eq!(widths.len(), rings * spreads.len());
            for (vertex, spread) in spreads.iter().enumerate() {
                assert!(widths[vertex..].iter().step_by(spreads.len()).rev().is_sorted(), "{flags}: vertex {vertex}");
                let outermost = if rings == 5 { 1.0 - spread.five_numbers[0] } else { spread.max_deviation };
                scales.extend((outermost > 1e-4).then(|| widths[vertex] / outermost));
            }
        }
        assert!(scales.len() > 10 && scales.iter().all(|scale| (scale / scales[0] - 1.0).abs() < 1e-4), "{scales:?}");
    }
}

#[test]
fn panes_do_not_overlap_and_a_click_picks_the_vertex_under_it() {
    let (session, _folder) = open(Kind::Neurons, "--view side-by-side --diagram");
    let (model, ports) = (&session.model().unwrap(), ports(&session.scene, &session.camera, AREA, 1.0));
    assert_eq!(ports.len(), 7);
    for (index, (pane, port)) in session.scene.panes.iter().zip(&ports).enumerate() {
        assert!(ports[..index].iter().all(|other| !other.rect.intersects(port.rect.shrink(1.0))));
        let subject = pane.subjects[0];
        let leaf = model.shape(subject).tree().leaves().last().unwrap();
        let place = port.lens.project(pane.outline(model, subject).spots[leaf.index()]);
        assert!(port.rect.contains(place));
        assert_eq!(pick_vertex(model, pane, port, place), Some((subject, leaf)));
    }
}

#[test]
fn a_fields_leaves_lie_on_its_surface() {
    let (session, _folder) = open(Kind::Fields, "--member 1");
    let model = &session.model().unwrap();
    for spot in &model.outline(session.scene.panes[0].subjects[0]).spots {
        assert!(session.scene.corners.iter().any(|corner| corner.spot == <[f32; 3]>::from(*spot)));
    }
}
