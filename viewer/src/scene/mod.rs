//! What is to be drawn, as plain lists. It changes with the settings, never with the camera.

mod builder;
mod consistency;
mod diagram;
mod glyphs;
pub mod layout;
mod surface;

use std::ops::Range;
use std::sync::Arc;

use arborage::Route;
use builder::Builder;
use bytemuck::{Pod, Zeroable};
use egui::Color32;

use crate::camera::Side;
use crate::model::{Model, Outline, Subject};
use crate::palette::Palette;
use crate::session::Tool;
use crate::settings::{Settings, View};

/// More panes than this are too small to read.
pub const MOST_PANES: usize = 48;

/// A line with round ends, or a disc if they coincide. `strokes.wgsl` has the same layout.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct Stroke {
    pub ends: [[f32; 3]; 2],
    pub colours: [[u8; 4]; 2],
    /// In points, or if negative in the scene's units.
    pub widths: [f32; 2],
}

/// A corner of a triangle of a field's surface.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct Corner {
    pub spot: [f32; 3],
    pub colour: [u8; 4],
}

/// One picture within the view.
#[derive(Debug, Default)]
pub struct Pane {
    pub title: String,
    pub side: Side,
    /// Drawn in this order, each over the last.
    pub strokes: Vec<Range<usize>>,
    pub corners: Range<usize>,
    /// The trees whose vertices can be picked, topmost last.
    pub subjects: Vec<Subject>,
    /// For a flat diagram, which the camera does not turn: its own outline, and the depth of its lowest point.
    pub diagram: Option<(Outline, f64)>,
}

/// What the colours mean.
#[derive(Debug, Clone, PartialEq)]
pub enum Key {
    /// The palette's shades from 0 to 1.
    Shades(String),
    /// The 1-center's variational glyphs, and its statistical ones.
    Deviations,
    FiveNumbers,
    /// The δ and λ of the consistency that is shown.
    Parameters(String),
    Swatch(Color32, String),
    /// A line of this width, perhaps dashed.
    Line(f32, bool, String),
    Soma,
}

/// All that a scene depends on, but for the model.
#[derive(Clone, PartialEq)]
pub struct Staging {
    pub settings: Settings,
    /// A step of the animation.
    pub motion: Option<(f64, Route)>,
    pub is_close_up: bool,
    pub has_image: bool,
    pub tool: Tool,
}

#[derive(Default)]
pub struct Scene {
    pub strokes: Vec<Stroke>,
    pub corners: Vec<Corner>,
    pub panes: Vec<Pane>,
    pub legend: Vec<Key>,
    /// For a step of an animation: where each label is.
    pub moving_labels: Vec<crate::camera::Spot>,
    /// Counts the times that it was built, so that a renderer knows when to upload.
    pub version: u64,
    built_from: Option<(Arc<Model>, Staging)>,
}

impl Scene {
    /// Builds it again if anything has changed, and says whether it did.
    pub fn update(&mut self, model: Option<&Arc<Model>>, staging: Staging) -> bool {
        let is_current = match (&self.built_from, model) {
            (Some((known, staged)), Some(model)) => Arc::ptr_eq(known, model) && *staged == staging,
            (known, model) => known.is_none() && model.is_none(),
        };
        if !is_current {
            self.built_from = model.map(|model| (model.clone(), staging));
            self.rebuild();
        }
        !is_current
    }

    /// Replaces the contents, and keeps the memory.
    pub fn rebuild(&mut self) {
        self.strokes.clear();
        self.corners.clear();
        (self.panes, self.legend, self.moving_labels) = Default::default();
        self.version += 1;
        let Some((model, staging)) = &self.built_from.clone() else { return };
        let (settings, palette) = (&staging.settings, &Palette::new(staging.settings.background, staging.has_image));
        let mut builder = Builder { model, staging, settings, palette, scene: self };
        match (staging.motion, settings.view) {
            (Some((share, route)), _) => return builder.morph(share, route),
            _ if staging.is_close_up => return builder.close_up(),
            (None, View::Consistency) => builder.center_and_members(),
            (None, View::Member) => builder.one_member(),
            (None, View::Overlay) => builder.overlay(),
            (None, View::SideBySide) => builder.side_by_side(),
            (None, View::Center) => builder.center(None),
            (None, View::Consensus) => builder.consensus(),
            (None, View::Gold) => builder.against_gold(),
            (None, View::Diagram) => return builder.diagram(),
            (None, View::Star) => return,
        }
        if settings.shows_diagram {
            builder.diagram();
        }
    }

    /// Whether its panes show one place from three sides.
    pub fn is_linked(&self) -> bool {
        self.panes.iter().any(|pane| pane.side != Side::Front)
    }
}

#[cfg(test)]
mod tests;
