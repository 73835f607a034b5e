//! The gold standard beside a comparison: each member and the consensus against it, and what is odd between them.

use std::sync::Arc;

use rayon::prelude::*;

use super::reference::{Measured, Reference, Ruler, lack_of_likeness};
use super::{Analysis, FrameFit, Job, Member, notes, placing};
use crate::base::MemberId;
use crate::base::error::{Doubt, Error, Problem, ProblemKind};
use crate::cable::trace::Frame;
use crate::morphometry::summary::Morphometrics;
use crate::options::Options;
use crate::prepare::frames::{self, Fit};
use crate::prepare::kinship::shared_cable;
use crate::prepare::survey::Survey;
use crate::prepare::transform::Transform;
use crate::score::diagnosis::Diagnosis;
use crate::score::faults::WrongCable;
use crate::score::hotspots::Hotspot;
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

/// One member against the gold standard.
pub(super) struct Proofread {
    pub measured: Measured,
    /// Of the tracing as it was measured: in the gold standard's frame, and rooted at its soma.
    pub morphometrics: Morphometrics,
    pub diagnosis: Diagnosis,
    errors: Vec<Hotspot>,
}

pub(super) struct GoldFindings {
    pub members: Vec<Proofread>,
    pub rest: GoldSummary,
}

pub(super) struct GoldSummary {
    /// In the members' frame, with its fragments joined.
    pub neuron: Neuron,
    /// In its own frame, as those of [`Proofread`] are.
    pub morphometrics: Morphometrics,
    pub of_consensus: Option<(Measured, Morphometrics)>,
    /// In the members' frame.
    pub wrong_in_consensus: Vec<WrongCable>,
    /// Of all members, the largest first.
    pub errors: Vec<Hotspot>,
    pub frames: Vec<FrameFit>,
    pub warnings: Vec<Problem>,
}

fn move_lines(lines: &mut [WrongCable], transform: &Transform) {
    lines.iter_mut().for_each(|line| line.ends = line.ends.map(|end| transform.apply(end)));
}

impl Proofread {
    fn transform(&mut self, transform: &Transform) {
        move_lines(&mut self.diagnosis.wrong_cable, transform);
        for error in &mut self.errors {
            error.position = transform.apply(error.position);
            error.cable *= transform.stretch();
        }
    }
}

impl<'a> Gold<'a> {
    pub fn new(input: &'a Input, options: &'a Options) -> Result<Self, Problem> {
        Reference::new(input, options).map(|reference| Self { reference })
    }

    /// `central` is the member whose frame is the common one.
    pub fn relations(&self, job: &Job, members: &[Survey], central: usize) -> Relations {
        let (Reference { file, survey, .. }, options) = (&self.reference, job.options);
        let record = |fit: Fit| (fit.transform, placing::record(file, &job.inputs[central].file, fit, options));
        let is_related = |&member: &usize| shared_cable(&members[member], survey, &options.tuning).is_some();
        Relations {
            misfit: frames::fit(survey, &members[central], options).map(record),
            relatives: job.voters.iter().copied().filter(is_related).collect(),
        }
    }

