//! What the pointer does in the figure.

use arborage::mend::Ray;
use egui::{PointerButton, Pos2, Rect, Response, Sense, Ui};

use super::Interface;
use crate::camera::{Lens, Spot};
use crate::model::{Model, Subject};
use crate::scene::layout::{Port, pick_node, pick_vertex};
use crate::session::{Click, Session};

/// The zoom for one point of scrolling.
const ZOOM_RATE: f32 = 0.015;
/// A click this many points from a question's path is on it, and this many from other cable.
const PATH_REACH: f32 = 16.0;
const CABLE_REACH: f32 = 7.0;

/// What a click would be about.
pub(super) struct Hover {
    /// The place among the ports of the one that the pointer is in.
    pub port: usize,
    pub pointer: Pos2,
    pub click: Click,
    /// The place on the question's path, if a click would say that it goes wrong there.
    pub on_path: Option<Pos2>,
}

impl Interface {
    pub(super) fn handle_pointer(
        &mut self,
        ui: &Ui,
        area: Rect,
        session: &mut Session,
        model: &Model,
    ) -> Option<Hover> {
        let response = self.places.note("figure", ui.interact(area, "figure".into(), Sense::click_and_drag()));
        let pointer = response.interact_pointer_pos().or(response.hover_pos())?;
        let start = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let (index, port) = self.ports.iter().enumerate().find(|(_, port)| port.rect.contains(start))?;
        let pane = &session.scene.panes[index];
        let members = pane.subjects.iter().rev().filter_map(|subject| match subject {
            Subject::Member(id) => Some(*id),
            _ => None,
        });
        let click = Click { ray: ray(port, pointer, session, model), members: members.collect() };
        let is_solid = pane.diagram.is_none();
        if is_solid && steer(ui, &response, pointer, &port.lens, session, model) {
            session.hold_outcome();
            return None;
        }
        let path =
            session.work.close_up.as_ref().filter(|_| is_solid && session.question().is_some() && !session.is_fixing());
        let on_path = path.and_then(|own| pick(&own.path.spots, port.lens, pointer));
        // The second click of a double one would answer a question, or delete cable, that nobody has looked at.
        let is_single = response.clicked() && !response.double_clicked() && !response.triple_clicked();
        match on_path {
            Some((place, _)) if is_single => session.answer_until(place),
            None if session.is_fixing()
                && is_solid
                && (is_single || response.clicked() && session.work.fixing.has_begun()) =>
            {
                session.click(click.clone());
            }
            None if response.clicked() && !session.is_fixing() => {
                inspect(index, port, pointer, &response, session, model)
            }
            _ => {}
        }
        is_solid.then(|| Hover { port: index, pointer, click, on_path: on_path.map(|(_, foot)| foot) })
    }
}

fn ray(port: &Port, pointer: Pos2, session: &Session, model: &Model) -> Ray {
    let is_front = port.lens.toward.dot(&(session.camera.turn.inverse() * nalgebra::Vector3::z())) > 0.5;
    Ray {
        point: model.placement.point(port.lens.unproject(pointer, session.camera.target)),
        toward: port.lens.toward.cast::<f64>().normalize(),
        reach: f64::from(CABLE_REACH / port.lens.zoom) * model.placement.radius,
        within: session.shown_depth().filter(|_| is_front),
    }
}

/// Moves the camera, and says whether it did.
fn steer(ui: &Ui, response: &Response, pointer: Pos2, lens: &Lens, session: &mut Session, model: &Model) -> bool {
    let scroll = ui.input(|input| input.smooth_scroll_delta.y);
    if response.dragged_by(PointerButton::Primary) && !model.analysis.center.is_drawing {
        if response.drag_started()
            && !session.camera.follows
            && session.work.close_up.is_none()
            && model.soma().is_some()
        {
            // What the user has zoomed in on stays in view as it turns.
            session.camera.turn_about(model.placement.spot(model.cable_before(&session.camera), 0.0));
        }
        session.camera.orbit(response.drag_delta());
    } else if response.dragged() {
        session.camera.pan(response.drag_delta(), lens);
    } else if scroll != 0.0 {
        session.camera.zoom((ZOOM_RATE * scroll).exp(), pointer, lens);
    }
    response.dragged() || scroll != 0.0
}

/// Picks a vertex, or puts a label on a node.
fn inspect(pane: usize, port: &Port, pointer: Pos2, response: &Response, session: &mut Session, model: &Model) {
    let pane = &session.scene.panes[pane];
    if let Some((member, label)) = session.work.labels.moving {
        if let Some(node) = pick_node(model, Subject::Member(member), pane, port, pointer) {
            session.correct(member, label, node);
        }
        return;
    }
    session.work.selection = pick_vertex(model, pane, port, pointer);
    let subject = session.work.selection.map(|(subject, _)| subject).or(pane.subjects.last().copied());
    if let (Some(Subject::Member(id)), true) = (subject, response.double_clicked()) {
        session.focus_on(&model.analysis.member(id).file);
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
    nearest.filter(|(_, foot)| foot.distance(pointer) <= PATH_REACH)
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
