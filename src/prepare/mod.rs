//! What must be known of an ensemble before its vote: who is related, who lies in another frame, the tolerance and
//! the soma. Nothing here depends on the order in which the members were given.

pub(crate) mod frames;
pub(crate) mod kinship;
pub(crate) mod likeness;
pub(crate) mod soma;
pub(crate) mod survey;
pub(crate) mod tolerance;
pub(crate) mod transform;
