//! Which links of the net the answers confirm, and which they cut.

use nalgebra::Point3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::trail::{FAITHFUL, Stop, Tracker, Trail};
use crate::base::error::{Problem, ProblemKind};
use crate::consensus::{Draft, Election, Ground};
use crate::geometry::Grid;
use crate::options::Options;
use crate::options::answer::{Answer, Reply};
use crate::options::tuning::Tuning;
use crate::tree::DisjointSets;

/// Members that make the same false link each draw it a little aside. No more of those are cut.
const MOST_BYPASSES: usize = 40;

/// A path, as far as it holds.
pub(super) struct Held {
    pub stops: Vec<Stop>,
    /// How many of them lie well before any break. A false branch holds for a little way too, while it is beside the true.
    pub clear: usize,
}

/// Where a path stops being this neuron.
pub(super) struct Break {
    /// The link of the path that is cut.
    pub link: Option<u32>,
    /// The last node before it.
    pub before: u32,
    /// The path's nodes from there on.
    pub beyond: Vec<u32>,
    /// The path's first node.
    pub start: u32,
    /// Whether none of the path holds.
    pub is_at_start: bool,
}

#[derive(Default)]
pub(super) struct Verdicts {
    /// The nodes of each path as far as it holds, and all of one that could not be judged.
    pub asked: FxHashSet<u32>,
    /// For each answer that confirms any cable.
    pub held: Vec<Held>,
    /// For each confirmed link, the first answer that confirms it.
    pub confirmed: FxHashMap<u32, usize>,
    pub breaks: Vec<Break>,
    /// The first and the last place of each path.
    pub ends: Vec<[Point3<f32>; 2]>,
    pub cut: FxHashSet<u32>,
    /// The first nodes of the paths that could not be judged.
    pub unsure: Vec<u32>,
    pub warnings: Vec<Problem>,
}

/// The net, as answers are laid onto it.
struct Court<'a> {
    graph: &'a Graph<'a>,
    positions: &'a [Point3<f32>],
    answers: &'a [Answer],
    tuning: &'a Tuning,
}

impl Verdicts {
    pub fn new(election: &Election, ground: &Ground, draft: &Draft, answers: &[Answer], options: &Options) -> Self {
        let mut verdicts = Self::default();
        if answers.is_empty() {
            return verdicts;
        }
        let positions = &ground.positions[..];
        let graph = &Graph::new(positions.len(), &draft.wiring.links);
        let (frame, longest_gap) = (election.frame, election.tuning.facing_gap);
        let tracker = Tracker { graph, positions, grid: &Grid::new(positions), frame, longest_gap };
        let court = Court { graph, positions, answers, tuning: election.tuning };
        let mut trails = Vec::new();
        for (index, answer) in answers.iter().enumerate() {
            match tracker.follow(answer, options) {
                Some(trail) => trails.push((index, trail)),
                None => verdicts.warn(answers, index, "its path matches no cable of any member"),
            }
        }
        // By place, so that sorting the rows changes nothing.
        trails.sort_by_cached_key(|(_, trail)| {
            (Vec::from_iter(trail.stops.iter().map(|stop| stop.node)), trail.held.map(f32::to_bits))
        });
        let mut joined = DisjointSets::new(positions.len());
        for (index, trail) in &trails {
            let ends = [trail.stops[0], trail.stops[trail.stops.len() - 1]];
            verdicts.ends.push(ends.map(|stop| positions[stop.node as usize]));
            if answers[*index].reply == Reply::Unsure {
                verdicts.asked.extend(trail.stops.iter().skip(1).map(|stop| stop.node));
                verdicts.unsure.push(trail.stops[0].node);
            } else {
                verdicts.confirm(&court, *index, trail, &mut joined);
            }
        }
        for (index, trail) in &trails {
            if let Some(held) = trail.held {
                verdicts.refute(&court, *index, &trail.stops, held);
            }
        }
        verdicts.warnings.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        verdicts
    }

    /// Whether the consensus must be made again.
    pub fn binds(&self, first: &Draft) -> bool {
        let doubts_a_piece = || first.pieces().flatten().any(|node| self.unsure.contains(node));
        !self.held.is_empty() || !self.breaks.is_empty() || doubts_a_piece()
    }

    /// Whether a path between these very places has been answered.
    pub fn has_answered(&self, [first, last]: [Point3<f32>; 2]) -> bool {
        self.ends.iter().any(|ends| (ends[0] - first).norm() < FAITHFUL && (ends[1] - last).norm() < FAITHFUL)
    }

    fn warn(&mut self, answers: &[Answer], index: usize, cause: &str) {
        let own = if answers[index].row.is_some() { String::new() } else { format!("answer {}: ", index + 1) };
        let problem = Problem::general(format!("{own}not applied: {cause}")).of_kind(ProblemKind::Answer);
        self.warnings.push(answers[index].locate(problem));
    }

