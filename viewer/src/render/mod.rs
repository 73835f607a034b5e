//! The two ways to run: a window, or pictures with no display. Only this folder knows kiss3d.

mod keyboard;
mod painter;
mod pictures;
mod screen;

use std::path::Path;
use std::time::{Duration, Instant};

use arborage::Error;
use arborage::cli::complain;
use arborage::report::{Saved, write_whole};
pub use screen::Screen;

use crate::args::{Args, Format};
use crate::session::Session;
use crate::ui::{Command, Interface};
use crate::{Failure, svg};

/// After the last input, frames go on this long for egui's fades and tooltips. Then the window rests.
const SETTLING_TIME: Duration = Duration::from_millis(1200);
const NAP: Duration = Duration::from_millis(25);
/// Even at rest there is a frame this often, in case another window has covered ours.
const HEARTBEAT: Duration = Duration::from_secs(1);

/// Saves the figure as its name asks: as PNG, or as SVG, which needs no graphics adapter.
///
/// `screen` is opened when it is first needed, and has `size`.
fn save(
    path: &Path,
    size: [u32; 2],
    has_panels: bool,
    session: &mut Session,
    screen: &mut Option<Screen>,
) -> Result<(), Failure> {
    let refuse = |cause| Error::Output { path: path.to_owned(), cause: std::io::Error::other(cause) };
    if Format::of(path).map_err(refuse)? == Format::Svg {
        return Ok(Saved::Drawing.write(path, svg::figure(session, size).as_bytes(), [])?);
    }
    let screen = match screen {
        Some(screen) => screen,
        None => screen.insert(Screen::open(size, true)?),
    };
    let mut bytes = Vec::new();
    (screen.picture(session, &mut Interface::new(has_panels)))
        .write_with_encoder(image::codecs::png::PngEncoder::new(&mut bytes))
        .map_err(|error| refuse(error.to_string()))?;
    Ok(Saved::Picture.write(path, &bytes, [])?)
}

pub fn figures(session: &mut Session, args: &Args) -> Result<(), Failure> {
    let mut screen = None;
    if let Some(path) = &args.screenshot {
        save(path, args.size, args.panels, session, &mut screen)?;
    }
    let Some(folder) = &args.frames else { return Ok(()) };
    for step in 0..=session.animation.steps {
        session.animation.step = Some(step);
        save(&folder.join(format!("frame-{step:04}.png")), args.size, args.panels, session, &mut screen)?;
    }
    Ok(())
}

pub fn interact(session: &mut Session, args: &Args) -> Result<(), Failure> {
    let (mut screen, mut interface) = (Screen::open(args.size, false)?, Interface::new(true));
    let (mut last_frame, mut last_stir) = (Instant::now(), Instant::now());
    let (mut held, mut title) = (None, String::new());
    loop {
        screen.window.canvas_mut().poll_events();
        let dropped = screen.window.dropped_files();
        if keyboard::take_keys(&screen.window, &mut interface, &mut held)
            || args.describe_to.is_some()
            || !dropped.is_empty()
            || session.is_restless()
        {
            last_stir = Instant::now();
        } else if last_stir.elapsed() > SETTLING_TIME && last_frame.elapsed() < HEARTBEAT {
            std::thread::sleep(NAP);
            continue;
        }
        if !dropped.is_empty() {
            session.receive(dropped);
        }
        session.advance(std::mem::replace(&mut last_frame, Instant::now()).elapsed().as_secs_f32().min(0.25));
        session.yield_to_worker();
        if interface.commands.contains(&Command::Quit) || !screen.draw(session, &mut interface) {
            break;
        }
        if let Some((path, size)) = interface.figure_to_save.take() {
            session.message = Some(match Screen::with_eight_bits(|| save(&path, size, false, session, &mut None)) {
                Ok(()) => Ok(format!("Saved {}", path.display())),
                Err(Failure::Analysis(error)) => Err(error.to_string()),
                Err(Failure::Graphics(cause)) => Err(cause),
            });
        }
        if title != session.title() {
            title = session.title();
            screen.window.set_title(&title);
        }
        if let Some(path) = &args.describe_to {
            write_whole(path, interface.describe(session).to_string().as_bytes())?;
        }
    }
    session
        .drawing
        .recovery
        .kept()
        .iter()
        .for_each(|file| complain("note", format_args!("unsaved work is kept in {}", file.display())));
    Ok(())
}

#[cfg(test)]
mod tests {
    use arborage::simulate::Kind;
    use kiss3d::context::Context;

    use super::*;

    #[test]
    #[ignore = "needs a graphics adapter"]
    fn needs_graphics_a_picture_is_the_same_beside_a_window_of_more_bits() {
        let (mut session, folder) = crate::testing::open(Kind::FullAgreement, "");
        let _window = Screen::open([64, 64], true).unwrap();
        let mut picture = |name: &str| {
            let path = folder.path().join(name);
            Screen::with_eight_bits(|| save(&path, [320, 240], false, &mut session, &mut None)).unwrap();
            std::fs::read(path).unwrap()
        };
        let usual = picture("usual.png");
        for format in [wgpu::TextureFormat::Rgba16Float, wgpu::TextureFormat::Rgb10a2Unorm] {
            screen::set_format(&Context::get(), format);
            assert!(picture("deep.png") == usual, "{format:?}");
            assert_eq!(Context::get().surface_format, format);
        }
    }
}
