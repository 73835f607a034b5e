//! The lettering of one pane: its title, axis and labels, the soma and the picked vertex.

use std::collections::HashSet;

use arborage::report::{abridged, round_below};
use egui::{Align2, Color32, Pos2, Stroke, Vec2};

use super::legend::{Pen, plain};
use crate::camera::Spot;
use crate::model::{Model, Subject};
use crate::scene::Pane;
use crate::scene::layout::Port;
use crate::session::Session;

/// Behind the labels that a person gave.
pub(super) const GIVEN: Color32 = Color32::from_rgb(240, 228, 66);

pub(super) fn annotate(pen: Pen, pane: &Pane, port: &Port, session: &Session, model: &Model) {
    let (palette, scale) = (pen.palette, pen.scale);
    let title = Pen { scale: scale * (port.rect.width() / scale / 220.0).clamp(0.72, 1.05), ..pen };
    let letters = (port.rect.width() / title.scale / 7.7) as usize;
    let name = if session.scene.is_linked() { axes(port) } else { abridged(&pane.title, letters.max(6)) };
    let ground = pen.painter.add(egui::Shape::Noop);
    let written = title.write(port.rect.min + Vec2::new(6.0, 3.0) * scale, Align2::LEFT_TOP, name);
    pen.painter.set(ground, egui::Shape::rect_filled(written.expand(2.0), 2.0, palette.paper.gamma_multiply(0.85)));
    if session.scene.panes.len() > 1 {
        pen.painter.rect_stroke(port.rect, 0.0, Stroke::new(1.0, palette.edge), egui::StrokeKind::Middle);
    }
    if let Some((_, depth)) = pane.diagram {
        let step = round_below(depth / f64::from(port.inner.height() / scale / 70.0).max(1.5));
        for tick in (0..=(depth / step) as usize).map(|tick| tick as f64 * step) {
            let at = Pos2::new(
                port.inner.left() - 12.0 * scale,
                port.inner.top() + port.inner.height() * (tick / depth) as f32,
            );
            pen.write(at, Align2::RIGHT_CENTER, if tick == 0.0 { "depth 0".into() } else { plain(tick) });
            pen.painter.line_segment(
                [at + Vec2::X * 2.0 * scale, at + Vec2::X * 7.0 * scale],
                Stroke::new(scale, palette.ink),
            );
        }
    }
    if let Some(soma) = model.soma().filter(|_| pane.diagram.is_none() && session.shows_cable()) {
        // In a small pane it must not hide the neuron.
        Pen { scale: scale.min(1.5 * port.pen), ..pen }.soma(port.lens.project(soma));
    }
    if session.settings.shows_labels {
        labels(pen, pane, port, session, model);
    }
    let ring = |spot: Spot, radius: f32| {
        pen.painter.circle_stroke(port.lens.project(spot), radius * scale, Stroke::new(2.5 * scale, palette.mark))
    };
    if let Some((picked, vertex)) = session.work.selection {
        let here = pane.subjects.iter().copied().find(|&subject| subject == picked).or(pane.subjects.last().copied());
        here.and_then(|here| {
            Some(ring(pane.outline(model, here).spots[model.counterpart(picked, vertex, here)?.index()], 9.0))
        });
    }
}

/// Such as "xy": the axes that run across and down a linked view, unless it is turned between them.
fn axes(port: &Port) -> String {
    let axis = |shift: Vec2| {
        let way = port.lens.way(shift).normalize().abs();
        (way.max() > 0.999).then(|| ['x', 'y', 'z'][way.imax()])
    };
    [Vec2::X, Vec2::Y].into_iter().map(axis).collect::<Option<String>>().unwrap_or_default()
}

/// Given labels go first, and any that would cover another is left out until a zoom makes room.
fn labels(pen: Pen, pane: &Pane, port: &Port, session: &Session, model: &Model) {
    let subject = pane.subjects.last().copied().unwrap_or(Subject::Center);
    let (labelled, moving) = (model.shape(subject).labelled(), &session.scene.moving_labels);
    if pane.subjects.is_empty() && moving.is_empty() {
        return;
    }
    let is_given = |label: arborage::Label| matches!(subject, Subject::Member(id) if model.analysis.member(id).matched_by[label.index()].is_given());
    let deciding = || labelled.labels().filter(|&label| model.analysis.is_deciding(label));
    let pen = Pen { scale: pen.scale * if deciding().count() > 30 { 0.8 } else { 1.05 }, ..pen };
    let (cell, mut taken) = (Vec2::new(9.0, 13.0) * pen.scale, HashSet::new());
    for label in deciding().filter(|&label| is_given(label)).chain(deciding().filter(|&label| !is_given(label))) {
        let spot = moving
            .get(label.index())
            .copied()
            .unwrap_or_else(|| pane.outline(model, subject).spots[labelled.vertex(label).index()]);
        let (name, at) =
            (abridged(model.analysis.label_name(label), 12), port.lens.project(spot) + Vec2::new(8.0, 0.0) * pen.scale);
        let cells = |at: Pos2| {
            (-1..name.chars().count() as i32)
                .map(move |letter| ((at.x / cell.x) as i32 + letter, (at.y / cell.y) as i32))
        };
        let is_free = |at: &Pos2| {
            port.rect.contains(*at)
                && cells(*at).all(|(x, y)| {
                    !taken.contains(&(x, y)) && !taken.contains(&(x, y + 1)) && !taken.contains(&(x, y - 1))
                })
        };
        // A second label of the same vertex stands beside the first.
        let shifts = if labelled.labels().len() < 100 { 3 } else { 1 };
        let Some(at) = (0..shifts).map(|shift| at + Vec2::X * cell.x * (shift * (name.len() + 1)) as f32).find(is_free)
        else {
            continue;
        };
        taken.extend(cells(at));
        let (ink, ground) = if is_given(label) {
            (Color32::BLACK, GIVEN)
        } else {
            (pen.palette.ink, pen.palette.paper.gamma_multiply(0.7))
        };
        let galley = pen.painter.layout_no_wrap(name, pen.font(), ink);
        let rect = Align2::LEFT_CENTER.anchor_size(at, galley.size());
        pen.painter.rect_filled(rect.expand2(Vec2::X * 2.0 * pen.scale), 3.0, ground);
        pen.painter.galley(rect.min, galley, ink);
    }
}
