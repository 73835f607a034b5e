//! The way of neurons through an analysis: their preparation, a method, and perhaps a gold standard.

use std::sync::{Arc, OnceLock};

use super::assembly::Stages;
use super::gold::Gold;
use super::imaging::Imaging;
use super::job::reused;
use super::preparation::Prepared;
use super::robust::Compared;
use super::{Analysis, Choices, Job, centering, notes, paper, placing, robust};
use crate::base::error::{Error, Problem, ProblemKind};
use crate::base::progress::Stage;
use crate::options::Method;

/// The stages that no answer changes.
#[derive(Default)]
pub(super) struct Kept {
    pub prepared: OnceLock<Arc<Prepared>>,
    pub aligned: robust::Aligned,
}

/// What is still needed to say how far the finished analysis can be trusted.
pub(super) struct Notes<'a> {
    prepared: Arc<Prepared>,
    gold: Option<Gold<'a>>,
}

pub(super) fn stages<'a>(
    job: &Job<'a>,
    kept: Option<&Kept>,
    warnings: &mut Vec<Problem>,
) -> Result<(Stages, Notes<'a>), Error> {
    job.enter(Stage::Prepare)?;
    let gold = job.gold.map(|input| Gold::new(input, job.options)).transpose()?;
    let prepared = reused(kept.map(|kept| &kept.prepared), || Ok(Prepared::new(job, gold.as_ref())))?;
    warnings.extend(prepared.warnings.iter().cloned());
    let (method, rooting) = (job.options.method.unwrap_or(Method::Robust), prepared.rooting);

    let mut compare = || match method {
        Method::Robust => robust::compare(job, &prepared, kept.map(|kept| &kept.aligned)),
        Method::Paper => {
            let labelling = paper::label_neurons(job, &prepared.rooted, rooting.tolerance, warnings)?;
            let imaging = job.stack.as_ref().map(|stack| Imaging::new(job, stack, &prepared, None)).transpose()?;
            let (labelling, centering) = centering::center(job, labelling, None, Some(rooting.tolerance))?;
            Ok(Compared { labelling, verdict: None, centering, imaging: imaging.map(Arc::new) })
        }
    };
    let (Compared { labelling, verdict, centering, imaging }, findings) =
        match gold.as_ref().zip(prepared.gold.as_ref()) {
            Some((gold, relations)) => {
                // The members are measured in the time that the serial steps of the comparison leave.
                let ruler = gold.ruler();
                let (compared, members) = rayon::join(
                    || compare().inspect(|_| (job.progress)(Stage::Gold)),
                    || gold.measure_members(job, &ruler),
                );
                let compared = compared?;
                let consensus = compared.verdict.as_ref().map(|verdict| &verdict.voted.consensus.neuron);
                let findings = gold.findings(job, &ruler, relations, members?, consensus);
                (compared, Some(findings))
            }
            None => (compare()?, None),
        };
    let choices = Choices {
        method,
        pivot: labelling.pivot,
        soma: Some(rooting.soma),
        tolerance: Some(rooting.tolerance),
        gold_tolerance: gold.as_ref().map(Gold::tolerance),
        join_gap: Some(rooting.join_gap),
        unit: job.unit,
    };
    let (kinships, frames) = (prepared.kinships(), prepared.placement.fits(job));
    Ok((
        Stages { choices, kinships, frames, labelling, verdict, centering, gold: findings, imaging },
        Notes { prepared, gold },
    ))
}

impl Notes<'_> {
    pub fn about(&self, job: &Job, analysis: &Analysis) -> Vec<Problem> {
        let Prepared { cells, placement, placed, scales, electorate, rival_soma, .. } = &*self.prepared;
        let mut warnings = cells.warnings(analysis, self.prepared.looseness(&analysis.options));
        let frame = self.prepared.frame();
        warnings.extend(placement.fits(job).iter().map(placing::warning));
        for (member, neuron) in analysis.members.iter().zip(placed) {
            if member.outlier.is_none() && !placement.is_misplaced(member.id.index()) {
                warnings.extend(placing::doubt(neuron, &frame, scales.size).map(|doubt| doubt.in_file(&member.file)));
            }
        }
        if let Some((gold, relations)) = self.gold.as_ref().zip(self.prepared.gold.as_ref()) {
            warnings.extend(gold.warnings(relations, analysis, &frame, scales.size));
        }
        let of_vote = rival_soma.map(|rival| notes::rival_soma(analysis, rival));
        let of_vote = of_vote.into_iter().chain(notes::about_the_vote(analysis, electorate));
        // Different cells are no failed traces, and finer doubts would only bury the one that matters.
        warnings.extend(of_vote.filter(|note| !cells.is_mixture() || note.kind == ProblemKind::Related));
        warnings
    }
}
