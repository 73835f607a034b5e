//! One tracing in the image.

use nalgebra::Point3;
use rayon::prelude::*;

use super::ridge::Section;
use super::{Brightness, Signal};
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;

/// Each list has an entry for each sample of the tracing.
pub(crate) struct Sighting {
    /// In the middle of the neurite, where there is one.
    pub points: Vec<Point3<f32>>,
    /// `None` where the image has nothing.
    pub brightness: Vec<Option<Brightness>>,
    pub is_in_blob: Vec<bool>,
    /// The share of its cable in the image that is not dark; `None` if it has none there.
    pub on_signal: Option<f64>,
}

impl Sighting {
    pub fn new(trace: &Trace, signal: &Signal) -> Self {
        let ring = signal.tuning.centring * signal.radius;
        let mut sections = Section::along(&trace.points, &trace.forest);
        sections.par_iter_mut().for_each(|section| *section = section.centred(ring, &signal.contrast));
        let across = |section: &Section| {
            signal.across(section).map_or((None, false), |(own, is_in_blob)| (Some(own), is_in_blob))
        };
        let (mut brightness, is_in_blob): (Vec<_>, Vec<_>) = sections.par_iter().map(across).unzip();
        // Cable that leaves the image in the dark stays dark.
        for (sample, up) in trace.forest.edges() {
            brightness[sample] = brightness[sample].or(brightness[up].filter(|own| own.is_dark()));
        }
        let (mut seen, mut bright) = (0.0, 0.0);
        for (&length, brightness) in trace.lengths.iter().zip(&brightness) {
            seen += f64::from(length) * f64::from(brightness.is_some());
            bright += f64::from(length) * f64::from(brightness.is_some_and(|own| !own.is_dark()));
        }
        Self {
            points: sections.iter().map(|section| section.point).collect(),
            brightness,
            is_in_blob,
            on_signal: (seen > 0.0).then(|| bright / seen),
        }
    }

    /// That `sample` lies on a neurite, by its brightness alone.
    pub fn log_odds(&self, sample: usize, tuning: &Tuning) -> Option<f32> {
        self.brightness[sample].map(|own| own.log_odds(tuning))
    }

    pub fn is_dark(&self, sample: usize) -> bool {
        self.brightness[sample].is_some_and(Brightness::is_dark)
    }
}
