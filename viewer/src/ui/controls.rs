//! The right panel's choices: colours and encodings, the merge trees' parameters, and the animation.

use arborage::Method;
use arborage::report::brief;
use egui::{Checkbox, Slider, Ui, Vec2};

use super::prompt::Purpose;
use super::{Interface, Places, star};
use crate::animation::Animation;
use crate::model::Model;
use crate::palette::Palette;
use crate::session::Session;
use crate::settings::{Encoding, View};

impl Interface {
    pub(super) fn controls(&mut self, ui: &mut Ui, session: &mut Session, model: &Model, palette: &Palette) {
        if model.analysis.is_of_neurons() && session.settings.view != View::Consistency {
            self.display(ui, session, model);
            self.corrections(ui, session);
            ui.separator();
            let section =
                ui.collapsing("Merge trees: δ, λ, star plot", |ui| self.merge_trees(ui, session, model, palette));
            self.places.note("merge trees", section.header_response);
        } else {
            ui.heading("Merge trees");
            self.merge_trees(ui, session, model, palette);
            self.corrections(ui, session);
            ui.separator();
            self.display(ui, session, model);
        }
    }

    fn display(&mut self, ui: &mut Ui, session: &mut Session, model: &Model) {
        ui.heading("Display");
        let (places, settings) = (&mut self.places, &mut session.settings);
        let shown = model.colouring(settings);
        if model.analysis.is_of_neurons() {
            let mut chosen = shown;
            ui.add_enabled_ui(!matches!(settings.view, View::Consistency | View::Center | View::Gold), |ui| {
                places.choice(ui, &mut chosen)
            });
            if chosen != shown {
                settings.colouring = Some(chosen);
                settings.encoding = Encoding::Cable;
            }
            let has_radii =
                settings.encoding == Encoding::Cable || matches!(settings.view, View::Consensus | View::Gold);
            places.note("radii", ui.add_enabled(has_radii, Checkbox::new(&mut settings.shows_radii, "Radii")));
        }
        places.choice(ui, &mut settings.background);
    }

    fn merge_trees(&mut self, ui: &mut Ui, session: &mut Session, model: &Model, palette: &Palette) {
        parameters(ui, &mut self.places, session, model);
        self.encodings(ui, session);
        ui.strong("Distance to the 1-center");
        ui.small("Thin is the worst, thick the mean, and the colour its consistency. Click a spoke to see that member go there.");
        let (_, rect) = ui.allocate_space(Vec2::splat(ui.available_width().min(260.0)));
        star::show(ui, rect, None, &mut self.places, session, model, palette);
    }

    pub(super) fn encodings(&mut self, ui: &mut Ui, session: &mut Session) {
        let (places, settings) = (&mut self.places, &mut session.settings);
        places.choice(ui, &mut settings.encoding);
        if matches!(settings.view, View::Center | View::Consistency) {
            let mut chosen = settings.summary();
            ui.add_enabled_ui(settings.center_encoding() != Encoding::Cable, |ui| places.choice(ui, &mut chosen));
            if chosen != settings.summary() {
                settings.summary = Some(chosen);
            }
        }
        ui.horizontal(|ui| {
            places.note("labels", ui.checkbox(&mut settings.shows_labels, "Labels"));
            places.note("diagram", ui.checkbox(&mut settings.shows_diagram, "Flat diagram"));
        });
    }

    fn corrections(&mut self, ui: &mut Ui, session: &mut Session) {
        if session.desk.options.corrections.is_empty() && !session.has_unsaved_corrections() {
            return;
        }
        ui.label(format!(
            "Corrected labels: {}{}",
            session.desk.options.corrections.len(),
            if session.has_unsaved_corrections() { ", not saved" } else { "" }
        ));
        ui.horizontal(|ui| {
            if self.places.button(ui, "Save labels…", "Write a file for --labels") {
                self.ask(Purpose::Corrections, session);
            }
            if self.places.button(ui, "Take back", "Undo the last correction") {
                session.set_corrections(
                    session.desk.options.corrections.split_last().map_or(Vec::new(), |(_, earlier)| earlier.to_vec()),
                );
            }
        });
    }
}

pub(super) fn parameters(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model) {
    let options = &mut session.desk.options;
    // A value from the command line may lie outside a slider's range, and stays until the slider is moved.
    let mut slider = |name: &str, slider: Slider, tip: &str| {
        _ = places.note(name, ui.add(slider.clamping(egui::SliderClamping::Edits))).on_hover_text(tip)
    };
    let center = &model.analysis.center;
    let usual = center.delta / center.shape.tree().height().max(center.delta).max(f64::MIN_POSITIVE);
    let delta = |moved_to: Option<f64>| {
        options.delta = moved_to.or(options.delta);
        options.delta.unwrap_or(usual)
    };
    slider(
        "delta",
        Slider::from_get_set(0.005..=1.0, delta)
            .logarithmic(true)
            .custom_formatter(|share, _| brief(share))
            .text("δ locality"),
        "How far consistency looks, as a share of the height",
    );
    slider(
        "lambda",
        Slider::new(&mut options.lambda, 0.0..=1.0).text("λ tree share"),
        "0 matches by position alone, and 1 by tree distance alone",
    );
    if options.delta.is_some() && places.button(ui, "Usual δ", "Go back to the δ that is used unless one is given") {
        options.delta = None;
    }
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
