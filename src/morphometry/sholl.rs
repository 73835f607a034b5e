//! Sholl's analysis: how often the cable crosses each of a set of spheres.

use crate::base::limits::MAX_SPHERES;
use crate::geometry::Point;
use crate::source::neuron::Neuron;

/// Unless the user gives a step, about this many spheres reach as far as the neuron.
pub(crate) const USUAL_SPHERES: f64 = 20.0;
/// A node that lies on a sphere must do so in any unit, so the spheres are taken this much smaller.
const ROUNDING: f64 = 1e-9;

/// The straight distance from `center` to the farthest cable.
pub(crate) fn reach(neuron: &Neuron, center: Point) -> f64 {
    neuron.cable_points().map(|point| (point - center).norm_squared()).fold(0.0, f64::max).sqrt()
}

/// The largest of 1, 2 and 5 times a power of ten that gives `reach` at least the usual number of spheres.
pub(crate) fn round_step(reach: f64) -> f64 {
    if reach > 0.0 { crate::base::numbers::round_below(reach / USUAL_SPHERES) } else { 1.0 }
}

/// At the radii `step`, 2 `step` and so on, as far as the cable reaches or the limit allows.
///
/// An edge that dips into a sphere and out again crosses it twice, so the spacing of the nodes changes nothing.
pub(crate) fn crossings(neuron: &Neuron, center: Point, step: f64) -> Vec<usize> {
    let spheres_within = |squared: f64| ((squared.sqrt() / step * (1.0 + ROUNDING)) as usize).min(MAX_SPHERES);
    let within =
        Vec::from_iter(neuron.nodes.iter().map(|node| spheres_within((node.position - center).norm_squared())));
    // From one sphere to the next, by how much the crossings change.
    let mut changes = vec![0isize; 1];
    for (node, up) in neuron.edges().filter(|&(node, _)| !neuron.nodes[node].bridged) {
        let nearest = spheres_within(neuron.segment(node).distance_squared(&center)).min(within[node]).min(within[up]);
        changes.resize(changes.len().max(within[node].max(within[up]) + 1), 0);
        changes[nearest] += 2;
        changes[within[node]] -= 1;
        changes[within[up]] -= 1;
    }
    changes.pop();
    let running = changes.into_iter().scan(0, |sum, change| {
        *sum += change;
        Some(*sum as usize)
    });
    running.collect()
}
