//! All the cable that any member traced, each stretch once, and each member's route through it.

mod attributes;
mod search;
mod weave;

use std::sync::OnceLock;

use attributes::Attributes;
use nalgebra::{Point3, Vector3};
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

/// How a node came into the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// From a member. The others were found in the image.
    Traced,
    /// On a bright way between two parts of the neuron.
    Gap,
    /// Where the signal goes on past a tip.
    Tip,
    /// On a neurite that leaves the neuron's side.
    Unclaimed,
}

/// Cable that no member traced.
pub(crate) struct Strand {
    pub from: NodeIndex,
    pub points: Vec<Point3<f32>>,
    /// `None` if it ends freely.
    pub to: Option<NodeIndex>,
    pub origin: Origin,
}

pub(crate) struct Graph {
    /// The weighted mean of where the members pass.
    pub points: PerNode<Point3<f32>>,
    pub links: PerLink<[NodeIndex; 2]>,
    /// In the order in which the members went in.
    pub routes: Vec<Route>,
    pub attributes: Attributes,
    /// Of the last nodes, which no member traced.
    origins: Vec<Origin>,
    // Only answers and images need these two.
    adjacency: OnceLock<Adjacency>,
    grid: OnceLock<Grid>,
}

impl Graph {
    /// Moves each node that has two or more of `edges` halfway to the mean of its neighbours there.
    pub fn smooth(&mut self, edges: &[[NodeIndex; 2]]) {
        let mut sums = self.per_node((Vector3::zeros(), 0.0));
        for (node, other) in edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            sums[node] = (sums[node].0 + self.points[other].coords, sums[node].1 + 1.0);
        }
        for (point, (sum, count)) in self.points.iter_mut().zip(sums).filter(|(_, (_, count))| *count >= 2.0) {
            point.coords = point.coords.lerp(&(sum / count), 0.5);
        }
        self.grid = OnceLock::new();
    }

    pub fn with_strands(mut self, strands: Vec<Strand>) -> Self {
        for Strand { from, points, to, origin } in strands {
            let mut last = from;
            for point in points {
                let node = self.points.push_and_get_key(point);
                self.links.push([std::mem::replace(&mut last, node), node]);
                self.origins.push(origin);
                self.attributes.add_like(from);
            }
            self.links.extend(to.map(|to| [last, to]));
        }
        Self { adjacency: OnceLock::new(), grid: OnceLock::new(), ..self }
    }

    pub fn origin(&self, node: NodeIndex) -> Origin {
        let place = usize::from(node).checked_sub(self.points.len() - self.origins.len());
        place.map_or(Origin::Traced, |place| self.origins[place])
    }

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
