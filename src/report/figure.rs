//! What the report's pictures and the viewer have in common: colours, framing, glyphs and the star plot.

use std::f64::consts::TAU;

use crate::analysis::{Analysis, Center, Member, Shape};
use crate::base::numbers::{brief, round_below};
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
    analysis.image.as_ref().is_some_and(|image| !image.is_flipped())
}

/// The axis along which a box shows the most: its thinnest, or z if it is flat there. 0 is x.
pub fn axis_to_look_along(bounds: Bounds) -> usize {
    let extent = bounds.max - bounds.min;
    if extent.z > 0.0 { extent.imin() } else { 2 }
}

/// The δ and λ that consistency was measured with, as a figure states them.
pub fn parameters(analysis: &Analysis) -> String {
    let Center { shape, delta, .. } = &analysis.center;
    let of_height = brief(share(*delta, shape.tree().height()));
    format!("δ = {} ({of_height} of the height), λ = {}", analysis.yardstick().show(*delta), analysis.options.lambda)
}

/// One layer of the 1-center's graduated glyphs. Each is drawn at every vertex before the next, so no vertex that many
/// members get wrong is covered by one that few do.
pub struct Ring {
    /// Darker toward the core.
    pub colour: [u8; 3],
    /// For each vertex, from 0 to 1. The scale is the same for every δ and every ensemble.
    pub sizes: Vec<f64>,
}

/// The five numbers of the members' consistency, from the outermost ring to the core.
pub const FIVE_NUMBERS: [(&str, [u8; 3]); 5] = [
    ("worst", [254, 226, 180]),
    ("Q1", [253, 180, 100]),
    ("median", [240, 115, 25]),
    ("Q3", [180, 60, 5]),
    ("best", [95, 30, 5]),
];

/// The paper's statistical glyphs. A ring is as wide as its number falls short of 1, so that what is wrong is large.
pub fn statistical_rings(center: &Center) -> Vec<Ring> {
    let ring = |(number, &(_, colour)): (usize, &(&str, [u8; 3]))| Ring {
        colour,
        sizes: center.spreads.iter().map(|spread| 1.0 - spread.five_numbers[number]).collect(),
    };
    FIVE_NUMBERS.iter().enumerate().map(ring).collect()
}

/// The colour of a variational glyph, from its outermost ring at 0 to its core at 1.
pub fn variational_colour(inward: f64) -> [u8; 3] {
    colorous::PURPLES.eval_continuous(0.3 + 0.65 * inward).into_array()
}

/// The paper's variational glyphs: rings as wide as each member's consistency lies from the mean, the widest first.
pub fn variational_rings(center: &Center) -> Vec<Ring> {
    /// With more members than this, there is a ring for every few of them.
    const MOST_RINGS: usize = 8;
    let members = center.consistencies.len();
    let count = members.min(MOST_RINGS);
    let inward = |ring: usize| ring as f64 / (count - 1).max(1) as f64;
    let mut rings = Vec::with_capacity(count);
    for ring in 0..count {
        rings.push(Ring { colour: variational_colour(inward(ring)), sizes: Vec::new() });
    }
    for (vertex, spread) in center.spreads.iter().enumerate() {
        let mut deviations = Vec::with_capacity(members);
        for of_member in &center.consistencies {
            deviations.push((of_member[vertex] - spread.mean).abs());
        }
        deviations.sort_by(|a, b| b.total_cmp(a));
        for (place, ring) in rings.iter_mut().enumerate() {
            ring.sizes.push(deviations[(inward(place) * (members - 1) as f64).round() as usize]);
        }
    }
    rings
}

/// The 1-center in the middle, and a spoke for each member as long as its distance to it.
pub struct StarPlot<'a> {
    /// Best first, clockwise from the top.
    pub spokes: Vec<Spoke<'a>>,
    /// The circles of its one scale, at round distances: each distance, and its share of the outermost.
    pub circles: Vec<(f64, f64)>,
}

/// One member in a [`StarPlot`].
pub struct Spoke<'a> {
    /// Whose it is.
    pub member: &'a Member,
    /// In radians, clockwise from the right.
    pub angle: f64,
    /// Its interleaving distance, as a share of the outermost circle's radius.
    pub length: f64,
    /// The same for its mean distance.
    pub mean_length: f64,
}

impl<'a> StarPlot<'a> {
    /// Of every member.
    pub fn of(analysis: &'a Analysis) -> Self {
        let longest = analysis.members.iter().map(|member| member.interleaving_distance).fold(0.0, f64::max);
        let step = if longest > 0.0 { round_below(longest / 1.5) } else { 1.0 };
        let steps = (longest / step).ceil().max(1.0);
        let spoke = |(place, member): (usize, &'a Member)| Spoke {
            member,
            angle: TAU * (place as f64 / analysis.members.len() as f64 - 0.25),
            length: member.interleaving_distance / (steps * step),
            mean_length: member.mean_distance / (steps * step),
        };
        Self {
            spokes: analysis.ranking().enumerate().map(spoke).collect(),
            circles: (1..=steps as u32).map(f64::from).map(|circle| (circle * step, circle / steps)).collect(),
        }
    }

    /// Between the first two spokes, where the circles' distances are written.
    pub fn angle_of_scale(&self) -> f64 {
        TAU * (0.5 / self.spokes.len() as f64 - 0.25)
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
    /// Whether it points left, so that a name along it must be turned over.
    pub fn points_left(&self) -> bool {
        self.angle.cos() < -1e-6
    }
}
