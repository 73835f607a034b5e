//! Consistency along all of a tracing's cable: Equation 2 on augmented merge trees, which have labels between their
//! forks and tips too.
//!
//! The cable that a tracing and the 1-center both have is cut into short stretches. Each gets a label in both trees,
//! which counts by the stretch's length, so the equation's sums become integrals along that cable.

use super::consistency::{self, Weighting};
use crate::base::cancel::Cancellation;
use crate::cable::align::edges_between;
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;
use crate::tree::{Forest, LabelledTree, MergeTree, NONE, VertexId};

/// A stretch ends when it is this share of δ long. The weights change little within that.
const LONGEST_STRETCH: f64 = 1.0 / 3.0;
/// A fragment hangs from the soma by an edge of this many δ, across which no label sees another.
const OUT_OF_SIGHT: f64 = 100.0;

/// A tracing and the 1-center, with the same labels all along the cable that both have. Lengths are in tolerances.
pub(crate) struct AugmentedPair {
    pub member: LabelledTree,
    pub center: LabelledTree,
    weighting: Weighting,
    /// For each sample of the tracing, the label of its stretch, or `NONE` if it has no counterpart.
    labels: Vec<u32>,
}

impl AugmentedPair {
    /// `counterparts` has the 1-center's sample for each of the member's, or `NONE`.
    pub fn new(member: &Trace, center: &Trace, counterparts: &[u32], delta: f64, tuning: &Tuning) -> Self {
        let mut labels = vec![NONE; member.len()];
        let mut lengths: Vec<f64> = Vec::new();
        // An unbranched stretch is a range of samples: the first, and the last.
        let mut stretches: Vec<[usize; 2]> = Vec::new();
        for sample in (0..member.len()).filter(|&sample| counterparts[sample] != NONE) {
            let goes_on_from = |up: usize| {
                let [from, to] = [counterparts[up], counterparts[sample]];
                labels[up] != NONE
                    && !member.forest.is_landmark(up)
                    && lengths[labels[up] as usize] < LONGEST_STRETCH * delta
                    && edges_between(center.forest.parents(), from, to, tuning.strand_edges, drop).is_some()
            };
            if !member.forest.parent(sample).is_some_and(goes_on_from) {
                lengths.push(0.0);
                stretches.push([sample; 2]);
            }
            let label = stretches.len() - 1;
            labels[sample] = label as u32;
            stretches[label][1] = sample;
            lengths[label] += f64::from(member.lengths[sample]);
        }
        let middles = stretches.iter().map(|&[first, last]| first.midpoint(last));
        Self {
            member: labelled_at(member, middles.clone(), delta),
            center: labelled_at(center, middles.map(|sample| counterparts[sample] as usize), delta),
            weighting: Weighting::of_stretches(lengths, delta),
            labels,
        }
    }

    /// For each sample of the tracing, from 0 to 1; `None` if it has no counterpart.
    pub fn consistency(&self, cancellation: &Cancellation) -> Vec<Option<f32>> {
        let of_labels = consistency::against(&[&self.member], &self.center, &self.weighting, cancellation);
        self.labels.iter().map(|&label| of_labels[0].get(label as usize).map(|&value| value as f32)).collect()
    }
}

