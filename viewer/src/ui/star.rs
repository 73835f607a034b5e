//! The star plot: the 1-center in the middle, and a spoke as long as each member's distance to it.

use std::f32::consts::PI;

use arborage::figure::StarPlot;
use arborage::report::abridged;
use egui::epaint::TextShape;
use egui::{Align2, FontId, Pos2, Rect, Sense, Stroke, Ui, Vec2};

use super::Places;
use super::legend::Pen;
use crate::model::Model;
use crate::palette::Palette;
use crate::scene::Key;
use crate::session::Session;

/// The widths of a spoke, and of its part that shows the mean distance.
const THIN: f32 = 2.0;
const THICK: f32 = 6.0;

/// What the plot's lines and colours mean.
pub(super) fn keys(model: &Model) -> Vec<Key> {
    let mut keys =
        vec![Key::Line(THIN, false, "interleaving distance".into()), Key::Line(THICK, false, "mean distance".into())];
    if model.analysis.members.iter().any(|member| !member.in_center) {
        keys.push(Key::Line(THIN, true, "left out of the 1-center".into()));
    }
    keys.push(Key::Shades("Mean consistency".into()));
    keys.push(Key::Parameters(arborage::figure::parameters(&model.analysis)));
    keys
}

/// With `names`, the scale of their lettering; without, spokes are numbered by rank.
pub(super) fn show(
    ui: &Ui,
    rect: Rect,
    names: Option<f32>,
    places: &mut Places,
    session: &mut Session,
    model: &Model,
    palette: &Palette,
) {
    let (plot, text) = (StarPlot::of(&model.analysis), names.unwrap_or(0.8));
    let is_radial = names.is_some() && plot.is_crowded();
    let radius = (rect.size().min_elem() / 2.0 - text * if is_radial { 165.0 } else { 26.0 }).max(rect.height() / 5.0);
    let response = ui.interact(rect, ui.id().with("star"), Sense::click());
    let spoke_at = |pointer: Pos2| plot.spoke_at((pointer - rect.center()).angle().into());
    let hovered = response.hover_pos().or(response.interact_pointer_pos()).map(spoke_at);

    let (painter, font) = (ui.painter_at(rect), FontId::proportional(13.0 * text));
    let pen = Pen { painter: &painter, palette, scale: text };
    for &(distance, share) in &plot.circles {
        painter.circle_stroke(rect.center(), radius * share as f32, Stroke::new(text, palette.edge));
        let at = rect.center() + Vec2::angled(plot.angle_of_scale() as f32) * radius * share as f32;
        if names.is_some() || share == 1.0 {
            pen.write(
                at,
                if plot.is_crowded() { Align2::CENTER_TOP } else { Align2::RIGHT_TOP },
                model.length(distance),
            );
        }
    }
    for (index, spoke) in plot.spokes.iter().enumerate() {
        let (member, angle) = (spoke.member, spoke.angle as f32);
        let way = Vec2::angled(angle);
        let is_active = hovered == Some(index)
            || session.animation.step.is_some() && model.focus(&session.settings).id == member.id;
        let colour = palette.shade(member.mean_consistency() as f32);
        let [end, mean_end] =
            [spoke.length, spoke.mean_length].map(|length| rect.center() + way * radius * length as f32);
        pen.line([rect.center(), end], if is_active { 2.0 * THIN } else { THIN }, colour, !member.in_center);
        pen.line([rect.center(), mean_end], THICK, colour, false);
        painter.circle_filled(end, 3.5 * text, colour);
        places.0.insert(format!("spoke {}", member.rank), rect.center() + way * radius * 0.8);
        if plot.has_names() {
            let words = if names.is_some() {
                format!("{}. {}", member.rank, abridged(&member.short_name, 18))
            } else {
                member.rank.to_string()
            };
            let galley = painter.layout_no_wrap(words, font.clone(), palette.ink);
            let turn = if is_radial { angle + if spoke.points_left() { PI } else { 0.0 } } else { 0.0 };
            let outward = if is_radial { way * galley.size().x / 2.0 } else { way * galley.size() / 2.0 };
            let corner = rect.center() + way * (radius + 7.0 * text) + outward
                - egui::emath::Rot2::from_angle(turn) * (galley.size() / 2.0);
            painter.add(TextShape::new(corner, galley, palette.ink).with_angle(turn));
        }
    }
    painter.circle_filled(rect.center(), 5.0 * text, palette.ink);
    if let Some(member) = hovered.map(|index| plot.spokes[index].member) {
        let tip = format!(
            "{}: worst {}, mean {}",
            member.short_name,
            model.length(member.interleaving_distance),
            model.length(member.mean_distance)
        );
        if response.on_hover_text_at_pointer(tip).clicked() {
            session.animate(&member.file);
        }
    }
}
