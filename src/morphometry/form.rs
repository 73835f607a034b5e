//! How a neuron fills space, and how its branches bend and part.

use std::f64::consts::PI;

use arborage_swc::NodeType;

use super::branches::Branch;
use crate::base::statistics::{mean_if_any, share};
use crate::source::neuron::Neuron;

/// A surface and a volume need radii on this share of the cable. Thick cable is the likeliest to have them.
const LEAST_WITH_RADII: f64 = 0.9;

/// Each is `None` where the neuron has nothing to take it of.
pub(crate) struct Form {
    pub mean_branch_length: Option<f64>,
    pub mean_tortuosity: Option<f64>,
    pub mean_asymmetry: Option<f64>,
    pub mean_fork_angle: Option<f64>,
    pub surface_area: Option<f64>,
    pub volume: Option<f64>,
}

impl Form {
    /// `radius_scale` turns a radius into a length.
    pub fn of(neuron: &Neuron, branches: &[Branch], radius_scale: f64) -> Self {
        let traced = || branches.iter().filter(|branch| branch.length > 0.0);
        let pairs = bifurcations(branches);
        let (surface_area, volume) = cones(neuron, radius_scale).unzip();
        Self {
            mean_branch_length: mean_if_any(traced().map(|branch| branch.length)),
            mean_tortuosity: mean_if_any(traced().filter_map(|branch| branch.tortuosity(neuron))),
            mean_asymmetry: mean_if_any(pairs.iter().map(|&pair| asymmetry(pair))),
            mean_fork_angle: mean_if_any(pairs.iter().filter_map(|&pair| remote_angle(neuron, pair))),
            surface_area,
            volume,
        }
    }
}

/// The cable of some types, such as the axon's.
#[derive(Default)]
pub(crate) struct Part {
    pub cable_length: f64,
    pub tips: usize,
}

impl Part {
    /// An edge has the type of its end that lies farther from the soma.
    pub fn of(neuron: &Neuron, types: &[NodeType]) -> Self {
        let mut part = Self::default();
        for node in neuron.traced_edges().filter(|&node| types.contains(&neuron.nodes[node].kind)) {
            part.cable_length += neuron.step(node);
            part.tips += usize::from(neuron.forest.is_leaf(node));
        }
        part
    }
}

/// The two branches of each fork that has exactly two.
fn bifurcations(branches: &[Branch]) -> Vec<[&Branch; 2]> {
    let mut children = vec![(0, [0; 2]); branches.len()];
    for (place, branch) in branches.iter().enumerate() {
        if let Some((count, places)) = branch.parent.map(|up| &mut children[up]) {
            places[*count % 2] = place;
            *count += 1;
        }
    }
    let pairs = children.into_iter().filter(|&(count, _)| count == 2);
    pairs.map(|(_, places)| places.map(|place| &branches[place])).collect()
}

/// Van Pelt's partition asymmetry: |l − r| / (l + r − 2) of the tips on each side, and 0 for two twigs.
fn asymmetry([left, right]: [&Branch; 2]) -> f64 {
    share(left.tips.abs_diff(right.tips) as f64, (left.tips + right.tips - 2) as f64)
}

/// In degrees, between the straight lines to the two branches' ends.
fn remote_angle(neuron: &Neuron, pair: [&Branch; 2]) -> Option<f64> {
    let [left, right] = pair.map(|branch| neuron.nodes[branch.end].position - neuron.nodes[branch.start].position);
    (left.norm() > 0.0 && right.norm() > 0.0).then(|| left.angle(&right).to_degrees())
}

/// The area and volume of the cable, with each edge a truncated cone; `None` if too little of it has radii. The rest is
/// taken to be as thick as that which has.
fn cones(neuron: &Neuron, radius_scale: f64) -> Option<(f64, f64)> {
    let radius = |node: usize| f64::from(neuron.nodes[node].radius) * radius_scale;
    let mut area = 0.0;
    let mut volume = 0.0;
    let mut cable_with_radii = 0.0;
    for (node, up) in neuron.edges().filter(|&(node, _)| !neuron.nodes[node].bridged) {
        // A stem is not as wide as the cell's body.
        let leaves_soma = up == 0 && neuron.nodes[0].kind == NodeType::SOMA;
        let [low, high] = [node, if leaves_soma { node } else { up }].map(radius);
        let length = neuron.step(node);
        // The ring between two radii on one spot is no membrane.
        if low > 0.0 && high > 0.0 && length > 0.0 {
            area += PI * (low + high) * (length * length + (high - low).powi(2)).sqrt();
            volume += PI * length * (low * low + low * high + high * high) / 3.0;
            cable_with_radii += length;
        }
    }
    let covered = share(cable_with_radii, neuron.cable_length());
    (covered >= LEAST_WITH_RADII).then(|| (area / covered, volume / covered))
}
