//! Everything that the window shows and the user can change. Nothing here draws.

mod editing;
pub mod recovery;
mod review;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use arborage::cli::WithFlags;
use arborage::{
    Advance, Analyser, Ensemble, Error, Label, MemberId, Options, Point, ProblemKind, Progress, Route, VertexId, report,
};
use recovery::Recovery;
use review::Review;
use worker::{Change, Finding, Worker};

use crate::animation::Animation;
use crate::camera::Camera;
use crate::closeup::CloseUp;
use crate::closeup::backdrop::{Backdrop, Exposure};
use crate::model::{Model, Subject};
use crate::scene::Scene;
use crate::settings::{Settings, View};
use crate::sketch::Sketch;

/// The room that the camera leaves around a close-up, in tolerances.
const ROOM: f32 = 5.0;
/// The longest pause between frames while an answer is applied, and how often a thread is looked at.
const PAUSE: Duration = Duration::from_millis(100);
const GLANCE: Duration = Duration::from_millis(1);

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
    /// The question or hot spot that is shown in place of the scene.
    pub close_up: Option<CloseUp>,
    pub review: Option<Review>,
    pub answers_file: Option<PathBuf>,
    /// Whether only a report's stored results are shown, its inputs being gone.
    pub is_stored: bool,
    /// The folder of the report that was opened.
    report: Option<PathBuf>,
    /// The report that is being read. It takes the place of what is open only once that has succeeded.
    opening: Option<Opening>,
    /// How many times the ensemble was replaced.
    replacements: usize,
    /// The path and doubtful place of each question that was answered in this run.
    asked: Vec<(Vec<Point>, Point)>,
    saved_corrections: Vec<arborage::Correction>,
    ensemble: Ensemble,
    /// Keeps the aligned members from one answer to the next.
    analyser: Analyser,
    changes: Vec<Change>,
    worker: Option<Worker>,
    /// The options of the last analysis started, and of the last that succeeded.
    requested: Options,
    accepted: Options,
    built_for: Option<(Settings, Option<(f64, Route)>)>,
}

struct Opening {
    report: PathBuf,
    is_stored: bool,
}

