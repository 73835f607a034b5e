//! What one member votes for: the nodes and edges of the net that it runs along.

use nalgebra::Point3;

use crate::tree::NONE;

/// Which way a member takes an edge, going outward from the soma.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Direction {
    Forward,
    Backward,
    /// The member has it on a fragment.
    Unknown,
}

/// A member's nearest approach to a node that it runs along.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    pub node: u32,
    pub sample: u32,
    pub point: Point3<f32>,
    /// How the member runs along the edge from the node's parent, if it does.
    pub edge: Option<Direction>,
    /// False if the member only passes here on a bridge, which votes for the edges and not for the cable.
    pub is_cable: bool,
}

#[derive(Default)]
pub(crate) struct Ballot {
    /// One for each node, however often the member passes it.
    pub visits: Vec<Visit>,
    /// The shortcuts that it takes, by their places in [`super::net::Net::shortcuts`].
    pub shortcuts: Vec<(u32, Direction)>,
    /// The node of each of the member's samples.
    pub nodes: Vec<u32>,
}

impl Ballot {
    /// The nodes along which the member traced cable.
    pub fn cable(&self) -> impl Iterator<Item = usize> {
        self.visits.iter().filter(|visit| visit.is_cable).map(|visit| visit.node as usize)
    }
}

/// Gathers a member's visits, and merges those to one node.
pub(super) struct Visits<'a> {
    net_points: &'a [Point3<f32>],
    pub list: Vec<Visit>,
    /// For each node, its place in `list`.
    places: Vec<u32>,
}

impl<'a> Visits<'a> {
    pub fn new(net_points: &'a [Point3<f32>], expected: usize) -> Self {
        Self { net_points, list: Vec::with_capacity(expected), places: vec![NONE; net_points.len()] }
    }

    #[inline]
    pub fn add(&mut self, visit: Visit) {
        let node = visit.node as usize;
        let Some(known) = self.list.get_mut(self.places[node] as usize) else {
            self.places[node] = self.list.len() as u32;
            self.list.push(visit);
            return;
        };
        let target = self.net_points[node];
        if (visit.point - target).norm_squared() < (known.point - target).norm_squared() {
            known.sample = visit.sample;
            known.point = visit.point;
        }
        known.edge = known.edge.or(visit.edge);
        known.is_cable |= visit.is_cable;
    }
}
