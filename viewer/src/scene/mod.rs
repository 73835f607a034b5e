//! What is to be drawn, as plain lists. It changes with the settings, never with the camera.

mod diagram;
mod glyphs;
pub mod layout;
mod surface;

use std::ops::Range;

use arborage::report::abridged;
use arborage::{Member, Route};
use bytemuck::{Pod, Zeroable};
use egui::Color32;
use glyphs::Brush;

use crate::model::{Model, Outline, Subject, values};
use crate::palette::Palette;
use crate::settings::{Encoding, Reference, Settings, Summary, View};

/// More panes than this are too small to read.
pub const MOST_PANES: usize = 48;

/// A line with round ends, or a disc if they coincide. Widths are in points; `strokes.wgsl` has the same layout.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct Stroke {
    pub ends: [[f32; 3]; 2],
    pub colours: [[u8; 4]; 2],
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
    /// Rings of one hue, and the deviation of the widest.
    Rings(f32),
    FiveNumbers,
    Swatch(Color32, &'static str),
}

#[derive(Debug, Default)]
pub struct Scene {
    pub strokes: Vec<Stroke>,
    pub corners: Vec<Corner>,
    pub panes: Vec<Pane>,
    pub legend: Vec<Key>,
    /// For a step of an animation: where each label is.
    pub moving_labels: Vec<crate::camera::Spot>,
}

impl Scene {
    /// Replaces the contents, and keeps the memory. `motion` is a step of the animation.
    pub fn rebuild(&mut self, model: &Model, settings: &Settings, motion: Option<(f64, Route)>) {
        self.strokes.clear();
        self.corners.clear();
        (self.panes, self.legend, self.moving_labels) = Default::default();
        let palette = Palette::new(settings.background);
        let mut builder = Builder { model, settings, palette: &palette, scene: self };
        match (motion, settings.view) {
            (Some((share, route)), _) => builder.morph(share, route),
            (None, View::Member) => builder.one_member(),
            (None, View::Overlay) => builder.overlay(),
            (None, View::SideBySide) => builder.side_by_side(),
            (None, View::Center) => builder.center(model.outline(Subject::Center)),
            (None, View::Consensus) => builder.consensus(),
            (None, View::Gold) => builder.gold(),
            (None, View::Diagram | View::Star) => {}
        }
        if motion.is_none() && (settings.view == View::Diagram || settings.shows_diagram && settings.view != View::Star)
        {
            builder.diagram();
        }
    }
}

struct Builder<'a> {
    model: &'a Model,
    settings: &'a Settings,
    palette: &'a Palette,
    scene: &'a mut Scene,
}

fn title(member: &Member) -> String {
    format!(
        "{}. {}{}",
        member.rank,
        abridged(&member.short_name, 60),
        if member.outlier.is_some() { " (outlier)" } else { "" }
    )
}

