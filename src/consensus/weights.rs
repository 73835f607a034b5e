//! How much each member's vote counts.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::net::Ballot;
use crate::cable::trace::Trace;
use crate::geometry::{median, share};
use crate::prepare::kinship::{Electorate, shares};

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

/// A first measure of each voter, from 0 to 1: how much of the space it fills the other families fill too.
pub(super) fn rough_agreement(traces: &[Trace], electorate: &Electorate) -> Vec<f64> {
    let cells: Vec<Vec<u64>> = electorate.voters.par_iter().map(|voter| filled_cells(&traces[voter.member])).collect();
    let mut by_family: Vec<usize> = (0..cells.len()).collect();
    by_family.sort_by_key(|&voter| electorate.voters[voter].family);
    // For each cell: how many families beyond the first fill it, and the last that did.
    let mut others = FxHashMap::<u64, (u32, usize)>::default();
    for &voter in &by_family {
        let family = electorate.voters[voter].family;
        for &cell in &cells[voter] {
            let (count, last) = others.entry(cell).or_insert((0, family));
            *count += u32::from(*last != family);
            *last = family;
        }
    }
    by_family.dedup_by_key(|voter| electorate.voters[*voter].family);
    let usual = median(by_family.iter().map(|&head| cells[head].len() as f64));
    let agreement = |cells: &Vec<u64>| {
        let shared = cells.iter().map(|cell| f64::from(others[cell].0)).sum::<f64>() / (electorate.families - 1) as f64;
        share(2.0 * shared, cells.len() as f64 + usual).min(1.0)
    };
    cells.par_iter().map(agreement).collect()
}

fn filled_cells(trace: &Trace) -> Vec<u64> {
    let key = |cell: [f32; 3]| {
        cell.into_iter().fold(0, |key, c| key << 21 | ((c / 3.0 + 1048576.5) as u64).min((1 << 21) - 1))
    };
    let on_cable = (0..trace.len()).filter(|&sample| trace.is_cable[sample]);
    let mut cells: Vec<_> = on_cable.map(|sample| key(trace.points[sample].into())).collect();
    cells.dedup();
    cells.sort_unstable();
    cells.dedup();
    cells
}

/// The sum of `weights` over the members that have cable at each node.
pub(super) fn support(nodes: usize, ballots: &[Ballot], weights: &[f64]) -> Vec<f32> {
    let mut support = vec![0.0; nodes];
    for (ballot, &weight) in ballots.iter().zip(weights) {
        for node in ballot.cable() {
            support[node] += weight as f32;
        }
    }
    support
}

pub(super) fn family_count(families: &[usize]) -> usize {
    families.iter().collect::<std::collections::BTreeSet<_>>().len()
}

/// For each ballot, the sum of `values` over its family.
fn family_sums(values: &[f64], families: &[usize]) -> Vec<f64> {
    let mut sums = vec![0.0; families.iter().max().map_or(0, |last| last + 1)];
    for (value, &family) in values.iter().zip(families) {
        sums[family] += value;
    }
    families.iter().map(|&family| sums[family]).collect()
}

/// Weights that sum to 1. A member counts for more when other families confirm its cable and it has theirs. It shares
/// its vote with its family, by merit, and in part with members that make the same errors.
pub(super) fn settle(nodes: usize, ballots: &[Ballot], families: &[usize]) -> Vec<f64> {
    let copies = copies(nodes, ballots, families);
    let normalised = |merits: Vec<f64>| -> Vec<f64> {
        let of_families = family_sums(&merits, families);
        let weight = |ballot: usize| merits[ballot] * (merits[ballot] / of_families[ballot]) / copies[ballot];
        let total: f64 = (0..ballots.len()).map(weight).sum();
        (0..ballots.len()).map(|ballot| weight(ballot) / total).collect()
    };
    let mut weights = normalised(vec![1.0; ballots.len()]);
    let accept = (0.15 + 0.8 / family_count(families) as f32).min(0.5);
    for _ in 0..ROUNDS {
        let support = support(nodes, ballots, &weights);
        let accepted = support.iter().filter(|&&support| support >= accept).count() as f64;
        let merit = |(ballot, own): (&Ballot, f64)| {
            let own = own.min(0.9) as f32;
            let (mut cable, mut confirmed, mut found) = (0.0, 0.0, 0.0);
            for node in ballot.cable() {
                cable += 1.0;
                confirmed += f64::from(((support[node] - own) / (1.0 - own) / CONFIRMED).clamp(0.0, 1.0));
                found += f64::from(support[node] >= accept);
            }
            share(confirmed, cable).powf(PRECISION_POWER) * share(found, accepted).powf(RECALL_POWER) + 1e-6
        };
        let next = normalised(ballots.par_iter().zip(family_sums(&weights, families)).map(merit).collect());
        let change: f64 = next.iter().zip(&weights).map(|(next, last)| (next - last).abs()).sum();
        weights = next;
        if change < SETTLED {
            break;
        }
    }
    weights
}

/// For each member, how many families are much like it, its own included. Such ones share cable that the majority lacks.
fn copies(nodes: usize, ballots: &[Ballot], families: &[usize]) -> Vec<f64> {
    let shares = shares(families.iter().copied());
    let (counts, family_count) = (support(nodes, ballots, &shares), family_count(families) as f32);
    let is_disputed = |node: usize| 2.0 * counts[node] < family_count - 0.01;
    let shared: Vec<usize> = (0..nodes).filter(|&node| is_disputed(node) && counts[node] > 1.01).collect();
    let stride = shared.len().div_ceil(COMPARED_NODES).max(1);
    let mut bit_of = vec![usize::MAX; nodes];
    for (bit, &node) in shared.iter().step_by(stride).enumerate() {
        bit_of[node] = bit;
    }
    let profile = |ballot: &Ballot| {
        let mut bits = vec![0u64; shared.len().div_ceil(stride).div_ceil(64)];
        for bit in ballot.cable().map(|node| bit_of[node]).filter(|&bit| bit != usize::MAX) {
            bits[bit / 64] |= 1 << (bit % 64);
        }
        // A little of the undisputed cable is counted, so that good members are not copies for sharing one twig.
        (bits, ballot.cable().filter(|&node| is_disputed(node)).count() as f64 + 0.025 * ballot.cable().count() as f64)
    };
    let profiles: Vec<_> = ballots.par_iter().map(profile).collect();

    let likeness = |a: usize, b: usize| {
        let both = (stride * common_bits(&profiles[a].0, &profiles[b].0)) as f64;
        if families[a] == families[b] { 1.0 } else { share(2.0 * both, profiles[a].1 + profiles[b].1).min(1.0) }
    };
    let count = |a: usize| (0..ballots.len()).map(|b| shares[b] * likeness(a, b)).sum();
    (0..ballots.len()).into_par_iter().map(count).collect()
}

#[multiversion::multiversion(targets("x86_64+popcnt"))]
fn common_bits(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum()
}
