//! How much each member's vote counts.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::net::Ballot;
use super::trace::Trace;
use crate::geometry::{median, share};
use crate::tune::t;

/// A first measure of each member, from 0 to 1: how much of the space it fills the others fill too.
pub(super) fn rough_agreement(traces: &[Trace]) -> Vec<f64> {
    let cells: Vec<Vec<u64>> = (traces.par_iter())
        .map(|trace| {
            let key = |cell: [f32; 3]| {
                cell.into_iter().fold(0, |key, c| key << 21 | ((c / 3.0 + 1048576.5) as u64).min((1 << 21) - 1))
            };
            let mut cells: Vec<_> = trace.points.iter().map(|&point| key(point.into())).collect();
            cells.dedup();
            cells.sort_unstable();
            cells.dedup();
            cells
        })
        .collect();
    let mut others = FxHashMap::<u64, u32>::default();
    for &cell in cells.iter().flatten() {
        others.entry(cell).and_modify(|count| *count += 1).or_insert(0);
    }
    let usual = median(cells.iter().map(|cells| cells.len() as f64));
    let agreement = |cells: &Vec<u64>| {
        let shared = cells.iter().map(|cell| f64::from(others[cell])).sum::<f64>() / (traces.len() - 1) as f64;
        (2.0 * shared / (cells.len() as f64 + usual)).min(1.0)
    };
    cells.par_iter().map(agreement).collect()
}

/// The weighted share of the members that run along each node. `weights` sum to 1.
pub(super) fn support(nodes: usize, ballots: &[Ballot], weights: &[f64]) -> Vec<f32> {
    let mut support = vec![0.0; nodes];
    for (ballot, &weight) in ballots.iter().zip(weights) {
        ballot.visits.iter().for_each(|visit| support[visit.node as usize] += weight as f32);
    }
    support
}

/// Weights that sum to 1, each from a member's agreement with the vote that the weights themselves give.
pub(super) fn settle(nodes: usize, ballots: &[Ballot], start: &[f64], threshold: f32) -> Vec<f64> {
    let normalised = |weights: Vec<f64>| -> Vec<f64> {
        let total: f64 = weights.iter().sum();
        weights.iter().map(|&weight| share(weight, total)).collect()
    };
    let mut weights = normalised(start.to_vec());
    for _ in 0..t("ROUNDS", 3.0) as usize {
        let support = support(nodes, ballots, &weights);
        let accepted = support.iter().filter(|&&support| support >= threshold).count() as f64;
        let weigh = |ballot: &Ballot| {
            let hits = ballot.visits.iter().filter(|visit| support[visit.node as usize] >= threshold).count() as f64;
            let (precision, recall) = (share(hits, ballot.visits.len() as f64), share(hits, accepted));
            precision.powf(t("WP", 1.0)) * recall.powf(t("WR", 1.0)) + 1e-6
        };
        weights = normalised(ballots.par_iter().map(weigh).collect());
    }
    weights
}
