//! Finds where a label lay from a stored report, for corrections that were saved with its name alone.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::geometry::Point;
use crate::label::{FORK_PREFIX, TIP_PREFIX};
use crate::options::Correction;
use crate::source::{discover, table};

pub(super) const SUMMARY: &str = "summary.json";
/// The versions that saved no positions.
const NAMES_ONLY: &str = "0.1.";

#[derive(Deserialize)]
struct Summary {
    version: String,
    inputs: Vec<PathBuf>,
    choices: Choices,
    parameters: Parameters,
    /// For each correction, where its label lay.
    label_positions: Option<Vec<Option<[f64; 3]>>>,
}

#[derive(Deserialize)]
struct Choices {
    pivot: String,
}

#[derive(Deserialize)]
struct Parameters {
    corrections: Vec<(PathBuf, String, u64)>,
}

pub(super) struct StoredReport {
    folder: PathBuf,
    summary: Summary,
    positions: OnceCell<HashMap<String, Point>>,
}

impl StoredReport {
    pub fn open(folder: &Path) -> Option<Self> {
        let summary = serde_json::from_slice(&std::fs::read(folder.join(SUMMARY)).ok()?).ok()?;
        Some(Self { folder: folder.to_owned(), summary, positions: OnceCell::new() })
    }

    /// The reports in the folder of `file`, and in the folders directly within that.
    pub fn beside(file: &Path) -> Vec<Self> {
        let folder = super::file::parent(file);
        let within = discover::entries(folder).unwrap_or_default().into_iter().filter(|path| path.is_dir());
        [folder.to_owned()].into_iter().chain(within).filter_map(|folder| Self::open(&folder)).collect()
    }

    /// Where the label of the report's own correction at `row` lay.
    pub fn position_of_correction(&self, row: usize) -> Option<Point> {
        match &self.summary.label_positions {
            Some(positions) => positions.get(row)?.map(Point::from),
            None => self.position_of_name(&self.summary.parameters.corrections.get(row)?.1),
        }
    }

    fn row_of(&self, wanted: &Correction) -> Option<usize> {
        self.summary.parameters.corrections.iter().position(|(file, label, node)| {
            file.file_name() == wanted.file.file_name() && *label == wanted.label && *node == wanted.node.0
        })
    }

    /// Whether a row for this member in `file` can have been named after this report's labels.
    fn may_have_named(&self, correction: &Correction, file: &Path) -> bool {
        let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
        // A later version's report may have taken the place of the one that the file was made from.
        let was_there =
            self.summary.version.starts_with(NAMES_ONLY) || modified(&self.folder.join(SUMMARY)) <= modified(file);
        was_there && discover::find(self.summary.inputs.iter().map(PathBuf::as_path), &correction.file).is_some()
    }

    fn position_of_name(&self, name: &str) -> Option<Point> {
        let read = || match self.summary.choices.pivot.as_str() {
            "consensus" => self.positions_on_consensus(),
            pivot => self.positions_on_member(pivot),
        };
        self.positions.get_or_init(|| read().unwrap_or_default()).get(name).copied()
    }

    /// Tips and forks are each numbered in the order of `consensus.swc`.
    fn positions_on_consensus(&self) -> Option<HashMap<String, Point>> {
        let nodes = arborage_swc::read(self.folder.join("consensus.swc")).ok()?.morphology.into_nodes();
        let mut children = vec![0; nodes.len()];
        for parent in nodes.iter().filter_map(|node| node.parent) {
            children[parent as usize] += 1;
        }
        let on_soma_tree = || nodes.iter().zip(&children).skip(1).take_while(|(node, _)| node.parent.is_some());
        let mut positions = HashMap::new();
        for (prefix, counts) in [(TIP_PREFIX, 0..=0), (FORK_PREFIX, 2..=usize::MAX)] {
            for ((node, _), number) in on_soma_tree().filter(|(_, children)| counts.contains(children)).zip(1..) {
                positions.insert(format!("{prefix}{number}"), node.position.into());
            }
        }
        Some(positions)
    }

    fn positions_on_member(&self, pivot: &str) -> Option<HashMap<String, Point>> {
        let rows =
            table::read(&self.folder.join("vertices.csv"), ["file", "label", "matched_by", "x", "y", "z"], 2).ok()?;
        let position = |(_, [file, label, matched_by, x, y, z]): table::Row<6>| {
            let point = Point::new(x.parse().ok()?, y.parse().ok()?, z.parse().ok()?);
            (file == pivot && matched_by != "corrected").then_some((label, point))
        };
        Some(rows.into_iter().filter_map(position).collect())
    }
}

/// Where the label of `correction`, a row of `file`, lay. A report that applied the row knows best; else all must agree.
pub(super) fn position(correction: &Correction, file: &Path, reports: &[StoredReport]) -> Option<Point> {
    let applied = reports.iter().filter_map(|report| Some(report.position_of_correction(report.row_of(correction)?)));
    let mut answers: Vec<Option<Point>> = applied.collect();
    if answers.is_empty() {
        let sources = reports.iter().filter(|report| report.may_have_named(correction, file));
        answers = sources.map(|report| report.position_of_name(&correction.label)).collect();
    }
    answers.dedup();
    if let [only] = answers[..] { only } else { None }
}
