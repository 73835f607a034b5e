//! Draws a close-up. It holds little cable, so egui draws it, from back to front.
//!
//! Depth shows in two ways: nearer cable is wider and stronger, and a line that passes in front of another leaves a gap in
//! it. A fork has no gap.

use std::sync::Arc;

use arborage::figure::{PATH, RIVAL};
use egui::{
    Align2, Color32, ColorImage, Mesh, PointerButton, Pos2, Rect, Sense, Shape, Stroke, TextureHandle, Ui, Vec2,
};

use super::Interface;
use super::legend::{Pen, ROW};
use crate::camera::{Lens, Spot};
use crate::closeup::CloseUp;
use crate::closeup::backdrop::Picture;
use crate::model::Model;
use crate::scene::Key;
use crate::session::Session;

/// A click this many points from the path is on it.
const PICK_RADIUS: f32 = 16.0;
/// The zoom for one point of scrolling.
pub(super) const ZOOM_RATE: f32 = 0.015;
/// Cable this many tolerances in front of the doubtful place, or behind it, is drawn as near or as far as any.
const DEPTH_RANGE: f32 = 10.0;
/// A line leaves a gap in those that are at least this many tolerances behind it.
const CLEARLY_BEHIND: f32 = 1.5;

/// The picture that is on the GPU.
pub(super) type Uploaded = Option<(Arc<Picture>, TextureHandle)>;

