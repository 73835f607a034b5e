//! The paths that are most worth asking about.
//!
//! One answer settles every link up to the first false one. So a path runs on through doubt after doubt, each counting
//! by the chance that the neuron gets that far, and from the consensus's cable on into cable that it lacks.

use std::fmt;

use nalgebra::Point3;
use rustc_hash::FxHashSet;

use super::doubts::Doubts;
use super::trail::FAITHFUL;
use super::verdicts::Verdicts;
use crate::base::MemberId;
use crate::consensus::{Count, Election, Link};
use crate::geometry::{Point, simplified};
use crate::tree::NONE;

const MOST_QUESTIONS: usize = 200;
/// With points of some 40 characters, this many fit into a spreadsheet's cell of 32,767.
const MOST_POINTS: usize = 600;
/// A path ends once no more than this share of its gain lies ahead.
const SPENT: f32 = 0.05;
/// Doubts within a cell of this many tolerances are taken for the same one.
const SAME_PLACE: f32 = 2.0;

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
    /// The members that take `rival` in its place.
    pub rival_traced_by: Vec<MemberId>,
    /// Whether those that do not take it may only have drawn it a little aside.
    pub(crate) is_flanked: bool,
    /// Who traced what, where only a report still knows.
    pub(crate) stored_note: Option<String>,
}

impl Question {
    /// The doubtful place.
    pub fn position(&self) -> Point {
        self.path[self.doubt]
    }
}

/// A path as places of the wiring.
struct Route {
    places: Vec<usize>,
    /// The one that is most in doubt.
    doubt: usize,
    /// The one whose doubt it settles, which for a piece that lies apart is the piece's first.
    subject: usize,
    gain: f32,
}

struct Planner<'a> {
    doubts: &'a Doubts<'a>,
    verdicts: &'a Verdicts,
    /// For each place, the gain of the best path on from its parent through it, and the child that this takes.
    prospects: Vec<(f32, u32)>,
    is_taken: Vec<bool>,
    /// The cells of the doubts, and of the lacking cable, that have a question.
    cells: FxHashSet<[i32; 3]>,
    longest: f32,
}

pub(super) fn choose(election: &Election, count: &Count, doubts: &Doubts, verdicts: &Verdicts) -> Vec<Question> {
    let mut planner = Planner::new(doubts, verdicts);
    let least = election.tuning.least_gain * doubts.places[0].below.max(1.0);
    let mut starts: Vec<(f32, usize)> =
        (0..doubts.places.len()).map(|at| (planner.promise(at), at)).filter(|start| start.0 >= least).collect();
    starts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let routes = starts.into_iter().filter_map(|(_, start)| planner.take(start)).filter(|route| route.gain >= least);
    let mut routes: Vec<Route> = routes.take(MOST_QUESTIONS).collect();
    routes.sort_by(|a, b| b.gain.total_cmp(&a.gain));

    let rival = |route: &Route| doubts.rivals.get(&route.doubt).filter(|_| doubts.places[route.subject].is_junction);
    let unvoted = Link::unvoted([0; 2], [0.0; 2]);
    let links = routes.iter().flat_map(|route| [doubts.link(route.doubt), rival(route).map(|own| &own.strongest.1)]);
    let takers = count.takers(links.map(|link| link.unwrap_or(&unvoted)));
    let question = |(route, takers): (&Route, &[Vec<usize>])| {
        let place = doubts.places[route.subject];
        let node = doubts.draft.wiring.nodes[route.subject];
        let in_consensus = place.is_kept && !doubts.draft.tally.rulings.withheld.contains(&node);
        let topic = match (in_consensus, place.is_junction) {
            (false, _) => Topic::Missing,
            (true, false) => Topic::Extra,
            (true, true) => Topic::Junction,
        };
        let line = |places: &[usize]| -> Vec<Point> {
            // Both ends of a gap stay corners, so that an answer finds it again.
            let runs = places.chunk_by(|_, &next| !doubts.link(next).is_some_and(Link::is_gap));
            let corners =
                |run: &[usize]| simplified(&Vec::from_iter(run.iter().map(|&at| doubts.points[at])), FAITHFUL);
            runs.flat_map(corners).map(|point| election.frame.leave(point)).collect()
        };
        // The doubtful link starts one place earlier.
        let split = route.places.iter().position(|&at| at == route.doubt).unwrap_or(0).saturating_sub(1);
        let mut path = line(&route.places[..=split]);
        let doubt = path.len() - 1;
        path.extend(line(&route.places[split..]).into_iter().skip(1));
        let other_way = match rival(route) {
            Some(rivals) => planner.across(rivals.strongest.2),
            None => planner.other_branch(route),
        };
        let tolerance = election.frame.tolerance;
        Question {
            topic,
            path,
            doubt,
            rival: line(&other_way),
            cable_at_stake: f64::from(place.stake.max(route.gain)) * tolerance,
            expected_gain: f64::from(route.gain) * tolerance,
            support: takers[0].iter().map(|&ballot| count.weights[ballot]).sum::<f64>().clamp(0.0, 1.0) + 0.0,
            in_consensus,
            traced_by: election.members_of(count, &takers[0]),
            rival_traced_by: election.members_of(count, &takers[1]),
            is_flanked: place.is_flanked,
            stored_note: None,
        }
    };
    routes.iter().zip(takers.chunks(2)).map(question).collect()
}

