//! The panel of a review: the answers to choose from, and how far it has come.

use arborage::Reply;
use arborage::report::{abridged, brief};
use egui::{Button, Key, ProgressBar, RichText, Slider, Ui};

use super::prompt::Purpose;
use super::{Interface, Places};
use crate::model::Model;
use crate::session::Session;
use crate::settings::Settings;

type Action = fn(&mut Session);

const CHOICES: [(&str, Key, &str, Action); 5] = [
    ("Yes", Key::Y, "all the way", |session| session.answer(Reply::Yes)),
    ("No", Key::N, "not past the ring", |session| session.answer(Reply::No)),
    ("Unsure", Key::U, "do not ask again", |session| session.answer(Reply::Unsure)),
    ("Skip", Key::S, "ask later", Session::skip_question),
    ("Undo", Key::Backspace, "the last answer", Session::undo_answer),
];

/// Does what `key` means in a review, and says whether it means anything.
pub(super) fn take_key(key: Key, session: &mut Session) -> bool {
    let choice = CHOICES.iter().find(|choice| choice.1 == key && session.review.is_some());
    choice.map(|choice| choice.3(session)).is_some()
}

impl Interface {
    pub(super) fn review_panel(&mut self, ui: &mut Ui, session: &mut Session, model: &Model) {
        let Some(review) = &session.review else { return };
        let (analysis, file, first_doubt) = (&model.analysis, review.file.display().to_string(), review.first_doubt);
        let (answered, open, is_asking) =
            (session.options.answers.len(), session.open_questions().len(), review.question.is_some());
        if is_asking || session.is_applying() {
            ui.heading(format!("Question {}", answered + 1));
            ui.label(RichText::new("Does the neuron run along the orange path, from its dot?").strong());
        } else {
            ui.heading("No question is left");
        }
        for (name, key, meaning, act) in CHOICES {
            let button = Button::new(format!("{name}: {meaning}"))
                .shortcut_text(key.name())
                .min_size([ui.available_width(), 26.0].into());
            let is_enabled = if key == Key::Backspace { answered > 0 } else { is_asking };
            if self.places.note(name, ui.add_enabled(is_enabled, button)).clicked() {
                act(session);
            }
        }
        ui.label("Or click the path where it goes wrong.");
        ui.separator();

        let settled = (1.0 - analysis.cable_in_doubt / first_doubt.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0) as f32;
        ui.add(
            ProgressBar::new(if first_doubt > 0.0 { settled } else { 1.0 })
                .text(format!("{answered} answered, {open} open")),
        )
        .on_hover_text("The bar is the share of the doubt that has been settled since this review began.");
        let skipped = session.skipped_questions();
        if skipped > 0 && self.places.note("Ask again", ui.button(format!("Ask the {skipped} skipped again"))).clicked()
        {
            session.ask_skipped_again();
        }
        if let Some(consensus) = &analysis.consensus {
            let (doubt, cable) = (brief(analysis.cable_in_doubt), brief(consensus.neuron.cable_length()));
            ui.label(format!("Cable in doubt: {doubt} of {cable}"))
                .on_hover_text("Expected to be false, missing or joined wrongly");
            ui.label(format!("Confidence: {:.2}", consensus.confidence))
                .on_hover_text("The score to expect against a gold standard");
        }
        ui.small(format!("Each answer is saved to {}", abridged(&file, 60))).on_hover_text(file);
        ui.horizontal(|ui| {
            if self.places.button(ui, "Save SWC…", "Save the neuron as it now stands") {
                self.ask(Purpose::Consensus, session);
            }
            if self.places.button(ui, "End review", "Back to the whole neuron (R)") {
                session.toggle_review();
            }
        });
        ui.separator();
    }
}

pub(super) fn image_controls(ui: &mut Ui, places: &mut Places, settings: &mut Settings, model: &Model) {
    let Some(image) = &model.analysis.image else { return };
    ui.heading("Image");
    ui.horizontal(|ui| {
        places.note("image", ui.checkbox(&mut settings.shows_image, "Show (I)"));
        places.note("cable", ui.checkbox(&mut settings.shows_cable, "Cable on top (C)"));
    });
    places.note(
        "contrast",
        ui.add(Slider::new(&mut settings.gain, 0.3..=20.0).logarithmic(true).max_decimals(1).text("contrast")),
    );
    let tolerance = model.analysis.choices.tolerance.unwrap_or(1.0);
    let depth = Slider::new(&mut settings.slab, 0.5..=24.0).logarithmic(true).text("slab depth");
    let depth = depth
        .custom_formatter(|slab, _| brief(slab * tolerance))
        .custom_parser(|text| Some(text.parse::<f64>().ok()? / tolerance));
    places.note("slab", ui.add_enabled(!image.is_projection(), depth));
    ui.separator();
}
