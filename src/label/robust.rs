//! Labels against the consensus: its root, forks and tips, each matched only to a like vertex close by.

use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use nalgebra::Point3;
use pathfinding::prelude::{Matrix, kuhn_munkres_min};
use rayon::prelude::*;

use super::assignment::assign;
use super::{FORK_PREFIX, MatchedBy, SOMA, TIP_PREFIX, add_names};
use crate::base::cancel::Cancellation;
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;
use crate::source::neuron::Site;
use crate::tree::{DisjointSets, NONE};

/// Candidates kept for each label.
const CANDIDATES: usize = 6;
/// A block with more labels than this goes to the solver that needs no matrix.
const DENSE_BLOCK: usize = 12;

/// A label, a sample of the member that it might go to, and their distance or cost.
#[derive(Clone, Copy)]
struct Pair {
    label: usize,
    sample: usize,
    cost: f32,
}

/// The root, tips and forks of the consensus, which are the labels.
pub(crate) struct Landmarks<'a> {
    trace: &'a Trace,
    tuning: &'a Tuning,
    pub names: Vec<String>,
    /// The sample of each label: the soma, then the tips, then the forks.
    samples: Vec<usize>,
}

fn tips_and_forks(trace: &Trace) -> (Vec<usize>, Vec<usize>) {
    trace
        .forest
        .subtree(0)
        .skip(1)
        .filter(|&sample| trace.forest.is_landmark(sample))
        .partition(|&sample| trace.forest.is_leaf(sample))
}

/// The nearest few of some points.
struct Neighbours(Option<ImmutableKdTree<f32, 3>>);

impl Neighbours {
    fn new(points: impl Iterator<Item = Point3<f32>>) -> Self {
        // The search slows to a scan among points that coincide, so each is nudged by up to a hundredth of a tolerance.
        let nudge = |index: usize, axis: usize| {
            (index as f64 * [0.819_172_5, 0.671_043_6, 0.549_700_5][axis]).fract() as f32 / 100.0
        };
        let points: Vec<_> =
            points.enumerate().map(|(index, point)| [0, 1, 2].map(|axis| point[axis] + nudge(index, axis))).collect();
        Self(
            Some(&points)
                .filter(|points| !points.is_empty())
                .and_then(|points| ImmutableKdTree::new_from_slice(points).ok()),
        )
    }

    fn of(&self, point: Point3<f32>, count: usize) -> Vec<usize> {
        let (Some(tree), Some(count)) = (&self.0, NonZero::new(count)) else { return Vec::new() };
        tree.query(&point.into())
            .nearest_n::<SquaredEuclidean<f32>>(count)
            .execute()
            .iter()
            .map(|found| found.item as usize)
            .collect()
    }
}

impl<'a> Landmarks<'a> {
    pub fn new(trace: &'a Trace, tuning: &'a Tuning) -> Self {
        let (tips, forks) = tips_and_forks(trace);
        let mut names = vec![SOMA.to_owned()];
        add_names(&mut names, TIP_PREFIX, tips.len());
        add_names(&mut names, FORK_PREFIX, forks.len());
        Self { trace, tuning, names, samples: [vec![0], tips, forks].concat() }
    }

    /// Where the labels lie on the consensus.
    pub fn sites(&self) -> Vec<Site> {
        self.samples.iter().map(|&sample| self.trace.sites[sample]).collect()
    }

    /// A site on the member for each label. `partners` is its alignment to the consensus.
    pub fn label(&self, member: &Trace, partners: &[u32], lambda: f64) -> Vec<(Site, MatchedBy)> {
        let gate = self.tuning.gate;
        let mut placed = vec![None; self.samples.len()];
        let mut pairs = self.candidates(member);
        let mut anchors = unrivalled(&pairs, self.samples.len(), member.len(), gate);
        let mut is_taken = vec![false; member.len()];
        let near_anchors = Neighbours::new(anchors.iter().map(|anchor| member.points[anchor.sample]));
        anchors.push(Pair { label: 0, sample: 0, cost: 0.0 });
        for anchor in &anchors {
            placed[anchor.label] = Some((anchor.sample, MatchedBy::Anchor));
            is_taken[anchor.sample] = true;
        }

        pairs.retain(|pair| placed[pair.label].is_none() && !is_taken[pair.sample]);
        pairs.par_chunk_by_mut(|a, b| a.label == b.label).for_each(|rivals| {
            let own = self.samples[rivals[0].label];
            let witnesses = near_anchors
                .of(self.trace.points[own], self.tuning.witnesses as usize)
                .into_iter()
                .chain([anchors.len() - 1]);
            let expected =
                |index: usize| (anchors[index].sample, self.trace.distance(own, self.samples[anchors[index].label]));
            let expected: Vec<_> = witnesses.map(expected).collect();
            for pair in rivals {
                let gap = |&(anchor, expected): &(usize, Option<f32>)| {
                    Some((member.distance(pair.sample, anchor)? - expected?).abs())
                };
                // Each gap saturates at the gate: one miswired witness must not outvote the rest, or forbid a match.
                let saturated = expected.iter().filter_map(gap).map(|gap| gate * gap / (gate + gap));
                pair.cost =
                    lambda as f32 * saturated.sum::<f32>() / expected.len() as f32 + (1.0 - lambda as f32) * pair.cost;
            }
        });
        for pair in blocks(pairs, self.samples.len(), member.len())
            .par_iter()
            .flat_map_iter(|block| solve(block, gate))
            .collect::<Vec<_>>()
        {
            placed[pair.label] = Some((pair.sample, MatchedBy::Hungarian));
        }

        let followers = self.followers(member, partners);
        let on_cable = |label: usize| {
            let on_pivot = self.samples[label];
            let follower = followers[on_pivot] as usize;
            // The member has the label if it follows the pivot to within a tolerance of it.
            let stop = if follower == 0 { 0 } else { partners[follower] as usize };
            let is_reached = self.trace.depths[on_pivot] - self.trace.depths[stop] <= 1.0;
            (follower, if is_reached { MatchedBy::Cable } else { MatchedBy::Missing })
        };
        let placed = placed.into_iter().enumerate().map(|(label, placed)| placed.unwrap_or_else(|| on_cable(label)));
        placed.map(|(sample, how)| (member.sites[sample], how)).collect()
    }