fn cell(point: Point3<f32>) -> [i32; 3] {
    (point / SAME_PLACE).coords.map(|along| along.floor() as i32).into()
}

impl<'a> Planner<'a> {
    fn new(doubts: &'a Doubts<'a>, verdicts: &'a Verdicts) -> Self {
        let (places, tuning) = (&doubts.places, doubts.draft.tally.tuning);
        let longest = tuning.longest_path.max(tuning.longest_share * places[0].below);
        let mut prospects = vec![(0.0, NONE); places.len()];
        for (at, up) in doubts.forest().edges().rev() {
            let place = places[at];
            // What lies far ahead counts for less, so that a path starts near its greatest doubt.
            let ahead = (1.0 - place.hazard) * (1.0 - place.length / longest).max(0.0) * prospects[at].0;
            prospects[at].0 = if place.is_open { place.gain + ahead } else { 0.0 };
            if (places[up].is_kept || !place.is_kept) && prospects[at].0 > prospects[up].0 {
                prospects[up] = (prospects[at].0, at as u32);
            }
        }
        Self { doubts, verdicts, prospects, is_taken: vec![false; places.len()], cells: FxHashSet::default(), longest }
    }

    /// What a path is worth whose doubtful part starts at `at`.
    fn promise(&self, at: usize) -> f32 {
        let places = &self.doubts.places;
        match self.doubts.forest().parent(at).filter(|&up| places[up].is_kept) {
            Some(up) if places[at].hazard > 0.0 || !places[at].is_kept => self.belief(up) * self.prospects[at].0,
            None if at > 0 && places[at].is_kept && places[at].is_open => places[at].gain,
            _ => 0.0,
        }
    }

    /// The chance that a path from `at` starts on the neuron.
    fn belief(&self, at: usize) -> f32 {
        self.doubts.places[at].chance
    }

    /// The route whose doubtful part starts at `start`, unless an earlier one is about the same doubt.
    fn take(&mut self, start: usize) -> Option<Route> {
        let (places, tuning) = (&self.doubts.places, self.doubts.draft.tally.tuning);
        let Some(up) = self.doubts.forest().parent(start).filter(|&up| places[up].is_kept) else {
            return self.within_piece(start);
        };
        // Each place, and the gain there.
        let mut steps: Vec<(usize, f32)> = Vec::new();
        let (mut reach, mut length, mut at) = (self.belief(up), 0.0, start);
        while at != NONE as usize && !self.is_taken[at] && length < self.longest {
            steps.push((at, reach * places[at].gain));
            reach *= 1.0 - places[at].hazard;
            length += places[at].length;
            at = self.prospects[at].1 as usize;
        }
        steps.truncate(self.fitting_a_cell(&steps));
        let gain: f32 = steps.iter().map(|step| step.1).sum();
        let mut dropped = 0.0;
        while let Some(&(_, last)) = steps.last().filter(|_| steps.len() > 1) {
            dropped += last;
            if dropped > SPENT * gain {
                break;
            }
            steps.pop();
        }
        let lacking = steps.partition_point(|step| places[step.0].is_kept);
        let doubt = if 2.0 * steps[lacking..].iter().map(|step| step.1).sum::<f32>() > gain {
            steps[lacking].0
        } else {
            steps[..lacking].iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0
        };
        let mut own: Vec<usize> = steps.into_iter().map(|step| step.0).collect();
        own.extend(self.onward(own[own.len() - 1], tuning.lead_out));
        for &at in &own {
            self.is_taken[at] = true;
        }
        let claimed = if places[doubt].is_kept { &[doubt][..] } else { &own[lacking..] };
        let cells: Vec<[i32; 3]> = claimed.iter().map(|&at| cell(self.doubts.points[at])).collect();
        if 2 * cells.iter().filter(|cell| self.cells.contains(*cell)).count() > cells.len() {
            return None;
        }
        self.cells.extend(cells);
        let places = [self.approach(up, tuning.lead_in), own].concat();
        self.is_new(&places).then_some(Route { places, doubt, subject: doubt, gain })
    }

