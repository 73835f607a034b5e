//! The keyboard, and the window that explains it.

use clap::ValueEnum;
use egui::{Context, Event, Key};

use super::Interface;
use crate::camera::Look;
use crate::session::Session;
use crate::settings::{View, next};

const HELP: [(&str, &str); 16] = [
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
    ("Escape", "drop the selection, hot spot or animation"),
    ("H, Ctrl+Q", "this help; quit"),
];

/// The keys pressed in this frame; none while text is being typed.
pub(super) fn pressed(context: &Context) -> Vec<Key> {
    let key = |event: &Event| match event {
        Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command => Some(*key),
        // kiss3d passes digits on only as text.
        Event::Text(text) if text.bytes().all(|byte| byte.is_ascii_digit()) => Key::from_name(text),
        _ => None,
    };
    if context.text_edit_focused() {
        Vec::new()
    } else {
        context.input(|input| input.events.iter().filter_map(key).collect())
    }
}

impl Interface {
    pub(super) fn handle_keys(&mut self, context: &Context, session: &mut Session) {
        for key in pressed(context).into_iter().filter(|_| self.prompt.is_none()).collect::<Vec<_>>() {
            match key {
                Key::H => self.shows_help ^= true,
                Key::Escape if self.shows_help => self.shows_help = false,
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

fn act(key: Key, session: &mut Session) {
    let settings = &mut session.settings;
    let mut look = None;
    match key {
        Key::ArrowDown | Key::ArrowRight => session.step_focus(1),
        Key::ArrowUp | Key::ArrowLeft => session.step_focus(-1),
        Key::N => session.go_to_hotspot(session.settings.hotspot.map_or(0, |index| index + 1)),
        Key::P => session.go_to_hotspot(session.settings.hotspot.map_or(0, |index| index.saturating_sub(1))),
        Key::E => settings.encoding = next(settings.encoding),
        Key::B => settings.background = next(settings.background),
        Key::L => settings.shows_labels ^= true,
        Key::D => settings.shows_diagram ^= true,
        Key::Space if session.animation.is_playing => session.animation.is_playing = false,
        Key::Space => session.animation.play(),
        Key::F => session.fit(),
        Key::X => look = Some(Look::X),
        Key::Y => look = Some(Look::Y),
        Key::Z => look = Some(Look::Z),
        Key::Escape => {
            (session.selection, session.moving, session.message, settings.hotspot) = (None, None, None, None);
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
