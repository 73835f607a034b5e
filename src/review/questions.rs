//! A planned path in the user's terms: its corners, its rival, and who traced which.

use std::fmt;

use super::doubts::Doubts;
use super::planning::{Path, approach, onward};
use crate::base::MemberId;
use crate::engine::Engine;
use crate::engine::graph::{NodeIndex, Origin};
use crate::geometry::{Point, corners};

/// What a question doubts most.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// The consensus may lack this cable.
    Missing,
    /// The consensus's cable may be false, or another cell's.
    Extra,
    /// The cable may be joined otherwise.
    Junction,
}

impl fmt::Display for Topic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One doubt about the neuron: how far does it run along this path?
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// What it doubts most.
    pub topic: Topic,
    /// From cable that is believed into the doubtful part.
    pub path: Vec<Point>,
    /// The point of `path` at which the doubt is greatest.
    pub doubt: usize,
    /// The way that other members take instead, or along which the consensus goes on. It may be empty.
    pub rival: Vec<Point>,
    /// The length that the answer decides.
    pub cable_at_stake: f64,
    /// The length that it is expected to put right.
    pub expected_gain: f64,
    /// The share of the vote for the path at the doubtful place.
    pub support: f64,
    /// Whether the consensus follows the path.
    pub in_consensus: bool,
    /// The members that take the path at the doubtful place.
    pub traced_by: Vec<MemberId>,
    /// The members that take `rival` in its place. None is among `traced_by`.
    pub rival_traced_by: Vec<MemberId>,
    /// Whether those that do not take it may only have drawn it a little aside.
    pub(crate) is_flanked: bool,
    /// What an image that votes has to do with the doubt.
    pub(crate) seen: Option<Seen>,
    /// Who traced what, where only a report still knows.
    pub(crate) stored_note: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seen {
    /// No member has the path, which was found in the image.
    Untraced,
    Dark,
}

impl Question {
    /// The doubtful place.
    pub fn position(&self) -> Point {
        self.path[self.doubt]
    }

    pub(super) fn new(path: &Path, doubts: &Doubts) -> Self {
        let (engine, tree, subject) = (doubts.engine, doubts.tree, doubts.of[path.subject]);
        let in_consensus = tree.is_kept[path.subject];
        let rival_ends = doubts.rivals.get(&path.doubt).filter(|_| subject.is_junction).map(|rival| rival.ends);
        let rival = rival_ends.map_or_else(|| other_branch(doubts, path.doubt), |ends| across(doubts, ends));
        // The doubtful link starts one node earlier.
        let split = path.nodes.iter().position(|&node| node == path.doubt).unwrap_or(1) - 1;
        let mut points = line(doubts, &path.nodes[..=split]);
        let doubt = points.len() - 1;
        points.extend(line(doubts, &path.nodes[split..]).into_iter().skip(1));
        let takers = engine.takers(tree.spanning.link_above(path.doubt));
        let mut rival_takers = engine.takers(rival_ends.and_then(|[a, b]| engine.graph.link_between(a, b)));
        rival_takers.retain(|route| !takers.contains(route));
        Self {
            topic: match (in_consensus, subject.is_junction) {
                (false, _) => Topic::Missing,
                (true, false) => Topic::Extra,
                (true, true) => Topic::Junction,
            },
            path: points,
            doubt,
            rival: line(doubts, &rival),
            cable_at_stake: f64::from(subject.stake.max(path.gain)) * engine.frame.tolerance,
            expected_gain: f64::from(path.gain) * engine.frame.tolerance,
            support: takers.iter().fold(0.0, |sum, &route| sum + engine.votes.weights[route]).min(1.0),
            in_consensus,
            traced_by: engine.members_of(&takers),
            rival_traced_by: engine.members_of(&rival_takers),
            is_flanked: subject.is_flanked,
            seen: seen(doubts, path.doubt),
            stored_note: None,
        }
    }
}

/// Of the link above `node`.
fn seen(doubts: &Doubts, node: NodeIndex) -> Option<Seen> {
    let Engine { graph, light, .. } = doubts.engine;
    let (light, link) = light.as_ref().zip(doubts.tree.spanning.link_above(node))?;
    if graph.links[link].iter().any(|&end| graph.origin(end) != Origin::Traced) {
        return Some(Seen::Untraced);
    }
    light.crosses_darkness(link).then_some(Seen::Dark)
}

/// The corners of a way through `nodes`. Both ends of a gap stay corners, so that an answer finds it again.
fn line(doubts: &Doubts, nodes: &[NodeIndex]) -> Vec<Point> {
    let (Engine { graph, frame, .. }, spanning) = (doubts.engine, &doubts.tree.spanning);
    let is_gap =
        |up: NodeIndex, node: NodeIndex| spanning.parent(node) == Some(up) && spanning.link_above(node).is_none();
    let simplified = |run: &[NodeIndex]| {
        let points: Vec<Point> = run.iter().map(|&node| frame.leave(graph.points[node])).collect();
        corners(&points, f64::from(doubts.tuning.faithful) * frame.tolerance).into_iter().map(move |at| points[at])
    };
    nodes.chunk_by(|&up, &node| !is_gap(up, node)).flat_map(simplified).collect()
}

/// The way over a rival link, with some of the consensus's cable on both sides.
fn across(doubts: &Doubts, ends: [NodeIndex; 2]) -> Vec<NodeIndex> {
    let [there, back] = ends.map(|end| approach(doubts, end, doubts.tuning.detour));
    there.into_iter().chain(back.into_iter().rev()).collect()
}

/// Where the consensus goes on otherwise, from the parent of `node`.
fn other_branch(doubts: &Doubts, node: NodeIndex) -> Vec<NodeIndex> {
    let Some(fork) = doubts.tree.spanning.parent(node) else { return Vec::new() };
    let others = doubts.tree.spanning.children(fork).filter(|&other| other != node && doubts.of[other].below > 0.0);
    let Some(next) = others.max_by(|&a, &b| doubts.of[a].below.total_cmp(&doubts.of[b].below)) else {
        return Vec::new();
    };
    [vec![fork, next], onward(doubts, next, 2.0 * doubts.tuning.detour)].concat()
}
