//! Everything that the window shows and the user can change. Nothing here draws.

mod editing;
pub mod recovery;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arborage::{Ensemble, Error, Label, MemberId, Options, ProblemKind, Progress, Route, Stage, VertexId, report};
use recovery::Recovery;
use worker::{Change, Finding, Worker};

use crate::animation::Animation;
use crate::camera::Camera;
use crate::model::{Model, Subject};
use crate::scene::Scene;
use crate::settings::{Settings, View};
use crate::sketch::Sketch;

/// The view around a hot spot reaches this many tolerances.
const HOTSPOT_REACH: f64 = 14.0;

pub struct Session {
    /// A change here starts a new analysis.
    pub options: Options,
    pub settings: Settings,
    pub camera: Camera,
    pub animation: Animation,
    pub model: Option<Arc<Model>>,
    pub scene: Scene,
    /// Counts the scenes built, so that a renderer knows when to upload.
    pub scene_version: u64,
    pub selection: Option<(Subject, VertexId)>,
    /// The label that the next click will place.
    pub moving: Option<(MemberId, Label)>,
    /// The result of the last action: what was done, or why not.
    pub message: Option<Result<String, String>>,
    /// Every tree drawn or edited in this run, and the one that the editor shows.
    pub sketches: Vec<Sketch>,
    pub editing: Option<usize>,
    pub labels_file: Option<PathBuf>,
    pub recovery: Recovery,
    saved_corrections: Vec<arborage::Correction>,
    ensemble: Ensemble,
    changes: Vec<Change>,
    worker: Option<Worker>,
    /// The options of the last analysis started, and of the last that succeeded.
    requested: Options,
    accepted: Options,
    built_for: Option<(Settings, Option<(f64, Route)>)>,
}

impl Session {
    pub fn open(inputs: &[PathBuf], options: Options, settings: Settings, progress: Progress) -> Result<Self, Error> {
        let finding = worker::compute(
            Ensemble::default(),
            vec![Change::Replace(inputs.to_vec())],
            &options,
            progress,
            &Default::default(),
        )?;
        let mut session = Self {
            saved_corrections: options.corrections.clone(),
            requested: options.clone(),
            accepted: options.clone(),
            options,
            settings,
            camera: Camera::default(),
            animation: Animation::default(),
            model: None,
            scene: Scene::default(),
            scene_version: 0,
            selection: None,
            moving: None,
            message: None,
            sketches: Vec::new(),
            editing: None,
            labels_file: None,
            recovery: Recovery::usual(),
            ensemble: Ensemble::default(),
            changes: Vec::new(),
            worker: None,
            built_for: None,
        };
        session.accept(finding);
        Ok(session)
    }

    /// Moves everything on by `seconds`, and brings the scene up to date.
    pub fn advance(&mut self, seconds: f32) {
        self.tend_worker();
        self.animation.advance(seconds);
        self.camera.advance(seconds);
        let wanted = Some((self.settings.clone(), self.animation.share().map(|share| (share, self.animation.route))));
        if self.built_for != wanted {
            match (&self.model, &wanted) {
                (Some(model), Some((settings, motion))) => self.scene.rebuild(model, settings, *motion),
                _ => self.scene = Scene::default(),
            }
            (self.built_for, self.scene_version) = (wanted, self.scene_version + 1);
            if self.camera.follows {
                self.fit();
            }
        }
    }

    /// One analysis runs at a time. A change of options stops it, and goes into the next.
    fn tend_worker(&mut self) {
        if let Some(worker) = self.worker.as_ref().filter(|_| self.options != self.requested) {
            worker.abandon();
        }
        match self.worker.take_if(|worker| worker.is_finished()).map(Worker::finish) {
            Some(Some(Ok(finding))) => self.accept(finding),
            Some(Some(Err(cause))) => {
                self.options = self.accepted.clone();
                self.requested = self.accepted.clone();
                self.message = Some(Err(cause));
                for sketch in &mut self.sketches {
                    sketch.is_member &= self.ensemble.files().any(|file| file == sketch.file);
                }
            }
            Some(None) => self.requested = self.accepted.clone(),
            None => {}
        }
        if self.worker.is_none() && (self.options != self.requested || !self.changes.is_empty()) {
            self.requested = self.options.clone();
            self.worker =
                Some(Worker::start(self.ensemble.clone(), std::mem::take(&mut self.changes), self.options.clone()));
        }
    }

