//! Everything that the window shows and the user can change. Nothing here draws.
//!
//! | file | what the user does there |
//! |---|---|
//! | `opening` | opens and saves files, and goes through a study |
//! | `viewing` | chooses views, members and hot spots |
//! | `review`, `fixing`, `history` | answers questions, edits the neuron, and looks back on both |
//! | `labels`, `drawing` | corrects labels, and draws merge trees |

mod drawing;
mod fixing;
mod history;
mod labels;
mod opening;
pub mod recovery;
mod review;
mod viewing;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use arborage::cli::Flags;
use arborage::{ProblemKind, VertexId};
use drawing::Drawing;
use fixing::Fixing;
pub use fixing::{Click, Tool};
use history::History;
pub use history::Outcome;
use labels::Labels;
use opening::Study;
use review::Review;

use crate::animation::Animation;
use crate::camera::Camera;
use crate::closeup::CloseUp;
use crate::document::{Desk, Document, News, Opened};
use crate::imagery::Imagery;
use crate::model::{Model, Subject};
use crate::palette::Palette;
use crate::scene::{Scene, Staging};
use crate::settings::{Settings, View};

/// The longest pause between frames while an answer is applied, and how often a thread is looked at.
const PAUSE: Duration = Duration::from_millis(100);
const GLANCE: Duration = Duration::from_millis(1);

#[derive(Default)]
pub struct Session {
    pub desk: Desk,
    pub work: Work,
    pub study: Option<Study>,
    pub drawing: Drawing,
    pub settings: Settings,
    pub camera: Camera,
    pub animation: Animation,
    pub scene: Scene,
    pub imagery: Imagery,
    /// The tracings that wait for the user to say whether they join the ensemble.
    pub arriving: Option<Vec<PathBuf>>,
    /// The result of the last action: what was done, or why not.
    pub message: Option<Result<String, String>>,
    /// Those of the command line. They hold only for what is opened first.
    flags: Option<Flags>,
}

/// What the user is in the middle of. It ends when another document is opened.
#[derive(Default)]
pub struct Work {
    pub selection: Option<(Subject, VertexId)>,
    /// The question or hot spot that is shown.
    pub close_up: Option<CloseUp>,
    pub review: Option<Review>,
    pub fixing: Fixing,
    pub history: History,
    pub outcome: Option<Outcome>,
    pub labels: Labels,
}

impl Session {
    pub fn new(opened: Opened, flags: Flags, settings: Settings) -> Self {
        let mut session = Self { settings, flags: Some(flags), ..Self::default() };
        let news = session.desk.take_in(opened);
        session.hear(news);
        session
    }

    pub fn model(&self) -> Option<Arc<Model>> {
        self.desk.document.model.clone()
    }

    pub fn shows_image(&self) -> bool {
        let is_of_cable = !matches!(self.settings.view, View::Diagram | View::Star) || self.shows_close_up();
        self.settings.shows_image && self.imagery.image().is_some() && is_of_cable
    }

    /// It can be hidden only to see the image.
    pub fn shows_cable(&self) -> bool {
        self.settings.shows_cable || !self.shows_image()
    }

    pub fn palette(&self) -> Palette {
        Palette::new(self.settings.background, self.shows_image())
    }

    /// Shows why an action failed, or else clears the message.
    pub fn say_if_failed(&mut self, result: Result<(), String>) {
        self.message = result.err().map(Err);
    }

    /// Moves everything on by `seconds`, and brings the scene up to date.
    pub fn advance(&mut self, seconds: f32) {
        if let Some(news) = self.desk.tend() {
            self.hear(news);
        }
        self.imagery.tend();
        self.take_clicks();
        self.tend_outcome(seconds);
        self.animation.advance(seconds);
        self.camera.advance(seconds);
        let staging = Staging {
            settings: self.settings.clone(),
            motion: self.animation.share().map(|share| (share, self.animation.route)),
            is_close_up: self.shows_close_up(),
            has_image: self.shows_image(),
            tool: self.work.fixing.tool,
        };
        if self.scene.update(self.desk.document.model.as_ref(), staging) && self.camera.follows {
            self.fit();
        }
    }

    /// Waits until the analysis, the image and the camera are at rest, as a saved picture must be.
    pub fn settle(&mut self) {
        self.advance(0.0);
        while self.desk.is_busy() || self.imagery.is_busy() {
            std::thread::sleep(GLANCE);
            self.advance(0.0);
        }
        self.camera.advance(f32::INFINITY);
    }

