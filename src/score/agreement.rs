//! How well a tracing agrees with a reference, in where its cable lies and in how it is wired.

use rustc_hash::FxHashMap;

use crate::base::statistics::{larger, share};
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::tree::{DistanceRows, NONE};

/// Path lengths are compared within at most this many of the largest parts that two tracings share.
const PARTS_COMPARED: usize = 8;
/// Points between all pairs of which path lengths are compared.
const PATH_POINTS: usize = 128;
/// Shorter paths, in tolerances, are mostly noise.
const SHORTEST_PATH: f64 = 3.0;

/// A tracing against the consensus or a gold standard. Each figure is from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// The share of the tracing's cable that lies on the reference.
    pub precision: f64,
    /// The share of the reference's cable that the tracing has.
    pub recall: f64,
    /// How well path lengths between the same two points agree. Wrong wiring lowers it, and so does missing cable.
    pub path: f64,
}

pub(crate) fn harmonic_mean(a: f64, b: f64) -> f64 {
    share(2.0 * a * b, a + b)
}

impl Agreement {
    /// The harmonic mean of precision and recall.
    pub fn f1(&self) -> f64 {
        harmonic_mean(self.precision, self.recall)
    }

    /// The mean of cable F1 and path agreement.
    pub fn score(&self) -> f64 {
        self.f1().midpoint(self.path)
    }

    pub(crate) fn measure(tracing: &Paths, reference: &Paths, proximity: &Proximity) -> Self {
        let (precision, there) = one_way(tracing, &proximity.of_tracing, reference);
        let (recall, back) = one_way(reference, &proximity.of_reference, tracing);
        Self { precision, recall, path: harmonic_mean(there, back) }
    }
}

/// Cable that is connected in both tracings: one piece of the first, on one tree of the second.
type Part = (u32, u32);

/// The share of `from` that `to` has, and the mean, over pairs of points that `from` connects, of 1 - the relative
/// error of the path between them. A pair that `to` lacks or does not connect scores 0.
fn one_way(from: &Paths, nearest: &[u32], to: &Paths) -> (f64, f64) {
    let part_of =
        |sample: usize| (nearest[sample] != NONE).then(|| (from.piece[sample], to.tree[nearest[sample] as usize]));
    let mut pieces = FxHashMap::<u32, f64>::default();
    let mut parts = FxHashMap::<Part, f64>::default();
    let mut start = 0;
    while start < nearest.len() {
        // Sums are kept for runs of samples, which saves a look into the maps for each.
        let (piece, part) = (from.piece[start], part_of(start));
        let is_alike = |&sample: &usize| from.piece[sample] == piece && part_of(sample) == part;
        let mut cable = 0.0;
        for sample in (start..nearest.len()).take_while(is_alike) {
            cable += f64::from(from.trace.lengths[sample]);
            start = sample + 1;
        }
        *pieces.entry(piece).or_default() += cable;
        if let Some(part) = part {
            *parts.entry(part).or_default() += cable;
        }
    }
    let mut parts: Vec<(Part, f64)> = parts.into_iter().collect();
    parts.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));

    let cable: f64 = pieces.values().sum();
    let found: f64 = parts.iter().map(|(_, cable)| cable).sum();
    // The pairs of points within some cable are as many as its length squared.
    let all_pairs: f64 = pieces.values().map(|cable| cable.powi(2)).sum();
    let connected_pairs: f64 = parts.iter().map(|(_, cable)| cable.powi(2)).sum();
    let largest: Vec<Part> = parts.iter().take(PARTS_COMPARED).map(|&(part, _)| part).collect();
    let accuracy = path_accuracy(from, nearest, to, |sample| part_of(sample).filter(|part| largest.contains(part)));
    (share(found, cable).min(1.0), share(connected_pairs, all_pairs).min(1.0) * accuracy)
}

/// The mean of 1 - relative error, over pairs of points spread along the cable that lie in the same part.
fn path_accuracy(from: &Paths, nearest: &[u32], to: &Paths, part_of: impl Fn(usize) -> Option<Part>) -> f64 {
    let shared = |sample: usize| if part_of(sample).is_some() { from.trace.lengths[sample].into() } else { 0.0 };
    let mut points: Vec<usize> = from.trace.forest.spread(shared, PATH_POINTS).into_iter().map(|(at, _)| at).collect();
    // A neuron smaller than the shortest path still has its longest ones judged.
    let deepest = points.iter().map(|&sample| f64::from(from.depths[sample])).fold(0.0, f64::max);
    let shortest = SHORTEST_PATH.min(deepest / 4.0);
    points.sort_by_key(|&sample| (part_of(sample), sample));

    let (mut sum, mut pairs) = (0.0, 0);
    for here in points.chunk_by(|&a, &b| part_of(a) == part_of(b)) {
        let there: Vec<usize> = here.iter().map(|&sample| nearest[sample] as usize).collect();
        let rows =
            |paths: &Paths, samples| DistanceRows::new(&paths.trace.forest, |at| paths.depths[at].into(), samples);
        let (own_rows, other_rows) = (rows(from, here), rows(to, &there));
        let (mut own, mut other) = (vec![0.0; here.len()], vec![0.0; here.len()]);
        for a in 0..here.len() {
            // `here` is in depth-first order, so its columns are its own indices.
            own_rows.fill(a, &mut own);
            other_rows.fill(a, &mut other);
            for (b, &length) in own[..a].iter().enumerate().filter(|&(_, &length)| length > shortest) {
                sum += larger(1.0 - (length - other[other_rows.column(b)]).abs() / length, 0.0);
                pairs += 1;
            }
        }
    }
    share(sum, pairs.into())
}
