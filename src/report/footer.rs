//! The comments below a fixed file's nodes, which keep all of its source that standard SWC has no place for.

use std::collections::HashMap;
use std::io::{self, Write};

use arborage_swc::{Morphology, Node, NodeId, Remark};

/// The parent's id, which unlike its place does not change with the order.
fn parent_id(morphology: &Morphology, node: &Node) -> Option<NodeId> {
    node.parent.map(|up| morphology.nodes()[up as usize].id)
}

/// `standard` is what `source` became, and still has its ids. It is written with ids from 1.
pub(super) fn write(
    remarks: &[Remark],
    source: &Morphology,
    standard: &Morphology,
    out: &mut impl Write,
) -> io::Result<()> {
    let places: HashMap<NodeId, usize> = standard.nodes().iter().map(|node| node.id).zip(0..).collect();
    // For each id of the source, its new one and whether all else about the node is as it was.
    let mut fates = HashMap::<NodeId, (u64, bool)>::new();
    for node in source.nodes() {
        let fate = match places.get(&node.id) {
            Some(&place) => {
                let now = &standard.nodes()[place];
                let has_same_parent = parent_id(standard, now) == parent_id(source, node);
                (place as u64 + 1, has_same_parent && Node { parent: node.parent, ..*now } == *node)
            }
            // A point of a soma's outline has become part of the sphere above it.
            None => (parent_id(source, node).map_or(1, |up| fates[&up].0), false),
        };
        fates.insert(node.id, fate);
    }
    let mut changed_rows = Vec::new();
    for remark in remarks {
        match remark {
            // An offset has been applied.
            Remark::Comment(comment) if comment.starts_with("OFFSET") => {}
            Remark::Comment(comment) => writeln!(out, "#{comment}")?,
            Remark::Synapse { before, node, after } => {
                let new_id = fates.get(node).map_or(-1, |&(new_id, _)| new_id as i64);
                writeln!(out, "#{before} {new_id} {after}")?;
            }
            Remark::Row { node, text, has_more } => {
                let Some(&(new_id, is_same)) = fates.get(node) else { continue };
                if *has_more || !is_same || new_id != node.0 {
                    changed_rows.push((new_id, text));
                }
            }
        }
    }
    if !changed_rows.is_empty() {
        writeln!(out, "# The source's rows that differ from the above or have more, each after its id above:")?;
    }
    changed_rows.iter().try_for_each(|(new_id, text)| writeln!(out, "# {new_id}: {text}"))
}
