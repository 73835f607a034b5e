//! Builds the graph by progressive alignment, the best member first.
//!
//! Cable that follows a strand of the graph takes that strand's nodes, and the rest becomes new strands. Branches that only
//! cross therefore stay apart. A step from one old strand to another is a shortcut, and closes a loop.

use std::cmp::Reverse;

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::{Direction, Graph, LinkIndex, NodeIndex, PerLink, Route, Tracing};
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
use crate::cable::align::{Reference, edges_between};
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;
use crate::tree::{Forest, NONE};

/// Shortcuts are filed in cells of this many tolerances.
const SHORTCUT_CELL: f32 = 8.0;
/// No more than this many in a cell are looked at, so that a tangle of noise cannot take quadratic time.
const SHORTCUTS_SEARCHED: usize = 256;

/// The graph without its shortcuts, which is what the next member is aligned to. Parents come first.
#[derive(Default)]
struct Backbone {
    points: Vec<Point3<f32>>,
    parents: Vec<u32>,
    /// For each node, the weight of the members whose mean its point is.
    weights: Vec<f32>,
}

/// The rest of the graph, which can be written to while a member is aligned.
#[derive(Default)]
struct Records {
    links: PerLink<[NodeIndex; 2]>,
    /// For each node, the link from its parent in the backbone.
    link_above: Vec<Option<LinkIndex>>,
    shortcuts_by_cell: FxHashMap<[i32; 3], Vec<LinkIndex>>,
    attributes: Attributes,
    routes: Vec<Route>,
}

/// A member's nearest approach to a node that it runs along.
#[derive(Clone, Copy)]
struct Visit {
    node: u32,
    sample: u32,
    point: Point3<f32>,
    /// How it runs along the link from the node's parent, if it does.
    direction: Option<Direction>,
    /// False if it only passes here on a bridge.
    is_cable: bool,
}

impl Graph {
    pub fn weave(members: &[Tracing], tuning: &Tuning, cancellation: &Cancellation) -> Result<Self, Error> {
        let (mut backbone, mut records) = (Backbone::default(), Records::default());
        let mut previous: Option<(&Tracing, Vec<u32>, Vec<u32>)> = None;
        let mut orders = members.par_iter().map(|member| by_size(member.trace)).collect::<Vec<_>>().into_iter();
        for member in members.iter().map(Some).chain([None]) {
            cancellation.check()?;
            // Half of an alignment cannot use two threads, so the previous member's route has waited until now.
            let (aligned, walked) = rayon::join(
                || {
                    let (member, reference) = (member?, Reference::new(&backbone.points, &backbone.parents, tuning));
                    Some((member, reference.partners(member.trace)))
                },
                || {
                    let (member, order, nodes) = previous.take()?;
                    Some((records.add(member, &order, &nodes, &backbone, tuning), member.pull))
                },
            );
            if let Some((visits, pull)) = walked {
                backbone.move_toward(&visits, pull);
            }
            previous = aligned.zip(orders.next()).map(|((member, partners), order)| {
                let nodes = backbone.grow(member.trace, &order, partners);
                (member, order, nodes)
            });
        }
        let Records { links, routes, attributes, .. } = records;
        let points = backbone.points.into();
        Ok(Self {
            points,
            links,
            routes,
            attributes,
            origins: Vec::new(),
            adjacency: Default::default(),
            grid: Default::default(),
        })
    }
}

/// The samples depth first, the larger subtree first. A trace's own order goes by the axes, which must not settle ties.
fn by_size(trace: &Trace) -> Vec<u32> {
    let key = |sample: usize| {
        (sample != 0, Reverse(trace.forest.subtree(sample).len()), trace.depths[sample].to_bits() >> 8, sample)
    };
    Forest::sorted(trace.forest.parents(), |a, b| key(a).cmp(&key(b))).1
}

