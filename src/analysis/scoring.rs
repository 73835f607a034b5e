//! Tracings against a gold standard, with no vote.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::pairing::{Pairing, pair};
use super::reference::{Reference, lack_of_likeness};
use super::{notes, placing};
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::unit::Unit;
use crate::metrics::Metrics;
use crate::options::Options;
use crate::options::metric::Metric;
use crate::score::gold::GoldScores;
use crate::source::discover::{self, Listing, location};
use crate::source::units::{Calibrated, Leader};
use crate::source::{Ensemble, Input, role};

/// One tracing against its gold standard.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scored {
    /// The tracing's path or name.
    pub file: PathBuf,
    /// The gold standard's.
    pub reference: PathBuf,
    /// Cable this close to the gold standard's counted as the same.
    pub tolerance: f64,
    /// The unit of its lengths, if the files or the options state one.
    pub unit: Option<Unit>,
    /// The figures that every comparison with a gold standard has.
    pub gold: GoldScores,
    /// Those that [`Options::metrics`] asks for.
    pub metrics: Metrics,
}

/// What [`score`] finds.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Scores {
    /// In the order given.
    pub tracings: Vec<Scored>,
    /// Which metrics they have.
    pub metrics: Vec<Metric>,
    /// The files that could not be read under `skip_bad`, and those that have no partner in the other folder.
    pub skipped: Vec<Problem>,
    /// Repairs, and reasons to doubt a figure.
    pub warnings: Vec<Problem>,
}

/// Measures each member against the ensemble's gold standard, as [`analyse`](crate::analyse) does, and nothing else.
pub fn score(ensemble: &Ensemble, options: &Options, cancellation: &Cancellation) -> Result<Scores, Error> {
    options.validate()?;
    ensemble.check_read_with(options)?;
    let Calibrated { ensemble, options, unit, warnings: of_units } = &ensemble.calibrated(options, Leader::Gold);
    let gold = ensemble.gold.as_ref().ok_or(Problem::mismatch("there is no `gold` standard to measure against"))?;
    if ensemble.inputs.is_empty() {
        let none = Problem::mismatch("there is no tracing besides the gold standard");
        return Err(Error::Input(ensemble.skipped.iter().cloned().chain([none]).collect()));
    }
    let reference = Reference::new(gold, options)?;
    let ruler = reference.ruler();
    let measure = |input: &Arc<Input>| -> Result<(Scored, Vec<Problem>), Error> {
        cancellation.check()?;
        let neuron =
            input.neuron().ok_or(Problem::mismatch("is no neuron, and cannot be scored").in_file(&input.file))?;
        let measured = ruler.measure(&input.file, neuron, input.written(options));
        let misfit = measured.fit.map(|fit| placing::warning(&placing::record(&input.file, &gold.file, fit, options)));
        let scored = Scored {
            file: input.file.clone(),
            reference: gold.file.clone(),
            tolerance: reference.rooting.tolerance,
            unit: *unit,
            gold: measured.scores,
            metrics: measured.metrics,
        };
        Ok((scored, input.warnings.iter().cloned().chain(misfit).chain(measured.warnings).collect()))
    };
    let results: Vec<_> = ensemble.inputs.par_iter().with_max_len(1).map(measure).collect();
    let (tracings, warnings): (Vec<Scored>, Vec<_>) = results.into_iter().collect::<Result<_, _>>()?;

    let several = |count| Problem::doubt(format!("is taken for {count} neurons, for run lengths and merges"));
    let doubt = (reference.lack_of_cable())
        .or_else(|| lack_of_likeness(tracings.iter().map(|own| own.gold)))
        .or_else(|| ruler.metrics.neurons().filter(|&count| count > 1).map(several))
        .or_else(|| notes::left_out(&reference.rooted));
    let of_gold = gold.warnings.iter().cloned().chain(doubt.map(|own| own.in_file(&gold.file)));
    let warnings = of_units
        .iter()
        .cloned()
        .chain(warnings.into_iter().flatten())
        .chain(of_gold)
        .chain(reference.cautions())
        .collect();
    Ok(Scores { tracings, metrics: options.metrics.clone(), skipped: ensemble.skipped.clone(), warnings })
}

/// The tracings and the gold standards, of which none is both. Where they share a folder, a file is a gold standard only
/// if it is named as one or is not given as a tracing.
fn sides(mut tracings: Listing, mut golds: Listing) -> [Listing; 2] {
    let named = role::golds_among(&tracings.files);
    let of_golds: HashSet<PathBuf> = golds.files.iter().map(|file| location(file)).collect();
    let mut kept = Vec::new();
    for (place, file) in tracings.files.into_iter().enumerate() {
        if !named.contains(&place) || !of_golds.contains(&location(&file)) {
            kept.push(file);
        }
    }
    tracings.files = kept;
    let of_tracings: HashSet<PathBuf> = tracings.files.iter().map(|file| location(file)).collect();
    golds.files.retain(|file| !of_tracings.contains(&location(file)));
    [tracings, golds]
}

/// [`score`] for files and folders. Where [`Options::gold`] is a folder, each tracing gets the file there of its name.
pub fn score_files(
    inputs: &[impl AsRef<Path>],
    options: &Options,
    cancellation: &Cancellation,
) -> Result<Scores, Error> {
    let Some(folder) = options.gold.as_deref().filter(|gold| gold.is_dir()) else {
        return score(&Ensemble::read_tracings(inputs, options)?, options, cancellation);
    };
    let [tracings, golds] = sides(discover::files(inputs)?, discover::files(&[folder])?);
    let Pairing { groups, mut left_over, unused } = pair(&tracings.files, &golds.files);
    left_over.extend(unused);
    left_over.extend(tracings.passed_over.into_iter().chain(golds.passed_over));
    if groups.is_empty() {
        let none = Problem::mismatch("has no file that is named like one of the tracings").in_file(folder);
        return Err(Error::Input([none].into_iter().chain(left_over).collect()));
    }
    let measure = |(gold, tracings): &(PathBuf, Vec<PathBuf>)| {
        let options = Options { gold: Some(gold.clone()), takes_members_as_listed: true, ..options.clone() };
        cancellation.check().and_then(|()| score(&Ensemble::read(tracings, &options)?, &options, cancellation))
    };
    let mut all = Scores { metrics: options.metrics.clone(), skipped: left_over, ..Scores::default() };
    let mut faults = Vec::new();
    for result in groups.par_iter().with_max_len(1).map(measure).collect::<Vec<_>>() {
        match result {
            Ok(mut scores) => {
                scores.warnings.retain(|warning| warning.file.is_some() || !all.warnings.contains(warning));
                all.tracings.append(&mut scores.tracings);
                all.skipped.append(&mut scores.skipped);
                all.warnings.append(&mut scores.warnings);
            }
            Err(Error::Input(problems)) => faults.extend(problems),
            Err(other) => return Err(other),
        }
    }
    if !faults.is_empty() && (!options.skip_bad || all.tracings.is_empty()) {
        return Err(Error::Input(faults));
    }
    all.skipped.append(&mut faults);
    Ok(all)
}
