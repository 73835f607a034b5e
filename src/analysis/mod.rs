//! Options in, analysis out: the one entry that the command, the viewer and Python share.
//!
//! Each stage returns a type of its own, and [`assembly`] makes the [`Analysis`] of them at the end:
//!
//! | stage | gives |
//! |---|---|
//! | [`preparation`] | one frame, one soma and a tolerance |
//! | [`robust`] or [`paper`] | a [`labelling`], and under the first a consensus and scores |
//! | [`centering`] | the 1-center, and each member against it |
//! | [`gold`] | each member against the gold standard |

mod analyser;
mod answer_frames;
mod assembly;
mod cable_consistency;
mod cells;
mod centering;
mod corrections;
mod explanation;
pub mod fitting;
mod gold;
mod imaging;
mod job;
mod labelling;
mod lengths;
mod measuring;
mod morph;
pub(crate) mod names;
mod neurons;
pub(crate) mod notes;
mod outcome;
pub(crate) mod pairing;
mod paper;
mod placing;
mod preparation;
mod proofreading;
mod reference;
mod robust;
mod roles;
mod scoring;
mod shape;

pub use analyser::{Analyser, analyse, analyse_until};
pub use cable_consistency::{CableConsistency, ColouredCable};
pub use explanation::Explanation;
use job::Job;
pub use measuring::{BarcodeDistances, MeasuredNeuron, Measurements, measure, measure_files};
pub use morph::{Morph, Route};
pub use outcome::{Analysis, Center, Choices, Consensus, FrameFit, ImageVote, Kinship, Member};
pub use scoring::{Scored, Scores, score, score_files};
pub use shape::{Piece, Shape};
