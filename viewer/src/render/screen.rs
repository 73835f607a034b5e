//! A kiss3d window, real or headless, that draws a session.

use std::panic::{self, AssertUnwindSafe};

use image::RgbImage;
use kiss3d::color::Color;
use kiss3d::pollster::block_on;
use kiss3d::post_processing::Tonemap;
use kiss3d::window::{CanvasSetup, NumSamples, Window};

use super::painter::Painter;
use crate::Failure;
use crate::palette::Palette;
use crate::session::Session;
use crate::ui::Interface;

const NO_ADAPTER: &str = "no graphics adapter was found. With no GPU, install a software one: on Debian or Ubuntu, the \
    package mesa-vulkan-drivers. The report.html of `arborage compare` needs none.";
const NO_DISPLAY: &str = "no display could be opened. Use --screenshot FILE.png, which needs none.";

pub struct Screen {
    pub window: Window,
    painter: Painter,
}

/// kiss3d panics where it cannot start, and has no way to ask first about a display.
fn without_panic(open: impl Future<Output = Window>, advice: &str) -> Result<Window, Failure> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let window = panic::catch_unwind(AssertUnwindSafe(|| block_on(open)));
    panic::set_hook(hook);
    window.map_err(|_| Failure::Graphics(advice.into()))
}

impl Screen {
    pub fn open([width, height]: [u32; 2], is_headless: bool) -> Result<Self, Failure> {
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if cfg!(target_os = "linux") && !is_headless && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") {
            return Err(Failure::Graphics(NO_DISPLAY.into()));
        }
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        block_on(instance.request_adapter(&Default::default())).map_err(|_| Failure::Graphics(NO_ADAPTER.into()))?;
        // Strokes smooth their own edges, at half the cost of multisampling.
        let setup = CanvasSetup { samples: NumSamples::One, ..CanvasSetup::default() };
        let mut window = match is_headless {
            true => without_panic(Window::new_headless_with_setup(width, height, setup), NO_ADAPTER)?,
            false => without_panic(Window::new_with_setup("Arborage", width, height, setup), NO_DISPLAY)?,
        };
        window.set_tonemap(Tonemap::None);
        window.set_bloom_enabled(false);
        window.rebind_close_key(None);
        Ok(Self { window, painter: Painter::new() })
    }

    /// Draws one frame; false once the window is closed.
    pub fn draw(&mut self, session: &mut Session, interface: &mut Interface) -> bool {
        self.window.draw_ui(|context| interface.show(context, session));
        if session.scene.strokes.len() > Painter::capacity() {
            session.message = Some(Err("there is more cable than this GPU can hold: hide some members".into()));
        }
        let [red, green, blue, _] = Palette::new(session.settings.background)
            .paper
            .to_array()
            .map(|level| (f32::from(level) / 255.0).powf(2.2));
        self.window.set_background_color(Color::new(red, green, blue, 1.0));
        let (scale, size) = (self.window.scale_factor() as f32, self.window.size().as_vec2().to_array());
        self.painter.prepare(&session.scene, session.scene_version, &interface.ports, scale, size);
        block_on(self.window.render(None, None, None, None, Some(&mut self.painter), None))
    }

    /// The view with everything at rest. egui settles its layout over the first frames.
    pub fn picture(&mut self, session: &mut Session, interface: &mut Interface) -> RgbImage {
        session.advance(0.0);
        session.camera.advance(f32::INFINITY);
        for _ in 0..if interface.has_panels { 4 } else { 2 } {
            self.draw(session, interface);
        }
        self.window.snap_image()
    }
}