impl Session {
    /// `report` is the folder that `inputs` and `options` come from, if any.
    pub fn open(
        inputs: &[PathBuf],
        report: Option<PathBuf>,
        mut options: Options,
        settings: Settings,
        progress: Progress,
    ) -> Result<Self, Error> {
        let (change, note) = worker::opening(inputs, report.as_deref(), &mut options);
        let is_stored = matches!(change, Change::Stored(_));
        let analyser = Analyser::default();
        let finding =
            worker::compute(&analyser, Ensemble::default(), vec![change], &options, progress, &Default::default())?;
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
            message: note.map(Err),
            close_up: None,
            review: None,
            answers_file: None,
            is_stored,
            report,
            opening: None,
            replacements: 0,
            asked: Vec::new(),
            sketches: Vec::new(),
            editing: None,
            labels_file: None,
            recovery: Recovery::usual(),
            ensemble: Ensemble::default(),
            analyser,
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
        let wanted = Exposure { turn: self.camera.turn, depth: self.settings.slab, gain: self.settings.gain };
        if let Some(close_up) = &mut self.close_up {
            close_up.backdrop.iter_mut().filter(|_| self.settings.shows_image).for_each(|own| own.tend(wanted));
            if !self.scene.panes.is_empty() {
                (self.scene, self.built_for, self.scene_version) = (Scene::default(), None, self.scene_version + 1);
            }
            return;
        }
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

    /// Waits until the analysis and the image are up to date, as a saved picture must be.
    pub fn settle(&mut self) {
        self.advance(0.0);
        while self.stage().is_some() || self.is_reading_image() {
            std::thread::sleep(GLANCE);
            self.advance(0.0);
        }
    }

    /// Before a frame, leaves the processor to an answer's analysis for a moment, and takes its result if that comes.
    /// Without a GPU, drawing would take half of the processor.
    pub fn yield_to_worker(&mut self) {
        if self.review.is_none() || self.worker.is_none() {
            return;
        }
        let start = Instant::now();
        while self.worker.as_ref().is_some_and(|own| !own.is_finished()) && start.elapsed() < PAUSE {
            std::thread::sleep(GLANCE);
        }
        self.advance(0.0);
    }

    fn is_reading_image(&self) -> bool {
        self.settings.shows_image
            && self.close_up.as_ref().and_then(|own| own.backdrop.as_ref()).is_some_and(Backdrop::is_busy)
    }

    /// Refuses what cannot be done with a report's stored results alone.
    fn needs_inputs(&self) -> Result<(), String> {
        let cause =
            "the report's inputs are gone; its consensus.swc is as it was, and the answers apply once they are back";
        if self.is_stored { Err(cause.into()) } else { Ok(()) }
    }

    /// One analysis runs at a time. A change of options stops it, and goes into the next.
    fn tend_worker(&mut self) {
        if self.is_stored && self.changes.is_empty() && self.worker.is_none() {
            // Nothing can be computed again, so only the answers may change.
            let sheet = self.options.sheet();
            self.options.clone_from(&self.accepted);
            self.options.add_sheet(sheet);
            return;
        }
        if let Some(worker) = self.worker.as_ref().filter(|_| self.options != self.requested) {
            worker.abandon();
        }
        match self.worker.take_if(|worker| worker.is_finished()).map(Worker::finish) {
            Some(Some(Ok(finding))) => self.accept(finding),
            Some(Some(Err(cause))) => {
                (self.options, self.opening) = (self.accepted.clone(), None);
                self.requested = self.accepted.clone();
                self.message = Some(Err(cause));
                self.next_question();
                for sketch in &mut self.sketches {
                    sketch.is_member &= self.ensemble.files().any(|file| file == sketch.file);
                }
            }
            Some(None) => self.requested = self.accepted.clone(),
            None => {}
        }
        if self.worker.is_none() && (self.options != self.requested || !self.changes.is_empty()) {
            self.requested = self.options.clone();
            self.worker = Some(Worker::start(
                self.analyser.clone(),
                self.ensemble.clone(),
                std::mem::take(&mut self.changes),
                self.options.clone(),
            ));
        }
    }

    fn accept(&mut self, (ensemble, model): Finding) {
        if let Some(Opening { report, is_stored }) = self.opening.take() {
            (self.report, self.is_stored, self.replacements) = (Some(report), is_stored, self.replacements + 1);
            (self.answers_file, self.labels_file) = (None, None);
            self.saved_corrections = self.requested.corrections.clone();
            self.asked.clear();
        }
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
        let is_news = |note: &&arborage::Problem| match note.kind {
            ProblemKind::Answer => old.as_ref().is_none_or(|old| !old.analysis.warnings.contains(note)),
            kind => kind == ProblemKind::Label,
        };
        if let Some(notes) = new
            .iter()
            .flat_map(|new| &new.analysis.warnings)
            .filter(is_news)
            .map(ToString::to_string)
            .reduce(|all, next| all + "\n" + &next)
        {
            self.message = Some(Err(notes));
        }
        (self.ensemble, self.model, self.accepted) = (ensemble, new, self.requested.clone());
        (self.moving, self.built_for) = (None, None);
        if self.model.as_ref().is_none_or(|model| model.analysis.consensus.is_none()) {
            self.review = None;
        }
        if self.review.is_none() && self.settings.hotspot.is_none() {
            self.close_up = None;
        }
        self.next_question();
    }

    /// The stage of the analysis that is running or about to.
    pub fn stage(&self) -> Option<Advance> {
        let is_waiting = self.options != self.requested && !self.is_stored || !self.changes.is_empty();
        self.worker.as_ref().map(Worker::stage).or(is_waiting.then(Advance::default))
    }

    /// Whether the picture will change with no input.
    pub fn is_restless(&self) -> bool {
        self.stage().is_some() || self.animation.is_playing || self.camera.is_flying() || self.is_reading_image()
    }

    pub fn fit(&mut self) {
        if let Some(close_up) = &self.close_up {
            return self.camera.frame(close_up.framed.iter().copied(), ROOM * close_up.tolerance);
        }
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
            Ok(()) => {
                (self.settings.view, self.moving) = (view, None);
                self.leave_close_up();
            }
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
        if let Some(close_up) = CloseUp::of_hotspot(&model, spot) {
            self.look_closely(close_up);
        }
    }

    fn look_closely(&mut self, close_up: CloseUp) {
        self.camera.look(close_up.look);
        (self.close_up, self.selection) = (Some(close_up), None);
        self.fit();
    }

    /// Back to the scene. After a hot spot the camera stays, so that its place can be seen in any view.
    pub fn leave_close_up(&mut self) {
        (self.close_up, self.settings.hotspot) = (None, None);
        if self.review.take().is_some() {
            self.fit();
        }
    }

    /// Files and folders join the ensemble; a report's folder replaces it.
    pub fn add(&mut self, paths: Vec<PathBuf>) {
        self.message = None;
        match if let [folder] = &paths[..] { report::reopen(folder) } else { Ok(None) } {
            Ok(Some(stored)) => {
                self.leave_close_up();
                (self.options, self.camera.follows) = (stored.options, true);
                let (change, note) = worker::opening(&stored.inputs, Some(&paths[0]), &mut self.options);
                self.opening =
                    Some(Opening { report: paths[0].clone(), is_stored: matches!(change, Change::Stored(_)) });
                self.worker.take().into_iter().for_each(Worker::discard);
                (self.changes, self.message) = (vec![change], note.map(Err));
            }
            Ok(None) if self.is_stored => self.message = self.needs_inputs().err().map(Err),
            Ok(None) => {
                report::gather_answers(&paths, self.report.as_deref(), &mut self.options);
                self.changes.push(Change::Add(paths));
            }
            Err(problem) => self.message = Some(Err(problem.to_string())),
        }
    }

    /// Takes a member out of the ensemble. Its file stays.
    pub fn remove(&mut self, file: &Path) {
        if let Err(cause) = self.needs_inputs() {
            return self.message = Some(Err(cause));
        }
        self.options.corrections.retain(|correction| !file.ends_with(&correction.file));
        self.options.pivot.take_if(|pivot| file.ends_with(pivot));
        self.sketches.iter_mut().filter(|sketch| sketch.file == file).for_each(|sketch| sketch.is_member = false);
        self.changes.push(Change::Remove(file.to_owned()));
    }

    pub fn export(&self, folder: &Path) -> Result<String, String> {
        if self.sketches.iter().any(|sketch| sketch.is_member && sketch.is_unsaved()) {
            return Err("save the drawn trees first: a report names its members' files".into());
        }
        self.needs_inputs()?;
        let model = self.model.as_ref().ok_or("there is nothing to report")?;
        let warnings = report::publish(&model.analysis, folder).map_err(|error| error.to_string())?;
        let warnings: String = warnings.iter().map(|warning| format!("\n{}", warning.with_flags())).collect();
        Ok(format!("Wrote {}{warnings}", folder.join("report.html").display()))
    }
}

#[cfg(test)]
mod tests;
