//! The results as typed tables. The CSV files of a report are these rows, written out.
//!
//! Each table is a method of [`Analysis`], such as [`Analysis::member_rows`]. [`Row`] gives any of them as named cells.

mod cells;
mod losses;
mod measured;
mod members;
mod morphometrics;
mod rows;
mod study;
mod table;

use std::path::Path;

use arborage_swc::NodeId;
pub use cells::{Cell, Kind, Row};
pub use losses::{GoldErrorRow, LossRow};
pub use measured::{BarRow, BarcodeDistanceRow, BranchRow, MeasureTable, ShollRow, SummaryRow};
pub use members::MemberRow;
pub use morphometrics::{MorphometricRow, Role};
pub use rows::{
    CenterRow, ConsistencyRow, DiademRow, EdgeRow, GoldRow, HotspotRow, NodeRow, QuestionRow, ScoreRow, SuggestionRow,
    SupportRow, VertexRow,
};
pub use study::{
    BiasRow, ChangeRow, ConsensusMorphometricRow, ContrastRow, MeanLossRow, MeanShollRow, RankShareRow, RankingRow,
};
pub(crate) use table::Record;
pub use table::{Column, Table, Values};

use crate::analysis::{Analysis, Member, Scores};
use crate::base::MemberId;
use crate::base::numbers::rounded_to;
use crate::geometry::{self, Point};
use crate::label::MatchedBy;
use crate::metrics::Metrics;
use crate::options::metric::Metric;
use crate::tree::Label;

/// Whether a file has `column`, which it does unless that is of a metric other than `metrics`.
pub(crate) fn is_asked_for(column: &str, metrics: &[Metric]) -> bool {
    Metric::of_column(column).is_none_or(|metric| metrics.contains(&metric))
}

/// Whether `score` or a `gold_` column runs from 0 to 1.
pub(crate) fn is_share(column: &str) -> bool {
    !["gold_esa", "gold_dsa", "gold_erl", "gold_splits", "gold_merges", "gold_ssd"].contains(&column)
}

fn unmatched<'a>(file: &'a Path, metrics: &'a Metrics) -> impl Iterator<Item = DiademRow<'a>> {
    let nodes = metrics.unmatched.iter();
    nodes.map(move |node| DiademRow {
        file,
        kind: node.kind,
        node_id: node.id,
        position: node.position,
        weight: node.weight,
    })
}

impl Scores {
    /// One row for each tracing.
    pub fn rows(&self) -> impl Iterator<Item = ScoreRow<'_>> {
        self.tracings.iter().map(|own| ScoreRow {
            file: &own.file,
            gold: own.gold,
            metrics: &own.metrics,
            reference: &own.reference,
            tolerance: own.tolerance,
        })
    }

    /// What lowers each tracing's DIADEM score.
    pub fn diadem_rows(&self) -> impl Iterator<Item = DiademRow<'_>> {
        self.tracings.iter().flat_map(|own| unmatched(&own.file, &own.metrics))
    }
}

