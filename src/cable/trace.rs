//! A neuron sampled evenly along its cable, in tolerances from the soma. Voting and scoring both work on these.

use nalgebra::Point3;

use crate::geometry::{Grid, Point};
use crate::source::neuron::{Neuron, Site};
use crate::tree::{Forest, NONE};

/// The distance between samples, in tolerances.
pub(crate) const SPACING: f64 = 0.5;
/// The samples that a whole ensemble may have.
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

/// The most samples that one neuron gets. An edge to a stray point, or another unit, must not take all memory.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    /// What any neuron may have, however few its nodes.
    usual: usize,
    most: usize,
}

impl Budget {
    /// For a neuron by itself.
    pub const ALONE: Self = Self { usual: 200_000, most: ENSEMBLE_BUDGET };

    /// For each of `members`, whose usual cable is `length` tolerances long.
    pub fn shared(members: usize, length: f64) -> Self {
        let most = ENSEMBLE_BUDGET / members;
        Self { usual: Self::ALONE.usual.max((4.0 * length / SPACING).min(most as f64) as usize), most }
    }

    /// The finest tolerance at which `members` with this much cable each can be sampled, with room for longer ones.
    pub fn finest_tolerance(members: usize, cable: f64) -> f64 {
        1.25 * cable / SPACING / (ENSEMBLE_BUDGET / members) as f64
    }

    fn samples(&self, nodes: usize) -> usize {
        (8 * nodes + self.usual).min(self.most).max(nodes)
    }
}

#[derive(Clone)]
pub(crate) struct Trace {
    pub forest: Forest,
    pub points: Vec<Point3<f32>>,
    /// The traced cable between each sample and its parent.
    pub lengths: Vec<f32>,
    pub depths: Vec<f32>,
    pub sites: Vec<Site>,
    /// Whether each sample lies on traced cable, and not on a bridge or a lone node.
    pub is_cable: Vec<bool>,
    /// Whether the budget left some samples farther apart than [`SPACING`].
    pub is_coarse: bool,
}

impl Trace {
    /// Roots, forks, tips and the ends of bridges are always samples.
    pub fn new(neuron: &Neuron, frame: &Frame, budget: Budget) -> Self {
        let mut steps: Vec<f64> = (0..neuron.nodes.len()).map(|node| neuron.step(node) / frame.tolerance).collect();
        let is_coarse = shorten_to_fit(&mut steps, budget.samples(neuron.nodes.len()) as f64 * SPACING);
        let (parents, sites) = place_samples(neuron, &steps);

        let traced = neuron.forest.depths(|node, _| neuron.traced(node) / frame.tolerance);
        let traced_to = |site: Site| {
            let node = site.node as usize;
            let edge = traced[node] - traced[neuron.forest.parent(node).unwrap_or(node)];
            traced[node] - f64::from(site.back) * edge
        };
        let mut lengths = vec![0.0; sites.len()];
        let mut is_cable = vec![false; sites.len()];
        for (sample, &up) in parents.iter().enumerate() {
            if up != NONE && !neuron.nodes[sites[sample].node as usize].bridged {
                lengths[sample] = (traced_to(sites[sample]) - traced_to(sites[up as usize])).clamp(0.0, 1e30) as f32;
                is_cable[sample] = true;
                is_cable[up as usize] = true;
            }
        }
        Self {
            points: sites.iter().map(|&site| frame.enter(neuron.position(site))).collect(),
            depths: sites.iter().map(|&site| (neuron.depth_at(site) / frame.tolerance).min(1e30) as f32).collect(),
            forest: Forest::from_preorder(parents),
            lengths,
            sites,
            is_cable,
            is_coarse,
        }
    }

    /// The sample at `site`, or else the next one away from the root.
    pub fn sample_at(&self, site: Site) -> usize {
        self.sites.partition_point(|other| other.order(&site).is_lt())
    }

