//! The members of one comparison, read and checked.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arborage_swc::{Morphology, Record};
use rayon::prelude::*;

use super::discover::{self, Listing};
use super::endings::{self, Format};
use super::field::Field;
use super::formats::Tracing;
use super::image::Stack;
use super::input::Input;
use super::json::TreeDocument;
use super::neuron_folder;
use crate::base::error::{Error, Problem};
use crate::base::limits::{MAX_COORDINATE, MAX_ENSEMBLE_NODES, MAX_MEMBERS, MAX_NODES};
use crate::base::setting::Setting;
use crate::options::Options;

/// The members of one comparison, read once and cheap to clone, so that they can be analysed many times.
///
/// `scale`, `unit`, `types`, `strict`, `metrics`, `field`, `sweep` and `gold` act as the files are read, and so does `prune` for trees
/// and fields; an analysis with other values of these is refused. The other [`Options`] act in each analysis.
///
/// Members come from files with [`Self::read`], or from memory with the `put_` methods. A member from memory is known
/// by a name, which stands wherever a file's path would.
#[derive(Debug, Clone, Default)]
pub struct Ensemble {
    pub(crate) inputs: Vec<Arc<Input>>,
    pub(crate) gold: Option<Arc<Input>>,
    pub(crate) skipped: Vec<Problem>,
    /// Warnings about the files that take no part.
    pub(crate) notes: Vec<Problem>,
    /// The gold standard's file and the image, if no option named them.
    pub(super) found_gold: Option<PathBuf>,
    found_image: Option<PathBuf>,
    image: Option<Arc<Stack>>,
}

impl Ensemble {
    /// Reads files, and the members in folders. A file that is named as a gold standard is that, and no member. The image in
    /// a neuron's folder is taken too, if that is the only input.
    pub fn read(inputs: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        let mut ensemble = Self::read_tracings(inputs, options)?;
        if let [folder] = inputs
            && options.image.is_none()
        {
            ensemble.find_image(folder.as_ref());
        }
        ensemble.image = Stack::open(&ensemble.completed(options))?;
        Ok(ensemble)
    }

    /// The same without any image.
    pub(crate) fn read_tracings(inputs: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        let mut ensemble = Self::default();
        let gold = options.gold.as_ref().map(|file| Input::read_gold(file, options)).transpose();
        ensemble.gold = match (ensemble.add(inputs, options), gold) {
            (Ok(()), Ok(gold)) => gold.map(Arc::new),
            (Err(Error::Input(problems)), Err(gold)) => {
                return Err(Error::Input(problems.into_iter().chain([gold]).collect()));
            }
            (Err(error), _) => return Err(error),
            (_, Err(gold)) => return Err(gold.into()),
        };
        ensemble.set_gold_apart(options)?;
        Ok(ensemble)
    }

    fn find_image(&mut self, folder: &Path) {
        // A picture in a folder of merge trees or fields is no stack of theirs.
        if !folder.is_dir() || self.inputs.iter().all(|input| input.neuron().is_none()) {
            return;
        }
        let whole = discover::identity(folder);
        match neuron_folder::image(folder, &whole.file_name().unwrap_or_default().to_string_lossy()) {
            Ok(image) => self.found_image = image,
            Err(note) => self.notes.push(note),
        }
    }

    /// `options` with the gold standard and the image that were found by their names, unless they name others.
    pub fn completed(&self, options: &Options) -> Options {
        let mut options = options.clone();
        options.gold = options.gold.or(self.found_gold.clone());
        options.image = options.image.or(self.found_image.clone());
        options
    }

    /// Reads more members. After an error the ensemble is as it was.
    pub fn add(&mut self, inputs: &[impl AsRef<Path>], options: &Options) -> Result<(), Error> {
        options.validate()?;
        let mut listing = neuron_folder::files(inputs)?;
        if let Some(gold) = options.gold.as_deref().map(discover::identity) {
            // One that was named as an input too is worth a warning, which it gets when it is set apart.
            let is_named = |file: &PathBuf| inputs.iter().any(|input| input.as_ref() == file);
            listing.files.retain(|file| discover::identity(file) != gold || is_named(file));
            listing.passed_over.retain(|note| note.file.as_deref().map(discover::identity).as_ref() != Some(&gold));
        }
        self.add_up_to(MAX_MEMBERS, listing, options)
    }

