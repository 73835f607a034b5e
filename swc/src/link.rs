//! Rows to a forest: resolves parent ids, and repairs what would not be a forest.

use std::collections::{HashMap, HashSet};

use crate::fault::Findings;
use crate::row::Row;
use crate::{Fault, Morphology, Node, NodeId, Repair};

/// A parent among `refused` is on a faulty line, which has been named already.
pub fn link(mut rows: Vec<Row>, refused: &HashSet<NodeId>, findings: &mut Findings) -> Morphology {
    let (first, count) = (rows.first().map_or(0, |row| row.node.id.0), rows.len() as u64);
    if rows.iter().zip(0..).all(|(row, index)| row.node.id.0.checked_sub(first) == Some(index)) {
        let row_of = |id: NodeId| id.0.checked_sub(first).filter(|&row| row < count).map(|row| row as u32);
        resolve_parents(&mut rows, row_of, refused, findings);
    } else {
        let row_of = drop_repeats(&mut rows, findings);
        resolve_parents(&mut rows, |id| row_of.get(&id).copied(), refused, findings);
    }
    let nodes = if rows.iter().zip(0..).all(|(row, index)| row.node.parent.is_none_or(|up| up < index)) {
        rows.into_iter().map(|row| row.node).collect()
    } else {
        cut_cycles(&mut rows, findings);
        parents_first(&rows)
    };
    Morphology::new(nodes).expect("parents were put first")
}

fn drop_repeats(rows: &mut Vec<Row>, findings: &mut Findings) -> HashMap<NodeId, u32> {
    let mut row_of = HashMap::with_capacity(rows.len());
    let mut kept = 0;
    for index in 0..rows.len() {
        let row = rows[index];
        let first = *row_of.entry(row.node.id).or_insert(kept as u32) as usize;
        if first == kept {
            rows[kept] = row;
            kept += 1;
        } else if (rows[first].node, rows[first].parent) == (row.node, row.parent) {
            findings.warn(row.line, Repair::RepeatedRow { first_line: rows[first].line });
        } else {
            findings.refuse(Fault::RepeatedId { id: row.node.id, first_line: rows[first].line }.at(row.line));
        }
    }
    rows.truncate(kept);
    row_of
}

fn resolve_parents(
    rows: &mut [Row],
    row_of: impl Fn(NodeId) -> Option<u32>,
    refused: &HashSet<NodeId>,
    findings: &mut Findings,
) {
    for row in rows {
        let Some(parent) = row.parent else { continue };
        if parent == row.node.id {
            findings.warn(row.line, Repair::SelfParent(parent));
            continue;
        }
        row.node.parent = row_of(parent);
        // Parent 0 marks a root where no node has that id.
        if row.node.parent.is_none() && parent != NodeId(0) && !refused.contains(&parent) {
            findings.warn(row.line, Repair::MissingParent(row.node.id));
        }
    }
}

fn cut_cycles(rows: &mut [Row], findings: &mut Findings) {
    let mut reached_from = vec![usize::MAX; rows.len()];
    for start in 0..rows.len() {
        let mut at = Some(start);
        while let Some(row) = at.filter(|&row| reached_from[row] == usize::MAX) {
            reached_from[row] = start;
            at = rows[row].node.parent.map(|up| up as usize);
        }
        let Some(entry) = at.filter(|&row| reached_from[row] == start) else { continue };
        let above = |row: usize| rows[row].node.parent.map_or(row, |up| up as usize);
        // Positions break ties, so that the cut does not depend on ids or row order.
        let key = |row: usize| {
            let (node, parent) = (&rows[row].node, &rows[above(row)].node);
            (node.distance(parent).to_bits(), node.position.map(f64::to_bits), parent.position.map(f64::to_bits))
        };
        let cycle = std::iter::successors(Some(entry), |&row| Some(above(row)).filter(|&up| up != entry));
        let cut = &mut rows[cycle.max_by_key(|&row| key(row)).unwrap_or(entry)];
        cut.node.parent = None;
        findings.warn(cut.line, Repair::Cycle(cut.node.id));
    }
}

fn parents_first(rows: &[Row]) -> Vec<Node> {
    let mut placed_at = vec![None; rows.len()];
    let mut nodes = Vec::with_capacity(rows.len());
    let mut waiting = Vec::new();
    for start in 0..rows.len() {
        let lineage = std::iter::successors(Some(start), |&row| rows[row].node.parent.map(|up| up as usize));
        waiting.extend(lineage.take_while(|&row| placed_at[row].is_none()));
        while let Some(row) = waiting.pop() {
            let node = rows[row].node;
            placed_at[row] = Some(nodes.len() as u32);
            nodes.push(Node { parent: node.parent.and_then(|up| placed_at[up as usize]), ..node });
        }
    }
    nodes
}
