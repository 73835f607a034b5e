//! What the benchmark measures. It lives here so that the parts it times can stay private.

use std::time::{Duration, Instant};

use arborage::Reply;
use clap::Parser;

use crate::args::Args;
use crate::render::Screen;
use crate::session::Session;
use crate::ui::Interface;

const REPEATS: u32 = 60;

/// Prints the time to build the scene, and the frame rate with all panels while the camera orbits.
/// With `--review`, prints the time from an answer to the picture of what it did instead.
///
/// `arguments` are those of `arborage-view`.
pub fn run(arguments: &[String]) -> Result<(), String> {
    let args = Args::try_parse_from(["arborage-view".to_owned()].iter().chain(arguments))
        .map_err(|error| error.to_string())?;
    let mut session = args.open().map_err(|error| error.to_string())?;
    session.model().ok_or("there is no input")?;
    if session.work.review.is_some() {
        return answering(&mut session, &args);
    }
    session.advance(0.0);
    let start = Instant::now();
    (0..REPEATS).for_each(|_| session.scene.rebuild());
    let building = start.elapsed() / REPEATS;

    let (mut screen, mut interface) =
        (Screen::open(args.size, true).map_err(|failure| format!("{failure:?}"))?, Interface::new(true));
    screen.picture(&mut session, &mut interface);
    let start = Instant::now();
    for _ in 0..REPEATS {
        session.camera.orbit(egui::Vec2::new(3.0, 1.0));
        screen.draw(&mut session, &mut interface);
    }
    // Reading a picture back waits until the GPU has finished every frame.
    screen.window.snap_image();
    let rate = f64::from(REPEATS) / start.elapsed().as_secs_f64();
    println!("{:>8} segments: scene built in {building:.2?}; {rate:.1} frames a second", session.scene.strokes.len());
    Ok(())
}

/// Frames are drawn all the while, as in the window. The answers go into a scratch file.
fn answering(session: &mut Session, args: &Args) -> Result<(), String> {
    const ANSWERS: usize = 20;
    let scratch = tempfile::tempdir().map_err(|error| error.to_string())?;
    session.desk.document.origin.answers_file = Some(scratch.path().join("answers.csv"));
    session.start_review()?;
    let (mut screen, mut interface) =
        (Screen::open(args.size, true).map_err(|failure| format!("{failure:?}"))?, Interface::new(true));
    let (mut waits, mut longest_frame) = (Vec::new(), Duration::ZERO);
    for reply in [Reply::Yes, Reply::No].into_iter().cycle().take(ANSWERS) {
        session.move_on();
        screen.picture(session, &mut interface);
        if session.open_questions().is_empty() {
            break;
        }
        let start = Instant::now();
        let mut ready = start;
        session.answer(reply);
        while session.desk.is_busy() {
            session.advance(0.0);
            session.yield_to_worker();
            let frame = Instant::now();
            ready = frame;
            screen.draw(session, &mut interface);
            longest_frame = longest_frame.max(frame.elapsed());
        }
        waits.push((start.elapsed(), ready - start));
    }
    waits.sort();
    let ((median, _), (longest, _)) = waits.get(waits.len() / 2).zip(waits.last()).ok_or("there is no question")?;
    let mut undrawn = Vec::from_iter(waits.iter().map(|&(_, ready)| ready));
    undrawn.sort();
    println!(
        "{} answers: what one did is ready after {:.0?}, and drawn after {median:.0?}, at most {longest:.0?}; \
         longest frame {longest_frame:.0?}",
        waits.len(),
        undrawn[undrawn.len() / 2]
    );
    Ok(())
}
