//! The keyboard, and the window that explains it.

use clap::ValueEnum;
use egui::{Context, Event, Key, Modifiers};

use super::{Command, Interface};
use crate::camera::Look;
use crate::session::{Session, Tool};
use crate::settings::{View, next};

const HELP: [(&str, &str); 25] = [
    ("Drag, right-drag, wheel", "orbit, pan, zoom"),
    ("Click", "use the tool, or inspect a fork or tip"),
    ("Double-click", "show that member alone"),
    ("R", "start or end the review"),
    ("Y, N, U, S", "in a review: yes, no, unsure, skip"),
    ("Space", "in a review: go on; else play the way to the 1-center"),
    ("X, K", "delete a branch; cut it"),
    ("T, J", "take a branch from a member; join one elsewhere"),
    ("A, O", "draw; set the soma"),
    ("Ctrl+Z, Backspace", "undo the last answer or edit"),
    ("Ctrl+Y", "redo it"),
    ("Page Up, Page Down, M", "in a study: previous, next; mark as done"),
    ("I, C", "the image; the cable on top of it"),
    ("Comma, full stop, 0", "the previous or next slice; all slices"),
    ("P, 1 to 8, 9", "the views, in the order of their buttons; the close-up"),
    ("Up, Down", "the previous or next member"),
    ("Left, Right", "the previous or next hot spot"),
    ("F", "fit to view"),
    ("V", "look along the next axis"),
    ("E", "the next encoding"),
    ("L, D", "labels; the flat diagram"),
    ("B", "light or dark background"),
    ("Escape", "drop the line, tool, selection, hot spot, review or animation"),
    ("Ctrl+V", "paste a path or a label"),
    ("H, Ctrl+Q", "this help; quit"),
];

pub(super) fn key_of(tool: Tool) -> Key {
    match tool {
        Tool::Inspect => Key::Escape,
        Tool::Delete => Key::X,
        Tool::Cut => Key::K,
        Tool::Take => Key::T,
        Tool::Join => Key::J,
        Tool::Draw => Key::A,
        Tool::Soma => Key::O,
    }
}

/// The keys other than letters and digits that were pressed in this frame; none while text is being typed.
pub(super) fn pressed(context: &Context) -> Vec<Key> {
    let key = |event: &Event| match event {
        // A key that is held down must not undo answer after answer.
        Event::Key { key: Key::Backspace, repeat: true, .. } => None,
        Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command => Some(*key),
        // These come only as what they type.
        Event::Text(typed) if typed == "," || typed == "<" => Some(Key::Comma),
        Event::Text(typed) if typed == "." || typed == ">" => Some(Key::Period),
        _ => None,
    };
    if context.text_edit_focused() {
        Vec::new()
    } else {
        context.input(|input| input.events.iter().filter_map(key).collect())
    }
}

impl Interface {
    /// Passes on the shortcuts that act on a text field.
    pub(super) fn edit_text(&self, context: &Context, session: &mut Session) {
        for command in self.commands.iter().filter(|_| context.text_edit_focused()) {
            let event = match command {
                Command::SelectAll => Event::Key {
                    key: Key::A,
                    physical_key: None,
                    pressed: true,
                    repeat: false,
                    modifiers: Modifiers::COMMAND,
                },
                Command::Paste => match clipboard_text() {
                    Ok(text) => Event::Paste(text),
                    Err(cause) => {
                        session.message = Some(Err(format!("cannot paste: {cause}")));
                        continue;
                    }
                },
                _ => continue,
            };
            context.input_mut(|input| input.events.push(event));
        }
    }

    pub(super) fn handle_keys(&mut self, context: &Context, session: &mut Session) {
        if self.prompt.is_some() || session.arriving.is_some() || context.text_edit_focused() {
            return;
        }
        if self.commands.contains(&Command::Undo) {
            session.undo_last();
        }
        if self.commands.contains(&Command::Redo) {
            session.redo();
        }
        for key in [pressed(context), self.keys.clone()].concat() {
            match key {
                Key::H => self.shows_help ^= true,
                Key::Escape if self.shows_help => self.shows_help = false,
                key if super::review::take_key(key, session) => {}
                key => act(key, session),
            }
        }
    }

    pub(super) fn show_help(&mut self, context: &Context) {
        let window = egui::Window::new("Keys and mouse").open(&mut self.shows_help).collapsible(false).resizable(false);
        window.anchor(egui::Align2::CENTER_CENTER, [0.0; 2]).show(context, |ui| {
            egui::Grid::new("help").striped(true).show(ui, |ui| {
                for (keys, effect) in HELP {
                    ui.strong(keys);
                    ui.label(effect);
                    ui.end_row();
                }
            });
        });
    }
}

/// The path of a file that was copied in a file manager, or else the first line of the text that was.
fn clipboard_text() -> Result<String, arboard::Error> {
    let mut clipboard = arboard::Clipboard::new()?;
    match clipboard.get().file_list().unwrap_or_default().first() {
        Some(file) => Ok(file.display().to_string().trim_end().to_owned()),
        None => Ok(clipboard.get_text()?.lines().next().unwrap_or_default().to_owned()),
    }
}

fn act(key: Key, session: &mut Session) {
    let settings = &mut session.settings;
    match key {
        Key::ArrowDown => session.step_focus(1),
        Key::ArrowUp => session.step_focus(-1),
        Key::ArrowRight => session.step_hotspot(1),
        Key::ArrowLeft => session.step_hotspot(-1),
        Key::PageDown => session.step_neuron(1),
        Key::PageUp => session.step_neuron(-1),
        Key::M => session.toggle_done(),
        Key::Period => session.step_slice(1),
        Key::Comma => session.step_slice(-1),
        Key::P => session.show(View::Consistency),
        Key::Num0 => settings.slice = None,
        Key::Num9 => settings.prefers_close_up ^= true,
        Key::R => session.toggle_review(),
        Key::Backspace => session.undo_last(),
        Key::I => settings.shows_image ^= true,
        Key::C => settings.shows_cable ^= true,
        Key::E => settings.encoding = next(settings.encoding),
        Key::B => settings.background = next(settings.background),
        Key::L => settings.shows_labels ^= true,
        Key::D => settings.shows_diagram ^= true,
        Key::Space if session.work.outcome.is_some() => session.move_on(),
        Key::Space if session.animation.is_playing => session.animation.is_playing = false,
        Key::Space if session.work.close_up.is_none() && !session.is_fixing() => session.animation.play(),
        Key::F => session.fit(),
        Key::V => session.look(match session.camera.axis() {
            Some(Look::Z) => Look::Y,
            Some(Look::Y) => Look::X,
            _ => Look::Z,
        }),
        Key::Escape => escape(session),
        _ => {
            let number = key.name().parse::<usize>().ok();
            if let Some(&view) = number.and_then(|number| View::value_variants().get(number)) {
                session.show(view);
            } else if let Some(&tool) = Tool::value_variants().iter().find(|&&tool| key_of(tool) == key) {
                session.toggle_tool(tool);
            }
        }
    }
}

/// One press drops the line that was begun, the next the tool, and the next all the rest.
fn escape(session: &mut Session) {
    session.message = None;
    if session.is_fixing() {
        let fixing = &mut session.work.fixing;
        return fixing.choose(if fixing.has_begun() { fixing.tool } else { Tool::Inspect });
    }
    session.work.selection = None;
    session.work.labels.moving = None;
    session.work.outcome = None;
    session.leave_close_up();
    session.animation.close();
}
