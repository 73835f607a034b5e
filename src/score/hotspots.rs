//! Where a proofreader should look: one finding for each place where a member parts from the consensus.

use std::fmt;

use arborage_swc::NodeId;
use rustc_hash::FxHashSet;

use super::MemberId;
use crate::cable::align::{Alignment, STRAND_LINKS, links_between};
use crate::cable::paths::Paths;
use crate::cable::proximity::nearest_in;
use crate::cable::trace::{Frame, Trace};
use crate::consensus::Consensus;
use crate::geometry::{Grid, Point};
use crate::source::neuron::Neuron;
use crate::tree::NONE;

// All in tolerances.
/// Cable that stays this near the other tracing is only drawn a little aside.
const CLEARLY_APART: f32 = 2.0;
/// Less cable than this is not worth a row.
const LEAST_CABLE: f64 = 2.0;
/// A path that differs by more than this from the consensus's goes another way.
const DETOUR: f32 = 5.0;
/// False junctions this near each other, in different members, are the same one.
const SAME_JUNCTION: f32 = 4.0;

/// What is wrong at a hot spot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The member lacks cable that the consensus has.
    Missing,
    /// The member has cable that the consensus lacks.
    Extra,
    /// The member has the cable, but joined at the wrong place or not at all.
    Rewired,
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One disagreement between a member and the consensus.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Hotspot {
    /// The member that disagrees.
    pub member: MemberId,
    /// How it does.
    pub kind: ErrorKind,
    /// Where the missing or extra cable starts, or the false or lost junction.
    pub position: Point,
    /// The member's node there, or its last before the missing cable.
    pub node: NodeId,
    /// The length of the missing, extra or misplaced cable.
    pub cable: f64,
    /// The share of the vote that is against the member here.
    pub support: f64,
}

/// The consensus, made ready to judge members.
pub(crate) struct Judge<'a> {
    pub consensus: &'a Consensus,
    pub trace: &'a Trace,
    pub paths: &'a Paths<'a>,
    pub frame: &'a Frame,
}

/// A member and how it lies on the consensus.
pub(crate) struct Case<'a> {
    pub id: MemberId,
    pub neuron: &'a Neuron,
    pub trace: &'a Trace,
    pub alignment: &'a Alignment,
    /// For each of the member's samples, the share of the vote behind it; empty if it has no vote.
    pub backing: &'a [f32],
}

/// A connected stretch of one trace that the other does not follow.
struct Stretch {
    first: usize,
    cable: f64,
    /// The sum of length × support.
    weight: f64,
    is_clearly_apart: bool,
}

/// Stretches are connected by `is_unfollowed`, but only cable with nothing near it counts toward their length.
fn stretches(
    trace: &Trace,
    is_unfollowed: impl Fn(usize) -> bool,
    nearest: &[u32],
    other: &Trace,
    support: impl Fn(usize) -> f32,
) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::new();
    let mut stretch_of = vec![NONE; trace.len()];
    let mut lonely = Vec::new();
    for sample in (0..trace.len()).filter(|&sample| is_unfollowed(sample)) {
        stretch_of[sample] =
            trace.forest.parent(sample).map(|up| stretch_of[up]).filter(|&known| known != NONE).unwrap_or_else(|| {
                stretches.push(Stretch { first: sample, cable: 0.0, weight: 0.0, is_clearly_apart: false });
                stretches.len() as u32 - 1
            });
        if nearest[sample] == NONE && trace.is_cable[sample] {
            let stretch = &mut stretches[stretch_of[sample] as usize];
            stretch.cable += f64::from(trace.lengths[sample]);
            stretch.weight += f64::from(trace.lengths[sample] * support(sample));
            lonely.push(sample);
        }
    }
    lonely.retain(|&sample| stretches[stretch_of[sample] as usize].cable >= LEAST_CABLE);
    if !lonely.is_empty() {
        let places: Vec<_> = lonely.iter().map(|&sample| trace.points[sample] / CLEARLY_APART).collect();
        let on_cable = (0..other.len()).step_by(2).filter(|&sample| other.is_cable[sample]);
        let others: Vec<_> = on_cable.map(|sample| other.points[sample] / CLEARLY_APART).collect();
        let near = nearest_in(&Grid::new(&others), &places, |_, _| {});
        lonely
            .iter()
            .zip(near)
            .for_each(|(&sample, near)| stretches[stretch_of[sample] as usize].is_clearly_apart |= near == NONE);
    }
    stretches.retain(|stretch| stretch.is_clearly_apart);
    stretches
}

