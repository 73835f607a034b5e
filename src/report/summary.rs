//! `summary.json`: what went into a report and what was chosen, which is enough to run it again.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::bundle;
use super::file::Out;
use super::flags::WithFlags;
use super::migration::{SUMMARY, StoredReport};
use super::parameters::{Parameters, text};
use crate::analysis::{Analysis, Kinship, Member};
use crate::base::error::{Doubt, Problem, ProblemKind};
use crate::base::numbers::{rounded, rounded_to};
use crate::options::answer::Answer;
use crate::options::{LabelSource, Options};
use crate::source::discover::source_file;
use crate::tables::{Cell, GoldRow, Row};

/// Raised only when an older reader would misread a report. Fields may be added without it.
const FORMAT: u32 = 1;

pub(super) fn write(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let choices = &analysis.choices;
    let outliers = analysis.members.iter().filter_map(|member| {
        Some(
            json!({ "file": text(&member.file), "reason": member.outlier?.to_string(), "in_center": member.in_center }),
        )
    });
    let relatives = analysis.members.iter().filter_map(|member| {
        let Kinship { with, shared, is_copy } = member.kinship?;
        Some(json!({ "file": text(&member.file), "of": text(&analysis.member(with).file), "shared": shared, "copy": is_copy }))
    });
    let files = |members: Vec<&Member>| members.iter().map(|member| text(&member.file)).collect::<Vec<_>>();
    let camps = analysis.camps().into_iter().map(files);
    let frames = analysis.frames.iter().map(|fit| {
        json!({
            "file": text(&fit.file),
            "onto": text(&fit.onto),
            "axes": fit.transform.axes.map(|axis| ["x", "y", "z"][axis]),
            "scale": fit.transform.scale.map(rounded),
            "shift": fit.transform.shift.map(rounded),
            "applied": fit.is_applied,
        })
    });
    let gold = analysis.consensus_gold.map(|gold| {
        let (mut columns, mut figures) = (GoldRow::columns().into_iter(), serde_json::Map::new());
        GoldRow { file: Path::new(""), gold, metrics: analysis.consensus_metrics.as_ref() }.cells(&mut |cell| {
            match (columns.next(), cell) {
                (Some(column), Cell::Number(figure)) => figures.insert(column, json!(rounded(figure))),
                (Some(column), Cell::Count(count)) => figures.insert(column, json!(count)),
                _ => None,
            };
        });
        figures
    });
    let consensus = analysis.consensus.as_ref().map(|consensus| {
        json!({
            "confidence": rounded_to(consensus.confidence, 4),
            "confidence_low": rounded_to(consensus.confidence_low, 4),
            "confidence_high": rounded_to(consensus.confidence_high, 4),
            "untraced_signal": consensus.untraced_signal.map(|share| rounded_to(share, 4)),
            "independent_voters": analysis.families,
            "tips": consensus.neuron.tips(),
            "cable_length": rounded(consensus.neuron.cable_length()),
            "gold": gold,
        })
    });
    let options = &analysis.options;
    let answer_files = options.answer_files().into_iter();
    let answer_files = answer_files.map(|file| file.filter(|file| !bundle::is_bundled_answers(file)).map(text));
    let mut summary = json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "working_directory": std::env::current_dir().ok().filter(|_| !options.bundle).as_deref().map(text),
        "inputs": analysis.members.iter().map(|member| text(&member.file)).collect::<Vec<_>>(),
        "skipped": analysis.skipped.iter().map(Problem::with_flags).collect::<Vec<_>>(),
        "parameters": Parameters::of(options, analysis.given_scale),
        "choices": {
            "method": choices.method,
            "pivot": choices.pivot.map_or("consensus".to_owned(), |pivot| text(&analysis.member(pivot).file)),
            "soma": choices.soma.map(|soma| <[f64; 3]>::from(analysis.options.unscaled(soma))),
            "tolerance": choices.tolerance,
            "gold_tolerance": choices.gold_tolerance,
            "join_gap": choices.join_gap,
            "unit": choices.unit,
            "voxel_size": analysis.image.as_ref().map(|image| image.voxel_size().map(rounded)),
            "channel": analysis.image.as_ref().and_then(|image| image.channel()),
            "image_vote": analysis.image_vote.map(|vote| vote.to_string()),
            "outliers": outliers.collect::<Vec<_>>(),
            "relatives": relatives.collect::<Vec<_>>(),
            "saved_results": files(analysis.members.iter().filter(|member| member.is_saved_result).collect()),
            "camps": camps.collect::<Vec<_>>(),
            "frames": frames.collect::<Vec<_>>(),
        },
        "center": {
            "labels": analysis.center.shape.labelled().labels().len(),
            "delta": analysis.center.delta,
            "radius": analysis.center.radius,
            "height": analysis.center.shape.tree().height(),
        },
        "consensus": consensus,
        "review": analysis.consensus.as_ref().map(|_| json!({
            "answers": analysis.options.answers.len(),
            "answer_files": answer_files.collect::<Vec<_>>(),
            "questions": analysis.questions.len(),
            "cable_in_doubt": rounded_to(analysis.cable_in_doubt, 4),
        })),
        "chance_of_order": analysis.chance_of_order.map(|chance| rounded_to(chance, 4)),
        "warnings": analysis.warnings.iter().map(Problem::with_flags).collect::<Vec<_>>(),
        "problems": StoredProblem::of(analysis),
    });
    if !options.corrections.is_empty() {
        let position = |correction| options.label_sources.get(correction)?.position.map(<[f64; 3]>::from);
        summary["label_positions"] = json!(options.corrections.iter().map(position).collect::<Vec<_>>());
    }
    let places: BTreeMap<_, _> =
        bundle::places(analysis).into_iter().map(|(source, place)| (text(&source), place)).collect();
    if !places.is_empty() {
        summary["bundled"] = json!(places);
    }
    serde_json::to_writer_pretty(&mut *out, &summary)?;
    writeln!(out)
}

