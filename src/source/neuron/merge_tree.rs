//! A neuron's merge tree: its root, forks and tips, at minus their path length to the soma.

use super::{Neuron, Site};
use crate::tree::{Forest, LabelledTree, MergeTree, NONE, VertexId};

impl Neuron {
    /// The merge tree with a label at each of `labelled`, all on the soma's tree, and the site of each vertex.
    ///
    /// A vertex's cable is the neuron's path from its site to its parent's.
    pub(crate) fn merge_tree(&self, labelled: &[Site]) -> (LabelledTree, Vec<Site>) {
        let mut sites: Vec<_> = self.attached().filter(|&node| self.forest.is_landmark(node)).map(Site::at).collect();
        sites.extend(labelled);
        sites.sort_by(Site::order);
        sites.dedup();

        let mut parents = Vec::with_capacity(sites.len());
        let mut lowest_above = vec![NONE; self.attached().len()];
        for node in self.attached() {
            let mut above = self.forest.parent(node).map_or(NONE, |up| lowest_above[up]);
            while sites.get(parents.len()).is_some_and(|site| site.node as usize == node) {
                parents.push(above);
                above = parents.len() as u32 - 1;
            }
            lowest_above[node] = above;
        }
        let tree = MergeTree {
            forest: Forest::from_preorder(parents),
            values: sites.iter().map(|&site| 0.0 - self.depth_at(site)).collect(),
            positions: Some(sites.iter().map(|&site| self.position(site)).collect()),
        };
        let at = labelled.iter().map(|site| VertexId::at(sites.partition_point(|other| other.order(site).is_lt())));
        (LabelledTree { tree, at: at.collect() }, sites)
    }
}
