//! The grid on which a tree is drawn: x to the right, and the value upward.

use arborage::report::round_below;
use arborage::{InvalidTree, NodeId};
use egui::{Align2, FontId, Painter, PointerButton, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2};

use crate::palette::ALARM;
use crate::palette::Palette;
use crate::sketch::{Part, Place, Sketch, place};
use crate::ui::Places;
use crate::ui::legend::plain;

/// How near, in points, a click must be to a vertex or an edge.
const REACH: f32 = 9.0;
/// Grid lines are at most this many points apart.
const GRID: f64 = 60.0;

pub(super) struct Canvas {
    middle: Place,
    /// The width and height in view.
    span: Place,
    rect: Rect,
    dragged: Option<NodeId>,
}

impl Default for Canvas {
    fn default() -> Self {
        Self { middle: [5.0; 2], span: [12.0; 2], rect: Rect::ZERO, dragged: None }
    }
}

impl Canvas {
    pub fn around(sketch: &Sketch) -> Self {
        let mut canvas = Self::default();
        for axis in 0..2 {
            let along = sketch.document.vertices.iter().map(|vertex| (place(vertex)[axis], place(vertex)[axis]));
            if let Some((low, high)) = along.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
                (canvas.middle[axis], canvas.span[axis]) =
                    (low.midpoint(high), if high > low { 1.4 * (high - low) } else { canvas.span[axis] });
            }
        }
        canvas
    }

    /// Points for one unit; the second is negative, since values rise upward.
    fn zoom(&self) -> Place {
        [f64::from(self.rect.width()) / self.span[0], -f64::from(self.rect.height()) / self.span[1]]
    }

    fn steps(&self) -> Place {
        self.zoom().map(|zoom| round_below(GRID / zoom.abs()))
    }

    fn on_screen(&self, place: Place) -> Pos2 {
        self.rect.center()
            + Vec2::from([0, 1].map(|axis| ((place[axis] - self.middle[axis]) * self.zoom()[axis]) as f32))
    }

    /// The nearest half step of the grid.
    fn snapped(&self, pointer: Pos2) -> Place {
        [0, 1].map(|axis| {
            let (exact, step) = (
                self.middle[axis] + f64::from((pointer - self.rect.center())[axis]) / self.zoom()[axis],
                self.steps()[axis] / 2.0,
            );
            format!("{:.12e}", (exact / step).round() * step + 0.0).parse().unwrap_or(exact)
        })
    }

    fn edges<'a>(&'a self, sketch: &'a Sketch) -> impl Iterator<Item = (NodeId, [Pos2; 2])> {
        let vertices = sketch.document.vertices.iter();
        vertices.filter_map(|vertex| {
            Some((vertex.id, [vertex, sketch.vertex(vertex.parent?)?].map(|end| self.on_screen(place(end)))))
        })
    }

    fn part_at(&self, sketch: &Sketch, pointer: Pos2) -> Option<Part> {
        let vertices = sketch
            .document
            .vertices
            .iter()
            .map(|vertex| (self.on_screen(place(vertex)).distance(pointer), Part::Vertex(vertex.id)));
        let edges = self.edges(sketch).map(|(id, [a, b])| {
            let foot = a.lerp(b, ((pointer - a).dot(b - a) / a.distance_sq(b).max(1e-6)).clamp(0.0, 1.0));
            (2.0 * foot.distance(pointer), Part::Edge(id))
        });
        let nearest = |parts: Vec<(f32, Part)>| {
            parts.into_iter().filter(|(distance, _)| *distance < REACH).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        nearest(vertices.collect()).or_else(|| nearest(edges.collect())).map(|(_, part)| part)
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        places: &mut Places,
        sketch: &mut Sketch,
        fault: Option<&InvalidTree>,
        palette: &Palette,
    ) {
        // The canvas keeps its place whether or not the explanation above it takes a second line.
        let room = ui.available_rect_before_wrap();
        self.rect = room.with_min_y(room.top().max(ui.max_rect().top() + 84.0));
        let response = places.note("canvas", ui.allocate_rect(self.rect, Sense::click_and_drag()));
        if self.rect.is_positive() {
            self.handle_pointer(ui, &response, sketch);
            self.paint(&ui.painter_at(self.rect), sketch, fault, palette);
            places.0.extend(
                sketch
                    .document
                    .vertices
                    .iter()
                    .map(|vertex| (format!("vertex {}", vertex.id), self.on_screen(place(vertex)))),
            );
        }
    }

    fn handle_pointer(&mut self, ui: &Ui, response: &Response, sketch: &mut Sketch) {
        let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
        let vertex_at = |at: Pos2| if let Some(Part::Vertex(id)) = self.part_at(sketch, at) { Some(id) } else { None };
        // A new vertex is never put on top of an old one.
        let under = vertex_at(pointer).or(vertex_at(self.on_screen(self.snapped(pointer))));
        let grabbed = ui.input(|input| input.pointer.press_origin()).and_then(vertex_at);
        if response.drag_started() {
            self.dragged = grabbed.filter(|_| response.dragged_by(PointerButton::Primary));
        }
        if response.clicked() {
            sketch.selected = self
                .part_at(sketch, pointer)
                .or_else(|| Some(Part::Vertex(under.unwrap_or_else(|| sketch.add(self.snapped(pointer))))));
        } else if let (true, Some(Part::Vertex(selected))) = (response.secondary_clicked(), sketch.selected) {
            let other = under.unwrap_or_else(|| sketch.add(self.snapped(pointer)));
            sketch.join(selected, other);
        } else if let Some(id) = self.dragged.filter(|_| response.dragged()) {
            sketch.move_to(id, self.snapped(pointer));
            sketch.selected = Some(Part::Vertex(id));
        } else {
            let (zoom, widen) = (self.zoom(), f64::from(-0.01 * ui.input(|input| input.smooth_scroll_delta.y)).exp());
            self.middle = [0, 1].map(|axis| self.middle[axis] - f64::from(response.drag_delta()[axis]) / zoom[axis]);
            self.span = self.span.map(|span| (span * widen).clamp(1e-9, 1e18));
        }
    }

    fn paint(&self, painter: &Painter, sketch: &Sketch, fault: Option<&InvalidTree>, palette: &Palette) {
        let (rect, small, font) = (self.rect, FontId::proportional(10.0), FontId::proportional(13.0));
        painter.rect_filled(rect, 0.0, palette.paper);
        for (axis, step) in self.steps().into_iter().enumerate() {
            let first = ((self.middle[axis] - self.span[axis] / 2.0) / step).ceil();
            for at in (0..=(self.span[axis] / step) as usize).map(|line| (first + line as f64) * step) {
                let (place, stroke) = (self.on_screen([at; 2]), Stroke::new(0.7, palette.faint));
                if axis == 0 {
                    painter.vline(place.x, rect.y_range(), stroke);
                } else {
                    painter.hline(rect.x_range(), place.y, stroke);
                    painter.text(
                        Pos2::new(rect.left() + 2.0, place.y),
                        Align2::LEFT_BOTTOM,
                        plain(at),
                        small.clone(),
                        palette.neutral,
                    );
                }
            }
        }
        let colour = |part: Part| if sketch.selected == Some(part) { palette.mark } else { palette.ink };
        self.edges(sketch)
            .for_each(|(id, ends)| _ = painter.line_segment(ends, Stroke::new(2.0, colour(Part::Edge(id)))));
        for (index, vertex) in sketch.document.vertices.iter().enumerate() {
            let at = self.on_screen(place(vertex));
            painter.circle_filled(at, 5.5, colour(Part::Vertex(vertex.id)));
            painter.text(
                at + Vec2::new(0.0, 8.0),
                Align2::CENTER_TOP,
                vertex.labels.join(", "),
                font.clone(),
                palette.ink,
            );
            if let Some(fault) = fault.filter(|fault| fault.vertex == Some(index)) {
                painter.circle_stroke(at, 11.0, Stroke::new(2.5, ALARM));
                let galley = painter.layout(fault.to_string(), font.clone(), ALARM, 170.0);
                let corner =
                    (at + Vec2::new(15.0, -12.0 - galley.size().y)).min(rect.max - galley.size()).max(rect.min);
                painter.rect_filled(Rect::from_min_size(corner, galley.size()), 2.0, palette.paper);
                painter.galley(corner, galley, ALARM);
            }
        }
    }
}
