//! The lengths that an ensemble sets for itself, so that its unit does not matter.

use rayon::prelude::*;

use super::survey::Survey;
use crate::base::statistics::{ascending, quantile};
use crate::options::tuning::Tuning;

/// Scatter is measured among at most this many members.
const PANEL: usize = 12;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Scales {
    /// About the diameter of the cell.
    pub size: f64,
    /// The usual member's cable.
    pub cable: f64,
    /// Cable this close to other cable is the same cable.
    pub tolerance: f64,
    /// That over the widest tolerance that any member's shape asks for. It grows as the members scatter. The usual
    /// member's would not do, since noise has many tips, and so asks for a very fine one.
    pub looseness: f64,
}

/// The places of the members to measure by, among `members`, which stand longest first.
pub(super) fn panel(members: &[&Survey]) -> Vec<usize> {
    let traced = members.partition_point(|member| member.cable > 0.0);
    // The members of middling length are the least likely to be failures.
    let margin = (traced.saturating_sub(PANEL) / 2).min(traced / 6);
    let (middle, seats) = (traced - 2 * margin, (traced - 2 * margin).min(PANEL));
    (0..seats).map(|seat| traced - 1 - margin - seat * middle / seats).collect()
}

impl Scales {
    /// What the usual one of `members`, which stand longest first, would have by itself.
    pub fn of_each_alone(members: &[&Survey]) -> Self {
        let panel = panel(members);
        if panel.is_empty() {
            return Self { size: 1.0, cable: 0.0, tolerance: 1.0, looseness: 1.0 };
        }
        let usual = |figure: fn(&Survey) -> f64| {
            ascending(panel.iter().map(|&place| figure(members[place])))[(panel.len() - 1) / 2]
        };
        Self {
            size: usual(|own| own.size),
            cable: usual(|own| own.cable),
            tolerance: usual(|own| own.tolerance),
            looseness: 1.0,
        }
    }

    /// `members` are unrelated, trace one cell in one frame, and stand longest first.
    pub fn of(members: &[&Survey], tuning: &Tuning) -> Self {
        let panel: Vec<&Survey> = panel(members).into_iter().map(|place| members[place]).collect();
        let alone @ Self { size, cable, tolerance: own, .. } = Self::of_each_alone(members);
        let Some(scatter) = scatter(&panel, size, tuning.coincident * own, tuning) else { return alone };
        let tolerance = (tuning.scatters * scatter).powf(1.0 - tuning.shape_weight) * own.powf(tuning.shape_weight);
        let least = tuning.least_of_shape * own;
        let tolerance = tolerance.max(least).min(tuning.far_share * size);
        let widest = panel.iter().map(|member| member.tolerance).fold(own, f64::max);
        Self { size, cable, tolerance, looseness: tolerance / widest }
    }
}

/// How far the usual member lies from a point of cable, on the part of the cable where that is least. Elsewhere the
/// distance tells of noise and gaps, and not of how closely a neurite can be traced. Nor does cable that coincides.
fn scatter(panel: &[&Survey], size: f64, coincident: f64, tuning: &Tuning) -> Option<f64> {
    let usual_distances = |(owner, member): (usize, &&Survey)| {
        let others = (0..panel.len()).filter(|&other| other != owner);
        let distances: Vec<Vec<f64>> =
            others.map(|other| panel[other].distances(member.probes.iter().copied())).collect();
        let usual = |probe: usize| {
            let others = ascending(distances.iter().map(|distances| distances[probe]));
            // Members that are nowhere near may be failures, but a third must be there.
            let near = others.partition_point(|&apart| apart < tuning.far_share * size);
            (near > 0 && 3 * near >= others.len()).then(|| quantile(&others, 0.5).min(others[near - 1]))
        };
        (0..member.probes.len()).filter_map(usual).filter(|&apart| apart > coincident).collect::<Vec<_>>()
    };
    let distances = ascending(panel.par_iter().enumerate().flat_map_iter(usual_distances).collect::<Vec<_>>());
    (!distances.is_empty()).then(|| quantile(&distances, tuning.scatter_quantile))
}