impl<'a> Judge<'a> {
    pub fn examine(&self, case: &Case) -> Vec<Hotspot> {
        let junctions = self.junctions(case);
        let mut spots = self.missing(case);
        spots.extend(self.extra(case, &junctions));
        spots.extend(
            junctions
                .iter()
                .map(|junction| self.on_member(case, ErrorKind::Rewired, junction.sample, junction.cable, 1.0)),
        );
        spots
    }

    fn on_member(&self, case: &Case, kind: ErrorKind, sample: usize, cable: f64, support: f64) -> Hotspot {
        let node = case.neuron.node_at(case.trace.sites[sample]);
        Hotspot {
            member: case.id,
            kind,
            position: node.position,
            node: node.id,
            cable: cable * self.frame.tolerance,
            support,
        }
    }

    fn missing(&self, case: &Case) -> Vec<Hotspot> {
        let (partners, parents) = (&case.alignment.partners, self.trace.forest.parents());
        let mut followers = vec![NONE; self.trace.len()];
        for (sample, &own) in partners.iter().enumerate().filter(|&(_, &own)| own != NONE) {
            if !case.trace.is_cable[sample] && self.trace.is_cable[own as usize] {
                continue;
            }
            followers[own as usize] = sample as u32;
            let above = case.trace.forest.parent(sample).map(|up| partners[up]).filter(|&above| above != NONE);
            if let Some(above) = above.filter(|&above| links_between(parents, above, own, STRAND_LINKS, drop).is_some())
            {
                links_between(parents, above, own, STRAND_LINKS, |passed| followers[passed as usize] = sample as u32);
            }
        }
        let support = |own: usize| self.consensus.support[self.trace.sites[own].node as usize];
        let spot = |stretch: Stretch| {
            let last_followed = self.trace.forest.parent(stretch.first).map_or(0, |up| followers[up] as usize);
            let spot =
                self.on_member(case, ErrorKind::Missing, last_followed, stretch.cable, stretch.weight / stretch.cable);
            Hotspot { position: self.consensus.neuron.position(self.trace.sites[stretch.first]), ..spot }
        };
        stretches(self.trace, |own| followers[own] == NONE, &case.alignment.proximity.of_reference, case.trace, support)
            .into_iter()
            .map(spot)
            .collect()
    }

    fn extra(&self, case: &Case, junctions: &[Junction]) -> Vec<Hotspot> {
        // The cable that makes a false junction belongs to that error.
        let mut is_astray: Vec<bool> = case.alignment.partners.iter().map(|&own| own == NONE).collect();
        for junction in junctions.iter().filter(|junction| junction.link < junction.cable) {
            for sample in case.trace.forest.lineage(junction.sample).skip(1) {
                if !std::mem::take(&mut is_astray[sample]) {
                    break;
                }
            }
        }
        let against = |sample: usize| 1.0 - case.backing.get(sample).unwrap_or(&0.0);
        let spot = |stretch: Stretch| {
            self.on_member(case, ErrorKind::Extra, stretch.first, stretch.cable, stretch.weight / stretch.cable)
        };
        stretches(case.trace, |sample| is_astray[sample], &case.alignment.proximity.of_tracing, self.trace, against)
            .into_iter()
            .map(spot)
            .collect()
    }

