//! The answers and edits so far, and what each did to the neuron.

use std::sync::Arc;

use arborage::mend::Change;
use arborage::{Answer, AnswerSheet, Point, Reply};

use super::viewing::ROOM;
use super::{Session, Tool};
use crate::model::Model;
use crate::settings::View;

/// Seconds for which a change is shown before the view moves on, and for which it is said that there was none.
const ON_SHOW: f32 = 1.5;
const ON_SHOW_UNCHANGED: f32 = 0.5;

/// What is known of this run's answers beyond their rows.
#[derive(Default)]
pub struct History {
    steps: Vec<Step>,
    /// The latest last.
    undone: Vec<Step>,
    /// What the analysis has yet to take in.
    waiting: Option<Waiting>,
}

/// What one key or click added.
#[derive(Clone)]
struct Step {
    answers: Vec<Answer>,
    tool: Option<Tool>,
    /// The doubtful place of the question that it answers.
    place: Option<Point>,
    change: Option<Arc<Change>>,
}

enum Waiting {
    Step,
    Undoing(String),
}

/// A row of the list.
pub struct Entry {
    pub words: String,
    step: Step,
}

/// An answer or edit that is on show.
pub struct Outcome {
    pub sentence: String,
    pub change: Arc<Change>,
    /// Those of its rows, where it was chosen from the list.
    pub paths: Vec<Vec<Point>>,
    /// `None` while it stays until the user goes on.
    pub seconds_left: Option<f32>,
}

impl History {
    pub fn is_waiting(&self) -> bool {
        self.waiting.is_some()
    }

    pub(super) fn stop_waiting(&mut self) {
        self.waiting = None;
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }
}

impl Step {
    fn name(&self) -> &'static str {
        match (self.tool, self.answers[0].reply) {
            (Some(Tool::Cut), _) => "Cut",
            (Some(Tool::Take), _) => "Taken",
            (Some(Tool::Join), _) => "Joined",
            (_, Reply::Draw) => "Drawn",
            (_, Reply::Delete) => "Deleted",
            (_, Reply::Soma) => "Soma set",
            (_, Reply::Yes) => "Yes",
            (_, Reply::Unsure) => "Unsure",
            _ => "No",
        }
    }
}

/// Such as "12 µm came, and 30 µm went".
fn in_words(change: &Change, model: &Model) -> String {
    match change.lengths().map(|length| (length > 0.0).then(|| model.length(length))) {
        [Some(came), Some(went)] => format!("{came} of cable came, and {went} went"),
        [Some(came), None] => format!("{came} of cable came"),
        [None, Some(went)] => format!("{went} of cable went"),
        [None, None] => "no cable came or went".into(),
    }
}

impl Session {
    /// Saves `answers`, which come from a `tool` or are about the question at `place`, and starts to apply them.
    pub(super) fn take_step(&mut self, answers: Vec<Answer>, tool: Option<Tool>, place: Option<Point>) -> bool {
        let is_taken = self.add_step(Step { answers, tool, place, change: None });
        if is_taken {
            self.work.history.undone.clear();
        }
        is_taken
    }

    fn add_step(&mut self, step: Step) -> bool {
        let mut sheet = AnswerSheet::default();
        sheet.answers = step.answers.clone();
        let is_kept = self.keep(&sheet, Waiting::Step);
        self.work.history.steps.extend(is_kept.then_some(step));
        is_kept
    }

    fn keep(&mut self, sheet: &AnswerSheet, waiting: Waiting) -> bool {
        let kept = self.desk.keep(sheet);
        self.say_if_failed(kept.clone());
        if kept.is_err() {
            return false;
        }
        self.work.outcome = None;
        self.work.history.waiting = self.desk.is_busy().then_some(waiting);
        if let Some(review) = &mut self.work.review {
            // An edit beside a question leaves that question first, if it stays open.
            let is_edit = sheet.answers.iter().any(|answer| answer.reply.is_edit());
            review.again =
                review.question.take().map(|question| question.position()).or(review.again).filter(|_| is_edit);
        }
        // A report whose inputs are gone has no analysis to wait for.
        self.next_question();
        true
    }

    /// In the order in which they apply. The rows that one click made are one entry.
    pub fn entries(&self) -> Vec<Entry> {
        let steps = &self.work.history.steps;
        let step_of = |answer: &Answer| {
            let has = |step: &Step| step.answers.iter().any(|own| own.reply == answer.reply && own.path == answer.path);
            steps.iter().rposition(has)
        };
        let entry = |rows: &[(&Answer, Option<usize>)]| {
            let known = rows[0].1.map(|at| &steps[at]);
            let step = Step {
                answers: rows.iter().map(|&(answer, _)| answer.clone()).collect(),
                tool: known.and_then(|step| step.tool),
                place: known.and_then(|step| step.place),
                change: known.and_then(|step| step.change.clone()),
            };
            let signed = |(sign, length): (char, f64)| {
                Some(format!(" {sign}{}", self.model().filter(|_| length > 0.0)?.length(length)))
            };
            let lengths = step.change.iter().flat_map(|change| ['+', '−'].into_iter().zip(change.lengths()));
            Entry { words: step.name().to_owned() + &String::from_iter(lengths.filter_map(signed)), step }
        };
        let rows = Vec::from_iter(self.desk.options.answers.iter().map(|answer| (answer, step_of(answer))));
        rows.chunk_by(|a, b| a.1.is_some() && a.1 == b.1).map(entry).collect()
    }

