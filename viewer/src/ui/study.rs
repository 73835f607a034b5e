//! A study's neurons: their list, and the buttons that go through it.

use arborage::report::abridged;
use egui::{Align, Layout, ScrollArea, Ui};

use super::{LIST_ROW, Places, wide};
use crate::session::Session;

pub(super) fn steps(ui: &mut Ui, places: &mut Places, session: &mut Session) {
    let Some(study) = &session.study else { return };
    let (mut is_done, count) = (study.are_done[study.open], study.list.neurons.len());
    let name = format!("{} ({} of {count})", abridged(&study.list.neurons[study.open].name, 30), study.open + 1);
    ui.separator();
    if places.button(ui, "Previous", "The neuron before (Page Up)") {
        session.step_neuron(-1);
    }
    if places.button(ui, "Next", "The next neuron (Page Down)") {
        session.step_neuron(1);
    }
    if places
        .note("Done", ui.checkbox(&mut is_done, "Done"))
        .on_hover_text("Mark this neuron as finished (M)")
        .changed()
    {
        session.toggle_done();
    }
    ui.strong(name);
}

pub(super) fn list(ui: &mut Ui, places: &mut Places, session: &mut Session) {
    let Some(study) = &session.study else { return };
    let (neurons, done) = (&study.list.neurons, study.are_done.iter().filter(|&&is_done| is_done).count());
    ui.heading(format!("Neurons ({done} of {} done)", neurons.len()))
        .on_hover_text("The least trusted first, each with the confidence in its consensus");
    let mut chosen = None;
    let rows =
        ScrollArea::vertical().id_salt("neurons").max_height(0.3 * ui.available_height()).auto_shrink([false, true]);
    rows.show_rows(ui, LIST_ROW, neurons.len(), |ui, rows| {
        for place in rows {
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.add_space(8.0);
                    ui.monospace(neurons[place].confidence.map(|own| format!("{own:.2}")).unwrap_or_default());
                    ui.weak(if study.are_done[place] { "done" } else { "" });
                    let name = wide(ui, place == study.open, abridged(&neurons[place].name, 60));
                    chosen = chosen.or(places.note(format!("neuron {}", place + 1), name).clicked().then_some(place));
                });
            });
        }
    });
    ui.separator();
    if let Some(place) = chosen {
        session.go_to_neuron(place);
    }
}
