//! Answers and edits are on disk before they take effect.

use std::path::{Path, PathBuf};

use arborage::{AnswerSheet, report};

use super::Desk;

const NO_PLACE: &str =
    "This neuron has no place for answers that `arborage batch` would read. Run that, and open its results.";

/// `file` is one that may be rewritten, so if it cannot be read, it is absent or empty.
fn saved_in(file: &Path) -> AnswerSheet {
    AnswerSheet::read(file).unwrap_or_default()
}

/// `answers.csv`, unless that is a user's own sheet, which is never rewritten.
fn usual_file(folder: &Path) -> Option<PathBuf> {
    let names = ["answers.csv".to_owned()].into_iter().chain((2..).map(|number| format!("answers-{number}.csv")));
    names.map(|name| folder.join(name)).find(|file| report::can_rewrite_answers(file))
}

impl Desk {
    /// Where answers may be saved, the best first. A named file is not given up for another just because it fails.
    fn answer_files(&self) -> Vec<PathBuf> {
        let origin = &self.document.origin;
        let chosen = self.saved_to.iter().chain(&origin.answers_file).find(|file| report::can_rewrite_answers(file));
        let usual = || origin.homes.iter().filter_map(|home| usual_file(home)).collect();
        chosen.map_or_else(usual, |file| vec![file.clone()])
    }

    pub fn saved_to(&self) -> Option<&Path> {
        self.saved_to.as_deref()
    }

    /// Takes in what another window, or an editor, has put into the file meanwhile.
    pub fn read_answers(&mut self) {
        if let Some(file) = self.answer_files().first() {
            self.options.add_sheet(saved_in(file));
        }
    }

    /// Saves all the answers with `change`, and only then applies that.
    pub fn keep(&mut self, change: &AnswerSheet) -> Result<(), String> {
        if self.is_opening() {
            return Err("another neuron is being opened; try again in a moment".into());
        }
        let mut failure = NO_PLACE.to_owned();
        for file in self.answer_files() {
            let mut options = self.options.clone();
            options.add_sheet(saved_in(&file));
            options.add_sheet(change.clone());
            match options.sheet().write(&file) {
                Ok(()) => {
                    self.options = options;
                    self.saved_to = Some(file);
                    return Ok(());
                }
                Err(error) => failure = format!("{error}. The answer is not taken; name another file with --answers."),
            }
        }
        Err(failure)
    }
}
