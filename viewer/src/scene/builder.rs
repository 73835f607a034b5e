//! The strokes, titles and legend of each view.

use std::ops::Range;

use arborage::figure::error_colour;
use arborage::report::abridged;
use arborage::{ErrorKind, Member};

use super::glyphs::Brush;
use super::{Key, MOST_PANES, Pane, Scene, Staging, diagram, surface};
use crate::camera::Side;
use crate::model::{Line, Model, Outline, Subject, kinship};
use crate::palette::{self, Palette, rgb};
use crate::session::Tool;
use crate::settings::{Colouring, Encoding, Settings, View};

pub(super) struct Builder<'a> {
    pub model: &'a Model,
    pub staging: &'a Staging,
    pub settings: &'a Settings,
    pub palette: &'a Palette,
    pub scene: &'a mut Scene,
}

impl Builder<'_> {
    pub fn title(&self, member: &Member) -> String {
        let remark = member.outlier.map(|_| "outlier".to_owned()).or_else(|| kinship(&self.model.analysis, member));
        let remark = remark.map(|remark| format!(" ({remark})")).unwrap_or_default();
        format!("{}. {}{remark}", member.rank, abridged(&member.short_name, 60))
    }

    fn colouring(&self) -> Colouring {
        self.model.colouring(self.settings)
    }

    /// The strokes that `draw` adds.
    pub fn layer(&mut self, outline: &Outline, draw: impl FnOnce(&mut Brush)) -> Range<usize> {
        let start = self.scene.strokes.len();
        draw(&mut Brush::new(
            &mut self.scene.strokes,
            self.palette,
            outline,
            self.model.outline(Subject::Center).spots.len(),
        ));
        start..self.scene.strokes.len()
    }

    /// A layer with one stroke for each edge, which is as thick as the neurite if the user wants that.
    pub fn cable(&mut self, outline: &Outline, draw: impl FnOnce(&mut Brush)) -> Range<usize> {
        let layer = self.layer(outline, draw);
        self.thicken(layer, outline)
    }

    fn thicken(&mut self, layer: Range<usize>, outline: &Outline) -> Range<usize> {
        let radius = |node: &u32| outline.radii.get(*node as usize).map(|radius| radius.max(f32::MIN_POSITIVE));
        for (stroke, line) in self.scene.strokes[layer.clone()].iter_mut().zip(&outline.lines) {
            if let [Some(own), Some(up)] =
                line.vertices.each_ref().map(|node| radius(node).filter(|_| self.settings.shows_radii))
            {
                // A neurite does not widen to the soma's radius on its way there.
                stroke.widths = [-2.0 * own, -2.0 * up.min(2.0 * own)];
            }
        }
        layer
    }

    pub fn explain(&mut self, key: Key) {
        if !self.scene.legend.contains(&key) {
            self.scene.legend.push(key);
        }
    }

    pub fn backdrop(&mut self, outline: &Outline, what: &'static str) -> Range<usize> {
        let faint = self.palette.faint;
        self.explain(Key::Swatch(faint, what.into()));
        self.layer(outline, |brush| brush.plain(faint, 1.8))
    }

    /// What members are coloured against, where that helps: it shows what they lack.
    pub fn reference(&mut self) -> Range<usize> {
        match (self.colouring(), &self.model.consensus_cable) {
            (_, None) => 0..0,
            (Colouring::Consistency, Some(_)) => self.backdrop(self.model.outline(Subject::Center), "1-center"),
            (_, Some(cable)) => self.backdrop(cable, "consensus"),
        }
    }

    /// The cable of that reference which any of `members` lacks: the more do, the wider.
    fn lacked(&mut self, members: &[&Member]) -> Range<usize> {
        let model = self.model;
        let colouring = self.colouring();
        let cable = if colouring == Colouring::Consistency { &model.center_cable } else { &model.consensus_cable };
        let has_reference = colouring != Colouring::Member && model.consensus_cable.is_some();
        let Some(cable) = cable.as_ref().filter(|_| has_reference) else { return 0..0 };
        let mut shares = vec![0.0; cable.spots.len()];
        for member in members {
            let lacks = match colouring {
                Colouring::Consistency => &member.cable_consistency.lacks,
                _ => member.lacks.as_deref().unwrap_or_default(),
            };
            for (share, &lacks) in shares.iter_mut().zip(lacks) {
                *share += f32::from(lacks) / members.len() as f32;
            }
        }
        let is_overlay = self.settings.view == View::Overlay;
        let words = if is_overlay { "some members lack it (wider: more do)" } else { "the member lacks it" };
        self.explain(Key::Swatch(self.palette.lacked, words.into()));
        self.layer(cable, |brush| brush.lacked(&shares, is_overlay))
    }

    /// `stacked` is the number of members on top of each other, of which `above` are drawn over this one.
    fn member(&mut self, member: &Member, stacked: usize, above: usize) -> Range<usize> {
        let model = self.model;
        match (self.colouring(), model.cable(member.id), &member.node_confidence) {
            // Each of a few is wider than the one on top of it, and shows on both its sides.
            (Colouring::Member, Some(_), _) if stacked <= 3 => self.in_own_colour(member, 0.8 + 1.1 * above as f32),
            (Colouring::Member, Some(_), _) => self.in_own_colour(member, 0.7),
            (Colouring::Confidence, Some(cable), Some(confidence)) => {
                self.explain(Key::Shades("Confidence".into()));
                self.cable(cable, |brush| brush.stacked(stacked).encode(confidence, Encoding::Cable))
            }
            _ => self.consistency(member, stacked),
        }
    }

    fn in_own_colour(&mut self, member: &Member, weight: f32) -> Range<usize> {
        const MOST_NAMED: usize = 8;
        let (Some(cable), colour) = (self.model.cable(member.id), palette::of_member(member.id)) else { return 0..0 };
        if self.model.shown(self.settings).len() <= MOST_NAMED {
            self.explain(Key::Swatch(colour, abridged(&member.short_name, 24)));
        }
        // One brush for all, so that their widths compare.
        let any = self.model.consensus_cable.as_ref().unwrap_or(self.model.outline(Subject::Center));
        let layer = self.layer(any, |brush| brush.plain_lines(&cable.lines, colour, weight));
        self.thicken(layer, cable)
    }

    pub fn member_pane(&mut self, member: &Member, backdrop: Range<usize>) {
        let subject = Subject::Member(member.id);
        let (lacked, own) = (self.lacked(&[member]), self.member(member, 1, 0));
        let start = self.scene.corners.len();
        member.field.iter().for_each(|field| surface::add(field, self.model, self.palette, &mut self.scene.corners));
        let (strokes, corners) = (vec![backdrop, lacked, own], start..self.scene.corners.len());
        let title = self.title(member);
        self.scene.panes.push(Pane { title, strokes, corners, subjects: vec![subject], ..Pane::default() });
    }

    pub fn one_member(&mut self) {
        let member = self.model.focus(self.settings);
        let backdrop = self.reference();
        self.member_pane(member, backdrop);
    }

    pub fn side_by_side(&mut self) {
        let backdrop = self.reference();
        for member in self.model.shown(self.settings).into_iter().take(MOST_PANES) {
            self.member_pane(member, backdrop.clone());
        }
    }

    pub fn overlay(&mut self) {
        let members = self.model.shown(self.settings);
        let subjects: Vec<_> = members.iter().rev().map(|member| Subject::Member(member.id)).collect();
        let mut strokes = vec![self.lacked(&members)];
        for (above, member) in members.iter().enumerate() {
            strokes.insert(1, self.member(member, members.len(), above));
        }
        let title = format!("{} of {} members, the best on top", members.len(), self.model.analysis.members.len());
        self.scene.panes.push(Pane { title, strokes, subjects, ..Pane::default() });
    }

    pub fn consensus(&mut self) {
        let (Some(consensus), Some(cable)) = (&self.model.analysis.consensus, &self.model.consensus_cable) else {
            return;
        };
        let (what, values) = if self.colouring() != Colouring::Consistency {
            ("Confidence", &consensus.node_confidence)
        } else {
            ("Share of the vote", &consensus.support)
        };
        self.explain(Key::Shades(what.into()));
        // A proofreader is neither misled nor prompted by the gold standard.
        let gold =
            self.model.gold_cable.as_ref().filter(|_| self.staging.tool == Tool::Inspect && !self.staging.has_image);
        let mut strokes = Vec::from_iter(gold.map(|gold| self.backdrop(gold, "gold standard")));
        let offered = if self.staging.tool == Tool::Take { self.model.shown(self.settings) } else { Vec::new() };
        for member in &offered {
            strokes.insert(0, self.in_own_colour(member, 0.6));
        }
        strokes.push(self.cable(cable, |brush| brush.encode(values, Encoding::Cable)));
        let title = format!("Consensus, with a confidence of {:.2}", consensus.confidence);
        let subjects =
            offered.iter().rev().map(|member| Subject::Member(member.id)).chain([Subject::Consensus]).collect();
        self.scene.panes.push(Pane { title, strokes, subjects, ..Pane::default() });
    }

    /// The cable near the place is drawn by depth, with the lettering. The whole neuron is for whoever zooms out.
    pub fn close_up(&mut self) {
        let colour = self.palette.neutral;
        let whole =
            self.model.consensus_cable.as_ref().map(|cable| self.layer(cable, |brush| brush.plain(colour, 0.5)));
        self.scene.panes.extend(Side::ALL.map(|side| Pane { side, ..Pane::default() }));
        self.scene.panes[0].strokes.extend(whole);
    }

    pub fn against_gold(&mut self) {
        let model = self.model;
        let right = self.palette.neutral;
        let member = model.focus(self.settings);
        let (Some(gold), Some(cable)) = (&model.gold_cable, model.cable(member.id)) else { return };
        self.explain(Key::Swatch(right, "right".into()));
        let mut strokes = vec![self.cable(cable, |brush| brush.plain(right, 0.6))];
        for kind in ErrorKind::ALL {
            let wrong = member.diagnosis.iter().flat_map(|own| &own.wrong_cable).filter(|own| own.kind == kind);
            let line = |ends: [_; 2]| Line {
                ends: ends.map(|end| model.placement.spot(end, 0.0)),
                vertices: [0; 2],
                along: [0.0; 2],
            };
            let (lines, colour) = (Vec::from_iter(wrong.map(|own| line(own.ends))), rgb(error_colour(kind)));
            if kind != ErrorKind::Broken || !lines.is_empty() {
                self.explain(Key::Swatch(colour, kind.to_string()));
            }
            strokes.push(self.layer(gold, |brush| brush.plain_lines(&lines, colour, 1.1)));
        }
        let score = member.gold.map(|gold| format!(": {:.2}", gold.agreement.score())).unwrap_or_default();
        let title = format!("{} against the gold standard{score}", self.title(member));
        self.scene.panes.push(Pane { title, strokes, subjects: vec![Subject::Member(member.id)], ..Pane::default() });
    }

    pub fn diagram(&mut self) {
        let member = self.model.focus(self.settings);
        let subject = match self.settings.view {
            View::Center => Subject::Center,
            View::Consensus => Subject::Consensus,
            _ => Subject::Member(member.id),
        };
        let (outline, depth) = diagram::outline(self.model, subject);
        if subject == Subject::Center {
            self.center(Some(&outline));
        } else {
            let ink = self.palette.ink;
            let (title, strokes) = match subject {
                Subject::Consensus => ("Consensus".into(), self.layer(&outline, |brush| brush.plain(ink, 0.6))),
                _ => (self.title(member), self.consistency_at_vertices(member, &outline, 1)),
            };
            self.scene.panes.push(Pane { title, strokes: vec![strokes], subjects: vec![subject], ..Pane::default() });
        }
        if let Some(pane) = self.scene.panes.last_mut() {
            pane.title += ": merge tree";
            pane.diagram = Some((outline, depth));
        }
    }
}
