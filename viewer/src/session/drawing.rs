//! Merge trees that the user draws. They outlast the document that they are members of.

use std::path::{Path, PathBuf};

use arborage::{Ensemble, TreeDocument, report};

use super::Session;
use super::recovery::Recovery;
use crate::document::Amendment;
use crate::sketch::Sketch;

/// The editor is for trees that a person can take in.
const MOST_VERTICES: usize = 2000;

#[derive(Default)]
pub struct Drawing {
    /// Every tree drawn or edited in this run, and the one that the editor shows.
    pub sketches: Vec<Sketch>,
    pub editing: Option<usize>,
    pub recovery: Recovery,
}

impl Drawing {
    /// A sketch that `ensemble` lacks is no member.
    pub(super) fn keep_members_of(&mut self, ensemble: &Ensemble) {
        for sketch in &mut self.sketches {
            sketch.is_member &= ensemble.files().any(|file| file == sketch.file);
        }
    }
}

impl Session {
    fn edit_sketch(&mut self, sketch: Sketch) -> Result<(), String> {
        if self.desk.document.analysis().is_some_and(|analysis| analysis.is_of_neurons()) {
            return Err("drawn trees cannot be compared with neurons".into());
        }
        self.drawing.sketches.push(sketch);
        self.drawing.editing = Some(self.drawing.sketches.len() - 1);
        Ok(())
    }

    pub fn draw_new(&mut self) -> Result<(), String> {
        let is_free =
            |file: &PathBuf| !file.exists() && self.drawing.sketches.iter().all(|sketch| sketch.file != *file);
        let file = (1..).map(|number| PathBuf::from(format!("drawn-{number}.json"))).find(is_free).unwrap_or_default();
        self.edit_sketch(Sketch::new(file, None, false))
    }

    /// Opens a JSON file in the editor, or goes back to it if it is open already.
    pub fn draw_on(&mut self, file: &Path) -> Result<(), String> {
        if let Some(index) = self.drawing.sketches.iter().position(|sketch| sketch.file == file) {
            self.drawing.editing = Some(index);
            return Ok(());
        }
        let document = TreeDocument::read_unchecked(file).map_err(|problem| problem.to_string())?;
        if document.vertices.len() > MOST_VERTICES {
            return Err(format!("{} has more than the {MOST_VERTICES} vertices that the editor takes", file.display()));
        }
        let is_member = self.desk.document.ensemble.files().any(|member| member == file);
        self.edit_sketch(Sketch::new(file.to_owned(), Some(document), is_member))
    }

    /// Call after any change to the open sketch. The ensemble keeps the last valid form of it.
    pub fn sketch_changed(&mut self) {
        let Some(index) = self.drawing.editing else { return };
        let sketch = &self.drawing.sketches[index];
        let name = format!("{}-{}", index + 1, sketch.file.file_name().unwrap_or_default().display());
        if !sketch.is_unsaved() {
            self.drawing.recovery.discard(&name);
        } else if let Err(error) = report::write_whole(&self.drawing.recovery.path(&name), &sketch.to_json()) {
            self.message = Some(Err(format!("no safety copy: {error}")));
        }
        if sketch.is_member && sketch.document.check().is_ok() {
            self.desk.amend(Amendment::PutTree(sketch.file.clone(), sketch.document.clone()));
        }
    }

    pub fn save_sketch(&mut self, file: &Path) -> Result<String, String> {
        let index = self.drawing.editing.ok_or("no tree is open")?;
        let sketch = &mut self.drawing.sketches[index];
        report::Saved::Tree.write(file, &sketch.to_json(), []).map_err(|error| error.to_string())?;
        sketch.saved = Some(sketch.document.clone());
        self.sketch_changed();
        let sketch = &mut self.drawing.sketches[index];
        let old = std::mem::replace(&mut sketch.file, file.to_owned());
        if old != file && sketch.is_member && sketch.document.check().is_ok() {
            self.desk.amend(Amendment::Remove(old.clone()));
            self.desk.amend(Amendment::PutTree(file.to_owned(), sketch.document.clone()));
            self.desk
                .options
                .corrections
                .iter_mut()
                .filter(|correction| correction.file == old)
                .for_each(|correction| correction.file = file.into());
        }
        Ok(format!("Saved {}", file.display()))
    }
}
