//! Where the members of an ensemble think the soma is.

use arborage_swc::NodeType;

use super::Neuron;
use crate::geometry::{Point, median};

/// Guesses within about this many tolerances of each other name the same soma.
const SOMA_WIDTH: f64 = 3.0;

/// The guess that the most members come near. Each offers its root, and its widest node if that stands out.
pub(crate) fn common_soma(members: &[&Neuron], tolerance: f64) -> Point {
    let guesses: Vec<_> = members.iter().map(|member| guesses(member)).collect();
    let backing = |point: &Point| -> f64 {
        let closeness = |other: &Point| (-0.5 * ((other - point).norm() / (SOMA_WIDTH * tolerance)).powi(2)).exp();
        guesses.iter().flatten().map(|(other, weight)| weight * closeness(other)).sum()
    };
    // A root is preferred to a widest node beside it, being where somebody put the soma on purpose.
    let scored =
        guesses.iter().flatten().map(|(point, weight)| ((backing(point) * (1.0 + weight / 10.0)) as f32, *point));
    scored.reduce(|best, other| if other.0 > best.0 { other } else { best }).map_or(Point::origin(), |(_, point)| point)
}

fn guesses(member: &Neuron) -> Vec<(Point, f64)> {
    let root = member.nodes[0];
    let mut guesses = vec![(root.position, if root.kind == NodeType::SOMA { 1.0 } else { 0.7 })];
    let usual = median(member.nodes.iter().step_by(member.nodes.len().div_ceil(200)).map(|node| node.radius.into()));
    let widest =
        member.nodes.iter().fold(root, |widest, node| if node.radius > widest.radius { *node } else { widest });
    if f64::from(widest.radius) > 2.0 * usual {
        guesses.push((widest.position, 0.6));
    }
    guesses
}
