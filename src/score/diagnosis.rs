//! Why and where one tracing loses against a reference, and against a gold standard each of its errors.

use super::agreement::Match;
use super::faults::{Faults, WrongCable};
use super::hotspots::{AlignedMember, ErrorKind, Finder, Hotspot, Suspect};
use super::losses::Losses;
use super::regions::{RegionalLoss, Regions};
use super::ways::Scene;
use crate::base::MemberId;
use crate::cable::align::{Alignment, Reference};
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::cable::trace::{Frame, Trace};
use crate::engine::skeleton::Skeleton;
use crate::options::tuning::Tuning;
use crate::source::neuron::Neuron;

/// Why and where a member loses: against the gold standard if there is one, and else against the consensus.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// By kind.
    pub losses: Losses,
    /// By kind and region.
    pub regions: Vec<RegionalLoss>,
    /// What to draw.
    pub wrong_cable: Vec<WrongCable>,
}

impl Diagnosis {
    pub(crate) fn new(found: &Match, faults: &Faults, regions: &Regions, frame: &Frame) -> Self {
        let losses = Losses::of(found, faults);
        Self { losses, regions: regions.share_out(&losses, faults), wrong_cable: faults.lines(frame) }
    }
}

/// A tracing laid over a gold standard.
pub(crate) struct Overlay {
    pub trace: Trace,
    pub proximity: Proximity,
    pub found: Match,
}

/// Finds the errors of tracings against one gold standard, which stands where hot spots have the consensus.
pub(crate) struct Proofreader<'a> {
    gold: Skeleton,
    paths: Paths<'a>,
    strands: Reference<'a>,
    regions: Regions,
    frame: Frame,
    tuning: &'a Tuning,
}

impl<'a> Proofreader<'a> {
    /// `trace` is `gold` in `frame`.
    pub fn new(gold: &Neuron, trace: &'a Trace, frame: Frame, tuning: &'a Tuning) -> Self {
        Self {
            gold: Skeleton::certain(gold.clone()),
            paths: Paths::of(trace),
            strands: Reference::new(&trace.points, trace.forest.parents(), tuning),
            regions: Regions::new(gold, trace),
            frame,
            tuning,
        }
    }

    pub fn read(&self, id: MemberId, neuron: &Neuron, overlay: Overlay) -> (Diagnosis, Vec<Hotspot>) {
        let Overlay { trace, proximity, found } = overlay;
        let faults = Faults::new(&Paths::of(&trace), &self.paths, &proximity, self.tuning);
        let diagnosis = Diagnosis::new(&found, &faults, &self.regions, &self.frame);

        let alignment = Alignment { partners: self.strands.partners(&trace), proximity };
        let finder =
            Finder { consensus: &self.gold, paths: &self.paths, frame: &self.frame, leeway: 0.0, tuning: self.tuning };
        let findings = finder.find(&AlignedMember {
            id,
            neuron,
            trace: &trace,
            alignment: &alignment,
            backing: &[],
            sighting: None,
        });
        let scene = Scene { trace: &trace, partners: &alignment.partners, consensus: &self.paths, tuning: self.tuning };
        let suspects = finder.weigh(id, neuron, &scene, &findings.junctions, |_| 0.0);
        let (mut errors, fragments) = (findings.hotspots, trace.fragments());
        for (junction, Suspect { spot, certainty, .. }) in findings.junctions.iter().zip(suspects) {
            // A wrong join across a gap is not the tracer's, which left a break there.
            let is_break =
                junction.approach.is_infinite() || fragments[junction.departure] != fragments[junction.sample];
            // The model of junctions tells a false one from a slip of the alignment, by the ways around it. A link that
            // leaves the gold standard for longer than those reach is no slip.
            let is_plain = junction.approach > f64::from(2.0 * self.tuning.nearby);
            if is_plain || certainty >= self.tuning.least_certainty {
                errors.push(Hotspot { kind: if is_break { ErrorKind::Broken } else { ErrorKind::Rewired }, ..spot });
            }
        }
        (diagnosis, errors)
    }
}
