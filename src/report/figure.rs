//! What the report's pictures and the viewer have in common: colours, framing, the axis to look along, the star plot.

use std::f64::consts::TAU;

use crate::analysis::{Analysis, Member, Shape};
use crate::base::statistics::share;
use crate::geometry::Bounds;
use crate::score::hotspots::ErrorKind;
use crate::source::neuron::Neuron;

/// Red, green and blue for a value from 0 to 1: orange, through magenta, to blue.
///
/// Lightness falls all the way, so it reads without colour vision, and stays within what shows on both white and black.
pub fn ramp(value: f64) -> [u8; 3] {
    const STOPS: [[f64; 3]; 3] = [[250.0, 160.0, 20.0], [215.0, 75.0, 145.0], [40.0, 90.0, 235.0]];
    let along = 2.0 * value.clamp(0.0, 1.0);
    let stop = usize::from(along > 1.0);
    let (from, to, share) = (STOPS[stop], STOPS[stop + 1], along - stop as f64);
    [0, 1, 2].map(|channel| (from[channel] + (to[channel] - from[channel]) * share).round() as u8)
}

/// The colour of cable that a member lacks: a pale green, which the [`ramp`] does not have.
pub const LACKED: [u8; 3] = [90, 210, 170];

/// Red, green and blue for each kind of error. They can be told apart without colour vision.
pub fn error_colour(kind: ErrorKind) -> [u8; 3] {
    match kind {
        ErrorKind::Missing => [0, 158, 115],
        ErrorKind::Extra => [230, 159, 0],
        ErrorKind::Rewired => [204, 90, 160],
        ErrorKind::Broken => [0, 114, 178],
    }
}

/// A colour as CSS and SVG take it.
pub(crate) fn css([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The path of a question, or a member's way at a hot spot; and its rival. Okabe and Ito's orange and sky blue.
pub const PATH: [u8; 3] = [240, 140, 0];
/// See [`PATH`].
pub const RIVAL: [u8; 3] = [50, 165, 240];
/// What is shown around a path, in tolerances.
pub const MARGIN: f64 = 12.0;
/// The usual depth of the image that is shown with it.
pub const SLAB: f64 = 5.0;

/// What to keep in view: the consensus, or else the 1-center, and the members as far as they reach a little beyond it.
/// A stray branch must not shrink the neuron.
pub fn frame(analysis: &Analysis) -> Bounds {
    let own = bounds(analysis.consensus_shape.as_ref().unwrap_or(&analysis.center.shape));
    let own = own.expect("a tree has a vertex");
    let members = analysis.members.iter().filter(|member| member.outlier.is_none());
    let all = members.filter_map(|member| bounds(&member.shape)).fold(own, Bounds::union);
    let room = (own.max - own.min).map(|extent| 0.15 * extent + 0.02 * own.diagonal());
    Bounds { min: all.min.sup(&(own.min - room)), max: all.max.inf(&(own.max + room)) }
}

fn bounds(shape: &Shape) -> Option<Bounds> {
    shape.neuron().map(Neuron::bounds).or_else(|| Bounds::around(shape.positions()))
}

/// Whether y runs down a picture: Fiji shows an image's first row at the top.
pub fn is_y_down(analysis: &Analysis) -> bool {
    analysis.image.is_some() && !analysis.options.flip_image
}

/// The axis along which a box shows the most: its thinnest, or z if it is flat there. 0 is x.
pub fn axis_to_look_along(bounds: Bounds) -> usize {
    let extent = bounds.max - bounds.min;
    if extent.z > 0.0 { extent.imin() } else { 2 }
}

/// The longest mean distance, as a share of the ring, which leaves room to see the spoke that it lies on.
const LONGEST_MEAN: f64 = 0.8;

/// The 1-center in the middle, and a spoke for each member as long as its distance to it.
pub struct StarPlot<'a> {
    /// Best first, clockwise from the top.
    pub spokes: Vec<Spoke<'a>>,
    /// The distance that the ring stands for.
    pub ring: f64,
    /// The mean distance that it stands for. Outliers have no say in that, and may reach it with more.
    pub mean_ring: f64,
}

/// One member in a [`StarPlot`].
pub struct Spoke<'a> {
    /// Whose it is.
    pub member: &'a Member,
    /// In radians, clockwise from the right.
    pub angle: f64,
    /// As a share of the ring's radius.
    pub length: f64,
    /// The same for its mean disagreement.
    pub mean_length: f64,
}

impl<'a> StarPlot<'a> {
    /// Of every member.
    pub fn of(analysis: &'a Analysis) -> Self {
        let ring = analysis.members.iter().map(|member| member.interleaving_distance).fold(0.0, f64::max);
        let counted = analysis.members.iter().filter(|member| member.in_center);
        let mean_ring = counted.map(|member| member.mean_distance).fold(0.0, f64::max) / LONGEST_MEAN;
        let spoke = |(place, member): (usize, &'a Member)| Spoke {
            member,
            angle: TAU * (place as f64 / analysis.members.len() as f64 - 0.25),
            length: share(member.interleaving_distance, ring),
            mean_length: share(member.mean_distance, mean_ring).min(1.0),
        };
        Self { spokes: analysis.ranking().enumerate().map(spoke).collect(), ring, mean_ring }
    }

    /// Whether names must run along their spokes to fit.
    pub fn is_crowded(&self) -> bool {
        self.spokes.len() > 12
    }

    /// Whether there is room for names at all.
    pub fn has_names(&self) -> bool {
        self.spokes.len() <= 48
    }

    /// The place of the spoke that is nearest to `angle`.
    pub fn spoke_at(&self, angle: f64) -> usize {
        ((angle / TAU + 1.25) * self.spokes.len() as f64).round() as usize % self.spokes.len()
    }
}

impl Spoke<'_> {
    /// Its place on the [`ramp`].
    pub fn shade(&self) -> f64 {
        1.0 - self.length
    }

    /// Whether it points left, so that a name along it must be turned over.
    pub fn points_left(&self) -> bool {
        self.angle.cos() < -1e-6
    }
}
