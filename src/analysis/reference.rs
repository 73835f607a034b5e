//! Measuring against a gold standard. A tracing's figures depend on that tracing, the gold file and the options alone.

use std::path::Path;
use std::sync::Arc;

use super::{placing, preparation};
use crate::base::error::{Doubt, Problem};
use crate::cable::paths::Paths;
use crate::cable::trace::{Budget, Frame, Trace};
use crate::metrics::{self, Forms, Metrics};
use crate::options::Options;
use crate::options::metric::{Diadem, Metric};
use crate::prepare::frames::{self, Fit};
use crate::prepare::survey::Survey;
use crate::score::diagnosis::{Overlay, Proofreader};
use crate::score::faults::{Faults, WrongCable};
use crate::score::gold::{GoldScores, Standard};
use crate::source::Input;
use crate::source::neuron::{Neuron, Rooting};
use crate::source::written::Written;

/// If no tracing reaches this F1, the gold file is more likely wrong than all of them.
const LEAST_LIKENESS: f64 = 0.2;
/// A tracing with a lower F1 may lie in another frame, which takes time to find out.
const SUSPECT_F1: f64 = 0.5;

/// The gold standard, joined and sampled.
pub(super) struct Reference<'a> {
    pub file: &'a Path,
    pub survey: Survey<'a>,
    pub rooting: Rooting,
    pub rooted: Arc<Neuron>,
    written: Option<Written>,
    trace: Trace,
    options: &'a Options,
}

/// A [`Reference`] with its indexes built.
pub(super) struct Ruler<'a> {
    reference: &'a Reference<'a>,
    standard: Standard<'a>,
    pub metrics: metrics::Prepared<'a>,
}

pub(super) struct Measured {
    pub scores: GoldScores,
    pub metrics: Metrics,
    /// What takes the tracing onto the gold standard, if it lay elsewhere.
    pub fit: Option<Fit>,
    pub warnings: Vec<Problem>,
}

/// A doubt about the gold standard, if none of the tracings with these scores is like it.
pub(super) fn lack_of_likeness(mut scores: impl Iterator<Item = GoldScores>) -> Option<Problem> {
    let cause = "no tracing comes near it: another frame, another cell, or too fine a tolerance?";
    scores.all(|tracing| tracing.agreement.f1() < LEAST_LIKENESS).then(|| Problem::about(Doubt::UnlikeGold, cause))
}

fn frame(rooting: &Rooting) -> Frame {
    Frame { soma: rooting.soma, tolerance: rooting.tolerance }
}

impl<'a> Reference<'a> {
    pub fn new(input: &'a Input, options: &'a Options) -> Result<Self, Problem> {
        let neuron =
            input.neuron().ok_or(Problem::mismatch("a gold standard must be a neuron").in_file(&input.file))?;
        let survey = Survey::new(neuron, &options.tuning);
        let tolerance = options.gold_tolerance.or(options.tolerance).unwrap_or(survey.tolerance);
        let rooting = preparation::rooting(options, tolerance, options.soma, neuron.nodes[0].position);
        let rooted = neuron.rooted(&rooting);
        let trace = Trace::new(&rooted, &frame(&rooting), Budget::ALONE);
        Ok(Self { file: &input.file, survey, rooting, rooted, written: input.written(options), trace, options })
    }

    pub fn ruler(&self) -> Ruler<'_> {
        let (frame, forms) =
            (frame(&self.rooting), Forms { neuron: self.survey.neuron, written: self.written.as_ref() });
        Ruler {
            reference: self,
            standard: Standard::new(&self.rooted, &self.trace, frame),
            metrics: metrics::Prepared::new(forms, frame, self.rooting.join_gap, self.options),
        }
    }

    pub fn proofreader(&self) -> Proofreader<'_> {
        Proofreader::new(&self.rooted, &self.trace, frame(&self.rooting), &self.options.tuning)
    }

    /// What to draw of a tracing's errors, where no more is asked of them.
    pub fn wrong_cable(&self, overlay: &Overlay) -> Vec<WrongCable> {
        let (own, gold) = (Paths::of(&overlay.trace), Paths::of(&self.trace));
        Faults::new(&own, &gold, &overlay.proximity, &self.options.tuning).lines(&frame(&self.rooting))
    }

    /// What would lay `neuron` onto it, if that lies in another frame.
    fn fit(&self, neuron: &Neuron) -> Option<Fit> {
        frames::fit(&Survey::new(neuron, &self.options.tuning), &self.survey, self.options)
    }

    pub fn lack_of_cable(&self) -> Option<Problem> {
        (self.survey.cable == 0.0).then(|| Problem::doubt("has no cable"))
    }

    /// What to know about the metrics, whatever the tracing.
    pub fn cautions(&self) -> Vec<Problem> {
        let (mut cautions, Options { diadem, scale, metrics, .. }) = (Vec::new(), self.options);
        let Some(written) = &self.written else { return cautions };
        if metrics.contains(&Metric::Diadem) {
            cautions.extend(metrics::diadem_doubt(written).map(|doubt| doubt.in_file(self.file)));
            let advice = if *diadem == Diadem::default() {
                Some(
                    "DIADEM has the official program's defaults, which match nodes only within one slice; `diadem_preset` has others",
                )
            } else if Some(*diadem) == Diadem::preset(4) {
                Some(
                    "DIADEM's preset 4 lacks the official program's looser search for tips here, so it may score lower",
                )
            } else {
                (*scale != [1.0; 3]).then_some("`scale` does not act on DIADEM, which has its own factor for z")
            };
            cautions.extend(advice.map(Problem::doubt));
        }
        if metrics.contains(&Metric::Length) && written.radii.iter().all(|&radius| radius == 0.0) {
            cautions.push(
                Problem::doubt("has no radii, within two of which the length metric searches").in_file(self.file),
            );
        }
        cautions
    }
}

impl Ruler<'_> {
    pub fn measure(&self, file: &Path, neuron: &Arc<Neuron>, written: Option<Written>) -> Measured {
        self.lay_over(file, neuron, written).0
    }

    /// Also gives the tracing as it was measured, and how that lies on the gold standard.
    pub fn lay_over(
        &self,
        file: &Path,
        neuron: &Arc<Neuron>,
        mut written: Option<Written>,
    ) -> (Measured, Arc<Neuron>, Overlay) {
        let Reference { options, rooting, .. } = self.reference;
        let mut neuron = neuron.clone();
        let mut rooted = neuron.rooted(rooting);
        let (mut scores, mut overlay) = self.standard.measure(&rooted);
        let is_suspect = options.align || scores.agreement.f1() < SUSPECT_F1;
        let fit = is_suspect.then(|| self.reference.fit(&neuron)).flatten();
        if let Some(transform) = fit.and_then(Fit::applied) {
            let unscaled = transform.before_scaling(options.scale);
            written = written.map(|written| written.moved(|point| unscaled.apply(point)));
            neuron = placing::moved(&neuron, Some(transform));
            rooted = neuron.rooted(rooting);
            (scores, overlay) = self.standard.measure(&rooted);
        }
        let mut warnings = Vec::new();
        let metrics =
            self.metrics.measure(Forms { neuron: &neuron, written: written.as_ref() }, scores.agreement, &mut warnings);
        let warnings = warnings.into_iter().map(|warning| warning.in_file(file)).collect();
        (Measured { scores, metrics, fit, warnings }, rooted, overlay)
    }
}
