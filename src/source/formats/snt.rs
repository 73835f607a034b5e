//! SNT's `.traces`: paths of points, each of which may start or end on another.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use arborage_swc::{Node, NodeId, NodeType};

use super::graph::{Graph, repair};
use super::parts::Relation;
use super::xml::{Element, Elements};
use super::{Contents, Tracing, within};
use crate::base::error::Problem;
use crate::base::limits::MAX_COORDINATE;
use crate::base::unit::Unit;
use crate::geometry::{Point, Segment, SegmentIndex};
use crate::tree::DisjointSets;

/// Where a path meets the one with the id `path`.
struct Joint {
    path: u64,
    position: Option<[f64; 3]>,
    index: Option<u64>,
}

struct Chain {
    id: u64,
    line: u32,
    kind: NodeType,
    frame: u64,
    channel: u64,
    /// The path of which it is a refined copy.
    original: Option<u64>,
    /// Its own refined copy, if that is in use.
    fitted: Option<u64>,
    /// At its start and its end.
    joints: [Option<Joint>; 2],
    points: Vec<([f64; 3], f64)>,
}

impl Chain {
    /// The points that SNT shows, measures and exports.
    fn points_in_use<'a>(&'a self, by_id: &HashMap<u64, &'a Chain>) -> &'a [([f64; 3], f64)] {
        let fitted = self.fitted.and_then(|id| by_id.get(&id)).filter(|copy| !copy.points.is_empty());
        fitted.map_or(&self.points, |copy| &copy.points)
    }
}

/// `side` is `start` or `end`. Versions differ in how they spell the position.
fn joint(path: &Element, side: &str) -> Result<Option<Joint>, Problem> {
    let Some(other) = path.whole(&format!("{side}son"))? else { return Ok(None) };
    let position =
        |stem: &str| path.triple(["x", "y", "z"].map(|axis| format!("{stem}{axis}")).each_ref().map(String::as_str));
    let index = path.whole(&format!("{side}sindex")).ok().flatten();
    Ok(Some(Joint { path: other, position: position(&format!("{side}s"))?.or(position(side)?), index }))
}

fn chain(path: &Element) -> Result<Chain, Problem> {
    Ok(Chain {
        id: path.id("id")?,
        line: path.line,
        kind: NodeType(path.whole("swctype").ok().flatten().and_then(|kind| kind.try_into().ok()).unwrap_or(0)),
        frame: path.whole("frame")?.unwrap_or(1),
        channel: path.whole("channel")?.unwrap_or(1),
        original: path.whole("fittedversionof")?,
        fitted: if path.text("usefitted")?.is_some_and(|own| own == "true") { path.whole("fitted")? } else { None },
        joints: [joint(path, "start")?, joint(path, "end")?],
        points: Vec::new(),
    })
}

fn point(element: &Element, spacing: [f64; 3]) -> Result<([f64; 3], f64), Problem> {
    let position = match element.triple(["xd", "yd", "zd"])? {
        Some(calibrated) => calibrated,
        None => element.position().map(|voxel| [0, 1, 2].map(|axis| voxel[axis] * spacing[axis]))?,
    };
    if position.iter().any(|along| along.abs() > MAX_COORDINATE) {
        return Err(Problem::at_line(element.line, arborage_swc::Fault::TooFar));
    }
    Ok((position, element.width("r")))
}

