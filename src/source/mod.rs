//! What becomes a merge tree: neurons in SWC and other formats, trees in JSON, and scalar fields. Also the image behind the neurons.

mod casting;
pub(crate) mod discover;
pub(crate) mod endings;
mod ensemble;
pub(crate) mod field;
pub(crate) mod formats;
pub(crate) mod image;
mod input;
pub(crate) mod inspect;
pub(crate) mod json;
pub(crate) mod neuron;
pub(crate) mod neuron_folder;
pub(crate) mod role;
pub(crate) mod table;
pub(crate) mod units;
pub(crate) mod written;

use arborage_swc::NodeId;
pub use ensemble::Ensemble;
pub(crate) use input::{Content, Given, Input};

use crate::tree::{MergeTree, VertexId};

/// A merge tree with the user's names for its parts.
#[derive(Debug, Clone)]
pub(crate) struct NamedTree {
    pub tree: MergeTree,
    pub ids: Vec<NodeId>,
    pub labels: Vec<(String, VertexId)>,
    /// Whether it lies in a plane with its values as y, as a drawn tree does.
    pub is_drawing: bool,
}

impl NamedTree {
    /// Without the branches of less persistence than `least`, unless they carry a label.
    pub fn pruned(self, least: f64) -> Self {
        if least <= 0.0 {
            return self;
        }
        let forest = &self.tree.forest;
        let lengths = forest.persistence(|vertex| -self.tree.values[vertex]);
        let mut stays: Vec<bool> = lengths.iter().map(|&length| length >= least).collect();
        self.labels.iter().for_each(|(_, vertex)| stays[vertex.index()] = true);
        forest.edges().rev().for_each(|(vertex, up)| stays[up] |= stays[vertex]);
        let (forest, old) = forest.retain(|vertex| stays[vertex]);
        fn kept<T: Copy>(old: &[u32], all: &[T]) -> Vec<T> {
            old.iter().map(|&vertex| all[vertex as usize]).collect()
        }
        let positions = self.tree.positions.map(|positions| kept(&old, &positions));
        let renumber =
            |(name, vertex): (String, VertexId)| (name, VertexId::at(old.partition_point(|&kept| kept < vertex.0)));
        Self {
            tree: MergeTree { forest, values: kept(&old, &self.tree.values), positions },
            ids: kept(&old, &self.ids),
            labels: self.labels.into_iter().map(renumber).collect(),
            is_drawing: self.is_drawing,
        }
    }
}
