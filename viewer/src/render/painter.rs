//! Draws a scene's strokes and surfaces, which stay on the GPU until the scene changes.
//!
//! It runs as kiss3d's last effect, straight into the frame: colours are exact, and no floating-point image is blended.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use kiss3d::context::Context;
use kiss3d::post_processing::{PostProcessingContext, PostProcessingEffect};
use kiss3d::resource::RenderTarget;
use wgpu::util::DeviceExt;

use super::pictures::Pictures;
use crate::scene::layout::{Port, RIM};
use crate::scene::{MOST_PANES, Scene, Stroke};

/// `Lens` in `strokes.wgsl`, padded to the alignment that every GPU accepts for an offset.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    rows: [[f32; 4]; 3],
    screen: [f32; 2],
    pen: f32,
    zoom: f32,
    depths: [f32; 2],
    rim: f32,
    padding: [[f32; 9]; 5],
}

/// Bytes. Every GPU binds this many, and it keeps the number of a vertex well within 32 bits.
const LARGEST_BUFFER: u64 = 128 << 20;

struct Job {
    rect: egui::Rect,
    /// Each run of strokes, with the buffer that it lies in.
    strokes: Vec<(usize, Range<usize>)>,
    corners: Range<usize>,
    has_rims: bool,
}

pub struct Painter {
    layout: wgpu::BindGroupLayout,
    strokes: wgpu::RenderPipeline,
    rimmed_strokes: wgpu::RenderPipeline,
    surfaces: wgpu::RenderPipeline,
    pictures: Pictures,
    uniforms: wgpu::Buffer,
    /// The version of the scene that is on the GPU.
    uploaded: Option<u64>,
    /// One for each buffer of strokes, which all but the last fill.
    bindings: Vec<wgpu::BindGroup>,
    jobs: Vec<Job>,
    pub paper: egui::Color32,
    depth: Option<wgpu::Texture>,
}

pub(super) fn buffer(contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
    // An empty buffer cannot be bound.
    let contents = if contents.is_empty() { &[0; 80] } else { contents };
    Context::get().device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
}

/// What is not solid is layered in the order given, so that no glyph hides inside another or under a surface.
pub(super) fn depth_test(is_solid: bool) -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format: Context::depth_format(),
        depth_write_enabled: Some(is_solid),
        depth_compare: Some(if is_solid { wgpu::CompareFunction::Less } else { wgpu::CompareFunction::Always }),
        stencil: Default::default(),
        bias: Default::default(),
    }
}

impl Painter {
    pub fn new(format: wgpu::TextureFormat) -> Self {
        let device = Context::get().device;
        let entry = |binding: u32, ty| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::VERTEX,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: binding == 0, min_binding_size: None },
            count: None,
        };
        let storage = wgpu::BufferBindingType::Storage { read_only: true };
        let entries = [entry(0, wgpu::BufferBindingType::Uniform), entry(1, storage), entry(2, storage)];
        let layout =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
        let shared = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&layout)],
            ..Default::default()
        });
        let module = &device.create_shader_module(wgpu::include_wgsl!("strokes.wgsl"));
        let pipeline = |name: &str, is_solid: bool| {
            let fragment = if is_solid { "surface_fragment" } else { "stroke_fragment" };
            let blend = (!is_solid).then_some(wgpu::BlendState::ALPHA_BLENDING);
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(name),
                layout: Some(&shared),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(&format!("{name}_vertex")),
                    buffers: &[],
                    compilation_options: Default::default(),
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(fragment),
                    targets: &[Some(wgpu::ColorTargetState { format, blend, write_mask: wgpu::ColorWrites::ALL })],
                    compilation_options: Default::default(),
                }),
                primitive: Default::default(),
                depth_stencil: Some(depth_test(is_solid)),
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        };
        Self {
            strokes: pipeline("stroke", false),
            rimmed_strokes: pipeline("rimmed", false),
            surfaces: pipeline("surface", true),
            pictures: Pictures::new(format),
            uniforms: buffer(
                // The members, the 1-center and a flat diagram.
                &[0; (MOST_PANES + 2) * size_of::<Uniform>()],
                wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            ),
            layout,
            uploaded: None,
            bindings: Vec::new(),
            jobs: Vec::new(),
            paper: egui::Color32::WHITE,
            depth: None,
        }
    }

    /// How many strokes fit into one buffer.
    fn capacity() -> usize {
        let limits = Context::get().device.limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(LARGEST_BUFFER) as usize
            / size_of::<Stroke>()
    }

    /// `scale` is the pixels in a point, and `screen` the window's size in pixels.
    pub fn prepare(&mut self, scene: &Scene, ports: &[Port], scale: f32, screen: [f32; 2]) {
        if self.uploaded != Some(scene.version) {
            self.upload(scene);
            self.uploaded = Some(scene.version);
        }
        self.pictures.prepare(ports, egui::Vec2::from(screen) / scale);
        let uniform = |port: &Port| {
            let row = |index: usize| (port.lens.rows.row(index) * scale).transpose().into();
            Uniform {
                rows: [row(0), row(1), (port.lens.toward / -8.0).push(0.5).into()],
                screen,
                pen: port.pen * scale,
                zoom: port.lens.zoom * scale,
                depths: port.backdrop.as_ref().map_or([f32::MIN, f32::MAX], |backdrop| backdrop.depths),
                rim: RIM * scale,
                padding: Zeroable::zeroed(),
            }
        };
        Context::get().queue.write_buffer(
            &self.uniforms,
            0,
            bytemuck::cast_slice(&ports.iter().map(uniform).collect::<Vec<_>>()),
        );
        let job = |(pane, port): (&crate::scene::Pane, &Port)| Job {
            rect: port.rect * scale,
            strokes: (pane.strokes.iter().filter(|_| port.has_strokes))
                .flat_map(|range| by_buffer(range.clone(), Self::capacity()))
                .collect(),
            has_rims: port.backdrop.is_some(),
            corners: pane.corners.clone(),
        };
        self.jobs = scene.panes.iter().zip(ports).map(job).collect();
    }

    fn upload(&mut self, scene: &Scene) {
        let corners = buffer(bytemuck::cast_slice(&scene.corners), wgpu::BufferUsages::STORAGE);
        let mut chunks: Vec<&[Stroke]> = scene.strokes.chunks(Self::capacity()).collect();
        if chunks.is_empty() {
            chunks.push(&[]);
        }
        self.bindings = chunks.into_iter().map(|strokes| self.bind(strokes, &corners)).collect();
    }

    fn bind(&self, strokes: &[Stroke], corners: &wgpu::Buffer) -> wgpu::BindGroup {
        let strokes = buffer(bytemuck::cast_slice(strokes), wgpu::BufferUsages::STORAGE);
        let one_lens = wgpu::BufferBinding {
            buffer: &self.uniforms,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<Uniform>() as u64),
        };
        let resources =
            [wgpu::BindingResource::Buffer(one_lens), strokes.as_entire_binding(), corners.as_entire_binding()];
        let entries: Vec<_> = resources
            .into_iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        Context::get().device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        })
    }
}

