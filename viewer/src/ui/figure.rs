//! The middle of the window: where the panes go, and the words and legend around them.

use arborage::figure::{PATH, RIVAL};
use egui::{Align2, Rect, Ui, Vec2};

use super::annotations::{GIVEN, annotate};
use super::legend::{Pen, ROW};
use super::{Interface, closeup, marks, star};
use crate::model::{Model, Subject};
use crate::palette::{CAME, WENT, rgb};
use crate::scene::layout::{linked, ports};
use crate::scene::{Key, MOST_PANES};
use crate::session::Session;
use crate::settings::View;

/// The room for the scale bar, and for the whole neuron in a corner of a view, at a text scale of 1.
const BAR: f32 = 150.0;
const INSET: f32 = 130.0;

impl Interface {
    pub(super) fn show_figure(&mut self, ui: &mut Ui, session: &mut Session) {
        self.ports.clear();
        let Some(model) = session.model() else { return self.welcome(ui, session) };
        let (palette, painter) = (session.palette(), ui.painter_at(self.figure));
        // A figure's lettering grows with it, so that it is legible on the page at any resolution.
        let scale = if self.has_panels { 1.0 } else { (self.figure.area() / (1000.0 * 700.0)).sqrt().max(0.85) };
        let pen = Pen { painter: &painter, palette: &palette, scale };
        if session.scene.panes.is_empty() {
            let heading = "Distance to the 1-center";
            pen.write(self.figure.min + Vec2::new(8.0, 4.0) * scale, Align2::LEFT_TOP, heading);
            let legend = pen.legend(&star::keys(&model), self.figure);
            let area =
                self.figure.with_min_y(self.figure.top() + ROW * scale).with_max_y(self.figure.bottom() - legend);
            return star::show(ui, area, Some(scale), &mut self.places, session, &model, &palette);
        }
        let legend = pen.legend(&keys(session, &model), self.figure.with_max_x(self.figure.right() - BAR * scale));
        let top = self.figure.top() + headline(pen, self.figure, session);
        let area = self.figure.with_min_y(top).with_max_y(self.figure.bottom() - legend.max(1.3 * ROW * scale));
        if !area.is_positive() {
            return;
        }

        self.ports = ports(&session.scene, &session.camera, area, scale);
        let hover = self.handle_pointer(ui, area, session, &model);
        self.ports = ports(&session.scene, &session.camera, area, scale);
        self.lay_image(session, &model, ui.pixels_per_point(), scale);
        for (index, (pane, port)) in session.scene.panes.iter().zip(&self.ports).enumerate() {
            let pen = Pen { painter: &painter.with_clip_rect(port.rect), ..pen };
            if pane.diagram.is_none() {
                marks::draw(pen, port, session, &model, hover.as_ref().map(|hover| (hover, hover.port == index)));
            }
            annotate(pen, pane, port, session, &model);
        }
        let is_solid = session.scene.panes[0].diagram.is_none();
        if let Some(close_up) = session.work.close_up.as_ref().filter(|_| is_solid) {
            let inset = Rect::from_min_max(area.max - Vec2::splat(INSET * scale), area.max);
            let rect = if session.scene.is_linked() { linked(area)[3] } else { inset };
            closeup::locator(pen, rect, close_up, &session.camera, &model);
        }
        if let Some(port) = self.ports.first().filter(|_| is_solid) {
            let (length, unit) = model.measure(port.lens.way(Vec2::X).normalize());
            let end = self.figure.max - Vec2::new(14.0, 7.0) * scale;
            pen.scale_bar(end, f64::from(port.lens.zoom) / length, &unit, 0.85 * BAR * scale);
        }
        let is_grid = matches!(session.settings.view, View::SideBySide | View::Consistency);
        if is_grid && model.shown(&session.settings).len() > MOST_PANES {
            pen.write(area.right_bottom(), Align2::RIGHT_BOTTOM, format!("Only the best {MOST_PANES} are shown. "));
        }
    }

    fn welcome(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.vertical_centered(|ui| {
            ui.add_space(self.figure.height() / 3.0);
            ui.heading(if session.drawing.editing.is_some() {
                "Add a drawn tree to the ensemble to see its 1-center."
            } else {
                "Choose Open for your files, or Draw."
            });
            for file in session
                .drawing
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

/// Writes what the question, the hot spot or the last answer is about, and gives the height that it takes.
fn headline(pen: Pen, figure: Rect, session: &Session) -> f32 {
    let work = &session.work;
    if work.close_up.is_none() && work.review.is_none() {
        // The picture must not jump as an edit's outcome comes and goes.
        return 0.0;
    }
    let sentence = work.outcome.as_ref().map(|own| &own.sentence).or(work.close_up.as_ref().map(|own| &own.sentence));
    let (font, width) = (egui::FontId::proportional(15.0 * pen.scale), figure.width() - 16.0 * pen.scale);
    let words = pen.painter.layout(sentence.cloned().unwrap_or_default(), font, pen.palette.ink, width);
    // Room for two lines keeps it from jumping between questions.
    let height = words.size().y.max(38.0 * pen.scale) + 10.0 * pen.scale;
    pen.painter.galley(figure.min + Vec2::new(8.0, 5.0) * pen.scale, words, pen.palette.ink);
    height
}

fn keys(session: &Session, model: &Model) -> Vec<Key> {
    let mut keys = session.scene.legend.clone();
    let is_given = |subject: &Subject| match subject {
        Subject::Member(id) => model.analysis.member(*id).matched_by.iter().any(|how| how.is_given()),
        _ => false,
    };
    if session.settings.shows_labels && session.scene.panes.iter().filter_map(|pane| pane.subjects.last()).any(is_given)
    {
        keys.push(Key::Swatch(GIVEN, "given label; others are inferred".into()));
    }
    if let Some(close_up) = &session.work.close_up {
        let ways =
            [(PATH, &close_up.path), (RIVAL, &close_up.rival)].into_iter().filter(|(_, way)| way.spots.len() > 1);
        let ways = ways.map(|(colour, way)| Key::Swatch(rgb(colour), way.name.clone()));
        let change = [(CAME, "came"), (WENT, "went")].map(|(colour, what)| Key::Swatch(colour, what.into()));
        if session.work.outcome.is_some() { keys.extend(change) } else { keys.extend(ways) }
    }
    if session.scene.is_linked() {
        keys.push(Key::Swatch(session.palette().neutral, "consensus (wider: nearer)".into()));
    } else if model.soma().is_some() && session.settings.view != View::Diagram {
        keys.push(Key::Soma);
    }
    keys
}
