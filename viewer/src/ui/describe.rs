//! The window's state as JSON, which is how the tests that drive it see what changed.

use serde_json::{Map, Value, json};

use super::Interface;
use crate::camera::Spot;
use crate::model::Model;
use crate::session::Session;
use crate::settings::name;

impl Interface {
    pub fn describe(&self, session: &Session) -> Value {
        let (model, work) = (session.desk.document.model.as_deref(), &session.work);
        let sketch = session.drawing.editing.map(|index| &session.drawing.sketches[index]);
        let places = self.places.0.iter().map(|(name, place)| (name.clone(), *place));
        let places = places.chain(model.iter().flat_map(|model| self.places_in_scene(session, model)));
        let pictures = self.ports.iter().flat_map(|port| &port.backdrop).flat_map(|own| &own.pictures);
        let review = work.review.as_ref().map(|review| {
            let path = model.zip(review.question.as_ref()).map(|(model, question)| {
                Vec::from_iter(question.path.iter().map(|&point| <[f64; 3]>::from(model.analysis.options.unscaled(point))))
            });
            json!({ "open": session.open_questions().len(), "path": path, "doubt": model.map(|model| model.analysis.cable_in_doubt) })
        });
        let sketch = sketch.map(|sketch| {
            json!({
                "vertices": sketch.document.vertices.len(),
                "labels": sketch.document.vertices.iter().flat_map(|vertex| &vertex.labels).collect::<Vec<_>>(),
                "fault": sketch.document.check().err().map(|fault| fault.cause),
            })
        });
        json!({
            "places": places.map(|(name, place)| (name, json!([place.x, place.y]))).collect::<Map<_, _>>(),
            "frame": self.frames,
            "view": name(&session.settings.view),
            "colouring": model.map(|model| name(&model.colouring(&session.settings))),
            "turn": session.camera.turn.angle(),
            "reach": session.camera.reach.x,
            "busy": session.desk.is_busy() || session.imagery.is_busy() || work.fixing.has_clicks() || session.camera.is_flying(),
            "playing": session.animation.is_playing,
            "step": session.animation.step,
            "hotspot": session.settings.hotspot,
            "answers": session.desk.options.answers.len(),
            "review": review,
            "outcome": work.outcome.as_ref().map(|outcome| outcome.change.lengths()),
            "pictures": Vec::from_iter(pictures.map(|(picture, _)| picture.pixels.iter().map(|&level| u64::from(level)).sum::<u64>())),
            "slice": session.settings.slice,
            "corrections": model.map(|model| model.analysis.options.corrections.len()),
            "message": session.message.as_ref().map(|(Ok(text) | Err(text))| text),
            "focus": model.map(|model| model.focus(&session.settings).rank),
            "members": model.map_or(0, |model| model.analysis.members.len()),
            "delta": model.and_then(|model| model.analysis.options.delta),
            "height": model.map(|model| model.analysis.center.shape.tree().height()),
            "cable": model.and_then(|model| Some(model.analysis.consensus.as_ref()?.neuron.cable_length())),
            "consistency": model.map(|model| model.analysis.members.iter().map(|member| member.mean_consistency()).sum::<f64>()),
            "picked": model.zip(work.selection).map(|(model, (subject, vertex))| model.shape(subject).node_id(vertex).0),
            "sketch": sketch,
        })
    }

    /// In the first pane: two leaves, the middle of the question's path, and the files' origin and unit vectors.
    fn places_in_scene(&self, session: &Session, model: &Model) -> Vec<(String, egui::Pos2)> {
        let Some((pane, port)) = session.scene.panes.first().zip(self.ports.first()) else { return Vec::new() };
        let mut spots: Vec<(String, Spot)> = Vec::new();
        if let Some(&subject) = pane.subjects.last() {
            let leaves = model.shape(subject).tree().leaves().map(|leaf| model.outline(subject).spots[leaf.index()]);
            spots.extend(leaves.zip(1..=2).map(|(spot, number)| (format!("leaf {number}"), spot)));
        }
        if let Some(path) = session.work.close_up.as_ref().map(|own| &own.path.spots).filter(|path| path.len() > 1) {
            spots.push(("path".into(), nalgebra::center(&path[path.len() / 2 - 1], &path[path.len() / 2])));
        }
        for (name, point) in
            [("origin", [0.0; 3]), ("x", [1.0, 0.0, 0.0]), ("y", [0.0, 1.0, 0.0]), ("z", [0.0, 0.0, 1.0])]
        {
            spots.push((format!("at {name}"), model.placement.spot(model.analysis.options.scaled(point.into()), 0.0)));
        }
        spots.into_iter().map(|(name, spot)| (name, port.lens.project(spot))).collect()
    }
}
