//! The keyboard, and the window that explains it.

use clap::ValueEnum;
use egui::{Context, Event, Key, Modifiers};

use super::{Command, Interface};
use crate::camera::Look;
use crate::session::Session;
use crate::settings::{View, next};

const HELP: [(&str, &str); 21] = [
    ("R", "start or end the review"),
    ("Y, N, U, S", "in a review: yes, no, unsure, skip"),
    ("Backspace", "in a review: undo the last answer"),
    ("I, C", "the image; the cable on top of it"),
    ("Drag", "orbit"),
    ("Right-drag", "pan"),
    ("Wheel", "zoom"),
    ("Click", "inspect a fork or tip"),
    ("Double-click", "show that member alone"),
    ("1 to 8", "the views, in the order of their buttons"),
    ("Up, Down", "the previous or next member"),
    ("N, P", "the next or previous hot spot"),
    ("E", "the next encoding"),
    ("L, D", "labels; the flat diagram"),
    ("Space", "play or pause the way to the 1-center"),
    ("F", "fit to view"),
    ("X, Y, Z", "look along an axis"),
    ("B", "light or dark background"),
    ("Escape", "drop the selection, hot spot, review or animation"),
    ("Ctrl+V", "paste a path or a label"),
    ("H, Ctrl+Q", "this help; quit"),
];

/// The keys other than letters and digits that were pressed in this frame; none while text is being typed.
pub(super) fn pressed(context: &Context) -> Vec<Key> {
    let key = |event: &Event| match event {
        // A key that is held down must not undo answer after answer.
        Event::Key { key: Key::Backspace, repeat: true, .. } => None,
        Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command => Some(*key),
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
        if self.prompt.is_some() || context.text_edit_focused() {
            return;
        }
        if self.commands.contains(&Command::Undo) {
            session.undo_answer();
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
    let mut look = None;
    match key {
        Key::ArrowDown | Key::ArrowRight => session.step_focus(1),
        Key::ArrowUp | Key::ArrowLeft => session.step_focus(-1),
        Key::N => session.go_to_hotspot(session.settings.hotspot.map_or(0, |index| index + 1)),
        Key::P => session.go_to_hotspot(session.settings.hotspot.map_or(0, |index| index.saturating_sub(1))),
        Key::R => session.toggle_review(),
        Key::I => settings.shows_image ^= true,
        Key::C => settings.shows_cable ^= true,
        Key::E => settings.encoding = next(settings.encoding),
        Key::B => settings.background = next(settings.background),
        Key::L => settings.shows_labels ^= true,
        Key::D => settings.shows_diagram ^= true,
        Key::Space if session.animation.is_playing => session.animation.is_playing = false,
        Key::Space if session.close_up.is_none() => session.animation.play(),
        Key::F => session.fit(),
        Key::X => look = Some(Look::X),
        Key::Y => look = Some(Look::Y),
        Key::Z => look = Some(Look::Z),
        Key::Escape => {
            (session.selection, session.moving, session.message) = (None, None, None);
            session.leave_close_up();
            session.animation.close();
        }
        _ => key
            .name()
            .parse::<usize>()
            .ok()
            .and_then(|number| View::value_variants().get(number.wrapping_sub(1)))
            .into_iter()
            .for_each(|&view| session.show(view)),
    }
    if let Some(look) = look {
        session.camera.look(look);
        session.fit();
    }
}