    /// Neurons that are only measured, and not compared, may be more than the limit.
    pub(crate) fn add_up_to(&mut self, most: usize, listing: Listing, options: &Options) -> Result<(), Error> {
        let Listing { mut files, passed_over } = listing;
        let known: HashSet<PathBuf> = self.files().map(discover::location).collect();
        files.retain(|file| known.is_empty() || !known.contains(&discover::location(file)));
        if self.inputs.len() + files.len() > most {
            return Err(too_many_members().into());
        }
        let nodes = AtomicUsize::new(self.inputs.iter().map(|input| input.size()).sum());
        let requests = by_source(&files);
        let read = |&(file, wanted): &(&Path, &[PathBuf])| {
            let inputs =
                (nodes.load(Ordering::Relaxed) <= MAX_ENSEMBLE_NODES).then(|| Input::read(file, wanted, options))?;
            Some(inputs.inspect(|own| _ = nodes.fetch_add(own.iter().map(Input::size).sum(), Ordering::Relaxed)))
        };
        // A field takes much memory while its tree is built, and uses all threads by itself.
        let is_field =
            |file: &PathBuf| matches!(endings::split_name(file).1, Some(Format::Npy | Format::Vti | Format::Csv));
        let results: Vec<_> = if files.iter().any(is_field) {
            requests.iter().filter_map(read).collect()
        } else {
            requests.par_iter().filter_map(read).collect()
        };
        if nodes.into_inner() > MAX_ENSEMBLE_NODES {
            return Err(too_many_nodes().into());
        }
        let bad: Vec<_> = results.iter().filter_map(|result| result.as_ref().err().cloned()).collect();
        if !bad.is_empty() && (!options.skip_bad || bad.len() == results.len()) {
            return Err(Error::Input(bad));
        }
        let mut seen: HashSet<PathBuf> = self.files().map(Path::to_owned).collect();
        let inputs: Vec<Input> =
            results.into_iter().flatten().flatten().filter(|own| seen.insert(own.file.clone())).collect();
        if self.inputs.len() + inputs.len() > most {
            return Err(too_many_members().into());
        }
        self.inputs.extend(inputs.into_iter().map(Arc::new));
        self.skipped.extend(bad);
        self.notes.extend(passed_over);
        Ok(())
    }

    /// Adds a merge tree that need not be on disk, or replaces the member called `file`.
    pub fn put_tree(&mut self, file: &Path, document: &TreeDocument, options: &Options) -> Result<(), Problem> {
        self.put(Input::of_tree(file, document, options).map_err(|problem| problem.in_file(file))?)
    }

    /// Adds a neuron from memory, or replaces the member called `name`.
    pub fn put_neuron(&mut self, name: impl AsRef<Path>, neuron: &Morphology, options: &Options) -> Result<(), Error> {
        Ok(self.put(checked_neuron(name.as_ref(), neuron, options)?)?)
    }

    /// Adds a neuron from rows in any order, with the repairs and warnings that a file would get. Its lines are its rows.
    pub fn put_rows(&mut self, name: impl AsRef<Path>, rows: &[Record], options: &Options) -> Result<(), Error> {
        Ok(self.put(checked_rows(name.as_ref(), rows, options)?)?)
    }

    /// Sets the gold standard from such rows.
    pub fn put_gold_rows(&mut self, name: impl AsRef<Path>, rows: &[Record], options: &Options) -> Result<(), Error> {
        self.gold = Some(Arc::new(checked_rows(name.as_ref(), rows, options)?));
        Ok(())
    }

    /// Adds all that is in `file` as one member called `name`, or replaces that member.
    pub fn put_file(&mut self, name: impl AsRef<Path>, file: &Path, options: &Options) -> Result<(), Error> {
        options.validate()?;
        Ok(self.put(Input::read_as(name.as_ref(), file, options)?)?)
    }

    /// Records why the member `name` was left out, as `skip_bad` does for a file. An analysis lists it as skipped.
    pub fn skip(&mut self, name: impl AsRef<Path>, line: Option<u32>, cause: &str) {
        self.skipped.push(Problem { line, ..Problem::of(name.as_ref(), cause) });
    }

    /// Sets the gold standard from memory. [`Options::gold`] is then not needed.
    pub fn put_gold(&mut self, name: impl AsRef<Path>, neuron: &Morphology, options: &Options) -> Result<(), Error> {
        self.gold = Some(Arc::new(checked_neuron(name.as_ref(), neuron, options)?));
        Ok(())
    }

