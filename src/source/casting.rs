//! Takes the gold standard out of the members, so that it neither votes nor competes, and is never scored against itself.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::discover::{self, source_file};
use super::{Ensemble, Input, role};
use crate::base::error::{Error, Problem, ProblemKind};
use crate::options::Options;

impl Ensemble {
    /// Makes the member that is named as a gold standard the gold standard, unless there is one already. Others of such a
    /// name are passed over, with a warning. [`Self::read`] does this; call it after adding members in any other way.
    pub fn set_gold_apart(&mut self, options: &Options) -> Result<(), Error> {
        if options.takes_members_as_listed || self.inputs.iter().any(|input| input.neuron().is_none()) {
            return Ok(());
        }
        let pivot = options.pivot.as_deref().and_then(|pivot| discover::find(self.files(), pivot));
        let pivot = pivot.map(|place| self.inputs[place].file.clone());
        let is_pivot = |file: &Path| pivot.as_deref() == Some(file);
        if let Some(gold) = &self.gold {
            for input in self.inputs.extract_if(.., |input| gold.is_same_as(input) && !is_pivot(&input.file)) {
                let cause = "is the gold standard itself, and so none of the tracings";
                self.notes.push(Problem::of(&input.file, cause).of_kind(ProblemKind::Role));
            }
        }
        let files: Vec<&Path> = self.files().collect();
        let named = role::golds_among(&files).into_iter().map(|place| files[place]);
        let mut named: Vec<PathBuf> = named.filter(|file| !is_pivot(file)).map(Path::to_owned).collect();
        // A program that hands over both members and a gold standard has said which is which.
        named.retain(|file| {
            self.gold.is_none() || self.inputs.iter().any(|input| input.file == *file && input.given().is_none())
        });
        // Gold standards by themselves are compared as any tracings are.
        if named.is_empty() || named.len() == files.len() {
            return Ok(());
        }
        let gold = match self.gold.clone() {
            Some(gold) => gold,
            None => self.take_as_gold(&named, options)?,
        };
        for file in &named {
            self.remove(file);
            if !file.starts_with(&gold.file) {
                self.notes.push(role::second_gold(file, &gold.file));
            }
        }
        Ok(())
    }

    fn take_as_gold(&mut self, named: &[PathBuf], options: &Options) -> Result<Arc<Input>, Problem> {
        // A file that is named so is taken whole, however many tracings it holds.
        let mut wholes: Vec<&Path> = Vec::new();
        for file in named {
            let whole = if role::is_named_gold(source_file(file)) { source_file(file) } else { file };
            if !wholes.contains(&whole) {
                wholes.push(whole);
            }
        }
        let file = role::the_gold(&wholes)?.expect("some file is named so");
        let gold = match self.inputs.iter().find(|input| input.file == file) {
            Some(input) => input.clone(),
            None => Arc::new(Input::read_gold(file, options)?),
        };
        self.found_gold = Some(gold.file.clone()).filter(|_| gold.given().is_none());
        self.gold = Some(gold.clone());
        Ok(gold)
    }
}