    /// For finding the samples that lie on cable.
    pub fn cable_grid(&self) -> Grid {
        Grid::within(1.0, &self.points, |sample| self.is_cable[sample])
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// For each sample, the first one of its fragment: the cable that was connected before any gap was closed.
    pub fn fragments(&self) -> Vec<u32> {
        let mut fragments: Vec<u32> = (0..self.len() as u32).collect();
        for (sample, up) in self.forest.edges() {
            let is_bridge = self.lengths[sample] == 0.0 && self.depths[sample] > self.depths[up];
            if !is_bridge {
                fragments[sample] = fragments[up];
            }
        }
        fragments
    }

    /// Tells `visit` of each sample whose path length from `start` is at most `reach`, itself included. In a knot of
    /// very many branches it stops early, so that asking about each of them does not take quadratic time.
    pub fn each_within(&self, start: usize, reach: f32, mut visit: impl FnMut(usize)) {
        const MOST_STEPS: usize = 512;
        // Sums of equal steps must not fall on either side of the reach by rounding.
        let reach = reach * 1.001;
        let mut seen = start..start;
        let mut steps = 0;
        for top in self.forest.lineage(start) {
            let rise = self.depths[start] - self.depths[top];
            if rise > reach || steps == MOST_STEPS {
                break;
            }
            let below = self.forest.subtree(top);
            let mut sample = top;
            while sample < below.end && steps < MOST_STEPS {
                steps += 1;
                if seen.contains(&sample) || rise + (self.depths[sample] - self.depths[top]) > reach {
                    sample = self.forest.subtree(sample).end;
                } else {
                    visit(sample);
                    sample += 1;
                }
            }
            seen = below;
        }
    }

    /// The path length between two samples; `None` if they lie on separate pieces.
    pub fn distance(&self, a: usize, b: usize) -> Option<f32> {
        self.forest.ancestor(a, b).map(|top| (self.depths[a] - self.depths[top]) + (self.depths[b] - self.depths[top]))
    }
}

/// Caps the longest steps until all together are within `total`, and says whether it had to.
fn shorten_to_fit(steps: &mut [f64], total: f64) -> bool {
    if steps.iter().sum::<f64>() <= total {
        return false;
    }
    let mut longest = 1024.0;
    while steps.iter().map(|step| step.min(longest)).sum::<f64>() > total {
        longest /= 2.0;
    }
    for step in steps {
        *step = step.min(longest);
    }
    true
}

/// Each sample's parent and site. `steps` has the length that the edge above each node counts for.
fn place_samples(neuron: &Neuron, steps: &[f64]) -> (Vec<u32>, Vec<Site>) {
    // In depth-first order an unbranched stretch is a range of nodes.
    let ends_stretch = |node: &usize| {
        neuron.forest.is_landmark(*node) || neuron.nodes[*node].bridged != neuron.nodes[node + 1].bridged
    };
    let (mut parents, mut sites) = (Vec::new(), Vec::new());
    let mut sample_of = vec![NONE; steps.len()];
    let mut first = 0;
    for last in (0..steps.len()).filter(ends_stretch) {
        let start = sites.len() as u32;
        let length: f64 = steps[first..=last].iter().sum();
        let pieces = (length / SPACING + 0.4999) as usize;
        let (mut node, mut reached) = (first, steps[first]);
        for piece in 1..pieces {
            let target = length * piece as f64 / pieces as f64;
            while reached < target && node < last {
                node += 1;
                reached += steps[node];
            }
            sites.push(Site { node: node as u32, back: ((reached - target) / steps[node]).clamp(0.0, 1.0) as f32 });
        }
        sample_of[last] = sites.len() as u32;
        sites.push(Site::at(last));
        parents.push(neuron.forest.parent(first).map_or(NONE, |up| sample_of[up]));
        parents.extend(start..sample_of[last]);
        first = last + 1;
    }
    (parents, sites)
}

#[cfg(test)]
mod tests {
    use crate::testing::{neuron, trace};

    #[test]
    fn the_samples_within_reach_are_those_that_distance_says() {
        let tree = "1 1 0 0 0 1 -1\n2 3 9 0 0 1 1\n3 3 9 7 0 1 2\n4 3 15 0 0 1 2\n5 3 0 8 0 1 1\n6 3 4 9 0 1 3\n";
        let trace = trace(&neuron(&format!("{tree}7 3 9 -1 0 1 -1\n8 3 9 -9 0 1 7\n")));
        for start in 0..trace.len() {
            let mut found = Vec::new();
            trace.each_within(start, 3.2, |sample| found.push(sample));
            found.sort_unstable();
            let is_near = |&sample: &usize| trace.distance(start, sample).is_some_and(|way| way <= 3.2 * 1.001);
            assert_eq!(found, Vec::from_iter((0..trace.len()).filter(is_near)), "from {start}");
        }
    }
}
