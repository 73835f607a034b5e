//! Guided review: one question at a time, each answer on disk at once.

use std::path::{Path, PathBuf};

use arborage::{Answer, AnswerSheet, Point, Question, Reply, report};

use super::Session;
use crate::closeup::CloseUp;
use crate::settings::View;

const ANSWERS: &str = "answers";

pub struct Review {
    /// Where the answers are kept.
    pub file: PathBuf,
    /// The one that is shown; `None` while the last answer is being applied, and when none is left.
    pub question: Option<Question>,
    /// The cable in doubt when it began.
    pub first_doubt: f64,
    /// The doubtful places of the questions that were put off. Their paths may change a little with other answers.
    skipped: Vec<Point>,
    /// The doubtful place of the question whose answer was taken back.
    again: Option<Point>,
}

/// `file` is one that may be rewritten, so if it cannot be read, it is absent or empty.
fn saved_in(file: &Path) -> AnswerSheet {
    AnswerSheet::read(file).unwrap_or_default()
}

impl Session {
    /// Starts the review, or ends it.
    pub fn toggle_review(&mut self) {
        if self.review.is_some() {
            return self.show(View::Consensus);
        }
        self.message = self.start_review().err().map(Err);
    }

    pub fn start_review(&mut self) -> Result<(), String> {
        let model = self.model.clone().ok_or("there is nothing to review")?;
        model.offers(View::Consensus)?;
        if self.opening.is_some() {
            return Err("another report is being opened; start the review in a moment".into());
        }
        let file = self.file_for_answers();
        self.options.add_sheet(saved_in(&file));
        self.show(View::Consensus);
        self.answers_file = Some(file.clone());
        let first_doubt = model.analysis.cable_in_doubt;
        self.review = Some(Review { file, question: None, first_doubt, skipped: Vec::new(), again: None });
        self.next_question();
        Ok(())
    }

    /// The file that was named, or else one in the report or beside the members. A user's own sheet is never rewritten.
    fn file_for_answers(&self) -> PathBuf {
        let beside_members = || report::source_file(self.ensemble.files().next()?).parent();
        let folder = self.report.as_deref().or_else(beside_members).unwrap_or(Path::new(""));
        let numbered = (2..).map(|number| format!("{ANSWERS}-{number}.csv"));
        let usual = [format!("{ANSWERS}.csv")].into_iter().chain(numbered).map(|name| folder.join(name));
        self.answers_file
            .clone()
            .into_iter()
            .chain(usual)
            .find(|file| report::can_rewrite_answers(file))
            .unwrap_or_default()
    }

    /// Whether the analysis has yet to take in the last answer.
    pub fn is_applying(&self) -> bool {
        self.stage().is_some()
    }

    /// The analysis's questions that are neither answered nor put off.
    pub fn open_questions(&self) -> Vec<&Question> {
        let (Some(model), Some(review)) = (&self.model, &self.review) else { return Vec::new() };
        let (analysis, mut open) = (&model.analysis, Vec::from_iter(&model.analysis.questions));
        let is_near = |question: &Question, place: &Point| {
            (question.position() - place).norm() < 0.5 * analysis.choices.tolerance.unwrap_or(0.0)
        };
        open.retain(|question| !review.skipped.iter().any(|place| is_near(question, place)));
        if self.is_stored {
            open.retain(|question| {
                let own = analysis.answer(question, Reply::Unsure);
                self.options.answers.iter().all(|known| known.path != own.path)
            });
        }
        open.sort_by_key(|question| !review.again.is_some_and(|place| is_near(question, &place)));
        open
    }

    /// Shows the first open question, unless the analysis is about to change.
    pub(super) fn next_question(&mut self) {
        let Some(model) = self.model.clone().filter(|_| self.review.is_some() && !self.is_applying()) else { return };
        let question = self.open_questions().first().copied().cloned();
        match &question {
            Some(question) => self.look_closely(CloseUp::of_question(&model, question)),
            None => {
                self.close_up = None;
                self.fit();
            }
        }
        if let Some(review) = &mut self.review {
            (review.question, review.again) = (question, None);
        }
    }

    pub fn answer(&mut self, reply: Reply) {
        self.give(|analysis, question| match reply {
            // A path may run a long way to its doubtful place, and "no" is about that.
            Reply::No => analysis.answer_until(question, question.doubt as f64),
            reply => analysis.answer(question, reply),
        });
    }

    /// `place` is the number of a point of the path, and a share of the way to the next.
    pub fn answer_until(&mut self, place: f64) {
        self.give(|analysis, question| analysis.answer_until(question, place));
    }

    fn give(&mut self, answer: impl FnOnce(&arborage::Analysis, &Question) -> Answer) {
        let Some((model, question)) =
            self.model.as_ref().zip(self.review.as_ref().and_then(|own| own.question.as_ref()))
        else {
            return;
        };
        let (answer, mut change) = (answer(&model.analysis, question), AnswerSheet::default());
        self.asked.push((answer.path.clone(), question.position()));
        change.answers.push(answer);
        if self.keep(change) {
            self.next_question();
        }
    }

    pub fn undo_answer(&mut self) {
        let Some(last) = self.options.answers.last().filter(|_| self.review.is_some()) else { return };
        let place = self.asked.iter().rev().find(|(path, _)| *path == last.path).map(|&(_, place)| place);
        let mut change = AnswerSheet::default();
        change.withdrawn.push(last.path.clone());
        if self.keep(change) {
            self.review.iter_mut().for_each(|review| review.again = place);
            self.next_question();
        }
    }

    /// Applies `change`, but only once it is on disk. Another window, or an editor, may have changed the file meanwhile.
    fn keep(&mut self, change: AnswerSheet) -> bool {
        let (file, mut options) = (self.file_for_answers(), self.options.clone());
        let Some(review) = &mut self.review else { return false };
        options.add_sheet(saved_in(&file));
        options.add_sheet(change);
        if let Err(error) = options.sheet().write(&file) {
            self.message = Some(Err(format!("{error}. The answer is not taken; name another file with --answers.")));
            return false;
        }
        (review.file, review.question) = (file.clone(), None);
        (self.options, self.answers_file, self.message) = (options, Some(file), None);
        true
    }

    pub fn skip_question(&mut self) {
        if let Some(review) = &mut self.review {
            review.skipped.extend(review.question.take().map(|question| question.position()));
            self.next_question();
        }
    }

    pub fn skipped_questions(&self) -> usize {
        self.review.as_ref().map_or(0, |review| review.skipped.len())
    }

    pub fn ask_skipped_again(&mut self) {
        self.review.iter_mut().for_each(|review| review.skipped.clear());
        self.next_question();
    }

    pub fn save_consensus(&self, file: &Path) -> Result<String, String> {
        let model = self.model.as_ref().ok_or("there is nothing to save")?;
        if self.is_applying() {
            return Err("the last change is still being applied; save again in a moment".into());
        }
        self.needs_inputs()?;
        report::write_consensus(&model.analysis, file).map_err(|error| error.to_string())?;
        Ok(format!("Saved {}", file.display()))
    }
}
