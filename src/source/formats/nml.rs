//! NML, of webKnossos and KNOSSOS: *things* of nodes in voxels and edges with no direction.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use arborage_swc::{Node, NodeId, NodeType};

use super::graph::{Graph, repair};
use super::xml::{Element, Elements};
use super::{Contents, Dataset, Tracing, within};
use crate::base::error::Problem;
use crate::base::limits::MAX_COORDINATE;
use crate::base::statistics::median;
use crate::base::unit::Unit;
use crate::tree::DisjointSets;

/// With no word on it, a voxel size is in nanometres. But no microscope has voxels of fewer than this, and a file that
/// says so means another unit, or none.
const FEWEST_NANOMETRES: f64 = 2.0;

struct Thing {
    name: String,
    /// Each with its line, as are the edges.
    nodes: Vec<(Node, u32)>,
    edges: Vec<([u64; 2], u32)>,
}

/// What a file says of itself, outside its things.
struct Parameters {
    dataset: Dataset,
    unit: Option<Unit>,
    /// webKnossos and its Python package give radii in the unit of the voxel size, and KNOSSOS in voxels.
    is_of_webknossos: bool,
    /// KNOSSOS counts voxels from 1, unless the file says otherwise.
    is_of_knossos: bool,
    counts_from_zero: bool,
}

impl Parameters {
    fn take(&mut self, element: &Element, warnings: &mut Vec<Problem>) -> Result<(), Problem> {
        let mut doubt = |cause: String| warnings.push(Problem { line: Some(element.line), ..Problem::doubt(cause) });
        match element.name() {
            "meta" | "groups" => self.is_of_webknossos = true,
            "createdin" | "lastsavedin" => {
                // PyKNOSSOS gives its name here, and has no voxels.
                self.is_of_knossos |= element.text("version")?.is_some_and(|own| own.starts_with(char::is_numeric))
            }
            "nodes_0_based" => self.counts_from_zero = true,
            "experiment" => self.dataset.name = element.text("name")?.unwrap_or_default().into_owned(),
            "scale" => {
                self.dataset.voxel_size = element.voxel_size()?;
                let is_plausible = self.dataset.voxel_size.iter().all(|&side| side >= FEWEST_NANOMETRES);
                self.unit = is_plausible.then_some(Unit::Nanometre);
                if let Some(word) = element.text("unit")? {
                    (self.unit, self.is_of_webknossos) = (Unit::parse(&word), true);
                    if self.unit.is_none() {
                        doubt(format!("its unit {word:.40} is not known, so its lengths are never converted"));
                    }
                }
            }
            "offset" if element.position()? != [0.0; 3] => {
                doubt("its offset is not applied, since webKnossos does not apply it either".into())
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn read(file: &Path, text: &str) -> Result<Contents, Problem> {
    let (mut elements, mut things, mut somata) = (Elements::new(text), Vec::<Thing>::new(), HashSet::new());
    let mut contents = Contents::default();
    let mut parameters = Parameters {
        dataset: Dataset { name: String::new(), voxel_size: [1.0; 3] },
        unit: None,
        is_of_webknossos: false,
        is_of_knossos: false,
        counts_from_zero: false,
    };
    while let Some(element) = elements.next()? {
        match (element.name(), things.last_mut()) {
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
            _ => parameters.take(&element, &mut contents.warnings)?,
        }
    }
    let Parameters { dataset, unit, is_of_webknossos, is_of_knossos, counts_from_zero } = parameters;
    let first_voxel = f64::from(is_of_knossos && !counts_from_zero);
    for mut thing in linked(things).into_iter().filter(|thing| !thing.nodes.is_empty()) {
        for (node, line) in &mut thing.nodes {
            node.position = node.position.map(|along| along - first_voxel);
            if (0..3).any(|axis| (node.position[axis] * dataset.voxel_size[axis]).abs() > MAX_COORDINATE) {
                return Err(Problem::at_line(*line, arborage_swc::Fault::TooFar));
            }
            node.radius /= if is_of_webknossos && !is_of_knossos { median(dataset.voxel_size) } else { 1.0 };
            node.kind = if somata.contains(&node.id.0) { NodeType::SOMA } else { node.kind };
        }
        let mut warnings = Vec::new();
        let morphology = graph(&thing, &mut warnings)?.into_trees(&mut warnings);
        let warnings = warnings.into_iter().map(|warning| warning.in_file(file)).collect();
        let tracing = Tracing::new(within(file, &thing.name), morphology);
        contents.tracings.push(Tracing { dataset: Some(dataset.clone()), unit, warnings, ..tracing });
    }
    Ok(contents)
}

/// Things that an edge joins become one, as KNOSSOS allows. That takes ids which no two things share.
fn linked(things: Vec<Thing>) -> Vec<Thing> {
    let mut homes = HashMap::new();
    for (place, thing) in things.iter().enumerate() {
        if thing.nodes.iter().any(|(node, _)| homes.insert(node.id.0, place).is_some_and(|other| other != place)) {
            return things;
        }
    }
    let mut sets = DisjointSets::new(things.len());
    for (place, thing) in things.iter().enumerate() {
        for home in thing.edges.iter().flat_map(|(ends, _)| ends).filter_map(|end| homes.get(end)) {
            sets.join(place, *home);
        }
    }
    let (mut wholes, mut places) = (Vec::<Thing>::new(), HashMap::new());
    for (place, thing) in things.into_iter().enumerate() {
        let whole = *places.entry(sets.find(place)).or_insert(wholes.len());
        match wholes.get_mut(whole) {
            Some(whole) => {
                whole.nodes.extend(thing.nodes);
                whole.edges.extend(thing.edges);
            }
            None => wholes.push(thing),
        }
    }
    wholes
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