fn rgb([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

impl Interface {
    pub(super) fn show_close_up(&mut self, ui: &mut Ui, pen: Pen, session: &mut Session, model: &Model) {
        let Some(close_up) = &session.close_up else { return };
        let mut keys = vec![Key::Swatch(rgb(PATH), close_up.path.name)];
        keys.extend((close_up.rival.spots.len() > 1).then_some(Key::Swatch(rgb(RIVAL), close_up.rival.name)));
        keys.push(Key::Swatch(pen.palette.uncovered, "other cable (wider: nearer)"));
        let bar_room = 150.0 * pen.scale;
        let height =
            pen.legend(&keys, self.figure.with_max_x(self.figure.right() - bar_room)).max(1.3 * ROW * pen.scale);
        let font = egui::FontId::proportional(15.0 * pen.scale);
        let words = pen.painter.layout(
            close_up.sentence.clone(),
            font,
            pen.palette.ink,
            self.figure.width() - 16.0 * pen.scale,
        );
        // Room for two lines keeps the picture from jumping between questions.
        let top = words.size().y.max(38.0 * pen.scale) + 10.0 * pen.scale;
        pen.painter.galley(self.figure.min + Vec2::new(8.0, 5.0) * pen.scale, words, pen.palette.ink);
        let area = self.figure.with_min_y(self.figure.top() + top).with_max_y(self.figure.bottom() - height);
        if !area.is_positive() {
            return;
        }

        let aim = self.steer(ui, area, session);
        let Some(close_up) = &session.close_up else { return };
        let (lens, painter) = (session.camera.lens(area), pen.painter.with_clip_rect(area));
        let has_image = close_up.backdrop.is_some() && session.settings.shows_image;
        if has_image {
            painter.rect_filled(area, 0.0, Color32::BLACK);
            self.draw_image(ui, Pen { painter: &painter, ..pen }, close_up, lens, model);
        }
        let (ground, ink) =
            if has_image { (Color32::BLACK, Color32::WHITE) } else { (pen.palette.paper, pen.palette.ink) };
        if session.settings.shows_cable || !has_image {
            let style = Style { lens, ground, other: pen.palette.uncovered, scale: pen.scale, has_image };
            painter.extend(style.cable(close_up));
        }
        if let Some(&start) = close_up.path.spots.first().filter(|_| session.review.is_some()) {
            painter.circle_filled(lens.project(start), 6.0 * pen.scale, rgb(PATH));
            let middle = close_up.path.spots.len() / 2;
            let ends = [middle - 1, middle].map(|at| lens.project(close_up.path.spots[at]));
            self.places.0.insert("path".into(), ends[0].lerp(ends[1], 0.5));
        }
        // A dark rim keeps the ring visible on a saturated neurite.
        for (width, colour) in [(4.5, ground), (1.5, ink)] {
            painter.circle_stroke(
                lens.project(close_up.place),
                20.0 * pen.scale,
                Stroke::new(width * pen.scale, colour),
            );
        }
        if let Some(aim) = aim {
            painter.text(
                aim + Vec2::new(12.0, -10.0),
                Align2::LEFT_BOTTOM,
                "click: it goes wrong here",
                pen.font(),
                ink,
            );
            painter.circle(aim, 5.0, ink, Stroke::new(1.5, ground));
        }
        if session.is_applying() {
            painter.rect_filled(area, 0.0, ground.gamma_multiply(0.5));
        }
        pen.scale_bar(
            self.figure.max - Vec2::new(14.0, 7.0) * pen.scale,
            f64::from(lens.zoom) / model.placement.radius,
            0.85 * bar_room,
        );
    }

    /// Moves the camera, or takes a click as an answer. Gives the point of the path that a click would pick.
    fn steer(&mut self, ui: &Ui, area: Rect, session: &mut Session) -> Option<Pos2> {
        let response = self.places.note("figure", ui.interact(area, "figure".into(), Sense::click_and_drag()));
        let pointer = response.interact_pointer_pos().or(response.hover_pos())?;
        let scroll = ui.input(|input| input.smooth_scroll_delta.y);
        if response.dragged_by(PointerButton::Primary) {
            session.camera.orbit(response.drag_delta());
        } else if response.dragged() {
            session.camera.pan(response.drag_delta(), area);
        } else if scroll != 0.0 {
            session.camera.zoom((ZOOM_RATE * scroll).exp(), pointer, area);
        }
        session.review.as_ref()?.question.as_ref().filter(|_| !response.dragged())?;
        let (place, aim) = pick(&session.close_up.as_ref()?.path.spots, session.camera.lens(area), pointer)?;
        // The second click of a double one would answer a question that nobody has looked at.
        if response.clicked() && !response.double_clicked() {
            session.answer_until(place);
        }
        Some(aim)
    }

    fn draw_image(&mut self, ui: &Ui, pen: Pen, close_up: &CloseUp, lens: Lens, model: &Model) {
        let Some(backdrop) = &close_up.backdrop else { return };
        let Some(picture) = &backdrop.picture else {
            let words = backdrop.failure.as_deref().unwrap_or("Reading the image…");
            pen.painter.text(
                pen.painter.clip_rect().min + Vec2::splat(8.0),
                Align2::LEFT_TOP,
                words,
                pen.font(),
                Color32::WHITE,
            );
            return;
        };
        self.uploaded.take_if(|(known, _)| !Arc::ptr_eq(known, picture));
        let (_, texture) = self.uploaded.get_or_insert_with(|| {
            let pixels = ColorImage::from_gray(picture.slab.size, &picture.greys);
            (picture.clone(), ui.ctx().load_texture("image", pixels, egui::TextureOptions::LINEAR))
        });
        let mut mesh = Mesh::with_texture(texture.id());
        for [right, down] in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let corner = picture.slab.corner + picture.slab.sides[0] * right + picture.slab.sides[1] * down;
            let (pos, uv) = (lens.project(model.placement.spot(corner, 0.0)), Pos2::new(right as f32, down as f32));
            mesh.vertices.push(egui::epaint::Vertex { pos, uv, color: Color32::WHITE });
        }
        mesh.indices.extend([0, 1, 2, 2, 1, 3]);
        pen.painter.add(mesh);
    }
}

/// The place on `path` nearest to `pointer`, as a point's number and a share of the way to the next; and where it shows.
fn pick(path: &[Spot], lens: Lens, pointer: Pos2) -> Option<(f64, Pos2)> {
    let feet = path.windows(2).zip(0..).map(|(ends, step)| {
        let [from, to] = [lens.project(ends[0]), lens.project(ends[1])];
        let share = ((pointer - from).dot(to - from) / (to - from).length_sq().max(1e-6)).clamp(0.0, 1.0);
        (f64::from(step) + f64::from(share), from.lerp(to, share))
    });
    let nearest = feet.min_by(|a, b| a.1.distance(pointer).total_cmp(&b.1.distance(pointer)));
    nearest.filter(|(_, foot)| foot.distance(pointer) <= PICK_RADIUS)
}

struct Style {
    lens: Lens,
    ground: Color32,
    other: Color32,
    scale: f32,
    /// Lines over an image are thin, and have no gaps, which would hide it.
    has_image: bool,
}

impl Style {
    fn cable(&self, close_up: &CloseUp) -> Vec<Shape> {
        let depth = |spot: Spot| self.lens.toward.dot(&(spot - close_up.place)) / close_up.tolerance;
        // Each with the depth by which it is sorted.
        let mut shapes: Vec<(f32, Shape)> = Vec::new();
        let mut line = |ends: [Spot; 2], colour: Color32, width: f32, lead: f32| {
            let own = depth(nalgebra::center(&ends[0], &ends[1]));
            let near = (own / DEPTH_RANGE).clamp(-1.0, 1.0);
            let width = width * self.scale * (1.0 + 0.45 * near) * if self.has_image { 0.6 } else { 1.0 };
            let (ends, colour) =
                (ends.map(|end| self.lens.project(end)), colour.lerp_to_gamma(self.ground, 0.2 - 0.2 * near));
            if !self.has_image {
                shapes.push((
                    own - CLEARLY_BEHIND,
                    Shape::line_segment(ends, Stroke::new(width + 7.0 * self.scale, self.ground)),
                ));
            }
            shapes.push((own + lead, Shape::line_segment(ends, Stroke::new(width, colour))));
            if width > 2.5 {
                shapes.push((own + lead, Shape::circle_filled(ends[0], width / 2.0, colour)));
            }
        };
        for &(ends, plainness) in
            close_up.surroundings.iter().filter(|(_, plainness)| !self.has_image || *plainness > 0.4)
        {
            line(ends, self.ground.lerp_to_gamma(self.other, plainness.sqrt()), 2.0, 0.0);
        }
        // Where the ways run together the rival is wider, and shows on both sides.
        for (way, colour, width, lead) in [(&close_up.rival, RIVAL, 7.0, 0.6), (&close_up.path, PATH, 4.0, 1.4)] {
            for ends in way.spots.windows(2) {
                let count = ((ends[1] - ends[0]).norm() / close_up.tolerance * 2.0).clamp(1.0, 200.0) as u32;
                for step in 0..count {
                    let at = |step: u32| ends[0].lerp(&ends[1], step as f32 / count as f32);
                    line([at(step), at(step + 1)], rgb(colour), width, lead);
                }
            }
        }
        shapes.sort_by(|a, b| a.0.total_cmp(&b.0));
        shapes.into_iter().map(|(_, shape)| shape).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_picks_its_place_on_the_path_and_one_beside_it_picks_none() {
        let lens = Lens::flat(Rect::from_min_max(Pos2::ZERO, Pos2::new(200.0, 200.0)));
        let path = [Spot::new(-1.0, 0.0, 0.0), Spot::origin(), Spot::new(0.0, 1.0, 0.0)];
        assert_eq!(pick(&path, lens, Pos2::new(104.0, 25.0)), Some((1.75, Pos2::new(100.0, 25.0))));
        assert_eq!(pick(&path, lens, Pos2::new(150.0, 25.0)), None);
    }
}
