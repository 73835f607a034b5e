//! What the fitted models were given in one analysis, so that they can be fitted again.

use super::confidence::NodeEvidence;
use super::forecast::Basis;
use crate::base::MemberId;
use crate::geometry::Point;
use crate::options::models::Model;

/// The inputs that the models were given in one analysis.
#[derive(Debug, Clone)]
pub struct Evidence {
    /// The model that ranked the members, and each member's inputs of it; `None` for a single family.
    pub ranking: Option<(Model, Vec<Vec<f64>>)>,
    /// For each node of each member.
    pub nodes: Vec<Vec<NodeEvidence>>,
    /// Each junction that was weighed, listed or not.
    pub junctions: Vec<(MemberId, Point, Vec<f64>)>,
    /// The model of the consensus's score, and its inputs.
    pub consensus: (Model, Vec<f64>),
    /// What its range rests on; `None` if no vote bears it out.
    pub basis: Option<Basis>,
}
