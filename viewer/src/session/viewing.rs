//! What is looked at: views, members, hot spots and slices.

use std::path::Path;

use arborage::{Bounds, Hotspot};

use super::{Session, Tool};
use crate::camera::Look;
use crate::closeup::CloseUp;
use crate::model::Subject;
use crate::settings::{Colouring, View};

/// The room that the camera leaves around a close-up, in tolerances.
pub(super) const ROOM: f32 = 5.0;

impl Session {
    /// Whether a question or hot spot has the figure to itself, and is not shown within one of the views.
    pub fn shows_close_up(&self) -> bool {
        self.work.close_up.is_some() && self.settings.prefers_close_up
    }

    pub fn fit(&mut self) {
        let Some(model) = self.model() else { return };
        if let Some(close_up) = &self.work.close_up {
            return self.camera.frame_around(close_up.place, close_up.framed.iter().copied(), ROOM * model.tolerance());
        }
        let member = model.focus(&self.settings);
        let further = match self.settings.view {
            View::Member if member.outlier.is_some() => Some(model.outline(Subject::Member(member.id))),
            View::Gold => model.gold_cable.as_ref(),
            _ => None,
        };
        let further = further.iter().flat_map(|outline| &outline.lines).map(|line| line.ends[0]);
        // Many panes have no room for the image's empty parts.
        let takes_image = self.settings.shows_image && self.settings.view != View::Consistency;
        let image = model.image_corners().into_iter().filter(|_| takes_image);
        self.camera.fit(model.landmarks.iter().copied().chain(further).chain(image));
    }

    /// Where the user has zoomed in, the place stays.
    pub fn look(&mut self, look: Look) {
        if let Some(model) = self.model().filter(|model| model.soma().is_some() && self.work.close_up.is_none()) {
            self.camera.turn_about(model.placement.spot(model.cable_before(&self.camera), 0.0));
        }
        self.camera.look(look);
        if self.camera.follows || self.work.close_up.is_some() {
            self.fit();
        }
    }

    /// A question or hot spot stays, and is shown within the view.
    pub fn show(&mut self, view: View) {
        if let Some(Err(reason)) = self.model().map(|model| model.offers(view)) {
            return self.message = Some(Err(reason.into()));
        }
        if (view == View::Gold) != (self.settings.view == View::Gold) && self.work.review.is_none() {
            // Errors against the gold standard are another list.
            self.leave_close_up();
        }
        if !view.is_of_one_member() {
            self.list_all_hotspots();
        }
        if !self.work.fixing.tool.works_in(view) {
            self.work.fixing.choose(Tool::Inspect);
        }
        self.settings.view = view;
        self.settings.prefers_close_up = false;
        self.work.labels.moving = None;
        self.animation.close();
    }

    pub fn focus_on(&mut self, file: &Path) {
        if self.work.review.is_none() {
            self.leave_close_up();
        }
        self.settings.focus = Some(file.to_owned());
        self.settings.hotspots_of = Some(file.to_owned());
        if self.settings.view == View::Consistency {
            // The member keeps the colours that it was just seen in.
            self.settings.colouring = Some(Colouring::Consistency);
        }
        self.show(Some(self.settings.view).filter(|view| view.is_of_one_member()).unwrap_or(View::Member));
    }

    /// The member `by` places further down the ranking, going round.
    pub fn step_focus(&mut self, by: isize) {
        let Some(model) = self.model() else { return };
        let by = if self.settings.view.is_of_one_member() { by } else { 0 };
        let place =
            (model.focus(&self.settings).rank as isize - 1 + by).rem_euclid(model.analysis.members.len() as isize);
        if let Some(next) = model.analysis.ranking().nth(place as usize) {
            self.focus_on(&next.file);
        }
    }

