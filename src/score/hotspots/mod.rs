//! Where a proofreader should look: one finding for each place where a member parts from the consensus.

mod certainty;
mod darkness;
mod junctions;
mod stretches;

use std::fmt;

use arborage_swc::NodeId;
use darkness::Darkness;
use junctions::Junction;
use stretches::{Side, Stretch};

use crate::base::MemberId;
use crate::cable::align::{self, Alignment};
use crate::cable::paths::Paths;
use crate::cable::trace::{Frame, Trace};
use crate::engine::skeleton::Skeleton;
use crate::geometry::{Grid, Point};
use crate::options::models::JunctionInputs;
use crate::options::tuning::Tuning;
use crate::score::ways::Scene;
use crate::signal::Sighting;
use crate::source::neuron::Neuron;
use crate::tree::NONE;

/// What is wrong at a hot spot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The member lacks cable that the consensus has.
    Missing,
    /// The member has cable that the consensus lacks, or that [is dark](Hotspot::is_dark).
    Extra,
    /// The member has the cable, but joined at the wrong place. Among [`Analysis::hotspots`](crate::Analysis::hotspots),
    /// it may also be joined not at all.
    Rewired,
    /// The member has the cable, but not joined at all.
    Broken,
}

impl ErrorKind {
    /// Every kind.
    pub const ALL: [Self; 4] = [Self::Missing, Self::Extra, Self::Rewired, Self::Broken];
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One disagreement between a member and the consensus, or a gold standard.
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
    /// The share of the vote that is against the member here; 1 against a gold standard. For dark cable, the image's
    /// own certainty if that is more.
    pub support: f64,
    /// Whether it is extra cable, most of which an image that votes shows as dark.
    pub is_dark: bool,
}

impl Hotspot {
    /// What people are shown as its kind: that, or `dark`.
    pub fn word(&self) -> String {
        if self.is_dark { "dark".to_owned() } else { self.kind.to_string() }
    }
}

/// Where one member parts from the consensus.
pub(crate) struct Findings {
    /// What is missing or extra.
    pub hotspots: Vec<Hotspot>,
    /// These may be wrong; see [`Finder::weigh`].
    pub junctions: Vec<Junction>,
    /// For each node of the consensus, whether it lies on cable that is missing.
    pub lacks: Vec<bool>,
}

/// A junction that differs from the consensus, at the place where that is plainest.
pub(crate) struct Suspect {
    pub spot: Hotspot,
    /// The chance that the member is wrong there.
    pub certainty: f64,
    /// What that was judged by.
    pub inputs: JunctionInputs,
}

/// The [`Finder::leeway`] against a consensus, whose own way may be wrong. A gold standard gives none.
pub(crate) const LEEWAY: f32 = 0.5;

/// Finds the hot spots of members against one consensus.
pub(crate) struct Finder<'a> {
    pub consensus: &'a Skeleton,
    /// Of the consensus's trace.
    pub paths: &'a Paths<'a>,
    pub frame: &'a Frame,
    /// Two ways between the same places may differ by this share of the member's, besides half a `detour`.
    pub leeway: f32,
    pub tuning: &'a Tuning,
}

/// A member and how it lies on the consensus.
pub(crate) struct AlignedMember<'a> {
    pub id: MemberId,
    pub neuron: &'a Neuron,
    pub trace: &'a Trace,
    pub alignment: &'a Alignment,
    /// For each of the member's samples, the share of the vote behind it; empty if it has no vote.
    pub backing: &'a [f32],
    /// If an image votes.
    pub sighting: Option<&'a Sighting>,
}

