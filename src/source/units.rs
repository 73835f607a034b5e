//! Brings the members and the gold standard into one unit, and finds the voxel size that they share.

use std::sync::Arc;

use super::{Ensemble, Input};
use crate::base::error::{Problem, ProblemKind};
use crate::base::numbers::rounded;
use crate::base::unit::Unit;
use crate::options::Options;

/// Whose unit is kept where files differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Leader {
    Members,
    /// Then no tracing's figures depend on the other tracings.
    Gold,
}

/// An ensemble whose lengths are all in one unit.
pub(crate) struct Calibrated {
    pub ensemble: Ensemble,
    /// Where all members have one voxel size, that is the `scale`, so that positions stay in their voxels.
    pub options: Options,
    /// `None` if nothing states it.
    pub unit: Option<Unit>,
    pub warnings: Vec<Problem>,
}

/// The one value that all have, if there is any.
fn shared<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|own| own == *first))
}

impl Ensemble {
    /// A file that states no unit is taken to be in the common one.
    pub(crate) fn calibrated(&self, options: &Options, leader: Leader) -> Calibrated {
        let all = || self.inputs.iter().chain(&self.gold);
        let stated = || self.inputs.iter().filter_map(|input| input.unit);
        let of_members = stated().next().map(|_| shared(stated()).unwrap_or(Unit::Micrometre));
        let leading_gold = self.gold.as_ref().filter(|_| leader == Leader::Gold);
        let unit = options.unit.or(leading_gold.and_then(|gold| gold.unit)).or(of_members);

        let conversion = |input: &Input| input.unit.zip(unit).filter(|(from, to)| from != to);
        let factor = |input: &Input| conversion(input).map_or(1.0, |(from, to)| from.factor_to(to));
        let voxel_size = |input: &Arc<Input>| match factor(input) {
            1.0 => input.voxel_size,
            factor => input.voxel_size.map(|side| rounded(side * factor)),
        };
        let scale = match leading_gold.filter(|_| all().any(|input| conversion(input).is_some())) {
            Some(gold) => voxel_size(gold),
            None => shared(self.inputs.iter().map(voxel_size)).unwrap_or(options.scale),
        };

        let mut warnings = Vec::new();
        for input in all().filter(|_| options.unit.is_none()) {
            let cause = conversion(input).map(|(from, to)| format!("is in {from}, and was converted to {to}"));
            warnings.extend(cause.map(|cause| Problem::of(&input.file, cause)));
        }
        let in_voxels = || all().filter_map(|input| Some((input, input.dataset.as_ref()?)));
        for (input, dataset) in in_voxels() {
            let (first, _) = in_voxels().find(|(_, other)| other == &dataset).unwrap_or((input, dataset));
            let ([own, other], file) = ([input, first].map(voxel_size), first.file.display());
            // Some programs store the sides with single precision.
            if (0..3).any(|axis| (own[axis] / other[axis] - 1.0).abs() > 1e-6) {
                let ([x, y, z], [u, v, w]) = (own, other);
                let cause = format!(
                    "gives its dataset the voxel size {x}, {y}, {z}, and {file} gives it {u}, {v}, {w}, so the same voxels \
                     lie apart; `scale` sets one for all"
                );
                warnings.push(Problem::of(&input.file, cause));
            }
        }
        let mut ensemble = self.clone();
        for input in ensemble.inputs.iter_mut().chain(&mut ensemble.gold) {
            *input = input.converted(factor(input), voxel_size(input), scale);
        }
        let warnings = warnings.into_iter().map(|warning| warning.of_kind(ProblemKind::Unit)).collect();
        Calibrated { ensemble, options: Options { scale, ..options.clone() }, unit, warnings }
    }
}
