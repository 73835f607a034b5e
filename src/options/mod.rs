//! Everything a user can choose about an analysis.

pub(crate) mod answer;
mod list;
pub(crate) mod metric;
pub(crate) mod models;
pub(crate) mod tuning;

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::path::{Path, PathBuf};

use arborage_swc::{NodeId, NodeType};
pub(crate) use list::with_options;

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

macro_rules! options {
    ($($(#[doc = $doc:literal])+ $name:ident: $kind:ty = $default:expr; flag $given:ty, $help:literal, [$($argument:tt)*];)+) => {
        /// The choices for one analysis. Start from [`Options::default`]; `None` means "take it from the data".
        ///
        /// Positions are in the files' own frame. Lengths are in their units, times `scale`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub struct Options {
            $($(#[doc = $doc])+ pub $name: $kind,)+
            /// The further metrics to measure against the gold standard.
            pub metrics: Vec<Metric>,
            /// The parameters of [`Metric::Diadem`].
            pub diadem: Diadem,
            /// Labels to move after matching.
            pub corrections: Vec<Correction>,
            /// For those of `corrections` that were saved earlier. The others are taken by their names.
            pub label_sources: HashMap<Correction, LabelSource>,
            /// What a proofreader said of some paths. It binds the consensus.
            pub answers: Vec<Answer>,
            /// The paths whose answers a sheet has taken back.
            pub(crate) withdrawn: Vec<Vec<Point>>,
            /// What was noticed as the answers were read. An analysis has it among its warnings.
            pub(crate) answer_warnings: Vec<Problem>,
            /// Whether a study or a stored report has settled which files are members, whatever their names.
            pub(crate) takes_members_as_listed: bool,
            /// Whether an SWC file's footer and further columns are read too.
            pub(crate) keeps_remarks: bool,
            /// Which merge tree of a scalar field is built.
            pub sweep: Sweep,
            /// The robust method's own numbers.
            pub tuning: Tuning,
        }

        impl Default for Options {
            fn default() -> Self {
                Self {
                    $($name: $default,)+
                    metrics: Vec::new(),
                    diadem: Diadem::default(),
                    corrections: Vec::new(),
                    label_sources: HashMap::new(),
                    answers: Vec::new(),
                    withdrawn: Vec::new(),
                    answer_warnings: Vec::new(),
                    takes_members_as_listed: false,
                    keeps_remarks: false,
                    sweep: Sweep::default(),
                    tuning: Tuning::default(),
                }
            }
        }

        /// The fields whose flag has the same name, with hyphens.
        pub(crate) const FLAGGED: &[&str] = &[$(stringify!($name)),+];
    };
}
with_options!(options);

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
            (Setting::Delta, self.delta.is_none_or(is_positive), POSITIVE),
            (Setting::Soma, self.soma.is_none_or(is_point), "three finite numbers"),
            (Setting::Tolerance, self.tolerance.is_none_or(is_positive), POSITIVE),
            (Setting::GoldTolerance, self.gold_tolerance.is_none_or(is_positive), POSITIVE),
            (Setting::JoinGap, self.join_gap.is_none_or(is_length), LENGTH),
            (Setting::ShollStep, self.sholl_step.is_none_or(is_positive), POSITIVE),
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

    /// Adds `answers`. One about a path that already has an answer takes its place, but edits add up.
    pub fn add_answers(&mut self, answers: Vec<Answer>) {
        self.answers.retain(|known| !answers.iter().any(|new| new.supersedes(known)));
        self.answers.extend(answers);
    }

    /// Adds the answers of `sheet`, and removes those that it withdraws. The analysis warns of each that it overrules.
    pub fn add_sheet(&mut self, sheet: AnswerSheet) {
        let AnswerSheet { answers, withdrawn, mut warnings } = sheet;
        for known in &self.answers {
            let later = answers.iter().rfind(|new| new.supersedes(known)).filter(|new| new.reply != known.reply);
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

    /// What turns a radius into a length: radii are left in the files' unit.
    #[doc(hidden)]
    pub fn radius_scale(&self) -> f64 {
        crate::base::statistics::median(self.scale)
    }

    /// A position in a file's frame, as it is measured.
    pub fn scaled(&self, point: Point) -> Point {
        point.coords.component_mul(&nalgebra::Vector3::from(self.scale)).into()
    }

    /// A position from an analysis, in the frame of the files: `scale` undone.
    pub fn unscaled(&self, point: Point) -> Point {
        point.coords.component_div(&nalgebra::Vector3::from(self.scale)).into()
    }
}
