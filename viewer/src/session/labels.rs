//! Labels that the user moves.

use std::path::{Path, PathBuf};

use arborage::{Correction, Label, LabelSource, MemberId, NodeId, Suggestion, report};

use super::Session;
use crate::document::Document;

#[derive(Default)]
pub struct Labels {
    /// The one that the next click will place.
    pub moving: Option<(MemberId, Label)>,
    pub file: Option<PathBuf>,
    saved: Vec<Correction>,
    /// The document's number in this run, from 1. Each gets its own safety copy, so that the last one's stays.
    document: usize,
}

impl Labels {
    pub(super) fn of(document: &Document, before: &Self) -> Self {
        let (file, saved) = (document.origin.labels_file.clone(), document.options.corrections.clone());
        Self { moving: None, file, saved, document: before.document + 1 }
    }

    fn safety_copy(&self) -> String {
        if self.document == 1 { "labels.csv".into() } else { format!("labels-{}.csv", self.document) }
    }
}

impl Session {
    pub fn correct(&mut self, member: MemberId, label: Label, node: NodeId) {
        let Some(model) = &self.desk.document.model else { return };
        let (file, name) = (model.analysis.member(member).file.clone(), model.analysis.label_name(label).to_owned());
        let mut source = LabelSource::default();
        source.position = model.analysis.label_position(label);
        // A name may have been another label's when an earlier correction was made.
        let position =
            |known: &Correction| self.desk.options.label_sources.get(known).and_then(|source| source.position);
        let is_same_label =
            |known: &Correction| known.label == name && position(known).is_none_or(|at| Some(at) == source.position);
        let mut corrections = self.desk.options.corrections.clone();
        corrections.retain(|known| !(file.ends_with(&known.file) && is_same_label(known)));
        let correction = Correction { file, label: name, node };
        self.desk.options.label_sources.insert(correction.clone(), source);
        corrections.push(correction);
        self.set_corrections(corrections);
    }

    pub fn follow(&mut self, suggestion: Suggestion) {
        let Some(model) = self.model() else { return };
        let (shape, [a, b]) = (&model.analysis.member(suggestion.member).shape, suggestion.labels);
        for (label, other) in [(a, b), (b, a)] {
            self.correct(suggestion.member, label, shape.node_id(shape.labelled().vertex(other)));
        }
    }

    pub fn set_corrections(&mut self, corrections: Vec<Correction>) {
        self.desk.options.corrections = corrections;
        self.work.labels.moving = None;
        if !self.has_unsaved_corrections() {
            self.drawing.recovery.discard(&self.work.labels.safety_copy());
        } else if let Err(error) = self.write_labels(&self.drawing.recovery.path(&self.work.labels.safety_copy())) {
            self.message = Some(Err(format!("no safety copy: {error}")));
        }
    }

    /// A row that came without its label's position gets the one that the analysis found.
    fn write_labels(&self, file: &Path) -> Result<(), arborage::Error> {
        let mut options = self.desk.options.clone();
        for (correction, found) in self.model().iter().flat_map(|model| &model.analysis.options.label_sources) {
            let source = options.label_sources.entry(correction.clone()).or_default();
            source.position = source.position.or(found.position);
        }
        report::save_labels(file, &options)
    }

    pub fn has_unsaved_corrections(&self) -> bool {
        self.desk.options.corrections != self.work.labels.saved
    }

    pub fn save_corrections(&mut self, file: &Path) -> Result<String, String> {
        self.write_labels(file).map_err(|error| error.to_string())?;
        self.work.labels.saved = self.desk.options.corrections.clone();
        self.work.labels.file = Some(file.to_owned());
        self.drawing.recovery.discard(&self.work.labels.safety_copy());
        Ok(format!("Saved; apply with --labels {}", file.display()))
    }
}
