//! The shape of rooted trees as flat arrays in depth-first order, so that a subtree is a range.

use std::cmp::Ordering;
use std::ops::Range;

/// The parent of a root.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Forest {
    parents: Vec<u32>,
    ends: Vec<u32>,
    /// The top of each node's heavy path. A climb crosses at most log n such paths.
    heads: Vec<u32>,
}

impl Forest {
    /// `parents` must already be in depth-first order.
    pub fn from_preorder(parents: Vec<u32>) -> Self {
        let mut ends: Vec<u32> = (1..=parents.len() as u32).collect();
        let mut heads = vec![NONE; parents.len()];
        // On the way up, `heads` holds each node's largest child.
        for node in (0..parents.len()).rev().filter(|&node| parents[node] != NONE) {
            let up = parents[node] as usize;
            ends[up] = ends[up].max(ends[node]);
            if heads[up] == NONE || ends[node] - node as u32 >= ends[heads[up] as usize] - heads[up] {
                heads[up] = node as u32;
            }
        }
        let heavy = heads.clone();
        for (&up, node) in parents.iter().zip(0u32..) {
            heads[node as usize] = if up != NONE && heavy[up as usize] == node { heads[up as usize] } else { node };
        }
        Self { parents, ends, heads }
    }

    /// Renumbers depth first, with roots and siblings in `order`. Also gives each new node's old number.
    ///
    /// Nodes that no root reaches are left out.
    pub fn sorted(parents: &[u32], order: impl Fn(usize, usize) -> Ordering) -> (Self, Vec<u32>) {
        let mut first_child = vec![NONE; parents.len() + 1];
        let mut next_sibling = vec![NONE; parents.len()];
        for (node, &up) in parents.iter().enumerate() {
            next_sibling[node] = std::mem::replace(&mut first_child[(up as usize).min(parents.len())], node as u32);
        }
        let (mut new_parents, mut old) = (Vec::with_capacity(parents.len()), Vec::with_capacity(parents.len()));
        let mut stack: Vec<(u32, u32)> = Vec::new();
        let (mut child, mut up) = (first_child[parents.len()], NONE);
        loop {
            let base = stack.len();
            while child != NONE {
                stack.push((child, up));
                child = next_sibling[child as usize];
            }
            if stack.len() > base + 1 {
                stack[base..].sort_by(|a, b| order(b.0 as usize, a.0 as usize));
            }
            let Some((node, parent)) = stack.pop() else { return (Self::from_preorder(new_parents), old) };
            (child, up) = (first_child[node as usize], old.len() as u32);
            old.push(node);
            new_parents.push(parent);
        }
    }

    /// The forest of the kept nodes, each hung from its nearest kept ancestor, and each one's old number.
    pub fn retain(&self, keep: impl Fn(usize) -> bool) -> (Self, Vec<u32>) {
        let mut nearest = Vec::with_capacity(self.len());
        let (mut parents, mut old) = (Vec::new(), Vec::new());
        for node in 0..self.len() {
            let above = self.parent(node).map_or(NONE, |up| nearest[up]);
            if keep(node) {
                nearest.push(old.len() as u32);
                parents.push(above);
                old.push(node as u32);
            } else {
                nearest.push(above);
            }
        }
        (Self::from_preorder(parents), old)
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn parents(&self) -> &[u32] {
        &self.parents
    }

    #[inline]
    pub fn parent(&self, node: usize) -> Option<usize> {
        Some(self.parents[node]).filter(|&up| up != NONE).map(|up| up as usize)
    }

    /// Each node that has a parent, with that parent, parents first.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + Clone {
        self.parents.iter().enumerate().filter(|&(_, &up)| up != NONE).map(|(node, &up)| (node, up as usize))
    }

    /// `node` and everything below it.
    #[inline]
    pub fn subtree(&self, node: usize) -> Range<usize> {
        node..self.ends[node] as usize
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        self.subtree(node).len() == 1
    }

