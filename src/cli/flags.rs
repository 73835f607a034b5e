//! The flags that `compare`, `batch` and the viewer share, and how they become [`Options`].

use std::num::NonZero;
use std::path::PathBuf;

use arborage_swc::NodeType;

use super::metric_flags::MetricFlags;
use crate::base::error::Error;
use crate::options::{Editor, Method, Options, Parts, Sweep, with_options};
use crate::report::load_labels;
use crate::{AnswerSheet, Point, Unit};

macro_rules! listed_flags {
    ($($(#[doc = $doc:literal])+ $name:ident: $kind:ty = $default:expr; flag $given:ty, $help:literal, [$($argument:tt)*];)+) => {
        #[derive(Debug, Clone, clap::Args)]
        struct Listed {
            $(#[arg(long, help = $help, $($argument)*)] $name: $given,)+
        }

        impl Listed {
            fn over(self, base: Options) -> Options {
                Options { $($name: self.$name.over(base.$name),)+ ..base }
            }
        }
    };
}
with_options!(listed_flags);

/// A flag as it was parsed, for an option of the type `T`.
trait Given<T> {
    /// The option's value: `base`, unless the flag was given.
    fn over(self, base: T) -> T;
}

impl<T> Given<T> for Option<T> {
    fn over(self, base: T) -> T {
        self.unwrap_or(base)
    }
}

impl<T> Given<Option<T>> for Option<T> {
    fn over(self, base: Self) -> Self {
        self.or(base)
    }
}

impl Given<bool> for bool {
    fn over(self, base: bool) -> bool {
        self || base
    }
}

impl<T> Given<Vec<T>> for Vec<T> {
    fn over(self, base: Self) -> Self {
        if self.is_empty() { base } else { self }
    }
}

impl Given<Vec<NodeType>> for Vec<Part> {
    fn over(self, base: Vec<NodeType>) -> Vec<NodeType> {
        Vec::from_iter(self.into_iter().flat_map(|part| part.0)).over(base)
    }
}

/// The flags of an analysis, for any program that wants the same ones.
#[derive(Debug, Clone, clap::Args)]
pub struct Flags {
    #[command(flatten)]
    listed: Listed,
    /// Apply label corrections: a CSV of file, label and node_id, as the viewer saves it
    #[arg(long, value_name = "FILE", help_heading = "Analysis")]
    labels: Option<PathBuf>,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Analysis")]
    threads: Option<NonZero<u16>>,
    /// Apply a proofreader's answers and edits: a CSV with path and answer, such as a filled-in copy of questions.csv
    #[arg(long, value_name = "FILE", help_heading = "Review")]
    answers: Vec<PathBuf>,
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

pub(super) fn point(text: &str) -> Result<Point, String> {
    three_numbers(text).map(Point::from)
}

impl Flags {
    /// `base` with every flag that was given applied to it, and checked.
    pub fn over(&self, base: Options) -> Result<Options, Error> {
        let sweep = if self.superlevel { Sweep::Superlevel } else { base.sweep };
        let mut options = Options { sweep, ..self.listed.clone().over(base) };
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
