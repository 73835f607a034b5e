//! The tree editor's panel.

mod canvas;

use arborage::NodeId;
use egui::{Key, TextEdit, Ui};

use super::prompt::Purpose;
use super::{Command, Interface, Places, controls, keys};
use crate::palette::ALARM;
use crate::palette::Palette;
use crate::session::Session;
use crate::sketch::{Part, Sketch};

#[derive(Default)]
pub(super) struct Editor {
    canvas: canvas::Canvas,
    /// The sketch that the canvas is framed for.
    framed: Option<usize>,
    /// The selected vertex's labels as they are being typed, commas and all.
    typed: Option<(NodeId, String)>,
}

impl Interface {
    pub(super) fn show_editor(&mut self, ui: &mut Ui, session: &mut Session, palette: &Palette) {
        let Some(index) = session.drawing.editing else { return };
        if self.editor.framed.replace(index) != Some(index) {
            self.editor = Editor {
                canvas: canvas::Canvas::around(&session.drawing.sketches[index]),
                framed: Some(index),
                typed: None,
            };
        }
        let before = (session.drawing.sketches[index].document.clone(), session.drawing.sketches[index].is_member);
        self.files(ui, session, index);
        if let Some(model) = session.model() {
            egui::Panel::bottom("editor's controls").show(ui, |ui| {
                self.encodings(ui, session);
                controls::parameters(ui, &mut self.places, session, &model);
            });
        }
        let sketch = &mut session.drawing.sketches[index];
        let deletes = self.prompt.is_none()
            && keys::pressed(ui.ctx()).iter().any(|key| matches!(key, Key::Delete | Key::Backspace));
        self.editor.edits(ui, &mut self.places, sketch, &self.commands, deletes);
        let fault = sketch.document.check().err();
        match &fault {
            Some(fault) if !sketch.document.vertices.is_empty() => {
                ui.colored_label(ALARM, format!("Not a merge tree yet: {fault}."))
            }
            _ => ui.weak("Click to add or select; drag to move; right-click to join to the selection."),
        };
        self.editor.canvas.show(ui, &mut self.places, sketch, fault.as_ref(), palette);
        if !ui.ctx().text_edit_focused() && !ui.input(|input| input.pointer.any_down()) {
            sketch.finish_edit();
        }
        if (&sketch.document, sketch.is_member) != (&before.0, before.1) && session.drawing.editing == Some(index) {
            session.sketch_changed();
        }
    }

    fn files(&mut self, ui: &mut Ui, session: &mut Session, index: usize) {
        let title = |sketch: &Sketch| {
            format!(
                "{}{}",
                sketch.file.file_name().unwrap_or_default().display(),
                if sketch.is_unsaved() { " (not saved)" } else { "" }
            )
        };
        ui.horizontal_wrapped(|ui| {
            egui::ComboBox::from_id_salt("sketch").selected_text(title(&session.drawing.sketches[index])).show_ui(
                ui,
                |ui| {
                    session.drawing.sketches.iter().enumerate().for_each(|(other, sketch)| {
                        _ = ui.selectable_value(&mut session.drawing.editing, Some(other), title(sketch))
                    });
                },
            );
            if self.places.button(ui, "Copy", "Start a new tree from this one") && session.draw_new().is_ok() {
                let document = session.drawing.sketches[index].document.clone();
                session.drawing.sketches.last_mut().into_iter().for_each(|copy| copy.document = document.clone());
                session.sketch_changed();
            }
            if self.places.button(ui, "Load…", "Open a tree's JSON") {
                self.ask(Purpose::LoadTree, session);
            }
            if self.places.button(ui, "Save…", "Write this tree as JSON") {
                self.ask(Purpose::SaveTree, session);
            }
            if self.places.button(ui, "Close", "The tree is kept, in the list that Draw shows") {
                session.drawing.editing = None;
            }
        });
    }
}

impl Editor {
    fn edits(&mut self, ui: &mut Ui, places: &mut Places, sketch: &mut Sketch, commands: &[Command], deletes: bool) {
        ui.horizontal_wrapped(|ui| {
            if places.button(ui, "Undo", "Ctrl+Z") || commands.contains(&Command::Undo) {
                sketch.undo();
            }
            if places.button(ui, "Redo", "Ctrl+Y") || commands.contains(&Command::Redo) {
                sketch.redo();
            }
            if places.button(ui, "Delete", "The selected vertex or edge") || deletes {
                sketch.delete_selected();
            }
            let can_join = !sketch.is_member && sketch.document.check().is_ok();
            sketch.is_member |= places
                .note("Add to ensemble", ui.add_enabled(can_join, egui::Button::new("Add to ensemble")))
                .clicked();

            let selected = if let Some(Part::Vertex(id)) = sketch.selected { sketch.vertex(id) } else { None };
            let typed = self.typed.take().filter(|(id, _)| selected.is_some_and(|vertex| vertex.id == *id));
            self.typed = typed.or(selected.map(|vertex| (vertex.id, vertex.labels.join(", "))));
            let mut nothing = String::new();
            let (id, text) = self.typed.as_mut().map_or((None, &mut nothing), |(id, text)| (Some(*id), text));
            let field = places.note(
                "label field",
                ui.add_enabled(id.is_some(), TextEdit::singleline(text).desired_width(110.0).hint_text("labels")),
            );
            id.filter(|_| field.changed()).into_iter().for_each(|id| sketch.set_labels(id, text));
        });
    }
}
