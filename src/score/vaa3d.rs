//! Vaa3D's spatial distances between two tracings: ESA, DSA and PDS.

use crate::geometry::{Segment, SegmentIndex, share};
use crate::source::neuron::Neuron;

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

/// ESA, DSA and PDS. Each neuron comes with the index of its own segments.
pub(super) fn distances(a: (&Neuron, &SegmentIndex), b: (&Neuron, &SegmentIndex)) -> [f64; 3] {
    let both = [one_way(a.0, b.1), one_way(b.0, a.1)];
    let mean = |figure: fn(&Sums) -> f64| figure(&both[0]).midpoint(figure(&both[1]));
    let far = both.iter().filter(|sums| sums.far_samples > 0.0).map(|sums| sums.far_distance / sums.far_samples);
    [
        mean(|sums| share(sums.distance, sums.samples)),
        crate::geometry::mean(far),
        mean(|sums| share(sums.far_samples, sums.samples)),
    ]
}

fn one_way(from: &Neuron, to: &SegmentIndex) -> Sums {
    let thinning = (from.cable_length() / SAMPLES).max(1.0);
    let has_no_edge = from.traced_edges().next().is_none();
    let mut sums = Sums::default();
    let mut hint = None;
    let mut measure = |point| {
        hint = to.nearest(&point, hint);
        hint.map_or(0.0, |found| found.squared.sqrt())
    };
    // A node is a sample of every edge that it ends, but is measured once.
    let mut at_nodes = Vec::with_capacity(from.nodes.len());
    for (node, Segment { from: start, to: end }) in (0..from.nodes.len()).map(|node| (node, from.segment(node))) {
        let up = from.forest.parent(node).filter(|_| !from.nodes[node].bridged);
        let steps = (end - start).norm().round();
        let taken = (steps / thinning).ceil();
        let mut count = |distance: f64, weight: f64| {
            let far = f64::from(distance >= FAR - 1e-9) * weight;
            sums.samples += weight;
            sums.distance += weight * distance;
            sums.far_samples += far;
            sums.far_distance += far * distance;
        };
        let weight = (steps + 1.0) / (taken + 1.0);
        if let Some(up) = up.filter(|_| taken > 0.0) {
            count(at_nodes[up], weight);
            (1..taken as u64).rev().for_each(|step| count(measure(start.lerp(&end, step as f64 / taken)), weight));
        }
        at_nodes.push(measure(start));
        if up.is_some() || (node == 0 && has_no_edge) {
            count(at_nodes[node], weight);
        }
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
