//! What is drawn over the cable of a pane: a question's ways, what an answer did, and what a click would do.

use arborage::Point;
use arborage::figure::PATH;
use arborage::mend::Extent;
use egui::{Align2, Color32, Rect, Shape, Stroke, Vec2};

use super::closeup::Style;
use super::legend::Pen;
use super::pointer::Hover;
use crate::model::Model;
use crate::palette::{CAME, WENT, rgb};
use crate::scene::layout::Port;
use crate::session::{Outcome, Session, Tool};

/// Of more lines than this only every few are drawn.
const MOST_LINES: usize = 3000;

#[derive(Clone, Copy)]
struct Marker<'a> {
    pen: Pen<'a>,
    port: &'a Port,
    model: &'a Model,
}

/// `hover` comes with whether the pointer is in this very port.
pub(super) fn draw(pen: Pen, port: &Port, session: &Session, model: &Model, hover: Option<(&Hover, bool)>) {
    let (marker, work) = (Marker { pen, port, model }, &session.work);
    if let Some(close_up) = &work.close_up {
        let style = Style { pen, lens: port.lens, tolerance: model.tolerance(), backdrop: port.backdrop.as_ref() };
        // An answered question's ways would hide what became of them.
        let shows_ways = work.outcome.is_none();
        if session.shows_cable() && session.scene.is_linked() {
            pen.painter.extend(style.cable(close_up, shows_ways));
        } else if session.shows_cable() && shows_ways {
            pen.painter.extend(style.bands(close_up));
        }
        if let Some(&start) = close_up.path.spots.first().filter(|_| work.review.is_some() && shows_ways) {
            pen.painter.circle_filled(port.lens.project(start), 5.0 * pen.scale, rgb(PATH));
        }
        pen.ring(port.lens.project(close_up.place), 18.0, pen.palette.ink);
        let slab = port.backdrop.iter().flat_map(|own| &own.pictures).filter(|(picture, _)| picture.is_slab);
        for (_, corners) in slab {
            let frame = Stroke::new(pen.scale, Color32::from_gray(70));
            pen.painter.rect_stroke(Rect::from_points(corners), 0.0, frame, egui::StrokeKind::Middle);
        }
    }
    if let Some(outcome) = work.outcome.as_ref().filter(|_| session.shows_cable()) {
        marker.outcome(outcome);
    }
    marker.tool(session, hover);
    if let Some(foot) = hover.filter(|&(_, is_here)| is_here).and_then(|(hover, _)| hover.on_path) {
        pen.write(foot + Vec2::new(12.0, -10.0), Align2::LEFT_BOTTOM, "click: it goes wrong here");
        pen.ring(foot, 4.0, pen.palette.ink);
    }
}

impl Marker<'_> {
    fn place(&self, point: Point) -> egui::Pos2 {
        self.port.lens.project(self.model.placement.spot(point, 0.0))
    }

    fn lines(&self, lines: &[[Point; 2]], colour: Color32, width: f32) {
        let placed = lines.iter().map(|ends| ends.map(|end| self.place(end)));
        let seen = Vec::from_iter(placed.filter(|ends| self.port.rect.intersects(Rect::from_points(ends))));
        let stroke = Stroke::new(width * self.pen.scale, colour);
        let drawn = seen.iter().step_by(seen.len().div_ceil(MOST_LINES).max(1));
        self.pen.painter.extend(drawn.map(|&ends| Shape::line_segment(ends, stroke)));
    }

    fn outcome(&self, Outcome { change, paths, .. }: &Outcome) {
        for path in paths {
            self.lines(
                &Vec::from_iter(path.windows(2).map(|ends| [ends[0], ends[1]])),
                rgb(PATH).gamma_multiply(0.6),
                9.0,
            );
            self.pen.ring(self.place(path[0]), 8.0, rgb(PATH));
        }
        self.lines(&change.went, WENT, 3.5);
        self.lines(&change.came, CAME, 3.5);
    }

    fn tool(&self, session: &Session, hover: Option<(&Hover, bool)>) {
        let (Some(mender), fixing) = (session.mender().filter(|_| session.is_fixing()), &session.work.fixing) else {
            return;
        };
        if let Some(branch) = fixing.joining {
            self.lines(&mender.hanging_from(branch, Extent::Beyond), CAME, 3.0);
        }
        let start = fixing.drawing_from.or(fixing.joining.map(|branch| branch.position)).map(|start| self.place(start));
        if let Some(start) = start {
            self.pen.ring(start, 6.0, CAME);
        }
        let Some((hover, is_here)) = hover.filter(|_| !session.desk.is_busy()) else { return };
        if let Some(start) = start.filter(|_| is_here) {
            self.pen.painter.extend(Shape::dashed_line(&[start, hover.pointer], Stroke::new(1.0, CAME), 4.0, 5.0));
        }
        let ray = &hover.click.ray;
        let place = match fixing.tool {
            Tool::Inspect => None,
            Tool::Take => mender.member_at(ray, &hover.click.members).map(|(_, place)| place),
            Tool::Delete | Tool::Cut => mender.cable_at(ray),
            Tool::Join | Tool::Draw | Tool::Soma => mender.tip_or_cable_at(ray),
        };
        let Some(place) = place else { return };
        match fixing.tool {
            Tool::Delete => self.lines(&mender.hanging_from(place, Extent::Branch), WENT, 3.0),
            Tool::Cut => self.lines(&mender.hanging_from(place, Extent::Beyond), WENT, 3.0),
            Tool::Join if fixing.joining.is_none() => {
                self.lines(&mender.hanging_from(place, Extent::Beyond), CAME, 2.0)
            }
            _ => {}
        }
        self.pen.ring(self.place(place.position), 4.0, self.pen.palette.ink);
    }
}
