//! A tracing against a gold standard, in the measures that the field quotes.

use nalgebra::Point3;

use super::agreement::{Agreement, Match};
use super::diagnosis::Overlay;
use super::vaa3d;
use crate::base::statistics::share;
use crate::cable::indexed::Indexed;
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::geometry::Grid;
use crate::source::neuron::Neuron;

/// Two tips, or two forks, within this many tolerances can be the same. Where a branch ends is less sure than its line.
const LANDMARK_REACH: f32 = 2.0;
/// Bounds the work where many landmarks lie on one spot.
const MOST_RIVALS: usize = 64;

/// A tracing against the gold standard.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct GoldScores {
    /// Cable precision and recall, and path agreement.
    pub agreement: Agreement,
    /// The share of the tracing's tips that are paired with a gold tip.
    pub tip_precision: f64,
    /// The share of the gold tips that are paired.
    pub tip_recall: f64,
    /// The share of the tracing's forks that are paired with a gold fork.
    pub fork_precision: f64,
    /// The share of the gold forks that are paired.
    pub fork_recall: f64,
    /// Vaa3D's entire-structure average: the mean distance between the two.
    pub esa: f64,
    /// Vaa3D's different-structure average: the mean of the distances of 2 units or more.
    pub dsa: f64,
    /// Vaa3D's percent of different structure, as a share: how many of the distances are 2 units or more.
    pub pds: f64,
}

/// The gold standard, made ready to be measured against.
pub(crate) struct Standard<'a> {
    gold: Indexed<'a>,
    frame: Frame,
    paths: Paths<'a>,
    grid: Grid,
    landmarks: Landmarks,
}

/// In units of `LANDMARK_REACH`.
#[derive(Default)]
struct Landmarks {
    tips: Vec<Point3<f32>>,
    forks: Vec<Point3<f32>>,
}

fn landmarks(trace: &Trace) -> Landmarks {
    let mut landmarks = Landmarks::default();
    for (sample, _) in trace.forest.edges() {
        if trace.forest.is_landmark(sample) && trace.is_cable[sample] {
            let list = if trace.forest.is_leaf(sample) { &mut landmarks.tips } else { &mut landmarks.forks };
            list.push(trace.points[sample] / LANDMARK_REACH);
        }
    }
    landmarks
}

fn precision_and_recall(own: &[Point3<f32>], wanted: &[Point3<f32>]) -> [f64; 2] {
    // Having none is right where the gold standard has none.
    if own.is_empty() && wanted.is_empty() {
        return [1.0; 2];
    }
    let pairs = paired(own, wanted) as f64;
    [share(pairs, own.len() as f64), share(pairs, wanted.len() as f64)]
}

impl<'a> Standard<'a> {
    /// `trace` is `neuron` in `frame`, whose tolerance is the one to measure with.
    pub fn new(neuron: &'a Neuron, trace: &'a Trace, frame: Frame) -> Self {
        let (grid, gold) = (trace.cable_grid(), Indexed::new(neuron));
        Self { gold, frame, paths: Paths::of(trace), grid, landmarks: landmarks(trace) }
    }

    pub fn measure(&self, neuron: &Neuron) -> (GoldScores, Overlay) {
        let (trace, own) = (Trace::new(neuron, &self.frame, Budget::ALONE), self.paths.trace);
        let tracing = Indexed::new(neuron);
        let proximity = Proximity::new((&tracing, &trace), (&self.gold, own), &self.grid, &self.frame);
        let found = Match::new(&Paths::of(&trace), &self.paths, &proximity);
        let [esa, dsa, pds] = vaa3d::distances((neuron, &tracing.segments), (self.gold.neuron, &self.gold.segments));
        let landmarks = landmarks(&trace);
        let [tip_precision, tip_recall] = precision_and_recall(&landmarks.tips, &self.landmarks.tips);
        let [fork_precision, fork_recall] = precision_and_recall(&landmarks.forks, &self.landmarks.forks);
        let agreement = found.agreement();
        let scores = GoldScores { agreement, tip_precision, tip_recall, fork_precision, fork_recall, esa, dsa, pds };
        (scores, Overlay { trace, proximity, found })
    }
}

/// How many one-to-one pairs within distance 1 there are, taking the nearest first.
fn paired(own: &[Point3<f32>], wanted: &[Point3<f32>]) -> usize {
    let mut offers = Vec::new();
    Grid::new(wanted).search(own, |index, hits| {
        offers.extend(hits.iter().take(MOST_RIVALS).map(|&(other, squared)| (squared.to_bits(), index, other as usize)))
    });
    offers.sort_unstable();
    let (mut own_is_free, mut wanted_is_free) = (vec![true; own.len()], vec![true; wanted.len()]);
    let mut pairs = 0;
    for (_, index, other) in offers {
        if own_is_free[index] && wanted_is_free[other] {
            own_is_free[index] = false;
            wanted_is_free[other] = false;
            pairs += 1;
        }
    }
    pairs
}
