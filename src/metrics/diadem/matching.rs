//! Which key nodes of two trees are the same, and which lie on cable that the other tree runs through.

use std::cell::{Cell, OnceCell};

use super::tree::{Anchor, KeyTree, Part, Way};
use crate::geometry::Point;

/// Two nodes may be this much farther apart along z than the limit.
const Z_SLACK: f64 = 0.1;
/// The error that is allowed to a way shorter than the limit.
const SHORT_ERROR: f64 = 0.4;
/// A fork may match one that is this many limits away, if the cable on both its sides says so.
const DISTANT: f64 = 3.0;
/// Steps after which the matching is given up. They take some seconds.
const MOST_STEPS: usize = 300_000_000;
/// What finding and keeping one near node counts for, which bounds memory too.
const STEPS_TO_FIND: usize = 20;

/// One tree, and what the matching has settled about it.
pub(super) struct Side<'a> {
    pub tree: &'a KeyTree,
    pub partners: Vec<Option<usize>>,
    down_anchors: Vec<[Option<Point>; 2]>,
    /// For each node, the other tree's that are near it, once they have been asked for.
    near: Vec<OnceCell<Vec<usize>>>,
}

impl<'a> Side<'a> {
    pub fn new(tree: &'a KeyTree) -> Self {
        let mut partners = vec![None; tree.points.len()];
        partners[0] = Some(0);
        Self { tree, near: vec![OnceCell::new(); partners.len()], partners, down_anchors: tree.down_anchors.clone() }
    }

    /// The child of `top` that leads to `node`.
    fn toward(&self, top: usize, node: usize) -> usize {
        self.tree.forest.children(top).find(|&child| self.tree.forest.subtree(child).contains(&node)).unwrap_or(node)
    }

    /// The anchor of `top` toward `node`, with its open parts settled along the way there.
    fn down_anchor(&self, top: usize, node: usize) -> Anchor {
        let (points, child) = (&self.tree.points, self.toward(top, node));
        Part::BOTH.map(|part| {
            let (mut anchor, mut upper) = (self.down_anchors[child][part as usize], child);
            while anchor.is_none() && upper != node {
                let (lower, limit) = (self.toward(upper, node), part.limit(&self.tree.parameters));
                // The official program leaves y at 0 here. It is a fault, but its scores are the published ones.
                let crossing = || {
                    part.crossing(points[top], points[upper], points[lower], limit)
                        .map(|at| Point::new(at.x, 0.0, at.z))
                };
                anchor = self.down_anchors[lower][part as usize].or_else(crossing);
                upper = lower;
            }
            anchor.unwrap_or(points[node])
        })
    }

    /// The same, and later ways through that side get it too.
    fn settle_down_anchor(&mut self, top: usize, node: usize) -> Anchor {
        let (anchor, child) = (self.down_anchor(top, node), self.toward(top, node));
        self.down_anchors[child] = anchor.map(Some);
        anchor
    }
}

/// `own` is the reference, whose ways the other's must agree with. Pairs are `[own, other]`.
pub(super) struct Matching<'a> {
    pub own: Side<'a>,
    pub other: Side<'a>,
    steps: Cell<usize>,
}

impl<'a> Matching<'a> {
    pub fn new(own: Side<'a>, other: Side<'a>) -> Self {
        Self { own, other, steps: Cell::new(0) }
    }

    pub fn exchange_roles(&mut self) {
        std::mem::swap(&mut self.own, &mut self.other);
    }

    /// Once it is, no node is near any other, so that all searches end soon.
    pub fn is_exhausted(&self) -> bool {
        self.steps.get() > MOST_STEPS
    }

