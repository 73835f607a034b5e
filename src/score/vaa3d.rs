//! Vaa3D's spatial distances between two tracings: ESA, DSA and PDS.

use crate::geometry::{Segment, SegmentIndex};
use crate::source::neuron::Neuron;
use crate::statistics::share;

/// A sample this far away, in the files' units, lies on different structure.
const FAR: f64 = 2.0;
/// The definition asks for a sample every unit. Past this many in all, as in nanometres, each stands for several.
const SAMPLES: f64 = 2e6;

#[derive(Default)]
struct Sums {
    samples: f64,
    distance: f64,
    far_samples: f64,
    far_distance: f64,
}

impl Sums {
    /// A sample at `distance` that stands for `weight` of them.
    fn add(&mut self, distance: f64, weight: f64) {
        self.samples += weight;
        self.distance += weight * distance;
        if distance >= FAR - 1e-9 {
            self.far_samples += weight;
            self.far_distance += weight * distance;
        }
    }
}

/// ESA, DSA and PDS. Each neuron comes with its [`Neuron::cable_index`].
pub(super) fn distances(a: (&Neuron, &SegmentIndex), b: (&Neuron, &SegmentIndex)) -> [f64; 3] {
    let (there, back) = (one_way(a.0, b.1), one_way(b.0, a.1));
    let esa = share(there.distance, there.samples).midpoint(share(back.distance, back.samples));
    let pds = share(there.far_samples, there.samples).midpoint(share(back.far_samples, back.samples));
    let with_far_samples = [there, back].into_iter().filter(|sums| sums.far_samples > 0.0);
    let dsa = crate::statistics::mean(with_far_samples.map(|sums| sums.far_distance / sums.far_samples));
    [esa, dsa, pds]
}

fn one_way(from: &Neuron, to: &SegmentIndex) -> Sums {
    let thinning = (from.cable_length() / SAMPLES).max(1.0);
    let mut sums = Sums::default();
    let mut hint = None;
    let mut measure = |point| {
        hint = to.nearest(&point, hint);
        hint.map_or(0.0, |found| found.squared.sqrt())
    };
    if from.traced_edges().next().is_none() {
        sums.add(measure(from.nodes[0].position), 1.0);
        return sums;
    }
    // A node is a sample of every edge that it ends, but is measured once.
    let mut at_nodes = Vec::with_capacity(from.nodes.len());
    for node in 0..from.nodes.len() {
        let Segment { from: start, to: end } = from.segment(node);
        let Some(up) = from.forest.parent(node).filter(|_| !from.nodes[node].bridged) else {
            at_nodes.push(measure(start));
            continue;
        };
        let steps = (end - start).norm().round();
        let taken = (steps / thinning).ceil();
        let weight = (steps + 1.0) / (taken + 1.0);
        if taken > 0.0 {
            sums.add(at_nodes[up], weight);
        }
        for step in (1..taken as u64).rev() {
            sums.add(measure(start.lerp(&end, step as f64 / taken)), weight);
        }
        at_nodes.push(measure(start));
        sums.add(at_nodes[node], weight);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::line;

    #[test]
    fn the_worked_examples() {
        let gold = line(&[[0.0, 0.0], [10.0, 0.0], [20.0, 0.0]]);
        for (test, expected) in [
            (line(&[[0.0, 1.0], [10.0, 1.0], [20.0, 1.0]]), [1.0, 0.0, 0.0]),
            (line(&[[0.0, 2.0], [10.0, 2.0], [20.0, 2.0]]), [2.0, 2.0, 1.0]),
            (line(&[[0.0, 0.0], [10.0, 0.0]]), [1.25, 6.0, 9.0 / 44.0]),
        ] {
            let [test_index, gold_index] = [&test, &gold].map(|neuron| neuron.cable_index());
            let found = distances((&test, &test_index), (&gold, &gold_index));
            assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12), "{found:?}");
        }
    }
}
