//! How well a tracing agrees with a reference, in where its cable lies and in how it is wired.

use rustc_hash::FxHashMap;

use crate::base::statistics::{share, smaller};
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
}

/// Two tracings against each other, in the parts that their [`Agreement`] is made of.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Match {
    /// The tracing on the reference.
    pub there: OneWay,
    /// The reference on the tracing.
    pub back: OneWay,
}

/// One tracing on the other. Its path agreement is `found_pairs × connected × (1 − the two errors)`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OneWay {
    pub has_cable: bool,
    /// The share of its cable that the other has.
    pub found: f64,
    /// Of the pairs of points that it connects, the share of which the other has both.
    pub found_pairs: f64,
    /// Of those, the share that the other connects too.
    pub connected: f64,
    /// The mean relative error of the paths between those has two parts: that which the tracing's own junctions make,
    /// and that which is added where its gaps were closed for it.
    pub traced_error: f64,
    pub bridged_error: f64,
}

impl Match {
    pub fn new(tracing: &Paths, reference: &Paths, proximity: &Proximity) -> Self {
        let (fragments, nearest) = (tracing.trace.fragments(), &proximity.of_reference);
        Self {
            there: one_way(tracing, &proximity.of_tracing, reference, |sample| fragments[sample]),
            back: one_way(reference, nearest, tracing, |sample| fragments[nearest[sample] as usize]),
        }
    }

    pub fn agreement(&self) -> Agreement {
        let path =
            |way: &OneWay| way.found_pairs * way.connected * (1.0 - way.traced_error - way.bridged_error).max(0.0);
        let Self { there, back } = self;
        Agreement { precision: there.found, recall: back.found, path: harmonic_mean(path(there), path(back)) }
    }
}

/// Cable that is connected in both tracings: one piece of the first, on one tree of the second.
type Part = (u32, u32);

/// `fragment` says of a sample of `from` on which of the tracing's fragments it lies.
fn one_way(from: &Paths, nearest: &[u32], to: &Paths, fragment: impl Fn(usize) -> u32) -> OneWay {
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
    let mut found_of_pieces = FxHashMap::<u32, f64>::default();
    for &((piece, _), cable) in &parts {
        *found_of_pieces.entry(piece).or_default() += cable;
    }

    let cable: f64 = pieces.values().sum();
    let found: f64 = parts.iter().map(|(_, cable)| cable).sum();
    // The pairs of points within some cable are as many as its length squared.
    let all_pairs: f64 = pieces.values().map(|cable| cable.powi(2)).sum();
    let found_pairs: f64 = found_of_pieces.values().map(|cable| cable.powi(2)).sum();
    let connected_pairs: f64 = parts.iter().map(|(_, cable)| cable.powi(2)).sum();
    let largest: Vec<Part> = parts.iter().take(PARTS_COMPARED).map(|&(part, _)| part).collect();
    let errors =
        path_errors(from, nearest, to, |sample| part_of(sample).filter(|part| largest.contains(part)), fragment);
    let [traced_error, bridged_error] = errors.unwrap_or_default();
    OneWay {
        has_cable: cable > 0.0,
        found: share(found, cable).min(1.0),
        // With no path long enough to compare, the two share as good as nothing.
        found_pairs: errors.map_or(0.0, |_| share(found_pairs, all_pairs).min(1.0)),
        connected: errors.map_or(1.0, |_| share(connected_pairs, found_pairs).min(1.0)),
        traced_error,
        bridged_error,
    }
}

/// The mean relative error of the paths between points that are spread along the cable and lie in the same part. It is
/// split into as much as the pairs on one fragment have, and the rest. `None` if there is no pair.
fn path_errors(
    from: &Paths,
    nearest: &[u32],
    to: &Paths,
    part_of: impl Fn(usize) -> Option<Part>,
    fragment: impl Fn(usize) -> u32,
) -> Option<[f64; 2]> {
    let shared = |sample: usize| if part_of(sample).is_some() { from.trace.lengths[sample].into() } else { 0.0 };
    let mut points: Vec<usize> = from.trace.forest.spread(shared, PATH_POINTS).into_iter().map(|(at, _)| at).collect();
    // A neuron smaller than the shortest path still has its longest ones judged.
    let deepest = points.iter().map(|&sample| f64::from(from.depths[sample])).fold(0.0, f64::max);
    let shortest = SHORTEST_PATH.min(deepest / 4.0);
    points.sort_by_key(|&sample| (part_of(sample), sample));

    // Of the pairs on one fragment, and of the others.
    let (mut errors, mut pairs) = ([0.0; 2], [0.0; 2]);
    for here in points.chunk_by(|&a, &b| part_of(a) == part_of(b)) {
        let there: Vec<usize> = here.iter().map(|&sample| nearest[sample] as usize).collect();
        let fragments: Vec<u32> = here.iter().map(|&sample| fragment(sample)).collect();
        let rows =
            |paths: &Paths, samples| DistanceRows::new(&paths.trace.forest, |at| paths.depths[at].into(), samples);
        let (own_rows, other_rows) = (rows(from, here), rows(to, &there));
        let (mut own, mut other) = (vec![0.0; here.len()], vec![0.0; here.len()]);
        for a in 0..here.len() {
            // `here` is in depth-first order, so its columns are its own indices.
            own_rows.fill(a, &mut own);
            other_rows.fill(a, &mut other);
            for (b, &length) in own[..a].iter().enumerate().filter(|&(_, &length)| length > shortest) {
                let error = smaller((length - other[other_rows.column(b)]).abs() / length, 1.0);
                // Sums with fixed places stay in registers.
                let across = f64::from(fragments[a] != fragments[b]);
                errors = [errors[0] + (1.0 - across) * error, errors[1] + across * error];
                pairs = [pairs[0] + (1.0 - across), pairs[1] + across];
            }
        }
    }
    let of_all = share(errors[0] + errors[1], pairs[0] + pairs[1]);
    let traced = share(errors[0], pairs[0]).min(of_all);
    (pairs != [0.0; 2]).then_some([traced, of_all - traced])
}
