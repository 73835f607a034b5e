//! What a click means: a place on some cable, or in the image.

use nalgebra::Vector3;

use super::{Guide, Mender, Refusal, bright};
use crate::base::MemberId;
use crate::geometry::{Bounds, Point, Segment};
use crate::source::neuron::{Neuron, Site};

/// All that lies under the pointer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ray {
    /// Any point on it.
    pub point: Point,
    /// The unit vector toward the eye.
    pub toward: Vector3<f64>,
    /// What lies this far beside it can still be meant.
    pub reach: f64,
    /// Where only a part of the depth is shown, the box that has it.
    pub within: Option<Bounds>,
}

/// A place on the cable of a neuron.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    pub(super) site: Site,
    /// Where it lies.
    pub position: Point,
}

impl Ray {
    /// Its point at the same depth as `other`.
    pub fn level_with(&self, other: Point) -> Point {
        self.point + self.toward * self.toward.dot(&(other - self.point))
    }

    /// The way from the ray to `point`.
    fn offset(&self, point: Point) -> Point {
        Point::from(point - self.level_with(point))
    }

    /// The nearest place on `neuron`, and how far beside the ray it lies.
    fn meets(&self, neuron: &Neuron, tolerance: f64) -> Option<(f64, Place)> {
        let measure = |node: usize| {
            let Segment { from, to } = neuron.segment(node);
            let flat = Segment { from: self.offset(from), to: self.offset(to) };
            let site = Site { node: node as u32, back: flat.foot(&Point::origin()) as f32 };
            (flat.distance_squared(&Point::origin()).sqrt(), Place { site, position: neuron.position(site) })
        };
        let is_shown = |place: &Place| self.within.is_none_or(|shown| shown.distance(&place.position) <= tolerance);
        let near = neuron.traced_edges().map(measure).filter(|(apart, place)| *apart <= self.reach && is_shown(place));
        near.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl Mender<'_> {
    /// The consensus's cable under the pointer.
    pub fn cable_at(&self, ray: &Ray) -> Option<Place> {
        ray.meets(self.neuron, self.tolerance).map(|(_, place)| place)
    }

    /// The same, but the end of that cable if it is under the pointer too.
    pub fn tip_or_cable_at(&self, ray: &Ray) -> Option<Place> {
        let (place, forest) = (self.cable_at(ray)?, &self.neuron.forest);
        let tip = (place.site.node as usize..).find(|&node| forest.is_landmark(node))?;
        let position = self.neuron.nodes[tip].position;
        let is_meant = forest.is_leaf(tip) && (position - place.position).norm() < ray.reach;
        Some(if is_meant { Place { site: Site::at(tip), position } } else { place })
    }

    /// The cable of one of `members` under the pointer. Of those that are as near, the first.
    pub fn member_at(&self, ray: &Ray, members: &[MemberId]) -> Option<(MemberId, Place)> {
        let met = members.iter().filter_map(|&id| {
            let (apart, place) = ray.meets(self.analysis.member(id).shape.neuron()?, self.tolerance)?;
            Some((apart, id, place))
        });
        met.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id, place)| (id, place))
    }

    /// What is meant beside the consensus: a neurite of the image, else a member's cable, else the depth of `near`.
    /// Without that, it is the depth of the nearest cable.
    pub fn point_at(&self, ray: &Ray, near: Option<Point>) -> Result<Point, Refusal> {
        let members: Vec<MemberId> = self.analysis.ranking().map(|member| member.id).collect();
        let nearest = || Ray { reach: f64::INFINITY, within: None, ..*ray }.meets(self.neuron, self.tolerance);
        let near = near.or_else(|| Some(nearest()?.1.position)).unwrap_or(ray.point);
        let level = ray.level_with(ray.within.map_or(near, |shown| near.sup(&shown.min).inf(&shown.max)));
        let lit = match self.guide {
            Guide::Image(overview) => bright::neurite_at(overview, ray)?,
            Guide::Members | Guide::Ruler => None,
        };
        Ok(lit.or_else(|| Some(self.member_at(ray, &members)?.1.position)).unwrap_or(level))
    }
}