impl Backbone {
    /// Adds a node for each sample that has no partner, and gives every sample's node.
    fn grow(&mut self, trace: &Trace, order: &[u32], mut nodes: Vec<u32>) -> Vec<u32> {
        for sample in order.iter().map(|&sample| sample as usize) {
            if nodes[sample] == NONE {
                nodes[sample] = self.points.len() as u32;
                self.points.push(trace.points[sample]);
                self.parents.push(trace.forest.parent(sample).map_or(NONE, |up| nodes[up]));
                self.weights.push(0.0);
            }
        }
        nodes
    }

    /// Keeps each node at the running mean of its visits.
    fn move_toward(&mut self, visits: &[Visit], weight: f32) {
        for visit in visits {
            let node = visit.node as usize;
            self.weights[node] += weight;
            let shift = (visit.point - self.points[node]) * (weight / self.weights[node]);
            self.points[node] += shift;
        }
    }
}

impl Records {
    /// Adds the route of `member`, whose samples lie at `nodes`.
    fn add(
        &mut self,
        member: &Tracing,
        order: &[u32],
        nodes: &[u32],
        backbone: &Backbone,
        tuning: &Tuning,
    ) -> Vec<Visit> {
        for (&parent, node) in backbone.parents.iter().zip(0..).skip(self.link_above.len()) {
            let link = (parent != NONE).then(|| self.links.push_and_get_key([parent, node].map(NodeIndex)));
            self.link_above.push(link);
        }
        self.attributes.grow_to(backbone.points.len());
        let (visits, shortcuts) = self.walk(member.trace, order, nodes, backbone, tuning);
        let of_samples = nodes.iter().copied().map(NodeIndex).collect();
        let mut route = Route { links: shortcuts, of_samples, ..Route::default() };
        let log_radii: Vec<f32> = member.neuron.nodes.iter().map(|node| node.radius.ln()).collect();
        for visit in &visits {
            let (node, traced) = (NodeIndex(visit.node), member.trace.sites[visit.sample as usize].node as usize);
            self.attributes.add(node, log_radii[traced], member.neuron.nodes[traced].kind, member.pull);
            route.links.extend(self.link_above[visit.node as usize].zip(visit.direction));
            if visit.is_cable { &mut route.cable } else { &mut route.bridges }.push(node);
        }
        route.links.sort_unstable();
        route.links.dedup_by_key(|(link, _)| *link);
        self.routes.push(route);
        visits
    }

    /// Takes each step of a member, from a sample's parent to the sample, along the backbone or by a shortcut.
    fn walk(
        &mut self,
        trace: &Trace,
        order: &[u32],
        nodes: &[u32],
        backbone: &Backbone,
        tuning: &Tuning,
    ) -> (Vec<Visit>, Vec<(LinkIndex, Direction)>) {
        let mut visits = Visits::new(&backbone.points, trace.len());
        let mut shortcuts = Vec::new();
        // The lower end of each link of the backbone that the step passes.
        let mut passed = Vec::new();
        for sample in order.iter().map(|&sample| sample as usize) {
            let node = nodes[sample];
            let step = Step::new(trace, sample, node);
            let start = nodes[trace.forest.parent(sample).unwrap_or(sample)];
            passed.clear();
            if edges_between(&backbone.parents, start, node, tuning.strand_edges, |lower| passed.push(lower)).is_none()
            {
                passed.clear();
                let (shortcut, is_forward) = self.shortcut([start, node], backbone, tuning);
                shortcuts.push((shortcut, step.direction(is_forward)));
            }
            if passed.is_empty() {
                visits.add(&step, node, None);
            }
            // The step goes up from `start` and then down to `node`, whose ancestors come in order.
            let mut ancestor = node;
            for &lower in &passed {
                let upper = backbone.parents[lower as usize];
                let is_downward = lower == ancestor;
                if is_downward {
                    ancestor = upper;
                }
                visits.add(&step, lower, Some(step.direction(is_downward)));
                visits.add(&step, upper, None);
            }
        }
        (visits.list, shortcuts)
    }

