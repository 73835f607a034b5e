//! The gold standard beside a comparison: each member and the consensus against it, and what is odd between them.

use std::sync::Arc;

use rayon::prelude::*;

use super::placing::{self, Placement};
use super::reference::{Measured, Reference, Ruler, lack_of_likeness};
use super::{Analysis, FrameFit, Job, notes};
use crate::base::error::{Error, Problem, ProblemKind};
use crate::cable::trace::Frame;
use crate::options::Options;
use crate::prepare::frames;
use crate::prepare::kinship::shared_cable;
use crate::prepare::survey::Survey;
use crate::prepare::transform::Transform;
use crate::source::Input;
use crate::source::neuron::Neuron;
use crate::source::written::Written;

pub(super) struct Gold<'a> {
    reference: Reference<'a>,
}

/// How the gold standard stands to the members.
pub(super) struct Relations {
    /// What would take it into their frame.
    misfit: Option<(Transform, FrameFit)>,
    /// The members that share most of their cable exactly with it.
    relatives: Vec<usize>,
}

pub(super) struct GoldFindings {
    pub members: Vec<Measured>,
    pub rest: GoldSummary,
}

pub(super) struct GoldSummary {
    /// In the members' frame, with its fragments joined.
    pub neuron: Neuron,
    pub of_consensus: Option<Measured>,
    pub frames: Vec<FrameFit>,
    pub warnings: Vec<Problem>,
}

impl<'a> Gold<'a> {
    pub fn new(input: &'a Input, options: &'a Options) -> Result<Self, Problem> {
        Reference::new(input, options).map(|reference| Self { reference })
    }

    /// `central` is the member whose frame is the common one.
    pub fn relations(&self, job: &Job, members: &[Survey], central: usize) -> Relations {
        let (Reference { file, survey, .. }, options) = (&self.reference, job.options);
        let record = |transform| (transform, placing::record(file, &job.inputs[central].file, transform, options));
        let is_related = |&member: &usize| shared_cable(&members[member], survey, &options.tuning).is_some();
        Relations {
            misfit: frames::fit(survey, &members[central], &options.tuning).map(record),
            relatives: job.voters.iter().copied().filter(is_related).collect(),
        }
    }

    pub fn tolerance(&self) -> f64 {
        self.reference.rooting.tolerance
    }

    pub fn ruler(&self) -> Ruler<'_> {
        self.reference.ruler()
    }

    pub fn measure_members(job: &Job, ruler: &Ruler) -> Result<Vec<Measured>, Error> {
        let measure = |(neuron, input): (&Arc<Neuron>, &Arc<Input>)| {
            job.cancellation.check().map(|()| ruler.measure(&input.file, neuron, input.written(job.options)))
        };
        job.neurons().into_par_iter().zip(job.inputs).with_max_len(1).map(measure).collect()
    }

    pub fn findings(
        &self,
        job: &Job,
        ruler: &Ruler,
        Relations { misfit, .. }: &Relations,
        members: Vec<Measured>,
        consensus: Option<&Neuron>,
    ) -> GoldFindings {
        let options = job.options;
        let of_consensus = consensus.map(|neuron| {
            let written = || Written::new(&neuron.to_morphology(|point| options.unscaled(point)), &[]);
            ruler.measure(
                "consensus.swc".as_ref(),
                &Arc::new(neuron.clone()),
                (!options.metrics.is_empty()).then(written),
            )
        });
        let fit = |(measured, input): (&Measured, &Arc<Input>)| {
            Some(placing::record(&input.file, self.reference.file, measured.transform?, options))
        };
        let frames =
            misfit.iter().map(|(_, fit)| fit.clone()).chain(members.iter().zip(job.inputs).filter_map(fit)).collect();
        let warnings = members.iter().chain(&of_consensus).flat_map(|measured| measured.warnings.clone());
        let warnings = warnings.chain(self.reference.cautions()).collect();
        let into_common_frame = misfit.as_ref().map(|(transform, _)| *transform).filter(|_| options.align);
        let neuron = Arc::unwrap_or_clone(placing::moved(&self.reference.rooted, into_common_frame));
        GoldFindings { members, rest: GoldSummary { neuron, of_consensus, frames, warnings } }
    }

    /// What would be said of a member, and what is odd between it and the members.
    pub fn warnings(
        &self,
        relations: &Relations,
        analysis: &Analysis,
        placement: &Placement,
        frame: &Frame,
        size: f64,
    ) -> Vec<Problem> {
        let mut warnings = Vec::new();
        let mut say = |problem: Problem| warnings.push(problem.in_file(self.reference.file));
        let doubt = (self.reference.lack_of_cable())
            .or_else(|| relations.misfit.as_ref().map(|(_, fit)| placing::warning(fit)))
            .or_else(|| placing::doubt(self.reference.survey.neuron, frame, size))
            .or_else(|| lack_of_likeness(analysis.members.iter().filter_map(|member| member.gold)));
        if let Some(doubt) = doubt {
            say(doubt);
        }
        if let Some(doubt) = analysis.gold.as_ref().and_then(notes::left_out) {
            say(doubt);
        }
        if !relations.relatives.is_empty() {
            let names: Vec<&str> =
                relations.relatives.iter().map(|&member| analysis.members[member].name.as_str()).collect();
            let cause =
                format!("has the very same cable as most of {}, so it is no independent check there", names.join(", "));
            say(Problem::general(cause).of_kind(ProblemKind::Related));
        }
        if relations.misfit.as_ref().is_some_and(|(_, fit)| fit.is_applied) {
            for member in analysis.members.iter().filter(|member| !placement.has_fit(member.id.index())) {
                if !analysis.frames.iter().any(|fit| fit.file == member.file) {
                    let cause = "no transform onto the gold standard was found, so its gold scores mean little";
                    warnings.push(Problem::of(&member.file, cause).of_kind(ProblemKind::OtherFrame));
                }
            }
        }
        warnings
    }
}
