//! The paths that are most worth asking about.
//!
//! One answer settles every link up to the first false one. So a path runs on through doubt after doubt, each counting
//! by the chance that the neuron gets that far, and from the consensus's cable on into cable that it lacks.

use rustc_hash::FxHashSet;

use super::binding::Binding;
use super::doubts::Doubts;
use crate::engine::graph::{NodeIndex, PerNode};

const MOST_QUESTIONS: usize = 200;

pub(super) struct Path {
    pub nodes: Vec<NodeIndex>,
    /// The one whose link is most in doubt. It is never the first.
    pub doubt: NodeIndex,
    /// The one whose doubt it settles, which for a piece that lies apart is the piece's first.
    pub subject: NodeIndex,
    pub gain: f32,
}

struct Planner<'a> {
    doubts: &'a Doubts<'a>,
    /// For each node, the gain of the best path on from its parent through it, and the child that this takes.
    prospects: PerNode<(f32, Option<NodeIndex>)>,
    is_taken: PerNode<bool>,
    /// The cells of the doubts, and of the lacking cable, that have a question.
    cells: FxHashSet<[i32; 3]>,
}

/// The most valuable first.
pub(super) fn plan(doubts: &Doubts, binding: &Binding) -> Vec<Path> {
    let mut planner = Planner::new(doubts);
    let least = doubts.tuning.least_gain;
    let promises = doubts.tree.spanning.nodes()[1..].iter().map(|&node| (planner.promise(node), node));
    let mut starts: Vec<(f32, NodeIndex)> = promises.filter(|&(promise, _)| promise >= least).collect();
    starts.sort_by(|a, b| b.0.total_cmp(&a.0));
    // An answer closes the nodes that it is laid on. Where a member drew the cable twice, those may be the twins of these.
    let is_new = |path: &Path| {
        !binding
            .has_answered([0, path.nodes.len() - 1].map(|at| doubts.engine.graph.points[path.nodes[at]]), doubts.tuning)
    };
    let paths = starts.into_iter().filter_map(|(_, start)| planner.take(start));
    let mut paths: Vec<Path> = paths.filter(|path| path.gain >= least && is_new(path)).take(MOST_QUESTIONS).collect();
    paths.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    paths
}

impl<'a> Planner<'a> {
    fn new(doubts: &'a Doubts<'a>) -> Self {
        let (graph, tree) = (&doubts.engine.graph, doubts.tree);
        let mut prospects = graph.per_node((0.0, None));
        for (node, up) in tree.spanning.edges().rev() {
            let doubt = doubts.of[node];
            // What lies far ahead counts for less, so that a path starts near its greatest doubt.
            let ahead =
                (1.0 - doubt.hazard) * (1.0 - doubt.length / doubts.tuning.longest_path).max(0.0) * prospects[node].0;
            prospects[node].0 = if doubt.is_open { doubt.gain + ahead } else { 0.0 };
            if (tree.is_kept[up] || !tree.is_kept[node]) && prospects[node].0 > prospects[up].0 {
                prospects[up] = (prospects[node].0, Some(node));
            }
        }
        Self { doubts, prospects, is_taken: graph.per_node(false), cells: FxHashSet::default() }
    }

    /// What a path is worth whose doubtful part starts at `node`.
    fn promise(&self, node: NodeIndex) -> f32 {
        let (tree, doubt) = (self.doubts.tree, self.doubts.of[node]);
        match tree.kept_parent(node) {
            Some(up) if doubt.hazard > 0.0 || !tree.is_kept[node] => self.doubts.of[up].chance * self.prospects[node].0,
            None if tree.is_kept[node] => doubt.gain,
            _ => 0.0,
        }
    }

