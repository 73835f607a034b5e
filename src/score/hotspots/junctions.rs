//! Where a member has the consensus's cable, but joined otherwise or not at all.

use rustc_hash::FxHashSet;

use crate::cable::paths::Paths;
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// The lost places that are kept for one false junction.
const MOST_LOST: usize = 3;

pub(crate) struct Junction {
    /// The member's first sample behind the junction.
    pub sample: usize,
    /// The cable from there on that follows the consensus.
    pub cable: f64,
    /// The length of the member's own way to it from the strand that it left; infinite for a lost junction.
    pub approach: f64,
    /// Its last sample on that strand; for a lost junction, the same as `sample`.
    pub departure: usize,
    /// Its samples where the consensus joins this cable, and it does not.
    pub lost: Vec<usize>,
}

/// A member on the consensus.
struct Comparison<'a> {
    trace: &'a Trace,
    partners: &'a [u32],
    consensus: &'a Paths<'a>,
    /// For each sample, the cable at and below it that follows the consensus.
    following_below: Vec<f64>,
    /// See [`Finder::leeway`](super::Finder::leeway).
    leeway: f32,
}

/// `partners` has the consensus's sample for each of the member's.
pub(super) fn find(trace: &Trace, partners: &[u32], consensus: &Paths, leeway: f32, tuning: &Tuning) -> Vec<Junction> {
    let following = |sample: usize| if partners[sample] == NONE { 0.0 } else { trace.lengths[sample].into() };
    let comparison =
        Comparison { trace, partners, consensus, following_below: trace.forest.subtree_sums(following), leeway };
    let mut junctions = comparison.false_junctions(tuning);
    junctions.extend(comparison.lost_junctions());
    junctions.retain(|junction| junction.cable >= f64::from(2.0 * tuning.nearby));
    junctions
}

impl Comparison<'_> {
    fn follows(&self, sample: usize) -> bool {
        self.partners[sample] != NONE
    }

    /// Whether the consensus goes quite another way from `from` to its descendant `to`.
    fn is_detour(&self, from: usize, to: usize, tuning: &Tuning) -> bool {
        let own = self.trace.depths[to] - self.trace.depths[from];
        let theirs = self.consensus.trace.distance(self.partners[from] as usize, self.partners[to] as usize);
        theirs.is_some_and(|theirs| (theirs - own).abs() > tuning.detour / 2.0 + self.leeway * own)
    }

    /// Where the member takes up a strand that the consensus reaches by quite another way.
    fn false_junctions(&self, tuning: &Tuning) -> Vec<Junction> {
        let trace = self.trace;
        let mut junctions: Vec<Junction> = Vec::new();
        // For each sample: the last one above it that follows the consensus, and the last junction above it.
        let mut last_follower = vec![NONE; trace.len()];
        let mut last_junction = vec![NONE; trace.len()];
        for (sample, up) in trace.forest.edges() {
            last_follower[sample] = if self.follows(up) { up as u32 } else { last_follower[up] };
            last_junction[sample] = last_junction[up];
            let from = last_follower[sample] as usize;
            if !self.follows(sample) || last_follower[sample] == NONE || !self.is_detour(from, sample, tuning) {
                continue;
            }
            let earlier = last_junction[sample] as usize;
            if junctions.get(earlier).is_some_and(|junction| !self.is_detour(junction.departure, sample, tuning)) {
                // Back on the way it left: what lies below is wired rightly after all.
                junctions[earlier].cable -= self.following_below[sample];
                last_junction[sample] = NONE;
            } else {
                last_junction[sample] = junctions.len() as u32;
                let approach = (trace.depths[sample] - trace.depths[from]).into();
                junctions.push(Junction {
                    sample,
                    cable: self.following_below[sample],
                    approach,
                    departure: from,
                    lost: Vec::new(),
                });
            }
        }
        if !junctions.is_empty() {
            self.add_lost_places(&mut junctions, &last_junction, tuning);
        }
        junctions
    }

    /// The other side of each false junction: where the consensus goes on, and the member goes quite another way.
    fn add_lost_places(&self, junctions: &mut [Junction], last_junction: &[u32], tuning: &Tuning) {
        let consensus = self.consensus.trace;
        // For each sample of the consensus, a follower of it or else of the last one above that has any.
        let mut followers = vec![NONE; consensus.len()];
        for sample in (0..self.trace.len()).rev().filter(|&sample| self.follows(sample)) {
            followers[self.partners[sample] as usize] = sample as u32;
        }
        for (at, up) in consensus.forest.edges() {
            if followers[at] == NONE || followers[up] == NONE {
                followers[at] = followers[at].min(followers[up]);
                continue;
            }
            let [below, above] = [at, up].map(|end| followers[end] as usize);
            let theirs = consensus.depths[at] - consensus.depths[self.partners[above] as usize];
            let differs = || self.trace.distance(below, above).is_some_and(|own| own > theirs + tuning.detour);
            if last_junction[below] != last_junction[above] && differs() {
                let both = [last_junction[below], last_junction[above]];
                let later = both.into_iter().filter(|&junction| junction != NONE).max().expect("the two differ");
                let junction = &mut junctions[later as usize];
                if junction.lost.len() < MOST_LOST {
                    junction.lost.push(below);
                }
            }
        }
    }

    /// Of the member's trees on one piece of the consensus, all but the first have lost the junction at their top.
    fn lost_junctions(&self) -> Vec<Junction> {
        let forest = &self.trace.forest;
        let followers = |root: usize| forest.subtree(root).filter(|&sample| self.follows(sample));
        let depth = |sample: usize| self.consensus.trace.depths[self.partners[sample] as usize];
        let piece = |sample: usize| self.consensus.piece[self.partners[sample] as usize];
        // Each tree's root and top: the soma's tree first, and the others from the soma outward.
        let mut trees = Vec::new();
        for root in forest.roots() {
            trees.extend(followers(root).min_by(|&a, &b| depth(a).total_cmp(&depth(b))).map(|top| (root, top)));
        }
        trees.sort_by(|a, b| (a.0 != 0).cmp(&(b.0 != 0)).then(depth(a.1).total_cmp(&depth(b.1))));

        let mut junctions = Vec::new();
        let mut entered = FxHashSet::default();
        for (root, top) in trees {
            if !entered.insert(piece(top)) {
                junctions.push(Junction {
                    sample: top,
                    cable: self.following_below[root],
                    approach: f64::INFINITY,
                    departure: top,
                    lost: Vec::new(),
                });
            }
            entered.extend(followers(root).filter(|&sample| forest.is_landmark(sample)).map(piece));
        }
        junctions
    }
}
