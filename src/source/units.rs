//! Brings the members and the gold standard into one unit, and finds the voxel size that they share.

use std::sync::Arc;

use nalgebra::Vector3;

use super::formats::Calibration;
use super::{Ensemble, Input};
use crate::base::error::{Problem, ProblemKind};
use crate::base::numbers::rounded;
use crate::base::unit::Unit;
use crate::geometry::{Bounds, Point};
use crate::options::Options;

/// The units that a file which states none may turn out to be in.
const USUAL_UNITS: [Unit; 3] = [Unit::Nanometre, Unit::Micrometre, Unit::Millimetre];

/// Whose unit is kept where files differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Leader {
    /// The members', of one neuron.
    Members,
    /// The gold standard's. Then no tracing's figures depend on the other tracings.
    Gold,
    /// The members', which are different neurons, so that one's place says nothing of another's unit.
    Collection,
}

/// An ensemble whose lengths are all in one unit.
pub(crate) struct Calibrated {
    pub ensemble: Ensemble,
    /// Where all members have one voxel size, that is the `scale`, so that positions stay in their voxels.
    pub options: Options,
    /// `None` if nothing states it.
    pub unit: Option<Unit>,
    /// About files that take no part, and about units.
    pub warnings: Vec<Problem>,
}

/// The one value that all have, if there is any.
fn shared<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}

/// The unit that files with these `stated` units are all brought into.
pub(crate) fn common_unit(stated: impl Iterator<Item = Unit> + Clone) -> Option<Unit> {
    stated.clone().next().map(|_| shared(stated).unwrap_or(Unit::Micrometre))
}

fn states_nothing(input: &Input) -> bool {
    input.unit.is_none() && input.dataset.is_none()
}

/// How far the boxes around two tracings of one neuron lie apart, once the first is multiplied by `factors`, as a share
/// of the second's size. Under 1, they lie on each other.
fn mismatch(first: &Input, factors: [f64; 3], second: &Input) -> f64 {
    let bounds = |input: &Input| Bounds::around(input.neuron()?.cable_points());
    let (Some(first), Some(second)) = (bounds(first), bounds(second)) else { return f64::INFINITY };
    let scaled = |corner: Point| Point::from(corner.coords.component_mul(&Vector3::from(factors)));
    let apart = (scaled(first.min) - second.min).norm() + (scaled(first.max) - second.max).norm();
    let sizes = (scaled(first.max) - scaled(first.min)).norm().min(second.diagonal());
    apart / sizes.max(f64::MIN_POSITIVE)
}

/// What the coordinates of each of `files` measure. Where one of them states nothing, the way that they lie decides.
///
/// - A stated voxel size is not applied if the file lies better on the silent one without: that is in the same voxels.
/// - A silent file is in another unit than the stated ones if only then it lies on them.
fn calibrations(files: &[&Input], options: &Options) -> Vec<Calibration> {
    let mut all = as_stated(files);
    let Some(silent) = files.iter().find(|input| states_nothing(input)) else { return all };
    for (input, calibration) in files.iter().zip(&mut all).filter(|(input, _)| input.dataset.is_some()) {
        let undone = [0, 1, 2].map(|axis| options.scale[axis] / input.voxel_size[axis]);
        let in_voxels = mismatch(input, undone, silent);
        let in_unit = |unit: Unit| mismatch(input, [input.unit.map_or(1.0, |from| from.factor_to(unit)); 3], silent);
        if in_voxels < 1.0 && USUAL_UNITS.into_iter().all(|unit| in_voxels < in_unit(unit)) && options.unit.is_none() {
            *calibration = Calibration { voxel_size: options.scale, unit: None };
        }
    }
    let stated = files.iter().zip(&all).find_map(|(input, calibration)| Some((*input, calibration.unit?)));
    let Some((stated, stated_unit)) = stated.filter(|_| options.unit.is_none()) else { return all };
    for (input, calibration) in files.iter().zip(&mut all).filter(|(input, _)| states_nothing(input)) {
        let fits = |unit: &Unit| mismatch(input, [unit.factor_to(stated_unit); 3], stated) < 1.0;
        calibration.unit = USUAL_UNITS.into_iter().find(fits);
    }
    all
}

