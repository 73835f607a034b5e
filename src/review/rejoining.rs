//! Another place for a piece that a cut has parted from the soma, where no member offers one.
//!
//! A tracer that joins a branch at the wrong end leaves its true root as a tip beside its true parent, and one that takes
//! a crossing for a fork leaves two tips that face each other. Those are the best guesses, and the next question asks
//! about them. Confirmed cable hangs from the soma somehow, so with no such guess it goes back where it was, by a bridge.

use nalgebra::{Point3, Vector3};
use rustc_hash::FxHashSet;

use super::pieces::{Piece, Standing};
use super::verdicts::{Break, Verdicts};
use crate::consensus::{Draft, Ground, Tally, Wiring};
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::tree::{Forest, NONE};

/// Where neither end is a tip, a gap counts as this many tolerances longer. Neurites cross far more often than they join.
const CROSSING: f32 = 2.0;
/// A tip points the way that its last this many links run.
const HEADING_STEPS: usize = 6;

/// Links are given by the nodes at their ends.
#[derive(Default)]
pub(super) struct Joints {
    pub guesses: Vec<[u32; 2]>,
    /// The links that stay against an answer, since nothing else joins the confirmed cable behind them.
    pub refused: Vec<[u32; 2]>,
    /// The first nodes of the pieces that stay, and are not joined.
    pub apart: FxHashSet<u32>,
    /// All the nodes of those that are [`Standing::Withheld`].
    pub withheld: FxHashSet<u32>,
}

/// `first` is the consensus before any answer.
pub(super) fn join(
    tally: &Tally,
    wiring: &Wiring,
    pieces: &[Piece],
    first: &Draft,
    ground: &Ground,
    verdicts: &Verdicts,
) -> Joints {
    let mut joints = Joints::default();
    let staying = || pieces.iter().filter(|piece| piece.standing != Standing::Dropped);
    if staying().next().is_none() {
        return joints;
    }
    let scene = Scene::new(tally, wiring, first, ground, &verdicts.breaks);
    let mut joined = FxHashSet::from_iter([0]);
    for piece in staying().filter(|piece| matches!(piece.standing, Standing::Trusted | Standing::Confirmed)) {
        if let Some(ends) = scene.best_guess(piece) {
            joints.guesses.push(ends.map(|at| wiring.nodes[at]));
            joined.insert(piece.places.start);
        }
    }
    let (old, old_places) = (&first.wiring, first.wiring.places());
    for piece in staying().filter(|piece| piece.standing == Standing::Confirmed) {
        let top = old_places[wiring.nodes[piece.places.start] as usize] as usize;
        let way: Vec<u32> = old.forest.lineage(top).map(|at| old.nodes[at]).collect();
        let Some(end) = way.iter().position(|&node| joined.contains(&scene.root_of(node))) else { continue };
        for ends in way[..=end].windows(2).rev() {
            if joined.insert(scene.root_of(ends[0])) {
                joints.refused.push([ends[1], ends[0]]);
            }
        }
    }
    for piece in staying().filter(|piece| !joined.contains(&piece.places.start)) {
        joints.apart.insert(wiring.nodes[piece.places.start]);
        if piece.standing == Standing::Withheld {
            joints.withheld.extend(&wiring.nodes[piece.places.clone()]);
        }
    }
    joints
}

/// The believed cable, by its places in the wiring.
struct Scene<'a> {
    forest: &'a Forest,
    tuning: &'a Tuning,
    breaks: &'a [Break],
    /// For each node of the net.
    places: Vec<u32>,
    roots: Vec<usize>,
    points: Vec<Point3<f32>>,
    depths: Vec<f64>,
    is_cable: Vec<bool>,
    /// For each place, the direction in which the cable ends there; `None` if it does not.
    headings: Vec<Option<Vector3<f32>>>,
    /// Of the cable that hangs from the soma, shrunk by `reach`, since a grid searches within 1.
    grid: Grid,
    reach: f32,
}

