//! The paper's pictures: members in the colours of their consistency, the 1-center with its glyphs, and the way between.

use std::ops::Range;

use arborage::{Member, Route, figure, vertex_values};

use super::builder::Builder;
use super::{Key, MOST_PANES, Pane};
use crate::model::{Outline, Subject};
use crate::settings::{Encoding, Summary};

fn in_single_precision(values: impl IntoIterator<Item = f64>) -> Vec<f32> {
    values.into_iter().map(|value| value as f32).collect()
}

impl Builder<'_> {
    /// Members and their 1-center share one scale, which is explained once.
    fn explain_consistency(&mut self, what: &str) {
        self.scene.legend.retain(|key| !matches!(key, Key::Shades(_)));
        self.scene.legend.insert(0, Key::Shades(what.into()));
        self.explain(Key::Parameters(figure::parameters(&self.model.analysis)));
    }

    fn explain_members(&mut self) {
        let size = if self.settings.encoding == Encoding::Cable { "" } else { " (wider: lower)" };
        self.explain_consistency(&format!("Consistency with the 1-center{size}"));
    }

    /// `stacked` is the number of members on top of each other.
    pub fn consistency(&mut self, member: &Member, stacked: usize) -> Range<usize> {
        let model = self.model;
        let along_cable = (self.settings.encoding == Encoding::Cable).then(|| model.coloured_cable(member));
        let Some((cable, values)) = along_cable.flatten() else {
            return self.consistency_at_vertices(member, model.outline(Subject::Member(member.id)), stacked);
        };
        self.explain_members();
        self.cable(cable, |brush| {
            // One width for all, however many nodes their files have.
            brush.match_width_to(model.outline(Subject::Center));
            brush.stacked(stacked).stressing_low_values().encode(values, Encoding::Cable);
        })
    }

    /// On an `outline` of the member's merge tree.
    pub fn consistency_at_vertices(&mut self, member: &Member, outline: &Outline, stacked: usize) -> Range<usize> {
        self.explain_members();
        let values = in_single_precision(member.cable_consistency.of_vertices.iter().copied());
        let encoding = self.settings.encoding;
        self.layer(outline, |brush| brush.stacked(stacked).encode(&values, encoding))
    }

    /// In space, or as a flat `diagram`. Its cable lies over the glyphs, in the colours of the members' mean.
    pub fn center(&mut self, diagram: Option<&Outline>) {
        let model = self.model;
        let center = &model.analysis.center;
        let outline = diagram.unwrap_or(model.outline(Subject::Center));
        let encoding = self.settings.center_encoding();
        let mut strokes = Vec::new();
        if encoding != Encoding::Cable {
            let (rings, key) = match self.settings.summary() {
                Summary::Variational => (figure::variational_rings(center), Key::Deviations),
                Summary::Statistical => (figure::statistical_rings(center), Key::FiveNumbers),
            };
            self.explain(key);
            strokes.push(self.layer(outline, |brush| brush.graduated(&rings, encoding)));
        }
        self.explain_consistency("Members' mean consistency");
        strokes.push(match model.center_cable.as_ref().filter(|_| diagram.is_none()) {
            Some(cable) => self.cable(cable, |brush| brush.encode(&center.node_consistency, Encoding::Cable)),
            None => {
                let means = in_single_precision(center.spreads.iter().map(|spread| spread.mean));
                self.layer(outline, |brush| brush.encode(&means, Encoding::Cable))
            }
        });
        let title = match center.consistencies.len() {
            1 => "1-center of one member".into(),
            count => format!("1-center of {count} members"),
        };
        self.scene.panes.push(Pane { title, strokes, subjects: vec![Subject::Center], ..Pane::default() });
    }

    pub fn center_and_members(&mut self) {
        self.center(None);
        let backdrop = self.reference();
        for member in self.model.shown(self.settings).into_iter().take(MOST_PANES) {
            self.member_pane(member, backdrop.clone());
            if let Some(pane) = self.scene.panes.last_mut() {
                pane.title += &format!(": {:.2}", member.mean_consistency());
            }
        }
    }

    pub fn morph(&mut self, share: f64, route: Route) {
        let member = self.model.focus(self.settings);
        let morph = self.model.analysis.morph(member.id, share, route);
        let tree = morph.labelled.tree();
        let positions: Vec<_> = tree.vertices().filter_map(|vertex| tree.position(vertex)).collect();
        let outline = self.model.placement.outline(&morph.labelled, &positions, &morph.pieces);
        self.explain_members();
        let goal = self.backdrop(self.model.outline(Subject::Center), "1-center");
        let values = in_single_precision(vertex_values(&morph.labelled, &morph.consistency));
        let encoding = self.settings.encoding;
        let moving = self.layer(&outline, |brush| brush.encode(&values, encoding));
        self.scene.moving_labels =
            morph.labelled.labels().map(|label| outline.spots[morph.labelled.vertex(label).index()]).collect();
        let title = format!(
            "{}: {:.0}% of the {} way to the 1-center",
            self.title(member),
            100.0 * share,
            crate::settings::name(&route)
        );
        self.scene.panes.push(Pane { title, strokes: vec![goal, moving], ..Pane::default() });
    }
}
