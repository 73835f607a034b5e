//! Draws the image behind the strokes. A picture stays on the GPU for as long as it is shown.

use std::sync::Arc;

use egui::{Pos2, Vec2};
use kiss3d::context::Context;
use wgpu::util::DeviceExt;

use super::painter::{buffer, depth_test};
use crate::imagery::Picture;
use crate::scene::layout::Port;

pub(super) struct Pictures {
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    uploaded: Vec<(Arc<Picture>, wgpu::BindGroup)>,
    /// Four for each of `quads`.
    corners: Option<wgpu::Buffer>,
    /// Each picture's port, and its place in `uploaded`.
    quads: Vec<(usize, usize)>,
}

impl Pictures {
    pub fn new(format: wgpu::TextureFormat) -> Self {
        let device = Context::get().device;
        let module = &device.create_shader_module(wgpu::include_wgsl!("pictures.wgsl"));
        let corners = wgpu::VertexBufferLayout {
            array_stride: size_of::<[f32; 4]>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Float32x4],
        };
        let blend = Some(wgpu::BlendState::ALPHA_BLENDING);
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("picture"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                buffers: &[Some(corners)],
                compilation_options: Default::default(),
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                targets: &[Some(wgpu::ColorTargetState { format, blend, write_mask: wgpu::ColorWrites::ALL })],
                compilation_options: Default::default(),
            }),
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            depth_stencil: Some(depth_test(false)),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor { mag_filter, min_filter, ..Default::default() });
        Self { pipeline, sampler, uploaded: Vec::new(), corners: None, quads: Vec::new() }
    }

    /// `screen` is the window's size in points.
    pub fn prepare(&mut self, ports: &[Port], screen: Vec2) {
        let (mut before, mut corners) = (std::mem::take(&mut self.uploaded), Vec::new());
        self.quads.clear();
        for (index, port) in ports.iter().enumerate() {
            for (picture, [origin, right, down]) in port.backdrop.iter().flat_map(|backdrop| &backdrop.pictures) {
                let is_it = |(known, _): &(Arc<Picture>, _)| Arc::ptr_eq(known, picture);
                if !self.uploaded.iter().any(is_it) {
                    let kept = before.iter().position(is_it).map(|at| before.swap_remove(at));
                    self.uploaded.push(kept.unwrap_or_else(|| (picture.clone(), self.upload(picture))));
                }
                self.quads.extend(self.uploaded.iter().position(is_it).map(|at| (index, at)));
                corners.extend([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|[u, v]| {
                    let at: Pos2 = *origin + (*right - *origin) * u + (*down - *origin) * v;
                    [2.0 * at.x / screen.x - 1.0, 1.0 - 2.0 * at.y / screen.y, u, v]
                }));
            }
        }
        self.corners =
            (!corners.is_empty()).then(|| buffer(bytemuck::cast_slice(&corners), wgpu::BufferUsages::VERTEX));
    }

    fn upload(&self, Picture { pixels, .. }: &Picture) -> wgpu::BindGroup {
        let context = Context::get();
        let description = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: pixels.width(), height: pixels.height(), depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rg8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        let texture = context.device.create_texture_with_data(&context.queue, &description, Default::default(), pixels);
        let view = texture.create_view(&Default::default());
        context.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[
                wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&view) },
                wgpu::BindGroupEntry { binding: 1, resource: wgpu::BindingResource::Sampler(&self.sampler) },
            ],
        })
    }

    pub fn draw(&self, port: usize, pass: &mut wgpu::RenderPass) {
        let Some(corners) = &self.corners else { return };
        pass.set_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, corners.slice(..));
        for (&(_, picture), quad) in self.quads.iter().zip(0..).filter(|((own, _), _)| *own == port) {
            pass.set_bind_group(0, &self.uploaded[picture].1, &[]);
            pass.draw(4 * quad..4 * quad + 4, 0..1);
        }
    }
}