    /// Before a frame, leaves the processor to an answer's analysis for a moment, and takes its result if that comes.
    /// Without a GPU, drawing would take half of the processor.
    pub fn yield_to_worker(&mut self) {
        if !self.work.history.is_waiting() {
            return;
        }
        let start = Instant::now();
        while self.desk.is_working() && start.elapsed() < PAUSE {
            std::thread::sleep(GLANCE);
        }
        self.advance(0.0);
    }

    /// Whether the picture will change with no input.
    pub fn is_restless(&self) -> bool {
        let is_moving = self.animation.is_playing || self.camera.is_flying();
        let is_counting = self.work.outcome.as_ref().is_some_and(|outcome| outcome.seconds_left.is_some());
        self.desk.is_busy() || self.imagery.is_busy() || is_moving || is_counting
    }

    fn hear(&mut self, news: News) {
        match news {
            News::Opened { study, notes } => self.start_on_document(study, notes),
            News::Revised(before) => self.carry_on_from(&before),
            News::Failed(cause) => {
                self.message = Some(Err(cause));
                self.drawing.keep_members_of(&self.desk.document.ensemble);
                self.work.history.stop_waiting();
                self.next_question();
            }
        }
    }

    /// Keeps as much of the user's place as still holds in the new analysis.
    fn carry_on_from(&mut self, before: &Document) {
        let (old, new) = (before.model.as_deref(), self.model());
        self.follow_model(old);
        let both = old.zip(new.as_deref());
        // A vertex stays selected as long as its tree is the same.
        let has_same_files = before.ensemble.files().eq(self.desk.document.ensemble.files());
        self.work.selection = self.work.selection.filter(|&(subject, _)| {
            both.filter(|_| has_same_files).is_some_and(|(old, new)| {
                old.shape(subject).tree() == new.shape(subject).tree()
                    && (subject != Subject::Consensus || new.consensus_cable.is_some())
            })
        });
        self.work.labels.moving = None;
        self.work.fixing.joining = None;
        if new.as_ref().is_none_or(|model| model.consensus_cable.is_none()) {
            self.work.review = None;
            self.work.fixing = Fixing::default();
        }
        if !both.is_some_and(|(old, new)| old.analysis.hotspots == new.analysis.hotspots) {
            self.settings.hotspot = None;
        }
        let keeps_close_up = self.work.review.is_some() || self.settings.hotspot.is_some() || self.is_fixing();
        self.work.close_up = self.work.close_up.take().filter(|_| keeps_close_up && has_same_files);
        if let Some((close_up, new)) = self.work.close_up.as_mut().zip(new.as_ref()) {
            close_up.refresh(new);
        }
        self.show_outcome();
        self.warn_of_news(old);
        self.next_question();
    }

    /// Points the camera, the view and the image at the model that has taken the place of `old`.
    fn follow_model(&mut self, old: Option<&Model>) {
        let new = self.model();
        self.imagery.follow(new.as_deref());
        let Some(new) = new else { return };
        let has_new_image = new.analysis.image.is_some() && old.is_some_and(|old| old.analysis.image.is_none());
        if old.is_none() || has_new_image || self.camera.is_y_down != new.is_y_down() {
            self.camera = Camera::looking(new.first_look, new.is_y_down());
        } else if let Some(old) = old.filter(|_| !self.camera.follows) {
            self.camera.reframe(old.placement.change_to(&new.placement));
        }
        if new.offers(self.settings.view).is_err() {
            self.settings.view = if new.consensus_cable.is_some() { View::Consensus } else { View::Center };
        }
        if let Some((study, consensus)) = self.study.as_mut().zip(new.analysis.consensus.as_ref()) {
            study.list.neurons[study.open].confidence = Some(consensus.confidence);
        }
    }

    /// Says which labels and answers were not applied, and what is amiss with an image.
    fn warn_of_news(&mut self, old: Option<&Model>) {
        let Some(new) = self.desk.document.analysis() else { return };
        let is_new = |note: &arborage::Problem| {
            old.is_none_or(|old| old.analysis.warnings.iter().all(|known| known.cause != note.cause))
        };
        let is_news = |note: &&arborage::Problem| {
            let is_of_image = note.file.is_some() && note.file == new.options.image;
            note.kind == ProblemKind::Label || (note.kind == ProblemKind::Answer || is_of_image) && is_new(note)
        };
        let notes = Vec::from_iter(new.warnings.iter().filter(is_news).map(ToString::to_string));
        if !notes.is_empty() {
            self.message = Some(Err(notes.join("\n")));
        }
    }
}

#[cfg(test)]
mod tests;