impl Builder<'_> {
    /// The strokes that `draw` adds.
    fn layer(&mut self, outline: &Outline, draw: impl FnOnce(&mut Brush)) -> Range<usize> {
        let start = self.scene.strokes.len();
        draw(&mut Brush::new(
            &mut self.scene.strokes,
            self.palette,
            outline,
            self.model.outline(Subject::Center).spots.len(),
        ));
        start..self.scene.strokes.len()
    }

    fn explain(&mut self, key: Key) {
        if !self.scene.legend.contains(&key) {
            self.scene.legend.push(key);
        }
    }

    fn backdrop(&mut self, outline: &Outline, what: &'static str) -> Range<usize> {
        let faint = self.palette.faint;
        self.explain(Key::Swatch(faint, what));
        self.layer(outline, |brush| brush.plain(faint, 1.8))
    }

    /// What members are coloured against, where that helps: it shows what they lack.
    fn reference(&mut self) -> Range<usize> {
        match (self.model.reference(self.settings), &self.model.consensus_cable) {
            (Reference::Consensus, Some(cable)) => self.backdrop(cable, "consensus"),
            (_, Some(_)) => self.backdrop(self.model.outline(Subject::Center), "1-center"),
            (_, None) => 0..0,
        }
    }

    /// The consensus's cable that any of `members` lacks: the more do, the wider.
    fn lacked(&mut self, members: &[&Member]) -> Range<usize> {
        let model = self.model;
        let Some(cable) = model.consensus_cable.as_ref().filter(|_| model.shows_confidence(self.settings)) else {
            return 0..0;
        };
        let mut shares = vec![0.0; cable.spots.len()];
        for lacks in members.iter().filter_map(|member| member.lacks.as_ref()) {
            for (share, &lacks) in shares.iter_mut().zip(lacks) {
                *share += f32::from(lacks) / members.len() as f32;
            }
        }
        let is_overlay = self.settings.view == View::Overlay;
        let words = if is_overlay { "some members lack it (wider: more do)" } else { "the member lacks it" };
        self.explain(Key::Swatch(self.palette.lacked, words));
        self.layer(cable, |brush| brush.lacked(&shares, is_overlay))
    }

    /// `stacked` is the number of members on top of each other.
    fn member(&mut self, member: &Member, stacked: usize) -> Range<usize> {
        let model = self.model;
        let Some((cable, confidence)) = model.confidence(member.id).filter(|_| model.shows_confidence(self.settings))
        else {
            return self.consistency(member, model.outline(Subject::Member(member.id)), stacked);
        };
        self.explain(Key::Shades("Confidence".into()));
        self.layer(cable, |brush| brush.stacked(stacked).encode(confidence, Encoding::Cable))
    }

    fn consistency(&mut self, member: &Member, outline: &Outline, stacked: usize) -> Range<usize> {
        let (reference, encoding) = (self.model.reference(self.settings), self.settings.encoding);
        let name = if reference == Reference::Consensus { "consensus" } else { "1-center" };
        self.explain(Key::Shades(format!(
            "Consistency with the {name}{}",
            if encoding == Encoding::Cable { "" } else { " (and width)" }
        )));
        let values = self.model.values(member.id, reference);
        if values.iter().any(|value| value.is_nan())
            || member.shape.neuron().is_some_and(|neuron| neuron.attached().len() < neuron.nodes().len())
        {
            self.explain(Key::Swatch(self.palette.uncovered, "no label covers it"));
        }
        self.layer(outline, |brush| brush.stacked(stacked).encode(values, encoding))
    }

    fn member_pane(&mut self, member: &Member, backdrop: Range<usize>) {
        let subject = Subject::Member(member.id);
        let (lacked, own) = (self.lacked(&[member]), self.member(member, 1));
        let start = self.scene.corners.len();
        member.field.iter().for_each(|field| surface::add(field, self.model, self.palette, &mut self.scene.corners));
        let (strokes, corners) = (vec![backdrop, lacked, own], start..self.scene.corners.len());
        self.scene.panes.push(Pane { title: title(member), strokes, corners, subjects: vec![subject], diagram: None });
    }

    fn one_member(&mut self) {
        let member = self.model.focus(self.settings);
        let backdrop = self.reference();
        self.member_pane(member, backdrop);
    }

    fn side_by_side(&mut self) {
        let backdrop = self.reference();
        for member in self.model.shown(self.settings).into_iter().take(MOST_PANES) {
            self.member_pane(member, backdrop.clone());
        }
    }

    fn overlay(&mut self) {
        let members = self.model.shown(self.settings);
        let subjects: Vec<_> = members.iter().rev().map(|member| Subject::Member(member.id)).collect();
        let mut strokes = vec![self.lacked(&members)];
        for member in members.iter().rev() {
            strokes.push(self.member(member, members.len()));
        }
        let title = format!("{} of {} members, the best on top", members.len(), self.model.analysis.members.len());
        self.scene.panes.push(Pane { title, strokes, subjects, ..Pane::default() });
    }

    fn center(&mut self, outline: &Outline) {
        let (center, encoding) = (&self.model.analysis.center, self.settings.encoding);
        let strokes = if encoding == Encoding::Cable {
            self.explain(Key::Shades("Members' mean consistency".into()));
            let means: Vec<_> = center.spreads.iter().map(|spread| spread.mean as f32).collect();
            self.layer(outline, |brush| brush.encode(&means, encoding))
        } else {
            let (rings, key) = match self.settings.summary {
                Summary::Variational => glyphs::variational(center, self.palette),
                Summary::Statistical => (glyphs::statistical(center), Key::FiveNumbers),
            };
            self.explain(key);
            self.layer(outline, |brush| brush.graduated(&rings, encoding))
        };
        let title = match center.consistencies.len() {
            1 => "1-center of one member".into(),
            count => format!("1-center of {count} members"),
        };
        self.scene.panes.push(Pane {
            title,
            strokes: vec![strokes],
            subjects: vec![Subject::Center],
            ..Pane::default()
        });
    }

    fn consensus(&mut self) {
        let (Some(consensus), Some(cable)) = (&self.model.analysis.consensus, &self.model.consensus_cable) else {
            return;
        };
        let (what, values) = if self.model.shows_confidence(self.settings) {
            ("Confidence", &consensus.node_confidence)
        } else {
            ("Share of the vote", &consensus.support)
        };
        self.explain(Key::Shades(what.into()));
        let gold = self.model.gold_cable.as_ref().map_or(0..0, |gold| self.backdrop(gold, "gold standard"));
        let own = self.layer(cable, |brush| brush.encode(values, Encoding::Cable));
        self.scene.panes.push(Pane {
            title: format!("Consensus, with a confidence of {:.2}", consensus.confidence),
            strokes: vec![gold, own],
            subjects: vec![Subject::Consensus],
            ..Pane::default()
        });
    }

    fn gold(&mut self) {
        let (Some(gold), ink) = (&self.model.gold_cable, self.palette.ink) else { return };
        self.explain(Key::Swatch(ink, "gold standard"));
        let strokes = vec![self.reference(), self.layer(gold, |brush| brush.plain(ink, 0.8))];
        self.scene.panes.push(Pane { title: "Gold standard".into(), strokes, ..Pane::default() });
    }

    fn diagram(&mut self) {
        let member = self.model.focus(self.settings);
        let subject = match self.settings.view {
            View::Center => Subject::Center,
            View::Consensus => Subject::Consensus,
            _ => Subject::Member(member.id),
        };
        let (outline, depth) = diagram::outline(self.model, subject);
        if subject == Subject::Center {
            self.center(&outline);
        } else {
            let ink = self.palette.ink;
            let (title, strokes) = match subject {
                Subject::Consensus => ("Consensus".into(), self.layer(&outline, |brush| brush.plain(ink, 0.6))),
                _ => (title(member), self.consistency(member, &outline, 1)),
            };
            self.scene.panes.push(Pane { title, strokes: vec![strokes], subjects: vec![subject], ..Pane::default() });
        }
        if let Some(pane) = self.scene.panes.last_mut() {
            pane.title += ": merge tree";
            pane.diagram = Some((outline, depth));
        }
    }

    fn morph(&mut self, share: f64, route: Route) {
        let member = self.model.focus(self.settings);
        let morph = self.model.analysis.morph(member.id, share, route);
        let tree = morph.labelled.tree();
        let positions: Vec<_> = tree.vertices().filter_map(|vertex| tree.position(vertex)).collect();
        let outline = self.model.placement.outline(&morph.labelled, &positions, &morph.pieces);
        self.explain(Key::Shades("Consistency with the 1-center".into()));
        let goal = self.backdrop(self.model.outline(Subject::Center), "1-center");
        let encoding = self.settings.encoding;
        let own = self.layer(&outline, |brush| brush.encode(&values(&morph.labelled, &morph.consistency), encoding));
        self.scene.moving_labels =
            morph.labelled.labels().map(|label| outline.spots[morph.labelled.vertex(label).index()]).collect();
        let title = format!(
            "{}: {:.0}% of the {} way to the 1-center",
            title(member),
            100.0 * share,
            crate::settings::name(&route)
        );
        self.scene.panes.push(Pane { title, strokes: vec![goal, own], ..Pane::default() });
    }
}

#[cfg(test)]
mod tests;
