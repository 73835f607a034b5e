//! Options in, analysis out: the one entry that the command and the viewer share.

mod cells;
mod conclude;
mod corrections;
mod explanation;
pub mod fitting;
mod gold;
mod morph;
pub(crate) mod names;
mod neurons;
mod notes;
mod outcome;
mod pairing;
mod paper;
mod placing;
mod proofreading;
mod reference;
mod robust;
mod roles;
mod scoring;
mod shape;

use std::sync::Arc;

use conclude::conclude;
use corrections::Corrections;
pub use explanation::Explanation;
pub use morph::{Morph, Route};
pub use outcome::{Analysis, Center, Choices, FrameFit, Kinship, Member};
pub use scoring::{Scored, Scores, score, score_files};
pub use shape::{Piece, Shape};

use crate::analysis::fitting::Evidence;
use crate::base::MemberId;
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem, ProblemKind};
use crate::base::limits::MAX_LABELLED_VERTICES;
use crate::base::progress::{Progress, Stage};
use crate::consensus::Consensus;
use crate::geometry::Point;
use crate::label::MatchedBy;
use crate::options::{Method, Options};
use crate::review::Review;
use crate::score::hotspots::Hotspot;
use crate::source::neuron::Neuron;
use crate::source::units::{Calibrated, Leader};
use crate::source::{Content, Ensemble, Input, discover};

/// Labels the members, builds their 1-center and, for neurons, their consensus, and scores each against both.
///
/// The result depends only on the members and the options, never on the number of threads.
pub fn analyse(ensemble: &Ensemble, options: &Options, progress: Progress) -> Result<Analysis, Error> {
    analyse_until(ensemble, options, progress, &Cancellation::default())
}

/// [`analyse`], which ends with [`Error::Cancelled`] soon after another thread uses `cancellation`.
pub fn analyse_until(
    ensemble: &Ensemble,
    options: &Options,
    progress: Progress,
    cancellation: &Cancellation,
) -> Result<Analysis, Error> {
    options.validate()?;
    ensemble.check_read_with(options)?;
    let given_scale = options.scale;
    let Calibrated { ensemble, options, unit, warnings: of_units } = &ensemble.calibrated(options, Leader::Members);
    let job = Job::new(ensemble, options, progress, cancellation)?;
    let image = ensemble.image(options)?;
    let mut warnings: Vec<_> =
        job.inputs.iter().chain(&ensemble.gold).flat_map(|input| input.warnings.clone()).collect();
    warnings.extend(of_units.iter().chain(&options.answer_warnings).cloned().chain(roles::warnings(&job)));
    let mut analysis = if job.inputs[0].neuron().is_some() {
        neurons::analyse(&job, ensemble.gold.as_deref(), &mut warnings)?
    } else if let Some(gold) = &ensemble.gold {
        return Err(Problem::mismatch("a gold standard can only be compared with neurons").in_file(&gold.file).into());
    } else {
        let labelling = paper::label_trees(&job, &mut warnings)?;
        let choices = Choices {
            method: Method::Paper,
            pivot: None,
            soma: None,
            tolerance: None,
            gold_tolerance: None,
            join_gap: None,
            unit: None,
        };
        conclude(&job, labelling, choices)?
    };
    warnings.append(&mut analysis.warnings);
    analysis.choices.unit = unit.filter(|_| analysis.is_of_neurons());
    if analysis.consensus.is_none() && !options.answers.is_empty() {
        let cause = "`answers` are not applied: only neurons under the robust `method` have a consensus";
        warnings.push(Problem::general(cause).of_kind(ProblemKind::Answer));
    }
    if let Some(stack) = image {
        let best = analysis.ranking().next().and_then(|best| best.shape.neuron());
        let neuron = analysis.consensus.as_ref().map(|consensus| &consensus.neuron).or(best);
        let cause = Problem::mismatch("an `image` can only be shown with neurons");
        let (neuron, tolerance) = neuron.zip(analysis.choices.tolerance).ok_or(cause)?;
        analysis.image = Some(stack.place(neuron, tolerance, options, *unit, &mut warnings)?);
    }
    warnings.extend(notes::about(&analysis));
    warnings.extend(job.corrections.conclude(&mut analysis.options));
    cancellation.check()?;
    let datasets: Option<Vec<_>> = job.inputs.iter().map(|input| input.dataset.as_ref()).collect();
    analysis.dataset = datasets.map(|all| all[0].clone()).filter(|name| !name.is_empty());
    analysis.given_scale = given_scale;
    for input in job.inputs.iter().chain(&ensemble.gold) {
        analysis
            .originals
            .extend(input.original.clone().map(|bytes| (discover::source_file(&input.file).into(), bytes)));
    }
    analysis.warnings = warnings;
    analysis.skipped = ensemble.skipped.clone();
    Ok(analysis)
}

