//! What one tracing says of itself: how large it is, how finely it is drawn, and where its cable lies.

use crate::base::statistics::{ascending, median, spread};
use crate::geometry::{Point, SegmentIndex};
use crate::options::tuning::Tuning;
use crate::source::neuron::{Neuron, Site};

/// The points of cable that stand for a tracing.
const PROBES: usize = 64;
/// The nodes from which its size and spacing are taken.
const NODES_SAMPLED: usize = 400;
/// It takes this many steps along an axis to show a grid.
const GRID_EVIDENCE: usize = 12;

pub(crate) struct Survey<'a> {
    pub neuron: &'a Neuron,
    pub index: SegmentIndex,
    /// Evenly spread along the cable; none if it has none.
    pub probes: Vec<Point>,
    /// Its cable, in which no edge counts for more than the cell's size: one to a stray point would outweigh all.
    pub cable: f64,
    /// About the diameter of the cell.
    pub size: f64,
    /// The usual length of an edge.
    pub spacing: f64,
    /// The diagonal of a voxel, if the nodes lie on a grid; else 0.
    pub voxel: f64,
    /// The tolerance that suits this tracing by itself.
    pub tolerance: f64,
}

impl<'a> Survey<'a> {
    pub fn new(neuron: &'a Neuron, tuning: &Tuning) -> Self {
        let sampled = || (0..neuron.nodes.len()).step_by(neuron.nodes.len().div_ceil(NODES_SAMPLED));
        let size = size(neuron, sampled()).max(1e-30);
        let lengths: Vec<f64> = (0..neuron.nodes.len()).map(|node| neuron.traced(node).min(size)).collect();
        let probe = |(node, back): (usize, f64)| neuron.position(Site { node: node as u32, back: back as f32 });
        let grid_steps = [0, 1, 2].map(|axis| grid_step(neuron, sampled(), axis));
        let cable = lengths.iter().sum();
        let spacing = median(sampled().map(|node| neuron.traced(node)).filter(|&length| length > 0.0));
        let largest = tuning.largest_own_share * size;
        let voxel = nalgebra::Vector3::from(grid_steps).norm().min(largest);
        let tolerance = (tuning.spacings * spacing).max(voxel).max(tuning.smallest_share * size).min(largest);
        Self {
            neuron,
            index: neuron.cable_index(),
            probes: spread(lengths.iter().copied(), PROBES).into_iter().map(probe).collect(),
            cable,
            size,
            spacing,
            voxel,
            tolerance: if cable > 0.0 { tolerance } else { 1.0 },
        }
    }

    /// How far each of `points` lies from the cable. Neighbours should follow each other.
    pub fn distances(&self, points: impl Iterator<Item = Point>) -> Vec<f64> {
        let mut hint = None;
        let distance = |point: Point| {
            hint = self.index.nearest(&point, hint);
            hint.map_or(f64::MAX, |found| found.squared.sqrt())
        };
        points.map(distance).collect()
    }
}

/// Twice the distance from the middle that holds most nodes; a stray point does not count.
fn size(neuron: &Neuron, nodes: impl Iterator<Item = usize>) -> f64 {
    let points: Vec<Point> = nodes.map(|node| neuron.nodes[node].position).collect();
    let middle = Point::from([0, 1, 2].map(|axis| median(points.iter().map(|point| point[axis]))));
    let distances = ascending(points.iter().map(|point| (point - middle).norm()));
    let most = distances[(distances.len() - 1) * 19 / 20];
    if most > 0.0 { 2.0 * most } else { neuron.bounds().diagonal() }
}

/// The step of which nearly all edges are whole multiples along `axis`, or 0.
fn grid_step(neuron: &Neuron, nodes: impl Iterator<Item = usize>, axis: usize) -> f64 {
    let along = |node: usize| (neuron.segment(node).to[axis] - neuron.segment(node).from[axis]).abs();
    let steps = ascending(nodes.map(along).filter(|&step| step > 0.0));
    if steps.len() < GRID_EVIDENCE {
        return 0.0;
    }
    // Not the very smallest: a soma or an added node may lie between voxels.
    let unit = steps[steps.len() / 20];
    let whole = steps.iter().filter(|&step| (step / unit - (step / unit).round()).abs() < 0.02).count();
    if 10 * whole >= 9 * steps.len() { unit } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::line;

    #[test]
    fn a_grid_is_found_with_its_step_along_each_axis() {
        let stairs =
            |round: fn(f64) -> f64| (0..200).map(move |x| [f64::from(x), 3.0 * round(f64::from(x).sqrt() * 2.0)]);
        let [on_grid, smooth] = [f64::round, |y| y].map(|round| line(&stairs(round).collect::<Vec<_>>()));
        assert_eq!(
            (Survey::new(&on_grid, &Tuning::default()).tolerance, Survey::new(&smooth, &Tuning::default()).voxel),
            (10f64.sqrt(), 1.0)
        );
    }
}
