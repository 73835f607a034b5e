//! What the benchmark measures. It lives here so that the parts it times can stay private.

use std::time::Instant;

use clap::Parser;

use crate::args::Args;
use crate::render::Screen;
use crate::ui::Interface;

const REPEATS: u32 = 60;

/// Prints the time to build the scene, and the frame rate with all panels while the camera orbits.
///
/// `arguments` are those of `arborage-view`.
pub fn run(arguments: &[String]) -> Result<(), String> {
    let args = Args::try_parse_from(["arborage-view".to_owned()].iter().chain(arguments))
        .map_err(|error| error.to_string())?;
    let mut session = args.open().map_err(|error| error.to_string())?;
    let model = session.model.clone().ok_or("there is no input")?;
    session.advance(0.0);
    let start = Instant::now();
    (0..REPEATS).for_each(|_| session.scene.rebuild(&model, &session.settings, None));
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
