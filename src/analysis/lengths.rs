//! What the lengths of an analysis are counted in.

use nalgebra::Vector3;

use super::{Analysis, ImageVote};
use crate::base::yardstick::Yardstick;
use crate::source::image::Image;

impl Analysis {
    /// What its lengths are counted in, whichever way they run.
    pub fn yardstick(&self) -> Yardstick {
        let (lengths, yardstick) = self.axis_lengths();
        if lengths == Vector3::repeat(1.0) { yardstick } else { Yardstick::Unnamed }
    }

    /// A length for CSV and other programs' files: in the tracings' own unit, and in ASCII, since some take µ for two letters.
    pub(crate) fn written_length(&self, length: f64) -> String {
        Yardstick::of(self.choices.unit).show(length).replace('µ', "u")
    }

    /// What 1 along each axis measures, for a scale bar. Where the tracings state no unit, an image that they fit may, and
    /// its slices may be thicker than its pixels are wide.
    pub fn axis_lengths(&self) -> (Vector3<f64>, Yardstick) {
        let image = self.image.as_ref().filter(|_| self.image_vote != Some(ImageVote::Misfit));
        let ones = Vector3::repeat(1.0);
        match self.choices.unit.map(|unit| (ones, unit)).or(image.and_then(Image::real_lengths)) {
            _ if !self.is_of_neurons() => (ones, Yardstick::Values),
            Some((lengths, unit)) => (lengths, Yardstick::Stated(unit)),
            None if image.is_some_and(|image| image.step() == ones) => (ones, Yardstick::Voxels),
            None => (ones, Yardstick::Unnamed),
        }
    }
}
