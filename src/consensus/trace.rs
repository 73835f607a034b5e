//! A neuron sampled evenly along its cable, in tolerances from the soma. Voting and scoring both work on these.

use nalgebra::Point3;

use crate::geometry::Point;
use crate::source::neuron::{Neuron, Site};
use crate::tree::{Forest, NONE};

/// The distance between samples, in tolerances.
pub(crate) const SPACING: f64 = 0.5;
/// Samples in a whole ensemble, beyond which long edges get fewer than their share.
const ENSEMBLE_BUDGET: usize = 12_000_000;

/// The frame in which the tolerance is 1 and the soma is the origin.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub soma: Point,
    pub tolerance: f64,
}

impl Frame {
    /// Rounding to a lattice here is what makes a change of unit leave every later decision as it was.
    pub fn enter(&self, point: Point) -> Point3<f32> {
        const LATTICE: f64 = 1024.0;
        let snap =
            |coordinate: f64| ((coordinate * LATTICE + 0.5f64.copysign(coordinate)).clamp(-1e15, 1e15) as i64) as f32;
        ((point - self.soma) / self.tolerance).map(|coordinate| snap(coordinate) / LATTICE as f32).into()
    }

    pub fn leave(&self, point: Point3<f32>) -> Point {
        self.soma + point.coords.cast::<f64>() * self.tolerance
    }
}

pub(crate) struct Trace {
    pub forest: Forest,
    pub points: Vec<Point3<f32>>,
    /// The traced cable between each sample and its parent.
    pub lengths: Vec<f32>,
    pub depths: Vec<f32>,
    pub sites: Vec<Site>,
}

impl Trace {
    /// Roots, forks and tips are always samples. `members` is the size of the ensemble, which shares one budget.
    pub fn new(neuron: &Neuron, frame: &Frame, members: usize) -> Self {
        let count = neuron.nodes.len();
        let mut steps: Vec<f64> = (0..count).map(|node| neuron.step(node) / frame.tolerance).collect();
        // An edge to a stray point, or a member in another unit, must not take all memory.
        let budget = (8 * count + 200_000).min(ENSEMBLE_BUDGET / members).max(count) as f64 * SPACING;
        let mut longest = 1024.0;
        while steps.iter().map(|step| step.min(longest)).sum::<f64>() > budget {
            longest /= 2.0;
        }
        steps.iter_mut().for_each(|step| *step = step.min(longest));

        let mut traced = neuron.forest.depths(|node, _| neuron.traced(node));
        traced.iter_mut().for_each(|cable| *cable /= frame.tolerance);
        let traced_at = |site: Site| {
            let node = site.node as usize;
            traced[node] - f64::from(site.back) * (traced[node] - traced[neuron.forest.parent(node).unwrap_or(node)])
        };

        let (mut parents, mut sites) = (Vec::new(), Vec::new());
        let mut sample_of = vec![NONE; count];
        let mut first = 0;
        // In depth-first order an unbranched stretch is a range of nodes that ends in a landmark.
        for last in (0..count).filter(|&node| neuron.forest.is_landmark(node)) {
            let mut above = neuron.forest.parent(first).map_or(NONE, |up| sample_of[up]);
            let mut push = |site| {
                parents.push(std::mem::replace(&mut above, sites.len() as u32));
                sites.push(site);
            };
            let length: f64 = steps[first..=last].iter().sum();
            let pieces = (length / SPACING + 0.4999) as usize;
            let (mut node, mut reached) = (first, steps[first]);
            for target in (1..pieces).map(|piece| length * piece as f64 / pieces as f64) {
                while reached < target && node < last {
                    node += 1;
                    reached += steps[node];
                }
                push(Site { node: node as u32, back: ((reached - target) / steps[node]).clamp(0.0, 1.0) as f32 });
            }
            push(Site::at(last));
            sample_of[last] = above;
            first = last + 1;
        }
        let length = |(&site, &up): (&Site, &u32)| {
            sites.get(up as usize).map_or(0.0, |&above| traced_at(site) - traced_at(above))
        };
        Self {
            points: sites.iter().map(|&site| frame.enter(neuron.position(site))).collect(),
            lengths: sites.iter().zip(&parents).map(|pair| length(pair).clamp(0.0, 1e30) as f32).collect(),
            depths: sites.iter().map(|&site| (neuron.depth_at(site) / frame.tolerance).min(1e30) as f32).collect(),
            forest: Forest::from_preorder(parents),
            sites,
        }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// The path length between two samples; `None` if they lie on separate pieces.
    pub fn distance(&self, a: usize, b: usize) -> Option<f32> {
        self.forest.ancestor(a, b).map(|top| (self.depths[a] - self.depths[top]) + (self.depths[b] - self.depths[top]))
    }
}
