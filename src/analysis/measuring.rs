//! Any neurons, each by itself and with its own soma.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::preparation;
use crate::base::cancel::Cancellation;
use crate::base::error::{Doubt, Error, Problem, ProblemKind};
use crate::base::limits::{MAX_BAR_PAIRS, MAX_MATCHED_LEAVES, MAX_MEMBERS, MAX_SPHERES};
use crate::base::numbers::brief;
use crate::base::unit::Unit;
use crate::morphometry::barcode::{self, OddOneOut};
use crate::morphometry::sholl;
use crate::options::{Options, Parts};
use crate::source::neuron::{Neuron, Rooting};
use crate::source::units::{Calibrated, Leader};
use crate::source::{Ensemble, Input, discover};

/// One of the neurons of [`Measurements`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MeasuredNeuron {
    /// Its path or name.
    pub file: PathBuf,
    /// Scaled, filtered and pruned. Its fragments are joined only within an [`Options::join_gap`] that was given.
    pub neuron: Arc<Neuron>,
}

/// What [`measure`] gives. Each table is a method, such as [`Self::summary_rows`], and is computed when it is asked for.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measurements {
    /// In the order given.
    pub neurons: Vec<MeasuredNeuron>,
    /// The unit of lengths, if the files or the options state one.
    pub unit: Option<Unit>,
    /// The distance between Sholl's spheres: the one that was given, or else a round one that suits the usual neuron.
    pub sholl_step: f64,
    /// The files that `skip_bad` passed over.
    pub skipped: Vec<Problem>,
    /// Repairs, and reasons to doubt a figure.
    pub warnings: Vec<Problem>,
    /// With the `scale` that the files may have stated.
    pub(crate) options: Options,
}

/// The 1-Wasserstein distances between the barcodes of [`Measurements::neurons`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BarcodeDistances {
    /// Each pair once, by the neurons' places.
    pub pairs: Vec<([usize; 2], f64)>,
    /// `None` among fewer than three, and where two are equally far out.
    pub odd_one_out: Option<OddOneOut>,
}

/// Makes each member of `ensemble` ready to be measured. They need not be tracings of one neuron.
pub fn measure(ensemble: &Ensemble, options: &Options) -> Result<Measurements, Error> {
    options.validate()?;
    ensemble.check_read_with(options)?;
    let Calibrated { ensemble, options, unit, warnings: of_units } = ensemble.calibrated(options, Leader::Collection);
    if ensemble.inputs.is_empty() {
        let none = Problem::mismatch("there is no neuron to measure");
        return Err(Error::Input(ensemble.skipped.into_iter().chain([none]).collect()));
    }
    let prepared: Vec<_> = ensemble.inputs.par_iter().map(|input| cells_of(input, &options)).collect();
    let mut neurons = Vec::new();
    let mut warnings = of_units;
    for (input, cells) in ensemble.inputs.iter().zip(prepared) {
        let cells = cells?;
        warnings.extend(input.warnings.iter().cloned());
        let notes = [several_cells(cells.len()), no_unit(input, unit, &options)];
        warnings.extend(notes.into_iter().flatten().map(|note| note.in_file(&input.file)));
        neurons.extend(cells);
    }
    let reaches: Vec<f64> = neurons.par_iter().map(MeasuredNeuron::reach).collect();
    let usual_step = || sholl::round_step(crate::base::statistics::median(reaches.iter().copied()));
    let sholl_step = options.sholl_step.unwrap_or_else(usual_step);

    for (measured, reach) in neurons.iter().zip(reaches) {
        let doubts = [fragments(&measured.neuron), too_many_spheres(reach, sholl_step)];
        warnings.extend(doubts.into_iter().flatten().map(|doubt| doubt.in_file(&measured.file)));
    }
    Ok(Measurements { neurons, unit, sholl_step, skipped: ensemble.skipped, warnings, options })
}

/// [`measure`] for files and folders, which may be more than an ensemble's limit of members.
pub fn measure_files(inputs: &[impl AsRef<Path>], options: &Options) -> Result<Measurements, Error> {
    let mut ensemble = Ensemble::default();
    options.validate()?;
    ensemble.add_up_to(usize::MAX, discover::files(inputs)?, options)?;
    measure(&ensemble, options)
}

/// The neuron in `input`, or each of its cells if it has several. Those are named as if it were a folder.
fn cells_of(input: &Input, options: &Options) -> Result<Vec<MeasuredNeuron>, Problem> {
    let read = input.neuron().ok_or(Problem::mismatch("is no neuron, and cannot be measured").in_file(&input.file))?;
    let is_one = options.parts == Some(Parts::Pieces) || options.soma.is_some();
    let Some(cells) = read.cells().filter(|_| !is_one) else {
        return Ok(vec![prepare(input.file.clone(), read, options)?]);
    };
    let file = |number: usize| input.file.join(format!("cell-{number}"));
    (1..).zip(cells).map(|(number, cell)| prepare(file(number), &Arc::new(cell), options)).collect()
}