pub(super) fn read(file: &Path, text: &str) -> Result<Contents, Problem> {
    let (mut elements, mut chains) = (Elements::new(text), Vec::<Chain>::new());
    let (mut spacing, mut unit, mut is_in_path) = ([1.0; 3], None, false);
    while let Some(element) = elements.next()? {
        is_in_path &= element.depth > 1;
        match (element.name(), chains.last_mut()) {
            ("samplespacing", _) => {
                spacing = element.voxel_size()?;
                unit = element.text("units")?.and_then(|word| Unit::parse(&word));
            }
            ("path", _) => {
                chains.push(chain(&element)?);
                is_in_path = true;
            }
            ("point", Some(chain)) if is_in_path => chain.points.push(point(&element, spacing)?),
            _ => {}
        }
    }
    let mut by_id = HashMap::new();
    for chain in &chains {
        if let Some(first) = by_id.insert(chain.id, chain) {
            return Err(Problem::at_line(chain.line, format!("path {} is already on line {}", chain.id, first.line)));
        }
    }
    let groups = by_frame_and_channel(&chains);
    let (frames, channels): (HashSet<u64>, HashSet<u64>) = groups.keys().copied().unzip();
    let tracing = |((frame, channel), chains): ((u64, u64), Vec<&Chain>)| {
        let mut warnings = Vec::new();
        let morphology = graph(&chains, &by_id, &mut warnings).into_trees(&mut warnings);
        let warnings = warnings.into_iter().map(|warning| warning.in_file(file)).collect();
        let name = match (frames.len(), channels.len()) {
            (_, 1) => format!("frame-{frame}"),
            (1, _) => format!("channel-{channel}"),
            _ => format!("frame-{frame}-channel-{channel}"),
        };
        Tracing { warnings, unit, ..Tracing::new(within(file, &name), morphology) }
    };
    Ok(Contents {
        tracings: groups.into_iter().map(tracing).collect(),
        relation: (frames.len() > 1).then_some(Relation::Times),
        warnings: Vec::new(),
    })
}

/// The paths of each frame and channel. Paths that are joined all take the channel of the first.
fn by_frame_and_channel(chains: &[Chain]) -> BTreeMap<(u64, u64), Vec<&Chain>> {
    let places: HashMap<u64, usize> = chains.iter().map(|chain| chain.id).zip(0..).collect();
    let mut sets = DisjointSets::new(chains.len());
    for (place, chain) in chains.iter().enumerate() {
        let others = chain.joints.iter().flatten().map(|joint| joint.path).chain(chain.original);
        for &other in others.filter_map(|id| places.get(&id)) {
            sets.join(place, other);
        }
    }
    let (mut channels, mut groups) = (HashMap::new(), BTreeMap::<_, Vec<_>>::new());
    for (place, chain) in chains.iter().enumerate() {
        if chain.original.is_none() && !chain.points.is_empty() {
            let channel = *channels.entry(sets.find(place)).or_insert(chain.channel);
            groups.entry((chain.frame, channel)).or_default().push(chain);
        }
    }
    groups
}

/// `chains` are those of one frame and channel.
fn graph(chains: &[&Chain], by_id: &HashMap<u64, &Chain>, warnings: &mut Vec<Problem>) -> Graph {
    let (mut graph, mut firsts) = (Graph::default(), HashMap::new());
    for chain in chains {
        let first = graph.nodes.len();
        firsts.insert(chain.id, first);
        for (place, &(position, radius)) in (first..).zip(chain.points_in_use(by_id)) {
            graph.nodes.push(Node { id: NodeId(place as u64 + 1), kind: chain.kind, position, radius, parent: None });
            graph.edges.extend((place > first).then(|| ([place as u32 - 1, place as u32], chain.line)));
        }
        graph.roots.extend(chain.joints.iter().all(Option::is_none).then_some(first));
    }
    let mut indexes = HashMap::new();
    let mut place_of = |joint: &Joint| {
        let named = by_id.get(&joint.path)?;
        let (point, parent) = (
            named.points.get(joint.index.unwrap_or(u64::MAX) as usize),
            by_id.get(&named.original.unwrap_or(named.id))?,
        );
        let position = Point::from(joint.position.or(point.map(|point| point.0))?);
        let spots =
            parent.points_in_use(by_id).iter().map(|point| Segment { from: point.0.into(), to: point.0.into() });
        let index = indexes.entry(parent.id).or_insert_with(|| SegmentIndex::new(spots));
        Some(firsts.get(&parent.id)? + index.nearest(&position, None)?.item)
    };
    for chain in chains {
        let ends = [firsts[&chain.id], firsts[&chain.id] + chain.points_in_use(by_id).len() - 1];
        for (joint, end) in chain.joints.iter().zip(ends).filter_map(|(joint, end)| Some((joint.as_ref()?, end))) {
            if let Some(other) = place_of(joint) {
                graph.edges.push(([other as u32, end as u32], chain.line));
            } else {
                let cause =
                    format!("path {} meets path {} at no point of this frame; it is not joined", chain.id, joint.path);
                warnings.push(repair(chain.line, cause));
            }
        }
    }
    graph
}
