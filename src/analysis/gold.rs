//! Measuring against a gold standard. A tracing's figures depend on that tracing, the gold file and the options alone.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::placing::{self, Placement};
use super::{Analysis, FrameFit, Job, neurons, notes};
use crate::cable::trace::{Budget, Frame, Trace};
use crate::error::{Error, Problem, ProblemKind};
use crate::prepare::frames;
use crate::prepare::kinship::shared_cable;
use crate::prepare::survey::Survey;
use crate::prepare::transform::Transform;
use crate::progress::Stage;
use crate::score::gold::{GoldScores, Standard};
use crate::source::Input;
use crate::source::neuron::{Neuron, Rooting};

/// If no member reaches this F1, the gold file is more likely wrong than all of them.
const LEAST_LIKENESS: f64 = 0.2;

pub(super) struct Gold<'a> {
    file: &'a Path,
    neuron: &'a Arc<Neuron>,
    survey: Survey<'a>,
    rooting: Rooting,
    /// What would take it into the members' frame.
    misfit: Option<(Transform, FrameFit)>,
    /// The members that share most of their cable exactly with it.
    relatives: Vec<usize>,
}

impl<'a> Gold<'a> {
    pub fn new(job: &Job, input: &'a Input, members: &[Survey], reference: usize) -> Result<Self, Problem> {
        let neuron =
            input.neuron().ok_or(Problem::mismatch("a gold standard must be a neuron").in_file(&input.file))?;
        let (options, survey) = (job.options, Survey::new(neuron, &job.options.tuning));
        let tolerance = options.gold_tolerance.or(options.tolerance).unwrap_or(survey.tolerance);
        let record =
            |transform| (transform, placing::record(&input.file, &job.inputs[reference].file, transform, options));
        let is_related = |&member: &usize| shared_cable(&members[member], &survey, &options.tuning).is_some();
        Ok(Self {
            file: &input.file,
            neuron,
            rooting: neurons::rooting(options, tolerance, neuron.nodes[0].position),
            misfit: frames::fit(&survey, &members[reference], &options.tuning).map(record),
            relatives: job.voters.iter().copied().filter(is_related).collect(),
            survey,
        })
    }

    pub fn tolerance(&self) -> f64 {
        self.rooting.tolerance
    }

    /// Runs `compare`, and measures `members` in the time that its serial steps leave.
    pub fn beside(
        &self,
        job: &Job,
        members: &[&Arc<Neuron>],
        compare: impl FnOnce() -> Result<Analysis, Error> + Send,
    ) -> Result<Analysis, Error> {
        let rooted = self.neuron.rooted(&self.rooting);
        let frame = Frame { soma: self.rooting.soma, tolerance: self.rooting.tolerance };
        let trace = Trace::new(&rooted, &frame, Budget::ALONE);
        let standard = Standard::new(&rooted, &trace, frame);
        let tuning = &job.options.tuning;
        let measure = |neuron: &Arc<Neuron>| -> (GoldScores, Option<Transform>) {
            let transform =
                job.options.align.then(|| frames::fit(&Survey::new(neuron, tuning), &self.survey, tuning)).flatten();
            (standard.measure(&placing::moved(neuron, transform).rooted(&self.rooting)), transform)
        };
        let (analysis, measured) = rayon::join(
            || compare().inspect(|_| (job.progress)(Stage::Gold)),
            || {
                members
                    .par_iter()
                    .with_max_len(1)
                    .map(|member| job.cancellation.check().map(|()| measure(member)))
                    .collect::<Result<Vec<_>, _>>()
            },
        );
        let mut analysis = analysis?;
        analysis.frames.extend(self.misfit.iter().map(|(_, fit)| fit.clone()));
        for (member, (scores, transform)) in analysis.members.iter_mut().zip(measured?) {
            member.gold = Some(scores);
            analysis.frames.extend(transform.map(|fit| placing::record(&member.file, self.file, fit, job.options)));
        }
        analysis.consensus_gold =
            analysis.consensus.as_ref().map(|consensus| measure(&Arc::new(consensus.neuron.clone())).0);
        let into_common_frame = self.misfit.as_ref().map(|(transform, _)| *transform).filter(|_| job.options.align);
        analysis.gold = Some(Arc::unwrap_or_clone(placing::moved(&rooted, into_common_frame)));
        Ok(analysis)
    }

    /// What would be said of a member, and what is odd between it and the members.
    pub fn warnings(&self, analysis: &Analysis, placement: &Placement, frame: &Frame, size: f64) -> Vec<Problem> {
        let mut warnings = Vec::new();
        let mut say = |problem: Problem| warnings.push(problem.in_file(self.file));
        let best = analysis
            .members
            .iter()
            .filter_map(|member| member.gold)
            .map(|gold| gold.agreement.f1())
            .fold(0.0, f64::max);
        if self.survey.cable == 0.0 {
            say(Problem::doubt("has no cable"));
        } else if let Some((_, fit)) = &self.misfit {
            say(placing::warning(fit));
        } else if let Some(doubt) = placing::doubt(self.survey.neuron, frame, size) {
            say(doubt);
        } else if best < LEAST_LIKENESS {
            say(Problem::doubt("no member comes near it: another frame, another cell, or too fine a tolerance?"));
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
