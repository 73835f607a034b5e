//! The panels and lettering, in egui. They read and change a [`Session`], and know nothing of the window.

mod annotations;
mod backdrop;
mod closeup;
mod controls;
mod describe;
mod editor;
mod ensemble;
mod figure;
mod history;
mod image;
mod inspector;
mod keys;
mod legend;
mod marks;
mod pointer;
mod prompt;
mod review;
mod star;
mod study;
mod toolbar;

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::ValueEnum;
use egui::{Context, Panel, Pos2, Rect, Response, ScrollArea, Ui};

use crate::model::Model;
use crate::palette::Palette;
use crate::scene::layout::Port;
use crate::session::Session;
use crate::settings::{self, Background};

/// The height of a row in a list.
const LIST_ROW: f32 = 18.0;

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

    /// A button that stays pressed while `is_on`.
    fn toggle(&mut self, ui: &mut Ui, name: &str, is_on: bool, tip: &str) -> bool {
        self.note(name, ui.add(egui::Button::selectable(is_on, name))).on_hover_text(tip).clicked()
    }

    /// A row of buttons, one for each value, with the flags' help as their tips.
    fn choice<T: ValueEnum + PartialEq + Copy>(&mut self, ui: &mut Ui, chosen: &mut T) {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for &value in T::value_variants() {
                let response = self.note(settings::name(&value), ui.selectable_value(chosen, value, caption(&value)));
                response.on_hover_text(help(&value));
            }
        });
    }
}

/// What a choice's documentation says of it.
fn help(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string)).unwrap_or_default()
}

/// A button that fills what is left of the row, with its text cut to fit.
fn wide(ui: &mut Ui, is_selected: bool, text: impl Into<egui::RichText>) -> Response {
    let layout = egui::Layout::top_down_justified(egui::Align::LEFT);
    ui.with_layout(layout, |ui| ui.add(egui::Button::selectable(is_selected, text.into()).truncate())).inner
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
    figure: Rect,
    /// Its file, and its pixels.
    pub figure_to_save: Option<(PathBuf, [u32; 2])>,
    /// The shortcuts pressed since the last frame.
    pub commands: Vec<Command>,
    /// The letters and digits pressed since the last frame.
    pub keys: Vec<egui::Key>,
    shows_help: bool,
    prompt: Option<prompt::Prompt>,
    editor: editor::Editor,
    places: Places,
    /// Under X11, what was copied lasts only as long as this does.
    clipboard: Option<arboard::Clipboard>,
    frames: u64,
}

impl Interface {
    pub fn new(has_panels: bool) -> Self {
        Self {
            has_panels,
            ports: Vec::new(),
            figure: Rect::ZERO,
            figure_to_save: None,
            commands: Vec::new(),
            keys: Vec::new(),
            shows_help: false,
            prompt: None,
            editor: editor::Editor::default(),
            places: Places::default(),
            clipboard: None,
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
        self.ask_about_arrivals(context, session);
        self.show_help(context);
        self.commands.clear();
        self.keys.clear();
    }

    fn panels(&mut self, ui: &mut Ui, session: &mut Session) {
        let palette = Palette::new(session.settings.background, false);
        Panel::top("toolbar").show(ui, |ui| self.toolbar(ui, session));
        Panel::bottom("status").show(ui, |ui| toolbar::status(ui, session));
        if let Some(model) = session.model() {
            if !is_at_questions(session) {
                Panel::left("ensemble").default_size(262.0).show(ui, |ui| {
                    study::list(ui, &mut self.places, session);
                    ensemble::show(ui, &mut self.places, session, &model);
                });
            }
            if session.drawing.editing.is_none() {
                let contents = |ui: &mut Ui| self.right_panel(ui, session, &model, &palette);
                Panel::right("controls").default_size(250.0).show(ui, |ui| ScrollArea::vertical().show(ui, contents));
            }
        }
        if session.drawing.editing.is_some() {
            Panel::right("editor").default_size(470.0).show(ui, |ui| self.show_editor(ui, session, &palette));
        }
        if session.animation.step.is_some() && session.model().is_some() {
            Panel::bottom("animation").show(ui, |ui| controls::animation(ui, &mut self.places, &mut session.animation));
        }
    }

    fn right_panel(&mut self, ui: &mut Ui, session: &mut Session, model: &Model, palette: &Palette) {
        self.review_panel(ui, session);
        self.show_place(ui, session, model);
        inspector::show(ui, &mut self.places, session, model, palette);
        self.show_neuron(ui, session, model);
        image::controls(ui, &mut self.places, session, model);
        if !is_at_questions(session) {
            self.controls(ui, session, model, palette);
        }
    }
}

/// Then the lists and the choices for the other views make room.
fn is_at_questions(session: &Session) -> bool {
    session.work.review.is_some() && session.settings.prefers_close_up
}