fn prepare(file: PathBuf, read: &Arc<Neuron>, options: &Options) -> Result<MeasuredNeuron, Problem> {
    if options.soma.is_some_and(|soma| read.is_far_from(options.scaled(soma))) {
        return Err(
            Problem::mismatch("lies far from the `soma`, which is a position in its own coordinates").in_file(&file)
        );
    }
    let join_gap = options.join_gap.unwrap_or(0.0);
    if join_gap == 0.0 && options.soma.is_none() {
        return Ok(MeasuredNeuron { file, neuron: read.pruned(options.prune) });
    }
    let rooting = preparation::rooting(options, join_gap, options.soma, read.nodes[0].position);
    // With hardly any reach, the nearest piece is the soma's, however short it is.
    let soma_reach = 1e-12 * read.bounds().diagonal().max(1e-30);
    Ok(MeasuredNeuron { file, neuron: read.rooted(&Rooting { soma_reach, join_gap, ..rooting }) })
}

fn several_cells(count: usize) -> Option<Problem> {
    let cause =
        format!("holds {count} cells with a soma each, and each is measured by itself; `parts` pieces joins them");
    (count > 1).then(|| Problem::general(cause).of_kind(ProblemKind::Parts))
}

fn fragments(neuron: &Neuron) -> Option<Problem> {
    let apart = neuron.cable_left_out();
    (apart > 0.0).then(|| {
        let cause = format!(
            "{}% of the cable does not reach the soma, and has no part in stems, paths, orders and the barcode; \
             `join_gap` joins fragments",
            brief(100.0 * apart / neuron.cable_length())
        );
        Problem::about(Doubt::Fragments, cause)
    })
}

fn too_many_spheres(reach: f64, step: f64) -> Option<Problem> {
    (reach / step > MAX_SPHERES as f64).then(|| {
        Problem::too_large(format!("Sholl's crossings stop at the limit of {MAX_SPHERES} spheres; raise `sholl_step`"))
    })
}

/// Unlike the members of an ensemble, such a file need not be in the others' unit.
fn no_unit(input: &Input, common: Option<Unit>, options: &Options) -> Option<Problem> {
    let unit = common.filter(|_| input.unit.is_none() && options.unit.is_none())?;
    Some(Problem::general(format!("states no unit, and is taken to be in {unit}")).of_kind(ProblemKind::Unit))
}

impl MeasuredNeuron {
    /// The straight distance from the soma to its farthest cable.
    pub(crate) fn reach(&self) -> f64 {
        sholl::reach(&self.neuron, self.neuron.nodes[0].position)
    }
}

impl Measurements {
    /// They depend neither on how the neurons lie in space, nor on the other neurons.
    pub fn barcode_distances(&self, cancellation: &Cancellation) -> Result<BarcodeDistances, Error> {
        let barcodes: Vec<_> = self.neurons.par_iter().map(|own| barcode::of(&own.neuron)).collect();
        check_size(&Vec::from_iter(barcodes.iter().map(Vec::len)))?;
        let count = barcodes.len();
        let places = Vec::from_iter((0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b])));
        let distance = |[a, b]: [usize; 2]| {
            cancellation.check().map(|()| ([a, b], barcode::distance(&barcodes[a], &barcodes[b], cancellation)))
        };
        let pairs: Vec<_> = places.into_par_iter().map(distance).collect::<Result<_, _>>()?;
        cancellation.check()?;
        let odd_one_out = barcode::odd_one_out(count, &pairs);
        Ok(BarcodeDistances { pairs, odd_one_out })
    }
}

/// `bars` has the size of each barcode.
fn check_size(bars: &[usize]) -> Result<(), Problem> {
    let (all, squares): (f64, f64) =
        (bars.iter().sum::<usize>() as f64, bars.iter().map(|&own| (own as f64).powi(2)).sum());
    let limit = if bars.len() > MAX_MEMBERS {
        format!("{MAX_MEMBERS} neurons")
    } else if bars.iter().filter(|&&own| own > MAX_MATCHED_LEAVES).count() > 1 {
        format!("{MAX_MATCHED_LEAVES} tips; try `prune`")
    } else if (all * all - squares) / 2.0 > MAX_BAR_PAIRS {
        format!("{MAX_BAR_PAIRS:e} pairs of tips; try `prune`")
    } else {
        return Ok(());
    };
    Err(Problem::too_large(format!("the distances between barcodes are past their limit of {limit}")))
}
