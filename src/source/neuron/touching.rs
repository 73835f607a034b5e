//! Makes one tree of pieces that touch exactly, and counts a repeated segment once.
//!
//! Whole-brain tracers save each branch as a tree of its own, with a copy of each junction in every branch that meets
//! there. Merged files have whole branches twice.

use arborage_swc::NodeType;
use rustc_hash::FxHashMap;

use super::Neuron;
use crate::tree::{DisjointSets, Forest, NONE, orient};

/// A position, as a key.
type Spot = [u64; 3];

/// What [`Neuron::with_touching_pieces_merged`] changed.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Merged {
    /// How many fewer pieces there are.
    pub pieces: usize,
    /// The cable that was there more than once.
    pub repeated_cable: f64,
}

impl Neuron {
    pub(super) fn with_touching_pieces_merged(self) -> (Self, Merged) {
        // Only Arborage's own files have gaps, and those are whole already.
        if self.nodes.iter().any(|node| node.bridged) {
            return (self, Merged::default());
        }
        let joints = self.joints();
        if joints.is_empty() && !self.doubles_back() {
            return (self, Merged::default());
        }
        let mut edges: Vec<(u32, u32)> = self.forest.edges().map(|(node, up)| (node as u32, up as u32)).collect();
        edges.extend(&joints);
        let parents = orient(self.nodes.len(), &edges, self.likeliest_roots());
        let folded = self.folded(&parents);
        let merged = Merged { pieces: joints.len(), repeated_cable: self.cable_length() - folded.cable_length() };
        (folded, merged)
    }

    fn spot(&self, node: usize) -> Spot {
        <[f64; 3]>::from(self.nodes[node].position).map(f64::to_bits)
    }

    /// The root of each node's piece.
    pub(super) fn piece_of_each(&self) -> Vec<usize> {
        let mut pieces = Vec::with_capacity(self.nodes.len());
        for root in self.forest.roots() {
            pieces.resize(self.forest.subtree(root).end, root);
        }
        pieces
    }

    /// Links of no length, each from an end of one piece to a node of another on the same spot. Pieces that only cross
    /// on a voxel are not linked, and nor are those of different cells.
    fn joints(&self) -> Vec<(u32, u32)> {
        if self.attached().len() == self.nodes.len() {
            return Vec::new();
        }
        let mut end_at = FxHashMap::<Spot, usize>::default();
        for node in (0..self.nodes.len()).filter(|&node| self.is_end(node)) {
            end_at.entry(self.spot(node)).or_insert(node);
        }
        let piece_of = self.piece_of_each();
        let mut sets = DisjointSets::new(self.nodes.len());
        // For the representative of each set of joined pieces.
        let mut bodies: FxHashMap<usize, Spot> = FxHashMap::default();
        for body in self.bodies() {
            bodies.insert(piece_of[body], self.spot(body));
        }
        let mut joints = Vec::new();
        for node in 0..self.nodes.len() {
            let Some(&end) = end_at.get(&self.spot(node)) else { continue };
            let [first, second] = [end, node].map(|node| bodies.get(&sets.find(piece_of[node])).copied());
            let are_two_cells = first.is_some() && second.is_some() && first != second;
            if !are_two_cells && sets.join(piece_of[end], piece_of[node]) {
                joints.push((end as u32, node as u32));
                if let Some(body) = first.or(second) {
                    bodies.insert(sets.find(piece_of[node]), body);
                }
            }
        }
        joints
    }

    /// Whether `node` is a tip, or the root of its piece.
    pub(super) fn is_end(&self, node: usize) -> bool {
        self.forest.is_leaf(node) || self.forest.parent(node).is_none()
    }

    /// Whether two edges lead from some node to one spot. Siblings stand in the order of their positions.
    fn doubles_back(&self) -> bool {
        self.forest.edges().any(|(node, up)| {
            let next = self.forest.subtree(node).end;
            let sibling = Some(next).filter(|&next| next < self.nodes.len() && self.forest.parent(next) == Some(up));
            let is_here = |other: usize| self.nodes[other].position == self.nodes[node].position;
            !is_here(up) && (sibling.is_some_and(is_here) || self.forest.parent(up).is_some_and(is_here))
        })
    }

    /// The pieces' roots, in the order of their claims to be the root of what they are joined into: a soma, then a root
    /// that does not start on other cable, then the longest piece's.
    fn likeliest_roots(&self) -> Vec<usize> {
        let mut starts_on_cable: FxHashMap<Spot, bool> =
            self.forest.roots().map(|root| (self.spot(root), false)).collect();
        for (node, _) in self.forest.edges().filter(|&(node, up)| self.spot(node) != self.spot(up)) {
            starts_on_cable.entry(self.spot(node)).and_modify(|is_on_cable| *is_on_cable = true);
        }
        let cable = self.forest.subtree_sums(|node| self.step(node));
        let claim = |root: usize| {
            let is_soma = self.nodes[root].kind == NodeType::SOMA;
            let width = if is_soma { self.nodes[root].radius } else { 0.0 };
            (is_soma, width, !starts_on_cable[&self.spot(root)], cable[root])
        };
        let mut roots: Vec<usize> = self.forest.roots().collect();
        roots.sort_by(|&a, &b| claim(b).partial_cmp(&claim(a)).expect("lengths are finite"));
        roots
    }

    /// The tree of `parents`, with each joint shrunk to one node, and with two edges that lead from one node to one spot
    /// laid on each other. This is Stallings's folding: it leaves a tree a tree, so no cable is lost to a loop.
    fn folded(&self, parents: &[u32]) -> Self {
        let (_, downward) = Forest::sorted(parents, |a, b| a.cmp(&b));
        let piece_of = self.piece_of_each();
        let mut nodes: Vec<super::Node> = Vec::new();
        let mut new_parents: Vec<u32> = Vec::new();
        let mut new_of = vec![NONE; self.nodes.len()];
        let mut neighbours = FxHashMap::<(u32, Spot), u32>::default();
        for old in downward.into_iter().map(|old| old as usize) {
            let node = self.nodes[old];
            let old_up = Some(parents[old]).filter(|&up| up != NONE).map(|up| up as usize);
            let up = old_up.map_or(NONE, |up| new_of[up]);
            let is_joint = old_up.is_some_and(|up| piece_of[up] != piece_of[old]);
            let twin = if is_joint { Some(up) } else { neighbours.get(&(up, self.spot(old))).copied() };
            if let Some(twin) = twin {
                let kept = &mut nodes[twin as usize];
                if node.kind == NodeType::SOMA && node.radius > kept.radius {
                    *kept = node;
                }
                new_of[old] = twin;
                continue;
            }
            let new = nodes.len() as u32;
            nodes.push(node);
            new_parents.push(up);
            new_of[old] = new;
            if let Some(old_up) = old_up.filter(|&up| self.spot(up) != self.spot(old)) {
                neighbours.insert((up, self.spot(old)), new);
                neighbours.insert((new, self.spot(old_up)), up);
            }
        }
        Self::ordered(&nodes, &new_parents, usize::MAX).0
    }
}
