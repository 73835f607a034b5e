//! The flags by which files are read, which `score` and `measure` share.

use std::num::NonZero;

use super::flags::{Part, part, three_numbers};
use crate::{Options, Parts, Unit};

#[derive(Debug, Clone, clap::Args)]
pub(super) struct ReadingFlags {
    /// Voxel size: multiply the coordinates by these before measuring
    #[arg(long, value_name = "X,Y,Z", value_parser = three_numbers, allow_hyphen_values = true)]
    scale: Option<[f64; 3]>,
    /// The unit of lengths; files that state their own are converted to it [default: the files'; for score, the gold standard's]
    #[arg(long, value_enum, hide_possible_values = true, value_name = "nm|um|mm")]
    unit: Option<Unit>,
    /// Keep only these parts: axon, dendrite, basal, apical, undefined, or SWC type numbers
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = part)]
    types: Vec<Part>,
    /// What the tracings within one file or archive are [default: the likelier]
    #[arg(long, value_enum)]
    parts: Option<Parts>,
    /// Refuse a file that needs a repair
    #[arg(long)]
    strict: bool,
    /// Go on without the files that cannot be read
    #[arg(long)]
    skip_bad: bool,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZero<u16>>,
}

impl ReadingFlags {
    pub fn options(&self) -> Options {
        Options {
            scale: self.scale.unwrap_or([1.0; 3]),
            unit: self.unit,
            types: self.types.iter().flat_map(|part| part.0.clone()).collect(),
            parts: self.parts,
            strict: self.strict,
            skip_bad: self.skip_bad,
            ..Options::default()
        }
    }
}
