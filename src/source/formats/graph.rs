//! From nodes and edges with no direction to trees.

use arborage_swc::{Morphology, Node};

use crate::base::error::{Problem, ProblemKind};
use crate::geometry::Point;
use crate::tree::{DisjointSets, Forest, orient};

#[derive(Default)]
pub(super) struct Graph {
    /// Their parents are not set.
    pub nodes: Vec<Node>,
    /// The places of both ends, and the line that says so.
    pub edges: Vec<([u32; 2], u32)>,
    /// A tree hangs from the first of these that it has, or else from its first node.
    pub roots: Vec<usize>,
}

pub(super) fn repair(line: u32, cause: String) -> Problem {
    Problem::at_line(line, cause).of_kind(ProblemKind::Repaired)
}

impl Graph {
    /// A cycle is cut at its longest edge.
    pub fn into_trees(mut self, warnings: &mut Vec<Problem>) -> Morphology {
        let nodes = &self.nodes;
        let length = |[a, b]: [u32; 2]| {
            (Point::from(nodes[a as usize].position) - Point::from(nodes[b as usize].position)).norm()
        };
        self.edges.sort_by_cached_key(|&([a, b], _)| (length([a, b]).to_bits(), a.min(b), a.max(b)));
        self.edges.dedup_by_key(|&mut ([a, b], _)| (a.min(b), a.max(b)));
        let (mut sets, mut kept) = (DisjointSets::new(nodes.len()), Vec::new());
        for ([a, b], line) in self.edges {
            if sets.join(a as usize, b as usize) {
                kept.push((a, b));
            } else {
                let [from, to] = [a, b].map(|end| nodes[end as usize].id);
                warnings.push(repair(line, format!("a cycle was cut at its longest edge, from node {from} to {to}")));
            }
        }
        warnings.sort_by_key(|warning| warning.line);
        let (forest, old) = Forest::sorted(&orient(nodes.len(), &kept, self.roots), |a, b| a.cmp(&b));
        let node = |(place, &row): (usize, &u32)| Node {
            parent: forest.parent(place).map(|up| up as u32),
            ..nodes[row as usize]
        };
        Morphology::new(old.iter().enumerate().map(node).collect()).expect("a forest has parents first")
    }
}