    fn spend(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps);
    }

    fn is_within(&self, [own, other]: [usize; 2], limits: f64) -> bool {
        let (a, b, parameters) = (self.own.tree.points[own], self.other.tree.points[other], &self.own.tree.parameters);
        Part::Plane.distance(a, b) <= limits * Part::Plane.limit(parameters)
            && Part::Z.distance(a, b) <= limits * Part::Z.limit(parameters) + Z_SLACK
    }

    fn is_near(&self, pair: [usize; 2]) -> bool {
        self.is_within(pair, 1.0)
    }

    /// The other tree's key nodes near `node`, in order.
    fn near(&self, node: usize) -> &[usize] {
        let search = || {
            let (point, reach) = (self.own.tree.points[node], self.own.tree.parameters.xy * (1.0 + 1e-9));
            let found = self.other.tree.index.within(&Point::new(point.x, point.y, 0.0), reach, usize::MAX);
            self.spend(STEPS_TO_FIND * found.len());
            let mut near =
                Vec::from_iter(found.into_iter().map(|item| item + 1).filter(|&other| self.is_near([node, other])));
            near.sort_unstable();
            near
        };
        let near: &[usize] = if self.is_exhausted() { &[] } else { self.own.near[node].get_or_init(search) };
        self.spend(1 + near.len());
        near
    }

    pub fn free_near(&self, node: usize) -> Vec<usize> {
        self.near(node).iter().copied().filter(|&other| self.other.partners[other].is_none()).collect()
    }

    fn pair(&mut self, own: usize, other: usize) {
        self.own.partners[own] = Some(other);
        self.other.partners[other] = Some(own);
    }

    /// Whether the ways from `tops` down to `ends` agree. `anchor` is the own top's, toward its end.
    fn ways_agree(&self, tops: [usize; 2], ends: [usize; 2], anchor: Anchor) -> bool {
        let (own, other, parameters) = (self.own.tree, self.other.tree, &self.own.tree.parameters);
        let (wanted, found): (Way, Way) = (own.way(tops[0], ends[0]), other.way(tops[1], ends[1]));
        self.spend(wanted.branches + found.branches);
        Part::BOTH.into_iter().zip([parameters.xy_error, parameters.z_error]).all(|(part, error)| {
            // The other way is lengthened by as much as its end lies nearer to the anchor.
            let correction = |[a, b]: [usize; 2], anchor: Anchor| {
                let from_anchor = |point| part.distance(point, anchor[part as usize]);
                from_anchor(own.points[a]) - from_anchor(other.points[b])
            };
            let length =
                found.parts[part as usize] + correction(ends, own.up_anchors[ends[0]]) + correction(tops, anchor);
            let is_short = wanted.parts[part as usize] < part.limit(parameters);
            is_short && length < part.limit(parameters)
                || (wanted.parts[part as usize] - length).abs() / wanted.whole
                    < if is_short { SHORT_ERROR } else { error }
        })
    }

    /// Gives `node` a partner, if one near it is reached by the same way.
    pub fn match_directly(&mut self, node: usize) -> bool {
        let mut accepted = self.free_near(node);
        accepted.retain(|&other| self.is_reached_alike([node, other]));
        if accepted.len() > 1 {
            accepted = self.confirmed(node, &accepted).unwrap_or(accepted);
        }
        let distance = |other: &usize| (self.own.tree.points[node] - self.other.tree.points[*other]).norm();
        let nearest = accepted.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.map(|other| self.pair(node, other)).is_some()
    }

    /// Climbs both trees from `ends` to the first ancestors that are near each other, and compares the ways from those.
    fn is_reached_alike(&mut self, ends: [usize; 2]) -> bool {
        let trees = [self.own.tree, self.other.tree];
        let parent = |side: usize, node: usize| trees[side].forest.parent(node).unwrap_or(0);
        let mut tops = [0, 1].map(|side| parent(side, ends[side]));
        let mut left: [Vec<usize>; 2] = Default::default();
        let mut lengths = [0, 1].map(|side| trees[side].branches[ends[side]].whole);
        while !self.is_near(tops) {
            let side = usize::from(lengths[0] >= lengths[1]);
            let with = |passed: usize| if side == 0 { [tops[0], passed] } else { [passed, tops[1]] };
            self.spend(1 + left[1 - side].len());
            if tops[side] == 0 || self.is_exhausted() || left[1 - side].iter().any(|&passed| self.is_near(with(passed)))
            {
                return false;
            }
            left[side].push(tops[side]);
            lengths[side] += trees[side].branches[tops[side]].whole;
            tops[side] = parent(side, tops[side]);
        }
        let anchor = self.own.settle_down_anchor(tops[0], ends[0]);
        self.ways_agree(tops, ends, anchor)
    }

    /// Those of `accepted` that the nearest level of descendants speaks for, if any does.
    fn confirmed(&mut self, node: usize, accepted: &[usize]) -> Option<Vec<usize>> {
        let (own, other) = (self.own.tree, self.other.tree);
        let mut level = Vec::from(own.children(node)?);
        while !level.is_empty() && !self.is_exhausted() {
            let mut confirmed = Vec::new();
            for &below in &level {
                let anchor = self.own.settle_down_anchor(node, below);
                for counterpart in self.free_near(below) {
                    self.spend(accepted.len());
                    let fits = |&&top: &&usize| {
                        other.is_below(counterpart, top) && self.ways_agree([node, top], [below, counterpart], anchor)
                    };
                    confirmed.extend(accepted.iter().filter(fits));
                }
            }
            if !confirmed.is_empty() {
                return Some(confirmed);
            }
            level = level.into_iter().filter_map(|below| own.children(below)).flatten().collect();
        }
        None
    }

    /// Whether the other tree's cable runs through `fork`, which has no partner. It may get a distant one.
    pub fn is_continued(&mut self, fork: usize) -> bool {
        let (own, other) = (self.own.tree, self.other.tree);
        let Some(children) = own.children(fork) else { return false };
        for ancestor in own.forest.lineage(fork).skip(1) {
            let partner = self.own.partners[ancestor];
            for top in partner.into_iter().chain(self.free_near(ancestor)) {
                let found = children.map(|child| self.counterpart_below([ancestor, top], child));
                // The official program never takes the left one itself for where the two part.
                if let [Some(left), Some(right)] = found
                    && let Some(common) = other.forest.parent(left).and_then(|up| other.forest.ancestor(up, right))
                    && other.is_below(common, top)
                    && self.is_within([fork, common], DISTANT)
                {
                    self.pair(fork, common);
                }
                if found != [None; 2] {
                    return true;
                }
            }
            if partner.is_some() || self.is_exhausted() {
                break;
            }
        }
        false
    }

    /// The first counterpart of `start` or a node below it, to which the way from `tops` agrees.
    fn counterpart_below(&self, tops: [usize; 2], start: usize) -> Option<usize> {
        let mut waiting = vec![start];
        while let Some(node) = waiting.pop().filter(|_| !self.is_exhausted()) {
            let partner = self.own.partners[node];
            let counterparts = if partner.is_some() { partner.as_slice() } else { self.near(node) };
            let fits = |&other: &usize| {
                self.other.tree.is_below(other, tops[1])
                    && self.ways_agree(tops, [node, other], self.own.down_anchor(tops[0], node))
            };
            if let Some(found) = counterparts.iter().copied().find(fits) {
                return Some(found);
            }
            waiting.extend(self.own.tree.children(node).filter(|_| partner.is_none()).into_iter().flatten());
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::metric::Diadem;
    use crate::source::written::Written;

    fn tree(text: &str) -> KeyTree {
        let morphology = arborage_swc::parse(text.as_bytes()).unwrap().morphology;
        KeyTree::new(&Written::new(&morphology, &[]), &Diadem::default()).unwrap()
    }

    #[test]
    fn a_fork_is_no_distant_match_for_the_left_childs_own_partner() {
        let trunk = "1 3 0 0 0 1 -1\n2 3 0 10 0 1 1\n";
        let test = tree(&format!("{trunk}3 3 0 52 0 1 2\n4 3 0 100 0 1 3\n5 3 30 52 0 1 3"));
        // A stub of the gold standard ends where the tracing forks.
        let (stub, arm) = ("0.5 52", "0 100");
        for ([left, right], partner) in [([stub, arm], None), ([arm, stub], Some(1))] {
            let gold = tree(&format!("{trunk}3 3 0 50 0 1 2\n4 3 {left} 0 1 3\n5 3 {right} 0 1 3"));
            let mut matching = Matching::new(Side::new(&gold), Side::new(&test));
            assert_eq!([1, 2, 3].map(|node| matching.match_directly(node)), [false, true, true]);
            assert!(matching.is_continued(1));
            assert_eq!(matching.own.partners[1], partner);
        }
    }
}
