//! The flags that `compare`, `batch` and the viewer share, and how they become [`Options`].

use std::num::NonZero;
use std::path::PathBuf;

use arborage_swc::NodeType;

use super::metric_flags::MetricFlags;
use crate::base::error::Error;
use crate::options::{Editor, Method, Options, Parts, Sweep};
use crate::report::load_labels;
use crate::{AnswerSheet, Unit};

/// The flags of an analysis, for any program that wants the same ones.
#[derive(Debug, Clone, clap::Args)]
pub struct Flags {
    /// How members are labelled [default: robust for neurons; trees and fields always use paper]
    #[arg(long, value_enum, help_heading = "Analysis")]
    method: Option<Method>,
    /// Share of tree distance in the matching cost; 0 is Euclidean alone [default: 0.5]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, help_heading = "Analysis")]
    lambda: Option<f64>,
    /// How local consistency is, as a share of the 1-center's height [default: 0.05]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, help_heading = "Analysis")]
    delta: Option<f64>,
    /// Label against this member, not against the consensus or the one with the most leaves
    #[arg(long, value_name = "FILE", help_heading = "Analysis")]
    pivot: Option<PathBuf>,
    /// Apply label corrections: a CSV of file, label and node_id, as the viewer saves it
    #[arg(long, value_name = "FILE", help_heading = "Analysis")]
    labels: Option<PathBuf>,
    /// Drop branches shorter than this, or extrema of less persistence
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true, help_heading = "Analysis")]
    prune: Option<f64>,
    /// Go on without the files that cannot be read
    #[arg(long, help_heading = "Analysis")]
    skip_bad: bool,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Analysis")]
    threads: Option<NonZero<u16>>,

    /// Also measure against this reference tracing, which takes no part in the vote
    #[arg(long, value_name = "FILE", help_heading = "Neurons")]
    gold: Option<PathBuf>,
    /// Root every member here, in the files' coordinates [default: where most members have it]
    #[arg(long, value_name = "X,Y,Z", value_parser = three_numbers, allow_hyphen_values = true, help_heading = "Neurons")]
    soma: Option<[f64; 3]>,
    /// Cable this close counts as the same [default: from the members' scatter]
    #[arg(long, value_name = "T", allow_negative_numbers = true, help_heading = "Neurons")]
    tolerance: Option<f64>,
    /// The same, against the gold standard [default: --tolerance, or else from the gold file]
    #[arg(long, value_name = "T", allow_negative_numbers = true, help_heading = "Neurons")]
    gold_tolerance: Option<f64>,
    /// Join fragments this close [default: 2.5 tolerances]
    #[arg(long, value_name = "G", allow_negative_numbers = true, help_heading = "Neurons")]
    join_gap: Option<f64>,
    /// Voxel size: multiply the coordinates by these before measuring
    #[arg(long, value_name = "X,Y,Z", value_parser = three_numbers, allow_hyphen_values = true, help_heading = "Neurons")]
    scale: Option<[f64; 3]>,
    /// The unit of lengths; files that state their own are converted to it [default: the files']
    #[arg(long, value_enum, hide_possible_values = true, value_name = "nm|um|mm", help_heading = "Neurons")]
    unit: Option<Unit>,
    /// Keep only these parts: axon, dendrite, basal, apical, undefined, or SWC type numbers
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = part, help_heading = "Neurons")]
    types: Vec<Part>,
    /// What the tracings within one file or archive are [default: the likelier]
    #[arg(long, value_enum, help_heading = "Neurons")]
    parts: Option<Parts>,
    /// Move a file that lies in another frame: shift, scale, flip or swap its axes
    #[arg(long, help_heading = "Neurons")]
    align: bool,
    /// Keep failed traces in the 1-center and the hot spots
    #[arg(long, help_heading = "Neurons")]
    keep_outliers: bool,
    /// Also write nodes.csv: the chance that each node lies on this neuron and is joined rightly
    #[arg(long, help_heading = "Neurons")]
    per_node: bool,
    /// Refuse a file that needs a repair
    #[arg(long, help_heading = "Neurons")]
    strict: bool,

    /// Apply a proofreader's answers: a CSV with path and answer, such as a filled-in copy of questions.csv
    #[arg(long, value_name = "FILE", help_heading = "Review")]
    answers: Vec<PathBuf>,
    /// Do not apply the answers.csv that lies beside the members or in the report
    #[arg(long, help_heading = "Review")]
    ignore_answers: bool,
    /// Show the microscope's picture with the questions: a TIFF stack, a folder of slices, or one projection
    #[arg(long, value_name = "PATH", help_heading = "Review")]
    image: Option<PathBuf>,
    /// The image's channel, from 1 [default: the brightest at each place]
    #[arg(long, value_name = "N", help_heading = "Review")]
    channel: Option<usize>,
    /// A voxel's size in the tracings' coordinates [default: the file's, or 1,1,1 if that fits better]
    #[arg(long, value_name = "X,Y,Z", value_parser = three_numbers, allow_hyphen_values = true, help_heading = "Review")]
    voxel_size: Option<[f64; 3]>,
    /// The tracings count the image's rows from the bottom, as Vaa3D's do
    #[arg(long, help_heading = "Review")]
    flip_image: bool,
    /// The image has dark neurites on a bright ground
    #[arg(long, help_heading = "Review")]
    invert_image: bool,
    /// Also write the questions and hot spots for these editors
    #[arg(long, value_name = "LIST", value_enum, value_delimiter = ',', ignore_case = true, help_heading = "Review")]
    export: Vec<Editor>,
    /// Copy the members, the gold standard and the image into the report, so that it can be handed on
    #[arg(long, help_heading = "Review")]
    bundle: bool,

    /// Discard the labels in JSON trees, and match leaves by position
    #[arg(long, help_heading = "Merge trees and scalar fields")]
    ignore_labels: bool,
    /// The array to take from .vti files
    #[arg(long, value_name = "NAME", help_heading = "Merge trees and scalar fields")]
    field: Option<String>,
    /// Build a field's tree of maxima, not of minima
    #[arg(long, help_heading = "Merge trees and scalar fields")]
    superlevel: bool,

    #[command(flatten)]
    metrics: MetricFlags,
}

