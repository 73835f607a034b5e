//! For each link of the wired net: the chance that the neuron does not go on along it, and what knowing would gain.
//!
//! Gains are lengths in tolerances: the cable that would be put right.

use nalgebra::Point3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cable::proximity::nearest_in;
use crate::consensus::{Draft, Ground, Link};
use crate::geometry::Grid;
use crate::options::models::logistic;
use crate::tree::{Forest, NONE};

/// Cable that the consensus lacks is not followed once it is less likely than this.
const LEAST_CHANCE: f32 = 0.02;
/// A rival link with a smaller share of the vote raises no doubt.
const LEAST_RIVAL: f32 = 0.02;
/// After a weak stretch, belief recovers this much with each tolerance of well-supported cable.
const RECOVERY: f32 = 0.05;
/// Keeps a slight doubt from being charged with all the doubtful cable below it.
const LEAST_DOUBT: f32 = 0.4;
/// The chance that a gap which no member closed is closed wrongly, or that a piece which lies apart is not this neuron.
const EVEN: f32 = 0.5;
/// Cable with this chance needs no more backing.
const SURE: f32 = 0.98;
/// A turn is measured over this many links to either side.
const TURN_STEPS: usize = 4;

/// One link, from a place's parent to it.
#[derive(Clone, Copy, Default)]
pub(super) struct Doubt {
    pub length: f32,
    /// That its cable lies on the neuron.
    pub chance: f32,
    /// That the neuron, having come to the parent, does not go on here.
    pub hazard: f32,
    /// What is expected from asking, once the neuron has come to the parent.
    pub gain: f32,
    /// The cable that the answer decides.
    pub stake: f32,
    /// The consensus's cable from here on.
    pub below: f32,
    pub is_kept: bool,
    /// Whether a question may run along it.
    pub is_open: bool,
    /// Whether an answer has refused it, though the consensus may still need it.
    pub is_refused: bool,
    /// Whether its wiring is more in doubt than its cable.
    pub is_junction: bool,
    /// Whether other members have a strand of their own beside it.
    pub is_flanked: bool,
}

/// The links that would join the cable behind one place otherwise.
#[derive(Clone, Copy)]
pub(super) struct Rivals {
    votes: f32,
    /// The sum of votes × how much each would change the ways between places, from 0 to 1.
    upheaval: f32,
    /// The one with most of that, and the places of its ends.
    pub strongest: (f32, Link, [usize; 2]),
}

pub(super) struct Doubts<'a> {
    pub draft: &'a Draft<'a>,
    pub points: Vec<Point3<f32>>,
    /// For each place of the wiring.
    pub places: Vec<Doubt>,
    /// For each place, its link among the wiring's, or `NONE`.
    pub links: Vec<u32>,
    pub rivals: FxHashMap<usize, Rivals>,
    /// The gains of all links, whether or not they may be asked about.
    pub total: f64,
}

impl<'a> Doubts<'a> {
    pub fn new(draft: &'a Draft<'a>, ground: &Ground, asked: &FxHashSet<u32>) -> Self {
        let (wiring, tally) = (&draft.wiring, draft.tally);
        let place_of = wiring.places();
        let points: Vec<_> = wiring.nodes.iter().map(|&node| ground.positions[node as usize]).collect();
        let doubt = |(at, &node): (usize, &u32)| Doubt {
            length: wiring.forest.parent(at).map_or(0.0, |up| (points[at] - points[up]).norm()),
            chance: tally.chance(node as usize),
            is_open: ![asked, &wiring.in_soma, &tally.rulings.withheld].iter().any(|nodes| nodes.contains(&node)),
            ..Doubt::default()
        };
        let mut places: Vec<Doubt> = wiring.nodes.iter().enumerate().map(doubt).collect();
        for &node in &draft.skeleton.nodes {
            places[place_of[node as usize] as usize].is_kept = true;
        }
        for (at, up) in wiring.forest.edges() {
            places[at].is_refused = tally.is_refused([at, up].map(|place| wiring.nodes[place]));
            places[at].is_open &= !places[at].is_refused;
        }
        let (links, rivals) = (vec![NONE; places.len()], FxHashMap::default());
        let mut doubts = Self { draft, points, places, links, rivals, total: 0.0 };
        let loops = doubts.assign_links(&place_of);
        doubts.count_cable_alongside();
        doubts.doubt_cable();
        doubts.find_rivals(&loops);
        doubts.doubt_wiring();
        for place in &mut doubts.places {
            place.gain *= tally.tuning.cut_worth;
        }
        doubts.value_lacking_cable();
        doubts
    }

