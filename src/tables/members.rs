//! The measures of a member, each declared once. From here they reach `members.csv`, Python and, if they are among
//! [`SHOWN`], the terminal, the report's page and the viewer.

use std::path::Path;

use super::Role;
use super::cells::{Cell, Field, Kind, Row, row};
use crate::analysis::{Analysis, Member};
use crate::base::error::Problem;
use crate::base::numbers::brief;
use crate::metrics::Metrics;
use crate::score::camps::Camp;
use crate::score::gold::GoldScores;
use crate::score::losses::Losses;
use crate::score::outliers::Outlier;
use crate::source::endings::split_name;
use crate::source::neuron::Neuron;

/// An entry is a column's name, its type, and how to get it from `analysis` and `member`; `None` where it does not apply.
macro_rules! measures {
    (|$analysis:ident, $member:ident| $($(#[$doc:meta])* $name:ident: $kind:ty = $value:expr;)+) => {
        row! {
            /// A row of `members.csv`. A file that was skipped has only its names and `error`.
            MemberRow<'a> {
                /// The member's path or name.
                file: &'a Path,
                /// Without its ending.
                name: String,
                $($(#[$doc])* $name: Option<$kind>,)+
            }
        }

        impl<'a> MemberRow<'a> {
            fn of($analysis: &'a Analysis, $member: &'a Member) -> Self {
                Self { file: &$member.file, name: $member.name.clone(), $($name: $value,)+ }
            }

            fn blank(file: &'a Path) -> Self {
                Self { file, name: split_name(file).0, $($name: None,)+ }
            }
        }
    };
}

measures! { |analysis, member|
    /// From 1.
    rank: usize = Some(member.rank);
    /// From 0 to 1.
    score: f64 = Some(member.score);
    /// Whether it does not belong with the others.
    outlier: bool = Some(member.outlier.is_some());
    /// Why not.
    outlier_reason: Outlier = member.outlier;
    /// Its tree's leaves.
    tips: usize = Some(member.tips());
    /// All its traced cable.
    cable_length: f64 = member.shape.neuron().map(Neuron::cable_length);
    /// The part of that which does not reach the soma.
    cable_left_out: f64 = member.shape.neuron().map(Neuron::cable_left_out);
    /// To the 1-center.
    interleaving_distance: f64 = Some(member.interleaving_distance);
    /// With the 1-center: by length, or under the paper's method over the labels.
    mean_consistency: f64 = Some(member.mean_consistency());
    /// The share of its cable that is on the consensus.
    cable_precision: f64 = member.agreement.map(|agreement| agreement.precision);
    /// The share of the consensus that it has.
    cable_recall: f64 = member.agreement.map(|agreement| agreement.recall);
    /// Their harmonic mean.
    cable_f1: f64 = member.agreement.map(|agreement| agreement.f1());
    /// How well its wiring agrees with the consensus's.
    path_agreement: f64 = member.agreement.map(|agreement| agreement.path);
    /// Its share of the vote.
    vote: f64 = member.vote;
    /// Why it was skipped.
    error: String = None;
    /// Against the gold standard.
    gold: GoldScores = member.gold;
    /// The member of which it is a copy or a version.
    related_to: &'a Path = member.kinship.map(|kinship| analysis.member(kinship.with).file.as_path());
    /// Its mean disagreement with the 1-center about where two labels meet.
    mean_distance: f64 = Some(member.mean_distance);
    /// The length that it draws again along a neurite that it already has.
    cable_drawn_twice: f64 = member.cable_drawn_twice;
    /// From 1, where the members fall into groups that traced different things.
    camp: usize = member.camp.map(Camp::number);
    /// Against the gold standard, in the metrics that were asked for.
    metrics: &'a Metrics = member.metrics.as_ref();
    /// What it loses by each kind of error.
    losses: Losses = member.diagnosis.as_ref().map(|diagnosis| diagnosis.losses);
    /// Whether that is against the gold standard or the consensus.
    losses_against: Role = member.diagnosis.as_ref().and(analysis.reference()).map(|(role, _)| role);
    /// The nodes with several children, but for the soma.
    forks: usize = member.morphometrics.map(|own| own.forks);
    /// The soma's children.
    stems: usize = member.morphometrics.map(|own| own.stems);
    /// The longest way from the soma to a tip.
    max_path_length: f64 = member.morphometrics.map(|own| own.max_path_length);
    /// The most forks on such a way.
    max_order: usize = member.morphometrics.map(|own| own.max_order);
    /// The highest Strahler order among its stems.
    strahler: usize = member.morphometrics.map(|own| own.strahler);
    /// Where an image votes, the share of its cable there that lies on the signal.
    on_signal: f64 = member.on_signal;
}

/// How people are shown a number.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Share,
    Count,
    Length,
}

/// The columns that stand in a ranking for people, with their headings.
const SHOWN: [(&str, &str, Style); 11] = [
    ("score", "score", Style::Share),
    ("mean_consistency", "consistency", Style::Share),
    ("interleaving_distance", "distance", Style::Length),
    ("cable_precision", "precision", Style::Share),
    ("cable_recall", "recall", Style::Share),
    ("path_agreement", "paths", Style::Share),
    ("on_signal", "on signal", Style::Share),
    ("tips", "tips", Style::Count),
    ("cable_length", "cable", Style::Length),
    ("gold_f1", "gold F1", Style::Share),
    ("gold_path_agreement", "gold paths", Style::Share),
];

impl Analysis {
    /// One row for each member in the order given, and then one for each file that was skipped.
    pub fn member_rows(&self) -> impl Iterator<Item = MemberRow<'_>> {
        let skipped = self.skipped.iter().map(|problem| {
            let error = Problem { file: None, ..problem.clone() }.to_string();
            MemberRow { error: Some(error), ..MemberRow::blank(problem.file.as_deref().unwrap_or(Path::new(""))) }
        });
        self.members.iter().map(|member| MemberRow::of(self, member)).chain(skipped)
    }

    /// The headings of [`Self::figures`], with a unit for each length.
    pub fn headings(&self) -> Vec<String> {
        let with_unit = |(heading, _): (&str, String)| {
            let is_length = SHOWN.iter().any(|&(_, own, style)| own == heading && style == Style::Length);
            if is_length { self.yardstick().heading(heading) } else { heading.to_owned() }
        };
        self.figures(&self.members[0]).into_iter().map(with_unit).collect()
    }

    /// The main measures of `member` as people are shown them: each with its heading, and rounded.
    pub fn figures(&self, member: &Member) -> Vec<(&'static str, String)> {
        let (row, columns, mut cells) = (MemberRow::of(self, member), MemberRow::columns(), Vec::new());
        row.cells(&mut |cell| cells.push(cell));
        let figure = |(column, heading, style): (&str, &'static str, Style)| {
            let text = match (&cells[columns.iter().position(|name| name == column)?], style) {
                // Under the paper's method, that is the score.
                _ if column == "mean_consistency" && member.agreement.is_none() => return None,
                // A member that lies outside the image keeps its place in the column.
                (Cell::Empty, _) if column == "on_signal" && self.is_image_counted() => String::new(),
                (Cell::Count(count), _) => count.to_string(),
                (Cell::Number(share), Style::Share) => format!("{share:.3}"),
                (Cell::Number(length), Style::Length) => brief(*length),
                _ => return None,
            };
            Some((heading, text))
        };
        SHOWN.into_iter().filter_map(figure).collect()
    }
}
