//! Which pictures a view needs, and how each is made.

use std::sync::{Arc, OnceLock};

use arborage::figure::MARGIN;
use arborage::{Block, Bounds, Cancellation, Image, Levels, Overview, Point, Problem};
use nalgebra::Vector3;

use super::Picture;
use crate::camera::Side;

/// A detail reaches this many times as far as the view, so that a short pan needs no new one.
const SPARE: f64 = 1.25;
/// It serves until the zoom has changed by this factor.
const ZOOM_SLACK: f64 = 1.5;
/// The whole stack is drawn with about this many pixels along its diagonal.
const WHOLE_PIXELS: f64 = 1400.0;

/// What a pane shows, in the positions of the analysis.
#[derive(Debug, Clone, Copy)]
pub struct Sight {
    pub middle: Point,
    /// From there to the right edge, and to the top.
    pub reaches: [Vector3<f64>; 2],
    /// The length of a pixel.
    pub pixel: f64,
}

/// How the user wants the image shown.
pub struct Exposure {
    pub gain: f32,
    /// Where only some slices are shown, their box.
    pub slices: Option<Bounds>,
    /// At a close-up, its surroundings and the depth of its slab.
    pub slab: Option<(Arc<Crop>, f64)>,
}

/// The image around the ways of a close-up. It is read once for all sides.
pub struct Crop {
    image: Image,
    bounds: Bounds,
    ways: [Vec<Point>; 2],
    tolerance: f64,
    block: OnceLock<Result<Block, Problem>>,
}

#[derive(Clone)]
pub(super) struct Request {
    pub subject: Subject,
    /// The unit vectors to the right and up.
    axes: [Vector3<f64>; 2],
    gain: f32,
    pixel: f64,
    /// Whether the levels of the whole image are known yet.
    has_levels: bool,
}

#[derive(Clone)]
pub(super) enum Subject {
    Whole,
    Detail { seen: Bounds, read: Bounds, slices: Option<Bounds> },
    Slab(Arc<Crop>, f64),
}

impl Crop {
    pub fn new(image: Image, bounds: Bounds, ways: [Vec<Point>; 2], tolerance: f64) -> Self {
        Self { image, bounds, ways, tolerance, block: OnceLock::new() }
    }
}

/// Whether two pairs of axes differ only by rounding.
pub(super) fn are_alike(a: [Vector3<f64>; 2], b: [Vector3<f64>; 2]) -> bool {
    (0..2).all(|axis| (a[axis] - b[axis]).norm() < 1e-4)
}

impl Sight {
    /// The unit vectors to the right and up.
    pub(super) fn axes(&self) -> [Vector3<f64>; 2] {
        self.reaches.map(|reach| reach.normalize())
    }

    /// The box around the part of `whole` that is in view, were the view `spare` times as wide.
    fn within(&self, whole: Bounds, spare: f64) -> Bounds {
        let [right, up] = self.axes();
        let toward = right.cross(&up);
        let half = (self.reaches[0].abs() + self.reaches[1].abs()) * spare;
        // The stretch of the middle ray along which the view overlaps `whole` on every axis.
        let (mut near, mut far) = (f64::NEG_INFINITY, f64::INFINITY);
        for axis in (0..3).filter(|&axis| toward[axis].abs() > 1e-6) {
            let ends = [whole.min[axis] - half[axis], whole.max[axis] + half[axis]];
            let [a, b] = ends.map(|end| (end - self.middle[axis]) / toward[axis]);
            near = near.max(a.min(b));
            far = far.min(a.max(b));
        }
        let [a, b] = [near, far.max(near)].map(|along| self.middle + toward * along);
        // A hair more, so that rounding never leaves out a slice.
        let half = half.add_scalar(1e-6 * whole.diagonal());
        let inside = |point: Point| point.sup(&whole.min).inf(&whole.max);
        Bounds { min: inside(a.inf(&b) - half), max: inside(a.sup(&b) + half) }
    }
}

impl Request {
    /// For the whole stack, the detail and the slab.
    pub fn for_view(sight: Sight, side: Side, exposure: &Exposure, image: &Image, is_read: bool) -> [Option<Self>; 3] {
        let mut sight = sight;
        let slices = exposure.slices.filter(|_| side == Side::Front);
        if image.is_projection() {
            // One picture has one side.
            let half = sight.reaches[0].abs() + sight.reaches[1].abs();
            sight.reaches = [Vector3::x() * half.x.max(sight.pixel), Vector3::y() * half.y.max(sight.pixel)];
        }
        let request = |subject: Subject, pixel: f64| Self {
            subject,
            axes: sight.axes(),
            gain: exposure.gain,
            pixel,
            has_levels: is_read,
        };
        let shown = slices.unwrap_or(image.bounds());
        let seen = sight.within(shown, 1.0);
        let detail = Subject::Detail { seen, read: sight.within(shown, SPARE).union(seen), slices };
        let slab = exposure.slab.clone().filter(|_| slices.is_none() && !image.is_projection());
        [
            (is_read && slices.is_none()).then(|| request(Subject::Whole, image.bounds().diagonal() / WHOLE_PIXELS)),
            (is_read && side == Side::Front).then(|| request(detail, sight.pixel)),
            // It is made once for any zoom.
            slab.map(|(crop, depth)| request(Subject::Slab(crop, depth), 0.125 * image.step().min())),
        ]
    }

