//! A first measure of each member, before any alignment: the Dice overlap of the space that it fills with the others'.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::statistics::{median, share};
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Electorate, Family, Quorum, Voter};

struct Filling {
    /// How many families fill the cell, less one.
    others: u32,
    last_family: Family,
}

/// The voters that are no outright failures, each with its rough agreement, best first. A `pivot` is the first.
pub(super) fn admitted(
    cells: &[Vec<u64>],
    electorate: &Electorate,
    pivot: Option<usize>,
    tuning: &Tuning,
) -> Vec<(Voter, f64)> {
    let agreements =
        if electorate.quorum() == Quorum::Many { rough_agreement(cells, electorate) } else { vec![1.0; cells.len()] };
    let least = tuning.failure * agreements.iter().copied().fold(0.0, f64::max);
    let is_pivot = |voter: &Voter| Some(voter.member) == pivot;
    let mut voters: Vec<(Voter, f64)> = electorate.voters.iter().copied().zip(agreements).collect();
    voters.retain(|(voter, agreement)| *agreement >= least || is_pivot(voter));
    voters.sort_by(|a, b| is_pivot(&b.0).cmp(&is_pivot(&a.0)).then(b.1.total_cmp(&a.1)));
    voters
}

/// For each voter, from 0 to 1. `cells` has each voter's footprint.
pub(super) fn rough_agreement(cells: &[Vec<u64>], electorate: &Electorate) -> Vec<f64> {
    let voters = &electorate.voters;
    let mut by_family: Vec<usize> = (0..voters.len()).collect();
    by_family.sort_by_key(|&voter| voters[voter].family);
    let mut fillings = FxHashMap::<u64, Filling>::default();
    for &voter in &by_family {
        let family = voters[voter].family;
        for &cell in &cells[voter] {
            let filling = fillings.entry(cell).or_insert(Filling { others: 0, last_family: family });
            filling.others += u32::from(filling.last_family != family);
            filling.last_family = family;
        }
    }
    by_family.dedup_by_key(|voter| voters[*voter].family);
    let usual = median(by_family.iter().map(|&head| cells[head].len() as f64));
    let agreement = |cells: &Vec<u64>| {
        let shared: f64 = cells.iter().map(|cell| f64::from(fillings[cell].others)).sum();
        share(2.0 * (shared / (electorate.families - 1) as f64), cells.len() as f64 + usual).min(1.0)
    };
    cells.par_iter().map(agreement).collect()
}
