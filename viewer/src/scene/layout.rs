//! Where each pane goes on the screen, and what lies under the pointer.

use arborage::{NodeId, VertexId};
use egui::{Pos2, Rect, Vec2};

use super::{Pane, Scene};
use crate::camera::{Camera, Lens, Spot};
use crate::model::{Model, Outline, Subject};

/// A click this many points from a vertex still picks it.
const PICK_RADIUS: f32 = 14.0;
/// The room for a pane's title, at a text scale of 1.
const TITLE: f32 = 20.0;
const DIAGRAM_SHARE: f32 = 0.33;

/// A pane's place on the screen.
#[derive(Debug, Clone, Copy)]
pub struct Port {
    pub rect: Rect,
    /// The part of `rect` that the lens fills.
    pub inner: Rect,
    pub lens: Lens,
    /// Multiplies the widths of strokes: they grow with the picture, but more slowly as one zooms in.
    pub pen: f32,
}

/// One port for each of the scene's panes. `text` is the scale of the lettering.
pub fn ports(scene: &Scene, camera: &Camera, area: Rect, text: f32) -> Vec<Port> {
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
            return Port {
                rect: lower,
                inner,
                lens: Lens::flat(inner),
                pen: (inner.area().sqrt() / text / 800.0).sqrt() * text,
            };
        }
        let place = Vec2::new((index % columns) as f32, (index / columns) as f32);
        let rect = Rect::from_min_size(upper.min + place * cell(columns), cell(columns));
        // Small trees have large glyphs, which need room at the edge.
        let margin = if scene.strokes.len() < 200 * solid { 0.05 * rect.size().min_elem() / text } else { 4.0 };
        let inner = inset(rect, [margin, TITLE + margin / 2.0, margin, margin]);
        let lens = camera.lens(inner);
        Port { rect, inner, lens, pen: (lens.zoom / text / 480.0).powf(0.6).clamp(0.3, 2.0) * text }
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
