//! Whether the tracings in one file are several members, or the pieces of one.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use arborage_swc::{Morphology, Node, NodeId, NodeType, Remark};

use super::{Contents, Tracing};
use crate::base::error::{Problem, ProblemKind};
use crate::base::statistics::spread;
use crate::base::unit::Unit;
use crate::geometry::{Bounds, Point, Segment, SegmentIndex, breadth};
use crate::options::Parts;

/// The places at which each part is looked at.
const PROBES: usize = 24;
/// A place is retraced if another part comes within this share of its own part's size.
const NEAR: f64 = 0.02;
/// Different fibres of one bundle run that near each other. So for a slender part it is this share of its breadth, but
/// no less than this share of its size.
const NEAR_BY_BREADTH: f64 = 0.2;
const NEAREST: f64 = 0.005;

/// What a format says of the tracings in one file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    /// Each is a whole neuron.
    Neurons,
    /// Each is another time point, and so never a piece.
    Times,
}

/// At least one. `wanted` is the user's choice, which spares them the note on what was guessed.
pub(super) fn members(file: &Path, contents: Contents, wanted: Option<Parts>) -> Result<Vec<Tracing>, Problem> {
    let Contents { mut tracings, relation, mut warnings } = contents;
    tracings.retain(|tracing| !tracing.morphology.nodes().is_empty());
    let count = tracings.len();
    if count == 0 {
        return Err(Problem::general("holds no tracing"));
    }
    let (parts, note) = match (relation, wanted) {
        _ if count == 1 => (Parts::Pieces, None),
        (Some(Relation::Times), _) => (Parts::Members, Some("time points, and each is taken by itself")),
        (_, Some(parts)) => (parts, None),
        (Some(Relation::Neurons), None) => {
            (Parts::Members, Some("neurons, and each is taken by itself; `parts` pieces joins them"))
        }
        (None, None) if retrace_each_other(&tracings) => (
            Parts::Members,
            Some("tracings that mostly overlap, and each is taken by itself; `parts` pieces joins them"),
        ),
        (None, None) if have_a_soma_each(&tracings) => {
            (Parts::Members, Some("cells with a soma each, and each is taken by itself; `parts` pieces joins them"))
        }
        (None, None) => (
            Parts::Pieces,
            Some("parts that hardly overlap, taken as the pieces of one tracing; `parts` members takes each by itself"),
        ),
    };
    warnings.extend(note.map(|note| Problem::general(format!("holds {count} {note}")).of_kind(ProblemKind::Parts)));
    let mut members = if parts == Parts::Pieces { vec![joined(file, tracings)] } else { named_apart(tracings) };
    members[0].warnings.splice(0..0, warnings.into_iter().map(|warning| warning.or_in_file(file)));
    Ok(members)
}

fn common_unit(tracings: &[Tracing]) -> Option<Unit> {
    tracings.iter().find_map(|tracing| tracing.unit)
}

/// Its edges, with its voxel size applied, and in `unit` if it states its own.
fn edges(tracing: &Tracing, unit: Option<Unit>) -> Vec<Segment> {
    let factor = tracing.unit.zip(unit).map_or(1.0, |(from, to)| from.factor_to(to));
    let (nodes, voxel) = (tracing.morphology.nodes(), tracing.dataset.as_ref().map_or([1.0; 3], |own| own.voxel_size));
    let place = |node: &Node| Point::from([0, 1, 2].map(|axis| node.position[axis] * voxel[axis] * factor));
    nodes
        .iter()
        .filter_map(|node| Some(Segment { from: place(node), to: place(&nodes[node.parent? as usize]) }))
        .collect()
}

/// Whether the parts are cells, each with neurites and a soma. The axon and the dendrite of one cell may each come with
/// a copy of its soma, but are then of different types. Cells that were centred on their somata are not.
fn have_a_soma_each(tracings: &[Tracing]) -> bool {
    let mut types_at_soma = HashMap::<[u64; 3], HashSet<NodeType>>::new();
    let mut cells = 0;
    for tracing in tracings {
        let nodes = tracing.morphology.nodes();
        let types: HashSet<NodeType> =
            nodes.iter().map(|node| node.kind).filter(|&kind| kind != NodeType::SOMA).collect();
        let Some(soma) = nodes.iter().find(|node| node.kind == NodeType::SOMA).filter(|_| !types.is_empty()) else {
            return false;
        };
        let known = types_at_soma.entry(soma.position.map(f64::to_bits)).or_default();
        cells += usize::from(known.is_empty() || !known.is_disjoint(&types));
        known.extend(types);
    }
    cells > 1
}

