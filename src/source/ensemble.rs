//! The members of one comparison, read and checked.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::discover::{self, Format};
use super::input::{Input, tree_content};
use super::json::TreeDocument;
use crate::error::{Error, Problem};
use crate::limits::{MAX_ENSEMBLE_NODES, MAX_MEMBERS};
use crate::options::Options;

/// The members of one comparison, read once and cheap to clone, so that they can be analysed many times.
///
/// `scale`, `types`, `strict`, `field`, `sweep` and `gold` act as the files are read, and so does `prune` for trees
/// and fields. The other [`Options`] act in each analysis.
#[derive(Debug, Clone, Default)]
pub struct Ensemble {
    pub(crate) inputs: Vec<Arc<Input>>,
    pub(crate) gold: Option<Arc<Input>>,
    pub(crate) skipped: Vec<Problem>,
}

impl Ensemble {
    /// Reads files, and the members in folders. The gold standard is a member only if it is named as one.
    pub fn read(inputs: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        let mut ensemble = Self::default();
        let gold = options.gold.as_ref().map(|file| Input::read(file, options)).transpose();
        match (ensemble.add(inputs, options), gold) {
            (Ok(()), Ok(gold)) => Ok(Self { gold: gold.map(Arc::new), ..ensemble }),
            (Err(Error::Input(problems)), Err(gold)) => Err(Error::Input(problems.into_iter().chain([gold]).collect())),
            (Err(error), _) => Err(error),
            (_, Err(gold)) => Err(gold.into()),
        }
    }

    /// Reads more members. After an error the ensemble is as it was.
    pub fn add(&mut self, inputs: &[impl AsRef<Path>], options: &Options) -> Result<(), Error> {
        options.validate()?;
        let mut files = discover::files(inputs)?;
        let known: HashSet<PathBuf> = self.files().map(discover::identity).collect();
        files.retain(|file| !known.contains(&discover::identity(file)));
        if let Some(gold) = options.gold.as_deref().map(discover::identity) {
            files.retain(|file| inputs.iter().any(|input| input.as_ref() == file) || discover::identity(file) != gold);
        }
        if self.inputs.len() + files.len() > MAX_MEMBERS {
            return Err(Problem::general(format!("there are more than the limit of {MAX_MEMBERS} members")).into());
        }
        let nodes = AtomicUsize::new(self.inputs.iter().map(|input| input.size()).sum());
        let read = |file: &PathBuf| {
            let input = (nodes.load(Ordering::Relaxed) <= MAX_ENSEMBLE_NODES).then(|| Input::read(file, options))?;
            Some(input.inspect(|input| _ = nodes.fetch_add(input.size(), Ordering::Relaxed)))
        };
        // A field takes much memory while its tree is built, and uses all threads by itself.
        let is_field =
            |file: &PathBuf| matches!(discover::split_name(file).1, Some(Format::Npy | Format::Vti | Format::Csv));
        let results: Vec<_> = if files.iter().any(is_field) {
            files.iter().filter_map(read).collect()
        } else {
            files.par_iter().filter_map(read).collect()
        };
        if nodes.into_inner() > MAX_ENSEMBLE_NODES {
            return Err(Problem::general(format!(
                "the members have more than the limit of {MAX_ENSEMBLE_NODES} nodes"
            ))
            .into());
        }
        let bad: Vec<_> = results.iter().filter_map(|result| result.as_ref().err().cloned()).collect();
        if !bad.is_empty() && (!options.skip_bad || bad.len() == results.len()) {
            return Err(Error::Input(bad));
        }
        self.inputs.extend(results.into_iter().flatten().map(Arc::new));
        self.skipped.extend(bad);
        Ok(())
    }

    /// Adds a merge tree that need not be on disk, or replaces the member called `file`.
    pub fn put_tree(&mut self, file: &Path, document: &TreeDocument, options: &Options) -> Result<(), Problem> {
        let content = tree_content(document, options).map_err(|problem| problem.in_file(file))?;
        let input = Arc::new(Input { file: file.to_owned(), content, warnings: Vec::new() });
        match self.inputs.iter_mut().find(|known| known.file == file) {
            Some(known) => *known = input,
            None => self.inputs.push(input),
        }
        Ok(())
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
