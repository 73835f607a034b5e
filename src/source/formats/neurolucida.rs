//! What Neurolucida's two formats have in common: trees that are not tied to the outlines of their soma.

use std::path::Path;

use arborage_swc::{Morphology, Node, NodeId, NodeType};
use nalgebra::Vector3;

use super::Tracing;
use crate::error::Problem;
use crate::geometry::Point;
use crate::numbers::brief;

/// Outlines are of one soma if their middles lie within this many times the sum of their radii.
const SAME_SOMA: f64 = 3.0;
/// A tree that starts farther from its soma than this many radii, and than this many micrometres, gets a warning.
const FAR_RADII: f64 = 5.0;
const FAR: f64 = 30.0;
/// Bounds the work of finding the nearest.
const MOST_SOMATA: usize = 1000;

/// Whether an outline of this name is a soma's.
pub(super) fn names_a_soma(name: &str) -> bool {
    let name = name.to_lowercase().replace([' ', '_'], "");
    name.starts_with("cellbody") || name.starts_with("soma")
}

/// The type of a tree, by the word for it.
pub(super) fn tree_type(word: &str) -> Option<NodeType> {
    match word.to_lowercase().as_str() {
        "axon" => Some(NodeType::AXON),
        "dendrite" => Some(NodeType::BASAL),
        "apical" | "apical dendrite" => Some(NodeType::APICAL),
        _ => None,
    }
}

/// The centroid of `points`, and their mean distance from it.
pub(super) fn sphere(points: &[Point]) -> (Point, f64) {
    let middle = Point::from(points.iter().map(|point| point.coords).sum::<Vector3<f64>>() / points.len() as f64);
    (middle, crate::statistics::mean(points.iter().map(|point| (point - middle).norm())))
}

#[derive(Default)]
pub(super) struct Drawing {
    pub outlines: Vec<Vec<Point>>,
    /// Parents first, each with its line. Ids are given at the end.
    pub nodes: Vec<(Node, u32)>,
}

impl Drawing {
    /// Adds a point after `last`, unless it only repeats that, and gives the new last one.
    pub fn extend(
        &mut self,
        last: Option<u32>,
        position: [f64; 3],
        diameter: f64,
        kind: NodeType,
        line: u32,
    ) -> Option<u32> {
        if last.is_some_and(|last| self.nodes[last as usize].0.position == position) {
            return last;
        }
        self.nodes.push((Node { id: NodeId(0), kind, position, radius: diameter.max(0.0) / 2.0, parent: last }, line));
        Some(self.nodes.len() as u32 - 1)
    }

    fn somata(&self) -> Result<Vec<(Point, f64)>, Problem> {
        // Each with the sphere of its latest outline, so that a stack is followed up.
        let mut groups: Vec<((Point, f64), Vec<Point>)> = Vec::new();
        for outline in self.outlines.iter().filter(|outline| !outline.is_empty()) {
            let (middle, radius) = sphere(outline);
            match groups.iter_mut().find(|(other, _)| (other.0 - middle).norm() <= SAME_SOMA * (other.1 + radius)) {
                Some((latest, points)) => {
                    *latest = (middle, radius.max(latest.1));
                    points.extend(outline);
                }
                None => groups.push(((middle, radius), outline.clone())),
            }
            if groups.len() > MOST_SOMATA {
                return Err(Problem::too_large(format!("has more than the limit of {MOST_SOMATA} somata")));
            }
        }
        Ok(groups.iter().map(|(_, points)| sphere(points)).collect())
    }

    /// Each soma becomes one node, and each tree hangs from the nearest.
    pub fn finish(self, file: &Path) -> Result<Tracing, Problem> {
        let (somata, mut warnings) = (self.somata()?, Vec::new());
        let body = |&(middle, radius): &(Point, f64)| Node {
            id: NodeId(0),
            kind: NodeType::SOMA,
            position: middle.into(),
            radius,
            parent: None,
        };
        let mut nodes: Vec<Node> = somata.iter().map(body).collect();
        for (mut node, line) in self.nodes {
            let gap = |soma: &usize| (somata[*soma].0 - Point::from(node.position)).norm();
            if let Some(up) = node.parent {
                node.parent = Some(up + somata.len() as u32);
            } else if let Some(soma) = (0..somata.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                if gap(&soma) > FAR.max(FAR_RADII * somata[soma].1) {
                    let cause = format!(
                        "this tree starts {} from the soma, and the straight line to it counts as cable",
                        brief(gap(&soma))
                    );
                    warnings.push(Problem { line: Some(line), ..Problem::doubt(cause).in_file(file) });
                }
                node.parent = Some(soma as u32);
            }
            nodes.push(node);
        }
        for (node, id) in nodes.iter_mut().zip(1..) {
            node.id = NodeId(id);
        }
        Ok(Tracing { warnings, ..Tracing::new(file.to_owned(), Morphology::new(nodes).expect("parents come first")) })
    }
}