/// What a [`StoredProblem`] is about. It is written as one word, such as `other_frame`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum StoredKind {
    /// A neuron of a study has no result.
    Failed,
    /// A file was passed over.
    Skipped,
    #[serde(untagged)]
    Doubt(Doubt),
    #[serde(untagged)]
    Problem(ProblemKind),
    /// One that this release does not know.
    #[serde(untagged)]
    Other(String),
}

impl StoredKind {
    pub fn word(&self) -> String {
        json!(self).as_str().unwrap_or_default().to_owned()
    }
}

/// A warning or a skipped file, for a program to read.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct StoredProblem {
    pub kind: StoredKind,
    pub file: Option<String>,
    pub message: String,
}

impl StoredProblem {
    pub fn new(problem: &Problem) -> Self {
        let kind = problem.doubt.map_or(StoredKind::Problem(problem.kind), StoredKind::Doubt);
        Self { kind, file: problem.file.as_deref().map(text), message: problem.with_flags() }
    }

    /// The skipped files, and then the warnings.
    pub fn of(analysis: &Analysis) -> Vec<Self> {
        let skipped = analysis.skipped.iter().map(|problem| Self { kind: StoredKind::Skipped, ..Self::new(problem) });
        skipped.chain(analysis.warnings.iter().map(Self::new)).collect()
    }
}

/// A report's `summary.json`, from which single values are taken. One that cannot be read has none.
pub(crate) struct StoredSummary(serde_json::Value);

impl StoredSummary {
    pub fn read(folder: &Path) -> Self {
        Self::parse(&std::fs::read(folder.join(SUMMARY)).unwrap_or_default())
    }

    pub fn parse(bytes: &[u8]) -> Self {
        Self(serde_json::from_slice(bytes).unwrap_or_default())
    }

    /// The value at a JSON pointer.
    pub fn get<T: serde::de::DeserializeOwned>(&self, pointer: &str) -> Option<T> {
        T::deserialize(self.0.pointer(pointer)?).ok()
    }

