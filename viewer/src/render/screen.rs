//! A kiss3d window, real or headless, that draws a session.

use std::panic::{self, AssertUnwindSafe};

use image::RgbImage;
use kiss3d::camera::Camera3d;
use kiss3d::context::Context;
use kiss3d::glamx::{Mat4, Pose3, Vec3};
use kiss3d::pollster::block_on;
use kiss3d::post_processing::Tonemap;
use kiss3d::window::{Canvas, CanvasSetup, NumSamples, Window};

use super::painter::Painter;
use crate::Failure;
use crate::session::Session;
use crate::ui::Interface;

const NO_ADAPTER: &str = "no graphics adapter was found. With no GPU, install a software one: on Debian or Ubuntu, the \
    package mesa-vulkan-drivers. The report.html of `arborage compare` needs none.";
const NO_DISPLAY: &str = "no display could be opened. Use --screenshot FILE.png, which needs none.";

pub struct Screen {
    pub window: Window,
    painter: Painter,
}

/// A camera that spares kiss3d its passes for meshes and lights, of which there are none.
struct NoPasses;

impl Camera3d for NoPasses {
    fn num_passes(&self) -> usize {
        0
    }
    fn handle_event(&mut self, _: &Canvas, _: &kiss3d::event::WindowEvent) {}
    fn update(&mut self, _: &Canvas) {}
    fn eye(&self) -> Vec3 {
        Vec3::ZERO
    }
    fn view_transform(&self) -> Pose3 {
        Pose3::IDENTITY
    }
    fn transformation(&self) -> Mat4 {
        Mat4::IDENTITY
    }
    fn inverse_transformation(&self) -> Mat4 {
        Mat4::IDENTITY
    }
    fn clip_planes(&self) -> (f32, f32) {
        (0.1, 1.0)
    }
    fn view_transform_pair(&self, _: usize) -> (Pose3, Mat4) {
        (Pose3::IDENTITY, Mat4::IDENTITY)
    }
}

/// kiss3d panics where it cannot start. The adapter is asked about only afterwards, to word the message: asking opens
/// and closes the display, which makes a bare X server reset just as the window needs it.
fn without_panic(open: impl Future<Output = Window>, advice: &str) -> Result<Window, Failure> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let window = panic::catch_unwind(AssertUnwindSafe(|| block_on(open)));
    panic::set_hook(hook);
    window.map_err(|_| {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        Failure::Graphics(
            if block_on(instance.request_adapter(&Default::default())).is_ok() { advice } else { NO_ADAPTER }.into(),
        )
    })
}

/// Has the windows that are opened from now on use `format`.
pub(super) fn set_format(context: &Context, format: wgpu::TextureFormat) {
    let Context { instance, device, queue, adapter, .. } = context;
    Context::init((**instance).clone(), (**device).clone(), (**queue).clone(), (**adapter).clone(), format);
}

impl Screen {
    pub fn open([width, height]: [u32; 2], is_headless: bool) -> Result<Self, Failure> {
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if cfg!(target_os = "linux") && !is_headless && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") {
            return Err(Failure::Graphics(NO_DISPLAY.into()));
        }
        // Strokes smooth their own edges, at half the cost of multisampling.
        let setup = CanvasSetup { samples: NumSamples::One, ..CanvasSetup::default() };
        let mut window = match is_headless {
            true => without_panic(Window::new_headless_with_setup(width, height, setup), NO_ADAPTER)?,
            false => without_panic(Window::new_with_setup("Arborage", width, height, setup), NO_DISPLAY)?,
        };
        window.set_tonemap(Tonemap::None);
        window.set_bloom_enabled(false);
        window.rebind_close_key(None);
        Ok(Self { painter: Painter::new(window.canvas().surface_format()), window })
    }

    /// Runs `take_pictures`, in which any headless screen has 8 bits a channel.
    ///
    /// kiss3d gives such a screen the format of the real window, but reads it back as if that had 8 bits. Under Wayland the
    /// first format on offer may have 10 or 16, which would give noise or a panic.
    pub fn with_eight_bits<T>(take_pictures: impl FnOnce() -> T) -> T {
        if !Context::is_initialized() {
            return take_pictures();
        }
        let context = Context::get();
        set_format(&context, wgpu::TextureFormat::Rgba8Unorm);
        let outcome = take_pictures();
        set_format(&context, context.surface_format);
        outcome
    }

    /// Draws one frame; false once the window is closed.
    pub fn draw(&mut self, session: &mut Session, interface: &mut Interface) -> bool {
        self.window.draw_ui(|context| interface.show(context, session));
        self.painter.paper = session.palette().paper;
        let (scale, size) = (self.window.scale_factor() as f32, self.window.size().as_vec2().to_array());
        self.painter.prepare(&session.scene, &interface.ports, scale, size);
        block_on(self.window.render(None, None, Some(&mut NoPasses), None, None, Some(&mut self.painter)))
    }

    /// The view with everything at rest. egui settles its layout over the first frames, and only they say which image they need.
    pub fn picture(&mut self, session: &mut Session, interface: &mut Interface) -> RgbImage {
        for _ in 0..4 {
            session.settle();
            self.draw(session, interface);
        }
        self.window.snap_image()
    }
}
