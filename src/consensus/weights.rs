//! How much each member's vote counts.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::net::Ballot;
use super::trace::Trace;
use crate::geometry::{median, share};

/// A member's weight is its precision and its recall to these powers. Were recall's the higher, the noisiest members
/// would vote each other up.
const PRECISION_POWER: f64 = 2.2;
const RECALL_POWER: f64 = 1.7;
/// Cable that this share of the others have is fully confirmed.
const CONFIRMED: f32 = 0.5;
/// Weighing stops after this many rounds, or once less than this share of the vote changes hands.
const ROUNDS: usize = 4;
const SETTLED: f64 = 0.03;
/// Members are compared with each other on at most this many nodes.
const COMPARED_NODES: usize = 8192;

/// A first measure of each member, from 0 to 1: how much of the space it fills the others fill too.
pub(super) fn rough_agreement(traces: &[&Trace]) -> Vec<f64> {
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

/// Weights that sum to 1. A member counts for more when others confirm its cable and it has theirs, and shares its
/// vote with its near-copies.
///
/// `counts` has the number of members along each node.
pub(super) fn settle(counts: &[f32], ballots: &[Ballot]) -> Vec<f64> {
    let (nodes, copies) = (counts.len(), copies(counts, ballots));
    let normalised = |merits: Vec<f64>| -> Vec<f64> {
        let total: f64 = merits.iter().zip(&copies).map(|(merit, copies)| merit / copies).sum();
        merits.iter().zip(&copies).map(|(merit, copies)| merit / copies / total).collect()
    };
    let mut weights = normalised(vec![1.0; ballots.len()]);
    let accept = (0.15 + 0.8 / ballots.len() as f32).min(0.5);
    for _ in 0..ROUNDS {
        let support = support(nodes, ballots, &weights);
        let accepted = support.iter().filter(|&&support| support >= accept).count() as f64;
        let merit = |(ballot, &own): (&Ballot, &f64)| {
            let (own, supports) =
                (own.min(0.9) as f32, || ballot.visits.iter().map(|visit| support[visit.node as usize]));
            let confirmed: f64 =
                supports().map(|support| f64::from(((support - own) / (1.0 - own) / CONFIRMED).clamp(0.0, 1.0))).sum();
            let recall = share(supports().filter(|&support| support >= accept).count() as f64, accepted);
            share(confirmed, ballot.visits.len() as f64).powf(PRECISION_POWER) * recall.powf(RECALL_POWER) + 1e-6
        };
        let next = normalised(ballots.par_iter().zip(&weights).map(merit).collect());
        let change: f64 = next.iter().zip(&weights).map(|(next, last)| (next - last).abs()).sum();
        weights = next;
        if change < SETTLED {
            break;
        }
    }
    weights
}

/// For each member, how many are near-copies of it, itself included. Copies share cable that the majority lacks.
fn copies(counts: &[f32], ballots: &[Ballot]) -> Vec<f64> {
    let nodes = counts.len();
    let is_disputed = |node: usize| 2.0 * counts[node] < ballots.len() as f32;
    let shared: Vec<usize> = (0..nodes).filter(|&node| is_disputed(node) && counts[node] > 1.5).collect();
    let stride = shared.len().div_ceil(COMPARED_NODES).max(1);
    let mut bit_of = vec![usize::MAX; nodes];
    shared.iter().step_by(stride).enumerate().for_each(|(bit, &node)| bit_of[node] = bit);
    let profile = |ballot: &Ballot| {
        let mut bits = vec![0u64; shared.len().div_ceil(stride).div_ceil(64)];
        let visited = || ballot.visits.iter().map(|visit| visit.node as usize);
        visited()
            .map(|node| bit_of[node])
            .filter(|&bit| bit != usize::MAX)
            .for_each(|bit| bits[bit / 64] |= 1 << (bit % 64));
        // A little of the undisputed cable is counted, so that good members are not copies for sharing one twig.
        (bits, visited().filter(|&node| is_disputed(node)).count() as f64 + 0.025 * ballot.visits.len() as f64)
    };
    let profiles: Vec<_> = ballots.par_iter().map(profile).collect();

    let likeness = |a: usize, b: usize| {
        let both = (stride * common_bits(&profiles[a].0, &profiles[b].0)) as f64;
        if a == b { 1.0 } else { share(2.0 * both, profiles[a].1 + profiles[b].1).min(1.0) }
    };
    (0..ballots.len()).into_par_iter().map(|a| (0..ballots.len()).map(|b| likeness(a, b)).sum()).collect()
}

#[multiversion::multiversion(targets("x86_64+popcnt"))]
fn common_bits(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum()
}
