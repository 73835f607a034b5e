//! Changes to the members themselves: drawn trees, and corrected labels.

use std::path::{Path, PathBuf};

use arborage::{Correction, Label, LabelSource, MemberId, NodeId, Suggestion, TreeDocument, report};

use super::Session;
use super::worker::Change;
use crate::sketch::Sketch;

/// The editor is for trees that a person can take in.
const MOST_VERTICES: usize = 2000;

impl Session {
    fn edit_sketch(&mut self, sketch: Sketch) -> Result<(), String> {
        if self.model.as_ref().is_some_and(|model| model.analysis.is_of_neurons()) {
            return Err("drawn trees cannot be compared with neurons".into());
        }
        self.sketches.push(sketch);
        self.editing = Some(self.sketches.len() - 1);
        Ok(())
    }

    pub fn draw_new(&mut self) -> Result<(), String> {
        let is_free = |file: &PathBuf| !file.exists() && self.sketches.iter().all(|sketch| sketch.file != *file);
        let file = (1..).map(|number| PathBuf::from(format!("drawn-{number}.json"))).find(is_free).unwrap_or_default();
        self.edit_sketch(Sketch::new(file, None, false))
    }

    /// Opens a JSON file in the editor, or goes back to it if it is open already.
    pub fn draw_on(&mut self, file: &Path) -> Result<(), String> {
        if let Some(index) = self.sketches.iter().position(|sketch| sketch.file == file) {
            self.editing = Some(index);
            return Ok(());
        }
        let document = TreeDocument::read_unchecked(file).map_err(|problem| problem.to_string())?;
        if document.vertices.len() > MOST_VERTICES {
            return Err(format!("{} has more than the {MOST_VERTICES} vertices that the editor takes", file.display()));
        }
        let is_member = self.ensemble.files().any(|member| member == file);
        self.edit_sketch(Sketch::new(file.to_owned(), Some(document), is_member))
    }

    /// Call after any change to the open sketch. The ensemble keeps the last valid form of it.
    pub fn sketch_changed(&mut self) {
        let Some(index) = self.editing else { return };
        let sketch = &self.sketches[index];
        let name = format!("{}-{}", index + 1, sketch.file.file_name().unwrap_or_default().display());
        if !sketch.is_unsaved() {
            self.recovery.discard(&name);
        } else if let Err(error) = report::write_whole(&self.recovery.path(&name), &sketch.to_json()) {
            self.message = Some(Err(format!("no safety copy: {error}")));
        }
        if sketch.is_member && sketch.document.check().is_ok() {
            self.changes.retain(|change| !matches!(change, Change::PutTree(file, _) if *file == sketch.file));
            self.changes.push(Change::PutTree(sketch.file.clone(), sketch.document.clone()));
        }
    }

    pub fn save_sketch(&mut self, file: &Path) -> Result<String, String> {
        let index = self.editing.ok_or("no tree is open")?;
        let sketch = &mut self.sketches[index];
        report::Saved::Tree.write(file, &sketch.to_json(), []).map_err(|error| error.to_string())?;
        sketch.saved = Some(sketch.document.clone());
        self.sketch_changed();
        let sketch = &mut self.sketches[index];
        let old = std::mem::replace(&mut sketch.file, file.to_owned());
        if old != file && sketch.is_member && sketch.document.check().is_ok() {
            self.changes
                .extend([Change::Remove(old.clone()), Change::PutTree(file.to_owned(), sketch.document.clone())]);
            self.options
                .corrections
                .iter_mut()
                .filter(|correction| correction.file == old)
                .for_each(|correction| correction.file = file.into());
        }
        Ok(format!("Saved {}", file.display()))
    }

    pub fn correct(&mut self, member: MemberId, label: Label, node: NodeId) {
        let Some(model) = &self.model else { return };
        let (file, name) = (model.analysis.member(member).file.clone(), model.analysis.label_name(label).to_owned());
        let mut source = LabelSource::default();
        source.position = model.analysis.label_position(label);
        // A name may have been another label's when an earlier correction was made.
        let position = |known: &Correction| self.options.label_sources.get(known).and_then(|source| source.position);
        let is_same_label =
            |known: &Correction| known.label == name && position(known).is_none_or(|at| Some(at) == source.position);
        let mut corrections = self.options.corrections.clone();
        corrections.retain(|known| !(file.ends_with(&known.file) && is_same_label(known)));
        let correction = Correction { file, label: name, node };
        self.options.label_sources.insert(correction.clone(), source);
        corrections.push(correction);
        self.set_corrections(corrections);
    }

    pub fn follow(&mut self, suggestion: Suggestion) {
        let Some(model) = self.model.clone() else { return };
        let (shape, [a, b]) = (&model.analysis.member(suggestion.member).shape, suggestion.labels);
        for (label, other) in [(a, b), (b, a)] {
            self.correct(suggestion.member, label, shape.node_id(shape.labelled().vertex(other)));
        }
    }

    pub fn set_corrections(&mut self, corrections: Vec<Correction>) {
        (self.options.corrections, self.moving) = (corrections, None);
        if !self.has_unsaved_corrections() {
            self.recovery.discard(&self.corrections_copy());
        } else if let Err(error) = self.write_labels(&self.recovery.path(&self.corrections_copy())) {
            self.message = Some(Err(format!("no safety copy: {error}")));
        }
    }

    /// The name of their safety copy. Each report that is opened gets its own, so that the last one's stays.
    fn corrections_copy(&self) -> String {
        if self.replacements == 0 { "labels.csv".into() } else { format!("labels-{}.csv", self.replacements + 1) }
    }

    /// A row that came without its label's position gets the one that the analysis found.
    fn write_labels(&self, file: &Path) -> Result<(), arborage::Error> {
        let mut options = self.options.clone();
        for (correction, found) in self.model.iter().flat_map(|model| &model.analysis.options.label_sources) {
            let source = options.label_sources.entry(correction.clone()).or_default();
            source.position = source.position.or(found.position);
        }
        report::save_labels(file, &options)
    }

    pub fn has_unsaved_corrections(&self) -> bool {
        self.options.corrections != self.saved_corrections
    }

    pub fn save_corrections(&mut self, file: &Path) -> Result<String, String> {
        self.write_labels(file).map_err(|error| error.to_string())?;
        (self.saved_corrections, self.labels_file) = (self.options.corrections.clone(), Some(file.to_owned()));
        self.recovery.discard(&self.corrections_copy());
        Ok(format!("Saved; apply with --labels {}", file.display()))
    }
}