    pub fn survey(&self) -> &Survey<'a> {
        &self.reference.survey
    }

    pub fn tolerance(&self) -> f64 {
        self.reference.rooting.tolerance
    }

    pub fn ruler(&self) -> Ruler<'_> {
        self.reference.ruler()
    }

    pub fn measure_members(&self, job: &Job, ruler: &Ruler) -> Result<Vec<Proofread>, Error> {
        let proofreader = self.reference.proofreader();
        let measure = |(member, (neuron, input)): (usize, (&Arc<Neuron>, &Arc<Input>))| {
            job.cancellation.check()?;
            let (measured, rooted, overlay) = ruler.lay_over(&input.file, neuron, input.written(job.options));
            let (diagnosis, errors) = proofreader.read(MemberId(member), &rooted, overlay);
            Ok(Proofread { measured, morphometrics: Morphometrics::of(&rooted), diagnosis, errors })
        };
        job.neurons().into_par_iter().zip(job.inputs).enumerate().with_max_len(1).map(measure).collect()
    }

    pub fn findings(
        &self,
        job: &Job,
        ruler: &Ruler,
        Relations { misfit, .. }: &Relations,
        mut members: Vec<Proofread>,
        consensus: Option<&Neuron>,
    ) -> GoldFindings {
        let options = job.options;
        let mut wrong_in_consensus = Vec::new();
        let of_consensus = consensus.map(|neuron| {
            let written = || Written::new(&neuron.to_morphology(|point| options.unscaled(point)), &[]);
            let (measured, rooted, overlay) = ruler.lay_over(
                "consensus.swc".as_ref(),
                &Arc::new(neuron.clone()),
                (!options.metrics.is_empty()).then(written),
            );
            wrong_in_consensus = self.reference.wrong_cable(&overlay);
            (measured, Morphometrics::of(&rooted))
        });
        let fit = |(measured, input): (&Measured, &Arc<Input>)| {
            Some(placing::record(&input.file, self.reference.file, measured.fit?, options))
        };
        let measured = || members.iter().map(|member| &member.measured);
        let frames =
            misfit.iter().map(|(_, fit)| fit.clone()).chain(measured().zip(job.inputs).filter_map(fit)).collect();
        let warnings = measured()
            .chain(of_consensus.iter().map(|(measured, _)| measured))
            .flat_map(|measured| measured.warnings.clone());
        let warnings = warnings.chain(self.reference.cautions()).collect();

        let into_common_frame = misfit.as_ref().filter(|(_, fit)| fit.is_applied).map(|(transform, _)| *transform);
        let neuron = Arc::unwrap_or_clone(placing::moved(&self.reference.rooted, into_common_frame));
        into_common_frame.iter().for_each(|transform| move_lines(&mut wrong_in_consensus, transform));
        let mut errors = Vec::new();
        for &member in &job.by_path {
            if let Some(transform) = &into_common_frame {
                members[member].transform(transform);
            }
            errors.append(&mut members[member].errors);
        }
        errors.sort_by(|a, b| b.cable.total_cmp(&a.cable));
        let morphometrics = Morphometrics::of(&self.reference.rooted);
        let rest = GoldSummary { neuron, morphometrics, of_consensus, wrong_in_consensus, errors, frames, warnings };
        GoldFindings { members, rest }
    }

    /// What would be said of a member, and what is odd between it and the members.
    pub fn warnings(&self, relations: &Relations, analysis: &Analysis, frame: &Frame, size: f64) -> Vec<Problem> {
        let mut warnings = Vec::new();
        let mut say = |problem: Problem| warnings.push(problem.in_file(self.reference.file));
        if let Some((_, fit)) = &relations.misfit {
            say(placing::warning(fit));
        }
        let is_in_frame = relations.misfit.is_none();
        let doubt = (self.reference.lack_of_cable())
            .or_else(|| lack_of_likeness(analysis.members.iter().filter_map(|member| member.gold)))
            .or_else(|| placing::doubt(self.reference.survey.neuron, frame, size).filter(|_| is_in_frame));
        if let Some(doubt) = doubt {
            say(doubt);
        }
        if let Some(doubt) = analysis.gold.as_ref().and_then(notes::left_out) {
            say(doubt);
        }
        for member in relations.relatives.iter().map(|&member| &analysis.members[member]) {
            let cause = "has the very same cable as the gold standard, which is therefore no independent check of it";
            warnings.push(Problem::about(Doubt::SharesGold, cause).in_file(&member.file));
        }
        if relations.misfit.as_ref().is_some_and(|(_, fit)| fit.is_applied) {
            let has_fit = |member: &Member| analysis.frames.iter().any(|fit| fit.file == member.file);
            for member in analysis.members.iter().filter(|member| !has_fit(member) && member.outlier.is_none()) {
                let cause = "no transform onto the gold standard was found, so its gold scores mean little";
                warnings.push(Problem::of(&member.file, cause).of_kind(ProblemKind::OtherFrame));
            }
        }
        warnings
    }
}