    /// Where the member takes up a strand that the consensus reaches by quite another way.
    fn junctions(&self, case: &Case) -> Vec<Junction> {
        let (trace, partners) = (case.trace, &case.alignment.partners);
        let follows = |sample: usize| partners[sample] != NONE;
        let below =
            trace.forest.subtree_sums(|sample| if follows(sample) { trace.lengths[sample].into() } else { 0.0 });
        let is_detour = |from: usize, to: usize| {
            let own = trace.depths[to] - trace.depths[from];
            let theirs = self.trace.distance(partners[from] as usize, partners[to] as usize);
            theirs.is_some_and(|theirs| (theirs - own).abs() > DETOUR + own / 2.0)
        };
        let mut junctions = Vec::new();
        // For each sample: the last one above that follows the consensus, and the last junction above with its start.
        let mut last_follower = vec![NONE; trace.len()];
        let mut last_junction = vec![NONE; trace.len()];
        let mut starts = Vec::new();
        for (sample, up) in trace.forest.edges() {
            last_follower[sample] = if follows(up) { up as u32 } else { last_follower[up] };
            last_junction[sample] = last_junction[up];
            let from = last_follower[sample] as usize;
            if !follows(sample) || last_follower[sample] == NONE || !is_detour(from, sample) {
                continue;
            }
            let earlier = last_junction[sample] as usize;
            if starts.get(earlier).is_some_and(|&start| !is_detour(start, sample)) {
                // Back on the way it left: what lies below is wired rightly after all.
                let Junction { cable, .. } = &mut junctions[earlier];
                *cable -= below[sample];
                last_junction[sample] = NONE;
            } else {
                last_junction[sample] = junctions.len() as u32;
                starts.push(from);
                junctions.push(Junction {
                    sample,
                    cable: below[sample],
                    link: (trace.depths[sample] - trace.depths[from]).into(),
                });
            }
        }
        // Of the member's trees on one piece of the consensus, all but the first have lost their junction.
        let depth = |sample: usize| self.trace.depths[partners[sample] as usize];
        let mut starts = Vec::new();
        for root in trace.forest.roots() {
            let followers = trace.forest.subtree(root).filter(|&sample| follows(sample));
            starts.extend(followers.min_by(|&a, &b| depth(a).total_cmp(&depth(b))).map(|sample| (root, sample)));
        }
        starts.sort_by(|a, b| (a.0 != 0).cmp(&(b.0 != 0)).then(depth(a.1).total_cmp(&depth(b.1))));
        let mut is_entered = FxHashSet::default();
        for (root, sample) in starts {
            if is_entered.contains(&self.paths.piece[partners[sample] as usize]) {
                junctions.push(Junction { sample, cable: below[root], link: f64::INFINITY });
            }
            let followers =
                trace.forest.subtree(root).filter(|&sample| follows(sample) && trace.forest.is_landmark(sample));
            is_entered.extend(followers.chain([sample]).map(|sample| self.paths.piece[partners[sample] as usize]));
        }
        junctions.retain(|junction| junction.cable >= 2.0 * LEAST_CABLE);
        junctions
    }

    /// Worst first. A false junction that other members make too has their share of the vote on its side.
    pub fn rank(&self, mut spots: Vec<Hotspot>, weights: &[f64]) -> Vec<Hotspot> {
        let rewired: Vec<usize> = (0..spots.len()).filter(|&index| spots[index].kind == ErrorKind::Rewired).collect();
        let places: Vec<_> =
            rewired.iter().map(|&index| self.frame.enter(spots[index].position) / SAME_JUNCTION).collect();
        Grid::new(&places).search(&places, |query, hits| {
            let mut allies: Vec<_> = hits.iter().map(|&(other, _)| spots[rewired[other as usize]].member).collect();
            allies.sort_unstable();
            allies.dedup();
            spots[rewired[query]].support = (1.0 - allies.iter().map(|ally| weights[ally.0]).sum::<f64>()).max(0.0);
        });
        spots.sort_by(|a, b| (b.cable * b.support).total_cmp(&(a.cable * a.support)));
        spots
    }
}

struct Junction {
    sample: usize,
    /// The cable below it that follows the consensus.
    cable: f64,
    /// The length of the member's own way to it from the strand it left.
    link: f64,
}
