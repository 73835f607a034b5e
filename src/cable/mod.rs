//! Cable as evenly spaced samples, and how two tracings lie on each other. The vote and the scores both build on this.

pub(crate) mod align;
pub(crate) mod footprint;
pub(crate) mod indexed;
pub(crate) mod paths;
pub(crate) mod proximity;
pub(crate) mod trace;