    /// Adds a scalar field from memory, or replaces the member called `name`.
    pub fn put_field(&mut self, name: impl AsRef<Path>, field: Field, options: &Options) -> Result<(), Error> {
        options.validate()?;
        let input = field.check().and_then(|()| Input::of_field(name.as_ref(), field, options));
        Ok(self.put(input.map_err(|problem| problem.in_file(name.as_ref()))?)?)
    }

    fn put(&mut self, input: Input) -> Result<(), Problem> {
        let place = self.inputs.iter().position(|known| known.file == input.file);
        let others = self.inputs.iter().filter(|known| known.file != input.file);
        if others.map(|known| known.size()).sum::<usize>() + input.size() > MAX_ENSEMBLE_NODES {
            return Err(too_many_nodes());
        }
        match place {
            Some(place) => self.inputs[place] = Arc::new(input),
            None if self.inputs.len() == MAX_MEMBERS => return Err(too_many_members()),
            None => self.inputs.push(Arc::new(input)),
        }
        Ok(())
    }

    /// Refuses options that would have read the members otherwise.
    pub(crate) fn check_read_with(&self, options: &Options) -> Result<(), Error> {
        for input in self.inputs.iter().chain(&self.gold) {
            if let Some(setting) = input.differing_option(options) {
                return Err(Error::OptionsDiffer { file: input.file.clone(), setting });
            }
        }
        let is_read = |wanted: &Path| self.gold.as_ref().is_some_and(|gold| discover::is_same(&gold.file, wanted));
        match &options.gold {
            Some(wanted) if !is_read(wanted) => {
                Err(Error::OptionsDiffer { file: wanted.clone(), setting: Setting::Gold })
            }
            _ => Ok(()),
        }
    }

    /// The image that `options` name, opened again only if it is another than was read.
    pub(crate) fn image(&self, options: &Options) -> Result<Option<Arc<Stack>>, Problem> {
        match &self.image {
            Some(stack) if stack.is_asked_for(options) => Ok(Some(stack.clone())),
            _ => Stack::open(options),
        }
    }

    /// Takes out the member called `file`, if there is one.
    pub fn remove(&mut self, file: &Path) {
        self.inputs.retain(|input| input.file != file);
    }

    /// Each member's path, as given or found.
    pub fn files(&self) -> impl ExactSizeIterator<Item = &Path> + Clone {
        self.inputs.iter().map(|input| input.file.as_path())
    }
}

/// Each file to read, and the members that are wanted of it unless that is all.
fn by_source(files: &[PathBuf]) -> Vec<(&Path, &[PathBuf])> {
    let is_within = |file: &PathBuf| discover::source_file(file) != file;
    let runs =
        files.chunk_by(|a, b| is_within(a) && is_within(b) && discover::source_file(a) == discover::source_file(b));
    runs.map(|run| (discover::source_file(&run[0]), if is_within(&run[0]) { run } else { &[] })).collect()
}

fn checked_rows(name: &Path, rows: &[Record], options: &Options) -> Result<Input, Error> {
    options.validate()?;
    let reading =
        arborage_swc::assemble((1..).zip(rows.iter().copied())).map_err(|error| Problem::from(error).in_file(name))?;
    Ok(Input::of_tracing(Tracing::of_reading(name, reading), options, true)?)
}

fn too_many_members() -> Problem {
    Problem::too_large(format!("there are more than the limit of {MAX_MEMBERS} members"))
}

fn too_many_nodes() -> Problem {
    Problem::too_large(format!("the members have more than the limit of {MAX_ENSEMBLE_NODES} nodes"))
}

/// Makes the checks that the reader makes of a file.
fn checked_neuron(name: &Path, neuron: &Morphology, options: &Options) -> Result<Input, Error> {
    options.validate()?;
    let is_usable = |number: f64| number.abs() <= MAX_COORDINATE;
    let unusable = neuron.nodes().iter().find(|node| !node.position.into_iter().chain([node.radius]).all(is_usable));
    let problem = if neuron.nodes().is_empty() {
        Problem::general("has no nodes")
    } else if neuron.nodes().len() > MAX_NODES {
        Problem::too_large(arborage_swc::Fault::TooManyNodes)
    } else if let Some(node) = unusable {
        Problem::general(format!("node {} has a number that is not finite, or beyond {MAX_COORDINATE:e}", node.id))
    } else {
        return Ok(Input::of_tracing(Tracing::new(name.to_owned(), neuron.clone()), options, true)?);
    };
    Err(problem.in_file(name).into())
}
