//! The two ways to run: a window, or pictures with no display. Only this folder knows kiss3d.

mod keyboard;
mod painter;
mod screen;

use std::path::Path;
use std::time::{Duration, Instant};

use arborage::Error;
use arborage::cli::complain;
use arborage::report::{Saved, write_whole};
use image::RgbImage;
pub use screen::Screen;

use crate::Failure;
use crate::args::{Args, check_ending};
use crate::session::Session;
use crate::ui::{Command, Interface};

/// After the last input, frames go on this long for egui's fades and tooltips. Then the window rests.
const SETTLING_TIME: Duration = Duration::from_millis(1200);
const NAP: Duration = Duration::from_millis(25);
/// Even at rest there is a frame this often, in case another window has covered ours.
const HEARTBEAT: Duration = Duration::from_secs(1);

fn save(image: &RgbImage, path: &Path) -> Result<(), Error> {
    let refuse = |cause| Error::Output { path: path.to_owned(), cause: std::io::Error::other(cause) };
    check_ending(path).map_err(refuse)?;
    let mut bytes = Vec::new();
    image
        .write_with_encoder(image::codecs::png::PngEncoder::new(&mut bytes))
        .map_err(|error| refuse(error.to_string()))?;
    Saved::Picture.write(path, &bytes, [])
}

pub fn figures(session: &mut Session, args: &Args) -> Result<(), Failure> {
    let (mut screen, mut interface) = (Screen::open(args.size, true)?, Interface::new(args.panels));
    if let Some(path) = &args.screenshot {
        save(&screen.picture(session, &mut interface), path)?;
    }
    for (folder, step) in args
        .frames
        .iter()
        .flat_map(|folder| (0..=session.animation.steps).map(move |step| (folder, step)))
        .collect::<Vec<_>>()
    {
        session.animation.step = Some(step);
        save(&screen.picture(session, &mut interface), &folder.join(format!("frame-{step:04}.png")))?;
    }
    Ok(())
}

pub fn interact(session: &mut Session, args: &Args) -> Result<(), Failure> {
    let (mut screen, mut interface) = (Screen::open(args.size, false)?, Interface::new(true));
    let (mut last_frame, mut last_stir) = (Instant::now(), Instant::now());
    let mut held = None;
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
            session.add(dropped);
        }
        session.advance(std::mem::replace(&mut last_frame, Instant::now()).elapsed().as_secs_f32().min(0.25));
        session.yield_to_worker();
        if interface.commands.contains(&Command::Quit) || !screen.draw(session, &mut interface) {
            break;
        }
        if let Some(path) = interface.picture_to_save.take() {
            let (whole, area) =
                (screen.picture(session, &mut interface), interface.figure * screen.window.scale_factor() as f32);
            let figure = image::imageops::crop_imm(
                &whole,
                area.min.x as u32,
                area.min.y as u32,
                area.width() as u32,
                area.height() as u32,
            );
            session.message = Some(
                save(&figure.to_image(), &path)
                    .map(|()| format!("Saved {}", path.display()))
                    .map_err(|error| error.to_string()),
            );
        }
        if let Some(path) = &args.describe_to {
            write_whole(path, interface.describe(session).to_string().as_bytes())?;
        }
    }
    session
        .recovery
        .kept()
        .iter()
        .for_each(|file| complain("note", format_args!("unsaved work is kept in {}", file.display())));
    Ok(())
}
