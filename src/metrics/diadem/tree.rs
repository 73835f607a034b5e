//! A tracing's first tree as DIADEM sees it: binary, with only its *key nodes*, the forks and tips.

use arborage_swc::NodeId;

use crate::geometry::{Point, Segment, SegmentIndex};
use crate::options::metric::Diadem;
use crate::source::written::Written;
use crate::tree::Forest;

/// Steps after which a tree counts as too tangled. They take about a second.
const MOST_STEPS: usize = 300_000_000;

/// Distances, lengths and anchors are each taken in the plane and along z, apart from each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Plane,
    Z,
}

impl Part {
    pub const BOTH: [Self; 2] = [Self::Plane, Self::Z];

    pub fn distance(self, a: Point, b: Point) -> f64 {
        match self {
            Self::Plane => (a - b).xy().norm(),
            Self::Z => (a.z - b.z).abs(),
        }
    }

    /// Within this, two nodes can match.
    pub fn limit(self, parameters: &Diadem) -> f64 {
        match self {
            Self::Plane => parameters.xy,
            Self::Z => parameters.z * parameters.z_scale,
        }
    }

    /// Where the step `from` a point `to` another passes `limit` from `center`; `None` if it ends within that.
    pub fn crossing(self, center: Point, from: Point, to: Point, limit: f64) -> Option<Point> {
        let (inner, outer) = (self.distance(center, from), self.distance(center, to));
        (outer > limit)
            .then(|| if inner < outer { from + (to - from) * ((limit - inner) / (outer - inner)) } else { to })
    }
}

/// For each [`Part`], a point that shows which way the cable leaves a key node.
pub(super) type Anchor = [Point; 2];

/// The lengths of some cable.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Way {
    pub whole: f64,
    /// For each [`Part`].
    pub parts: [f64; 2],
    /// How many it was added up from.
    pub branches: usize,
}

impl Way {
    fn plus(self, other: Self) -> Self {
        let parts = [0, 1].map(|part| self.parts[part] + other.parts[part]);
        Self { whole: self.whole + other.whole, parts, branches: self.branches + other.branches }
    }
}

/// Node 0 is the root. The left child of a fork comes first.
pub(in crate::metrics) struct KeyTree {
    pub(super) parameters: Diadem,
    pub(super) forest: Forest,
    /// With z scaled.
    pub(super) points: Vec<Point>,
    /// Each node's id and position in its file.
    pub(super) origins: Vec<(NodeId, Point)>,
    /// From each node to its parent.
    pub(super) branches: Vec<Way>,
    pub(super) up_anchors: Vec<Anchor>,
    /// For each node, its parent's anchor toward it. A part is open where a fork comes within the limit.
    pub(super) down_anchors: Vec<[Option<Point>; 2]>,
    /// Of the nodes after the root, laid into the plane.
    pub(super) index: SegmentIndex,
}

/// The first tree with no fork but the root of more than two children, and each node's place in `tracing`.
fn binary(tracing: &Written, points: &[Point]) -> Option<(Forest, Vec<usize>)> {
    let mut sources: Vec<usize> = tracing.forest.subtree(0).collect();
    let mut parents = tracing.forest.parents()[..sources.len()].to_vec();
    // Siblings stand in the order of their numbers, so a new fork comes last among them.
    let mut steps = 0usize;
    for fork in tracing.forest.subtree(0).skip(1).filter(|&node| tracing.forest.children(node).nth(2).is_some()) {
        let mut children: Vec<usize> = tracing.forest.children(fork).collect();
        steps = steps.saturating_add(children.len().saturating_pow(3) / 6);
        while children.len() > 2 && steps <= MOST_STEPS {
            let apart = |&(a, b): &(usize, usize)| (points[sources[children[a]]] - points[sources[children[b]]]).norm();
            let pairs = (0..children.len()).flat_map(|a| (a + 1..children.len()).map(move |b| (a, b)));
            let (a, b) = pairs.min_by(|one, other| apart(one).total_cmp(&apart(other)))?;
            for place in [b, a] {
                parents[children.remove(place)] = sources.len() as u32;
            }
            children.push(sources.len());
            sources.push(fork);
            parents.push(fork as u32);
        }
    }
    let (forest, old) = Forest::sorted(&parents, |a, b| a.cmp(&b));
    (steps <= MOST_STEPS).then(|| (forest, old.into_iter().map(|node| sources[node as usize]).collect()))
}

