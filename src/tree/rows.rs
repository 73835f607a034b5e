//! Tree distances among chosen nodes, one row at a time.
//!
//! In depth-first order the depth at which a node meets the others is two running minima. They change only once
//! for each ancestor, so a row is a few long runs, each filled with vector instructions.

use multiversion::multiversion;

use super::Forest;

pub(crate) struct DistanceRows {
    /// Where each chosen node stands in depth-first order.
    rank: Vec<u32>,
    depths: Vec<f64>,
    /// The depth at which each node meets the next.
    gaps: Vec<f64>,
    /// For each gap, the nearest shallower gap before it (counted from 1) and after it.
    shallower: Vec<[u32; 2]>,
}

impl DistanceRows {
    /// `nodes` lie in one tree, and may repeat.
    pub fn new(forest: &Forest, depth: impl Fn(usize) -> f64, nodes: &[usize]) -> Self {
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_by_key(|&index| nodes[index]);
        let mut rank = vec![0; nodes.len()];
        order.iter().zip(0..).for_each(|(&index, place)| rank[index] = place);
        let meet = |pair: &[usize]| depth(forest.ancestor(nodes[pair[0]], nodes[pair[1]]).unwrap_or(0));
        let gaps: Vec<f64> = order.windows(2).map(meet).collect();
        let mut shallower = vec![[0, gaps.len() as u32]; gaps.len()];
        let mut open: Vec<usize> = Vec::new();
        for (index, &gap) in gaps.iter().enumerate() {
            while let Some(deeper) = open.pop_if(|earlier| gaps[*earlier] > gap) {
                shallower[deeper][1] = index as u32;
            }
            let inherit = |&last: &usize| if gaps[last] < gap { last as u32 + 1 } else { shallower[last][0] };
            shallower[index][0] = open.last().map_or(0, inherit);
            open.push(index);
        }
        Self { rank, depths: order.iter().map(|&index| depth(nodes[index])).collect(), gaps, shallower }
    }

    /// Where the `index`th chosen node stands in every row.
    #[inline]
    pub fn column(&self, index: usize) -> usize {
        self.rank[index] as usize
    }

    /// Fills `row` with the distances from the `index`th chosen node; see [`Self::column`].
    pub fn fill(&self, index: usize, row: &mut [f64]) {
        fill_runs(self, self.column(index), row);
    }
}

#[multiversion(targets("x86_64+avx2", "aarch64+neon"))]
fn fill_runs(rows: &DistanceRows, own: usize, row: &mut [f64]) {
    let mut run = |start: usize, end: usize, meet: f64| {
        let rise = rows.depths[own] - meet;
        row[start..end].iter_mut().zip(&rows.depths[start..end]).for_each(|(out, depth)| *out = rise + (depth - meet));
    };
    run(own, own + 1, rows.depths[own]);
    let mut gap = own;
    while gap < rows.gaps.len() {
        let next = rows.shallower[gap][1] as usize;
        run(gap + 1, next + 1, rows.gaps[gap]);
        gap = next;
    }
    let mut end = own;
    while end > 0 {
        let start = rows.shallower[end - 1][0] as usize;
        run(start, end, rows.gaps[end - 1]);
        end = start;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_tree, rng};

    #[test]
    fn rows_hold_the_tree_distances() {
        for seed in 0..40 {
            let labelled = random_tree(&mut rng(seed), 25);
            let (tree, nodes) = (&labelled.tree, labelled.at.iter().map(|vertex| vertex.index()).collect::<Vec<_>>());
            let rows = DistanceRows::new(&tree.forest, |node| -tree.values[node], &nodes);
            for (i, &a) in labelled.at.iter().enumerate() {
                let mut row = vec![f64::NAN; nodes.len()];
                rows.fill(i, &mut row);
                for (j, &b) in labelled.at.iter().enumerate() {
                    assert_eq!(row[rows.column(j)], tree.distance(a, b));
                }
            }
        }
    }
}
