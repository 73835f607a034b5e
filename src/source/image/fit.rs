//! Lays an image onto the tracings, and says what would help where they miss its bright parts.

use std::sync::Arc;

use nalgebra::Vector3;

use super::reader::Orientation;
use super::{Image, Placement, Stack};
use crate::base::error::Problem;
use crate::base::numbers::{brief, rounded};
use crate::base::statistics::{share, spread};
use crate::base::unit::Unit;
use crate::geometry::{Bounds, Point};
use crate::source::neuron::Neuron;

/// The places on the cable at which brightness is looked at.
const PROBES: usize = 48;
/// Each is compared with the places this many tolerances to its sides.
const ASIDE: f64 = 5.0;
/// Cable that lies on its neurite outshines at least this share of them.
const LEAST_BRIGHTER: f64 = 0.7;
/// A flip, an inversion or a mix of channels must raise that share by this much.
const CLEAR_GAIN: f64 = 0.15;

/// The tracings that an image is laid onto.
pub(crate) struct Fitter<'a> {
    pub stack: &'a Arc<Stack>,
    pub neuron: &'a Neuron,
    pub tolerance: f64,
    pub scale: [f64; 3],
    pub unit: Option<Unit>,
}

/// How tracings lie on an image, as shares of the probes.
#[derive(Debug, Clone, Copy)]
struct Match {
    inside: f64,
    brighter: f64,
}

/// An image as it was laid onto the tracings.
pub(crate) struct Laid {
    pub image: Image,
    /// How well they lie on it, if that had to be measured.
    found: Option<Match>,
}

/// Why an image does not suit the tracings as it lies.
pub(crate) struct PoorFit {
    /// With what would help.
    pub cause: String,
    /// The image flipped or inverted, if it plainly fits so, and that undoes nothing that the user asked for.
    pub turned: Option<Laid>,
}

impl Match {
    fn quality(self) -> f64 {
        self.inside * self.brighter
    }

    fn fault(self) -> Option<String> {
        if self.inside < 0.5 {
            return Some(format!("{:.0}% of the cable lies outside it", 100.0 * (1.0 - self.inside)));
        }
        (self.brighter < LEAST_BRIGHTER).then(|| {
            format!("the cable is brighter than its surroundings in only {:.0}% of places", 100.0 * self.brighter)
        })
    }
}

impl Orientation {
    fn includes(self, other: Self) -> bool {
        self.is_flipped >= other.is_flipped && self.is_inverted >= other.is_inverted
    }
}

