//! Asks for a path. It can always be typed, since a cluster's desktop often has no file chooser.

use std::path::{Path, PathBuf};

use egui::{Context, DragValue, Key, Modal, TextEdit};

use super::Interface;
use crate::args::SIDES;
use crate::palette::ALARM;
use crate::session::Session;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    Figure,
    Report,
    Corrections,
    Consensus,
    LoadTree,
    SaveTree,
}

pub(super) struct Prompt {
    purpose: Purpose,
    text: String,
    /// The file that the user is editing, which needs no leave to be replaced.
    own: Option<PathBuf>,
    is_new: bool,
    /// Of a figure, in pixels.
    size: [u32; 2],
}

impl Purpose {
    fn title(self) -> &'static str {
        match self {
            Self::Open => "Open tracings, an image, a report or a study",
            Self::Figure => "Save the figure as .png or .svg",
            Self::Report => "Export the report into a folder",
            Self::Corrections => "Save the label corrections",
            Self::Consensus => "Save the neuron as SWC",
            Self::LoadTree => "Load a tree into the editor",
            Self::SaveTree => "Save the tree",
        }
    }

    fn writes_file(self) -> bool {
        matches!(self, Self::Figure | Self::Consensus | Self::Corrections | Self::SaveTree)
    }

    fn browse(self, name: &str) -> Vec<PathBuf> {
        let dialog = rfd::FileDialog::new().set_title(self.title());
        match self {
            Self::Open => dialog.pick_files().unwrap_or_default(),
            Self::LoadTree => dialog.pick_file().into_iter().collect(),
            Self::Report => dialog.pick_folder().into_iter().collect(),
            _ => dialog.set_file_name(name).save_file().into_iter().collect(),
        }
    }
}

impl Interface {
    pub(super) fn ask(&mut self, purpose: Purpose, session: &Session) {
        let sketch = session.drawing.editing.map(|index| &session.drawing.sketches[index]);
        let (own, usual) = match purpose {
            Purpose::Open | Purpose::LoadTree => (None, Path::new("")),
            Purpose::Figure => (None, Path::new("arborage.png")),
            Purpose::Report => (None, Path::new("report")),
            Purpose::Consensus => (None, Path::new("reviewed.swc")),
            Purpose::Corrections => (session.work.labels.file.clone(), Path::new("labels.csv")),
            Purpose::SaveTree => (
                sketch.filter(|sketch| sketch.saved.is_some()).map(|sketch| sketch.file.clone()),
                sketch.map_or(Path::new(""), |sketch| &sketch.file),
            ),
        };
        let text = own.as_deref().unwrap_or(usual).display().to_string();
        let size = [self.figure.width(), self.figure.height()].map(|side| 2 * side as u32);
        self.prompt = Some(Prompt { purpose, text, own, is_new: true, size });
    }

    /// Tracings of another cell would spoil the consensus, and only the user knows whether these are.
    pub(super) fn ask_about_arrivals(&mut self, context: &Context, session: &mut Session) {
        let Some(paths) = session.arriving.take() else { return };
        let modal = Modal::new("arrivals".into()).show(context, |ui| {
            ui.heading("Is this the neuron that is open?");
            let more = if paths.len() > 1 { format!(" and {} more", paths.len() - 1) } else { String::new() };
            ui.label(format!("{}{more}", arborage::report::abridged(&paths[0].display().to_string(), 70)));
            ui.horizontal(|ui| {
                let replaces =
                    self.places.button(ui, "Another: open it instead", "Every answer and edit so far is saved");
                let joins = self.places.button(ui, "The same: add it", "It joins the ensemble, and votes");
                if replaces {
                    session.open(paths.clone());
                } else if joins {
                    session.add(paths.clone());
                }
                replaces || joins || ui.button("Cancel").clicked()
            })
            .inner
        });
        session.arriving = (!modal.inner && !modal.should_close()).then_some(paths);
    }

    pub(super) fn show_prompt(&mut self, context: &Context, session: &mut Session) {
        let Some(mut prompt) = self.prompt.take() else { return };
        let mut chosen = Vec::new();
        let modal = Modal::new("prompt".into()).show(context, |ui| {
            ui.heading(prompt.purpose.title());
            let field = ui.add(TextEdit::singleline(&mut prompt.text).desired_width(420.0).hint_text("path"));
            if std::mem::take(&mut prompt.is_new) {
                field.request_focus();
            }
            if prompt.purpose == Purpose::Figure {
                ui.horizontal(|ui| {
                    for (side, name) in prompt.size.iter_mut().zip(["width", "height"]) {
                        ui.label(name);
                        self.places.note(name, ui.add(DragValue::new(side).range(SIDES).suffix(" px")));
                    }
                });
            }
            // Windows copies a path in quotes.
            let path = PathBuf::from(prompt.text.trim().trim_matches('"'));
            let replaces = prompt.purpose.writes_file() && path.exists() && prompt.own.as_ref() != Some(&path);
            if replaces {
                ui.colored_label(ALARM, "This file exists.");
            }
            let is_entered = !replaces && field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            ui.horizontal(|ui| {
                if (self.places.button(ui, if replaces { "Replace" } else { "OK" }, "Use this path") || is_entered)
                    && !prompt.text.trim().is_empty()
                {
                    chosen.push(path);
                }
                if ui.button("Browse…").clicked() {
                    chosen = prompt.purpose.browse(&prompt.text);
                }
                if prompt.purpose == Purpose::Open && ui.button("Folder…").clicked() {
                    chosen.extend(rfd::FileDialog::new().pick_folder());
                }
                ui.button("Cancel").clicked()
            })
            .inner
        });
        let Some(path) = chosen.first().cloned() else {
            self.prompt = Some(prompt).filter(|_| !modal.inner && !modal.should_close());
            return;
        };
        match prompt.purpose {
            Purpose::Open => session.receive(chosen),
            Purpose::Figure => self.figure_to_save = Some((path, prompt.size)),
            Purpose::Report => session.message = Some(session.export(&path)),
            Purpose::Corrections => session.message = Some(session.save_corrections(&path)),
            Purpose::Consensus => session.message = Some(session.save_consensus(&path)),
            Purpose::LoadTree => session.message = session.draw_on(&path).err().map(Err),
            Purpose::SaveTree => session.message = Some(session.save_sketch(&path)),
        }
    }
}
