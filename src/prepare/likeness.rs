//! Whether two tracings are of one cell.
//!
//! Nearness cannot tell, since dense arbors lie near each other anywhere. But two tracings of one cell lie much nearer as
//! they are than with one of them moved aside, and for different cells that makes no difference.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::survey::Survey;
use super::tolerance::panel;
use crate::base::statistics::{ascending, quantile};
use crate::options::tuning::Tuning;

/// Whether a third of `own` lies nearer to `other` than chance would have it.
fn follows(own: &Survey, other: &Survey, tuning: &Tuning) -> bool {
    let third = |distances: Vec<f64>| quantile(&ascending(distances), 1.0 / 3.0);
    let step = tuning.small_share * own.size.min(other.size);
    let ways = [Vector3::x(), Vector3::y(), Vector3::z()].into_iter().flat_map(|way| [way, -way]).cycle();
    let moved = own.probes.iter().zip(ways).map(|(probe, way)| probe + step * way);
    third(other.distances(own.probes.iter().copied())) <= tuning.likeness * third(other.distances(moved))
}

/// For each of `members`, which stand longest first, whether it has cable and is of one cell with none of the others.
///
/// `tolerance` is the user's, within which cable is the same whatever chance says.
pub(crate) fn strangers(members: &[&Survey], tolerance: Option<f64>, tuning: &Tuning) -> Vec<bool> {
    let panel = panel(members);
    let is_within = |own: &Survey, other: &Survey, reach: f64| {
        2 * own.probes.iter().filter(|probe| other.index.nearest_within(probe, reach).is_some()).count()
            > own.probes.len()
    };
    let is_near = |own: &Survey, other: &Survey| tolerance.is_some_and(|reach| is_within(own, other, reach));
    let is_stranger = |(place, own): (usize, &&Survey)| {
        let mut others = panel.iter().filter(|&&other| other != place).map(|&other| members[other]).peekable();
        own.cable > 0.0
            && others.peek().is_some()
            && !others.any(|other| follows(own, other, tuning) || follows(other, own, tuning) || is_near(own, other))
    };
    members.par_iter().enumerate().map(is_stranger).collect()
}
