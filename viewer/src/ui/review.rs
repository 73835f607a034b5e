//! The panel of a review: the answers to choose from, and how far it has come.

use arborage::Reply;
use egui::{Button, Key, ProgressBar, RichText, Ui};

use super::Interface;
use crate::model::Model;
use crate::session::Session;

type Action = fn(&mut Session);

const CHOICES: [(&str, Key, &str, Action); 4] = [
    ("Yes", Key::Y, "all the way", |session| session.answer(Reply::Yes)),
    ("No", Key::N, "not past the ring", |session| session.answer(Reply::No)),
    ("Unsure", Key::U, "do not ask again", |session| session.answer(Reply::Unsure)),
    ("Skip", Key::S, "ask later", Session::skip_question),
];

/// Does what `key` means in a review, and says whether it means anything.
pub(super) fn take_key(key: Key, session: &mut Session) -> bool {
    let choice = CHOICES.iter().find(|choice| choice.1 == key && session.work.review.is_some());
    choice.map(|choice| choice.3(session)).is_some()
}

impl Interface {
    pub(super) fn review_panel(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some((review, analysis)) = session.work.review.as_ref().zip(session.desk.document.analysis()) else {
            return;
        };
        let settled = if review.first_doubt > 0.0 { 1.0 - analysis.cable_in_doubt / review.first_doubt } else { 1.0 };
        let answered = session.desk.options.answers.iter().filter(|answer| !answer.reply.is_edit()).count();
        let (open, is_asking) = (session.open_questions().len(), review.question.is_some());
        if open > 0 || session.desk.is_busy() {
            ui.heading(format!("Question {}", answered + 1));
            ui.label(RichText::new("Does the neuron run along the orange path, from its dot?").strong());
        } else {
            ui.heading("No question is left");
        }
        let button = |ui: &Ui, words: String, key: Key| {
            Button::new(words).shortcut_text(key.name()).min_size([ui.available_width(), 24.0].into())
        };
        for (name, key, meaning, act) in CHOICES {
            if self
                .places
                .note(name, ui.add_enabled(is_asking, button(ui, format!("{name}: {meaning}"), key)))
                .clicked()
            {
                act(session);
            }
        }
        if session.work.outcome.is_none() {
            ui.horizontal(|ui| {
                ui.set_min_height(24.0);
                ui.label("Or click where it goes wrong.");
            });
        } else if self.places.note("Go on", ui.add(button(ui, "Go on".into(), Key::Space))).clicked() {
            session.move_on();
        }
        ui.add(ProgressBar::new(settled.clamp(0.0, 1.0) as f32).text(format!("{answered} answered, {open} open")))
            .on_hover_text("The bar is the share of the doubt that has been settled since this review began.");
        let skipped = session.skipped_questions();
        if skipped > 0 && self.places.note("Ask again", ui.button(format!("Ask the {skipped} skipped again"))).clicked()
        {
            session.ask_skipped_again();
        }
        ui.separator();
    }

    /// The coordinates of the question, the hot spot or the picked vertex.
    pub(super) fn show_place(&mut self, ui: &mut Ui, session: &mut Session, model: &Model) {
        let picked =
            || session.work.selection.and_then(|(subject, vertex)| model.shape(subject).tree().position(vertex));
        let Some(position) = picked().or(session.work.close_up.as_ref().map(|own| own.position)) else { return };
        let coordinates = model.coordinates(position);
        ui.horizontal_wrapped(|ui| {
            ui.label(format!("At {coordinates}"));
            if self.places.button(ui, "Copy", "x, y and z as the files have them") {
                let copied = self.copy(&coordinates).map_err(|cause| format!("cannot copy: {cause}"));
                session.message = Some(copied.map(|()| format!("Copied {coordinates}")));
            }
        });
        ui.separator();
    }

    fn copy(&mut self, text: &str) -> Result<(), arboard::Error> {
        let clipboard = self.clipboard.take().map_or_else(arboard::Clipboard::new, Ok)?;
        self.clipboard.insert(clipboard).set_text(text)
    }
}
