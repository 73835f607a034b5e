//! Everything a user can choose about an analysis.

pub(crate) mod answer;
pub(crate) mod metric;
pub(crate) mod models;
pub(crate) mod tuning;

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::path::{Path, PathBuf};

use arborage_swc::{NodeId, NodeType};

use crate::base::error::{Error, Problem, ProblemKind};
use crate::base::limits::MAX_COORDINATE;
use crate::base::setting::{InvalidOption, Setting};
use crate::base::unit::Unit;
use crate::geometry::Point;
use crate::options::answer::{Answer, AnswerSheet};
use crate::options::metric::{Diadem, Metric};
use crate::options::tuning::Tuning;

/// How members get their labels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Against a voted consensus; outliers are left out of the 1-center
    Robust,
    /// As Yan et al. describe it: against the member with the most leaves
    Paper,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Which merge tree of a scalar field is built.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sweep {
    /// Leaves are minima.
    #[default]
    Sublevel,
    /// Leaves are maxima. The tree holds the field's values negated, so that they still rise to the root.
    Superlevel,
}

/// What the tracings within one file or archive are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Parts {
    /// Each is a whole tracing
    Members,
    /// Together they are one
    Pieces,
}

/// A program that questions and hot spots can be written for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Editor {
    /// .ano with .apo, and .marker
    Vaa3d,
    /// Bookmarks
    Snt,
    /// Notes
    Horta,
    /// NML, which KNOSSOS reads too
    #[value(alias = "nml")]
    Webknossos,
    /// Points
    Napari,
}

/// Puts a label on a node of one member, whatever the matching found.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Correction {
    /// The member: its path, or its file name if no other member has it.
    pub file: PathBuf,
    /// The label's name.
    pub label: String,
    /// The node's id in that file.
    pub node: NodeId,
}

/// What is known of a [`Correction`] that was saved earlier. Names such as `t7` shift when the consensus changes.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct LabelSource {
    /// Where the label lay then, in the files' frame. The label that lies there now is the one that is moved.
    ///
    /// Without it, the correction is applied only where its name can plainly be trusted.
    pub position: Option<Point>,
    /// The file and line that it was read from.
    pub row: Option<(PathBuf, u32)>,
}

/// The choices for one analysis. Start from [`Options::default`]; `None` means "take it from the data".
///
/// Positions are in the files' own frame. Lengths are in their units, times `scale`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Robust for neurons unless given. Merge trees and fields always use the paper's.
    pub method: Option<Method>,
    /// The share of tree distance in the matching cost; the rest is Euclidean.
    pub lambda: f64,
    /// How local consistency is, as a share of the 1-center's height.
    pub delta: f64,
    /// Where all members are rooted.
    pub soma: Option<Point>,
    /// Cable this close to other cable is the same cable.
    pub tolerance: Option<f64>,
    /// Fragments this close are joined.
    pub join_gap: Option<f64>,
    /// Branches shorter than this, or of less persistence, are dropped.
    pub prune: f64,
    /// Multiplies x, y and z before anything is measured. Unless it is all 1, it replaces a voxel size that a file states.
    pub scale: [f64; 3],
    /// The unit of lengths. A file that states its own is converted to it, and `scale` then acts only on the others.
    pub unit: Option<Unit>,
    /// The parts of the cell to keep; all if empty.
    pub types: Vec<NodeType>,
    /// A reference tracing to measure against. It takes no part in the vote.
    pub gold: Option<PathBuf>,
    /// The tolerance for measuring against `gold`. If not given, it is `tolerance`, or else comes from that file alone.
    pub gold_tolerance: Option<f64>,
    /// The further metrics to measure against the gold standard.
    pub metrics: Vec<Metric>,
    /// The parameters of [`Metric::Diadem`].
    pub diadem: Diadem,
    /// What the tracings within one file are. A gold standard's are always taken together.
    pub parts: Option<Parts>,
    /// The member to label against, in place of the consensus or the one with the most leaves.
    pub pivot: Option<PathBuf>,
    /// Moves a file that lies in another frame, by a shift, scales, flips and swapped axes.
    pub align: bool,
    /// Keeps outliers in the 1-center.
    pub keep_outliers: bool,
    /// Has the report include `nodes.csv`, with a confidence for each node of each member.
    pub per_node: bool,
    /// Discards the labels that merge trees come with.
    pub ignore_labels: bool,
    /// Goes on without the files that cannot be read.
    pub skip_bad: bool,
    /// Refuses a file that needs a repair.
    pub strict: bool,
    /// Labels to move after matching.
    pub corrections: Vec<Correction>,
    /// For those of `corrections` that were saved earlier. The others are taken by their names.
    pub label_sources: HashMap<Correction, LabelSource>,
    /// What a proofreader said of some paths. It binds the consensus.
    pub answers: Vec<Answer>,
    /// Has [`gather_answers`](crate::report::gather_answers) leave out the answers that were not named.
    pub ignore_answers: bool,
    /// The paths whose answers a sheet has taken back.
    pub(crate) withdrawn: Vec<Vec<Point>>,
    /// What was noticed as the answers were read. An analysis has it among its warnings.
    pub(crate) answer_warnings: Vec<Problem>,
    /// The microscope's picture, for the report and the viewer: a TIFF stack, a folder of slices, or one projection.
    pub image: Option<PathBuf>,
    /// The image's channel, from 1. With none, the brightest at each place is shown.
    pub channel: Option<usize>,
    /// The size of the image's voxels, in the coordinates of the tracings' files.
    pub voxel_size: Option<[f64; 3]>,
    /// The tracings count the image's rows from the bottom, as Vaa3D does.
    pub flip_image: bool,
    /// The image has dark neurites on a bright ground.
    pub invert_image: bool,
    /// Has the report include the questions and hot spots for these programs.
    pub export: Vec<Editor>,
    /// Has the report include copies of the members, the gold standard and the image.
    pub bundle: bool,
    /// The array to take from a `.vti` file.
    pub field: Option<String>,
    /// Which merge tree of a scalar field is built.
    pub sweep: Sweep,
    /// The robust method's own numbers.
    pub tuning: Tuning,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: None,
            lambda: 0.5,
            delta: 0.05,
            soma: None,
            tolerance: None,
            join_gap: None,
            prune: 0.0,
            scale: [1.0; 3],
            unit: None,
            types: Vec::new(),
            gold: None,
            gold_tolerance: None,
            metrics: Vec::new(),
            diadem: Diadem::default(),
            parts: None,
            pivot: None,
            align: false,
            keep_outliers: false,
            per_node: false,
            ignore_labels: false,
            skip_bad: false,
            strict: false,
            corrections: Vec::new(),
            label_sources: HashMap::new(),
            answers: Vec::new(),
            ignore_answers: false,
            withdrawn: Vec::new(),
            answer_warnings: Vec::new(),
            image: None,
            channel: None,
            voxel_size: None,
            flip_image: false,
            invert_image: false,
            export: Vec::new(),
            bundle: false,
            field: None,
            sweep: Sweep::default(),
            tuning: Tuning::default(),
        }
    }
}

