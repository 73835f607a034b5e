//! Expected run length as funlib.evaluate defines it, with splits and merges.

use std::collections::BTreeMap;

use arborage_swc::NodeType;

use super::Runs;
use crate::base::statistics::share;
use crate::cable::indexed::Indexed;
use crate::cable::proximity::Proximity;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::geometry::{Grid, SegmentIndex};
use crate::source::neuron::Neuron;
use crate::tree::{DisjointSets, Forest, NONE};

/// Cable that runs this many tolerances off the gold standard is merged onto it.
const LEAST_MERGED: f32 = 10.0;
/// Bounds the work where much cable lies on one spot.
const MOST_EDGES: usize = 256;

/// The neurons of a gold standard.
pub(super) struct Skeletons<'a> {
    gold: Indexed<'a>,
    frame: Frame,
    trace: Trace,
    grid: Grid,
    /// For each sample, its neuron.
    owners: Vec<u32>,
    /// For each neuron, its cable.
    cables: BTreeMap<u32, SegmentIndex>,
}

/// For each node, the root of its tree.
fn trees(forest: &Forest) -> Vec<u32> {
    forest.roots().flat_map(|root| forest.subtree(root).map(move |_| root as u32)).collect()
}

/// For each node, its neuron. A tree is one by itself, unless it starts beside another and has no soma there.
fn neurons(gold: &Neuron, join_gap: f64) -> Vec<u32> {
    let trees = trees(&gold.forest);
    if gold.attached().len() == trees.len() {
        return trees;
    }
    let index = SegmentIndex::new((0..trees.len()).map(|node| gold.segment(node)));
    let (groups, mut sets) = (index.groups(&trees), DisjointSets::new(trees.len()));
    for root in gold.forest.roots().filter(|&root| gold.nodes[root].kind != NodeType::SOMA) {
        if let Some(found) = index.nearest_outside(&gold.nodes[root].position, &groups, root as u32, join_gap.powi(2)) {
            sets.join(root, trees[found.item] as usize);
        }
    }
    trees.iter().map(|&root| sets.find(root as usize) as u32).collect()
}

impl<'a> Skeletons<'a> {
    pub fn new(neuron: &'a Neuron, frame: Frame, join_gap: f64) -> Self {
        let (trace, of_node) = (Trace::new(neuron, &frame, Budget::ALONE), neurons(neuron, join_gap));
        let mut edges = BTreeMap::<u32, Vec<u32>>::new();
        for node in neuron.traced_edges() {
            edges.entry(of_node[node]).or_default().push(node as u32);
        }
        let index = |edges: &[u32]| SegmentIndex::along_cable(edges, |node| neuron.segment(node as usize));
        Self {
            gold: Indexed::new(neuron),
            frame,
            grid: trace.cable_grid(),
            owners: trace.sites.iter().map(|site| of_node[site.node as usize]).collect(),
            cables: edges.into_iter().map(|(owner, edges)| (owner, index(&edges))).collect(),
            trace,
        }
    }

    pub fn count(&self) -> usize {
        self.cables.len()
    }

    pub fn measure(&self, tracing: &Neuron) -> Runs {
        let trace = Trace::new(tracing, &self.frame, Budget::ALONE);
        let indexed = Indexed::new(tracing);
        let proximity = Proximity::new((&indexed, &trace), (&self.gold, &self.trace), &self.grid, &self.frame);
        let labels = self.labels(&indexed, &trace, &proximity.of_reference);
        let [length, most] = run_lengths(&self.trace.forest, &self.trace.lengths, &self.owners, &labels);
        Runs {
            length: length * self.frame.tolerance,
            normalized: share(length, most).min(1.0),
            splits: splits(&self.trace.forest, &labels),
            merges: merges(&trace, &self.followed(tracing, &trace, &proximity.of_tracing)),
        }
    }

    /// For each gold sample, the piece of the tracing that it lies on, or `NONE`. `nearest` has its nearest sample there.
    fn labels(&self, tracing: &Indexed, trace: &Trace, nearest: &[u32]) -> Vec<u32> {
        let pieces = trees(&tracing.neuron.forest);
        let piece = |&sample: &u32| trace.sites.get(sample as usize).map_or(NONE, |site| pieces[site.node as usize]);
        let is_near = |sample: usize, piece: u32| {
            let point = self.gold.neuron.position(self.trace.sites[sample]);
            tracing.edges_within(&point, self.frame.tolerance, MOST_EDGES).any(|node| pieces[node] == piece)
        };
        steadied(&self.trace.forest, nearest.iter().map(piece).collect(), is_near)
    }

