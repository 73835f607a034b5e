//! Guided review: one question at a time.

use arborage::{Analysis, Answer, Point, Question, Reply};

use super::{Session, Tool};
use crate::closeup::CloseUp;
use crate::settings::View;

pub struct Review {
    /// The one that is asked; `None` from its answer until the next, and when none is left.
    pub question: Option<Question>,
    /// The cable in doubt when it began.
    pub first_doubt: f64,
    /// The doubtful places of the questions that were put off. Their paths may change a little with other answers.
    skipped: Vec<Point>,
    /// The doubtful place of the question that comes first, if it is still open.
    pub(super) again: Option<Point>,
}

impl Session {
    /// Starts the review, or ends it.
    pub fn toggle_review(&mut self) {
        if self.work.review.is_some() {
            return self.leave_close_up();
        }
        let started = self.start_review();
        self.say_if_failed(started);
    }

    pub fn start_review(&mut self) -> Result<(), String> {
        let model = self.model().ok_or("there is nothing to review")?;
        model.offers(View::Consensus)?;
        if self.desk.is_opening() {
            return Err("another neuron is being opened; start the review in a moment".into());
        }
        self.desk.read_answers();
        self.leave_close_up();
        self.show(View::Consensus);
        self.settings.prefers_close_up = true;
        self.work.fixing.choose(Tool::Inspect);
        self.work.outcome = None;
        let first_doubt = model.analysis.cable_in_doubt;
        self.work.review = Some(Review { question: None, first_doubt, skipped: Vec::new(), again: None });
        self.next_question();
        Ok(())
    }

    /// The analysis's questions that are neither answered nor put off.
    pub fn open_questions(&self) -> Vec<&Question> {
        let Some((analysis, review)) = self.desk.document.analysis().zip(self.work.review.as_ref()) else {
            return Vec::new();
        };
        let is_near = |question: &Question, place: &Point| {
            (question.position() - place).norm() < 0.5 * analysis.choices.tolerance.unwrap_or(0.0)
        };
        let mut open = Vec::from_iter(&analysis.questions);
        open.retain(|question| !review.skipped.iter().any(|place| is_near(question, place)));
        if self.desk.document.origin.is_stored {
            open.retain(|question| {
                let own = analysis.answer(question, Reply::Unsure);
                self.desk.options.answers.iter().all(|known| known.path != own.path)
            });
        }
        open.sort_by_key(|question| !review.again.is_some_and(|place| is_near(question, &place)));
        open
    }

    /// Shows the first open question, unless the analysis is about to change or its last change is still on show.
    pub(super) fn next_question(&mut self) {
        let is_ready = self.work.review.is_some() && !self.desk.is_busy() && self.work.outcome.is_none();
        let Some(model) = self.model().filter(|_| is_ready) else { return };
        let question = self.open_questions().first().copied().cloned();
        match &question {
            Some(question) => self.look_closely(CloseUp::of_question(&model, question)),
            None => {
                self.work.close_up = None;
                self.fit();
            }
        }
        if let Some(review) = &mut self.work.review {
            review.question = question;
            review.again = None;
        }
    }

    pub fn question(&self) -> Option<&Question> {
        self.work.review.as_ref()?.question.as_ref()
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

    /// With no question in view, nothing is answered, and the next one comes.
    fn give(&mut self, answer: impl FnOnce(&Analysis, &Question) -> Answer) {
        let Some((analysis, question)) = self.desk.document.analysis().zip(self.question()) else {
            return self.move_on();
        };
        let (answer, place) = (answer(analysis, question), question.position());
        self.work.fixing.choose(Tool::Inspect);
        self.take_step(vec![answer], None, Some(place));
    }

    pub fn skip_question(&mut self) {
        if let Some(review) = &mut self.work.review {
            review.skipped.extend(review.question.take().map(|question| question.position()));
            self.move_on();
        }
    }

    pub fn skipped_questions(&self) -> usize {
        self.work.review.as_ref().map_or(0, |review| review.skipped.len())
    }

    pub fn ask_skipped_again(&mut self) {
        self.work.review.iter_mut().for_each(|review| review.skipped.clear());
        self.move_on();
    }
}