    /// The shortcut between the same two strands at about the same place, so that votes for it are not split, and
    /// whether its ends stand in the same order.
    fn shortcut(&mut self, [start, end]: [u32; 2], backbone: &Backbone, tuning: &Tuning) -> (LinkIndex, bool) {
        let middle = nalgebra::center(&backbone.points[start as usize], &backbone.points[end as usize]);
        let cell = |shift: [f32; 3]| [0, 1, 2].map(|axis| (middle[axis] / SHORTCUT_CELL + shift[axis]).floor() as i32);
        let is_near =
            |a: NodeIndex, b: u32| edges_between(&backbone.parents, a.0, b, tuning.strand_edges, drop).is_some();
        let cells = (0..8u8).map(|corner| cell([0, 1, 2].map(|axis| f32::from(corner >> axis & 1) - 0.5)));
        let filed = cells.filter_map(|cell| self.shortcuts_by_cell.get(&cell));
        let matching = |&link: &LinkIndex| {
            let [a, b] = self.links[link];
            let is_forward = is_near(a, start) && is_near(b, end);
            (is_forward || is_near(a, end) && is_near(b, start)).then_some((link, is_forward))
        };
        // The oldest match is taken. A cell's links stand oldest first, so most need no look.
        let mut oldest: Option<(LinkIndex, bool)> = None;
        for links in filed {
            let is_older = |link: &&LinkIndex| oldest.is_none_or(|(other, _)| **link < other);
            oldest = links.iter().take(SHORTCUTS_SEARCHED).take_while(is_older).find_map(matching).or(oldest);
        }
        oldest.unwrap_or_else(|| {
            let link = self.links.push_and_get_key([start, end].map(NodeIndex));
            self.shortcuts_by_cell.entry(cell([0.0; 3])).or_default().push(link);
            (link, true)
        })
    }
}

/// The straight piece of a member from a sample's parent to the sample.
struct Step {
    sample: u32,
    /// The sample's node.
    node: u32,
    from: Point3<f32>,
    along: Vector3<f32>,
    per_squared_length: f32,
    hangs_from_soma: bool,
    ends_on_cable: bool,
    is_cable: bool,
}

impl Step {
    #[inline]
    fn new(trace: &Trace, sample: usize, node: u32) -> Self {
        let from = trace.points[trace.forest.parent(sample).unwrap_or(sample)];
        let along = trace.points[sample] - from;
        Self {
            sample: sample as u32,
            node,
            from,
            along,
            per_squared_length: 1.0 / along.norm_squared().max(1e-12),
            hangs_from_soma: trace.forest.subtree(0).contains(&sample),
            ends_on_cable: trace.is_cable[sample],
            is_cable: trace.lengths[sample] > 0.0,
        }
    }

    fn direction(&self, is_forward: bool) -> Direction {
        match (self.hangs_from_soma, is_forward) {
            (true, true) => Direction::Forward,
            (true, false) => Direction::Backward,
            (false, _) => Direction::Unknown,
        }
    }
}

/// Gathers a member's visits, and merges those to one node.
struct Visits<'a> {
    points: &'a [Point3<f32>],
    list: Vec<Visit>,
    /// For each node, its place in `list`.
    places: Vec<u32>,
}

impl<'a> Visits<'a> {
    fn new(points: &'a [Point3<f32>], samples: usize) -> Self {
        Self { points, list: Vec::with_capacity(samples + samples / 16), places: vec![NONE; points.len()] }
    }

    #[inline]
    fn add(&mut self, step: &Step, node: u32, direction: Option<Direction>) {
        let target = self.points[node as usize];
        let foot = ((target - step.from).dot(&step.along) * step.per_squared_length).clamp(0.0, 1.0);
        let point = step.from + step.along * foot;
        let is_cable = step.is_cable || (step.ends_on_cable && node == step.node);
        let Some(known) = self.list.get_mut(self.places[node as usize] as usize) else {
            self.places[node as usize] = self.list.len() as u32;
            return self.list.push(Visit { node, sample: step.sample, point, direction, is_cable });
        };
        if (point - target).norm_squared() < (known.point - target).norm_squared() {
            known.sample = step.sample;
            known.point = point;
        }
        known.direction = known.direction.or(direction);
        known.is_cable |= is_cable;
    }
}
