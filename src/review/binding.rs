//! From the rows of an answers file to the engine's constraints.

use std::ops::Range;

use nalgebra::Point3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::matching::{self, Stop};
use crate::base::error::{Problem, ProblemKind};
use crate::engine::Engine;
use crate::engine::constraints::{Constraints, Edit};
use crate::engine::graph::{LinkIndex, NodeIndex};
use crate::options::Options;
use crate::options::answer::{Answer, Reply};
use crate::options::tuning::Tuning;
use crate::tree::DisjointSets;

/// Members that make the same false link each draw it a little aside. This bounds the time spent on cutting those.
const MOST_BYPASSES: usize = 40;

#[derive(Default)]
pub(super) struct Binding {
    pub constraints: Constraints,
    /// In order, each with its place among the answers.
    pub edits: Vec<(usize, Edit)>,
    /// The nodes of each path as far as it holds, and all of one that could not be judged.
    pub asked: FxHashSet<NodeIndex>,
    pub warnings: Vec<Problem>,
    /// For each confirmed link, the first answer that confirms it.
    confirmed_by: FxHashMap<LinkIndex, usize>,
    /// The first and the last place of each path.
    ends: Vec<[Point3<f32>; 2]>,
}

/// An answer whose path was found in the graph.
struct Matched<'a> {
    /// Its place among `answers`.
    index: usize,
    answers: &'a [Answer],
    stops: Vec<Stop>,
    /// How far the neuron runs along it, in tolerances; `None` if that is all the way, or unknown.
    held: Option<f32>,
}

impl Binding {
    pub fn new(engine: &Engine, answers: &[Answer], options: &Options) -> Self {
        let (mut binding, mut matched, tuning) = (Self::default(), Vec::new(), &options.tuning);
        for (index, answer) in answers.iter().enumerate() {
            let Answer { path, reply, .. } = answer.moved(|point| options.scaled(point));
            let held = match reply {
                Reply::Draw | Reply::Delete | Reply::Soma => {
                    binding.edits.extend(Edit::of(path, reply).map(|edit| (index, edit)));
                    continue;
                }
                Reply::Until(length) if length < crate::geometry::length(&path) => {
                    Some(length / engine.frame.tolerance)
                }
                Reply::No => Some(0.0),
                Reply::Yes | Reply::Until(_) | Reply::Unsure => None,
            };
            match matching::follow(&path, engine, tuning) {
                Some(stops) => {
                    let held = held.map(|held| before_a_weak_link(held as f32, &stops, engine, tuning));
                    matched.push(Matched { index, answers, stops, held });
                }
                None => binding.warn(answers, index, "its path matches no cable of any member"),
            }
        }
        // By place, so that sorting the rows changes nothing.
        matched.sort_by_cached_key(|answer| {
            (Vec::from_iter(answer.stops.iter().map(|stop| stop.node)), answer.held.map(f32::to_bits))
        });
        let mut joined = DisjointSets::new(if matched.is_empty() { 0 } else { engine.graph.points.len() });
        for answer in &matched {
            let ends = [0, answer.stops.len() - 1].map(|at| answer.stops[at].node);
            binding.ends.push(ends.map(|end| engine.graph.points[end]));
            if answers[answer.index].reply == Reply::Unsure {
                binding.asked.extend(answer.stops[1..].iter().map(|stop| stop.node));
                binding.constraints.denied.push(ends);
            } else {
                binding.confirm(answer, &mut joined, engine, tuning);
            }
        }
        for (answer, held) in matched.iter().filter_map(|answer| Some((answer, answer.held?))) {
            binding.refute(answer, held, engine, tuning);
        }
        binding
    }

    /// Whether a path between these very places has been answered.
    pub fn has_answered(&self, [first, last]: [Point3<f32>; 2], tuning: &Tuning) -> bool {
        self.ends
            .iter()
            .any(|ends| (ends[0] - first).norm() < tuning.faithful && (ends[1] - last).norm() < tuning.faithful)
    }

    pub fn warn(&mut self, answers: &[Answer], index: usize, cause: &str) {
        let which = if answers[index].row.is_some() { String::new() } else { format!("answer {}: ", index + 1) };
        let problem = Problem::general(format!("{which}not applied: {cause}")).of_kind(ProblemKind::Answer);
        self.warnings.push(answers[index].locate(problem));
    }

    /// Requires the links of the path as far as it holds. `joined` has the nodes that required links connect.
    fn confirm(&mut self, answer: &Matched, joined: &mut DisjointSets, engine: &Engine, tuning: &Tuning) {
        let end = answer.held.map_or(f32::INFINITY, |held| held - tuning.faithful);
        let held = &answer.stops[..answer.stops.iter().take_while(|stop| stop.along <= end).count()];
        self.asked.extend(held.iter().skip(1).map(|stop| stop.node));
        for step in held.windows(2) {
            let ends @ [from, to] = [step[0].node, step[1].node];
            let way = |limit| shortest_way(engine, ends, limit, |link| self.confirmed_by.contains_key(&link));
            if joined.join(from.into(), to.into()) {
                self.constraints.required.push(ends);
                self.confirmed_by.extend(step[1].link.map(|link| (link, answer.index)));
            } else if step[1].link.is_some() && way(2.0 * tuning.detour).is_empty() {
                // Two ways a little aside of each other are the same way. Two that are not cannot both be a tree's.
                let others = way(f32::INFINITY).into_iter().map(|link| self.confirmed_by[&link]);
                let other = answer.name_of(others.filter(|&other| other != answer.index).min());
                return self.warn(
                    answer.answers,
                    answer.index,
                    &format!("its last part would close a loop with {other}"),
                );
            }
            self.constraints.confirmed.extend(ends);
        }
    }

