//! From weighted links between labels to the merge tree of their graph.

use super::{DisjointSets, Forest, LabelledTree, MergeTree, NONE, VertexId};

/// Two labels are connected from `value` upward.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub value: f64,
    pub ends: [u32; 2],
}

/// A minimum spanning forest of `links`, lowest first. It connects the labels exactly as they do.
pub(crate) fn spanning_links(labels: usize, mut links: Vec<Link>) -> Vec<Link> {
    links.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
    let mut sets = DisjointSets::new(labels);
    links.retain(|link| sets.join(link.ends[0] as usize, link.ends[1] as usize));
    links.shrink_to_fit();
    links
}

/// Why a matrix has no merge tree.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidMatrix {
    /// There is no label.
    #[error("the matrix is empty")]
    Empty,
    /// The entry at this row and column is at fault.
    #[error("entry ({0}, {1}) is not finite, differs from its mirror, or is below the diagonal entry of its row")]
    Entry(usize, usize),
}

impl LabelledTree {
    /// The merge tree of a valid `size` × `size` matrix, whose entries are asked for as needed and never stored.
    pub fn from_matrix(size: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Self, InvalidMatrix> {
        let diagonal: Vec<f64> = (0..size).map(|i| entry(i, i) + 0.0).collect();
        if let Some(i) = diagonal.iter().position(|value| !value.is_finite()) {
            return Err(InvalidMatrix::Entry(i, i));
        }
        // Prim's algorithm: each label outside the tree remembers its lowest link into it.
        let mut newest = size.checked_sub(1).ok_or(InvalidMatrix::Empty)?;
        let mut outside: Vec<_> = (0..newest as u32).map(|i| Link { value: f64::INFINITY, ends: [i, i] }).collect();
        let mut links = Vec::with_capacity(size);
        while !outside.is_empty() {
            for link in &mut outside {
                let other = link.ends[0] as usize;
                let value = entry(newest, other) + 0.0;
                if !value.is_finite() || value != entry(other, newest) || value < diagonal[other].max(diagonal[newest])
                {
                    return Err(InvalidMatrix::Entry(newest, other));
                } else if value < link.value {
                    *link = Link { value, ends: [other as u32, newest as u32] };
                }
            }
            let lowest = (0..outside.len()).min_by(|&a, &b| outside[a].value.total_cmp(&outside[b].value)).unwrap_or(0);
            newest = outside[lowest].ends[0] as usize;
            links.push(outside.swap_remove(lowest));
        }
        Ok(Self::from_links(diagonal, links))
    }

    /// Label `i` appears at `values[i]`; `links` must connect all labels.
    ///
    /// Equal values merge into one vertex, and siblings stand by their smallest label: one matrix, one result.
    pub(crate) fn from_links(mut values: Vec<f64>, links: Vec<Link>) -> Self {
        let labels = values.len();
        let mut parents = vec![NONE; labels];
        let mut smallest: Vec<usize> = (0..labels).collect();
        let mut tops = smallest.clone();
        let mut sets = DisjointSets::new(labels);
        for link in spanning_links(labels, links) {
            let [a, b] = link.ends.map(|end| sets.find(end as usize));
            sets.join(a, b);
            parents[tops[a]] = values.len() as u32;
            parents[tops[b]] = values.len() as u32;
            tops[a.min(b)] = values.len();
            values.push(link.value);
            parents.push(NONE);
            smallest.push(a.min(b));
        }
        let mut merged_into: Vec<u32> = (0..values.len() as u32).collect();
        for vertex in (0..values.len() - 1).rev() {
            let up = merged_into[parents[vertex] as usize];
            // A vertex that is its own parent is reached by no root, and so drops out below.
            let is_merged = values[up as usize] <= values[vertex];
            parents[vertex] = if is_merged { vertex as u32 } else { up };
            merged_into[vertex] = if is_merged { up } else { vertex as u32 };
        }
        let (forest, old) = Forest::sorted(&parents, |a, b| smallest[a].cmp(&smallest[b]));
        let mut new = vec![VertexId::ROOT; values.len()];
        old.iter().zip(0..).for_each(|(&vertex, index)| new[vertex as usize] = VertexId(index));
        let values = old.iter().map(|&vertex| values[vertex as usize]).collect();
        let at = merged_into[..labels].iter().map(|&vertex| new[vertex as usize]).collect();
        Self { tree: MergeTree { forest, values, positions: None }, at }
    }
}
