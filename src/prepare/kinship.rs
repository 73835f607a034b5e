//! Which members are copies or versions of one tracing, and so share one vote.
//!
//! Independent tracings of a neurite lie near each other. Only files with a common origin lie exactly on each other.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::survey::Survey;
use crate::options::tuning::Tuning;
use crate::source::neuron::{Neuron, Node};

/// A member's tie to a longer or equal one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Relative {
    pub member: usize,
    /// The share of its own cable that lies exactly on that one's.
    pub shared: f64,
    /// Whether the two are alike in every node.
    pub is_copy: bool,
}

/// A tracing and its versions, which have one vote together. Families are numbered from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Family(pub usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Voter {
    pub member: usize,
    pub family: Family,
}

/// What the number of families allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quorum {
    /// One, which nothing checks.
    Alone,
    /// Two, which cannot outvote each other.
    Pair,
    /// Three or more.
    Many,
}

impl Quorum {
    pub fn of(families: usize) -> Self {
        match families {
            ..=1 => Self::Alone,
            2 => Self::Pair,
            _ => Self::Many,
        }
    }
}

/// Who votes, and with whom.
pub(crate) struct Electorate {
    /// Longest first, without the copies.
    pub voters: Vec<Voter>,
    pub families: usize,
    /// For each member.
    pub relatives: Vec<Option<Relative>>,
    /// Whether all stem from one tracing. Each version then has a vote of its own, so that they can still be compared.
    pub has_one_origin: bool,
}

impl Electorate {
    /// Of `candidates`, in an order that breaks ties among copies and nothing else.
    pub fn new(surveys: &[Survey], candidates: &[usize], tuning: &Tuning) -> Self {
        let mut order = candidates.to_vec();
        order.sort_by(|&a, &b| {
            surveys[b].cable.total_cmp(&surveys[a].cable).then_with(|| by_content(surveys[a].neuron, surveys[b].neuron))
        });
        let mut relatives = vec![None; surveys.len()];
        let mut originals: Vec<usize> = Vec::new();
        for member in order {
            match originals.last() {
                Some(&last) if by_content(surveys[last].neuron, surveys[member].neuron).is_eq() => {
                    relatives[member] = Some(Relative { member: last, shared: 1.0, is_copy: true });
                }
                _ => originals.push(member),
            }
        }
        // Each joins one longer member only, so that a scrap which lies on several cannot unite them.
        let closest = |(place, &member): (usize, &usize)| {
            let longer = originals[..place]
                .iter()
                .rev()
                .filter_map(|&other| version_of(&surveys[member], surveys, other, tuning));
            longer.max_by(|a, b| a.shared.total_cmp(&b.shared))
        };
        let versions: Vec<Option<Relative>> = originals.par_iter().enumerate().map(closest).collect();
        let has_one_origin = candidates.len() > 1 && versions[1..].iter().all(Option::is_some);

        let mut family_of = vec![Family(0); surveys.len()];
        let (mut voters, mut families) = (Vec::new(), 0);
        for (&member, version) in originals.iter().zip(versions) {
            relatives[member] = version;
            match version.filter(|_| !has_one_origin) {
                Some(relative) => family_of[member] = family_of[relative.member],
                None => {
                    family_of[member] = Family(families);
                    families += 1;
                }
            }
            voters.push(Voter { member, family: family_of[member] });
        }
        Self { voters, families, relatives, has_one_origin }
    }

    pub fn quorum(&self) -> Quorum {
        Quorum::of(self.families)
    }

    /// The longest member of each family.
    pub fn heads(&self) -> Vec<usize> {
        let mut heads = Vec::with_capacity(self.families);
        for voter in &self.voters {
            if voter.family == Family(heads.len()) {
                heads.push(voter.member);
            }
        }
        heads
    }

    /// The member that votes for `member`: itself, unless it is a copy.
    pub fn original(&self, member: usize) -> usize {
        self.relatives[member].filter(|relative| relative.is_copy).map_or(member, |relative| relative.member)
    }

    /// `None` for a member with no vote.
    pub fn family(&self, member: usize) -> Option<Family> {
        let original = self.original(member);
        self.voters.iter().find(|voter| voter.member == original).map(|voter| voter.family)
    }
}

/// Each voter's even share of its family's vote.
pub(crate) fn shares(families: impl Iterator<Item = Family> + Clone) -> Vec<f64> {
    let mut sizes = vec![0.0; families.clone().max().map_or(0, |last| last.0 + 1)];
    for family in families.clone() {
        sizes[family.0] += 1.0;
    }
    families.map(|family| 1.0 / sizes[family.0]).collect()
}

/// An order of neurons in which only those that are alike in all but their ids are equal.
fn by_content(a: &Neuron, b: &Neuron) -> Ordering {
    let content = |node: &Node| (<[f64; 3]>::from(node.position).map(f64::to_bits), node.radius.to_bits(), node.kind);
    a.nodes
        .iter()
        .map(content)
        .cmp(b.nodes.iter().map(content))
        .then_with(|| a.forest.parents().cmp(b.forest.parents()))
}

fn version_of(own: &Survey, surveys: &[Survey], other: usize, tuning: &Tuning) -> Option<Relative> {
    shared_cable(own, &surveys[other], tuning).map(|shared| Relative { member: other, shared, is_copy: false })
}

/// The share of `own` that lies exactly on `other`, if that is too much for chance.
pub(crate) fn shared_cable(own: &Survey, other: &Survey, tuning: &Tuning) -> Option<f64> {
    let reach = tuning.coincident * own.tolerance.min(other.tolerance);
    let coincides = |probe: &&_| other.index.nearest_within(probe, reach).is_some();
    // A glance settles nearly every pair, of which there may be millions.
    own.probes.iter().step_by(6).find(coincides)?;
    let shared = own.probes.iter().filter(coincides).count() as f64 / own.probes.len() as f64;
    let needed = if own.is_on_grid && other.is_on_grid { tuning.version_share_on_grid } else { tuning.version_share };
    (shared >= needed).then_some(shared)
}
