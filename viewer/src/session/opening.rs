//! Opening and saving files, and going through a study.

use std::path::{Path, PathBuf};

use arborage::cli::{Flags, WithFlags};
use arborage::{Case, Worklist, report};

use super::labels::Labels;
use super::{Session, Work};
use crate::document::{Amendment, Source};
use crate::settings::{Colouring, Settings, View};

pub struct Study {
    pub list: Worklist,
    /// For each neuron.
    pub are_done: Vec<bool>,
    /// The neuron that is open.
    pub open: usize,
    /// The one that was last asked for, unless that was something else. Going on from there gets past one that fails.
    asked: Option<usize>,
    /// Those that it was opened with.
    flags: Option<Flags>,
}

impl Session {
    /// An image goes under the neuron, and a report or a study replaces what is open. Trees and fields join the ensemble,
    /// and tracings wait for the user to say whether they do.
    pub fn receive(&mut self, paths: Vec<PathBuf>) {
        self.message = None;
        let is_whole = |path: &Path| Worklist::is_at(path) || !matches!(report::reopen(path), Ok(None));
        match (&paths[..], self.desk.document.analysis()) {
            ([only], _) if is_whole(only) => self.open(paths),
            ([only], _) if Case::is_image(only) => self.open_image(only),
            (_, None) => self.open(paths),
            (_, Some(analysis)) if analysis.is_of_neurons() => self.arriving = Some(paths),
            _ => self.add(paths),
        }
    }

    /// In place of what is open.
    pub fn open(&mut self, paths: Vec<PathBuf>) {
        // A gold standard or an image that was named for one neuron is not another's.
        self.flags.take_if(|_| self.desk.document.model.is_some());
        self.desk.open(Source::Paths(paths), self.flags.clone());
        self.study.iter_mut().for_each(|study| study.asked = None);
    }

    pub fn open_image(&mut self, image: &Path) {
        let is_of_neurons = self.desk.document.analysis().is_some_and(|analysis| analysis.is_of_neurons());
        let fits = self.desk.needs_inputs().and(is_of_neurons.then_some(()).ok_or("open the tracings first".into()));
        if fits.is_ok() {
            self.desk.options.image = Some(image.to_owned());
            self.desk.options.channel = None;
            self.settings.shows_image = true;
        }
        self.say_if_failed(fits);
    }

    /// Files and folders join the ensemble.
    pub fn add(&mut self, paths: Vec<PathBuf>) {
        let allowed = self.desk.needs_inputs();
        if allowed.is_ok() {
            report::gather_answers(&paths, None, &mut self.desk.options);
            self.desk.amend(Amendment::Add(paths));
        }
        self.say_if_failed(allowed);
    }

    /// Takes a member out of the ensemble. Its file stays.
    pub fn remove(&mut self, file: &Path) {
        if let Err(cause) = self.desk.needs_inputs() {
            return self.message = Some(Err(cause));
        }
        self.desk.options.corrections.retain(|correction| !file.ends_with(&correction.file));
        self.desk.options.pivot.take_if(|pivot| file.ends_with(pivot));
        self.drawing.sketches.iter_mut().filter(|own| own.file == file).for_each(|own| own.is_member = false);
        self.desk.amend(Amendment::Remove(file.to_owned()));
    }

    pub(super) fn start_on_document(&mut self, study: Option<(Worklist, usize)>, notes: Vec<String>) {
        let goes_on = study.is_none() && self.study.as_ref().is_some_and(|own| own.asked.is_some());
        match study {
            Some((list, open)) => {
                let are_done = list.neurons.iter().map(|neuron| neuron.is_done()).collect();
                self.study = Some(Study { list, are_done, open, asked: Some(open), flags: self.flags.clone() });
            }
            None if goes_on => self.study.iter_mut().for_each(|study| study.open = study.asked.unwrap_or(study.open)),
            None => self.study = None,
        }
        let was_reviewing = self.work.review.is_some();
        self.work = Work { labels: Labels::of(&self.desk.document, &self.work.labels), ..Work::default() };
        self.settings =
            Settings { focus: None, hotspots_of: None, hotspot: None, slice: None, ..self.settings.clone() };
        self.animation.close();
        self.drawing.keep_members_of(&self.desk.document.ensemble);
        if let Some(model) = self.model().filter(|_| !goes_on) {
            let is_one_neuron = self.desk.document.origin.is_stored || self.study.is_some();
            let shows_consensus =
                model.consensus_cable.is_some() && (is_one_neuron || model.analysis.members.len() == 1);
            let has_other_colours = self.settings.colouring.is_some_and(|chosen| chosen != Colouring::Consistency);
            let shows_consistency =
                model.analysis.members.len() > 1 && model.analysis.image.is_none() && !has_other_colours;
            self.settings.view = match model.analysis.is_of_neurons() {
                true if shows_consensus => View::Consensus,
                _ if shows_consistency => View::Consistency,
                true => View::Overlay,
                false => View::SideBySide,
            };
        }
        self.follow_model(None);
        self.message = (!notes.is_empty()).then(|| Err(notes.join("\n")));
        if notes.is_empty() {
            self.warn_of_news(None);
        }
        if goes_on && was_reviewing {
            // A neuron that has no consensus is simply shown.
            _ = self.start_review();
        }
    }

    pub fn go_to_neuron(&mut self, place: usize) {
        if let Some(study) = &mut self.study {
            study.asked = Some(place);
            self.desk.open(Source::Neuron(study.list.neurons[place].clone()), study.flags.clone());
        }
    }

    /// The neuron `by` places further down the list, going round.
    pub fn step_neuron(&mut self, by: isize) {
        if let Some(study) = &self.study {
            let from = study.asked.unwrap_or(study.open);
            self.go_to_neuron((from as isize + by).rem_euclid(study.list.neurons.len() as isize) as usize);
        }
    }

    pub fn toggle_done(&mut self) {
        let Some(study) = &mut self.study else { return };
        let neuron = &study.list.neurons[study.open];
        let result = neuron.set_done(!study.are_done[study.open]);
        study.are_done[study.open] = neuron.is_done();
        self.say_if_failed(result.map_err(|error| error.to_string()));
    }

    /// Of the window.
    pub fn title(&self) -> String {
        let within = self.study.as_ref().map(|study| format!(" in {}", study.list.name)).unwrap_or_default();
        match report::abridged(&self.desk.document.origin.name, 80) {
            name if name.is_empty() => "Arborage".into(),
            name => format!("{name}{} - Arborage", report::abridged(&within, 80)),
        }
    }

    /// The analysis, if it is up to date and may be saved.
    fn finished(&self) -> Result<&arborage::Analysis, String> {
        self.desk.needs_inputs()?;
        if self.desk.is_busy() {
            return Err("the last change is still being applied; save again in a moment".into());
        }
        self.desk.document.analysis().ok_or("there is nothing to save".into())
    }

    pub fn export(&self, folder: &Path) -> Result<String, String> {
        if self.drawing.sketches.iter().any(|sketch| sketch.is_member && sketch.is_unsaved()) {
            return Err("save the drawn trees first: a report names its members' files".into());
        }
        let warnings = report::publish(self.finished()?, folder).map_err(|error| error.to_string())?;
        let warnings: String = warnings.iter().map(|warning| format!("\n{}", warning.with_flags())).collect();
        Ok(format!("Wrote {}{warnings}", folder.join("report.html").display()))
    }

    pub fn save_consensus(&self, file: &Path) -> Result<String, String> {
        report::write_consensus(self.finished()?, file).map_err(|error| error.to_string())?;
        Ok(format!("Saved {}", file.display()))
    }
}