    /// Forbids the weakest link near `held`, and then whatever else joins the same two places as directly.
    fn refute(&mut self, answer: &Matched, held: f32, engine: &Engine, tuning: &Tuning) {
        let (stops, is_at_start) = (&answer.stops, held < 1.0);
        // A path starts on cable that is believed, so "at once" is where its doubtful part does.
        let reach = held + tuning.nearby + if is_at_start { tuning.surroundings } else { 0.0 };
        // Where the path breaks at a fork, the link that leads to the fork still holds.
        let first = (stops.partition_point(|stop| stop.along < held - tuning.faithful) + 1).min(stops.len() - 1);
        let last = stops.iter().position(|stop| stop.along > reach).unwrap_or(stops.len() - 1).max(first);
        let is_open = |link: &LinkIndex| !self.confirmed_by.contains_key(link);
        let strength = |link: LinkIndex| engine.evidence.link_chance(link).to_bits();
        let open = (first..=last).filter(|&at| stops[at].link.as_ref().is_none_or(is_open));
        let Some(weakest) = open.min_by_key(|&at| stops[at].link.map(strength)) else {
            let other = answer.name_of(stops[last].link.map(|link| self.confirmed_by[&link]));
            self.asked.extend(stops[first..].iter().map(|stop| stop.node));
            let cause = format!("it contradicts {other}, by which the neuron runs on there");
            return self.warn(answer.answers, answer.index, &cause);
        };
        let forbidden = &mut self.constraints.forbidden;
        forbidden.extend(stops[weakest].link);
        let (from, to) = (stops[first - 1], stops[last]);
        for _ in 0..MOST_BYPASSES {
            let limit = 2.0 * (to.along - from.along).max(1.0);
            let bypass = shortest_way(engine, [from.node, to.node], limit, |link| !forbidden.contains(&link));
            let Some(link) = bypass.into_iter().filter(is_open).min_by_key(|&link| strength(link)) else { break };
            forbidden.insert(link);
        }
        self.asked.extend(stops[1..weakest].iter().map(|stop| stop.node));
        let is_weak = |&node: &NodeIndex| engine.evidence.nodes[node] < tuning.sure || !engine.votes.is_shared[node];
        self.constraints.refused.extend(stops[weakest..].iter().map(|stop| stop.node).filter(is_weak));
        self.constraints.breaks.push([stops[weakest - 1].node, stops[weakest].node]);
        self.constraints.denied.extend(is_at_start.then_some([stops[0].node, stops[weakest].node]));
    }
}

/// A break is marked by eye, and may be a little late. If a link just before `held` is clearly weaker than all those
/// just after it, this is where that link starts, and otherwise `held`.
fn before_a_weak_link(held: f32, stops: &[Stop], engine: &Engine, tuning: &Tuning) -> f32 {
    let weakest = |starts: Range<f32>| {
        let steps = stops.windows(2).filter(|step| starts.contains(&step[0].along));
        let strengths =
            steps.map(|step| (step[1].link.map_or(0.0, |link| engine.evidence.link_chance(link)), step[0].along));
        strengths.rev().min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let mark = held - tuning.faithful;
    match (weakest(held - 1.0..mark), weakest(mark..held + tuning.nearby)) {
        (Some((before, start)), Some((after, _))) if before + tuning.negligible < after => start,
        _ => held,
    }
}

/// The links of the shortest way of at most `limit`, over those that `is_open` allows. Empty if there is none.
fn shortest_way(
    engine: &Engine,
    [from, to]: [NodeIndex; 2],
    limit: f32,
    is_open: impl Fn(LinkIndex) -> bool,
) -> Vec<LinkIndex> {
    let graph = &engine.graph;
    let reached = graph.search(&[(from, 0.0)], limit, |a, link, b| is_open(link).then(|| graph.distance(a, b)));
    reached.way_to(to).windows(2).filter_map(|step| graph.link_between(step[0], step[1])).collect()
}

impl Matched<'_> {
    /// The answer `other`, or else this one, as a message about this one calls it.
    fn name_of(&self, other: Option<usize>) -> String {
        let other = other.unwrap_or(self.index);
        match (&self.answers[other].row, &self.answers[self.index].row) {
            (Some((file, line)), Some((own_file, _))) if file == own_file => format!("line {line}"),
            (Some((file, line)), _) => format!("{}:{line}", file.display()),
            (None, _) => format!("answer {}", other + 1),
        }
    }
}