impl Fitter<'_> {
    /// The image where it suits the tracings best, and how well. Nothing is read or measured unless there is a choice.
    pub fn image(&self) -> Result<Laid, Problem> {
        let (placement, found) = match self.candidates(self.stack.orientation)[..] {
            [only] => (only, None),
            _ => self.best(self.stack.orientation).map(|(placement, found)| (placement, Some(found)))?,
        };
        Ok(Laid { image: Image { stack: self.stack.clone(), placement, scale: self.scale }, found })
    }

    /// `None` unless what [`Self::image`] gave fits poorly, or another orientation fits better.
    pub fn poor_fit(&self, Laid { image, found }: &Laid) -> Result<Option<PoorFit>, Problem> {
        let found = found.map_or_else(|| self.check(image.placement), Ok)?;
        let mut bar = found.quality() + CLEAR_GAIN;
        let mut advice = None;
        let mut turned = None;
        for (orientation, words) in self.other_orientations() {
            if bar > 1.0 {
                break;
            }
            let (placement, other) = self.best(orientation)?;
            if other.fault().is_none() && other.quality() > bar {
                bar = other.quality();
                advice = Some(words);
                let is_allowed = orientation.includes(self.stack.orientation);
                turned = is_allowed.then(|| Laid { image: Image { placement, ..image.clone() }, found: Some(other) });
            }
        }
        let [x, y, z] = image.placement.voxel_size.map(brief);
        let cause = match (found.fault(), advice) {
            (None, None) => return Ok(None),
            (None, Some(words)) => format!("the tracings fit this image only in part. {words}"),
            (Some(fault), advice) => {
                let check = || format!("Check `channel`, and `voxel_size`, which was taken as {x}, {y}, {z}");
                let remedy = advice.unwrap_or_else(check);
                format!("the tracings do not lie on the bright parts of this image: {fault}. {remedy}")
            }
        };
        Ok(Some(PoorFit { cause, turned }))
    }

    /// Each with the advice that leads to it.
    fn other_orientations(&self) -> [(Orientation, String); 3] {
        let given = self.stack.orientation;
        let flip = match given.is_flipped {
            false => "They fit with the image flipped in y, as Vaa3D's tracings do: give `flip_image`",
            true => "They fit without `flip_image`",
        };
        let invert = match given.is_inverted {
            false => "They lie on dark neurites on a bright ground: give `invert_image`",
            true => "They fit without `invert_image`",
        };
        let (is_flipped, is_inverted) = (!given.is_flipped, !given.is_inverted);
        [
            (Orientation { is_flipped, ..given }, flip.to_owned()),
            (Orientation { is_inverted, ..given }, invert.to_owned()),
            (Orientation { is_flipped, is_inverted }, format!("{flip}. {invert}")),
        ]
    }

    /// The likeliest first. Tracings are as often in voxels as in a unit, and not every program heeds an origin.
    fn candidates(&self, orientation: Orientation) -> Vec<Placement> {
        let stated = self.stack.layout.calibration;
        let mut sizes = Vec::from_iter(self.stack.voxel_size);
        if sizes.is_empty() {
            if let Some(stated) = stated {
                let factor = stated.unit.map_or(1.0, |from| from.factor_to(self.unit.unwrap_or(Unit::Micrometre)));
                let scale = if self.unit.is_some() { self.scale } else { [1.0; 3] };
                sizes.push([0, 1, 2].map(|axis| rounded(stated.voxel_size[axis] * factor / scale[axis])));
                sizes.push(stated.voxel_size.map(rounded));
            }
            sizes.push([1.0; 3]);
        }
        let mut candidates = Vec::new();
        for voxel_size in sizes {
            for origin in [stated.map_or([0.0; 3], |own| own.origin), [0.0; 3]] {
                for channel in self.channels() {
                    let placement = Placement { voxel_size, origin, orientation, channel };
                    if !candidates.contains(&placement) {
                        candidates.push(placement);
                    }
                }
            }
        }
        candidates
    }

    /// Each by itself, and then the brightest at each place, which suits a neuron that changes colour.
    fn channels(&self) -> Vec<Option<usize>> {
        match (self.stack.channel, self.stack.layout.channels()) {
            (None, count @ 2..) => (1..=count).map(Some).chain([None]).collect(),
            (given, _) => vec![given],
        }
    }

    fn best(&self, orientation: Orientation) -> Result<(Placement, Match), Problem> {
        let mut best: Option<(Placement, Match)> = None;
        for placement in self.candidates(orientation) {
            let found = self.check(placement)?;
            // All channels together bring in whatever the others stain, so they must fit clearly better than any one.
            let is_mixed = placement.channel.is_none() && self.stack.layout.channels() > 1;
            let margin = if is_mixed { CLEAR_GAIN } else { 0.0 };
            if best.is_none_or(|(_, known)| found.quality() > known.quality() + margin) {
                best = Some((placement, found));
            }
        }
        Ok(best.expect("there is a candidate"))
    }

    fn check(&self, placement: Placement) -> Result<Match, Problem> {
        let (neuron, image) = (self.neuron, Image { stack: self.stack.clone(), placement, scale: self.scale });
        let places = spread((0..neuron.nodes.len()).map(|node| neuron.traced(node)), PROBES);
        let mut probes: Vec<Point> = places.into_iter().map(|(node, _)| neuron.nodes[node].position).collect();
        // So that a slice which was unpacked for one probe still serves the next.
        probes.sort_by(|a, b| a.z.total_cmp(&b.z));
        let mut reader = image.reader();
        let reach = Vector3::repeat(0.5 * self.tolerance);
        let mut brightest = |at: Point| {
            image.read(Bounds { min: at - reach, max: at + reach }, &mut reader).map(|block| block.brightest())
        };
        let (mut inside, mut compared, mut brighter) = (0.0, 0.0, 0.0);
        for &probe in &probes {
            let Some(own) = brightest(probe)? else { continue };
            inside += 1.0;
            for [x, y] in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]] {
                if let Some(other) = brightest(probe + Vector3::new(x, y, 0.0) * ASIDE * self.tolerance)? {
                    compared += 1.0;
                    brighter += f64::from(own > other).midpoint(f64::from(own >= other));
                }
            }
        }
        Ok(Match { inside: share(inside, probes.len() as f64), brighter: share(brighter, compared) })
    }
}
