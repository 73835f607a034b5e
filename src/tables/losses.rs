//! Where each member loses, and its errors against a gold standard.

use std::path::Path;

use arborage_swc::NodeId;

use super::cells::{Cell, Field, Kind, Row, row};
use crate::analysis::{Analysis, Member};
use crate::base::numbers::rounded_to;
use crate::geometry::Point;
use crate::score::hotspots::ErrorKind;
use crate::score::losses::Losses;
use crate::score::regions::{Division, RegionalLoss};

row! {
    /// A row of `losses.csv`: one member in one region of the gold standard, or else of the consensus.
    LossRow<'a> {
        /// The member's path or name.
        file: &'a Path,
        /// How the neuron was divided.
        by: Division,
        /// Which part of it.
        region: &'a str,
        /// The share of the neuron's cable that lies there.
        share_of_cable: f64,
        /// The share of that which the member has.
        recall: Option<f64>,
        /// What it loses there.
        losses: Losses,
    }
}

row! {
    /// A row of `gold-errors.csv`.
    GoldErrorRow<'a> {
        /// From 1, the largest first.
        rank: usize,
        /// The member's path or name.
        file: &'a Path,
        /// What is wrong.
        kind: ErrorKind,
        /// Where the missing or extra cable starts, or the false or lost junction.
        position: Point,
        /// The member's node there, or its last before the missing cable.
        node_id: NodeId,
        /// The length that is missing, extra, misplaced or cut off.
        cable_affected: f64,
    }
}

fn loss_rows(member: &Member) -> impl Iterator<Item = LossRow<'_>> {
    let regions = member.diagnosis.iter().flat_map(|diagnosis| &diagnosis.regions);
    regions.map(|&RegionalLoss { division, region, share_of_cable, recall, losses }| LossRow {
        file: &member.file,
        by: division,
        region,
        share_of_cable,
        recall,
        losses,
    })
}

impl Analysis {
    /// One row for each member and region.
    pub fn loss_rows(&self) -> impl Iterator<Item = LossRow<'_>> {
        self.members.iter().flat_map(loss_rows)
    }

    /// The largest first.
    pub fn gold_error_rows(&self) -> impl Iterator<Item = GoldErrorRow<'_>> {
        self.gold_errors.iter().zip(1..).map(|(error, rank)| GoldErrorRow {
            rank,
            file: &self.member(error.member).file,
            kind: error.kind,
            position: self.options.unscaled(error.position),
            node_id: error.node,
            cable_affected: rounded_to(error.cable, 4),
        })
    }
}
