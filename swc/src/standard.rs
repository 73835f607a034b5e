//! What strict readers demand beyond the format: one soma to a cell, at its root, and types that change only at forks.

use std::fmt;

use crate::{Morphology, Node, NodeType};

/// The largest type that MorphIO reads.
const LARGEST_TYPE: u16 = 19;
/// A cell's body is at least this many times as wide as a neurite that leaves it.
const BODY_WIDTH: f64 = 3.0;

/// Something that [`Morphology::standardised`] altered. No cable is ever lost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The soma hung from a neurite, and is now its tree's root.
    Rerooted,
    /// The soma was an outline of this many points, and is now a sphere.
    OutlineReplaced(usize),
    /// This many nodes have another type.
    Retyped(usize),
    /// This many nodes had no radius, and have that of [`Morphology::positive_radii`].
    RadiiFilled(usize),
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rerooted => f.write_str("the soma hung from a neurite, and is now the root"),
            Self::OutlineReplaced(count) => {
                write!(f, "the soma was an outline of {count} points, which the standard forbids, and is now a sphere")
            }
            Self::RadiiFilled(count) => {
                write!(f, "{count} nodes had no radius, which Horta refuses; they got their neighbours', or else 1")
            }
            Self::Retyped(count) => write!(
                f,
                "{count} nodes got another type: strict readers allow one unbranched soma, types up to {LARGEST_TYPE}, \
                 and a change of type only at a fork"
            ),
        }
    }
}

impl Morphology {
    /// The same cable in a form that strict readers such as MorphIO accept, and what had to change for that.
    pub fn standardised(&self) -> (Self, Vec<Change>) {
        let mut nodes = self.nodes().to_vec();
        nodes.iter_mut().zip(self.standard_types()).for_each(|(node, kind)| node.kind = kind);
        let mut changes = Vec::new();
        let filled = nodes.iter().filter(|node| node.radius <= 0.0).count();
        if filled > 0 {
            changes.push(Change::RadiiFilled(filled));
        }
        for (node, radius) in nodes.iter_mut().zip(self.positive_radii()) {
            node.radius = radius;
        }
        let somata = || (0..nodes.len()).filter(|&row| nodes[row].kind == NodeType::SOMA);
        let mut soma = somata().find(|&row| nodes[row].parent.is_none()).or(somata().next());
        if let Some(row) = soma.filter(|&row| nodes[row].parent.is_some()) {
            (nodes, soma) = (rooted_at(&nodes, row), Some(0));
            changes.push(Change::Rerooted);
        }
        if let Some(outline) = soma.and_then(|row| outline_from(&nodes, row)) {
            nodes = with_sphere(&nodes, &outline);
            changes.push(Change::OutlineReplaced(outline.len()));
        }
        let before: Vec<_> = nodes.iter().map(|node| node.kind).collect();
        keep_somata(&mut nodes, soma);
        type_by_stretch(&mut nodes);
        let retyped = nodes.iter().zip(before).filter(|(node, before)| node.kind != *before).count();
        changes.extend((retyped > 0).then_some(Change::Retyped(retyped)));
        (Self::new(nodes).expect("parents are still first"), changes)
    }
}

/// The rows of the soma that starts at `root`, if it is an outline: a chain that comes back toward its start. A chain of
/// cylinders runs on, and three points are NeuroMorpho's convention.
fn outline_from(nodes: &[Node], root: usize) -> Option<Vec<usize>> {
    let mut chain = vec![root];
    let mut length = 0.0;
    for (row, node) in nodes.iter().enumerate().filter(|(_, node)| node.kind == NodeType::SOMA) {
        let last = chain[chain.len() - 1];
        if node.parent == Some(last as u32) {
            length += node.distance(&nodes[last]);
            chain.push(row);
        }
    }
    let opening = nodes[root].distance(&nodes[chain[chain.len() - 1]]);
    (chain.len() > 3 && 2.0 * opening <= length).then_some(chain)
}

