//! The rows along the top and the bottom of the window.

use egui::{ProgressBar, RichText, Ui};

use super::prompt::Purpose;
use super::{Interface, caption};
use crate::camera::Look;
use crate::palette::ALARM;
use crate::session::Session;
use crate::settings::{self, View};

impl Interface {
    pub(super) fn toolbar(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.horizontal_wrapped(|ui| {
            if self.places.button(
                ui,
                "Open…",
                "Add files or folders, or open a report. Except under Wayland, you can also drop them on the window.",
            ) {
                self.ask(Purpose::Open, session);
            }
            if session.model.as_ref().is_none_or(|model| !model.analysis.is_of_neurons())
                && self.places.button(ui, "Draw", "Draw a merge tree")
            {
                session.message = session.draw_new().err().map(Err);
            }
            if let Some(model) = session.model.clone() {
                let review = egui::Button::selectable(session.review.is_some(), RichText::new("Review").strong());
                if model.analysis.consensus.is_some()
                    && self
                        .places
                        .note("Review", ui.add(review))
                        .on_hover_text("Answer the questions that matter most (R)")
                        .clicked()
                {
                    session.toggle_review();
                }
                ui.separator();
                for (&view, key) in <View as clap::ValueEnum>::value_variants().iter().zip(1..) {
                    let button = egui::Button::selectable(session.settings.view == view, caption(&view));
                    let response = self.places.note(
                        format!("view {}", settings::name(&view)),
                        ui.add_enabled(model.offers(view).is_ok(), button),
                    );
                    if response
                        .on_hover_text(format!("Key {key}"))
                        .on_disabled_hover_text(model.offers(view).err().unwrap_or_default())
                        .clicked()
                    {
                        session.show(view);
                    }
                }
                ui.separator();
                if self.places.button(ui, "Fit", "Bring everything into view (F)") {
                    session.fit();
                }
                for look in [Look::X, Look::Y, Look::Z] {
                    if self.places.button(ui, &caption(&look), "Look along this axis") {
                        session.camera.look(look);
                        session.fit();
                    }
                }
                ui.separator();
                if self.places.button(ui, "Save PNG…", "Save the picture with its legend") {
                    self.ask(Purpose::Picture, session);
                }
                if self.places.button(
                    ui,
                    "Export report…",
                    "Write what `arborage compare` would, with the present options",
                ) {
                    self.ask(Purpose::Report, session);
                }
            }
            self.shows_help ^= self.places.button(ui, "Help", "Keys and mouse (H)");
        });
    }
}

pub(super) fn status(ui: &mut Ui, session: &Session) {
    ui.horizontal(|ui| {
        if let Some(stage) = session.stage() {
            ui.add(
                ProgressBar::new(stage.share_done()).desired_width(180.0).desired_height(14.0).text(stage.to_string()),
            );
        }
        let text = match &session.message {
            _ if session.moving.is_some() => RichText::new("Click where the label belongs, or press Escape.").strong(),
            Some(Err(cause)) => RichText::new(cause.lines().take(6).collect::<Vec<_>>().join("\n")).color(ALARM),
            Some(Ok(done)) => RichText::new(done),
            None if session.close_up.is_some() => {
                RichText::new("Drag to orbit, right-drag to pan, scroll to zoom; F frames it again.").weak()
            }
            None => {
                RichText::new("Drag to orbit, right-drag to pan, scroll to zoom, click a fork or tip to inspect it.")
                    .weak()
            }
        };
        ui.add(egui::Label::new(text).wrap());
    });
}
