//! Two tracings cannot outvote each other, so each is judged by how plausible it is beside the other.

use rayon::prelude::*;

use crate::base::statistics::{mean, share};
use crate::cable::proximity::nearest_in;
use crate::cable::trace::{SPACING, Trace};
use crate::engine::graph::Graph;
use crate::geometry::Point;
use crate::options::models::PairInputs;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// Coverage is measured on at most this many nodes of the graph.
const PROBES: usize = 20_000;

/// For each of `members`, which have these `shares` of their family's vote.
pub(crate) fn inputs(graph: &Graph, members: &[&Trace], shares: &[f64], tuning: &Tuning) -> Vec<PairInputs> {
    let probes: Vec<_> = graph.points.iter().copied().step_by(graph.points.len().div_ceil(PROBES)).collect();
    let coverage = |trace: &&Trace| {
        mean(nearest_in(&trace.cable_grid(), &probes, |_, _| {}).into_iter().map(|sample| f64::from(sample != NONE)))
    };
    let coverages: Vec<f64> = members.par_iter().map(coverage).collect();
    let of_both: f64 = shares.iter().zip(&coverages).map(|(share, coverage)| share * coverage).sum();
    let inputs = |(trace, &coverage): (&&Trace, &f64)| {
        let lead = coverage - (of_both - coverage);
        // Where two tracings agree, the style in which each is drawn says nothing against it.
        let disagreement = 1.0 - of_both / 2.0;
        PairInputs {
            coverage,
            flood: (lead - tuning.flood_lead).max(0.0),
            spread: radius_of_gyration(trace).ln_1p(),
            chords: disagreement * chords(trace, tuning),
            hairpins: disagreement * hairpins(trace, tuning),
        }
    };
    members.par_iter().zip(&coverages).map(inputs).collect()
}

/// Of the cable that reaches the soma: the root mean square distance from its middle.
fn radius_of_gyration(trace: &Trace) -> f64 {
    let points = || {
        trace
            .forest
            .subtree(0)
            .filter(|&sample| trace.is_cable[sample])
            .map(|sample| trace.points[sample].cast::<f64>())
    };
    let middle = Point::from([0, 1, 2].map(|axis| mean(points().map(|point| point[axis]))));
    mean(points().map(|point| (point - middle).norm_squared())).sqrt()
}

/// The sample `length` tolerances above `sample`, or its root.
fn above(trace: &Trace, sample: usize, length: f32) -> usize {
    trace.forest.lineage(sample).take((f64::from(length) / SPACING) as usize + 1).last().unwrap_or(sample)
}

/// The share of the cable that is straighter than any neurite.
fn chords(trace: &Trace, tuning: &Tuning) -> f64 {
    let is_straight = |sample: usize| {
        let start = above(trace, sample, 2.0 * tuning.nearby);
        (trace.points[sample] - trace.points[start]).norm()
            > tuning.ruler_straight * (trace.depths[sample] - trace.depths[start])
    };
    mean((0..trace.len()).filter(|&sample| trace.is_cable[sample]).map(|sample| f64::from(is_straight(sample))))
}

/// The share of the ways to the soma that is spent in sharp turns, from one tolerance of cable to the next.
fn hairpins(trace: &Trace, tuning: &Tuning) -> f64 {
    let (mut ways, mut turning) = (0.0, 0.0);
    for sample in trace.forest.subtree(0).filter(|&sample| trace.is_cable[sample]) {
        let bend = above(trace, sample, 1.0);
        let before = trace.points[bend] - trace.points[above(trace, bend, 1.0)];
        let after = trace.points[sample] - trace.points[bend];
        let behind = trace.forest.subtree(sample).len() as f64;
        ways += behind;
        turning += behind * f64::from(before.dot(&after) < tuning.hairpin_cosine * before.norm() * after.norm());
    }
    share(turning, ways)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, trace};

    #[test]
    fn the_radius_of_gyration_of_a_rod_is_its_length_over_the_root_of_12() {
        assert!((radius_of_gyration(&trace(&line(&[[0.0, 0.0], [120.0, 0.0]]))) - 120.0 / 12f64.sqrt()).abs() < 0.2);
    }

    #[test]
    fn a_ruled_line_is_all_chord_and_a_saw_is_hairpins() {
        let (ruled, tuning) = (trace(&line(&[[0.0, 0.0], [120.0, 0.0]])), &Tuning::default());
        assert!(chords(&ruled, tuning) > 0.98 && hairpins(&ruled, tuning) == 0.0);
        let saw = trace(&line(&Vec::from_iter((0..60).map(|x| [f64::from(x), f64::from(x % 2) * 3.0]))));
        assert!(chords(&saw, tuning) < 0.03 && hairpins(&saw, tuning) > 0.2);
    }
}
