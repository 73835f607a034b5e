//! The middle of the window: the pointer's effect on the scene, and the lettering over it.

use std::collections::HashSet;

use arborage::report::{abridged, round_below};
use egui::{Align2, Color32, PointerButton, Pos2, Rect, Sense, Stroke, Ui, Vec2};

use super::closeup::ZOOM_RATE;
use super::legend::{Pen, ROW, plain};
use super::{Interface, star};
use crate::camera::Spot;
use crate::model::{Model, Subject};
use crate::palette::Palette;
use crate::scene::layout::{Port, pick_node, pick_vertex, ports};
use crate::scene::{Key, MOST_PANES, Pane};
use crate::session::Session;
use crate::settings::View;

/// Behind the labels that a person gave.
const GIVEN: Color32 = Color32::from_rgb(240, 228, 66);

impl Interface {
    pub(super) fn show_figure(&mut self, ui: &mut Ui, session: &mut Session) {
        self.ports.clear();
        let Some(model) = session.model.clone() else { return self.welcome(ui, session) };
        let (palette, painter) = (Palette::new(session.settings.background), ui.painter_at(self.figure));
        // A figure's lettering grows with it, so that it is legible on the page at any resolution.
        let scale = if self.has_panels { 1.0 } else { (self.figure.area() / (1000.0 * 700.0)).sqrt().max(0.85) };
        let pen = Pen { painter: &painter, palette: &palette, scale };
        if session.close_up.is_some() {
            return self.show_close_up(ui, pen, session, &model);
        }
        if session.settings.view == View::Star && session.animation.step.is_none() {
            pen.write(
                self.figure.min + Vec2::new(8.0, 4.0) * scale,
                Align2::LEFT_TOP,
                "Interleaving distance to the 1-center; dashed if left out of it",
            );
            return star::show(
                ui,
                self.figure.shrink2(Vec2::Y * ROW * scale),
                Some(scale),
                &mut self.places,
                session,
                &model,
                &palette,
            );
        }
        let mut keys = session.scene.legend.clone();
        let is_given = |subject: &Subject| matches!(subject, Subject::Member(id) if model.analysis.member(*id).matched_by.iter().any(|how| how.is_given()));
        let has_given = session.scene.panes.iter().filter_map(|pane| pane.subjects.last()).any(is_given);
        keys.extend(
            (session.settings.shows_labels && has_given)
                .then_some(Key::Swatch(GIVEN, "given label; others are inferred")),
        );
        let bar_room = 150.0 * scale;
        let height = pen.legend(&keys, self.figure.with_max_x(self.figure.right() - bar_room)).max(1.3 * ROW * scale);
        let area = self.figure.with_max_y(self.figure.bottom() - height);

        self.ports = ports(&session.scene, &session.camera, area, scale);
        self.handle_pointer(ui, area, session, &model);
        self.ports = ports(&session.scene, &session.camera, area, scale);
        for (pane, port) in session.scene.panes.iter().zip(&self.ports) {
            annotate(Pen { painter: &painter.with_clip_rect(port.rect), ..pen }, pane, port, session, &model);
        }
        if let Some((pane, port)) = session.scene.panes.iter().zip(&self.ports).find(|(pane, _)| pane.diagram.is_none())
        {
            pen.scale_bar(
                self.figure.max - Vec2::new(14.0, 7.0) * scale,
                f64::from(port.lens.zoom) / model.placement.radius,
                0.85 * bar_room,
            );
            let leaves = pane
                .subjects
                .last()
                .into_iter()
                .flat_map(|&subject| model.shape(subject).tree().leaves().map(move |leaf| (subject, leaf)));
            let spots =
                leaves.take(2).map(|(subject, leaf)| port.lens.project(model.outline(subject).spots[leaf.index()]));
            self.places.0.extend(spots.zip(1..).map(|(place, number)| (format!("leaf {number}"), place)));
        }
        if session.settings.view == View::SideBySide && model.shown(&session.settings).len() > MOST_PANES {
            pen.write(area.right_bottom(), Align2::RIGHT_BOTTOM, format!("Only the best {MOST_PANES} are shown. "));
        }
    }

