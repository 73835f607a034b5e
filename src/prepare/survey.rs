//! What one tracing says of itself: how large it is, and where its cable lies.
//!
//! Its figures come from the cable and not from the nodes, so the same cable gives the same ones however it is divided.

use crate::base::statistics::{ascending, median};
use crate::geometry::{Point, SegmentIndex};
use crate::options::tuning::Tuning;
use crate::source::neuron::{Neuron, Site};

/// The points of cable that stand for a tracing.
const PROBES: usize = 64;
/// The nodes at which a stray point or a grid is looked for.
const NODES_SAMPLED: usize = 400;
/// It takes this many steps along an axis to show a grid.
const GRID_EVIDENCE: usize = 12;
/// An edge leads to a stray point if it is longer than the cell, and than this many usual edges.
const STRAY_EDGE: f64 = 100.0;

pub(crate) struct Survey<'a> {
    pub neuron: &'a Neuron,
    pub index: SegmentIndex,
    /// Evenly spread along the cable; none if it has none.
    pub probes: Vec<Point>,
    /// Its cable, without the edges to stray points, which would outweigh all.
    pub cable: f64,
    /// About the diameter of the cell.
    pub size: f64,
    /// Whether its nodes lie on whole pixels.
    pub is_on_grid: bool,
    /// The tolerance that suits this tracing by itself: finer for a smaller cell, and for one with shorter branches.
    pub tolerance: f64,
}

impl<'a> Survey<'a> {
    pub fn new(neuron: &'a Neuron, tuning: &Tuning) -> Self {
        let sampled = || (0..neuron.nodes.len()).step_by(neuron.nodes.len().div_ceil(NODES_SAMPLED));
        let usual_edge = median(sampled().map(|node| neuron.traced(node)).filter(|&length| length > 0.0));
        let of_nodes = diameter(&Vec::from_iter(sampled().map(|node| neuron.nodes[node].position)));
        let longest = if usual_edge > 0.0 { of_nodes.max(STRAY_EDGE * usual_edge) } else { f64::INFINITY };
        let lengths = (0..neuron.nodes.len()).map(|node| neuron.traced(node));
        let lengths: Vec<f64> = lengths.map(|length| if length > longest { 0.0 } else { length }).collect();
        let probe = |(node, along): (usize, f64)| neuron.position(Site { node: node as u32, back: 1.0 - along as f32 });
        let probes: Vec<Point> = neuron.forest.spread(|node| lengths[node], PROBES).into_iter().map(probe).collect();
        let cable: f64 = lengths.iter().sum();
        let size = if cable > 0.0 { diameter(&probes) } else { of_nodes }.max(1e-30);
        let tolerance = tuning.shape_share * (size * cable / neuron.tips().max(1) as f64).sqrt();
        Self {
            neuron,
            index: neuron.cable_index(),
            probes,
            cable,
            size,
            is_on_grid: (0..3).any(|axis| has_grid(neuron, sampled(), axis)),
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

/// Twice the distance from the middle that holds nearly all of `points`.
fn diameter(points: &[Point]) -> f64 {
    let middle = Point::from([0, 1, 2].map(|axis| median(points.iter().map(|point| point[axis]))));
    let distances = ascending(points.iter().map(|point| (point - middle).norm()));
    2.0 * distances[(distances.len() - 1) * 19 / 20]
}

/// Whether nearly all edges are whole multiples of one step along `axis`.
fn has_grid(neuron: &Neuron, nodes: impl Iterator<Item = usize>, axis: usize) -> bool {
    let along = |node: usize| (neuron.segment(node).to[axis] - neuron.segment(node).from[axis]).abs();
    let steps = ascending(nodes.map(along).filter(|&step| step > 0.0));
    if steps.len() < GRID_EVIDENCE {
        return false;
    }
    // Not the very smallest: a soma or an added node may lie between voxels.
    let unit = steps[steps.len() / 20];
    let whole = steps.iter().filter(|&step| (step / unit - (step / unit).round()).abs() < 0.02).count();
    10 * whole >= 9 * steps.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, neuron};

    #[test]
    fn the_tolerance_comes_from_the_shape_and_not_from_the_nodes_or_the_axes() {
        let plain = "1 1 0 0 0 1 -1\n2 3 60 0 0 1 1\n3 3 90 40 0 1 2\n4 3 60 -20 0 1 2\n";
        let divided_and_turned =
            "1 1 0 0 0 1 -1\n5 3 0 0 -7 1 1\n2 3 0 0 -60 1 5\n6 3 0 -4 -63 1 2\n3 3 0 -40 -90 1 6\n4 3 0 20 -60 1 2\n";
        let tolerance = |text: &str| Survey::new(&neuron(text), &Tuning::default()).tolerance;
        assert!((tolerance(plain) / tolerance(divided_and_turned) - 1.0).abs() < 1e-6);
        // A line is about as large as it is long, and has one tip.
        assert!((tolerance("1 1 0 0 0 1 -1\n2 3 100 0 0 1 1\n") - 3.0).abs() < 0.15);
    }

    #[test]
    fn a_grid_is_found() {
        let stairs = |round: fn(f64) -> f64| {
            (0..200).map(move |x| [round(f64::from(x).powf(1.1)), 3.0 * round(f64::from(x).sqrt() * 2.0)])
        };
        let is_on_grid = |round| Survey::new(&line(&stairs(round).collect::<Vec<_>>()), &Tuning::default()).is_on_grid;
        assert!(is_on_grid(f64::round) && !is_on_grid(|y| y));
    }
}