    /// Where a file that it names lay when it was written.
    pub fn locate(&self, file: impl AsRef<Path>) -> PathBuf {
        self.get::<PathBuf>("/working_directory").unwrap_or_default().join(file)
    }

    /// The members, the gold standard and the image.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let others = ["/parameters/gold", "/parameters/image"].into_iter().filter_map(|pointer| self.get(pointer));
        let members: Vec<PathBuf> = self.get("/inputs").unwrap_or_default();
        members.into_iter().chain(others).map(|file| self.locate(file)).collect()
    }

    pub fn answers(&self) -> Vec<Answer> {
        let rows: Vec<(String, String)> = self.get("/parameters/answers").unwrap_or_default();
        rows.iter().filter_map(|(path, reply)| Answer::parse(path, reply).ok()).collect()
    }

    /// Whether all its answers came from the user's files, and those are still there.
    pub fn has_its_answer_files(&self) -> bool {
        let files = self.get::<Vec<PathBuf>>("/review/answer_files");
        files.is_some_and(|files| files.iter().all(|file| self.locate(file).is_file()))
    }
}

/// What a stored report was made from.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// The members.
    pub inputs: Vec<PathBuf>,
    /// The options.
    pub options: Options,
}

/// What the report in `folder` was made from; `None` if it holds no report.
///
/// Files are sought in the report if they were bundled, then where they were, and then from each folder above the report, in case both were moved together.
pub fn reopen(folder: &Path) -> Result<Option<Request>, Problem> {
    #[derive(Deserialize)]
    struct Stored {
        working_directory: Option<PathBuf>,
        inputs: Vec<String>,
        parameters: Parameters,
        #[serde(default)]
        bundled: BTreeMap<String, PathBuf>,
    }
    let path = folder.join(SUMMARY);
    let summary = std::fs::read(&path).ok().and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
    let Some(summary) =
        summary.filter(|summary| summary.get("format").is_some() && summary.get("parameters").is_some())
    else {
        return Ok(None);
    };
    if summary["format"] != FORMAT {
        return Err(Problem::of(&path, format!("has format {}; this release reads {FORMAT}", summary["format"])));
    }
    // An image had no vote before there was a flag for that, and the report must open with the consensus that it has.
    let was_only_shown =
        summary["parameters"]["image"].is_string() && summary["parameters"].get("no_image_vote").is_none();
    // Likewise no file was moved unasked.
    let was_left_in_place = summary["parameters"]["align"] != true && summary["parameters"].get("no_align").is_none();
    let stored: Stored = serde_json::from_value(summary).map_err(|error| Problem::of(&path, error))?;
    let folder = crate::source::discover::identity(folder);
    let locate = |file: String| {
        let copy = |source: &Path| {
            let place = folder.join(stored.bundled.get(source.to_str()?)?);
            place.exists().then(|| {
                Path::new(&file)
                    .components()
                    .skip(source.components().count())
                    .fold(place, |path, part| path.join(part))
            })
        };
        let first = stored.working_directory.as_deref().unwrap_or(&folder).join(&file);
        let moved = || if source_file(&first).exists() { None } else { bundle::moved(&first, &folder) };
        Path::new(&file).ancestors().find_map(copy).or_else(moved).unwrap_or(first)
    };
    let mut options = stored.parameters.into_options(&locate).map_err(|problem| problem.in_file(&path))?;
    options.no_image_vote |= was_only_shown;
    options.no_align |= was_left_in_place;
    options.takes_members_as_listed = true;
    if let Some(report) = StoredReport::open(&folder).filter(|_| !options.corrections.is_empty()) {
        for (row, correction) in options.corrections.iter().enumerate() {
            let source = LabelSource { position: report.position_of_correction(row), row: None };
            options.label_sources.insert(correction.clone(), source);
        }
    }
    Ok(Some(Request { inputs: stored.inputs.into_iter().map(locate).collect(), options }))
}
