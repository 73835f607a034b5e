//! The right panel's choices: encodings, the analysis's parameters, and the animation.

use arborage::Method;
use egui::{Slider, Ui, Vec2};

use super::prompt::Purpose;
use super::{Interface, Places, star};
use crate::animation::Animation;
use crate::model::Model;
use crate::palette::Palette;
use crate::session::Session;
use crate::settings::{Colouring, Encoding, View};

impl Interface {
    pub(super) fn controls(&mut self, ui: &mut Ui, session: &mut Session, model: &Model, palette: &Palette) {
        ui.heading("Display");
        self.encodings(ui, session, model);
        self.places.choice(ui, &mut session.settings.background);
        ui.separator();
        ui.heading("Analysis");
        parameters(ui, &mut self.places, session, model);
        self.corrections(ui, session);
        ui.separator();
        ui.heading("Distance to the 1-center");
        ui.small("Thin is the worst, thick the mean. Click a spoke to see that member go there.");
        let (_, rect) = ui.allocate_space(Vec2::splat(ui.available_width().min(260.0)));
        star::show(ui, rect, None, &mut self.places, session, model, palette);
    }

    pub(super) fn encodings(&mut self, ui: &mut Ui, session: &mut Session, model: &Model) {
        let (places, settings) = (&mut self.places, &mut session.settings);
        if model.consensus_cable.is_some() && settings.view != View::Center {
            let shown = if model.shows_confidence(settings) { Colouring::Confidence } else { Colouring::Consistency };
            let mut chosen = shown;
            places.choice(ui, &mut chosen);
            if chosen != shown {
                settings.colouring = chosen;
                settings.encoding = Encoding::Cable;
            }
        }
        places.choice(ui, &mut settings.encoding);
        if settings.view == View::Center {
            ui.add_enabled_ui(settings.encoding != Encoding::Cable, |ui| places.choice(ui, &mut settings.summary));
        } else if model.consensus_cable.is_some() && !model.shows_confidence(settings) {
            ui.horizontal(|ui| {
                ui.label("Against");
                places.choice(ui, &mut settings.reference);
            });
        }
        ui.horizontal(|ui| {
            places.note("labels", ui.checkbox(&mut settings.shows_labels, "Labels"));
            places.note("diagram", ui.checkbox(&mut settings.shows_diagram, "Flat diagram"));
        });
    }

    fn corrections(&mut self, ui: &mut Ui, session: &mut Session) {
        if session.options.corrections.is_empty() && !session.has_unsaved_corrections() {
            return;
        }
        ui.label(format!(
            "Corrected labels: {}{}",
            session.options.corrections.len(),
            if session.has_unsaved_corrections() { ", not saved" } else { "" }
        ));
        ui.horizontal(|ui| {
            if self.places.button(ui, "Save labels…", "Write a file for --labels") {
                self.ask(Purpose::Corrections, session);
            }
            if self.places.button(ui, "Take back", "Undo the last correction") {
                session.set_corrections(
                    session.options.corrections.split_last().map_or(Vec::new(), |(_, earlier)| earlier.to_vec()),
                );
            }
        });
    }
}

pub(super) fn parameters(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model) {
    let options = &mut session.options;
    // A value from the command line may lie outside a slider's range, and stays until the slider is moved.
    let mut slider = |name: &str, slider: Slider, tip: &str| {
        _ = places.note(name, ui.add(slider.clamping(egui::SliderClamping::Edits))).on_hover_text(tip)
    };
    slider(
        "delta",
        Slider::new(&mut options.delta, 0.005..=1.0).logarithmic(true).text("δ locality"),
        "How far consistency looks, as a share of the height",
    );
    slider(
        "lambda",
        Slider::new(&mut options.lambda, 0.0..=1.0).text("λ tree share"),
        "0 matches by position alone, and 1 by tree distance alone",
    );
    if model.analysis.is_of_neurons() {
        let mut method = options.method.unwrap_or(Method::Robust);
        places.choice(ui, &mut method);
        options.method = if method == options.method.unwrap_or(Method::Robust) { options.method } else { Some(method) };
    } else {
        places.note("ignore labels", ui.checkbox(&mut options.ignore_labels, "Ignore the given labels"));
    }
}

pub(super) fn animation(ui: &mut Ui, places: &mut Places, animation: &mut Animation) {
    ui.horizontal_wrapped(|ui| {
        if animation.is_playing {
            animation.is_playing = !places.button(ui, "Pause", "Space");
        } else if places.button(ui, "Play", "Space") {
            animation.play();
        }
        ui.spacing_mut().slider_width = 200.0;
        let step = animation.step.get_or_insert(0);
        animation.is_playing &= !places.note("scrubber", ui.add(Slider::new(step, 0..=animation.steps))).changed();
        ui.add(egui::DragValue::new(&mut animation.steps).range(1..=1000).prefix("of ").suffix(" steps"));
        places.choice(ui, &mut animation.route);
        if places.button(ui, "Stop", "Escape") {
            animation.close();
        }
    });
}
