//! A request, with its references to members resolved.

use std::sync::{Arc, OnceLock};

use super::corrections::Corrections;
use super::roles;
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::limits::MAX_LABELLED_VERTICES;
use crate::base::progress::{Progress, Stage};
use crate::base::unit::Unit;
use crate::options::Options;
use crate::source::image::Stack;
use crate::source::neuron::Neuron;
use crate::source::{Ensemble, Input, discover};

pub(super) struct Job<'a> {
    pub inputs: &'a [Arc<Input>],
    pub gold: Option<&'a Input>,
    pub stack: Option<Arc<Stack>>,
    pub options: &'a Options,
    /// Of lengths, if the files or the options state one.
    pub unit: Option<Unit>,
    pub progress: Progress<'a>,
    pub cancellation: &'a Cancellation,
    pub pivot: Option<usize>,
    /// The members in the order of their paths, which breaks ties where the order of the arguments must not.
    pub by_path: Vec<usize>,
    /// In that order, the members that have a say: all but the gold standard and saved results.
    pub voters: Vec<usize>,
    pub corrections: Corrections<'a>,
}

impl<'a> Job<'a> {
    pub fn new(
        ensemble: &'a Ensemble,
        options: &'a Options,
        unit: Option<Unit>,
        progress: Progress<'a>,
        cancellation: &'a Cancellation,
    ) -> Result<Self, Error> {
        let inputs = &ensemble.inputs[..];
        let none = || ensemble.skipped.iter().cloned().chain([Problem::mismatch("there is no member to compare")]);
        let first = inputs.first().ok_or_else(|| Error::Input(none().collect()))?;
        if let Some(odd) = inputs.iter().find(|input| input.neuron().is_some() != first.neuron().is_some()) {
            let cause =
                format!("cannot be compared with {}: one is a neuron, and the other is not", first.file.display());
            return Err(Problem::mismatch(cause).in_file(&odd.file).into());
        }
        let find = |file| {
            discover::find(ensemble.files(), file)
                .ok_or(Problem::mismatch("is the `pivot`, but not one of the members").in_file(file))
        };
        let mut by_path: Vec<usize> = (0..inputs.len()).collect();
        by_path.sort_by_key(|&member| &inputs[member].file);
        let pivot = options.pivot.as_deref().map(find).transpose()?;
        let voters = roles::voters(ensemble, &by_path, pivot);
        let (gold, corrections) = (ensemble.gold.as_deref(), Corrections::new(ensemble, options)?);
        let stack = ensemble.image(options)?;
        Ok(Self { inputs, gold, stack, options, unit, progress, cancellation, pivot, by_path, voters, corrections })
    }

    /// Tells the caller of a new stage, unless it has asked to stop.
    pub fn enter(&self, stage: Stage) -> Result<(), Error> {
        self.cancellation.check()?;
        (self.progress)(stage);
        Ok(())
    }

    /// The members as they were read; none unless they are neurons.
    pub fn neurons(&self) -> Vec<&'a Arc<Neuron>> {
        self.inputs.iter().filter_map(|input| input.neuron()).collect()
    }

    /// Whether neither rooting nor joining has changed a member.
    pub fn is_as_read(&self, member: usize, rooted: &Arc<Neuron>) -> bool {
        self.inputs[member].neuron().is_some_and(|read| Arc::ptr_eq(read, rooted))
    }

    pub fn check_size(&self, labels: usize) -> Result<(), Problem> {
        if labels * self.inputs.len() <= MAX_LABELLED_VERTICES {
            return Ok(());
        }
        Err(Problem::too_large(format!(
            "{labels} labels on each member is past the limit of {MAX_LABELLED_VERTICES} in all; try `prune`"
        )))
    }
}

/// The stage in `slot`, which is made if it is empty. With no slot, the stage is freed as soon as its users are done.
pub(super) fn reused<T>(
    slot: Option<&OnceLock<Arc<T>>>,
    make: impl FnOnce() -> Result<T, Error>,
) -> Result<Arc<T>, Error> {
    if let Some(kept) = slot.and_then(OnceLock::get) {
        return Ok(kept.clone());
    }
    let made = Arc::new(make()?);
    Ok(slot.map_or(&made, |slot| slot.get_or_init(|| made.clone())).clone())
}