/// The merge tree of `trace`, cut down to the labels at `samples` and the forks between them.
fn labelled_at(trace: &Trace, samples: impl Iterator<Item = usize> + Clone, delta: f64) -> LabelledTree {
    let mut is_labelled = vec![false; trace.len()];
    for sample in samples.clone() {
        is_labelled[sample] = true;
    }
    let attached = trace.forest.subtree(0);
    let mut parents = Vec::new();
    let mut values = Vec::new();
    // For each sample, the last vertex on the way to it.
    let mut vertices = vec![NONE; trace.len()];
    for sample in 0..trace.len() {
        let of_root = if sample == 0 { NONE } else { 0 };
        vertices[sample] = trace.forest.parent(sample).map_or(of_root, |up| vertices[up]);
        if is_labelled[sample] || trace.forest.is_landmark(sample) {
            parents.push(vertices[sample]);
            vertices[sample] = values.len() as u32;
            let way_to_fragment = if attached.contains(&sample) { 0.0 } else { OUT_OF_SIGHT * delta };
            values.push(-f64::from(trace.depths[sample]) - way_to_fragment);
        }
    }
    let tree = MergeTree { forest: Forest::from_preorder(parents), values, positions: None };
    LabelledTree { tree, at: samples.map(|sample| VertexId(vertices[sample])).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cable::align::Reference;
    use crate::testing::{neuron, trace};

    /// A trunk along x, with a branch from x = 20 that runs up and then along it.
    const CENTER: &str =
        "1 1 0 0 0 1 -1\n2 3 20 0 0 1 1\n3 3 80 0 0 1 2\n4 3 120 0 0 1 3\n5 3 20 9 0 1 2\n6 3 80 9 0 1 5\n";
    const DELTA: f64 = 8.0;

    /// Each sample's place and consistency; and the same from Equation 2 with a label on every sample.
    fn fast_and_naive(member: &str) -> Vec<([f32; 2], Option<f32>, f64)> {
        let [member, center] = [member, CENTER].map(|swc| trace(&neuron(swc)));
        let tuning = Tuning::default();
        let partners = Reference::new(&center.points, center.forest.parents(), &tuning).partners(&member);
        let fast =
            AugmentedPair::new(&member, &center, &partners, DELTA, &tuning).consistency(&Cancellation::default());
        let weight =
            |way: Option<f32>| way.map_or(0.0, |way| f64::from(way) * (-(f64::from(way) / DELTA).powi(2)).exp());
        let naive = |sample: usize| {
            let [mut product, mut in_member, mut in_center] = [0.0; 3];
            for other in (0..member.len()).filter(|&other| partners[other] != NONE && partners[sample] != NONE) {
                let a = weight(member.distance(sample, other));
                let b = weight(center.distance(partners[sample] as usize, partners[other] as usize));
                let length = f64::from(member.lengths[other]);
                product += length * a * b;
                in_member += length * a * a;
                in_center += length * b * b;
            }
            product / (in_member * in_center).sqrt()
        };
        (0..member.len()).map(|sample| (member.points[sample].xy().into(), fast[sample], naive(sample))).collect()
    }

    #[test]
    fn it_is_low_at_a_false_and_a_lost_junction_as_with_a_label_on_every_sample() {
        let hung_by_other_end =
            CENTER.replace("5 3 20 9 0 1 2\n6 3 80 9 0 1 5", "5 3 80 9 0 1 3\n6 3 20 9 0 1 5\n7 3 20 2 0 1 6");
        let found = fast_and_naive(&hung_by_other_end);
        let near = |x: f32, y: f32| {
            found.iter().min_by_key(|(at, ..)| (100.0 * (at[0] - x).hypot(at[1] - y)) as u32).unwrap().1
        };
        assert!(near(20.0, 0.0).unwrap() < 0.9, "where the branch should start");
        assert!(near(20.0, 3.0).unwrap() < 0.8, "on the branch, which ends there");
        assert_eq!(near(80.0, 4.5), None, "on the false link");
        assert!(near(50.0, 0.0).unwrap() > 0.999 && near(50.0, 9.0).unwrap() > 0.999, "far from both");
        for (at, fast, naive) in found {
            assert!(fast.is_none_or(|fast| (f64::from(fast) - naive).abs() < 0.1), "at {at:?}: {fast:?}, not {naive}");
        }
    }

    #[test]
    fn a_break_shows_at_the_gap_and_not_along_the_fragment() {
        let broken = CENTER.replace("4 3 120 0 0 1 3", "4 3 120 0 0 1 7\n7 3 81 0 0 1 -1");
        for ([x, y], fast, _) in fast_and_naive(&broken).into_iter().filter(|([_, y], ..)| *y == 0.0) {
            // At the gap, half of the neighbours are out of sight: the cosine is √(1/2).
            if (x - 80.5).abs() < 1.0 {
                assert!((fast.unwrap() - 0.707).abs() < 0.06, "at {x}, {y}: {fast:?}");
            } else if (x - 80.5).abs() > 20.0 {
                assert!(fast.unwrap() > 0.999, "at {x}, {y}: {fast:?}");
            }
        }
    }
}
