//! From a member's consistency at each sample to that of its labels, nodes and branches, and to its mean.

use super::overlay::{Overlay, Sampled};
use crate::analysis::CableConsistency;
use crate::base::statistics::share;
use crate::label::MatchedBy;
use crate::options::tuning::Tuning;
use crate::score::hotspots::ErrorKind;
use crate::score::inconsistent::{self, InconsistentBranch, Patch};
use crate::tree::NONE;

pub(super) struct Measured<'a> {
    pub overlay: Overlay<'a>,
    pub center: &'a Sampled<'a>,
    /// For each sample of the member; `None` if it has no counterpart.
    pub of_samples: Vec<Option<f32>>,
    pub tuning: &'a Tuning,
}

impl Measured<'_> {
    fn at_sample(&self, sample: usize) -> f32 {
        self.of_samples[sample].unwrap_or(0.0)
    }

    /// The member's sample along one of the 1-center; `None` if it lacks that cable.
    fn follower(&self, center_sample: usize) -> Option<usize> {
        Some(self.overlay.followers[center_sample]).filter(|&sample| sample != NONE).map(|sample| sample as usize)
    }

    /// The member's vertex for `label`, unless that only stands in.
    fn vertex_of(&self, label: usize) -> Option<usize> {
        (self.overlay.matched_by[label] != MatchedBy::Missing).then(|| self.overlay.member.labelled.at[label].index())
    }

    /// The mean over the cable with a counterpart that lies within the gate along the tree. Branches meet at a fork, and
    /// its partner may lie that far away, so no single sample can stand for a vertex.
    fn around(&self, sample: usize) -> f64 {
        let mut sum = 0.0;
        let mut count = 0.0;
        self.overlay.member.trace.each_within(sample, self.tuning.gate, |near| {
            if let Some(value) = self.of_samples[near] {
                sum += f64::from(value);
                count += 1.0;
            }
        });
        share(sum, count)
    }

    fn at_vertices(&self) -> Vec<f64> {
        let samples = &self.overlay.member.of_vertices;
        let mut has_counterpart = Vec::from_iter(samples.iter().map(|&sample| self.of_samples[sample].is_some()));
        for vertex in (0..self.overlay.matched_by.len()).filter_map(|label| self.vertex_of(label)) {
            has_counterpart[vertex] = true;
        }
        let at_vertex = |vertex: usize| if has_counterpart[vertex] { self.around(samples[vertex]) } else { 0.0 };
        (0..samples.len()).map(at_vertex).collect()
    }

    pub fn at_labels(&self, of_vertices: &[f64]) -> Vec<f64> {
        let at_label = |label: usize| match self.vertex_of(label) {
            Some(vertex) => of_vertices[vertex],
            // The tip of a spur that stays near the member's cable has a counterpart there.
            None => self.follower(self.center.sample_of_label(label)).map_or(0.0, |sample| self.around(sample)),
        };
        (0..self.overlay.matched_by.len()).map(at_label).collect()
    }

    pub fn at_center_nodes(&self) -> Vec<f32> {
        self.center.at_nodes(|center_sample| self.follower(center_sample).map_or(0.0, |sample| self.at_sample(sample)))
    }

    pub fn along_cable(&self, tolerance: f64) -> CableConsistency {
        let is_lacked = |sample: usize| self.follower(sample).is_none() && self.center.trace.is_cable[sample];
        let lacked_shares = self.center.at_nodes(|sample| is_lacked(sample).into());
        CableConsistency {
            mean: self.mean(),
            of_vertices: self.at_vertices(),
            of_nodes: self.overlay.member.at_nodes(|sample| self.at_sample(sample)),
            parts: self.overlay.member.parts_of_edges(|sample| self.at_sample(sample)),
            lacks: lacked_shares.into_iter().map(|lacked| lacked > 0.5).collect(),
            branches: self.branches(tolerance),
        }
    }

    /// ∫ consistency over its cable / (its cable + the cable that it lacks)
    fn mean(&self) -> f64 {
        let member = &self.overlay.member;
        let mut integral = 0.0;
        let mut cable = 0.0;
        for sample in 0..member.trace.len() {
            integral += member.length(sample) * f64::from(self.at_sample(sample));
            cable += member.length(sample);
        }
        for sample in (0..self.center.trace.len()).filter(|&sample| self.follower(sample).is_none()) {
            cable += self.center.length(sample);
        }
        // Two lone points are alike.
        if cable > 0.0 { integral / cable } else { 1.0 }
    }

    /// Those that are long enough to look at.
    fn low_patches(&self, of: &Sampled, consistency: impl Fn(usize) -> Option<f64>) -> Vec<Patch> {
        let mut patches = inconsistent::low_patches(&of.trace.forest, |sample| of.length(sample), consistency);
        patches.retain(|patch| patch.length >= self.tuning.nearby.into());
        patches
    }

    fn branches(&self, tolerance: f64) -> Vec<InconsistentBranch> {
        let member = &self.overlay.member;
        let center = self.center;
        let branch = |kind: ErrorKind, patch: &Patch, sample: usize| {
            let site = member.trace.sites[sample];
            InconsistentBranch {
                kind: Some(kind),
                position: member.neuron.position(site),
                node: member.neuron.node_at(site).id,
                length: patch.length * tolerance,
                consistency: patch.consistency(),
            }
        };
        // Cable with no counterpart that leads on to cable with one is a false link, and a part of that rewiring.
        let mut leads_to_counterpart = Vec::from_iter(self.of_samples.iter().map(Option::is_some));
        for (sample, up) in member.trace.forest.edges().rev() {
            leads_to_counterpart[up] |= leads_to_counterpart[sample];
        }
        let mut branches = Vec::new();
        for patch in
            self.low_patches(member, |sample| leads_to_counterpart[sample].then(|| self.at_sample(sample).into()))
        {
            branches.push(branch(ErrorKind::Rewired, &patch, patch.worst));
        }
        for patch in self.low_patches(member, |sample| (!leads_to_counterpart[sample]).then_some(0.0)) {
            branches.push(branch(ErrorKind::Extra, &patch, patch.worst));
        }
        for patch in self.low_patches(center, |sample| self.follower(sample).is_none().then_some(0.0)) {
            let last_followed = center.trace.forest.parent(patch.worst).and_then(|up| self.follower(up)).unwrap_or(0);
            let position = center.neuron.position(center.trace.sites[patch.worst]);
            branches.push(InconsistentBranch { position, ..branch(ErrorKind::Missing, &patch, last_followed) });
        }
        inconsistent::sort_worst_first(&mut branches);
        branches
    }
}
