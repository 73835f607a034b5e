//! Where each pane goes on the screen, and what lies under the pointer.

use std::sync::Arc;

use arborage::{NodeId, VertexId};
use egui::{Pos2, Rect, Vec2};

use super::{Pane, Scene};
use crate::camera::{Camera, Lens, Side, Spot};
use crate::imagery::Picture;
use crate::model::{Model, Outline, Subject};

/// Over an image, cable has a black rim this many points wide, so that it shows on a bright neurite too.
pub const RIM: f32 = 0.6;
/// A click this many points from a vertex still picks it.
const PICK_RADIUS: f32 = 14.0;
/// The room for a pane's title, at a text scale of 1.
const TITLE: f32 = 20.0;
const DIAGRAM_SHARE: f32 = 0.33;
/// The front's share of the width and the height, among three linked views.
const FRONT_SHARE: f32 = 0.7;

/// A pane's place on the screen.
#[derive(Clone)]
pub struct Port {
    pub rect: Rect,
    /// The part of `rect` that the lens fills.
    pub inner: Rect,
    pub lens: Lens,
    /// Multiplies the widths of strokes: they grow with the picture, but more slowly as one zooms in.
    pub pen: f32,
    pub has_strokes: bool,
    /// The image behind the strokes, if it is shown.
    pub backdrop: Option<Backdrop>,
}

#[derive(Clone)]
pub struct Backdrop {
    /// From back to front, each with its top left, top right and bottom left corner on the screen.
    pub pictures: Vec<(Arc<Picture>, [Pos2; 3])>,
    /// The least and the greatest z of the scene at which cable lies in the slices that are shown. The rest is faded.
    pub depths: [f32; 2],
}

impl Backdrop {
    /// The share of its brightness that a line keeps whose ends have these z, as `strokes.wgsl` has it.
    pub fn light(&self, [a, b]: [f32; 2]) -> f32 {
        if a.max(b) >= self.depths[0] && a.min(b) <= self.depths[1] { 1.0 } else { 0.4 }
    }
}

impl Port {
    fn new(rect: Rect, inner: Rect, lens: Lens, pen: f32) -> Self {
        Self { rect, inner, lens, pen, has_strokes: true, backdrop: None }
    }
}

/// The places of the three linked views in the order of [`Side::ALL`], and the corner that they leave free.
pub fn linked(area: Rect) -> [Rect; 4] {
    let (upper, lower) = area.split_top_bottom_at_fraction(FRONT_SHARE);
    let [(front, right), (below, corner)] = [upper, lower].map(|row| row.split_left_right_at_fraction(FRONT_SHARE));
    [front, right, below, corner]
}

/// One port for each of the scene's panes. `text` is the scale of the lettering.
pub fn ports(scene: &Scene, camera: &Camera, area: Rect, text: f32) -> Vec<Port> {
    if scene.is_linked() {
        let (rects, zoom) = (linked(area), camera.lens(linked(area)[0]).zoom);
        let port = |(side, rect): (Side, Rect)| Port::new(rect, rect, camera.lens_from(side, rect, zoom), text);
        return Side::ALL.into_iter().zip(rects).map(port).collect();
    }
    let solid = scene.panes.iter().filter(|pane| pane.diagram.is_none()).count();
    let share = if solid == scene.panes.len() { 1.0 } else { f32::from(solid > 0) * (1.0 - DIAGRAM_SHARE) };
    let (upper, lower) = area.split_top_bottom_at_fraction(share);
    let cell = |columns: usize| upper.size() / Vec2::new(columns as f32, solid.div_ceil(columns).max(1) as f32);
    let zoom = |columns: usize| ((cell(columns) - Vec2::new(0.0, TITLE * text)) / camera.reach).min_elem();
    let columns = (1..=solid).max_by(|&a, &b| zoom(a).total_cmp(&zoom(b)).then(b.cmp(&a))).unwrap_or(1);
    let inset = |rect: Rect, [left, top, right, bottom]: [f32; 4]| {
        let min = rect.min + Vec2::new(left, top) * text;
        Rect::from_min_max(min, (rect.max - Vec2::new(right, bottom) * text).max(min + Vec2::splat(1.0)))
    };
    let port = |(index, pane): (usize, &Pane)| {
        if pane.diagram.is_some() {
            let inner = inset(lower, [64.0, TITLE + 16.0, 20.0, 16.0]);
            return Port::new(lower, inner, Lens::flat(inner), (inner.area().sqrt() / text / 800.0).sqrt() * text);
        }
        let place = Vec2::new((index % columns) as f32, (index / columns) as f32);
        let rect = Rect::from_min_size(upper.min + place * cell(columns), cell(columns));
        // Small trees have large glyphs, which need room at the edge.
        let margin = if scene.strokes.len() < 200 * solid { 0.05 * rect.size().min_elem() / text } else { 4.0 };
        let inner = inset(rect, [margin, TITLE + margin / 2.0, margin, margin]);
        let lens = camera.lens(inner);
        Port::new(rect, inner, lens, (lens.zoom / text / 480.0).powf(0.6).clamp(0.3, 2.0) * text)
    };
    scene.panes.iter().enumerate().map(port).collect()
}

impl Pane {
    pub fn outline<'a>(&'a self, model: &'a Model, subject: Subject) -> &'a Outline {
        self.diagram.as_ref().map_or(model.outline(subject), |(outline, _)| outline)
    }
}

/// The item nearest to `pointer`, within reach. Of equals the last wins, since it is drawn on top.
fn nearest<T>(items: impl Iterator<Item = (T, Spot)>, port: &Port, pointer: Pos2) -> Option<T> {
    let measured = items.map(|(item, spot)| (port.lens.project(spot).distance(pointer), item));
    measured
        .filter(|(distance, _)| *distance <= PICK_RADIUS)
        .reduce(|best, next| if next.0 <= best.0 { next } else { best })
        .map(|(_, item)| item)
}

pub fn pick_vertex(model: &Model, pane: &Pane, port: &Port, pointer: Pos2) -> Option<(Subject, VertexId)> {
    let vertices = pane.subjects.iter().flat_map(|&subject| {
        model
            .shape(subject)
            .tree()
            .vertices()
            .map(move |vertex| ((subject, vertex), pane.outline(model, subject).spots[vertex.index()]))
    });
    nearest(vertices, port, pointer)
}

/// Any node of a member's cable, or any vertex if it has no cable or the pane is a diagram.
pub fn pick_node(model: &Model, subject: Subject, pane: &Pane, port: &Port, pointer: Pos2) -> Option<NodeId> {
    let shape = model.shape(subject);
    match shape.neuron().filter(|_| pane.diagram.is_none()) {
        _ if !pane.subjects.contains(&subject) => None,
        Some(neuron) => nearest(
            neuron.nodes()[neuron.attached()].iter().map(|node| (node.id, model.placement.spot(node.position, 0.0))),
            port,
            pointer,
        ),
        None => nearest(
            shape
                .tree()
                .vertices()
                .map(|vertex| shape.node_id(vertex))
                .zip(pane.outline(model, subject).spots.iter().copied()),
            port,
            pointer,
        ),
    }
}