impl Options {
    /// [`Self::check`], with its error as [`Error::Usage`], and a check of the answers. Reading and analysing both do this first.
    pub fn validate(&self) -> Result<(), Error> {
        self.check().map_err(|invalid| Error::Usage(invalid.to_string()))?;
        Ok(self.answers.iter().try_for_each(Answer::check)?)
    }

    /// Checks that every number is in its range.
    pub fn check(&self) -> Result<(), InvalidOption> {
        const POSITIVE: &str = "finite and above 0";
        const LENGTH: &str = "finite and 0 or more";
        let is_length = |value: f64| (0.0..=MAX_COORDINATE).contains(&value);
        let is_positive = |value: f64| (1.0 / MAX_COORDINATE..=MAX_COORDINATE).contains(&value);
        let is_point = |point: Point| point.iter().all(|coordinate| is_length(coordinate.abs()));
        for (setting, holds, range) in [
            (Setting::Lambda, (0.0..=1.0).contains(&self.lambda), "from 0 to 1"),
            (Setting::Delta, is_positive(self.delta), POSITIVE),
            (Setting::Soma, self.soma.is_none_or(is_point), "three finite numbers"),
            (Setting::Tolerance, self.tolerance.is_none_or(is_positive), POSITIVE),
            (Setting::GoldTolerance, self.gold_tolerance.is_none_or(is_positive), POSITIVE),
            (Setting::JoinGap, self.join_gap.is_none_or(is_length), LENGTH),
            (Setting::Prune, is_length(self.prune), LENGTH),
            (Setting::VoxelSize, self.voxel_size.into_iter().flatten().all(is_positive), POSITIVE),
            (
                Setting::Diadem,
                self.diadem.numbers().into_iter().all(is_length),
                "given numbers that are finite and 0 or more",
            ),
            (Setting::Scale, self.scale.into_iter().all(is_positive), POSITIVE),
        ] {
            if !holds {
                return Err(InvalidOption { setting, range });
            }
        }
        Ok(())
    }

    /// Adds `answers`. One about a path that already has an answer takes its place.
    pub fn add_answers(&mut self, answers: Vec<Answer>) {
        self.answers.retain(|known| answers.iter().all(|new| new.path != known.path));
        self.answers.extend(answers);
    }

    /// Adds the answers of `sheet`, and removes those that it withdraws. The analysis warns of each that it overrules.
    pub fn add_sheet(&mut self, sheet: AnswerSheet) {
        let AnswerSheet { answers, withdrawn, mut warnings } = sheet;
        for known in &self.answers {
            let later = answers.iter().rfind(|new| new.path == known.path).filter(|new| new.reply != known.reply);
            if let (Some((own, _)), Some((file, line))) = (&known.row, later.and_then(|new| new.row.as_ref()))
                && own != file
            {
                let cause = format!("not applied: {}:{line} answers otherwise", file.display());
                warnings.push(known.locate(Problem::general(cause).of_kind(ProblemKind::Answer)));
            }
        }
        warnings.retain(|warning| !self.answer_warnings.contains(warning));
        self.answer_warnings.extend(warnings);
        self.answers.retain(|known| !withdrawn.contains(&known.path));
        self.withdrawn.retain(|path| !withdrawn.contains(path) && answers.iter().all(|new| new.path != *path));
        self.withdrawn.extend(withdrawn);
        self.add_answers(answers);
    }

    /// All its answers, and all that sheets have withdrawn.
    pub fn sheet(&self) -> AnswerSheet {
        AnswerSheet { answers: self.answers.clone(), withdrawn: self.withdrawn.clone(), warnings: Vec::new() }
    }

    /// The files that the answers were read from, each once. `None` stands for those that came from no file.
    pub(crate) fn answer_files(&self) -> Vec<Option<&Path>> {
        let files = self.answers.iter().map(|answer| answer.row.as_ref().map(|(file, _)| file.as_path()));
        BTreeSet::from_iter(files.map(|file| file.filter(|file| file.is_file()))).into_iter().collect()
    }

    /// A position in a file's frame, as it is measured.
    pub(crate) fn scaled(&self, point: Point) -> Point {
        point.coords.component_mul(&nalgebra::Vector3::from(self.scale)).into()
    }

    /// A position from an analysis, in the frame of the files: `scale` undone.
    pub fn unscaled(&self, point: Point) -> Point {
        point.coords.component_div(&nalgebra::Vector3::from(self.scale)).into()
    }
}
