//! Turns what a proofreader points at into rows of the answers file.
//!
//! Each edit is tried on the consensus first, so that none is written that the next analysis would pass over.
//! Positions are those of the analysis; only the rows are in the files' frame.

mod bright;
mod change;
mod pointing;
mod taking;
#[cfg(test)]
mod tests;

pub use change::Change;
pub use pointing::{Place, Ray};

use crate::analysis::Analysis;
use crate::base::error::Problem;
use crate::cable::indexed::Indexed;
use crate::engine::constraints::Edit;
use crate::engine::skeleton::Skeleton;
use crate::engine::solve::edits;
use crate::geometry::{Point, corners, length, resampled};
use crate::options::answer::{Answer, Reply};
use crate::source::image::Overview;
use crate::source::neuron::{Neuron, Site};

/// A path is written with no more points than keep it within this many tolerances of itself.
const SLACK: f64 = 0.03;
/// A member's way between two points is not followed if it is this many times as long as the straight one.
const LONGEST_DETOUR: f64 = 4.0;
/// A line that runs along the consensus for this many tolerances has arrived on it, and does not only cross it.
const ARRIVED: f64 = 4.0;

/// Why no edit was made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Refusal {
    /// The edit does not fit the neuron.
    #[error("{0}")]
    Misfit(String),
    /// The image could not be read.
    #[error(transparent)]
    Unreadable(#[from] Problem),
    /// The click missed the consensus.
    #[error("the neuron has no cable there")]
    NoCable,
    /// It missed the members.
    #[error("no member that is shown has cable there")]
    NoMember,
    /// The neuron would be the same.
    #[error("the neuron already runs there, to within the tolerance")]
    NoChange,
    /// No cable would be left.
    #[error("all of the neuron hangs from that; if it is no part of it, set the soma first")]
    WholeNeuron,
}

/// How much a deletion takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// From the fork above the place.
    Branch,
    /// From the place itself.
    Beyond,
}

/// What a line between two clicks follows.
#[derive(Debug, Clone, Copy)]
pub enum Guide<'a> {
    /// The brightest way through a stack.
    Image(&'a Overview),
    /// A member's cable where one joins them, and else nothing.
    Members,
    /// Nothing: it is straight.
    Ruler,
}

/// Makes edits of one analysis's consensus.
#[derive(Debug, Clone, Copy)]
pub struct Mender<'a> {
    analysis: &'a Analysis,
    neuron: &'a Neuron,
    tolerance: f64,
    guide: Guide<'a>,
}

/// Some edits, and the neuron that they give.
struct Draft {
    edits: Vec<Answer>,
    skeleton: Skeleton,
}

impl<'a> Mender<'a> {
    /// `None` if there is no consensus.
    pub fn new(analysis: &'a Analysis, guide: Guide<'a>) -> Option<Self> {
        let neuron = &analysis.consensus.as_ref()?.neuron;
        Some(Self { analysis, neuron, tolerance: analysis.choices.tolerance?, guide })
    }

    fn draft(&self) -> Draft {
        Draft { edits: Vec::new(), skeleton: Skeleton::certain(self.neuron.clone()) }
    }

    /// Adds an edit to `draft`, unless it does not fit, or changes no cable.
    fn add(&self, draft: &mut Draft, reply: Reply, path: &[Point]) -> Result<(), Refusal> {
        let options = &self.analysis.options;
        let bends: Vec<Point> = corners(path, SLACK * self.tolerance).into_iter().map(|at| path[at]).collect();
        let answer = Answer::new(self.analysis.written(&bends), reply);
        answer.check().map_err(|_| Refusal::NoChange)?;
        let edit = Edit::of(answer.moved(|point| options.scaled(point)).path, reply).ok_or(Refusal::NoChange)?;
        let edited = edits::apply(&edit, &draft.skeleton, self.tolerance, &options.tuning);
        let edited = edited.map_err(|misfit| Refusal::Misfit(misfit.to_string()))?;
        // Nodes may have been put into edges, which changes neither of these.
        let [before, after] = [&draft.skeleton, &edited].map(|Skeleton { neuron, .. }| {
            let tips = (0..neuron.nodes.len()).filter(|&node| neuron.forest.is_leaf(node));
            [neuron.cable_length(), tips.map(|tip| neuron.depth(tip)).sum()]
        });
        if reply == Reply::Delete && after[0] == 0.0 {
            return Err(Refusal::WholeNeuron);
        }
        if reply != Reply::Soma && (0..2).all(|at| (after[at] - before[at]).abs() < 1e-6 * self.tolerance) {
            return Err(Refusal::NoChange);
        }
        draft.edits.push(answer);
        draft.skeleton = edited;
        Ok(())
    }