/// Whether most of the usual part lies along some other.
fn retrace_each_other(tracings: &[Tracing]) -> bool {
    let unit = common_unit(tracings);
    let edges: Vec<Vec<Segment>> = tracings.iter().map(|tracing| edges(tracing, unit)).collect();
    let owners: Vec<u32> = edges.iter().zip(0..).flat_map(|(own, part)| own.iter().map(move |_| part)).collect();
    let index = SegmentIndex::new(edges.iter().flatten().copied());
    let (groups, mut balance) = (index.groups(&owners), 0isize);
    for (own, part) in edges.iter().zip(0..) {
        let size =
            Bounds::around(own.iter().flat_map(|edge| [edge.from, edge.to])).map_or(0.0, |bounds| bounds.diagonal());
        let places = spread(own.iter().map(|edge| (edge.to - edge.from).norm()), PROBES);
        let probes = Vec::from_iter(places.into_iter().map(|(edge, along)| own[edge].from.lerp(&own[edge].to, along)));
        let reach = (NEAR_BY_BREADTH * breadth(&probes)).max(NEAREST * size).min(NEAR * size);
        for probe in &probes {
            balance += if index.nearest_outside(probe, &groups, part, reach.powi(2)).is_some() { 1 } else { -1 };
        }
    }
    balance > 0
}

/// A piece whose ids are already in use is numbered on from the highest.
fn joined(file: &Path, mut pieces: Vec<Tracing>) -> Tracing {
    let scale = |piece: &Tracing| (piece.dataset.as_ref().map(|dataset| dataset.voxel_size), piece.unit);
    if pieces.iter().any(|piece| scale(piece) != scale(&pieces[0])) {
        pieces = match common_unit(&pieces) {
            Some(unit) => pieces.into_iter().map(|piece| piece.in_unit(unit)).collect(),
            None => pieces.into_iter().map(Tracing::in_its_unit).collect(),
        };
    }
    let mut whole = Tracing { file: file.to_owned(), ..pieces.remove(0) };
    if pieces.is_empty() {
        return whole;
    }
    let mut nodes = whole.morphology.into_nodes();
    let mut ids: HashSet<NodeId> = nodes.iter().map(|node| node.id).collect();
    let mut highest = ids.iter().max().map_or(0, |id| id.0);
    for mut piece in pieces {
        let (first, clashes) = (nodes.len() as u32, piece.morphology.nodes().iter().any(|node| ids.contains(&node.id)));
        let mut new_ids = HashMap::new();
        for node in piece.morphology.into_nodes() {
            let id = if clashes { NodeId(highest.wrapping_add(1)) } else { node.id };
            highest = if clashes { id.0 } else { highest.max(id.0) };
            ids.insert(id);
            new_ids.insert(node.id, id);
            nodes.push(Node { id, parent: node.parent.map(|up| up + first), ..node });
        }
        for remark in &mut piece.remarks {
            if let Remark::Row { node, .. } | Remark::Synapse { node, .. } = remark {
                *node = new_ids.get(node).copied().unwrap_or(*node);
            }
        }
        // Its header would state a unit twice, so it is kept below the nodes.
        whole.remarks.extend(piece.header.into_iter().map(Remark::Comment).chain(piece.remarks));
        whole.warnings.append(&mut piece.warnings);
    }
    Tracing { morphology: Morphology::new(nodes).expect("each piece has parents first"), ..whole }
}

fn named_apart(mut tracings: Vec<Tracing>) -> Vec<Tracing> {
    let (mut taken, mut repeats) = (HashSet::new(), HashMap::new());
    for tracing in &mut tracings {
        let given = tracing.file.clone();
        while !taken.insert(tracing.file.clone()) {
            let number = repeats.entry(given.clone()).and_modify(|count| *count += 1).or_insert(2);
            tracing.file =
                given.with_file_name(format!("{}-{number}", given.file_name().unwrap_or_default().display()));
        }
    }
    tracings
}
