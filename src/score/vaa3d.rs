//! Vaa3D's spatial distances between two tracings: ESA, DSA and PDS.

use crate::base::statistics::share;
use crate::geometry::{Segment, SegmentIndex};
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
    let dsa = crate::base::statistics::mean(with_far_samples.map(|sums| sums.far_distance / sums.far_samples));
    [esa, dsa, pds]
}

/// How one edge is sampled: in so many steps, with this weight for each sample, both ends included.
#[derive(Clone, Copy, Default)]
struct Sampling {
    steps: u64,
    weight: f64,
}

fn one_way(from: &Neuron, to: &SegmentIndex) -> Sums {
    let thinning = (from.cable_length() / SAMPLES).max(1.0);
    let mut edges = vec![Sampling::default(); from.nodes.len()];
    // A node is a sample of every edge that it ends, but is measured once. With no cable, the root is the one sample.
    let mut at_nodes = vec![0.0; from.nodes.len()];
    at_nodes[0] = f64::from(from.traced_edges().next().is_none());
    for (node, up) in from.forest.edges().filter(|&(node, _)| !from.nodes[node].bridged) {
        let Segment { from: start, to: end } = from.segment(node);
        let wanted = (end - start).norm().round();
        let steps = (wanted / thinning).ceil();
        let weight = (wanted + 1.0) / (steps + 1.0);
        edges[node] = Sampling { steps: steps as u64, weight };
        at_nodes[node] += weight;
        at_nodes[up] += if steps > 0.0 { weight } else { 0.0 };
    }
    let samples = |node: usize| {
        let (Segment { from: start, to: end }, Sampling { steps, weight }) = (from.segment(node), edges[node]);
        let inner = (1..steps).rev().map(move |step| (start.lerp(&end, step as f64 / steps as f64), weight));
        inner.chain([(start, at_nodes[node])])
    };
    let mut sums = Sums::default();
    to.distances((0..from.nodes.len()).flat_map(samples), |distance, weight| sums.add(distance, weight));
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
