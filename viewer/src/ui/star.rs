//! The star plot: the 1-center in the middle, and a spoke as long as each member's distance to it.

use std::f32::consts::{PI, TAU};

use arborage::report::{abridged, brief};
use egui::epaint::TextShape;
use egui::{Align2, FontId, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2};

use super::Places;
use crate::model::Model;
use crate::palette::Palette;
use crate::session::Session;

/// With more members than this there is no room to name or number them.
const MOST_NAMED: usize = 60;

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
    let (members, text) = (model.analysis.ranking().collect::<Vec<_>>(), names.unwrap_or(0.8));
    let largest = members.iter().map(|member| member.interleaving_distance).fold(0.0, f64::max);
    let is_crowded = members.len() > 12;
    let radius = (rect.size().min_elem() / 2.0 - text * if names.is_some() && is_crowded { 165.0 } else { 26.0 })
        .max(rect.height() / 5.0);
    let angle = |index: usize| TAU * (index as f32 / members.len() as f32 - 0.25);
    let response = ui.interact(rect, ui.id().with("star"), Sense::click());
    let spoke_at = |pointer: Pos2| {
        (((pointer - rect.center()).angle() / TAU + 1.25) * members.len() as f32).round() as usize % members.len()
    };
    let hovered = response.hover_pos().or(response.interact_pointer_pos()).map(spoke_at);

    let (painter, font) = (ui.painter_at(rect), FontId::proportional(13.0 * text));
    painter.circle_stroke(rect.center(), radius, Stroke::new(text, palette.uncovered));
    painter.text(
        rect.left_bottom() + Vec2::new(6.0, -4.0) * text,
        Align2::LEFT_BOTTOM,
        format!("ring: {}", brief(largest)),
        font.clone(),
        palette.ink,
    );
    for (index, member) in members.iter().enumerate() {
        let (way, share) =
            (Vec2::angled(angle(index)), (member.interleaving_distance / largest.max(f64::MIN_POSITIVE)) as f32);
        let is_active = hovered == Some(index)
            || session.animation.step.is_some() && model.focus(&session.settings).id == member.id;
        let (ends, stroke) = (
            [rect.center(), rect.center() + way * radius * share],
            Stroke::new(text * if is_active { 4.5 } else { 2.0 }, palette.shade(1.0 - share)),
        );
        painter.extend(if member.in_center {
            vec![Shape::line_segment(ends, stroke)]
        } else {
            Shape::dashed_line(&ends, stroke, 5.0 * text, 4.0 * text)
        });
        painter.circle_filled(ends[1], 3.5 * text, stroke.color);
        places.0.insert(format!("spoke {}", member.rank), rect.center() + way * radius * 0.8);
        if members.len() <= MOST_NAMED {
            let words = if names.is_some() {
                format!("{}. {}", member.rank, abridged(&member.short_name, 18))
            } else {
                member.rank.to_string()
            };
            let galley = painter.layout_no_wrap(words, font.clone(), palette.ink);
            let is_radial = names.is_some() && is_crowded;
            let turn = if is_radial { angle(index) + if way.x < 0.0 { PI } else { 0.0 } } else { 0.0 };
            let outward = if is_radial { way * galley.size().x / 2.0 } else { way * galley.size() / 2.0 };
            let corner = rect.center() + way * (radius + 7.0 * text) + outward
                - egui::emath::Rot2::from_angle(turn) * (galley.size() / 2.0);
            painter.add(TextShape::new(corner, galley, palette.ink).with_angle(turn));
        }
    }
    painter.circle_filled(rect.center(), 5.0 * text, palette.ink);
    if let Some(member) = hovered.map(|index| members[index]) {
        let tip = format!("{}: {}", member.short_name, brief(member.interleaving_distance));
        if response.on_hover_text_at_pointer(tip).clicked() {
            session.animate(&member.file);
        }
    }
}