impl Analysis {
    /// The consensus and then each member against the gold standard; none if there is no such.
    pub fn gold_rows(&self) -> impl Iterator<Item = GoldRow<'_>> {
        let members = self.members.iter().map(|member| (member.file.as_path(), member.gold, &member.metrics));
        let all =
            [(Path::new("consensus.swc"), self.consensus_gold, &self.consensus_metrics)].into_iter().chain(members);
        all.filter_map(|(file, gold, metrics)| Some(GoldRow { file, gold: gold?, metrics: metrics.as_ref() }))
    }

    /// What lowers each of their DIADEM scores.
    pub fn diadem_rows(&self) -> impl Iterator<Item = DiademRow<'_>> {
        self.gold_rows().filter_map(|row| Some(unmatched(row.file, row.metrics?))).flatten()
    }

    /// The worst first.
    pub fn hotspot_rows(&self) -> impl Iterator<Item = HotspotRow<'_>> {
        self.hotspots.iter().zip(1..).map(|(spot, rank)| HotspotRow {
            rank,
            file: &self.member(spot.member).file,
            kind: spot.kind,
            position: self.options.unscaled(spot.position),
            node_id: spot.node,
            cable_affected: rounded_to(spot.cable, 4),
            support: rounded_to(spot.support, 4),
            dark: self.is_image_counted().then_some(spot.is_dark),
        })
    }

    /// One row for each label of `member`.
    pub fn vertex_rows(&self, member: MemberId) -> impl Iterator<Item = VertexRow<'_>> {
        let member = self.member(member);
        let (labelled, tree) = (member.shape.labelled(), member.shape.tree());
        labelled.labels().map(move |label| {
            let vertex = labelled.vertex(label);
            VertexRow {
                file: &member.file,
                label: self.label_name(label),
                node_id: member.shape.node_id(vertex),
                position: tree.position(vertex).map(|point| self.options.unscaled(point)),
                depth: tree.depth(vertex),
                value: tree.value(vertex),
                matched_by: member.matched_by[label.index()],
                consistency: member.consistency[label.index()],
            }
        })
    }

    /// One row for each edge between labelled vertices of `member`.
    pub fn edge_rows(&self, member: MemberId) -> impl Iterator<Item = EdgeRow<'_>> {
        let member = self.member(member);
        let (labelled, tree) = (member.shape.labelled(), member.shape.tree());
        labelled_edges(member).into_iter().map(move |[from, to]| {
            let [low, high] = [from, to].map(|label| labelled.vertex(label));
            let [consistency_from, consistency_to] = [from, to].map(|label| member.consistency[label.index()]);
            EdgeRow {
                file: &member.file,
                from: self.label_name(from),
                to: self.label_name(to),
                from_node_id: member.shape.node_id(low),
                to_node_id: member.shape.node_id(high),
                length: tree.value(high) - tree.value(low),
                consistency_from,
                consistency_to,
                consistency_min: consistency_from.min(consistency_to),
            }
        })
    }

    /// The least consistent branches of `member`, the worst first.
    pub fn consistency_rows(&self, member: MemberId) -> impl Iterator<Item = ConsistencyRow<'_>> {
        let member = self.member(member);
        member.cable_consistency.branches.iter().zip(1..).map(|(branch, rank)| ConsistencyRow {
            file: &member.file,
            rank,
            kind: branch.kind,
            position: self.options.unscaled(branch.position),
            node_id: branch.node,
            length: rounded_to(branch.length, 4),
            consistency: rounded_to(branch.consistency, 3),
        })
    }

    /// One row for each vertex of the 1-center, parents first.
    pub fn center_rows(&self) -> impl Iterator<Item = CenterRow<'_>> {
        let (labelled, tree) = (self.center.shape.labelled(), self.center.shape.tree());
        tree.vertices().zip(labelled.labels_by_vertex()).map(|(vertex, labels)| CenterRow {
            vertex: vertex.index(),
            parent: tree.parent(vertex).map(|up| up.index()),
            labels: labels.into_iter().map(|label| self.label_name(label)).collect(),
            position: tree.position(vertex).map(|point| self.options.unscaled(point)),
            depth: tree.depth(vertex),
            value: tree.value(vertex),
            spread: self.center.spreads[vertex.index()],
        })
    }

    /// One row for each node of the consensus.
    pub fn support_rows(&self) -> impl Iterator<Item = SupportRow> {
        let nodes =
            self.consensus.iter().flat_map(|own| own.support.iter().zip(&own.node_confidence).zip(&own.is_confirmed));
        nodes.zip(1..).map(|(((&support, &confidence), &confirmed), id)| SupportRow {
            node_id: NodeId(id),
            support: rounded_to(support.into(), 3),
            confidence: rounded_to(confidence.into(), 3),
            confirmed,
        })
    }

    /// The open questions, the most valuable first.
    pub fn question_rows(&self) -> impl Iterator<Item = QuestionRow> {
        self.questions.iter().zip(1..).map(|(question, rank)| {
            let path = self.written(&question.path);
            let length = |path: &[Point]| rounded_to(geometry::length(path), 4);
            QuestionRow {
                rank,
                kind: question.topic,
                position: path[question.doubt],
                cable_at_stake: rounded_to(question.cable_at_stake, 4),
                expected_gain: rounded_to(question.expected_gain, 4),
                support: rounded_to(question.support, 3),
                in_consensus: question.in_consensus,
                answer: None,
                length: length(&path),
                doubt_at: length(&path[..=question.doubt]),
                note: self.describe_with(question, &self.written_length(question.cable_at_stake)),
                rival: self.written(&question.rival),
                path,
            }
        })
    }

    /// One row for each node of `member`, parents first; none under the paper's method.
    pub fn node_rows(&self, member: MemberId) -> impl Iterator<Item = NodeRow<'_>> {
        let member = self.member(member);
        let nodes = member.shape.neuron().map_or(&[][..], |neuron| neuron.nodes());
        // A soma that was put in the middle of an edge has the id of one of its ends, and is no node of the file.
        let is_added = nodes.iter().skip(1).any(|node| node.id == nodes[0].id);
        let figures = member.node_confidence.iter().flatten().zip(&member.cable_consistency.of_nodes);
        nodes.iter().zip(figures).skip(is_added.into()).map(|(node, (&confidence, &consistency))| NodeRow {
            file: &member.file,
            node_id: node.id,
            position: self.options.unscaled(node.position),
            confidence: rounded_to(confidence.into(), 4),
            consistency: rounded_to(consistency.into(), 4),
        })
    }

    /// The best first.
    pub fn suggestion_rows(&self) -> impl Iterator<Item = SuggestionRow<'_>> {
        self.suggestions.iter().zip(1..).map(|(suggestion, rank)| {
            let (member, [label, other]) = (self.member(suggestion.member), suggestion.labels);
            let node = |label| member.shape.node_id(member.shape.labelled().vertex(label));
            SuggestionRow {
                rank,
                file: &member.file,
                label: self.label_name(label),
                other_label: self.label_name(other),
                node_id: node(label),
                other_node_id: node(other),
                gain: suggestion.gain,
            }
        })
    }
}

/// From each labelled vertex to the nearest labelled one above it, each by its least consistent label. Missing
/// labels only stand in, and do not count.
fn labelled_edges(member: &Member) -> Vec<[Label; 2]> {
    let labelled = member.shape.labelled();
    // For each vertex its worst label; for one with none, once passed, that of the nearest above.
    let mut worst: Vec<Option<Label>> = vec![None; labelled.tree().vertex_count()];
    for label in labelled.labels().filter(|label| member.matched_by[label.index()] != MatchedBy::Missing) {
        let known = &mut worst[labelled.vertex(label).index()];
        if known.is_none_or(|known| member.consistency[label.index()] < member.consistency[known.index()]) {
            *known = Some(label);
        }
    }
    let mut edges = Vec::new();
    for (vertex, up) in labelled.tree().forest.edges() {
        match (worst[vertex], worst[up]) {
            (Some(from), Some(to)) => edges.push([from, to]),
            (own, above) => worst[vertex] = own.or(above),
        }
    }
    edges
}
