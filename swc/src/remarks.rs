//! What a file says besides its header and its nodes, so that a copy in standard form can keep it.

use std::collections::HashMap;

use crate::dialect::filled_cells;
use crate::text::{self, in_any_code_page};
use crate::{NodeId, fault, rows};

/// In the standard's block of synapses, the place of the node's id among a line's words.
const SYNAPSE_NODE: usize = 4;

/// One line of a file, from its first data row on.
#[derive(Debug, Clone, PartialEq)]
pub enum Remark {
    /// A comment, without its `#`.
    Comment(String),
    /// A line of the standard's block of synapses.
    Synapse {
        /// The words before the node's id.
        before: String,
        /// The node that it lies on.
        node: NodeId,
        /// The words after it.
        after: String,
    },
    /// A data row.
    Row {
        /// Its node.
        node: NodeId,
        /// As it was written.
        text: String,
        /// Whether it has more than seven columns, or a comment.
        has_more: bool,
    },
}

/// The lines below the header of an SWC file that [`parse`](crate::parse) reads; none for any other.
pub fn remarks(bytes: &[u8]) -> Vec<Remark> {
    let Ok(text) = text::decode(bytes) else { return Vec::new() };
    let Ok(table) = rows::parse(&text, &mut fault::Findings::default()) else { return Vec::new() };
    let nodes: HashMap<u32, NodeId> = table.rows.iter().map(|row| (row.line, row.node.id)).collect();
    let mut remarks = Vec::new();
    let mut is_in_synapses = false;
    for (number, line) in text::lines(&text).skip_while(|(number, _)| !nodes.contains_key(number)) {
        let line = in_any_code_page(line);
        let line = line.trim();
        if let Some(&node) = nodes.get(&number) {
            let has_more = line.contains('#') || filled_cells(line).len() > 7;
            remarks.push(Remark::Row { node, text: line.to_owned(), has_more });
        } else if let Some(comment) = line.strip_prefix('#').map(str::trim) {
            match comment.to_lowercase().as_str() {
                "start synapse" => is_in_synapses = true,
                "end synapse" => is_in_synapses = false,
                _ => {}
            }
            let synapse = if is_in_synapses { synapse(comment) } else { None };
            remarks.push(synapse.unwrap_or_else(|| Remark::Comment(comment.to_owned())));
        }
    }
    remarks
}

fn synapse(comment: &str) -> Option<Remark> {
    let words: Vec<&str> = comment.split_whitespace().collect();
    let node = NodeId(words.get(SYNAPSE_NODE)?.parse().ok()?);
    Some(Remark::Synapse { before: words[..SYNAPSE_NODE].join(" "), node, after: words[SYNAPSE_NODE + 1..].join(" ") })
}
