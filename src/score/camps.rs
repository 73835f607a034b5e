//! Groups of members that agree among themselves, but traced other things than the rest.

use rayon::prelude::*;

use crate::base::clusters;
use crate::base::statistics::{common_bits, share};
use crate::options::tuning::Tuning;
use crate::prepare::kinship::Electorate;

/// A camp has this many families, or two if they are a quarter of all.
const FEWEST_FAMILIES: usize = 3;
/// Footprints are compared on at most this many cells, and on fewer where the pairs are very many.
const MOST_CELLS: usize = 1 << 16;
const MOST_COMPARISONS: usize = 1 << 33;

/// A group of members that traced the same thing. The first is the one that the consensus is most like.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Camp(usize);

impl Camp {
    pub(crate) const FIRST: Self = Self(0);

    /// From 1.
    pub fn number(self) -> usize {
        self.0 + 1
    }
}

/// Each member's camp, if there are two or more. `footprints` has each voter's, and `scores` each member's.
pub(crate) fn find(
    footprints: &[Vec<u64>],
    electorate: &Electorate,
    scores: &[f64],
    tuning: &Tuning,
) -> Vec<Option<Camp>> {
    let voters = &electorate.voters;
    let mut groups = Vec::new();
    if electorate.families >= 4 {
        groups = clusters::groups(voters.len(), unlikeness(footprints), 1.0 - tuning.failure);
    }
    groups.retain(|group| {
        let mut families: Vec<_> = group.iter().map(|&voter| voters[voter].family).collect();
        families.sort_unstable();
        families.dedup();
        families.len() >= FEWEST_FAMILIES.min(electorate.families.div_ceil(4).max(2))
    });
    let best = |group: &[usize]| group.iter().map(|&voter| scores[voters[voter].member]).fold(0.0, f64::max);
    groups.sort_by(|a, b| best(b).total_cmp(&best(a)));

    let mut camps = vec![None; scores.len()];
    for (place, group) in groups.iter().enumerate().filter(|_| groups.len() > 1) {
        for &voter in group {
            camps[voters[voter].member] = Some(Camp(place));
        }
    }
    (0..scores.len()).map(|member| camps[electorate.original(member)]).collect()
}

/// 1 less the Dice overlap of each pair, in the order that [`clusters`] takes.
fn unlikeness(footprints: &[Vec<u64>]) -> Vec<f64> {
    let cells = MOST_CELLS.min(MOST_COMPARISONS / footprints.len().pow(2));
    let largest = footprints.iter().map(Vec::len).max().unwrap_or(0);
    // The same cells are passed over in every footprint.
    let thinning = largest.div_ceil(cells / 4).max(1) as u64;
    let is_kept = |cell: &u64| (cell.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32).is_multiple_of(thinning);
    let mut bit_of = rustc_hash::FxHashMap::default();
    let mut sets: Vec<Vec<u64>> = Vec::new();
    for footprint in footprints {
        let mut set = Vec::new();
        for cell in footprint.iter().copied().filter(is_kept) {
            let next = bit_of.len();
            let bit: usize = *bit_of.entry(cell).or_insert(next);
            set.resize(set.len().max(bit / 64 + 1), 0);
            set[bit / 64] |= 1 << (bit % 64);
        }
        sets.push(set);
    }
    let sizes: Vec<usize> = sets.iter().map(|set| common_bits(set, set)).collect();
    let (sets, sizes) = (&sets, &sizes);
    let row = |a: usize| {
        (a + 1..sets.len()).map(move |b| {
            let both = common_bits(&sets[a], &sets[b]);
            1.0 - share(2.0 * both as f64, (sizes[a] + sizes[b]) as f64)
        })
    };
    (0..sets.len()).into_par_iter().flat_map_iter(row).collect()
}