    fn accept(&mut self, (ensemble, model): Finding) {
        let (old, new) = (self.model.take(), model.map(Arc::new));
        match (&old, &new) {
            (None, Some(new)) => self.camera.look(new.first_look),
            (Some(old), Some(new)) if !self.camera.follows => {
                self.camera.reframe(old.placement.change_to(&new.placement))
            }
            _ => {}
        }
        // A vertex stays selected as long as its tree is the same.
        let is_kept = |&(subject, _): &(Subject, VertexId)| {
            let same_files = self.ensemble.files().eq(ensemble.files());
            old.as_ref()
                .zip(new.as_ref())
                .is_some_and(|(old, new)| same_files && old.shape(subject).tree() == new.shape(subject).tree())
        };
        self.selection = self.selection.filter(is_kept).filter(|(subject, _)| {
            *subject != Subject::Consensus || new.as_ref().is_some_and(|new| new.consensus_cable.is_some())
        });
        let has_same_hotspots =
            old.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| old.analysis.hotspots == new.analysis.hotspots);
        self.settings.hotspot = self.settings.hotspot.filter(|_| has_same_hotspots);
        if new.as_ref().is_some_and(|new| new.offers(self.settings.view).is_err()) {
            self.settings.view = View::Center;
        }
        let about_labels =
            new.iter().flat_map(|new| &new.analysis.warnings).filter(|note| note.kind == ProblemKind::Label);
        if let Some(notes) = about_labels.map(ToString::to_string).reduce(|all, next| all + "\n" + &next) {
            self.message = Some(Err(notes));
        }
        (self.ensemble, self.model, self.accepted) = (ensemble, new, self.requested.clone());
        (self.moving, self.built_for) = (None, None);
    }

    /// The stage of the analysis that is running or about to.
    pub fn stage(&self) -> Option<Stage> {
        let is_waiting = self.options != self.requested || !self.changes.is_empty();
        self.worker.as_ref().map(Worker::stage).or(is_waiting.then_some(Stage::Read))
    }

    /// Whether the picture will change with no input.
    pub fn is_restless(&self) -> bool {
        self.stage().is_some() || self.animation.is_playing || self.camera.is_flying()
    }

    pub fn fit(&mut self) {
        let Some(model) = &self.model else { return };
        let member = model.focus(&self.settings);
        let alone = match self.settings.view {
            View::Member if member.outlier.is_some() => Some(model.outline(Subject::Member(member.id))),
            View::Gold => model.gold_cable.as_ref(),
            _ => None,
        };
        self.camera.fit(
            model
                .landmarks
                .iter()
                .copied()
                .chain(alone.iter().flat_map(|outline| &outline.lines).map(|line| line.ends[0])),
        );
    }

    pub fn show(&mut self, view: View) {
        match self.model.as_ref().map_or(Ok(()), |model| model.offers(view)) {
            Ok(()) => (self.settings.view, self.settings.hotspot, self.moving) = (view, None, None),
            Err(reason) => self.message = Some(Err(reason.into())),
        }
        self.animation.close();
    }

    pub fn focus_on(&mut self, file: &Path) {
        self.settings.focus = Some(file.to_owned());
        self.show(if self.settings.view == View::Diagram { View::Diagram } else { View::Member });
    }

    /// The member `by` places further down the ranking, going round.
    pub fn step_focus(&mut self, by: isize) {
        let Some(model) = self.model.clone() else { return };
        let is_showing_one = matches!(self.settings.view, View::Member | View::Diagram);
        let place = model.focus(&self.settings).rank as isize - 1 + if is_showing_one { by } else { 0 };
        model
            .analysis
            .ranking()
            .nth(place.rem_euclid(model.analysis.members.len() as isize) as usize)
            .into_iter()
            .for_each(|next| self.focus_on(&next.file));
    }

    /// Shows only this member, or all again if it is alone already.
    pub fn solo(&mut self, file: &Path) {
        let alone = self.ensemble.files().map(|other| (other.to_owned(), other == file)).collect();
        self.settings.shown = if self.settings.shown == alone { Default::default() } else { alone };
        self.settings.focus = Some(file.to_owned());
    }

    pub fn animate(&mut self, file: &Path) {
        self.settings.focus = Some(file.to_owned());
        self.show(View::Member);
        self.animation.play();
    }

    pub fn go_to_hotspot(&mut self, index: usize) {
        let Some(model) = self.model.clone() else { return };
        let Some(spot) = model.analysis.hotspots.get(index) else { return };
        self.settings.focus = Some(model.analysis.member(spot.member).file.clone());
        self.show(View::Member);
        self.settings.hotspot = Some(index);
        let reach = HOTSPOT_REACH * model.analysis.choices.tolerance.unwrap_or(1.0) / model.placement.radius;
        self.camera.fly_to(model.placement.spot(spot.position, 0.0), reach.min(0.6) as f32);
    }

    /// Files and folders join the ensemble; a report's folder replaces it.
    pub fn add(&mut self, paths: Vec<PathBuf>) {
        self.message = None;
        match if let [folder] = &paths[..] { report::reopen(folder) } else { Ok(None) } {
            Ok(Some(stored)) => {
                (self.options, self.camera.follows) = (stored.options, true);
                self.changes.push(Change::Replace(stored.inputs));
            }
            Ok(None) => self.changes.push(Change::Add(paths)),
            Err(problem) => self.message = Some(Err(problem.to_string())),
        }
    }

    /// Takes a member out of the ensemble. Its file stays.
    pub fn remove(&mut self, file: &Path) {
        self.options.corrections.retain(|correction| !file.ends_with(&correction.file));
        self.options.pivot.take_if(|pivot| file.ends_with(pivot));
        self.sketches.iter_mut().filter(|sketch| sketch.file == file).for_each(|sketch| sketch.is_member = false);
        self.changes.push(Change::Remove(file.to_owned()));
    }

    pub fn export(&self, folder: &Path) -> Result<String, String> {
        if self.sketches.iter().any(|sketch| sketch.is_member && sketch.is_unsaved()) {
            return Err("save the drawn trees first: a report names its members' files".into());
        }
        let model = self.model.as_ref().ok_or("there is nothing to report")?;
        report::write(&model.analysis, folder).map_err(|error| error.to_string())?;
        Ok(format!("Wrote {}", folder.join("report.html").display()))
    }
}

#[cfg(test)]
mod tests;
