//! Shortcuts by the letter on a key. kiss3d names a key by its place on a US keyboard, and then sends what it typed.

use kiss3d::event::{Action, Event, Key, Modifiers, WindowEvent};
use kiss3d::window::Window;

use crate::ui::{Command, Interface};

/// Hands letters, digits and Ctrl shortcuts to `interface`, and says whether there was any event at all.
///
/// They do not go by way of egui, where a shortcut loses its Ctrl in a slow frame and types its letter.
/// `held` is the key that is down.
pub fn take_keys(window: &Window, interface: &mut Interface, held: &mut Option<Key>) -> bool {
    let mut manager = window.events();
    let mut events: Vec<Event> = manager.iter().collect();
    for at in 0..events.len() {
        let WindowEvent::Key(place, action, modifiers) = events[at].value else { continue };
        let is_repeat = std::mem::replace(held, (action == Action::Press).then_some(place)) == Some(place);
        if action != Action::Press {
            continue;
        }
        let typed = match events.get(at + 1).map(|event| event.value) {
            Some(WindowEvent::Char(typed)) => Some(typed),
            _ => None,
        };
        if place == Key::Insert && modifiers.contains(Modifiers::Shift) {
            interface.commands.push(Command::Paste);
        }
        let Some(key) = meaning(place, typed) else {
            // Punctuation, on a key that egui would take for a letter.
            events[at].inhibited = us_key(place).is_some();
            continue;
        };
        events[at].inhibited = true;
        // AltGr, with which many keyboards type a backslash or a tilde, may come as Ctrl and Alt.
        if !modifiers.intersects(Modifiers::Control | Modifiers::Super) || modifiers.contains(Modifiers::Alt) {
            // A key that is held down must not answer question after question.
            interface.keys.extend((!is_repeat).then_some(key));
            continue;
        }
        interface.commands.extend(command(key, modifiers.contains(Modifiers::Shift)));
        if typed.is_some() {
            events[at + 1].inhibited = true;
        }
    }
    !events.is_empty()
}

fn command(key: egui::Key, is_shifted: bool) -> Option<Command> {
    match key {
        egui::Key::Z if is_shifted => Some(Command::Redo),
        egui::Key::Z => Some(Command::Undo),
        egui::Key::Y => Some(Command::Redo),
        egui::Key::Q => Some(Command::Quit),
        egui::Key::A => Some(Command::SelectAll),
        egui::Key::V => Some(Command::Paste),
        _ => None,
    }
}

/// The letter or digit that a US keyboard has in this place.
fn us_key(place: Key) -> Option<egui::Key> {
    let name = format!("{place:?}");
    egui::Key::from_name(Some(name.trim_start_matches("Key")).filter(|name| name.len() == 1)?)
}

/// The letter or digit that the user means. The place decides only where the key bears none: for other alphabets, and
/// for the French row of digits, which needs Shift.
fn meaning(place: Key, typed: Option<char>) -> Option<egui::Key> {
    let is_digit = |key: &egui::Key| key.name().starts_with(|first: char| first.is_ascii_digit());
    match typed {
        Some(typed) if typed.is_ascii_alphanumeric() => egui::Key::from_name(&typed.to_string()),
        Some(typed) if !typed.is_alphabetic() && !typed.is_control() => us_key(place).filter(is_digit),
        _ => us_key(place),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_means_what_it_bears() {
        for (keyboard, place, typed, expected) in [
            ("French", Key::Q, 'a', Some(egui::Key::A)),
            ("French", Key::Semicolon, 'm', Some(egui::Key::M)),
            ("French", Key::Key2, 'é', Some(egui::Key::Num2)),
            ("French", Key::Key3, '"', Some(egui::Key::Num3)),
            ("German", Key::Y, 'z', Some(egui::Key::Z)),
            ("Russian", Key::Z, 'я', Some(egui::Key::Z)),
            ("Dvorak", Key::Q, '\'', None),
            ("any", Key::Space, ' ', None),
        ] {
            assert_eq!(meaning(place, Some(typed)), expected, "{keyboard}: {typed}");
        }
    }
}
