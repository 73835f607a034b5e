//! A neuron with an index of its cable, which is built once for all the measures that need it.

use crate::geometry::{Point, SegmentIndex};
use crate::source::neuron::{Neuron, Site};

pub(crate) struct Indexed<'a> {
    pub neuron: &'a Neuron,
    pub segments: SegmentIndex,
    /// For each item of `segments`, the node below its edge.
    edges: Vec<u32>,
}

impl<'a> Indexed<'a> {
    pub fn new(neuron: &'a Neuron) -> Self {
        Self { neuron, segments: neuron.cable_index(), edges: neuron.traced_edges().map(|node| node as u32).collect() }
    }

    /// The place on the cable that is nearest to `point`, if it is within `reach`.
    pub fn nearest_site(&self, point: &Point, reach: f64) -> Option<Site> {
        let node = *self.edges.get(self.segments.nearest_within(point, reach)?.item)?;
        Some(Site { node, back: self.neuron.segment(node as usize).foot(point) as f32 })
    }

    /// The nodes below at most `most` of the edges within `reach` of `point`.
    pub fn edges_within(&self, point: &Point, reach: f64, most: usize) -> impl Iterator<Item = usize> {
        self.segments.within(point, reach, most).into_iter().map(|item| self.edges[item] as usize)
    }
}
