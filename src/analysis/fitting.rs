//! What the accuracy benchmark needs to fit the models again. It changes as the method does.

use crate::analysis::Analysis;
use crate::base::MemberId;
use crate::geometry::Point;
pub use crate::options::models::Model;
use crate::options::tuning::Tuning;
pub use crate::score::confidence::NodeEvidence;

/// The inputs that the models were given in one analysis.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    /// [`Model::Pair`] or [`Model::Ranking`], and each member's inputs of it; `None` for a single family.
    pub ranking: Option<(Model, Vec<Vec<f64>>)>,
    /// For each node of each member.
    pub nodes: Vec<Vec<NodeEvidence>>,
    /// Each junction that was weighed, listed or not.
    pub junctions: Vec<(MemberId, Point, Vec<f64>)>,
    /// The inputs of [`Model::Consensus`].
    pub consensus: Vec<f64>,
}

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