    pub fn forest(&self) -> &'a Forest {
        &self.draft.wiring.forest
    }

    pub fn link(&self, at: usize) -> Option<&'a Link> {
        self.draft.wiring.links.get(self.links[at] as usize)
    }

    fn votes(&self, at: usize) -> f32 {
        self.link(at).map_or(1.0, Link::total)
    }

    fn is_confirmed(&self, at: usize) -> bool {
        self.votes(at) > 2.0
    }

    /// Gives each place its link, and returns the links that close loops, with the places of their ends.
    fn assign_links(&mut self, place_of: &[u32]) -> Vec<(Link, [usize; 2])> {
        let mut loops = Vec::new();
        for (link, index) in self.draft.wiring.links.iter().zip(0..) {
            let [a, b] = link.ends.map(|end| place_of[end as usize] as usize);
            let (upper, lower) = (a.min(b), a.max(b));
            if self.forest().parent(lower) == Some(upper) {
                self.links[lower] = self.links[lower].min(index);
            } else if link.total() >= LEAST_RIVAL {
                loops.push((*link, [a, b]));
            }
        }
        loops
    }

    /// Members that draw a thick neurite a little aside make a strand of their own. They do not doubt the neurite.
    fn count_cable_alongside(&mut self) {
        let (tally, nodes) = (self.draft.tally, &self.draft.wiring.nodes);
        let support = |at: usize| tally.support[nodes[at] as usize];
        let doubted: Vec<usize> =
            (0..nodes.len()).filter(|&at| self.places[at].is_kept && self.places[at].chance < SURE).collect();
        // A grid searches within 1, so the points shrink.
        let shrunk: Vec<_> = self.points.iter().map(|point| point / tally.tuning.clearly_apart).collect();
        let grid = Grid::of_some(&shrunk, |at| !self.places[at].is_kept && support(at) >= LEAST_RIVAL);
        grid.search(&Vec::from_iter(doubted.iter().map(|&at| shrunk[at])), |query, hits| {
            let (at, beside) =
                (doubted[query], hits.iter().map(|&(other, _)| support(other as usize)).fold(0.0, f32::max));
            self.places[at].is_flanked = beside > 0.0;
            self.places[at].chance = logistic(tally.log_odds_with(nodes[at] as usize, beside).into()) as f32;
        });
    }

    /// The neuron is likely to end where support falls, and a little likely anywhere along weak cable.
    fn doubt_cable(&mut self) {
        let (forest, tuning) = (self.forest(), self.draft.tally.tuning);
        let mut floors: Vec<f32> = self.places.iter().map(|place| place.chance).collect();
        for (at, up) in forest.edges() {
            let place = &mut self.places[at];
            floors[at] = place.chance.min(floors[up] + RECOVERY * place.length);
            let fall = (1.0 - place.chance / floors[up].max(1e-6)).max(0.0);
            place.hazard = (fall + tuning.weak_hazard * (1.0 - place.chance) * place.length).min(1.0);
        }
        let mut false_below = vec![0.0; self.places.len()];
        for at in (0..self.places.len()).rev() {
            let Doubt { length, chance, hazard, is_kept: true, .. } = self.places[at] else { continue };
            let up = forest.parent(at).filter(|&up| self.places[up].is_kept);
            let place = &mut self.places[at];
            place.below += length;
            false_below[at] += length * (1.0 - chance);
            place.stake = place.below.min(false_below[at] / (1.0 - chance).max(LEAST_DOUBT));
            place.gain = hazard * place.stake;
            self.total += f64::from(length * (1.0 - chance));
            if let Some(up) = up {
                self.places[up].below += self.places[at].below;
                false_below[up] += false_below[at];
            }
        }
    }

    /// A link that closes a loop is a rival of the weakest link that the consensus has in that loop.
    fn find_rivals(&mut self, loops: &[(Link, [usize; 2])]) {
        let forest = self.forest();
        let depths = forest.depths(|at, _| self.places[at].length.into());
        let kept = self.places.iter().zip(&depths).filter(|(place, _)| place.is_kept);
        let usual_depth = crate::base::statistics::mean(kept.map(|(_, &depth)| depth)).max(1.0);
        for &(link, [a, b]) in loops {
            let Some(top) = forest.ancestor(a, b) else { continue };
            let around = depths[a] + depths[b] - 2.0 * depths[top];
            if around < self.draft.tally.tuning.detour.into() {
                continue;
            }
            let (mut votes, mut weakest) = (link.total(), None);
            for at in [a, b].into_iter().flat_map(|end| forest.lineage(end).take_while(|&at| at != top)) {
                if !self.places[at].is_kept {
                    votes = votes.min(self.votes(at));
                } else if weakest.is_none_or(|weakest| self.votes(at) < self.votes(weakest)) {
                    weakest = Some(at);
                }
            }
            let Some(weakest) = weakest.filter(|&at| !self.is_confirmed(at)) else { continue };
            let offer = (votes * (around / usual_depth / 2.0).min(1.0) as f32, link, [a, b]);
            let rivals = self.rivals.entry(weakest).or_insert(Rivals { votes: 0.0, upheaval: 0.0, strongest: offer });
            rivals.votes += votes;
            rivals.upheaval += offer.0;
            if offer.0 > rivals.strongest.0 {
                rivals.strongest = offer;
            }
        }
    }

    fn doubt_wiring(&mut self) {
        let (cable, worth) = (self.places[0].below.max(1.0), self.draft.tally.tuning.junction_worth);
        for at in 1..self.places.len() {
            if !self.places[at].is_kept {
                continue;
            }
            let (hazard, upheaval) = match self.rivals.get(&at) {
                _ if self.forest().parent(at).is_none_or(|up| !self.places[up].is_kept) => {
                    self.doubt_piece(at);
                    continue;
                }
                Some(rivals) => {
                    let against = rivals.votes.min(1.0 - self.votes(at)).max(0.0);
                    (against / (against + self.votes(at)).max(1e-6), rivals.upheaval / rivals.votes.max(1e-6))
                }
                None if self.votes(at) == 0.0 => (EVEN, self.draft.tally.tuning.guess_upheaval),
                None if self.is_confirmed(at) => continue,
                None => (self.shared_hazard(at), self.draft.tally.tuning.shared_upheaval),
            };
            let place = &mut self.places[at];
            // A false junction spoils the ways between the cable behind it and the rest.
            let gain = hazard * worth * upheaval * place.below * (1.0 - place.below / cable).max(0.0);
            if gain > place.gain {
                (place.is_junction, place.stake) = (true, place.below);
            }
            place.hazard = 1.0 - (1.0 - place.hazard) * (1.0 - hazard);
            place.gain += gain;
            self.total += f64::from(gain);
        }
    }

    /// Members may all make the same false junction. It is rare, and least so where the cable turns back on itself.
    fn shared_hazard(&self, at: usize) -> f32 {
        let tuning = self.draft.tally.tuning;
        let above = |from: usize| self.forest().lineage(from).take(TURN_STEPS + 1).last().unwrap_or(from);
        let (bend, start) = (above(at), above(above(at)));
        let [before, after] = [self.points[bend] - self.points[start], self.points[at] - self.points[bend]];
        let cosine = before.dot(&after) / (before.norm() * after.norm()).max(1e-6);
        let turn = if bend == start { 0.0 } else { (1.0 - cosine).powi(2) };
        ((tuning.shared_hazard + tuning.turn_hazard * turn) * self.places[at].length).min(EVEN)
    }

    /// `top` is the first place of a piece that lies apart.
    fn doubt_piece(&mut self, top: usize) {
        let (rulings, nodes) = (&self.draft.tally.rulings, &self.draft.wiring.nodes[self.forest().subtree(top)]);
        let is_open = !nodes.iter().any(|node| rulings.confirmed.contains(node));
        let place = &mut self.places[top];
        (place.is_open, place.stake) = (is_open, place.below);
        place.gain = if is_open { EVEN * place.below } else { 0.0 };
        self.total += f64::from(place.gain);
    }

    /// Cable that the consensus lacks is worth its length, unless the consensus already runs beside it.
    fn value_lacking_cable(&mut self) {
        let (forest, tuning) = (self.forest(), self.draft.tally.tuning);
        let mut reach: Vec<f32> = self.places.iter().map(|place| f32::from(place.is_kept)).collect();
        let mut likely = Vec::new();
        for (at, up) in forest.edges().filter(|&(at, _)| !self.places[at].is_kept) {
            reach[at] = reach[up] * (1.0 - self.places[at].hazard);
            if reach[at] >= LEAST_CHANCE {
                likely.push(at);
            }
        }
        if likely.is_empty() {
            return;
        }
        // A grid searches within 1, so the points shrink.
        let shrunk = |point: &Point3<f32>| point / tuning.new_cable;
        let kept: Vec<_> = self.draft.skeleton.points.iter().step_by(2).map(shrunk).collect();
        let queries: Vec<_> = likely.iter().map(|&at| shrunk(&self.points[at])).collect();
        let nearest = nearest_in(&Grid::new(&kept), &queries, |_, _| {});
        // For each place, what is expected behind it, and the most that is behind one child.
        let mut behind = vec![(0.0, 0.0f32); self.places.len()];
        for (&at, nearest) in likely.iter().zip(nearest).rev() {
            let (place, (all, main)) = (&mut self.places[at], behind[at]);
            let own = if nearest == NONE { place.length } else { 0.0 };
            place.gain = (1.0 - place.hazard) * (own + tuning.side_worth * (all - main));
            place.stake = own + all;
            self.total += f64::from(reach[at] * own);
            let (expected, up) = ((1.0 - place.hazard) * place.stake, forest.parent(at).unwrap_or(at));
            behind[up] = (behind[up].0 + expected, behind[up].1.max(expected));
        }
    }
}
