//! What Neurolucida's two formats have in common: trees that are not tied to the outlines of their soma.

use std::path::Path;

use arborage_swc::{Morphology, Node, NodeId, NodeType};
use nalgebra::Vector3;

use super::Tracing;
use crate::base::error::Problem;
use crate::base::numbers::brief;
use crate::base::unit::Unit;
use crate::geometry::Point;
use crate::source::role::words;

/// Outlines of one soma that lie farther above each other than this many times the sum of their radii get a warning.
const WIDE_STEP: f64 = 3.0;
/// A tree that starts farther from its soma than this many radii, and than this many micrometres, gets a warning.
const FAR_RADII: f64 = 5.0;
const FAR: f64 = 30.0;
/// Bounds the work of finding the nearest.
const MOST_SOMATA: usize = 1000;

/// What tells this soma from others, if an outline of this name is a soma's. "Somatosensory cortex" is none.
pub(super) fn soma_name(name: &str) -> Option<String> {
    let words = words(name);
    let is_soma = words.iter().any(|word| word.trim_end_matches(char::is_numeric).ends_with("soma"));
    (is_soma || words.concat().contains("cellbody")).then(|| words.concat())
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
    (middle, crate::base::statistics::mean(points.iter().map(|point| (point - middle).norm())))
}

/// A contour of a soma.
pub(super) struct Outline {
    /// As [`soma_name`] gives it. Outlines of different names are of different somata.
    pub name: String,
    /// Whether the name alone says which soma it is of. Otherwise those that lie above each other are of one.
    pub is_named_uniquely: bool,
    pub points: Vec<Point>,
    pub line: u32,
}

/// The outlines of one soma so far.
struct Body<'a> {
    name: &'a str,
    /// The middle of the latest, so that a leaning stack is followed, and the largest radius.
    reach: (Point, f64),
    points: Vec<Point>,
}

#[derive(Default)]
pub(super) struct Drawing {
    pub outlines: Vec<Outline>,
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

    fn somata(&self, warnings: &mut Vec<Problem>) -> Result<Vec<(Point, f64)>, Problem> {
        let mut bodies: Vec<Body> = Vec::new();
        for outline in self.outlines.iter().filter(|outline| !outline.points.is_empty()) {
            let (middle, radius) = sphere(&outline.points);
            let overlaps = |body: &Body| (body.reach.0 - middle).xy().norm() <= body.reach.1 + radius;
            match bodies
                .iter_mut()
                .find(|body| body.name == outline.name && (outline.is_named_uniquely || overlaps(body)))
            {
                Some(body) => {
                    let step = (body.reach.0 - middle).norm();
                    if step > WIDE_STEP * (body.reach.1 + radius) {
                        let cause = format!(
                            "this outline lies {} µm from the last, and is taken for the same soma; if it is another \
                             cell's, name the two Soma 1 and Soma 2",
                            brief(step)
                        );
                        warnings.push(Problem { line: Some(outline.line), ..Problem::doubt(cause) });
                    }
                    body.reach = (middle, radius.max(body.reach.1));
                    body.points.extend(&outline.points);
                }
                None => {
                    bodies.push(Body { name: &outline.name, reach: (middle, radius), points: outline.points.clone() })
                }
            }
            if bodies.len() > MOST_SOMATA {
                return Err(Problem::too_large(format!("has more than the limit of {MOST_SOMATA} somata")));
            }
        }
        Ok(bodies.iter().map(|body| sphere(&body.points)).collect())
    }

    /// Each soma becomes one node, and each tree hangs from the nearest.
    pub fn finish(self, file: &Path) -> Result<Tracing, Problem> {
        let mut warnings = Vec::new();
        let somata = self.somata(&mut warnings)?;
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
                        "this tree starts {} µm from the soma, and the straight line to it counts as cable",
                        brief(gap(&soma))
                    );
                    warnings.push(Problem { line: Some(line), ..Problem::doubt(cause) });
                }
                node.parent = Some(soma as u32);
            }
            nodes.push(node);
        }
        for (node, id) in nodes.iter_mut().zip(1..) {
            node.id = NodeId(id);
        }
        let warnings = warnings.into_iter().map(|warning| warning.in_file(file)).collect();
        Ok(Tracing {
            warnings,
            unit: Some(Unit::Micrometre),
            ..Tracing::new(file.to_owned(), Morphology::new(nodes).expect("parents come first"))
        })
    }
}
