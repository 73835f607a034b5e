//! The window's state as JSON, which is how the tests that drive it see what changed.

use serde_json::{Map, Value, json};

use super::Interface;
use crate::session::Session;
use crate::settings::name;

impl Interface {
    pub fn describe(&self, session: &Session) -> Value {
        let model = session.model.as_deref();
        let sketch = session.editing.map(|index| &session.sketches[index]);
        json!({
            "places": self.places.0.iter().map(|(name, place)| (name.clone(), json!([place.x, place.y]))).collect::<Map<_, _>>(),
            "frame": self.frames,
            "view": name(&session.settings.view),
            "confidence": model.is_some_and(|model| model.shows_confidence(&session.settings)),
            "turn": session.camera.turn.angle(),
            "reach": session.camera.reach.x,
            "busy": session.stage().is_some(),
            "playing": session.animation.is_playing,
            "step": session.animation.step,
            "hotspot": session.settings.hotspot,
            "review": session.review.as_ref().map(|review| json!({
                "answers": session.options.answers.len(),
                "open": session.open_questions().len(),
                "path": model.zip(review.question.as_ref()).map(|(model, question)| {
                    Vec::from_iter(question.path.iter().map(|&point| <[f64; 3]>::from(model.analysis.options.unscaled(point))))
                }),
                "doubt": model.map(|model| model.analysis.cable_in_doubt),
            })),
            "image": session.close_up.as_ref().and_then(|own| own.backdrop.as_ref()?.picture.as_ref()).map(|own| own.exposure.depth),
            "flying": session.camera.is_flying(),
            "moving": session.moving.is_some(),
            "corrections": model.map(|model| model.analysis.options.corrections.len()),
            "message": session.message.as_ref().map(|(Ok(text) | Err(text))| text),
            "focus": model.map(|model| model.focus(&session.settings).rank),
            "members": model.map_or(0, |model| model.analysis.members.len()),
            "delta": model.map(|model| model.analysis.options.delta),
            "height": model.map(|model| model.analysis.center.shape.tree().height()),
            "consistency": model.map(|model| model.analysis.members.iter().map(|member| member.mean_consistency()).sum::<f64>()),
            "picked": model.zip(session.selection).map(|(model, (subject, vertex))| model.shape(subject).node_id(vertex).0),
            "sketch": sketch.map(|sketch| json!({
                "vertices": sketch.document.vertices.len(),
                "labels": sketch.document.vertices.iter().flat_map(|vertex| &vertex.labels).collect::<Vec<_>>(),
                "fault": sketch.document.check().err().map(|fault| fault.cause),
            })),
        })
    }
}