    /// Shows only this member, or all again if it is alone already.
    pub fn solo(&mut self, file: &Path) {
        let alone = self.desk.document.ensemble.files().map(|other| (other.to_owned(), other == file)).collect();
        self.settings.shown = if self.settings.shown == alone { Default::default() } else { alone };
        self.settings.focus = Some(file.to_owned());
    }

    pub fn animate(&mut self, file: &Path) {
        self.settings.focus = Some(file.to_owned());
        self.show(View::Member);
        self.animation.play();
    }

    /// The worst first: of the chosen member or of all, and beside the gold standard the member's errors against that.
    pub fn hotspots(&self) -> Vec<Hotspot> {
        let Some(model) = self.model() else { return Vec::new() };
        let (analysis, settings) = (&model.analysis, &self.settings);
        let (spots, file) = match settings.view {
            View::Gold => (&analysis.gold_errors, Some(&model.focus(settings).file)),
            _ => (&analysis.hotspots, settings.hotspots_of.as_ref()),
        };
        let is_listed = |spot: &&Hotspot| file.is_none_or(|file| analysis.member(spot.member).file == *file);
        spots.iter().filter(is_listed).copied().collect()
    }

    /// The one that is shown stays, at its place in the longer list.
    pub fn list_all_hotspots(&mut self) {
        let shown = self.settings.hotspot.and_then(|index| self.hotspots().get(index).copied());
        self.settings.hotspots_of = None;
        self.settings.hotspot = shown.and_then(|shown| self.hotspots().iter().position(|&spot| spot == shown));
    }

    /// `index` is its place among [`Self::hotspots`].
    pub fn go_to_hotspot(&mut self, index: usize) {
        let Some((model, spot)) = self.model().zip(self.hotspots().get(index).copied()) else { return };
        let is_within_view = self.work.close_up.is_some() && !self.settings.prefers_close_up;
        self.leave_close_up();
        self.settings.focus = Some(model.analysis.member(spot.member).file.clone());
        self.settings.hotspot = Some(index);
        if self.settings.view == View::Gold {
            self.settings.prefers_close_up = false;
            return self.look_closely(CloseUp::of_gold_error(&model, &spot));
        }
        if !is_within_view {
            self.show(View::Member);
            self.settings.prefers_close_up = true;
        }
        if let Some(close_up) = CloseUp::of_hotspot(&model, &spot) {
            self.look_closely(close_up);
        }
    }

    pub fn step_hotspot(&mut self, by: isize) {
        if self.work.review.is_none() {
            self.go_to_hotspot(self.settings.hotspot.map_or(0, |index| index.saturating_add_signed(by)));
        }
    }

    pub(super) fn look_closely(&mut self, close_up: CloseUp) {
        self.camera.look(close_up.look);
        let slice = self.imagery.slice_at(close_up.position);
        self.settings.slice = self.settings.slice.and(slice);
        self.work.close_up = Some(close_up);
        self.work.selection = None;
        self.fit();
    }

    /// After a hot spot the camera stays, so that its place can be seen in any view.
    pub fn leave_close_up(&mut self) {
        self.work.close_up = None;
        self.settings.hotspot = None;
        if self.work.review.take().is_some() {
            self.fit();
        }
    }

    /// From the whole depth, it starts at the depth of the cable in the middle of the view.
    pub fn step_slice(&mut self, by: isize) {
        let Some((model, image)) = self.model().zip(self.imagery.image()) else { return };
        let last = image.size()[2] - 1;
        let middle = self.work.close_up.as_ref().map_or_else(|| model.cable_before(&self.camera), |own| own.position);
        let next = self.settings.slice.map(|slice| slice.saturating_add_signed(by).min(last));
        self.settings.slice = next.or(self.imagery.slice_at(middle));
    }

    /// The slices that are shown, unless that is all of them.
    pub fn shown_depth(&self) -> Option<Bounds> {
        self.imagery.slices(self.settings.slice.filter(|_| self.shows_image())?, self.settings.slices)
    }
}