    fn one_edit(&self, reply: Reply, path: &[Point]) -> Result<Vec<Answer>, Refusal> {
        let mut draft = self.draft();
        self.add(&mut draft, reply, path).map(|()| draft.edits)
    }

    /// The first site of what `extent` takes at `place`. A bridge is no cable, and cannot be pointed at.
    fn start_of(&self, place: Place, extent: Extent) -> Site {
        let stretch = edits::stretch_above(self.neuron, place.site.node as usize);
        let top = stretch.filter(|&node| !self.neuron.nodes[node].bridged).last();
        top.filter(|_| extent == Extent::Branch).map_or(place.site, |node| Site { node: node as u32, back: 1.0 })
    }

    /// The edges that hang from `place`, or from the start of its branch.
    pub fn hanging_from(&self, place: Place, extent: Extent) -> Vec<[Point; 2]> {
        let start = self.start_of(place, extent);
        let edge = |node: usize| {
            let segment = self.neuron.segment(node);
            [segment.from, if node == start.node as usize { self.neuron.position(start) } else { segment.to }]
        };
        self.neuron.forest.subtree(start.node as usize).map(edge).collect()
    }

    /// Takes away the cable at `place`, with all that hangs from it.
    pub fn delete(&self, place: Place, extent: Extent) -> Result<Vec<Answer>, Refusal> {
        let (start, forest) = (self.start_of(place, extent), &self.neuron.forest);
        let goes_on = |&node: &usize| (!forest.is_landmark(node)).then_some(node + 1);
        let mut nodes: Vec<usize> = std::iter::successors(Some(start.node as usize), goes_on).collect();
        while nodes.pop_if(|&mut last| self.neuron.nodes[last].bridged).is_some() {}
        let mut path = vec![self.neuron.position(start)];
        path.extend(nodes.into_iter().map(|node| self.neuron.nodes[node].position));
        path.dedup();
        // An end that lies on a fork lies on the other branches too.
        let last = path.len() - 1;
        for (end, next) in [(0, 1), (last, last.saturating_sub(1))].into_iter().filter(|_| last > 0) {
            let step = (path[next] - path[end]).norm();
            path[end] = path[end].lerp(&path[next], (0.1 * self.tolerance / step).min(0.3));
        }
        self.one_edit(Reply::Delete, &path)
    }

    /// Roots the neuron at `point`.
    pub fn set_soma(&self, point: Point) -> Result<Vec<Answer>, Refusal> {
        self.one_edit(Reply::Soma, &[point])
    }

    /// Hangs the cable at `branch` from `parent`, and takes away its old link.
    pub fn join(&self, branch: Place, parent: Place) -> Result<Vec<Answer>, Refusal> {
        let ends = [parent.position, branch.position];
        // The guide may lead along the very link that is to go.
        self.one_edit(Reply::Draw, &self.line(ends)?).or_else(|_| self.one_edit(Reply::Draw, &ends))
    }

    /// Draws on to `to`, from a point of the neuron or else from where it is best reached. No other cable changes.
    ///
    /// Also gives the place where the new cable ends.
    pub fn draw(&self, from: Option<Point>, to: Point) -> Result<(Vec<Answer>, Point), Refusal> {
        let path = match from {
            Some(from) => self.after_last_arrival(&self.line([from, to])?),
            None => self.line_from_the_neuron(self.neuron, to)?,
        };
        let path = edits::short_of_other_cable(&path, self.neuron, self.tolerance, &self.analysis.options.tuning);
        let end = *path.last().ok_or(Refusal::NoChange)?;
        Ok((self.one_edit(Reply::Draw, &path)?, end))
    }

