//! Several cells in one tracing: pieces that have a cell body each.

use arborage_swc::NodeType;

use super::Neuron;
use crate::base::statistics::median;
use crate::geometry::SegmentIndex;
use crate::tree::NONE;

/// A body is at least this many times as wide as the usual neurite of its piece.
const BODY_WIDTH: f64 = 2.0;
/// A piece with less of the longest one's cable is a speck, whatever its root says.
const LEAST_SHARE: f64 = 0.02;

impl Neuron {
    /// The cell body of each piece that has one. Some tracers give type 1 to the root of every fragment, so a body must
    /// also be wide, or else bear several stems.
    pub(super) fn bodies(&self) -> Vec<usize> {
        let is_soma = |node: &usize| self.nodes[*node].kind == NodeType::SOMA;
        let radius = |node: usize| f64::from(self.nodes[node].radius);
        let mut bodies = Vec::new();
        for root in self.forest.roots() {
            let piece = self.forest.subtree(root);
            let somata = piece.clone().rev().filter(is_soma);
            let Some(soma) = somata.max_by(|&a, &b| radius(a).total_cmp(&radius(b))) else { continue };
            let usual = median(piece.filter(|node| !is_soma(node)).map(radius));
            let is_wide = radius(soma) > 0.0 && radius(soma) >= BODY_WIDTH * usual;
            let has_plain_stems = self.forest.children(soma).filter(|child| !is_soma(child)).count() > 1;
            if is_wide || has_plain_stems {
                bodies.push(soma);
            }
        }
        bodies
    }

    /// Each cell by itself, if there are several. A piece with no body goes with the cell that its root lies nearest to.
    pub(crate) fn cells(&self) -> Option<Vec<Self>> {
        let piece_of = self.piece_of_each();
        let cable = self.forest.subtree_sums(|node| self.traced(node));
        let longest = self.forest.roots().map(|root| cable[root]).fold(0.0, f64::max);
        let mut bodies: Vec<usize> = Vec::new();
        for body in self.bodies().into_iter().filter(|&body| cable[piece_of[body]] > LEAST_SHARE * longest) {
            // The outlines of one soma may each bear neurites.
            let overlaps = |&other: &usize| {
                let [one, another] = [body, other].map(|node| self.nodes[node]);
                (one.position - another.position).norm() <= f64::from(one.radius + another.radius)
            };
            if !bodies.iter().any(overlaps) {
                bodies.push(body);
            }
        }
        if bodies.len() < 2 {
            return None;
        }
        let mut on_cells = Vec::new();
        for (cell, &body) in bodies.iter().enumerate() {
            on_cells.extend(self.forest.subtree(piece_of[body]).map(|node| (cell, node)));
        }
        let index = SegmentIndex::new(on_cells.iter().map(|&(_, node)| self.segment(node)));
        let mut roots_of_cells = vec![Vec::new(); bodies.len()];
        for root in self.forest.roots() {
            let with_body = bodies.iter().position(|&body| piece_of[body] == root);
            let nearest = || index.nearest(&self.nodes[root].position, None).map(|found| on_cells[found.item].0);
            roots_of_cells[with_body.or_else(nearest).unwrap_or(0)].push(root);
        }
        Some(roots_of_cells.iter().map(|roots| self.pieces(roots).rooted_at_own_soma()).collect())
    }

    /// The pieces that hang from `roots`.
    fn pieces(&self, roots: &[usize]) -> Self {
        let mut nodes = Vec::new();
        let mut parents = Vec::new();
        for &root in roots {
            let first = nodes.len();
            for node in self.forest.subtree(root) {
                nodes.push(self.nodes[node]);
                parents.push(self.forest.parent(node).map_or(NONE, |up| (first + up - root) as u32));
            }
        }
        Self::ordered(&nodes, &parents, usize::MAX).0
    }
}