/// With the first row of `outline` at its centroid, as wide as it is, and with all that hung from the others.
fn with_sphere(nodes: &[Node], outline: &[usize]) -> Vec<Node> {
    let mean = |figure: &dyn Fn(&Node) -> f64| {
        outline.iter().map(|&row| figure(&nodes[row])).sum::<f64>() / outline.len() as f64
    };
    let mut sphere = nodes[outline[0]];
    sphere.position = [0, 1, 2].map(|axis| mean(&|node| node.position[axis]));
    sphere.radius = mean(&|node| node.distance(&sphere)).max(sphere.radius);
    let mut kept = Vec::new();
    let mut places = vec![outline[0] as u32; nodes.len()];
    for (row, node) in nodes.iter().enumerate().filter(|(row, _)| outline[1..].binary_search(row).is_err()) {
        places[row] = kept.len() as u32;
        let node = if row == outline[0] { &sphere } else { node };
        kept.push(Node { parent: node.parent.map(|up| places[up as usize]), ..*node });
    }
    kept
}

/// The way from `root` to its old root comes first, reversed; all other nodes keep their order.
fn rooted_at(nodes: &[Node], root: usize) -> Vec<Node> {
    let mut order: Vec<usize> =
        std::iter::successors(Some(root), |&row| nodes[row].parent.map(|up| up as usize)).collect();
    let reversed = order.len();
    let mut place = vec![None; nodes.len()];
    order.iter().zip(0u32..).for_each(|(&row, new)| place[row] = Some(new));
    for (row, place) in place.iter_mut().enumerate().filter(|(_, place)| place.is_none()) {
        *place = Some(order.len() as u32);
        order.push(row);
    }
    let parent = |new: usize, row: usize| {
        if new < reversed { (new as u32).checked_sub(1) } else { place[nodes[row].parent? as usize] }
    };
    order.into_iter().enumerate().map(|(new, row)| Node { parent: parent(new, row), ..nodes[row] }).collect()
}

/// Soma points stay such only on chains from `soma` that do not branch. Another cell's body stays too: a root that is
/// plainly wider than the neurite that leaves it. Some tracers give type 1 to the root of every fragment.
fn keep_somata(nodes: &mut [Node], soma: Option<usize>) {
    let mut branches = vec![0u32; nodes.len()];
    nodes
        .iter()
        .filter(|node| node.kind == NodeType::SOMA)
        .filter_map(|node| node.parent)
        .for_each(|up| branches[up as usize] += 1);
    let mut is_body: Vec<bool> = (0..nodes.len()).map(|row| Some(row) == soma).collect();
    for (node, up) in nodes.iter().filter_map(|node| Some((node, node.parent? as usize))) {
        let Node { kind, parent, radius, .. } = nodes[up];
        is_body[up] |=
            kind == NodeType::SOMA && parent.is_none() && node.kind != kind && radius >= BODY_WIDTH * node.radius;
    }
    for row in (0..nodes.len()).filter(|&row| !is_body[row]) {
        let continues_soma = |up: usize| nodes[up].kind == NodeType::SOMA && (is_body[up] || branches[up] == 1);
        let is_stray =
            nodes[row].kind == NodeType::SOMA && !nodes[row].parent.is_some_and(|up| continues_soma(up as usize));
        if is_stray || nodes[row].kind.0 > LARGEST_TYPE {
            nodes[row].kind = NodeType::UNDEFINED;
        }
    }
}

/// Each unbranched stretch of neurite takes the type that most of its nodes have.
fn type_by_stretch(nodes: &mut [Node]) {
    let mut children = vec![0u32; nodes.len()];
    nodes.iter().filter_map(|node| node.parent).for_each(|up| children[up as usize] += 1);
    let mut firsts: Vec<usize> = (0..nodes.len()).collect();
    // Boyer and Moore's majority vote: a candidate and its lead.
    let mut leaders: Vec<_> = nodes.iter().map(|node| (node.kind, 1u32)).collect();
    for (row, node) in nodes.iter().enumerate() {
        let Some(up) =
            node.parent.map(|up| up as usize).filter(|&up| children[up] == 1 && nodes[up].kind != NodeType::SOMA)
        else {
            continue;
        };
        firsts[row] = firsts[up];
        leaders[firsts[up]] = match leaders[firsts[up]] {
            (kind, lead) if kind == node.kind => (kind, lead + 1),
            (_, 0) => (node.kind, 1),
            (kind, lead) => (kind, lead - 1),
        };
    }
    nodes.iter_mut().zip(firsts).for_each(|(node, first)| node.kind = leaders[first].0);
}