/// Divides a run of strokes among buffers of `capacity`: each buffer's number, and the run within it.
fn by_buffer(strokes: Range<usize>, capacity: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    (strokes.start / capacity..strokes.end.div_ceil(capacity)).map(move |buffer| {
        let first = buffer * capacity;
        (buffer, strokes.start.saturating_sub(first)..(strokes.end - first).min(capacity))
    })
}

impl PostProcessingEffect for Painter {
    fn update(&mut self, _: f32, width: f32, height: f32, _: f32, _: f32) {
        let size =
            wgpu::Extent3d { width: (width as u32).max(1), height: (height as u32).max(1), depth_or_array_layers: 1 };
        self.depth.take_if(|depth| depth.size() != size);
        self.depth.get_or_insert_with(|| {
            Context::get().device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size,
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: Context::depth_format(),
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            })
        });
    }

    fn draw(&mut self, _: &RenderTarget, context: &mut PostProcessingContext) {
        let (Some(bindings), Some(depth)) = (self.bindings.first(), &self.depth) else { return };
        let [r, g, b, a] = self.paper.to_array().map(|level| f64::from(level) / 255.0);
        let mut pass = context.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: context.output_view,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
                    store: wgpu::StoreOp::Store,
                },
                depth_slice: None,
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth.create_view(&Default::default()),
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        for (index, job) in self.jobs.iter().enumerate() {
            // The window may have shrunk since the panes were laid out.
            let [left, right] = [job.rect.min.x, job.rect.max.x].map(|x| (x as u32).min(depth.width()));
            let [top, bottom] = [job.rect.min.y, job.rect.max.y].map(|y| (y as u32).min(depth.height()));
            pass.set_scissor_rect(left, top, right.saturating_sub(left), bottom.saturating_sub(top));
            self.pictures.draw(index, &mut pass);
            let lens = [(index * size_of::<Uniform>()) as u32];
            pass.set_bind_group(0, bindings, &lens);
            pass.set_pipeline(&self.surfaces);
            pass.draw(job.corners.start as u32..job.corners.end as u32, 0..1);
            pass.set_pipeline(if job.has_rims { &self.rimmed_strokes } else { &self.strokes });
            // All the rims come first, so that none cuts the stroke before it.
            for instance in (0..=u32::from(job.has_rims)).rev() {
                for (buffer, strokes) in &job.strokes {
                    pass.set_bind_group(0, &self.bindings[*buffer], &lens);
                    pass.draw(3 * strokes.start as u32..3 * strokes.end as u32, instance..instance + 1);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stroke_is_drawn_once_from_its_own_buffer() {
        for (start, end) in (0..12).flat_map(|end| (0..=end).map(move |start| (start, end))) {
            let drawn =
                by_buffer(start..end, 4).flat_map(|(buffer, strokes)| strokes.map(move |stroke| 4 * buffer + stroke));
            assert!(drawn.eq(start..end) && by_buffer(start..end, 4).all(|(_, strokes)| strokes.end <= 4));
        }
    }
}
