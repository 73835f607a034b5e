//! What only a model of neurons has: a soma, a tolerance, a unit, and perhaps an image.

use arborage::{Neuron, Point, Yardstick};
use nalgebra::Vector3;

use super::Model;
use crate::camera::{Camera, Spot};

/// A thumbnail has about this many lines at most.
const THUMBNAIL_LINES: usize = 500;
/// A fit takes in the whole image unless that is this many times as wide as the neuron.
const WIDEST_IMAGE: f64 = 3.0;

impl Model {
    /// The consensus, or else the best member.
    fn neuron(&self) -> Option<&Neuron> {
        let best = || self.analysis.ranking().next()?.shape.neuron();
        self.analysis.consensus.as_ref().map(|consensus| &consensus.neuron).or_else(best)
    }

    pub fn soma(&self) -> Option<Spot> {
        Some(self.placement.spot(self.neuron()?.nodes()[0].position, 0.0))
    }

    /// In the scene's units.
    pub fn tolerance(&self) -> f32 {
        (self.analysis.choices.tolerance.unwrap_or(1.0) / self.placement.radius) as f32
    }

    pub fn places_on_neuron(&self) -> Vec<Point> {
        self.neuron().iter().flat_map(|neuron| neuron.nodes()).map(|node| node.position).collect()
    }

    /// The node that shows nearest to the middle of the view.
    pub fn cable_before(&self, camera: &Camera) -> Point {
        let aside = |point: &Point| (camera.turn * (self.placement.spot(*point, 0.0) - camera.target)).xy().norm();
        let nearest = self.places_on_neuron().into_iter().min_by(|a, b| aside(a).total_cmp(&aside(b)));
        nearest.unwrap_or(self.placement.middle)
    }

    pub fn is_y_down(&self) -> bool {
        arborage::figure::is_y_down(&self.analysis)
    }

    /// Two opposite ones, if a fit should take in the image.
    pub fn image_corners(&self) -> Vec<Spot> {
        let bounds = self.analysis.image.iter().map(|image| image.bounds());
        let bounds = bounds.filter(|own| (own.max - own.min).xy().norm() < WIDEST_IMAGE * 2.0 * self.placement.radius);
        let level = |corner: Point| Point::new(corner.x, corner.y, self.placement.middle.z);
        bounds.flat_map(|own| [own.min, own.max]).map(|corner| self.placement.spot(level(corner), 0.0)).collect()
    }

    /// With its unit.
    pub fn length(&self, length: f64) -> String {
        self.analysis.yardstick().show(length)
    }

    /// What 1 in the scene measures along the unit vector `way`, and in which unit.
    pub fn measure(&self, way: Vector3<f32>) -> (f64, String) {
        let (lengths, yardstick) = self.analysis.axis_lengths();
        // A tree's values are no lengths, but its positions are.
        let yardstick = if yardstick == Yardstick::Values { Yardstick::Unnamed } else { yardstick };
        (lengths.component_mul(&way.cast()).norm() * self.placement.radius, yardstick.symbol())
    }

    /// A position as the files have it, with the digits that tell places apart.
    pub fn coordinates(&self, position: Point) -> String {
        let decimals = (3.0 - self.placement.radius.log10().floor()).clamp(1.0, 12.0) as usize;
        let position = self.analysis.options.unscaled(position);
        Vec::from_iter(position.iter().map(|coordinate| format!("{coordinate:.decimals$}"))).join(", ")
    }

    /// The neuron's larger branches, in few lines.
    pub fn thumbnail(&self) -> &[[Spot; 2]] {
        self.thumbnail.get_or_init(|| {
            let Some(neuron) = self.neuron() else { return Vec::new() };
            let shortest = neuron.cable_length() / THUMBNAIL_LINES as f64;
            let spot = |node: usize| self.placement.spot(neuron.nodes()[node].position, 0.0);
            // For each node, the one above it at which the last line ended.
            let (mut anchors, mut lines) = (Vec::from_iter(0..neuron.nodes().len()), Vec::new());
            for (node, up) in neuron.edges() {
                if neuron.depth(node) - neuron.depth(anchors[up]) < shortest {
                    anchors[node] = anchors[up];
                } else {
                    lines.push([spot(node), spot(anchors[up])]);
                }
            }
            lines.truncate(4 * THUMBNAIL_LINES);
            lines
        })
    }
}
