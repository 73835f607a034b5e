//! Members with the same labels on all, as either method leaves them.

use super::Shape;
use crate::base::MemberId;
use crate::geometry::Point;
use crate::label::MatchedBy;

pub(super) struct Labelling {
    pub members: Vec<Labelled>,
    pub names: Vec<String>,
    /// Where each label lies on the consensus or pivot.
    pub positions: Vec<Option<Point>>,
    /// The member that was labelled against; `None` for the consensus.
    pub pivot: Option<MemberId>,
}

pub(super) struct Labelled {
    pub shape: Shape,
    pub matched_by: Vec<MatchedBy>,
}
