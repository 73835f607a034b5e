//! Compares several reconstructions of one neuron: which to trust, where they disagree, and what the neuron most
//! likely looks like. Labelled merge trees and scalar fields go through the same steps.
//!
//! An [`Ensemble`] holds the files, read once. [`analyse`] turns it and some [`Options`] into an [`Analysis`], which
//! [`report::write`] stores. The mathematics is also there by itself: [`LabelledTree`], [`interleaving_distance`],
//! [`one_center`], [`geodesic`] and [`consistency`].
//!
//! ```
//! use arborage::{Ensemble, Options, analyse, simulate};
//!
//! let folder = tempfile::tempdir()?;
//! simulate::write(&simulate::Recipe::default(), folder.path())?;
//!
//! let options = Options::default();
//! let analysis = analyse(&Ensemble::read(&[folder.path()], &options)?, &options, &|_stage| {})?;
//! let best = analysis.ranking().next().expect("an analysis has members");
//! assert!(best.score > 0.9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod analysis;
mod cable;
mod center;
pub mod cli;
mod consensus;
mod error;
mod geometry;
mod label;
pub mod limits;
mod options;
mod prepare;
mod progress;
pub mod report;
mod score;
pub mod simulate;
mod source;
mod study;
#[cfg(test)]
mod testing;
mod tree;

pub use analysis::{Analysis, Center, Choices, FrameFit, Kinship, Member, Morph, Piece, Route, Shape, analyse};
pub use arborage_swc::{NodeId, NodeType};
pub use center::{geodesic, one_center};
pub use consensus::Consensus;
pub use error::{Error, Problem};
pub use geometry::{Bounds, Point};
pub use label::MatchedBy;
pub use options::{Correction, Method, Options, Sweep};
pub use prepare::transform::Transform;
pub use progress::{Progress, Stage};
pub use score::MemberId;
pub use score::agreement::Agreement;
pub use score::consistency::consistency;
pub use score::gold::GoldScores;
pub use score::hotspots::{ErrorKind, Hotspot};
pub use score::outliers::Outlier;
pub use score::suggestions::Suggestion;
pub use score::summary::{Spread, vertex_values};
pub use source::Ensemble;
pub use source::field::Field;
pub use source::json::{DocumentVertex, InvalidTree, TreeDocument};
pub use source::neuron::{Neuron, Node};
pub use tree::{InvalidMatrix, Label, LabelledTree, MergeTree, VertexId, interleaving_distance};
