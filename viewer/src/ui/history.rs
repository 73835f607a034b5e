//! The neuron as it stands, and the answers and edits that made it so.

use arborage::report::abridged;
use egui::{Align, Layout, ScrollArea, Ui};

use super::prompt::Purpose;
use super::{Interface, LIST_ROW, wide};
use crate::model::Model;
use crate::session::Session;

impl Interface {
    pub(super) fn show_neuron(&mut self, ui: &mut Ui, session: &mut Session, model: &Model) {
        let (analysis, Some(consensus)) = (&model.analysis, &model.analysis.consensus) else { return };
        ui.horizontal(|ui| {
            ui.heading("Consensus");
            if self.places.button(ui, "Save SWC…", "Save the neuron as it now stands") {
                self.ask(Purpose::Consensus, session);
            }
        });
        let range = format!("{:.2} to {:.2}", consensus.confidence_low, consensus.confidence_high);
        ui.label(format!("Confidence: {:.2} ({range})", consensus.confidence))
            .on_hover_text("The score to expect against a gold standard, and where it lies four times in five");
        let (doubt, cable) =
            (arborage::report::brief(analysis.cable_in_doubt), model.length(consensus.neuron.cable_length()));
        ui.label(format!("In doubt: {doubt} of {cable}"))
            .on_hover_text("Expected to be false, missing or joined wrongly");
        self.show_entries(ui, session);
        ui.separator();
    }

    /// The latest first.
    fn show_entries(&mut self, ui: &mut Ui, session: &mut Session) {
        let entries = session.entries();
        let rows = ScrollArea::vertical().id_salt("entries").max_height(6.5 * LIST_ROW).auto_shrink([false, true]);
        rows.show_rows(ui, LIST_ROW, entries.len(), |ui, rows| {
            for (number, entry) in rows.map(|row| entries.len() - row).map(|number| (number, &entries[number - 1])) {
                ui.horizontal(|ui| {
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        ui.add_space(8.0);
                        if self.places.note(format!("undo {number}"), ui.small_button("Undo")).clicked() {
                            session.undo(entry);
                        }
                        let words = self
                            .places
                            .note(format!("entry {number}"), wide(ui, false, format!("{number}. {}", entry.words)));
                        if words.on_hover_text("Go there").clicked() {
                            session.visit(entry);
                        }
                    });
                });
            }
        });
        if let Some(file) = session.desk.saved_to().map(|file| file.display().to_string()) {
            ui.small(format!("Saved to {}", abridged(&file, 48))).on_hover_text(file);
        }
    }
}
