//! Compares several reconstructions of one neuron through their labelled merge trees: their 1-center, each one's
//! consistency with it, which to trust, and what the neuron most likely looks like.
//!
//! ```
//! use arborage::{Ensemble, ErrorKind, Options, analyse, swc};
//!
//! // Three tracings of a neuron shaped like a T. Cy's lacks one arm.
//! let tracings = [
//!     ("ann", "1 1 0 0 0 1 -1\n2 3 0 50 0 1 1\n3 3 -40 50 0 1 2\n4 3 40 50 0 1 2"),
//!     ("bo", "1 1 0 0 1 1 -1\n2 3 1 50 0 1 1\n3 3 -40 51 1 1 2\n4 3 40 49 1 1 2"),
//!     ("cy", "1 1 1 0 0 1 -1\n2 3 0 51 1 1 1\n3 3 -40 49 0 1 2"),
//! ];
//! let options = Options::default();
//! let mut ensemble = Ensemble::default();
//! for (name, text) in tracings {
//!     ensemble.put_neuron(name, &swc::parse(text.as_bytes())?.morphology, &options)?;
//! }
//! let analysis = analyse(&ensemble, &options, &|_stage| {})?;
//!
//! assert_eq!(analysis.ranking().last().unwrap().name, "cy");
//! assert!(analysis.members[0].mean_consistency() > 0.95 && analysis.members[2].mean_consistency() < 0.75);
//! let worst = analysis.hotspot_rows().next().unwrap();
//! assert_eq!((worst.file.to_str(), worst.kind), (Some("cy"), ErrorKind::Missing));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Terms
//!
//! | term | meaning |
//! |---|---|
//! | member | One reconstruction. The members of one neuron are an [`Ensemble`]. |
//! | cable | The traced lines of a neuron. |
//! | tolerance | Cable this close to other cable counts as the same. |
//! | [`Consensus`] | The neuron that the members vote for. A member's *score* is mostly its [`Agreement`] with it. |
//! | confidence | Of the consensus, the score to expect against a gold standard. Of a node, the chance that it is right. |
//! | [`Hotspot`] | A place where a member lacks cable, has extra cable, or is joined otherwise than the consensus. |
//! | [`Question`] | A doubt about the neuron, as a path. An [`Answer`] says how far the neuron runs along it, or edits it. |
//! | [`Image`] | The microscope's picture. A stack that fits the members [votes](ImageVote) with them. |
//! | gold standard | A reference tracing that members are measured against. It has no vote. |
//! | [`MergeTree`] | A neuron's forks and tips, each at its path length from the soma. |
//! | [`Label`] | A name for the same fork or tip in every member. |
//! | pivot | The tree whose forks and tips are the labels: the consensus, or one member. |
//! | [`interleaving_distance`] | The largest disagreement of two labelled trees about where two labels meet. |
//! | 1-center | The tree in the middle, a [`Center`]. The paper's, [`one_center`], has its farthest member as near as can be; by default it has the majority's wiring and the median lengths. |
//! | [`consistency`] | For one label, how alike its surroundings are in two trees, from 0 to 1. [`CableConsistency`] has it all along a member. |
//!
//! # Where to start
//!
//! | to | use |
//! |---|---|
//! | read files, or take neurons, trees and fields from memory | [`Ensemble`] |
//! | compare them, and perhaps stop early | [`analyse`], [`analyse_until`], [`Options`] |
//! | review them, answer by answer | [`Analyser`], [`Analysis::answer`], [`Reply`] |
//! | only measure them against a gold standard | [`score()`], [`score_files`], [`Metric`] |
//! | do so for many neurons, and judge their algorithms | [`Study`] |
//! | measure any neurons: morphometrics, Sholl, barcodes | [`measure()`], [`measure_files`] |
//! | get the results | [`Analysis`], [`tables`] |
//! | store them as CSV, SWC and HTML | [`report::write`] |
//! | work with labelled trees by themselves | [`LabelledTree`], [`one_center`], [`geodesic`] |
#![warn(missing_docs)]

mod analysis;
mod base;
mod cable;
mod center;
#[doc(hidden)]
pub mod cli;
mod engine;
mod geometry;
mod label;
#[doc(hidden)]
pub mod mend;
mod metrics;
mod morphometry;
mod options;
mod prepare;
pub mod report;
mod review;
mod score;
mod signal;
pub mod simulate;
mod source;
mod study;
pub mod tables;
#[cfg(test)]
mod testing;
mod tree;

#[doc(hidden)]
pub use analysis::fitting;
pub use analysis::{
    Analyser, Analysis, BarcodeDistances, CableConsistency, Center, Choices, ColouredCable, Consensus, Explanation,
    FrameFit, ImageVote, Kinship, MeasuredNeuron, Measurements, Member, Morph, Piece, Route, Scored, Scores, Shape,
    analyse, analyse_until, measure, measure_files, score, score_files,
};
pub use arborage_swc as swc;
pub use arborage_swc::{NodeId, NodeType};
pub use base::cancel::Cancellation;
pub use base::error::{Error, Problem, ProblemKind};
pub use base::progress::{Advance, Progress, Stage, Tracker};
pub use base::setting::{InvalidOption, Setting};
pub use base::unit::Unit;
pub use base::yardstick::Yardstick;
pub use base::{MemberId, limits};
pub use center::{geodesic, one_center};
pub use geometry::{Bounds, Point};
pub use label::MatchedBy;
pub use metrics::{Discrepancy, Metrics, Runs, Shares, UnmatchedNode};
pub use morphometry::barcode::OddOneOut;
pub use morphometry::summary::{Morphometric, Morphometrics};
pub use options::answer::{Answer, AnswerSheet, Reply};
pub use options::metric::{Diadem, Metric, Weighting};
pub use options::tuning::Tuning;
pub use options::{Correction, Editor, LabelSource, Method, Options, Parts, Sweep};
pub use prepare::transform::Transform;
#[doc(hidden)]
pub use report::figure;
pub use review::{Question, Topic};
pub use score::agreement::Agreement;
pub use score::camps::Camp;
pub use score::consistency::consistency;
pub use score::diagnosis::Diagnosis;
pub use score::faults::WrongCable;
pub use score::gold::GoldScores;
pub use score::hotspots::{ErrorKind, Hotspot};
pub use score::inconsistent::InconsistentBranch;
pub use score::losses::Losses;
pub use score::outliers::Outlier;
pub use score::regions::{Division, RegionalLoss};
pub use score::suggestions::Suggestion;
pub use score::summary::{Spread, vertex_values};
pub use source::Ensemble;
pub use source::field::Field;
pub use source::formats::read_tracings;
pub use source::image::{Block, Image, Slab};
#[doc(hidden)]
pub use source::image::{Levels, Overview, Projection};
pub use source::json::{DocumentVertex, InvalidTree, TreeDocument};
pub use source::neuron::{Neuron, Node};
#[doc(hidden)]
pub use study::{Case, Listed, Worklist};
pub use study::{Measure, Missing, Study, Verdict, run_study};
pub use tree::{InvalidMatrix, Label, LabelledTree, MergeTree, VertexId, interleaving_distance};
