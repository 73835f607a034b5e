//! A forest over all the nodes of the graph.

use crate::engine::graph::{Graph, LinkIndex, NodeIndex, PerNode};
use crate::tree::{Forest, NONE};

pub(crate) struct Spanning {
    parents: PerNode<u32>,
    /// The link from each node's parent, if any member took one.
    links: PerNode<Option<LinkIndex>>,
    /// Depth first, with the soma's tree before the others.
    nodes: Vec<NodeIndex>,
    /// Each node's place in `nodes`, and the forest of those places.
    places: PerNode<u32>,
    forest: Forest,
}

impl Spanning {
    /// `parents` has a node's index or [`NONE`] for each node.
    pub(super) fn new(graph: &Graph, parents: Vec<u32>, root: NodeIndex) -> Self {
        let order = |node: usize| (node != usize::from(root), node);
        let (forest, nodes) = Forest::sorted(&parents, |a, b| order(a).cmp(&order(b)));
        let (parents, nodes) = (PerNode::from(parents), Vec::from_iter(nodes.into_iter().map(NodeIndex)));
        let mut places = graph.per_node(0);
        for (&node, place) in nodes.iter().zip(0..) {
            places[node] = place;
        }
        let mut links = graph.per_node(None);
        for (link, &[a, b]) in graph.links.iter_enumerated() {
            if parents[b] == a.0 {
                links[b] = Some(link);
            } else if parents[a] == b.0 {
                links[a] = Some(link);
            }
        }
        Self { parents, links, nodes, places, forest }
    }

    pub fn root(&self) -> NodeIndex {
        self.nodes[0]
    }

    /// Parents first.
    pub fn nodes(&self) -> &[NodeIndex] {
        &self.nodes
    }

    pub fn parent(&self, node: NodeIndex) -> Option<NodeIndex> {
        Some(NodeIndex(self.parents[node])).filter(|up| up.0 != NONE)
    }

    pub fn link_above(&self, node: NodeIndex) -> Option<LinkIndex> {
        self.links[node]
    }

    /// Each node that has a parent, with that parent, parents first.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = (NodeIndex, NodeIndex)> {
        self.nodes.iter().filter_map(|&node| Some((node, self.parent(node)?)))
    }

    pub fn children(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        self.forest.children(self.places[node] as usize).map(|place| self.nodes[place])
    }

    /// `node` and all below it.
    pub fn subtree(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        self.nodes[self.forest.subtree(self.places[node] as usize)].iter().copied()
    }

    /// `node`, its parent, and so on to its root.
    pub fn lineage(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// The lowest common ancestor; `None` across two trees.
    pub fn ancestor(&self, a: NodeIndex, b: NodeIndex) -> Option<NodeIndex> {
        self.forest.ancestor(self.places[a] as usize, self.places[b] as usize).map(|place| self.nodes[place])
    }

    /// The path length between two nodes, given [`Self::depths`]; `None` across two trees.
    pub fn way(&self, depths: &PerNode<f32>, a: NodeIndex, b: NodeIndex) -> Option<f32> {
        self.ancestor(a, b).map(|top| depths[a] + depths[b] - 2.0 * depths[top])
    }

    /// For each kept node, the first node of the piece that kept nodes join it to.
    pub fn tops(&self, is_kept: &PerNode<bool>) -> PerNode<Option<NodeIndex>> {
        let mut tops = PerNode::from(vec![None; is_kept.len()]);
        for &node in self.nodes.iter().filter(|&&node| is_kept[node]) {
            tops[node] = self.parent(node).and_then(|up| tops[up]).or(Some(node));
        }
        tops
    }

    /// Each node's path length from its root.
    pub fn depths(&self, graph: &Graph) -> PerNode<f32> {
        let mut depths = graph.per_node(0.0);
        for (node, up) in self.edges() {
            depths[node] = depths[up] + graph.distance(node, up);
        }
        depths
    }
}
