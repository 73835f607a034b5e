//! A neuron as loose nodes and edges, which can be cut and joined in any order.

use std::ops::Range;

use arborage_swc::{NodeId, NodeType};

use crate::engine::skeleton::{Backing, Skeleton};
use crate::geometry::Point;
use crate::source::neuron::{Neuron, Node, Site};
use crate::tree::{Forest, NONE, orient};

const DRAWN: Backing = Backing { support: 1.0, is_confirmed: true, is_guess: false };

/// The skeleton's nodes keep their numbers, and new ones follow them.
pub(super) struct Surgery<'a> {
    before: &'a Neuron,
    nodes: Vec<Node>,
    backing: Vec<Backing>,
    parents: Vec<u32>,
    is_removed: Vec<bool>,
    /// New edges between nodes that may both have a parent.
    joints: Vec<(u32, u32)>,
}

impl<'a> Surgery<'a> {
    pub fn on(Skeleton { neuron, backing }: &'a Skeleton) -> Self {
        Self {
            before: neuron,
            nodes: neuron.nodes.clone(),
            backing: backing.clone(),
            parents: neuron.forest.parents().to_vec(),
            is_removed: vec![false; backing.len()],
            joints: Vec::new(),
        }
    }

    fn push(&mut self, node: Node, backing: Backing, parent: u32) -> usize {
        self.nodes.push(node);
        self.backing.push(backing);
        self.parents.push(parent);
        self.is_removed.push(false);
        self.nodes.len() - 1
    }

    /// Puts a new node into the edge above `site.node`. Of two on one edge, the upper must come first.
    pub fn split(&mut self, site: Site) -> usize {
        let lower = site.node as usize;
        let node = Node { position: self.before.position(site), ..self.nodes[lower] };
        let middle = self.push(node, self.backing[lower], self.parents[lower]);
        self.parents[lower] = middle as u32;
        middle
    }

    /// The node at `site`, which is a new one unless that is an end of its edge.
    pub fn node_at(&mut self, site: Site) -> usize {
        const ROUNDING: f32 = 1e-3;
        match self.before.forest.parent(site.node as usize) {
            Some(up) if site.back > 1.0 - ROUNDING => up,
            Some(_) if site.back > ROUNDING => self.split(site),
            _ => site.node as usize,
        }
    }

    /// Draws an edge from `from` to a new node.
    pub fn extend(&mut self, from: usize, position: Point) -> usize {
        let Node { kind, radius, .. } = self.nodes[from];
        // A neurite has neither the soma's type nor its width.
        let (kind, radius) =
            if kind == NodeType::SOMA { (NodeType::UNDEFINED, self.usual_radius()) } else { (kind, radius) };
        self.push(Node { position, kind, radius, bridged: false, ..self.nodes[from] }, DRAWN, from as u32)
    }

    fn usual_radius(&self) -> f32 {
        crate::base::statistics::median(self.nodes.iter().map(|node| node.radius.into())) as f32
    }

    /// The same, with an edge that is no cable.
    pub fn bridge(&mut self, from: usize, position: Point) -> usize {
        let node = self.extend(from, position);
        self.nodes[node].bridged = true;
        node
    }

    pub fn join(&mut self, a: usize, b: usize) {
        self.joints.push((a as u32, b as u32));
    }

    pub fn move_to(&mut self, node: usize, position: Point) {
        self.nodes[node].position = position;
    }

    pub fn confirm(&mut self, node: usize) {
        self.backing[node] = DRAWN;
    }

    /// Takes away the edge above `node`.
    pub fn detach(&mut self, node: usize) {
        self.parents[node] = NONE;
    }

    pub fn remove(&mut self, nodes: Range<usize>) {
        self.is_removed[nodes].fill(true);
    }

    /// The neuron that hangs from `root`, with its other pieces after it.
    pub fn finish(self, root: usize) -> Skeleton {
        let stays = |node: u32| node != NONE && !self.is_removed[node as usize];
        let mut edges: Vec<(u32, u32)> = (0..).zip(self.parents.iter().copied()).chain(self.joints.clone()).collect();
        edges.retain(|&(a, b)| stays(a) && stays(b));
        let mut parents = orient(self.nodes.len(), &edges, [root]);
        for (parent, node) in parents.iter_mut().zip(0..).filter(|&(_, node)| !stays(node)) {
            // No root reaches a node that is its own parent.
            *parent = node;
        }
        let (forest, order) = Forest::sorted(&parents, |a, b| (a != root, a).cmp(&(b != root, b)));
        let finished = |(&old, id): (&u32, u64)| {
            let (index, up) = (old as usize, parents[old as usize]);
            // What is known of an edge lies with the node that was below it, and a joint is drawn cable.
            let below = [(old, up), (up, old)]
                .into_iter()
                .find(|&(lower, upper)| up != NONE && self.parents[lower as usize] == upper);
            let (bridged, is_guess) = below.map_or((false, false), |(lower, _)| {
                (self.nodes[lower as usize].bridged, self.backing[lower as usize].is_guess)
            });
            let kind = match self.nodes[index].kind {
                _ if index == root && root > 0 => NodeType::SOMA,
                NodeType::SOMA if index == 0 && up != NONE => self.nodes[up as usize].kind,
                kind => kind,
            };
            (Node { id: NodeId(id), bridged, kind, ..self.nodes[index] }, Backing { is_guess, ..self.backing[index] })
        };
        let (nodes, backing) = order.iter().zip(1..).map(finished).unzip();
        Skeleton { neuron: Neuron::new(forest, nodes), backing }
    }
}