impl Finder<'_> {
    pub fn find(&self, member: &AlignedMember) -> Findings {
        let junctions = junctions::find(member.trace, &member.alignment.partners, self.paths, self.leeway, self.tuning);
        let (mut hotspots, is_missing) = self.missing(member);
        hotspots.extend(self.extra(member, &junctions));
        let (sites, mut sample) = (&self.paths.trace.sites, 0);
        let mut lacks = Vec::with_capacity(self.consensus.backing.len());
        for node in 0..self.consensus.backing.len() as u32 {
            while sites[sample].node < node {
                sample += 1;
            }
            lacks.push(is_missing[sample]);
        }
        Findings { hotspots, junctions, lacks }
    }

    /// How likely each of `junctions` is to be wrong. `dispute` says of a sample of the member how much the other
    /// members differ from the consensus there.
    pub fn weigh<'j>(
        &self,
        id: MemberId,
        neuron: &Neuron,
        scene: &Scene,
        junctions: &'j [Junction],
        dispute: impl Fn(usize) -> f64,
    ) -> Vec<Suspect> {
        let samples = |junction: &'j Junction| {
            [junction.sample, junction.departure].into_iter().chain(junction.lost.iter().copied())
        };
        let mut places = Vec::new();
        for junction in junctions {
            places.extend(samples(junction).map(|sample| (sample, junction.approach.is_infinite())));
        }
        let mut inputs = certainty::inputs(scene, &places, dispute).into_iter();
        let mut suspects = Vec::new();
        for junction in junctions {
            let suspect = |(sample, inputs): (usize, JunctionInputs)| {
                let node = neuron.node_at(scene.trace.sites[sample]);
                let (kind, cable) = (ErrorKind::Rewired, junction.cable * self.frame.tolerance);
                let spot = Hotspot {
                    member: id,
                    kind,
                    position: node.position,
                    node: node.id,
                    cable,
                    support: 1.0,
                    is_dark: false,
                };
                Suspect { spot, certainty: self.tuning.models.probability(&inputs), inputs }
            };
            let all = samples(junction).zip(inputs.by_ref()).map(suspect);
            suspects.extend(all.reduce(|best, next| if next.certainty > best.certainty { next } else { best }));
        }
        suspects
    }

    fn at_sample(&self, member: &AlignedMember, kind: ErrorKind, sample: usize, cable: f64, support: f64) -> Hotspot {
        let node = member.neuron.node_at(member.trace.sites[sample]);
        let cable = cable * self.frame.tolerance;
        Hotspot { member: member.id, kind, position: node.position, node: node.id, cable, support, is_dark: false }
    }

    /// Also gives, for each sample of the consensus, whether it is part of one of them.
    fn missing(&self, member: &AlignedMember) -> (Vec<Hotspot>, Vec<bool>) {
        let consensus = self.paths.trace;
        let followers = align::followers(member.trace, &member.alignment.partners, consensus, self.tuning);
        let side = Side { trace: consensus, nearest: &member.alignment.proximity.of_reference, other: member.trace };
        let support = |sample: usize| self.consensus.backing[consensus.sites[sample].node as usize].support;
        let spot = |stretch: Stretch| {
            let last_followed = consensus.forest.parent(stretch.first).map_or(0, |up| followers[up] as usize);
            let spot = self.at_sample(member, ErrorKind::Missing, last_followed, stretch.cable, stretch.mean_support());
            Hotspot { position: self.consensus.neuron.position(consensus.sites[stretch.first]), ..spot }
        };
        let mut stretches = side.stretches(|sample| followers[sample] == NONE, support, self.tuning);
        // What only the image has, every member lacks, and none of them differs there.
        stretches.retain(|stretch| stretch.mean_support() > 0.0);
        let mut is_missing = vec![false; consensus.len()];
        for stretch in &stretches {
            is_missing[stretch.first] = true;
        }
        for (sample, up) in consensus.forest.edges() {
            is_missing[sample] |= is_missing[up] && followers[sample] == NONE;
        }
        (stretches.into_iter().map(spot).collect(), is_missing)
    }

    fn extra(&self, member: &AlignedMember, junctions: &[Junction]) -> Vec<Hotspot> {
        let mut is_unmatched: Vec<bool> = member.alignment.partners.iter().map(|&partner| partner == NONE).collect();
        // The cable that makes a false junction belongs to that error.
        for junction in junctions.iter().filter(|junction| junction.approach < junction.cable) {
            for sample in member.trace.forest.lineage(junction.sample).skip(1) {
                if !is_unmatched[sample] {
                    break;
                }
                is_unmatched[sample] = false;
            }
        }
        let side =
            Side { trace: member.trace, nearest: &member.alignment.proximity.of_tracing, other: self.paths.trace };
        let darkness = member.sighting.map(|sighting| Darkness { trace: member.trace, sighting, tuning: self.tuning });
        let against = |sample: usize| {
            let of_others = 1.0 - member.backing.get(sample).unwrap_or(&0.0);
            darkness.as_ref().map_or(of_others, |darkness| darkness.against(sample).max(of_others))
        };
        let mut stretches = side.stretches(|sample| is_unmatched[sample], against, self.tuning);
        // The consensus drops a loose speck though all members have it, and then none of them differs there.
        stretches.retain(|stretch| stretch.mean_support() > self.tuning.negligible.into());
        let stretches = match darkness {
            Some(darkness) => darkness.added_to(stretches, &is_unmatched),
            None => stretches.into_iter().map(|stretch| (stretch, false)).collect(),
        };
        let spot = |(stretch, is_dark): (Stretch, bool)| Hotspot {
            is_dark,
            ..self.at_sample(member, ErrorKind::Extra, stretch.first, stretch.cable, stretch.mean_support())
        };
        stretches.into_iter().map(spot).collect()
    }

    /// Worst first. A false junction that other members make too has their share of the vote on its side.
    pub fn rank(&self, mut spots: Vec<Hotspot>, weights: &[f64]) -> Vec<Hotspot> {
        let rewired: Vec<usize> = (0..spots.len()).filter(|&index| spots[index].kind == ErrorKind::Rewired).collect();
        let place = |&index: &usize| self.frame.enter(spots[index].position);
        let places: Vec<_> = rewired.iter().map(place).collect();
        Grid::within(self.tuning.surroundings, &places, |_| true).search(&places, |query, hits| {
            let mut allies: Vec<MemberId> =
                hits.iter().map(|&(other, _)| spots[rewired[other as usize]].member).collect();
            allies.sort_unstable();
            allies.dedup();
            let in_favour: f64 = allies.iter().map(|ally| weights[ally.index()]).sum();
            spots[rewired[query]].support = (1.0 - in_favour).max(0.0);
        });
        spots.sort_by(|a, b| (b.cable * b.support).total_cmp(&(a.cable * a.support)));
        spots
    }
}