    pub fn undo_last(&mut self) {
        if let Some(last) = self.entries().pop() {
            self.undo(&last);
        }
    }

    pub fn undo(&mut self, Entry { step, .. }: &Entry) {
        let mut sheet = AnswerSheet::default();
        sheet.withdrawn = step.answers.iter().map(|answer| answer.path.clone()).collect();
        if self.keep(&sheet, Waiting::Undoing(format!("Took back “{}”", step.name()))) {
            self.work.fixing.choose(self.work.fixing.tool);
            self.work.history.undone.push(step.clone());
            self.work.review.iter_mut().for_each(|review| review.again = step.place);
            self.next_question();
        }
    }

    pub fn redo(&mut self) {
        if let Some(step) = self.work.history.undone.last().cloned()
            && self.add_step(step)
        {
            self.work.history.undone.pop();
        }
    }

    /// Flies to an entry, and shows it until the user goes on.
    pub fn visit(&mut self, Entry { step, .. }: &Entry) {
        let Some(model) = self.model() else { return };
        if self.settings.view != View::Consensus {
            self.show(View::Consensus);
        }
        let scaled = |answer: &Answer| answer.path.iter().map(|&point| model.analysis.options.scaled(point)).collect();
        let paths: Vec<Vec<Point>> = step.answers.iter().map(scaled).collect();
        let did = step.change.as_ref().map(|change| format!(": {}", in_words(change, &model))).unwrap_or_default();
        let change = step.change.clone().unwrap_or_default();
        let points = paths.iter().flatten().copied().chain(change.points());
        self.camera.frame(points.map(|point| model.placement.spot(point, 0.0)), 2.0 * ROOM * model.tolerance());
        self.work.close_up = None;
        self.settings.hotspot = None;
        if let Some(review) = &mut self.work.review {
            review.again = review.question.take().map(|question| question.position()).or(review.again);
        }
        self.work.outcome =
            Some(Outcome { sentence: format!("{}{did}.", step.name()), change, paths, seconds_left: None });
    }

    /// Shows what the last answer did, once the analysis has it.
    pub(super) fn show_outcome(&mut self) {
        let Some(model) = self.model().filter(|_| !self.desk.is_busy()) else { return };
        let Some(waiting) = self.work.history.waiting.take() else { return };
        let change = self.desk.document.change.clone().unwrap_or_default();
        let name = match (waiting, self.work.history.steps.last_mut()) {
            (Waiting::Undoing(words), _) => words,
            (Waiting::Step, Some(step)) => {
                step.change = Some(change.clone());
                step.name().to_owned()
            }
            (Waiting::Step, None) => return,
        };
        let (sentence, is_empty) =
            (format!("{name}: {}.", in_words(&change, &model)), change.points().next().is_none());
        if let Some(close_up) = self.work.close_up.as_ref().filter(|_| !self.is_fixing() && !is_empty) {
            let spots = change.points().map(|point| model.placement.spot(point, 0.0));
            self.camera.widen(close_up.framed.iter().copied().chain(spots), model.tolerance());
        }
        // In a review, whoever is editing says when to go on.
        let stays = self.is_fixing() && self.work.review.is_some();
        let seconds_left = (!stays).then_some(if is_empty { ON_SHOW_UNCHANGED } else { ON_SHOW });
        self.message = Some(Ok(sentence.clone()));
        self.work.outcome = Some(Outcome { sentence, change, paths: Vec::new(), seconds_left });
    }

    pub(super) fn tend_outcome(&mut self, seconds: f32) {
        let left = self.work.outcome.as_mut().and_then(|outcome| outcome.seconds_left.as_mut());
        if let Some(left) = left.filter(|_| !self.camera.is_flying()) {
            *left -= seconds;
            if *left <= 0.0 {
                self.move_on();
            }
        }
    }

    /// In a review, keeps the outcome on show for a user who has started to look at it.
    pub fn hold_outcome(&mut self) {
        if let Some(outcome) = self.work.outcome.as_mut().filter(|_| self.work.review.is_some()) {
            outcome.seconds_left = None;
        }
    }

    /// Puts the outcome away, and in a review goes on to the next question.
    pub fn move_on(&mut self) {
        self.work.outcome = None;
        self.next_question();
    }
}