#[derive(Debug, Clone)]
pub(super) struct Part(pub Vec<NodeType>);

pub(super) fn part(text: &str) -> Result<Part, String> {
    Ok(Part(match text.trim().to_lowercase().as_str() {
        "undefined" => vec![NodeType::UNDEFINED],
        "soma" => vec![NodeType::SOMA],
        "axon" => vec![NodeType::AXON],
        "basal" => vec![NodeType::BASAL],
        "apical" => vec![NodeType::APICAL],
        "dendrite" | "dendrites" => vec![NodeType::BASAL, NodeType::APICAL],
        number => {
            vec![NodeType(number.parse().map_err(|_| "expected axon, dendrite, basal, apical, undefined or a number")?)]
        }
    }))
}

pub(super) fn three_numbers(text: &str) -> Result<[f64; 3], String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("expected three numbers with commas between them".into())
}

impl Flags {
    /// `base` with every flag that was given applied to it, and checked.
    pub fn over(&self, base: Options) -> Result<Options, Error> {
        let flags = self.clone();
        let mut options = Options {
            method: flags.method.or(base.method),
            lambda: flags.lambda.unwrap_or(base.lambda),
            delta: flags.delta.unwrap_or(base.delta),
            soma: flags.soma.map(Into::into).or(base.soma),
            tolerance: flags.tolerance.or(base.tolerance),
            join_gap: flags.join_gap.or(base.join_gap),
            prune: flags.prune.unwrap_or(base.prune),
            scale: flags.scale.unwrap_or(base.scale),
            unit: flags.unit.or(base.unit),
            types: if flags.types.is_empty() {
                base.types
            } else {
                flags.types.into_iter().flat_map(|part| part.0).collect()
            },
            gold: flags.gold.or(base.gold),
            gold_tolerance: flags.gold_tolerance.or(base.gold_tolerance),
            pivot: flags.pivot.or(base.pivot),
            parts: flags.parts.or(base.parts),
            align: flags.align || base.align,
            keep_outliers: flags.keep_outliers || base.keep_outliers,
            per_node: flags.per_node || base.per_node,
            ignore_labels: flags.ignore_labels || base.ignore_labels,
            skip_bad: flags.skip_bad || base.skip_bad,
            strict: flags.strict || base.strict,
            image: flags.image.or(base.image),
            channel: flags.channel.or(base.channel),
            voxel_size: flags.voxel_size.or(base.voxel_size),
            flip_image: flags.flip_image || base.flip_image,
            invert_image: flags.invert_image || base.invert_image,
            ignore_answers: flags.ignore_answers || base.ignore_answers,
            export: if flags.export.is_empty() { base.export } else { flags.export },
            bundle: flags.bundle || base.bundle,
            field: flags.field.or(base.field),
            sweep: if flags.superlevel { Sweep::Superlevel } else { base.sweep },
            ..base
        };
        self.metrics.apply(&mut options);
        if let Some(labels) = &self.labels {
            load_labels(labels, &mut options)?;
        }
        for file in &self.answers {
            options.add_sheet(AnswerSheet::read(file)?);
        }
        options.validate().map(|()| options)
    }

    /// Without the last file of `--answers` if there is none such yet: a review is to start it.
    pub fn before_a_review(&self) -> Self {
        let mut flags = self.clone();
        flags.answers.pop_if(|file| !file.exists());
        flags
    }

    /// The last file that `--answers` names.
    pub fn answers_file(&self) -> Option<&std::path::Path> {
        self.answers.last().map(PathBuf::as_path)
    }

    /// The file that `--labels` names.
    pub fn labels_file(&self) -> Option<&std::path::Path> {
        self.labels.as_deref()
    }

    /// Applies `--threads`. Call it once, before any analysis.
    pub fn start_threads(&self) -> Result<(), Error> {
        start_threads(self.threads)
    }
}

pub(super) fn start_threads(count: Option<NonZero<u16>>) -> Result<(), Error> {
    let Some(count) = count else { return Ok(()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(usize::from(count.get()).min(256));
    pool.build_global().map_err(|error| Error::Usage(format!("cannot start {count} threads: {error}")))
}
