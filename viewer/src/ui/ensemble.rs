//! The left panel: the members by rank, and what to look at in them.

use arborage::Member;
use arborage::report::{abridged, brief};
use egui::{Align, Layout, RichText, ScrollArea, Ui};

use super::{LIST_ROW, Places, wide};
use crate::model::{Model, is_shown, kinship};
use crate::palette::{self, ALARM};
use crate::session::Session;
use crate::settings::{Colouring, View};

pub(super) fn show(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model) {
    let analysis = &model.analysis;
    ui.horizontal(|ui| {
        ui.heading("Members");
        if places.button(ui, "Show all", "Outliers too") {
            session.settings.shown = analysis.members.iter().map(|member| (member.file.clone(), true)).collect();
        }
    });
    let ranking: Vec<_> = analysis.ranking().collect();
    let list =
        ScrollArea::vertical().id_salt("members").max_height(0.55 * ui.available_height()).auto_shrink([false, true]);
    list.show_rows(ui, LIST_ROW, ranking.len(), |ui, rows| {
        ranking[rows].iter().for_each(|member| member_row(ui, places, session, model, member))
    });

    let warnings: Vec<_> = analysis.skipped.iter().chain(&analysis.warnings).collect();
    if !warnings.is_empty() {
        ui.collapsing(RichText::new(format!("Warnings ({})", warnings.len())).color(ALARM), |ui| {
            ScrollArea::vertical()
                .max_height(120.0)
                .show(ui, |ui| warnings.iter().take(200).for_each(|warning| _ = ui.small(warning.to_string())));
        });
    }
    ui.separator();
    if analysis.consensus.is_some() {
        hotspots(ui, places, session, model)
    } else {
        suggestions(ui, places, session, model)
    }
}

fn member_row(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model, member: &Member) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let mut shown = is_shown(member, &session.settings);
        if places
            .note(format!("show {}", member.rank), ui.checkbox(&mut shown, ""))
            .on_hover_text("Show in the overlay and side by side")
            .changed()
        {
            session.settings.shown.insert(member.file.clone(), shown);
        }
        if model.colouring(&session.settings) == Colouring::Member {
            let (_, swatch) = ui.allocate_space([5.0, 14.0].into());
            ui.painter().rect_filled(swatch, 1.0, palette::of_member(member.id));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add_space(8.0);
            let mut small = |text: &str, name: &str, tip: &str| {
                places.note(format!("{name} {}", member.rank), ui.small_button(text)).on_hover_text(tip).clicked()
            };
            if small("×", "remove", "Take out of the ensemble; the file stays") {
                session.remove(&member.file);
            }
            if small("S", "solo", "Solo: show only this one, or all again") {
                session.solo(&member.file);
            }
            if !model.analysis.is_of_neurons()
                && member.file.extension().is_some_and(|ending| ending == "json")
                && small("✏", "edit", "Edit this tree")
            {
                session.message = session.draw_on(&member.file).err().map(Err);
            }
            ui.monospace(format!("{:.3}", member.score));
            if let Some(kinship) = kinship(&model.analysis, member) {
                ui.weak(RichText::new(kinship).small()).on_hover_text("They stem from one tracing, and share one vote");
            }
            let is_focus = model.focus(&session.settings).id == member.id && session.settings.view.is_of_one_member();
            let mark = if member.outlier.is_some() { "⚠ " } else { "" };
            let text = RichText::new(format!(
                "{}. {mark}{}",
                member.rank,
                abridged(&member.short_name, (ui.available_width() / 6.6 - 4.0).max(8.0) as usize)
            ));
            let name = places.note(
                format!("member {}", member.rank),
                wide(ui, is_focus, if member.outlier.is_some() { text.color(ALARM) } else { text }),
            );
            let reason = member.outlier.map(|reason| format!("\nOutlier: {reason}")).unwrap_or_default();
            let tip = |ui: &mut Ui| {
                let figures = model.analysis.headings().into_iter().zip(model.analysis.figures(member));
                let figures: String = figures.map(|(heading, (_, figure))| format!("\n{heading} {figure}")).collect();
                ui.label(format!("{}{figures}{reason}", member.file.display()));
            };
            if name.on_hover_ui(tip).clicked() {
                session.focus_on(&member.file);
            }
        });
    });
}

fn hotspots(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model) {
    let (spots, is_against_gold) = (session.hotspots(), session.settings.view == View::Gold);
    let of_one = session.settings.hotspots_of.is_some() && !is_against_gold;
    ui.horizontal(|ui| {
        ui.heading(format!("{} ({})", if is_against_gold { "Errors" } else { "Hot spots" }, spots.len()))
            .on_hover_text("Kind, length of cable affected, and member. Click one to go there.");
        if of_one && places.button(ui, "Of all", "Those of every member, and not only of the chosen one") {
            session.list_all_hotspots();
        }
    });
    ScrollArea::vertical().id_salt("hot spots").auto_shrink(false).show_rows(ui, LIST_ROW, spots.len(), |ui, rows| {
        for (index, spot) in rows.clone().zip(&spots[rows]) {
            let name = &model.analysis.member(spot.member).short_name;
            let text = format!("{}. {} {} · {name}", index + 1, spot.word(), model.length(spot.cable));
            if places
                .note(format!("hot spot {}", index + 1), wide(ui, session.settings.hotspot == Some(index), text))
                .clicked()
            {
                session.go_to_hotspot(index);
            }
        }
    });
}

fn suggestions(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model) {
    let analysis = &model.analysis;
    ui.heading("Suggested swaps");
    ui.small(if analysis.suggestions.is_empty() {
        "No swap of two labels lowers the variation."
    } else {
        "Share of the variation removed. Click to apply."
    });
    // A suggestion is about the last analysis, and must not be applied twice.
    ui.add_enabled_ui(!session.desk.is_busy(), |ui| {
        ScrollArea::vertical().id_salt("suggestions").auto_shrink(false).show(ui, |ui| {
            for (&swap, rank) in analysis.suggestions.iter().zip(1..) {
                let [a, b] = swap.labels.map(|label| analysis.label_name(label));
                let text = format!(
                    "{}%: {a} and {b} in {}",
                    brief(100.0 * swap.gain),
                    analysis.member(swap.member).short_name
                );
                if places.note(format!("suggestion {rank}"), wide(ui, false, text)).clicked() {
                    session.follow(swap);
                }
            }
        });
    });
}