    /// `joined` has the nodes that confirmed links connect.
    fn confirm(&mut self, court: &Court, index: usize, trail: &Trail, joined: &mut DisjointSets) {
        let end = trail.held.map_or(f32::INFINITY, |held| held - court.tuning.break_before);
        let mut held: Vec<Stop> = trail.stops.iter().copied().take_while(|stop| stop.along <= end).collect();
        for at in 1..held.len() {
            let Some(link) = held[at].link.filter(|link| !self.confirmed.contains_key(link)) else { continue };
            let [from, to] = [held[at - 1].node, held[at].node];
            if joined.join(from as usize, to as usize) {
                self.confirmed.insert(link, index);
                continue;
            }
            // Two ways a little aside of each other are the same way. Two that are not cannot both be a tree's.
            let is_confirmed = |link| self.confirmed.contains_key(&link);
            if court.way(from, to, 2.0 * court.tuning.detour, is_confirmed).is_empty() {
                let others =
                    court.way(from, to, f32::INFINITY, is_confirmed).into_iter().map(|link| self.confirmed[&link]);
                let other = others.filter(|&other| other != index).min().unwrap_or(index);
                let cause = format!("its last part would close a loop with {}", court.name(other, index));
                self.warn(court.answers, index, &cause);
                self.asked.extend(held.drain(at..).map(|stop| stop.node));
                break;
            }
        }
        if held.len() > 1 {
            self.asked.extend(held.iter().map(|stop| stop.node));
            let clear = held.partition_point(|stop| stop.along <= end - court.tuning.break_after);
            self.held.push(Held { stops: held, clear });
        }
    }

    /// Cuts the weakest link near `held`, and then whatever else joins the same two places as directly.
    fn refute(&mut self, court: &Court, index: usize, stops: &[Stop], held: f32) {
        let Tuning { break_before, break_after, lead_in, .. } = *court.tuning;
        let is_at_start = held < 1.0;
        // A path starts on cable that is believed, so "at once" is where its doubtful part does.
        let reach = held + break_after + if is_at_start { lead_in } else { 0.0 };
        // Where the path breaks at a fork, the link that leads to the fork still holds.
        let first = (stops.partition_point(|stop| stop.along < held - break_before) + 1).min(stops.len() - 1);
        let last = stops.iter().position(|stop| stop.along > reach).unwrap_or(stops.len() - 1).max(first);
        let is_open = |at: &usize| stops[*at].link.is_none_or(|link| !self.confirmed.contains_key(&link));
        let votes = |at: usize| stops[at].link.map_or(-1.0, |link| court.graph.links[link as usize].total());
        let Some(weakest) = (first..=last).filter(is_open).min_by(|&a, &b| votes(a).total_cmp(&votes(b))) else {
            let other = stops[last].link.map_or(index, |link| self.confirmed[&link]);
            let cause = format!("it contradicts {}, by which the neuron runs on there", court.name(other, index));
            self.asked.extend(stops[first..].iter().map(|stop| stop.node));
            return self.warn(court.answers, index, &cause);
        };
        self.cut.extend(stops[weakest].link);
        self.asked.extend(stops[1..weakest].iter().map(|stop| stop.node));
        let (from, to) = (stops[first - 1], stops[last]);
        let limit = 2.0 * (to.along - from.along).max(1.0);
        for _ in 0..MOST_BYPASSES {
            let bypass = court.way(from.node, to.node, limit, |link| !self.cut.contains(&link));
            let open = bypass.into_iter().filter(|link| !self.confirmed.contains_key(link));
            let votes = |link: u32| court.graph.links[link as usize].total();
            let Some(link) = open.min_by(|&a, &b| votes(a).total_cmp(&votes(b))) else { break };
            self.cut.insert(link);
        }
        let beyond = stops[weakest..].iter().map(|stop| stop.node).collect();
        self.breaks.push(Break {
            link: stops[weakest].link,
            before: stops[weakest - 1].node,
            beyond,
            start: stops[0].node,
            is_at_start,
        });
    }
}

impl Court<'_> {
    /// The links of the shortest way of at most `limit`, over those that `is_open` allows. Empty if there is none.
    fn way(&self, from: u32, to: u32, limit: f32, is_open: impl Fn(u32) -> bool) -> Vec<u32> {
        let length = |a: u32, b: u32| (self.positions[a as usize] - self.positions[b as usize]).norm();
        let reached = self.graph.search(&[(from, 0.0)], limit, |a, link, b| is_open(link).then(|| length(a, b)));
        reached.way_to(to).into_iter().filter_map(|(_, link)| link).collect()
    }

    /// The answer `other`, as a message about the answer `own` calls it.
    fn name(&self, other: usize, own: usize) -> String {
        match (&self.answers[other].row, &self.answers[own].row) {
            (Some((file, line)), Some((own, _))) if file == own => format!("line {line}"),
            (Some((file, line)), _) => format!("{}:{line}", file.display()),
            (None, _) => format!("answer {}", other + 1),
        }
    }
}
