//! One unit for a whole study, so that a tolerance and each column of lengths mean the same on every neuron.

use std::path::Path;

use rayon::prelude::*;

use super::plan::Subject;
use crate::base::error::Error;
use crate::base::unit::Unit;
use crate::options::Options;
use crate::source::formats::stated_unit;
use crate::source::units::common_unit;

fn stated_units(files: Vec<&Path>, options: &Options) -> Vec<Unit> {
    files.into_par_iter().filter_map(|file| stated_unit(file, options)).collect()
}

/// `options` with the study's unit: that of the gold standards, or with none that of the tracings.
pub(super) fn settled(subjects: &[Subject], options: &Options) -> Result<Options, Error> {
    if options.unit.is_some() {
        return Ok(options.clone());
    }
    let golds: Vec<&Path> = subjects.iter().filter_map(|subject| subject.gold.as_deref()).collect();
    let has_golds = !golds.is_empty();
    let of_golds = stated_units(golds, options);
    let is_scaled = options.scale != [1.0; 3];
    let of_tracings = match has_golds && !is_scaled {
        true => Vec::new(),
        false => stated_units(subjects.iter().flat_map(Subject::member_files).collect(), options),
    };
    if !is_scaled {
        // Gold standards that state none keep their coordinates, and each neuron's tracings are brought into those.
        return Ok(Options { unit: common_unit(of_golds.into_iter().chain(of_tracings)), ..options.clone() });
    }
    let mut all = of_golds.into_iter().chain(of_tracings);
    match all.next().and_then(|first| Some([first, all.find(|&other| other != first)?])) {
        Some([first, other]) => Err(Error::Usage(format!(
            "the files are in {first} and in {other}, so one `scale` cannot suit them all; give a `unit` too"
        ))),
        None => Ok(options.clone()),
    }
}
