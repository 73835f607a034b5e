//! All the cable that any member traced, each stretch once, and each member's route through it.

mod attributes;
mod search;
mod weave;

use std::sync::OnceLock;

use attributes::Attributes;
use nalgebra::Point3;
use search::Adjacency;
use typed_index_collections::TiVec;

use crate::cable::trace::Trace;
use crate::geometry::Grid;
use crate::source::neuron::Neuron;

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(in crate::engine) u32);

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            fn from(index: $name) -> Self {
                index.0 as usize
            }
        }
    };
}

index! {
    /// A node of the [`Graph`].
    NodeIndex
}
index! {
    /// A link of the [`Graph`].
    LinkIndex
}

/// A value for each node.
pub(crate) type PerNode<T> = TiVec<NodeIndex, T>;
/// A value for each link.
pub(crate) type PerLink<T> = TiVec<LinkIndex, T>;

/// A member, as it goes into the graph.
#[derive(Clone, Copy)]
pub(crate) struct Tracing<'a> {
    pub neuron: &'a Neuron,
    pub trace: &'a Trace,
    /// Its weight in each node's mean position, radius and type.
    pub pull: f32,
}

/// Which way a member takes a link, going outward from the soma.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Direction {
    /// From the link's first end to its second.
    Forward,
    Backward,
    /// The member has it on a fragment.
    Unknown,
}

/// Where one member runs. Each node and link is listed once, however often the member passes it.
#[derive(Default)]
pub(crate) struct Route {
    /// The nodes along which it traced cable.
    pub cable: Vec<NodeIndex>,
    /// Those that it only passes on a bridge between two of its fragments.
    pub bridges: Vec<NodeIndex>,
    /// Ascending.
    pub links: Vec<(LinkIndex, Direction)>,
    /// The node of each sample of its trace.
    pub of_samples: Vec<NodeIndex>,
}

impl Route {
    pub fn takes(&self, link: LinkIndex) -> bool {
        self.links.binary_search_by_key(&link, |&(taken, _)| taken).is_ok()
    }
}

pub(crate) struct Graph {
    /// The weighted mean of where the members pass.
    pub points: PerNode<Point3<f32>>,
    pub links: PerLink<[NodeIndex; 2]>,
    /// In the order in which the members went in.
    pub routes: Vec<Route>,
    pub attributes: Attributes,
    // Only answers need these two.
    adjacency: OnceLock<Adjacency>,
    grid: OnceLock<Grid>,
}

impl Graph {
    pub fn per_node<T: Clone>(&self, value: T) -> PerNode<T> {
        vec![value; self.points.len()].into()
    }

    pub fn per_link<T: Clone>(&self, value: T) -> PerLink<T> {
        vec![value; self.links.len()].into()
    }

    pub fn distance(&self, a: NodeIndex, b: NodeIndex) -> f32 {
        (self.points[a] - self.points[b]).norm()
    }

    /// Tells `found`, for each of `places` in turn, the nodes within the tolerance and their squared distances.
    pub fn nodes_near(&self, places: &[Point3<f32>], mut found: impl FnMut(usize, &[(NodeIndex, f32)])) {
        let mut nodes = Vec::new();
        self.grid.get_or_init(|| Grid::new(&self.points.raw)).search(places, |place, hits| {
            nodes.clear();
            nodes.extend(hits.iter().map(|&(node, squared)| (NodeIndex(node), squared)));
            found(place, &nodes);
        });
    }
}
