//! The type of each table's rows. Positions are in the files' frame, and ids are those of the user's files.

use std::path::Path;

use arborage_swc::NodeId;

use super::cells::{Cell, Field, Kind, Row, row};
use crate::geometry::Point;
use crate::label::MatchedBy;
use crate::metrics::{Discrepancy, Metrics};
use crate::review::Topic;
use crate::score::gold::GoldScores;
use crate::score::hotspots::ErrorKind;
use crate::score::summary::Spread;

row! {
    /// A row of `gold.csv`.
    GoldRow<'a> {
        /// A member's path or name, or `consensus.swc`.
        file: &'a Path,
        /// Against the gold standard.
        gold: GoldScores,
        /// The same, in the metrics that were asked for.
        metrics: Option<&'a Metrics>,
    }
}

row! {
    /// A row of `arborage score --csv`.
    ScoreRow<'a> {
        /// The tracing's path or name.
        file: &'a Path,
        /// Against the gold standard.
        gold: GoldScores,
        /// The same, in the metrics that were asked for.
        metrics: &'a Metrics,
        /// The gold standard's path or name.
        reference: &'a Path,
        /// Cable this close to it counted as the same.
        tolerance: f64,
    }
}

row! {
    /// A row of `diadem.csv`: a fork or tip that lowers a tracing's DIADEM score.
    DiademRow<'a> {
        /// The tracing's path or name.
        file: &'a Path,
        /// Whose node it is.
        kind: Discrepancy,
        /// In the gold standard if it is missed, and else in the tracing.
        node_id: NodeId,
        /// Where it lies.
        position: Point,
        /// What it counts for.
        weight: f64,
    }
}

row! {
    /// A row of `hotspots.csv`.
    HotspotRow<'a> {
        /// From 1, the worst first.
        rank: usize,
        /// The member's path or name.
        file: &'a Path,
        /// What is wrong.
        kind: ErrorKind,
        /// Where.
        position: Point,
        /// The member's node there.
        node_id: NodeId,
        /// The length that is missing, extra or misplaced.
        cable_affected: f64,
        /// The share of the vote against the member.
        support: f64,
        /// Where an image votes, whether this is extra cable that it shows as dark.
        dark: Option<bool>,
    }
}

row! {
    /// A row of `vertices.csv`: one label in one member.
    VertexRow<'a> {
        /// The member's path or name.
        file: &'a Path,
        /// The label's name.
        label: &'a str,
        /// The node that it lies at or nearest to.
        node_id: NodeId,
        /// Where it lies.
        position: Option<Point>,
        /// How far below the root.
        depth: f64,
        /// The merge tree's value.
        value: f64,
        /// How it was placed.
        matched_by: MatchedBy,
        /// With the 1-center.
        consistency: f64,
    }
}

row! {
    /// A row of `consistency.csv`: a branch on which one member is unlike the 1-center.
    ConsistencyRow<'a> {
        /// The member's path or name.
        file: &'a Path,
        /// Among that member's, from 1, the worst first.
        rank: usize,
        /// Whether the cable is extra, missing or rewired. The paper's method cannot tell.
        kind: Option<ErrorKind>,
        /// Its least consistent place.
        position: Point,
        /// The member's node there, or its last before missing cable.
        node_id: NodeId,
        /// Along all of it.
        length: f64,
        /// The mean over that length.
        consistency: f64,
    }
}

row! {
    /// A row of `edges.csv`: from a labelled vertex to the next one toward the root. A vertex goes by the worst
    /// label that the member has there.
    EdgeRow<'a> {
        /// The member's path or name.
        file: &'a Path,
        /// The lower label.
        from: &'a str,
        /// The upper label.
        to: &'a str,
        /// The lower one's node.
        from_node_id: NodeId,
        /// The upper one's node.
        to_node_id: NodeId,
        /// Along the tree.
        length: f64,
        /// At the lower end.
        consistency_from: f64,
        /// At the upper end.
        consistency_to: f64,
        /// The less of the two.
        consistency_min: f64,
    }
}

row! {
    /// A row of `center.csv`: one vertex of the 1-center.
    CenterRow<'a> {
        /// From 0, the root.
        vertex: usize,
        /// The next toward the root.
        parent: Option<usize>,
        /// The labels on it.
        labels: Vec<&'a str>,
        /// Where it is drawn.
        position: Option<Point>,
        /// How far below the root.
        depth: f64,
        /// The merge tree's value.
        value: f64,
        /// Of the members' consistencies.
        spread: Spread,
    }
}

row! {
    /// A row of `consensus-support.csv`.
    SupportRow {
        /// A node of the consensus.
        node_id: NodeId,
        /// The share of the vote behind it.
        support: f64,
        /// The chance that it lies on this neuron and is joined rightly.
        confidence: f64,
        /// Whether an answer confirms it.
        confirmed: bool,
    }
}

row! {
    /// A row of `questions.csv`: how far does the neuron run along this path?
    QuestionRow {
        /// From 1, the most valuable first.
        rank: usize,
        /// What is doubted most.
        kind: Topic,
        /// The doubtful place.
        position: Point,
        /// The length that the answer decides.
        cable_at_stake: f64,
        /// The length that it is expected to put right.
        expected_gain: f64,
        /// The share of the vote for the path.
        support: f64,
        /// Whether the consensus follows it.
        in_consensus: bool,
        /// For the proofreader to fill in.
        answer: Option<String>,
        /// The path's length, in its own coordinates.
        length: f64,
        /// How far along it the doubtful place lies.
        doubt_at: f64,
        /// Who traced what.
        note: String,
        /// From cable that is believed into the doubtful part.
        path: Vec<Point>,
        /// The way that others take.
        rival: Vec<Point>,
    }
}

row! {
    /// A row of `nodes.csv`: one node of one member.
    NodeRow<'a> {
        /// The member's path or name.
        file: &'a Path,
        /// The node's id in that file.
        node_id: NodeId,
        /// Where it lies.
        position: Point,
        /// The chance that it lies on this neuron and is joined rightly.
        confidence: f64,
        /// With the 1-center, along the edge toward the soma.
        consistency: f64,
    }
}

row! {
    /// A row of `suggestions.csv`: a swap of two labels in one member.
    SuggestionRow<'a> {
        /// From 1, the best first.
        rank: usize,
        /// The member's path or name.
        file: &'a Path,
        /// One label.
        label: &'a str,
        /// The other.
        other_label: &'a str,
        /// Where the one lies.
        node_id: NodeId,
        /// Where the other lies.
        other_node_id: NodeId,
        /// The share of the variation that the swap removes.
        gain: f64,
    }
}