fn as_stated(files: &[&Input]) -> Vec<Calibration> {
    files.iter().map(|input| Calibration { voxel_size: input.voxel_size, unit: input.unit }).collect()
}

/// A warning for each file that gives a named dataset another voxel size than the first one does.
fn differing_voxel_sizes(files: &[&Input], voxel_sizes: &[[f64; 3]]) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for (input, sides @ [x, y, z]) in files.iter().zip(voxel_sizes) {
        if input.dataset.as_ref().is_none_or(String::is_empty) {
            continue;
        }
        let Some(first) = files.iter().position(|other| other.dataset == input.dataset) else { continue };
        let others @ [u, v, w] = voxel_sizes[first];
        // Some programs store the sides with single precision.
        if (0..3).any(|axis| (sides[axis] / others[axis] - 1.0).abs() > 1e-6) {
            let cause = format!(
                "gives its dataset the voxel size {x}, {y}, {z}, and {} gives it {u}, {v}, {w}, so the same voxels lie \
                 apart; `scale` sets one for all",
                files[first].file.display()
            );
            warnings.push(Problem::of(&input.file, cause));
        }
    }
    warnings
}

impl Ensemble {
    /// A file that states no unit is taken to be in the common one, unless it plainly is in another.
    pub(crate) fn calibrated(&self, options: &Options, leader: Leader) -> Calibrated {
        // The gold standard comes first, so that it is the silent file that the others are held against.
        let files: Vec<&Input> = self.gold.iter().chain(&self.inputs).map(Arc::as_ref).collect();
        let first_member = files.len() - self.inputs.len();
        let found = if leader == Leader::Collection { as_stated(&files) } else { calibrations(&files, options) };

        let members_units = found[first_member..].iter().filter_map(|calibration| calibration.unit);
        let members_agree = shared(members_units.clone()).is_some();
        // A tolerance for a gold standard that states nothing is in its coordinates, whatever the members state.
        let gold_leads = |gold: &Arc<Input>| leader == Leader::Gold || !members_agree || states_nothing(gold);
        let of_gold = self.gold.as_ref().filter(|gold| gold_leads(gold)).and_then(|_| found[0].unit);
        let unit = options.unit.or(of_gold).or(common_unit(members_units));

        let mut warnings = Vec::new();
        let mut voxel_sizes = Vec::new();
        let mut is_any_converted = false;
        for (input, calibration) in files.iter().zip(&found) {
            let Some((from, to)) = calibration.unit.zip(unit).filter(|(from, to)| from != to) else {
                voxel_sizes.push(calibration.voxel_size);
                continue;
            };
            voxel_sizes.push(calibration.voxel_size.map(|side| rounded(side * from.factor_to(to))));
            is_any_converted = true;
            if options.unit.is_none() {
                let is_in = if input.unit.is_some() { "is in" } else { "states no unit, but lies on the others in" };
                warnings.push(Problem::of(&input.file, format!("{is_in} {from}, and was converted to {to}")));
            }
        }
        let scale = match leader == Leader::Gold && is_any_converted && self.gold.is_some() {
            true => voxel_sizes[0],
            false => shared(voxel_sizes[first_member..].iter().copied()).unwrap_or(options.scale),
        };
        warnings.extend(differing_voxel_sizes(&files, &voxel_sizes));
        let is_scaled = options.scale != [1.0; 3];
        for input in files.iter().filter(|input| is_scaled && options.unit.is_some() && input.unit.is_some()) {
            warnings.push(Problem::of(&input.file, "states its unit, so with a `unit` the `scale` does not act on it"));
        }

        let warnings = warnings.into_iter().map(|warning| warning.of_kind(ProblemKind::Unit));
        let mut ensemble = self.clone();
        for (input, voxel_size) in ensemble.gold.iter_mut().chain(&mut ensemble.inputs).zip(voxel_sizes) {
            *input = input.converted(voxel_size, scale);
        }
        Calibrated {
            ensemble,
            options: Options { scale, ..self.completed(options) },
            // What a `scale` makes of a stated unit, only the user knows.
            unit: unit.filter(|_| !is_scaled || options.unit.is_some()),
            warnings: self.notes.iter().cloned().chain(warnings).collect(),
        }
    }
}
