//! The gold standard beside a comparison: each member and the consensus against it, and what is odd between them.

use std::sync::Arc;

use rayon::prelude::*;

use super::placing::{self, Placement};
use super::reference::{Reference, lack_of_likeness};
use super::{Analysis, FrameFit, Job, notes};
use crate::base::error::{Error, Problem, ProblemKind};
use crate::base::progress::Stage;
use crate::cable::trace::Frame;
use crate::prepare::frames;
use crate::prepare::kinship::shared_cable;
use crate::prepare::survey::Survey;
use crate::prepare::transform::Transform;
use crate::source::Input;
use crate::source::neuron::Neuron;
use crate::source::written::Written;

pub(super) struct Gold<'a> {
    reference: Reference<'a>,
    /// What would take it into the members' frame.
    misfit: Option<(Transform, FrameFit)>,
    /// The members that share most of their cable exactly with it.
    relatives: Vec<usize>,
}

impl<'a> Gold<'a> {
    pub fn new(job: &Job<'a>, input: &'a Input, members: &[Survey], central: usize) -> Result<Self, Problem> {
        let (options, reference) = (job.options, Reference::new(input, job.options)?);
        let record =
            |transform| (transform, placing::record(&input.file, &job.inputs[central].file, transform, options));
        let is_related = |&member: &usize| shared_cable(&members[member], &reference.survey, &options.tuning).is_some();
        Ok(Self {
            misfit: frames::fit(&reference.survey, &members[central], &options.tuning).map(record),
            relatives: job.voters.iter().copied().filter(is_related).collect(),
            reference,
        })
    }

    pub fn tolerance(&self) -> f64 {
        self.reference.rooting.tolerance
    }

    /// Runs `compare`, and measures `members` in the time that its serial steps leave.
    pub fn beside(
        &self,
        job: &Job,
        members: &[&Arc<Neuron>],
        compare: impl FnOnce() -> Result<Analysis, Error> + Send,
    ) -> Result<Analysis, Error> {
        let (ruler, options) = (self.reference.ruler(), job.options);
        let measure = |(neuron, input): (&&Arc<Neuron>, &Arc<Input>)| {
            job.cancellation.check().map(|()| ruler.measure(&input.file, neuron, input.written(options)))
        };
        let (analysis, measured) = rayon::join(
            || compare().inspect(|_| (job.progress)(Stage::Gold)),
            || members.par_iter().zip(job.inputs).with_max_len(1).map(measure).collect::<Result<Vec<_>, _>>(),
        );
        let mut analysis = analysis?;
        analysis.frames.extend(self.misfit.iter().map(|(_, fit)| fit.clone()));
        for (member, measured) in analysis.members.iter_mut().zip(measured?) {
            member.gold = Some(measured.scores);
            member.metrics = Some(measured.metrics);
            analysis.warnings.extend(measured.warnings);
            let fit = measured.transform.map(|fit| placing::record(&member.file, self.reference.file, fit, options));
            analysis.frames.extend(fit);
        }
        if let Some(neuron) = analysis.consensus.as_ref().map(|own| Arc::new(own.neuron.clone())) {
            let written = || Written::new(&neuron.to_morphology(|point| options.unscaled(point)), &[]);
            let measured =
                ruler.measure("consensus.swc".as_ref(), &neuron, (!options.metrics.is_empty()).then(written));
            analysis.consensus_gold = Some(measured.scores);
            analysis.consensus_metrics = Some(measured.metrics);
            analysis.warnings.extend(measured.warnings);
        }
        analysis.warnings.extend(self.reference.cautions());
        let into_common_frame = self.misfit.as_ref().map(|(transform, _)| *transform).filter(|_| options.align);
        analysis.gold = Some(Arc::unwrap_or_clone(placing::moved(&self.reference.rooted, into_common_frame)));
        Ok(analysis)
    }

    /// What would be said of a member, and what is odd between it and the members.
    pub fn warnings(&self, analysis: &Analysis, placement: &Placement, frame: &Frame, size: f64) -> Vec<Problem> {
        let mut warnings = Vec::new();
        let mut say = |problem: Problem| warnings.push(problem.in_file(self.reference.file));
        let doubt = (self.reference.lack_of_cable())
            .or_else(|| self.misfit.as_ref().map(|(_, fit)| placing::warning(fit)))
            .or_else(|| placing::doubt(self.reference.survey.neuron, frame, size))
            .or_else(|| lack_of_likeness(analysis.members.iter().filter_map(|member| member.gold)));
        if let Some(doubt) = doubt {
            say(doubt);
        }
        if let Some(doubt) = analysis.gold.as_ref().and_then(notes::left_out) {
            say(doubt);
        }
        if !self.relatives.is_empty() {
            let names: Vec<&str> =
                self.relatives.iter().map(|&member| analysis.members[member].name.as_str()).collect();
            let cause =
                format!("has the very same cable as most of {}, so it is no independent check there", names.join(", "));
            say(Problem::general(cause).of_kind(ProblemKind::Related));
        }
        if self.misfit.as_ref().is_some_and(|(_, fit)| fit.is_applied) {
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
