//! What is open. A [`Document`] never changes: every opening and every analysis makes a new one, which replaces it whole.

mod answers;
mod desk;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arborage::cli::{Flags, WithFlags};
use arborage::mend::Change;
use arborage::{
    Analyser, Analysis, Answer, Cancellation, Case, Ensemble, Error, Listed, Options, Progress, Stage, TreeDocument,
    Worklist, report,
};
pub use desk::{Desk, News};

use crate::model::Model;

#[derive(Clone, Default)]
pub struct Document {
    pub origin: Origin,
    /// Those that `model` was made with.
    pub options: Options,
    pub ensemble: Ensemble,
    /// An empty ensemble has none.
    pub model: Option<Arc<Model>>,
    /// What its answers did to the consensus of the document before it, if they differ from that one's.
    pub change: Option<Arc<Change>>,
    /// Keeps the aligned members from one answer to the next.
    analyser: Analyser,
}

/// Where a document came from, and so where its work is saved.
#[derive(Clone, Default)]
pub struct Origin {
    pub name: String,
    /// Whether only a report's stored results are shown, its inputs being gone.
    pub is_stored: bool,
    /// The file that the user or a manifest named for the answers.
    pub answers_file: Option<PathBuf>,
    /// The folders in which a later run would find them, the best first.
    pub homes: Vec<PathBuf>,
    pub labels_file: Option<PathBuf>,
}

/// Something to open.
pub enum Source {
    /// The inputs of `compare`, or one report, neuron's folder, study or folder of results.
    Paths(Vec<PathBuf>),
    Neuron(Listed),
}

pub struct Opened {
    pub document: Document,
    /// If a whole study was opened, that, and the document's place in it.
    pub study: Option<(Worklist, usize)>,
    /// What the user should know of files that are gone or were passed over.
    pub notes: Vec<String>,
}

/// A change to the members.
#[derive(Clone)]
pub enum Amendment {
    Add(Vec<PathBuf>),
    Remove(PathBuf),
    PutTree(PathBuf, TreeDocument),
}

impl Source {
    /// `progress` gets the place of the neuron that is being analysed, how many there are, and the stage.
    pub fn open(
        self,
        flags: Option<&Flags>,
        progress: &(dyn Fn(usize, usize, Stage) + Sync),
        cancellation: &Cancellation,
    ) -> Result<Opened, Error> {
        let overrule = |options: Options| flags.map_or(Ok(options.clone()), |flags| flags.over(options));
        let open = |case: Case| Opened::of(case, flags, &|stage| progress(0, 1, stage), cancellation);
        let study = match self {
            Self::Neuron(listed) => return open(listed.case(&overrule)?),
            Self::Paths(paths) => match &paths[..] {
                [only] if Worklist::is_at(only) => Worklist::open(only, &overrule, progress, cancellation)?,
                _ => return open(Case::of(&paths, &overrule)?),
            },
        };
        // One bad neuron must not keep the others from opening.
        let mut places = Vec::from_iter(0..study.neurons.len());
        places.sort_by_key(|&place| study.neurons[place].is_done());
        let mut failures: Vec<Error> = Vec::new();
        for place in places {
            match study.neurons[place].case(&overrule).and_then(open) {
                Ok(mut opened) => {
                    opened.notes.extend(failures.iter().map(Error::with_flags));
                    return Ok(Opened { study: Some((study, place)), ..opened });
                }
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => failures.push(error),
            }
        }
        Err(failures.swap_remove(0))
    }
}

impl Opened {
    fn of(
        mut case: Case,
        flags: Option<&Flags>,
        progress: Progress,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        progress(Stage::Read);
        let mut notes: Vec<String> = case.passed_over.iter().map(WithFlags::with_flags).collect();
        let is_gone = |file: &PathBuf| !report::source_file(file).exists();
        let gone_member = case.inputs.iter().find(|input| is_gone(input));
        let stored =
            case.report.clone().filter(|report| report.join("consensus.swc").exists()).zip(gone_member.cloned());
        let origin = Origin {
            name: case.name.clone(),
            is_stored: stored.is_some(),
            answers_file: flags.and_then(Flags::answers_file).map(Path::to_owned).or(case.answers_file.clone()),
            homes: case.homes.clone(),
            labels_file: flags.and_then(Flags::labels_file).map(Path::to_owned),
        };
        if let Some((report, gone)) = stored {
            notes.push(format!(
                "{} is gone, so only the stored consensus and questions are shown. Answers are saved, but not applied.",
                gone.display()
            ));
            let model = Some(Arc::new(Model::new(report::open_stored(&report, &case.options)?, None)));
            let document = Document { origin, options: case.options, model, ..Document::default() };
            return Ok(Self { document, study: None, notes });
        }
        for file in [&mut case.options.image, &mut case.options.gold].into_iter().filter(|_| case.report.is_some()) {
            notes.extend(
                file.take_if(|file| is_gone(file)).map(|file| format!("{} is gone, and is left out.", file.display())),
            );
        }
        let unanalysed = Document { origin, ensemble: case.read()?, ..Document::default() };
        Ok(Self { document: unanalysed.revised(&[], case.options, progress, cancellation)?, study: None, notes })
    }
}

impl Document {
    pub fn analysis(&self) -> Option<&Analysis> {
        self.model.as_deref().map(|model| &model.analysis)
    }

    fn revised(
        &self,
        amendments: &[Amendment],
        options: Options,
        progress: Progress,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        let mut ensemble = self.ensemble.clone();
        for amendment in amendments {
            match amendment {
                Amendment::Add(files) => ensemble.add(files, &options)?,
                Amendment::Remove(file) => ensemble.remove(file),
                Amendment::PutTree(file, tree) => ensemble.put_tree(file, tree, &options)?,
            }
        }
        let has_members = ensemble.files().len() > 0;
        let analysis = has_members.then(|| self.analyser.analyse(&ensemble, &options, progress, cancellation));
        let analysis = analysis.transpose()?;
        // The same neurons stay where they are in the scene, so that nothing moves but what an answer changed.
        let before = self.model.as_deref().filter(|model| amendments.is_empty() && model.analysis.is_of_neurons());
        let is_answered = !says_the_same(&self.options.answers, &options.answers);
        let change = before.zip(analysis.as_ref()).filter(|_| is_answered).and_then(|(before, after)| {
            let [old, new] = [&before.analysis, after].map(|analysis| Some(&analysis.consensus.as_ref()?.neuron));
            Some(Arc::new(Change::between(old?, new?, after.choices.tolerance?)))
        });
        let model = analysis.map(|analysis| Arc::new(Model::new(analysis, before.map(|model| model.placement))));
        Ok(Self { origin: self.origin.clone(), options, ensemble, model, change, analyser: self.analyser.clone() })
    }
}

/// Whatever files and lines they were read from.
fn says_the_same(a: &[Answer], b: &[Answer]) -> bool {
    a.iter().map(|own| (&own.path, own.reply)).eq(b.iter().map(|own| (&own.path, own.reply)))
}