/// A request, with its references to members resolved.
struct Job<'a> {
    inputs: &'a [Arc<Input>],
    options: &'a Options,
    progress: Progress<'a>,
    cancellation: &'a Cancellation,
    pivot: Option<usize>,
    /// The members in the order of their paths, which breaks ties where the order of the arguments must not.
    by_path: Vec<usize>,
    /// In that order, the members that have a say: all but the gold standard and saved results.
    voters: Vec<usize>,
    corrections: Corrections<'a>,
    names: Vec<(String, String)>,
}

/// Members with the same labels on all, as either method leaves them.
struct Labelling {
    members: Vec<Member>,
    label_names: Vec<String>,
    /// Where each label lies on the consensus or pivot.
    label_positions: Vec<Option<Point>>,
    pivot: Option<usize>,
    consensus: Option<(Consensus, Shape)>,
    hotspots: Vec<Hotspot>,
    chance_of_order: Option<f64>,
    evidence: Option<Box<Evidence>>,
    review: Option<Review>,
}

impl<'a> Job<'a> {
    fn new(
        ensemble: &'a Ensemble,
        options: &'a Options,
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
        Ok(Self {
            inputs,
            options,
            progress,
            cancellation,
            pivot,
            by_path,
            voters,
            corrections: Corrections::new(ensemble, options)?,
            names: names::of(&ensemble.files().collect::<Vec<_>>()),
        })
    }

    /// Tells the caller of a new stage, unless it has asked to stop.
    fn enter(&self, stage: Stage) -> Result<(), Error> {
        self.cancellation.check()?;
        (self.progress)(stage);
        Ok(())
    }

    /// Whether neither rooting nor joining has changed a member.
    fn is_as_read(&self, member: usize, rooted: &Arc<Neuron>) -> bool {
        self.inputs[member].neuron().is_some_and(|read| Arc::ptr_eq(read, rooted))
    }

    /// A labelled member whose scores are still to come.
    fn member(&self, index: usize, shape: Shape, matched_by: Vec<MatchedBy>) -> Member {
        let (name, short_name) = self.names[index].clone();
        Member {
            id: MemberId(index),
            file: self.inputs[index].file.clone(),
            name,
            short_name,
            shape,
            field: if let Content::Tree(_, field) = &self.inputs[index].content { field.clone() } else { None },
            rank: 0,
            score: 0.0,
            outlier: None,
            in_center: true,
            agreement: None,
            vote: None,
            kinship: None,
            gold: None,
            metrics: None,
            given: self.inputs[index].given(),
            camp: None,
            cable_drawn_twice: None,
            node_confidence: None,
            lacks: None,
            interleaving_distance: 0.0,
            mean_distance: 0.0,
            matched_by,
            consistency: Vec::new(),
            consensus_consistency: None,
        }
    }

    fn check_size(&self, labels: usize) -> Result<(), Problem> {
        if labels * self.inputs.len() <= MAX_LABELLED_VERTICES {
            return Ok(());
        }
        Err(Problem::too_large(format!(
            "{labels} labels on each member is past the limit of {MAX_LABELLED_VERTICES} in all; try `prune`"
        )))
    }
}