    /// An answer closes the nodes that it is laid on. Where a member drew the cable twice, those may be the twins of these.
    fn is_new(&self, places: &[usize]) -> bool {
        !self.verdicts.has_answered([places[0], places[places.len() - 1]].map(|at| self.doubts.points[at]))
    }

    /// How many of `steps` can be written with no more than `MOST_POINTS`.
    fn fitting_a_cell(&self, steps: &[(usize, f32)]) -> usize {
        let points: Vec<_> = steps.iter().map(|&(at, _)| self.doubts.points[at]).collect();
        let mut count = points.len();
        while count > MOST_POINTS && simplified(&points[..count], FAITHFUL).len() > MOST_POINTS {
            count -= count / 4;
        }
        count
    }

    /// A stretch well within the piece whose first place is `top`, clear of the false link that it hung by.
    fn within_piece(&mut self, top: usize) -> Option<Route> {
        let (piece, tuning) = (self.doubts.places[top], self.doubts.draft.tally.tuning);
        let trunk = self.onward(top, f32::INFINITY);
        let inside = trunk.iter().position(|&at| self.doubts.places[at].below < 0.75 * piece.below)?;
        let stretch = |start: usize| [vec![start], self.onward(start, tuning.lead_in + 2.0 * tuning.lead_out)].concat();
        // A piece that outlasts one look gets others, spread along it.
        let others = [6, 3, 7, 5, 2, 1].map(|eighths| eighths * trunk.len() / 8);
        let starts = [inside.min(trunk.len() / 2)].into_iter().chain(others);
        let places = starts.map(|start| stretch(trunk[start])).find(|places| self.is_new(places))?;
        let doubt = *places.get(1)?;
        self.is_taken[self.doubts.forest().subtree(top)].fill(true);
        Some(Route { places, doubt, subject: top, gain: piece.gain })
    }

    /// The places from `length` above `end` down to it, as far as the consensus has them and they lie outside the soma.
    fn approach(&self, end: usize, length: f32) -> Vec<usize> {
        let (mut way, mut left) = (vec![end], length);
        for up in self.doubts.forest().lineage(end).skip(1) {
            let at = way[way.len() - 1];
            if left <= 0.0 && self.doubts.places[at].is_kept || self.doubts.link(at).is_none() {
                break;
            }
            if self.doubts.places[at].is_refused || self.doubts.places[at].is_kept && !self.doubts.places[up].is_kept {
                break;
            }
            left -= self.doubts.places[at].length;
            way.push(up);
        }
        way.reverse();
        way
    }

    /// The places for `length` after `from`, along the branch with most at stake.
    fn onward(&self, from: usize, length: f32) -> Vec<usize> {
        let places = &self.doubts.places;
        let weight = |at: &usize| places[*at].below.max(places[*at].stake);
        let (mut way, mut left, mut at) = (Vec::new(), length, from);
        while left > 0.0 {
            let alike = self
                .doubts
                .forest()
                .children(at)
                .filter(|&next| places[next].is_kept == places[at].is_kept && !places[next].is_refused);
            let Some(next) = alike.max_by(|a, b| weight(a).total_cmp(&weight(b))).filter(|next| weight(next) > 0.0)
            else {
                break;
            };
            left -= places[next].length;
            way.push(next);
            at = next;
        }
        way
    }

    /// The way over a rival link, with some of the consensus's cable on both sides.
    fn across(&self, ends: [usize; 2]) -> Vec<usize> {
        let length = self.doubts.draft.tally.tuning.lead_out;
        let [there, back] = ends.map(|end| self.approach(end, length));
        there.into_iter().chain(back.into_iter().rev()).collect()
    }

    /// Where the consensus goes on otherwise, from the start of the doubtful link.
    fn other_branch(&self, route: &Route) -> Vec<usize> {
        let (forest, places) = (self.doubts.forest(), &self.doubts.places);
        let Some(fork) = forest.parent(route.doubt) else { return Vec::new() };
        let others = forest.children(fork).filter(|&at| at != route.doubt && places[at].is_kept);
        let Some(next) = others.max_by(|&a, &b| places[a].below.total_cmp(&places[b].below)) else { return Vec::new() };
        [vec![fork, next], self.onward(next, 2.0 * self.doubts.draft.tally.tuning.lead_out)].concat()
    }
}
