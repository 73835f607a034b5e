//! NML, of webKnossos and KNOSSOS: *things* of nodes in voxels and edges with no direction.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use arborage_swc::{Node, NodeId, NodeType};

use super::graph::{Graph, repair};
use super::xml::Elements;
use super::{Contents, Dataset, Tracing, within};
use crate::error::Problem;
use crate::limits::MAX_COORDINATE;
use crate::statistics::median;

struct Thing {
    name: String,
    /// Each with its line, as are the edges.
    nodes: Vec<(Node, u32)>,
    edges: Vec<([u64; 2], u32)>,
}

pub(super) fn read(file: &Path, text: &str) -> Result<Contents, Problem> {
    let (mut elements, mut things, mut somata) = (Elements::new(text), Vec::<Thing>::new(), HashSet::new());
    let (mut dataset, mut contents) = (Dataset { name: String::new(), voxel_size: [1.0; 3] }, Contents::default());
    let mut is_of_webknossos = false;
    while let Some(element) = elements.next()? {
        match (element.name(), things.last_mut()) {
            ("meta", _) => is_of_webknossos = true,
            ("experiment", _) => dataset.name = element.text("name")?.unwrap_or_default().into_owned(),
            ("scale", _) => dataset.voxel_size = element.voxel_size()?,
            ("offset", _) if element.position()? != [0.0; 3] => {
                let cause = "its offset is not applied, since webKnossos does not apply it either";
                contents.warnings.push(Problem { line: Some(element.line), ..Problem::doubt(cause) });
            }
            ("thing", _) => {
                let given = [element.text("name")?, element.text("comment")?]
                    .into_iter()
                    .flatten()
                    .find(|name| !name.is_empty());
                let number = element.whole("id")?.unwrap_or(things.len() as u64 + 1);
                things.push(Thing {
                    name: given.map_or(format!("thing-{number}"), Into::into),
                    nodes: Vec::new(),
                    edges: Vec::new(),
                });
            }
            ("node", Some(thing)) => {
                let (id, position) = (NodeId(element.id("id")?), element.position()?);
                somata.extend(element.text("comment")?.filter(|own| says_soma(own)).map(|_| id.0));
                let node =
                    Node { id, kind: NodeType::UNDEFINED, position, radius: element.width("radius"), parent: None };
                thing.nodes.push((node, element.line));
            }
            ("edge", Some(thing)) => thing.edges.push(([element.id("source")?, element.id("target")?], element.line)),
            ("comment", _) if element.text("content")?.is_some_and(|own| says_soma(&own)) => {
                somata.extend(element.whole("node")?)
            }
            _ => {}
        }
    }
    for mut thing in things.into_iter().filter(|thing| !thing.nodes.is_empty()) {
        for (node, line) in &mut thing.nodes {
            if (0..3).any(|axis| (node.position[axis] * dataset.voxel_size[axis]).abs() > MAX_COORDINATE) {
                return Err(Problem::at_line(*line, arborage_swc::Fault::TooFar));
            }
            // webKnossos gives radii in nanometres, and KNOSSOS in voxels.
            node.radius /= if is_of_webknossos { median(dataset.voxel_size) } else { 1.0 };
            node.kind = if somata.contains(&node.id.0) { NodeType::SOMA } else { node.kind };
        }
        let mut warnings = Vec::new();
        let morphology = graph(&thing, &mut warnings)?.into_trees(&mut warnings);
        let warnings = warnings.into_iter().map(|warning| warning.in_file(file)).collect();
        let tracing = Tracing::new(within(file, &thing.name), morphology);
        contents.tracings.push(Tracing { dataset: Some(dataset.clone()), warnings, ..tracing });
    }
    Ok(contents)
}

/// "Soma" and "soma 2" do, and "toward soma" does not.
fn says_soma(comment: &str) -> bool {
    comment
        .split(|own: char| !own.is_alphabetic())
        .find(|word| !word.is_empty())
        .is_some_and(|word| word.eq_ignore_ascii_case("soma"))
}

fn graph(thing: &Thing, warnings: &mut Vec<Problem>) -> Result<Graph, Problem> {
    let (mut graph, mut places) = (Graph::default(), HashMap::new());
    for (&(node, line), place) in thing.nodes.iter().zip(0u32..) {
        if let Some(first) = places.insert(node.id.0, place) {
            return Err(Problem::at_line(
                line,
                format!("node {} is already on line {}", node.id, thing.nodes[first as usize].1),
            ));
        }
        graph.nodes.push(node);
        graph.roots.extend((node.kind == NodeType::SOMA).then_some(place as usize));
    }
    for &([source, target], line) in &thing.edges {
        match places.get(&source).zip(places.get(&target)) {
            Some((&a, &b)) => graph.edges.push(([a, b], line)),
            None => {
                warnings.push(repair(line, format!("the edge from {source} to {target} leaves its thing; dropped")))
            }
        }
    }
    Ok(graph)
}
