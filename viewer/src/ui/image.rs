//! How the image is shown, and how it is laid onto the tracings.

use arborage::report::brief;
use arborage::{Image, Options};
use egui::{Checkbox, DragValue, Response, Slider, Ui};

use super::Places;
use crate::model::Model;
use crate::session::Session;

pub(super) fn controls(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model) {
    let Some(image) = &model.analysis.image else { return };
    ui.heading("Image");
    let settings = &mut session.settings;
    ui.horizontal(|ui| {
        places.note("image", ui.checkbox(&mut settings.shows_image, "Show (I)"));
        places.note("cable on top", ui.checkbox(&mut settings.shows_cable, "Cable on top (C)"));
    });
    let contrast = Slider::new(&mut settings.gain, 0.1..=20.0).logarithmic(true).max_decimals(1).text("brightness");
    places.note("contrast", ui.add(contrast));
    if !image.is_projection() {
        depth(ui, places, session, model, image.size()[2]);
    }
    let placing = ui.collapsing("Fit to the tracings", |ui| placing(ui, places, &mut session.desk.options, image));
    places.note("placing", placing.header_response);
    ui.separator();
}

fn depth(ui: &mut Ui, places: &mut Places, session: &mut Session, model: &Model, count: usize) {
    ui.horizontal(|ui| {
        let is_whole = session.settings.slice.is_none();
        if places.toggle(ui, "All slices", is_whole, "The brightest voxel along each line of sight (0)") {
            session.settings.slice = None;
        }
        if places.toggle(ui, "Slice", !is_whole, "Step through them with comma and full stop") {
            session.step_slice(0);
        }
    });
    let shows_close_up = session.shows_close_up();
    let settings = &mut session.settings;
    if let Some(slice) = &mut settings.slice {
        // Fiji counts slices from 1.
        let mut number = *slice + 1;
        places.note("slice number", ui.add(Slider::new(&mut number, 1..=count).text(format!("of {count}"))));
        *slice = number - 1;
        places.note("slices", ui.add(Slider::new(&mut settings.slices, 1..=count.min(31)).text("at a time")));
    } else if shows_close_up {
        let tolerance = model.analysis.choices.tolerance.unwrap_or(1.0);
        let depth = Slider::new(&mut settings.slab, 0.5..=24.0).logarithmic(true).text("slab depth");
        let depth = depth.suffix(format!(" {}", model.analysis.yardstick().symbol()));
        let depth = depth
            .custom_formatter(|slab, _| brief(slab * tolerance))
            .custom_parser(|text| Some(text.parse::<f64>().ok()? / tolerance));
        places.note("slab", ui.add(depth)).on_hover_text("Within the frame, only this much around the ways is shown");
    }
}

/// A box for a flip or an inversion. It is ticked and fixed where that was made unasked, to fit the tracings.
fn turning(ui: &mut Ui, is_asked: &mut bool, is_made: bool, words: &str) -> Response {
    if is_made && !*is_asked {
        return ui.add_enabled(false, Checkbox::new(&mut true, words));
    }
    ui.checkbox(is_asked, words)
}

/// The flags that a warning about the image may advise.
fn placing(ui: &mut Ui, places: &mut Places, options: &mut Options, image: &Image) {
    let mut votes = !options.no_image_vote;
    places.note("votes", ui.checkbox(&mut votes, "It votes on the consensus"));
    options.no_image_vote = !votes;
    places.note("flip", turning(ui, &mut options.flip_image, image.is_flipped(), "Rows count from the bottom"));
    turning(ui, &mut options.invert_image, image.is_inverted(), "Neurites are dark");
    ui.horizontal(|ui| {
        let mut sides = options.voxel_size.unwrap_or(image.voxel_size());
        ui.label("Voxel");
        let mut is_changed = false;
        for side in &mut sides {
            let field = DragValue::new(side).range(1e-9..=1e9).clamp_existing_to_range(false).speed(0.0);
            is_changed |= ui.add(field.update_while_editing(false)).changed();
        }
        options.voxel_size = is_changed.then_some(sides).or(options.voxel_size);
    });
    if image.channels() > 1 {
        ui.horizontal_wrapped(|ui| {
            ui.label("Channel");
            ui.selectable_value(&mut options.channel, None, "best fit");
            for number in 1..=image.channels() {
                ui.selectable_value(&mut options.channel, Some(number), number.to_string());
            }
        });
    }
}
