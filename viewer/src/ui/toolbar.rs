//! The rows along the top and the bottom of the window.

use clap::ValueEnum;
use egui::{Button, ProgressBar, RichText, Ui};

use super::keys::key_of;
use super::prompt::Purpose;
use super::{Interface, caption, help, study};
use crate::camera::Look;
use crate::model::Model;
use crate::palette::ALARM;
use crate::session::{Session, Tool};
use crate::settings::{self, View};

impl Interface {
    pub(super) fn toolbar(&mut self, ui: &mut Ui, session: &mut Session) {
        let model = session.model();
        ui.horizontal_wrapped(|ui| {
            let tip = "Tracings, an image, a report, a study or its results. Except under Wayland, you can also drop them on \
                       the window.";
            if self.places.button(ui, "Open…", tip) {
                self.ask(Purpose::Open, session);
            }
            if model.as_ref().is_none_or(|model| !model.analysis.is_of_neurons())
                && self.places.button(ui, "Draw", "Draw a merge tree")
            {
                session.message = session.draw_new().err().map(Err);
            }
            if let Some(model) = &model {
                ui.separator();
                self.views(ui, session, model);
                ui.separator();
                if self.places.button(ui, "Save figure…", "As PNG or SVG of any size, with its legend") {
                    self.ask(Purpose::Figure, session);
                }
                if self.places.button(ui, "Export report…", "Write what `arborage compare` would, with the present options") {
                    self.ask(Purpose::Report, session);
                }
            }
            self.shows_help ^= self.places.button(ui, "Help", "Keys and mouse (H)");
        });
        let has_consensus = model.is_some_and(|model| model.consensus_cable.is_some());
        if has_consensus || session.study.is_some() {
            ui.horizontal_wrapped(|ui| {
                if has_consensus {
                    self.tools(ui, session);
                }
                study::steps(ui, &mut self.places, session);
            });
        }
    }

    fn views(&mut self, ui: &mut Ui, session: &mut Session, model: &Model) {
        for (place, &view) in View::value_variants().iter().enumerate() {
            let key = if place == 0 { "P".to_owned() } else { place.to_string() };
            let button = Button::selectable(session.settings.view == view && !session.shows_close_up(), caption(&view));
            let response = ui.add_enabled(model.offers(view).is_ok(), button);
            let response = self.places.note(format!("view {}", settings::name(&view)), response);
            let why_not = model.offers(view).err().unwrap_or_default();
            if response.on_hover_text(format!("{} ({key})", help(&view))).on_disabled_hover_text(why_not).clicked() {
                session.show(view);
            }
        }
        if session.work.close_up.is_some()
            && self.places.toggle(ui, "Close-up", session.shows_close_up(), "This place from three sides (9)")
        {
            session.settings.prefers_close_up ^= true;
        }
        ui.separator();
        if self.places.button(ui, "Fit", "Bring everything into view (F)") {
            session.fit();
        }
        for look in [Look::X, Look::Y, Look::Z] {
            if self.places.button(ui, &caption(&look), "Look along this axis; V takes the next") {
                session.look(look);
            }
        }
    }

    fn tools(&mut self, ui: &mut Ui, session: &mut Session) {
        if self.places.toggle(ui, "Review", session.work.review.is_some(), "Answer the questions that matter most (R)")
        {
            session.toggle_review();
        }
        ui.separator();
        for &tool in Tool::value_variants() {
            let button = ui.add(Button::selectable(session.work.fixing.tool == tool, caption(&tool)));
            let response = self.places.note(format!("tool {}", settings::name(&tool)), button);
            if response.on_hover_text(format!("{} ({})", help(&tool), key_of(tool).name())).clicked() {
                session.toggle_tool(tool);
            }
        }
        let straight = ui.checkbox(&mut session.work.fixing.is_straight, "Straight");
        self.places.note("straight", straight).on_hover_text("Lines follow neither the image nor a member");
        ui.separator();
        let can_undo = !session.desk.options.answers.is_empty();
        let undo = self.places.note("Undo", ui.add_enabled(can_undo, Button::new("Undo")));
        if undo.on_hover_text("The last answer or edit (Ctrl+Z, Backspace)").clicked() {
            session.undo_last();
        }
        let redo = self.places.note("Redo", ui.add_enabled(session.work.history.can_redo(), Button::new("Redo")));
        if redo.on_hover_text("Ctrl+Y").clicked() {
            session.redo();
        }
    }
}

pub(super) fn status(ui: &mut Ui, session: &Session) {
    ui.horizontal(|ui| {
        let analysing = session.desk.status().map(|status| (status.share_done(), status.words()));
        let reading = session.imagery.share_read().map(|share| (share, "reading the image".to_owned()));
        if let Some((share, words)) = analysing.or(reading) {
            ui.add(ProgressBar::new(share).desired_width(180.0).desired_height(14.0).text(words));
        }
        let text = match (&session.message, &session.imagery.failure) {
            _ if session.work.labels.moving.is_some() => {
                RichText::new("Click where the label belongs, or press Escape.").strong()
            }
            (Some(Err(cause)), _) | (None, Some(cause)) => {
                RichText::new(cause.lines().take(6).collect::<Vec<_>>().join("\n")).color(ALARM)
            }
            (Some(Ok(done)), _) => RichText::new(done),
            (None, None) => hint(session),
        };
        ui.add(egui::Label::new(text).wrap());
    });
}

fn hint(session: &Session) -> RichText {
    let fixing = &session.work.fixing;
    let words = match fixing.tool {
        Tool::Inspect => {
            return RichText::new(
                "Drag to orbit, right-drag to pan, scroll to zoom, click a fork or tip to inspect it.",
            )
            .weak();
        }
        _ if fixing.joining.is_some() => "Click the cable that this branch should hang from".into(),
        _ if fixing.drawing_from.is_some() => {
            "Click where the neurite goes on, or other cable to start from there".into()
        }
        tool => help(&tool),
    };
    RichText::new(format!("{words}. Escape ends it.")).strong()
}
