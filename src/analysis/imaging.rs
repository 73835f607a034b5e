//! Lays the image onto the tracings, and reads what it shows of them if it is to vote.

use std::sync::Arc;

use super::preparation::Prepared;
use super::{ImageVote, Job};
use crate::base::error::{Doubt, Error, Problem};
use crate::base::progress::Stage;
use crate::engine::Samples;
use crate::signal::Sight;
use crate::signal::calibration::Misfit;
use crate::signal::contrast::Contrast;
use crate::signal::untraced::LitPlaces;
use crate::source::image::{Fitter, Image, Laid, Stack, Volume};

/// The image is read at least this many tolerances around the cable, which is also about as far as a tip is carried.
const REACH: f64 = 3.0;
/// Voxels finer than this share of the tolerance are pooled: they would add time and noise, and tell no more.
const GRAIN: f64 = 0.25;

pub(super) struct Imaging {
    pub image: Image,
    pub vote: ImageVote,
    /// If it votes.
    pub sight: Option<Sight>,
    /// Empty unless it votes.
    pub lit: LitPlaces,
    pub warnings: Vec<Problem>,
}

impl Imaging {
    /// There are no `samples` under a method that has no vote.
    pub fn new(job: &Job, stack: &Arc<Stack>, prepared: &Prepared, samples: Option<&Samples>) -> Result<Self, Error> {
        let (options, tolerance) = (job.options, prepared.frame().tolerance);
        let neuron = &prepared.rooted[prepared.placement.reference];
        let fitter = Fitter { stack, neuron, tolerance, scale: options.scale, unit: job.unit };
        let (imaging, turned) = Self::as_it_lies(job, &fitter, &fitter.image()?, prepared, samples)?;
        match turned.filter(|_| !options.no_align) {
            Some(turned) => Ok(Self::as_it_lies(job, &fitter, &turned, prepared, samples)?.0),
            None => Ok(imaging),
        }
    }

    /// With the image as it should be turned, if it fits poorly and that would help.
    fn as_it_lies(
        job: &Job,
        fitter: &Fitter,
        laid: &Laid,
        prepared: &Prepared,
        samples: Option<&Samples>,
    ) -> Result<(Self, Option<Laid>), Error> {
        let options = job.options;
        let image = laid.image.clone();
        let mut warnings = image.warnings();
        let Some(samples) = samples.filter(|_| !options.no_image_vote && !image.is_projection()) else {
            let vote = if samples.is_none() || options.no_image_vote { ImageVote::Off } else { ImageVote::Projection };
            let poor_fit = fitter.poor_fit(laid)?;
            warnings.extend(poor_fit.as_ref().map(|fit| Problem::doubt(&fit.cause).in_file(image.path())));
            let imaging = Self { image, vote, sight: None, lit: LitPlaces::default(), warnings };
            return Ok((imaging, poor_fit.and_then(|fit| fit.turned)));
        };
        let near = read(job, &image, samples)?;
        let lattice = near.lattice;
        let contrast = Contrast::new(near, &samples.frame);
        match Sight::new(contrast, &samples.traces, &prepared.electorate, &options.tuning) {
            Ok(sight) => {
                let survey = image.survey(lattice, &mut |_| job.cancellation.check())?;
                let lit = LitPlaces::new(&Contrast::new(survey, &samples.frame), &sight.signal);
                Ok((Self { image, vote: ImageVote::Counted, sight: Some(sight), lit, warnings }, None))
            }
            Err(misfit) => {
                // The fitter's words are better where it has any, since it tries what would help.
                let poor_fit = fitter.poor_fit(laid)?;
                let cause = poor_fit.as_ref().map_or_else(|| in_words(misfit), |fit| fit.cause.clone());
                warnings.push(
                    Problem::about(Doubt::ImageMisfit, format!("has no vote, since {cause}")).in_file(image.path()),
                );
                let imaging = Self { image, vote: ImageVote::Misfit, sight: None, lit: LitPlaces::default(), warnings };
                Ok((imaging, poor_fit.and_then(|fit| fit.turned)))
            }
        }
    }
}

fn in_words(misfit: Misfit) -> String {
    let fault = match misfit {
        Misfit::Outside => "too little of the cable lies within it".to_owned(),
        Misfit::Dim(share) => {
            format!("the cable is brighter than what lies beside it in only {:.0}% of places", (100.0 * share).floor())
        }
    };
    format!("{fault}. Check `channel`, `voxel_size` and the order of its slices")
}

fn read(job: &Job, image: &Image, samples: &Samples) -> Result<Volume, Error> {
    let (frame, mut told) = (&samples.frame, 0);
    let places = samples.traces.iter().flat_map(|trace| &trace.points).map(|&point| frame.leave(point));
    let mut on_the_way = |share: f64| {
        while f64::from(told) <= share * f64::from(Stage::IMAGE_STEPS) {
            (job.progress)(Stage::Image);
            told += 1;
        }
        job.cancellation.check()
    };
    image.near(places, REACH * frame.tolerance, GRAIN * frame.tolerance, &mut on_the_way)
}