impl<'a> Scene<'a> {
    fn new(tally: &Tally<'a>, wiring: &'a Wiring, first: &Draft, ground: &Ground, breaks: &'a [Break]) -> Self {
        let (forest, tuning, places) = (&wiring.forest, tally.tuning, wiring.places());
        let mut is_cable: Vec<bool> = wiring.nodes.iter().map(|node| tally.rulings.confirmed.contains(node)).collect();
        for &node in first.skeleton.nodes.iter().filter(|&&node| tally.support[node as usize] > 0.0) {
            is_cable[places[node as usize] as usize] = true;
        }
        let points: Vec<_> = wiring.nodes.iter().map(|&node| ground.positions[node as usize]).collect();
        let reach = tuning.rejoining_gap.max(tuning.facing_gap);
        let shrunk: Vec<_> = points.iter().map(|point| point / reach).collect();
        Self {
            depths: forest.depths(|at, up| (points[at] - points[up]).norm().into()),
            grid: Grid::of_some(&shrunk, |at| is_cable[at] && forest.subtree(0).contains(&at)),
            headings: headings(forest, &points, &is_cable),
            roots: forest.roots().collect(),
            forest,
            tuning,
            breaks,
            places,
            points,
            is_cable,
            reach,
        }
    }

    fn root_of(&self, node: u32) -> usize {
        self.roots[self.roots.partition_point(|&root| root <= self.places[node as usize] as usize) - 1]
    }

    /// The places of the ends, the one that hangs from the soma first.
    fn best_guess(&self, piece: &Piece) -> Option<[usize; 2]> {
        let refusals = self.breaks.iter().filter(|own| self.root_of(own.beyond[0]) == piece.places.start).count();
        if !(1..self.tuning.most_refusals).contains(&(refusals as u32)) {
            return None;
        }
        let own: Vec<usize> = piece.places.clone().filter(|&at| self.is_cable[at]).collect();
        let mut best = (self.tuning.rejoining_gap, None);
        self.grid.search(&Vec::from_iter(own.iter().map(|&at| self.points[at] / self.reach)), |query, hits| {
            for ends in hits.iter().map(|&(other, _)| [other as usize, own[query]]) {
                let price = self.price(ends);
                if price < best.0 && !self.is_refused(ends) {
                    best = (price, Some(ends));
                }
            }
        });
        best.1
    }

    /// The length of a gap, or more or less as the cable at its ends makes it less or more likely to be a link.
    fn price(&self, [from, to]: [usize; 2]) -> f32 {
        let way = self.points[to] - self.points[from];
        let gap = way.norm();
        match (self.headings[from], self.headings[to]) {
            (None, None) => gap + CROSSING,
            (Some(there), Some(back)) => {
                let facing = there.dot(&way).max(0.0) * (-back.dot(&way)).max(0.0) / gap.powi(2).max(1e-6);
                gap * (1.0 - facing * (1.0 - self.tuning.rejoining_gap / self.reach))
            }
            _ => gap,
        }
    }

    /// Whether an answer has cut a link between about the same two places.
    fn is_refused(&self, [from, to]: [usize; 2]) -> bool {
        let is_near = |at: usize, node: u32| {
            let other = self.places[node as usize] as usize;
            let way = |top: usize| self.depths[at] + self.depths[other] - 2.0 * self.depths[top];
            self.forest.ancestor(at, other).is_some_and(|top| way(top) < self.tuning.detour.into())
        };
        self.breaks.iter().any(|cut| {
            let [a, b] = [cut.before, cut.beyond[0]];
            is_near(from, a) && is_near(to, b) || is_near(from, b) && is_near(to, a)
        })
    }
}

/// See [`Scene::headings`].
fn headings(forest: &Forest, points: &[Point3<f32>], is_cable: &[bool]) -> Vec<Option<Vector3<f32>>> {
    // For each place, how many neighbours it has along the cable, and the first two.
    let mut neighbours = vec![(0, [NONE; 2]); forest.len()];
    for (at, up) in forest.edges().filter(|&(at, up)| is_cable[at] && is_cable[up]) {
        for (end, other) in [(at, up), (up, at)] {
            let (count, known) = &mut neighbours[end];
            known[(*count).min(1)] = other as u32;
            *count += 1;
        }
    }
    let heading = |tip: usize| {
        let (mut last, mut at) = (tip, tip);
        for _ in 0..HEADING_STEPS {
            let (count, known) = neighbours[at];
            let Some(&next) = known[..count.min(2)].iter().find(|&&next| next as usize != last) else { break };
            (last, at) = (at, next as usize);
        }
        (points[tip] - points[at]).try_normalize(1e-6).unwrap_or_default()
    };
    (0..forest.len()).map(|at| (is_cable[at] && neighbours[at].0 < 2).then(|| heading(at))).collect()
}
