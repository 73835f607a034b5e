//! Which cable of a member is which cable of the 1-center.

use crate::analysis::Shape;
use crate::analysis::centering::OnPivot;
use crate::analysis::labelling::Labelled;
use crate::analysis::shape::Body;
use crate::base::statistics::mean;
use crate::cable::align::{self, Alignment, Reference};
use crate::cable::proximity::nearest_hit;
use crate::cable::trace::Trace;
use crate::geometry::Grid;
use crate::label::MatchedBy;
use crate::options::tuning::Tuning;
use crate::source::neuron::{Neuron, Site};
use crate::tree::{LabelledTree, NONE};

/// A member or the 1-center, and its samples.
pub(super) struct Sampled<'a> {
    pub neuron: &'a Neuron,
    pub labelled: &'a LabelledTree,
    pub trace: &'a Trace,
    /// The sample at each vertex of its merge tree.
    pub of_vertices: Vec<usize>,
}

impl<'a> Sampled<'a> {
    pub fn new(shape: &'a Shape, trace: &'a Trace) -> Self {
        let Body::Cable(neuron, sites) = &shape.body else { unreachable!("only neurons have samples") };
        let of_vertices = sites.iter().map(|&site| trace.sample_at(site)).collect();
        Self { neuron, labelled: &shape.labelled, trace, of_vertices }
    }

    pub fn sample_of_label(&self, label: usize) -> usize {
        self.of_vertices[self.labelled.at[label].index()]
    }

    /// The cable that `sample` stands for, in tolerances.
    pub fn length(&self, sample: usize) -> f64 {
        self.trace.lengths[sample].into()
    }

    /// For each node, the mean of `value` over the samples of the edge above it.
    pub fn at_nodes(&self, value: impl Fn(usize) -> f32) -> Vec<f32> {
        let mut of_nodes = Vec::with_capacity(self.neuron.nodes.len());
        let mut first = 0;
        for node in 0..self.neuron.nodes.len() as u32 {
            let count = self.trace.sites[first..].iter().take_while(|site| site.node == node).count();
            // An edge with no sample lies within the next sample's cable.
            of_nodes.push(mean((first..first + count.max(1)).map(|sample| value(sample).into())) as f32);
            first += count;
        }
        of_nodes
    }

    /// Each long edge along which `value` changes, in parts: where each part ends, and its mean.
    pub fn parts_of_edges(&self, value: impl Fn(usize) -> f32) -> Vec<(Site, f32)> {
        /// A smaller change hardly shows in the colours, and nor does a shorter edge.
        const VISIBLE_CHANGE: f32 = 0.1;
        const FEWEST_SAMPLES: usize = 4;
        let mut parts = Vec::new();
        let mut end = 0;
        for sites in self.trace.sites.chunk_by(|a, b| a.node == b.node) {
            let first = end;
            end += sites.len();
            if sites.len() < FEWEST_SAMPLES {
                continue;
            }
            let mean_from = |start: usize, end: usize| mean((start..end).map(|sample| value(sample).into())) as f32;
            let mut start = first;
            for sample in first + 1..end {
                if (value(sample) - value(start)).abs() > VISIBLE_CHANGE {
                    parts.push((self.trace.sites[sample - 1], mean_from(start, sample)));
                    start = sample;
                }
            }
            if start > first {
                parts.push((Site::at(sites[0].node as usize), mean_from(start, end)));
            }
        }
        parts
    }
}

/// A member on the 1-center.
pub(super) struct Overlay<'a> {
    pub member: Sampled<'a>,
    pub matched_by: &'a [MatchedBy],
    /// For each sample of the member, the 1-center's, or `NONE`.
    pub counterparts: Vec<u32>,
    /// For each sample of the 1-center, the member's along it, or `NONE`.
    pub followers: Vec<u32>,
}

/// The 1-center, made ready to lay members along.
pub(super) struct Target<'a> {
    pub center: Sampled<'a>,
    /// The pivot on the 1-center. The members are aligned to the pivot already, so one alignment serves them all.
    pivot: Alignment,
    /// For cable that is drawn a little aside.
    nearby: Grid,
    tuning: &'a Tuning,
}

impl<'a> Target<'a> {
    pub fn new(center: Sampled<'a>, pivot: &Trace, tuning: &'a Tuning) -> Self {
        let trace = center.trace;
        let (pivot, nearby) = rayon::join(
            || Reference::new(&trace.points, trace.forest.parents(), tuning).align(trace, pivot),
            || Grid::within(tuning.nearby, &trace.points, |_| true),
        );
        Self { center, pivot, nearby, tuning }
    }

    pub fn overlay<'m>(&self, labelled: &'m Labelled, trace: &'m Trace, on_pivot: &OnPivot) -> Overlay<'m> {
        let member = Sampled::new(&labelled.shape, trace);
        // Following strands keeps a neurite on its own counterpart where others cross it.
        let mut counterparts = chained(on_pivot.partners, &self.pivot.partners);

        // Cable that follows no strand takes the nearest that is nearby.
        let mut astray = Vec::new();
        let mut places = Vec::new();
        for (sample, &counterpart) in counterparts.iter().enumerate() {
            if counterpart == NONE {
                astray.push(sample);
                places.push(trace.points[sample]);
            }
        }
        let mut member_nearby = chained(&self.pivot.proximity.of_reference, on_pivot.nearest);
        self.nearby.search(&places, |query, hits| {
            let sample = astray[query];
            counterparts[sample] = nearest_hit(hits.iter());
            for &(center_sample, _) in hits {
                if trace.is_cable[sample] && member_nearby[center_sample as usize] == NONE {
                    member_nearby[center_sample as usize] = sample as u32;
                }
            }
        });
        for (label, _) in labelled.matched_by.iter().enumerate().filter(|(_, how)| how.is_given()) {
            counterparts[member.sample_of_label(label)] = self.center.sample_of_label(label) as u32;
        }

        // Of two strands that run together, a member follows one, and does not lack the other.
        let mut followers = align::followers(trace, &counterparts, self.center.trace, self.tuning);
        for (follower, nearby) in followers.iter_mut().zip(member_nearby) {
            if *follower == NONE {
                *follower = nearby;
            }
        }
        Overlay { member, matched_by: &labelled.matched_by, counterparts, followers }
    }
}

/// Where each entry of `first` leads in `second`; `NONE` if either has that.
fn chained(first: &[u32], second: &[u32]) -> Vec<u32> {
    first.iter().map(|&between| second.get(between as usize).copied().unwrap_or(NONE)).collect()
}
