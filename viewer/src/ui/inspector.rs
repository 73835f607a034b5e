//! What is known about the picked vertex.

use arborage::report::abridged;
use arborage::{Label, MemberId};
use egui::{Grid, ScrollArea, Sense, Ui, Vec2};

use super::Places;
use crate::model::{Model, Subject};
use crate::palette::Palette;
use crate::session::Session;

const MOST_LABELS: usize = 12;

pub(super) fn show(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model, palette: &Palette) {
    let Some((subject, vertex)) = session.work.selection else { return };
    let (analysis, shape) = (&model.analysis, model.shape(subject));
    ui.heading("Picked vertex");
    let owner = match subject {
        Subject::Member(id) => analysis.member(id).file.display().to_string(),
        Subject::Center => "center.swc".into(),
        Subject::Consensus => "consensus.swc".into(),
    };
    ui.label(abridged(&owner, 36)).on_hover_text(owner);
    ui.label(format!("Node {}, at depth {}", shape.node_id(vertex), model.length(shape.tree().depth(vertex))));
    let labels: Vec<_> = shape.labelled().labels().filter(|&label| shape.labelled().vertex(label) == vertex).collect();
    let memory = ui.id().with("label");
    let remembered = ui.data(|data| data.get_temp::<Label>(memory)).filter(|label| labels.contains(label));
    if let Some(mut label) = remembered.or(labels.first().copied()) {
        ui.horizontal_wrapped(|ui| {
            ui.label("Label");
            labels
                .iter()
                .take(MOST_LABELS)
                .for_each(|&other| _ = ui.selectable_value(&mut label, other, analysis.label_name(other)));
            (labels.len() > MOST_LABELS).then(|| ui.weak(format!("and {} more", labels.len() - MOST_LABELS)));
        });
        ui.data_mut(|data| data.insert_temp(memory, label));
        if let Subject::Member(id) = subject {
            offer_move(ui, places, session, model, id, label);
        }
        consistencies(ui, session, model, palette, label);
    } else {
        ui.label("No label: it has no counterpart in the pivot.");
    }
    ui.separator();
}

fn offer_move(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model, id: MemberId, label: Label) {
    if model.analysis.is_deciding(label)
        && places.button(ui, "Move this label", "Then click where it belongs in this member")
    {
        session.focus_on(&model.analysis.member(id).file);
        session.work.labels.moving = Some((id, label));
    }
}

fn consistencies(ui: &mut Ui, session: &mut Session, model: &Model, palette: &Palette, label: Label) {
    ui.small("Consistency with the 1-center, and how it was matched:");
    ScrollArea::vertical().id_salt("consistencies").max_height(150.0).auto_shrink([false, true]).show(ui, |ui| {
        Grid::new("consistencies").min_col_width(8.0).spacing([5.0, 1.0]).show(ui, |ui| {
            for member in model.analysis.ranking() {
                let value = member.consistency[label.index()];
                let (swatch, _) = ui.allocate_exact_size(Vec2::splat(10.0), Sense::hover());
                ui.painter().rect_filled(swatch, 2.0, palette.shade(value as f32));
                ui.monospace(format!("{value:.2}"));
                if ui.link(abridged(&member.short_name, 16)).clicked() {
                    session.focus_on(&member.file);
                    session.work.selection = Some((Subject::Member(member.id), member.shape.labelled().vertex(label)));
                }
                ui.small(member.matched_by[label.index()].to_string());
                ui.end_row();
            }
        });
    });
}
