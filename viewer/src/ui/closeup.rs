//! Draws a close-up's cable. There is little of it, so egui draws it, from back to front.
//!
//! Depth shows in two ways: nearer cable is wider and stronger, and a line that passes in front of another leaves a gap in
//! it. A fork has no gap.

use arborage::figure::{PATH, RIVAL};
use egui::{Color32, Rect, Shape, Stroke};

use super::legend::Pen;
use crate::camera::{Camera, Lens, Spot};
use crate::closeup::CloseUp;
use crate::model::Model;
use crate::palette::rgb;
use crate::scene::layout::{Backdrop, RIM};

/// Cable this many tolerances in front of the doubtful place, or behind it, is drawn as near or as far as any.
const DEPTH_RANGE: f32 = 10.0;
/// A line leaves a gap in those that are at least this many tolerances behind it.
const CLEARLY_BEHIND: f32 = 1.5;
/// A way is sorted by depth in pieces, of no fewer points on the screen than this.
const SHORTEST_PIECE: f32 = 12.0;

pub(super) struct Style<'a> {
    pub pen: Pen<'a>,
    pub lens: Lens,
    /// In the scene's units.
    pub tolerance: f32,
    /// Lines over an image are thin, and have a rim in place of a gap, which would hide it.
    pub backdrop: Option<&'a Backdrop>,
}

impl Style<'_> {
    pub fn cable(&self, close_up: &CloseUp, shows_ways: bool) -> Vec<Shape> {
        let (ground, scale, view) = (self.pen.palette.paper, self.pen.scale, self.pen.painter.clip_rect());
        let has_image = self.backdrop.is_some();
        let depth = |spot: Spot| self.lens.toward.dot(&(spot - close_up.place)) / self.tolerance;
        // Each with the depth by which it is sorted.
        let mut shapes: Vec<(f32, Shape)> = Vec::new();
        let mut line = |ends: [Spot; 2], colour: Color32, width: f32, lead: f32| {
            let own = depth(nalgebra::center(&ends[0], &ends[1]));
            let near = (own / DEPTH_RANGE).clamp(-1.0, 1.0);
            let width = width * scale * (1.0 + 0.45 * near) * if has_image { 0.7 } else { 1.0 };
            let paling = self.backdrop.map_or(0.2 - 0.2 * near, |image| 1.0 - image.light(ends.map(|end| end.z)));
            let (ends, colour) = (ends.map(|end| self.lens.project(end)), colour.lerp_to_gamma(ground, paling));
            if !view.intersects(Rect::from_points(&ends)) {
                return;
            }
            let gap = match has_image {
                true => Stroke::new(width + 2.0 * RIM * scale, ground),
                false => Stroke::new(width + 7.0 * scale, ground),
            };
            shapes.push((own - CLEARLY_BEHIND, Shape::line_segment(ends, gap)));
            shapes.push((own + lead, Shape::line_segment(ends, Stroke::new(width, colour))));
            if width > 2.5 {
                shapes.push((own + lead, Shape::circle_filled(ends[0], width / 2.0, colour)));
            }
        };
        // Cable that lies outside the image's slab would seem to run through darkness.
        for &(ends, plainness) in close_up.surroundings.iter().filter(|(_, plainness)| !has_image || *plainness > 0.6) {
            line(ends, ground.lerp_to_gamma(self.pen.palette.neutral, plainness.sqrt()), 2.0, 0.0);
        }
        // Where the ways run together the rival is wider, and shows on both sides.
        let ways = [(&close_up.rival, RIVAL, 7.0, 0.6), (&close_up.path, PATH, 4.0, 1.4)];
        for (way, colour, width, lead) in ways.into_iter().filter(|_| shows_ways) {
            for ends in way.spots.windows(2) {
                let piece = (0.5 * self.tolerance).max(SHORTEST_PIECE * scale / self.lens.zoom);
                let count = ((ends[1] - ends[0]).norm() / piece).clamp(1.0, 200.0) as u32;
                for step in 0..count {
                    let at = |step: u32| ends[0].lerp(&ends[1], step as f32 / count as f32);
                    line([at(step), at(step + 1)], rgb(colour), width, lead);
                }
            }
        }
        shapes.sort_by(|a, b| a.0.total_cmp(&b.0));
        shapes.into_iter().map(|(_, shape)| shape).collect()
    }

    /// The two ways within another view, whose own cable shows through them.
    pub fn bands(&self, close_up: &CloseUp) -> Vec<Shape> {
        let band = |(way, colour): (&crate::closeup::Way, [u8; 3])| {
            let stroke = Stroke::new(11.0 * self.pen.scale, rgb(colour).gamma_multiply(0.4));
            Vec::from_iter(
                way.spots
                    .windows(2)
                    .map(|ends| Shape::line_segment([ends[0], ends[1]].map(|end| self.lens.project(end)), stroke)),
            )
        };
        [(&close_up.rival, RIVAL), (&close_up.path, PATH)].into_iter().flat_map(band).collect()
    }
}

/// The whole neuron in `rect`, as the camera is turned, with the place of the close-up on it.
pub(super) fn locator(pen: Pen, rect: Rect, close_up: &CloseUp, camera: &Camera, model: &Model) {
    let (pen, mut whole) = (Pen { painter: &pen.painter.with_clip_rect(rect), ..pen }, *camera);
    whole.fit(model.thumbnail().iter().flatten().copied().chain([close_up.place]));
    let (lens, palette) = (whole.lens(rect.shrink(8.0 * pen.scale)), pen.palette);
    pen.painter.rect(rect, 0.0, palette.paper, Stroke::new(1.0, palette.edge), egui::StrokeKind::Inside);
    let stroke = Stroke::new(pen.scale, palette.neutral);
    pen.painter
        .extend(model.thumbnail().iter().map(|ends| Shape::line_segment(ends.map(|end| lens.project(end)), stroke)));
    if let Some(soma) = model.soma() {
        Pen { scale: 0.6 * pen.scale, ..pen }.soma(lens.project(soma));
    }
    pen.ring(lens.project(close_up.place), 7.0, rgb(PATH));
}
