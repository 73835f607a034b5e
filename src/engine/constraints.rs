//! What the user said, in the solver's terms. No evidence overrules it.

use rustc_hash::FxHashSet;

use super::graph::{LinkIndex, NodeIndex};
use crate::geometry::Point;
use crate::options::answer::Reply;

#[derive(Default)]
pub(crate) struct Constraints {
    /// The nodes that are the neuron's.
    pub confirmed: FxHashSet<NodeIndex>,
    /// The pairs of nodes that are joined, whether or not the graph has a link between them.
    pub required: Vec<[NodeIndex; 2]>,
    /// The links that are not the neuron's.
    pub forbidden: FxHashSet<LinkIndex>,
    /// The two sides of each refusal. No gap is closed between about the same two places.
    pub breaks: Vec<[NodeIndex; 2]>,
    /// The ends of the paths that were not found on the neuron at all. If the first lies on a piece that is apart from
    /// the soma, the pieces at both ends go, unless they are large.
    pub denied: Vec<[NodeIndex; 2]>,
    /// The weak nodes of refused paths, past the place where they leave the neuron.
    pub refused: FxHashSet<NodeIndex>,
}

impl Constraints {
    pub fn is_empty(&self) -> bool {
        self.confirmed.is_empty() && self.breaks.is_empty() && self.denied.is_empty()
    }
}

/// A change to the solved neuron itself. Positions are those of the analysis, and not in tolerances.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Edit {
    /// The neuron runs along this path, which starts on it.
    Draw(Vec<Point>),
    /// The cable along this path goes, with all that hangs from it.
    Delete(Vec<Point>),
    /// The neuron is rooted here.
    Soma(Point),
}

impl Edit {
    /// `None` if `reply` is no edit.
    pub fn of(path: Vec<Point>, reply: Reply) -> Option<Self> {
        match reply {
            Reply::Draw => Some(Self::Draw(path)),
            Reply::Delete => Some(Self::Delete(path)),
            Reply::Soma => Some(Self::Soma(path[0])),
            Reply::Yes | Reply::No | Reply::Until(_) | Reply::Unsure => None,
        }
    }
}
