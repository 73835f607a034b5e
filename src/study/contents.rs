//! What several of a study's files show, worked out once.

use super::evaluation::Evaluation;
use super::figures::{self, Drawing};
use super::update::Outcome;
use super::verdict;
use super::warnings::Warning;

pub(super) struct Contents<'a> {
    pub evaluation: &'a Evaluation<'a>,
    pub sentences: Vec<String>,
    pub warnings: Vec<Warning>,
    pub figures: Vec<Drawing>,
}

impl<'a> Contents<'a> {
    pub fn of(evaluation: &'a Evaluation<'a>) -> Self {
        Self {
            evaluation,
            sentences: verdict::sentences(evaluation),
            warnings: evaluation.results.0.iter().flat_map(Outcome::warnings).collect(),
            figures: figures::draw(evaluation),
        }
    }
}