    fn has_axes_of(&self, other: &Self) -> bool {
        are_alike(self.axes, other.axes)
    }

    /// Whether its picture is better than none until that of `wanted` is ready.
    pub fn may_stand_in_for(&self, wanted: &Self) -> bool {
        match (&self.subject, &wanted.subject) {
            (Subject::Slab(own, _), Subject::Slab(other, _)) => Arc::ptr_eq(own, other) && self.has_axes_of(wanted),
            (Subject::Detail { slices: own, .. }, Subject::Detail { slices, .. }) => {
                own.is_some() == slices.is_some() && (own.is_some() || self.has_axes_of(wanted))
            }
            _ => true,
        }
    }

    /// Whether its picture is as good as that of `wanted`.
    pub fn serves(&self, wanted: &Self) -> bool {
        let has_subject = match (&self.subject, &wanted.subject) {
            (Subject::Whole, Subject::Whole) => true,
            (Subject::Detail { read, slices: own, .. }, Subject::Detail { seen, slices, .. }) => {
                own == slices && read.union(*seen) == *read
            }
            (Subject::Slab(own, own_depth), Subject::Slab(crop, depth)) => Arc::ptr_eq(own, crop) && own_depth == depth,
            _ => false,
        };
        let has_zoom = (self.pixel / wanted.pixel).ln().abs() < ZOOM_SLACK.ln();
        has_subject
            && has_zoom
            && self.has_axes_of(wanted)
            && (self.gain, self.has_levels) == (wanted.gain, wanted.has_levels)
    }

    /// Only a slab can be made with no `overview`.
    pub fn develop(&self, overview: Option<&Overview>, cancellation: &Cancellation) -> Result<Picture, Problem> {
        let toward = self.axes[0].cross(&self.axes[1]);
        let projection = match (&self.subject, overview) {
            (Subject::Slab(crop, depth), _) => {
                let block = crop.block.get_or_init(|| crop.image.around(crop.bounds)).as_ref().map_err(Clone::clone)?;
                let ways = [&crop.ways[0][..], &crop.ways[1]];
                block.as_projection(block.slab(&ways, self.axes, MARGIN * crop.tolerance, depth * crop.tolerance))
            }
            (Subject::Detail { read, .. }, Some(overview)) => {
                overview.detail(*read, toward, self.pixel, &mut |_| !cancellation.is_cancelled())?
            }
            (Subject::Whole, Some(overview)) => overview.project(toward),
            (_, None) => unreachable!("they are asked for once the image has been read"),
        };
        let levels = overview.map_or_else(|| Levels::of(&projection, &[]), |overview| overview.levels);
        let is_enlarged = !matches!(self.subject, Subject::Whole) && !cancellation.is_cancelled();
        let picture = Picture::new(&projection, &levels.greys(&projection, self.gain), self.pixel, is_enlarged);
        Ok(Picture { is_slab: matches!(self.subject, Subject::Slab(..)), ..picture })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_box_that_is_read_has_all_that_is_in_view_and_little_more() {
        let whole = Bounds { min: Point::origin(), max: Point::new(100.0, 100.0, 10.0) };
        for tilt in [0.0, 0.5, 1.2] {
            let reaches = [Vector3::new(f64::cos(tilt), 0.0, f64::sin(tilt)) * 5.0, Vector3::y() * 4.0];
            let sight = Sight { middle: Point::new(50.0, 30.0, 5.0), reaches, pixel: 0.1 };
            let grid =
                (0..101 * 101 * 11).map(|at| Point::from([at % 101, at / 101 % 101, at / 101 / 101].map(f64::from)));
            let is_seen =
                |point: &Point| reaches.iter().all(|own| own.dot(&(point - sight.middle)).abs() <= own.norm_squared());
            let (seen, read) = (Bounds::around(grid.filter(is_seen)).unwrap(), sight.within(whole, 1.0));
            assert!(read.union(seen) == read && read.diagonal() < 1.3 * seen.diagonal(), "{tilt}: {read:?} {seen:?}");
        }
    }
}
