//! The merge tree of two induced matrices combined entry by entry, without looking at every entry.
//!
//! Take a vertex of the first tree, and order the labels below it as the second tree does. Any two of them are joined
//! through neighbours in that order, by entries no higher than their own in either tree. So only such neighbours
//! matter, and along heavy paths there are O(n log n) of them in all.

use crate::tree::{LabelledTree, LabelsByVertex, Link};

/// The merge tree of the matrix `mix(a[i][j], b[i][j])`. `mix` must not fall when either argument rises.
pub(super) fn blend(a: &LabelledTree, b: &LabelledTree, mix: impl Fn(f64, f64) -> f64) -> LabelledTree {
    let own = a.at.iter().zip(&b.at).map(|(&in_a, &in_b)| mix(a.tree.value(in_a), b.tree.value(in_b)));
    LabelledTree::from_links(own.collect(), links(a, b, &mix))
}

/// Links that connect the labels exactly as the whole mixed matrix does.
pub(super) fn links(a: &LabelledTree, b: &LabelledTree, mix: impl Fn(f64, f64) -> f64) -> Vec<Link> {
    let (forest, by_vertex) = (&a.tree.forest, LabelsByVertex::new(a));
    let mut links = Vec::with_capacity(4 * a.at.len());
    let mut chain = Chain { places: vec![0; a.at.len()], ..Chain::default() };
    for head in (0..forest.len()).filter(|&vertex| forest.head(vertex) == vertex) {
        chain.reset(by_vertex.on(forest.subtree(head)), b);
        let mut next = Some(head);
        while let Some(vertex) = next {
            next = forest.children(vertex).find(|&child| forest.head(child) == head);
            let all = forest.subtree(vertex);
            let staying = next.map_or(all.end..all.end, |heavy| forest.subtree(heavy));
            for &label in by_vertex.on(all.start..staying.start).iter().chain(by_vertex.on(staying.end..all.end)) {
                chain.remove(label, |other, in_b| {
                    links.push(Link { value: mix(a.tree.values[vertex], in_b), ends: [label, other] });
                });
            }
        }
    }
    links
}

/// A linked list of labels in the second tree's order, with a blank cell at each end.
#[derive(Default)]
struct Chain {
    sorted: Vec<(u32, u32)>,
    cells: Vec<Cell>,
    places: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Cell {
    label: u32,
    before: u32,
    after: u32,
    /// Where this label and the one after it merge; infinite at the ends.
    gap: f64,
}

impl Chain {
    fn reset(&mut self, labels: &[u32], order: &LabelledTree) {
        self.sorted.clear();
        self.sorted.extend(labels.iter().map(|&label| (order.at[label as usize].0, label)));
        self.sorted.sort_unstable();
        let blank = Cell { label: 0, before: 0, after: 1, gap: f64::INFINITY };
        self.cells.clear();
        self.cells.push(blank);
        for (&(vertex, label), place) in self.sorted.iter().zip(1u32..) {
            let top = self
                .sorted
                .get(place as usize)
                .and_then(|next| order.tree.forest.ancestor(vertex as usize, next.0 as usize));
            let gap = top.map_or(f64::INFINITY, |top| order.tree.values[top]);
            self.places[label as usize] = place;
            self.cells.push(Cell { label, before: place - 1, after: place + 1, gap });
        }
        self.cells.push(blank);
    }

    /// Unlinks `label`, and tells `neighbour` of each label beside it and where the two merge.
    fn remove(&mut self, label: u32, mut neighbour: impl FnMut(u32, f64)) {
        let cell = self.cells[self.places[label as usize] as usize];
        let (before, after) = (self.cells[cell.before as usize], self.cells[cell.after as usize]);
        for (other, gap) in [(before.label, before.gap), (after.label, cell.gap)] {
            if gap.is_finite() {
                neighbour(other, gap);
            }
        }
        self.cells[cell.before as usize] = Cell { after: cell.after, gap: before.gap.max(cell.gap), ..before };
        self.cells[cell.after as usize].before = cell.before;
    }
}