    /// The path whose doubtful part starts at `start`, unless an earlier one is about the same doubt.
    fn take(&mut self, start: NodeIndex) -> Option<Path> {
        let (doubts, tree, tuning) = (self.doubts, self.doubts.tree, self.doubts.tuning);
        let Some(up) = tree.kept_parent(start) else { return self.about_piece(start) };
        // Each node, and the gain there.
        let mut steps: Vec<(NodeIndex, f32)> = Vec::new();
        let (mut reach, mut length, mut next) = (doubts.of[up].chance, 0.0, Some(start));
        while let Some(node) = next.filter(|&node| !self.is_taken[node] && length < tuning.longest_path) {
            steps.push((node, reach * doubts.of[node].gain));
            reach *= 1.0 - doubts.of[node].hazard;
            length += doubts.of[node].length;
            next = self.prospects[node].1;
        }
        let gain: f32 = steps.iter().map(|step| step.1).sum();
        let mut ahead = 0.0;
        while let Some(&(_, last)) =
            steps.last().filter(|&&(_, last)| steps.len() > 1 && ahead + last <= tuning.negligible * gain)
        {
            ahead += last;
            steps.pop();
        }
        let lacking = steps.partition_point(|step| tree.is_kept[step.0]);
        let doubt = if 2.0 * steps[lacking..].iter().map(|step| step.1).sum::<f32>() > gain {
            steps[lacking].0
        } else {
            steps[..lacking].iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0
        };
        let mut nodes: Vec<NodeIndex> = steps.into_iter().map(|step| step.0).collect();
        nodes.extend(onward(doubts, nodes[nodes.len() - 1], tuning.detour));
        for &node in &nodes {
            self.is_taken[node] = true;
        }
        let cell = |&node: &NodeIndex| {
            (doubts.engine.graph.points[node] / tuning.nearby).coords.map(|along| along.floor() as i32).into()
        };
        let cells: Vec<[i32; 3]> =
            if tree.is_kept[doubt] { vec![cell(&doubt)] } else { nodes[lacking..].iter().map(cell).collect() };
        if 2 * cells.iter().filter(|cell| self.cells.contains(*cell)).count() > cells.len() {
            return None;
        }
        self.cells.extend(cells);
        Some(Path { nodes: [approach(doubts, up, tuning.nearby), nodes].concat(), doubt, subject: doubt, gain })
    }

    /// For the piece whose first node is `top`: the way by which a member joins it, or else a stretch within it that is
    /// clear of the false link that it hung by.
    fn about_piece(&mut self, top: NodeIndex) -> Option<Path> {
        let (doubts, tree, tuning) = (self.doubts, self.doubts.tree, self.doubts.tuning);
        let is_open = |way: &Vec<NodeIndex>| {
            tree.is_kept[way[0]]
                && doubts.of[top].is_open
                && way.iter().all(|&node| tree.is_kept[node] || doubts.of[node].is_open)
        };
        let nodes = match tree.spanning.parent(top).map(|up| approach(doubts, up, tuning.nearby)).filter(is_open) {
            Some(way) => [way, vec![top], onward(doubts, top, tuning.detour)].concat(),
            None => {
                let trunk = onward(doubts, top, f32::INFINITY);
                let start = *trunk.get(trunk.len() / 4)?;
                [vec![start], onward(doubts, start, 2.0 * tuning.detour)].concat()
            }
        };
        let first_lacking = nodes.iter().position(|&node| !tree.is_kept[node]);
        let mut waiting = vec![top];
        while let Some(node) = waiting.pop() {
            self.is_taken[node] = true;
            waiting.extend(doubts.tree.spanning.children(node));
        }
        Some(Path { doubt: *nodes.get(first_lacking.unwrap_or(1))?, nodes, subject: top, gain: doubts.of[top].gain })
    }
}

/// The nodes from the consensus's cable, and `length` above that, down to `end`.
pub(super) fn approach(doubts: &Doubts, end: NodeIndex, length: f32) -> Vec<NodeIndex> {
    let (tree, mut way, mut left) = (doubts.tree, vec![end], length);
    for (node, up) in tree.spanning.lineage(end).zip(tree.spanning.lineage(end).skip(1)) {
        let is_done = tree.is_kept[node] && (left <= 0.0 || !tree.is_kept[up]);
        if is_done || doubts.of[up].chance == 0.0 || doubts.of[node].chance == 0.0 {
            break;
        }
        left -= doubts.of[node].length;
        way.push(up);
    }
    way.reverse();
    way
}

/// The nodes for `length` after `from`, along the branch with most at stake.
pub(super) fn onward(doubts: &Doubts, from: NodeIndex, length: f32) -> Vec<NodeIndex> {
    let (tree, mut way, mut left) = (doubts.tree, Vec::new(), length);
    let weight = |node: &NodeIndex| doubts.of[*node].below.max(doubts.of[*node].stake);
    while left > 0.0 {
        let last = way.last().copied().unwrap_or(from);
        let alike = tree
            .spanning
            .children(last)
            .filter(|&next| tree.is_kept[next] == tree.is_kept[last] && doubts.of[next].chance > 0.0);
        let Some(next) = alike.filter(|next| weight(next) > 0.0).max_by(|a, b| weight(a).total_cmp(&weight(b))) else {
            break;
        };
        left -= doubts.of[next].length;
        way.push(next);
    }
    way
}