    /// Whether `node` is a root, a fork or a tip.
    pub fn is_landmark(&self, node: usize) -> bool {
        self.parents[node] == NONE || self.is_leaf(node) || self.ends[node + 1] != self.ends[node]
    }

    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        self.tops(node + 1..self.ends[node] as usize)
    }

    pub fn roots(&self) -> impl Iterator<Item = usize> {
        self.tops(0..self.len())
    }

    fn tops(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let inside = move |node: usize| Some(node).filter(|&node| node < range.end);
        std::iter::successors(inside(range.start), move |&node| inside(self.ends[node] as usize))
    }

    /// `node`, its parent, and so on to its root.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    pub fn head(&self, node: usize) -> usize {
        self.heads[node] as usize
    }

    /// The lowest common ancestor; `None` across two trees.
    #[inline]
    pub fn ancestor(&self, a: usize, b: usize) -> Option<usize> {
        let (mut a, mut b) = (a.min(b), a.max(b));
        if b < self.ends[a] as usize {
            return Some(a);
        }
        while self.heads[a] != self.heads[b] {
            if self.heads[a] > self.heads[b] {
                std::mem::swap(&mut a, &mut b);
            }
            b = self.parent(self.head(b))?;
        }
        Some(a.min(b))
    }

    /// The nodes on the way from `a` to `b`, both included; empty across two trees.
    pub fn path(&self, a: usize, b: usize, into: &mut Vec<usize>) {
        into.clear();
        let Some(top) = self.ancestor(a, b) else { return };
        into.extend(self.lineage(a).take_while(|&node| node != top));
        into.push(top);
        let turn = into.len();
        into.extend(self.lineage(b).take_while(|&node| node != top));
        into[turn..].reverse();
    }

    /// For each node, the sum of `own` over its subtree.
    pub fn subtree_sums(&self, own: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums: Vec<_> = (0..self.len()).map(own).collect();
        self.edges().rev().for_each(|(node, up)| sums[up] += sums[node]);
        sums
    }

    /// `count` places spread evenly over the edges, where the one above a node has `length(node)`: each a node, and how
    /// far down its edge. Larger subtrees come first, so the places do not depend on the order of the nodes.
    pub fn spread(&self, length: impl Fn(usize) -> f64, count: usize) -> Vec<(usize, f64)> {
        let sums = self.subtree_sums(&length);
        let gap = self.roots().map(|root| sums[root]).sum::<f64>() / count as f64;
        let (mut places, mut ahead) = (Vec::with_capacity(count), gap / 2.0);
        let mut waiting: Vec<usize> = self.roots().collect();
        let mut sorted = 0;
        loop {
            // Rounded, so that equal subtrees stay in one order in any unit.
            waiting[sorted..].sort_by_key(|&node| ((sums[node] / gap) as f32).to_bits() >> 8);
            let Some(node) = waiting.pop() else { return places };
            sorted = waiting.len();
            if sums[node] <= ahead {
                ahead -= sums[node];
                continue;
            }
            while ahead < length(node) && places.len() < count {
                places.push((node, ahead / length(node)));
                ahead += gap;
            }
            ahead -= length(node);
            waiting.extend(self.children(node));
        }
    }

    /// For each node, the sum of `length(node, parent)` from its root down to it.
    pub fn depths(&self, length: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut depths = vec![0.0; self.len()];
        self.edges().for_each(|(node, up)| depths[node] = depths[up] + length(node, up));
        depths
    }

    /// For each node, the length of the branch it lies on. At a fork the branch that reaches deepest goes on.
    pub fn persistence(&self, depth: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut deepest: Vec<usize> = (0..self.len()).collect();
        for (node, up) in self.edges().rev() {
            if depth(deepest[node]) >= depth(deepest[up]) {
                deepest[up] = deepest[node];
            }
        }
        let mut lengths = vec![f64::INFINITY; self.len()];
        for (node, up) in self.edges() {
            lengths[node] = if deepest[node] == deepest[up] { lengths[up] } else { depth(deepest[node]) - depth(up) };
        }
        lengths
    }
}

/// Parents for the undirected forest `edges`. Each tree hangs from the first of `roots` that lies in it.
pub(crate) fn orient(count: usize, edges: &[(u32, u32)], roots: impl IntoIterator<Item = usize>) -> Vec<u32> {
    // Peeling leaves needs no adjacency lists: a leaf's one remaining neighbour is the XOR of its neighbours.
    let mut degrees = vec![0u32; count];
    let mut parents = vec![0u32; count];
    let mut sets = super::DisjointSets::new(count);
    for &(a, b) in edges {
        sets.join(a as usize, b as usize);
        for (node, other) in [(a, b), (b, a)] {
            degrees[node as usize] += 1;
            parents[node as usize] ^= other;
        }
    }
    let mut is_root = vec![false; count];
    let mut has_root = vec![false; count];
    for root in roots.into_iter().chain(0..count) {
        is_root[root] |= !std::mem::replace(&mut has_root[sets.find(root)], true);
    }
    for mut node in 0..count {
        while degrees[node] == 1 && !is_root[node] {
            let up = parents[node] as usize;
            degrees[node] = 0;
            degrees[up] -= 1;
            parents[up] ^= node as u32;
            node = up;
        }
    }
    parents.into_iter().zip(is_root).map(|(up, is_root)| if is_root { NONE } else { up }).collect()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn ancestors_match_a_plain_climb_and_orientation_restores_parents() {
        for seed in 0..30 {
            let mut rng = crate::testing::rng(seed);
            let parents: Vec<u32> = (0..60)
                .map(|node| if node == 0 || rng.random_bool(0.04) { NONE } else { rng.random_range(0..node) })
                .collect();
            let (forest, _) = Forest::sorted(&parents, |a, b| a.cmp(&b));
            for (a, b) in (0..60).flat_map(|a| (0..60).map(move |b| (a, b))) {
                let climbed = forest.lineage(a).find(|&top| forest.lineage(b).any(|node| node == top));
                assert_eq!(forest.ancestor(a, b), climbed);
            }
            let edges: Vec<_> = forest.edges().map(|(node, up)| (node as u32, up as u32)).collect();
            assert_eq!(orient(60, &edges, forest.roots()), forest.parents());
        }
    }
}
