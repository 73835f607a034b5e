//! The panels and lettering, in egui. They read and change a [`Session`], and know nothing of the window.

mod closeup;
mod controls;
mod describe;
mod editor;
mod ensemble;
mod figure;
mod inspector;
mod keys;
mod legend;
mod prompt;
mod review;
mod star;
mod toolbar;

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::ValueEnum;
use egui::{Context, Panel, Pos2, Rect, Response, ScrollArea, Ui};

use crate::palette::Palette;
use crate::scene::layout::Port;
use crate::session::Session;
use crate::settings::{self, Background};

/// Where named controls and points are on the screen, for the tests that click on them.
#[derive(Default)]
struct Places(BTreeMap<String, Pos2>);

impl Places {
    fn note(&mut self, name: impl Into<String>, response: Response) -> Response {
        self.0.insert(name.into(), response.interact_rect.center());
        response
    }

    fn button(&mut self, ui: &mut Ui, text: &str, tip: &str) -> bool {
        self.note(text, ui.button(text)).on_hover_text(tip).clicked()
    }

    /// A row of buttons, one for each value, with the flags' help as their tips.
    fn choice<T: ValueEnum + PartialEq + Copy>(&mut self, ui: &mut Ui, chosen: &mut T) {
        ui.horizontal_wrapped(|ui| {
            for &value in T::value_variants() {
                let tip = value.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string));
                let response = self.note(settings::name(&value), ui.selectable_value(chosen, value, caption(&value)));
                tip.map(|tip| response.on_hover_text(tip));
            }
        });
    }
}

/// The name of a choice, as a button shows it.
fn caption(choice: &impl ValueEnum) -> String {
    match settings::name(choice).as_str() {
        "center" => "1-center".into(),
        name => name[..1].to_uppercase() + &name[1..].replace('-', " "),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Undo,
    Redo,
    Quit,
    SelectAll,
    Paste,
}

pub struct Interface {
    /// Without panels there is only the figure.
    pub has_panels: bool,
    /// Where the scene's panes are, and the whole figure with its legend.
    pub ports: Vec<Port>,
    pub figure: Rect,
    pub picture_to_save: Option<PathBuf>,
    /// The shortcuts pressed since the last frame.
    pub commands: Vec<Command>,
    /// The letters and digits pressed since the last frame.
    pub keys: Vec<egui::Key>,
    shows_help: bool,
    prompt: Option<prompt::Prompt>,
    editor: editor::Editor,
    places: Places,
    uploaded: closeup::Uploaded,
    frames: u64,
}

impl Interface {
    pub fn new(has_panels: bool) -> Self {
        Self {
            has_panels,
            ports: Vec::new(),
            figure: Rect::ZERO,
            picture_to_save: None,
            commands: Vec::new(),
            keys: Vec::new(),
            shows_help: false,
            prompt: None,
            editor: editor::Editor::default(),
            places: Places::default(),
            uploaded: None,
            frames: 0,
        }
    }

    pub fn show(&mut self, context: &Context, session: &mut Session) {
        self.places.0.clear();
        self.frames += 1;
        context.set_theme(if session.settings.background == Background::Dark {
            egui::Theme::Dark
        } else {
            egui::Theme::Light
        });
        let builder = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.content_rect());
        let ui = &mut Ui::new(context.clone(), "root".into(), builder);
        if self.has_panels {
            self.edit_text(context, session);
            self.handle_keys(context, session);
            self.panels(ui, session);
        }
        // The panels may have changed what is to be drawn.
        session.advance(0.0);
        self.figure = ui.available_rect_before_wrap();
        self.show_figure(ui, session);
        self.show_prompt(context, session);
        self.show_help(context);
        self.commands.clear();
        self.keys.clear();
    }

    fn panels(&mut self, ui: &mut Ui, session: &mut Session) {
        let palette = Palette::new(session.settings.background);
        Panel::top("toolbar").show(ui, |ui| self.toolbar(ui, session));
        Panel::bottom("status").show(ui, |ui| toolbar::status(ui, session));
        if let Some(model) = session.model.clone().filter(|_| session.review.is_some()) {
            Panel::right("review").default_size(250.0).show(ui, |ui| {
                self.review_panel(ui, session, &model);
                review::image_controls(ui, &mut self.places, &mut session.settings, &model);
            });
        } else if let Some(model) = session.model.clone() {
            Panel::left("ensemble")
                .default_size(262.0)
                .show(ui, |ui| ensemble::show(ui, &mut self.places, session, &model));
            if session.editing.is_none() {
                Panel::right("controls").default_size(250.0).show(ui, |ui| {
                    ScrollArea::vertical().show(ui, |ui| {
                        if session.close_up.is_some() {
                            review::image_controls(ui, &mut self.places, &mut session.settings, &model);
                        }
                        inspector::show(ui, &mut self.places, session, &model, &palette);
                        self.controls(ui, session, &model, &palette);
                    });
                });
            }
        }
        if session.editing.is_some() {
            Panel::right("editor").default_size(470.0).show(ui, |ui| self.show_editor(ui, session, &palette));
        }
        if session.animation.step.is_some() && session.model.is_some() {
            Panel::bottom("animation").show(ui, |ui| controls::animation(ui, &mut self.places, &mut session.animation));
        }
    }
}
