//! What an SWC file holds once its spelling is gone.

use std::fmt;

/// A node's id as its file wrote it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u64);

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The second SWC column: what part of the cell a node belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeType(pub u16);

impl NodeType {
    /// Not stated.
    pub const UNDEFINED: Self = Self(0);
    /// The cell body.
    pub const SOMA: Self = Self(1);
    /// Axon.
    pub const AXON: Self = Self(2);
    /// Basal dendrite.
    pub const BASAL: Self = Self(3);
    /// Apical dendrite.
    pub const APICAL: Self = Self(4);
    const FORK: Self = Self(5);
    const END: Self = Self(6);
}

/// One point of a tracing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Node {
    /// The id in the file.
    pub id: NodeId,
    /// The part of the cell.
    pub kind: NodeType,
    /// Position, with any `# OFFSET` added.
    pub position: [f64; 3],
    /// Radius; 0 where the file gave none that is usable.
    pub radius: f64,
    /// Where the parent stands in [`Morphology::nodes`]; `None` for a root.
    pub parent: Option<u32>,
}

impl Node {
    pub(crate) fn distance(&self, other: &Node) -> f64 {
        self.position.iter().zip(other.position).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
    }
}

/// A forest of nodes in which every parent comes before its children.
#[derive(Debug, Clone, PartialEq)]
pub struct Morphology {
    nodes: Vec<Node>,
}

impl Morphology {
    /// Wraps `nodes`; `None` unless every parent comes before its children.
    pub fn new(nodes: Vec<Node>) -> Option<Self> {
        let ordered = nodes.iter().enumerate().all(|(row, node)| node.parent.is_none_or(|up| (up as usize) < row));
        ordered.then_some(Self { nodes })
    }

    /// The nodes, parents first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Takes the nodes, parents first.
    pub fn into_nodes(self) -> Vec<Node> {
        self.nodes
    }

    /// How many unconnected pieces there are.
    pub fn trees(&self) -> usize {
        self.nodes.iter().filter(|node| node.parent.is_none()).count()
    }

    /// How many nodes have a parent, no child, and are not of soma type.
    pub fn tips(&self) -> usize {
        let is_tip = |node: &Node, children| children == 0 && node.parent.is_some() && node.kind != NodeType::SOMA;
        self.nodes.iter().zip(self.child_counts()).filter(|&(node, children)| is_tip(node, children)).count()
    }

    /// The summed length of all edges.
    pub fn cable_length(&self) -> f64 {
        let edges = self.nodes.iter().filter_map(|node| Some(node.distance(&self.nodes[node.parent? as usize])));
        edges.fold(0.0, |sum, length| sum + length)
    }

    /// Each node's part of the cell. Where types 5 and 6 only mark forks and ends, those nodes take their parent's.
    pub fn standard_types(&self) -> Vec<NodeType> {
        let mut kinds: Vec<_> = self.nodes.iter().map(|node| node.kind).collect();
        let is_marker = |kind| kind == NodeType::FORK || kind == NodeType::END;
        if !kinds.iter().any(|&kind| is_marker(kind)) {
            return kinds;
        }
        // Editing leaves a few stale marks behind, so a majority decides.
        let marked = kinds.iter().zip(self.child_counts()).filter(|&(&kind, _)| is_marker(kind));
        let votes = marked.map(|(&kind, children)| if kind == NodeType::FORK { children > 1 } else { children == 0 });
        if votes.map(|fits| if fits { 1i64 } else { -1 }).sum::<i64>() > 0 {
            for (row, node) in self.nodes.iter().enumerate().filter(|(_, node)| is_marker(node.kind)) {
                let inherited = node.parent.map(|up| kinds[up as usize]).filter(|&kind| kind != NodeType::SOMA);
                kinds[row] = inherited.unwrap_or(NodeType::UNDEFINED);
            }
        }
        kinds
    }

    /// Each node's radius. One that is not positive is replaced by the parent's, or on and beside a soma by the median
    /// of the rest; 1 if no node has any.
    pub fn positive_radii(&self) -> Vec<f64> {
        let mut radii: Vec<f64> = self.nodes.iter().map(|node| node.radius).collect();
        let mut known: Vec<f64> = radii.iter().copied().filter(|&radius| radius > 0.0).collect();
        if known.len() == radii.len() {
            return radii;
        }
        known.sort_unstable_by(f64::total_cmp);
        let usual = known.get(known.len().saturating_sub(1) / 2).copied().unwrap_or(1.0);
        for (row, node) in self.nodes.iter().enumerate() {
            if node.radius > 0.0 {
                continue;
            }
            let parent = node.parent.map(|up| up as usize).filter(|&up| self.nodes[up].kind != NodeType::SOMA);
            radii[row] = parent.map_or(usual, |up| radii[up]);
        }
        radii
    }

    fn child_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.nodes.len()];
        for parent in self.nodes.iter().filter_map(|node| node.parent) {
            counts[parent as usize] += 1;
        }
        counts
    }
}