    /// `line` from where it last runs along the consensus. Drawn whole, it would double that cable.
    fn after_last_arrival(&self, line: &[Point]) -> Vec<Point> {
        let (samples, run) = (resampled(line, 0.5 * self.tolerance), 2 * ARRIVED as usize);
        let is_shared = shared_with(self.neuron, &samples, self.tolerance);
        let last_free = is_shared.iter().rposition(|&is_shared| !is_shared).unwrap_or(0);
        let last_run = is_shared[..last_free].windows(run).rposition(|run| !run.contains(&false));
        samples[last_run.unwrap_or(0)..].to_vec()
    }

    /// It starts on the cable that the brightest way leads to, and without an image on the nearest.
    fn line_from_the_neuron(&self, neuron: &Neuron, to: Point) -> Result<Vec<Point>, Refusal> {
        let nearest = Indexed::new(neuron).nearest_site(&to, f64::INFINITY);
        let nearest = nearest.map_or(neuron.nodes[0].position, |site| neuron.position(site));
        let Guide::Image(overview) = self.guide else { return self.line([nearest, to]) };
        let edges = neuron.traced_edges().map(|node| neuron.segment(node));
        let cable = edges.flat_map(|edge| resampled(&[edge.from, edge.to], 0.25 * self.tolerance));
        let way = bright::way(overview, to, &Vec::from_iter([nearest].into_iter().chain(cable)), self.tolerance)?;
        Ok(way.map_or(vec![nearest, to], |way| way.into_iter().rev().collect()))
    }

    fn line(&self, ends: [Point; 2]) -> Result<Vec<Point>, Refusal> {
        Ok(match self.guide {
            Guide::Image(overview) => bright::way(overview, ends[0], &ends[1..], self.tolerance)?,
            Guide::Members => self.members_way(ends),
            Guide::Ruler => None,
        }
        .unwrap_or(ends.to_vec()))
    }

    /// The shortest that any member has, unless that mostly runs along the consensus.
    fn members_way(&self, ends: [Point; 2]) -> Option<Vec<Point>> {
        let neurons = self.analysis.members.iter().filter_map(|member| member.shape.neuron());
        let mut ways: Vec<Vec<Point>> = neurons
            .filter_map(|neuron| {
                let indexed = Indexed::new(neuron);
                let [from, to] = ends.map(|end| indexed.nearest_site(&end, self.tolerance));
                Some([&ends[..1], &nodes_between(neuron, from?, to?)?, &ends[1..]].concat())
            })
            .collect();
        ways.sort_by(|a, b| length(a).total_cmp(&length(b)));
        let is_new = |way: &Vec<Point>| {
            let is_shared = shared_with(self.neuron, &resampled(way, self.tolerance), self.tolerance);
            2 * is_shared.iter().filter(|&&is_shared| is_shared).count() <= is_shared.len()
        };
        let shortest = ways.into_iter().find(is_new)?;
        (length(&shortest) < LONGEST_DETOUR * length(&ends)).then_some(shortest)
    }
}

/// For each of `points`, whether `neuron` has cable there.
fn shared_with(neuron: &Neuron, points: &[Point], tolerance: f64) -> Vec<bool> {
    let indexed = Indexed::new(neuron);
    points.iter().map(|point| indexed.nearest_site(point, tolerance).is_some()).collect()
}

/// The positions of the nodes on the way from one site to another; `None` if they lie on separate pieces.
fn nodes_between(neuron: &Neuron, from: Site, to: Site) -> Option<Vec<Point>> {
    edits::way(neuron, from, to)?;
    let mut nodes = Vec::new();
    neuron.forest.path(from.node as usize, to.node as usize, &mut nodes);
    // A site lies above its node, which is on the way only if that goes down from there.
    let is_passed = |site: Site, other: Site| {
        site.node != other.node && neuron.forest.subtree(site.node as usize).contains(&(other.node as usize))
    };
    let is_on_way = |&node: &usize| {
        [(from, to), (to, from)].iter().all(|&(site, other)| node != site.node as usize || is_passed(site, other))
    };
    Some(nodes.into_iter().filter(is_on_way).map(|node| neuron.nodes[node].position).collect())
}