    /// For each sample of the tracing, the gold neuron that it lies on. Where two cross, it stays on its own.
    fn followed(&self, tracing: &Neuron, trace: &Trace, nearest: &[u32]) -> Vec<u32> {
        let owner = |&sample: &u32| self.owners.get(sample as usize).copied().unwrap_or(NONE);
        let mut followed: Vec<u32> = nearest.iter().map(owner).collect();
        for (sample, up) in trace.forest.edges() {
            if followed[sample] != followed[up] && followed[sample] != NONE {
                let (own, point) = (self.cables.get(&followed[up]), tracing.position(trace.sites[sample]));
                if own.is_some_and(|cable| cable.nearest_within(&point, self.frame.tolerance).is_some()) {
                    followed[sample] = followed[up];
                }
            }
        }
        followed
    }
}

/// Where another piece only touches one that runs on, it may be the nearest for a sample or two. That is no split, so the
/// label stays if its piece remains near until it is the nearest again. `is_near` takes a sample and a piece.
fn steadied(gold: &Forest, mut nearest: Vec<u32>, is_near: impl Fn(usize, u32) -> bool) -> Vec<u32> {
    // A root has no piece to stay on, and takes the one that most of its stems start on.
    for root in gold.roots() {
        let stems = Vec::from_iter(gold.children(root).map(|stem| nearest[stem]).filter(|&piece| piece != NONE));
        let commonest =
            stems.iter().take(MOST_EDGES).max_by_key(|&piece| stems.iter().filter(|&own| own == piece).count());
        nearest[root] = commonest.copied().filter(|&piece| is_near(root, piece)).unwrap_or(nearest[root]);
    }
    let mut held = nearest.clone();
    for (sample, up) in gold.edges() {
        if held[up] != NONE && held[sample] != NONE && held[sample] != held[up] && is_near(sample, held[up]) {
            held[sample] = held[up];
        }
    }
    for (sample, up) in gold.edges().rev() {
        if nearest[sample] == held[sample] && held[sample] == held[up] {
            nearest[up] = held[up];
        }
    }
    nearest
}

/// The expected run length, and that of a perfect tracing. `labels` has each sample's piece of the tracing, or `NONE`.
pub(super) fn run_lengths(gold: &Forest, lengths: &[f32], owners: &[u32], labels: &[u32]) -> [f64; 2] {
    // For each label its neuron, or `NONE` once it has lain on two.
    let mut homes = BTreeMap::new();
    let (mut correct, mut whole) = (BTreeMap::<u32, f64>::new(), BTreeMap::<u32, f64>::new());
    for (sample, (&label, &owner)) in labels.iter().zip(owners).enumerate() {
        if *homes.entry(label).or_insert(owner) != owner {
            homes.insert(label, NONE);
        }
        *whole.entry(owner).or_default() += f64::from(lengths[sample]);
        if label != NONE && gold.parent(sample).is_some_and(|up| labels[up] == label) {
            *correct.entry(label).or_default() += f64::from(lengths[sample]);
        }
    }
    correct.retain(|label, _| homes[label] != NONE);
    let cable = whole.values().sum();
    [correct, whole].map(|runs| share(runs.values().fold(0.0, |sum, run| sum + run * run), cable))
}

/// In each gold tree, the stretches of one label beyond the first.
pub(super) fn splits(gold: &Forest, labels: &[u32]) -> usize {
    let starts_stretch =
        |&sample: &usize| labels[sample] != NONE && gold.parent(sample).is_none_or(|up| labels[up] != labels[sample]);
    gold.roots().map(|root| gold.subtree(root).filter(starts_stretch).count().saturating_sub(1)).sum()
}

/// A connected part of the tracing that lies on no gold neuron.
#[derive(Clone, Copy)]
struct Excursion {
    cable: f32,
    /// A gold neuron that it leaves, or `NONE`.
    from: u32,
    joins_two: bool,
}

fn merges(trace: &Trace, followed: &[u32]) -> usize {
    let mut tops: Vec<usize> = (0..trace.len()).collect();
    let mut excursions = vec![Excursion { cable: 0.0, from: NONE, joins_two: false }; trace.len()];
    let mut direct = 0;
    for (sample, up) in trace.forest.edges() {
        let (top, touched) = match (followed[sample], followed[up]) {
            (NONE, NONE) => {
                tops[sample] = tops[up];
                (tops[up], NONE)
            }
            (NONE, left) => (sample, left),
            (reached, NONE) => (tops[up], reached),
            (own, above) => {
                direct += usize::from(own != above);
                continue;
            }
        };
        let excursion = &mut excursions[top];
        excursion.cable += trace.lengths[sample];
        if touched != NONE {
            excursion.joins_two |= excursion.from != NONE && excursion.from != touched;
            excursion.from = touched;
        }
    }
    direct + excursions.iter().filter(|own| own.joins_two || own.from != NONE && own.cable >= LEAST_MERGED).count()
}