    fn handle_pointer(&mut self, ui: &Ui, area: Rect, session: &mut Session, model: &Model) {
        let response = self.places.note("figure", ui.interact(area, "figure".into(), Sense::click_and_drag()));
        let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
        let start = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let Some((pane, port)) =
            session.scene.panes.iter().zip(&self.ports).find(|(_, port)| port.rect.contains(start))
        else {
            return;
        };
        if pane.diagram.is_none() {
            let scroll = ui.input(|input| input.smooth_scroll_delta.y);
            if response.dragged_by(PointerButton::Primary) && !model.analysis.center.is_drawing {
                session.camera.orbit(response.drag_delta());
            } else if response.dragged() {
                session.camera.pan(response.drag_delta(), port.inner);
            } else if scroll != 0.0 {
                session.camera.zoom((ZOOM_RATE * scroll).exp(), pointer, port.inner);
            }
        }
        if !response.clicked() {
            return;
        }
        if let Some((member, label)) = session.moving {
            pick_node(model, Subject::Member(member), pane, port, pointer)
                .into_iter()
                .for_each(|node| session.correct(member, label, node));
            return;
        }
        session.selection = pick_vertex(model, pane, port, pointer);
        let subject = session.selection.map(|(subject, _)| subject).or(pane.subjects.last().copied());
        if let (Some(Subject::Member(id)), true) = (subject, response.double_clicked()) {
            session.focus_on(&model.analysis.member(id).file);
        }
    }

    fn welcome(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.vertical_centered(|ui| {
            ui.add_space(self.figure.height() / 3.0);
            ui.heading(if session.editing.is_some() {
                "Add a drawn tree to the ensemble to see its 1-center."
            } else {
                "Choose Open for your files, or Draw."
            });
            for file in session
                .recovery
                .earlier()
                .iter()
                .filter(|file| file.extension().is_some_and(|ending| ending == "json"))
                .take(8)
            {
                let name = file.file_name().unwrap_or_default().display();
                if self
                    .places
                    .note("recover", ui.button(format!("Reopen unsaved {name}")))
                    .on_hover_text(file.display().to_string())
                    .clicked()
                {
                    session.message = session.draw_on(file).err().map(Err);
                }
            }
        });
    }
}

fn annotate(pen: Pen, pane: &Pane, port: &Port, session: &Session, model: &Model) {
    let (palette, scale) = (pen.palette, pen.scale);
    let title = Pen { scale: scale * (port.rect.width() / scale / 220.0).clamp(0.72, 1.05), ..pen };
    let letters = (port.rect.width() / title.scale / 7.7) as usize;
    let ground = pen.painter.add(egui::Shape::Noop);
    let written = title.write(
        port.rect.min + Vec2::new(6.0, 3.0) * scale,
        Align2::LEFT_TOP,
        abridged(&pane.title, letters.max(6)),
    );
    pen.painter.set(ground, egui::Shape::rect_filled(written.expand(2.0), 2.0, palette.paper.gamma_multiply(0.85)));
    if session.scene.panes.len() > 1 {
        pen.painter.rect_stroke(port.rect, 0.0, Stroke::new(1.0, palette.faint), egui::StrokeKind::Middle);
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
    if session.settings.shows_labels {
        labels(pen, pane, port, session, model);
    }
    let ring = |spot: Spot, radius: f32| {
        pen.painter.circle_stroke(port.lens.project(spot), radius * scale, Stroke::new(2.5 * scale, palette.mark))
    };
    if let Some((picked, vertex)) = session.selection {
        let here = pane.subjects.iter().copied().find(|&subject| subject == picked).or(pane.subjects.last().copied());
        here.and_then(|here| {
            Some(ring(pane.outline(model, here).spots[model.counterpart(picked, vertex, here)?.index()], 9.0))
        });
    }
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
