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

    let worst = member.consensus_consistency.iter().flatten().copied().fold(1.0, f64::min);
    for colour in [palette.shade(worst as f32), palette.uncovered] {
        assert!(strokes.iter().any(|stroke| stroke.colours.contains(&colour.to_array())));
    }
    assert!(session.scene.legend.contains(&Key::Swatch(palette.uncovered, "no label covers it".into())));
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
    assert!(halos("") > 10 && halos("--against consensus") == 0);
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
fn a_line_is_as_wide_as_its_ribbons_thinner_end() {
    let [lines, ribbons] = ["lines", "ribbons"]
        .map(|encoding| open(Kind::FullAgreement, &format!("--member 6 --delta 0.3 --encoding {encoding}")).0.scene);
    assert!(top_layer(&ribbons).iter().any(|ribbon| ribbon.widths[0] != ribbon.widths[1]));
    for (line, ribbon) in top_layer(&lines).iter().zip(top_layer(&ribbons)) {
        assert_eq!(line.widths, [ribbon.widths[0].min(ribbon.widths[1]); 2]);
    }
}

#[test]
fn graduated_glyphs_nest_and_are_to_scale() {
    for (summary, rings) in [("statistical", 5), ("variational", 6)] {
        let (session, _folder) =
            open(Kind::FullAgreement, &format!("--view center --encoding vertices --delta 0.3 --summary {summary}"));
        let spreads = &session.model().unwrap().analysis.center.spreads;
        let widths: Vec<_> =
            top_layer(&session.scene)[spreads.len() - 1..].iter().map(|disc| f64::from(disc.widths[0])).collect();
        assert_eq!(widths.len(), rings * spreads.len());
        let outermost =
            |vertex: usize| if rings == 5 { spreads[vertex].five_numbers[4] } else { spreads[vertex].max_deviation };
        let scale = widths.iter().copied().fold(0.0, f64::max) / (0..spreads.len()).map(outermost).fold(0.0, f64::max);
        for vertex in 0..spreads.len() {
            assert!(
                widths[vertex..].iter().step_by(spreads.len()).rev().is_sorted()
                    && (widths[vertex] - scale * outermost(vertex)).abs() < 1e-3
            );
        }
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
