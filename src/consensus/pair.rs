//! Two tracings cannot outvote each other, so each is judged by how plausible it is beside the other.

use nalgebra::Point3;
use rayon::prelude::*;

use crate::base::statistics::share;
use crate::cable::proximity::nearest_in;
use crate::cable::trace::Trace;
use crate::cable::traits::Traits;
use crate::tree::NONE;

/// A lead in coverage of more than about this says no more: the rest is as likely noise.
const CLEAR_LEAD: f64 = 0.3;
/// Coverage is measured on at most this many nodes of the net.
const PROBES: usize = 20_000;

/// The inputs of [`crate::options::models::Model::Pair`] for each of `members`, which come with their shares of a vote.
pub(super) fn inputs(net: &[Point3<f32>], members: &[(&Trace, Traits, f64)]) -> Vec<Vec<f64>> {
    let probes: Vec<_> = net.iter().copied().step_by(net.len().div_ceil(PROBES)).collect();
    let coverage = |(trace, ..): &(&Trace, Traits, f64)| {
        let nearest = nearest_in(&trace.cable_grid(), &probes, |_, _| {});
        share(nearest.iter().filter(|&&sample| sample != NONE).count() as f64, probes.len() as f64)
    };
    let coverages: Vec<f64> = members.par_iter().map(coverage).collect();
    let usual = members.iter().zip(&coverages).map(|((.., share), coverage)| share * coverage).sum::<f64>() / 2.0;
    // Where two tracings agree, the style in which each is drawn says nothing against it.
    let disagreement = 1.0 - usual;
    let own = |((_, traits, _), coverage): (&(&Trace, Traits, f64), &f64)| {
        let lead = ((coverage - usual) / CLEAR_LEAD).tanh();
        vec![lead, traits.cable, traits.spread, disagreement * traits.chords, disagreement * traits.hairpins]
    };
    members.iter().zip(&coverages).map(own).collect()
}
