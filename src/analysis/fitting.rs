//! What the accuracy benchmark needs to fit the models again. It changes as the method does.

use super::job::reused;
use super::preparation::Prepared;
use super::{Analyser, Analysis, Job, robust};
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
pub use crate::morphometry::doubt::{Errors, Turnout, error};
use crate::options::Options;
pub use crate::options::models::Model;
use crate::options::tuning::Tuning;
use crate::review::Question;
pub use crate::score::confidence::NodeEvidence;
pub use crate::score::forecast::{Basis, Margins, miss};
pub use crate::score::training::Evidence;
use crate::source::Ensemble;

/// `tuning`, with which an analysis also keeps its [`evidence`].
pub fn keeping_evidence(tuning: Tuning) -> Tuning {
    Tuning { keeps_evidence: true, ..tuning }
}

/// `tuning` with other coefficients for one model.
pub fn with_model(mut tuning: Tuning, model: Model, coefficients: &[f64]) -> Tuning {
    tuning.models.set(model, coefficients);
    tuning
}

/// See [`keeping_evidence`].
pub fn evidence(analysis: &Analysis) -> Option<&Evidence> {
    analysis.evidence.as_deref()
}

/// How many tracings voted for the consensus, which decides the intervals of its morphometrics.
pub fn turnout(analysis: &Analysis) -> Option<Turnout> {
    Turnout::of(analysis.families)
}

/// The questions about neurons that state no unit. No member is scored or labelled, which saves most of the time.
pub fn questions(analyser: &Analyser, ensemble: &Ensemble, options: &Options) -> Result<Vec<Question>, Error> {
    let (kept, cancellation) = (analyser.kept_for(ensemble, options), Cancellation::default());
    let job = Job::new(ensemble, options, None, &|_| {}, &cancellation)?;
    let prepared = reused(Some(&kept.prepared), || Ok(Prepared::new(&job, None)))?;
    let (_, inquiry) = robust::solve(&job, &prepared, Some(&kept.aligned))?;
    Ok(inquiry.agenda(&options.tuning).questions)
}
