//! A merge tree with a vertex for each label.

use std::ops::Range;

use super::{MergeTree, VertexId};

/// One of the labels that all trees of an ensemble share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub(crate) u32);

impl Label {
    /// The label's place in a list with one entry for each label.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }
}

/// A [`MergeTree`] with a vertex for each label. A vertex may carry any number of labels.
#[derive(Debug, Clone, PartialEq)]
pub struct LabelledTree {
    pub(crate) tree: MergeTree,
    pub(crate) at: Vec<VertexId>,
}

impl LabelledTree {
    /// The tree itself.
    pub fn tree(&self) -> &MergeTree {
        &self.tree
    }

    /// Every label.
    pub fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + ExactSizeIterator + Clone + use<> {
        (0..self.at.len() as u32).map(Label)
    }

    /// The vertex that carries `label`.
    pub fn vertex(&self, label: Label) -> VertexId {
        self.at[label.index()]
    }

    /// An entry of the induced matrix: the value at which two labels merge.
    pub fn merge_value(&self, a: Label, b: Label) -> f64 {
        self.tree.value(self.tree.ancestor(self.vertex(a), self.vertex(b)))
    }

    /// For each vertex, the labels on it.
    pub fn labels_by_vertex(&self) -> Vec<Vec<Label>> {
        let mut lists = vec![Vec::new(); self.tree.vertex_count()];
        self.labels().for_each(|label| lists[self.vertex(label).index()].push(label));
        lists
    }

    /// The smallest tree that induces the same matrix for the first `count` labels.
    pub(crate) fn spanned(&self, count: usize) -> Self {
        let (forest, values) = (&self.tree.forest, &self.tree.values);
        let mut tops: Vec<usize> = (0..forest.len()).collect();
        forest
            .edges()
            .filter(|&(vertex, up)| values[vertex] == values[up])
            .for_each(|(vertex, up)| tops[vertex] = tops[up]);
        let labelled = || self.at[..count].iter().map(|vertex| tops[vertex.index()]);
        // A label counts as two branches, so that two or more mean that a vertex stays.
        let mut branches = vec![0u8; forest.len()];
        labelled().for_each(|vertex| branches[vertex] = 2);
        for (vertex, up) in forest.edges().rev() {
            branches[tops[up]] = branches[tops[up]].saturating_add(branches[vertex].min(1));
        }
        let (forest, old) = forest.retain(|vertex| branches[vertex] > 1);
        let values = old.iter().map(|&vertex| values[vertex as usize]).collect();
        let at = labelled().map(|vertex| VertexId::at(old.partition_point(|&kept| (kept as usize) < vertex))).collect();
        Self { tree: MergeTree { forest, values, positions: None }, at }
    }
}

/// Labels sorted by vertex, so that those on or below any vertex are one slice.
pub(crate) struct LabelsByVertex {
    pub labels: Vec<u32>,
    starts: Vec<u32>,
}

impl LabelsByVertex {
    pub fn new(tree: &LabelledTree) -> Self {
        let mut starts = vec![0; tree.tree.vertex_count() + 2];
        tree.at.iter().for_each(|vertex| starts[vertex.index() + 2] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut labels = vec![0; tree.at.len()];
        for (vertex, label) in tree.at.iter().zip(0..) {
            labels[starts[vertex.index() + 1] as usize] = label;
            starts[vertex.index() + 1] += 1;
        }
        Self { labels, starts }
    }

    /// Where the labels on `vertices` stand in `labels`.
    #[inline]
    pub fn span(&self, vertices: Range<usize>) -> Range<usize> {
        self.starts[vertices.start] as usize..self.starts[vertices.end] as usize
    }

    #[inline]
    pub fn on(&self, vertices: Range<usize>) -> &[u32] {
        &self.labels[self.span(vertices)]
    }
}