    /// Tips with tips and forks with forks, within the gate, by label.
    fn candidates(&self, member: &Trace) -> Vec<Pair> {
        let (tips, forks) = tips_and_forks(member);
        let kinds = [forks, tips]
            .map(|samples| (Neighbours::new(samples.iter().map(|&sample| member.points[sample])), samples));
        let offers = self.samples.par_iter().enumerate().skip(1).with_min_len(256).flat_map_iter(|(label, &own)| {
            let ((neighbours, samples), point) =
                (&kinds[usize::from(self.trace.forest.is_leaf(own))], self.trace.points[own]);
            let found = neighbours.of(point, CANDIDATES).into_iter().map(|index| samples[index]);
            found.map(move |sample| Pair { label, sample, cost: (member.points[sample] - point).norm() })
        });
        offers.filter(|pair| pair.cost < self.tuning.gate).collect()
    }

    /// For each sample of the consensus, the member's sample along it, or else along the last one above it that has any.
    fn followers(&self, member: &Trace, partners: &[u32]) -> Vec<u32> {
        let mut followers = vec![NONE; self.trace.len()];
        for sample in member.forest.subtree(0).filter(|&sample| partners[sample] != NONE) {
            let own = partners[sample] as usize;
            let offset = |sample: usize| (member.points[sample] - self.trace.points[own]).norm_squared();
            if followers[own] == NONE || offset(sample) < offset(followers[own] as usize) {
                followers[own] = sample as u32;
            }
        }
        followers[0] = 0;
        for (own, up) in self.trace.forest.edges() {
            followers[own] = if followers[own] == NONE { followers[up] } else { followers[own] };
        }
        followers
    }
}

/// The pairs that are mutually nearest by a clear margin. Closer calls are left for tree distance to decide.
fn unrivalled(pairs: &[Pair], labels: usize, samples: usize, gate: f32) -> Vec<Pair> {
    let (mut of_label, mut of_sample) = (vec![[f32::INFINITY; 2]; labels], vec![[f32::INFINITY; 2]; samples]);
    for pair in pairs {
        for two in [&mut of_label[pair.label], &mut of_sample[pair.sample]] {
            *two = [two[0].min(pair.cost), two[1].min(two[0].max(pair.cost))];
        }
    }
    let is_clear = |pair: &&Pair| of_label[pair.label][1].min(of_sample[pair.sample][1]) > 2.0 * pair.cost + gate / 2.0;
    pairs.iter().filter(is_clear).copied().collect()
}

/// The gate splits the pairs into groups that share no label and no sample.
fn blocks(mut pairs: Vec<Pair>, labels: usize, samples: usize) -> Vec<Vec<Pair>> {
    let mut sets = DisjointSets::new(labels + samples);
    pairs.iter().for_each(|pair| _ = sets.join(pair.label, labels + pair.sample));
    let block_of: Vec<usize> = (0..labels).map(|label| sets.find(label)).collect();
    pairs.sort_by_key(|pair| block_of[pair.label]);
    // A tangle of noise can chain into one vast block; cutting it keeps the time linear.
    let blocks = pairs.chunk_by(|a, b| block_of[a.label] == block_of[b.label]);
    let mut claimed_by = vec![usize::MAX; samples];
    let mut claim = |part: usize, pair: &Pair| {
        claimed_by[pair.sample] = claimed_by[pair.sample].min(part);
        claimed_by[pair.sample] == part
    };
    let parts = blocks.flat_map(|block| block.chunks(20_000)).enumerate();
    parts.map(|(part, pairs)| pairs.iter().copied().filter(|pair| claim(part, pair)).collect()).collect()
}

/// The cheapest matching within a block, where a label left single costs as much as the gate.
fn solve(block: &[Pair], gate: f32) -> Vec<Pair> {
    let rows: Vec<&[Pair]> = block.chunk_by(|a, b| a.label == b.label).collect();
    let mut samples: Vec<usize> = block.iter().map(|pair| pair.sample).collect();
    samples.sort_unstable();
    samples.dedup();
    let columns = samples.len().max(rows.len());
    let fill = |row: usize, costs: &mut [f64]| {
        costs.fill(gate.into());
        rows[row]
            .iter()
            .for_each(|pair| costs[samples.partition_point(|&sample| sample < pair.sample)] = pair.cost.into());
    };
    let chosen = if rows.len() > DENSE_BLOCK || rows.is_empty() {
        assign(rows.len(), columns, &Cancellation::default(), fill)
    } else {
        let mut costs = vec![0.0; rows.len() * columns];
        costs.chunks_mut(columns).enumerate().for_each(|(row, costs)| fill(row, costs));
        kuhn_munkres_min(&Matrix::from_fn(rows.len(), columns, |(row, column)| {
            (costs[row * columns + column] * 1e6) as i64
        }))
        .1
    };
    let partner =
        |(row, column): (&&[Pair], usize)| row.iter().copied().find(|pair| samples.get(column) == Some(&pair.sample));
    rows.iter().zip(chosen).filter_map(partner).collect()
}