impl KeyTree {
    /// `None` if it would take too long.
    pub fn new(tracing: &Written, parameters: &Diadem) -> Option<Self> {
        let scaled: Vec<Point> =
            tracing.points.iter().map(|own| Point::new(own.x, own.y, own.z * parameters.z_scale)).collect();
        let (nodes, sources) = binary(tracing, &scaled)?;
        let points: Vec<Point> = sources.iter().map(|&source| scaled[source]).collect();
        let mut ways = vec![Way::default(); nodes.len()];
        for (node, up) in nodes.edges() {
            let parts = Part::BOTH.map(|part| part.distance(points[node], points[up]));
            let whole = if parameters.in_3d { (points[node] - points[up]).norm() } else { parts[0] };
            let so_far = if nodes.is_landmark(up) { Way { branches: 1, ..Way::default() } } else { ways[up] };
            ways[node] = so_far.plus(Way { whole, parts, branches: 0 });
        }
        let (forest, keys) = nodes.retain(|node| nodes.is_landmark(node));
        let keys: Vec<usize> = keys.into_iter().map(|node| node as usize).collect();

        let (mut up_anchors, mut down_anchors) =
            (vec![[points[0]; 2]; keys.len()], vec![[Some(points[0]); 2]; keys.len()]);
        let mut steps = 0;
        for (key, parent) in forest.edges() {
            let (node, top) = (keys[key], keys[parent]);
            up_anchors[key] = Part::BOTH.map(|part| {
                // The official program fails on a fork or tip that is the root's child. The root serves for those.
                let above = nodes.lineage(node).skip(1).take_while(|&up| up != 0 || nodes.parents()[node] == 0);
                let walk = above.inspect(|_| steps += 1).map(|up| points[up]);
                let (Ok(anchor) | Err(anchor)) = leave(part, parameters, points[node], walk);
                anchor
            });
            if parent != 0 {
                // An unbranched stretch is a range, which starts just after the key node before it.
                down_anchors[key] = Part::BOTH.map(|part| {
                    let walk = points[keys[key - 1] + 1..=node].iter().copied();
                    leave(part, parameters, points[top], walk)
                        .map_or_else(|end| nodes.is_leaf(node).then_some(end), Some)
                });
            }
            if steps > MOST_STEPS {
                return None;
            }
        }
        let flat = |&node: &usize| Point::new(points[node].x, points[node].y, 0.0);
        Some(Self {
            parameters: *parameters,
            forest,
            points: keys.iter().map(|&node| points[node]).collect(),
            origins: keys.iter().map(|&node| (tracing.ids[sources[node]], tracing.points[sources[node]])).collect(),
            branches: keys.iter().map(|&node| ways[node]).collect(),
            up_anchors,
            down_anchors,
            index: SegmentIndex::new(keys[1..].iter().map(flat).map(|point| Segment { from: point, to: point })),
        })
    }

    /// From `top` down to `node`. With whole slices a length often equals the limit, so the rounding of a difference
    /// of two depths would change scores.
    pub(super) fn way(&self, top: usize, node: usize) -> Way {
        let below_top = self.forest.lineage(node).take_while(|&own| own != top);
        below_top.fold(Way::default(), |sum, own| sum.plus(self.branches[own]))
    }

    /// A fork's left and right child.
    pub(super) fn children(&self, node: usize) -> Option<[usize; 2]> {
        (!self.forest.is_leaf(node)).then(|| [node + 1, self.forest.subtree(node + 1).end])
    }

    pub(super) fn is_below(&self, node: usize, top: usize) -> bool {
        node != top && self.forest.subtree(top).contains(&node)
    }

    /// The key nodes, stem by stem, parents first and right children before left ones.
    pub(super) fn right_first(&self) -> Vec<usize> {
        let (mut order, mut waiting) = (Vec::new(), Vec::from_iter(self.forest.children(0)));
        waiting.reverse();
        while let Some(node) = waiting.pop() {
            order.push(node);
            waiting.extend(self.children(node).into_iter().flatten());
        }
        order
    }
}

/// Where a `walk` from `center` first passes the limit, or else as an error where it ends.
fn leave(part: Part, parameters: &Diadem, center: Point, walk: impl Iterator<Item = Point>) -> Result<Point, Point> {
    let mut last = center;
    for next in walk {
        if let Some(crossing) = part.crossing(center, last, next, part.limit(parameters)) {
            return Ok(crossing);
        }
        last = next;
    }
    Err(last)
}
