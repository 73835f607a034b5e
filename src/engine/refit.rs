//! Gives the cable of a solved tree the line and the width that the image shows.

use rayon::prelude::*;

use super::graph::{Graph, NodeIndex};
use super::solve::Tree;
use crate::cable::trace::Frame;
use crate::options::tuning::Tuning;
use crate::signal::Signal;
use crate::signal::ridge::Section;

pub(super) fn to_image(graph: &mut Graph, tree: &Tree, signal: &Signal, frame: &Frame, tuning: &Tuning) {
    let traced = tree.kept().filter(|&node| tree.spanning.link_above(node).is_some());
    let edges = Vec::from_iter(traced.filter_map(|node| Some([node, tree.kept_parent(node)?])));
    // Each sample was moved to the light by itself, and the noise of that would add length.
    for _ in 0..tuning.smoothings {
        graph.smooth(&edges);
    }
    let radius = |&[node, up]: &[NodeIndex; 2]| {
        let before = tree.kept_parent(up).unwrap_or(up);
        let section = Section::new(graph.points[node], graph.points[node] - graph.points[before]);
        signal.at(section.point).filter(|own| !own.is_dark())?;
        Some((node, section.radius(tuning.surroundings, &signal.contrast)?))
    };
    for (node, radius) in edges.par_iter().filter_map(radius).collect::<Vec<_>>() {
        graph.attributes.set_radius(node, radius * frame.tolerance as f32);
    }
}
